//! PyReconstruct series, in the older layout (one key for each section) and the newer (a list of sections).

use std::collections::BTreeSet;

use glam::{DAffine2, DVec2};
use serde_json::Value;

use super::{ContourReading, StructuresByName, clean_name, json, opening};
use crate::contour::boolean;
use crate::contour::plan::median;
use crate::contour::{Closure, Contour, EmptySection, SectionPlane, Stack, codes};
use crate::math::Unit;
use crate::text::{quoted, quoted_list};

pub fn recognise(text: &str) -> bool {
    let keys = ["\"tforms\"", "\"palette_traces\"", "\"align_locked\""];
    text.trim_start().starts_with('{') && keys.iter().any(|key| opening(text).contains(key))
}

struct JserTrace {
    points: Vec<DVec2>,
    colour: Option<[u8; 3]>,
    closed: bool,
    negative: bool,
}

pub fn read(text: &str) -> ContourReading {
    let root = json(text)?;
    let (settings, sections) = layout(&root);
    if sections.is_empty() {
        return Err(codes::NO_CONTOURS
            .error("this series has no sections")
            .with_help("save it from PyReconstruct as a .jser file"));
    }
    let usual_alignment = settings["alignment"].as_str().unwrap_or("default");
    let (mut named, mut merged, mut height) = (StructuresByName::default(), BTreeSet::new(), 0.0);
    let (mut thicknesses, mut planes) = (Vec::new(), Vec::new());
    for (number, section) in sections {
        let faulty = |what: String| {
            codes::DAMAGED
                .error(format!("section {number} {what}"))
                .with_help("open the series in PyReconstruct, and save it again")
        };
        let thickness = section["thickness"].as_f64().filter(|&thickness| thickness > 0.0);
        let thickness = thickness.ok_or_else(|| faulty("has no thickness".into()))?;
        for (name, traces) in section["contours"].as_object().into_iter().flatten() {
            let alignment =
                settings["obj_attrs"][name]["alignment"].as_str().filter(|name| !name.is_empty());
            let alignment = alignment.unwrap_or(usual_alignment);
            let map = match numbers(&section["tforms"][alignment]).as_deref() {
                Some(&[a, b, c, d, e, f]) => DAffine2::from_cols_array(&[a, d, b, e, c, f]),
                _ if alignment == "no-alignment" => DAffine2::IDENTITY,
                _ => return Err(faulty(format!("lacks the alignment {}", quoted(alignment)))),
            };
            let name = clean_name(name);
            let traces = traces.as_array().and_then(|all| all.iter().map(trace).collect());
            let mut traces: Vec<JserTrace> =
                traces.ok_or_else(|| faulty(format!("has a damaged trace of {name}")))?;
            if merge_overlapping(&mut traces) {
                merged.insert(name.clone());
            }
            for JserTrace { points, colour, closed, .. } in traces {
                let nodes = points.iter().map(|&point| map.transform_point2(point).extend(height));
                let closure = if closed { Closure::Closed } else { Closure::Open };
                let structure = named.add(&name, Contour::new(closure, nodes.collect()))?;
                structure.colour = structure.colour.or(colour);
            }
        }
        planes.push(SectionPlane::level(height));
        height += thickness;
        thicknesses.push(thickness);
    }
    let findings = Vec::from_iter((!merged.is_empty()).then(|| {
        let names = quoted_list(&Vec::from_iter(merged));
        codes::CONTOURS_REGROUPED
            .note(format!("overlapping traces were united, less the negative ones, in {names}"))
    }));
    let stack = Stack::new(named.structures, Some(Unit::Micrometre))
        .with_empty_sections(EmptySection::Absent);
    Ok((Stack { spacing: median(thicknesses), sections: planes.into(), ..stack }, findings))
}

/// The settings, and the sections in order of their numbers.
pub(super) fn layout(root: &Value) -> (&Value, Vec<(usize, &Value)>) {
    if let Some(list) = root["sections"].as_array() {
        return (
            &root["series"],
            list.iter().enumerate().filter(|entry| !entry.1.is_null()).collect(),
        );
    }
    let by_suffix = || {
        let keys = root.as_object().into_iter().flatten();
        keys.filter_map(|(key, value)| Some((key.rsplit_once('.')?.1, value)))
    };
    let mut sections: Vec<_> =
        by_suffix().filter_map(|(suffix, value)| Some((suffix.parse().ok()?, value))).collect();
    sections.sort_by_key(|entry| entry.0);
    (by_suffix().find(|entry| entry.0 == "ser").map_or(&Value::Null, |entry| entry.1), sections)
}

pub(super) fn numbers(list: &Value) -> Option<Vec<f64>> {
    list.as_array()?.iter().map(Value::as_f64).collect()
}

fn trace(stored: &Value) -> Option<JserTrace> {
    // Some versions put the name first in the list.
    let first = usize::from(stored[0].is_string());
    let field = |key: &str, place: usize| stored.get(key).unwrap_or(&stored[first + place]);
    let (xs, ys) = (numbers(field("x", 0))?, numbers(field("y", 1))?);
    let colour = numbers(field("color", 2)).and_then(|levels| <[f64; 3]>::try_from(levels).ok());
    (xs.len() == ys.len()).then(|| JserTrace {
        points: xs.into_iter().zip(ys).map(DVec2::from).collect(),
        colour: colour.map(|levels| levels.map(|level| level as u8)),
        closed: field("closed", 3).as_bool().unwrap_or(true),
        negative: field("negative", 4).as_bool().unwrap_or(false),
    })
}

/// PyReconstruct unites an object's positive traces and then subtracts the negative ones. Where the even-odd rule would
/// give something else, this puts the outline of that region in place of the closed traces, and returns true.
fn merge_overlapping(traces: &mut Vec<JserTrace>) -> bool {
    let rings = |negative: bool| {
        let chosen = traces.iter().filter(|trace| trace.closed && trace.negative == negative);
        chosen.map(|trace| &trace.points[..]).collect::<Vec<_>>()
    };
    let Some(outlines) = boolean::union_less(&rings(false), &rings(true)) else { return false };
    let colour = traces.iter().find_map(|trace| trace.colour);
    traces.retain(|trace| !trace.closed);
    traces.extend(outlines.into_iter().map(|points| JserTrace {
        points,
        colour,
        closed: true,
        negative: false,
    }));
    true
}
