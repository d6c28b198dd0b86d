//! What is written means the same to BRL-CAD's importer, or the user is told.

use glam::{DVec3, dvec3};

use super::britl::{bowl, copies};
use super::gift::{GIFT4, GIFT5, MORSE};
use super::importer::Imported;
use super::*;
use crate::deck::templates::{TEMPLATES, template};
use crate::deck::{BodyType, check_copy, codes, write};
use crate::math::Aabb;
use crate::testing::{Random, sample_text};
use crate::text::Code;

const HOLLOW_BOX: &str = include_str!("../../../tests/fixtures/deck/hollow-box.britl");
const ARBN: &str = include_str!("../../../tests/fixtures/deck/arbn-no-points.cg");

/// Compares each region with its import at random points in and round it, and returns how many points were inside.
#[track_caller]
fn assert_imports(deck: &Deck, dialect: Dialect, only: Option<usize>) -> usize {
    let text = write(deck, dialect, only).unwrap().text;
    let (imported, model) = (Imported::new(&text, dialect == Dialect::Gift5), deck.model());
    let (mut random, mut inside_count) = (Random::new(8), 0);
    for (index, number) in only.map_or(0..deck.regions.len(), |only| only..only + 1).zip(1..) {
        let region = &deck.regions[index];
        assert_eq!(imported.idents[&number][1] != 0, region.is_air());
        let bounds = Some(model.regions[index].bounds)
            .filter(|bounds| Aabb::is_finite(bounds) && !bounds.is_empty());
        let bounds = bounds.unwrap_or(model.window());
        for reach in [0.5, 0.5, 0.6, 2.0].repeat(100) {
            let point = bounds.centre() + random.point(reach) * bounds.size();
            let distance =
                |body: usize| deck.bodies[body].solid.as_ref().unwrap().distance(point).0;
            let holds = |group: &Vec<crate::deck::DeckTerm>| {
                group.iter().all(|term| (distance(term.body) < 0.0) == term.inside)
            };
            // Rounded cards, and faces that they leave a little warped, decide points that are this near.
            if region.terms().all(|term| distance(term.body).abs() > 1e-4 * bounds.diagonal()) {
                let is_inside = region.groups.iter().any(holds);
                assert_eq!(
                    imported.holds(number, point),
                    is_inside,
                    "{dialect:?} region {} at {point}",
                    region.name
                );
                inside_count += usize::from(is_inside);
            }
        }
    }
    inside_count
}

fn warnings(notes: &[Diagnostic]) -> Vec<Code> {
    notes.iter().filter(|note| note.severity > Severity::Note).map(|note| note.code).collect()
}

#[test]
fn the_test_importer_has_the_real_ones_faults() {
    let text = meaning(&good(HOLLOW_BOX));
    let [walls, cavity] = [DVec3::splat(0.5), DVec3::splat(5.0)];
    let holds = |text: &str| [walls, cavity].map(|point| Imported::new(text, true).holds(1, point));
    assert_eq!(holds(&text), [true, false]);
    assert_eq!(holds(&text.replace("      2     -1", "     -1      2")), [false, true]);
}

