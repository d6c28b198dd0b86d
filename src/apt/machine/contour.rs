//! GOFWD and its kin: the route that the cutter takes, and the cuts along it.

use glam::DVec3;

use super::check::missed;
use super::departure::Departure;
use super::{CHECK, Modes, MotionProcessor};
use crate::apt::arelem::{
    self, Axis, CheckSurface, Constraints, CutterState, DRIVE, Ending, GuideSurface, NoStop, PART,
    Route,
};
use crate::apt::error::{AptError, AptErrorKind, AptResult, figure};
use crate::apt::order::{CheckClause, ContourMotion, CutterSide, Direction, NamedSurface, Stop};
use crate::apt::surface::{AptSurface, SearchHint, radial};
use crate::math::tolerance::APT_PERPENDICULAR_COSINE;
use crate::text::Diagnostic;
use crate::toolpath::{Cutter, Pose};

/// One of the two ways along the part and drive surfaces, followed to its end.
struct Course<'a> {
    departure: Departure<'a>,
    route: Route<'a>,
    checks: Vec<CheckSurface<'a>>,
    ending: Result<Ending, NoStop>,
}

impl Course<'_> {
    /// The lower is the better: one that ends, then one on the side that the program names, then the shorter.
    fn rank(&self) -> (bool, bool, f64) {
        let length = self.ending.as_ref().map_or(f64::MAX, |ending| ending.distance);
        (self.ending.is_err(), self.departure.is_on_wrong_side, length)
    }
}

