//! Rotary and five-axis machines from the command line.

use std::collections::BTreeMap;
use std::process::Command;

use glam::DVec3;

use crate::common::{Scratch, own, sample};

/// The rows of a CSV, each by the names of its columns.
fn rows(csv: &str) -> Vec<BTreeMap<&str, f64>> {
    let names: Vec<_> = csv.lines().next().unwrap().split(',').collect();
    let row = |line: &str| {
        names.iter().copied().zip(line.split(',').map(|it| it.parse().unwrap())).collect()
    };
    csv.lines().skip(1).map(row).collect()
}

/// X, Y, Z, A, B and C at the end of each move that `rs274` makes of a program.
fn interpreted(scratch: &Scratch, text: &str) -> Vec<[f64; 6]> {
    scratch.write("plain.ngc", text);
    scratch.write("tools.tbl", "T1 P1 D0.1 Z0\nT2 P2 D0.1 Z0\n");
    let mut command = Command::new(std::env::var_os("CARDLOFT_RS274").unwrap_or("rs274".into()));
    command.args(["-g", "-t", "tools.tbl", "plain.ngc"]);
    let output = command.current_dir(scratch.path("")).env("HOME", scratch.path("")).output();
    let output = output.expect("rs274, from Debian's linuxcnc-uspace, is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let end = |line: &str| {
        let (call, values) = line.trim_end_matches(')').split_once('(')?;
        let values: Vec<_> = values.split(", ").filter_map(|value| value.parse().ok()).collect();
        match (call.rsplit(' ').next()?, &values[..]) {
            ("STRAIGHT_FEED" | "STRAIGHT_TRAVERSE", &[x, y, z, a, b, c])
            | ("ARC_FEED", &[x, y, _, _, _, z, a, b, c]) => Some([x, y, z, a, b, c]),
            _ => None,
        }
    };
    String::from_utf8_lossy(&output.stdout).lines().filter_map(end).collect()
}

/// Holds the last row of each line against the interpreter's moves, one for one.
fn assert_agrees(scratch: &Scratch, file: &str, text: &str, linear: [&str; 3]) {
    scratch.ok(&["cut", file, "-o", "path.csv", "--allow", "motion-dropped"]);
    let csv = scratch.read("path.csv");
    let rows = rows(&csv);
    let names = [linear, ["a", "b", "c"]].concat();
    let ends = rows.chunk_by(|a, b| a["line"] == b["line"]).map(|same| &same[same.len() - 1]);
    let values =
        |row: &BTreeMap<&str, f64>| std::array::from_fn(|at| *row.get(names[at]).unwrap_or(&0.0));
    // The interpreter makes a move of a bare G0, so moves that go nowhere are left out of both.
    let [ours, theirs] = [ends.map(values).collect(), interpreted(scratch, text)].map(|ends| {
        let mut ends: Vec<[f64; 6]> = [vec![[0.0; 6]], ends].concat();
        ends.dedup_by(|a, b| (0..6).all(|at| (a[at] - b[at]).abs() < 6e-5));
        ends
    });
    assert_eq!(ours.len(), theirs.len(), "{file}");
    for (ours, theirs) in ours.into_iter().zip(theirs) {
        assert!(
            (0..6).all(|at| (ours[at] - theirs[at]).abs() < 6e-5),
            "{file}: {ours:?} {theirs:?}"
        );
    }
}

