//! `simulate`: small cuts in large stock, work offsets and collisions.

use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::common::{Scratch, own};

const TOOLS: &str = "tool,diameter,flute_length,stickout,holder_diameter\n1,6,8,12,20\n";

/// A jaw from 50 to 60 in y, whose top is at 2.
const JAW: &str =
    "v 0 50 -10\nv 99 50 -10\nv 0 60 -10\nv 99 60 -10\nv 0 50 2\nv 99 50 2\nv 0 60 2\nv 99 60 2
f 1 5 7 3\nf 2 4 8 6\nf 1 2 6 5\nf 3 7 8 4\nf 1 3 4 2\nf 5 6 8 7\n";

fn fixture(name: &str) -> String {
    own(&format!("tests/fixtures/toolpath/{name}"))
}

fn in_sheet(name: &str, more: &[&str]) -> Value {
    let (program, sheet) = (fixture(name), fixture("s01_sheet.stl"));
    let arguments =
        ["simulate", &program, "--stock=0,0,-18,2440,1220,0", "--part", &sheet, "--json"];
    Scratch::new().json(&[&arguments, more].concat())
}

/// The line and the depth of each, to a thousandth.
fn depths(list: &Value) -> Vec<(u64, f64)> {
    let row = |one: &Value| {
        (one["line"].as_u64().unwrap(), (one["depth"].as_f64().unwrap() * 1e3).round() / 1e3)
    };
    list.as_array().unwrap().iter().map(row).collect()
}

fn kinds(report: &Value) -> Vec<&str> {
    report["collisions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| one["kind"].as_str().unwrap())
        .collect()
}

#[track_caller]
fn assert_removed(report: &Value, expected: f64) {
    let found = report["removed_volume"].as_f64().unwrap();
    assert!((found / expected - 1.0).abs() < 0.005, "{found} for {expected}");
}

#[test]
fn every_small_hole_in_a_sheet_is_a_gouge() {
    let report = in_sheet("s01_small_holes.nc", &[]);
    assert_eq!(depths(&report["gouges"]), (7..27).map(|line| (line, 8.0)).collect::<Vec<_>>());
    assert_removed(&report, 20.0 * 18.0 * PI);
    let report = in_sheet("s02_one_hole.nc", &[]);
    assert_eq!(depths(&report["gouges"]), [(6, 8.0)]);
    assert_removed(&report, 18.0 * PI);
}

#[test]
fn the_stock_goes_with_the_work_offset() {
    let report = in_sheet("s03_offset_misses_stock.nc", &[]);
    assert_eq!(depths(&report["gouges"]), [(8, 5.0), (9, 5.0)]);
    assert_eq!(report["rapids_in_stock"], json!([{"line": 8}]));
    let report = in_sheet("s02_one_hole.nc", &["--offset=G54=900,0,-300", "--machine=mill"]);
    assert_eq!(depths(&report["gouges"]), [(6, 8.0)]);
    assert_eq!((kinds(&report), depths(&report["collisions"])), (vec!["travel"], vec![(5, 97.0)]));
}

#[test]
fn a_cut_with_the_spindle_stopped_is_said_once() {
    let program = fixture("s04_spindle_off.nc");
    let report = Scratch::new().json(&["simulate", &program, "--stock=0,0,-18,100,50,0", "--json"]);
    assert_eq!((kinds(&report), depths(&report["collisions"])), (vec!["spindle"], vec![(5, 15.0)]));
    assert_eq!(report["unchecked"], json!(["shank", "holder", "fixture", "travel"]));
}

#[test]
fn the_stock_in_a_comment_serves_unless_another_is_given() {
    let scratch = Scratch::new();
    scratch.write(
        "a.nc",
        "(Stock: 0,0,-10 to 40,20,0)\n(T1 D=6 CR=0)\nG21 T1 M6\nM3\nG0 X-9 Y9 Z-2\nG1 X90 F90\n",
    );
    assert_removed(&scratch.json(&["simulate", "a.nc", "--grid=100", "--json"]), 480.0);
    let given = ["simulate", "a.nc", "--grid=100", "--stock=0,0,-10,20,20,0", "--json"];
    assert_removed(&scratch.json(&given), 240.0);
}

#[test]
fn a_countersink_removes_a_cone() {
    let program = fixture("r03_countersink.nc");
    let arguments = ["simulate", &program, "--stock=-20,-20,-10,20,20,0", "--json"];
    assert_removed(&Scratch::new().json(&arguments), 9.0 * PI);
}

#[test]
fn collisions_are_reported_on_their_lines_until_the_tool_is_long_enough() {
    let scratch = Scratch::new();
    scratch.write(
        "a.nc",
        "G21 T1 M6\nM3 S900\nG0 X20 Y20 Z5\nG1 Z-13 F90\nX40\nG0 Z9\nY55\nG1 Z1.5\n",
    );
    scratch.write("tools.csv", TOOLS);
    scratch.write("jaw.obj", JAW);
    let arguments = [
        "simulate",
        "a.nc",
        "--stock=0,0,-20,99,50,0",
        "--tools=tools.csv",
        "--fixture=jaw.obj",
        "--machine=mill",
        "--grid=100",
    ];
    let report = scratch.json(&[&arguments[..], &["--json"]].concat());
    assert_eq!(kinds(&report), ["holder", "shank", "holder", "fixture"]);
    assert_eq!(depths(&report["collisions"]), [(4, 1.0), (5, 4.0), (5, 1.0), (8, 0.5)]);
    assert_eq!(report["unchecked"], json!([]));
    let said = scratch.ok(&arguments);
    assert!(said.stdout.contains("collisions: 4\n  line 4: holder, by 1\n"), "{}", said.stdout);
    assert!(said.stderr.contains("holder 1 mm into the stock"), "{}", said.stderr);

    scratch.write("tools.csv", TOOLS.replace("8,12", "13,20"));
    assert_eq!(kinds(&scratch.json(&[&arguments[..], &["--json"]].concat())), ["fixture"]);
    let bare = scratch.ok(&[&arguments[..3], &["--grid=100"]].concat()).stdout;
    assert!(bare.contains("holder (no stick-out and holder for T1)"), "{bare}");
}
