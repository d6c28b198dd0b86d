//! How a contour starts: which side of each surface the cutter is on, and which way it goes.

use glam::DVec3;

use super::check::too_small;
use super::{Modes, MotionProcessor};
use crate::apt::arelem::{Axis, Constraints, CutterState, DRIVE, GuideSurface, PART, ShankRule};
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult, coordinates, figure};
use crate::apt::order::{ContourMotion, CutterSide, Direction, NamedSurface};
use crate::apt::surface::{SearchHint, radial};
use crate::math::tolerance::APT_PERPENDICULAR_COSINE;

/// The cutter about to go one way along its surfaces.
pub(super) struct Departure<'a> {
    pub constraints: Constraints<'a>,
    pub start: CutterState,
    /// The side that the program names, or else the one that the cutter is on.
    pub side: CutterSide,
    /// A new TLAXIS rule lifts the cutter off its surfaces or into them, so it must first move to suit the new axis.
    pub must_tilt: bool,
    /// It is not on the side that TLLFT or TLRGT names.
    pub is_on_wrong_side: bool,
}

impl<'a> MotionProcessor<'a> {
    /// The ways in which the cutter, where it stands, may be lying against the two surfaces, the likeliest first.
    pub(super) fn fitting_constraints<'g>(
        &self,
        modes: &'g Modes,
        named: [&'g NamedSurface; 2],
        shank: ShankRule,
    ) -> AptResult<Vec<(Constraints<'g>, CutterState)>>
    where
        'a: 'g,
    {
        let pose = self.pose()?;
        let choices = |index: usize, on: Option<bool>| {
            let guide = modes.guide(index, named[index]);
            let guide = GuideSurface { shank: guide.shank.min(shank), ..guide };
            let upward =
                guide.on().touch(pose, SearchHint::default(), self.meter).normal.dot(pose.axis);
            let guide = if upward < -APT_PERPENDICULAR_COSINE { guide.flipped() } else { guide };
            let follows_axis = index == PART || self.axis_rule != Axis::Fixed;
            let end = if follows_axis { guide } else { GuideSurface { side: 1.0, ..guide } }.on();
            match on {
                Some(true) => vec![end],
                Some(false) => vec![guide, guide.flipped()],
                None if index == PART => vec![guide, end, guide.flipped()],
                None => vec![end, guide, guide.flipped()],
            }
        };
        let wanted = [self.on_part, self.side.map(|side| side == CutterSide::On)];
        let (mut fitting, mut least) = (Vec::new(), [f64::INFINITY; 2]);
        // The cutter may have been brought here with the axis that it has, before the TLAXIS rule was given.
        let rules = [Some(self.axis_rule), (self.axis_rule != Axis::Fixed).then_some(Axis::Fixed)];
        let parts = choices(PART, wanted[PART]);
        for (axis, &part) in
            rules.into_iter().flatten().flat_map(|axis| parts.iter().map(move |it| (axis, it)))
        {
            for drive in choices(DRIVE, wanted[DRIVE]) {
                let constraints = Constraints { guides: [part, drive], axis, meter: self.meter };
                let state = constraints.enter(pose, self.forward.unwrap_or(DVec3::X));
                let gaps = state.gaps();
                least = [PART, DRIVE]
                    .map(|it| if gaps[it].abs() < least[it].abs() { gaps[it] } else { least[it] });
                if gaps[PART].abs() <= part.band.allowance()
                    && gaps[DRIVE].abs() <= drive.band.allowance()
                {
                    fitting.push((Constraints { axis: self.axis_rule, ..constraints }, state));
                }
            }
            if !fitting.is_empty() {
                // Under a wide tolerance, a small cutter that touches a wall is also near enough to be ON it.
                if self.side.is_none() {
                    fitting.sort_by(|a, b| {
                        a.1.gaps()[DRIVE].abs().total_cmp(&b.1.gaps()[DRIVE].abs())
                    });
                }
                return Ok(fitting);
            }
        }
        let index = if least[PART].abs() <= modes.bands[PART].allowance() { DRIVE } else { PART };
        let guide = modes.guide(index, named[index]);
        if wanted[index] != Some(true)
            && guide.touch(pose, SearchHint::default(), self.meter).gap < 0.0
            && let Some(error) = too_small(&guide, named[index], pose.axis)
            && guide.surface.foot(pose.point, SearchHint::default()).distance
                < guide.surface.radius().unwrap_or_default()
        {
            return Err(error);
        }
        let (role, name, distance) =
            (["part", "drive"][index], &named[index].name, figure(least[index].abs()));
        let place = match (wanted[index], least[index] > 0.0) {
            (Some(true), _) => format!("the tool end is {distance} off"),
            (_, true) => format!("it is {distance} clear of"),
            (_, false) => format!("it is {distance} into"),
        };
        let message =
            format!("the cutter starts out of tolerance: {place} the {role} surface {name}");
        Err(AptError::coded(codes::OUT_OF_TOLERANCE, message).help(match (index, wanted[index]) {
            (PART, _) => "bring it there with GO, or name the right part surface with PSIS",
            (_, Some(true)) => {
                "TLON is in force; stop the motion before ON this surface, or write TLLFT or TLRGT"
            }
            _ => {
                "stop the motion before TO or PAST this surface, or bring the cutter there with GO"
            }
        }))
    }

    /// Of the fitting constraints, those that put the cutter on the side that the program names as it goes this way.
    pub(super) fn departure<'g>(
        &self,
        fitting: &[(Constraints<'g>, CutterState)],
        heading: DVec3,
    ) -> Departure<'g> {
        let leftward =
            |state: &CutterState| state.contacts[DRIVE].normal.dot(state.pose.axis.cross(heading));
        let is_wrong = |state: &CutterState| match self.side {
            Some(CutterSide::Left) => leftward(state) < -APT_PERPENDICULAR_COSINE,
            Some(CutterSide::Right) => leftward(state) > APT_PERPENDICULAR_COSINE,
            _ => false,
        };
        let right = fitting.iter().find(|(_, state)| !is_wrong(state));
        let (constraints, state) = right.unwrap_or(&fitting[0]);
        let mut start = constraints.enter(state.pose, heading);
        start.heading = start.tangent_towards(heading).unwrap_or(heading);
        let is_offset = constraints.guides[DRIVE].shape.is_some();
        let side =
            self.side.unwrap_or(if is_offset { side_of(leftward(&start)) } else { CutterSide::On });
        let is_off = |index: usize| {
            let (gap, band) = (start.contacts[index].gap, constraints.guides[index].band);
            (gap - band.clamp(gap)).abs() > 0.5 * band.width()
        };
        let must_tilt = start.pose.axis.distance(self.axis) > APT_PERPENDICULAR_COSINE
            && (is_off(PART) || is_off(DRIVE));
        Departure {
            constraints: *constraints,
            start,
            side,
            must_tilt,
            is_on_wrong_side: right.is_none(),
        }
    }

    /// The side that the program names, or else the side of the last drive surface that the cutter was on.
    pub(super) fn side_of_last_wall(&self) -> CutterSide {
        let leftward = self
            .forward
            .zip(self.last_wall)
            .map(|(forward, wall)| wall.dot(self.axis.cross(forward)));
        self.side.or(leftward.map(side_of)).unwrap_or(CutterSide::On)
    }

    /// The way to go, or both if the better is to be taken.
    pub(super) fn choose_ways(
        &mut self,
        tangent: DVec3,
        axis: DVec3,
        contour: &ContourMotion,
    ) -> AptResult<Vec<DVec3>> {
        let way_after = |forward: Option<DVec3>| {
            let wanted = match contour.direction {
                Direction::Up => axis,
                Direction::Down => -axis,
                Direction::Forward => forward?,
                Direction::Back => -forward?,
                Direction::Left => axis.cross(forward?),
                Direction::Right => -axis.cross(forward?),
            };
            let lead = wanted.dot(tangent);
            (lead.abs() > APT_PERPENDICULAR_COSINE).then(|| tangent * lead.signum())
        };
        if let Some(way) = way_after(self.forward) {
            return Ok(vec![way]);
        }
        let is_axial = |direction: DVec3| radial(direction, axis).1 <= APT_PERPENDICULAR_COSINE;
        let is_plunge = self.forward.is_some_and(is_axial);
        let (message, help) = self.ambiguity(tangent, is_plunge, contour);
        // A right-angled corner within one drive surface is neither left nor right, and real programs write GOFWD
        // there.
        let is_in_same_wall = self.forward.zip(self.last_wall).is_some_and(|(forward, wall)| {
            forward.dot(wall).abs().max(axis.cross(forward).dot(tangent).abs())
                <= APT_PERPENDICULAR_COSINE
        });
        let (goes_on, both) = (contour.direction == Direction::Forward, vec![tangent, -tangent]);
        const SHORTER: &str = "the shorter way to the check surface is taken";
        let (ways, help) = match way_after(self.earlier_forward) {
            _ if goes_on && is_in_same_wall && !is_plunge => {
                (both, format!("{SHORTER}; write GOUP or GODOWN to say which is meant"))
            }
            Some(way) => (vec![way], format!("the direction just before is used instead; {help}")),
            None if goes_on && is_plunge => (both, format!("{SHORTER}; {help}")),
            None if is_axial(tangent) => return Err(self.upright_path(contour)),
            None => return Err(AptError::coded(codes::MOTION_AMBIGUOUS, message).help(help)),
        };
        self.warn(codes::MOTION_AMBIGUOUS.warning(message).with_help(help));
        Ok(ways)
    }

    /// Why the direction word chooses neither way, and what to do.
    fn ambiguity(
        &self,
        tangent: DVec3,
        is_plunge: bool,
        contour: &ContourMotion,
    ) -> (String, &'static str) {
        const DIRECT: &str = "put INDIRV/vector or INDIRP/point before it";
        let (reason, help) = match contour.direction {
            Direction::Up | Direction::Down => {
                ("is perpendicular to the tool axis", "write GOFWD, GOLFT or GORGT")
            }
            _ if self.forward.is_none() => ("has no earlier move to go by", DIRECT),
            _ if is_plunge => ("follows a move along the tool axis", DIRECT),
            Direction::Forward | Direction::Back => (
                "is perpendicular to the last move",
                "write GOLFT or GORGT, or put INDIRV/vector before it",
            ),
            Direction::Left | Direction::Right => (
                "turns neither left nor right",
                "write GOFWD or GOBACK, or put INDIRV/vector before it",
            ),
        };
        let (name, way) = (&contour.drive.name, coordinates(tangent));
        (
            format!(
                "the direction is ambiguous: the path along {name} runs ±{way}, which {reason}"
            ),
            help,
        )
    }

    /// Most often `GO/TO,L1,TO,L2` was taken to mean a corner, and has made a wall the part surface.
    fn upright_path(&self, contour: &ContourMotion) -> AptError {
        let (drive, part) = (&contour.drive.name, &self.part.name);
        let message = format!(
            "the direction is ambiguous: with {part} as the part surface, \
             the path along {drive} runs up and down the tool axis"
        );
        AptError::coded(codes::MOTION_AMBIGUOUS, message).help(
            "the second surface of a GO is the floor, as in GO/TO,wall,TO,floor,TO,wall; \
             to go along the axis write GOUP or GODOWN",
        )
    }
}

/// From the leftward part of the normal that leads from the drive surface to the cutter.
fn side_of(leftward: f64) -> CutterSide {
    if leftward > 0.0 { CutterSide::Left } else { CutterSide::Right }
}
