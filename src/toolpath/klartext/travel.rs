//! Making moves: radius compensation, feeds, and moves in the machine's coordinates.

use glam::{BVec3, DVec3};

use super::Tnc;
use super::motion::bad_motion;
use super::values::KlartextWords;
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::builder::Stretch;
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, HomePoint, SpecialMove, replaced};
use crate::toolpath::words::{FeedUnit, PostCommand, Side};

impl Tnc {
    /// How far to the left of the contour the tool keeps, if that is known.
    pub(super) fn left(&self) -> Option<f64> {
        self.radius().map(|radius| radius * self.side_sign())
    }

    /// 1 if the tool is on the left in the working plane, -1 if on the right, and otherwise zero.
    pub(super) fn side_sign(&self) -> f64 {
        let sign = self.side.map_or(0.0, |side| if side == Side::Left { 1.0 } else { -1.0 });
        sign * self.transformations.handedness()
    }

    /// RL, RR and R0.
    pub(super) fn take_side(&mut self, words: &mut KlartextWords) {
        match (words.flag("RL"), words.flag("RR")) {
            _ if words.take_zero("R") => self.set_side(None),
            (true, _) => self.set_side(Some(Side::Left)),
            (_, true) => self.set_side(Some(Side::Right)),
            _ => {}
        }
    }

    pub(super) fn set_side(&mut self, side: Option<Side>) {
        if std::mem::replace(&mut self.side, side) == side {
            return;
        }
        self.leads_in = true;
        if self.radius().is_some() {
            return;
        }
        // What is written out has any mirror in its coordinates.
        let passed = side.map(|_| if self.side_sign() > 0.0 { Side::Left } else { Side::Right });
        self.builder.command(self.line, PostCommand::Compensation(passed.map(|side| (side, None))));
        if side.is_some() {
            let warning = codes::COMPENSATION_NOT_APPLIED
                .warning("the tool's radius is not known, so the path shown is the contour itself");
            let warning = warning.with_help(
                "give its diameter with --tools or in the Simulation pane, or write TOOL DEF",
            );
            match self.oversize {
                0.0 => self.builder.report(self.line, warning),
                _ => self.builder.misread(self.line, warning),
            }
        }
    }

    /// Ends compensation, and anything that waits for a move that is not coming.
    pub(super) fn end_contour(&mut self) {
        let approach = self.approach.take().map(|approach| approach.line);
        for line in self.corner.take().map(|(line, ..)| line).into_iter().chain(approach) {
            self.builder.report(
                line,
                *bad_motion(
                    "no move in the plane follows this block",
                    "follow it with a line or an arc",
                ),
            );
        }
        self.set_side(None);
    }

    /// A move that may be compensated, and may have a corner before it.
    pub(super) fn contour_move(
        &mut self,
        end: DVec3,
        turn: Option<ArcMotion>,
        fixed: BVec3,
        is_rapid: bool,
    ) {
        let (before, along) = (
            self.builder.len(),
            turn.map_or(end - self.position, |it| it.normal.cross(end - it.centre)),
        );
        self.heading = along.truncate().try_normalize().or(self.heading);
        self.go(end, turn, fixed, self.feed.or(Some(Default::default())).filter(|_| !is_rapid));
        self.was_rapid = is_rapid;
        if let Some((line, kind, feed)) = self.corner.take() {
            self.builder.break_corner(line, kind, DVec3::Z, feed);
        }
        let Some(last) = self.builder.len().checked_sub(1).filter(|&last| last >= before) else {
            return;
        };
        let leads_in = std::mem::take(&mut self.leads_in);
        let left_millimetres = self.left().unwrap_or(0.0) * self.unit().millimetres();
        match self.stretches.last_mut().filter(|stretch| stretch.moves.end == before) {
            Some(open) if !leads_in && open.left_millimetres == left_millimetres => {
                return open.moves.end = last + 1;
            }
            Some(open) => open.moves.end = last,
            None => {}
        }
        if left_millimetres != 0.0 {
            self.stretches.push(Stretch {
                moves: last..last + 1,
                left_millimetres,
                starts_beside: true,
            });
        }
    }

