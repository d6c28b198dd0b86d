//! Contour tables: CSV as spreadsheets and scripts write it, and the output of IMOD's `model2point`.

mod cells;
mod evidence;
mod layout;
mod rows;
mod writer;

use std::borrow::Cow;

use glam::DVec3;

use super::regroup::regroup;
use super::{ContourReading, StructuresByName, UNNAMED, cards, clean_name, count_nodes, opening};
use crate::contour::{Closure, Contour, EmptySection, Stack, StructureKind, codes};
use crate::math::Unit;
use crate::text::{Code, Diagnostic, Severity, Span, quoted, quoted_list};
use cells::{Splitter, is_comment, is_passed_over, number};
pub use evidence::{has_header, is_bare_stack, is_point_cloud};
use layout::{TableLayout, header, layout, unit};
pub use writer::{guarded_name, losses, write};

/// Reading stops at this many bad rows.
const MOST_ERRORS: usize = 20;

/// A spreadsheet would run a cell that starts with one of these, so such a name is written after an apostrophe.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// Titles of columns that may say which contour or structure a row belongs to.
const LABEL_WORDS: [&str; 12] = [
    "id", "name", "label", "layer", "part", "string", "segment", "line", "poly", "curve", "group",
    "organ",
];

pub fn read(text: &str) -> ContourReading {
    let layout = layout(opening(text)).ok_or_else(|| {
        codes::TABLE_COLUMNS
            .error("there is no header that names x, y and z, and no row of three numbers")
            .with_help("start the table with a line such as `x,y,z,loop,structure`")
    })?;
    let mut findings = column_findings(text, &layout);
    let mut table = TableReader::new(&layout);
    let (mut splitter, mut cells, mut errors) = (Splitter::new(layout.delimiter), Vec::new(), 0);
    for (line, row) in cards(text).skip(first_row(text, &layout)) {
        let is_name = layout.structure == Some(0) && row.starts_with('#') && !row.starts_with("# ");
        if is_passed_over(row) && !is_name {
            table.run.take_if(|_| layout.outline.is_none() && !is_comment(row));
            continue;
        }
        splitter.split(row, &mut cells);
        let node = table.node(line, row, &cells);
        match node.and_then(|node| {
            Ok((node, table.labels(&cells).map_err(|error| error.at(Span::line(line)))?))
        }) {
            Ok((node, closure)) => table.add(node, closure, &cells)?,
            Err(_) if is_divider(row, &cells, &layout) => table.run = None,
            Err(error) => {
                findings.push(error);
                errors += 1;
            }
        }
        if errors == MOST_ERRORS {
            let message =
                format!("after {MOST_ERRORS} bad rows, the rest of the table was not read");
            findings.push(codes::LIMIT.error(message).at(Span::line(line)));
            break;
        }
    }
    let mut structures = table.named.structures;
    if structures.is_empty() {
        let empty = || {
            codes::NO_CONTOURS.error("the table has no rows").with_help("add one row for each node")
        };
        return Err(findings
            .into_iter()
            .find(|one| one.severity == Severity::Error)
            .unwrap_or_else(empty));
    }
    for structure in &mut structures {
        structure.subject = StructureKind::Either;
        structure.empty_section = match table.spacing {
            Some(_) => EmptySection::Absent,
            None if layout.is_of_strings => EmptySection::Unstated,
            None => EmptySection::AbsentIfRare,
        };
        structure.contours = rows::contours(std::mem::take(&mut structure.contours));
        findings.extend(rows::mark_open_lines(&mut structure.contours).then(|| {
            codes::CLOSURE_ASSUMED
                .warning(format!("{}: most contours have their ends far apart", structure.name))
                .with_help(
                    "they are closed into loops; for open lines use --form sheet or --form terrain",
                )
        }));
    }
    if layout.is_of_strings {
        structures = regroup(structures, "strings", &mut findings);
    }
    let stack = Stack::new(structures, layout.units[0].or(table.unit));
    Ok((Stack { spacing: table.spacing, ..stack }, findings))
}

