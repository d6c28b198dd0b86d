//! `draw`, and `convert` between mesh files.

use serde_json::Value;

use crate::common::{Scratch, own, sample};

fn block() -> String {
    own("tests/fixtures/draw/l-block.faces")
}

pub fn segments(list: &Value) -> Vec<[f64; 4]> {
    serde_json::from_value(list.clone()).unwrap()
}

pub fn length(list: &Value) -> f64 {
    segments(list).iter().map(|[x0, y0, x1, y1]| (x1 - x0).hypot(y1 - y0)).sum()
}

pub fn drawn(scratch: &Scratch, file: &str, flags: &[&str]) -> Value {
    scratch.ok(&[&["draw", file, "-o", "out.json"], flags].concat());
    serde_json::from_str(&scratch.read("out.json")).unwrap()
}

#[test]
fn the_three_views_of_the_l_block_are_those_of_the_report() {
    let scratch = Scratch::new();
    let expected =
        std::fs::read_to_string(own("tests/fixtures/draw/l-block.expected.json")).unwrap();
    for view in serde_json::from_str::<Vec<Value>>(&expected).unwrap() {
        let [object, observer] =
            ["object", "observer"].map(|key| view[key].to_string().replace(['[', ']'], ""));
        let found = segments(
            &drawn(&scratch, &block(), &["--object", &object, "--observer", &observer])["visible"],
        );
        let wanted = segments(&view["visible"]);
        assert_eq!(found.len(), wanted.len());
        for [a, b, c, d] in wanted {
            let matches = |line: &[f64; 4]| {
                [[a, b, c, d], [c, d, a, b]]
                    .iter()
                    .any(|ends| ends.iter().zip(line).all(|(x, y)| (x - y).abs() < 1e-5))
            };
            assert!(found.iter().any(matches), "{a} {b} {c} {d} is missing");
        }
    }
}

#[test]
fn an_offset_moves_the_picture_and_the_frame_crops_it() {
    let scratch = Scratch::new();
    let camera =
        ["--object", "-2.5,-5,-2.5,0,0,0", "--observer", "40,0,40,0,-35,0", "--offset", "0.5,-0.1"];
    let found = segments(&drawn(&scratch, &block(), &camera)["visible"]);
    let ends = || found.iter().flat_map(|&[a, b, c, d]| [(a, b), (c, d)]);
    assert!(
        ends().any(|(x, y)| (x - (1.0 - 0.247154)).abs() < 1e-5 && (y + 0.715907).abs() < 1e-5)
    );
    assert!((ends().map(|end| end.0).fold(0.0, f64::max) - 1.0).abs() < 1e-12);
}

#[test]
fn orthographic_views_are_in_the_models_own_lengths() {
    let scratch = Scratch::new();
    assert_eq!(length(&drawn(&scratch, &block(), &["--az", "-90", "--el", "90"])["visible"]), 52.0);
    let front = drawn(&scratch, &block(), &["--view", "front"]);
    assert_eq!((length(&front["visible"]), length(&front["hidden"])), (30.0, 5.0));
    let wire = drawn(&scratch, &block(), &["--view", "front", "--style", "wire"]);
    assert_eq!((length(&wire["visible"]), length(&wire["hidden"])), (35.0, 0.0));
    let cut = drawn(&scratch, &block(), &["--view", "front", "--section", "x=-8"]);
    assert!((length(&cut["visible"]) - 16.0).abs() < 1e-6 && length(&cut["hatching"]) > 16.0);
}

#[test]
fn a_drawing_with_nothing_in_view_is_written_with_a_warning() {
    let scratch = Scratch::new();
    let warns = |flags: &[&str]| {
        let run = scratch.run(&[&["draw", &block(), "-o", "out.svg"], flags].concat());
        assert_eq!(run.status, 0, "{run:?}");
        run.stderr.contains("no line is in view")
    };
    assert!(warns(&["--section", "x=-100"]) && warns(&["--section", "x=-100", "--sheet"]));
    assert!(warns(&["--observer", "40,0,0,180,0,0"]) && !warns(&["--observer", "40,0,0,0,0,0"]));
}

