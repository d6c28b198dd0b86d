use super::*;
use crate::brlcad::{DatabaseBuilder, ObjectContent};
use crate::deck::{self, BodyType, Deck, Dialect, Ident, templates};
use crate::math::Unit;

/// Returns the names of the regions that were refused.
#[track_caller]
pub(super) fn assert_converts_to_deck(model: &Expanded) -> Vec<String> {
    let regions = model.regions();
    let (deck, refusals) =
        model.to_deck(&regions.iter().map(|region| region.0).collect::<Vec<_>>(), Unit::Millimetre);
    let (deck, found) =
        Deck::read(&deck::write(&deck, Dialect::Gift5, None).unwrap().text, Dialect::Gift5);
    assert!(found.iter().all(|one| one.severity < Severity::Error), "{found:#?}");
    let is_refused = |index: usize| {
        refusals.iter().any(|one| one.message.starts_with(&format!("region {} ", regions[index].1)))
    };
    let (refused, kept): (Vec<_>, Vec<_>) =
        (0..regions.len()).partition(|&index| is_refused(index));
    // Cards hold seven or eight figures.
    assert_same_solids([&solids(model), &deck.model()], regions.len(), 1.0, 1e-3, |region| {
        kept.binary_search(&region).ok()
    });
    refused.into_iter().map(|index| regions[index].1.rsplit('/').next().unwrap().into()).collect()
}

fn converted(deck: &Deck) -> (Expanded, Vec<Diagnostic>) {
    let (mut builder, model) = (DatabaseBuilder::new("", Unit::Inch), deck.model());
    let tree = builder.add_deck(deck, &model, &Vec::from_iter(0..deck.regions.len()), 25.4);
    let notes = std::mem::take(&mut builder.notes);
    let (database, found) = expanded(&text_of(&binary(&builder.finish(tree), None)), &["all"]);
    assert_eq!(found, []);
    let paths = paths(&database);
    let place = |region: usize| {
        let name = &deck.regions[region].name;
        let found = paths.iter().position(|path| {
            path.ends_with(&format!("/r{name}")) || path.ends_with(&format!("/{name}.r"))
        });
        assert!(found.is_some() || deck.regions[region].groups.is_empty(), "{name}");
        found
    };
    assert_same_solids([&model, &solids(&database)], deck.regions.len(), 25.4, 1e-3, place);
    (database, notes)
}

pub(super) fn assert_converts_to_database(cards: &str) -> Expanded {
    let (database, notes) = converted(&Deck::read(cards, deck::recognise(cards).unwrap()).0);
    assert_eq!(notes, []);
    database
}

fn deck_of(bodies: Vec<deck::BodyParameters>, regions: Vec<Vec<Vec<deck::DeckTerm>>>) -> Deck {
    let bodies = bodies.into_iter().map(|body| (body, String::new(), 0)).collect();
    Deck::assembled(
        "",
        Unit::Inch,
        bodies,
        regions.into_iter().map(|groups| (groups, Ident::default(), 0)).collect(),
    )
}

#[test]
fn every_type_of_body_and_the_outside_of_one_convert_both_ways() {
    let bodies =
        templates::TEMPLATES.map(|kind| templates::template(kind, DVec3::new(1.0, 2.0, 3.0), 4.0));
    let mut regions: Vec<_> =
        (0..bodies.len()).map(|body| vec![vec![deck::DeckTerm { body, inside: true }]]).collect();
    regions.push(vec![vec![deck::DeckTerm { body: 0, inside: false }]]);
    let (database, notes) = converted(&deck_of(bodies.into(), regions));
    assert_eq!((notes, assert_converts_to_deck(&database)), (Vec::new(), Vec::new()));
}

#[test]
fn britl_s_copies_become_instances_and_its_aqs_an_epa() {
    let database = assert_converts_to_database(include_str!("../../../assets/vehicle.britl"));
    assert!(database.solids.len() < paths(&database).len());
    assert!(database.database.objects().any(|(_, object)| object.kind() == "epa"));
    assert_converts_to_database(include_str!("../../../tests/fixtures/deck/crew.britl"));
}

#[test]
fn a_saddle_becomes_a_bot_and_a_warped_arb_its_hull() {
    let points: Vec<_> = (0..9)
        .map(|at| [f64::from(at % 3 - 1), f64::from(at / 3 - 1)])
        .map(|[x, y]| DVec3::new(x, y, 0.2 * (x * x - y * y)))
        .collect();
    let mut warped = templates::template(BodyType::Arb(8), DVec3::ZERO, 4.0);
    warped.values[23] += 1.0;
    let bodies = vec![
        templates::aqs(&points, 0.001, DVec3::NEG_Z),
        templates::template(BodyType::Rpp, DVec3::ZERO, 1.0),
        warped,
    ];
    let inside = |bodies: &[usize]| {
        vec![bodies.iter().map(|&body| deck::DeckTerm { body, inside: true }).collect()]
    };
    let (database, notes) = converted(&deck_of(bodies, vec![inside(&[0, 1]), inside(&[2])]));
    assert!(matches!(database.database.named("s1").unwrap().content, ObjectContent::Bot(_)));
    assert_eq!(database.database.named("s3").unwrap().kind(), "arbn");
    assert!(
        matches!(&notes[..], [only] if only.message.contains("strays by about 0.0000")),
        "{notes:?}"
    );
}

#[test]
fn a_deck_is_written_but_for_the_region_that_it_cannot_hold() {
    assert_eq!(assert_converts_to_deck(&whole(ROVER, &[])), [] as [&str; 0]);
    let waisted = "put s hyp V {0 0 0} H {0 0 9} A {4 0 0} b 3 bnr 0.5\nput waist.r comb region yes tree {l s}\n\
        put both comb tree {u {l rover} {l waist.r}}";
    assert_eq!(assert_converts_to_deck(&whole(&format!("{ROVER}{waisted}"), &[])), ["waist.r"]);
}
