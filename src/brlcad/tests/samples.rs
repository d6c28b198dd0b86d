//! BRL-CAD's own models, against what its own programs made of them.

use std::collections::BTreeMap;

use serde_json::Value;

use super::*;
use crate::brlcad::binary::{self, NameEncoding};
use crate::progress::Progress;
use crate::testing::sample;

const MODELS: [&str; 9] =
    ["zoo", "operators", "boolean-ops", "moss", "kman", "star", "toyjeep", "m35", "havoc"];

fn bytes(name: &str) -> Vec<u8> {
    file::unpacked(&std::fs::read(sample(&format!("brlcad/{name}"))).unwrap(), &mut Vec::new())
        .unwrap()
        .into()
}

pub(super) fn text(name: &str) -> String {
    let (bytes, mut found) = (bytes(name), Vec::new());
    if file::is_binary(&bytes) {
        return text_of(&bytes);
    }
    let text = String::from_utf8(bytes).unwrap();
    let text = file::upgraded(&text, &mut found).unwrap_or(text);
    assert_eq!(found, []);
    text
}

/// Each model's name, what is expected of it, and its usual top.
fn models() -> impl Iterator<Item = (&'static str, Value, Expanded)> {
    MODELS.into_iter().map(|name| {
        let expected: Value =
            serde_json::from_slice(&bytes(&format!("{name}.expected.json"))).unwrap();
        (name, expected, whole(&text(&format!("{name}.asc")), &[]))
    })
}

/// The paths as librt has them, which does not number those that repeat.
fn plain_paths(model: &Expanded) -> Vec<String> {
    model.regions().iter().map(|region| model.path(region.0)).collect()
}

