//! BRL-CAD's databases on the command line.

use serde_json::Value;

use crate::common::{Scratch, own, sample};

fn names(report: &Value) -> Vec<&str> {
    report["regions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|region| region["name"].as_str().unwrap())
        .collect()
}

/// Where a ray down through the rover's hull, beside the hatch, enters and leaves each region.
fn down(scratch: &Scratch, file: &str) -> Vec<[f64; 2]> {
    let report =
        scratch.json(&["shoot", file, "--from", "400,0,1000", "--dir", "0,0,-1", "--json"]);
    report["hits"]
        .as_array()
        .unwrap()
        .iter()
        .map(|hit| ["in", "out"].map(|key| hit[key].as_f64().unwrap().round()))
        .collect()
}

#[test]
fn regions_are_named_by_their_paths_under_the_chosen_top() {
    let (scratch, rover) = (Scratch::new(), own("assets/rover.asc"));
    assert_eq!(scratch.ok(&["check", &rover, "--strict"]).stderr, "");
    let all = scratch.json(&["info", &rover, "--json"]);
    assert_eq!(
        names(&all)[..3],
        ["/rover/axle/wheel/tyre.r", "/rover/axle/wheel/hub.r", "/rover/axle/wheel/tyre.r@2"]
    );
    assert_eq!(
        (&all["regions"][0]["los"], &all["regions"][0]["material"]),
        (&40.into(), &3.into())
    );
    assert_eq!(
        names(&scratch.json(&["info", &rover, "--top", "wheel", "--json"])),
        ["/wheel/tyre.r", "/wheel/hub.r"]
    );
    let refused = scratch.run(&["info", &rover, "--top", "weel"]);
    assert!(
        refused.status == 1 && refused.stderr.contains("its top objects are `rover`"),
        "{refused:?}"
    );
}

#[test]
fn a_database_goes_through_every_form_and_keeps_its_solids() {
    let (scratch, rover) = (Scratch::new(), own("assets/rover.asc"));
    let mut from = rover.as_str();
    for to in ["a.g", "a.ron", "b.g", "a.g.gz", "a.asc", "a.cg"] {
        scratch.ok(&["convert", from, to]);
        assert_eq!(down(&scratch, to), [[500.0, 510.0], [510.0, 540.0], [950.0, 960.0]], "{to}");
        from = to;
    }
    let [first, second] = ["a.g", "b.g"].map(|name| std::fs::read(scratch.path(name)).unwrap());
    assert!(first.starts_with(b"\x76\x01") && first == second);
    scratch.ok(&["convert", "a.g", "body.g", "--region", "body"]);
    assert_eq!(
        names(&scratch.json(&["info", "body.g", "--json"])),
        ["/all/hull.r", "/all/lining.r"]
    );
}

#[test]
fn a_g_file_of_a_deck_is_still_movie_byu_unless_asked() {
    let (scratch, deck) = (Scratch::new(), own("assets/dome.cg"));
    assert!(scratch.ok(&["convert", &deck, "mesh.g"]).stderr.contains("--to brlcad"));
    scratch.ok(&["convert", &deck, "mesh.byu"]);
    assert_eq!(scratch.read("mesh.g"), scratch.read("mesh.byu"));
    scratch.ok(&["convert", &deck, "dome.g", "--to", "brlcad"]);
    assert!(scratch.ok(&["info", "dome.g"]).stdout.contains("BRL-CAD database"));
}

#[test]
fn a_mesh_and_a_stitched_surface_become_bots_of_their_volumes() {
    let scratch = Scratch::new();
    let volume = |file: &str| -> f64 {
        let report = scratch.json(&["measure", file, "--json"]);
        report["regions"]
            .as_array()
            .unwrap()
            .iter()
            .map(|region| region["volume"].as_f64().unwrap())
            .sum()
    };
    // The bracket states no unit, and the stack is in millimetres.
    for (file, factor) in [(own("assets/bracket.faces"), 1000.0), (own("assets/stack.csv"), 1.0)] {
        scratch.ok(&["convert", &file, "bot.asc", "--unit", "cm"]);
        assert!((volume("bot.asc") / volume(&file) / factor - 1.0).abs() < 1e-6, "{file}");
    }
    scratch.ok(&[
        "stitch",
        &own("assets/stack.csv"),
        "-o",
        "bot.g",
        "--to",
        "brlcad",
        "--unit",
        "cm",
    ]);
    assert_eq!(volume("bot.g"), volume("bot.asc"));
    scratch.write("open.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert!(scratch.run(&["convert", "open.obj", "open.asc"]).stderr.contains("open surface"));
    assert!(!scratch.path("open.asc").exists());
}

#[test]
fn a_primitive_that_is_not_read_stops_an_analysis_and_is_kept_by_a_copy() {
    let scratch = Scratch::new();
    scratch.write("a.asc", "title {}\nunits mm\nput hill dsp file hill.dsp w 9\nput land.r comb region yes tree {l hill}\n");
    let refused = scratch.run(&["measure", "a.asc"]);
    assert!(
        refused.status == 1 && refused.stderr.contains("the dsp `hill` is not read"),
        "{refused:?}"
    );
    scratch.ok(&["convert", "a.asc", "b.asc"]);
    assert_eq!(scratch.read("a.asc"), scratch.read("b.asc"));
    assert!(
        scratch
            .run(&["convert", "a.asc", "a.cg"])
            .stderr
            .contains("region /land.r cannot be written on cards")
    );
    assert_eq!(scratch.run(&["convert", "a.asc", "a.g"]).status, 1);
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn every_vehicle_is_faceted_without_an_error() {
    for name in [
        "zoo.g",
        "toyjeep.g",
        "kman.asc",
        "star.g",
        "m35.g",
        "havoc.g.gz",
        "operators.asc",
        "moss.asc",
    ] {
        Scratch::new().ok(&["check", &sample(&format!("brlcad/{name}"))]);
    }
}
