//! Tool tables from files: LinuxCNC's `.tbl`, Fusion's libraries, and CSV.

use std::collections::BTreeMap;

use serde_json::Value;

use super::tool::ToolRow;
use crate::math::Unit;
use crate::text::{Diagnostic, Span, parse_finite};
use crate::toolpath::codes::{BAD_TOOL, CUTTER_ASSUMED, WORD_IGNORED};
use crate::toolpath::findings::Findings;
use crate::toolpath::turning::{InsertShape, InsertSpec, TipDirection};

type RowField = fn(&mut ToolRow) -> &mut Option<f64>;

/// The names of a CSV's columns, in small letters and with nothing between the words.
const TOOL_COLUMN: [&str; 6] = ["tool", "t", "number", "toolnumber", "toolno", "no"];
const COLUMNS: [(&[&str], RowField); 11] = [
    (&["diameter", "dia", "d", "tooldiameter"], |row| &mut row.diameter),
    (&["cornerradius", "cr"], |row| &mut row.corner_radius),
    (&["angle", "tipangle", "pointangle"], |row| &mut row.angle),
    (&["taper", "taperangle"], |row| &mut row.taper),
    (&["flutelength"], |row| &mut row.flute_length),
    (&["shankdiameter", "shaftdiameter"], |row| &mut row.shank_diameter),
    (&["stickout"], |row| &mut row.stickout),
    (&["holderdiameter"], |row| &mut row.holder_diameter),
    (&["holderlength"], |row| &mut row.holder_length),
    (&["noseradius", "nr", "tnr"], |row| &mut row.insert.nose_radius),
    (&["size", "insertsize", "width"], |row| &mut row.insert.size),
];

const FORMS: &str = "give LinuxCNC's .tbl, a Fusion library exported as JSON, or a CSV whose first row names any of \
    tool, diameter, corner_radius, angle, flute_length, stickout, holder_diameter, and for a lathe insert, nose_radius, orientation, size";

#[derive(Default)]
struct ToolLibrary {
    tools: BTreeMap<u32, ToolRow>,
    found: Findings,
}

/// The tools that could be read, by number, and what is to be said. The form is told from the content.
pub fn read_tools(text: &str) -> (BTreeMap<u32, ToolRow>, Vec<Diagnostic>) {
    let (mut library, text) = (ToolLibrary::default(), text.trim_start_matches('\u{feff}'));
    let first = text.lines().map(str::trim).find(|line| !is_remark(line)).unwrap_or_default();
    let starts_with_word = matches!(first.as_bytes(), [b'A'..=b'Z' | b'a'..=b'z', b'0'..=b'9', ..]);
    if first.starts_with(['{', '[']) {
        library.read_fusion(text);
    } else if starts_with_word {
        library.read_linuxcnc(text);
    } else {
        library.read_csv(text, first);
    }
    let mut found = library.found.finish();
    if library.tools.is_empty() && !crate::text::has_errors(&found) {
        found.push(BAD_TOOL.error("this file lists no tool").with_help(FORMS));
    }
    (library.tools, found)
}

/// Excel starts a CSV with `sep=;` if it is asked to.
fn is_remark(line: &str) -> bool {
    line.is_empty() || line.starts_with([';', '#']) || line.starts_with("sep=")
}

fn tool_number(text: &str) -> Result<u32, String> {
    let number = parse_finite(text.trim_start_matches(['T', 't', '#']));
    let whole = number.filter(|&number| f64::from(number as u32) == number);
    whole.map(|number| number as u32).ok_or_else(|| format!("`{text}` is not a tool number"))
}

impl ToolLibrary {
    fn say(&mut self, line: Option<usize>, diagnostic: Diagnostic) {
        match line {
            Some(line) => self.found.add(line, diagnostic),
            None => self.found.push(diagnostic),
        }
    }

    fn add(&mut self, line: Option<usize>, tool: Result<(u32, ToolRow), String>) {
        let checked = tool.and_then(|(number, row)| {
            Ok((number, row.check().map_err(|fault| format!("T{number}: {fault}"))?))
        });
        match checked {
            Err(fault) => self.say(line, BAD_TOOL.error(fault)),
            Ok((number, row)) if *self.tools.entry(number).or_insert(row) != row => {
                let message = format!("T{number} is listed again, and the first is used");
                let warning = CUTTER_ASSUMED.warning(message).with_help("renumber one of them");
                self.say(line, warning);
            }
            Ok(_) => {}
        }
    }

