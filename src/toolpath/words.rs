//! Post-processor words: kept as written, so that they pass through, and with their meaning where one is known.

use std::fmt::{self, Write};

use super::control::ControlWord;
use super::cycle::Hole;
use crate::math::Unit;
use crate::text::Decimal;

/// An argument of a post-processor word.
#[derive(Clone, Debug, PartialEq)]
pub enum Arg {
    Number(f64),
    /// A minor word, in capitals.
    Word(String),
}

/// Something said between two moves.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// The index of the next move.
    pub before: u32,
    /// From 0.
    pub line: u32,
    pub command: PostCommand,
    /// The free text of a title, comment, operation or insert; otherwise the statement as APT or CL text had it,
    /// such as `SPINDL/300,CLW`, or nothing if it came from another language.
    pub text: Box<str>,
}

/// What a record means. Lengths are in the path's unit.
#[derive(Clone, Debug, PartialEq)]
pub enum PostCommand {
    Title,
    Comment,
    Operation,
    /// Text meant for the control as it stands.
    Insert,
    /// The unit of the statements that follow.
    Units(Unit),
    LoadTool(u32),
    /// As it was given. Each move has its own, by the minute.
    Feed(f64, FeedUnit),
    /// Starts or stops the spindle.
    Spindle(Spindle),
    /// Changes only the speed of a spindle that is running, or the power of a laser.
    Speed(Spindle),
    Coolant(Coolant),
    /// Radius compensation in the control, with its register; `None` turns it off.
    Compensation(Option<(Side, Option<u32>)>),
    /// In seconds.
    Dwell(f64),
    Stop,
    OptionalStop,
    /// To the machine's home, wherever that is.
    Home,
    /// A raw G or M code.
    Code(char, f64),
    /// Starts, changes or ends a drilling cycle.
    Cycle,
    /// One hole of a cycle, whose moves follow.
    Hole(Box<Hole>),
    /// Sets the clearance plane, or makes a move to it or to the start.
    Retract,
    Control(Box<ControlWord>),
    /// Passed through and not acted on.
    Other,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spindle {
    /// Turns a minute.
    pub speed: Option<f64>,
    pub running: bool,
    /// Counter-clockwise, seen from the shank.
    pub reversed: bool,
}

/// Flood and mist may both be on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coolant {
    Off,
    Flood,
    Mist,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// What a feed is measured in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FeedUnit {
    /// `None` for the unit in force.
    pub length: Option<Unit>,
    pub per_turn: bool,
}

impl FeedUnit {
    /// The minor word for it.
    pub fn name(self) -> &'static str {
        let names = match self.length {
            Some(Unit::Inch) => ["IPM", "IPR"],
            Some(_) => ["MMPM", "MMPR"],
            None => ["PERMIN", "PERREV"],
        };
        names[usize::from(self.per_turn)]
    }

    pub fn named(word: &str) -> Option<Self> {
        let (length, per_turn) = match word {
            "IPM" => (Some(Unit::Inch), false),
            "IPR" => (Some(Unit::Inch), true),
            "MMPM" => (Some(Unit::Millimetre), false),
            "MMPR" => (Some(Unit::Millimetre), true),
            "PERMIN" | "UPM" => (None, false),
            "PERREV" | "UPR" => (None, true),
            _ => return None,
        };
        Some(Self { length, per_turn })
    }
}

impl Arg {
    pub fn word(word: &str) -> Self {
        Self::Word(word.into())
    }

    pub fn number(&self) -> Option<f64> {
        if let Self::Number(value) = self { Some(*value) } else { None }
    }

    pub fn name(&self) -> Option<&str> {
        if let Self::Word(word) = self { Some(word) } else { None }
    }
}

impl fmt::Display for Arg {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(value) => Decimal(*value, 7).fmt(formatter),
            Self::Word(word) => formatter.write_str(word),
        }
    }
}

/// Questions about an argument list, in which minor words may come in any order.
#[derive(Clone, Copy)]
pub struct Args<'a>(pub &'a [Arg]);

impl<'a> Args<'a> {
    pub fn numbers(self) -> impl Iterator<Item = f64> + 'a {
        self.0.iter().filter_map(Arg::number)
    }

    pub fn words(self) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter_map(Arg::name)
    }

    pub fn has(self, words: &[&str]) -> bool {
        self.words().any(|word| words.contains(&word))
    }

    /// The numbers that directly follow a word.
    pub fn after(self, word: &str) -> impl Iterator<Item = f64> + 'a {
        let start = self
            .0
            .iter()
            .position(|arg| arg.name() == Some(word))
            .map_or(self.0.len(), |index| index + 1);
        self.0[start..].iter().map_while(Arg::number)
    }

    /// The first number that does not belong to one of the `others`, as 2 does in `RANGE,2`.
    pub fn value(self, others: &[&str]) -> Option<f64> {
        let is_taken = |index: usize| {
            index > 0 && self.0[index - 1].name().is_some_and(|word| others.contains(&word))
        };
        self.0.iter().enumerate().find_map(|(index, arg)| arg.number().filter(|_| !is_taken(index)))
    }

    /// The statement as a CL file spells it.
    pub fn spelt(self, name: &str) -> String {
        let mut text = String::from(name);
        for (index, arg) in self.0.iter().enumerate() {
            // Writing to a string cannot fail.
            let _ = write!(text, "{}{arg}", if index == 0 { '/' } else { ',' });
        }
        text
    }
}
