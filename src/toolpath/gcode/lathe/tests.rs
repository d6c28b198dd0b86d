use glam::DVec2;

use crate::math::Unit;
use crate::progress::Progress;
use crate::text::Severity;
use crate::toolpath::gcode::{self, ControlTables};
use crate::toolpath::turning::{TipDirection, in_plane};
use crate::toolpath::{Motion, Reading, Toolpath};

const FANUC: &str = "O1\nG21 G18 G99\nT0101\nG97 S1000 M3\nF0.2\n";

/// A step of Ø20 by 10, a taper to Ø30, a fillet of 5 to Ø40, and a shoulder.
const SHAPE: &str = "N10 G0 X20.\nG1 Z-10.\nX30. Z-20.\nG2 X40. Z-25. R5.\nN20 G1 X50.\n";

fn reading(text: &str) -> Reading {
    gcode::read(text, &Progress::default()).unwrap()
}

/// The path of a program about which there is no more than a note.
#[track_caller]
fn path(text: &str) -> Toolpath {
    let Reading { path, diagnostics } = reading(text);
    assert!(diagnostics.iter().all(|it| it.severity == Severity::Note), "{diagnostics:#?}");
    assert!(path.turning.is_some());
    path
}

/// Each move after the first as its kind, its diameter and its Z.
fn moves(path: &Toolpath) -> String {
    let text = |step: &crate::toolpath::Move| {
        let [x, z] = [2.0 * step.end.x, step.end.z].map(|it| crate::text::Decimal(it, 3));
        format!("{}{x},{z}", if step.motion == Motion::Feed { "" } else { "R" })
    };
    path.moves[1..].iter().map(text).collect::<Vec<_>>().join(" ")
}

fn fanuc(blocks: &str) -> String {
    moves(&path(&format!("{FANUC}{blocks}")))
}

fn codes(text: &str) -> Vec<&'static str> {
    let found = reading(text).diagnostics.into_iter().filter(|it| it.severity > Severity::Note);
    found.map(|it| it.code.name()).collect()
}

#[test]
fn a_lathe_is_told_by_its_content() {
    for (text, is_lathe) in [
        ("G96 S200 M3\nG0 X10 Z2", true),
        ("T0202\nG0 X10 Z2", true),
        ("G18 G8\nG0 X10 Z2", true),
        ("G28 U0 W0\nG0 X10 Z2", true),
        ("G18 G95\nG1 X10 Z2 F.1", true),
        ("G18 G2 X10 Z0 I5 F100", false),
        ("T101 M6\nG0 X10 Z2", false),
        ("G8 P1\nG0 X10 Z2", false),
        ("G17 G99 G81 X10 Z-2 R1 F100", false),
        ("G17\nG76 X1 Y1 Z-5 R1 P10 Q.1 F9", false),
    ] {
        assert_eq!(reading(text).path.turning.is_some(), is_lathe, "{text}");
    }
    assert_eq!(reading("G50 S900\nG0 X2. Z.1\nG1 Z-1. F.008").path.unit, Some(Unit::Inch));
}

#[test]
fn diameters_radii_and_steps() {
    assert_eq!(
        fanuc("G0 X50. Z2.\nG1 W-12.\nU-10.\nX30. W-5.\nU4. Z-20.\nG4 U1."),
        "50,-10 40,-10 30,-15 34,-20"
    );
    assert_eq!(
        moves(&path("G21 G18 G7 F9\nG0 X50 Z2\nG1 X40\nG8\nX10\nG7 G91 X4")),
        "40,2 20,2 24,2"
    );
    // In Fanuc's system B, G90 is no cycle.
    assert_eq!(
        moves(&path("O1\nG21 G90 G95\nG92 S900\nG96 S90 M3\nG0 X50. Z2.\nG77 X46. Z-9. F.1")),
        "R46,2 46,-9 50,-9 R50,2"
    );
    assert_eq!(fanuc("G0 X50. Z2.\nG50 X150. Z102.\nG1 X140. Z100."), "40,0");
}

#[test]
fn feeds_follow_the_turns_and_the_turns_the_radius() {
    let path = path(
        "G21 G99\nG50 S2000\nG96 S100 M3\nG0 X50. Z0\nG1 Z-9. F.2\nX20.\nX0\nZ-10.\nG97 S500\nZ-11.\nG98 Z-12. F70\nG32 Z-20. F1.5",
    );
    let turns = |diameter: f64| 100_000.0 / (std::f64::consts::PI * diameter);
    // Facing takes as long as at its mean diameter.
    let expected = [0.2 * turns(50.0), 0.2 * turns(35.0), 390.0, 400.0, 100.0, 70.0, 750.0];
    for (step, feed) in path.moves[1..].iter().zip(expected) {
        assert!(
            (f64::from(step.feed) / feed - 1.0).abs() < if feed == 390.0 { 0.02 } else { 1e-6 },
            "{step:?} {feed}"
        );
    }
}

