//! Finds where a table starts, what divides its cells, and which column is which.

use std::borrow::Cow;

use glam::DVec3;

use super::cells::{DELIMITERS, cells, is_passed_over, numbers};
use crate::contour::files::cards;
use crate::math::Unit;
use crate::text::parse_finite;

/// How far down the header, or the first row of numbers, may be.
const TITLE_LINES: usize = 200;

const FEMTOMETRES_IN_NANOMETRE: f64 = 1e6;

/// Where things are in a table.
#[derive(Default)]
pub struct TableLayout {
    pub delimiter: u8,
    pub first_row: usize,
    /// The number of columns, if a header gives it.
    pub width: Option<usize>,
    pub axes: [usize; 3],
    /// The `loop` column.
    pub outline: Option<usize>,
    pub structure: Option<usize>,
    pub closed: Option<usize>,
    /// The `unit` column.
    pub unit_column: Option<usize>,
    /// The `spacing` column.
    pub spacing: Option<usize>,
    /// Whether the titles are those of a mining program, which joins strings however far apart.
    pub is_of_strings: bool,
    /// The unit that the header gives each axis.
    pub units: [Option<Unit>; 3],
    /// The titles of the columns that are not read.
    pub unused: Vec<String>,
    /// What the columns were taken to be, if no header names them and there are more than three.
    pub guess: Option<&'static str>,
}

impl TableLayout {
    /// From the unit of each axis to that of x.
    pub fn factors(&self) -> DVec3 {
        DVec3::from_array(
            self.units
                .map(|unit| unit.zip(self.units[0]).map_or(1.0, |(from, to)| from.factor_to(to))),
        )
    }
}

pub fn layout(text: &str) -> Option<TableLayout> {
    let named = |line, row: &str| {
        DELIMITERS
            .into_iter()
            .find_map(|mark| header(&cells(row.trim_start_matches('#'), mark), mark, line))
    };
    let mut lines = cards(text).take(TITLE_LINES);
    while let Some((line, row)) = lines.next() {
        // A title such as "x y z of the heart" is no header, and the true one comes after it.
        let next = lines.clone().find(|row| !is_passed_over(row.1));
        let is_title = || next.is_some_and(|(line, row)| named(line, row).is_some());
        if let Some(mut layout) = named(line, row).filter(|_| !is_title()) {
            // Instruments write the units on a row of their own.
            if let Some((line, units)) = next.filter(|row| !row.1.contains(char::is_numeric)) {
                let cells = cells(units, layout.delimiter);
                let stated = layout
                    .axes
                    .map(|axis| unit(cells.get(axis)?.trim_matches(['(', ')', '[', ']'])));
                layout.first_row = line + 1;
                layout.units = [0, 1, 2].map(|axis| stated[axis].or(layout.units[axis]));
            }
            return Some(layout);
        }
        if let Some(delimiter) = DELIMITERS.into_iter().find(|&mark| numbers(row, mark).is_some()) {
            let rows = [row].into_iter().chain(lines.map(|row| row.1));
            let first: Vec<_> = rows.filter_map(|row| numbers(row, delimiter)).take(3).collect();
            return Some(TableLayout { delimiter, first_row: line, ..bare(&first) });
        }
    }
    None
}

