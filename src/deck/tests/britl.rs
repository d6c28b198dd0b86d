//! Thick bodies, pipes, the AQS, references and copies, against closed forms.

use std::f64::consts::PI;

use glam::{DVec3, dvec3};

use super::*;
use crate::deck::templates::template;
use crate::deck::{BodyType, RegionCopy};

fn thick(kind: &str, values: &[f64], walls: &[f64]) -> String {
    cards(&format!("AAA{kind:<6}T"), values) + &cards("", walls)
}

pub fn copies(name: &str, first: &str, count: usize, map: impl Fn(DVec3) -> DVec3) -> String {
    let pairs = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z]
        .map(|point| cards("", &[point.to_array(), map(point).to_array()].concat()));
    format!("{}{count:>5}\n{}", region(name, &format!("DP {first}")), pairs.concat())
}

/// The whole, the shell and the interior.
fn three_regions() -> [String; 3] {
    [region("ALL", "AAA"), region("SHL", "SAAA"), region("INT", "IAAA")]
}

#[test]
fn each_thick_body_leaves_the_interior_of_its_closed_form() {
    let frustum = |height: f64, a: f64, b: f64| PI * height * (a * a + a * b + b * b) / 3.0;
    let corners = |count| template(BodyType::Arb(count), DVec3::ZERO, 6.0).values;
    let cube = [
        0., 0., 0., 9., 0., 0., 9., 9., 0., 0., 9., 0., 0., 0., 9., 9., 0., 9., 9., 9., 9., 0., 9.,
        9.,
    ];
    let wedge = [0., 0., 0., 12., 0., 0., 12., 5., 0., 0., 5., 0., 0., 0., 9., 0., 5., 9.];
    let seven =
        [0., 0., 0., 9., 0., 0., 9., 9., 0., 0., 9., 0., 0., 0., 9., 9., 0., 4.5, 9., 4.5, 4.5];
    let (six, slant) = ([1.0, 2.0, 0.5, 1.5, 0.25, 0.75], 5f64.sqrt());
    let cases = [
        (thick("RPP", &[0.0, 9.0, 0.0, 9.0, 0.0, 9.0], &six), 336.0, Some(dvec3(4.0, 4.0, 4.25))),
        (
            thick("BOX", &[0., 0., 0., 0., 9., 0., -9., 0., 0., 0., 0., -9.], &six),
            336.0,
            Some(dvec3(-4.0, 4.0, -4.25)),
        ),
        // The triangle's inscribed circle shrinks from 3 to 2.
        (
            thick(
                "RAW",
                &[0., 0., 0., 12., 0., 0., 0., 9., 0., 0., 0., 5.],
                &[1.0, 1.0, 1.0, 1.0, 0.5, 1.5],
            ),
            72.0,
            None,
        ),
        (thick("SPH", &[1.0, 2.0, 3.0, 4.0], &[1.0]), 36.0 * PI, None),
        (
            thick("RCC", &[0., 0., 0., 0., 0., 9., 3.], &[1.0, 2.0, 1.0]),
            24.0 * PI,
            Some(dvec3(0.0, 0.0, 4.0)),
        ),
        (
            thick("REC", &[0., 0., 0., 0., 0., 9., 4., 0., 0., 0., 3., 0.], &[1.0, 2.0, 1.0]),
            36.0 * PI,
            None,
        ),
        (
            thick("TRC", &[0., 0., 0., 0., 0., 8., 10., 4.], &[2.0, 0.0, 0.8]),
            frustum(6.0, 7.5, 3.0),
            None,
        ),
        (
            thick("TRC", &[0., 0., 0., 0., 0., 8., 6., 0.], &[0.0, 0.0, 1.2]),
            frustum(6.0, 4.5, 0.0),
            None,
        ),
        (
            thick(
                "TEC",
                &[0., 0., 0., 0., 0., 8., 10., 0., 0., 0., 10., 0., 2.5],
                &[2.0, 0.0, 0.8],
            ),
            frustum(6.0, 7.5, 3.0),
            None,
        ),
        (
            thick(
                "TGC",
                &[0., 0., 0., 0., 0., 8., 10., 0., 0., 0., 3., 0., 4., 3.],
                &[0.0, 0.0, 0.8],
            ),
            PI * 8.0 * 6.0 * 2.2,
            None,
        ),
        (thick("ELL", &[-3.0, 0.0, 0.0, 3.0, 0.0, 0.0, 10.0], &[1.0]), 48.0 * PI, None),
        (thick("ELL1", &[0.0, 0.0, 0.0, 0.0, 5.0, 0.0, 4.0], &[1.0]), 48.0 * PI, None),
        (thick("ELLG", &[0., 0., 0., 2., 0., 0., 0., 3., 0., 0., 0., 4.], &[1.0]), 8.0 * PI, None),
        (thick("TOR", &[0., 0., 0., 0., 0., 1., 5., 2.], &[0.5]), 22.5 * PI * PI, None),
        (thick("ARB4", &corners(4), &[1.0, 1.0, 3f64.sqrt(), 1.0]), 36.0, None),
        (thick("ARB5", &corners(5), &[1.0, slant, slant, slant, slant]), 72.0, None),
        (thick("ARB6", &wedge, &[1.0, 1.0, 1.0, 0.5, 1.5]), 72.0, None),
        (thick("ARB7", &seven, &[0.0, 0.0, 0.0, 4.5, 0.0, 0.0]), 178.453125, None),
        (thick("ARB8", &cube, &six), 336.0, Some(dvec3(4.0, 4.25, 4.0))),
        (
            thick(
                "ARB",
                &[&cube[..], &[1265.0, 4378.0, 1234.0, 5678.0, 1584.0, 2376.0]].concat(),
                &six,
            ),
            336.0,
            Some(dvec3(4.25, 4.0, 4.0)),
        ),
    ];
    for (body, interior, centroid) in cases {
        let found = measures(&good(&britl(std::slice::from_ref(&body), &three_regions())));
        assert!((found[2].volume / interior - 1.0).abs() < 1e-4, "{body}{found:?} for {interior}");
        assert!(
            ((found[1].volume + interior) / found[0].volume - 1.0).abs() < 2e-4,
            "{body}{found:?}"
        );
        assert!(
            centroid.is_none_or(|centroid| centroid.distance(found[2].centroid.unwrap()) < 1e-6),
            "{body}{found:?}"
        );
    }
}