impl MotionProcessor<'_> {
    /// Contours wrapped round a drum were proved on APT/360, which does not see the top of a leaning cutter touch an
    /// upright fillet. Following the top there would leave their next motion out of tolerance, so it is the last resort.
    pub(super) fn contour(&mut self, contour: &ContourMotion) -> AptResult<()> {
        let is_wrapped = match (&self.part.surface, &contour.drive.surface, self.axis_rule) {
            (AptSurface::Cylinder(_), AptSurface::Cylinder(fillet), Axis::Normal(PART)) => {
                fillet.axis.dot(self.axis).abs() > 0.5
            }
            _ => false,
        };
        match self.follow_contour(contour, !is_wrapped) {
            Err(error) if is_wrapped && error.kind == AptErrorKind::Plain => {
                self.follow_contour(contour, true)
            }
            outcome => outcome,
        }
    }

    fn follow_contour(&mut self, contour: &ContourMotion, heeds_top: bool) -> AptResult<()> {
        let (modes, part, pose) = (self.modes()?, self.part.clone(), self.pose()?);
        let implied;
        let limits = if contour.limits.is_empty() {
            implied = [self.implied_limit()?];
            &implied[..]
        } else {
            &contour.limits
        };
        (self.directions, self.part_dropped) = ([None; 3], false);
        let fitting = self.fitting_constraints(&modes, [&part, &contour.drive], heeds_top)?;
        if let Some((constraints, _)) =
            fitting.iter().find(|(constraints, _)| fills_fillet(constraints, pose.axis))
        {
            return self.pivot(&modes.check(constraints, 0, &limits[0]), &limits[0], pose);
        }
        let first = &fitting[0].1;
        let no_direction = || no_direction(&contour.drive, &part);
        let tangent = first.tangent().ok_or_else(no_direction)?;
        let ways = self.choose_ways(tangent, first.pose.axis, contour)?;
        let follow = |heading: DVec3| -> AptResult<Course> {
            let departure = self.departure(&fitting, heading);
            let mut route =
                Route::new(departure.constraints, &departure.start).ok_or_else(no_direction)?;
            let check = |(index, limit)| modes.check(&departure.constraints, index, limit);
            let checks: Vec<_> = limits.iter().enumerate().map(check).collect();
            let ending = arelem::follow(&mut route, &checks)?;
            Ok(Course { departure, route, checks, ending })
        };
        let mut course = follow(ways[0])?;
        if let Some(&other) = ways.get(1) {
            let other = follow(other)?;
            course = if other.rank() < course.rank() { other } else { course };
        }
        let ending = match &course.ending {
            Ok(ending) => ending,
            Err(no_stop) => {
                let error = missed(no_stop, limits, &contour.drive);
                let is_behind = ways.len() == 1 && follow(-ways[0])?.ending.is_ok();
                return Err(if is_behind { advise_turning(error, contour) } else { error });
            }
        };
        let limit = &limits[ending.check];
        self.cut_along(&course, ending, &modes, [&part, &contour.drive, &limit.surface])?;
        let CutterState { pose: end, heading, contacts, .. } = ending.state;
        let is_axial = matches!(contour.direction, Direction::Up | Direction::Down)
            && radial(heading, end.axis).1 <= APT_PERPENDICULAR_COSINE;
        if !is_axial {
            self.forward = Some(heading);
            self.earlier_forward = Some(course.route.approach(ending.distance));
        }
        (self.position, self.axis) = (Some(end.point), end.axis);
        self.last_wall = Some(contacts[DRIVE].normal);
        self.transfer(limit)
    }

    /// Outputs the cuts of a course. `named` are its part, drive and check surfaces.
    fn cut_along(
        &mut self,
        course: &Course,
        ending: &Ending,
        modes: &Modes,
        named: [&NamedSurface; 3],
    ) -> AptResult<()> {
        let Departure { constraints, start, .. } = &course.departure;
        let is_straight = constraints.guides.iter().all(|guide| guide.surface.is_plane());
        let longest = if is_straight { f64::INFINITY } else { self.longest_cut };
        let ends = arelem::cuts(&course.route, start, ending, longest)?;
        if ends.len() > self.most_cuts {
            let (count, most) = (ends.len(), self.most_cuts);
            let message = format!("this motion takes {count} cuts, and NUMPTS allows {most}");
            return Err(AptError::new(message).help("raise NUMPTS, or widen the tolerance"));
        }
        self.check_start(&course.departure, [named[PART], named[DRIVE]]);
        self.check_top(&constraints.guides[DRIVE], named[DRIVE], [start.pose].iter().chain(&ends));
        let met = GuideSurface { side: ending.side, ..course.checks[ending.check].guide };
        let guides = [constraints.guides[PART], constraints.guides[DRIVE], met];
        let guided = |index| Some(modes.guided(index, named[index], &guides[index]));
        let motion = self.output.motion([PART, DRIVE, CHECK].map(guided));
        // Left to turn along the first cut, a new axis would carry the cutter out of tolerance.
        if start.pose.axis.distance(self.axis) > APT_PERPENDICULAR_COSINE {
            self.output.go_to(start.pose, motion)?;
        }
        ends.iter().try_for_each(|&end| self.output.go_to(end, motion))
    }

    /// Says so if the cutter does not start as the program believes.
    fn check_start(&mut self, departure: &Departure, named: [&NamedSurface; 2]) {
        for index in [PART, DRIVE] {
            let (gap, band) =
                (departure.start.contacts[index].gap, departure.constraints.guides[index].band);
            if (gap - band.clamp(gap)).abs() > 0.5 * band.width() {
                let (distance, name) = (figure(gap.abs()), &named[index].name);
                let message =
                    format!("the cutter starts {distance} off {name}, a little out of tolerance");
                let help = "the first cut brings it back; check the dimensions here";
                self.warn(Diagnostic::warning(message).with_help(help));
            }
        }
        let (said, other, side) = match self.side {
            Some(CutterSide::Left) => ("TLLFT", "TLRGT", "right"),
            Some(CutterSide::Right) => ("TLRGT", "TLLFT", "left"),
            Some(CutterSide::On) | None => return,
        };
        if self.cutter.is_none() {
            self.cutter = Some(Cutter::POINT);
            let message =
                format!("{said} is in force, but no cutter is given, so nothing is offset");
            self.warn(
                Diagnostic::warning(message).with_help("put CUTTER/diameter before the start-up"),
            );
        }
        if departure.is_on_wrong_side {
            let name = &named[DRIVE].name;
            let message = format!("{said} is in force, but the cutter is on the {side} of {name}");
            let help = format!("it stays there; write {other} if that is meant");
            self.warn(Diagnostic::warning(message).with_help(help));
        }
    }

    /// Says so if a contact that the path does not heed cuts into the surface.
    fn check_top<'p>(
        &mut self,
        guide: &GuideSurface,
        named: &NamedSurface,
        poses: impl Iterator<Item = &'p Pose>,
    ) {
        if guide.heeds_top {
            return;
        }
        let whole = GuideSurface { heeds_top: true, ..*guide };
        let depth = poses
            .map(|&pose| -whole.touch(pose, SearchHint::default(), self.meter).gap)
            .fold(0.0, f64::max);
        if depth > guide.band.inside + 0.01 * guide.band.width() {
            let message =
                format!("the top of the cutter leans {} into {}", figure(depth), named.name);
            let help = "if the wall is that high, fix the axis; \
                        if not, shorten the cutter or use CUTTER/OPTION";
            self.warn(Diagnostic::warning(message).with_help(help));
        }
    }

    fn transfer(&mut self, limit: &CheckClause) -> AptResult<()> {
        if let Some(target) = limit.then {
            self.next = self.orders.find(target, self.next)?;
        }
        Ok(())
    }

    /// A cutter that fills a fillet stays where it is, and only its forward direction goes round.
    fn pivot(&mut self, check: &CheckSurface, limit: &CheckClause, pose: Pose) -> AptResult<()> {
        let contacts = [check.guide, check.guide.flipped()]
            .map(|it| it.touch(pose, SearchHint::default(), self.meter));
        let contact = &contacts[usize::from(contacts[1].gap.abs() < contacts[0].gap.abs())];
        if contact.gap.abs() > check.guide.band.allowance() {
            let (distance, name) = (figure(contact.gap.abs()), &limit.surface.name);
            let message = format!(
                "the cutter fills the drive surface and cannot move, but is {distance} from {name}"
            );
            return Err(AptError::new(message).help("use a smaller cutter"));
        }
        if let (Some(forward), Some(wall), Stop::Tangent(_)) =
            (self.forward, self.last_wall, check.stop)
        {
            let hand = wall.dot(pose.axis.cross(forward)).signum();
            (self.forward, self.last_wall) =
                (Some(hand * contact.normal.cross(pose.axis)), Some(contact.normal));
        }
        self.transfer(limit)
    }
}

fn fills_fillet(constraints: &Constraints, axis: DVec3) -> bool {
    let GuideSurface { surface, shape, side, thick, band, .. } = constraints.guides[DRIVE];
    let (AptSurface::Cylinder(fillet), Some(shape)) = (surface, shape) else { return false };
    side < 0.0
        && surface.runs_along(axis)
        && fillet.radius - shape.radius() - thick <= 0.5 * band.width()
}

fn no_direction(drive: &NamedSurface, part: &NamedSurface) -> AptError {
    let (drive, part) = (&drive.name, &part.name);
    let message = format!(
        "the drive surface {drive} and the part surface {part} are parallel here, \
         so they give no path"
    );
    AptError::new(message)
        .help("choose surfaces that cross; the second surface of a GO becomes the part surface")
}

/// For a check surface that lies the other way.
fn advise_turning(error: AptError, contour: &ContourMotion) -> AptError {
    let opposite = contour.direction.opposite_word();
    let error = error.help(format!("it is met in the other direction; write {opposite}"));
    match contour.word {
        Some(span) => error.change_to(opposite, span),
        None => error,
    }
}
