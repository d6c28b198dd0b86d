use std::collections::BTreeMap;
use std::f64::consts::PI;

use glam::DVec3;

use crate::progress::Progress;
use crate::text::{Decimal, Severity, Syntax};
use crate::toolpath::post::{self, Post};
use crate::toolpath::{Motion, Move, Reading, Toolpath};

/// The blocks are parted by `|`. They follow a call of a tool of radius 5, and a rapid to zero.
fn reading(blocks: &str) -> Reading {
    let start =
        "BEGIN PGM T MM|TOOL DEF 1 L+0 R+5|TOOL CALL 1 Z S900 F200|L X+0 Y+0 Z+0 R0 FMAX M3";
    let all = format!("{start}|{blocks}|END PGM T MM");
    let text: String =
        all.split('|').enumerate().map(|(at, block)| format!("{at} {block}\n")).collect();
    super::read(&text, |_| BTreeMap::new(), &Progress::default()).unwrap()
}

#[track_caller]
fn path(blocks: &str) -> Toolpath {
    let Reading { path, diagnostics } = reading(blocks);
    assert!(diagnostics.is_empty(), "{diagnostics:#?}");
    path
}

/// Each move after the first that goes anywhere, as its kind and its end. A Z of zero is left out.
#[track_caller]
fn moves(blocks: &str) -> String {
    let path = path(blocks);
    let text = |index: usize| {
        let Move { end, motion, .. } = path.moves[index];
        let [x, y, z] = end.to_array().map(|it| Decimal(it, 3).to_string());
        let kind = match path.turn(index) {
            Some(turn) => ["-", "+"][usize::from(turn.normal.element_sum() > 0.0)],
            None => ["R", ""][usize::from(motion == Motion::Feed)],
        };
        format!("{kind}({x} {y}{})", if z == "0" { String::new() } else { format!(" {z}") })
    };
    (1..path.moves.len()).filter(|&index| path.length(index) > 1e-9).map(text).collect()
}

#[test]
fn lines_and_arcs_in_every_form() {
    assert_eq!(moves("L X+10,5 F MAX|L IY-2 Z 3|X+1 R F M"), "R(10.5 0)(10.5 -2 3)(1 -2 3)");
    assert_eq!(
        moves("CC X+10 Y+0|C X+10 Y+10 DR-|CC IX+0 IY+5|CP PA+0 DR+|LP IPR+5 IPA+90"),
        "-(10 10)+(15 15)(10 25)"
    );
    assert_eq!(
        moves("L X+10|CT X+20 Y+10|CT X+30 Y+20|CC|CTP PR+10 PA+90"),
        "(10 0)+(20 10)-(30 20)+(30 30)"
    );
    let lengths = |blocks| path(blocks).length(1);
    assert!((lengths("CR X+10 Y+10 R+10 DR-") - 5.0 * PI).abs() < 1e-9);
    assert!((lengths("CR X+10 Y+10 R-10 DR-") - 15.0 * PI).abs() < 1e-9);
    assert!((lengths("CC X+5 Y+0|C DR+") - 10.0 * PI).abs() < 1e-9);
    assert!((lengths("CC X+5 Y+0|CP IPA-900 IZ-6 DR-") - (25.0 * PI).hypot(6.0)).abs() < 1e-9);
    assert_eq!(moves("CC Z+0 X+5|C X+5 Z+5 DR+"), "+(5 0 5)");
}

#[test]
fn corners_between_lines_and_arcs() {
    assert_eq!(moves("L X+20|CHF 2|L Y+20|RND R5 F50|L X+0"), "(18 0)(20 2)(20 15)+(15 20)(0 20)");
    assert_eq!(
        path("L X+20|RND R5 F50|L Y+20").moves.iter().map(|it| it.feed).collect::<Vec<_>>(),
        [0.0, 200.0, 50.0, 200.0]
    );
    // The fillet's centre is 2 from the line and 12 from the arc's.
    let x = 30.0 - 140f64.sqrt();
    assert!((path("L X+20|RND R2|CC X+30 Y+0|C X+30 Y+10 DR-").moves[1].end.x - x).abs() < 1e-9);
}