pub fn pipe(lead: &str, head: [f64; 3], points: &[&[f64]]) -> String {
    cards(lead, &[&[points.len() as f64][..], &head].concat())
        + &points.iter().map(|point| cards("", point)).collect::<String>()
}

#[test]
fn pipes_match_their_closed_forms() {
    // At a right angle the two cylinders share a quarter of a Steinmetz solid, and the sphere adds a quarter of itself.
    let bent = |length: f64, bends: f64, r: f64| {
        PI * r * r * length + bends * (PI - 4.0) / 3.0 * r.powi(3)
    };
    let square: [&[f64]; 4] =
        [&[0.0, 0.0, 0.0], &[9.0, 0.0, 0.0], &[9.0, 9.0, 0.0], &[0.0, 9.0, 0.0]];
    let cases = [
        (
            pipe("AAAPIP   T", [2.0, 0.5, 0.0], &square[..3]),
            bent(18.0, 1.0, 2.0),
            bent(18.0, 1.0, 1.5),
            1,
        ),
        (
            pipe("AAAPIP   T", [2.0, 0.5, 1.0], &square),
            bent(36.0, 4.0, 2.0),
            bent(36.0, 4.0, 1.5),
            2,
        ),
        (
            pipe("AAAPIP   T", [0.0, 0.8, 0.0], &[&[0., 0., 0., 10.], &[0., 0., 8., 4.]]),
            416.0 * PI,
            312.0 * PI,
            1,
        ),
        (
            pipe(
                "AAAPIP   T",
                [3.0, 0.0, 0.0],
                &[&[0., 0., 0., 0., 1.], &[0., 0., 5., 0., 2.], &[0., 0., 9.]],
            ),
            81.0 * PI,
            24.0 * PI,
            1,
        ),
    ];
    for (body, whole, bore, genus) in cases {
        let deck = good(&britl(&[body], &three_regions()));
        for (found, expected) in measures(&deck).iter().zip([whole, whole - bore, bore]) {
            assert_near(found.volume, expected, 5e-4);
        }
        let settings = crate::solid::facet::FacetSettings::new(32, Default::default());
        assert_eq!(
            crate::solid::facet::faceted(&deck.model().regions[1], settings)
                .unwrap()
                .shape
                .counts()
                .genus(),
            genus
        );
    }
    let block = cards("BLKRPP", &[-5.0, 15.0, -5.0, 15.0, -5.0, 5.0]);
    let thin = good(&britl(
        &[pipe("AAAPIP", [2.0, 0.0, 0.0], &square[..3]), block],
        &[region("OUT", "BLK -AAA"), region("INT", "IAAA")],
    ));
    assert_near(measures(&thin)[0].volume, 4000.0 - bent(18.0, 1.0, 2.0), 1e-4);
}