const AXES: [&str; 3] = ["axis_x", "axis_y", "axis_z"];

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn the_rotary_samples_agree_with_rs274() {
    let scratch = Scratch::new();
    for name in [
        "40mm_Cylinder_45deg_raster.gcode",
        "NefertitiRough.nc",
        "TrainDriveShaft_Sectional.nc",
        "boat-xyzac.ngc",
        "impeller-7bl-xyzac.ngc",
    ] {
        let file = sample(&format!("machines/rotary_{name}"));
        let text = std::fs::read_to_string(&file).unwrap();
        // The interpreter by itself has none of these.
        let plain = ["M428", "M429", "G92.4A0S0", "M29"]
            .iter()
            .fold(text.clone(), |text, code| text.replace(code, ""));
        let plain = if plain.trim_end().ends_with('%') {
            plain.replace('%', "")
        } else {
            plain.replacen('%', "", 1)
        };
        assert_agrees(
            &scratch,
            &file,
            &plain,
            if text.contains("M428") { ["x", "y", "z"] } else { AXES },
        );
    }
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn the_impeller_s_cutter_leans_away_from_its_blades() {
    let scratch = Scratch::new();
    let said =
        scratch.ok(&["cut", &sample("machines/rotary_impeller-7bl-xyzac.ngc"), "-o", "path.csv"]);
    assert!(said.stderr.contains("trunnion-ac") && said.stderr.contains("against ISO 841"));
    let csv = scratch.read("path.csv");
    let leans = rows(&csv).into_iter().filter(|row| row["rapid"] == 0.0).map(|row| {
        let outwards = DVec3::new(row["x"], row["y"], 0.0).normalize();
        outwards.dot(DVec3::new(row["i"], row["j"], row["k"]))
    });
    // Along a blade's flank it is almost tangent to the wheel.
    let leans: Vec<_> = leans.collect();
    let mean = leans.iter().sum::<f64>() / leans.len() as f64;
    assert!(mean > 0.3 && leans.iter().all(|&lean| lean > -0.3), "{mean}");
}

#[test]
#[ignore = "needs rs274"]
fn rs274_runs_the_posted_example_as_it_is_read_back() {
    let scratch = Scratch::new();
    scratch.ok(&["cut", &own("assets/knob.apt"), "-o", "knob.ngc", "--machine", "trunnion-ac"]);
    assert_agrees(&scratch, "knob.ngc", &scratch.read("knob.ngc"), AXES);
}

#[test]
fn the_example_is_posted_only_for_a_machine_that_can_tilt() {
    let (scratch, knob) = (Scratch::new(), own("assets/knob.apt"));
    let refused = scratch.run(&["cut", &knob, "-o", "knob.nc"]);
    assert!(refused.status == 1 && refused.stderr.contains("--machine"), "{refused:?}");
    let refused = scratch.run(&["cut", &knob, "-o", "knob.nc", "--machine", "rotary-a"]);
    assert!(refused.status == 1 && refused.stderr.contains("cannot reach"), "{refused:?}");
    scratch.ok(&[
        "cut",
        &knob,
        "-o",
        "knob.nc",
        "--machine",
        "head-bc",
        "--post",
        "fanuc",
        "--tcp",
    ]);
    assert!(scratch.read("knob.nc").contains("G43.4 H2"));
    scratch.ok(&["cut", &knob, "-o", "knob.csv", "--machine", "trunnion-bc"]);
    let csv = scratch.read("knob.csv");
    assert!(csv.starts_with("line,x,y,z,i,j,k,rapid,axis_x,axis_y,axis_z,b,c\n"));
    assert!(rows(&csv).iter().all(|row| (row["b"].to_radians().cos() - row["k"]).abs() < 1e-6));
}

#[test]
fn a_printed_machine_is_read_again_and_its_head_meets_its_table() {
    let scratch = Scratch::new();
    scratch.write("own.ron", scratch.ok(&["cut", "--print-machine", "trunnion-ac"]).stdout);
    scratch
        .write("job.nc", "G21 M3 S900\nG0 X0 Y0 Z20 A0 C0\nG1 Z8 F99\nG0 Z20\nA90\nY-95\nZ-60\n");
    let report = scratch.json(&[
        "simulate",
        "job.nc",
        "--machine",
        "own.ron",
        "--stock=-9,-9,-9,9,9,9",
        "--grid=30",
        "--json",
    ]);
    assert_eq!(report["collisions"][0]["kind"], "machine", "{report}");
    assert_eq!(report["collisions"][0]["line"], 7);
}
