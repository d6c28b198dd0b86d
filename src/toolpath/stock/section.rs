//! Where a vertical line meets a cone that moves in a straight line, about any axis.

use glam::{DMat3, DVec2, DVec3};

use super::column::Dexel;
use crate::math::roots;
use crate::math::tolerance::SWEEP_LENGTH;

/// A vertical line as the moving cutter sees it: a strip of the plane whose points are (height, fraction of the move, 1).
pub struct ColumnSection {
    /// Its product with a point is how far up the axis that is.
    up: DVec3,
    /// The quadratic form of a point's squared distance from the axis.
    out: DMat3,
}

impl ColumnSection {
    /// `foot` is the line's point of zero height, from where the tool end starts.
    pub fn new(foot: DVec3, travel: DVec3, axis: DVec3) -> Self {
        let terms = [DVec3::Z, -travel, foot];
        let [x, y, z] = terms.map(|term| term.reject_from_normalized(axis));
        let across = DMat3::from_cols(x, y, z);
        Self { up: DVec3::from(terms.map(|term| axis.dot(term))), out: across.transpose() * across }
    }

    /// Widens `span` by the heights that the cone between two rings passes through. In the strip the cone is a convex
    /// region between a conic and four lines, so its highest and lowest points lie on those lines, or on the one that
    /// joins the conic's own.
    pub fn cone(&self, lower: DVec2, upper: DVec2, mut span: Dexel) -> Dexel {
        if upper.y - lower.y <= SWEEP_LENGTH {
            return span;
        }
        let flare = (upper.x - lower.x) / (upper.y - lower.y);
        let radius = flare * self.up + (lower.x - flare * lower.y) * DVec3::Z;
        let conic =
            self.out - DMat3::from_cols(radius.x * radius, radius.y * radius, radius.z * radius);
        let ends = [DVec3::Y, DVec3::Z - DVec3::Y];
        let rings = [self.up - lower.y * DVec3::Z, upper.y * DVec3::Z - self.up];
        for index in 0..2 {
            follow(ends[index], &rings, &conic, &mut span);
            follow(rings[index], &ends, &conic, &mut span);
        }
        follow(conic.y_axis, &[ends[0], ends[1], rings[0], rings[1]], &conic, &mut span);
        span
    }
}

/// Adds the heights at the ends of the stretch of a line that is inside the conic and on the positive side of `sides`.
#[inline]
fn follow(line: DVec3, sides: &[DVec3], conic: &DMat3, span: &mut Dexel) {
    let normal = line.truncate();
    if normal.length_squared() <= SWEEP_LENGTH * SWEEP_LENGTH {
        return;
    }
    let (point, direction) =
        ((-line.z / normal.length_squared() * normal).extend(1.0), normal.perp().extend(0.0));
    let (mut first, mut last) = (f64::NEG_INFINITY, f64::INFINITY);
    for side in sides {
        let (inside, rate) = (side.dot(point) + SWEEP_LENGTH, side.dot(direction));
        if rate > 0.0 {
            first = first.max(-inside / rate);
        } else if rate < 0.0 {
            last = last.min(-inside / rate);
        } else if inside < 0.0 {
            return;
        }
    }
    if first > last {
        return;
    }
    let turned = *conic * point;
    let (a, half_b, c) =
        (direction.dot(*conic * direction), direction.dot(turned), point.dot(turned));
    for end in [first, last] {
        if (a * end + 2.0 * half_b) * end + c <= 0.0 {
            span.include(point.x + end * direction.x);
        }
    }
    for root in roots::quadratic(a, half_b, c) {
        if first <= root && root <= last {
            span.include(point.x + root * direction.x);
        }
    }
}
