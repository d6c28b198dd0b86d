//! Straight moves, arcs, splines and homing.

use glam::{BVec3, DVec2, DVec3};

use super::block::Block;
use super::controller::Controller;
use super::meanings::{FeedMode, GCode, Meaning, Travel};
use super::parameters;
use crate::math::Unit;
use crate::math::tolerance::{
    ARC_RADIUS_MISMATCH_FRACTION, ARC_RADIUS_MISMATCH_INCHES, ARC_RADIUS_MISMATCH_MILLIMETRES,
    RELATIVE_LENGTH,
};
use crate::text::Decimal;
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, HomePoint, SpecialMove, replaced};
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::flatten::flatten;

impl Controller {
    /// Makes the block's move, if it has one.
    pub fn travel(&mut self, line: usize, block: &Block) -> Outcome {
        let is_cycle =
            |code: &GCode| matches!(code.meaning(block), Meaning::Travel(Travel::Hole(_)));
        let moves = block.has_any(b"XYZ@^")
            || match self.motion {
                Some(Travel::Arc { .. }) => block.has_any(b"IJK"),
                Some(Travel::Hole(_)) => block.g_codes.iter().any(is_cycle),
                _ => false,
            };
        let turns = self.turns(block);
        if !moves && !turns {
            return Ok(());
        }
        let mut travel = self.motion.unwrap_or_else(|| {
            let warning = codes::BAD_MOTION
                .warning("no motion code is in force, so this is taken as a rapid");
            self.builder.report(line, warning.with_help("put G0 or G1 before the coordinates"));
            Travel::Rapid
        });
        let is_of_machine = block.g_codes.contains(&GCode::MACHINE_COORDINATES);
        // In a tilted plane, the linear axes stand still while a rotary one turns by itself.
        let indexes = !moves && self.rotary.planes.is_on() && self.rotary.tool_centre.is_none();
        self.prepare(line, is_of_machine || indexes);
        let (end, given) = self.target(line, block);
        if is_of_machine {
            if moves {
                self.go_by_machine_coordinates(line, travel, block);
            }
            self.home_rotary(line, None, false, block);
            return Ok(());
        }
        if turns {
            self.take_angles(block)?;
            match travel {
                Travel::Rapid | Travel::Line => {}
                Travel::Arc { .. } if moves => {}
                Travel::Arc { .. } => travel = Travel::Line,
                Travel::Hole(_) => self.index(line),
                _ => {
                    self.unsupported(line, "a rotary axis in this kind of move", block);
                    self.index(line);
                }
            }
        }
        let made = self.make_move(line, travel, (end, given), block);
        self.end_turn();
        made
    }

    /// `given` are the program's axes that lead to the `end`.
    fn make_move(
        &mut self,
        line: usize,
        travel: Travel,
        (end, given): (DVec3, BVec3),
        block: &Block,
    ) -> Outcome {
        let (first, tail) = (self.builder.len(), self.spline_tail.take());
        if !matches!(travel, Travel::Hole(_) | Travel::RigidTap | Travel::Unsupported) {
            if !self.incremental {
                self.needs_position(line, given & self.axes_that_shape(travel, block));
            }
            self.name_axes(line, given);
        }
        if matches!(travel, Travel::Thread | Travel::Probe(_)) && self.compensation.is_applied() {
            self.unsupported(line, "this move under compensation", block);
        }
        match travel {
            Travel::Hole(drilling) => return self.drill(line, drilling, block),
            Travel::RigidTap => return self.tap_rigidly(line, end, given, block),
            Travel::Unsupported => {
                if block.g_codes.is_empty() {
                    self.unsupported(line, "the cycle in force", block);
                }
                return Ok(());
            }
            Travel::Rapid => self.rapid_to(line, end, self.assumed_without(given)),
            Travel::Line => self.cut_to(line, end),
            Travel::Arc { clockwise } => self.arc(line, block, end, clockwise)?,
            Travel::Spline { cubic } => self.spline(line, block, end, cubic, tail)?,
            Travel::Thread => match block.get(b'K').filter(|&pitch| pitch > 0.0) {
                Some(pitch) => self.special_cut(line, end, SpecialMove::Thread(pitch)),
                None => {
                    self.unsupported(line, "G33 without a pitch in K", block);
                    self.cut_to(line, end);
                }
            },
            Travel::Probe(kind) => {
                let message = "the probe is taken to touch only at the end of this move";
                self.builder.report(line, codes::POSITION_ASSUMED.warning(message));
                self.special_cut(line, end, SpecialMove::Probe(kind));
                self.floating |= self.frame.machine_axes(given);
                self.parameters.set_point(parameters::PROBED, self.here());
                self.parameters.set_of_machine(parameters::PROBE_TOUCHED, 1.0);
            }
        }
        self.mark_compensated(first..self.builder.len());
        Ok(())
    }

