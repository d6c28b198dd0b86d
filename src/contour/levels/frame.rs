//! Finds the planes that a structure was cut by: their direction, and which contours share one.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::contour::plan::median;
use crate::contour::sections::bent_survey;
use crate::contour::{Bend, Closure, Contour, Structure, StructureKind};
use crate::math::{Aabb, tolerance};

/// A fitted plane must leave contours this many times flatter than a principal one, or rounding would pass for a tilt.
const TILT_HANDICAP: f64 = 3.0;

/// Right-handed axes whose third is normal to the levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LevelFrame {
    pub axes: [DVec3; 3],
}

impl LevelFrame {
    pub const UPRIGHT: Self = Self { axes: DVec3::AXES };

    /// The frame in which contours are flattest.
    pub fn of<'a>(contours: impl Iterator<Item = &'a Contour> + Clone) -> Self {
        let thickness =
            |frame: &Self| contours.clone().map(|contour| frame.thickness(contour)).sum::<f64>();
        if thickness(&Self::UPRIGHT) == 0.0 {
            return Self::UPRIGHT;
        }
        let mut normal = DVec3::ZERO;
        for nodes in contours.clone().map(|contour| &contour.nodes) {
            for pair in nodes.windows(2) {
                // Each triangle of a fan is normal to the plane, one way or the other, however the contour winds.
                let area = (pair[0] - nodes[0]).cross(pair[1] - nodes[0]);
                normal += area * area.dot(normal).signum();
            }
        }
        let fitted = normal
            .try_normalize()
            .map(|normal| Self::facing(normal * normal[normal.abs().max_position()].signum()));
        let principal = [DVec3::Z, DVec3::Y, DVec3::X].map(|normal| (Self::facing(normal), 1.0));
        let rated = principal.into_iter().chain(fitted.map(|frame| (frame, TILT_HANDICAP)));
        let rated = rated.map(|(frame, handicap)| (frame, handicap * thickness(&frame)));
        rated.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Self::UPRIGHT, |best| best.0)
    }

    pub fn facing(normal: DVec3) -> Self {
        let guide = if normal.x.abs() < 0.9 { DVec3::X } else { DVec3::Y };
        let across = guide.reject_from_normalized(normal).normalize();
        Self { axes: [across, normal.cross(across), normal] }
    }

    pub fn plan(&self, point: DVec3) -> DVec2 {
        DVec2::new(point.dot(self.axes[0]), point.dot(self.axes[1]))
    }

    pub fn height(&self, point: DVec3) -> f64 {
        point.dot(self.axes[2])
    }

    pub fn point(&self, plan: DVec2, height: f64) -> DVec3 {
        self.axes[0] * plan.x + self.axes[1] * plan.y + self.axes[2] * height
    }

    fn thickness(&self, contour: &Contour) -> f64 {
        let [low, high] = self.extremes(contour);
        (high - low).max(0.0)
    }

    fn extremes(&self, contour: &Contour) -> [f64; 2] {
        let heights = contour.nodes.iter().map(|&node| self.height(node));
        heights.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], height| {
            [low.min(height), high.max(height)]
        })
    }
}

/// The contours on one plane, by number.
#[derive(Clone, Debug)]
pub struct LevelPlane {
    pub height: f64,
    /// A point of the plane, in the world, among the contours.
    pub centre: DVec3,
    pub contours: Vec<u32>,
    /// Whether their nodes differ in height by more than arithmetic does.
    pub rough: bool,
}

/// A contour that lies in a plane perpendicular to the frame.
struct FlatContour {
    number: u32,
    height: f64,
    thickness: f64,
}

/// How a structure's contours lie.
#[derive(Clone, Debug)]
pub struct LevelSurvey {
    pub frame: LevelFrame,
    /// From the bottom up.
    pub sections: Vec<LevelPlane>,
    /// The contours that lie in no level plane.
    pub askew: Vec<u32>,
    /// How many of those only mark points.
    pub markers: usize,
    /// If the sections are not parallel or not flat, levels and slabs are in stack coordinates, and this is the way back.
    pub bend: Option<Arc<Bend>>,
}

impl LevelSurvey {
    pub fn of(structure: &Structure) -> Self {
        let parallel = Self::parallel(structure);
        let is_section = |&number: &u32| match structure.contours[number as usize].closure {
            Closure::Points => false,
            // Among level contours, a line that climbs is a road or a stream.
            Closure::Open => !parallel.is_stack() || parallel.frame != LevelFrame::UPRIGHT,
            _ => true,
        };
        let may_bend =
            structure.subject != StructureKind::Map && parallel.askew.iter().any(is_section);
        may_bend.then(|| bent_survey(structure, &parallel.frame)).flatten().unwrap_or(parallel)
    }

    /// The normal of a level in the world, towards the next.
    pub fn normal(&self, level: usize) -> DVec3 {
        self.bend.as_ref().map_or(self.frame.axes[2], |bend| bend.plane(level).normal())
    }

    /// Where a point of a level or a slab is in the structure's own coordinates.
    pub fn to_world(&self, point: DVec3) -> DVec3 {
        self.bend.as_ref().map_or(point, |bend| bend.to_world(point))
    }

