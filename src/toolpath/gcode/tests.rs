use std::f64::consts::TAU;

use glam::DVec3;

use crate::math::Unit;
use crate::progress::Progress;
use crate::testing::{Random, sample_text};
use crate::text::{Diagnostic, Severity, has_errors};
use crate::toolpath::flatten::distance_to_segment;
use crate::toolpath::tests::fixture;
use crate::toolpath::words::PostCommand;
use crate::toolpath::{Motion, Reading, Toolpath, codes};

fn reading(text: &str) -> Reading {
    super::read(text, &Progress::default()).unwrap()
}

/// The path of a faultless metric program.
fn path(text: &str) -> Toolpath {
    let Reading { path, diagnostics } = reading(&format!("G21 G99 F100\n{text}"));
    assert_eq!(diagnostics, [], "{text}");
    path
}

fn ends(text: &str) -> Vec<[f64; 3]> {
    path(text)
        .moves
        .iter()
        .map(|step| step.end.to_array().map(|value| (value * 1e6).round() / 1e6))
        .collect()
}

fn xs(text: &str) -> Vec<f64> {
    ends(text).into_iter().map(|end| end[0]).collect()
}

/// The centre and normal of the last move, and its turns.
fn last_arc(text: &str) -> ([f64; 3], DVec3, f64) {
    let path = path(text);
    let turn = path.turn(path.moves.len() - 1).unwrap();
    let round = |value: f64| (value * 1e9).round() / 1e9;
    (turn.centre.to_array().map(round), turn.normal, round(turn.angle / TAU))
}

fn is_on_second_line(found: &[Diagnostic], severity: Severity) -> bool {
    found.iter().any(|one| one.severity == severity && one.span.unwrap().start.line == 1)
}

#[test]
fn motion_distance_and_unit_are_modal() {
    assert_eq!(
        xs("g1x1\nX 2 (two)\nG91 X2\n/N5 X-1 ; back\nG20 X1\nG90 X1"),
        [1.0, 2.0, 4.0, 3.0, 28.4, 25.4]
    );
    let inches = reading("G20 G1 X1 F10\nG21 X50.8 F254").path;
    assert_eq!(
        (inches.unit, inches.moves[1].end.x as f32, inches.moves[1].feed),
        (Some(Unit::Inch), 2.0, 10.0)
    );
}

#[test]
fn arcs_go_by_centre_or_radius_in_each_plane() {
    assert_eq!(last_arc("G0 X1\nG3 X0 Y1 I-1"), ([0.0; 3], DVec3::Z, 0.25));
    assert_eq!(last_arc("G0 X1\nG2 X0 Y1 R-1"), ([0.0; 3], -DVec3::Z, 0.75));
    assert_eq!(last_arc("G0 X1\nG2 X0 Y1 R1"), ([1.0, 1.0, 0.0], -DVec3::Z, 0.25));
    assert_eq!(last_arc("G0 X1\nG18 G2 X0 Z1 I-1"), ([0.0; 3], -DVec3::Y, 0.25));
    assert_eq!(last_arc("G0 Y1\nG19 G3 X5 J-1 P3"), ([0.0; 3], DVec3::X, 3.0));
    assert_eq!(last_arc("G2 I5"), ([5.0, 0.0, 0.0], -DVec3::Z, 1.0));
}

#[test]
fn offsets_move_ends_and_centres_alike() {
    assert_eq!(
        xs("G10 L2 P2 X100\nG0 X1\nG55 X1\nG52 X10\nX1\nG52 X0\nG53 X7"),
        [1.0, 101.0, 111.0, 7.0]
    );
    assert_eq!(
        xs("G0 X5\nG92 X0\nX1\nG92.2\nX1\nG92.3\nX2\nG92.1\nX2\nG10 L20 P1 X0\nX1"),
        [5.0, 6.0, 1.0, 7.0, 2.0, 3.0]
    );
    assert_eq!(
        last_arc("G0 X5 Y5\nG92 X1 Y0\nG90.1 G3 X0 Y1 I0 J0"),
        ([4.0, 5.0, 0.0], DVec3::Z, 0.25)
    );
}

