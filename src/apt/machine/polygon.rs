//! Convex polygons, and what is left of one at a depth inside it.

use glam::DVec2;

use crate::apt::error::{AptResult, require};
use crate::math::nearest_on_segment;
use crate::math::tolerance::{APT_NEAR_PARALLEL, RELATIVE_LENGTH};

/// Convex and counter-clockwise. An inset may have no corners left.
pub struct PocketPolygon {
    pub corners: Vec<DVec2>,
}

impl PocketPolygon {
    pub fn new(corners: Vec<DVec2>) -> AptResult<Self> {
        let polygon = Self { corners };
        let winds_once = polygon.turns().sum::<f64>() < 3.0 * std::f64::consts::PI;
        let is_convex = winds_once && polygon.turns().all(|turn| turn > -APT_NEAR_PARALLEL);
        require(is_convex, "the pocket is not convex").map_err(|error| {
            error.help("list the corners in order, or split it into convex pockets")
        })?;
        Ok(polygon)
    }

    fn sides(&self) -> impl Iterator<Item = [DVec2; 2]> + Clone {
        let next = self.corners.iter().cycle().skip(1);
        self.corners.iter().zip(next).map(|(from, to)| [*from, *to])
    }

    /// At each corner, in radians to the left.
    fn turns(&self) -> impl Iterator<Item = f64> {
        let directions = self.sides().map(|[from, to]| to - from);
        directions
            .clone()
            .zip(directions.cycle().skip(1))
            .map(|(a, b)| a.perp_dot(b).atan2(a.dot(b)))
    }

    pub fn sine_of_half_the_sharpest_angle(&self) -> f64 {
        (0.5 * self.turns().fold(0.0, f64::max)).cos()
    }

    /// What is at least `depth` inside every side, starting with the corner that is nearest to `first`.
    pub fn inset(&self, depth: f64, first: DVec2) -> Self {
        let mut inner = Self { corners: self.corners.clone() };
        for side in self.sides() {
            let kept = inner.sides().flat_map(|[a, b]| {
                let [at_a, at_b] = [a, b].map(|point| height(side, point) - depth);
                let crossing =
                    ((at_a < 0.0) != (at_b < 0.0)).then(|| a.lerp(b, at_a / (at_a - at_b)));
                [(at_a >= 0.0).then_some(a), crossing]
            });
            inner.corners = kept.flatten().collect();
        }
        let is_side = |[a, b]: &[DVec2; 2]| a.distance(*b) > 10.0 * RELATIVE_LENGTH * depth;
        let mut corners: Vec<_> = inner.sides().filter(is_side).map(|[from, _]| from).collect();
        let nearest = (0..corners.len())
            .min_by(|&a, &b| corners[a].distance(first).total_cmp(&corners[b].distance(first)));
        corners.rotate_left(nearest.unwrap_or(0));
        Self { corners }
    }

    /// Of the largest circle inside. The inset at this depth is not quite empty.
    pub fn inner_radius(&self) -> f64 {
        let (mut low, mut high) =
            (0.0, self.sides().map(|[from, to]| from.distance(to)).sum::<f64>());
        for _ in 0..45 {
            let middle = 0.5 * (low + high);
            let is_empty = self.inset(middle, DVec2::ZERO).corners.is_empty();
            *(if is_empty { &mut high } else { &mut low }) = middle;
        }
        low
    }

    /// Of the narrowest strip that holds it.
    pub fn width(&self) -> f64 {
        let across =
            |side| self.corners.iter().map(|&corner| height(side, corner)).fold(0.0, f64::max);
        self.sides().map(across).reduce(f64::min).unwrap_or(0.0)
    }

    /// From a point to the outline.
    pub fn distance(&self, point: DVec2) -> f64 {
        self.sides().map(|side| distance(side, point)).fold(f64::INFINITY, f64::min)
    }

    /// The first side from which all of the polygon is within reach.
    pub fn side_that_covers(&self, reach: f64) -> Option<[DVec2; 2]> {
        self.sides()
            .find(|&side| self.corners.iter().all(|&corner| distance(side, corner) <= reach))
    }
}

/// Positive on the left of the side.
fn height([from, to]: [DVec2; 2], point: DVec2) -> f64 {
    (to - from).normalize().perp_dot(point - from)
}

fn distance([from, to]: [DVec2; 2], point: DVec2) -> f64 {
    let [point, from, to] = [point, from, to].map(|it| it.extend(0.0));
    nearest_on_segment(point, from, to).distance(point)
}
