//! Nothing on a card is passed over, and no wall differs from its cards, without a word.

use glam::{DVec3, dvec3};

use super::britl::{copies, pipe};
use super::gift::{GIFT4, GIFT5, MORSE};
use super::*;
use crate::deck::templates::template;
use crate::deck::{BodyType, codes};
use crate::text::Code;

fn codes_of(text: &str) -> Vec<Code> {
    read(text)
        .1
        .iter()
        .filter(|found| found.severity > Severity::Note)
        .map(|found| found.code)
        .collect()
}

#[test]
fn a_tenth_reference_is_warned_of_however_it_is_spelt() {
    let text = include_str!("../../../tests/fixtures/deck/tenth-reference.cg");
    let with = |tail: &str| codes_of(&text.replace("-9     10", &format!("-9{tail}")));
    for tail in [
        "     10",
        "    +10",
        "    -10",
        "  -  10",
        "or   10",
        "OR10",
        "Or  -10",
        "nn   10",
        "rg    1",
        " 10",
        "    010",
        "    10.",
        "     10     -2",
    ] {
        assert_eq!(with(tail), [codes::WRONG_COLUMNS], "{tail}");
    }
    for comment in ["", "bracket", " 4 bolts", "orbit", "     77", "r10"] {
        assert_eq!(with(comment), [], "{comment}");
    }
    // A MORSE region's label becomes its comment.
    let nine = MORSE.replace("  AIR          +2", &format!("  002     {}", "     +2".repeat(9)));
    assert_eq!((with("   00000010"), codes_of(&meaning(&good(&nine)))), (Vec::new(), Vec::new()));
    let shell = include_str!("../../../tests/fixtures/deck/hollow-box.britl");
    for tail in ["   SBOX", "  -IBOX", "OR  BOX"] {
        let text = shell.replace("  WAL    SBOX", &format!("{:<69}{tail}", "  WAL    SBOX"));
        assert_eq!(codes_of(&text), [codes::WRONG_COLUMNS], "{tail}");
    }
}

#[test]
fn what_lies_in_no_field_is_warned_of() {
    for (text, from, to, code) in [
        (GIFT5, "2            1.0", "2            1.0       0.5", codes::WRONG_COLUMNS),
        (GIFT5, "    2            1.0", "    7            1.0", codes::WRONG_COLUMNS),
        (GIFT5, "10.0hole", "10.05", codes::WRONG_COLUMNS),
        (GIFT4, "1  RPP          -4.0", "1  RPP   -3.00000000", codes::WRONG_COLUMNS),
        (GIFT5, "    2       2", "    2-      2", codes::WRONG_COLUMNS),
        (MORSE, "  AIR          +2", "  AIR  -1      +2", codes::WRONG_COLUMNS),
        (GIFT5, "    2       2", "    2    2  1", codes::BAD_NUMBER),
        (GIFT5, "mm   ", "yd   ", codes::NOT_READ),
        (GIFT5, "in the hole\n", "in the hole\n   -1\n    1sph         1.0\n", codes::NOT_READ),
        (MORSE, "    1    2\n", "", codes::MEDIA),
    ] {
        assert!(text.contains(from), "{from}");
        assert_eq!(codes_of(&text.replace(from, to)), [code], "{to}");
    }
    let early = GIFT4.replace("02               air", "02     the inner air");
    assert_eq!(good(&early).regions[1].description(), "the inner air in the hole");
}