#[test]
fn every_format_is_written_in_every_style_with_no_display() {
    let scratch = Scratch::new();
    let formats: [(&str, &[u8]); 5] = [
        ("a.svg", b"<?xml"),
        ("a.PDF", b"%PDF"),
        ("a.dxf", b"  0\nSECTION"),
        ("a.png", b"\x89PNG"),
        ("a.json", b"{"),
    ];
    for (name, start) in formats {
        for style in ["wire", "hidden", "dashed", "shaded"] {
            scratch.ok(&[
                "draw",
                &block(),
                "-o",
                name,
                "--style",
                style,
                "--sheet",
                "--pixels",
                "300",
            ]);
            assert!(
                std::fs::read(scratch.path(name)).unwrap().starts_with(start),
                "{name} {style}"
            );
        }
    }
}

#[test]
fn wrong_usage_and_bad_input_leave_the_old_drawing() {
    let scratch = Scratch::new();
    scratch.write("old.svg", "old");
    let wrong: [&[&str]; 7] = [
        &["--observer", "1,2,3"],
        &["--observer", "1,2,3,0,0,0", "--focus", "0"],
        &["--observer", "1,2,3,0,0,0", "--az", "5"],
        &["--focus", "2"],
        &["--az", "nan"],
        &["--view", "sideways"],
        &["--section", "0,0,0,1"],
    ];
    for flags in wrong {
        assert_eq!(
            scratch.run(&[&["draw", &block(), "-o", "old.svg"], flags].concat()).status,
            2,
            "{flags:?}"
        );
    }
    assert_eq!(scratch.run(&["draw", &block(), "-o", "old.bmp"]).status, 2);
    scratch.write("short.faces", &std::fs::read(block()).unwrap()[..400]);
    let short = scratch.run(&["draw", "short.faces", "-o", "old.svg"]);
    assert!(short.status == 1 && short.stderr.contains("short.faces:9"), "{short:?}");
    assert_eq!(scratch.read("old.svg"), "old");
}

#[test]
fn a_projects_views_are_drawn_by_name_and_flown_through() {
    let scratch = Scratch::new();
    scratch.ok(&["convert", &block(), "tour.ron"]);
    assert!(
        scratch
            .run(&["draw", "tour.ron", "-o", "f.png", "--frames", "3"])
            .stderr
            .contains("two or more")
    );
    let views = r#"named: [(name: "Plan", camera: (azimuth: 270, elevation: 90, reach: 20)), (name: "Far", camera: (reach: 40))]"#;
    let project = scratch.read("tour.ron").replace("named: []", views);
    scratch.write("tour.ron", &project);
    assert!(
        (length(&drawn(&scratch, "tour.ron", &["--view", "plan"])["visible"]) - 52.0 / 20.0).abs()
            < 1e-9
    );
    scratch.ok(&["draw", "tour.ron", "-o", "f.json", "--frames", "3"]);
    assert_eq!(scratch.read("f-0001.json"), scratch.read("out.json"));
    assert_ne!(scratch.read("f-0002.json"), scratch.read("f-0003.json"));

    scratch.write("tour.ron", project.replace("reach: 40", "reach: 0"));
    assert!(scratch.run(&["draw", "tour.ron", "-o", "f.png"]).stderr.contains("view \"Far\""));
}

