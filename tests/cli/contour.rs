//! `stitch` and `slice`.

use serde_json::{Value, json};

use crate::common::{Scratch, own, sample};

const POST: &str = "structure,x,y,z
post,0,0,0\npost,2,0,0\npost,2,2,0\npost,0,2,0\npost,0,0,3\npost,2,0,3\npost,2,2,3\npost,0,2,3
pin,5,0,0\npin,6,0,0\npin,5,1,0\npin,5,0,3\npin,6,0,3\npin,5,1,3\n";

/// What another reader finds in the first part of a written mesh.
fn written(scratch: &Scratch, name: &str) -> Value {
    scratch.json(&["info", name, "--json"])["parts"][0].take()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, fraction: f64) {
    assert!(
        (value.as_f64().unwrap() / expected - 1.0).abs() <= fraction,
        "{value} is not {expected}"
    );
}

#[test]
fn each_structure_is_one_group_and_one_can_be_chosen() {
    let scratch = Scratch::new();
    scratch.write("post.csv", POST);
    let first = scratch.json(&["info", "post.csv", "--json"])["structures"][0].take();
    assert_eq!(
        json!([first["name"], first["levels"], first["loops"], first["nodes"]]),
        json!(["post", 2, 2, 8])
    );
    let totals = scratch.ok(&["stitch", "post.csv", "--caps", "flat", "-o", "all.obj"]).stdout;
    assert!(totals.starts_with("post: 8 nodes, 12 panels, area 32, volume 12\n"), "{totals}");
    let text = scratch.read("all.obj");
    assert_eq!(
        text.lines().filter(|line| line.starts_with("o ")).collect::<Vec<_>>(),
        ["o post", "o pin"]
    );
    scratch.ok(&[
        "stitch",
        "post.csv",
        "--structure",
        "PIN",
        "--caps",
        "flat",
        "--scale",
        "2",
        "-o",
        "pin.stl",
    ]);
    assert_near(&written(&scratch, "pin.stl")["volume"], 12.0, 1e-9);
}

#[test]
fn a_failure_says_why_and_leaves_the_old_file() {
    let scratch = Scratch::new();
    scratch.write("post.csv", POST);
    scratch.write("bad.csv", POST.replace("post,2,2,3", "post,2,z,3"));
    scratch.write("out.obj", "old");
    for (arguments, status, words) in [
        (&["post.csv", "--structure", "pole"][..], 1, "\"post\", \"pin\""),
        (&["bad.csv"], 1, "bad.csv:8:8"),
        (&["post.csv", "--levels", "5,9"], 1, "leave none to use"),
        (&["post.csv", "--method", "best"], 2, "shortest-diagonal"),
        (&["post.csv", "--byu-1978"], 2, ".byu"),
    ] {
        let outcome = scratch.run(&[&["stitch", "-o", "out.obj"], arguments].concat());
        assert!(outcome.status == status && outcome.stderr.contains(words), "{outcome:?}");
        assert_eq!(scratch.read("out.obj"), "old");
    }
}

#[test]
fn movie_byu_comes_in_both_forms_with_its_heights() {
    let scratch = Scratch::new();
    scratch.write("post.csv", POST);
    let common = ["stitch", "post.csv", "--structure", "post", "--caps", "none", "--warp", "45"];
    scratch.ok(&[&common[..], &["-o", "new.byu"]].concat());
    assert!(scratch.read("new.byu").starts_with(" 1 8 4 16\n"));
    scratch
        .ok(&[&common[..], &["-o", "old.byu", "--byu-1978", "--special-function", "z.txt"]]
            .concat());
    assert!(scratch.read("old.byu").starts_with("   1   8   4\n"));
    let heights: Vec<f64> =
        scratch.read("z.txt").split_whitespace().map(|z| z.parse().unwrap()).collect();
    assert_eq!(heights, [0.0, 0.0, 0.0, 0.0, 3.0, 3.0, 3.0, 3.0]);
}

