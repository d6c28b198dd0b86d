//! The commands on decks.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::common::{Scratch, own, sample};

const BLOCKS: &str = "\
in   blocks
    3    3
    1rpp       0.0       4.0       0.0       4.0       0.0       4.0  block
    2sph       2.0       2.0       2.0       1.0                      ball
    3haf       0.0       0.0       1.0       0.0                      ground
    1       1
    2       2
    3       3
   -1
    1  100    0    1  100     block
    2  200    0    1  100     ball
    3  999    0    1  100     ground
";

fn read_json(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    list(value).iter().map(number).collect()
}

fn blocks() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("blocks.cg", BLOCKS);
    scratch
}

#[test]
fn the_crew_expands_as_the_report_prints_it() {
    let (scratch, crew) = (Scratch::new(), own("tests/fixtures/deck/crew.britl"));
    let expected = read_json(&own("tests/fixtures/deck/crew.expected.json"));
    scratch.ok(&["convert", &crew, "crew.cg4"]);
    for file in [crew.as_str(), "crew.cg4"] {
        let found = scratch.json(&["info", file, "--json"]);
        assert_eq!([list(&found["bodies"]).len(), list(&found["regions"]).len()], [22, 22]);
        for (body, printed) in list(&found["bodies"]).iter().zip(list(&expected["bodies"])) {
            assert!(
                ["name", "type", "comment"].iter().all(|key| body[key] == printed[key]),
                "{body}"
            );
            let (values, printed) = (numbers(&body["values"]), numbers(&printed["values"]));
            assert_eq!(values.len(), printed.len());
            assert!(values.iter().zip(printed).all(|(a, b)| (a - b).abs() < 2e-5), "{body}");
        }
        for (region, printed) in list(&found["regions"]).iter().zip(list(&expected["regions"])) {
            assert!(
                ["name", "ident", "comment"].iter().all(|key| region[key] == printed[key]),
                "{region}"
            );
            let mut terms: Vec<String> =
                list(&printed["bodies"]).iter().map(Value::to_string).collect();
            // The report prints the one positive term last, and BRL-CAD needs it first.
            terms.rotate_right(usize::from(file == "crew.cg4"));
            assert_eq!(region["groups"], serde_json::json!([terms]));
        }
    }
}

#[test]
fn shoot_measure_and_overlaps_answer_in_json() {
    let scratch = blocks();
    let shot =
        scratch.json(&["shoot", "blocks.cg", "--from", "2,2,10", "--dir", "0,0,-5", "--json"]);
    let stretches: Vec<_> = list(&shot["hits"])
        .iter()
        .map(|hit| (hit["region"].as_str().unwrap(), number(&hit["in"]), number(&hit["out"])))
        .collect();
    assert_eq!(stretches, [("1", 6.0, 10.0), ("2", 7.0, 9.0)]);
    assert_eq!(
        [numbers(&shot["hits"][1]["normal_in"]), numbers(&shot["hits"][1]["normal_out"])],
        [[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]]
    );
    assert_eq!(
        (number(&shot["unbounded"][0]["in"]), &shot["unbounded"][0]["out"]),
        (10.0, &Value::Null)
    );

    let measured = scratch.json(&["measure", "blocks.cg", "--az", "45", "--json"]);
    assert_eq!(
        (
            number(&measured["regions"][0]["volume"]).round(),
            number(&measured["regions"][0]["area"])
        ),
        (64.0, 96.0)
    );
    assert_eq!(measured["regions"][2]["volume"], Value::Null);
    assert!((number(&measured["presented_area"]) / (16.0 * 2f64.sqrt()) - 1.0).abs() < 1e-4);

    let found = scratch.json(&["overlaps", "blocks.cg", "--json"]);
    assert_eq!(list(&found["overlaps"]).len(), 1);
    assert!((number(&found["overlaps"][0]["depth"]) - 2.0).abs() < 1e-3);
    assert!(
        scratch
            .ok(&["overlaps", "blocks.cg", "--tolerance", "2.1"])
            .stdout
            .starts_with("No overlaps")
    );
    assert_eq!(scratch.run(&["shoot", "blocks.cg", "--from", "0,0,0", "--dir", "0,0,0"]).status, 2);
}

