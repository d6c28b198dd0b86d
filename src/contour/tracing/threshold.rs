//! The outline of the connected pixels whose values lie in a range.

use std::ops::RangeInclusive;

use glam::{DVec2, IVec2, UVec2};

use super::{PlanRing, thinned};
use crate::contour::plan::{ring_edges, signed_area};
use crate::imaging::outlines;
use crate::math::tolerance::{THRESHOLD_MARGIN, THRESHOLD_THINNING};

/// Loops in pixel coordinates, which hold the centres of just those pixels, and pass between them and their neighbours
/// where the picture crosses the threshold. There are none if the seed is not in the range.
pub fn threshold_outline(
    size: UVec2,
    value: impl Fn(UVec2) -> f32,
    seed: IVec2,
    range: RangeInclusive<f32>,
    keeps_holes: bool,
) -> Vec<PlanRing> {
    let value = |at: IVec2| {
        (at.min_element() >= 0 && at.as_uvec2().cmplt(size).all()).then(|| value(at.as_uvec2()))
    };
    let index = |at: IVec2| at.y as usize * size.x as usize + at.x as usize;
    let (mut is_inside, mut waiting) = (vec![false; size.x as usize * size.y as usize], vec![seed]);
    while let Some(at) = waiting.pop() {
        if value(at).is_some_and(|value| range.contains(&value))
            && !std::mem::replace(&mut is_inside[index(at)], true)
        {
            waiting.extend([IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].map(|step| at + step));
        }
    }
    let crossing = |inner: IVec2, outer: IVec2| {
        let fraction = value(inner).zip(value(outer)).map(|(inner, outer)| {
            f64::from((outer.clamp(*range.start(), *range.end()) - inner) / (outer - inner))
        });
        let fraction = fraction.filter(|fraction| fraction.is_finite()).unwrap_or(0.5);
        inner
            .as_dvec2()
            .lerp(outer.as_dvec2(), fraction.clamp(THRESHOLD_MARGIN, 1.0 - THRESHOLD_MARGIN))
    };
    let refined = |ring: PlanRing| {
        // A corner is named by the pixel below it and to its right.
        let corners = ring.iter().map(|&node| (node + 0.5).round().as_ivec2());
        let mut nodes: Vec<DVec2> = Vec::new();
        for [from, to] in ring_edges(corners) {
            let heading = (to - from).signum();
            let (first, right) = (from + (heading + heading.perp() - 1) / 2, heading.perp());
            let pixels = (0..(to - from).abs().max_element()).map(|step| first + step * heading);
            nodes.extend(pixels.map(|inner| crossing(inner, inner - right)));
        }
        nodes.push(nodes[0]);
        thinned(&nodes, THRESHOLD_THINNING).split_off(1)
    };
    let loops = outlines(size, |x, y| is_inside[index(UVec2::new(x, y).as_ivec2())]).into_iter();
    loops
        .filter(|ring| keeps_holes || signed_area(ring.iter().copied()) > 0.0)
        .map(refined)
        .collect()
}