/// What was assumed about the columns, and which were passed over.
fn column_findings(text: &str, layout: &TableLayout) -> Vec<Diagnostic> {
    let mut above = cards(text).take(layout.first_row).filter(|(_, row)| !is_passed_over(row));
    let has_unknown_header = layout.width.is_none()
        && above.any(|(_, row)| cells::cells(row, layout.delimiter).len() == 3);
    let guess =
        layout.guess.or((has_unknown_header && first_row(text, layout) == layout.first_row)
            .then_some("x, y, z"));
    let is_label =
        |title: &String| LABEL_WORDS.iter().any(|word| title.to_lowercase().contains(word));
    let may_divide = (layout.outline.is_none() || layout.structure.is_none())
        && layout.unused.iter().any(is_label);
    let [x_unit, ..] = layout.units;
    let found = [
        guess.map(|columns| {
            codes::TABLE_COLUMNS
                .warning(format!(
                    "with no header that names them, the columns were taken to be {columns}"
                ))
                .at(Span::line(layout.first_row))
                .with_help("to be sure, name them in a header: x, y, z, loop, structure")
        }),
        (!layout.unused.is_empty()).then(|| {
            let message = format!("these columns are not read: {}", quoted_list(&layout.unused));
            let help =
                "if one says which contour or structure a row is of, name it `loop` or `structure`";
            if may_divide {
                codes::TABLE_COLUMNS.warning(message).with_help(help)
            } else {
                codes::TABLE_COLUMNS.note(message)
            }
        }),
        x_unit.filter(|_| layout.factors() != DVec3::ONE).map(|unit| {
            codes::COORDINATES_CONVERTED
                .note(format!("all three axes were put in the unit of x, {}", unit.symbol()))
        }),
    ];
    found.into_iter().flatten().collect()
}

/// A first row with a slip in it must not pass for a title.
fn first_row(text: &str, layout: &TableLayout) -> usize {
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
fn is_divider(row: &str, cells: &[Cow<str>], layout: &TableLayout) -> bool {
    let is_nan =
        |&axis: &usize| cells.get(axis).is_some_and(|cell| cell.eq_ignore_ascii_case("nan"));
    layout.axes[..2].iter().all(is_nan)
        || (layout.width.is_none() && row.starts_with('>'))
        || header(cells, layout.delimiter, 0).is_some_and(|again| again.axes == layout.axes)
}

fn cell<'a>(cells: &'a [Cow<str>], column: Option<usize>) -> &'a str {
    column.and_then(|column| cells.get(column)).map_or("", |cell| cell.as_ref())
}

/// A table while its rows are read.
struct TableReader<'a> {
    layout: &'a TableLayout,
    named: StructuresByName,
    /// The structure of the last row.
    structure: Option<usize>,
    /// The structure and loop cells of the rows that are being gathered.
    run: Option<[String; 2]>,
    /// The first that was met.
    decimal_mark: Option<char>,
    /// The first that the `unit` column gave.
    unit: Option<Unit>,
    /// The first that the `spacing` column gave.
    spacing: Option<f64>,
    /// From the unit of each axis to that of x.
    factors: DVec3,
}

impl<'a> TableReader<'a> {
    fn new(layout: &'a TableLayout) -> Self {
        let factors = layout.factors();
        Self {
            layout,
            named: StructuresByName::default(),
            structure: None,
            run: None,
            decimal_mark: None,
            unit: None,
            spacing: None,
            factors,
        }
    }

