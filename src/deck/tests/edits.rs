//! Edits change only what they must, and leave a deck that means what was asked.

use glam::{DAffine3, DVec3};

use super::britl::copies;
use super::gift::{GIFT4, GIFT5, MORSE};
use super::*;
use crate::deck::templates::{NEW_DECK, TEMPLATES, template};
use crate::deck::{BodyType, edit};
use crate::math::tolerance::OVERLAP_DEPTH;
use crate::solid::{SolidModel, facet};
use crate::testing::{Random, sample_text};

#[test]
fn an_edit_rewrites_only_the_fields_that_change() {
    let deck = good(GIFT5);
    let moved = deck.bodies[1].params.mapped(&DAffine3::from_translation(DVec3::X / 3.0)).unwrap();
    let text = edited(GIFT5, &edit::set_parameters(&deck.cards, 1, &moved, None).unwrap());
    assert_eq!(text, GIFT5.replace("2rcc          0.", "2rcc  .333333333"));

    let turned = deck.bodies[0].params.mapped(&DAffine3::from_rotation_z(0.5)).unwrap();
    let text = edited(GIFT5, &edit::set_parameters(&deck.cards, 0, &turned, None).unwrap());
    assert_eq!((good(&text).bodies[0].params.kind, text.lines().count()), (BodyType::Box, 14));
    assert!(text.ends_with(GIFT5.split_once("block\n").unwrap().1));
}

#[test]
fn templates_and_copies_can_be_added_in_every_dialect() {
    for text in [GIFT5, GIFT4, MORSE, NEW_DECK] {
        let deck = good(text);
        for kind in TEMPLATES.into_iter().filter(|kind| text != MORSE || kind.name().len() == 3) {
            let params = template(kind, DVec3::splat(20.0), 2.0);
            let addition = edit::add_region(&deck, std::slice::from_ref(&params), "new").unwrap();
            let (after, diagnostics) = read(&edited(text, &addition.edits));
            assert_eq!((diagnostics, &after.bodies.last().unwrap().params), (Vec::new(), &params));
            assert_eq!(after.find_region(&addition.region), Some(deck.regions.len()));
        }
        let addition =
            edit::copy_region(&deck, 0, &DAffine3::from_scale(DVec3::new(-1.0, 1.0, -1.0)))
                .unwrap();
        let (after, diagnostics) = read(&edited(text, &addition.edits));
        let (found, copy) = (measures(&after), after.find_region(&addition.region).unwrap());
        assert_eq!((diagnostics, &after.regions[copy].ident), (Vec::new(), &deck.regions[0].ident));
        assert!(found[copy].centroid.unwrap().distance(-found[0].centroid.unwrap()) < 1e-4);
    }
}

/// The text once one region is taken from another.
fn subtracted(text: &str, regions: [usize; 2]) -> Result<String, String> {
    let deck = good(text);
    let edits = edit::subtract_region(&deck, &deck.model(), regions, OVERLAP_DEPTH);
    edits.map(|edits| edited(text, &edits)).map_err(|refusal| refusal.message)
}

/// A GIFT5 deck of blocks, with these region cards.
fn blocks(blocks: &[[f64; 6]], regions: &str) -> String {
    let bodies: String = (blocks.iter().zip(1..))
        .map(|(values, number)| cards(&format!("{number:>5}rpp"), values))
        .collect();
    format!("blocks\n{:>5}    2\n{bodies}{regions}   -1\n", blocks.len())
}

#[test]
fn a_subtraction_adds_to_the_region_cards_and_keeps_the_rest_of_them() {
    // A bar that runs through a hollow block.
    let bodies =
        [[0., 9., 4., 5., 4., 5.], [3., 6., 3., 6., 3., 6.], [3.5, 5.5, 3.5, 5.5, 3.5, 5.5]];
    let commented = |card: &str| format!("{card:<69}bar\n");
    let hollow = "    2      +2     -3\n";
    let text = blocks(&bodies, &(commented("    1      +1") + hollow));
    assert_eq!(subtracted(&text, [1, 0]), Ok(text.replace("-3\n", "-3     -1\n")));
    let through = commented("    1      +1     -2or    1      3") + hollow;
    assert_eq!(subtracted(&text, [0, 1]), Ok(blocks(&bodies, &through)));

    let full = format!("    1 {}\n", "      1".repeat(9));
    let longer = blocks(&bodies, &format!("{full}           -2\n    2       2\n"));
    assert_eq!(subtracted(&blocks(&bodies, &format!("{full}    2       2\n")), [0, 1]), Ok(longer));
    let enclosed = blocks(&bodies, "    1       3\n    2       2\n");
    assert_eq!(subtracted(&enclosed, [0, 1]), Err("1 lies wholly in 2".into()));
}

#[test]
fn a_subtraction_removes_the_shared_space_and_no_more() {
    let mut random = Random::new(6);
    for case in 0..20 {
        let bodies = [(); 6].map(|()| {
            let (centre, size) = (random.point(2.4).round(), (2.0 + random.point(1.4)).round());
            [0, 1, 2].map(|axis| [centre[axis] - size[axis], centre[axis] + size[axis]]).concat()
        });
        let regions = "    1       1     -2\n      or    3\n    2       4     -5or    6\n";
        let text = blocks(&bodies.map(|values| values.try_into().unwrap()), regions);
        let (before, after) = (good(&text).model(), subtracted(&text, [0, 1]).unwrap());
        let after = good(&after).model();
        for point in (0..300).map(|_| random.point(5.0)) {
            let [before, after] = [&before, &after].map(|model| {
                let hits = model.shoot(point, DVec3::ONE);
                [0, 1].map(|region| hits.iter().any(|hit| hit.region == region && hit.enter == 0.0))
            });
            assert_eq!(after, [before[0] && !before[1], before[1]], "case {case}\n{text}");
        }
    }
}

#[test]
fn britl_subtracts_an_earlier_region_by_name_unless_a_copy_would_change() {
    let bodies = [
        cards("AAASPH", &[0.0, 0.0, 0.0, 2.0]),
        cards("B  SPH   T", &[3.0, 0.0, 0.0, 2.0]) + &cards("", &[0.5]),
    ];
    let mut regions = vec![region("ONE", "AAA"), region("TWO", "SB")];
    let text = britl(&bodies, &regions);
    assert_eq!(subtracted(&text, [1, 0]), Ok(text.replace("SB\n", "SB  - ONE\n")));
    assert!(subtracted(&text, [0, 1]).unwrap_err().ends_with("TWO is later"));
    regions.push(copies("CPY", "TWO", 1, |point| -point));
    let text = britl(&bodies, &regions);
    assert!(subtracted(&text, [1, 0]).unwrap_err().starts_with("the copies of TWO"));
    assert!(subtracted(&text, [2, 0]).unwrap_err().contains("is a copy"));
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn subtraction_mends_every_overlap_of_the_truck() {
    let mut text = sample_text("decks/m35.cg");
    let overlaps =
        |model: &SolidModel| model.overlaps(OVERLAP_DEPTH, &Progress::default()).unwrap().overlaps;
    let found = overlaps(&good(&text).model());
    assert!(found.len() >= 16);
    for overlap in &found {
        text = subtracted(&text, overlap.regions).unwrap();
    }
    let mended = good(&text).model();
    assert_eq!(overlaps(&mended), []);
    for overlap in &found {
        let settings = facet::FacetSettings::new(32, mended.window());
        let shape = facet::faceted(&mended.regions[overlap.regions[0]], settings).unwrap().shape;
        assert!(shape.validate().is_ok() && shape.volume() > 0.0, "{overlap:?}");
    }
}
