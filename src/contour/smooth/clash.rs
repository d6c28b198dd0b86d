//! Finds where the pieces of a smooth slab cross themselves or each other.

use std::ops::ControlFlow;

use glam::DVec3;

use super::piece::PieceMesh;
use crate::contour::Slab;
use crate::contour::tree::{Bound, Tree};
use crate::math::{Aabb, tolerance};
use crate::polyhedron::crossing::NumberedTriangle;

impl Bound for Aabb {
    fn union(self, other: Self) -> Self {
        Aabb::union(self, other)
    }

    fn apart(&self, other: &Self) -> bool {
        (self.max.cmplt(other.min) | other.max.cmplt(self.min)).any()
    }
}

/// A triangle with a fence standing on each edge. On a smooth surface nearly every neighbour is plainly beyond one of
/// them, whereas the exact test is at its slowest on triangles in one plane.
struct FencedTriangle {
    triangle: NumberedTriangle,
    /// The outward normal of the fence from each corner to the next. All are zero for a sliver.
    fences: [DVec3; 3],
    /// Anything that is no farther beyond a fence than this may owe it to rounding.
    margin: f64,
}

impl FencedTriangle {
    fn new(triangle: NumberedTriangle, size: f64) -> Self {
        let [a, b, c] = triangle.points;
        let (edges, normal) = ([b - a, c - b, a - c], (b - a).cross(c - a));
        let (length, area) = (
            edges.map(|edge| edge.abs().element_sum()).iter().sum::<f64>(),
            normal.abs().element_sum(),
        );
        let normal =
            if area > tolerance::CONTOUR_CONTACT * length * length { normal } else { DVec3::ZERO };
        let margin = tolerance::RELATIVE_LENGTH * size * length * area;
        Self { triangle, fences: edges.map(|edge| edge.cross(normal)), margin }
    }

    fn is_degenerate(&self) -> bool {
        self.fences[0] == DVec3::ZERO && self.triangle.is_degenerate()
    }

    /// Whether each corner of another is beyond one fence, or is an end of it.
    fn fences_off(&self, other: &NumberedTriangle) -> bool {
        let NumberedTriangle { ids, points } = &self.triangle;
        [(0, 1), (1, 2), (2, 0)].into_iter().any(|(from, to)| {
            let is_clear = |at: usize| {
                (other.ids[at] == ids[from])
                    | (other.ids[at] == ids[to])
                    | ((other.points[at] - points[from]).dot(self.fences[from]) > self.margin)
            };
            is_clear(0) & is_clear(1) & is_clear(2)
        })
    }

    fn crosses(&self, other: &Self) -> bool {
        !self.fences_off(&other.triangle)
            && !other.fences_off(&self.triangle)
            && self.triangle.crosses(&other.triangle)
    }
}

/// Visits each two triangles that cross, by their pieces and their bounds, unless neither piece `is_new`. A triangle of no
/// area crosses itself.
pub fn find(
    slab: &Slab,
    meshes: &[&PieceMesh],
    is_new: &[bool],
    mut visit: impl FnMut([usize; 2], [Aabb; 2]),
) {
    let (gap, mut first) = (&slab.gap, 0);
    let size = gap.window(&gap.loops().collect::<Vec<_>>()).size().length() + gap.thickness();
    let bounds = |own: &FencedTriangle| Aabb::from_points(own.triangle.points);
    let fenced = |mesh: &&PieceMesh| {
        let (nodes, offset) = (gap.node_count(), first);
        first += mesh.points.len() as u32;
        let triangle = |corners: &[u32; 3]| NumberedTriangle {
            ids: corners.map(|vertex| if vertex < nodes { vertex } else { vertex + offset }),
            points: corners.map(|vertex| mesh.position(slab, vertex)),
        };
        let all: Vec<_> =
            mesh.triangles.iter().map(|own| FencedTriangle::new(triangle(own), size)).collect();
        (Tree::new(all.iter().map(bounds)), all)
    };
    let (trees, triangles): (Vec<_>, Vec<_>) = meshes.iter().map(fenced).unzip();
    for piece in (0..meshes.len()).filter(|&piece| is_new[piece]) {
        let flat = triangles[piece].iter().filter(|own| own.is_degenerate());
        flat.for_each(|own| visit([piece; 2], [bounds(own); 2]));
    }
    let mut test = |pieces: [usize; 2], ours: usize, theirs: usize| {
        let pair = [&triangles[pieces[0]][ours], &triangles[pieces[1]][theirs]];
        if pair[0].crosses(pair[1]) {
            visit(pieces, pair.map(bounds));
        }
        ControlFlow::Continue(())
    };
    for piece in (0..meshes.len()).filter(|&piece| is_new[piece]) {
        trees[piece].within(|ours, theirs| test([piece; 2], ours, theirs));
    }
    Tree::new(trees.iter().map(|tree| tree.whole().unwrap_or(Aabb::EMPTY))).within(|a, b| {
        if is_new[a] || is_new[b] {
            trees[a].against(&trees[b], |ours, theirs| test([a, b], ours, theirs));
        }
        ControlFlow::Continue(())
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn fences_change_no_answer() {
        let mut random = Random::new(2);
        let points: Vec<_> = (0..14).map(|_| random.point(2.4).round()).collect();
        let mut triangle = || {
            let ids = [0, 1, 2].map(|_| random.below(points.len()) as u32);
            FencedTriangle::new(
                NumberedTriangle { ids, points: ids.map(|id| points[id as usize]) },
                8.0,
            )
        };
        let (mut crossed, mut fenced) = (0, 0);
        for [a, b] in (0..5000)
            .map(|_| [triangle(), triangle()])
            .filter(|pair| !pair.iter().any(FencedTriangle::is_degenerate))
        {
            assert_eq!(a.crosses(&b), a.triangle.crosses(&b.triangle));
            crossed += usize::from(a.crosses(&b));
            fenced += usize::from(a.fences_off(&b.triangle));
        }
        assert!(crossed > 200 && fenced > 200);
    }
}
