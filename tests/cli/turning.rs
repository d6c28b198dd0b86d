//! Lathe programs and Klartext, held against LinuxCNC's interpreter, the CL files that they were posted from, and closed forms.

use std::f64::consts::PI;

use cardloft::{InsertShape, Project, Toolpath, TurningTool};
use glam::DVec3;

use crate::common::{Scratch, own, sample};
use crate::linuxcnc::strokes;

/// A straight piece of a move, and whether it is a cut.
type Piece = ([DVec3; 2], bool);

fn pieces(file: &str) -> Vec<Piece> {
    let path = Toolpath::open(file).unwrap();
    let (mut from, scale) = (DVec3::ZERO, path.unit().unwrap().millimetres());
    let ends = path.locations().map(|at| (scale * DVec3::from(at.point), !at.rapid));
    ends.map(|(to, is_cut)| ([std::mem::replace(&mut from, to), to], is_cut)).collect()
}

/// Each of the pieces ends on one of the others of its kind, no earlier than the piece before.
#[track_caller]
fn assert_along(pieces: &[Piece], mut others: &[Piece], tolerance: f64, name: &str) {
    for &([start, end], is_cut) in
        pieces.iter().filter(|([start, end], _)| start.distance(*end) > tolerance)
    {
        let is_on = |&([from, to], kind): &Piece| {
            let along = ((end - from).dot(to - from) / from.distance_squared(to).max(1e-18))
                .clamp(0.0, 1.0);
            kind == is_cut && from.lerp(to, along).distance(end) <= tolerance
        };
        let ahead = others.iter().position(is_on);
        others = &others
            [ahead.unwrap_or_else(|| panic!("{name}: nothing goes from {start} to {end}"))..];
    }
}

fn cuts(pieces: &[Piece]) -> Vec<Piece> {
    pieces.iter().copied().filter(|(_, is_cut)| *is_cut).collect()
}

/// With tools that have no size.
fn interpreted(scratch: &Scratch, file: &str) -> Vec<Piece> {
    scratch.write(
        "tools.tbl",
        (1..=10).map(|tool| format!("T{tool} P{tool} D0\n")).collect::<String>(),
    );
    let mut command =
        std::process::Command::new(std::env::var_os("CARDLOFT_RS274").unwrap_or("rs274".into()));
    command
        .args(["-g", "-t", "tools.tbl", file])
        .current_dir(scratch.path(""))
        .env("HOME", scratch.path(""));
    let output = command.output().expect("rs274, from Debian's linuxcnc-uspace, is installed");
    assert!(output.status.success(), "{file}: {}", String::from_utf8_lossy(&output.stderr));
    strokes(&String::from_utf8_lossy(&output.stdout))
        .into_iter()
        .map(|it| (it.ends, it.cut.is_some()))
        .collect()
}

#[test]
#[ignore = "reads the samples and runs rs274"]
fn linuxcncs_lathe_programs_move_as_its_interpreter_moves_them_before_and_after_posting() {
    for name in ["lathe_pawn.ngc", "lathe-g76.ngc", "lathe_g70_71_demo.ngc"] {
        let (scratch, file) = (Scratch::new(), sample(&format!("machines/{name}")));
        let (ours, theirs) = (pieces(&file), interpreted(&scratch, &file));
        assert_along(&ours, &theirs, 0.012, name);
        // Before a compensated G70, the interpreter makes a rapid to the contour's end that its manual does not speak of.
        let theirs = if name.contains("g70") { cuts(&theirs) } else { theirs };
        assert_along(&theirs, &ours, 0.012, name);
        if !name.contains("g76") {
            scratch.ok(&["cut", &file, "-o", "posted.ngc"]);
            assert_along(&cuts(&theirs), &interpreted(&scratch, "posted.ngc"), 0.02, name);
        }
    }
}

#[test]
#[ignore = "reads the samples"]
fn programs_agree_with_the_cl_files_that_they_were_posted_from() {
    let file = |name: &str| sample(&format!("machines/{name}"));
    let (scratch, source) = (Scratch::new(), file("lathe_TURNING_PATH1_TRANSV.aptsource"));
    scratch.ok(&["cut", &source, "-o", "posted.nc", "--post", "fanuc"]);
    for program in
        [file("lathe_TURNING_PATH1_TRANSV.NC"), scratch.path("posted.nc").display().to_string()]
    {
        assert_along(&cuts(&pieces(&program)), &pieces(&source), 0.006, &program);
        assert_along(&pieces(&source)[1..], &pieces(&program), 0.006, &program);
    }
    // The CL file has more set-ups than the first, and its holes start nearer to the work.
    for name in ["klartext_basemach", "klartext_wall-holes"] {
        let milled = |name: String| {
            let mut all = cuts(&pieces(&file(&name)));
            all.retain(|([from, to], _)| from.truncate() != to.truncate());
            all
        };
        let (program, source) = (milled(format!("{name}_11.h")), milled(format!("{name}.apt")));
        assert_along(&program, &source, 0.007, name);
        let last = program[program.len() - 1].0[1];
        let count = source.iter().rposition(|([_, end], _)| end.distance(last) < 0.002).unwrap();
        assert_along(&source[..=count], &program, 0.007, name);
    }
    scratch.ok(&["cut", &file("klartext_basemach_11.h"), "-o", "posted.nc", "--post", "fanuc"]);
    // This one drills from a height that it gave before changing the tool.
    let refused = scratch.run(&["cut", &file("klartext_wall-holes_11.h"), "-o", "posted.nc"]);
    assert!(refused.status == 1 && refused.stderr.contains("--allow position-assumed"));
}

