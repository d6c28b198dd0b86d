//! Check surfaces: the one that the next motion implies, how the cutter is to meet one, and why it never did.

use glam::DVec3;

use super::departure::Departure;
use super::{CHECK, Modes, MotionProcessor};
use crate::apt::arelem::{CheckSurface, Constraints, DRIVE, GuideSurface, NoStop};
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult, coordinates, figure};
use crate::apt::order::{
    CheckClause, ContourMotion, CutterSide, Direction, Instruction, NamedSurface, Setting, Stop,
};

use crate::apt::surface::{AptSurface, SearchHint};

/// The contour that follows one without a check surface.
#[derive(Clone, Copy)]
pub(super) struct NextContour<'a> {
    motion: &'a ContourMotion,
    /// A side that is named on the way to it.
    side: Option<CutterSide>,
}

impl NextContour<'_> {
    /// Its drive surface is the check surface, and the stop is wherever it must start. The cutter keeps the side that
    /// it has, unless another is named.
    pub fn implied_check(self, side: CutterSide) -> CheckClause {
        let stop = match (self.motion.direction, self.side.unwrap_or(side)) {
            (Direction::Forward | Direction::Back, _) => Stop::Tangent(DRIVE),
            (_, CutterSide::On) => Stop::On,
            (Direction::Left, CutterSide::Left) | (Direction::Right, CutterSide::Right) => Stop::To,
            _ => Stop::Past,
        };
        CheckClause { stop, count: 1, surface: self.motion.drive.clone(), then: None }
    }
}

impl<'a> MotionProcessor<'a> {
    pub(super) fn next_contour(&self) -> AptResult<NextContour<'a>> {
        let (mut side, mut index) = (None, self.next);
        for _ in 0..self.orders.list.len() {
            self.meter.spend(1)?;
            let Some(order) = self.orders.list.get(index) else { break };
            index += 1;
            match &order.action {
                Instruction::Set(Setting::Side(next)) => side = Some(*next),
                Instruction::Transfer(target) => index = self.orders.find(*target, index)?,
                Instruction::Contour(motion) => match motion.direction {
                    Direction::Up | Direction::Down => break,
                    _ => return Ok(NextContour { motion, side }),
                },
                Instruction::Halt => return Err(AptError::consequence()),
                Instruction::From(..)
                | Instruction::GoTo(..)
                | Instruction::Shift(_)
                | Instruction::Withdraw(_) => {
                    break;
                }
                Instruction::StartUp(_) | Instruction::Pocket(_) => break,
                _ => {}
            }
        }
        let message = "this motion has no check surface, \
                       and no GOFWD, GOBACK, GOLFT or GORGT follows to imply one";
        Err(AptError::new(message).help("say where it stops, as in GOFWD/L1,TO,L2"))
    }
}

impl Modes {
    /// At a tangency the cutter lies against the check surface as it does against the surface that it follows.
    pub(super) fn check<'a>(
        &'a self,
        constraints: &Constraints,
        index: usize,
        limit: &'a CheckClause,
    ) -> CheckSurface<'a> {
        let (like, is_on) = match limit.stop {
            Stop::Tangent(held) => (held, constraints.guides[held].shape.is_none()),
            stop => (CHECK + index, stop == Stop::On),
        };
        let guide =
            GuideSurface { band: self.bands[CHECK + index], ..self.guide(like, &limit.surface) };
        CheckSurface {
            guide: if is_on { guide.on() } else { guide },
            stop: limit.stop,
            count: limit.count,
        }
    }
}

/// The error for a hollow circle or sphere that the cutter cannot touch from inside, if this is one.
pub(super) fn too_small(
    guide: &GuideSurface,
    named: &NamedSurface,
    axis: DVec3,
) -> Option<AptError> {
    let (radius, shape) = (guide.surface.radius()?, guide.shape?);
    let (part, needed) = if guide.surface.runs_along(axis) {
        ("", shape.radius())
    } else {
        ("'s corner", shape.corner_radius())
    };
    let stock = if guide.thick == 0.0 { "" } else { " with THICK" };
    (radius < needed + guide.thick - guide.band.width()).then(|| {
        let (name, radius, needed) = (&named.name, figure(radius), figure(needed + guide.thick));
        let message = format!(
            "the fillet {name}, of radius {radius}, \
             is smaller than the cutter{part}, of radius {needed}{stock}"
        );
        AptError::coded(codes::FILLET_TOO_SMALL, message)
            .help("use a smaller cutter, or stop TO the next wall")
    })
}

