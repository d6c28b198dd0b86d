//! Contour tables: CSV as spreadsheets and scripts write it, and the output of IMOD's `model2point`.

mod cells;
mod layout;
mod rows;
mod writer;

use std::borrow::Cow;

use glam::DVec3;

use super::{Named, Reading, UNNAMED, cards, clean_name, count_nodes, opening};
use crate::contour::{Closure, Contour, Stack, Subject};
use crate::text::{Diagnostic, Span, quoted};
use cells::{Splitter, is_comment, is_passed_over, number, numbers};
use layout::{Layout, header, layout};
pub use writer::{losses, write};

/// Reading stops at this many bad rows.
const MOST_ERRORS: usize = 20;

/// A spreadsheet would run a cell that starts with one of these, so such a name is written after an apostrophe.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

pub fn recognise(text: &str) -> bool {
    let text = opening(text);
    layout(text).is_some_and(|layout| {
        let mut rows =
            cards(text).skip(layout.first_row).filter(|row| !is_passed_over(row.1)).take(3);
        layout.width.is_some() || rows.all(|row| numbers(row.1, layout.delimiter).is_some())
    })
}

pub fn read(text: &str) -> Reading {
    let layout = layout(opening(text)).ok_or_else(|| {
        Diagnostic::error("there is no header that names x, y and z, and no row of three numbers")
            .with_help("start the table with a line such as `x,y,z,loop,structure`")
    })?;
    let mut findings = Vec::new();
    findings.extend(layout.guess.map(|columns| {
        Diagnostic::warning(format!("with no header, the columns were taken to be {columns}"))
            .at(Span::line(layout.first_row))
            .with_help("to be sure, name them in a header: x, y, z, loop, structure")
    }));
    let mut table = Table::new(&layout);
    let (mut splitter, mut cells, mut errors) = (Splitter::new(layout.delimiter), Vec::new(), 0);
    for (line, row) in cards(text).skip(first_row(text, &layout)) {
        let is_name = layout.structure == Some(0) && row.starts_with('#') && !row.starts_with("# ");
        if is_passed_over(row) && !is_name {
            table.run.take_if(|_| layout.outline.is_none() && !is_comment(row));
            continue;
        }
        splitter.split(row, &mut cells);
        match table.node(line, row, &cells) {
            Ok(node) => table.add(node, &cells)?,
            Err(_) if is_divider(row, &cells, &layout) => table.run = None,
            Err(error) => {
                findings.push(error);
                errors += 1;
            }
        }
        if errors == MOST_ERRORS {
            break;
        }
    }
    let mut structures = table.named.structures;
    if structures.is_empty() {
        let empty =
            || Diagnostic::error("the table has no rows").with_help("add one row for each node");
        return Err(findings.into_iter().next().unwrap_or_else(empty));
    }
    for structure in &mut structures {
        structure.subject = Subject::Either;
        structure.contours = rows::contours(std::mem::take(&mut structure.contours));
        findings.extend(rows::mark_open_lines(&mut structure.contours).then(|| {
            Diagnostic::note(format!("{}: most contours have their ends far apart", structure.name))
                .with_help(
                    "they are closed into loops; for open lines use --form sheet or --form terrain",
                )
        }));
    }
    Ok((Stack::new(structures, layout.unit), findings))
}

/// A first row with a slip in it must not pass for a title.
fn first_row(text: &str, layout: &Layout) -> usize {
    let title = cards(text).take(layout.first_row).filter(|(_, row)| !is_passed_over(row));
    let is_slip = |(_, row): &(usize, &str)| {
        let cells = cells::cells(row, layout.delimiter);
        cells.len() == 3 && cells.iter().filter(|cell| number(cell).is_some()).count() == 2
    };
    let slip = title.last().filter(|row| layout.width.is_none() && is_slip(row));
    slip.map_or(layout.first_row, |(line, _)| line)
}

/// Whether a row that is no node stands between two contours: MATLAB's row of NaN, GMT's `>`, or the header again where
/// tables were joined end to end.
fn is_divider(row: &str, cells: &[Cow<str>], layout: &Layout) -> bool {
    let is_nan =
        |&axis: &usize| cells.get(axis).is_some_and(|cell| cell.eq_ignore_ascii_case("nan"));
    layout.axes[..2].iter().all(is_nan)
        || (layout.width.is_none() && row.starts_with('>'))
        || header(cells, layout.delimiter, 0).is_some_and(|own| own.axes == layout.axes)
}