#[test]
fn a_bad_card_is_named_and_nothing_is_written() {
    let scratch = Scratch::new();
    scratch.write("bad.cg", BLOCKS.replace("2.0       1.0", "2.0       l.0"));
    let outcome = scratch.run(&["convert", "bad.cg", "out.cg4"]);
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.stderr.contains("bad.cg:4:41") && outcome.stderr.contains("Change it to 1.0"),
        "{}",
        outcome.stderr
    );
    assert!(!scratch.path("out.cg4").exists());
}

#[test]
fn a_deck_comes_back_from_a_project_byte_for_byte() {
    let scratch = Scratch::new();
    let text = BLOCKS.replace('\n', "  \r\n").replace("block ", "blöck ");
    scratch.write("blocks.cg", &text);
    scratch.ok(&["convert", "blocks.cg", "blocks.ron"]);
    scratch.ok(&["convert", "blocks.ron", "back.cg"]);
    assert_eq!(scratch.read("back.cg"), text);
}

#[test]
fn one_region_can_be_written_alone() {
    let scratch = blocks();
    scratch.ok(&["convert", "blocks.cg", "ball.cg", "--region", "2"]);
    let found = scratch.json(&["info", "ball.cg", "--json"]);
    assert_eq!(
        (list(&found["bodies"]).len(), &found["bodies"][0]["type"], &found["regions"][0]["ident"]),
        (1, &"SPH".into(), &200.into())
    );
}

#[test]
fn regions_are_chosen_once_each_by_name_in_any_case_or_by_number() {
    let (scratch, vehicle) = (Scratch::new(), own("assets/vehicle.britl"));
    let info = scratch.json(&["info", &vehicle, "--json"]);
    let [first, second] = [0, 1].map(|index| info["regions"][index]["name"].as_str().unwrap());
    let (number, lower) = (info["regions"][1]["number"].to_string(), first.to_lowercase());
    let flags = [first, &number, &lower].map(|name| ["--region", name]).concat();
    scratch.ok(&[&["convert", &vehicle, "two.obj"][..], &flags].concat());
    let mesh = scratch.read("two.obj");
    let names: Vec<_> = mesh.lines().filter_map(|line| line.strip_prefix("o ")).collect();
    assert_eq!(names, [first, second]);
}

#[test]
fn a_region_that_only_rounding_leaves_draws_a_warning() {
    let scratch = Scratch::new();
    let cutter = "rpp       0.0       4.0       0.0       4.0    0.0001       4.0";
    let ball = "sph       2.0       2.0       2.0       1.0                    ";
    scratch.write(
        "film.cg",
        BLOCKS.replace(ball, cutter).replace("1       1\n", "1       1     -2\n"),
    );
    let warnings = scratch.ok(&["check", "film.cg"]).stderr;
    assert!(warnings.contains("region 1 is only a sliver, about 0.0001 thick"), "{warnings}");
}

#[test]
fn the_example_vehicle_is_clean_and_has_no_overlaps() {
    let (scratch, vehicle) = (Scratch::new(), own("assets/vehicle.britl"));
    assert!(!scratch.ok(&["check", &vehicle]).stderr.contains("warning"));
    assert_eq!(scratch.json(&["overlaps", &vehicle, "--json"])["overlaps"], serde_json::json!([]));
    assert!(list(&scratch.json(&["info", &vehicle, "--json"])["bodies"]).len() >= 100);
}

#[test]
fn a_hollow_box_is_written_with_its_positive_term_first_even_from_its_own_dialect() {
    let scratch = Scratch::new();
    scratch.write("minus.cg", BLOCKS.replace("    1       1\n", "    1      -2      1\n"));
    let hollow = own("tests/fixtures/deck/hollow-box.britl");
    for (from, to, group) in [
        (&*hollow, "a.cg", ["2", "-1"]),
        (&hollow, "b.cg4", ["2", "-1"]),
        ("minus.cg", "c.cg", ["1", "-2"]),
    ] {
        scratch.ok(&["convert", from, to]);
        assert_eq!(
            scratch.json(&["info", to, "--json"])["regions"][0]["groups"],
            serde_json::json!([group])
        );
    }
}

