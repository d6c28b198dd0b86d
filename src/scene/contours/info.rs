//! What `info` says of a stack: its contours as stored, before any repair.

use serde_json::json;

use super::ContourSource;
use crate::contour::LevelSurvey;
use crate::math::Unit;
use crate::scene::Info;

pub fn info(source: &ContourSource) -> Info {
    let unit = source.stack.unit.map(Unit::symbol);
    let mut text = unit.map(|symbol| format!("unit: {symbol}\n")).unwrap_or_default();
    let width = source
        .stack
        .structures
        .iter()
        .map(|structure| structure.name.chars().count())
        .fold(9, usize::max);
    text += &format!("  {:width$} {:>7} {:>7} {:>9}\n", "structure", "levels", "loops", "nodes");
    let mut structures = Vec::new();
    for structure in &source.stack.structures {
        let (survey, name) = (LevelSurvey::of(structure), &structure.name);
        let (levels, loops, nodes) =
            (survey.level_count(), structure.contours.len(), structure.node_count());
        let remark =
            if survey.is_stack() { "" } else { "  not a stack: filaments or points in space" };
        text += &format!("  {name:width$} {levels:7} {loops:7} {nodes:9}{remark}\n");
        structures.push(json!({
            "name": name, "levels": levels, "loops": loops, "nodes": nodes,
            "spacing": survey.spacing().filter(|_| survey.is_stack()), "stack": survey.is_stack(),
        }));
    }
    let json = [("structures".to_owned(), structures.into()), ("unit".to_owned(), json!(unit))];
    Info { text, json: json.into_iter().collect() }
}
