//! The sections of a stack: an ordered series of planes that all its structures share, and of which some are empty.
//!
//! A reader gives the series if its file does, and `series` works it out from the contours otherwise. `spacing` sets a
//! structure's levels against the series. Sections that are not parallel, or not flat, are found by `gather`, and are
//! stitched in the straightened coordinates of a [`Bend`].

mod bend;
mod editing;
mod findings;
mod gather;
mod refine;
mod series;
mod spacing;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::levels::LevelFrame;
use crate::math::tolerance;
pub use bend::Bend;
pub(super) use findings::findings;
pub(super) use gather::bent_survey;
pub use spacing::{GapChoice, GapSpacing, LevelSpacings};

/// The plane of one section, with the axes of its own two coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SectionPlane {
    pub origin: DVec3,
    /// Perpendicular unit vectors.
    pub axes: [DVec3; 2],
}

/// What it means that a structure has no contour on a section between two that it is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum EmptySection {
    /// The file does not say, and its own programs join any two strings. The gap is bridged, with a warning.
    #[default]
    Unstated,
    /// The section was only left untraced, and the gap is bridged.
    Untraced,
    /// The structure is not there, and the gap is left open.
    Absent,
    /// As `Absent`, unless the structure skips sections as a rule. Then it is as `Unstated`.
    AbsentIfRare,
}

impl SectionPlane {
    /// The plane z = `height`, whose coordinates are x and y.
    pub fn level(height: f64) -> Self {
        Self::in_frame(&LevelFrame::UPRIGHT, height)
    }

    /// The plane that a picture lies in.
    pub fn of_picture(grid: &crate::imaging::PixelGrid) -> Self {
        let across = grid.across.normalize();
        Self { origin: grid.origin, axes: [across, grid.normal().cross(across)] }
    }

    pub(super) fn in_frame(frame: &LevelFrame, height: f64) -> Self {
        let [across, along, normal] = frame.axes;
        Self { origin: normal * height, axes: [across, along] }
    }

    pub fn normal(&self) -> DVec3 {
        self.axes[0].cross(self.axes[1])
    }

    /// The section's coordinates of the nearest point on it.
    pub fn plan(&self, point: DVec3) -> DVec2 {
        DVec2::from(self.axes.map(|axis| (point - self.origin).dot(axis)))
    }

    pub fn point(&self, plan: DVec2) -> DVec3 {
        self.origin + self.axes[0] * plan.x + self.axes[1] * plan.y
    }

    /// How far a point is in front of the plane.
    pub fn distance(&self, point: DVec3) -> f64 {
        (point - self.origin).dot(self.normal())
    }
}

/// The place among `planes` of the section that a level is on, given a point of the level and its normal.
fn section_of(planes: &[SectionPlane], point: DVec3, normal: DVec3) -> Option<usize> {
    let distance = |index: usize| planes[index].distance(point).abs();
    let is_on = |&index: &usize| {
        let beside = [index.wrapping_sub(1), index + 1].into_iter().filter(|&at| at < planes.len());
        let room = beside.map(distance).fold(f64::INFINITY, f64::min);
        let room = if room.is_finite() { room } else { point.distance(planes[index].origin) };
        distance(index) <= tolerance::ON_SECTION * room
            && planes[index].normal().dot(normal).abs() >= tolerance::ALONG_SECTION_COSINE
    };
    let (first, middle, last) = (planes.first()?, &planes[planes.len() / 2], planes.last()?);
    if first.axes == last.axes && first.axes == middle.axes {
        let onward = first.distance(last.origin);
        let next = planes.partition_point(|plane| plane.distance(point) * onward > 0.0);
        return (next.saturating_sub(1)..planes.len().min(next + 1)).find(is_on);
    }
    // Round a bend one plane may cut the stack twice, and be two sections.
    let nearness = |index: &usize| planes[*index].origin.distance_squared(point);
    (0..planes.len()).filter(is_on).min_by(|a, b| nearness(a).total_cmp(&nearness(b)))
}
