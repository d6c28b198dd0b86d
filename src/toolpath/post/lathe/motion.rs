//! A lathe's moves as G0 to G3, G32 and G33. Points are (z, radius), from the datum.

use glam::{BVec3, DVec2, DVec3};

use super::LatheWriter;
use crate::math::Unit;
use crate::math::tolerance::{
    POSTED_ARC_OVERRUN, POSTED_RADIUS_MISMATCH_MILLIMETRES, POSTED_SPIRAL_MILLIMETRES,
};
use crate::text::rounded;
use crate::toolpath::codes;
use crate::toolpath::control::SpecialMove;
use crate::toolpath::path::Motion;
use crate::toolpath::post::tape::LineOrigin;
use crate::toolpath::turning::{LatheFeed, in_plane};

impl LatheWriter<'_> {
    fn places(&self) -> u8 {
        self.post.places(self.unit)
    }

    /// What a radius is multiplied by to be written.
    fn x_factor(&self) -> f64 {
        if self.blocks.diameters || self.is_fanuc { 2.0 } else { 1.0 }
    }

    /// A point of the path, as the control will have it.
    fn written(&self, point: DVec3) -> DVec2 {
        let factors = DVec2::new(1.0, self.x_factor());
        let point = factors * in_plane(self.to_datum.transform_point3(point));
        point.map(|value| rounded(value, self.places())) / factors
    }

    pub(super) fn axis_words(&mut self, [z, radius]: [Option<f64>; 2]) {
        let (places, x) = (self.places(), radius.map(|radius| self.x_factor() * radius));
        for (letter, value) in [(b'X', x), (b'Z', z)] {
            value.iter().for_each(|&value| _ = self.tape.word(letter, value, places));
        }
    }

    pub(super) fn travel(&mut self, index: usize) {
        let (path, step) = (self.path, &self.path.moves[index]);
        self.tape.origin = LineOrigin::Source(step.line);
        if step.motion == Motion::Start {
            return;
        }
        self.settle();
        match self.special.take() {
            Some(SpecialMove::Probe(_)) => return self.lacks("a probing move"),
            Some(SpecialMove::Machine { feed: Some(_), .. }) => return self.lacks("G53 at a feed"),
            Some(SpecialMove::Thread(_)) | None => {}
            Some(special) => return self.machine_move(special),
        }
        let (start, end) = (self.written(path.start(index).point), self.written(step.end));
        if std::mem::take(&mut self.is_away) {
            // Along the work first, so that the tool comes in from outside it.
            let (to, origin) =
                (if step.motion == Motion::Rapid { end } else { start }, self.tape.origin);
            self.tape.origin = LineOrigin::Approach;
            let waiting = self.compensation.take();
            self.line(None, to, [true, false]);
            self.line(None, to, [true, true]);
            (self.tape.origin, self.compensation) = (origin, waiting);
        }
        let [floats_before, floats] =
            [step.floating.at_start(), step.floating.at_end()].map(|it| [it.z, it.x]);
        for axis in 0..2 {
            self.position[axis].take_if(|_| floats_before[axis]);
            if floats[axis] && start[axis] != end[axis]
                || floats_before[axis] && path.turn(index).is_some()
            {
                let message =
                    "this move cannot be posted from a position that the program has not given";
                let help = "move to absolute coordinates first, after any change of tool or offset";
                self.report(codes::POSITION_ASSUMED.error(message).with_help(help));
            }
        }
        let feed = (step.motion == Motion::Feed).then(|| self.feed_for(index, end - start));
        let tolerance = 0.8 * self.post.tolerance * Unit::Millimetre.factor_to(self.unit);
        if !feed.is_some_and(|feed| self.arcs(index, feed)) {
            for pose in path.flattened(index, tolerance) {
                self.line(feed, self.written(pose.point), floats.map(|floats| !floats));
            }
        }
        if let Some((_, seconds)) = self.dwell.take_if(|(bottom, _)| *bottom == index) {
            self.wait(seconds);
        }
    }

    /// G28, G30 and G53.
    fn machine_move(&mut self, special: SpecialMove) {
        self.compensation.take().into_iter().for_each(|code| self.tape.block(code));
        let BVec3 { x, z, .. } = special.machine_axes();
        match special {
            SpecialMove::Machine { to: [x, _, z], .. } => {
                self.tape.code("G53 G0");
                self.axis_words([z, x].map(|value| Some(self.wanted.scale * value?)));
                self.tape.end_block();
            }
            SpecialMove::Home(point, _) => {
                let (mode, letters) = if self.is_fanuc { ("", *b"UW") } else { ("G91 ", *b"XZ") };
                self.tape.code(format_args!("{mode}{point:?}"));
                for (letter, _) in letters.into_iter().zip([x, z]).filter(|(_, goes)| *goes) {
                    self.tape.word(letter, 0.0, 0);
                }
                self.tape.end_block();
                if !self.is_fanuc {
                    self.tape.block("G90");
                }
            }
            SpecialMove::Probe(_) | SpecialMove::Thread(_) => {}
        }
        (self.position, self.motion) = Default::default();
    }

    /// As it is written: a Fanuc measures a lead along one axis.
    fn feed_for(&mut self, index: usize, run: DVec2) -> LatheFeed {
        if !self.path.provenance.is_gcode() && !self.wanted.spindle.running {
            let warning = codes::SPINDLE_STOPPED.warning("nothing starts the spindle for this cut");
            self.report(warning.with_help("put SPINDL/speed,CLW before it"));
        }
        match self.wanted.feed_of(index) {
            LatheFeed::Thread(lead) if self.is_fanuc => {
                LatheFeed::Thread(lead * run.normalize_or(DVec2::X).abs().max_element())
            }
            LatheFeed::PerMinute(0.0) | LatheFeed::PerTurn(0.0) => {
                let message = "this cut has no feed, so it is given the post-processor's default";
                self.report(
                    codes::FEED_OR_SPEED.warning(message).with_help("give a feed before it"),
                );
                LatheFeed::PerMinute(self.post.default_feed * Unit::Millimetre.factor_to(self.unit))
            }
            feed => feed,
        }
    }

    /// Starts a block with its modes and its motion code.
    fn begin_block(&mut self, code: u8, feed: Option<LatheFeed>) {
        let by_turn = feed.map(|feed| !matches!(feed, LatheFeed::PerMinute(_)));
        if let Some(by_turn) = by_turn.filter(|&it| self.feeds_by_turn.replace(it) != Some(it)) {
            self.tape
                .code(format_args!("G{}", if self.is_fanuc { 98 } else { 94 } + u8::from(by_turn)));
            self.feed = None;
        }
        self.compensation.take().into_iter().for_each(|code| _ = self.tape.code(code));
        if self.motion.replace(code) != Some(code) || code > 1 {
            self.tape.code(format_args!("G{code}"));
        }
    }

    fn end_block(&mut self, feed: Option<LatheFeed>) {
        let places = self.places() + 1;
        match feed.filter(|&feed| {
            self.feed.replace(feed) != Some(feed) || matches!(feed, LatheFeed::Thread(_))
        }) {
            Some(LatheFeed::Thread(lead)) => {
                _ = self.tape.word(if self.is_fanuc { b'F' } else { b'K' }, lead, places + 1)
            }
            Some(LatheFeed::PerTurn(feed)) => _ = self.tape.word(b'F', feed, places),
            Some(LatheFeed::PerMinute(feed)) => _ = self.tape.word(b'F', feed, 3),
            None => {}
        }
        self.tape.end_block();
    }

    /// Along those of the `axes` that are not there already.
    fn line(&mut self, feed: Option<LatheFeed>, to: DVec2, axes: [bool; 2]) {
        let words =
            [0, 1].map(|at| Some(to[at]).filter(|&it| axes[at] && self.position[at] != Some(it)));
        if words == [None; 2] {
            return;
        }
        let code = match feed {
            Some(LatheFeed::Thread(_)) => 33 - u8::from(self.is_fanuc),
            _ => u8::from(feed.is_some()),
        };
        self.begin_block(code, feed);
        self.axis_words(words);
        self.end_block(feed);
        self.position = [0, 1].map(|at| words[at].or(self.position[at]));
    }

    /// Writes a move as arcs, if it turns and the control can follow it so.
    fn arcs(&mut self, index: usize, feed: LatheFeed) -> bool {
        let (path, post, millimetre) =
            (self.path, self.post, Unit::Millimetre.factor_to(self.unit));
        let Some(turn) = path.turn(index).filter(|_| post.turns_about(1)) else { return false };
        let pieces = (turn.angle.to_degrees() / post.longest_arc_degrees - POSTED_ARC_OVERRUN)
            .ceil()
            .max(1.0);
        let centre = in_plane(self.to_datum.transform_point3(turn.centre));
        let point = |piece: usize| self.written(path.pose_at(index, piece as f64 / pieces).point);
        let blocks: Vec<_> = (1..=pieces as usize)
            .map(|piece| {
                let (from, to) = (point(piece - 1), point(piece));
                (from, to, (centre - from).map(|offset| rounded(offset, self.places())))
            })
            .collect();
        let [first, last] =
            [path.start(index).point, path.moves[index].end].map(|it| turn.radius_at(it));
        let is_sound = |&(from, to, offsets): &(DVec2, DVec2, DVec2)| {
            let mismatch = (offsets.length() - to.distance(from + offsets)).abs();
            from.distance(to)
                >= (post.shortest_arc * millimetre).max(10.0 * 0.1f64.powi(self.places().into()))
                && mismatch <= POSTED_RADIUS_MISMATCH_MILLIMETRES * millimetre
        };
        if first > post.largest_radius * millimetre
            || (first - last).abs() > pieces * POSTED_SPIRAL_MILLIMETRES * millimetre
            || !blocks.iter().all(is_sound)
        {
            return false;
        }
        for (_, to, offsets) in blocks {
            self.compensation.take().into_iter().for_each(|code| self.tape.block(code));
            self.begin_block(if turn.normal.y < 0.0 { 2 } else { 3 }, Some(feed));
            self.position = to.to_array().map(Some);
            self.axis_words(self.position);
            let places = self.places();
            self.tape.word(b'I', offsets.y, places).word(b'K', offsets.x, places);
            self.end_block(Some(feed));
        }
        true
    }
}
