//! What a program asks of the control itself: offsets, tables, modes, and moves that are more than a line.
//!
//! The path's points are worked out as if every table of the control held zeros. These words keep what that leaves out,
//! so that a posted program can ask the same of the real tables. Lengths are in the unit in force at the word.

use glam::{BVec3, DAffine3, DVec3};

use super::kinematics::MoveFrame;
use super::turning::SpindleMode;

/// The X, Y and Z words of a block.
pub type AxisWords = [Option<f64>; 3];

/// One request to the control.
#[derive(Clone, Debug, PartialEq)]
pub enum ControlWord {
    /// From the path's coordinates to those under the offsets in force, in the path's unit. It holds until the next.
    Datum(DAffine3),
    /// From 1, for G54.
    WorkOffset(u32),
    /// G10 L2 and L20. System 0 is the one in force.
    SetWorkOffset {
        system: u32,
        how: OffsetEntry,
        values: AxisWords,
        degrees: Option<f64>,
    },
    Shift(Shift, AxisWords),
    Length(LengthOffset),
    /// G10 on a tool's entry. `table` is its L word, and `adds` is Fanuc's G91.
    SetToolData {
        table: u32,
        register: u32,
        values: AxisWords,
        radius: Option<f64>,
        adds: bool,
    },
    /// A T word without a change.
    SelectTool(u32),
    /// M61: says which tool is in the spindle, without a change.
    SetToolNumber(u32),
    PathMode(PathMode),
    StoreHome(HomePoint),
    /// Fanuc's M29. The holes that it governs are marked rigid.
    RigidTapping,
    /// An M code that does not bear on the path, with its words.
    Auxiliary {
        code: u32,
        words: Vec<(u8, f64)>,
    },
    /// A lathe's surface speed and its limit.
    SpindleMode(SpindleMode),
    /// Says how the next move is made.
    Move(SpecialMove),
    /// What the source's coordinates are measured in from here on, in the path's unit.
    Frame(MoveFrame),
    Rotary(RotaryWord),
}

/// A request that bears on A, B and C alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RotaryWord {
    /// The next move takes them to a home, or with no `point` to the machine's angles. With no word, it is part of a
    /// homing of every axis.
    Machine { point: Option<HomePoint>, to: AxisWords },
    /// G92 with these words, or with none its end. `shift` is then added to the program's angles.
    Shift { words: AxisWords, shift: DVec3 },
}

/// A move that the path shows as a plain line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SpecialMove {
    /// G53. A feed is in the path's unit a minute.
    Machine { to: AxisWords, feed: Option<f64> },
    /// G28 and G30, without the point that they go by. With no axis named, all go.
    Home(HomePoint, BVec3),
    /// The digit after the point of G38.
    Probe(u32),
    /// G33, at so much a turn.
    Thread(f64),
}

/// How G10 gives a work offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OffsetEntry {
    Absolute,
    /// Added to what it was, as on a Fanuc under G91.
    Added,
    /// Such that the cutter is at the coordinates given.
    FromPosition,
}

/// G92 and its relatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    Set,
    Clear,
    Suspend,
    Restore,
}

/// Where a tool's length comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LengthOffset {
    /// G49.
    Off,
    /// G43 without an H word.
    LoadedTool,
    Register(u32),
    /// G43.1.
    Given(AxisWords),
    /// G43.2, with a register.
    Added(u32),
}

/// How closely the control keeps to corners.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PathMode {
    /// G61.
    ExactPath,
    /// G61.1.
    ExactStop,
    /// G64, with the tolerances that P and Q give.
    Blend([Option<f64>; 2]),
}

/// One of the two positions that a control keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HomePoint {
    G28,
    G30,
}

impl SpecialMove {
    /// The axes that it sends to a place of the machine's.
    pub fn machine_axes(self) -> BVec3 {
        match self {
            Self::Machine { to, .. } => named(to),
            Self::Home(_, axes) if axes.any() => axes,
            Self::Home(..) => BVec3::TRUE,
            Self::Probe(_) | Self::Thread(_) => BVec3::FALSE,
        }
    }
}

/// The axes that have a word.
pub fn named(words: AxisWords) -> BVec3 {
    words.map(|word| word.is_some()).into()
}

/// A point with some of its coordinates given anew.
pub fn replaced(point: DVec3, words: AxisWords) -> DVec3 {
    [0, 1, 2].map(|axis| words[axis].unwrap_or(point[axis])).into()
}