    /// The axes along which a move's start decides its centre, its curve or its feed, beyond where it begins.
    fn axes_that_shape(&self, travel: Travel, block: &Block) -> BVec3 {
        match travel {
            Travel::Rapid => BVec3::FALSE,
            Travel::Spline { .. } => BVec3::TRUE,
            _ if self.feed_mode == FeedMode::InverseTime => BVec3::TRUE,
            Travel::Arc { .. } if block.has(b'R') || self.absolute_centres => {
                [0, 1, 2].map(|axis| axis != self.plane[2]).into()
            }
            _ => BVec3::new(true, true, false) & BVec3::splat(self.compensation.is_applied()),
        }
    }

    /// Settles what has to be known before the cutter moves. A move `of_axes` takes no notice of a tilted plane or of
    /// tool-centre-point mode.
    pub fn prepare(&mut self, line: usize, of_axes: bool) {
        let unit = self.settle_unit(line);
        self.settle_frame(line, of_axes);
        self.tool_table.describe(&mut self.builder, unit);
    }

    /// Where the axis words lead in machine coordinates, and which of the program's axes they name.
    pub fn target(&mut self, line: usize, block: &Block) -> (DVec3, BVec3) {
        let (values, to_machine) = (block.triple(b'X'), self.frame.to_machine);
        let mut given = BVec3::from(values.map(|value| value.is_some()));
        let mut end = if self.incremental {
            self.position + to_machine.transform_vector3(replaced(DVec3::ZERO, values))
        } else {
            to_machine.transform_point3(replaced(self.here(), values))
        };
        if block.has(b'@') || block.has(b'^') {
            if self.incremental || !(block.has(b'@') && block.has(b'^')) {
                self.needs_position(line, BVec3::new(true, true, false));
            }
            let here = self.here().truncate();
            let step = |word: Option<f64>, now: f64| {
                word.map_or(now, |value| if self.incremental { now + value } else { value })
            };
            let radius = step(block.get(b'@'), here.length());
            let degrees = step(block.get(b'^'), here.to_angle().to_degrees());
            let point = radius * DVec2::from_angle(degrees.to_radians());
            end = to_machine.transform_point3(point.extend(0.0)).with_z(end.z);
            given |= BVec3::new(true, true, false);
        }
        // An axis that is not named must not move even by rounding.
        (DVec3::select(self.frame.machine_axes(given), end, self.position), given)
    }

    /// What is still a guess when some of the program's axes have been given.
    fn assumed_without(&self, given: BVec3) -> BVec3 {
        self.frame.machine_axes(self.assumed & !given)
    }

    pub fn assume(&mut self, assumed: BVec3) {
        self.assumed = assumed;
        self.builder.assume(assumed);
    }

    pub fn rapid_to(&mut self, line: usize, end: DVec3, assumed: BVec3) {
        self.assume(assumed);
        self.builder.rapid();
        self.builder.go_to(line, end, DVec3::Z);
        self.position = end;
    }

    fn cut_to(&mut self, line: usize, end: DVec3) {
        self.begin_cut(line, self.position.distance(end), end.z == self.position.z);
        self.builder.go_to(line, end, DVec3::Z);
        self.position = end;
    }

    fn special_cut(&mut self, line: usize, end: DVec3, special: SpecialMove) {
        if matches!(special, SpecialMove::Thread(_)) {
            self.assume(BVec3::FALSE);
        } else {
            self.begin_cut(line, self.position.distance(end), end.z == self.position.z);
        }
        self.builder.control(line, ControlWord::Move(special));
        self.builder.go_to(line, end, DVec3::Z);
        self.position = end;
    }

    /// A program that cuts takes its position for granted, unless it is only crossing at the machine's own height.
    pub fn begin_cut(&mut self, line: usize, length: f64, is_level: bool) {
        let is_aloft = is_level && self.has_gone_home && self.assumed.z;
        self.assume(BVec3::new(false, false, is_aloft));
        self.feed_for(line, length);
        self.note_cut(line);
    }

