//! Fairs a branching piece: its mean curvature is made to vary as evenly as the contours and their tangents allow
//! (Schneider and Kobbelt, 2001). Unlike a thin plate, that neither pinches tubes nor flattens spheres.
//!
//! Each step solves for how far every free vertex moves along its normal.

use glam::DVec3;

use super::piece::{PieceMesh, SlabPiece, SlabSurvey, TroubleSpot};
use super::remesh::FairMesh;
use super::slopes::NodeSlope;
use super::solver::{SparseRows, cotangent_weights};
use crate::contour::LevelSide;

const STEPS: usize = 3;

/// Where the surface lies flat it is also stretched, so that a shoulder is about this many spacings wide. Without that, a
/// broad terrace would swing through the levels.
const SHOULDER: f64 = 0.6;

/// Fairs a mesh on the loops of a piece. A cap keeps its volume.
pub fn faired(
    survey: &SlabSurvey,
    piece: &SlabPiece,
    start: PieceMesh,
    slopes: &[NodeSlope],
    troubles: &[TroubleSpot],
) -> Option<PieceMesh> {
    let is_cap = start.is_cap;
    let mut own = FairMesh::new(survey, piece, start, slopes, troubles);
    let gap = &survey.slab.gap;
    // The pull on each node of the surface beyond its contour.
    let mut pulls = vec![DVec3::ZERO; own.nodes.len()];
    for &outline in &piece.loops {
        let sign = if gap.side(outline) == LevelSide::Lower { -0.5 } else { 0.5 };
        for ends in gap.edges(outline) {
            let edge = gap.node(ends[1]).position - gap.node(ends[0]).position;
            for end in ends {
                let across = slopes[end as usize].tangent.reject_from(edge).normalize_or_zero();
                pulls[own.nodes.partition_point(|&other| other < end)] +=
                    across * (sign * edge.length());
            }
        }
    }
    let volume = is_cap.then(|| own.volume());
    own.improve();
    for _ in 0..STEPS {
        own.improve();
        step(&mut own, &pulls, volume)?;
    }
    Some(PieceMesh { is_cap, ..own.finish() })
}

fn step(own: &mut FairMesh, pulls: &[DVec3], volume: Option<f64>) -> Option<()> {
    let (points, triangles) = (&own.mesh.points, own.mesh.triangles().collect::<Vec<_>>());
    let (weights, areas) = cotangent_weights(points, &triangles);
    let mut normals = vec![DVec3::ZERO; points.len()];
    for &corners in &triangles {
        let normal = own.mesh.normal(corners);
        corners.iter().for_each(|&corner| normals[corner as usize] += normal);
    }
    normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
    let free: Vec<_> = own.free().collect();
    let mut unknowns = vec![None; points.len()];
    free.iter()
        .enumerate()
        .for_each(|(unknown, &vertex)| unknowns[vertex as usize] = Some(unknown));

    let (mut rows, mut right) = (SparseRows::new(free.len()), vec![0.0; free.len()]);
    let up = own.survey.planes[0].normal;
    let tension = |at: usize| {
        normals[at].dot(up).powi(4) / (SHOULDER * own.survey.slab.gap.thickness()).powi(2)
    };
    let mut stencil = Vec::new();
    for (at, neighbours) in weights.iter().enumerate().filter(|(at, _)| areas[*at] > 0.0) {
        let pull = neighbours
            .iter()
            .map(|&(other, weight)| (points[at] - points[other as usize]) * weight);
        // The mean curvature, times twice the vertex's area.
        let curvature =
            (pull.sum::<DVec3>() - pulls.get(at).copied().unwrap_or_default()).dot(normals[at]);
        stencil.clear();
        stencil.extend(
            neighbours
                .iter()
                .filter_map(|&(other, weight)| Some((unknowns[other as usize]?, -weight))),
        );
        if let Some(row) = unknowns[at] {
            stencil.push((row, neighbours.iter().map(|entry| entry.1).sum()));
            right[row] -= tension(at) * curvature;
            for &(other, weight) in neighbours {
                let weight = weight.max(0.0) * tension(at).max(tension(other as usize));
                rows.add(row, row, weight);
                unknowns[other as usize]
                    .into_iter()
                    .for_each(|column| rows.add(row, column, -weight));
            }
        }
        for &(row, first) in &stencil {
            right[row] -= first * curvature / areas[at];
            stencil
                .iter()
                .for_each(|&(column, second)| rows.add(row, column, first * second / areas[at]));
        }
    }
    let factor = rows.factor()?;
    let mut offsets = factor.solve(&right);
    if let Some(volume) = volume {
        let shares: Vec<_> = free.iter().map(|&vertex| areas[vertex as usize]).collect();
        let gain = |offsets: &[f64]| offsets.iter().zip(&shares).map(|(a, b)| a * b).sum::<f64>();
        let swelling = factor.solve(&shares);
        let pressure = (volume - own.volume() - gain(&offsets)) / gain(&swelling);
        offsets.iter_mut().zip(swelling).for_each(|(offset, more)| *offset += pressure * more);
    }
    let farthest = own.survey.slab.gap.thickness() / 2.0;
    for (&vertex, offset) in free.iter().zip(offsets) {
        let most = farthest.min(1.5 * own.size(vertex));
        own.shift(vertex, normals[vertex as usize] * most * (offset / most).tanh());
    }
    Some(())
}