#[test]
fn every_region_of_our_decks_means_the_same_to_the_importer() {
    let crew = include_str!("../../../tests/fixtures/deck/crew.britl").replace("536", "  1");
    let water = include_str!("../../../tests/fixtures/deck/water-in-void.dat");
    for text in [
        HOLLOW_BOX,
        ARBN,
        GIFT5,
        GIFT4,
        MORSE,
        &crew,
        water,
        include_str!("../../../assets/dome.cg"),
    ] {
        let deck = good(text);
        for (dialect, only) in
            [(Dialect::Gift5, None), (Dialect::Gift4, None), (Dialect::Gift5, Some(0))]
        {
            assert!(assert_imports(&deck, dialect, only) > 10);
        }
    }
    let vehicle = good(include_str!("../../../assets/vehicle.britl"));
    assert!(assert_imports(&vehicle, Dialect::Gift5, None) > 50 * vehicle.regions.len());
    assert_eq!(warnings(&write(&vehicle, Dialect::Gift5, None).unwrap().notes), []);
    // Version 4 keeps the roof's AQS for GIFT, and says so.
    assert_eq!(
        warnings(&write(&vehicle, Dialect::Gift4, None).unwrap().notes),
        [codes::BRLCAD_DIFFERS]
    );
    for (index, region) in vehicle.regions.iter().enumerate() {
        if region.terms().all(|term| vehicle.bodies[term.body].params.kind != BodyType::Aqs) {
            assert_imports(&vehicle, Dialect::Gift4, Some(index));
        }
    }
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn the_samples_are_copied_and_mean_the_same_to_the_importer() {
    for name in ["all-bodies.cg", "gift-sample.cg4", "water-cylinders.cg1", "m35.cg"] {
        let text = sample_text(&format!("decks/{name}"));
        let (deck, found) = read(&text);
        assert_eq!(
            check_copy(&deck, &text).map(|notes| warnings(&notes)),
            Ok(Vec::new()),
            "{name}"
        );
        // A warped face has no one meaning, and has drawn its warning.
        let warped: Vec<_> =
            found.iter().filter(|found| found.message.contains("warped")).collect();
        let warped: Vec<_> =
            warped.iter().map(|found| deck.cards.body_at(found.span.unwrap().start.line)).collect();
        for (index, region) in deck.regions.iter().enumerate() {
            if region.terms().all(|term| !warped.contains(&Some(deck.bodies[term.body].source))) {
                assert_imports(&deck, Dialect::Gift5, Some(index));
            }
        }
    }
}

#[test]
fn bodies_that_the_importer_refuses_or_misreads_are_written_in_another_form() {
    let arbn = ARBN
        .lines()
        .skip(3)
        .take(6)
        .map(|card| format!("     {}\n", &card[5..]))
        .collect::<String>();
    let corners = template(BodyType::Arb(8), DVec3::ZERO, 1.0).values;
    let mut bodies = vec![
        // The last plane is no face.
        cards("AAAARBN", &[0.0, 0.0, 7.0]) + &arbn + &cards("", &[1.0, 1.0, 1.0, 9.0]),
        // The only point is a corner.
        cards("AAAARBN", &[1.0, 0.0, 6.0]) + &cards("", &[1.0, 1.0, 1.0]) + &arbn,
        cards(
            "AAAARB",
            &[&corners[..], &[1265.0, 4378.0, 1234.0, 5678.0, 1584.0, 2376.0]].concat(),
        ),
        cards("AAAELL", &[0.0, 0.0, 0.5, 0.0, 0.0, 0.5, 2.0]),
        cards("AAAELL1", &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 0.7]),
        cards("AAAEPA", &[0.0, 0.0, -1.0, 0.0, 0.0, 2.0, 3.0, 0.0, 0.0, 1.0, 2.0]),
        bowl("AAAAQS", 0.0, 1.0),
        bowl("AAAAQS", 0.1, 1.0),
        bowl("AAAAQS", 0.1, -1.0),
    ];
    bodies.extend(TEMPLATES.map(|kind| {
        cards(&format!("AAA{}", kind.name()), &template(kind, DVec3::ZERO, 1.2).values)
    }));
    for body in bodies {
        let regions = [
            region("IN", "AAA BLK"),
            region("OUT", "-AAA BLK"),
            copies("CPY", "IN", 2, |point| {
                dvec3(0.6 * point.x + 0.8 * point.y, 0.8 * point.x - 0.6 * point.y, point.z + 9.0)
            }),
        ];
        let deck = good(&britl(
            &[body.clone(), cards("BLKRPP", &[-1.5, 1.5, -1.5, 1.5, -1.5, 1.5])],
            &regions,
        ));
        assert!(assert_imports(&deck, Dialect::Gift5, None) > 200, "{body}");
        assert_eq!(
            warnings(&write(&deck, Dialect::Gift5, None).unwrap().notes),
            [codes::UNIT_ASSUMED]
        );
        if !matches!(deck.cards.bodies[0].kind(), Some(BodyType::Aqs | BodyType::ArbFaces)) {
            assert_imports(&deck, Dialect::Gift4, None);
        }
    }
}

#[test]
fn a_saddle_is_warned_of() {
    let points = (0..9).map(|index| [index % 3 - 1, index / 3 - 1].map(f64::from));
    let points: Vec<f64> = points.flat_map(|[x, y]| [x, y, 0.1 * (x * x - y * y)]).collect();
    let bodies = [
        cards("AAAAQS", &[9.0, 1e-3, 0.0, 0.0, 1.0]) + &cards("", &points),
        cards("BALSPH", &[0.0, 0.0, 0.0, 1.0]),
    ];
    let notes = write(&good(&britl(&bodies, &[region("ONE", "AAA BAL")])), Dialect::Gift5, None)
        .unwrap()
        .notes;
    assert_eq!(warnings(&notes), [codes::UNIT_ASSUMED, codes::BRLCAD_DIFFERS]);
}

#[test]
fn a_group_with_no_positive_term_is_written_in_each_half_of_space() {
    let deck = good(&GIFT5.replace("    2       2\n", "    2      -2     -1or   -3\n"));
    for dialect in [Dialect::Gift4, Dialect::Gift5] {
        assert_imports(&deck, dialect, None);
        let written = good(&write(&deck, dialect, None).unwrap().text);
        assert_eq!((written.bodies.len(), written.regions[1].groups.len()), (5, 4));
        assert!(written.regions[1].groups.iter().all(|group| group[0].inside));
    }
}