/// An AQS through nine points of `z = curvature (x² + y²)`.
pub fn bowl(lead: &str, curvature: f64, inside: f64) -> String {
    let points = (0..9).map(|index| (f64::from(index % 3 - 1), f64::from(index / 3 - 1)));
    cards(lead, &[9.0, 1e-3, 0.0, 0.0, inside])
        + &cards(
            "",
            &points.flat_map(|(x, y)| [x, y, curvature * (x * x + y * y)]).collect::<Vec<_>>(),
        )
}

#[test]
fn the_aqs_is_flat_convex_or_concave() {
    let others =
        [cards("CANRCC", &[0., 0., -1., 0., 0., 3., 2.]), cards("LIDHAF", &[0.0, 0.0, 1.0, -0.4])];
    for (curvature, inside, words, volume) in [
        (0.0, -1.0, "AAA CAN", 4.0 * PI),
        (0.1, 1.0, "AAA CAN", 7.2 * PI),
        (0.1, -1.0, "AAA CAN", 4.8 * PI),
        (0.1, -1.0, "-AAA CAN", 7.2 * PI),
        (0.1, 1.0, "AAA LID", 0.8 * PI),
    ] {
        let deck = good(&britl(
            &[&[bowl("AAAAQS", curvature, inside)][..], &others].concat(),
            &[region("ONE", words)],
        ));
        assert_near(measures(&deck)[0].volume, volume, 1e-3);
    }
    let wide = cards("BLKRPP", &[-5.0, 5.0, -5.0, 5.0, -1.0, 1.0]);
    let deck = good(&britl(&[bowl("AAAAQS", 0.1, -1.0), wide], &[region("ONE", "AAA BLK")]));
    let hits = deck.model().shoot(dvec3(-5.0, 0.0, 0.4), DVec3::X);
    assert!(
        hits.len() == 2 && (hits[0].leave - 3.0).abs() < 1e-9 && (hits[1].enter - 7.0).abs() < 1e-9,
        "{hits:?}"
    );
}

#[test]
fn a_thick_aqs_has_its_wall_and_a_steep_one_a_warning() {
    let can = cards("CANRCC", &[0., 0., -1., 0., 0., 3., 1.]);
    for (curvature, inside) in [(0.0, 0.05), (0.05, 0.05), (0.05, -0.05)] {
        let text = britl(
            &[bowl("AAAAQS   T", curvature, inside) + &cards("", &[0.1]), can.clone()],
            &[region("ONE", "SAAA CAN")],
        );
        assert_near(
            good(&text)
                .model()
                .shoot(-DVec3::Z, DVec3::Z)
                .iter()
                .map(|hit| hit.leave - hit.enter)
                .sum(),
            0.1,
            1e-3,
        );
        assert!(
            read(&text)
                .1
                .iter()
                .all(|note| note.severity == Severity::Note && note.message.contains("residuals"))
        );
    }
    let by_point = bowl("AAAAQS   T", 0.0, 1.0).replacen('\n', "       1.0\n", 1)
        + &cards("", &[0.1, 0.2, 0.3].repeat(3));
    assert_near(
        measures(&good(&britl(&[by_point, can.clone()], &[region("ONE", "SAAA CAN")])))[0].volume,
        0.2 * PI,
        1e-4,
    );
    assert!(
        read(&britl(&[bowl("AAAAQS", 0.3, 1.0), can], &[region("ONE", "AAA CAN")])).1[0]
            .message
            .contains("too curved")
    );
}