    fn node(&mut self, line: usize, row: &str, cells: &[Cow<str>]) -> Result<DVec3, Diagnostic> {
        let fault = |code: Code, message: String, help: &str| {
            code.error(message).at(Span::line(line)).with_help(help)
        };
        let is_bare_triple = self.layout.width.is_none() && self.layout.guess.is_none();
        let width = self.layout.width.or(is_bare_triple.then_some(3)).unwrap_or(usize::MAX);
        if (self.layout.delimiter == b',' || is_bare_triple)
            && cells.get(width).is_some_and(|cell| number(cell).is_some())
        {
            let message =
                format!("this row has {} cells, and the table {width} columns", cells.len());
            return Err(fault(
                codes::SYNTAX,
                message,
                "remove the extra cells; with decimal commas, put semicolons between the columns",
            ));
        }
        let mut node = DVec3::ZERO;
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let cell = cells.get(self.layout.axes[axis]).filter(|cell| !cell.is_empty());
            let cell = cell.ok_or_else(|| {
                fault(
                    codes::SYNTAX,
                    format!("this row has no {name}"),
                    "complete the row, or remove it",
                )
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
                    codes::BAD_NUMBER,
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
                return Err(fault(codes::BAD_NUMBER, message, help).at(span()));
            }
            node[axis] = value;
        }
        Ok(node * self.factors)
    }

    /// Checks a row's `unit` cell, and reads its `spacing` and `closed` cells.
    fn labels(&mut self, cells: &[Cow<str>]) -> Result<Closure, Diagnostic> {
        let word = cell(cells, self.layout.unit_column);
        let is_settled = word.is_empty() || self.unit.is_some_and(|unit| unit.symbol() == word);
        if !is_settled && unit(word).is_some_and(|unit| unit != *self.unit.get_or_insert(unit)) {
            let error = codes::SYNTAX
                .error(format!("this row is in {}, unlike those above it", quoted(word)));
            return Err(error.with_help("put each unit's rows in a table of their own"));
        }
        if self.layout.spacing.is_some() && self.spacing.is_none() {
            let stated = number(cell(cells, self.layout.spacing)).map(|number| number.0);
            self.spacing = stated.filter(|&spacing| spacing > 0.0);
        }
        let word = cell(cells, self.layout.closed);
        let is_any = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
        match word {
            "" => Ok(Closure::Unstated),
            _ if is_any(&[
                "1", "1.0", "1,0", "-1", "yes", "y", "t", "true", "closed", "wahr", "vrai",
            ]) =>
            {
                Ok(Closure::Closed)
            }
            _ if is_any(&[
                "0", "0.0", "0,0", "no", "n", "f", "false", "open", "falsch", "faux",
            ]) =>
            {
                Ok(Closure::Open)
            }
            _ => Err(codes::SYNTAX
                .error(format!("closed is {}", quoted(word)))
                .with_help("write 1 for a loop and 0 for a line")),
        }
    }

    fn add(&mut self, node: DVec3, closure: Closure, cells: &[Cow<str>]) -> Result<(), Diagnostic> {
        let labels = [self.layout.structure, self.layout.outline].map(|column| cell(cells, column));
        // A label that is given only on a contour's first row holds for those below it.
        let goes_on = |run: &[String; 2]| {
            (0..2).all(|place| labels[place].is_empty() || labels[place] == run[place])
        };
        let structure = match self.structure.filter(|_| self.run.as_ref().is_some_and(goes_on)) {
            Some(structure) => structure,
            None => self.start_run(labels, closure)?,
        };
        count_nodes(&mut self.named.nodes, 1)?;
        if let Some(run) = self.named.structures[structure].contours.last_mut() {
            run.nodes.push(node);
        }
        Ok(())
    }

    /// Returns the structure that the run belongs to.
    fn start_run(&mut self, labels: [&str; 2], closure: Closure) -> Result<usize, Diagnostic> {
        let escaped = labels[0].strip_prefix('\'').filter(|name| name.starts_with(FORMULA_STARTS));
        let structure = match (self.structure, clean_name(escaped.unwrap_or(labels[0])).as_str()) {
            (Some(last), "") => last,
            (None, "") => self.named.number(UNNAMED)?,
            (_, name) => self.named.number(name)?,
        };
        self.named.structures[structure].contours.push(Contour::new(closure, Vec::new()));
        (self.structure, self.run) = (Some(structure), Some(labels.map(str::to_owned)));
        Ok(structure)
    }
}
