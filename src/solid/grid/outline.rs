//! Which cells of a grid a body may be in.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::ShotGrid;
use crate::math::{Aabb, tolerance};
use crate::solid::instance::{PlacedSolid, SolidGeometry};
use crate::solid::region::OrGroup;
use crate::solid::shapes::Shape;

/// An outline is bounded across this many slants, besides the vertical.
const SLANTS: usize = 7;

/// A convex polygon round a body's picture, in cells from the centre of the first.
pub struct BodyOutline {
    rows: Range<usize>,
    /// The least and the greatest `column + slope × row`, for each of [`slopes`].
    limits: [[f64; 2]; SLANTS],
}

fn slopes() -> [f64; SLANTS] {
    use std::f64::consts::SQRT_2;
    [-SQRT_2 - 1.0, -1.0, 1.0 - SQRT_2, 0.0, SQRT_2 - 1.0, 1.0, SQRT_2 + 1.0]
}

/// The whole numbers between two bounds and below `count`.
pub fn whole_numbers([low, high]: [f64; 2], count: usize) -> Range<usize> {
    let start = low as usize;
    let start = start.saturating_add(usize::from((start as f64) < low)).min(count);
    start..((high + 1.0) as usize).clamp(start, count)
}

pub fn common(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

/// How far one of an instance's shapes reaches each way along a vector of the world.
fn reach(instance: &PlacedSolid, shape: &dyn Shape, along: DVec3) -> [f64; 2] {
    let map = instance.map();
    let (local, shift) = (map.matrix3.transpose() * along, map.translation.dot(along));
    [shift - shape.support(-local), shift + shape.support(local)]
}

impl BodyOutline {
    pub fn new(grid: &ShotGrid, instance: &PlacedSolid, shape: &dyn Shape) -> Self {
        let limits = |weights: DVec2| {
            let [low, high] = reach(instance, shape, grid.axes * weights.extend(0.0) / grid.cell);
            let origin = weights.dot(grid.first + 0.5);
            let margin = tolerance::RAY_BOX_MARGIN * (1.0 + low.abs() + high.abs());
            [low - origin - margin, high - origin + margin]
        };
        let rows = whole_numbers(limits(DVec2::Y), grid.rows);
        let slanted =
            |slope| if rows.is_empty() { [0.0; 2] } else { limits(DVec2::new(1.0, slope)) };
        Self { limits: slopes().map(slanted), rows }
    }

    /// Those of some columns that it may be in.
    pub fn columns(&self, row: usize, among: &Range<usize>) -> Range<usize> {
        if !self.rows.contains(&row) || among.is_empty() {
            return among.start..among.start;
        }
        let mut within = DVec2::NEG_INFINITY;
        for (&[low, high], slope) in self.limits.iter().zip(slopes()) {
            within = within.max(DVec2::new(low - slope * row as f64, slope * row as f64 - high));
        }
        common(&whole_numbers([within.x, -within.y], among.end), among)
    }
}

/// How far a bounded instance reaches each way along a unit vector, or a bound on that.
pub fn extent(instance: &PlacedSolid, along: DVec3) -> [f64; 2] {
    let map = instance.map();
    let of_box = |bounds: Aabb| {
        let middle = map.transform_point3(bounds.centre()).dot(along);
        let half = 0.5 * bounds.size().dot((map.matrix3.transpose() * along).abs());
        [middle - half, middle + half]
    };
    let narrower = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [a.max(c), b.min(d)];
    match &instance.solid.0 {
        SolidGeometry::Mesh(mesh) => reach(instance, mesh.triangles(), along),
        SolidGeometry::Region(region) => {
            let of_group = |group: &OrGroup| {
                let kept = region.terms[group.terms.clone()].iter().filter(|term| term.inside);
                kept.map(|term| reach(instance, &**term.body, along))
                    .fold(of_box(group.bounds), narrower)
            };
            let nothing = [f64::INFINITY, f64::NEG_INFINITY];
            region.groups.iter().map(of_group).fold(nothing, |[a, b], [c, d]| [a.min(c), b.max(d)])
        }
    }
}
