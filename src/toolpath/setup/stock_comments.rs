//! The stock, where a CAM system has written it in a program's comments.

use glam::DVec3;

use crate::math::{Aabb, Unit};
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::text::parse_finite;
use crate::toolpath::control::ControlWord;
use crate::toolpath::path::{Motion, Step, Toolpath};
use crate::toolpath::words::PostCommand;

/// The stock is described at the head of a program, within so many comments.
const COMMENTS_READ: usize = 500;

/// The words that a comment may have beside the stock's measures. One with any other is prose.
const FILLERS: [&str; 15] = [
    "STOCK",
    "MATERIAL",
    "WORKPIECE",
    "BLANK",
    "SIZE",
    "DIMENSIONS",
    "BOX",
    "BLOCK",
    "BOUNDS",
    "CORNER",
    "FROM",
    "LENGTH",
    "WIDTH",
    "HEIGHT",
    "THICKNESS",
];

/// A box of stock, in the coordinates of the first work offset that the program cuts in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StatedStock {
    pub bounds: Aabb,
    /// From 0.
    pub line: u32,
    /// Only its size is stated, so its place is judged from the cuts.
    pub is_placed_by_cuts: bool,
    /// It is the bar along Z that fills the box.
    pub is_round: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Size,
    Least,
    Greatest,
}

#[derive(Clone, Copy)]
enum CommentToken<'a> {
    Word(&'a str),
    Number(f64),
}

/// What the comments have said so far.
#[derive(Default)]
struct Said {
    /// By [`Measure`], and then by axis.
    values: [[Option<f64>; 3]; 3],
    /// Where the zero is along each axis, as a fraction of the size.
    zero: [Option<f64>; 3],
    line: Option<u32>,
    /// The last comment was about the stock, so this one may go on with bare measures.
    is_open: bool,
}

impl Toolpath {
    pub fn stated_stock(&self) -> Option<StatedStock> {
        if self.stock.is_some() || self.turning.is_some() {
            return self.stock;
        }
        let comments = self.records.iter().filter(|record| record.command == PostCommand::Comment);
        let mut said = Said::default();
        for record in comments.take(COMMENTS_READ) {
            let text = record.text.to_ascii_uppercase();
            said.is_open = said.read(&text, self.unit.unwrap_or(Unit::Inch)).is_some();
            said.line = said.line.or(said.is_open.then_some(record.line));
        }
        let whole = |[x, y, z]: [Option<f64>; 3]| Some(DVec3::new(x?, y?, z?));
        let [size, least, greatest] = said.values.map(whole);
        let (min, max, is_placed_by_cuts) = match (size, least, greatest) {
            (_, Some(min), Some(max)) => (min, max, false),
            (Some(size), Some(min), None) => (min, min + size, false),
            (Some(size), None, Some(max)) => (max - size, max, false),
            (Some(size), None, None) => {
                let cuts = self.first_cuts();
                let zero =
                    |axis: usize| said.zero[axis].unwrap_or(likeliest_zero(cuts, size, axis));
                let min = DVec3::ZERO - size * DVec3::from([0, 1, 2].map(zero));
                (min, min + size, said.zero.contains(&None))
            }
            _ => return None,
        };
        let is_sane = min.cmplt(max).all() && max.max(-min).max_element() <= TOOLPATH_COORDINATE;
        let (bounds, line) = (Aabb::new(min, max), said.line?);
        is_sane.then_some(StatedStock { bounds, line, is_placed_by_cuts, is_round: false })
    }

    /// The box round the ends of the cuts in the first work offset, in its coordinates.
    fn first_cuts(&self) -> Aabb {
        let (mut to_datum, mut cuts) = (glam::DAffine3::IDENTITY, Aabb::default());
        for step in self.all_steps() {
            match step {
                Step::Record(record) => match record.control_word() {
                    Some(ControlWord::Datum(_)) if !cuts.is_empty() => break,
                    Some(ControlWord::Datum(map)) => to_datum = *map,
                    _ => {}
                },
                Step::Move(index) if self.moves[index].motion == Motion::Feed => {
                    cuts = cuts.including(to_datum.transform_point3(self.moves[index].end));
                }
                Step::Move(_) => {}
            }
        }
        cuts
    }
}

/// The end or the middle of the stock, whichever puts its middle nearest that of the cuts. In Z, the zero is on top
/// unless the cuts end nearer the bottom of a stock that stands on it.
fn likeliest_zero(cuts: Aabb, size: DVec3, axis: usize) -> f64 {
    let (low, high) = (cuts.min[axis] / size[axis], cuts.max[axis] / size[axis]);
    if axis == 2 {
        return if low >= 0.0 || (low > -0.1 && high > 0.5) { 0.0 } else { 1.0 };
    }
    let outside = |zero: f64| (-zero - low).max(0.0) + (high + zero - 1.0).max(0.0);
    let is_inside = |&zero: &f64| outside(zero) <= 0.1;
    [0.0, 0.5, 1.0].into_iter().find(is_inside).unwrap_or(0.0)
}

