//! Telling formats apart, code pages, and mesh files.

use serde_json::Value;

use crate::common::{Scratch, own, sample};

fn fixture(name: &str) -> String {
    own(&format!("tests/fixtures/{name}"))
}

#[test]
fn a_format_that_is_not_read_is_named_with_what_to_do() {
    for (name, words) in [
        ("named-zones.dat", "OpenShieldHIT geometry is not read"),
        ("named.inp", "FLUKA input is not read"),
        ("r08_sinumerik.mpf", "Sinumerik programs are not read"),
    ] {
        let outcome = Scratch::new().run(&["check", &fixture(&format!("formats/{name}"))]);
        let said = &outcome.stderr;
        assert!(outcome.status == 1 && said.contains(words), "{outcome:?}");
        assert!(said.contains("help: ") && !said.contains("--format"), "{said}");
    }
}

#[test]
fn meshes_have_their_true_volumes_or_a_warning() {
    let scratch = Scratch::new();
    let part = |name: &str| scratch.json(&["info", name, "--json"])["parts"][0].take();
    let volume = |part: &Value| part["volume"].as_f64().unwrap().round();
    scratch.ok(&["convert", &fixture("mesh/ring.ply"), "ring.stl"]);
    scratch.ok(&["convert", "ring.stl", "ring.ply"]);
    let ring = part("ring.ply");
    assert_eq!(ring["bounds"], serde_json::json!([[-26.0, -26.0, -6.0], [26.0, 26.0, 6.0]]));
    assert_eq!(volume(&ring), 13420.0);
    assert_eq!(volume(&part(&fixture("mesh/two_sided_can.obj"))), 6212.0);
    assert_eq!(volume(&part(&fixture("mesh/tjoint.obj"))), 957.0);
    assert!(
        scratch
            .ok(&["info", &fixture("mesh/peg_through_plate.stl")])
            .stderr
            .contains("shells overlap")
    );
}

#[test]
fn a_guessed_code_page_is_said_for_every_kind_of_text() {
    let scratch = Scratch::new();
    for (page, name) in [
        (encoding_rs::WINDOWS_1251, "Печень"),
        (encoding_rs::GBK, "肝脏"),
        (encoding_rs::SHIFT_JIS, "肝臓"),
    ] {
        let rows = ["0,0,0", "2,0,0", "2,2,0", "0,0,1", "2,0,1", "2,2,1"]
            .map(|row| format!("{row},{name}\r\n"));
        scratch.write("a.csv", page.encode(&format!("x,y,z,structure\r\n{}", rows.concat())).0);
        assert_eq!(scratch.json(&["info", "a.csv", "--json"])["structures"][0]["name"], name);
        assert!(scratch.ok(&["info", "a.csv"]).stderr.starts_with("warning"));
    }
    for (file, text) in [
        ("a.nc", "(Черновая обработка)\nG21\nG0 X0 Y0 Z0\nG1 X1 F9\nM2\n"),
        ("a.obj", "o Черновая обработка\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"),
    ] {
        scratch.write(file, encoding_rs::WINDOWS_1251.encode(text).0);
        assert!(scratch.ok(&["check", file]).stderr.contains("taken to be windows-1251"));
    }
}

#[test]
#[ignore = "reads the samples"]
fn a_database_of_version_4_is_named() {
    assert!(Scratch::new().run(&["info", &sample("brlcad/v4.g")]).stderr.contains("BRL-CAD"));
}
