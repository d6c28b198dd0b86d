//! Each fault is reported on its card, and spares the rest of the deck.

use glam::DVec3;

use super::britl::{bowl, copies, pipe};
use super::gift::GIFT5;
use super::*;
use crate::solid::facet::{self, FacetSettings};
use crate::testing::Random;
use crate::text::Syntax;

/// The first diagnostic that is more than a note, which must be on `line` and hold `words`.
#[track_caller]
fn fault(text: &str, line: usize, words: &str) -> (Deck, Diagnostic) {
    let (deck, diagnostics) = read(text);
    let first = diagnostics.iter().find(|diagnostic| diagnostic.severity > Severity::Note).cloned();
    let first = first
        .filter(|first| first.message.contains(words) && first.span.unwrap().start.line == line);
    (
        deck,
        first.unwrap_or_else(|| panic!("no \"{words}\" on line {line}: {diagnostics:#?}\n{text}")),
    )
}

#[test]
fn a_bad_body_spoils_only_the_regions_that_use_it() {
    for (from, to, line, words) in [
        ("  1.5\n", "  1.x\n", 6, "not a number"),
        ("                 1.5\n", "", 5, "a card is missing"),
        ("  1.5\n", " -1.5\n", 6, "negative radius"),
        ("  1.5\n", "1.E99\n", 6, "too large"),
        ("        2.        0.", "        0.        0.", 5, "zero semi-axis"),
        ("3ell", "3egg", 5, "not a type"),
        ("or    3", "or    7", 8, "body 7 is missing"),
        ("or    3", "or    x", 8, "not a body number"),
        ("       4.0     -.4E1", "      -5.0     -.4E1", 2, "greatest x"),
    ] {
        let (deck, error) = fault(&GIFT5.replace(from, to), line, words);
        assert_eq!(
            (error.severity, deck.regions[0].is_whole, deck.regions[1].is_whole),
            (Severity::Error, false, true),
            "{words}"
        );
    }
}

#[test]
fn a_shape_that_vdeck_could_not_write_spoils_only_itself() {
    let ellipsoid = GIFT5.lines().skip(5).take(2).collect::<Vec<_>>().join("\n");
    for card in [format!("    3ID_PIPE{:50}hose", ""), format!("    3arb??{:60}wedge", "")] {
        let (deck, diagnostics) = read(&GIFT5.replace(&ellipsoid, &card));
        assert_eq!(diagnostics.len(), 1, "{diagnostics:#?}");
        assert!(diagnostics[0].help.as_ref().unwrap().starts_with("vdeck"));
        assert!(!deck.regions[0].is_whole && deck.regions[1].is_whole);
    }
}

#[test]
fn what_has_slipped_out_of_its_columns_is_not_misread_in_silence() {
    let tenth = format!("{:<69}     -2", "    1 or    1");
    for (from, to, line, words) in [
        ("  1.5\n", "   1.5\n", 6, "`1.5` is cut in two by the end of a field at column 20"),
        ("    2            1.0", "    2    11.0", 4, "at column 10"),
        ("9.        0.        0.", "9.5                 0.", 5, "`9.5` is cut"),
        ("    1 or    1     -2", &tenth, 7, "`-2` is read as a comment"),
    ] {
        assert_eq!(fault(&GIFT5.replace(from, to), line, words).1.severity, Severity::Warning);
    }
    // Values that fill their fields touch, and are not one number.
    let full = GIFT5.replace("        0.      -5.0", "0.000000000.50000000");
    assert!(full != GIFT5 && read(&full).1.is_empty());
}

#[test]
fn a_fix_mends_its_fault() {
    for (from, to, line, words) in [
        ("  10.0hole", "  1O.0hole", 3, "not a number"),
        ("    3    2\n", "    4    2\n", 1, "count of bodies is 4"),
        ("    3    2\n", "    399999\n", 1, "count of regions"),
        ("   -1\n", "", 9, "-1 card"),
        ("                 1.5", "\t\t 1.5", 6, "tab"),
        ("2            1.0", "2              1", 4, "no decimal point"),
    ] {
        let text = GIFT5.replace(from, to);
        let (mended, diagnostics) =
            read(&edited(&text, &fault(&text, line, words).1.fix.unwrap().edits));
        assert_eq!((meaning(&mended), diagnostics), (meaning(&good(GIFT5)), Vec::new()), "{words}");
    }
}

#[test]
fn skew_boxes_and_warped_faces_are_warned_of_and_fixed_where_one_value_is_to_blame() {
    let cube = [
        0., 0., 0., 9., 0., 0., 9., 9., 0., 0., 9., 0., 0., 0., 9., 9., 0., 9., 9., 9., 9., 0., 9.,
        9.,
    ];
    let moved = |by: [f64; 3]| {
        cube.iter()
            .enumerate()
            .map(|(at, value)| value + if at / 3 == 6 { by[at % 3] } else { 0.0 })
            .collect::<Vec<_>>()
    };
    for (body, line, words, has_fix) in [
        (
            cards("AAABOX", &[0., 0., 0., 9., 0., 0., 0., 9., 0., 1., 0., 9.]),
            3,
            "not perpendicular",
            true,
        ),
        (
            cards("AAABOX", &[0., 0., 0., 9., 1., 0., 1., 9., 0., 0., 0., 9.]),
            3,
            "not perpendicular",
            false,
        ),
        (cards("AAAARB8", &moved([1.0, 1.0, 1.0])), 5, "warped", true),
        (cards("AAAARB8", &moved([1.0, 0.0, 0.0])), 2, "warped", false),
    ] {
        let text = britl(&[body], &[region("ONE", "AAA")]);
        let (deck, warning) = fault(&text, line, words);
        assert_eq!(
            (warning.severity, deck.regions[0].is_whole, warning.fix.is_some()),
            (Severity::Warning, true, has_fix)
        );
        for fix in warning.fix.iter() {
            let (mended, diagnostics) = read(&edited(&text, &fix.edits));
            assert!(diagnostics.is_empty() && (measures(&mended)[0].volume - 729.0).abs() < 1e-6);
        }
    }
    fault(&GIFT5.replace("      or    3\n", ""), 5, "unused");
}