impl Said {
    /// `None` if the comment is not about the stock.
    fn read(&mut self, text: &str, unit: Unit) -> Option<()> {
        if let Some((subject, place)) = text.split_once("ORIGIN FOR MATERIAL") {
            let at = |pairs: &[(&str, f64)]| {
                pairs.iter().find(|(word, _)| place.contains(word)).map(|&(_, zero)| zero)
            };
            if subject.contains("XY") {
                self.zero[0] = at(&[("LEFT", 0.0), ("RIGHT", 1.0), ("CENT", 0.5)]);
                self.zero[1] = at(&[("BOTTOM", 0.0), ("TOP", 1.0), ("CENT", 0.5)]);
            } else {
                self.zero[2] = at(&[("TABLE", 0.0), ("BED", 0.0), ("MATERIAL", 1.0)]);
            }
            return None;
        }
        let tokens = tokens(text);
        let is_subject =
            matches!(tokens.first()?, CommentToken::Word(word) if FILLERS[..4].contains(word));
        if !is_subject && !self.is_open {
            return None;
        }
        let (mut measure, mut axis, mut scale) = (Measure::Size, None, 1.0);
        let mut found = Vec::new();
        let by_axis = |word: &str| {
            let names = [["X", "LENGTH"], ["Y", "WIDTH"], ["Z", "HEIGHT"], ["Z", "THICKNESS"]];
            names.iter().position(|names| names.contains(&word)).map(|axis| axis.min(2))
        };
        // In `100 x 50 x 10` the letter names no axis.
        let is_product = !tokens.iter().any(|token| matches!(token, CommentToken::Word("Y" | "Z")))
            && tokens.iter().filter(|token| matches!(token, CommentToken::Word("X"))).count() == 2
            && !text.contains("MIN");
        for token in tokens {
            match token {
                CommentToken::Number(value) => found.push((measure, axis, value)),
                CommentToken::Word("MIN" | "LOWER") => measure = Measure::Least,
                CommentToken::Word("MAX" | "UPPER") => measure = Measure::Greatest,
                CommentToken::Word("TO") if found.len() == 3 => {
                    found.iter_mut().for_each(|one| one.0 = Measure::Least);
                    measure = Measure::Greatest;
                }
                CommentToken::Word("SIZE") => measure = Measure::Size,
                CommentToken::Word("MM") => scale = Unit::Millimetre.factor_to(unit),
                CommentToken::Word("IN" | "INCH" | "INCHES" | "\"") => {
                    scale = Unit::Inch.factor_to(unit)
                }
                CommentToken::Word("X") if is_product => {}
                CommentToken::Word(word) if by_axis(word).is_some() => axis = by_axis(word),
                CommentToken::Word(word) if FILLERS.contains(&word) => {}
                CommentToken::Word(_) => return None,
            }
        }
        // CutViewer's STOCK/BLOCK gives the size, and then where the zero is from the least corner.
        if text.starts_with("STOCK/BLOCK") && found.len() == 6 {
            found[3..].iter_mut().for_each(|one| *one = (Measure::Least, None, 0.0 - one.2));
        }
        let in_order = found.iter().all(|(_, axis, _)| axis.is_none());
        let sizes = found.iter().filter(|(measure, ..)| *measure == Measure::Size).count();
        if sizes > 3 || (in_order && !found.len().is_multiple_of(3)) {
            return None;
        }
        for (place, (measure, axis, value)) in found.into_iter().enumerate() {
            let axis = if in_order { place % 3 } else { axis? };
            self.values[measure as usize][axis].get_or_insert(scale * value);
        }
        Some(())
    }
}

/// Words and numbers. `STOCKMIN` and `XMAX` are two words each.
fn tokens(mut text: &str) -> Vec<CommentToken<'_>> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let run = |keeps: fn(char) -> bool| {
            let rest = &text[first.len_utf8()..];
            text.len() - rest.trim_start_matches(keeps).len()
        };
        let mut length = first.len_utf8();
        if first.is_alphabetic() {
            length = run(char::is_alphabetic);
            let word = &text[..length];
            let ending = ["MIN", "MAX"].into_iter().find_map(|end| word.strip_suffix(end));
            let start = ["STOCK", "MIN", "MAX", "MM"].into_iter().find(|it| word.starts_with(it));
            length = start.or(ending.filter(|it| !it.is_empty())).map_or(length, str::len);
            tokens.push(CommentToken::Word(&text[..length]));
        } else if first == '"' {
            tokens.push(CommentToken::Word("\""));
        } else if first.is_ascii_digit() || "-.".contains(first) {
            length = run(|it| it.is_ascii_digit() || it == '.');
            tokens.extend(parse_finite(&text[..length]).map(CommentToken::Number));
        }
        text = &text[length..];
    }
    tokens
}
