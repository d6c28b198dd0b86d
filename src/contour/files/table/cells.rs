//! The rows, cells and numbers of a table.

use std::borrow::Cow;
use std::io;

use crate::text::{parse_finite, parse_real};

/// In the order tried. A comma comes late because it may be a decimal mark, and a blank stands for any run of blanks.
pub const DELIMITERS: [u8; 5] = *b";\t|, ";

/// A spreadsheet's errors start as comments do, and must not vanish with them.
pub fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 7] = ["N/A", "REF!", "DIV/0!", "VALUE!", "NAME?", "NUM!", "NULL!"];
    let rest = line.trim_start().strip_prefix('#');
    rest.is_some_and(|rest| !ERRORS.iter().any(|error| rest.starts_with(error)))
}

fn is_empty_row(line: &str) -> bool {
    line.bytes().all(|byte| DELIMITERS.contains(&byte) || byte == b'"')
}

pub fn is_passed_over(line: &str) -> bool {
    is_comment(line) || is_empty_row(line)
}

/// Divides rows into cells. Only a row with quotes needs the `csv` crate, and is slower.
pub struct Splitter {
    delimiter: u8,
    /// It takes longer to make than thousands of plain rows take to divide.
    reader: Option<csv::Reader<io::Cursor<Vec<u8>>>>,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, reader: None }
    }

    pub fn split<'a>(&mut self, row: &'a str, cells: &mut Vec<Cow<'a, str>>) {
        const MOST_COLUMNS: usize = 1 << 14;
        cells.clear();
        if row.contains('"') {
            let reader = self.reader.get_or_insert_with(|| {
                let mut builder = csv::ReaderBuilder::new();
                builder.delimiter(self.delimiter).has_headers(false).flexible(true);
                builder.from_reader(io::Cursor::default())
            });
            *reader.get_mut() = io::Cursor::new(row.trim_matches(' ').as_bytes().to_vec());
            // Reading from memory cannot fail, and a row with no record has no cells.
            _ = reader.seek_raw(io::SeekFrom::Start(0), csv::Position::new());
            let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
            let unquoted = |cell: &str| {
                let padded = cell
                    .strip_prefix(' ')
                    .and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
                Cow::Owned(padded.unwrap_or(cell).trim().to_owned())
            };
            cells.extend(record.iter().take(MOST_COLUMNS).map(unquoted));
            cells.retain(|cell| self.delimiter != b' ' || !cell.is_empty());
        } else if self.delimiter == b' ' {
            cells.extend(row.split_whitespace().take(MOST_COLUMNS).map(Cow::Borrowed));
        } else {
            let all = row.split(char::from(self.delimiter)).take(MOST_COLUMNS);
            cells.extend(all.map(|cell| Cow::Borrowed(cell.trim())));
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    }
}

pub fn cells(row: &str, delimiter: u8) -> Vec<Cow<'_, str>> {
    let mut cells = Vec::new();
    if row.contains(char::from(delimiter)) {
        Splitter::new(delimiter).split(row, &mut cells);
    }
    cells
}

/// The leading numbers of a row, if there are three or more.
pub fn numbers(row: &str, delimiter: u8) -> Option<Vec<f64>> {
    let cells = cells(row, delimiter);
    let numbers: Vec<_> = cells.iter().map_while(|cell| Some(number(cell)?.0)).collect();
    // With blanks between the cells and commas within them, a comma divides the row wrongly.
    let is_misdivided =
        cells.iter().take(4).any(|cell| cell.starts_with(char::is_numeric) && cell.contains(' '));
    (numbers.len() >= 3 && !(delimiter == b',' && is_misdivided)).then_some(numbers)
}

/// A number, and its decimal mark if it has one. Of a point and a comma in one cell, the earlier groups thousands.
pub fn number(cell: &str) -> Option<(f64, Option<char>)> {
    if let Some(value) = parse_finite(cell) {
        return Some((value, cell.contains('.').then_some('.')));
    }
    let mark = cell.chars().rfind(|c| ['.', ','].contains(c));
    let is_kept = |c: &char| !['.', ',', '\u{a0}', '\u{202f}'].contains(c) || Some(*c) == mark;
    let plain =
        cell.chars().filter(is_kept).collect::<String>().replace(',', ".").replace('−', "-");
    let value = parse_real(&plain).ok().filter(|_| plain.contains(|c: char| c.is_ascii_digit()))?;
    Some((value, mark))
}
