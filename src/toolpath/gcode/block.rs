//! The words of one block, with their values worked out.

use std::cell::Cell;

use smallvec::SmallVec;

use super::expression::ValueReader;
use super::meanings::GCode;
use super::parameters::Parameter;
use crate::math::Unit;
use crate::toolpath::element::CornerBreak;
use crate::toolpath::findings::Outcome;

/// A whole number so large is more likely thousandths than millimetres or inches.
const LEAST_INCREMENTS: f64 = 1000.0;

/// The same for a depth of cut or a peck, and the least increments of Fanuc's lathes in millimetres and inches.
const LEAST_COUNT: f64 = 10.0;
const INCREMENTS: [f64; 2] = [1_000.0, 10_000.0];

/// Everything that a block says. It remembers which words were asked for, so that none is ignored in silence.
#[derive(Default)]
pub struct Block {
    pub g_codes: SmallVec<[GCode; 8]>,
    pub m_codes: SmallVec<[u32; 4]>,
    /// These take effect only when the whole block has been read. `None` makes a variable vacant.
    pub assignments: Vec<(Parameter, Option<f64>)>,
    /// It asks for its corner to be rounded or chamfered, with `,R` or `,C`.
    pub corner: Option<CornerBreak>,
    /// It has a coordinate so large, and without a point, that it looks like a count of thousandths.
    pub has_increments: bool,
    /// For the characters from `@` to `^`: the letters, and the two polar words.
    values: [f64; 31],
    given: u32,
    /// The words that look like counts of the least increment, as a lathe's cycles have them.
    counted: u32,
    used: Cell<u32>,
    /// A warning has said that some of it is not supported, which explains any word that is left over.
    pub is_excused: Cell<bool>,
}

fn bit(letter: u8) -> u32 {
    1 << (letter - b'@')
}

impl Block {
    pub fn parse(mut source: ValueReader) -> Outcome<Self> {
        let mut block = Self::default();
        while let Some(letter) = source.scanner.peek() {
            if letter == b'#' {
                source.scanner.advance();
                let parameter = source.parameter()?;
                source.scanner.expect("=")?;
                let value = source.expression()?;
                block.assignments.push((parameter, Some(value).filter(|_| !source.is_vacant)));
                continue;
            }
            if letter == b','
                && let Some(rounds) = source.scanner.take_one(&[(",R", true), (",C", false)])
            {
                let size = source.value()?.abs();
                block.corner = Some(if rounds {
                    CornerBreak::Radius(size)
                } else {
                    CornerBreak::Chamfer(size)
                });
                continue;
            }
            if !matches!(letter, b'@'..=b'Z' | b'^') {
                let help = "a word is a letter and a value; put comments in ( )";
                return Err(source
                    .scanner
                    .fault("a letter should come here")
                    .with_help(help)
                    .into());
            }
            if block.has(letter) {
                let message = format!("this block has two {} words", char::from(letter));
                return Err(source.scanner.fault(message));
            }
            source.scanner.advance();
            let value = source.value()?;
            block.has_increments |= value.abs() >= LEAST_INCREMENTS
                && letter >= b'X'
                && source.scanner.follows_whole_number();
            match letter {
                // A Fanuc reads the block as if the word were not there.
                _ if source.is_vacant => {}
                b'G' | b'M' if value < 0.0 => {
                    return Err(source.scanner.fault("a code cannot be negative"));
                }
                b'G' => block.g_codes.push(GCode((10.0 * value).round() as u32)),
                b'M' => block.m_codes.push(value.round() as u32),
                _ => {
                    block.values[usize::from(letter - b'@')] = value;
                    block.given |= bit(letter);
                    if matches!(letter, b'D' | b'I' | b'K' | b'P'..=b'R')
                        && value.abs() >= LEAST_COUNT
                        && source.scanner.follows_whole_number()
                    {
                        block.counted |= bit(letter);
                    }
                }
            }
        }
        Ok(block)
    }

    pub fn has(&self, letter: u8) -> bool {
        self.given & bit(letter) != 0
    }

    /// Whether any of these words is there and has not been used.
    pub fn has_any(&self, letters: &[u8]) -> bool {
        letters.iter().any(|&letter| self.given & !self.used.get() & bit(letter) != 0)
    }

    pub fn get(&self, letter: u8) -> Option<f64> {
        self.used.set(self.used.get() | bit(letter));
        self.peek(letter)
    }

    /// A word's value, without counting it as used.
    pub fn peek(&self, letter: u8) -> Option<f64> {
        self.has(letter).then(|| self.values[usize::from(letter - b'@')])
    }

    /// Whether a word is a count of the least increment.
    pub fn counts(&self, letter: u8) -> bool {
        self.counted & bit(letter) != 0
    }

    /// A length that may be given as such a count.
    pub fn fine(&self, letter: u8, unit: Unit) -> Option<f64> {
        let each =
            if self.counts(letter) { INCREMENTS[usize::from(unit == Unit::Inch)] } else { 1.0 };
        self.get(letter).map(|value| value / each)
    }

    /// Gives a word another value, or takes it out.
    pub fn set(&mut self, letter: u8, value: Option<f64>) {
        self.values[usize::from(letter - b'@')] = value.unwrap_or(0.0);
        self.given = self.given & !bit(letter) | value.map_or(0, |_| bit(letter));
        self.counted &= !bit(letter);
        *self.used.get_mut() &= !bit(letter);
    }

    pub fn take(&mut self, letter: u8) -> Option<f64> {
        let value = self.peek(letter);
        self.set(letter, None);
        value
    }

    /// Moves some words to a block of their own.
    pub fn split_off(&mut self, letters: &[u8]) -> Self {
        let given = letters.iter().fold(0, |all, &letter| all | bit(letter)) & self.given;
        self.given &= !given;
        Self { values: self.values, given, counted: self.counted, ..Self::default() }
    }

    /// Three words in a row, such as X, Y and Z.
    pub fn triple(&self, first: u8) -> [Option<f64>; 3] {
        [0, 1, 2].map(|step| self.get(first + step))
    }

    pub fn discard(&self, letters: &[u8]) {
        letters.iter().for_each(|&letter| _ = self.get(letter));
    }

    pub fn discard_all(&self) {
        self.used.set(u32::MAX);
    }

    pub fn unused(&self) -> impl Iterator<Item = char> {
        let unused = self.given & !self.used.get();
        (b'@'..=b'^')
            .take_while(move |_| unused != 0)
            .filter(move |&letter| unused & bit(letter) != 0)
            .map(char::from)
    }
}
