//! The repairs made to a level, and how they are told to the user.

use std::collections::BTreeMap;

use crate::contour::codes;
use crate::text::{Decimal, Diagnostic, counted};

/// A kind of change that makes contours fit to stitch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Repair {
    Repeated,
    Rewound,
    Joined,
    Closed,
    Spike,
    Copy,
    Retraced,
    Parted,
    Unfolded,
    Crossing,
    Overlap,
    NoArea,
    Ruined,
}

impl Repair {
    /// What was done, `count` times.
    pub fn describe(self, count: usize) -> String {
        let (verb, noun, rest) = match self {
            Self::Repeated => ("removed", "repeated node", ""),
            Self::Rewound => ("reversed the winding of", "loop", ""),
            Self::Joined => ("joined", "loose segment", " end to end"),
            Self::Closed => ("closed", "line", " with nearly meeting ends"),
            Self::Spike => ("removed", "node", " on spikes of no width"),
            Self::Copy => ("removed", "second loop", " on the same nodes"),
            Self::Retraced => ("removed", "retraced edge", ", as in a keyhole"),
            Self::Parted => ("parted touching loops at", "point", ""),
            Self::Unfolded => ("parted by a hair the halves of", "doubled line", ""),
            Self::Crossing => ("cut loops at", "crossing", ""),
            Self::Overlap => {
                ("loops overlap, and what they share was left out; they cross at", "point", "")
            }
            Self::NoArea => ("left out", "contour", " with no area"),
            Self::Ruined => ("left out", "loop", " too tangled to repair"),
        };
        format!("{verb} {}{rest}", counted(count, noun))
    }

    /// Whether the repair had to guess at the shape.
    pub fn is_doubtful(self) -> bool {
        matches!(self, Self::Closed | Self::Crossing | Self::Overlap | Self::NoArea | Self::Ruined)
    }
}

/// How often each repair was made on one level.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LevelRepairs(Vec<(Repair, usize)>);

impl LevelRepairs {
    pub fn add(&mut self, repair: Repair, count: usize) {
        match self.0.iter_mut().find(|entry| entry.0 == repair) {
            Some(entry) => entry.1 += count,
            None if count > 0 => self.0.push((repair, count)),
            None => {}
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Repair, usize)> {
        self.0.iter().copied()
    }
}

/// One diagnostic for each kind of repair, naming the heights at which it was made.
pub fn summarise<'a>(
    name: &str,
    levels: impl Iterator<Item = (f64, &'a LevelRepairs)>,
) -> Vec<Diagnostic> {
    let mut kinds: BTreeMap<Repair, (usize, Vec<f64>)> = BTreeMap::new();
    for (height, repairs) in levels {
        for (repair, count) in repairs.iter() {
            let (total, heights) = kinds.entry(repair).or_default();
            *total += count;
            heights.push(height);
        }
    }
    let summary = |(repair, (count, heights)): (Repair, (usize, Vec<f64>))| {
        let message = format!("{name}: {} at {}", repair.describe(count), list_heights(&heights));
        match repair {
            Repair::Ruined => codes::CONTOURS_LEFT_OUT
                .error(message)
                .with_help("mend those levels, or skip them in the window"),
            Repair::Overlap => codes::CONTOURS_OVERLAP
                .warning(message)
                .with_help("if they are of different things, make each a structure"),
            Repair::Closed => codes::CLOSURE_ASSUMED
                .warning(message)
                .with_help("to leave them open, give --form sheet"),
            _ => codes::CONTOURS_REPAIRED.note(message),
        }
    };
    kinds.into_iter().map(summary).collect()
}

/// A length as a message gives it, without the noise of arithmetic.
pub fn spelt(length: f64) -> Decimal {
    Decimal::significant(length, 7)
}

/// "z = 1, 2.5 and 4", cut short if there are many.
pub fn list_heights(heights: &[f64]) -> String {
    const SHOWN: usize = 6;
    let more = heights.len().saturating_sub(SHOWN);
    let mut words: Vec<_> =
        heights.iter().take(SHOWN).map(|&height| spelt(height).to_string()).collect();
    words.extend((more > 0).then(|| format!("{more} more")));
    let last = words.pop().unwrap_or_default();
    if words.is_empty() {
        format!("z = {last}")
    } else {
        format!("z = {} and {last}", words.join(", "))
    }
}