fn list<'a>(value: &'a Value, key: &str) -> &'a [Value] {
    value[key].as_array().unwrap()
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn instances_and_codes_are_librt_s() {
    for (name, expected, model) in models() {
        let found = model.regions().into_iter().map(|(index, _)| {
            let codes = model.database[model.occurrences[index].object].codes();
            (model.path(index), [codes.ident, codes.air, codes.material, codes.los])
        });
        let wanted = list(&expected, "regions").iter().map(|region| {
            (
                region["path"].as_str().unwrap().into(),
                ["ident", "air", "material", "los"].map(|key| region[key].as_i64().unwrap()),
            )
        });
        let mut both: [Vec<(String, [i64; 4])>; 2] = [found.collect(), wanted.collect()];
        both.iter_mut().for_each(|list| list.sort());
        assert_eq!(both[0], both[1], "{name}");
    }
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn rays_are_librt_s() {
    let mut faults = Vec::new();
    for (name, expected, model) in models() {
        let (solids, paths) = (solids(&model), plain_paths(&model));
        for (number, ray) in list(&expected, "rays").iter().enumerate() {
            let [from, direction] = ["origin", "direction"]
                .map(|key| serde_json::from_value(ray[key].clone()).unwrap());
            let found = solids
                .shoot(from, direction)
                .into_iter()
                .map(|hit| (paths[hit.region].as_str(), hit.enter, hit.leave));
            let wanted = list(ray, "hits").iter().map(|hit| {
                (
                    hit["path"].as_str().unwrap(),
                    hit["in"].as_f64().unwrap(),
                    hit["out"].as_f64().unwrap_or(f64::INFINITY),
                )
            });
            let [found, wanted]: [Vec<_>; 2] = [found.collect(), wanted.collect()];
            // The samples' notes say to ignore hits shorter than this, and give long distances to nine figures.
            // The rotations of `operators` have six figures, and librt does not apply their error to radii.
            let figures = if name == "operators" { 1e-6 } else { 1e-8 };
            let is_near = |a: f64, b: f64| a == b || (a - b).abs() <= 0.002 + figures * a;
            for (one, other, side) in [(&found, &wanted, "extra"), (&wanted, &found, "lost")] {
                let is_unmatched = |a: &&(&str, f64, f64)| {
                    !is_near(a.1, a.2)
                        && !other
                            .iter()
                            .any(|b| a.0 == b.0 && is_near(a.1, b.1) && is_near(a.2, b.2))
                };
                faults.extend(
                    one.iter()
                        .filter(is_unmatched)
                        .map(|hit| format!("{name} ray {number}: {side} {hit:?}")),
                );
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn volumes_are_librt_s() {
    let mut faults = Vec::new();
    for (name, expected, model) in models() {
        let paths = plain_paths(&model);
        let measured =
            solids(&model).measure(&Vec::from_iter(0..paths.len()), &Progress::default()).unwrap();
        for (path, measured) in paths.iter().zip(measured) {
            let region =
                list(&expected, "regions").iter().find(|region| region["path"] == **path).unwrap();
            let found = measured.map(|measures| measures.map(|measures| measures.volume));
            let [exact, volume, sigma] =
                ["exact", "volume", "sigma"].map(|key| region[key].as_f64());
            let slack = if exact.is_some() { 0.0 } else { 5.0 * sigma.unwrap_or(0.0) };
            let is_right = match (found, exact.or(volume)) {
                (Ok(Some(found)), Some(wanted)) => (found - wanted).abs() <= slack + 2e-3 * wanted,
                (found, wanted) => found == Ok(wanted),
            };
            faults.extend((!is_right).then(|| format!("{name} {path}: {found:?} for {region}")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// The minor type, attributes and content of each object.
fn objects(
    bytes: &[u8],
) -> BTreeMap<String, (crate::brlcad::Attributes, crate::brlcad::ObjectContent)> {
    let records = binary::records(bytes).0.into_iter().filter(|record| record.is_object());
    let entry = |record: binary::BinaryRecord| {
        let object = record.object(NameEncoding::Utf8);
        let content = if object.name == "_GLOBAL" {
            crate::brlcad::ObjectContent::Array(0, [].into())
        } else {
            object.content
        };
        (object.name, (record.attributes(NameEncoding::Utf8).unwrap(), content))
    };
    records.map(entry).collect()
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn our_g_of_an_asc_holds_what_brlcad_s_does() {
    for name in ["m35", "toyjeep", "kman", "star", "zoo"] {
        let [ours, theirs] =
            [binary(&text(&format!("{name}.asc")), None), bytes(&format!("{name}.g"))]
                .map(|bytes| objects(&bytes));
        assert!(ours.keys().eq(theirs.keys()), "{name}");
        for ((key, ours), theirs) in ours.iter().zip(theirs.values()) {
            // The zoo's text was made of its .g by g2asc, which renames attributes and rescales a half-space's plane.
            if (name, key.as_str()) == ("zoo", "half.s") {
                continue;
            }
            let attributes = if name == "zoo" { theirs.0.standardised() } else { theirs.0.clone() };
            assert_eq!((&ours.0, &ours.1), (&attributes, &theirs.1), "{name} {key}");
        }
    }
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn a_g_file_is_saved_as_it_was_and_each_record_would_be_written_as_brlcad_wrote_it() {
    for name in ["m35.g", "toyjeep.g", "kman.g", "star.g", "zoo.g", "havoc.g.gz"] {
        let (original, text) = (bytes(name), text(name));
        assert!(binary(&text, Some(&original)) == original, "{name}");
        assert_eq!(objects(&binary(&text, None)), objects(&original), "{name}");
        for record in binary::records(&original).0.into_iter().filter(|record| record.is_object()) {
            let object = record.object(NameEncoding::Utf8);
            // The last double of a hyp is whatever was in memory.
            let is_same =
                binary::encode(&object, false, NameEncoding::Utf8).unwrap() == record.bytes;
            assert!(is_same || object.kind() == "hyp", "{name} {}", object.name);
        }
    }
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn the_vehicles_become_decks_of_the_same_solids() {
    for name in ["moss", "operators", "kman", "star", "toyjeep", "m35", "havoc"] {
        let refused =
            conversions::assert_converts_to_deck(&whole(&text(&format!("{name}.asc")), &[]));
        assert_eq!(refused, [] as [&str; 0], "{name}");
    }
    let refused = conversions::assert_converts_to_deck(&whole(&text("zoo.g"), &[]));
    assert_eq!(
        refused,
        [
            "hyp.r",
            "superell.r",
            "bot_solid.r",
            "bot_plate.r",
            "extrude.r",
            "cline.r",
            "cline_plate.r"
        ]
    );
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn real_decks_become_databases_of_the_same_solids() {
    for name in ["all-bodies.cg", "gift-sample.cg4", "m35.cg", "water-cylinders.cg1"] {
        conversions::assert_converts_to_database(&crate::testing::sample_text(&format!(
            "decks/{name}"
        )));
    }
}
