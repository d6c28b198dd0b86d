//! GOFWD and its kin: the route that the cutter takes, and the cuts along it.

use std::sync::Arc;

use glam::DVec3;

use super::check::missed;
use super::departure::Departure;
use super::output::{ClRecord, OutputArc};
use super::{CHECK, Modes, MotionProcessor};
use crate::apt::arelem::{
    self, Axis, CheckSurface, Constraints, CutterState, DRIVE, Ending, GuideSurface, NoStop, PART,
    Route, ShankRule,
};
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult, figure};
use crate::apt::order::{
    CheckClause, ContourMotion, CutterSide, Direction, JumpTarget, NamedSurface, Stop,
};
use crate::apt::surface::{AptSurface, SearchHint, radial};
use crate::math::tolerance::APT_PERPENDICULAR_COSINE;

use crate::toolpath::Pose;

/// One of the two ways along the part and drive surfaces, followed to its end.
struct Course<'a> {
    departure: Departure<'a>,
    route: Route<'a>,
    limits: &'a [CheckClause],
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
    /// upright fillet. Following the top there would leave their next motion out of tolerance, so it is the last
    /// resort.
    pub(super) fn contour(&mut self, contour: &ContourMotion) -> AptResult<()> {
        let is_wrapped = match (&self.part.surface, &contour.drive.surface, self.axis_rule) {
            (AptSurface::Cylinder(_), AptSurface::Cylinder(fillet), Axis::Normal(PART)) => {
                fillet.axis.dot(self.axis).abs() > 0.5
            }
            _ => false,
        };
        let first = if is_wrapped { ShankRule::Ignored } else { ShankRule::WholeHeight };
        let then =
            self.try_shank_rules(first, |processor, rule| processor.follow_contour(contour, rule))?;
        if let Some(target) = then {
            self.next = self.orders.find(target, self.next)?;
        }
        Ok(())
    }

    /// Returns the label of the check surface that was met, if it has one.
    fn follow_contour(
        &mut self,
        contour: &ContourMotion,
        shank: ShankRule,
    ) -> AptResult<Option<JumpTarget>> {
        let modes = self.modes(shank.max(ShankRule::SameWall))?;
        let (part, pose) = (self.part.clone(), self.pose()?);
        let next = contour.limits.is_empty().then(|| self.next_contour()).transpose()?;
        let limits = |side: CutterSide| {
            next.map_or_else(|| contour.limits.clone(), |next| vec![next.implied_check(side)])
        };
        (self.directions, self.part_dropped) = ([None; 3], false);
        let fitting = self.fitting_constraints(&modes, [&part, &contour.drive], shank)?;
        if let Some((constraints, _)) =
            fitting.iter().find(|(constraints, _)| fills_fillet(constraints, pose.axis))
        {
            let limit = &limits(self.side_of_last_wall())[0];
            self.pivot(&modes.check(constraints, 0, limit), limit, pose)?;
            return Ok(limit.then);
        }
        let first = &fitting[0].1;
        let no_direction = || no_direction(&contour.drive, &part);
        let tangent = first.tangent().ok_or_else(no_direction)?;
        let ways = self.choose_ways(tangent, first.pose.axis, contour)?;
        let by_side = [CutterSide::Left, CutterSide::Right, CutterSide::On].map(limits);
        let follow = |heading: DVec3| -> AptResult<Course> {
            let mut departure = self.departure(&fitting, heading);
            let mut route =
                Route::new(departure.constraints, &departure.start).ok_or_else(no_direction)?;
            if departure.must_tilt {
                departure.start = *route.start();
            }
            let limits = &by_side[departure.side as usize];
            let check = |(index, limit)| modes.check(&departure.constraints, index, limit);
            let checks: Vec<_> = limits.iter().enumerate().map(check).collect();
            let ending = arelem::follow(&mut route, &checks)?;
            Ok(Course { departure, route, limits, checks, ending })
        };
        let mut course = follow(ways[0])?;
        if let Some(&other) = ways.get(1) {
            let other = follow(other)?;
            course = if other.rank() < course.rank() { other } else { course };
        }
        let ending = match &course.ending {
            Ok(ending) => ending,
            Err(no_stop) => {
                let error =
                    missed(no_stop, course.limits, &course.departure, [&part, &contour.drive]);
                let is_behind = ways.len() == 1 && follow(-ways[0])?.ending.is_ok();
                return Err(if is_behind { advise_turning(error, contour) } else { error });
            }
        };
        let limit = &course.limits[ending.check];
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
        Ok(limit.then)
    }

    /// Outputs the cuts of a course. `named` are its part, drive and check surfaces.
    fn cut_along(
        &mut self,
        course: &Course,
        ending: &Ending,
        modes: &Modes,
        named: [&NamedSurface; 3],
    ) -> AptResult<()> {
        let Departure { constraints, start, must_tilt, .. } = &course.departure;
        let is_straight = constraints.guides.iter().all(|guide| guide.surface.is_plane());
        let longest = if is_straight { f64::INFINITY } else { self.longest_cut };
        let ends = arelem::cuts(&course.route, start, ending, longest)?;
        if ends.len() > self.most_cuts {
            let (count, most) = (ends.len(), self.most_cuts);
            let message = format!("this motion takes {count} cuts, and NUMPTS allows {most}");
            return Err(AptError::new(message).help("raise NUMPTS, or widen the tolerance"));
        }
        if let Some(failure) = ends.iter().find_map(|end| constraints.axis_failure(end.pose)) {
            return Err(AptError::new(failure));
        }
        let met = GuideSurface { side: ending.side, ..course.checks[ending.check].guide };
        let guides = [constraints.guides[PART], constraints.guides[DRIVE], met];
        self.check_start(&course.departure, [named[PART], named[DRIVE]]);
        for index in [DRIVE, CHECK, PART] {
            self.check_cutter_is_given(&guides[index], named[index]);
            let poses = [start.pose].into_iter().chain(ends.iter().map(|end| end.pose));
            self.check_shank(
                &guides[index],
                named[index],
                poses.skip(if index == CHECK { ends.len() } else { 0 }),
            );
        }
        if ending.is_doubtful {
            let (name, distance) = (&named[CHECK].name, figure(ending.distance));
            let message = format!(
                "the cutter starts within tolerance of {name}, and stops at it after {distance}"
            );
            let help = "write 2,INTOF before it if the next stop is meant, or narrow the tolerance";
            self.warn(codes::MOTION_AMBIGUOUS.warning(message).with_help(help));
        }
        let guided = |index| Some(modes.guided(index, named[index], &guides[index]));
        let motion = self.output.motion([PART, DRIVE, CHECK].map(guided));
        // Left to turn along the first cut, a new axis would carry the cutter out of tolerance.
        if *must_tilt {
            let poses = constraints.tilt_to(self.pose()?, start);
            poses.into_iter().try_for_each(|pose| self.output.go_to(pose, motion))?;
        } else if start.pose.axis.distance(self.output.axis) > APT_PERPENDICULAR_COSINE {
            self.output.go_to(start.pose, motion)?;
        }
        // A program whose MAXDP shortens the cuts asks for straight ones.
        let is_capped = ends.len() > 1 && ending.distance > 0.9 * longest * (ends.len() - 1) as f64;
        if self.keeps_arcs
            && !is_capped
            && self.swarf.is_none()
            && self.output.cutting
            && let Some(arc) = arelem::circular_arc(&course.route, ending)
        {
            let allowance = modes.bands[PART].allowance() + modes.bands[DRIVE].allowance();
            let circle =
                OutputArc { arc, cuts: ends.len(), band: constraints.finest_band(), allowance };
            self.output.push(ClRecord::Circle(Arc::new(circle)))?;
        }
        let mut heading = start.heading;
        for end in ends {
            self.note_swarf_headings([std::mem::replace(&mut heading, end.heading), end.heading]);
            self.output.go_to(end.pose, motion)?;
        }
        Ok(())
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
                self.warn(codes::OUT_OF_TOLERANCE.warning(message).with_help(help));
            }
        }
        let (said, other, side) = match self.side {
            Some(CutterSide::Left) => ("TLLFT", "TLRGT", "right"),
            Some(CutterSide::Right) => ("TLRGT", "TLLFT", "left"),
            Some(CutterSide::On) | None => return,
        };
        if departure.is_on_wrong_side {
            let name = &named[DRIVE].name;
            let message = format!("{said} is in force, but the cutter is on the {side} of {name}");
            let help = format!("it stays there; write {other} if that is meant");
            self.warn(codes::CUTTER_SIDE.warning(message).with_help(help));
        }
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
            return Err(
                AptError::coded(codes::FILLET_TOO_SMALL, message).help("use a smaller cutter")
            );
        }
        if let (Some(forward), Some(wall), Stop::Tangent(_)) =
            (self.forward, self.last_wall, check.stop)
        {
            let hand = wall.dot(pose.axis.cross(forward)).signum();
            (self.forward, self.last_wall) =
                (Some(hand * contact.normal.cross(pose.axis)), Some(contact.normal));
        }
        Ok(())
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