#[test]
fn rotation_turns_ends_steps_centres_and_holes() {
    assert_eq!(
        ends("G68 X10 Y0 R90\nG0 X12 Y0\nY1\nG91 X3\nG90 G69 Z4\nX0"),
        [[10.0, 2.0, 0.0], [9.0, 2.0, 0.0], [9.0, 5.0, 0.0], [9.0, 5.0, 4.0], [0.0, 5.0, 4.0]]
    );
    assert_eq!(ends("G0 X5 Y5\nG68 R180\nX6 Y5")[1], [4.0, 5.0, 0.0]);
    assert_eq!(ends("G68 A1 B0 R180\nG0 X0 Y0"), [[2.0, 0.0, 0.0]]);
    let turned = |text: &str| format!("G10 L2 P1 X100 R90\nG0 X1 Y0 Z5\n{text}");
    assert_eq!(last_arc(&turned("G3 X0 Y1 I-1")), ([100.0, 0.0, 5.0], DVec3::Z, 0.25));
    let (centre, normal, turns) = last_arc(&turned("G18 G3 X-1 I-1"));
    assert!((centre, turns) == ([100.0, 0.0, 5.0], 0.5) && normal.distance(-DVec3::X) < 1e-15);
    assert_eq!(ends(&turned("G81 X3 Z-2 R1"))[3], [100.0, 3.0, -2.0]);
    assert_eq!(ends(&turned("G92 X0\nX1\nG10 L20 P1 Y0 X0\nX1 Y1"))[2], [99.0, 3.0, 5.0]);

    let stepped = reading("G21 G91 G68 X0 Y0 R45\nG68 X0 Y0 R45\nG90 G0 X1 Y0");
    assert!(stepped.path.moves[0].end.distance(DVec3::Y) < 1e-12 && stepped.diagnostics.len() == 1);
}

#[test]
fn scaling_and_mirrors_change_sizes_and_senses() {
    assert_eq!(
        ends("G51 X1 Y0 Z0 P2\nG0 X2 Y3 Z-1\nG50\nX2"),
        [[3.0, 6.0, -2.0], [2.0, 6.0, -2.0]]
    );
    assert_eq!(last_arc("G51 P3\nG0 X1\nG3 X0 Y1 R1"), ([0.0; 3], DVec3::Z, 0.25));
    assert_eq!(ends("G51 P2\nG0 Z5\nG81 X1 Z-2 R1")[2..4], [[2.0, 0.0, 2.0], [2.0, 0.0, -4.0]]);
    for mirror in ["G51.1 X5", "G51 X5 Y0 I-1 J1"] {
        let arc = last_arc(&format!("{mirror}\nG0 X1 Y0\nG3 X0 Y1 I-1"));
        assert_eq!(arc, ([10.0, 0.0, 0.0], -DVec3::Z, 0.25), "{mirror}");
    }
    assert_eq!(
        ends("G51.1 X0 Y0\nG0 X1 Y2\nG50.1 X0\nX1 Y2\nG68 X0 Y0 R90\nX1 Y0\nG69 G50.1\nX1 Y2"),
        [[-1.0, -2.0, 0.0], [1.0, -2.0, 0.0], [0.0, -1.0, 0.0], [1.0, 2.0, 0.0]]
    );
    assert_eq!(reading("G21 G51 X0 Y0 P1500\nG0 X2").path.moves[0].end.x, 3.0);
}

#[test]
fn compensation_rounds_outside_corners_and_trims_inside_ones() {
    let plan =
        |text: &str| -> Vec<_> { ends(text).iter().skip(1).map(|&[x, y, _]| [x, y]).collect() };
    let step = |word: &str| format!("G0 X-10\n{word} G1 X0\nX10\nZ-1\nY10\nX20\nG40 X30");
    let left =
        [[0.0, 2.0], [8.0, 2.0], [8.0, 2.0], [8.0, 10.0], [10.0, 12.0], [20.0, 12.0], [30.0, 10.0]];
    for word in
        ["G41.1 D4", "G42.1 D-4", "G41 P2", "G10 L1 P3 R2\nG41 D3", "G10 L1 P3 R2\nT3 M6\nG41"]
    {
        assert_eq!(plan(&step(word)), left, "{word}");
    }
    assert_eq!(plan(&step("G10 L12 P3 R2.5\nG10 L13 P3 R-.5\nG41 D3")), left);
    assert_eq!(plan(&format!("G51.1 Y0\n{}", step("G41.1 D4"))), left.map(|[x, y]| [x, -y]));

    // A post-processor that wrote G41 as well would have the path offset twice.
    let applied = path(&format!("{}\nM1", step("G41.1 D4")));
    assert!(
        applied
            .records
            .iter()
            .all(|record| !matches!(record.command, PostCommand::Compensation(Some(_))))
    );
    assert_eq!(applied.records.last().unwrap().before as usize, applied.moves.len());
}

