//! The input of the 1978 program: one stream of numbers, eight to a line.
//!
//! A segment is its level, two unused numbers, its node count and its x and y pairs. In brain data each structure starts
//! with its number and its count of segments, and the numbers are scaled as the report's listing scales them.

use glam::DVec3;

use super::{ContourReading, StructuresByName, UNNAMED, cards, count_nodes, opening, real};
use crate::contour::{Closure, Contour, Stack, codes};
use crate::text::{Diagnostic, Span};

/// Brain data counts its levels downward from this one, this far apart, and is then scaled as a whole.
const BRAIN_TOP_LEVEL: f64 = -51.0;
const BRAIN_SPACING: f64 = 450.0;
const BRAIN_SCALE: f64 = 1e-4;

fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split([' ', '\t', ',']).filter(|word| !word.is_empty())
}

pub fn recognise(text: &str) -> bool {
    let first = opening(text).lines().find(|line| !line.trim().is_empty());
    first.is_some_and(|line| words(line).count() >= 8) && read(text).is_ok()
}

pub fn read(text: &str) -> ContourReading {
    // Brain data must match its own counts, so an ordinary stream is not taken for it.
    let brain = stream(text, true);
    let note = brain.is_ok().then(|| {
        let message = format!(
            "this is laid out as brain data, so z is -(level + {}) × {BRAIN_SPACING}, and all is scaled by {BRAIN_SCALE}",
            -BRAIN_TOP_LEVEL
        );
        codes::COORDINATES_CONVERTED.note(message).with_help("for another size, give --scale")
    });
    let named = brain.or_else(|_| stream(text, false))?;
    Ok((Stack::new(named.structures, None), Vec::from_iter(note)))
}

struct NumberStream<I> {
    words: I,
    line: usize,
}

impl<'a, I: Iterator<Item = (usize, &'a str)> + Clone> NumberStream<I> {
    fn next(&mut self) -> Result<f64, Diagnostic> {
        let (line, word) =
            self.words.next().ok_or_else(|| self.fault("the file ends within a segment"))?;
        self.line = line;
        real(line, word)
    }

    fn count(&mut self) -> Result<usize, Diagnostic> {
        let count = Some(self.next()?).filter(|&count| count >= 1.0 && count.fract() == 0.0);
        count
            .map(|count| count as usize)
            .ok_or_else(|| self.fault("a count on this line is not a whole number above zero"))
    }

    /// Zeros may fill out the last line.
    fn is_finished(&self) -> bool {
        self.words.clone().all(|(line, word)| real(line, word) == Ok(0.0))
    }

    fn fault(&self, message: &str) -> Diagnostic {
        codes::SYNTAX.error(message).at(Span::line(self.line)).with_help(
            "a segment is its level, two unused numbers, its node count, and that many x y pairs",
        )
    }

    fn segment(&mut self, is_brain: bool) -> Result<Contour, Diagnostic> {
        let [level, ..] = [self.next()?, self.next()?, self.next()?];
        let (height, scale) = if is_brain {
            ((BRAIN_TOP_LEVEL - level) * BRAIN_SPACING, BRAIN_SCALE)
        } else {
            (level, 1.0)
        };
        let (mut nodes, mut total) = (Vec::new(), 0);
        for _ in 0..self.count()? {
            count_nodes(&mut total, 1)?;
            nodes.push(DVec3::new(self.next()?, self.next()?, height) * scale);
        }
        Ok(Contour::new(Closure::Segment, nodes))
    }
}

fn stream(text: &str, is_brain: bool) -> Result<StructuresByName, Diagnostic> {
    let words = cards(text).flat_map(|(line, card)| words(card).map(move |word| (line, word)));
    let (mut numbers, mut named) = (NumberStream { words, line: 0 }, StructuresByName::default());
    loop {
        let (name, count) = match is_brain {
            true => (format!("structure {}", numbers.next()?), numbers.count()?),
            false => (UNNAMED.to_owned(), 1),
        };
        for _ in 0..count {
            named.add(&name, numbers.segment(is_brain)?)?;
        }
        if numbers.is_finished() {
            return Ok(named);
        }
    }
}