#[test]
fn references_to_regions_are_negated_and_simplified() {
    let bodies =
        ["AAA", "BBB", "CCC"].map(|name| cards(&format!("{name}SPH"), &[0.0, 0.0, 0.0, 1.0]));
    let regions = [
        ("R1", "AAA -BBB"),
        ("R2", "CCC -R1"),
        ("R3", "AAA -R1"),
        ("R4", "OR R1 CCC OR AAA"),
        ("R5", "-R2 CCC"),
    ];
    let deck = good(&britl(&bodies, &regions.map(|(name, words)| region(name, words))));
    let words = |group: &Vec<_>| {
        group.iter().rev().map(|&term| deck.term_name(term)).collect::<Vec<_>>().join(" ")
    };
    let found: Vec<String> = deck
        .regions
        .iter()
        .map(|region| region.groups.iter().map(words).collect::<Vec<_>>().join(" | "))
        .collect();
    assert_eq!(found, ["AAA -BBB", "CCC -AAA | CCC BBB", "AAA BBB", "AAA", "CCC AAA -BBB"]);
}

#[test]
fn copies_reflect_any_body_and_distort_those_that_allow_it() {
    let shear =
        |point: DVec3| dvec3(2.0 * point.x + point.z, point.y + 0.5 * point.x, point.z + 7.0);
    for (kind, takes_shear) in [
        (BodyType::EllG, true),
        (BodyType::Tec, true),
        (BodyType::Arb(5), true),
        (BodyType::Rpp, false),
        (BodyType::Trc, false),
    ] {
        let body = [cards(
            &format!("AAA{}", kind.name()),
            &template(kind, dvec3(1.0, 2.0, 3.0), 1.0).values,
        )];
        let mirrored = measures(&good(&britl(
            &body,
            &[region("ONE", "AAA"), copies("TWO", "ONE", 1, |point| point * dvec3(1.0, -1.0, 1.0))],
        )));
        assert!(
            mirrored[1]
                .centroid
                .unwrap()
                .distance(mirrored[0].centroid.unwrap() * dvec3(1.0, -1.0, 1.0))
                < 1e-6
        );

        let (deck, diagnostics) =
            read(&britl(&body, &[region("ONE", "AAA"), copies("TWO", "ONE", 1, shear)]));
        assert_eq!((diagnostics.is_empty(), deck.regions[1].is_whole), (takes_shear, takes_shear));
        if takes_shear {
            let written = measures(&good(&meaning(&deck)));
            assert_near(written[1].volume, 2.0 * written[0].volume, 1e-4);
            assert!(
                written[1].centroid.unwrap().distance(shear(written[0].centroid.unwrap())) < 1e-4
            );
            assert!(read(&meaning(&deck)).1.is_empty());
        }
    }
}

#[test]
fn generated_parts_lead_to_the_card_that_made_them() {
    let bodies = [
        thick("SPH", &[0.0, 0.0, 0.0, 2.0], &[1.0]),
        pipe("PIPPIP", [1.0, 0.0, 0.0], &[&[5.0], &[9.0], &[9.0, 9.0]]),
    ];
    let deck = good(&britl(
        &bodies,
        &[
            region("ONE", "SAAA"),
            region("TWO", "PIP"),
            copies("CPY", "ONE", 1, |point| point + DVec3::Z),
        ],
    ));
    assert_eq!(
        deck.bodies.iter().map(|body| body.line).collect::<Vec<_>>(),
        [3, 2, 5, 6, 6, 10, 10]
    );
    assert_eq!(
        deck.regions
            .iter()
            .map(|region| (region.name.as_str(), deck.line_of(region)))
            .collect::<Vec<_>>(),
        [("ONE", 8), ("TWO", 9), ("3", 10)]
    );
}

