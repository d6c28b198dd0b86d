//! Finding the real edges of a mesh that does not say which facets share a surface.
//!
//! No one angle will do: large faces may meet at 5°, and the facets of a coarse cylinder at 36°. So each edge is judged
//! by the surface's profile across it. Facets come in runs of like bends, and a real edge stands alone. Where a wide
//! stretch gives way to a run of narrow ones, two surfaces meet tangentially, as at the side of a fillet.
//!
//! A scanned or sculpted surface gives such signs by chance, here and there. Real edges form lines that close or end on
//! other edges, so short loose ends are pruned.

mod profile;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{EdgeId, EdgeKind, FaceId, Polyhedron, Side, VertexId};
use crate::math::{DisjointSets, tolerance};
use profile::{EdgeProfile, bend_about};

/// A stretch this many times as wide as the facets beside it belongs to another surface.
const WIDE: f64 = 2.5;
/// At this many times, a flat face needs no other evidence.
const VERY_WIDE: f64 = 5.0;
/// A stretch this many times as wide as the edge is long is met at its end, as a cylinder is by the fillet at its foot.
const ENDWISE: f64 = 1.5;
/// A bend under this fraction of another is slight beside it, and edges within this cosine run much the same way.
const SLIGHT: f64 = 0.1;
const SAME_WAY: f64 = 0.4;
/// An edge with this many like bends beside it is between facets, however uneven they are.
const LONG_RUN: usize = 3;
/// The bends and widths of an evenly divided arc agree to this fraction.
const EVEN: f64 = 0.08;
/// Stretches narrower than this fraction of the mesh are taken for facets on any evidence.
const SMALL_FACET: f64 = 0.01;
/// Against a tangent face the first facet bends by half a step. At this many steps the face is not tangent.
const STEEP: f64 = 1.5;
/// A line of this many edges is no accident, even if it ends nowhere.
const LONG_LINE: usize = 16;

/// What an edge seems to be, where that is not what its angle alone says.
#[derive(Clone, Copy)]
struct EdgeVerdict {
    edge: EdgeId,
    kind: EdgeKind,
    /// Whether it stands even if no other edge carries it on.
    is_sure: bool,
}

/// Corrects edges that have been classified by [`tolerance::CREASE_ANGLE`].
pub fn refine(shape: &mut Polyhedron) {
    let size = shape.bounds().diagonal();
    let slots = (0..shape.edge_slots()).into_par_iter().with_min_len(1024).map(EdgeId::new);
    let verdicts: Vec<_> = slots
        .filter(|&edge| shape.has_edge(edge))
        .filter_map(|edge| judge(shape, edge, size))
        .collect();
    verdicts.iter().for_each(|verdict| shape.set_edge_kind(verdict.edge, verdict.kind));
    prune(
        shape,
        verdicts.iter().filter(|verdict| !verdict.is_sure).map(|verdict| verdict.edge).collect(),
    );
}