#[test]
fn a_deck_is_copied_only_if_the_importer_reads_it_rightly() {
    let plain = meaning(&good(GIFT5));
    let copy = |text: &str| {
        check_copy(&good(text), text).map(|notes| warnings(&notes)).map_err(|note| note.code)
    };
    assert_eq!([copy(&plain), copy(GIFT4)], [Ok(Vec::new()), Ok(Vec::new())]);
    for text in [
        GIFT5,
        ARBN,
        &plain.replace("or    1     -2", "     -2      1"),
        &plain.replace("or    3", "or   -2      3"),
        &plain.replace("or    3", "or           3"),
    ] {
        assert_eq!(copy(text), Err(codes::REWRITTEN), "{text}");
        assert_imports(&good(text), Dialect::Gift5, None);
    }
    let bare = plain.split_inclusive("   -1\n").next().unwrap();
    for text in [
        bare,
        &plain.replace("   -1\n", "   -1\n\n"),
        &GIFT4.replace("                   3", "         0         3"),
    ] {
        assert_eq!(copy(text), Ok(vec![codes::BRLCAD_DIFFERS]), "{text}");
    }
    assert_eq!(copy(&plain.replacen("mm", "  ", 1)), Ok(vec![codes::UNIT_ASSUMED]));
}

#[test]
fn a_reference_to_a_region_is_warned_of_just_where_the_importer_differs() {
    let head = "in   refs\n    3    3\n    1sph         0.0       0.0       0.0       2.0\n    \
        2sph         1.0       0.0       0.0       2.0\n    3sph         0.0       1.0       0.0       2.0\n    \
        1       1\n    2       2\n";
    let mut random = Random::new(2);
    for (references, differs) in [
        ("rg    1rg    2      3", true),
        ("      3rg   -1", true),
        ("      3og    1", true),
        ("      3     -2rg    1", true),
        ("      3rg    1rg    2", false),
        ("rg    1og    2     -3", false),
    ] {
        let text = format!("{head}    3 {references}\n   -1\n");
        let ((deck, found), imported) = (read(&text), Imported::new(&text, true));
        let model = deck.model();
        let is_other = |point| {
            let hits = model.shoot(point, DVec3::ONE);
            imported.holds(3, point) != hits.iter().any(|hit| hit.region == 2 && hit.enter == 0.0)
        };
        assert_eq!((0..300).map(|_| random.point(3.0)).any(is_other), differs, "{references}");
        assert_eq!(warnings(&found).contains(&codes::BRLCAD_DIFFERS), differs, "{references}");
        assert_imports(&deck, Dialect::Gift5, None);
    }
}

#[test]
fn wide_numbers_keep_the_counts_apart_and_warn_of_a_minus() {
    let deck = |bodies: usize, regions: usize, last: &str| {
        let body =
            |number: usize| cards(&format!("{number:>5}sph"), &[number as f64, 0.0, 0.0, 0.4]);
        let cards = (1..=bodies)
            .map(body)
            .chain((1..regions).map(|number| format!("{number:>5}       1\n")));
        good(&format!(
            "in   wide\n{bodies:>5}{regions:>5}\n{}{regions:>5} {last}\n   -1\n",
            cards.collect::<String>()
        ))
    };
    let written = write(&deck(10_000, 1, "      1nn10000"), Dialect::Gift5, None).unwrap();
    assert_eq!(warnings(&written.notes), [codes::BRLCAD_DIFFERS]);
    let written = write(&deck(2, 10_000, "      2"), Dialect::Gift5, None).unwrap();
    assert_eq!(
        (Imported::new(&written.text, true).idents.len(), warnings(&written.notes)),
        (10_000, Vec::new())
    );
}

#[test]
fn a_unit_that_is_guessed_and_numbers_that_are_refused_are_said() {
    let water = include_str!("../../../tests/fixtures/deck/water-in-void.dat");
    let crew = include_str!("../../../tests/fixtures/deck/crew.britl");
    for (text, unit, expected) in [
        (water, "cm", &[][..]),
        (water.split("    1    2    3").next().unwrap(), "cm", &[codes::UNIT_ASSUMED]),
        (&HOLLOW_BOX.replace("cm   A", "cmd: a"), "", &[codes::UNIT_ASSUMED]),
        (crew, "", &[codes::UNIT_ASSUMED, codes::NUMBERING]),
    ] {
        for dialect in [Dialect::Gift4, Dialect::Gift5] {
            assert_eq!(warnings(&write(&good(text), dialect, None).unwrap().notes), expected);
            let alone = write(&good(text), dialect, Some(0)).unwrap().text;
            assert_eq!(Imported::new(&alone, dialect == Dialect::Gift5).unit, unit);
        }
    }
}