pub fn header(cells: &[Cow<str>], delimiter: u8, line: usize) -> Option<TableLayout> {
    let words = |cell: &Cow<str>| -> Vec<String> {
        let folded = cell.to_lowercase();
        let words = folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        words.map(str::to_owned).collect()
    };
    let titles: Vec<_> = cells.iter().map(words).collect();
    // A title of just the word is surer than one such as "x (mm)", and that than one such as "position x".
    let column = |names: &[&str]| {
        let place =
            |title: &[String], name: &str| title.iter().take(3).position(|word| word == name);
        let matches = titles.iter().enumerate().flat_map(|(column, title)| {
            let ranks = names.iter().enumerate();
            ranks.filter_map(move |(rank, name)| {
                Some((rank, place(title, name)?, title.len(), column))
            })
        });
        matches.min().map(|best| best.3)
    };
    let axes = [
        column(&["x", "easting", "east", "xp", "xpt", "xcoord", "e"])?,
        column(&["y", "northing", "north", "yp", "ypt", "ycoord", "n"])?,
        column(&["z", "elevation", "elev", "height", "zp", "zpt", "zcoord", "rl"])?,
    ];
    let other = |names: &[&str]| column(names).filter(|column| !axes.contains(column));
    // Where a string has several segments, its number or name says what they are of.
    let (segment, string) = (
        other(&["join", "segment", "seg"]),
        other(&["pvalue", "string", "stringid", "stringno", "str", "sid"]),
    );
    let outline = other(&["loop", "contour", "ring"]).or(segment).or(string);
    let structure = other(&["structure", "roi", "object", "domain", "lode", "orebody"]);
    let (structure, closed) =
        (structure.or(string).filter(|&column| Some(column) != outline), other(&["closed"]));
    let spacing = titles.iter().position(|title| title == &["spacing"]);
    let unit_column = titles.iter().position(|title| title == &["unit"]);
    let used = [outline, structure, closed, unit_column, spacing];
    let is_unused = |&(column, cell): &(usize, &Cow<str>)| {
        !cell.is_empty() && !axes.contains(&column) && !used.contains(&Some(column))
    };
    (axes[0] != axes[1] && axes[1] != axes[2] && axes[0] != axes[2]).then(|| TableLayout {
        delimiter,
        first_row: line + 1,
        width: Some(cells.len()),
        axes,
        outline,
        structure,
        closed,
        unit_column,
        spacing,
        is_of_strings: string.is_some(),
        units: axes.map(|axis| titles[axis].last().and_then(|word| unit(word))),
        unused: cells
            .iter()
            .enumerate()
            .filter(is_unused)
            .map(|(_, cell)| cell.to_string())
            .collect(),
        guess: None,
    })
}

/// A unit's symbol or name, or the size of a pixel such as `0.5 nm`.
pub fn unit(word: &str) -> Option<Unit> {
    if let Some(size) = word.strip_suffix(" nm") {
        let femtometres = (parse_finite(size)? * FEMTOMETRES_IN_NANOMETRE).round();
        return (femtometres >= 1.0).then_some(Unit::Pixel { femtometres: femtometres as u64 });
    }
    // Case counts, since a geologist's `unit` column holds the symbols of rocks, such as Km.
    Unit::from_name(word).filter(|_| !word.contains(char::is_uppercase))
}

/// The opposite of [`unit`], in ASCII, which every spreadsheet shows rightly.
pub fn unit_cell(unit: Unit) -> String {
    match unit {
        Unit::Pixel { femtometres } => {
            format!("{} nm", femtometres as f64 / FEMTOMETRES_IN_NANOMETRE)
        }
        _ => unit.symbol().replace('µ', "u"),
    }
}

/// The columns of a table with no header, from its first rows.
fn bare(rows: &[Vec<f64>]) -> TableLayout {
    let is_steady = |column: usize| rows.iter().all(|row| row.get(column) == rows[0].get(column));
    let is_label = |column: usize| is_steady(column) && rows[0][column].fract() == 0.0;
    let (axes, outline, structure, guess) = match rows[0].len() {
        3 => ([0, 1, 2], None, None, None),
        4 if is_label(0) && is_steady(3) && !is_steady(2) => {
            ([1, 2, 3], Some(0), None, Some("loop, x, y, z"))
        }
        5 if is_label(0) && is_label(1) => {
            ([2, 3, 4], Some(1), Some(0), Some("structure, loop, x, y, z"))
        }
        4 if is_label(3) => ([0, 1, 2], Some(3), None, Some("x, y, z, loop")),
        _ => ([0, 1, 2], None, None, Some("x, y, z, and others of no use")),
    };
    TableLayout { axes, outline, structure, guess, ..TableLayout::default() }
}