fn judge(shape: &Polyhedron, edge: EdgeId, size: f64) -> Option<EdgeVerdict> {
    let (old, [Some(left), Some(right)]) = (shape.edge_kind(edge), shape.edge_faces(edge)) else {
        return None;
    };
    let cosine = shape.plane(left).normal.dot(shape.plane(right).normal);
    if old == EdgeKind::Seam || left == right || cosine < tolerance::COARSEST_FACET_ANGLE.cos() {
        return None;
    }
    if old == EdgeKind::Smooth && is_among_like_facets(shape, edge, cosine, size) {
        return None;
    }
    let [from, to] = shape.edge_points(edge);
    let bend = bend_about(shape, [left, right], (to - from).try_normalize()?);
    if bend.abs() < tolerance::LEAST_TANGENT_BEND {
        return None;
    }
    let mut sides = edge.sides().map(|side| (side, EdgeProfile::new(shape, side, bend)));
    sides.sort_by(|a, b| b.1.first_width().total_cmp(&a.1.first_width()));
    let [(wide_side, wide), (_, narrow)] = &sides;
    let verdict = |kind, is_sure| Some(EdgeVerdict { edge, kind, is_sure });

    if old == EdgeKind::Crease {
        return verdict(EdgeKind::Smooth, true).filter(|_| is_coarse_arc(bend, wide, narrow));
    }
    let run = run_length(bend, wide) + run_length(bend, narrow);
    let is_facet = run >= LONG_RUN
        || (run > 0 && wide.first_width() < SMALL_FACET * size)
        || is_even(bend, wide, narrow)
        || is_even(bend, narrow, wide);
    let is_polygon = |side| is_part_of_polygon(shape, side);
    // A wide stretch may be a face of its own, or only a facet that was left whole beside some that were cut up.
    let is_face = is_polygon(*wide_side)
        && run_length(bend, wide) == 0
        && wide.flat_width() >= WIDE * narrow.first_width();
    let next = narrow.bends.first();
    let ratio = next.map_or(0.0, |_| wide.flat_width() / narrow.widest(0));
    let is_steep = next.is_some_and(|next| bend.abs() > STEEP * next.angle.abs());
    if !is_facet || (is_face && is_steep) {
        let stands_out = |side| is_polygon(side) || !bends_alike_elsewhere(shape, side, bend);
        let is_clear = bend.abs() > tolerance::LEAST_CREASE_ANGLE
            && bend.abs() * least_height(shape, edge) > tolerance::MESH_NOISE * size
            && (is_face || edge.sides().into_iter().all(stands_out));
        let is_sure = run == 0
            && narrow.first_width() > SMALL_FACET * size
            && edge.sides().into_iter().all(is_polygon);
        return verdict(EdgeKind::Crease, is_sure).filter(|_| is_clear);
    }
    let begins_arc = is_half_step(bend, narrow);
    let is_tangent = if ratio >= WIDE {
        begins_arc
            || (is_face && ratio >= VERY_WIDE)
            || wide.flat_width() > ENDWISE * from.distance(to)
    } else {
        !is_near(wide.first_width(), narrow.first_width())
            && (begins_arc || is_half_step(bend, wide))
    };
    verdict(EdgeKind::Tangent, is_face && ratio >= VERY_WIDE && begins_arc).filter(|_| is_tangent)
}

/// Whether a side's triangle bends comparably at another edge that runs much the same way. Slivers on a curved surface
/// do, at random.
fn bends_alike_elsewhere(shape: &Polyhedron, side: Side, bend: f64) -> bool {
    let direction = |edge: EdgeId| {
        let [from, to] = shape.edge_points(edge);
        (to - from).normalize_or_zero()
    };
    [shape.next(side), shape.previous(side)].map(Side::edge).into_iter().any(|other| {
        let [Some(left), Some(right)] = shape.edge_faces(other) else { return false };
        let angle = bend_about(shape, [left, right], direction(other)).abs();
        (SLIGHT * bend.abs()..tolerance::COARSEST_FACET_ANGLE).contains(&angle)
            && direction(other).dot(direction(side.edge())).abs() > SAME_WAY
    })
}

/// A quick test that lets off nearly every edge of a dense, curved mesh: two small triangles of ordinary shape, which
/// bend as much at their other edges.
fn is_among_like_facets(shape: &Polyhedron, edge: EdgeId, cosine: f64, size: f64) -> bool {
    let [from, to] = shape.edge_points(edge);
    let (longest, mut least_cosine) = (WIDE * WIDE * from.distance_squared(to), 1.0f64);
    for side in edge.sides() {
        let apex = shape.position(shape.end(shape.next(side)));
        let reach = apex.distance_squared(from);
        if reach > longest.min((SMALL_FACET * size).powi(2)) || is_part_of_polygon(shape, side) {
            return false;
        }
        for other in [shape.next(side), shape.previous(side)] {
            if let [Some(a), Some(b)] = shape.edge_faces(other.edge()) {
                least_cosine = least_cosine.min(shape.plane(a).normal.dot(shape.plane(b).normal));
            }
        }
    }
    // One minus the cosine grows as the square of the angle.
    1.0 - cosine < WIDE * WIDE * (1.0 - least_cosine)
}

/// Whether a side's face is more than a lone triangle. Facets of a free-form surface seldom lie in one plane.
fn is_part_of_polygon(shape: &Polyhedron, side: Side) -> bool {
    let (next, previous) = (shape.next(side), shape.previous(side));
    shape.next(next) != previous
        || [next, previous].iter().any(|other| shape.edge_kind(other.edge()) == EdgeKind::Seam)
}