#[test]
fn compensation_starts_beside_the_contour() {
    assert_eq!(
        moves("L X+10 Y+10 RL|L Y+30|L X+30|L X+40 Y+50 R0"),
        "(5 10)(5 30)-(10 35)(30 35)(40 50)"
    );
    assert_eq!(
        moves("TOOL CALL 1 Z DR-1 DL+2|L X+10 Y+10 Z+0 RR|L Y+30|L X+30"),
        "(14 10 2)(14 26 2)(30 26 2)"
    );
    assert_eq!(moves("CYCL DEF 8.0 MIRROR|CYCL DEF 8.1 X|L X+10 Y+10 RL|L Y+30"), "(-5 10)(-5 30)");
}

#[test]
fn approaches_and_departures_are_paths_of_the_centre() {
    let with = |on: &str, off: &str| {
        moves(&format!("L X-20 Y+20|APPR {on} RL|L Y+50|DEP {off}")).replace("(-20 20)", "")
    };
    assert_eq!(with("LT X+10 Y+30 LEN8", "LT LEN4"), "(5 22)(5 30)(5 50)(5 54)");
    assert_eq!(
        with("LN X+10 Y+30 Z-2 LEN8", "LN LEN4"),
        "(-3 30)(-3 30 -2)(5 30 -2)(5 50 -2)(1 50 -2)"
    );
    assert_eq!(with("CT X+10 Y+30 CCA90 R+6", "CT CCA180 R+3"), "(-1 24)+(5 30)(5 50)+(-1 50)");
    assert_eq!(
        with("LCT X+10 Y+30 R10", "LCT X-30 Y+54 R4"),
        "(-5 20)+(5 30)(5 50)+(1 54)(-30 54)"
    );
}

#[test]
fn labels_repeats_and_parameters() {
    assert_eq!(
        moves("LBL 1|L IX+1|CALL LBL 1 REP 2/2|CALL LBL \"UP\"|M30|LBL \"UP\"|L IY+1|LBL 0"),
        "(1 0)(2 0)(3 0)(3 1)"
    );
    assert_eq!(
        moves("LBL 1|LBL 2|L IX+1|CALL LBL 2 REP1|L IY+1|CALL LBL 1 REP1"),
        "(1 0)(2 0)(2 1)(3 1)(4 1)(4 2)"
    );
    assert_eq!(
        moves("FN 0: Q1 = +1|LBL 5|L X+Q1 Y-Q1|FN 1: Q1 = +Q1 + +2|FN 12: IF +Q1 LT +4 GOTO LBL 5"),
        "(1 -1)(3 -3)"
    );
    let formulas = "Q1 = 2 + 3 * SQ 2 ^ 2 / (1 - -3)|FN 8: Q2 = +3 LEN +4|FN 13: QL3 = +1 ANG -1|FN 4: Q4 = +9 DIV +Q108";
    assert_eq!(moves(&format!("{formulas}|L X+Q1 Y+Q2 Z+QL3|L X+Q4")), "(14 5 135)(1.8 5 135)");
}

