//! Shotlines, measures and overlaps where decks are tangent, aligned, thin or far apart.

use std::collections::HashMap;

use serde_json::Value;

use crate::common::{Scratch, own, sample};

fn fixture(name: &str) -> String {
    own(&format!("tests/fixtures/solid/{name}.cg"))
}

fn thicknesses(file: &str, from: &str, direction: &str) -> Vec<f64> {
    let found = Scratch::new().json(&["shoot", file, "--from", from, "--dir", direction, "--json"]);
    found["hits"].as_array().unwrap().iter().map(|hit| hit["thickness"].as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, fraction: f64) {
    assert!(
        (found.as_f64().unwrap() / expected - 1.0).abs() <= fraction,
        "{found} is not {expected}"
    );
}

#[test]
fn tangent_and_far_rays_have_their_lengths() {
    let cases = [
        (fixture("torus"), "-20,8,0", "1,0,0", Some(320f64.sqrt())),
        (fixture("torus-groove"), "-20,8,0", "1,0,0", None),
        (fixture("torus-spindle"), "0,0,-9", "0,0,1", Some(20f64.sqrt())),
        (own("assets/dome.cg"), "1e10,0,-25", "-1,0,0", Some(60.0)),
    ];
    for (file, from, direction, expected) in cases {
        let found = thicknesses(&file, from, direction);
        assert_eq!(found.len(), usize::from(expected.is_some()), "{file}");
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{file}: {found:?}");
    }
}

#[test]
fn a_ray_tangent_to_the_vehicles_tyres_meets_what_one_beside_it_does() {
    // Each of three wheels has a mudguard and a tyre on both sides of its rim. Any higher, the ray meets the bumper too.
    let vehicle = own("assets/vehicle.britl");
    let [tangent, beside] = ["400,92,70", "400,92,69.9999"].map(|from| {
        thicknesses(&vehicle, from, "-1,0,0")
            .into_iter()
            .filter(|&length| length > 1.0)
            .collect::<Vec<_>>()
    });
    assert!(tangent.len() == 15 && tangent.len() == beside.len(), "{tangent:?} {beside:?}");
    assert!(
        tangent.iter().zip(&beside).all(|(a, b)| (a - b).abs() < 0.01),
        "{tangent:?} {beside:?}"
    );
}

#[test]
fn a_ball_pressed_into_its_socket_along_an_axis_overlaps_it() {
    let found = Scratch::new().json(&["overlaps", &fixture("ball-in-socket"), "--json"]);
    assert_near(&found["overlaps"][0]["depth"], 0.1, 1e-3);
}

#[test]
fn thin_and_far_things_have_their_measures() {
    let measure = |name| {
        Scratch::new().json(&["measure", &fixture(name), "--az", "0", "--el", "0", "--json"])
    };
    assert_near(
        &measure("thin-skin")["regions"][0]["volume"],
        1000.0 - 9.9996 * 9.9996 * 9.9988,
        1e-6,
    );
    assert_near(&measure("long-wire")["regions"][0]["volume"], 0.003 * std::f64::consts::PI, 1e-4);
    assert_near(&measure("far-apart")["presented_area"], 2.0, 1e-6);
}

#[test]
fn a_wall_that_is_left_out_is_named() {
    let scratch = Scratch::new();
    let deck = "in   lid
    2    1
    1rpp         0.0       9.0       0.0       9.0       0.0       9.0
    2rpp         1.0       8.0       1.0       8.0       5.0    8.9999
    1       1     -2
   -1
";
    scratch.write("lid.cg", deck);
    for command in ["check", "measure"] {
        let said = scratch.ok(&[command, "lid.cg"]).stderr;
        assert!(said.contains("region 1 has a wall 0.0001 thick"), "{said}");
    }
}

/// Within each region, once points that are equal in single precision are welded.
fn assert_every_edge_is_on_two_triangles(deck: &str) {
    let scratch = Scratch::new();
    for segments in ["32", "64"] {
        scratch.ok(&["convert", deck, "out.obj", "--segments", segments]);
        let (text, mut points, mut part) = (scratch.read("out.obj"), Vec::new(), "");
        let mut uses = HashMap::<_, usize>::new();
        for (keyword, rest) in text.lines().filter_map(|line| line.split_once(' ')) {
            let words = rest.split(' ');
            match keyword {
                "o" => part = rest,
                "v" => {
                    let mut bits =
                        words.map(|word| (word.parse::<f64>().unwrap() as f32 + 0.0).to_bits());
                    points.push([(); 3].map(|()| bits.next().unwrap()));
                }
                "f" => {
                    let corners: Vec<_> =
                        words.map(|word| points[word.parse::<usize>().unwrap() - 1]).collect();
                    for pair in corners[1..].windows(2) {
                        for (a, b) in
                            [(corners[0], pair[0]), (pair[0], pair[1]), (pair[1], corners[0])]
                        {
                            *uses.entry((part, a.min(b), a.max(b))).or_default() += 1;
                        }
                    }
                }
                _ => {}
            }
        }
        uses.retain(|_, count| *count != 2);
        assert!(uses.is_empty(), "{uses:?}");
        std::fs::remove_file(scratch.path("out.obj")).unwrap();
    }
}

#[test]
fn every_edge_of_the_vehicle_is_on_two_triangles() {
    assert_every_edge_is_on_two_triangles(&own("assets/vehicle.britl"));
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn every_edge_of_the_truck_is_on_two_triangles() {
    assert_every_edge_is_on_two_triangles(&sample("decks/m35.cg"));
}
