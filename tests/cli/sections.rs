//! Stacks as their makers meant them: sections, maps, several files, measures, and the files that contours are written as.

use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Scratch, own, sample};

fn fixture(name: &str) -> String {
    own(&format!("tests/fixtures/contour/{name}"))
}

/// The totals of each structure, stitched with flat caps.
fn stitch(scratch: &Scratch, arguments: &[&str]) -> Vec<Value> {
    let all = [&["stitch", "--caps", "flat", "-o", "out.obj", "--json"], arguments].concat();
    scratch.json(&all)["structures"].as_array().unwrap().clone()
}

fn only(file: &str, flags: &[&str]) -> Value {
    let mut all = stitch(&Scratch::new(), &[&[fixture(file).as_str()], flags].concat());
    assert_eq!(all.len(), 1, "{file}");
    all.remove(0)
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, fraction: f64) {
    assert!(
        (value.as_f64().unwrap() / expected - 1.0).abs() <= fraction,
        "{value} is not {expected}"
    );
}

fn heights(totals: &Value) -> [f64; 2] {
    ["min", "max"].map(|end| totals["extent"][end][2].as_f64().unwrap())
}

#[test]
fn in_a_structure_set_an_empty_slice_is_empty() {
    for (file, name, sum) in
        [("d_two_seeds.dcm", "seeds", 64.0), ("d_two_lesions.dcm", "lesions", 1200.0)]
    {
        let parted = only(file, &["--structure", name]);
        assert_eq!(parted["shells"], 2);
        assert_near(&parted["slab_sum"], sum, 1e-9);
        assert_near(&parted["trade"]["slab_sum"], sum / 1000.0, 1e-9);
        assert_eq!(only(file, &["--structure", name, "--bridge"])["shells"], 1);
    }
    assert_eq!(heights(&only("d_single_slice.dcm", &["--structure", "dot"])), [9.0, 11.0]);
    assert_eq!(
        heights(&only("d_single_slice.dcm", &["--structure", "dot", "--spacing", "1"])),
        [9.5, 10.5]
    );
}

#[test]
fn mine_sections_make_one_solid() {
    for (file, levels, volume, fraction) in [
        ("m_surpac.str", 5, 169_706.0, 1e-4),
        ("m_datamine.csv", 5, 169_706.0, 1e-4),
        // Twelve-sided ellipses of area 1800, and ones of 24 sides and area 931.7 swept 40° round a radius of 100.
        ("one_skew_section.csv", 5, 180_000.0, 0.01),
        ("snapped_2.csv", 6, 225_000.0, 0.02),
        ("fan_sections.csv", 5, 65_048.0, 0.01),
    ] {
        let solid = only(file, &["--strict"]);
        assert_eq!(
            json!([solid["levels"], solid["shells"], solid["crossed_panels"]]),
            json!([levels, 1, 0]),
            "{file}"
        );
        assert_near(&solid["volume"], volume, fraction);
    }
}

#[test]
fn mining_headers_name_the_columns() {
    let scratch = Scratch::new();
    let rows = [0, 10].iter().flat_map(|north| {
        [(0, 0), (4, 0), (4, 3), (0, 3)]
            .map(|(east, level)| format!("{east},{north},{level},ore,{north}\n"))
    });
    let rows: String = rows.collect();
    for header in [
        "EAST,NORTH,RL,STRING,JOIN",
        "Easting,Northing,Elevation,Domain,String No",
        "XPT,YPT,ZPT,LODE,PVALUE",
    ] {
        scratch.write("strings.csv", format!("{header}\n{rows}"));
        let ore = &stitch(&scratch, &["strings.csv", "--strict"])[0];
        assert_eq!(ore["name"], "ore");
        assert_near(&ore["volume"], 120.0, 1e-9);
    }
}

#[test]
fn a_hull_is_one_sheet_from_stem_to_stern() {
    let hull = only("h_full.csv", &["--strict"]);
    assert_eq!(
        json!([hull["shells"], hull["closed"], hull["crossed_panels"]]),
        json!([1, false, 0])
    );
    assert_near(&hull["extent"]["size"][0], 100.0, 1e-9);
}

#[test]
fn binary_drawings_blocks_and_fitted_splines_are_read() {
    for (file, area) in
        [("x_binary.dxf", 100.0), ("x_insert.dxf", 100.0), ("x_fit_spline.dxf", 297.7)]
    {
        assert_near(&only(file, &[])["volume"], 8.0 * area, 0.002);
    }
}

#[test]
fn the_heights_of_a_map_can_be_chosen() {
    let range = |file, flags: &[&str]| heights(&only(file, flags));
    assert_eq!(range("g_wrong_field.geojson", &["--height", "hoogte"]), [100.0, 120.0]);
    assert_eq!(
        range("g_wrong_field.geojson", &["--height", "LEVEL", "--height-scale", "2"]),
        [2.0, 6.0]
    );
    let basin = range("g_depth.geojson", &[]);
    assert_eq!(basin, [-10.0, 0.0]);
    assert_eq!(range("g_depth.geojson", &["--height-scale", "-1"]), basin);
    assert_eq!(range("g_depth.geojson", &["--height-scale", "1"]), [-basin[1], -basin[0]]);
    assert_eq!(
        range("g_feet.geojson", &["--height-scale", "0.3048"]),
        range("g_feet.geojson", &[])
    );
    let unknown = Scratch::new().run(&["info", &fixture("s_edited.shp"), "--height", "nope"]);
    assert!(unknown.status == 1 && unknown.stderr.contains("`ELEV`"), "{unknown:?}");
}