#[test]
fn a_transport_decks_void_is_not_solid_and_its_unit_is_the_centimetre() {
    let (scratch, water) = (Scratch::new(), own("tests/fixtures/deck/water-in-void.dat"));
    scratch.ok(&["convert", &water, "out.cg"]);
    assert!(scratch.read("out.cg").starts_with("cm "));
    for deck in [&water, "out.cg"] {
        let area = number(
            &scratch.json(&["measure", deck, "--az", "0", "--el", "0", "--json"])["presented_area"],
        );
        assert!((area - 78.54).abs() < 0.01, "{area}");
    }
    // The ball's outline is a curve of many lines, where a cube's would be four.
    scratch.ok(&["draw", &water, "--az", "0", "--el", "0", "-o", "view.json"]);
    assert!(list(&read_json(scratch.path("view.json").to_str().unwrap())["visible"]).len() > 12);
}

/// Each sample deck with its expected values.
fn samples() -> impl Iterator<Item = (String, Value)> {
    let decks = [
        "all-bodies.cg",
        "gift-sample.cg4",
        "gift-sample-commented.cg4",
        "water-cylinders.cg1",
        "m35.cg",
    ];
    decks.into_iter().map(|deck| {
        let stem = deck.split('.').next().unwrap().trim_end_matches("-commented");
        (
            sample(&format!("decks/{deck}")),
            read_json(&sample(&format!("decks/{stem}.expected.json"))),
        )
    })
}

