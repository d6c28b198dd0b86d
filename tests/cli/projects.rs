//! Projects on the command line, and the fixture of each format version.

use crate::common::{Scratch, own};

fn version_1() -> String {
    own("tests/fixtures/projects/version-1.ron")
}

#[test]
fn version_1_opens_whole() {
    let scratch = Scratch::new();
    scratch.ok(&["convert", &version_1(), "again.ron"]);
    let old = std::fs::read_to_string(version_1()).unwrap();
    assert_eq!(scratch.read("again.ron"), old.replacen("version: 1", "version: 2", 1));
}

#[test]
fn version_2_opens_whole_without_the_files_that_it_links_to() {
    let scratch = Scratch::new();
    let old = std::fs::read_to_string(own("tests/fixtures/projects/version-2.ron")).unwrap();
    scratch.write("old.ron", &old);
    scratch.ok(&["convert", "old.ron", "again.ron"]);
    assert_eq!(scratch.read("again.ron"), old);

    // The ball's radius is 2, and its instance is mirrored and twice as long.
    let shot =
        scratch.json(&["shoot", "old.ron", "--from", "-10,0,40", "--dir", "1,0,0", "--json"]);
    for (hit, thickness) in [(0, 4.0), (1, 8.0)] {
        assert!((shot["hits"][hit]["thickness"].as_f64().unwrap() - thickness).abs() < 1e-9);
    }
    // G55 is 120 along from G54.
    let table = scratch.ok(&["cut", "old.ron", "--to", "csv", "-o", "-"]).stdout;
    assert!(table.contains("\n13,128,0,-2,"), "{table}");
}

#[test]
fn every_command_takes_a_project() {
    let (scratch, project) = (Scratch::new(), version_1());
    let commands: [&[&str]; 11] = [
        &["check"],
        &["info", "--json"],
        &["convert", "all.obj"],
        &["draw", "-o", "all.svg"],
        &["shoot", "--from", "0,0,-5", "--dir", "0,0,1"],
        &["measure"],
        &["overlaps"],
        &["cut", "-o", "path.nc", "--node", "pass.cl"],
        &["simulate", "--node", "pass.cl", "--stock", "-12,-12,0,12,12,13", "--grid", "40"],
        &["stitch", "-o", "stack.ply"],
        &["slice", "--step", "3", "-o", "slices.csv"],
    ];
    for command in commands {
        scratch.ok(&[&[command[0], &project], &command[1..]].concat());
    }
}

#[test]
fn each_example_gives_the_same_result_from_its_project() {
    let scratch = Scratch::new();
    for name in ["dome.cg", "profile.apt", "dome.cl", "plate.nc", "stack.csv", "bracket.faces"] {
        let file = own(&format!("assets/{name}"));
        scratch.ok(&["convert", &file, "scene.ron"]);
        assert_eq!(
            scratch.json(&["info", "scene.ron", "--json"])["sources"][0]["info"],
            scratch.json(&["info", &file, "--json"]),
            "{name}"
        );
    }
}

#[test]
fn a_newer_project_is_refused_and_not_overwritten() {
    let scratch = Scratch::new();
    let newer = "CardloftProject(version: 99, holograms: [])\n";
    scratch.write("newer.ron", newer);
    for command in [&["info", "newer.ron"][..], &["convert", &version_1(), "newer.ron"]] {
        let outcome = scratch.run(command);
        assert!(outcome.status == 1 && outcome.stderr.contains("format version 99"), "{outcome:?}");
    }
    assert_eq!(scratch.read("newer.ron"), newer);
}