/// By how much a circle or a sphere misses tangency with another surface, and the signed distance of its centre.
fn tangency_error(round: &AptSurface, other: &AptSurface) -> Option<(f64, f64)> {
    let ((centre, axis), radius) = (round.centre_and_axis()?, round.radius()?);
    let distance = other.foot(centre, SearchHint::default()).distance;
    // A circle may also touch a smaller one that lies inside it, on the far side of that one.
    let far_side = other.radius().map_or(f64::INFINITY, |it| (distance + 2.0 * it - radius).abs());
    axis.is_none_or(|axis| other.runs_along(axis))
        .then_some(((distance.abs() - radius).abs().min(far_side), distance))
}

/// Why a round surface gives no TANTO stop, where its dimensions show that.
fn not_tangent(
    held: &GuideSurface,
    followed: &NamedSurface,
    check: &NamedSurface,
    axis: DVec3,
) -> Option<AptError> {
    let of_check = tangency_error(&check.surface, held.surface);
    let (error, _) = of_check.or_else(|| tangency_error(held.surface, &check.surface))?;
    if error <= held.band.allowance() {
        let is_hollow = of_check.is_some_and(|(_, distance)| held.side * distance > 0.0);
        return too_small(&GuideSurface { surface: &check.surface, ..*held }, check, axis)
            .filter(|_| is_hollow);
    }
    let (check, followed, error) = (&check.name, &followed.name, figure(error));
    let message = format!(
        "the check surface {check} is never met along {followed}: it misses tangency by {error}"
    );
    let help =
        "correct the dimensions, or define one with TANTO; where they cross, stop TO, ON or PAST";
    Some(AptError::coded(codes::CHECK_SURFACE_MISSED, message).help(help))
}

/// `followed` are the part and drive surfaces.
pub(super) fn missed(
    no_stop: &NoStop,
    limits: &[CheckClause],
    departure: &Departure,
    followed: [&NamedSurface; 2],
) -> AptError {
    let (limit, drive) = (&limits[0], &followed[DRIVE].name);
    if let ([_], Stop::Tangent(held), 0) = (limits, limit.stop, no_stop.events)
        && let Some(error) = not_tangent(
            &departure.constraints.guides[held],
            followed[held],
            &limit.surface,
            departure.start.pose.axis,
        )
    {
        return error;
    }
    let (name, distance, place) =
        (&limit.surface.name, figure(no_stop.least_gap), coordinates(no_stop.nearest_at));
    let mut message = match limits.get(1) {
        Some(other) => format!(
            "the check surfaces {name} and {} are never met along {drive}",
            other.surface.name
        ),
        None => format!("the check surface {name} is never met along {drive}"),
    };
    let mut help = "check the direction word, and that the two surfaces meet on this side";
    if no_stop.events > 0 {
        message = format!(
            "the check surface {name} is met only {} of {} times along {drive}",
            no_stop.events, limit.count
        );
    } else if no_stop.crossings > 0 && matches!(limit.stop, Stop::Tangent(_)) {
        message += &format!(" at a tangent: the path crosses it near {place}");
        help = "stop TO, ON or PAST it, and turn with GOLFT or GORGT";
    } else if no_stop.crossings > 0 {
        message += &format!(" in the way that is asked, though the cutter touches it at {place}");
        help = "check whether TO, ON or PAST is meant, and the direction word";
    } else if no_stop.least_gap.is_finite() {
        message += &format!(": the cutter comes no nearer than {distance} to it, at {place}");
    }
    if let Some(end) = no_stop.broken_at {
        message += &format!("; the path ends at {}", coordinates(end));
        help = "a surface ends there, or the cutter no longer fits between the two";
    }
    AptError::coded(codes::CHECK_SURFACE_MISSED, message).help(help)
}
