//! When each move happens on a machine.

use super::path::{Motion, Toolpath};
use super::setup::{Machine, durations};

/// The clock of a path, in seconds.
#[derive(Clone, Debug, Default)]
pub struct Timeline {
    /// When each move ends.
    ends: Vec<f64>,
    /// For each of the path's tools.
    pub by_tool: Vec<Totals>,
}

/// Time and travel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub seconds: f64,
    pub cut_length: f64,
    pub rapid_length: f64,
}

/// A place along a path.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Moment {
    /// Of the move under way.
    pub index: usize,
    /// How much of it is done, from 0 to 1.
    pub fraction: f64,
}

impl Moment {
    pub fn end_of(index: usize) -> Self {
        Self { index, fraction: 1.0 }
    }
}

impl Timeline {
    pub fn new(path: &Toolpath, machine: &Machine) -> Self {
        let (mut by_tool, mut clock) = (vec![Totals::default(); path.tools.len()], 0.0);
        let ends = durations(path, machine, |index, seconds, length| {
            let step = &path.moves[index];
            let totals = &mut by_tool[step.tool as usize];
            match step.motion {
                Motion::Feed => totals.cut_length += length,
                _ => totals.rapid_length += length,
            }
            totals.seconds += seconds;
            clock += seconds;
            clock
        });
        Self { ends, by_tool }
    }

    pub fn total(&self) -> Totals {
        let sum = |of: fn(&Totals) -> f64| self.by_tool.iter().map(of).sum::<f64>() + 0.0;
        Totals {
            seconds: self.ends.last().copied().unwrap_or(0.0),
            cut_length: sum(|totals| totals.cut_length),
            rapid_length: sum(|totals| totals.rapid_length),
        }
    }

    pub fn time_at(&self, moment: Moment) -> f64 {
        let start = self.start(moment.index);
        self.ends.get(moment.index).map_or(start, |end| start + moment.fraction * (end - start))
    }

    /// The path must have a move.
    pub fn moment_at(&self, time: f64) -> Moment {
        let index = self.ends.partition_point(|&end| end <= time).min(self.ends.len() - 1);
        let (start, end) = (self.start(index), self.ends[index]);
        Moment {
            index,
            fraction: if end > start {
                ((time - start) / (end - start)).clamp(0.0, 1.0)
            } else {
                1.0
            },
        }
    }

    fn start(&self, index: usize) -> f64 {
        self.ends[..index.min(self.ends.len())].last().copied().unwrap_or(0.0)
    }
}

/// "1:02:03" or "2:03.4".
pub fn clock(seconds: f64) -> String {
    let tenths = (10.0 * seconds).round() as u64;
    match (tenths / 36_000, tenths / 600 % 60, tenths / 10 % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}.{}", tenths % 10),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::progress::Progress;
    use crate::toolpath::gcode;

    #[test]
    fn time_comes_from_feeds_rapids_and_dwells() {
        let text = "G21 T1 M6\nG1 X100 F600\nG4 P2\nT2 M6\nG0 X350\nG93 G2 I10 F2";
        let path = gcode::read(text, &Progress::default()).unwrap().path;
        let timeline = Timeline::new(&path, Machine::unlimited());
        // Starting and stopping cost the speed over the acceleration.
        let Totals { seconds, cut_length, rapid_length } = timeline.by_tool[0];
        assert!((seconds - 10.01).abs() < 1e-9 && (cut_length, rapid_length) == (100.0, 0.0));
        assert!((timeline.by_tool[1].seconds - (2.0 + 5.0 + 1.25 + 30.0)).abs() < 0.01);
        assert_eq!(timeline.moment_at(0.25 * seconds), Moment { index: 0, fraction: 0.25 });
        assert!((timeline.time_at(Moment::end_of(1)) - 18.26).abs() < 0.01);
        assert_eq!([clock(59.97), clock(3723.0)], ["1:00.0", "1:02:03"]);
    }
}
