//! Which side of each surface a start-up puts the cutter on.

use glam::DVec3;

use super::{CHECK, Modes, MotionProcessor};
use crate::apt::arelem::{Axis, DRIVE, GuideSurface, PART};
use crate::apt::codes;
use crate::apt::order::{NamedSurface, Stop};
use crate::apt::surface::{AptSurface, SearchHint};
use crate::math::Ray;
use crate::math::tolerance::{APT_NEGLIGIBLE, APT_PERPENDICULAR_COSINE, APT_UPPER_SIDE_COSINE};
use crate::toolpath::Pose;

/// A surface of a start-up, with the side that is chosen.
#[derive(Clone, Copy)]
pub(super) struct Aim<'a> {
    pub stop: Stop,
    pub named: &'a NamedSurface,
    pub guide: GuideSurface<'a>,
    /// Where the direction of search meets it.
    pub pierced: Option<DVec3>,
    pub evidence: SideEvidence,
}

/// What a side was chosen by.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SideEvidence {
    /// SRFVCT.
    Stated,
    /// The place of the tool end, its axis or the direction of search.
    Position,
    /// Nothing, since the tool end lies on a wall.
    None,
    /// The tool end is under a curved floor, which may be a dome to stand on or the roof of a bowl.
    Overhead,
}

impl MotionProcessor<'_> {
    /// `search` is a direction, and how many of its crossings with the surface to pass over.
    pub(super) fn aim<'g>(
        &self,
        modes: &'g Modes,
        index: usize,
        (stop, named): &'g (Stop, NamedSurface),
        pose: Pose,
        search: Option<(DVec3, usize)>,
    ) -> Aim<'g> {
        let (stop, guide) = (*stop, modes.guide(index, named));
        let width = guide.band.width();
        self.meter.add(guide.surface.size());
        let pierced = search.and_then(|(direction, skipped)| {
            crossings_ahead(guide.surface, Ray::new(pose.point, direction), width).nth(skipped)
        });
        let foot = guide.surface.foot(pose.point, SearchHint::default());
        let clear =
            |cosine: f64| Some(cosine).filter(|cosine| cosine.abs() > APT_PERPENDICULAR_COSINE);
        let against = |point: DVec3, vector: DVec3| {
            clear(-guide.surface.foot(point, SearchHint::default()).normal.dot(vector))
        };
        // SRFVCT lists the drive surface first.
        let crossing = self.crossings[[DRIVE, PART, CHECK][index]];
        let stated = crossing.and_then(|vector| against(pierced.unwrap_or(pose.point), vector));
        let upward = foot.normal.dot(pose.axis);
        // The first of these that says anything decides.
        let by_position = [
            // With the tool end on a surface, only the axis says which side the cutter is on.
            Some(upward).filter(|upward| stop == Stop::On && upward.abs() > 0.7),
            Some(1.0)
                .filter(|_| stop == Stop::On && index != PART && self.axis_rule == Axis::Fixed),
            pierced.zip(search).and_then(|(point, (direction, _))| against(point, direction)),
            (foot.distance.abs() > width).then_some(foot.distance),
            (upward.abs() > APT_UPPER_SIDE_COSINE).then_some(upward),
        ];
        let (side, evidence) = match (stated, by_position.into_iter().flatten().next()) {
            (Some(side), _) => (side, SideEvidence::Stated),
            (None, Some(side)) => (side, SideEvidence::Position),
            (None, None) => (clear(upward).unwrap_or(1.0), SideEvidence::None),
        };
        let guide =
            GuideSurface { side: if stop == Stop::Past { -side } else { side }.signum(), ..guide };
        Aim {
            stop,
            named,
            guide: if stop == Stop::On { guide.on() } else { guide },
            pierced,
            evidence,
        }
    }

    /// Warns of a side that was guessed, unless the cutter is a point and both sides are the same place.
    pub(super) fn check_side(&mut self, index: usize, aim: &Aim) {
        let has_size =
            aim.guide.thick != 0.0 || aim.guide.shape.is_some_and(|it| it.radius() > 0.0);
        let name = &aim.named.name;
        let message = match aim.evidence {
            _ if !has_size || !matches!(aim.stop, Stop::To | Stop::Past) => return,
            SideEvidence::Stated | SideEvidence::Position => return,
            SideEvidence::None => {
                format!("the tool end starts on {name}, so the cutter's side of it is a guess")
            }
            SideEvidence::Overhead => {
                format!("the tool end starts under {name}, and the cutter is put on top of it")
            }
        };
        let commas = [",", "", ",,"][index];
        let help = format!(
            "put SRFVCT/{commas}vector before this, pointing from the TO side to the PAST side"
        );
        self.warn(codes::CUTTER_SIDE.warning(message).with_help(help));
    }
}

/// Where a ray crosses a surface, in order, from `behind` before its origin.
pub(super) fn crossings_ahead(
    surface: &AptSurface,
    ray: Ray,
    behind: f64,
) -> impl Iterator<Item = DVec3> {
    let mut hits = surface.pierce(&ray);
    // A tabulated cylinder is pierced twice at a point between two spans.
    hits.dedup_by(|a, b| (*a - *b).abs() <= APT_NEGLIGIBLE * behind);
    hits.into_iter().filter(move |&hit| hit >= -behind).map(move |hit| ray.at(hit))
}