#[test]
fn datum_shifts_and_tilted_planes() {
    let shift = "CYCL DEF 7.0 NULLPUNKT|CYCL DEF 7.1 X+10|CYCL DEF 7.2 IY+5";
    let turned =
        "CYCL DEF 10.0 DREHUNG|CYCL DEF 10.1 ROT+90|CYCL DEF 11.0 MASSFAKTOR|CYCL DEF 11.1 SCL 2";
    assert_eq!(
        moves(&format!("{shift}|L X+1|L Y+0|{turned}|L X+1 Y+0|TRANS DATUM RESET|L X+1 Y+0")),
        "(11 0)(11 5)(10 7)(0 2)"
    );
    let path = path(&format!(
        "{shift}|PLANE SPATIAL SPA+90 SPB+0 SPC+90 STAY SEQ- TABLE ROT|L A+Q120 C+Q122 FMAX|L X+1 Y+2 Z+3 FMAX|PLANE RESET STAY|L Z+50 FMAX"
    ));
    // X goes to Y, Y to Z, and Z to X.
    let [.., tilted, last] = path.moves[..] else { panic!() };
    assert!(
        tilted.end.distance(DVec3::new(13.0, 6.0, 2.0)) + tilted.axis.distance(DVec3::X) < 1e-9
    );
    assert!(last.end.distance(DVec3::new(13.0, 6.0, 50.0)) < 1e-9 && last.axis == DVec3::Z);
    let swung = self::path("M128 F900|L X+5 B+90|LN X+6 NX+0 NY+0 NZ+1 TX+0 TY+1 TZ+0");
    assert!(swung.moves[1].axis.distance(DVec3::X) < 1e-9 && swung.moves[2].axis == DVec3::Y);
}

#[test]
fn holes_are_pecked_from_the_surface() {
    let cycle = |number: u32, more: &str| {
        format!(
            "L Z+30 FMAX|CYCL DEF {number} NAME ~\n Q200=2 ;CLEARANCE ~\n Q201=-9 ~\n Q206=FAUTO~\n Q203=+1 Q204=20 {more}"
        )
    };
    let heights =
        |blocks: String| moves(&blocks).replace("(0 0 ", "").replace(')', " ").replace("R30 ", "");
    assert_eq!(heights(cycle(200, "Q202=9|CYCL CALL")), "R3 -8 R21 ");
    assert_eq!(heights(cycle(200, "Q202=5|CYCL CALL")), "R3 -4 R3 R-2 -8 R3 R21 ");
    assert_eq!(
        heights(cycle(203, "Q202=4 Q212=1 Q205=3 Q213=1 Q256=.5 Q208=MAX|M99")),
        "R3 -3 R-2.5 -6 R3 R-4 -8 R3 R21 "
    );
    assert_eq!(heights(cycle(201, "Q208=0|M99")), "R3 -8 3 R21 ");
    assert_eq!(path(&cycle(207, "Q239=+1.5|M99")).moves[3].feed, 1350.0);
    let old = "L Z+2 FMAX|CYCL DEF 1.0 TIEFBOHREN|CYCL DEF 1.1 ABST-2|CYCL DEF 1.2 TIEFE-5|CYCL DEF 1.3 ZUSTLG-3|CYCL DEF 1.4 V.ZEIT0|CYCL DEF 1.5 F80|CYCL CALL";
    assert_eq!(heights(old.into()), "R2 -3 R2 R-2.4 -5 R2 ");
    let bottoms = |more: &str| {
        let path = path(&cycle(200, &format!("Q202=9|{more}")));
        let cuts = path.moves.iter().filter(|it| it.motion == Motion::Feed);
        cuts.map(|it| it.end.round().to_array().map(|it| it as i32)).collect::<Vec<_>>()
    };
    assert_eq!(
        bottoms("L X+5 FMAX M89|L Y+5 FMAX|L X+0 FMAX M99|L X+9 FMAX"),
        [[5, 0, -8], [5, 5, -8], [0, 5, -8]]
    );
    assert_eq!(
        bottoms("PATTERN DEF ~\n POS1 (X+1 Y+2 Z+0) POS2(X+3 Y+4 Z-1)|CYCL CALL PAT FMAX"),
        [[1, 2, -8], [3, 4, -9]]
    );
    assert_eq!(
        bottoms("CYCL DEF 220 X Q216=0 Q217=0 Q244=20 Q245=0 Q246=360 Q247=0 Q241=2"),
        [[10, 0, -8], [-10, 0, -8]]
    );
}

