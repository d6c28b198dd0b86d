//! How a contour starts: which side of each surface the cutter is on, and which way it goes.

use glam::DVec3;

use super::{Modes, MotionProcessor};
use crate::apt::arelem::{Axis, Constraints, CutterState, DRIVE, GuideSurface, PART};
use crate::apt::error::{AptError, AptResult, coordinates, figure};
use crate::apt::order::{ContourMotion, CutterSide, Direction, NamedSurface};
use crate::apt::surface::{SearchHint, radial};
use crate::math::tolerance::APT_PERPENDICULAR_COSINE;
use crate::text::Diagnostic;

/// The cutter about to go one way along its surfaces.
pub(super) struct Departure<'a> {
    pub constraints: Constraints<'a>,
    pub start: CutterState,
    /// It is not on the side that TLLFT or TLRGT names.
    pub is_on_wrong_side: bool,
}

impl<'a> MotionProcessor<'a> {
    /// The ways in which the cutter, where it stands, may be lying against the two surfaces, the likeliest first.
    pub(super) fn fitting_constraints<'g>(
        &self,
        modes: &'g Modes,
        named: [&'g NamedSurface; 2],
        heeds_top: bool,
    ) -> AptResult<Vec<(Constraints<'g>, CutterState)>>
    where
        'a: 'g,
    {
        let pose = self.pose()?;
        let choices = |index: usize, on: Option<bool>| {
            let guide = GuideSurface { heeds_top, ..modes.guide(index, named[index]) };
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
        for part in choices(PART, wanted[PART]) {
            for drive in choices(DRIVE, wanted[DRIVE]) {
                let constraints =
                    Constraints { guides: [part, drive], axis: self.axis_rule, meter: self.meter };
                let state = constraints.enter(pose, self.forward.unwrap_or(DVec3::X));
                let gaps = state.gaps();
                least = [PART, DRIVE]
                    .map(|it| if gaps[it].abs() < least[it].abs() { gaps[it] } else { least[it] });
                if gaps[PART].abs() <= part.band.allowance()
                    && gaps[DRIVE].abs() <= drive.band.allowance()
                {
                    fitting.push((constraints, state));
                }
            }
            if !fitting.is_empty() {
                return Ok(fitting);
            }
        }
        let index = if least[PART].abs() <= modes.bands[PART].allowance() { DRIVE } else { PART };
        let (role, name, distance) =
            (["part", "drive"][index], &named[index].name, figure(least[index].abs()));
        let place = match (wanted[index], least[index] > 0.0) {
            (Some(true), _) => format!("the tool end is {distance} off"),
            (_, true) => format!("it is {distance} clear of"),
            (_, false) => format!("it is {distance} into"),
        };
        let message =
            format!("the cutter starts out of tolerance: {place} the {role} surface {name}");
        Err(AptError::new(message).help(match (index, wanted[index]) {
            (PART, _) => "bring it there with GO, or name the right part surface with PSIS",
            (_, Some(true)) => {
                "TLON is in force; stop the motion before ON this surface, or write TLLFT or TLRGT"
            }
            _ => {
                "stop the motion before TO or PAST this surface, or bring the cutter there with GO"
            }
        }))
    }

    /// Among the fitting constraints, those that put the cutter on the side that the program names when the cutter goes this way.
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
        Departure { constraints: *constraints, start, is_on_wrong_side: right.is_none() }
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
        // A right-angled corner within one drive surface is neither left nor right, and real programs write GOFWD there.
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
            None => return Err(AptError::new(message).help(help)),
        };
        self.warn(Diagnostic::warning(message).with_help(help));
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
        AptError::new(message).help(
            "the second surface of a GO is the floor, as in GO/TO,wall,TO,floor,TO,wall; \
             to go along the axis write GOUP or GODOWN",
        )
    }
}
