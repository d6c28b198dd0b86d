//! The exact test of whether a surface meets itself.
//!
//! Two triangles may share the corners that they have in common by number, and the edge between two such corners.
//! Any other common point is a crossing, mere touching included. Every decision is the sign of an exact determinant.

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use robust::{Coord, Coord3D};

use crate::math::{Aabb, Bvh};

/// A triangle whose corners have an identity as well as a place.
#[derive(Clone, Copy, Debug)]
pub struct NumberedTriangle {
    pub ids: [u32; 3],
    pub points: [DVec3; 3],
}

/// The pairs of triangles that cross, in order. A triangle of no area is paired with itself.
pub fn crossing_pairs(points: &[DVec3], triangles: &[[u32; 3]]) -> Vec<[usize; 2]> {
    let triangle = |index: usize| {
        let ids = triangles[index];
        NumberedTriangle { ids, points: ids.map(|id| points[id as usize]) }
    };
    let tree =
        Bvh::new((0..triangles.len()).map(|index| Aabb::from_points(triangle(index).points)));
    let crossings_of = |first: usize| {
        let (this, mut found) = (triangle(first), Vec::new());
        if this.is_degenerate() {
            return vec![[first, first]];
        }
        tree.overlapping(&Aabb::from_points(this.points), |second| {
            if second > first && this.crosses(&triangle(second)) {
                found.push([first, second]);
            }
        });
        found.sort_unstable();
        found
    };
    (0..triangles.len()).into_par_iter().flat_map_iter(crossings_of).collect()
}

impl NumberedTriangle {
    /// Whether the corners lie exactly on one line.
    pub fn is_degenerate(&self) -> bool {
        self.open_axis().is_none()
    }

    pub fn crosses(&self, other: &Self) -> bool {
        let (mut this, mut other, mut shared) = (*self, *other, 0);
        for corner in 0..3 {
            if let Some(partner) = other.ids[shared..].iter().position(|&id| id == this.ids[corner])
            {
                this.swap(shared, corner);
                other.swap(shared, shared + partner);
                shared += 1;
            }
        }
        let ([a, b, c], [_, q, r]) = (this.points, other.points);
        match shared {
            0 => this.edges_meet(&other) || other.edges_meet(&this),
            // What they have in common is convex, so if it reaches beyond the corner it reaches an opposite edge.
            1 => {
                let (near, far) = ([q, r].map(|point| this.side(point)), || {
                    [b, c].map(|point| other.side(point))
                });
                near[0] * near[1] <= 0 && (this.meets([q, r], near) || other.meets([b, c], far()))
            }
            2 => {
                let folded = |axis| {
                    let [a, b, c, r] = [a, b, c, r].map(|point| flatten(point, axis));
                    turn(a, b, c) == turn(a, b, r)
                };
                this.side(r) == 0 && this.open_axis().is_some_and(folded)
            }
            _ => true,
        }
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.ids.swap(a, b);
        self.points.swap(a, b);
    }

    fn side(&self, point: DVec3) -> i8 {
        let [a, b, c] = self.points;
        handedness(a, b, c, point)
    }

    /// An axis along which the triangle is seen with some area.
    fn open_axis(&self) -> Option<usize> {
        // Level caps and upright walls are common, and an exact zero is the slowest answer to get.
        let [a, b, c] = self.points;
        let likeliest = (b - a).cross(c - a).abs().max_position();
        [likeliest, 0, 1, 2].into_iter().find(|&axis| {
            let [a, b, c] = self.points.map(|point| flatten(point, axis));
            turn(a, b, c) != 0
        })
    }

    fn edges_meet(&self, other: &Self) -> bool {
        let sides = self.points.map(|point| other.side(point));
        [[0, 1], [1, 2], [2, 0]]
            .into_iter()
            .any(|ends| other.meets(ends.map(|i| self.points[i]), ends.map(|i| sides[i])))
    }

    /// Whether a segment, whose ends lie on these `sides` of the plane, has a point in the triangle or on its rim.
    fn meets(&self, [p, q]: [DVec3; 2], sides: [i8; 2]) -> bool {
        if sides[0] * sides[1] > 0 {
            return false;
        }
        let [a, b, c] = self.points;
        if sides != [0, 0] {
            let hands = [handedness(p, q, a, b), handedness(p, q, b, c), handedness(p, q, c, a)];
            return !(hands.contains(&1) && hands.contains(&-1));
        }
        let Some(axis) = self.open_axis() else { return false };
        let [a, b, c, p, q] = [a, b, c, p, q].map(|point| flatten(point, axis));
        // In one plane they are apart only if the line of an edge, or of the segment, parts them.
        let outside = -turn(a, b, c);
        let beyond_edge = [(a, b), (b, c), (c, a)]
            .into_iter()
            .any(|(u, v)| [p, q].map(|end| turn(u, v, end)) == [outside; 2]);
        !beyond_edge && (turn(p, q, a) + turn(p, q, b) + turn(p, q, c)).abs() != 3
    }
}