#[test]
fn the_blank_is_the_stock_and_inch_feeds_are_tenths() {
    let stock =
        path("BLK FORM 0.1 Z X-5 Y+0 Z-10|BLK FORM 0.2 IX+50 Y+40 Z+0").stated_stock().unwrap();
    assert_eq!(
        [stock.bounds.min, stock.bounds.max],
        [DVec3::new(-5.0, 0.0, -10.0), DVec3::new(45.0, 40.0, 0.0)]
    );
    assert!(
        path("BLK FORM CYLINDER Z R20 L50 DIST+1")
            .stated_stock()
            .is_some_and(|it| it.is_round && it.bounds.min.z == -49.0)
    );
    let inches = super::read(
        "0 BEGIN PGM A INCH\n1 L X+1 F150\n2 END PGM A INCH",
        |_| BTreeMap::new(),
        &Progress::default(),
    );
    assert_eq!(inches.unwrap().path.moves[0].feed, 15.0);
}

#[test]
fn what_is_not_read_is_named() {
    for (blocks, code, words) in [
        (
            "CYCL DEF 251 RECTANGULAR POCKET~\nQ215=+0|M99",
            "motion-dropped",
            "cycle 251 RECTANGULAR POCKET",
        ),
        (
            "CYCL DEF 5.0 KREISTASCHE|CYCL DEF 5.1 ABST 1|CYCL CALL",
            "motion-dropped",
            "cycle 5 KREISTASCHE",
        ),
        ("FL AN+30", "motion-dropped", "FL"),
        ("CALL PGM OTHER.H", "missing-subprogram", "OTHER.H"),
        ("CALL LBL 7", "program-flow", "LBL 7"),
        ("C X+5 DR+", "bad-motion", "centre"),
        ("Q1 = 1 / 0", "bad-parameter", "no value"),
        ("L X+1 é", "syntax", "é"),
        ("CYCL CALL", "bad-motion", "no cycle"),
        ("RND R1", "bad-motion", "no move"),
    ] {
        let found = reading(blocks).diagnostics;
        let [error] = &found[..] else { panic!("{blocks}: {found:?}") };
        assert_eq!(
            (error.severity, error.code.name(), error.span.unwrap().start.line),
            (Severity::Error, code, 4)
        );
        assert!(error.message.contains(words), "{error:?}");
    }
    assert_eq!(reading("LBL 1|CALL LBL 1").diagnostics[0].code.name(), "limit");
}

#[test]
fn it_is_posted_where_that_keeps_its_meaning() {
    let post = Post { number_step: 0, ..Post::read(Post::supplied("fanuc").unwrap()).unwrap() };
    let posted = |blocks: &str| {
        let path = reading(blocks).path;
        post::write(&path, path.unit, &post).unwrap()
    };
    let plain = posted(
        "L X+10 Y+10 RL M8|L Y+30|L X+0 R0|L Z-1 FMAX M91|TOOL CALL 2 Z S500|L X+0 Y+0 FMAX M3|L Z+5 FMAX|L X+9 RR|L Y+9|L X+20 R0",
    );
    assert!(plain.warnings.is_empty(), "{:?}", plain.warnings);
    for blocks in [
        "G43 H1 X0. Y0. Z0.",
        "G1 X5. Y10. F200.",
        "G53 G0 Z-1.",
        "G0 X0. Y0.\nG43 H2 Z5.",
        "G42 D2 G1 X9.",
    ] {
        assert!(plain.text.contains(blocks), "{blocks}: {}", plain.text);
    }
    for blocks in [
        "L Z+0 FMAX M92",
        "TOOL CALL \"MILL\" Z|L X+1",
        "L X+Q7",
        "TOOL CALL 2 Z|L X+0 Y+0|APPR LT X+9 LEN2 RL|L Y+5",
    ] {
        assert!(crate::text::has_errors(&posted(blocks).warnings), "{blocks}");
    }
}

#[test]
fn blocks_are_coloured() {
    let text = "12 L X+1.5 Y-Q2 RL M3 ;é";
    let mut marks = vec![' '; text.chars().count()];
    for token in super::KlartextSyntax.tokens(0, text) {
        marks[token.columns].fill(['k', 'm', 'v', 'n', 'c'][token.kind as usize]);
    }
    assert_eq!(String::from_iter(marks), "cc k mnnnn mnvv kk kk cc");
}