#[test]
fn a_mesh_draws_the_same_from_every_format() {
    let scratch = Scratch::new();
    let expected = length(&drawn(&scratch, &block(), &[])["visible"]);
    for name in ["block.stl", "block.obj", "block.byu"] {
        scratch.ok(&["convert", &block(), name]);
        assert!((length(&drawn(&scratch, name, &[])["visible"]) - expected).abs() < 1e-9, "{name}");
    }
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn real_meshes_are_drawn_without_their_facet_edges() {
    let scratch = Scratch::new();
    for name in ["meshes/motor.g", "meshes/teapot.g"] {
        let edges =
            scratch.json(&["info", &sample(name), "--json"])["edges"].as_u64().unwrap() as usize;
        let visible = segments(&drawn(&scratch, &sample(name), &[])["visible"]).len();
        assert!(100 < visible && visible < edges / 2, "{name}: {visible} of {edges}");
    }
}

#[test]
fn a_tube_on_an_oblique_axis_can_be_seen_through() {
    let scratch = Scratch::new();
    let deck = "mm   tube, and a cube far behind it
    3    2
    1rcc          0.        0.        0.        2.        4.        4.
    1             2.
    2rcc          0.        0.        0.        2.        4.        4.
    2             1.
    3rpp        -4.1      -3.9      -8.1      -7.9      -8.1      -7.9
    1       1     -2
    2       3
   -1
    1    1    0
    2    1    0
";
    scratch.write("tube.cg", deck);
    let [azimuth, elevation] =
        [2f64.atan(), (2.0f64 / 3.0).asin()].map(|angle| angle.to_degrees().to_string());
    let flags = ["--az", &azimuth, "--el", &elevation, "--segments", "64"];
    let cube =
        length(&drawn(&scratch, "tube.cg", &[&flags[..], &["--region", "2"]].concat())["visible"]);
    let both = length(&drawn(&scratch, "tube.cg", &flags)["visible"]);
    let rims = 3.0 * std::f64::consts::TAU;
    assert!(cube > 1.0 && (both - cube - rims).abs() < 0.001 * rims, "{both} and {cube}");
}

#[test]
fn contours_and_cutting_moves_are_drawn() {
    let scratch = Scratch::new();
    scratch.write("path.nc", "G21 G90\nG0 X0 Y0 Z5\nG0 Z0\nG1 X30 F100\nG1 Y40\nG0 X100\nM2\n");
    assert_eq!(length(&drawn(&scratch, "path.nc", &["--view", "top"])["visible"]), 70.0);

    let level =
        |z| [(0, 0), (4, 0), (4, 4), (0, 4)].map(|(x, y)| format!("{x},{y},{z}\n")).concat();
    scratch.write("stack.csv", format!("x,y,z\n{}", [0, 1, 2].map(level).concat()));
    // The middle contour is no edge of the surface, which hides the far half of it.
    let lines = drawn(&scratch, "stack.csv", &["--az", "45", "--el", "30"]);
    let passes = |key: &str, y: f64| {
        segments(&lines[key])
            .iter()
            .any(|&[a, b, c, d]| [(a, b), (c, d)].iter().any(|end| end.0.hypot(end.1 - y) < 1e-6))
    };
    let (far, near) = (0.75f64.sqrt(), 0.75f64.sqrt() - 8f64.sqrt());
    assert!(passes("visible", near) && passes("hidden", far) && !passes("visible", far));
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn the_trucks_sheet_is_at_one_scale_and_spans_its_stated_box() {
    let scratch = Scratch::new();
    let sheet = drawn(&scratch, &sample("decks/m35.cg"), &["--sheet"]);
    let size = |view: usize, axis: usize| {
        let bounds = &sheet["views"][view]["bounds"];
        25.4 * (bounds[1][axis].as_f64().unwrap() - bounds[0][axis].as_f64().unwrap())
    };
    // BRL-CAD's log gives a box, rounded outward, with X from -1828 to 4893 mm.
    assert!((6715.0..=6721.0).contains(&size(0, 0)), "{}", size(0, 0));
    // Its height of 5234 mm is that of a light, and the truck's own is about half.
    assert!((2500.0..2800.0).contains(&size(0, 1)), "{}", size(0, 1));
    assert!(
        [size(0, 0) - size(2, 0), size(0, 1) - size(1, 1), size(1, 0) - size(2, 1)]
            .iter()
            .all(|gap| gap.abs() < 0.1)
    );
}

/// The numbers that a sheet letters, in order: length, height and width.
fn dimensions(file: &str, flags: &[&str]) -> Vec<f64> {
    let (scratch, file) = (Scratch::new(), own(&format!("tests/fixtures/draw/{file}")));
    scratch.ok(&[&["draw", &file, "-o", "out.svg", "--sheet"], flags].concat());
    let number = |line: &str| line.strip_suffix("</text>")?.rsplit('>').next()?.parse().ok();
    scratch.read("out.svg").lines().filter_map(number).collect()
}

#[test]
fn a_sheet_gives_every_overall_dimension_with_all_its_digits() {
    assert_eq!(dimensions("plate.cg", &[]), [1234.5, 10.0, 300.25]);
}

#[test]
fn a_sectioned_sheet_dimensions_the_whole_model() {
    for plane in ["y=0", "x=3", "z=20", "1,1,1,10"] {
        assert_eq!(dimensions("bush.cg", &["--section", plane]), [50.0, 40.0, 50.0], "{plane}");
    }
}