/// The slow way: each point of the path is as far from the contour as the radius, and no nearer to any part of it.
#[test]
fn a_compensated_path_keeps_its_distance_from_the_contour() {
    let mut random = Random::new(41);
    for trial in 0..40 {
        let mut blocks = String::new();
        for corner in 1..8 {
            let (x, y) = (f64::from(30 * corner), random.range(-12.0, 12.0));
            let (code, radius) = (1 + random.below(3), random.range(35.0, 80.0));
            blocks += &format!("G{code} X{x} Y{y}");
            blocks += &if code == 1 { "\n".into() } else { format!(" R{radius}\n") };
        }
        let points = |word: &str| -> Vec<_> {
            let path = path(&format!("G0 X-30\n{word} G1 X-20\nX0\n{blocks}"));
            let moves = 1..path.moves.len();
            moves.flat_map(|index| path.flattened(index, 1e-3)).map(|pose| pose.point).collect()
        };
        let (contour, offset) = (points(""), points(["G41.1 D6", "G42.1 D6"][trial % 2]));
        for point in offset.windows(2).flat_map(|pair| [pair[0], pair[0].midpoint(pair[1])]) {
            let distances =
                contour.windows(2).map(|pair| distance_to_segment(point, pair[0], pair[1]));
            let least = distances.fold(f64::INFINITY, f64::min);
            assert!((least - 3.0).abs() < 0.006, "{least} at {point}\n{blocks}");
        }
    }
}

#[test]
fn a_cutter_that_does_not_fit_is_reported_on_its_line() {
    for (moves, message) in [("Y1\nX0", "corner"), ("G3 Y2 J1\nG1 X0", "arc")] {
        let found = reading(&format!("G21 F9 G41.1 D4 G1 X5\nX10\n{moves}")).diagnostics;
        assert!(found[0].message.contains(message), "{found:?}");
        assert_eq!(found[0].span.unwrap().start.line, 2);
    }
    assert!(has_errors(&reading("G21 F9 G41.1 D[10**15] G1 X5\nY-5").diagnostics));
}

#[test]
fn the_words_of_other_controls_keep_their_meaning() {
    assert_eq!(
        xs("G1 X1\nG5.1 Q3 X0 Y0 Z0\nG5 P10000\nG187 P3 E.01\nG8 P1\nM11\nX2\nX[#5001+1]"),
        [1.0, 2.0, 3.0]
    );
    let heights = |text: &str| -> Vec<_> {
        let path = reading(&format!("G21 F9 G0 Z1\n{text}")).path;
        path.moves
            .iter()
            .filter(|step| step.motion == Motion::Feed)
            .map(|step| step.end.z)
            .collect()
    };
    assert_eq!(heights("G83 X0 Z-3 R1 I3 J1 K2"), [-1.0, -3.0]);
    assert_eq!(heights("G84.2 X0 Z-3 R1\nX5"), [-3.0, 1.0, -3.0, 1.0]);
    assert_eq!(heights("G76 X0 Z-3 R1 Q.1\nX5"), [-3.0, -3.0]);
    assert_eq!(heights("G33.1 Z-3 K1"), [-3.0, 1.0]);
    assert_eq!(reading("G21 G87 X0 Z-3 R-9\nX5 Z-3").path.moves, []);
    assert_eq!(reading("G21\nG70 I2 J0 L6\nG0 X1").path.unit, Some(Unit::Millimetre));
    assert_eq!(reading("G21 F9\nG999 G2 I5").diagnostics.len(), 1);
    assert_eq!(xs("G5 X3 Y0 I1 J0 P-1 Q0\nG5.1 X5 I1 J0"), [3.0, 5.0]);
    assert_eq!(xs("O1\nG10 L2 P1 X5\nG91 G10 L2 P1 X5\nG90 G0 X0"), [10.0]);
}

