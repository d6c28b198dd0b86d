//! Drilling cycles: the many spellings of `CYCLE/`, and the moves that make one hole.

use glam::DVec3;

use super::path::Motion;
use super::words::{Arg, Args, FeedUnit};
use crate::math::tolerance::RELATIVE_LENGTH;

/// How a hole is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
pub enum CycleKind {
    /// Feeds in and rapids out.
    Drill,
    /// Comes out to the clearance plane after each peck.
    Peck,
    /// Backs off a little after each peck.
    ChipBreak,
    /// Feeds in, reverses and feeds out.
    Tap,
    LeftTap,
    /// Feeds in and out.
    Bore,
    /// Feeds in, and rapids out with the spindle stopped.
    BoreAndStop,
}

impl CycleKind {
    pub fn pecks(self) -> bool {
        matches!(self, Self::Peck | Self::ChipBreak)
    }

    pub fn taps(self) -> bool {
        matches!(self, Self::Tap | Self::LeftTap)
    }
}

/// Where the cutter goes when a hole is finished.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Return {
    Clearance,
    /// The level at which it came to the hole.
    Approach,
    /// So far above the top.
    Height(f64),
}

/// A cycle's settings. Heights are along the tool axis from the top of the hole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cycle {
    pub kind: CycleKind,
    pub depth: f64,
    /// Where feeding starts.
    pub clearance: f64,
    pub finish: Return,
    pub peck: f64,
    /// Seconds at the bottom.
    pub dwell: f64,
    pub feed: Option<(f64, FeedUnit)>,
    /// A tap whose feed is locked to the spindle, so that its holder need not float.
    pub is_rigid: bool,
}

/// One hole.
#[derive(Clone, Debug, PartialEq)]
pub struct Hole {
    pub top: DVec3,
    pub axis: DVec3,
    pub cycle: Cycle,
    /// How many moves make it.
    pub moves: u32,
}

impl Cycle {
    /// One that feeds from the top of the hole and comes back there.
    pub fn plain(kind: CycleKind, depth: f64) -> Self {
        let (clearance, finish, peck, dwell) = (0.0, Return::Clearance, 0.0, 0.0);
        Self { kind, depth, clearance, finish, peck, dwell, feed: None, is_rigid: false }
    }

    /// Reads values by keyword (`FEDTO,3,RAPTO,1`) or by position (`3,IPM,20,1`). `None` if there is no depth.
    pub fn parse(args: &[Arg]) -> Option<Self> {
        let list = Args(args);
        let mut cycle = Self {
            clearance: f64::NAN,
            finish: if list.has(&["G98", "AUTO"]) { Return::Approach } else { Return::Clearance },
            is_rigid: list.has(&["TAP"]) && list.has(&["RIGID"]),
            ..Self::plain(Self::kind_named(list), f64::NAN)
        };
        let mut loose = Vec::new();
        let mut rest = args.iter().peekable();
        while let Some(arg) = rest.next() {
            let mut value = || rest.next_if(|arg| arg.number().is_some()).and_then(Arg::number);
            match arg.name() {
                None => loose.extend(arg.number()),
                Some("DEPTH" | "FEDTO") => cycle.depth = value().map_or(f64::NAN, f64::abs),
                Some("CLEAR" | "RAPTO") => cycle.clearance = value().unwrap_or(0.0),
                Some("RTRCTO" | "RETURN") => {
                    cycle.finish = value().map_or(Return::Approach, Return::Height)
                }
                Some("DWELL") => cycle.dwell = value().unwrap_or(0.0).max(0.0),
                Some("REV" | "TIMES" | "ORIENT" | "OPTION" | "CAM") => drop(value()),
                Some("RPM") => drop(loose.pop()),
                // Controls peck by one amount, so the least is the safe one.
                Some("STEP" | "INCR" | "PECK" | "PECKING" | "1STPECK" | "SUBPECK") => {
                    let given = std::iter::from_fn(value).map(f64::abs).chain([cycle.peck]);
                    cycle.peck = given.filter(|&peck| peck > 0.0).reduce(f64::min).unwrap_or(0.0);
                }
                Some(word) => {
                    let Some(unit) = FeedUnit::named(word) else { continue };
                    let precedes = loose.len() > usize::from(cycle.depth.is_nan());
                    let rate = if precedes { loose.pop() } else { value() };
                    cycle.feed = cycle.feed.or(rate.map(|rate| (rate.abs(), unit)));
                }
            }
        }
        cycle.fill_by_position(loose)?;
        if cycle.kind == CycleKind::Drill && cycle.peck > 0.0 {
            cycle.kind = CycleKind::Peck;
        } else if cycle.kind.pecks() && cycle.peck == 0.0 {
            cycle.kind = CycleKind::Drill;
        }
        Some(cycle)
    }

