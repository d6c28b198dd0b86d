//! The area that a model presents to a distant eye, by rows of exact rays.
//!
//! A grid of rays misses what is narrower than its cells. Where the shadow is sparse or made of thin lines, the outlines
//! of the facets give the area instead.

use glam::{DAffine3, DMat3, DVec2, DVec3};
use rayon::prelude::*;

use super::SolidModel;
use super::instance::PlacedSolid;
use super::shapes::perpendicular_axes;
use super::silhouette::area_within_outlines;
use crate::math::{Aabb, Bvh, Ray};
use crate::progress::{Cancelled, Progress};

/// The rows of rays, and the rays in each.
const GRID: usize = 768;

/// How many times the step in which a row enters or leaves the shadow is halved.
const BISECTIONS: usize = 10;

/// The rays are trusted if the shadow fills this fraction of the grid, and the mean run of shadow along a row is this
/// many steps of the grid long.
const LEAST_COVERED: f64 = 0.02;
const LEAST_RUN: f64 = 32.0;

/// The rows run at this odd angle, so that no straight edge of the outline lies along one.
const SLANT: DVec2 = DVec2::new(0.913_089, 0.407_760);

/// The unit vector towards an eye at an azimuth and elevation in degrees.
pub fn view_direction(azimuth: f64, elevation: f64) -> DVec3 {
    let (sine, cosine) = elevation.to_radians().sin_cos();
    (cosine * DVec2::from_angle(azimuth.to_radians())).extend(sine)
}

/// The area that a model presents.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shadow {
    pub area: f64,
    /// The shadow is too thin or sparse for the rays, and a region had no facets to use instead.
    pub is_rough: bool,
    /// How many instances are left out for being unbounded. Air is not counted.
    pub unbounded: usize,
}

/// A model in a frame whose z is towards the eye, and whose x is along the rows.
struct ShadowView<'a> {
    model: &'a SolidModel,
    to_model: DAffine3,
    /// The box round each instance in this frame. It is empty for one that casts no shadow.
    boxes: Vec<Aabb>,
    tree: Bvh,
}

impl SolidModel {
    /// The area of [`SolidModel::shadow`].
    #[cfg(test)]
    pub fn presented_area(
        &self,
        towards_eye: DVec3,
        progress: &Progress,
    ) -> Result<f64, Cancelled> {
        Ok(self.shadow(towards_eye, progress)?.area)
    }

    /// The shadow of all bounded instances but air, seen from far along the unit vector `towards_eye`.
    pub fn shadow(&self, towards_eye: DVec3, progress: &Progress) -> Result<Shadow, Cancelled> {
        let is_left_out =
            |instance: &&PlacedSolid| !instance.is_air && instance.solid.is_unbounded();
        let unbounded = self.instances.iter().filter(is_left_out).count();
        let view = ShadowView::new(self, towards_eye);
        let extent = view.boxes.iter().copied().fold(Aabb::EMPTY, Aabb::union);
        if extent.is_empty() {
            return Ok(Shadow { area: 0.0, is_rough: false, unbounded });
        }
        let cell = extent.size() / GRID as f64;
        progress.begin("Finding the presented area", GRID);
        let row = |row: usize| {
            progress
                .advance(1)
                .map(|()| view.covered_length(extent.min.y + (row as f64 + 0.5) * cell.y))
        };
        let rows = (0..GRID).into_par_iter().map(row).collect::<Result<Vec<_>, _>>()?;
        let area: f64 = rows.iter().map(|(length, _)| length * cell.y).sum();
        let runs: usize = rows.iter().map(|(_, runs)| runs).sum();
        let least_cells = (LEAST_COVERED * (GRID * GRID) as f64).max(LEAST_RUN * runs as f64);
        if area >= least_cells * cell.x * cell.y {
            return Ok(Shadow { area, is_rough: false, unbounded });
        }
        let by_facets = area_within_outlines(self, &view.to_model.inverse(), progress)?;
        Ok(Shadow { area: by_facets.unwrap_or(area), is_rough: by_facets.is_none(), unbounded })
    }
}

impl<'a> ShadowView<'a> {
    fn new(model: &'a SolidModel, towards_eye: DVec3) -> Self {
        let [x, y] = perpendicular_axes(towards_eye);
        let [along, across] = [SLANT, SLANT.perp()].map(|unit| unit.x * x + unit.y * y);
        let to_model = DAffine3::from_mat3(DMat3::from_cols(along, across, towards_eye));
        let to_view = to_model.inverse();
        let in_view = |instance: &PlacedSolid| {
            let bounds = instance.solid.bounds().transformed(&(to_view * instance.map()));
            if instance.casts_shadow() { bounds } else { Aabb::EMPTY }
        };
        let boxes: Vec<Aabb> = model.instances.iter().map(in_view).collect();
        Self { model, to_model, tree: Bvh::new(boxes.iter().copied()), boxes }
    }

    /// How much of the row at `y` is in shadow, and in how many runs.
    fn covered_length(&self, y: f64) -> (f64, usize) {
        let mut crossed = Vec::new();
        let is_crossed = |bounds: &Aabb| (bounds.min.y..=bounds.max.y).contains(&y);
        self.tree.search(is_crossed, |region| crossed.push(region));
        let row = crossed.iter().fold(Aabb::EMPTY, |row, &region| row.union(self.boxes[region]));
        if row.is_empty() {
            return (0.0, 0);
        }
        // A ray most likely meets what the one before it met, so the search starts there.
        let mut latest = 0;
        let mut is_covered = |x: f64| {
            let origin = self.to_model.transform_point3(DVec3::new(x, y, row.max.z));
            let ray = Ray::new(origin, -self.to_model.matrix3.z_axis);
            let meets = |&rank: &usize| {
                let (instance, bounds) =
                    (&self.model.instances[crossed[rank]], self.boxes[crossed[rank]]);
                (bounds.min.x..=bounds.max.x).contains(&x) && !instance.intervals(&ray).is_empty()
            };
            let met = (latest..crossed.len()).chain(0..latest).find(meets);
            latest = met.unwrap_or(latest);
            met.is_some()
        };
        let step = row.size().x / GRID as f64;
        let (mut length, mut runs, mut entry) = (0.0, 0, None);
        for x in (0..=GRID).map(|column| row.min.x + (column as f64 + 0.5) * step) {
            if is_covered(x) == entry.is_some() {
                continue;
            }
            let (mut before, mut after) = (x - step, x);
            for _ in 0..BISECTIONS {
                let middle = 0.5 * (before + after);
                if is_covered(middle) == entry.is_some() { before = middle } else { after = middle }
            }
            let edge = 0.5 * (before + after);
            match entry.take() {
                Some(entry) => (length, runs) = (length + edge - entry, runs + 1),
                None => entry = Some(edge),
            }
        }
        (length, runs)
    }
}
