//! Holes as canned cycles, or as moves where the control has no such cycle.

use std::ops::Range;

use glam::{BVec3, DVec3};

use super::PostWriter;
use super::config::ControlFamily;
use crate::text::rounded;
use crate::toolpath::codes;
use crate::toolpath::cycle::{Cycle, CycleKind, Hole};
use crate::toolpath::path::{Motion, Move};
use crate::toolpath::words::Spindle;

/// The words of a canned cycle that stay in force from one hole to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Canned {
    code: u8,
    is_rigid: bool,
    /// G98.
    returns: bool,
    bottom: f64,
    clearance: f64,
    peck: Option<f64>,
    dwell: f64,
    feed: f32,
}

impl PostWriter<'_> {
    /// Writes a hole whose moves start at `first`, and says how many they are.
    pub(super) fn hole(&mut self, first: usize, hole: &Hole) -> usize {
        let (all, cycle) = (&self.path.moves, &hole.cycle);
        let mut moves = first..first + hole.moves as usize;
        if moves.is_empty() {
            return 0;
        }
        self.begin(first);
        let (step, top) = (&all[first], self.to_datum.transform_point3(hole.top));
        let height = self.ends(first)[0].z.max(top.z + cycle.clearance);
        if self.tooling.goes_by_start {
            self.approach(step, self.ends(first)[0], Motion::Rapid);
        } else if self.tooling.is_away {
            self.approach(step, top.with_z(height), Motion::Rapid);
            let is_behind = |&index: &usize| {
                all[index].motion == Motion::Rapid
                    && self.round(all[index].end).z >= self.position.z
            };
            moves.start += moves.clone().take_while(is_behind).count();
        }
        let Some(cut) = all[moves.clone()].iter().find(|step| step.motion == Motion::Feed) else {
            self.leave_cycle();
            self.follow(moves);
            return hole.moves as usize;
        };
        self.check_spindle(cut.line);
        self.note_cutter(cut);
        let code = self.code_for(cycle).filter(|_| !cut.floating.at_end().any());
        match (code, self.family) {
            _ if cycle.kind.taps() && !self.turns_for(cycle) => {
                let error = codes::SPINDLE_STOPPED
                    .error("the spindle is not turning the way that this tap needs");
                self.report(cut.line, error.with_help("start it before the cycle"));
                self.expand(cycle, moves);
            }
            (_, ControlFamily::LinuxCnc) if cycle.is_rigid => self.tap_rigidly(cut, moves),
            (Some(code), _) => self.can(cycle, code, top, self.ends(moves.end - 1)[1].z, cut),
            (None, _) => {
                if cycle.is_rigid {
                    self.lacks(cut.line, "this rigid tapping");
                } else if cycle.kind.taps() {
                    let message =
                        "this tap is posted as moves, with the spindle reversed at the bottom";
                    let warning = codes::CYCLE_SIMPLIFIED.warning(message);
                    self.report(cut.line, warning.with_help("it needs a floating holder"));
                }
                self.expand(cycle, moves);
            }
        }
        self.tape.release();
        hole.moves as usize
    }

    pub(super) fn leave_cycle(&mut self) {
        if self.canned.take().is_some() {
            self.tape.block("G80");
            self.motion = None;
        }
    }

    fn turns_for(&self, tap: &Cycle) -> bool {
        let spindle = self.services.spindle;
        spindle.running && spindle.reversed == (tap.kind == CycleKind::LeftTap)
    }

    /// The number of the G code that makes a hole, if the control has one that makes it just so.
    fn code_for(&self, cycle: &Cycle) -> Option<u8> {
        let dwells = cycle.dwell > 0.0;
        let pecks = !dwells && rounded(cycle.peck, self.places) > 0.0;
        let code = match cycle.kind {
            CycleKind::Drill => 81 + u8::from(dwells),
            CycleKind::Peck if pecks => 83,
            CycleKind::ChipBreak if pecks => 73,
            CycleKind::Tap => 84,
            CycleKind::LeftTap => 74,
            CycleKind::Bore if dwells => 89,
            CycleKind::Bore => 85,
            CycleKind::BoreAndStop if self.services.spindle.running && !dwells => 86,
            _ => return None,
        };
        // No moves can stand for a rigid tap.
        let is_there = match cycle.is_rigid {
            true => self.family == ControlFamily::Fanuc && self.services.spindle.speed.is_some(),
            false => self.post.cycles.contains(&cycle.kind),
        };
        (is_there && cycle.depth + cycle.clearance > 0.0).then_some(code)
    }

    /// Controls differ in how they come to a hole from below its clearance plane, so that is never left to them.
    fn can(&mut self, cycle: &Cycle, code: u8, top: DVec3, finish: f64, cut: &Move) {
        let heights = DVec3::new(top.z + cycle.clearance, top.z - cycle.depth, finish);
        let ([clearance, bottom, finish], top) = (self.round(heights).to_array(), self.round(top));
        let rapid = Move { motion: Motion::Rapid, ..*cut };
        let approach = self.position.z.max(clearance);
        let canned = Canned {
            code,
            is_rigid: cycle.is_rigid,
            returns: finish == approach && finish > clearance,
            bottom,
            clearance,
            peck: matches!(code, 73 | 83).then_some(cycle.peck),
            dwell: cycle.dwell,
            feed: cut.feed,
        };
        let is_new = self.canned != Some(canned);
        if is_new {
            self.leave_cycle();
            self.floating = !self.known & BVec3::new(true, true, false);
            self.line(&rapid, self.position.with_z(approach));
            self.settle_modes();
            self.choose_plane(2);
            if cycle.is_rigid {
                self.tape.release();
                self.tape.code("M29");
                self.speed_word(self.services.spindle);
                self.tape.end_block();
            }
            self.tape.code(format_args!("G{} G{code}", if canned.returns { 98 } else { 99 }));
        }
        self.axis_words([Some(top.x), Some(top.y), is_new.then_some(bottom)]);
        if is_new {
            self.tape.word(b'R', clearance, self.places);
            if let Some(peck) = canned.peck {
                self.tape.word(b'Q', peck, self.places);
            }
            if cycle.dwell > 0.0 || code == 86 {
                self.tape.dwell(cycle.dwell);
            }
            self.feed_word(cut);
        }
        self.tape.end_block();
        self.canned = Some(canned);
        self.position = top.with_z(if canned.returns { approach } else { clearance });
        (self.known, self.floating) = (BVec3::TRUE, BVec3::FALSE);
        if self.position.z != finish {
            self.leave_cycle();
            self.line(&rapid, top.with_z(finish));
        }
    }

    fn follow(&mut self, moves: Range<usize>) {
        for index in moves {
            self.locate(index);
            self.line(&self.path.moves[index], self.ends(index)[1]);
        }
    }

    /// The move of a hole that reaches its bottom.
    fn deepest(&self, moves: Range<usize>) -> usize {
        let (all, last) = (&self.path.moves, moves.end - 1);
        let cuts = moves.filter(|&index| all[index].motion == Motion::Feed);
        cuts.min_by(|&a, &b| all[a].end.z.total_cmp(&all[b].end.z)).unwrap_or(last)
    }

    /// LinuxCNC's G33.1, which goes down from where the cutter stands and comes back there.
    fn tap_rigidly(&mut self, cut: &Move, moves: Range<usize>) {
        let Some(speed) =
            self.services.spindle.speed.filter(|&speed| speed > 0.0 && cut.feed > 0.0)
        else {
            return self.lacks(cut.line, "rigid tapping without a speed and a feed");
        };
        let down = self.deepest(moves.clone());
        self.leave_cycle();
        self.follow(moves.start..down);
        self.locate(down);
        let start = self.position;
        if self.coded_move(cut, self.ends(down)[1], format_args!("G33.1")) {
            self.tape.word(b'K', f64::from(cut.feed) / speed, self.places + 1).end_block();
        }
        self.position = start;
        self.follow(down + 2..moves.end);
    }

    /// A hole as moves, with what the spindle does at its bottom.
    fn expand(&mut self, cycle: &Cycle, moves: Range<usize>) {
        let (spindle, up) = (self.services.spindle, self.deepest(moves.clone()) + 1);
        self.leave_cycle();
        self.follow(moves.start..up);
        self.dwell(cycle.dwell);
        match cycle.kind {
            CycleKind::Tap | CycleKind::LeftTap => {
                self.set_spindle(Spindle { reversed: !spindle.reversed, ..spindle })
            }
            CycleKind::BoreAndStop => self.set_spindle(Spindle::default()),
            _ => {}
        }
        self.follow(up..moves.end);
        self.set_spindle(spindle);
    }
}