    /// `T1 P1 D6 Z52.1 ;6 mm ball`. Z is the length offset, which does not say how far the tool sticks out.
    fn read_linuxcnc(&mut self, text: &str) {
        for (line, text) in text.lines().enumerate().filter(|(_, text)| !is_remark(text.trim())) {
            let (words, remark) = text.split_once(';').unwrap_or((text, ""));
            let (mut number, mut row) = (Err("this line has no T word".into()), ToolRow::default());
            let mut edges = [0.0; 2];
            let words = words.split_whitespace().try_for_each(|word| {
                let value = word.get(1..).and_then(parse_finite);
                match (word.as_bytes()[0].to_ascii_uppercase(), value) {
                    (b'T', _) => number = tool_number(word),
                    (b'D', Some(diameter)) => row.diameter = Some(diameter).filter(|&it| it != 0.0),
                    (b'Q', Some(tip)) if tip != 0.0 => {
                        row.insert.tip =
                            TipDirection::of_linuxcnc(tip).or(Some(TipDirection(u8::MAX)))
                    }
                    (letter @ (b'I' | b'J'), Some(angle)) => {
                        edges[usize::from(letter - b'I')] = angle
                    }
                    (b'A'..=b'Z', Some(_)) => {}
                    _ => return Err(format!("`{word}` is not a letter and a number")),
                }
                Ok(())
            });
            if row.diameter.take_if(|diameter| *diameter < 0.0).is_some() {
                let message = "a negative diameter is a correction for wear, and is not used";
                self.say(Some(line), WORD_IGNORED.warning(message));
            }
            if row.insert.tip.is_some() {
                row.insert.nose_radius = row.diameter.map(|diameter| 0.5 * diameter);
                row.insert.edges = Some(edges).filter(|edges| edges[0] != edges[1]);
            }
            let remark = remark.to_ascii_lowercase();
            if row.diameter.is_some() && remark.contains("ball") {
                row.corner_radius = row.diameter.map(|diameter| 0.5 * diameter);
                let note = CUTTER_ASSUMED.note("by its remark, this tool is taken to be a ball");
                self.say(Some(line), note);
            }
            self.add(Some(line), words.and(number).map(|number| (number, row)));
        }
    }

    fn read_fusion(&mut self, text: &str) {
        let library: Value = match serde_json::from_str(text) {
            Ok(library) => library,
            Err(error) => {
                let fault = BAD_TOOL.error(format!("this is not a Fusion library: {error}"));
                return self.found.push(fault.at(Span::line(error.line().saturating_sub(1))));
            }
        };
        let items = library["data"].as_array().or(library.as_array()).into_iter().flatten();
        for item in items.filter(|item| item["type"] != "holder") {
            let kind = item["type"].as_str().unwrap_or("tool");
            let number = tool_number(item["post-process"]["number"].to_string().trim_matches('"'));
            let (Ok(number), Some((row, is_exact))) = (number, fusion_row(kind, item)) else {
                let message = format!("a {kind} has no number or no diameter, and is left out");
                self.say(None, CUTTER_ASSUMED.warning(message));
                continue;
            };
            if !is_exact {
                let message = format!("T{number}, a {kind}, is taken to be an end mill as wide");
                self.say(None, CUTTER_ASSUMED.note(message));
            }
            self.add(None, Ok((number, row)));
        }
    }