/// A table while its rows are read.
struct Table<'a> {
    layout: &'a Layout,
    named: Named,
    /// The structure of the last row.
    structure: Option<usize>,
    /// The structure and loop cells of the rows that are being gathered.
    run: Option<[String; 2]>,
    /// The first that was met.
    decimal_mark: Option<char>,
}

impl<'a> Table<'a> {
    fn new(layout: &'a Layout) -> Self {
        Self { layout, named: Named::default(), structure: None, run: None, decimal_mark: None }
    }

    fn node(&mut self, line: usize, row: &str, cells: &[Cow<str>]) -> Result<DVec3, Diagnostic> {
        let fault = |message: String, help: &str| {
            Diagnostic::error(message).at(Span::line(line)).with_help(help)
        };
        let is_bare_triple = self.layout.width.is_none() && self.layout.guess.is_none();
        let width = self.layout.width.or(is_bare_triple.then_some(3)).unwrap_or(usize::MAX);
        if self.layout.delimiter == b','
            && cells.get(width).is_some_and(|cell| number(cell).is_some())
        {
            let message =
                format!("this row has {} cells, and the table {width} columns", cells.len());
            return Err(fault(message, "with decimal commas, put semicolons between the columns"));
        }
        let mut node = DVec3::ZERO;
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let cell = cells.get(self.layout.axes[axis]).filter(|cell| !cell.is_empty());
            let cell = cell.ok_or_else(|| {
                fault(format!("this row has no {name}"), "complete the row, or remove it")
            })?;
            let span = || {
                let byte = (cell.as_ptr() as usize).wrapping_sub(row.as_ptr() as usize);
                let start = row.get(..byte).map(|before| before.chars().count());
                start.map_or(Span::line(line), |start| {
                    Span::columns(line, start..start + cell.chars().count())
                })
            };
            let not_a_number = || {
                fault(
                    format!("{name} is {}, which is not a number", quoted(cell)),
                    "correct it, or remove the row",
                )
            };
            let (value, mark) = number(cell).ok_or_else(|| not_a_number().at(span()))?;
            if mark.is_some_and(|mark| mark != *self.decimal_mark.get_or_insert(mark)) {
                let message = format!(
                    "{} is ambiguous: the table has both decimal points and decimal commas",
                    quoted(cell)
                );
                let help = "use one decimal mark, and none between thousands";
                return Err(fault(message, help).at(span()));
            }
            node[axis] = value;
        }
        Ok(node)
    }

    fn add(&mut self, node: DVec3, cells: &[Cow<str>]) -> Result<(), Diagnostic> {
        let cell = |column: Option<usize>| {
            column.and_then(|column| cells.get(column)).map_or("", |cell| cell.as_ref())
        };
        let labels = [cell(self.layout.structure), cell(self.layout.outline)];
        // A label that is given only on a contour's first row holds for those below it.
        let goes_on = |own: &[String; 2]| {
            (0..2).all(|place| labels[place].is_empty() || labels[place] == own[place])
        };
        let structure = match self.structure.filter(|_| self.run.as_ref().is_some_and(goes_on)) {
            Some(structure) => structure,
            None => self.start_run(labels, cell(self.layout.closed))?,
        };
        count_nodes(&mut self.named.nodes, 1)?;
        if let Some(run) = self.named.structures[structure].contours.last_mut() {
            run.nodes.push(node);
        }
        Ok(())
    }

    /// Returns the structure that the run belongs to.
    fn start_run(&mut self, labels: [&str; 2], closed: &str) -> Result<usize, Diagnostic> {
        let escaped = labels[0].strip_prefix('\'').filter(|name| name.starts_with(FORMULA_STARTS));
        let structure = match (self.structure, clean_name(escaped.unwrap_or(labels[0])).as_str()) {
            (Some(last), "") => last,
            (None, "") => self.named.number(UNNAMED)?,
            (_, name) => self.named.number(name)?,
        };
        let closure = match closed.to_lowercase().as_str() {
            "" => Closure::Unstated,
            "0" | "no" | "n" | "false" | "open" => Closure::Open,
            _ => Closure::Closed,
        };
        self.named.structures[structure].contours.push(Contour::new(closure, Vec::new()));
        (self.structure, self.run) = (Some(structure), Some(labels.map(str::to_owned)));
        Ok(structure)
    }
}