/// About how far the narrower of an edge's faces reaches from it. Rounding tilts a narrow face the most.
fn least_height(shape: &Polyhedron, edge: EdgeId) -> f64 {
    let [from, to] = shape.edge_points(edge);
    let along = (to - from).normalize_or_zero();
    let height = |face: FaceId| {
        let points = shape.face_points(face).take(LONG_LINE);
        points.map(|point| (point - from).cross(along).length()).fold(0.0, f64::max)
    };
    shape.edge_faces(edge).into_iter().flatten().map(height).fold(f64::INFINITY, f64::min)
}

fn is_near(a: f64, b: f64) -> bool {
    a.is_finite() && b.is_finite() && (a - b).abs() <= EVEN * a.abs().max(b.abs())
}

/// How many bends on one side carry on an edge's own. Those beyond a wide face belong to something else, and parallel
/// folds that turn back are the steps of a prism.
fn run_length(bend: f64, side: &EdgeProfile) -> usize {
    if side.bends.len() > 1 && side.first_width() > WIDE * side.widest(1) {
        return 0;
    }
    side.bends.iter().take_while(|next| !next.is_parallel || next.angle * bend > 0.0).count()
}

/// Whether an edge and the next on one side are of an evenly divided arc, which may end against a tangent face.
fn is_even(bend: f64, side: &EdgeProfile, other: &EdgeProfile) -> bool {
    let Some(next) = side.bends.first() else { return false };
    let is_like_other = is_near(side.first_width(), other.first_width());
    let is_like_next = side.widths.get(1).is_some_and(|&width| is_near(width, side.first_width()));
    (is_near(next.angle, bend) && (is_like_other || is_like_next))
        || (is_near(2.0 * next.angle, bend) && is_like_other)
        || (is_near(next.angle, 2.0 * bend) && is_like_next)
}

/// Whether an evenly divided arc begins at an edge, along the face on its other side.
fn is_half_step(bend: f64, side: &EdgeProfile) -> bool {
    matches!((&side.bends[..], &side.widths[..]), ([next, ..], [first, second, ..])
        if next.is_parallel && is_near(next.angle, 2.0 * bend) && is_near(*first, *second))
}

/// Whether an edge that is sharp for a facet's is still one of a long, even run.
fn is_coarse_arc(bend: f64, wide: &EdgeProfile, narrow: &EdgeProfile) -> bool {
    let like = |side: &EdgeProfile| {
        // A profile meets the folds of a cone more and more obliquely.
        let is_like = |angle: f64| (0.45..1.0 + EVEN).contains(&(angle / bend));
        side.bends.iter().take_while(|next| is_like(next.angle)).count()
    };
    let is_regular = |side: &EdgeProfile| side.bends.first().is_some_and(|next| !next.is_parallel);
    like(wide) + like(narrow) >= LONG_RUN
        && (is_even(bend, wide, narrow)
            || is_even(bend, narrow, wide)
            || (is_regular(wide) && is_near(wide.first_width(), narrow.first_width())))
}

/// Makes smooth again those of some edges that lead nowhere, unless they are part of a long line.
fn prune(shape: &mut Polyhedron, doubtful: Vec<EdgeId>) {
    let mut lines = DisjointSets::new(doubtful.len());
    let mut first_at = FxHashMap::default();
    for (index, &edge) in doubtful.iter().enumerate() {
        for vertex in shape.edge_vertices(edge) {
            lines.join(*first_at.entry(vertex).or_insert(index), index);
        }
    }
    let short = lines.gather(0..doubtful.len()).into_iter().filter(|line| line.len() < LONG_LINE);
    for line in short {
        let is_loose = |shape: &Polyhedron, edge: EdgeId| {
            let is_end = |vertex: VertexId| {
                let mut others =
                    shape.vertex_sides(vertex).map(Side::edge).filter(|&other| other != edge);
                !others.any(|other| shape.edge_kind(other).is_line())
            };
            shape.edge_kind(edge).is_line() && shape.edge_vertices(edge).into_iter().any(is_end)
        };
        while let Some(edge) =
            line.iter().map(|&index| doubtful[index]).find(|&edge| is_loose(shape, edge))
        {
            shape.set_edge_kind(edge, EdgeKind::Smooth);
        }
    }
}