    /// G53. A Fanuc makes it a rapid whatever code is in force.
    fn go_by_machine_coordinates(&mut self, line: usize, travel: Travel, block: &Block) {
        if self.incremental || !matches!(travel, Travel::Rapid | Travel::Line) && !self.is_fanuc {
            self.unsupported(line, "G53 under G91, or without G0 or G1,", block);
        }
        let (to, is_cut) = (block.triple(b'X'), travel == Travel::Line && !self.is_fanuc);
        let end = replaced(self.position, to);
        if is_cut {
            self.feed_for(line, self.position.distance(end));
        }
        let feed = is_cut.then(|| self.builder.per_minute(line, None));
        self.machine_move(line, end, SpecialMove::Machine { to, feed }, self.has_work_offset());
    }

    /// A move to machine coordinates, which say nothing of the work unless the program has set its offsets.
    fn machine_move(&mut self, line: usize, end: DVec3, special: SpecialMove, is_known: bool) {
        let axes = special.machine_axes();
        self.floating |= self.frame.machine_axes(axes);
        self.name_axes(line, BVec3::FALSE);
        self.builder.control(line, ControlWord::Move(special));
        if !is_known {
            let message =
                "where this leads depends on the machine, so it is left out of the checks";
            let help = "machine zero is taken to be program zero; G10 L2 sets them apart";
            self.builder.report(line, codes::POSITION_ASSUMED.warning(message).with_help(help));
            self.has_gone_home |= axes.z;
            self.rapid_to(line, end, self.assumed | axes);
        } else if matches!(special, SpecialMove::Machine { feed: Some(_), .. }) {
            self.assume(BVec3::FALSE);
            self.builder.go_to(line, end, DVec3::Z);
            self.position = end;
        } else {
            self.rapid_to(line, end, self.assumed & !axes);
        }
    }

    /// G28 and G30: by way of the point given, and only along the axes named.
    pub fn go_home(&mut self, line: usize, block: &Block, point: HomePoint) {
        self.prepare(line, true);
        if block.get(b'P').is_some_and(|number| number > 2.0) {
            self.unsupported(line, "a third or fourth home", block);
        }
        let (via, given) = self.target(line, block);
        if block.has_any(b"ABC") && !given.any() {
            return self.home_rotary(line, Some(point), false, block);
        }
        if via != self.position || !self.incremental && (given & self.floating).any() {
            self.name_axes(line, given);
            self.rapid_to(line, via, self.assumed_without(given));
        }
        let (home, special) =
            (self.parameters.point(parameters::home(point)), SpecialMove::Home(point, given));
        let end = DVec3::select(special.machine_axes(), home, self.position);
        self.machine_move(line, end, special, home != DVec3::ZERO || self.has_work_offset());
        self.home_rotary(line, Some(point), !given.any(), block);
    }

    fn arc(&mut self, line: usize, block: &Block, end: DVec3, clockwise: bool) -> Outcome {
        let (start, here) = (self.position, self.here());
        // Whatever is wrong with the arc, later moves start from its end.
        self.position = end;
        let [(first, scale), (second, other_scale)] =
            [0, 1].map(|index| self.frame.axis(self.plane[index]));
        if (scale - other_scale).abs() > RELATIVE_LENGTH * scale {
            self.unsupported(line, "an arc whose axes are scaled unequally", block);
            self.position = start;
            self.cut_to(line, end);
            return Ok(());
        }
        let across = first.cross(second);
        let normal = across / if clockwise { -across.length() } else { across.length() };
        let slack = match self.settle_unit(line) {
            Unit::Inch => ARC_RADIUS_MISMATCH_INCHES,
            _ => ARC_RADIUS_MISMATCH_MILLIMETRES,
        };
        let centre = match block.get(b'R') {
            Some(radius) => centre_by_radius(start, end, normal, scale * radius, slack)?,
            None => self.centre_by_offsets(start, here, block)?,
        };
        // Many posts write all three offsets, the one across the plane as zero.
        let third = b'I' + self.plane[2] as u8;
        if block.peek(third) == Some(0.0) {
            block.discard(&[third]);
        }
        let turns = block.get(b'P').map_or(1.0, f64::round);
        let turn = ArcMotion::between(start, end, centre, normal).in_turn(turns);
        let (first, last) = (turn.radius_at(start), turn.radius_at(end));
        if first == 0.0 {
            return Err(fault(
                codes::BAD_MOTION,
                "this arc has no radius",
                "its centre is at its start",
            ));
        }
        if (first - last).abs() > (ARC_RADIUS_MISMATCH_FRACTION * first).clamp(slack, 100.0 * slack)
        {
            let [first, last] = [first, last].map(|radius| Decimal(radius, 4));
            let message = format!("the radius is {first} at the start and {last} at the end");
            let help = "check the centre; if centres are absolute, say so with G90.1";
            self.builder.report(line, *fault(codes::BAD_MOTION, message, help));
        }
        self.begin_cut(line, turn.length(start, end), self.plane[2] == 2 && start.z == end.z);
        self.builder.turn_to(line, end, DVec3::Z, turn);
        Ok(())
    }