#[test]
fn the_coral_is_the_same_from_a_project_and_survives_being_sliced() {
    let (scratch, coral) = (Scratch::new(), own("assets/stack.csv"));
    scratch.ok(&["stitch", &coral, "-o", "coral.obj"]);
    scratch.ok(&["convert", &coral, "coral.ron"]);
    scratch.ok(&["stitch", "coral.ron", "-o", "same.obj"]);
    assert_eq!(scratch.read("coral.obj"), scratch.read("same.obj"));
    scratch.ok(&["slice", "coral.obj", "--step", "0.7", "-o", "cut.csv"]);
    scratch.ok(&["stitch", "cut.csv", "-o", "again.obj"]);
    let [before, after] = ["coral.obj", "again.obj"].map(|name| written(&scratch, name));
    for mesh in [&before, &after] {
        assert_eq!(json!([mesh["closed"], mesh["shells"], mesh["genus"]]), json!([true, 1, 1]));
    }
    assert_near(&after["volume"], before["volume"].as_f64().unwrap(), 0.01);
    assert!(
        scratch
            .run(&["slice", "coral.obj", "--step", "1e-9", "-o", "cut.csv"])
            .stderr
            .contains("limit")
    );
}

fn fixture(name: &str) -> String {
    own(&format!("tests/fixtures/contour/{name}"))
}

/// The structures' totals, the bounds of the first, and all that was said.
fn stitched(name: &str, flags: &[&str]) -> (Value, Value, String) {
    let (scratch, file) = (Scratch::new(), fixture(name));
    let outcome = scratch.ok(&[&["stitch", &file, "-o", "out.obj", "--json"], flags].concat());
    let mut totals: Value = serde_json::from_str(&outcome.stdout).unwrap();
    (totals["structures"].take(), written(&scratch, "out.obj")["bounds"].take(), outcome.stderr)
}

#[test]
fn names_are_read_in_the_character_set_that_the_file_declares() {
    for (file, name) in [
        ("d_cs_korean.dcm", "간"),
        ("d_cs_cyr.dcm", "Печень"),
        ("d_cs_arabic.dcm", "كبد"),
        ("x_cp1251.dxf", "Руда"),
    ] {
        let (structures, _, said) = stitched(file, &[]);
        assert!(structures[0]["name"] == name && !said.contains("warning"), "{structures} {said}");
    }
}

#[test]
fn structure_sets_are_read_as_planning_systems_write_them() {
    assert_eq!(stitched("d_interpolated.dcm", &[]).0[0]["shells"], 1);
    let (structures, _, said) = stitched("d_points_mixed.dcm", &[]);
    assert!(structures[0]["shells"] == 1 && said.contains("2 contours that only mark points"));
    let bounds = stitched("d_single_slice.dcm", &["--structure", "dot"]).1;
    assert_eq!(json!([bounds[0][2], bounds[1][2]]), json!([9.0, 11.0]));

    let (structures, _, said) = stitched("d_one_bad_contour.dcm", &["--structure", "good"]);
    assert!(structures[0]["closed"] == true && said.contains("bad: 1 of its contours"));
    assert_eq!(
        Scratch::new().run(&["stitch", &fixture("d_one_bad_contour.dcm"), "-o", "all.obj"]).status,
        1
    );
}

#[test]
fn traces_times_and_layers_make_the_solids_that_were_meant() {
    let volumes = |name| {
        let all = stitched(name, &["--caps", "flat"]).0;
        all.as_array()
            .unwrap()
            .iter()
            .map(|one| one["volume"].as_f64().unwrap().round())
            .collect::<Vec<_>>()
    };
    assert_eq!(volumes("j_overlap.jser"), [640.0]);
    assert_eq!(volumes("j_object_alignment.jser"), [400.0]);
    assert_eq!(volumes("i_times.mod"), [400.0, 576.0]);
    assert_eq!(volumes("x_two_lenses.dxf"), [169_706.0; 2]);
    for name in ["x_one_layer_sections.dxf", "x_layer_per_section.dxf"] {
        assert_eq!(volumes(name), [169_706.0]);
    }
    assert_near(&json!(volumes("m_datamine.csv")[0]), 169_706.0, 1e-4);
}