    /// The survey by parallel planes alone.
    pub fn parallel(structure: &Structure) -> Self {
        let frame = LevelFrame::of(
            structure.contours.iter().filter(|contour| contour.closure != Closure::Points),
        );
        let size = structure.size();
        let (mut flat, mut askew) = (Vec::new(), Vec::new());
        for (contour, number) in
            structure.contours.iter().zip(0..).filter(|(contour, _)| !contour.nodes.is_empty())
        {
            let [low, high] = frame.extremes(contour);
            let contour_size = || Aabb::from_points(contour.nodes.iter().copied()).diagonal();
            let is_flat = low == high
                || high - low <= tolerance::CONTOUR_FLATNESS * contour_size().max(size / 10.0);
            if is_flat && contour.closure != Closure::Points {
                flat.push(FlatContour {
                    number,
                    height: low.midpoint(high),
                    thickness: high - low,
                });
            } else {
                askew.push(number);
            }
        }
        flat.sort_by(|a, b| a.height.total_cmp(&b.height));
        let roughness = flat.iter().map(|contour| contour.thickness).fold(0.0, f64::max);
        let heights: Vec<_> = flat.iter().map(|contour| contour.height).collect();
        let rounding = height_rounding(&heights, size, roughness);
        let sections = flat.chunk_by(|a, b| b.height - a.height <= rounding).map(|members| {
            let mut contours: Vec<_> = members.iter().map(|contour| contour.number).collect();
            contours.sort_unstable();
            let height = members[members.len() / 2].height;
            let is_off = |contour: &FlatContour| {
                (contour.height - height).abs() + contour.thickness
                    > tolerance::RELATIVE_LENGTH * size
            };
            let node = structure.contours[contours[0] as usize].nodes[0];
            let centre = frame.point(frame.plan(node), height);
            LevelPlane { height, centre, contours, rough: members.iter().any(is_off) }
        });
        let is_marker =
            |number: &&u32| structure.contours[**number as usize].closure == Closure::Points;
        let markers = askew.iter().filter(is_marker).count();
        let mut survey = Self { frame, sections: sections.collect(), askew, markers, bend: None };
        if survey.is_flat_by_chance(structure) {
            survey.askew.extend(survey.sections.drain(..).flat_map(|section| section.contours));
        }
        survey
    }

    /// Straight filaments lie in parallel planes too, but not in ones that are level or evenly spaced.
    fn is_flat_by_chance(&self, structure: &Structure) -> bool {
        let open =
            structure.contours.iter().filter(|contour| contour.closure == Closure::Open).count();
        let rough = self.sections.iter().filter(|section| section.rough).count();
        let is_level = self.frame == LevelFrame::UPRIGHT && 2 * rough <= self.sections.len();
        let spacing = self.spacing().unwrap_or(0.0);
        let steps = self.sections.windows(2).map(|pair| pair[1].height - pair[0].height);
        let even =
            steps.filter(|step| (step / spacing - 1.0).abs() < tolerance::LEVEL_ROUNDING).count();
        2 * open > structure.contours.len()
            && !is_level
            && self.sections.len() > 3
            && 2 * even < self.sections.len()
    }

    /// Whether the contours are sections at all, and not curves in space.
    pub fn is_stack(&self) -> bool {
        3 * (self.askew.len() - self.markers) <= self.flat_count()
            && (self.markers == 0 || !self.sections.is_empty())
    }

    fn flat_count(&self) -> usize {
        self.sections.iter().map(|section| section.contours.len()).sum()
    }

    /// The usual distance between levels, if there are two.
    pub fn spacing(&self) -> Option<f64> {
        median(self.sections.windows(2).map(|pair| pair[1].height - pair[0].height))
    }

    /// The number of different heights, with each curve in space counted as one more.
    pub fn level_count(&self) -> usize {
        let flat = if self.is_stack() { self.sections.len() } else { self.flat_count() };
        flat + self.askew.len()
    }
}

/// The largest step between sorted heights that is only rounding, given the size of the whole and the most that heights
/// are known to vary within one contour.
pub fn height_rounding(heights: &[f64], size: f64, roughness: f64) -> f64 {
    let mut steps: Vec<_> = heights.windows(2).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_by(f64::total_cmp);
    // Steps of rounding may be the most numerous, but true steps make up the height.
    let mut left = steps.iter().sum::<f64>() / 2.0;
    let typical = steps.iter().copied().find(|step| {
        left -= step;
        left <= 0.0
    });
    let typical = typical.unwrap_or(0.0);
    let limit = (tolerance::LEVEL_ROUNDING * typical).min(tolerance::LEVEL_ROUNDING_OF_SIZE * size);
    let (mut rounding, mut run) = (limit.max(roughness.min(typical / 4.0)), 0.0);
    // A long run of small steps is a finely cut part of the stack, and not one level.
    for step in heights.windows(2).map(|pair| pair[1] - pair[0]) {
        run = if step <= rounding { run + step } else { 0.0 };
        if run > 3.0 * rounding {
            rounding = roughness;
            break;
        }
    }
    // If no step is greater than the roughness, there is only one level.
    if typical <= roughness {
        rounding = rounding.max(roughness.min(tolerance::LEVEL_ROUNDING_OF_SIZE * size));
    }
    rounding.max(tolerance::RELATIVE_LENGTH * size)
}
