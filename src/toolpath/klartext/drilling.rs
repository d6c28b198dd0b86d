//! The drilling, reaming, boring and tapping cycles.
//!
//! A hole that G-code's cycles make alike is kept as a hole. Any other is its moves, since a TNC measures pecks from the
//! surface, and has more kinds of them.

use glam::{BVec3, DVec3};

use super::Tnc;
use super::cycles::DefinedCycle;
use super::motion::bad_motion;
use crate::math::tolerance::CONTOUR_POINT;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::toolpath::codes;
use crate::toolpath::cycle::{Cycle, CycleKind, Return};
use crate::toolpath::findings::Outcome;
use crate::toolpath::turning::passes::affordable;
use crate::toolpath::words::{FeedUnit, PostCommand};

/// A feed in a cycle that is so great means FMAX.
pub const RAPID_FEED: f64 = 99_999.0;

/// In millimetres: how far a TNC backs off to break a chip, and the least and the most by which it stops short of the
/// last peck. Between those, it stops short by a fiftieth of the depth.
const CHIP_BREAK: f64 = 0.2;
const STOPS_SHORT: [f64; 2] = [0.6, 7.0];

/// One hole. Heights are from its surface, in the program's lengths.
#[derive(Clone, Copy, Default)]
struct TncHole {
    surface: f64,
    clearance: f64,
    /// Negative.
    depth: f64,
    second_clearance: f64,
    /// Where feeding starts, if below the surface.
    start_depth: f64,
    feed: (f64, FeedUnit),
    /// `None` for a rapid.
    feed_out: Option<(f64, FeedUnit)>,
    /// The first peck, by how much each is less, and the least. Zero goes all the way.
    pecks: [f64; 3],
    /// How many pecks only back off, before one that comes out; and how often to back off within a peck.
    breaks: f64,
    break_every: f64,
    back_off: f64,
    stop_short: f64,
    /// Seconds at the top and at the bottom.
    dwells: [f64; 2],
}

impl Tnc {
    /// Runs the cycle that is defined, with its surface `raised`.
    pub(super) fn run_cycle(&mut self, raised: f64) -> Outcome {
        let (kind, hole) = match self.cycle {
            None => return Err(bad_motion("no cycle is defined", "put CYCL DEF before this call")),
            Some(DefinedCycle::Unread) => return Ok(()),
            Some(DefinedCycle::Old(number, values)) => self.old_hole(number, values),
            Some(DefinedCycle::ByParameters(number)) => self.hole_by_parameters(number, raised),
        };
        if hole.depth > 0.0 || self.transformations.mirror.z < 0.0 {
            return Err(bad_motion("this cycle would drill upwards", "give it a negative depth"));
        } else if [hole.depth, hole.feed.0, hole.dwells[0], hole.dwells[1]]
            .iter()
            .any(|it| it.abs() > TOOLPATH_COORDINATE)
        {
            return Err(bad_motion("a value of this cycle is too large", "check its parameters"));
        } else if hole.depth == 0.0 {
            return Ok(());
        }
        self.end_contour();
        self.assumed = BVec3::FALSE;
        let is_one_plunge = (hole.pecks[0] == 0.0 || hole.pecks[0] >= -hole.depth)
            && hole.break_every + hole.start_depth == 0.0;
        match (kind, hole.feed_out) {
            (CycleKind::Drill, None) if is_one_plunge => self.canned(kind, hole),
            (CycleKind::Drill, out) if is_one_plunge && out == Some(hole.feed) => {
                self.canned(CycleKind::Bore, hole)
            }
            (CycleKind::Drill, _) => self.peck(hole)?,
            _ => self.canned(kind, hole),
        }
        Ok(())
    }

    /// A rigid tap's feed, and the way that it turns.
    fn tap(&self, pitch: f64) -> (CycleKind, (f64, FeedUnit)) {
        let kind = if pitch < 0.0 { CycleKind::LeftTap } else { CycleKind::Tap };
        (kind, (pitch.abs(), FeedUnit { length: self.unit, per_turn: true }))
    }

