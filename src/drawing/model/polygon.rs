//! Cutting convex polygons by a plane.

use glam::DVec3;
use smallvec::SmallVec;

use crate::math::Plane;

/// The corners of a convex polygon, counter-clockwise from outside.
pub type ConvexPolygon = SmallVec<[DVec3; 4]>;

/// The part of a polygon inside a plane, and its new side, if it has one, in the order of its perimeter.
pub fn clip(corners: &[DVec3], plane: &Plane) -> (ConvexPolygon, Option<[DVec3; 2]>) {
    let (mut kept, mut leaves, mut returns) = (ConvexPolygon::new(), None, None);
    let Some(&last) = corners.last() else { return (kept, None) };
    // Working from the inner end gives both polygons at an edge the same point, to the bit.
    let meet = |(inner, below): (DVec3, f64), (outer, above): (DVec3, f64)| {
        inner + below / (below - above) * (outer - inner)
    };
    let mut before = (last, plane.distance(last));
    for &corner in corners {
        let this = (corner, plane.distance(corner));
        match (before.1 < 0.0, this.1 < 0.0) {
            (true, true) => kept.push(corner),
            (true, false) => kept.push(*leaves.insert(meet(before, this))),
            (false, true) => kept.extend([*returns.insert(meet(this, before)), corner]),
            (false, false) => {}
        }
        before = this;
    }
    (kept, leaves.zip(returns).map(<[_; 2]>::from))
}