#[test]
fn several_files_or_a_folder_make_one_stack() {
    let scratch = Scratch::new();
    let square = |z: i32| format!("x,y,z\n0,0,{z}\n2,0,{z}\n2,2,{z}\n0,2,{z}\n");
    for folder in ["placed", "flat"] {
        std::fs::create_dir(scratch.path(folder)).unwrap();
    }
    for z in [-5, 2, 10] {
        scratch.write(&format!("placed/s_{z}.csv"), square(z));
        scratch.write(&format!("flat/s_{z}.csv"), square(0));
    }
    scratch.write("placed/notes.md", "Logged in March.\n");
    let volume = |arguments: &[&str]| stitch(&scratch, arguments)[0]["volume"].clone();
    assert_near(&volume(&["placed"]), 60.0, 1e-9);
    assert_near(&volume(&["placed/s_10.csv", "placed/s_2.csv"]), 32.0, 1e-9);
    assert_near(&volume(&["flat"]), 60.0, 1e-9);
    assert_near(&volume(&["flat", "--spacing", "3", "--strict"]), 24.0, 1e-9);
    let refused = scratch.run(&["convert", "placed", "placed/s_2.csv"]);
    assert!(refused.status != 0 && refused.stderr.contains("overwrite"), "{refused:?}");

    scratch.ok(&["convert", "placed", "heart.csv"]);
    scratch.ok(&["convert", "placed", "lung.csv"]);
    let names: Vec<_> = stitch(&scratch, &["heart.csv", "lung.csv"])
        .iter()
        .map(|one| one["name"].clone())
        .collect();
    assert_eq!(names, ["heart", "lung"]);
}

#[test]
fn the_table_of_measures_is_in_the_unit_of_the_trade() {
    let scratch = Scratch::new();
    stitch(&scratch, &[&fixture("d_two_lesions.dcm"), "--measures", "measures.csv"]);
    let table = scratch.read("measures.csv");
    let rows: Vec<_> = table.lines().collect();
    assert!(
        rows[0].starts_with("structure,levels,volume (cm3),slab_sum (cm3),area (cm2),size_x (mm),"),
        "{table}"
    );
    assert!(rows[1].starts_with("body,32,620,640,448,100,100,62,"), "{table}");
    assert!(rows[2].starts_with("lesions,6,0.8,1.2,"), "{table}");
}

#[test]
fn written_contours_stitch_as_their_source_did() {
    let scratch = Scratch::new();
    for (file, outputs) in [
        ("d_two_seeds.dcm", &["out.csv", "out.mod"][..]),
        ("d_cs_korean.dcm", &["out.csv", "out.mod", "out.dxf"]),
        ("fan_sections.csv", &["out.csv", "out.mod", "out.dxf"]),
        ("h_full.csv", &["out.csv", "out.dxf"]),
    ] {
        let before = stitch(&scratch, &[&fixture(file)]);
        for output in outputs {
            scratch.ok(&["convert", &fixture(file), output, "--strict"]);
            let after = stitch(&scratch, &[output]);
            assert_eq!(before.len(), after.len());
            for (before, after) in before.iter().zip(&after) {
                assert_eq!(
                    [&before["name"], &before["shells"]],
                    [&after["name"], &after["shells"]],
                    "{file} {output}"
                );
                assert_near(&after["area"], before["area"].as_f64().unwrap(), 1e-5);
            }
        }
    }
    let gaps = scratch.ok(&["convert", &fixture("d_two_seeds.dcm"), "out.dxf"]);
    assert!(gaps.stderr.contains("no empty sections"), "{gaps:?}");
    let rounded = scratch.run(&["convert", &fixture("utm.csv"), "utm.mod"]);
    assert!(rounded.status == 1 && rounded.stderr.contains("32-bit"), "{rounded:?}");
}

#[test]
fn ezdxf_reads_the_drawing() {
    const SCRIPT: &str = "import ezdxf, sys
drawing = ezdxf.readfile(sys.argv[1])
print(len(drawing.audit().errors), drawing.header['$INSUNITS'])
for line in drawing.modelspace().query('POLYLINE[layer==\"seeds\"]'):
    print(line.is_closed, len(line), line[0].dxf.location.z)";
    let scratch = Scratch::new();
    scratch.ok(&["convert", &fixture("d_two_seeds.dcm"), "out.dxf"]);
    let read = Command::new("/usr/bin/python3")
        .args(["-c", SCRIPT])
        .arg(scratch.path("out.dxf"))
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8_lossy(&read.stdout),
        "0 4\nTrue 4 10.0\nTrue 4 50.0\n",
        "{read:?}"
    );
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn real_sections_keep_their_places() {
    let scratch = Scratch::new();
    let phantom = stitch(&scratch, &[&sample("images/aria_phantom.dcm")]);
    let single: Vec<_> = phantom.iter().filter(|one| one["levels"] == 1).collect();
    assert_eq!(single.len(), 5);
    single.iter().for_each(|one| assert_near(&one["extent"]["size"][2], 2.5, 1e-9));

    let wall = &stitch(&scratch, &[&sample("images/mine_sections"), "--structure", "hw"])[0];
    assert_eq!(
        (&wall["levels"], &wall["shells"], heights(wall)),
        (&json!(7), &json!(1), [-10.0, 210.0])
    );
}
