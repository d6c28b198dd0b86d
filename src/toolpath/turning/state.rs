//! The feed and the spindle of a lathe, as the words of its path leave them.

use std::f64::consts::TAU;

use crate::math::Unit;
use crate::toolpath::Toolpath;
use crate::toolpath::control::{ControlWord, SpecialMove};
use crate::toolpath::words::{FeedUnit, PostCommand, Record, Spindle};

/// Turns a minute at which a surface speed is taken to stop rising, if the program sets no limit.
const USUAL_LIMIT: f64 = 4000.0;

/// A cut at a surface speed is timed in so many pieces.
const PIECES: u32 = 16;

/// G96, G97 and G50 S.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SpindleMode {
    /// In millimetres a minute, whatever the path's unit. With none, the spindle keeps to its turns a minute.
    pub surface_speed: Option<f64>,
    pub limit: Option<f64>,
}

/// A feed in the path's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LatheFeed {
    PerMinute(f64),
    PerTurn(f64),
    /// In step with the spindle, by so much along the move for each turn.
    Thread(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct LatheState {
    pub spindle: Spindle,
    pub mode: SpindleMode,
    /// From the unit of the path's words to its own.
    pub scale: f64,
    feed: LatheFeed,
    /// The feed of a thread or a hole, and the index of the first move after it.
    own_feed: Option<(LatheFeed, usize)>,
}

impl SpindleMode {
    /// Millimetres in the length that a surface speed is given in: metres, or feet with inches.
    pub fn length_of(unit: Unit) -> f64 {
        if unit == Unit::Inch { 304.8 } else { 1000.0 }
    }

    /// Turns a minute at a radius in millimetres, if that depends on it.
    pub fn turns_at(&self, radius: f64) -> Option<f64> {
        Some((self.surface_speed? / (TAU * radius.abs())).min(self.limit.unwrap_or(USUAL_LIMIT)))
    }
}

impl Default for LatheState {
    fn default() -> Self {
        let (spindle, mode) = Default::default();
        Self { spindle, mode, scale: 1.0, feed: LatheFeed::PerMinute(0.0), own_feed: None }
    }
}

impl LatheState {
    /// `unit` is the path's.
    pub fn obey(&mut self, record: &Record, unit: Option<Unit>) {
        let (next, scale) = (record.before as usize, self.scale);
        let feed = |(rate, given): (f64, FeedUnit)| {
            let rate = rate * given.length.zip(unit).map_or(scale, |(from, to)| from.factor_to(to));
            if given.per_turn { LatheFeed::PerTurn(rate) } else { LatheFeed::PerMinute(rate) }
        };
        match (&record.command, record.control_word()) {
            (&PostCommand::Units(given), _) => {
                self.scale = unit.map_or(1.0, |to| given.factor_to(to))
            }
            (&PostCommand::Feed(rate, given), _) => self.feed = feed((rate, given)),
            (&(PostCommand::Spindle(spindle) | PostCommand::Speed(spindle)), _) => {
                self.spindle = spindle
            }
            (PostCommand::Hole(hole), _) => {
                self.own_feed = hole.cycle.feed.map(|own| (feed(own), next + hole.moves as usize));
            }
            (_, Some(&ControlWord::SpindleMode(mode))) => self.mode = mode,
            (_, Some(&ControlWord::Move(SpecialMove::Thread(lead)))) => {
                self.own_feed = Some((LatheFeed::Thread(scale * lead), next + 1));
            }
            _ => {}
        }
    }

    /// For a move that comes after the words obeyed so far.
    pub fn feed_of(&self, index: usize) -> LatheFeed {
        self.own_feed.filter(|&(_, end)| index < end).map_or(self.feed, |(feed, _)| feed)
    }

    /// The steady feed that would take as long over that move.
    pub fn per_minute(&self, path: &Toolpath, index: usize) -> f64 {
        let each_turn = match self.feed_of(index) {
            LatheFeed::PerMinute(feed) => return feed,
            LatheFeed::PerTurn(feed) | LatheFeed::Thread(feed) => feed,
        };
        let minutes = (0..PIECES).map(|piece| {
            let radius = path.pose_at(index, (f64::from(piece) + 0.5) / f64::from(PIECES)).point.x;
            let turns = self.mode.turns_at(radius / path.millimetres(1.0)).or(self.spindle.speed);
            turns.unwrap_or(0.0).recip()
        });
        each_turn * f64::from(PIECES) / minutes.sum::<f64>()
    }
}