/// Where the random points found nothing, or everything, their standard error is zero and says nothing.
fn allowed_error(region: &Value, share: f64) -> f64 {
    let [low, high] = [0, 1].map(|corner| region["box"].get(corner).map_or(vec![0.0; 3], numbers));
    let one_point = region["samples"].as_f64().map_or(0.0, |samples| {
        (0..3).map(|axis| high[axis] - low[axis]).product::<f64>().abs() / samples
    });
    share * number(&region["volume"]) + 5.0 * number(&region["sigma"]).max(one_point)
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn samples_have_their_expected_volumes() {
    for (deck, expected) in samples() {
        let measured = Scratch::new().json(&["measure", &deck, "--json"]);
        assert_eq!(list(&measured["regions"]).len(), list(&expected["regions"]).len());
        for (found, region) in list(&measured["regions"]).iter().zip(list(&expected["regions"])) {
            match region["volume"].as_f64() {
                Some(volume) => assert!(
                    (number(&found["volume"]) - volume).abs() <= allowed_error(region, 1e-3),
                    "{deck}: {found} for {region}"
                ),
                None => assert!(found["volume"].is_null()),
            }
        }
    }
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn samples_have_their_expected_shotlines() {
    for (deck, expected) in samples() {
        for line in list(&expected["shotlines"]) {
            let [from, direction] =
                ["origin", "direction"].map(|key| line[key].to_string().replace(['[', ']'], ""));
            let shot = Scratch::new()
                .json(&["shoot", &deck, "--from", &from, "--dir", &direction, "--json"]);
            let matches = |hit: &Value, segment: &Value| {
                hit["region"].as_str().unwrap().parse().ok() == segment["region"].as_u64()
                    && (number(&hit["in"]) - number(&segment["t_in"])).abs() < 1e-5
                    && (number(&hit["out"]) - number(&segment["t_out"])).abs() < 1e-5
            };
            for segment in list(&line["segments"]) {
                assert!(
                    list(&shot["hits"]).iter().any(|hit| matches(hit, segment)),
                    "{deck}: {segment} is not in {shot}"
                );
            }
            // The expected lines were sampled every 0.0002, and may lack what is thinner.
            for hit in list(&shot["hits"]).iter().filter(|hit| number(&hit["thickness"]) > 2e-4) {
                assert!(
                    list(&line["segments"]).iter().any(|segment| matches(hit, segment)),
                    "{deck}: {hit} was not expected"
                );
            }
        }
    }
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn samples_have_their_expected_overlaps() {
    // The bodies of the first sample all lie at the origin, and its overlaps were not listed.
    for (deck, expected) in samples().skip(1) {
        let scratch = Scratch::new();
        let found = scratch.json(&["overlaps", &deck, "--json"]);
        let pairs: BTreeSet<String> = list(&found["overlaps"])
            .iter()
            .map(|overlap| overlap["regions"].to_string().replace('"', ""))
            .collect();
        assert_eq!(pairs.is_empty(), list(&expected["overlaps"]).is_empty(), "{deck}: {found}");
        for overlap in list(&expected["overlaps"]) {
            assert!(
                pairs.contains(&overlap["regions"].to_string()),
                "{deck}: {overlap} was missed"
            );
        }
        // The expected list is only a lower bound, so a ray from each point confirms the rest.
        for overlap in list(&found["overlaps"]) {
            let from = overlap["point"].to_string().replace(['[', ']'], "");
            let shot = scratch.json(&["shoot", &deck, "--from", &from, "--dir", "1,2,3", "--json"]);
            let inside = || {
                list(&shot["hits"])
                    .iter()
                    .chain(list(&shot["unbounded"]))
                    .filter(|hit| hit["in"] == 0.0)
            };
            assert!(
                list(&overlap["regions"])
                    .iter()
                    .all(|name| inside().any(|hit| hit["region"] == *name)),
                "{overlap}"
            );
        }
    }
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn samples_survive_writing_in_either_version_and_a_project() {
    for (deck, _) in samples() {
        let scratch = Scratch::new();
        let original = scratch.json(&["info", &deck, "--json"]);
        scratch.ok(&["convert", &deck, "whole.ron"]);
        for (from, to) in [(deck.as_str(), "a.cg4"), ("a.cg4", "b.cg"), ("whole.ron", "c.cg")] {
            scratch.ok(&["convert", from, to]);
            let read = scratch.json(&["info", to, "--json"]);
            assert_eq!(list(&read["bodies"]).len(), list(&original["bodies"]).len());
            for (after, before) in list(&read["bodies"]).iter().zip(list(&original["bodies"])) {
                // Version 5 has no ellipsoid by foci.
                assert!(
                    after == before || (before["type"] == "ELL" && after["type"] == "ELL1"),
                    "{to}: {after} for {before}"
                );
            }
            assert_eq!(list(&read["regions"]).len(), list(&original["regions"]).len());
            for (after, before) in list(&read["regions"]).iter().zip(list(&original["regions"])) {
                assert!(
                    ["name", "groups", "ident", "air"].iter().all(|key| after[key] == before[key]),
                    "{to}: {after} for {before}"
                );
            }
        }
    }
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn the_trucks_regions_are_closed_meshes_of_the_expected_volume() {
    let (scratch, expected) = (Scratch::new(), read_json(&sample("decks/m35.expected.json")));
    scratch.ok(&["convert", &sample("decks/m35.cg"), "out.obj", "--segments", "64"]);
    let (mut points, mut name) = (Vec::new(), String::new());
    let mut regions = BTreeMap::<String, (f64, BTreeMap<[usize; 2], i32>)>::new();
    for line in scratch.read("out.obj").lines() {
        let words: Vec<&str> = line.split(' ').collect();
        match words[0] {
            "o" => name = words[1].into(),
            "v" => points
                .push(glam::DVec3::from_array([1, 2, 3].map(|axis| words[axis].parse().unwrap()))),
            "f" => {
                let corners: Vec<usize> =
                    words[1..].iter().map(|word| word.parse::<usize>().unwrap() - 1).collect();
                let (volume, sides) = regions.entry(name.clone()).or_default();
                for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                    *volume += points[corners[0]].dot(points[a].cross(points[b])) / 6.0;
                    *sides.entry([a.min(b), a.max(b)]).or_default() += if a < b { 1 } else { -1 };
                }
            }
            _ => {}
        }
    }
    for region in list(&expected["regions"])
        .iter()
        .filter(|region| region["air"] == 0 && !region["volume"].is_null())
    {
        let (volume, sides) = regions.remove(&region["region"].to_string()).unwrap_or_default();
        assert!(sides.values().all(|&balance| balance == 0), "{region} is open");
        assert!(
            (volume - number(&region["volume"])).abs() <= allowed_error(region, 0.02),
            "{volume} for {region}"
        );
    }
    assert!(regions.is_empty());
}