    fn floating_tap(&self) -> CycleKind {
        if self.builder.spindle().reversed { CycleKind::LeftTap } else { CycleKind::Tap }
    }

    fn stop_short(&self, depth: f64) -> f64 {
        let [least, most] = STOPS_SHORT.map(|length| length / self.unit().millimetres());
        (depth.abs() / 50.0).clamp(least, most)
    }

    /// These start from where the tool stands, which is the clearance above the surface.
    fn old_hole(
        &mut self,
        number: u32,
        [clearance, depth, third, fourth, fifth]: [f64; 5],
    ) -> (CycleKind, TncHole) {
        self.needs_position(BVec3::new(false, false, true));
        let clearance = clearance.abs();
        let hole =
            TncHole { surface: self.here().z - clearance, clearance, depth, ..TncHole::default() };
        match number {
            1 => {
                let (pecks, stop_short) = ([third.abs(), 0.0, 0.0], self.stop_short(depth));
                (
                    CycleKind::Drill,
                    TncHole {
                        pecks,
                        stop_short,
                        dwells: [0.0, fourth],
                        feed: self.feed_of(fifth),
                        ..hole
                    },
                )
            }
            2 => (
                self.floating_tap(),
                TncHole { dwells: [0.0, third], feed: self.feed_of(fourth), ..hole },
            ),
            _ => {
                let (kind, feed) = self.tap(third);
                (kind, TncHole { feed, ..hole })
            }
        }
    }

    fn hole_by_parameters(&mut self, number: u32, raised: f64) -> (CycleKind, TncHole) {
        let [clearance, depth, surface] = [200, 201, 203].map(|it| self.q_value(("Q", it)));
        let rate = self.q_value(("Q", if matches!(number, 207 | 209) { 239 } else { 206 }));
        let given = |number: u32| self.parameters.get(&("Q", number)).copied();
        let q = |number: u32| given(number).unwrap_or(0.0);
        let feed = self.feed_of(rate);
        let feed_out = match given(208) {
            Some(0.0) => Some(feed),
            Some(RAPID_FEED..) | None => None,
            Some(word) => Some(self.feed_of(word)),
        };
        let back_off = given(256).unwrap_or(CHIP_BREAK / self.unit().millimetres());
        let plain = TncHole {
            surface: surface + raised,
            clearance,
            depth,
            second_clearance: q(204),
            feed,
            stop_short: clearance,
            dwells: [q(210), q(211)],
            ..TncHole::default()
        };
        let pecks = [q(202).abs(), q(212).abs(), q(205).abs()];
        let (kind, hole) = match number {
            200 => (CycleKind::Drill, TncHole { pecks: [pecks[0], 0.0, 0.0], ..plain }),
            201 => (
                CycleKind::Drill,
                TncHole { feed_out: feed_out.or(given(208).is_none().then_some(feed)), ..plain },
            ),
            202 => (CycleKind::BoreAndStop, plain),
            203 => {
                (CycleKind::Drill, TncHole { pecks, breaks: q(213), back_off, feed_out, ..plain })
            }
            205 => {
                let stop_short = given(258).unwrap_or(self.stop_short(depth));
                let (break_every, start_depth) = (q(257).abs(), q(379).abs());
                (
                    CycleKind::Drill,
                    TncHole {
                        pecks,
                        break_every,
                        back_off,
                        stop_short,
                        start_depth,
                        feed_out,
                        ..plain
                    },
                )
            }
            206 => (self.floating_tap(), plain),
            207 | 209 => (self.tap(rate).0, TncHole { feed: self.tap(rate).1, ..plain }),
            _ if q(343) == 1.0 => {
                (CycleKind::Drill, TncHole { depth: -0.5 * q(344).abs(), ..plain })
            }
            _ => (CycleKind::Drill, plain),
        };
        let doubts = [
            (number == 202 && q(214) != 0.0, "cycle 202 is shown coming straight out of the hole"),
            (number == 209 && q(257) != 0.0, "this tap is shown without its pecks"),
            (
                number == 240 && q(343) == 1.0,
                "this depth is that of a 90° point, since only the control knows the tool's",
            ),
            (
                q(395) == 1.0,
                "this depth is shown as that of the tool's point, and not of its full diameter",
            ),
        ];
        for (_, message) in doubts.into_iter().filter(|(applies, _)| *applies) {
            self.builder.misread(self.line, codes::CYCLE_SIMPLIFIED.warning(message));
        }
        (kind, hole)
    }