/// Checks each copy against the image of its original, by the terms' bodies and by rays, and returns how many there are.
#[track_caller]
fn assert_copies_are_images(deck: &Deck) -> usize {
    let (model, mut random, mut count) = (deck.model(), crate::testing::Random::new(9), 0);
    for (index, region) in deck.regions.iter().enumerate() {
        let Some(RegionCopy { original, map }) = region.copy_of else { continue };
        assert!(original < index && deck.regions[original].copy_of.is_none());
        let (bounds, mut hits) = (model.regions[original].bounds, 0);
        for _ in 0..100 {
            let point = bounds.centre() + random.point(0.5) * bounds.size();
            let sides = |region: usize, point| {
                let side =
                    |body: usize| deck.bodies[body].solid.as_ref().unwrap().distance(point).0 < 0.0;
                deck.regions[region]
                    .terms()
                    .map(|term| (term.inside, side(term.body)))
                    .collect::<Vec<_>>()
            };
            assert_eq!(sides(index, map.transform_point3(point)), sides(original, point));
            // Where a ray enters and leaves a region, in lengths of its direction.
            let crossings = |region: usize, from: DVec3, along: DVec3| {
                let hits = model.shoot(from, along).into_iter().filter(|hit| hit.region == region);
                hits.flat_map(|hit| [hit.enter, hit.leave].map(|t| t / along.length()))
                    .collect::<Vec<_>>()
            };
            let along = random.point(1.0).normalize();
            let found = crossings(index, map.transform_point3(point), map.transform_vector3(along));
            let expected = crossings(original, point, along);
            assert_eq!(found.len(), expected.len());
            assert!(
                found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-7 * bounds.diagonal())
            );
            hits += found.len();
        }
        assert!(hits > 0, "{}", region.name);
        count += 1;
    }
    count
}

#[test]
fn a_copy_is_the_image_of_a_region_that_is_no_copy() {
    let bodies =
        [cards("AAASPH", &[1.0, 2.0, 3.0, 1.0]), cards("BLKRPP", &[1.0, 2.0, 3.0, 5.0, 0.0, 4.0])];
    let turn = |point: DVec3| {
        dvec3(0.6 * point.x - 0.8 * point.y, 0.8 * point.x + 0.6 * point.y, 9.0 - point.z)
    };
    let regions = [
        region("ONE", "AAA -BLK"),
        region("TWO", "BLK"),
        copies("C1", "ONE", 2, turn),
        copies("C2", "C1", 2, |point| point + 20.0),
        copies("C3", "ONE", 2, |point| point * dvec3(1.0002, 1.0, 1.0) - 20.0),
        copies("C4", "C3", 1, turn),
        region("REF", "C1"),
    ];
    let text = britl(&bodies, &regions);
    let originals = |deck: &Deck| {
        Vec::from_iter(deck.regions.iter().map(|region| Some(region.copy_of?.original)))
    };
    let deck = good(&text);
    assert_eq!(
        originals(&deck),
        [None, None, Some(0), Some(1), Some(0), Some(1), None, Some(1), Some(6), None]
    );
    assert_eq!(assert_copies_are_images(&deck), 6);
    let stripped = good(&(text + "MODST  ONE        10\n"));
    assert_eq!(
        originals(&stripped),
        [None, None, Some(0), Some(1), Some(0), None, Some(0), Some(5), None]
    );
    assert_eq!(assert_copies_are_images(&stripped), 5);

    let vehicle = good(include_str!("../../../assets/vehicle.britl"));
    let made = vehicle
        .regions
        .iter()
        .filter(|region| vehicle.cards.regions[region.source].name != region.name);
    // Only the first wheel is no copy, since its model is stripped.
    let first_wheel =
        vehicle.regions.iter().filter(|region| vehicle.cards.regions[region.source].name == "WL1");
    assert_eq!(assert_copies_are_images(&vehicle), made.count() - first_wheel.count());
}
