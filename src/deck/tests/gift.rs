//! The dialects, files as people save them, writing, and the editor's view.

use super::*;
use crate::deck::templates::NEW_DECK;
use crate::deck::{BodyParameters, BodyType, Primitive};
use crate::math::Unit;
use crate::text::{Position, Syntax};

pub const GIFT5: &str = "\
mm   three parts
    3    2
    1rpp         -4.       4.0     -.4E1     4.0D0    -4.+00 +4.000000block
    2rcc          0.        0.      -5.0                          10.0hole
    2            1.0
    3ell          9.        0.        0.        2.        0.        0.egg
                 1.5
    1 or    1     -2
      or    3
    2       2
   -1
    1  100    0    7   50     top/plate
    2    0    2    0    0     air in the hole
";

pub const GIFT4: &str = "\
mm   three parts
                   3         2
1  RPP          -4.0       4.0      -4.0       4.0      -4.0       4.0block
2  RCC           0.0       0.0      -5.0       0.0       0.0      10.0hole
2                1.0                                       .
3  ELL1          9.0       0.0       0.0       2.0       0.0       0.0egg
3                1.5
  1   OR  1     -2  OR  3
  2       2
 -1

  1         100                         top/plate                           7 50
  2                    02               air in the hole
";

pub const MORSE: &str = "\
    0    0          three parts
* a comment
  RPP    1      -4.0       4.0      -4.0       4.0      -4.0       4.0
  RCC            0.0       0.0      -5.0       0.0       0.0      10.0
                 1.0
  ELL    3       8.0       0.0       0.0      10.0       0.0       0.0
                 4.0
  END
  PLT    5OR   +1     -2OR   +3
  AIR          +2
  END
    1    2
    1 1000
";

#[test]
fn the_dialects_are_told_apart_and_mean_the_same() {
    assert_eq!(
        [GIFT5, GIFT4, MORSE, NEW_DECK].map(recognise),
        [Dialect::Gift5, Dialect::Gift4, Dialect::Morse, Dialect::Britl].map(Some)
    );
    assert!([GIFT5, GIFT4, MORSE, NEW_DECK].iter().all(|text| read(text).1.is_empty()));
    assert_eq!(meaning(&good(GIFT4)), meaning(&good(GIFT5)));
    assert_eq!(good(MORSE).regions[0].groups, good(GIFT5).regions[0].groups);
    assert_eq!(
        (good(MORSE).bodies[2].params.kind, good(GIFT5).bodies[2].params.kind),
        (BodyType::Ell, BodyType::Ell1)
    );
    for other in ["", "x,y,z\n1.0,2.0,3.0\n", "PARTNO BOX\n  SPH = SPHERE/0.,0.,0.,1.\n"] {
        assert_eq!(recognise(other), None);
    }
}

#[test]
fn a_deck_means_the_same_as_people_save_it() {
    let each_line = |text: &str, change: &dyn Fn(usize, &str) -> String| {
        text.lines().enumerate().map(|(at, line)| change(at, line) + "\n").collect::<String>()
    };
    let short_comments =
        GIFT5.replace("block", "bl").replace("hole\n    2  ", "ho\n    2  ").replace("egg", "ég");
    for text in [&short_comments, include_str!("../../../tests/fixtures/deck/crew.britl")] {
        for variant in [
            text.to_uppercase(),
            text.to_lowercase(),
            text.trim_end().into(),
            format!("\n\n{}", text.replace('\n', "\n\n")),
            each_line(text, &|_, line| format!("{line:<80}")),
            each_line(text, &|at, line| format!("{:<72.72}DECK{:04}", line, 10 * at)),
            each_line(text, &|_, line| format!("# à propos\n{line}")),
        ] {
            assert_eq!(meaning(&good(&variant)), meaning(&good(text)), "{variant}");
        }
    }
}

#[test]
fn rare_forms_are_read() {
    let text = "\
in   rare forms
    3    3
    1wir 3       0.0       0.0       0.0       5.0       0.0       0.0
    1            9.0       0.0       0.0       1.0
    2arbn          4         4         0         0
                 0.0       0.0       0.0       3.0       0.0       0.0
                 0.0       3.0       0.0       0.0       0.0       3.0
             1  2  3   1  2  4   1  3  4   2  3  4
    3arb4        3.0       0.0       0.0       0.0       3.0       0.0
                 0.0       0.0       3.0
    1       1
    2       2
    3 rg    2nn    3
   -1
";
    let deck = good(text);
    for found in [measures(&deck), measures(&good(&meaning(&deck)))] {
        assert_near(found[0].volume, 9.0 * std::f64::consts::PI, 1e-3);
        assert_near(found[1].volume, 4.5, 1e-9);
        assert_eq!(found[2].volume, 0.0);
    }
}