/// 1 if the path through three points turns left, -1 if right, and 0 if they lie exactly on one line.
pub fn turn(a: DVec2, b: DVec2, c: DVec2) -> i8 {
    let [a, b, c] = [a, b, c].map(|point| Coord { x: point.x, y: point.y });
    sign(robust::orient2d(a, b, c))
}

fn handedness(a: DVec3, b: DVec3, c: DVec3, d: DVec3) -> i8 {
    let [a, b, c, d] = [a, b, c, d].map(|point| Coord3D { x: point.x, y: point.y, z: point.z });
    sign(robust::orient3d(a, b, c, d))
}

fn sign(value: f64) -> i8 {
    i8::from(value > 0.0) - i8::from(value < 0.0)
}

fn flatten(point: DVec3, axis: usize) -> DVec2 {
    DVec2::new(point[(axis + 1) % 3], point[(axis + 2) % 3])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    /// Tests a triangle against (0,0,0), (4,0,0), (0,4,0), which are corners 0, 1 and 2.
    fn crosses(corners: [u32; 3], more: &[[f64; 3]]) -> bool {
        let base = [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]];
        let points: Vec<_> = base.iter().chain(more).map(|&point| DVec3::from(point)).collect();
        let found = crossing_pairs(&points, &[[0, 1, 2], corners]);
        assert_eq!(found, crossing_pairs(&points, &[corners, [0, 1, 2]]));
        found == [[0, 1]]
    }

    #[test]
    fn touching_counts_and_the_least_gap_does_not() {
        assert!(crosses([3, 4, 5], &[[1.0, 1.0, 0.0], [1.0, 1.0, 2.0], [2.0, 1.0, 2.0]]));
        assert!(!crosses([3, 4, 5], &[[1.0, 1.0, 1e-100], [1.0, 1.0, 2.0], [2.0, 1.0, 2.0]]));
        assert!(crosses([3, 4, 5], &[[1.0, 1.0, 0.0], [2.0, 1.0, 0.0], [1.0, 2.0, 0.0]]));
        assert!(!crosses([3, 4, 5], &[[3.0, 3.0, 0.0], [4.0, 1.0, 0.0], [1.0, 4.0, 0.0]]));
    }

    #[test]
    fn neighbours_cross_only_beyond_what_they_share() {
        assert!(!crosses([1, 0, 3], &[[1.0, -1.0, 0.0]]));
        assert!(!crosses([1, 0, 3], &[[1.0, 1.0, 1e-9]]));
        assert!(crosses([1, 0, 3], &[[1.0, 1.0, 0.0]]));
        assert!(!crosses([0, 3, 4], &[[-1.0, -1.0, 1.0], [-1.0, -1.0, -1.0]]));
        assert!(crosses([0, 3, 4], &[[1.0, 1.0, 1.0], [1.0, 1.0, -1.0]]));
        assert!(crosses([0, 3, 4], &[[9.0, 9.0, 1.0], [9.0, 9.0, -1.0]]));
        assert!(crosses([0, 3, 4], &[[2.0, 0.0, 0.0], [1.0, -1.0, 0.0]]));
        assert!(crosses([2, 1, 0], &[]));
    }

    #[test]
    fn a_triangle_of_no_area_is_reported() {
        let points = [DVec3::ZERO, DVec3::ONE, DVec3::splat(2.0)];
        assert_eq!(crossing_pairs(&points, &[[0, 1, 2]]), [[0, 0]]);
    }

    #[test]
    fn agrees_with_separating_axes() {
        let mut random = Random::new(7);
        let mut crossed = 0;
        for _ in 0..3000 {
            // Small whole numbers keep the slow test exact, and make every kind of tie common.
            let [a, b] = [[0, 1, 2], [3, 4, 5]].map(|ids| NumberedTriangle {
                ids,
                points: ids.map(|_| random.point(1.6).round()),
            });
            if a.is_degenerate() || b.is_degenerate() {
                continue;
            }
            let edges =
                |t: &NumberedTriangle| [0, 1, 2].map(|i| t.points[(i + 1) % 3] - t.points[i]);
            let mut spans = [edges(&a), edges(&b)].concat();
            spans.extend([spans[0].cross(spans[1]), spans[3].cross(spans[4])]);
            let parts = |axis: DVec3| {
                a.points.iter().all(|p| b.points.iter().all(|q| p.dot(axis) < q.dot(axis)))
            };
            let apart = spans.iter().any(|u| spans.iter().any(|v| parts(u.cross(*v))));
            assert_eq!(a.crosses(&b), !apart, "{a:?} {b:?}");
            crossed += usize::from(!apart);
        }
        assert!(crossed > 500);
    }
}
