//! From the commands of a version 5 text to a database.

use super::tcl::{TclFault, TclScanner, TclWord};
use super::{BINARY, UNITS, bodies};
use crate::brlcad::attributes::colour_row;
use crate::brlcad::{Database, DatabaseObject, GLOBAL, ObjectContent, Statements, codes};
use crate::text::{self, Diagnostic, Position, Span, limits, parse_finite, quoted};

struct AscReader<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
    database: Database,
    diagnostics: Vec<Diagnostic>,
}

impl Database {
    /// Reads as much as can be read.
    pub fn read(text: &str) -> (Self, Vec<Diagnostic>) {
        let ends = text.match_indices('\n').map(|(end, _)| end + 1);
        let line_starts: Vec<_> = std::iter::once(0).chain(ends).collect();
        let last_line = (line_starts.len() - 1, line_starts.last() == Some(&text.len()));
        let database = Self { last_line, ..Self::default() };
        let mut reader = AscReader { text, line_starts, database, diagnostics: Vec::new() };
        let (mut scanner, mut errors) = (TclScanner::new(text), 0);
        while let Some(command) = scanner.command() {
            let Err(fault) = command.and_then(|words| reader.command(&words)) else { continue };
            let span = reader.span(fault.start, fault.end);
            reader.diagnostics.push(fault.code.error(fault.message).at(span));
            errors += 1;
            if errors == limits::DATABASE_ERRORS {
                let message = format!("reading stops here, at the limit of {errors} errors");
                reader.diagnostics.push(text::codes::LIMIT.error(message).at(span));
                break;
            }
        }
        (reader.database, reader.diagnostics)
    }
}

impl AscReader<'_> {
    fn position(&self, byte: usize) -> Position {
        let byte = self.text.floor_char_boundary(byte);
        let line = self.line_starts.partition_point(|&start| start <= byte) - 1;
        Position::new(line, self.text[self.line_starts[line]..byte].chars().count())
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.position(start), self.position(end))
    }

    fn command(&mut self, all: &[TclWord]) -> Result<(), TclFault> {
        let words = if all.len() > 1 && all[0].text == "db" { &all[1..] } else { all };
        let (Some((command, rest)), Some(last)) = (words.split_first(), words.last()) else {
            return Ok(());
        };
        let span = self.span(all[0].start, last.end);
        let texts = || rest.iter().map(|word| &*word.text).collect::<Vec<_>>();
        match (&*command.text, rest) {
            ("put", [name, kind, words @ ..]) => {
                let mut object = DatabaseObject::new(&*name.text, self.unread(kind, words));
                let outcome = bodies::read(&mut object, kind, words);
                self.add(object, name, span)?;
                let absent = outcome?;
                if !absent.is_empty() {
                    let message = format!(
                        "{} lacks {}, taken as zero",
                        quoted(&name.text),
                        absent.join(", ")
                    );
                    let at = self.span(name.start, name.end);
                    self.diagnostics.push(codes::BAD_PRIMITIVE.warning(message).at(at));
                }
            }
            (BINARY, [name, kind, digits @ ..]) => {
                let mut record = Vec::new();
                for word in digits {
                    record.extend(bodies::bytes(word)?);
                }
                let content = ObjectContent::UnreadRecord {
                    kind: kind.text.to_string(),
                    record: record.into(),
                };
                self.add(DatabaseObject::new(&*name.text, content), name, span)?;
            }
            ("attr", [action, name, pairs @ ..]) if action.text == "set" => {
                self.attributes(name, pairs, span)?
            }
            ("title", _) => self.database.global.set("title", texts().join(" ")),
            ("units", [unit]) => {
                let Some(millimetres) = unit_length(&unit.text) else {
                    let message = format!(
                        "the editing unit {} is not known, which changes no length",
                        quoted(&unit.text)
                    );
                    self.diagnostics.push(text::codes::SYNTAX.warning(message).at(span));
                    return Ok(());
                };
                self.database.global.set_editing_unit(millimetres);
            }
            ("color", _) => {
                let fault = || {
                    command
                        .fault("`color` takes two idents, and then red, green and blue up to 255")
                };
                self.database.global.add_colour_row(colour_row(&texts()).ok_or_else(fault)?);
            }
            ("put", _) => {
                return Err(command.fault("`put` needs a name and a type; the file may be cut off"));
            }
            ("units", _) => return Err(command.fault("`units` takes one word")),
            (other, _) => {
                let message = format!(
                    "{} is not run: a database may hold only title, units, color, put and attr set",
                    quoted(other)
                );
                return Err(TclFault { code: text::codes::NOT_READ, ..command.fault(message) });
            }
        }
        Ok(())
    }

    /// What an object is until its words have been understood. So one with a fault is still there to be named.
    fn unread(&self, kind: &TclWord, words: &[TclWord]) -> ObjectContent {
        let rest = &self.text[kind.end..words.last().map_or(kind.end, |last| last.end)];
        ObjectContent::UnreadText { kind: kind.text.to_string(), words: rest.into() }
    }

    fn add(&mut self, object: DatabaseObject, name: &TclWord, put: Span) -> Result<(), TclFault> {
        if let Some(first) = self.database.find(&object.name) {
            let line = self.database.line_of(first) + 1;
            let message =
                format!("there is an object {} already, on line {line}", quoted(&object.name));
            return Err(TclFault { code: codes::DUPLICATE_OBJECT, ..name.fault(message) });
        } else if object.name.is_empty() || object.name == GLOBAL {
            return Err(name.fault("an object cannot have this name"));
        }
        let has_attribute_keys = object.attributes.iter().any(|(name, _)| name != "region");
        self.database.add(object);
        self.database.statements.push(Statements {
            put,
            attributes: Vec::new(),
            has_attribute_keys,
        });
        Ok(())
    }

    fn attributes(
        &mut self,
        name: &TclWord,
        words: &[TclWord],
        span: Span,
    ) -> Result<(), TclFault> {
        let attributes = match self.database.find(&name.text) {
            Some(id) => {
                self.database.statements[id.0].attributes.push(span);
                &mut self.database.objects[id.0].attributes
            }
            None if name.text == GLOBAL => &mut self.database.global,
            None => {
                return Err(name
                    .fault(format!("no object {} has been put before this", quoted(&name.text))));
            }
        };
        let (pairs, odd) = words.as_chunks();
        if attributes.iter().len() + pairs.len() > limits::OBJECT_ATTRIBUTES {
            let message =
                format!("this has more than the limit of {} attributes", limits::OBJECT_ATTRIBUTES);
            return Err(TclFault { code: text::codes::LIMIT, ..name.fault(message) });
        }
        for [key, value] in pairs {
            if key.text.is_empty() {
                return Err(key.fault("an attribute needs a name"));
            }
            attributes.set(&key.text, &value.text);
        }
        odd.first().map_or(Ok(()), |key| Err(key.fault("this attribute has no value")))
    }
}

/// The millimetres in a unit such as `in`, `inches` or `2.5mm`.
fn unit_length(word: &str) -> Option<f64> {
    let word = word.trim().to_lowercase();
    let (factor, name) = word.split_at(word.trim_end_matches(char::is_alphabetic).len());
    let factor = if factor.is_empty() { 1.0 } else { parse_finite(factor.trim())? };
    let singular = name.strip_suffix('s').unwrap_or(name);
    let unit = UNITS.iter().find(|unit| unit.0.contains(&singular)).map(|unit| unit.1);
    unit.or(name.is_empty().then_some(1.0)).map(|unit| factor * unit)
}
