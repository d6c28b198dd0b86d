//! Contour files. Each reader keeps names, colours and coordinates, and nothing else that a file may say.

pub mod chain;
pub mod dicom;
pub mod dxf;
pub mod geojson;
pub mod imod;
pub mod jser;
pub mod jser_images;
mod losses;
mod map;
pub mod mask;
pub mod merging;
pub mod nuages;
mod on_pictures;
mod regroup;
pub mod segments;
pub mod shapefile;
pub mod surpac;
pub mod table;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use on_pictures::StackOnPictures;

use super::{Contour, Stack, Structure, StructureKind, codes};
use crate::files::binary::{self, clean_name, damaged};
use crate::text::{Diagnostic, Span, limits, parse_real, quoted};
pub use map::{HeightChoice, MapReading};

/// The name of a structure that its file does not name.
const UNNAMED: &str = "contours";

/// A stack with the findings about it, or the reason that there is none.
pub type ContourReading = Result<(Stack, Vec<Diagnostic>), Diagnostic>;

/// Structures by name, in the order first met.
#[derive(Default)]
struct StructuresByName {
    structures: Vec<Structure>,
    numbers: FxHashMap<String, usize>,
    nodes: usize,
}

impl StructuresByName {
    fn number(&mut self, name: &str) -> Result<usize, Diagnostic> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        within_structure_limit(self.structures.len() + 1)?;
        self.numbers.insert(name.to_owned(), self.structures.len());
        self.structures.push(Structure::new(name, Vec::new()));
        Ok(self.structures.len() - 1)
    }

    fn add(&mut self, name: &str, contour: Contour) -> Result<&mut Structure, Diagnostic> {
        count_nodes(&mut self.nodes, contour.nodes.len())?;
        let number = self.number(name)?;
        self.structures[number].contours.push(contour);
        Ok(&mut self.structures[number])
    }

    fn of_subject(self, subject: StructureKind) -> impl Iterator<Item = Structure> {
        self.structures.into_iter().map(move |structure| Structure { subject, ..structure })
    }
}

/// Counts one contour's nodes towards a file's limit. An empty contour still takes memory, so it counts as one.
fn count_nodes(total: &mut usize, more: usize) -> Result<(), Diagnostic> {
    *total = total.saturating_add(more.max(1));
    if *total > limits::CONTOUR_NODES {
        return Err(over_limit(limits::CONTOUR_NODES, "nodes"));
    }
    Ok(())
}

fn within_structure_limit(count: usize) -> Result<(), Diagnostic> {
    if count > limits::CONTOUR_STRUCTURES {
        return Err(over_limit(limits::CONTOUR_STRUCTURES, "structures"));
    }
    Ok(())
}

fn over_limit(limit: usize, what: &str) -> Diagnostic {
    codes::LIMIT
        .error(format!("the file has more than the limit of {limit} {what}"))
        .with_help("divide it into several files")
}

/// The lines of a text with their numbers, and without sequence numbers if all of its first cards have one.
fn cards(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    fn split(line: &str) -> Option<(&str, &str)> {
        Some(line.split_at(line.char_indices().nth(72)?.0))
    }
    let sequence = |line: &str| {
        let (card, field) = split(line)?;
        let digits = field.trim().trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let is_apart = field.len() == 8 || card.ends_with(' ');
        digits.parse::<u32>().ok().filter(|_| is_apart && field.trim_end().len() <= 8)
    };
    let first: Vec<_> =
        text.lines().filter(|line| !line.trim().is_empty()).take(20).map(sequence).collect();
    // Eight full fields of whole numbers reach column 80 too, but do not count up evenly.
    let step = |pair: &[Option<u32>]| pair[1]?.checked_sub(pair[0]?).filter(|&step| step > 0);
    let steps: Vec<_> = first.windows(2).map(step).collect();
    let numbered = steps.len() > 1 && steps.iter().all(|step| step.is_some() && *step == steps[0]);
    let card = move |line| if numbered { split(line).map_or(line, |parts| parts.0) } else { line };
    text.lines().map(card).enumerate()
}

/// A number in a free-format text.
fn real(line: usize, word: &str) -> Result<f64, Diagnostic> {
    let value = parse_real(word).ok().filter(|_| word.bytes().any(|byte| byte.is_ascii_digit()));
    value.ok_or_else(|| {
        codes::BAD_NUMBER
            .error(format!("{} is not a number", quoted(word)))
            .at(Span::line(line))
            .with_help("correct it, or remove the line")
    })
}

/// Reads JSON, unless it has so many values that they would not fit in memory.
fn json(text: &str) -> Result<serde_json::Value, Diagnostic> {
    let weight = |byte| match byte {
        b',' => 1,
        b'[' => 4,
        b'{' => 20,
        _ => 0,
    };
    if text.bytes().map(weight).sum::<usize>() > limits::CONTOUR_JSON_VALUES {
        return Err(over_limit(limits::CONTOUR_JSON_VALUES, "JSON values"));
    }
    serde_json::from_str(text).map_err(|error| {
        let column = error.column().saturating_sub(1);
        codes::SYNTAX
            .error(format!("this is not valid JSON: {error}"))
            .at(Span::columns(error.line().saturating_sub(1), column..column + 1))
            .with_help("if the file was cut off, copy or export it again")
    })
}

/// The start of a text, which is enough to tell its format by.
fn opening(text: &str) -> &str {
    &text[..text.floor_char_boundary(1 << 16)]
}
