//! Curves a band: each diagonal becomes a cubic that leaves its nodes along their tangents.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::piece::{PieceMesh, SlabPiece, SlabSurvey, TroubleSpot};
use super::ramp;
use super::slopes::NodeSlope;
use crate::math::{nearest_on_segment, tolerance};

/// A diagonal is divided into at most this many parts.
const MOST_PARTS: u32 = 6;

/// A cubic whose ends rise less than three times as fast as its chord never turns back towards a level.
const STEEPEST: f64 = 2.4;

/// There is none if the band is as good as straight.
pub fn curved(
    survey: &SlabSurvey,
    piece: &SlabPiece,
    slopes: &[NodeSlope],
    troubles: &[TroubleSpot],
) -> Option<PieceMesh> {
    let gap = &survey.slab.gap;
    let (nodes, lower_count) = (gap.node_count(), gap.levels[0].nodes.len() as u32);
    // How the velocity of a cubic at each node differs from the node's chord.
    let mut bends = vec![DVec3::ZERO; nodes as usize];
    let (mut squares, mut count) = (0.0, 0.0);
    for vertex in piece.loops.iter().flat_map(|&outline| gap.vertices(outline)) {
        let (chord, tangent) =
            (survey.chords[vertex as usize].vector, slopes[vertex as usize].tangent);
        let up = survey.planes[usize::from(vertex >= lower_count)].normal;
        // This speed makes a circular arc.
        let speed = chord.length() * 2.0 / (1.0 + chord.normalize_or_zero().dot(tangent).max(0.0));
        let speed = speed * (1.0 + (STEEPEST - 1.0) * slopes[vertex as usize].persistence);
        let bend = tangent * speed.min(STEEPEST * chord.dot(up).abs() / tangent.dot(up)) - chord;
        bends[vertex as usize] = if bend.is_finite() { bend } else { DVec3::ZERO };
        squares += bends[vertex as usize]
            .reject_from_normalized(chord.normalize_or_zero())
            .length_squared()
            .powi(2);
        count += 1.0;
    }
    // An arc stands off its chord by a quarter of the bend, and dividing it reduces that by the square.
    let sag = (squares / count).powf(0.25) / 4.0;
    let size = gap.window(&piece.loops).size().length();
    let parts = ((sag / (tolerance::SMOOTH_SAG * size)).sqrt().ceil() as u32).min(MOST_PARTS);
    if parts < 2 {
        return None;
    }

    let mut mesh = PieceMesh::default();
    let mut firsts = FxHashMap::with_capacity_and_hasher(piece.triangles.len(), Default::default());
    let mut rung = |low: u32, high: u32, mesh: &mut PieceMesh| {
        let first = *firsts.entry((low, high)).or_insert_with(|| {
            let first = nodes + mesh.points.len() as u32;
            let [from, to] = [low, high].map(|vertex| gap.node(vertex).position);
            let off = |spot: &TroubleSpot| {
                nearest_on_segment(spot.centre, from, to).distance(spot.centre)
            };
            let freedom = troubles
                .iter()
                .map(|spot| ramp(off(spot) / spot.radius, 0.5, 3.0))
                .fold(1.0, f64::min);
            for t in (1..parts).map(|part| f64::from(part) / f64::from(parts)) {
                let bulge =
                    (bends[low as usize] * (1.0 - t) - bends[high as usize] * t) * (t * (1.0 - t));
                let straight = from.lerp(to, t);
                let point = straight + bulge * freedom;
                let is_between = survey.clearances(point).iter().all(|&room| room > 0.0);
                mesh.points.push(if is_between { point } else { straight });
            }
            if slopes[low as usize].is_corner && slopes[high as usize].is_corner {
                mesh.sharp.extend(first..first + parts - 1);
            }
            first
        });
        move |part: u32| match part {
            0 => low,
            _ if part == parts => high,
            _ => first + part - 1,
        }
    };
    for &corners in &piece.triangles {
        let is_upper = corners.map(|vertex| vertex >= lower_count);
        let Some(apex) = (0..3).find(|&at| {
            is_upper[(at + 1) % 3] != is_upper[at] && is_upper[(at + 2) % 3] != is_upper[at]
        }) else {
            mesh.triangles.push(corners);
            continue;
        };
        let [tip, left, right] = [0, 1, 2].map(|step| corners[(apex + step) % 3]);
        let [left, right] = [left, right].map(|end| rung(end.min(tip), end.max(tip), &mut mesh));
        let from_tip = |part: u32| if is_upper[apex] { parts - part } else { part };
        for part in 0..parts {
            let [near, far] = [from_tip(part), from_tip(part + 1)];
            mesh.triangles.push([left(near), left(far), right(far)]);
            if part > 0 {
                mesh.triangles.push([left(near), right(far), right(near)]);
            }
        }
    }
    Some(mesh)
}
