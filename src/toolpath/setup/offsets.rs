//! Work offsets, and which of them a path cuts in.

use std::fmt;
use std::str::FromStr;

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};

use crate::toolpath::control::ControlWord;
use crate::toolpath::path::{Motion, Step, Toolpath};
use crate::toolpath::words::{PostCommand, Record};

/// One of a control's work offsets, numbered from 1 for G54 to 9 for G59.3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct WorkOffset(pub u32);

impl WorkOffset {
    pub const G54: Self = Self(1);

    pub fn all() -> impl Iterator<Item = Self> {
        (1..=9).map(Self)
    }
}

impl fmt::Display for WorkOffset {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            number @ ..=6 => write!(formatter, "G{}", 53 + number),
            number => write!(formatter, "G59.{}", number - 6),
        }
    }
}

impl FromStr for WorkOffset {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::all()
            .find(|offset| offset.to_string().eq_ignore_ascii_case(text.trim()))
            .ok_or_else(|| format!("`{text}` is not a work offset: they are G54 to G59.3"))
    }
}

impl Toolpath {
    /// The first of [`Toolpath::work_offsets`], or else G54.
    pub fn first_work_offset(&self) -> (WorkOffset, bool) {
        self.work_offsets().first().copied().unwrap_or((WorkOffset::G54, false))
    }

    /// Whether G41 or G42 is passed on, for want of a radius.
    pub fn leaves_compensation_to_control(&self) -> bool {
        self.records
            .iter()
            .any(|record| matches!(record.command, PostCommand::Compensation(Some(_))))
    }

    /// Moves every point. Coordinates under the work offsets stay as they are.
    pub fn translate(&mut self, by: DVec3) {
        if by == DVec3::ZERO {
            return;
        }
        let is_datum =
            |record: &Record| matches!(record.control_word(), Some(ControlWord::Datum(_)));
        if !self.records.iter().take_while(|record| record.before == 0).any(is_datum) {
            let command = PostCommand::Control(Box::new(ControlWord::Datum(DAffine3::IDENTITY)));
            self.records.insert(0, Record { before: 0, line: 0, command, text: "".into() });
        }
        let ends = self.moves.iter_mut().map(|step| &mut step.end);
        let centres = self.turns.iter_mut().map(|turn| &mut turn.centre);
        ends.chain(centres).chain(&mut self.origin).for_each(|point| *point += by);
        self.move_mounting(DAffine3::from_translation(by));
        for record in &mut self.records {
            match &mut record.command {
                PostCommand::Hole(hole) => hole.top += by,
                PostCommand::Control(word) => {
                    if let ControlWord::Datum(map) = &mut **word {
                        *map *= DAffine3::from_translation(-by);
                    }
                }
                _ => {}
            }
        }
    }

    /// The work offsets that cuts are made in, in order of first use, each with whether the program itself has set it
    /// by then.
    pub fn work_offsets(&self) -> Vec<(WorkOffset, bool)> {
        let (mut current, mut set, mut used) = (WorkOffset::G54, Vec::new(), Vec::new());
        for step in self.all_steps() {
            match step {
                Step::Record(record) => match record.control_word() {
                    Some(ControlWord::WorkOffset(system)) => current = WorkOffset(*system),
                    Some(ControlWord::SetWorkOffset { system, .. }) => {
                        let offset = if *system == 0 { current } else { WorkOffset(*system) };
                        set.extend(Some(offset).filter(|offset| !set.contains(offset)));
                    }
                    _ => {}
                },
                Step::Move(index) => {
                    let is_new = !used.iter().any(|&(offset, _)| offset == current);
                    if is_new && self.moves[index].motion == Motion::Feed {
                        used.push((current, set.contains(&current)));
                    }
                }
            }
        }
        used
    }
}
