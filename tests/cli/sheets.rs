//! Drawings for a shop: true curves, the edges of meshes, sections, dimensions and assemblies.

use std::process::Command;

use serde_json::Value;

use crate::common::{Scratch, own};
use crate::draw::{drawn, length, segments};

fn fixture(name: &str) -> String {
    own(&format!("tests/fixtures/{name}"))
}

/// The words on a sheet.
fn lettering(scratch: &Scratch, file: &str, flags: &[&str]) -> Vec<String> {
    scratch.ok(&[&["draw", file, "-o", "out.svg", "--sheet"], flags].concat());
    let words = |line: &str| Some(line.strip_suffix("</text>")?.rsplit('>').next()?.to_owned());
    scratch.read("out.svg").lines().filter_map(words).collect()
}

#[track_caller]
fn assert_has(words: &[String], wanted: &[&str]) {
    assert!(wanted.iter().all(|word| words.iter().any(|found| found == word)), "{words:?}");
}

#[test]
fn the_plates_hole_is_one_circle_with_a_centre_mark_from_the_deck_and_from_its_mesh() {
    let scratch = Scratch::new();
    scratch.ok(&["convert", &fixture("draw/plate.cg"), "plate.stl"]);
    for file in [&fixture("draw/plate.cg"), "plate.stl"] {
        scratch.ok(&["draw", file, "-o", "out.dxf", "--view", "top"]);
        let dxf = scratch.read("out.dxf");
        assert_eq!(dxf.matches("\nCIRCLE\n").count(), 1);
        assert!(dxf.contains("AcDbCircle\n 10\n50.0\n 20\n50.0\n 30\n0\n 40\n3.0\n"), "{file}");
        assert_eq!(dxf.matches("  8\nCENTRES\n").count(), 2);
        scratch.ok(&[
            "draw",
            file,
            "-o",
            "out.svg",
            "--view",
            "top",
            "--true-scale",
            "1:1",
            "--no-centre-marks",
        ]);
        let svg = scratch.read("out.svg");
        assert!(svg.contains(r#"<circle cx="60" cy="260.25" r="3"/>"#) && !svg.contains("centres"));
    }
}

#[test]
#[ignore = "needs python3-ezdxf and poppler-utils"]
fn other_readers_find_the_circle_and_the_title() {
    let scratch = Scratch::new();
    let output = |program: &str, arguments: &[&str]| {
        let output =
            Command::new(program).args(arguments).current_dir(scratch.path("")).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    scratch.ok(&["draw", &fixture("draw/plate.cg"), "-o", "out.dxf", "--sheet"]);
    let script = "import ezdxf; d = ezdxf.readfile('out.dxf'); \
        print(len(d.audit().errors), [c.dxf.radius for c in d.modelspace().query('CIRCLE[layer==\"VISIBLE\"]')])";
    assert_eq!(output("/usr/bin/python3", &["-c", script]), "0 [3.0]\n");
    scratch.ok(&[
        "draw",
        &fixture("draw/bush.cg"),
        "-o",
        "out.pdf",
        "--sheet",
        "--title",
        "Втулка Ø12±0.1",
    ]);
    assert!(output("pdftotext", &["out.pdf", "-"]).contains("Втулка Ø12±0.1"));
    assert!(output("pdffonts", &["out.pdf"]).contains("yes yes yes"));
}

#[test]
fn a_title_is_lettered_or_its_loss_is_said() {
    let (scratch, bush) = (Scratch::new(), fixture("draw/bush.cg"));
    let said = |flags: &[&str]| {
        scratch.ok(&[&["draw", &bush, "--pixels", "200", "-o"], flags].concat()).stderr
    };
    for file in ["out.pdf", "out.png"] {
        assert_eq!(said(&[file, "--sheet", "--title", "Втулка Ø12±0.1"]), "");
        assert!(said(&[file, "--sheet", "--title", "軸 1"]).contains("cannot letter '軸'"));
    }
    assert!(said(&["out.dxf", "--title", "Bush"]).contains("no place for --title"));
}

#[test]
fn a_ramps_shallow_edges_are_drawn_unless_the_crease_angle_says_otherwise() {
    let (scratch, ramp) = (Scratch::new(), fixture("mesh/ramp.obj"));
    let uprights = |flags: &[&str]| {
        let lines =
            segments(&drawn(&scratch, &ramp, &[&["--view", "top"], flags].concat())["visible"]);
        let mut places: Vec<_> =
            lines.iter().filter(|line| line[0] == line[2]).map(|line| line[0] as i32).collect();
        places.sort_unstable();
        places
    };
    assert_eq!([uprights(&[]), uprights(&["--crease", "20"])], [[0, 20, 40, 60]; 2]);
    assert_eq!(uprights(&["--crease", "30"]), [0, 60]);
}

#[test]
fn tangent_edges_show_a_filleted_pocket_and_leave_the_visible_lines_alone() {
    let (scratch, pocket) = (Scratch::new(), fixture("mesh/filleted_pocket.stl"));
    scratch.ok(&["convert", &pocket, "kept.ron"]);
    let [with, saved] = [&pocket, "kept.ron"].map(|file| drawn(&scratch, file, &["--view", "top"]));
    let without = drawn(&scratch, &pocket, &["--view", "top", "--no-tangent-edges"]);
    assert!(length(&with["tangent"]) > 300.0 && length(&without["tangent"]) == 0.0);
    assert!((length(&with["visible"]) - length(&without["visible"])).abs() < 1e-6);
    assert!((length(&with["tangent"]) - length(&saved["tangent"])).abs() < 1e-6);
}

/// A bar of 40 by 20 by 5 with one round end, and a hole there.
const LINK: &str = "mm   link
    3    1
    1rpp          0.       40.      -10.       10.        0.        5.
    2rcc         40.        0.        0.        0.        0.        5.
    2            10.
    3rcc         40.        0.       -1.        0.        0.        7.
    3             4.
    1 or    1     -3or    2     -3
   -1
    1    1    0
";

#[test]
fn a_deck_has_tangent_edges_and_its_sizes_are_those_of_its_surfaces() {
    let scratch = Scratch::new();
    scratch.write("link.cg", LINK);
    assert!(
        (length(&drawn(&scratch, "link.cg", &["--view", "right"])["tangent"]) - 5.0).abs() < 1e-6
    );
    assert_has(&lettering(&scratch, "link.cg", &[]), &["50", "20", "5", "Ø8", "R10"]);
    let bush = lettering(&scratch, &fixture("draw/bush.cg"), &["--segments", "17"]);
    assert_eq!(bush.iter().filter(|word| *word == "50").count(), 2, "{bush:?}");
}

/// The corners of the box round a list of segments.
fn extent(list: &Value) -> [f64; 4] {
    let ends = segments(list).into_iter().flat_map(|[a, b, c, d]| [(a, b), (c, d)]);
    let all = ends.fold([1e9, 1e9, -1e9, -1e9], |[a, b, c, d]: [f64; 4], (x, y)| {
        [a.min(x), b.min(y), c.max(x), d.max(y)]
    });
    all.map(|value| (value * 1e4).round() / 1e4)
}

#[test]
fn mended_meshes_have_plain_lines_and_solid_sections() {
    let scratch = Scratch::new();
    let block =
        drawn(&scratch, &fixture("mesh/tjoint.obj"), &["--view", "right", "--section", "y=5"]);
    assert_eq!(
        (length(&block["visible"]).round(), extent(&block["hatching"])),
        (30.0, [0.0, 0.0, 10.5, 4.5])
    );
    assert_eq!(segments(&drawn(&scratch, &fixture("mesh/tjoint.obj"), &[])["visible"]).len(), 9);

    let can = drawn(&scratch, &fixture("mesh/two_sided_can.obj"), &["--view", "top"]);
    assert_eq!(segments(&can["visible"]).len(), 24);

    // Every line of hatching runs from one side of the outline to another, and nothing is drawn inside that.
    let peg = drawn(
        &scratch,
        &fixture("mesh/peg_through_plate.stl"),
        &["--view", "right", "--section", "y=10"],
    );
    let (outline, hatching) = (segments(&peg["visible"]), segments(&peg["hatching"]));
    let crossings = |x: f64, y: f64| {
        outline
            .iter()
            .filter(|[a, b, c, d]| (*b < y) != (*d < y) && a + (y - b) / (d - b) * (c - a) > x)
            .count()
    };
    assert_eq!(outline.len(), 12);
    assert!(
        hatching.len() > 20
            && hatching
                .iter()
                .all(|[a, b, c, d]| crossings(a.midpoint(*c), b.midpoint(*d)) % 2 == 1)
    );
}

#[test]
fn a_section_is_one_labelled_view_with_its_cutting_line_on_another() {
    let (scratch, bush) = (Scratch::new(), fixture("draw/bush.cg"));
    for (plane, place) in [("y=0", 0), ("x=3", 1), ("z=20", 2), ("1,1,0,0", 3)] {
        let words = lettering(&scratch, &bush, &["--section", plane]);
        assert_eq!(
            ["SECTION A–A", "A"].map(|word| words.iter().filter(|found| *found == word).count()),
            [1, 2]
        );
        let sheet = drawn(&scratch, &bush, &["--sheet", "--section", plane]);
        let view = &sheet["views"][place];
        let [[left, bottom], [right, top]]: [[f64; 2]; 2] =
            serde_json::from_value(view["bounds"].clone()).unwrap();
        let [a, b, c, d] = extent(&sheet["hatching"]);
        assert!(
            view["name"] == "Section A–A"
                && left - a < 1e-3
                && bottom - b < 1e-3
                && c - right < 1e-3
                && d - top < 1e-3
        );
    }
}

#[test]
fn first_angle_puts_the_top_view_below_and_the_front_view_on_the_left() {
    let scratch = Scratch::new();
    for (flags, sign) in [(&["--sheet"][..], 1.0), (&["--sheet", "--first-angle"][..], -1.0)] {
        let sheet = drawn(&scratch, &fixture("draw/plate.cg"), flags);
        let origin =
            |view: usize, axis: usize| sheet["views"][view]["origin"][axis].as_f64().unwrap();
        assert!(
            sign * (origin(1, 0) - origin(0, 0)) > 0.0
                && sign * (origin(2, 1) - origin(0, 1)) > 0.0
        );
        assert_eq!((origin(2, 0), origin(1, 1)), (origin(0, 0), origin(0, 1)));
    }
}

#[test]
fn dimensions_are_attached_to_corners_centres_and_circles() {
    let scratch = Scratch::new();
    scratch.write("link.cg", LINK);
    let wanted = ["0,10,5:40,0,5:x", "0,10,5:40,0,5", "44,0,5", "0,-10,5:40,0,5:0,10,5"];
    let flags: Vec<_> = wanted.iter().flat_map(|points| ["--dimension", points]).collect();
    assert_has(&lettering(&scratch, "link.cg", &flags), &["40", "41.23106", "Ø8", "28.07°"]);
    let missed =
        scratch.run(&["draw", "link.cg", "-o", "out.svg", "--sheet", "--dimension", "20,0,5"]);
    assert!(missed.status == 1 && missed.stderr.contains("no circle at 20,0,5"), "{missed:?}");
}

#[test]
fn the_exploded_vehicle_has_a_balloon_for_each_row_of_its_list() {
    let scratch = Scratch::new();
    let words =
        lettering(&scratch, &own("assets/vehicle.britl"), &["--explode", "--segments", "12"]);
    let list = words.iter().position(|word| word == "ITEM").unwrap();
    let mut rows =
        words[list..].chunks(3).take_while(|row| row[0] != "UNIT").filter(|row| row[0] != "ITEM");
    assert_eq!(rows.clone().map(|row| row[1].parse::<usize>().unwrap()).sum::<usize>(), 119);
    assert!(rows.clone().any(|row| row[1..] == ["6", "tyre"]));
    assert!(rows.all(|row| words[..list].contains(&row[0]) != row[2].ends_with("(hidden)")));
}
