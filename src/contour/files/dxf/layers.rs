//! Which of a drawing's layers make up one structure.

use crate::contour::files::regroup::regroup;
use crate::contour::plan::median;
use crate::contour::{Closure, Structure, codes};
use crate::text::{Diagnostic, quoted_list};

/// A layer at z = 0 is a level of a map only if the next level is within this many of the map's intervals.
const NEXT_LEVEL: f64 = 1.5;

/// A structure for each layer, or one for them all.
pub fn structures(mut layers: Vec<Structure>, findings: &mut Vec<Diagnostic>) -> Vec<Structure> {
    if has_flat_linework(&layers) {
        let flat: Vec<_> =
            layers.extract_if(.., |layer| is_flat(layer)).map(|layer| layer.name).collect();
        let message = format!("left out layers with no heights: {}", quoted_list(&flat));
        let help = "a contour at z = 0 is kept on a layer with the others";
        findings.push(codes::CONTOURS_LEFT_OUT.warning(message).with_help(help));
    }
    regroup(layers, "layers", findings)
}

fn is_flat(layer: &Structure) -> bool {
    layer.contours.iter().flat_map(|contour| &contour.nodes).all(|node| node.z == 0.0)
}

/// Whether the drawing is a map with its frame, roads and the like drawn at z = 0, and not just a contour there.
fn has_flat_linework(layers: &[Structure]) -> bool {
    let contours =
        || layers.iter().filter(|layer| !is_flat(layer)).flat_map(|layer| &layer.contours);
    let mut heights: Vec<_> =
        contours().filter_map(|contour| Some(contour.nodes.first()?.z)).collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    let Some(interval) = median(heights.windows(2).map(|pair| pair[1] - pair[0])) else {
        return false;
    };
    let is_next = heights.iter().any(|height| height.abs() <= NEXT_LEVEL * interval);
    let is_map = contours().any(|contour| contour.closure == Closure::Open);
    match layers.iter().filter(|layer| is_flat(layer)).count() {
        0 => false,
        1 => !is_next && is_map,
        _ => is_map,
    }
}