    /// `here` is the `start` in program coordinates.
    fn centre_by_offsets(&self, start: DVec3, here: DVec3, block: &Block) -> Outcome<DVec3> {
        let letters = [0, 1].map(|index| b'I' + self.plane[index] as u8);
        if !block.has_any(&letters) {
            let [first, second] = letters.map(char::from);
            let help = format!("give {first} and {second} in this plane, or R");
            return Err(fault(codes::BAD_MOTION, "this arc has no centre", &help));
        }
        let values = b"IJK".map(|letter| letters.contains(&letter).then(|| block.get(letter))?);
        Ok(if self.absolute_centres {
            self.frame.to_machine.transform_point3(replaced(here, values))
        } else {
            start + self.frame.to_machine.transform_vector3(replaced(DVec3::ZERO, values))
        })
    }

    /// G5 and G5.1. `tail` is what a G5 before this one left, to be carried on smoothly.
    fn spline(
        &mut self,
        line: usize,
        block: &Block,
        end: DVec3,
        cubic: bool,
        tail: Option<DVec3>,
    ) -> Outcome {
        let (start, to_machine) = (self.position, self.frame.to_machine);
        let handle = |letters: &[u8; 2]| {
            block.has_any(letters).then(|| {
                let [x, y] = letters.map(|letter| block.get(letter).unwrap_or(0.0));
                to_machine.transform_vector3(DVec3::new(x, y, 0.0))
            })
        };
        let incomplete = || {
            fault(
                codes::BAD_MOTION,
                "this spline lacks a control point",
                "G5 takes I, J, P and Q; G5.1 takes I and J",
            )
        };
        let first = start + handle(b"IJ").or(tail.map(|tail| -tail)).ok_or_else(incomplete)?;
        let [first, second] = if cubic {
            [first, end + *self.spline_tail.insert(handle(b"PQ").ok_or_else(incomplete)?)]
        } else {
            [start, end].map(|near| near.lerp(first, 2.0 / 3.0))
        };
        let curve = |t: f64| {
            let middle = first.lerp(second, t);
            start.lerp(first, t).lerp(middle, t).lerp(middle.lerp(second.lerp(end, t), t), t)
        };
        self.begin_cut(line, start.distance(end), start.z == end.z);
        for point in flatten(curve, self.builder.chord_tolerance()) {
            self.builder.go_to(line, point, DVec3::Z);
        }
        self.position = end;
        Ok(())
    }
}

/// A positive radius takes the shorter way round, and a negative one the longer.
pub fn centre_by_radius(
    start: DVec3,
    end: DVec3,
    normal: DVec3,
    radius: f64,
    slack: f64,
) -> Outcome<DVec3> {
    let half = 0.5 * (end - start).reject_from_normalized(normal);
    let Some(left) = normal.cross(half).try_normalize() else {
        let help = "give its centre with I, J and K";
        return Err(fault(codes::BAD_MOTION, "a full circle cannot be given by its radius", help));
    };
    if half.length() > radius.abs() + slack {
        let [radius, span] = [radius.abs(), 2.0 * half.length()].map(|length| Decimal(length, 4));
        let help = "the radius must be at least half the distance between the ends";
        return Err(fault(
            codes::BAD_MOTION,
            format!("a radius of {radius} cannot span {span}"),
            help,
        ));
    }
    let aside = (radius * radius - half.length_squared()).max(0.0).sqrt();
    Ok(start + half + aside.copysign(radius) * left)
}