#[test]
fn cycles_move_as_linuxcnc_moves() {
    let heights = |text: &str| {
        ends(&format!("G0 Z10\n{text}")).into_iter().skip(1).map(|end| end[2]).collect::<Vec<_>>()
    };
    assert_eq!(heights("G98 G81 X1 Z-2 R1\nX2"), [10.0, 1.0, -2.0, 10.0, 10.0, 1.0, -2.0, 10.0]);
    assert_eq!(heights("G99 G83 X1 Z-2 R1 Q2"), [10.0, 1.0, -1.0, 1.0, -0.746, -2.0, 1.0]);
    assert_eq!(heights("G91 G73 X1 Z-3 R-9 Q2"), [10.0, 1.0, -1.0, -0.746, -2.0, 1.0]);
    assert_eq!(xs("G0 Z5\nG91 G81 X2 Z-3 R-4 L3").last(), Some(&6.0));
    let bored = path("G0 X0 Y0 Z1\nG85 X0 Z-2 R1");
    assert_eq!(
        bored.moves.iter().map(|step| step.motion).collect::<Vec<_>>(),
        [Motion::Rapid, Motion::Feed, Motion::Feed]
    );
}

#[test]
fn expressions_follow_the_standard() {
    for (expression, value) in [
        ("[1+2*3**2]", 19.0),
        ("[-7 MOD 3]", 2.0),
        ("[2**3**2]", 64.0),
        ("[1 LT 2 AND 3 EQ 3]", 1.0),
        ("ATAN[1]/[-1]", 135.0),
        ("[FIX[-1.5]+ABS[-3]*COS[60]]", -0.5),
        ("-##1", -7.0),
        ("[#<My Depth>+EXISTS[#<none>]]", 4.0),
    ] {
        assert_eq!(
            xs(&format!("#1=2 #2=7 #<mydepth>=4\nG0 X{expression}")),
            [value],
            "{expression}"
        );
    }
    assert_eq!(xs("#1=1\n#1=2 G0 X#1\nX#1\n#3=#1*2+1\nX#3\nX[#<_x>+1]"), [1.0, 2.0, 5.0, 6.0]);
}

#[test]
fn o_words_branch_loop_and_call() {
    let program = "o<step> sub\no1 if [#1 EQ 1]\nG0 X10\no1 elseif [#1 EQ 2]\nG0 X20\no1 else\nG0 X30\no1 endif\no<step> endsub
        #1=0\no2 while [#1 LT 9]\n#1=[#1+1]\no<step> call [#1]\no3 if [#1 GE 3]\no2 break\no3 endif\no2 endwhile
        o4 repeat [2]\nG0 X#1\no4 endrepeat\no5 do\n#1=[#1-1]\nX#1\no5 while [#1 GT 1]\nM2\nX99";
    assert_eq!(xs(program), [10.0, 20.0, 30.0, 3.0, 3.0, 2.0, 1.0]);
}

