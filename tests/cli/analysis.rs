//! Grids, masses, gaps and open air.

use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::common::{Scratch, sample};

/// A box with walls of 10 and a floor of 2, full of air, whose lid hovers half a unit above it.
const BOX: &str = "\
cm   box
    3    3
    1rpp         0.0     100.0       0.0     100.0       0.0      50.0
    2rpp        10.0      90.0      10.0      90.0       2.0      50.0
    3rpp         0.0     100.0       0.0     100.0      50.5      55.5
    1       1     -2
    2       3
    3       2
   -1
    1  100    0    1  100     crate/box
    2  200    0    7   50     crate/top/lid
    3    0    2    0    0     inside
";

fn with_box() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("box.cg", BOX);
    scratch.write("densities.txt", "# g/cm3\n1\t1.0\twater\n7\t2.0\tbrick\n");
    scratch
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!((found.as_f64().unwrap() / expected - 1.0).abs() < 1e-3, "{found} is not {expected}");
}

#[test]
fn a_grid_has_a_row_for_each_hit_in_the_picture_plane_of_a_drawing() {
    let scratch = with_box();
    scratch.ok(&words("shoot box.cg --az 0 --el 0 --cell 20 -o hits.csv"));
    let table = scratch.read("hits.csv");
    let rows: Vec<&str> = table.lines().collect();
    assert_eq!(rows[0], "h,v,region,ident,air,material,los,in,out,obliquity");
    let middle: Vec<_> = rows.iter().filter(|row| row.starts_with("50,30,")).collect();
    let expected =
        ["1,100,0,1,100,-100.0,-90.0", "3,0,2,0,0,-90.0,-10.0", "1,100,0,1,100,-10.0,0.0"];
    assert_eq!(middle, expected.map(|hit| format!("50,30,{hit},0.0")).iter().collect::<Vec<_>>());

    let lid = scratch
        .ok(&words("shoot box.cg --az 0 --el 90 --cell 50 --assembly top -o - --to csv"))
        .stdout;
    assert_eq!(
        lid.lines().skip(1).filter(|row| row.ends_with(",2,200,0,7,50,-55.5,-50.5,0.0")).count(),
        4
    );
    let hits =
        scratch.json(&words("shoot box.cg --from 50,50,99 --dir 0,0,-1 --material 7 --json"));
    let [hit] = &hits["hits"].as_array().unwrap()[..] else { panic!("{hits}") };
    assert_eq!([&hit["ident"], &hit["material"], &hit["los"]], [200, 7, 50]);
    for (arguments, status) in [
        ("", 2),
        (" --cell 1 -o x.txt", 2),
        (" --cell 1e-4 -o x.csv", 1),
        (" --cell 1 --material 3", 1),
    ] {
        assert_eq!(
            scratch.run(&words(&format!("shoot box.cg{arguments}"))).status,
            status,
            "{arguments}"
        );
    }
}

#[test]
fn a_map_has_a_colour_for_each_thickness_and_the_floor_is_the_thinnest_side() {
    let scratch = with_box();
    let report = scratch.json(&words("shoot box.cg --az 0 --el 90 --cell 1 -o map.png --json"));
    assert_eq!([&report["thickness"]["least"], &report["thickness"]["greatest"]], [7.0, 55.0]);
    let picture = image::open(scratch.path("map.png")).unwrap().into_rgb8();
    let mut counts = std::collections::BTreeMap::<_, f64>::new();
    picture
        .pixels()
        .filter(|pixel| pixel.0 != [255; 3])
        .for_each(|pixel| *counts.entry(pixel.0).or_default() += 1.0);
    let mut counts: Vec<f64> = counts.into_values().collect();
    counts.sort_by(|a, b| b.total_cmp(a));
    assert!((counts[0] / counts[1] - 64.0 / 36.0).abs() < 0.01, "{counts:?}");
    assert_eq!(scratch.json(&words("shoot box.cg --sides --cell 2 --json"))["thinnest"], "bottom");
}

#[test]
fn mass_is_volume_by_density_by_los_and_a_missing_density_is_an_error() {
    let scratch = with_box();
    let report = scratch.json(&words("measure box.cg --densities densities.txt --json"));
    assert_near(&report["regions"][1]["mass"], 50.0);
    assert_eq!(report["regions"][2]["mass"], 0.0);
    assert_near(&report["total"]["mass"], 242.8);
    assert_near(
        &report["total"]["centroid"][2],
        (500.0 * 25.0 - 307.2 * 26.0 + 50.0 * 53.0) / 242.8,
    );
    assert_near(&report["total"]["inertia"][2][2], (550.0 * 20_000.0 - 307.2 * 12_800.0) / 12.0);
    assert_eq!(report["assemblies"][1]["name"], "/crate/top");
    assert!(
        scratch
            .ok(&words("measure box.cg --densities densities.txt"))
            .stdout
            .contains("total mass: 242.80 kg")
    );

    scratch.write("short.txt", "1 1.0 water\n");
    let refused = scratch.run(&words("measure box.cg --densities short.txt --json"));
    assert!(
        refused.status == 1 && refused.stdout.is_empty() && refused.stderr.contains("material 7")
    );
    let allowed =
        scratch.json(&words("measure box.cg --densities short.txt --allow no-density --json"));
    assert!(allowed["total"]["mass"].is_null() && allowed["regions"][1]["mass"].is_null());
    assert_eq!(scratch.run(&words("measure box.cg --mass")).status, 1);
    assert!(scratch.json(&words("measure box.cg --json")).get("total").is_none());
}

#[test]
fn the_gap_under_the_lid_is_listed_and_opens_the_air() {
    let report = with_box().json(&words("overlaps box.cg --gaps 1 --open-air --json"));
    let [gap] = &report["gaps"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(
        (&gap["regions"], &gap["width"], &gap["point"][2]),
        (&json!(["1", "2"]), &json!(0.5), &json!(50.25))
    );
    assert_eq!(report["open_air"][0]["region"], "3");
    assert_eq!(with_box().json(&words("overlaps box.cg --gaps 0.4 --json"))["gaps"], json!([]));
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn a_database_is_weighed_by_its_own_table() {
    let report = Scratch::new().json(&[
        "measure",
        &sample("brlcad/zoo.g"),
        "--mass",
        "--assembly",
        "features",
        "--json",
    ]);
    let mass = |name: &str| {
        let regions = report["regions"].as_array().unwrap();
        &regions.iter().find(|region| region["name"] == format!("/zoo/features/{name}")).unwrap()["mass"]
    };
    assert_near(mass("los50.r"), 0.48 * 2.7 * 0.5);
    assert_near(mass("colour_table.r"), 4.0 / 3.0 * PI * 0.064 * 1.2);
}
