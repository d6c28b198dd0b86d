//! Work offsets, and which of them a path cuts in.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::toolpath::control::ControlWord;
use crate::toolpath::path::{Motion, Step, Toolpath};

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