#[test]
fn fanuc_subprograms_and_macros_run() {
    let program =
        "O0001\nM98 P20002\nG65 P3 X7\n#100=0\nWHILE [#100 LT 2] DO1\n#100=#100+1\nX#100\nEND1
        IF [#100 EQ 2] GOTO 9\nX99\nN9 G4 X1.5\nM30\nO0002\nG91 G0 X1\nG90 M99\nO3\nX#24\nM99";
    assert_eq!(xs(program), [1.0, 2.0, 7.0, 1.0, 2.0]);
}

#[test]
fn words_that_would_change_the_path_are_never_ignored_in_silence() {
    for block in [
        "G41 D1",
        "G18 G41.1 D6",
        "G18 G68 X0 Z0 R30",
        "G68 X0 Y0 Z0 I0 J1 K0 R30",
        "G68.2 P4 X0 Y0 Z0 I0 J30 K0",
        "G51 X2 Y2",
        "G51 X0 Y0 I2 J3",
        "G51 X0 Y0 P0",
        "G51.1 Z0",
        "G70 I2 J0 L6",
        "G87 X1 Z-1 R-5",
        "G1 X1 ,R2",
        "G16",
        "G1 A90",
        "G76 X1 Z-1 R1",
        "G1 X1 R2",
        "G68.3",
        "G28",
        "G54.1 P2",
    ] {
        let found = reading(&format!("G21 G0 X0 Y0 Z0 F100\n{block}")).diagnostics;
        assert!(is_on_second_line(&found, Severity::Warning), "{block}");
        assert!(!has_errors(&found), "{block}");
    }
}

#[test]
fn faults_are_errors_on_their_lines() {
    for block in [
        "X1 X2",
        "G2 X1",
        "G2 X9 R1",
        "G2 X9 I1",
        "X[1/0]",
        "X#<a>",
        "X",
        "X1.2.3",
        "(open",
        "G81 X1",
        "o1 endwhile",
        "X1e3=4",
    ] {
        let found = reading(&format!("G21 G0 X0 F100\n{block}\nG0 X5")).diagnostics;
        assert!(is_on_second_line(&found, Severity::Error), "{block}");
    }
}

#[test]
fn a_fanuc_ignores_a_vacant_word_and_rounds_by_magnitude() {
    assert_eq!(
        ends(&fixture("r02").replacen("%", "", 1))[1..],
        [[50.0, 40.0, 5.0], [-1.0, -2.0, 5.0]]
    );
    let program = "O1\nG0 X7\n#2=#1\nX-[#2]\nX[#1+0]\n#3=0\nX[#3 EQ #0]\nX[#2 EQ #0]\nX[#1 GE 0]";
    assert_eq!(xs(program), [7.0, 0.0, 0.0, 1.0, 1.0]);
    assert_eq!(xs("G0 X7\nX#1"), [7.0, 0.0]);
}

#[test]
fn tapers_and_listed_tools_are_read() {
    let cutter = |text: &str| reading(text).path.tools.last().unwrap().label();
    assert_eq!(cutter(&fixture("r03")), "T4 Ø12 90° point");
    assert_eq!(cutter(&fixture("r04")), "T2 Ø3 flat");
    for (kind, label) in [
        ("118DEG - BOHRER", "118° point"),
        ("45DEG - FASE", "90° point"),
        ("5DEG", "flat, 5° taper"),
    ] {
        let text = format!("(T1 D=6 CR=0 TAPER={kind})\nG21 T1 M6\nG0 X1");
        assert_eq!(cutter(&text), format!("T1 Ø6 {label}"));
        assert_eq!(reading(&text).diagnostics[0].code, codes::CUTTER_ASSUMED);
    }
}

#[test]
fn an_arcs_radii_may_differ_as_much_as_linuxcnc_allows() {
    assert_eq!(reading(&fixture("r05")).diagnostics, []);
    assert!(has_errors(&reading(&fixture("r05").replace("1.002", "1.003")).diagnostics));
}

#[test]
fn a_subroutine_in_another_file_is_an_error_that_names_it() {
    let [error] = &reading(&fixture("r09")).diagnostics[..] else { panic!() };
    assert!(error.code == codes::MISSING_SUBPROGRAM && error.message.contains("r09_slot"));
    assert_eq!(error.severity, Severity::Error);
}

#[test]
fn linuxcncs_named_parameters_follow_the_modes() {
    assert_eq!(ends(&fixture("r10")), [[10.0, 0.0, 5.0]]);
    let program = "G55 G18 T3 M6 S90 M4\nG0 X#<_coord_system>\nX#<_plane>\nX#<_current_tool>\nX#<_rpm>\nX#<_spindle_cw>\nX#<_feed>";
    assert_eq!(xs(program), [550.0, 180.0, 3.0, 90.0, 0.0, 100.0]);
}

#[test]
fn compensation_is_trimmed_at_a_cusp() {
    let Reading { path, diagnostics } = reading(&fixture("r11"));
    assert_eq!(diagnostics, []);
    let highest = path.bounds().max.y;
    assert!((highest + 0.25).abs() < 1e-9, "{highest}");
    assert!(path.moves[2].end.x > 1.6);
}

#[test]
fn runaway_programs_stop_at_a_limit() {
    let endless = format!("o1 while [1]\n{}X\no1 endwhile", " ".repeat(5000));
    for text in
        [&endless, "o1 sub\no1 call\no1 endsub\no1 call", &format!("X{}1", "[".repeat(100_000))]
    {
        let found = reading(text).diagnostics;
        assert!(
            found.iter().any(|one| one.message.contains("looped") || one.message.contains("deep"))
        );
    }
}

#[test]
fn positions_that_depend_on_the_machine_are_marked() {
    let path = reading("G21 G0 X1 Y1\nZ5\nG91 G28 Z0\nG90 X2\nZ5").path;
    assert_eq!(
        path.moves.iter().map(|step| step.assumed.z).collect::<Vec<_>>(),
        [true, false, true, true, false]
    );
}

#[test]
fn a_cut_does_not_take_the_machines_own_height_for_granted() {
    let path = reading("G21 F9 G53 G0 Z-5\nG1 X9\nZ-1\nX0").path;
    let known = |index: usize| (!path.moves[index].assumed.z, path.start_is_known(index));
    assert!(!known(1).0);
    assert_eq!([known(2), known(3)], [(true, false), (true, true)]);
}

#[test]
fn each_cam_system_describes_its_tools_in_its_own_way() {
    for (comments, label) in [
        ("(3/8 BALL ENDMILL TOOL - 2 DIA. OFF. - 2 LEN. - 2 DIA. - 9.525)", "T2 Ø9.525 ball"),
        ("(T1|3/4 FLAT ENDMILL|H1)\n(T2|1/2 FLAT ENDMILL|H2)", "T2 Ø12.7 flat"),
        ("( T2 | ROUGHER | H2 | D2 | WEAR COMP | TOOL DIA. - 8. )", "T2 Ø8 flat"),
        ("(TOOL/MILL,3.17, 1.59, 0.00, 0.00)", "T2 Ø3.17 ball"),
        ("(Ball Nose {0.25 inch})", "T2 Ø6.35 ball"),
        ("(End Mill (4 mm))", "T2 Ø4 flat"),
        ("(Compensated Tool Path. Diameter: 3.5)", "T2 Ø3.5 flat"),
        ("(TC: 5mm Ball End)\nT2 M6\nG0 X2\n(Compensated Tool Path. Diameter: 5.0)", "T2 Ø5 ball"),
        ("(Pass 2 end, then drill 4 holes, diameter 5)", "T2"),
    ] {
        let path = reading(&format!("G21\n{comments}\nT2 M6\nG0 X1")).path;
        assert_eq!(path.tools.last().unwrap().label(), label, "{comments}");
    }
    let changerless = path("(T1 D=6 CR=0)\n(T2 D=4 CR=2)\nT2\n(Begin operation: Finish)\nG0 X1");
    assert_eq!(
        [changerless.tools[0].label(), changerless.operation_label(0)],
        ["Ø4 ball", "Finish"]
    );
}

#[test]
fn comments_describe_tools() {
    let path = reading(
        "(T1 D=6. CR=3. - ZMIN=-1)\nG21\nT1 M6\nG0 X1\n(1/4\" endmill)\nT2 M6\nX2\nT3 M6\nX3",
    )
    .path;
    assert_eq!(
        path.tools.iter().map(|tool| tool.label()).collect::<Vec<_>>(),
        ["T1 Ø6 ball", "T2 Ø6.35 flat", "T3"]
    );
}

#[test]
#[ignore = "reads the samples"]
fn every_sample_moves_as_linuxcnc_says() {
    for name in ["3D_Chips.ngc", "cds.ngc", "freecad_drill.nc", "heart.ngc", "tort.ngc"] {
        let Reading { path, diagnostics } = reading(&sample_text(&format!("gcode/{name}")));
        assert!(
            diagnostics.iter().all(|one| one.severity == Severity::Note),
            "{name}: {diagnostics:?}"
        );
        let reference = sample_text(&format!("gcode/{}.ref.csv", name.split('.').next().unwrap()));
        let rows: Vec<Vec<_>> =
            reference.lines().skip(1).map(|row| row.split(',').collect()).collect();
        assert_eq!(path.moves.len(), rows.len(), "{name}");
        for (index, (row, step)) in rows.iter().zip(&path.moves).enumerate() {
            let agrees = |point: DVec3, first: usize| {
                (0..3).all(|axis| {
                    row[first + axis]
                        .parse()
                        .map_or(true, |value: f64| (value - point[axis]).abs() < 6e-5)
                })
            };
            let kind = if path.turn(index).is_some() {
                "arc"
            } else if step.motion == Motion::Rapid {
                "rapid"
            } else {
                "feed"
            };
            assert!(
                agrees(step.end, 3) && row[1] == kind && path.unit.unwrap().symbol() == row[2],
                "{name}: {row:?}"
            );
            if let Some(turn) = path.turn(index) {
                let across = [7, 8, 9].iter().position(|&column| row[column].is_empty()).unwrap();
                assert!(agrees(turn.centre, 7), "{name}: {row:?}");
                assert_eq!(
                    turn.turns() * turn.normal[across],
                    row[10].parse::<f64>().unwrap(),
                    "{name}: {row:?}"
                );
            }
        }
    }
}

#[test]
fn a_cycle_ends_where_its_control_would_end_it_if_the_program_does_not_say() {
    let last_height = |text: &str| {
        let text = text.replace("HOLE", "G21 G0 X0 Y0 Z15\nG81 Z-10 R2 F100");
        reading(&text).path.moves.last().unwrap().end.z
    };
    assert_eq!(["HOLE", "G98\nHOLE"].map(last_height), [2.0, 15.0]);
    assert_eq!(["O1001\nHOLE", "O1001\nG99\nHOLE"].map(last_height), [15.0, 2.0]);
}