#[test]
fn single_passes_repeat_with_their_tapers() {
    assert_eq!(
        fanuc("G0 X52. Z2.\nG90 X46. Z-30.\nX42.\nG0 X99."),
        "R46,2 46,-30 52,-30 R52,2 R42,2 42,-30 52,-30 R52,2 R99,2"
    );
    assert_eq!(
        fanuc("G0 X52. Z2.\nG90 U-6. W-32. R-2.\nU-8."),
        "R42,2 46,-30 52,-30 R52,2 R40,2 44,-30 52,-30 R52,2"
    );
    assert_eq!(
        fanuc("G0 X52. Z2.\nG94 X10. Z0 K-1.\nZ-1."),
        "R52,-1 10,0 10,2 R52,2 R52,-2 10,-1 10,2 R52,2"
    );
    assert_eq!(
        fanuc("G0 X22. Z5.\nG92 X19. Z-9. F1.5\nX18.5"),
        "R19,5 19,-9 R22,-9 R22,5 R18.5,5 18.5,-9 R22,-9 R22,5"
    );
}

#[test]
fn pecks_in_one_block_and_in_two() {
    let groove = "38,-10 R39,-10 36,-10 R42,-10 R42,-12 38,-12 R39,-12 36,-12 R42,-12 R42,-10";
    assert_eq!(fanuc("G0 X42. Z-10.\nG75 R.5\nG75 X36. Z-12. P2000 Q2500"), groove);
    assert_eq!(fanuc("G0 X42. Z-10.\nG75 X36. W-2. I2. K2.5"), groove);
    assert_eq!(fanuc("G0 X0 Z2.\nG74 R1.\nG74 Z-10. Q5000"), "0,-3 R0,-2 0,-8 R0,-7 0,-10 R0,2");
    assert_eq!(fanuc("G0 X0 Z5.\nG83 Z-4. R-3. Q4000\nG80"), "R0,2 0,-2 R0,2 R0,-1.746 0,-4 R0,5");
}

#[test]
fn threads_take_equal_areas_down_one_flank() {
    let threads = |blocks: &str| {
        let path = path(&format!("{FANUC}G0 X24. Z5.\n{blocks}"));
        let cuts = (1..path.moves.len()).filter(|&index| path.moves[index].motion == Motion::Feed);
        cuts.map(|index| [path.start(index).point, path.moves[index].end].map(in_plane))
            .collect::<Vec<_>>()
    };
    let two = threads("G76 P020060 Q100 R.05\nG76 X18. Z-20. P1000 Q400 F1.5");
    let depths = [0.4, 0.4 * 2f64.sqrt(), 0.4 * 3f64.sqrt(), 0.8, 0.9, 0.95, 1.0, 1.0];
    assert_eq!(two.len(), depths.len());
    for ([start, end], depth) in two.into_iter().zip(depths) {
        let ahead = f64::min(depth, 0.95) * 30f64.to_radians().tan();
        assert!(start.distance(DVec2::new(5.0 - ahead, 10.0 - depth)) < 1e-9, "{start} {depth}");
        assert!(end.distance(DVec2::new(-20.0, 10.0 - depth)) < 1e-9);
    }
    let one = threads("G76 X18. Z-20. K1. D500 I-.5 F1.5");
    assert_eq!((one.len(), one[3]), (4, [DVec2::new(5.0, 8.5), DVec2::new(-20.0, 9.0)]));
    let chamfered = threads("G76 P011000 Q100 R0\nG76 X18. Z-20. P1000 Q1000 F1.5");
    assert_eq!(chamfered[1], [DVec2::new(-18.5, 9.0), DVec2::new(-20.0, 10.5)]);
}

