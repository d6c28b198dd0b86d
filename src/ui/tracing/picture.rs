//! The picture of the section in view, as the wire and the threshold read it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::{DAffine2, DVec2, IVec2, UVec2};

use super::subject::SectionInView;
use crate::contour::tracing::{LiveWire, PlanRing, threshold_outline};
use crate::imaging::{Raster, Windowing};
use crate::ui::workspace::Workspace;

/// Which pixels a click takes.
#[derive(Clone, Copy, PartialEq)]
pub struct ThresholdChoice {
    /// The least and greatest value. With none, they lie either side of the value that is pointed at.
    pub limits: Option<[f64; 2]>,
    /// How far either side, as a percentage of the window's width.
    pub spread: f64,
    pub keeps_holes: bool,
}

impl Default for ThresholdChoice {
    fn default() -> Self {
        Self { limits: None, spread: 10.0, keeps_holes: false }
    }
}

pub struct SectionPicture {
    raster: Arc<Raster>,
    windowing: Windowing,
    /// From pixel coordinates to the section's.
    pub to_plan: DAffine2,
}

impl SectionPicture {
    pub fn of(workspace: &Workspace, subject: &SectionInView) -> Option<Self> {
        let (pictures, slice, plane) =
            (subject.pictures.as_ref()?, subject.slice()?, subject.plane());
        let series = &pictures.series.0;
        let [origin, right, below] = [DVec2::ZERO, DVec2::X, DVec2::Y]
            .map(|pixel| plane.plan(pictures.scale * series.grids[slice].point(pixel)));
        Some(Self {
            raster: series.raster(slice).ok()?,
            windowing: workspace.pictures.windowing(pictures.node, series),
            to_plan: DAffine2::from_cols(right - origin, below - origin, origin),
        })
    }

    pub fn pixel(&self, point: DVec2) -> DVec2 {
        self.to_plan.inverse().transform_point2(point)
    }

    pub fn in_plan(&self, pixels: Vec<DVec2>) -> Vec<DVec2> {
        pixels.into_iter().map(|pixel| self.to_plan.transform_point2(pixel)).collect()
    }

    /// The wire follows what the user sees, so the window decides which edges are strong.
    pub fn wire_from(&self, anchor: DVec2) -> LiveWire {
        let grey = |at: UVec2| self.windowing.fraction(self.raster.value(at.x, at.y));
        LiveWire::new(self.raster.size, grey, self.pixel(anchor))
    }

    pub fn value(&self, point: DVec2) -> Option<f32> {
        let pixel = self.pixel(point).round();
        (pixel.min_element() >= 0.0 && pixel.cmplt(self.raster.size.as_dvec2()).all())
            .then(|| self.raster.value(pixel.x as u32, pixel.y as u32))
    }

    /// Stated limits are held against each pixel. The others are held against the mean of nine, so that noise does not
    /// fray the outline.
    pub fn outline(&self, seed: IVec2, choice: ThresholdChoice) -> Vec<PlanRing> {
        let (size, last) = (self.raster.size, self.raster.size.as_ivec2() - 1);
        let value = |at: UVec2| self.raster.value(at.x, at.y);
        let mean = |at: UVec2| {
            let near = (0..9).map(|step| at.as_ivec2() + IVec2::new(step % 3 - 1, step / 3 - 1));
            near.map(|at| value(at.clamp(IVec2::ZERO, last).as_uvec2())).sum::<f32>() / 9.0
        };
        let between = |a: f64, b: f64| RangeInclusive::new(a.min(b) as f32, a.max(b) as f32);
        let loops = match choice.limits {
            Some([low, high]) => {
                threshold_outline(size, value, seed, between(low, high), choice.keeps_holes)
            }
            None => {
                let middle = f64::from(mean(seed.clamp(IVec2::ZERO, last).as_uvec2()));
                let spread = self.windowing.width * choice.spread / 100.0;
                threshold_outline(
                    size,
                    mean,
                    seed,
                    between(middle - spread, middle + spread),
                    choice.keeps_holes,
                )
            }
        };
        loops.into_iter().map(|ring| self.in_plan(ring)).collect()
    }
}
