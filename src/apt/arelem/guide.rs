//! A surface that guides the cutter, with the cutter's shape and the tolerance that it is held to.

use glam::{DVec2, DVec3};

use super::contact::ContactSearch;
use crate::apt::meter::WorkMeter;
use crate::apt::surface::{AptSurface, Extent, Foot, SearchHint};
use crate::toolpath::{Cutter, Pose, Profile};

/// The part of a cutter that surfaces are kept from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GuidedCutter {
    pub(super) profile: Profile,
    /// Where the bottom line leaves the axis.
    pub(super) tip: DVec2,
    widest: DVec2,
    /// The program gives the height. Otherwise it is the language's 5 units, which say nothing of the real tool.
    pub is_height_stated: bool,
}

impl GuidedCutter {
    pub fn of(cutter: &Cutter, is_height_stated: bool) -> Self {
        let profile = cutter.profile();
        let reach = profile.reach();
        // CUTTER/0 is a point, whatever height it is drawn with.
        if reach == 0.0 {
            return Self::disc(0.0, 0.0);
        }
        let corners = [profile.corner_start, profile.corner_end, profile.top];
        let widest = corners.into_iter().find(|corner| corner.x >= reach);
        Self {
            profile,
            tip: DVec2::ZERO,
            widest: widest.unwrap_or(DVec2::new(reach, profile.centre.y)),
            is_height_stated,
        }
    }

    pub fn disc(radius: f64, height: f64) -> Self {
        let rim = DVec2::new(radius, height);
        let profile =
            Profile { corner_start: rim, corner_end: rim, centre: rim, radius: 0.0, top: rim };
        Self { profile, tip: DVec2::new(0.0, height), widest: rim, is_height_stated: false }
    }

    pub fn radius(&self) -> f64 {
        self.widest.x
    }

    pub fn corner_radius(&self) -> f64 {
        self.profile.radius
    }

    /// From the tool end up to the centre of the corner.
    pub fn corner_height(&self) -> f64 {
        self.profile.centre.y
    }
}

/// How far a cut may go into a surface, and how much it may leave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ToleranceBand {
    pub inside: f64,
    pub outside: f64,
}

impl ToleranceBand {
    pub fn width(self) -> f64 {
        self.inside + self.outside
    }

    pub fn clamp(self, gap: f64) -> f64 {
        gap.max(-self.inside).min(self.outside)
    }

    /// How far a cutter may be from a surface and still be taken to be at it. Programs give rounded dimensions, and
    /// were proved on processors whose stops lie anywhere in the band.
    pub fn allowance(self) -> f64 {
        3.0 * self.width()
    }
}

/// Which contacts count above the cutter's corner, in a hollow surface that the cutter may touch twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShankRule {
    /// None.
    Ignored,
    /// The top of the cutter, where it meets the wall that the corner touches, but not the roof over a floor.
    SameWall,
    /// Any, up to the top of the cutter.
    WholeHeight,
}

/// A surface, and how the cutter is to lie against it.
#[derive(Clone, Copy)]
pub struct GuideSurface<'a> {
    pub surface: &'a AptSurface,
    /// `None` if the tool end is to be on the surface.
    pub shape: Option<&'a GuidedCutter>,
    /// 1 if the cutter is on the side that the surface's normal points to, otherwise -1.
    pub side: f64,
    pub thick: f64,
    pub band: ToleranceBand,
    pub shank: ShankRule,
}

/// The cutter's nearest approach to a surface.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// Zero where the guide is obeyed, and negative where the cutter cuts in.
    pub gap: f64,
    /// From the surface towards the cutter.
    pub normal: DVec3,
    /// On the cutter.
    pub point: DVec3,
    pub surface_point: DVec3,
    pub foot: Foot,
}

impl GuideSurface<'_> {
    pub fn touch(&self, pose: Pose, place: SearchHint, meter: &WorkMeter) -> Contact {
        let search = ContactSearch { guide: self, pose, place, meter };
        let Some(shape) = self.shape else { return search.probe(pose.point) };
        let contact = if self.surface.runs_along(pose.axis) {
            search.probe(pose.point + shape.widest.y * pose.axis).widened(shape.widest.x)
        } else {
            search.whole_profile(shape)
        };
        Contact { gap: contact.gap - self.thick, ..contact }
    }

    /// Whether the surface bulges towards the cutter everywhere, so that the two touch in one place only.
    pub fn is_convex(&self) -> bool {
        match self.surface {
            AptSurface::Plane(_) => true,
            AptSurface::Sphere(_) | AptSurface::Cylinder(_) | AptSurface::Cone(_) => {
                self.side > 0.0
            }
            AptSurface::Quadric(quadric) => quadric.is_convex(self.side),
            AptSurface::Tabulated(_) | AptSurface::Ruled(_) => false,
        }
    }

    pub fn flipped(self) -> Self {
        Self { side: -self.side, ..self }
    }

    pub fn on(self) -> Self {
        Self { shape: None, ..self }
    }
}

impl Contact {
    /// The other if its gap is smaller, unless that lies past the end of the surface.
    pub(super) fn or_nearer(self, other: Self) -> Self {
        if other.gap < self.gap && other.foot.extent != Extent::Beyond { other } else { self }
    }

    /// The contact of a ball about this point.
    pub(super) fn widened(self, radius: f64) -> Self {
        Self { gap: self.gap - radius, point: self.point - radius * self.normal, ..self }
    }
}
