//! Check surfaces: the one that the next motion implies, how the cutter is to meet one, and why it never did.

use super::{CHECK, Modes, MotionProcessor};
use crate::apt::arelem::{CheckSurface, Constraints, DRIVE, GuideSurface, NoStop};
use crate::apt::error::{AptError, AptResult, coordinates, figure};
use crate::apt::order::{
    CheckClause, CutterSide, Direction, Instruction, NamedSurface, Setting, Stop,
};

impl MotionProcessor<'_> {
    /// The check surface is the next motion's drive surface, and the stop is wherever that motion must start.
    pub(super) fn implied_limit(&self) -> AptResult<CheckClause> {
        let (mut side, mut index) = (self.side, self.next);
        for _ in 0..self.orders.list.len() {
            self.meter.spend(1)?;
            let Some(order) = self.orders.list.get(index) else { break };
            index += 1;
            match &order.action {
                Instruction::Set(Setting::Side(next)) => side = Some(*next),
                Instruction::Transfer(target) => index = self.orders.find(*target, index)?,
                Instruction::Contour(next) => {
                    let stop = match (next.direction, side.unwrap_or(CutterSide::On)) {
                        (Direction::Forward | Direction::Back, _) => Stop::Tangent(DRIVE),
                        (Direction::Up | Direction::Down, _) => break,
                        (_, CutterSide::On) => Stop::On,
                        (Direction::Left, CutterSide::Left)
                        | (Direction::Right, CutterSide::Right) => Stop::To,
                        _ => Stop::Past,
                    };
                    return Ok(CheckClause {
                        stop,
                        count: 1,
                        surface: next.drive.clone(),
                        then: None,
                    });
                }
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

pub(super) fn missed(no_stop: &NoStop, limits: &[CheckClause], drive: &NamedSurface) -> AptError {
    let (limit, drive) = (&limits[0], &drive.name);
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
    AptError::new(message).help(help)
}