#[test]
fn britl_faults_are_on_their_cards() {
    let ball = cards("BALSPH", &[0.0, 0.0, 0.0, 1.0]);
    let shell = || region("BAD", "SAAA");
    for (body, last, line, words) in [
        (
            cards("AAASPH   T", &[0.0, 0.0, 0.0, 1.0]) + &cards("", &[1.0]),
            shell(),
            4,
            "wall thicker",
        ),
        (
            cards("AAARPP   T", &[0., 1., 0., 1., 0., 1.]) + &cards("", &[0.6, 0.6]),
            shell(),
            4,
            "wall thicker",
        ),
        (
            cards("AAAARB4  T", &[0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 0., 1.])
                + &cards("", &[0.5; 4]),
            shell(),
            5,
            "wall thicker",
        ),
        (cards("AAASPH   T", &[0.0, 0.0, 0.0, 1.0]), shell(), 3, "card is missing"),
        (cards("AAASPH", &[0.0, 0.0, 0.0, 1.0]), shell(), 5, "not thick"),
        (pipe("AAAPIP   T", [1.0, 2.0, 0.0], &[&[0.0], &[1.0]]), shell(), 4, "wall thicker"),
        (pipe("AAAPIP", [1.0, 0.0, 0.0], &[&[1.0], &[1.0]]), region("BAD", "AAA"), 5, "same point"),
        (bowl("AAAAQS", 0.1, 0.0), region("BAD", "AAA"), 3, "inside point"),
        (cards("AAAARS", &[9e7, 9e7]), region("BAD", "AAA"), 3, "not a count"),
        (
            ball.replace("BAL", "AAA"),
            copies("BAD", "ONE", 1, |point| point.with_z(0.0)),
            5,
            "coplanar",
        ),
        (ball.replace("BAL", "AAA"), copies("BAD", "ONE", 1, |point| 2.0 * point), 5, "distorts"),
        (
            ball.replace("BAL", "AAA"),
            copies("BAD", "ONE", 2, |point| point + DVec3::X),
            5,
            "only 1",
        ),
        (ball.replace("BAL", "AAA"), region("BAD", "AAA -BAD"), 5, "not defined before"),
    ] {
        let (deck, _) =
            fault(&britl(&[ball.clone(), body], &[region("ONE", "BAL"), last]), line, words);
        assert_eq!(
            deck.regions.iter().map(|region| region.is_whole).collect::<Vec<_>>(),
            [true, false],
            "{words}"
        );
    }
}

#[test]
fn expansion_stops_at_its_limit() {
    let bodies: Vec<String> =
        (10..58).map(|serial| cards(&format!("B{serial}SPH"), &[0.0, 0.0, 0.0, 1.0])).collect();
    let groups = (0..16).map(|group| {
        region(
            if group == 0 { "BIG" } else { "" },
            &format!("OR B{} B{} B{}", 10 + 3 * group, 11 + 3 * group, 12 + 3 * group),
        )
    });
    let (deck, _) =
        fault(&britl(&bodies, &[groups.collect(), region("NOT", "-BIG")]), 66, "limit of 1024");
    assert!(deck.regions[0].is_whole);
}

#[test]
fn cards_after_the_end_of_the_ident_table_are_noted() {
    let unread = |after: &str| {
        let (_, found) = read(&format!("{GIFT5}{after}"));
        found
            .iter()
            .find(|found| found.message.contains("not read"))
            .map(|found| found.span.unwrap().start.line)
    };
    assert_eq!(unread("   -1\n"), None);
    assert_eq!(unread("   -1\n    2  100    0\n"), Some(GIFT5.lines().count() + 1));
}

#[test]
fn no_damaged_deck_panics() {
    let mut random = Random::new(11);
    let vehicle = include_str!("../../../assets/vehicle.britl");
    for (original, dialect, rounds) in [
        (vehicle, Dialect::Britl, 150),
        (GIFT5, Dialect::Gift5, 1500),
        (GIFT5, Dialect::Gift4, 100),
        (GIFT5, Dialect::Morse, 100),
    ] {
        let known: Vec<u64> =
            good(original).model().regions.iter().map(|region| region.key).collect();
        for _ in 0..rounds {
            let text = String::from_utf8_lossy(&random.mutate(original.as_bytes())).into_owned();
            let (deck, _) = Deck::read(&text, recognise(&text).unwrap_or(dialect));
            let model = deck.model();
            model.shoot(DVec3::splat(-300.0), DVec3::ONE);
            for region in model.regions.iter().filter(|region| !known.contains(&region.key)).take(3)
            {
                assert!(
                    facet::faceted(region, FacetSettings::new(8, model.window()))
                        .ok()
                        .is_none_or(|faceted| faceted.shape.validate().is_ok())
                );
            }
            _ = crate::deck::write(&deck, Dialect::Gift4, None);
            text.lines().enumerate().for_each(|(line, card)| _ = deck.cards.tokens(line, card));
        }
    }
}