    /// The point of the working plane at a height above a hole's surface.
    fn over(&self, hole: &TncHole, height: f64) -> DVec3 {
        let z = self
            .transformations
            .to_plane()
            .transform_point3(self.here().with_z(hole.surface + height))
            .z;
        self.position.with_z(z)
    }

    fn canned(&mut self, kind: CycleKind, hole: TncHole) {
        let (spindle, is_left) = (self.builder.spindle(), kind == CycleKind::LeftTap);
        // The control turns the spindle the way that a rigid tap needs.
        let is_rigid = kind.taps() && hole.feed.1.per_turn && !self.feeds_by_turn;
        let starts_spindle = is_rigid && (!spindle.running || spindle.reversed != is_left);
        if starts_spindle {
            self.set_spindle(Some(is_left));
        }
        let (along, top) = (BVec3::new(false, false, true), self.over(&hole, hole.clearance));
        if self.floating.z || self.position.z < top.z {
            self.go(top, None, along, None);
        }
        let [bottom, end] =
            [hole.depth, hole.second_clearance.max(hole.clearance)].map(|it| self.over(&hole, it));
        let (finish, dwell) = (Return::Height(end.z - top.z), hole.dwells[1].max(0.0));
        let cycle = Cycle {
            finish,
            dwell,
            feed: Some(hole.feed),
            is_rigid,
            ..Cycle::plain(kind, top.z - bottom.z)
        };
        self.prepare(BVec3::FALSE);
        self.builder.hole(self.line, top, DVec3::Z, cycle);
        self.position = end;
        if starts_spindle {
            self.set_spindle(spindle.running.then_some(spindle.reversed));
        }
    }

    fn peck(&mut self, hole: TncHole) -> Outcome {
        let go = |tnc: &mut Self, height: f64, feed| {
            let (end, along) = (tnc.over(&hole, height), BVec3::new(false, false, true));
            if end != tnc.position || tnc.floating.z {
                tnc.go(end, None, along, feed);
            }
        };
        let wait = |tnc: &mut Self, seconds: f64| {
            if seconds > 0.0 {
                tnc.builder.command(tnc.line, PostCommand::Dwell(seconds));
            }
        };
        go(self, hole.clearance, None);
        go(self, hole.clearance - hole.start_depth, None);
        let ([first, decrement, least], mut reached) = (hole.pecks, -hole.start_depth);
        let (mut peck, mut breaks) = (if first > 0.0 { first } else { -hole.depth }, 0.0);
        let mut plunges = 0.0;
        while reached > hole.depth + CONTOUR_POINT {
            let bottom = (reached - peck).max(hole.depth);
            while hole.break_every > 0.0 && reached - hole.break_every > bottom + CONTOUR_POINT {
                (reached, plunges) =
                    (reached - hole.break_every, affordable(plunges + 1.0)? as f64);
                go(self, reached, Some(hole.feed));
                go(self, reached + hole.back_off, None);
            }
            (reached, plunges) = (bottom, affordable(plunges + 1.0)? as f64);
            go(self, reached, Some(hole.feed));
            if reached <= hole.depth + CONTOUR_POINT || self.builder.is_full() {
                break;
            } else if breaks < hole.breaks {
                breaks += 1.0;
                go(self, reached + hole.back_off, None);
            } else {
                breaks = 0.0;
                go(self, hole.clearance, hole.feed_out);
                wait(self, hole.dwells[0]);
                go(self, (reached + hole.stop_short).min(hole.clearance), None);
            }
            peck = Some((peck - decrement).max(least.min(peck)))
                .filter(|&next| next > 0.0)
                .unwrap_or(peck);
        }
        wait(self, hole.dwells[1]);
        go(self, hole.clearance, hole.feed_out);
        go(self, hole.second_clearance.max(hole.clearance), None);
        Ok(())
    }
}