    fn read_csv(&mut self, text: &str, header: &str) {
        let delimiter = [b'\t', b';'].into_iter().find(|mark| header.as_bytes().contains(mark));
        let mut lines = text.lines().enumerate().filter_map(|(line, text)| {
            let mut reader = csv::ReaderBuilder::new();
            reader.has_headers(false).delimiter(delimiter.unwrap_or(b',')).trim(csv::Trim::All);
            let cells = reader.from_reader(text.as_bytes()).into_records().next()?.ok()?;
            let is_blank = cells.iter().all(str::is_empty);
            let is_row = text.starts_with(';') && delimiter == Some(b';');
            (!is_blank && (is_row || !is_remark(text.trim()))).then_some((line, cells))
        });
        let Some((first, header)) = lines.next() else { return };
        let headings: Vec<_> = header.iter().map(heading).collect();
        let numbers = headings.iter().position(|(name, _)| TOOL_COLUMN.contains(&name.as_str()));
        let units = headings.iter().position(|(name, _)| name == "unit" || name == "units");
        let field = |name: &str| Some(COLUMNS.iter().find(|(names, _)| names.contains(&name))?.1);
        let fields: Vec<_> = headings.iter().map(|(name, _)| field(name)).collect();
        let column =
            |names: &[&str]| headings.iter().position(|(name, _)| names.contains(&name.as_str()));
        let (shapes, tips) = (column(&["insert", "shape"]), column(&["orientation", "tip"]));
        if fields.iter().all(Option::is_none) && shapes.or(tips).is_none() {
            let error = BAD_TOOL.error("this is not a tool table").with_help(FORMS);
            return self.say(Some(first), error);
        }
        let is_unused = |&at: &usize| {
            fields[at].is_none()
                && ![numbers, units, shapes, tips].contains(&Some(at))
                && !header[at].is_empty()
        };
        let unused: Vec<_> = (0..fields.len()).filter(is_unused).map(|at| &header[at]).collect();
        if !unused.is_empty() {
            let message = format!("these columns are not used: {}", unused.join(", "));
            self.say(Some(first), WORD_IGNORED.note(message).with_help(FORMS));
        }
        if numbers.is_none() {
            let warning = CUTTER_ASSUMED.warning("the rows are taken to be T1, T2 and so on");
            self.say(Some(first), warning.with_help("add a column named tool"));
        }
        let table_unit = headings.iter().find_map(|(_, unit)| *unit);
        for (count, (line, cells)) in (1..).zip(lines) {
            let cell = |at: usize| cells.get(at).unwrap_or_default();
            let read = || {
                if cells.iter().skip(fields.len()).any(|cell| !cell.is_empty()) {
                    return Err("this row has more cells than the first".into());
                }
                let named = units.map(cell).filter(|name| !name.is_empty()).map(|name| {
                    Unit::from_name(name).ok_or_else(|| format!("`{name}` is neither mm nor in"))
                });
                let unit = named.transpose()?.or(table_unit);
                let mut row = ToolRow { unit, ..ToolRow::default() };
                for (at, field) in fields.iter().enumerate() {
                    let Some(field) = field.filter(|_| !matches!(cell(at), "" | "-")) else {
                        continue;
                    };
                    let (value, own) = measure(cell(at)).ok_or_else(|| {
                        format!("{} is `{}`, not a number", &header[at], cell(at))
                    })?;
                    let own = own.or(headings[at].1);
                    row.unit = row.unit.or(own);
                    let factor = own.zip(row.unit).map_or(1.0, |(own, to)| own.factor_to(to));
                    *field(&mut row) = Some(factor * value);
                }
                let [shape, tip] =
                    [shapes, tips].map(|at| at.map(cell).filter(|it| !matches!(*it, "" | "-")));
                if let Some(name) = shape {
                    let coded = InsertSpec::from_code(name, row.unit.unwrap_or(Unit::Millimetre));
                    let named = InsertShape::named(name)
                        .map(|it| InsertSpec { shape: Some(it), ..Default::default() });
                    let unknown = || {
                        format!(
                            "`{name}` is not an insert: write C, D, V, T, S, W, R, thread, groove or drill"
                        )
                    };
                    // A code's radius is in a unit of its own, which the row must then have.
                    let coded = coded.filter(|_| row.unit.is_some() || row == ToolRow::default());
                    row.unit = row.unit.or(coded.map(|_| Unit::Millimetre));
                    row.insert = row.insert.or(coded.or(named).ok_or_else(unknown)?);
                }
                if let Some(tip) = tip {
                    let unknown =
                        || format!("an orientation is a number from 0 to 9, and not `{tip}`");
                    row.insert.tip = Some(
                        parse_finite(tip).and_then(TipDirection::numbered).ok_or_else(unknown)?,
                    );
                }
                Ok((numbers.map_or(Ok(count), |at| tool_number(cell(at)))?, row))
            };
            self.add(Some(line), read());
        }
    }
}

