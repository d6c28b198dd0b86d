//! Canned cycles, as holes for the builder.
//!
//! Heights are in machine coordinates, along the drilling axis.

use glam::{BVec3, DVec3};

use super::block::Block;
use super::controller::Controller;
use super::meanings::Drilling;
use crate::toolpath::codes;
use crate::toolpath::cycle::{Cycle, CycleKind, Return};
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::words::FeedUnit;

/// The words that stay in force from one hole to the next, as they were written.
#[derive(Clone, Copy, Debug, Default)]
pub struct HoleSeries {
    /// The cutter's height before the first hole.
    level: f64,
    clearance: Option<f64>,
    bottom: Option<f64>,
    peck: Option<f64>,
    dwell: Option<f64>,
}

impl Controller {
    pub fn drill(&mut self, line: usize, drilling: Drilling, block: &Block) -> Outcome {
        let (axis, scale) = self.frame.axis(self.plane[2]);
        let series = self.carry_on_series(line, axis, block);
        let (Some(clearance), Some(bottom)) = (series.clearance, series.bottom) else {
            let help = "give Z and R with the first hole";
            return Err(fault(
                codes::BAD_MOTION,
                "this cycle needs a depth and a clearance plane",
                help,
            ));
        };
        let (datum, depth) = if self.incremental {
            (series.level, -scale * bottom)
        } else {
            (axis.dot(self.frame.to_machine.translation), scale * (clearance - bottom))
        };
        if depth < 0.0 {
            let message = "the bottom of this hole is above its clearance plane";
            return Err(fault(codes::BAD_MOTION, message, "R must not be below Z"));
        }
        let clearance = datum + scale * clearance;
        if self.return_to_start.is_none() && !self.is_fanuc && series.level > clearance {
            let message = "neither G98 nor G99 is given, so the cutter is taken to leave each hole at R, \
                           as on LinuxCNC; a Fanuc or a Haas would rise to the height that it came from";
            let help = "add G98 or G99, or choose a machine that names its control";
            self.builder.report(line, codes::RETURN_ASSUMED.warning(message).with_help(help));
            self.return_to_start = Some(false);
        }
        let finish = if self.returns_to_start() { series.level.max(clearance) } else { clearance };
        let cycle = self.cycle(drilling, &series, depth, finish - clearance)?;
        if cycle.kind.taps() && block.peek(b'Q').is_some_and(|peck| peck > 0.0) {
            let warning = codes::CYCLE_SIMPLIFIED.warning("this tap is shown without its pecks");
            self.builder.misread(line, warning);
        }
        // The way to the hole and back depends on the height that it starts from.
        let along = BVec3::from([0, 1, 2].map(|index| index == self.plane[2]));
        if !self.incremental {
            self.needs_position(line, along);
            self.floating &= !along;
        }
        let spindle = self.builder.spindle();
        let is_left = cycle.kind == CycleKind::LeftTap;
        // A Fanuc or a Haas turns the spindle the way that the tap needs, whatever it was doing.
        let starts_spindle =
            self.is_fanuc && cycle.kind.taps() && (!spindle.running || spindle.reversed != is_left);
        if starts_spindle {
            self.set_spindle(line, Some(is_left));
        }

        let at_height =
            |point: DVec3, height: f64| point.reject_from_normalized(axis) + height * axis;
        if series.level < clearance && axis.dot(self.position) < clearance {
            self.name_axes(line, BVec3::FALSE);
            self.rapid_to(line, at_height(self.position, clearance), self.assumed);
        }
        self.assume(BVec3::FALSE);
        self.feed_for(line, depth);
        self.note_cut(line);
        let repeats = block.get(b'L').or_else(|| block.get(b'K').filter(|_| !block.has(b'I')));
        for _ in 0..repeats.map_or(1, |count| count as u32) {
            let (target, given) = self.target(line, block);
            let (top, height) = (at_height(target, clearance), axis.dot(self.position));
            self.name_axes(line, given);
            // LinuxCNC crosses and rises in one move when it is not already above the clearance plane.
            if height <= clearance && height < finish {
                self.rapid_to(line, at_height(top, finish), self.assumed);
            }
            self.builder.hole(line, top, axis, cycle);
            self.position = at_height(top, finish);
            if self.builder.is_full() {
                break;
            }
        }
        block.discard(b"XYZ");
        if starts_spindle {
            self.set_spindle(line, spindle.running.then_some(spindle.reversed));
        }
        Ok(())
    }

    /// G33.1: down from where the cutter stands and back, at a pitch of K.
    pub fn tap_rigidly(
        &mut self,
        line: usize,
        bottom: DVec3,
        given: BVec3,
        block: &Block,
    ) -> Outcome {
        let (top, depth) = (bottom.with_z(self.position.z), self.position.z - bottom.z);
        let Some(pitch) = block.get(b'K').filter(|&pitch| pitch > 0.0 && depth > 0.0) else {
            return Err(fault(
                codes::BAD_MOTION,
                "G33.1 needs a pitch and a depth",
                "give K, and a Z below the cutter",
            ));
        };
        self.assume(BVec3::FALSE);
        self.needs_position(line, BVec3::new(false, false, !self.incremental));
        self.name_axes(line, given);
        self.note_cut(line);
        let kind =
            if self.builder.spindle().reversed { CycleKind::LeftTap } else { CycleKind::Tap };
        let feed = Some((pitch, FeedUnit { length: None, per_turn: true }));
        let cycle = Cycle { feed, is_rigid: true, ..Cycle::plain(kind, depth) };
        self.builder.hole(line, top, DVec3::Z, cycle);
        self.position = top;
        Ok(())
    }

    fn carry_on_series(&mut self, line: usize, axis: DVec3, block: &Block) -> HoleSeries {
        let first = HoleSeries { level: axis.dot(self.position), ..HoleSeries::default() };
        let before = self.series.unwrap_or(first);
        // A Haas starts with pecks of I, and shortens them by J until they are K.
        let least = block.get(b'I').map(|first| block.get(b'K').unwrap_or(first));
        if least.is_some() && block.get(b'J').is_some() {
            let message = "pecks that shorten are shown all as short as the last";
            self.builder.report(line, codes::CYCLE_SIMPLIFIED.warning(message));
        }
        *self.series.insert(HoleSeries {
            level: before.level,
            clearance: block.get(b'R').or(before.clearance),
            bottom: block.get(b'X' + self.plane[2] as u8).or(before.bottom),
            peck: block.get(b'Q').or(least).or(before.peck),
            dwell: block.get(b'P').or(before.dwell),
        })
    }

    /// The cycle, with the clearance plane as the top of the hole.
    fn cycle(
        &self,
        drilling: Drilling,
        series: &HoleSeries,
        depth: f64,
        rise: f64,
    ) -> Outcome<Cycle> {
        let Drilling { kind, dwells, is_rigid } = drilling;
        let missing = || fault(codes::BAD_MOTION, "this cycle needs a peck", "give a positive Q");
        let peck = series.peck.filter(|&peck| peck > 0.0);
        Ok(Cycle {
            finish: Return::Height(rise),
            peck: if kind.pecks() { peck.ok_or_else(missing)? } else { 0.0 },
            dwell: series
                .dwell
                .filter(|_| dwells)
                .map_or(0.0, |dwell| self.seconds(dwell).max(0.0)),
            is_rigid: kind.taps() && (is_rigid || self.auxiliaries.taps_rigidly),
            ..Cycle::plain(kind, depth)
        })
    }
}