#[test]
fn a_fanuc_cycle_turns_a_step_of_its_volume() {
    let (scratch, file) = (Scratch::new(), own("tests/fixtures/toolpath/r01_lathe.nc"));
    let report = scratch.json(&[
        "simulate",
        &file,
        "--bar",
        "50,-60,0",
        "--machine",
        "lathe",
        "--json",
        "-o",
        "left.stl",
    ]);
    let step = PI * (625.0 - 441.0) * 30.0;
    assert!((report["removed_volume"].as_f64().unwrap() / step - 1.0).abs() < 1e-3, "{report}");
    assert!(
        report["rapids_in_stock"].as_array().unwrap().is_empty()
            && report["collisions"].as_array().unwrap().is_empty()
    );
    scratch.write("deeper.nc", std::fs::read_to_string(&file).unwrap().replace("X42.", "X41."));
    let report = scratch.json(&[
        "simulate",
        "deeper.nc",
        "--bar",
        "50,-60,0",
        "--part",
        "left.stl",
        "--json",
    ]);
    assert!(
        report["gouges"][0]["line"] == 9
            && (report["gouges"][0]["depth"].as_f64().unwrap() - 0.5).abs() < 0.01,
        "{report}"
    );
    scratch.ok(&["cut", &file, "-o", "step.cl"]);
    scratch.ok(&["cut", "step.cl", "-o", "step.nc", "--post", "fanuc"]);
    assert!(
        scratch.read("step.nc").contains("G96 S180 M3") && scratch.read("step.nc").contains("X42.")
    );
    assert!(scratch.ok(&["check", &own("assets/shaft.nc")]).stderr.contains("Fanuc or Haas lathe"));
}

#[test]
fn klartext_cuts_its_own_blank() {
    let (scratch, file) = (Scratch::new(), own("tests/fixtures/formats/r07_klartext.h"));
    let report = scratch.json(&["simulate", &file, "--cutter", "10", "--json"]);
    assert!((report["removed_volume"].as_f64().unwrap() / 500.0 - 1.0).abs() < 0.01, "{report}");
    scratch.ok(&["cut", &file, "-o", "plate.nc"]);
    assert!(scratch.read("plate.nc").contains("G1 Z-2 F200\nX50\n"));
}

#[test]
fn the_library_gives_a_lathe_its_inserts() {
    let mut project = Project::default();
    let node = project.add_file(own("tests/fixtures/toolpath/r01_lathe.nc")).unwrap();
    project.set_round_stock(node, [[0.0, 0.0, -60.0], [0.0; 3]], 50.0).unwrap();
    let sharp = project.simulate(node).unwrap().removed_volume;
    let mut tool = TurningTool::default();
    (tool.shape, tool.nose_radius, tool.orientation) = (Some(InsertShape::D), Some(1.0), Some(3));
    project.set_insert(node, 1, tool).unwrap();
    let fillet = (1.0 - PI / 4.0) * 2.0 * PI * 21.223;
    assert!((sharp - project.simulate(node).unwrap().removed_volume - fillet).abs() < 0.5);
    assert!(Toolpath::open(own("assets/shaft.nc")).unwrap().is_turning());
}

#[test]
fn a_tilted_klartext_plane_is_shown_and_is_not_posted() {
    let scratch = Scratch::new();
    let blocks = "BEGIN PGM T MM|TOOL CALL 1 Z S1000|L Z+100 R0 FMAX M3|PLANE SPATIAL SPA+30 SPB+0 SPC+0 TURN FMAX|\
                  L X+10 Y+10 Z+5 FMAX|L Z-2 F100|END PGM T MM|";
    scratch.write("tilted.h", blocks.replace('|', "\n"));
    let table = scratch.ok(&["cut", "tilted.h", "-o", "-", "--to", "csv"]).stdout;
    assert!(table.contains(",0,-0.5,0.866"), "{table}");
    let refused = scratch.run(&["cut", "tilted.h", "-o", "a.nc", "--machine", "trunnion-ac"]);
    assert!(refused.status == 1 && refused.stderr.contains("tilted.h:4"), "{}", refused.stderr);
}