#[test]
fn maps_come_out_in_metres_and_the_right_way_up() {
    let bounds = |name| stitched(name, &["--caps", "flat"]).1;
    let wide = bounds("g_wide_lowland.geojson");
    assert_near(&wide[1][0], 41_200.0, 0.01);
    assert_near(&wide[1][1], 66_760.0, 0.01);
    assert_eq!(bounds("g_depth.geojson")[0][2], -10.0);
    assert_eq!(bounds("g_wrong_field.geojson")[1][2], 120.0);
    for name in ["g_feet.geojson", "s_vertical_feet.shp"] {
        assert_near(&bounds(name)[0][2], 30.48, 1e-5);
    }
    for name in ["s_many_fields.shp", "s_edited.shp"] {
        let map = Scratch::new().json(&["info", &fixture(name), "--json"])["structures"][0].take();
        assert_eq!(json!([map["levels"], map["loops"]]), json!([3, 3]));
    }
}

#[test]
fn a_guess_that_shapes_the_surface_is_said() {
    for (file, status, words) in [
        ("d_two_lesions.dcm", 0, "--bridge"),
        ("x_fit_spline.dxf", 0, "a straight edge closes each"),
        ("g_wrong_field.geojson", 0, "`hoogte`, and not from `level`"),
        ("g_depth.geojson", 0, "measured downward"),
        ("fan_sections.csv", 0, "turn through 40°"),
        ("snapped_2.csv", 0, "off their planes"),
    ] {
        let outcome = Scratch::new().run(&["stitch", &fixture(file), "-o", "out.obj"]);
        assert!(outcome.status == status && outcome.stderr.contains(words), "{file}: {outcome:?}");
    }
}

#[test]
fn map_coordinates_are_not_rounded_away_unasked() {
    let (scratch, file) = (Scratch::new(), fixture("utm.csv"));
    let refused = scratch.run(&["stitch", &file, "-o", "out.stl"]);
    assert!(
        refused.status == 1
            && refused.stderr.contains("32-bit")
            && !scratch.path("out.stl").exists()
    );
    scratch.ok(&["stitch", &file, "-o", "out.stl", "--allow", "rounded"]);
    let shifted = scratch.ok(&["stitch", &file, "--unit", "m", "-o", "out.glb"]).stderr;
    assert!(
        shifted.contains("measured from [500000, 7000000, 0]") && !shifted.contains("warning"),
        "{shifted}"
    );
}

#[test]
fn slices_keep_the_unit_of_their_solid() {
    let scratch = Scratch::new();
    scratch.ok(&["slice", &fixture("d_interpolated.dcm"), "--step", "1", "-o", "cut.csv"]);
    assert!(scratch.read("cut.csv").starts_with("x,y,z,loop,structure,unit\n"));
    assert_eq!(scratch.json(&["info", "cut.csv", "--json"])["unit"], "mm");
}

#[test]
#[ignore = "reads the samples"]
fn the_heart_is_closed_and_says_nothing_of_the_patient() {
    let (scratch, file) = (Scratch::new(), sample("contours/dicompyler_breast.dcm"));
    scratch.ok(&["stitch", &file, "--structure", "Heart", "--caps", "flat", "-o", "heart.obj"]);
    assert_near(&written(&scratch, "heart.obj")["volume"], 434_092.18, 0.02);
    scratch.ok(&["convert", &file, "case.ron"]);
    // The sample's patient is "boost^breast", and every identifier of its study is a long dotted number.
    assert!(
        !["boost", "2.16.840", "1.2.840"]
            .iter()
            .any(|word| scratch.read("case.ron").contains(word))
    );
    assert_eq!(
        scratch.run(&["stitch", &file, "--structure", "Areola", "-o", "none.obj"]).status,
        1
    );
}

#[test]
fn parallel_veins_stay_whole_and_smooth_flags_take_effect() {
    for flags in [&["--caps", "flat"][..], &["--caps", "flat", "--smooth"]] {
        let [one, two] =
            ["vein.csv", "two_veins.csv"].map(|file| stitched(file, flags).0[0].take());
        let ratio = two["volume"].as_f64().unwrap() / one["volume"].as_f64().unwrap();
        assert!(two["shells"] == 2 && (ratio - 2.0).abs() < 1e-9, "{two}");
    }
    let panels = |flags: &[&str]| stitched("vein.csv", flags).0[0]["panels"].as_u64().unwrap();
    assert!(panels(&["--smooth", "--thin", "0.5"]) < panels(&["--smooth"]) / 2);
    assert!(stitched("vein.csv", &["--smooth", "--warp", "45"]).2.contains("only triangles"));
}