#[test]
fn a_morse_region_answers_to_its_label() {
    let deck = good(MORSE);
    assert_eq!(["air", "1", "OUT"].map(|name| deck.find_region(name)), [Some(1), Some(0), None]);
}

#[test]
fn units_that_vdeck_writes_are_read_and_kept() {
    for (start, unit) in [("m\0", Unit::Metre), ("um", Unit::Micrometre), ("KM", Unit::Kilometre)] {
        let text = crate::text::decode(GIFT5.replacen("mm", start, 1).as_bytes()).unwrap().text;
        let again = good(&meaning(&good(&text)));
        assert_eq!((again.cards.unit, again.cards.title.as_str()), (Some(unit), "three parts"));
    }
}

#[test]
fn more_than_999_bodies_survive_version_4() {
    let bodies = (1..=1100)
        .map(|number| cards(&format!("{number:>5}sph"), &[f64::from(number), 0.0, 0.0, 0.4]));
    let regions = (1..=1100).map(|number| format!("{number:>5}{number:>8}\n"));
    let deck = good(&format!(
        "in   many\n 1100 1100\n{}   -1\n",
        bodies.chain(regions).collect::<String>()
    ));
    let written = crate::deck::write(&deck, Dialect::Gift4, None).unwrap().text;
    assert!(written.contains("\nB00SPH"));
    assert_eq!(meaning(&good(&written)), meaning(&deck));
}

#[test]
fn the_editor_is_told_of_fields_and_definitions() {
    let (deck, lines) = (good(GIFT5), GIFT5.lines().collect::<Vec<_>>());
    let field = |line: usize, column| {
        deck.cards
            .fields(line, lines[line])
            .into_iter()
            .find(|field| field.columns.contains(&column))
            .unwrap()
            .name
    };
    assert_eq!(
        [field(3, 55), field(4, 12), field(1, 7), field(11, 12)],
        ["RCC height vector, y", "RCC radius", "number of regions", "air code"]
    );
    assert_eq!(deck.cards.definition(Position::new(7, 19), lines[7]), Some(Position::new(3, 0)));
    assert_eq!(deck.cards.definition(Position::new(12, 3), lines[12]), Some(Position::new(9, 0)));
    assert_eq!(deck.cards.tokens(2, lines[2]).len(), 9);
}

#[test]
fn a_patched_deck_is_what_a_whole_reading_gives() {
    let (mut random, mut patches) = (crate::testing::Random::new(4), 0);
    let skew = GIFT5
        .replace("3ell ", "3ellg")
        .replace("1.5\n", "1.5       1.0       0.0       0.0       0.0       1.0\n");
    for old in [GIFT5, GIFT4, MORSE, &skew] {
        let (deck, found) = read(old);
        let before = (&deck, &deck.model());
        for _ in 0..600 {
            let mut bytes = old.as_bytes().to_vec();
            bytes[random.below(old.len())] = b"0123456789 .-E\t\n"[random.below(16)];
            let new = String::from_utf8(bytes).unwrap();
            let Some(patched) = deck.patched(&found, old, &new) else { continue };
            let [a, b] =
                [patched, Deck::read(&new, deck.cards.dialect)].map(|(deck, mut found)| {
                    found.sort_by_key(|one| (one.span, one.message.clone()));
                    (
                        meaning(&deck),
                        found,
                        deck.model_after(Some(before))
                            .regions
                            .iter()
                            .map(|region| region.key)
                            .collect::<Vec<_>>(),
                    )
                });
            assert_eq!(a, b, "{new}");
            patches += 1;
        }
    }
    assert!(patches > 200);
}

#[test]
fn a_description_gives_its_folders_to_any_depth() {
    for (description, folders, leaf) in [
        ("/truck/cab/door/hinge #102030", &["truck", "cab", "door"][..], "hinge"),
        ("top/plate", &["top"], "plate"),
        ("a 3/4 bolt", &[], "a 3/4 bolt"),
    ] {
        let deck = good(&GIFT5.replace("top/plate", description));
        assert_eq!(deck.regions[0].folders_and_leaf(), (folders.to_vec(), leaf));
    }
}

#[test]
fn the_named_fields_of_every_type_are_its_values_in_order() {
    for kind in BodyType::names().map(|name| BodyType::parse(name, Dialect::Gift4).unwrap()) {
        let values = (1..=BodyParameters::head_length(kind)).map(|value| value as f64).collect();
        let params = BodyParameters { kind, values };
        let mut expected = params.clone();
        // Their last fields are flags.
        if matches!(kind, BodyType::Aqs | BodyType::Pipe) {
            *expected.values.last_mut().unwrap() = 1.0;
        }
        assert_eq!(BodyParameters::from(params.primitive()), expected);
    }
    let hole =
        Primitive::Rcc { base: -5.0 * glam::DVec3::Z, height: 10.0 * glam::DVec3::Z, radius: 1.0 };
    assert_eq!(good(GIFT5).bodies[1].params.primitive(), hole);
}