/// `Flute length (mm)` is `flutelength`, in millimetres.
fn heading(text: &str) -> (String, Option<Unit>) {
    let text = text.to_ascii_lowercase();
    let mut words: Vec<_> = text.split(|it: char| !it.is_ascii_alphanumeric()).collect();
    words.retain(|word| !matches!(*word, "" | "deg" | "degrees"));
    let unit = words.last().and_then(|word| Unit::from_name(word));
    (words[..words.len() - usize::from(unit.is_some())].concat(), unit)
}

/// `6`, `6,35`, `6 mm`, `1/4"` or `118°`.
fn measure(cell: &str) -> Option<(f64, Option<Unit>)> {
    let number = cell.trim_end_matches(|it: char| it.is_alphabetic() || "\"° ".contains(it));
    let unit = match cell[number.len()..].trim() {
        "" | "°" | "deg" => None,
        name => Some(Unit::from_name(name)?),
    };
    let value = match number.split_once('/') {
        Some((top, bottom)) => parse_finite(top)? / parse_finite(bottom)?,
        None => parse_finite(&number.replace(',', "."))?,
    };
    Some((value, unit))
}

/// A tool of a Fusion library, and whether a row can hold its shape. The holder is taken to be as wide as its widest
/// part all the way up, so that no collision is missed.
fn fusion_row(kind: &str, item: &Value) -> Option<(ToolRow, bool)> {
    let size = |key: &str| item["geometry"][key].as_f64().filter(|&value| value != 0.0);
    if let Some(kind) = kind.strip_prefix("turning ") {
        let code = item["geometry"]["SC"].as_str().filter(|code| code.len() == 1);
        let shape = InsertShape::named(kind).or(code.and_then(InsertShape::named));
        let insert = InsertSpec { shape, nose_radius: size("RE"), ..Default::default() };
        return Some((
            ToolRow {
                unit: item["unit"].as_str().and_then(Unit::from_name),
                insert,
                ..Default::default()
            },
            true,
        ));
    }
    let (diameter, unit) = (size("DC")?, item["unit"].as_str().and_then(Unit::from_name));
    let holder = &item["holder"];
    let holder_unit = holder["unit"].as_str().and_then(Unit::from_name);
    let factor = holder_unit.zip(unit).map_or(1.0, |(own, to)| own.factor_to(to));
    let segments = |key: &'static str| {
        let segments = holder["segments"].as_array().into_iter().flatten();
        segments.filter_map(move |segment| Some(factor * segment[key].as_f64()?))
    };
    let widths = segments("lower-diameter").chain(segments("upper-diameter"));
    let mut row = ToolRow {
        unit,
        diameter: Some(diameter),
        corner_radius: Some(0.0),
        angle: Some(0.0),
        taper: Some(0.0),
        flute_length: size("LCF"),
        shank_diameter: size("SFDM"),
        stickout: size("LB"),
        holder_diameter: widths.reduce(f64::max),
        holder_length: segments("height").reduce(|sum, height| sum + height),
        insert: InsertSpec::default(),
    };
    let corner = size("RE").unwrap_or(0.0).min(0.5 * diameter);
    match (kind, size("tip-diameter").filter(|&tip| tip < diameter), size("TA")) {
        ("ball end mill", ..) => row.corner_radius = Some(0.5 * diameter),
        ("chamfer mill", Some(tip), Some(half)) => {
            let cone = 0.5 * (diameter - tip) / half.to_radians().tan();
            (row.diameter, row.taper, row.flute_length) = (Some(tip), Some(half), Some(cone));
        }
        ("chamfer mill", None, Some(half)) => row.angle = Some(2.0 * half),
        ("tapered mill", _, Some(lean)) => {
            (row.corner_radius, row.taper) = (Some(corner), Some(lean))
        }
        ("drill" | "spot drill" | "center drill" | "counter sink", ..) => {
            row.angle = size("SIG").or(row.angle);
        }
        _ => {
            row.corner_radius = Some(corner);
            let plain = ["end mill", "face mill", "tap ", "reamer", "bor"];
            return Some((row, plain.iter().any(|name| kind.contains(name))));
        }
    }
    Some((row, true))
}
