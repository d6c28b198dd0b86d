//! Lines and arcs as G0 to G3.

use std::fmt::Arguments;
use std::ops::Range;

use glam::{BVec3, DVec3};

use super::PostWriter;
use super::tape::LineOrigin;
use crate::math::tolerance::{
    POSTED_ARC_OVERRUN, POSTED_RADIUS_MISMATCH_MILLIMETRES, POSTED_SPIRAL_MILLIMETRES,
};
use crate::text::{Diagnostic, rounded};
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::codes;
use crate::toolpath::control::AxisWords;
use crate::toolpath::path::{Motion, Move};

/// Coordinates are rounded to this many places first, so that one point reached in two ways is written in one.
const EXACT_PLACES: u8 = 9;

pub fn default_feed_warning(is_from_gcode: bool) -> Diagnostic {
    let message = "this cut has no feed, so it is given the post-processor's default";
    let help = if is_from_gcode { "give an F word" } else { "put a FEDRAT before it" };
    codes::FEED_OR_SPEED.warning(message).with_help(help)
}

impl PostWriter<'_> {
    /// Writes moves that have no word between them.
    pub(super) fn moves(&mut self, indices: Range<usize>) {
        let (path, mut index) = (self.path, indices.start);
        while index < indices.end {
            self.leave_cycle();
            self.begin(index);
            let (step, [start, end]) = (&path.moves[index], self.ends(index));
            let is_tool_centre = self.rotary.is_tool_centre;
            let is_like = |other: &usize| {
                let Move { motion, feed, tool, floating, .. } = path.moves[*other];
                (motion, feed, tool) == (Motion::Feed, step.feed, step.tool)
                    && path.turn(*other).is_none()
                    && !floating.at_start().any()
                    && path.rotary.get(*other).is_none_or(|rotary| {
                        !path.swings(*other)
                            && !rotary.named.any()
                            && rotary.follows_tool_end == is_tool_centre
                    })
            };
            let mut count = 1;
            if step.motion == Motion::Start && self.tooling.is_away {
                self.tooling.goes_by_start = true;
            } else if self.tooling.is_away
                && step.motion == Motion::Rapid
                && !self.tooling.goes_by_start
                && path.turn(index).is_none()
            {
                self.approach(step, end, Motion::Rapid);
            } else if self.tooling.is_away {
                // The cutter comes down to where the move starts as the path came there.
                let before = path.moves[..index].last().unwrap_or(step);
                let is_cut = before.motion == Motion::Feed && step.motion == Motion::Feed;
                self.stay_at_start();
                self.approach(step, start, if is_cut { Motion::Feed } else { Motion::Rapid });
                count = 0;
            } else if let Some(turn) = path.turn(index) {
                self.name_angles(step);
                self.curve(step, start, end, &turn.mapped(&self.to_datum));
            } else if is_like(&index) && self.known.all() && self.compensation.is_none() {
                count = (index..indices.end).take_while(is_like).count();
                let ends = (index..index + count).map(|other| self.ends(other)[1]);
                self.run(step, &[start].into_iter().chain(ends).collect::<Vec<_>>());
            } else {
                self.line(step, end);
            }
            self.tape.release();
            index += count;
        }
    }

    /// Gets the machine ready for a move of the path.
    pub(super) fn begin(&mut self, index: usize) {
        let step = &self.path.moves[index];
        self.tape.origin = LineOrigin::Source(step.line);
        self.fetch_tool(index);
        self.resume(step);
        if step.motion == Motion::Feed {
            self.note_cutter(step);
        }
        self.locate(index);
        if !self.tooling.is_away {
            self.choose_tool_centre(step.line);
        }
    }

    /// Gives the angles that an arc's block names, and does not change, a block of their own.
    fn name_angles(&mut self, step: &Move) {
        if self.rotary.has_words() {
            let kept = (self.floating, self.known, self.compensation.take());
            self.floating = BVec3::TRUE;
            self.line(step, self.position);
            (self.floating, self.known, self.compensation) = kept;
        }
    }

    /// G-code's reader has worked out where the control knows itself to be.
    pub(super) fn locate(&mut self, index: usize) {
        let floating = self.path.moves[index].floating;
        if self.is_from_gcode {
            (self.position, self.known) = (self.round(self.ends(index)[0]), !floating.at_start());
        }
        self.floating = floating.at_end();
        self.locate_rotary(index);
    }

    /// The start and end of a move, from the datum.
    pub(super) fn ends(&self, index: usize) -> [DVec3; 2] {
        let points = [self.path.start(index).point, self.path.moves[index].end];
        points.map(|point| self.to_datum.transform_point3(point))
    }

    pub(super) fn round(&self, point: DVec3) -> DVec3 {
        point.map(|value| rounded(rounded(value, EXACT_PLACES), self.places))
    }

    /// Cuts through points, by arcs where they fit.
    fn run(&mut self, step: &Move, mut points: &[DVec3]) {
        while points.len() > 1 {
            let fitted = self.fit.longest(points);
            let last = fitted.map_or(1, |(last, _)| last);
            if !fitted.is_some_and(|(_, turn)| self.arcs(step, points[0], points[last], &turn)) {
                points[1..=last].iter().for_each(|&point| self.line(step, point));
            }
            points = &points[last..];
        }
    }

    fn curve(&mut self, step: &Move, start: DVec3, end: DVec3, turn: &ArcMotion) {
        if !self.is_from_gcode && !self.known.all() {
            self.line(step, start);
        }
        if step.motion == Motion::Feed && self.arcs(step, start, end, turn) {
            return;
        }
        if step.floating.fixed().any() {
            self.refuse_from_anywhere(step);
        }
        let count = turn.chords(start, end, self.fit.tolerance);
        for chord in 1..count {
            self.line(step, turn.point(start, end, chord as f64 / count as f64));
        }
        self.line(step, end);
    }

    fn refuse_from_anywhere(&mut self, step: &Move) {
        let message = "this move cannot be posted from a position that the program has not given";
        let help = "move to absolute coordinates first, after any change of tool or offset";
        self.report(step.line, codes::POSITION_ASSUMED.error(message).with_help(help));
    }

    /// Writes a turn as arcs, if the control can follow it so.
    fn arcs(&mut self, step: &Move, start: DVec3, end: DVec3, turn: &ArcMotion) -> bool {
        let (post, across) = (self.post, turn.normal.abs().max_position());
        let pieces = turn.angle.to_degrees() / post.longest_arc_degrees - POSTED_ARC_OVERRUN;
        let pieces = pieces.ceil().max(1.0);
        let (radius, resolution) = (turn.radius_at(start), 0.1f64.powi(self.places.into()));
        // Rounding could turn a shorter arc into a whole circle.
        let shortest = (post.shortest_arc * self.millimetre).max(10.0 * resolution);
        let chord = 2.0 * radius * (0.5 * turn.angle / pieces).sin();
        let lean = turn.normal.abs().distance(DVec3::AXES[across]);
        let spiral = pieces * POSTED_SPIRAL_MILLIMETRES * self.millimetre;
        let is_arc = post.turns_about(across)
            && (across == 2 || !self.is_compensating)
            && lean * radius <= 0.1 * self.fit.tolerance
            && (post.helices || (end - start)[across].abs() < resolution)
            && (shortest..=self.fit.largest_radius).contains(&radius)
            && chord >= shortest
            && (turn.radius_at(end) - radius).abs() <= spiral
            && (pieces == 1.0 || !step.floating.fixed().test(across));
        let mut from = self.position;
        let piece = |piece: usize| {
            let t = piece as f64 / pieces;
            let to = self.round(if t == 1.0 { end } else { turn.point(start, end, t) });
            Some((
                to,
                self.centre_offsets(std::mem::replace(&mut from, to), to, turn.centre, across)?,
            ))
        };
        let blocks = is_arc.then(|| (1..=pieces as usize).map(piece).collect::<Option<Vec<_>>>());
        let Some(blocks) = blocks.flatten() else { return false };
        self.write_waiting();
        for (to, offsets) in blocks {
            self.choose_plane(across);
            let in_plane = BVec3::from([0, 1, 2].map(|axis| axis != across));
            let words = self.step_to(step, to, in_plane);
            self.tape.code(if turn.normal[across] < 0.0 { "G2" } else { "G3" });
            self.motion = None;
            self.axis_words(words);
            for axis in (0..3).filter(|&axis| axis != across) {
                self.tape.word(b'I' + axis as u8, offsets[axis], self.places);
            }
            self.feed_word(step);
            self.tape.end_block();
        }
        true
    }

    /// The I, J and K of an arc between two points as they are written. If rounding leaves the radii at its ends too
    /// unlike for a control, the next places round the centre are tried.
    fn centre_offsets(
        &self,
        from: DVec3,
        to: DVec3,
        centre: DVec3,
        across: usize,
    ) -> Option<DVec3> {
        let resolution = 0.1f64.powi(self.places.into());
        let [normal, first, second] = [0, 1, 2].map(|next| DVec3::AXES[(across + next) % 3]);
        let radius = |arm: DVec3| arm.reject_from_normalized(normal).length();
        let nearest = (centre - from).map(|offset| rounded(offset, self.places));
        let steps = [0.0, -resolution, resolution];
        let mut offsets =
            steps.into_iter().flat_map(|a| steps.map(|b| nearest + a * first + b * second));
        offsets.find(|&offsets| {
            let mismatch = (radius(offsets) - radius(from + offsets - to)).abs();
            mismatch <= POSTED_RADIUS_MISMATCH_MILLIMETRES * self.millimetre
        })
    }

    pub(super) fn line(&mut self, step: &Move, end: DVec3) {
        let end = self.round(end);
        if !self.axes_to_write(end).any() && !self.rotary.has_words() {
            return;
        }
        let inverse_time = (step.motion == Motion::Feed).then(|| self.choose_feed_mode(step));
        if let Some(code) = self.compensation.take() {
            self.choose_plane(2);
            self.tape.code(code);
        }
        let words = self.step_to(step, end, BVec3::FALSE);
        let code = u8::from(step.motion == Motion::Feed);
        if self.motion.replace(code) != Some(code) {
            self.tape.code(format_args!("G{code}"));
        }
        if let Some(length) = words[2].and_then(|_| self.take_length()) {
            self.tape.code(length);
        }
        self.axis_words(words);
        self.rotary_words(step);
        match inverse_time {
            Some(Some(rate)) => _ = self.tape.word(b'F', rate, 3),
            Some(None) => self.feed_word(step),
            None => {}
        }
        self.tape.end_block();
    }

    /// Starts the block of a straight move that has a code of its own, unless it would go nowhere.
    pub(super) fn coded_move(&mut self, step: &Move, end: DVec3, code: Arguments) -> bool {
        let end = self.round(end);
        let moves = self.axes_to_write(end).any();
        if moves {
            self.write_waiting();
            let words = self.step_to(step, end, BVec3::FALSE);
            self.tape.code(code);
            self.axis_words(words);
            self.motion = None;
        }
        moves
    }

    fn axes_to_write(&self, end: DVec3) -> BVec3 {
        end.cmpne(self.position) | !(self.floating | self.known)
    }

    /// The words that lead to a rounded point, and `also` some that need not change. A move along an axis that floats is
    /// written as a step, under G91.
    fn step_to(&mut self, step: &Move, end: DVec3, also: BVec3) -> AxisWords {
        let axes = self.axes_to_write(end) | (also & !self.floating);
        let (turns_by, turns_to) = self.rotary.distance_modes();
        let is_relative = (axes & self.floating).any() || turns_by || !(axes.any() || turns_to);
        if is_relative && (turns_to || !(self.floating | self.known).all()) {
            self.refuse_from_anywhere(step);
        }
        self.choose_distance(is_relative);
        let values = if is_relative { end - self.position } else { end };
        (self.position, self.known) = (end, !self.floating);
        [0, 1, 2].map(|axis| axes.test(axis).then_some(values[axis]))
    }

    pub(super) fn axis_words(&mut self, words: AxisWords) {
        for (letter, value) in (b'X'..).zip(words) {
            if let Some(value) = value {
                self.tape.word(letter, value, self.places);
            }
        }
    }

    pub(super) fn choose_distance(&mut self, is_relative: bool) {
        if std::mem::replace(&mut self.is_relative, is_relative) != is_relative {
            self.tape.code(if is_relative { "G91" } else { "G90" });
        }
    }

    /// Writes the codes that were waiting for a straight move, when something else comes first.
    pub(super) fn write_waiting(&mut self) {
        self.write_length();
        self.end_inverse_time();
        if let Some(code) = self.compensation.take() {
            self.choose_plane(2);
            self.tape.block(code);
        }
    }

    pub(super) fn choose_plane(&mut self, across: usize) {
        if std::mem::replace(&mut self.across, across) != across {
            self.tape.block(["G19", "G18", "G17"][across]);
        }
    }

    pub(super) fn feed_word(&mut self, step: &Move) {
        let mut feed = f64::from(step.feed);
        if feed == 0.0 {
            feed = self.post.default_feed * self.millimetre;
            self.report(step.line, default_feed_warning(self.is_from_gcode));
        }
        let feed = rounded(feed, 3).max(0.001);
        if self.feed.replace(feed) != Some(feed) {
            self.tape.word(b'F', feed, 3);
        }
    }
}