    /// Any move in the working plane. It is a rapid if it has no feed.
    pub(super) fn go(
        &mut self,
        end: DVec3,
        turn: Option<ArcMotion>,
        fixed: BVec3,
        feed: Option<(f64, FeedUnit)>,
    ) {
        let (line, axis) = (self.line, self.transformations.tool_axis);
        self.prepare(fixed);
        match feed {
            None => self.builder.rapid(),
            Some(feed) => {
                self.use_feed(feed);
                // A program that cuts takes its position for granted, unless it is only crossing at the machine's height.
                self.assumed &= BVec3::new(false, false, end.z == self.position.z);
                self.builder.assume(self.assumed);
            }
        }
        match turn {
            Some(turn) => self.builder.turn_to(line, end, axis, turn),
            None => self.builder.go_to(line, end, axis),
        }
        self.position = end;
    }

    /// Tells the builder of the tool, and of how far the next move is fixed by the axes that it names.
    pub(super) fn prepare(&mut self, fixed: BVec3) {
        let (unit, before) = (self.unit(), self.floating);
        self.tools.describe(&mut self.builder, unit);
        (self.assumed, self.floating) = (self.assumed & !fixed, before & !fixed);
        self.builder.assume(self.assumed);
        self.builder.float(before, self.floating);
    }

    pub(super) fn use_feed(&mut self, feed: (f64, FeedUnit)) {
        if self.feed_in_force.replace(feed) == Some(feed) {
            return;
        }
        self.builder.command(self.line, PostCommand::Feed(feed.0, feed.1));
        if feed.0 == 0.0 {
            let warning = codes::FEED_OR_SPEED
                .warning("this move has no feed rate, and a control would stop here");
            self.builder.report(self.line, warning.with_help("give an F word"));
        }
    }

    /// M91 and M92.
    pub(super) fn go_by_machine(
        &mut self,
        words: &mut KlartextWords,
        is_rapid: bool,
        is_m92: bool,
    ) {
        let to = ["X", "Y", "Z"].map(|name| words.take(name));
        if to == [None; 3] {
            return;
        } else if is_m92 {
            let error = codes::POSITION_ASSUMED
                .error("M92 measures from a point that G-code has no word for");
            self.builder.omit(self.line, error.with_help("write the move with M91"));
        }
        let feed = self
            .feed
            .filter(|_| !is_rapid)
            .map(|feed| self.builder.per_minute(self.line, Some(feed)));
        self.machine_move(replaced(self.position, to), SpecialMove::Machine { to, feed });
    }

    fn machine_move(&mut self, end: DVec3, special: SpecialMove) {
        if !std::mem::replace(&mut self.has_gone_home, true) {
            let message = "where moves in the machine's coordinates lead is not known, so they are left out of the checks";
            self.builder.report(self.line, codes::POSITION_ASSUMED.warning(message));
        }
        let axes = special.machine_axes();
        (self.assumed, self.floating) = (self.assumed | axes, self.floating | axes);
        self.builder.control(self.line, ControlWord::Move(special));
        self.go(end, None, BVec3::FALSE, None);
    }

    /// M140: back along the tool axis, by MB or as far as the machine goes.
    pub(super) fn retract(&mut self, words: &mut KlartextWords) {
        let feed = words.take("F").map(|word| self.feed_of(word));
        if let Some(distance) = words.take("MB") {
            self.go(
                self.position + distance * self.transformations.tool_axis,
                None,
                BVec3::FALSE,
                feed,
            );
        } else if words.flag("MB MAX") {
            self.machine_move(
                self.position,
                SpecialMove::Home(HomePoint::G28, BVec3::new(false, false, true)),
            );
        }
    }
}
