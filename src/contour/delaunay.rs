//! Constrained Delaunay triangulation of outlines, and the splitting of chords that keeps triangles off a level.

use std::cmp::Reverse;

use glam::DVec2;
use rustc_hash::FxHashMap;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

pub type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

fn site(point: &DVec2) -> Point2<f64> {
    mitigate_underflow(Point2::new(point.x, point.y))
}

/// Triangulates distinct points that are spread over a map, and keep their numbers. Also returns the edges that were
/// left out because they cross others.
pub fn triangulate(
    points: &[DVec2],
    edges: impl Iterator<Item = [u32; 2]>,
) -> Option<(Cdt, Vec<[usize; 2]>)> {
    let vertices = points.iter().map(site).collect();
    let edges = edges.map(|edge| edge.map(|end| end as usize)).collect();
    let mut conflicts = Vec::new();
    let mesh = Cdt::try_bulk_load_cdt(vertices, edges, |edge| conflicts.push(edge)).ok()?;
    (mesh.num_vertices() == points.len()).then_some((mesh, conflicts))
}

/// Triangulates distinct points that follow each other along a few outlines, and returns the vertex of each.
///
/// A sweep takes quadratic time on these, since it meets a whole smooth outline at once. So the points go in by halving:
/// each lands midway between two that are already there, and disturbs few triangles.
fn triangulate_outlines(points: &[DVec2]) -> Option<(Cdt, Vec<FixedVertexHandle>)> {
    let mut order: Vec<_> = (0..points.len()).collect();
    order.sort_by_key(|number| Reverse(number.trailing_zeros()));
    let mut mesh = Cdt::with_capacity(points.len(), 3 * points.len(), 2 * points.len());
    let mut vertices = vec![FixedVertexHandle::from_index(0); points.len()];
    for number in order {
        let site = site(&points[number]);
        let inserted = match number {
            0 => mesh.insert(site),
            // Without its lowest bit, a number is that of the last point before it that is already in.
            _ => mesh.insert_with_hint(site, vertices[number & (number - 1)]),
        };
        vertices[number] = inserted.ok()?;
    }
    (mesh.num_vertices() == points.len()).then_some((mesh, vertices))
}

/// The triangles that closed outlines wind round, each wound as the outlines do there, in an order that keeps
/// neighbours close. There are none if edges cross or pass through points, or wind round some place twice.
pub fn fill(points: &[DVec2], edges: &[[u32; 2]]) -> Option<Vec<[u32; 3]>> {
    let (mut mesh, vertices) = triangulate_outlines(points)?;
    let ends = || edges.iter().map(|edge| edge.map(|end| vertices[end as usize]));
    if ends().any(|[from, to]| mesh.try_add_constraint(from, to).len() != 1) {
        return None;
    }
    let mut numbers = vec![0; points.len()];
    vertices.iter().zip(0..).for_each(|(vertex, number)| numbers[vertex.index()] = number);
    // How the winding number changes on crossing each edge from its right to its left.
    let mut steps = vec![0i8; mesh.num_directed_edges()];
    for [from, to] in ends() {
        let edge = mesh.get_edge_from_neighbors(from, to)?;
        steps[edge.index()] += 1;
        steps[edge.rev().index()] -= 1;
    }
    // Flooding from outside gives each face its winding number with no test of position that rounding could upset.
    let mut seen = vec![false; mesh.num_all_faces()];
    let mut entries: Vec<_> = mesh.convex_hull().map(|edge| (edge.rev(), 0)).collect();
    let mut triangles = Vec::new();
    while let Some((edge, outside)) = entries.pop() {
        if edge.face().is_outer() || std::mem::replace(&mut seen[edge.face().index()], true) {
            continue;
        }
        let winding = outside + steps[edge.index()];
        let [a, b, c] = [edge, edge.next(), edge.prev()].map(|side| numbers[side.from().index()]);
        match winding {
            0 => {}
            1 => triangles.push([a, b, c]),
            -1 => triangles.push([a, c, b]),
            _ => return None,
        }
        entries.extend([edge.next(), edge.prev()].map(|side| (side.rev(), winding)));
    }
    triangles.sort_by_key(|corners| corners.iter().min().copied());
    Some(triangles)
}

/// Splits each edge that `is_chord` at the vertex that `middle` makes for it.
pub fn split_chords(
    triangles: &[[u32; 3]],
    is_chord: impl Fn(u32, u32) -> bool,
    mut middle: impl FnMut(u32, u32) -> u32,
) -> Vec<[u32; 3]> {
    let mut middles = FxHashMap::default();
    let mut split = Vec::with_capacity(triangles.len());
    for &(mut corners) in triangles {
        let mut made = [0, 1, 2].map(|side| {
            let (from, to) = (corners[side], corners[(side + 1) % 3]);
            is_chord(from, to).then(|| {
                *middles.entry((from.min(to), from.max(to))).or_insert_with(|| middle(from, to))
            })
        });
        let first = (0..3)
            .find(|&side| made[side].is_some() && made[(side + 2) % 3].is_none())
            .unwrap_or(0);
        corners.rotate_left(first);
        made.rotate_left(first);
        let [a, b, c] = corners;
        match made {
            [Some(p), Some(q), Some(r)] => {
                split.extend([[a, p, r], [p, b, q], [q, c, r], [p, q, r]])
            }
            [Some(p), Some(q), _] => split.extend([[p, b, q], [a, p, q], [a, q, c]]),
            [Some(p), ..] => split.extend([[a, p, c], [p, b, c]]),
            _ => split.push(corners),
        }
    }
    split
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contour::plan::signed_area;

    #[test]
    fn a_frame_is_filled_and_crossing_edges_are_refused() {
        let square = |half: f64| {
            [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|at| DVec2::from(at) * half)
        };
        let points = [square(3.0), square(1.0)].concat();
        let edges = [[0, 1], [1, 2], [2, 3], [3, 0], [5, 4], [6, 5], [7, 6], [4, 7]];
        let area = |corners: &[u32; 3]| signed_area(corners.iter().map(|&at| points[at as usize]));
        let areas: Vec<_> = fill(&points, &edges).unwrap().iter().map(area).collect();
        assert_eq!((areas.len(), areas.iter().sum::<f64>()), (8, 32.0));
        assert_eq!(fill(&points[..4], &[[0, 2], [2, 1], [1, 3], [3, 0]]), None);
        assert_eq!(fill(&points, &[[0, 1], [1, 2], [2, 0]]), None);
    }
}