#[test]
fn roughing_stops_at_the_allowance_and_finishing_follows_the_contour() {
    let two = fanuc(&format!("G0 X50. Z2.\nG71 U5. R1.\nG71 P10 Q20 U1. W.2\n{SHAPE}G70 P10 Q20"));
    let passes = "R51,2.2 R41,2.2 41,-24.8 R43,-23.8 R43,2.2 R31,2.2 31,-19.8 R33,-18.8 R33,2.2";
    let contour = "R21,2.2 21,-9.8 31,-19.8 41,-24.8 51,-24.8 R50,2";
    assert_eq!(two, format!("{passes} {contour} R20,2 20,-10 30,-20 40,-25 50,-25 R50,2"));
    let one = fanuc(&format!("G0 X50. Z2.\nG71 P10 Q20 U1. W.2 D5000\n{SHAPE}"));
    assert!(
        one.starts_with("R51,2.2 R41,2.2 41,-24.8 R42,-24.3") && one.ends_with(contour),
        "{one}"
    );

    let bore = fanuc("G0 X16. Z2.\nG71 U3. R1.\nG71 P1 Q2 U-1.\nN1 G0 X30.\nG1 Z-10.\nN2 X16.");
    assert_eq!(
        bore,
        "R15,2 R21,2 21,-10 R19,-9 R19,2 R27,2 27,-10 R25,-9 R25,2 R29,2 29,-10 15,-10 R16,2"
    );
    let faced = fanuc("G0 X52. Z2.\nG72 W4. R1.\nG72 P1 Q2\nN1 G0 Z-5.\nG1 X30.\nN2 X16. Z2.");
    assert_eq!(faced, "R52,-2 24,-2 R26,-1 R52,-1 R52,-5 30,-5 16,2 R52,2");
    let repeated = "R54,3 R24,3 24,-9 R50,2 R20,2 20,-10 R50,2";
    assert_eq!(fanuc("G0 X50. Z2.\nG73 U2. W1. R2\nG73 P1 Q2\nN1 G0 X20.\nN2 G1 Z-10."), repeated);
    assert_eq!(fanuc("G0 X50. Z2.\nG73 P1 Q2 I2. K1. D2\nN1 G0 X20.\nN2 G1 Z-10."), repeated);
}

#[test]
fn corners_are_chamfered_and_rounded() {
    for words in ["C1.\nZ-10. R2.", ",C1.\nZ-10. ,R2.", "K-1.\nZ-10. R2."] {
        let path = path(&format!("{FANUC}G0 X0 Z0\nG1 X20. {words}\nX30."));
        assert_eq!(moves(&path), "18,0 20,-1 20,-8 24,-10 30,-10");
        assert!((path.length(4) - std::f64::consts::PI).abs() < 1e-9);
    }
    assert_eq!(codes(&format!("{FANUC}G0 X0 Z0\nG1 X2. C3.\nZ-9.")), ["bad-motion"]);
}

#[test]
fn the_nose_touches_a_taper_that_it_is_compensated_on() {
    let text = format!("{FANUC}G0 X20. Z5.\nG42 G1 Z0\nX40. Z-10.\nZ-20.\nG40 X50.");
    assert_eq!(codes(&text), ["compensation-not-applied"]);
    let tables = ControlTables {
        radii: [(1, 0.8)].into(),
        tips: [(1, TipDirection(3))].into(),
        ..Default::default()
    };
    let path = gcode::read_with(&text, &tables, &|_| None, &Progress::default()).unwrap().path;
    // The nose's centre keeps its radius from the taper x + z = 10, and then from the diameter.
    let centres: Vec<_> = path.moves.iter().map(|step| in_plane(step.end) + 0.8).collect();
    for centre in &centres[1..3] {
        assert!(((centre.x + centre.y - 10.0) / 2f64.sqrt() - 0.8).abs() < 1e-9, "{centres:?}");
    }
    assert!(moves(&path).ends_with("40,-10.8 40,-20.8 50,-20"), "{}", moves(&path));
}

#[test]
fn faulty_cycles_are_errors_on_their_lines() {
    for (blocks, code) in [
        ("G71 P10 Q20 U1.\nN10 G0 X20.\nN20 G1 Z-5.", "bad-motion"),
        ("G71 P10 Q30 D1.\nN10 G0 X20.\nN20 G1 Z-5.", "program-flow"),
        ("G71 P10 Q20 D1.\nN10 G0 X20.\nG1 Z-9.\nX25. Z-5.\nN20 X30. Z-12.", "bad-motion"),
        ("G71 P10 Q20 D.000001\nN10 G0 X20.\nN20 G1 Z-5.", "limit"),
        ("N10 G70 P10 Q10", "program-flow"),
        ("G76 X18. Z-20. F1.5", "bad-motion"),
        ("G75 X1. Z-9. I.00001 K.00001", "limit"),
    ] {
        let found = reading(&format!("{FANUC}G0 X50. Z2.\n{blocks}")).diagnostics;
        let error = found.iter().find(|it| it.severity == Severity::Error).expect(blocks);
        assert_eq!((error.code.name(), error.span.unwrap().start.line), (code, 6), "{blocks}");
    }
    assert_eq!(
        codes(&format!("{FANUC}G0 X50. Z2.\nG1 Y3.\nC90.")),
        ["lathe-program", "axis-dropped"]
    );
}