#[test]
fn britl_values_that_have_no_effect_or_another_are_warned_of() {
    let ball = || cards("AAASPH", &[0.0, 0.0, 0.0, 1.0]);
    let pyramid = template(BodyType::Arb(5), DVec3::ZERO, 6.0).values;
    let cube = template(BodyType::Arb(8), DVec3::ZERO, 6.0).values;
    let one = || region("ONE", "AAA");
    for (body, regions, code) in [
        (
            pipe("AAAPIP", [1.0, 0.0, 0.0], &[&[0.0, 0.0, 0.0, 2.0], &[9.0]]),
            vec![one()],
            codes::WALL,
        ),
        (
            pipe("AAAPIP", [1.0, 0.0, 0.0], &[&[0.0, 0.0, 0.0, 0.0, 0.2], &[9.0]]),
            vec![one()],
            codes::WALL,
        ),
        (
            pipe("AAAPIP", [2.0, 0.0, 0.0], &[&[1.0], &[2.0], &[2.0, 9.0]]),
            vec![one()],
            codes::PIPE_JOINT,
        ),
        (
            cards("AAAARB5  T", &pyramid) + &cards("", &[1.0, 1.0, 1.0, 1.0, 0.5]),
            vec![one()],
            codes::WALL,
        ),
        (
            cards("AAAARB", &[&cube[..], &[1265.0, 43.0, 1234.0, 5678.0, 1584.0, 2376.0]].concat()),
            vec![one()],
            codes::BAD_NUMBER,
        ),
        (ball(), vec![one(), copies("TWO", "ONE", 1, |point| 1.001 * point)], codes::DP_COPY),
        (ball(), vec![one(), copies("TWO", "ONE AAA", 1, |point| -point)], codes::WRONG_COLUMNS),
        (ball(), vec![one(), region("TWO", "AAA DP ONE")], codes::SYNTAX),
    ] {
        let text = britl(&[body], &regions);
        assert_eq!(codes_of(&text), [code], "{text}");
    }
}

#[test]
fn a_leaning_tube_is_said_to_have_the_wall_that_a_ray_finds() {
    let text = include_str!("../../../tests/fixtures/deck/leaning-tube.britl");
    let (deck, found) = read(text);
    assert!(
        found.len() == 1
            && found[0].code == codes::WALL
            && found[0].message.contains("0.707 thick"),
        "{found:?}"
    );
    assert_near(
        deck.model().shoot(dvec3(-5.0, 0.0, 10.0), dvec3(1.0, 0.0, -1.0))[0].thickness(),
        0.5f64.sqrt(),
        1e-9,
    );
    assert_eq!(codes_of(&text.replace("10.0       0.0      10.0", " 0.0       0.0      10.0")), []);
}

#[test]
fn a_straight_pipe_with_a_point_near_its_end_has_an_open_bore() {
    let (deck, found) = read(include_str!("../../../tests/fixtures/deck/short-stub.britl"));
    assert_eq!(
        (found, deck.model().shoot(dvec3(-5.0, 0.0, 0.0), DVec3::X)),
        (Vec::new(), Vec::new())
    );
    assert_near(measures(&deck)[0].volume, 17.5 * std::f64::consts::PI, 1e-4);
}

#[test]
fn media_are_read_over_several_cards_and_voids_are_air() {
    let regions: String = (1..=16).map(|number| format!("  {number:03}          +1\n")).collect();
    let list = |numbers: Vec<usize>| {
        let card = |row: &[usize]| {
            row.iter().map(|number| format!("{number:>5}")).collect::<String>() + "\n"
        };
        numbers.chunks(14).map(card).collect::<String>()
    };
    let media = [vec![3; 13], vec![1000, 2, 0]].concat();
    let ball = cards("  SPH    1", &[0.0, 0.0, 0.0, 5.0]);
    let (deck, found) = read(&format!(
        "title\n{ball}  END\n{regions}  END\n{}{}",
        list((1..=16).collect()),
        list(media)
    ));
    let air: Vec<_> =
        deck.regions.iter().filter(|region| region.is_air()).map(|region| region.number).collect();
    assert_eq!(
        (air, found, deck.regions[14].ident.as_ref().unwrap().material),
        (vec![14, 16], Vec::new(), Some(2))
    );
}

#[test]
fn one_line_that_looks_like_a_body_makes_no_deck() {
    for text in [
        "notes\n  BOX    3      12.0\nand more\n",
        "parts\n   RPP          12.0 is what we ordered, of the wide kind\n   -1\n",
        "0 0 named\n  SPH outer      0.0       0.0       0.0      50.0\n  END\n",
        &format!("GEOBEGIN\n{MORSE}GEOEND\n"),
    ] {
        assert_eq!(recognise(text), None, "{text}");
    }
    assert_eq!(recognise(&GIFT5[..GIFT5.find("    2rcc").unwrap()]), Some(Dialect::Gift5));
}