    fn kind_named(args: Args) -> CycleKind {
        if args.has(&["TAP"]) {
            if args.has(&["REVERS", "CCLW", "LEFT"]) { CycleKind::LeftTap } else { CycleKind::Tap }
        } else if args.has(&["BORE", "REAM"]) {
            if args.has(&["DRAG", "NODRAG", "MANUAL", "ORIENT"]) {
                CycleKind::BoreAndStop
            } else {
                CycleKind::Bore
            }
        } else if args.has(&["BRKCHP"]) {
            CycleKind::ChipBreak
        } else if args.has(&["DEEP", "DEEP2", "DEEPHL"]) {
            CycleKind::Peck
        } else {
            CycleKind::Drill
        }
    }

    /// The order is depth, then peck or feed where there is room for one, clearance, and the height to return to.
    fn fill_by_position(&mut self, values: Vec<f64>) -> Option<()> {
        let mut values = values.into_iter();
        if self.depth.is_nan() {
            self.depth = values.next()?.abs();
        }
        if self.clearance.is_nan() {
            let lacks_peck = self.kind.pecks() && self.peck == 0.0;
            if lacks_peck && values.len() > 1 {
                self.peck = values.next()?.abs();
            }
            if self.feed.is_none() && values.len() > 1 {
                self.feed = Some((values.next()?.abs(), FeedUnit::default()));
            }
            self.clearance = values.next().unwrap_or(0.0);
            self.finish = values.next().map_or(self.finish, Return::Height);
        }
        Some(())
    }

    pub fn scaled(self, factor: f64) -> Self {
        let finish = if let Return::Height(height) = self.finish {
            Return::Height(factor * height)
        } else {
            self.finish
        };
        Self {
            depth: factor * self.depth,
            clearance: factor * self.clearance,
            peck: factor * self.peck,
            finish,
            ..self
        }
    }

    pub fn pecks(&self) -> f64 {
        if self.kind.pecks() {
            ((self.clearance + self.depth) / self.peck - RELATIVE_LENGTH).ceil().max(1.0)
        } else {
            1.0
        }
    }

    fn feeds_out(&self) -> bool {
        self.kind.taps() || self.kind == CycleKind::Bore
    }

    /// The heights visited from over the hole at height `approach` until it is finished. Pecks are measured from the
    /// clearance plane, as controls measure them, and rapids stop a `gap` short of the last one.
    pub fn heights(&self, approach: f64, gap: f64) -> Vec<(f64, Motion)> {
        let mut heights = vec![(self.clearance, Motion::Rapid)];
        for peck in 1..self.pecks() as usize {
            let reached = self.clearance - peck as f64 * self.peck;
            heights.push((reached, Motion::Feed));
            if self.kind == CycleKind::Peck {
                heights.push((self.clearance, Motion::Rapid));
            }
            heights.push((reached + gap, Motion::Rapid));
        }
        heights.push((-self.depth, Motion::Feed));
        if self.feeds_out() {
            heights.push((self.clearance, Motion::Feed));
        }
        let finish = match self.finish {
            Return::Clearance => self.clearance,
            Return::Approach => approach,
            Return::Height(height) => height.max(self.clearance),
        };
        heights.push((finish, Motion::Rapid));
        heights
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Option<(CycleKind, [f64; 4], Return)> {
        let args: Vec<_> = text
            .split(',')
            .map(|arg| arg.parse().map_or_else(|_| Arg::word(arg), Arg::Number))
            .collect();
        let cycle = Cycle::parse(&args)?;
        let feed = cycle.feed.map_or(0.0, |(rate, _)| rate);
        Some((cycle.kind, [cycle.depth, cycle.clearance, cycle.peck, feed], cycle.finish))
    }

    #[test]
    fn reads_each_dialect() {
        use {CycleKind::*, Return::*};
        for (text, expected) in [
            ("DRILL,.4,IPM,20,.1", (Drill, [0.4, 0.1, 0.0, 20.0], Clearance)),
            ("DRILL,-.4,20,IPM,.1", (Drill, [0.4, 0.1, 0.0, 20.0], Clearance)),
            ("DRILL,3,5", (Drill, [3.0, 5.0, 0.0, 0.0], Clearance)),
            ("TAP,9,1,500,MMPM,400,RPM", (Tap, [9.0, 1.0, 0.0, 500.0], Clearance)),
            ("DEEP,9,2,1", (Peck, [9.0, 1.0, 2.0, 0.0], Clearance)),
            (
                "DRILL,BRKCHP,STEP,2,RAPTO,3,FEDTO,-8,RTRCTO,AUTO,MMPM,250",
                (ChipBreak, [8.0, 3.0, 2.0, 250.0], Approach),
            ),
            ("DEEP,DEPTH,3.5,STEP,1,MMPM,50,CLEAR,1", (Peck, [3.5, 1.0, 1.0, 50.0], Clearance)),
            (
                "DEEP2,FEDTO,7,1STPECK,5,SUBPECK,2,MMPM,60,RAPTO,3,RTRCTO,25",
                (Peck, [7.0, 3.0, 2.0, 60.0], Height(25.0)),
            ),
            (
                "DRILL,G98,12,PECKING,5,2,MMPM,180,3,40,40,DWELL,0",
                (Peck, [12.0, 3.0, 2.0, 180.0], Height(40.0)),
            ),
        ] {
            assert_eq!(parsed(text), Some(expected), "{text}");
        }
        assert_eq!(parsed("REAM"), None);
    }
}
