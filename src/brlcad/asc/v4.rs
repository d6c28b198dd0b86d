//! The text form of version 4: one record a line, each starting with a letter. It is read as BRL-CAD converts it.

use std::iter::Peekable;
use std::sync::Arc;

use glam::DVec3;

use super::UNITS;
use super::tcl::braced;
use crate::brlcad::attributes::colour_row;
use crate::brlcad::{
    BooleanTree, Bot, BotMode, Database, DatabaseObject, ObjectContent, PrimitiveType,
    PrimitiveValues, TreeLeaf, TreeOperator, codes,
};
use crate::text::{self, Diagnostic, limits, parse_finite, quoted};

/// The letters that start an object or a setting. Any other line goes on from the one before.
const LEADS: [&str; 16] =
    ["I", "S", "C", "A", "P", "m", "w", "p", "n", "c", "t", "s", "N", "b", "d", "e"];

struct V4Reader<'a> {
    lines: Peekable<std::str::Lines<'a>>,
    /// How many lines have been taken.
    line: usize,
    database: Database,
}

type V4Outcome<T> = Result<T, String>;

pub fn recognise(text: &str) -> bool {
    let words: Vec<_> =
        text.lines().next().unwrap_or_default().split_whitespace().take(4).collect();
    matches!(words[..], ["I", unit, "v4"] if unit.parse::<u8>().is_ok())
}

/// The editor will hold another text, so each diagnostic names its line in words.
pub fn read(text: &str) -> (Database, Vec<Diagnostic>) {
    let mut reader =
        V4Reader { lines: text.lines().peekable(), line: 0, database: Database::default() };
    let mut diagnostics = Vec::new();
    while let Some(line) =
        reader.next_line().filter(|_| diagnostics.len() < limits::DATABASE_ERRORS)
    {
        match reader.record(line) {
            Ok(None) => {}
            Ok(Some(object)) => {
                let name = quoted(&object.name);
                if reader.database.add(object).is_none() {
                    let message = format!(
                        "line {} of the file ends a second object {name}, which is left out",
                        reader.line
                    );
                    diagnostics.push(codes::DUPLICATE_OBJECT.error(message));
                }
            }
            Err(fault) => {
                diagnostics.push(
                    text::codes::DAMAGED.error(format!("line {} of the file {fault}", reader.line)),
                );
                reader.following();
            }
        }
    }
    (reader.database, diagnostics)
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

fn cut_off() -> String {
    "is cut off".into()
}

/// The first `count` words.
fn numbers(words: &[&str], count: usize) -> V4Outcome<Vec<f64>> {
    let number = |word: &&str| {
        parse_finite(word).ok_or_else(|| format!("has {} for a number", quoted(word)))
    };
    words.get(..count).ok_or_else(cut_off)?.iter().map(number).collect()
}

/// Makes every point after the first, which is relative to that one, absolute.
fn from_first(values: &mut [f64]) {
    (3..values.len()).for_each(|index| values[index] += values[index % 3]);
}

impl<'a> V4Reader<'a> {
    fn next_line(&mut self) -> Option<&'a str> {
        self.lines.next().inspect(|_| self.line += 1)
    }

    fn next_words(&mut self) -> V4Outcome<Vec<&'a str>> {
        self.next_line().map(words).ok_or_else(cut_off)
    }

    /// The words of the next line after its letter, if that is this one.
    fn next_with(&mut self, letter: &str) -> Option<Vec<&'a str>> {
        self.lines.peek().filter(|line| line.split_whitespace().next() == Some(letter))?;
        Some(words(self.next_line()?).split_off(1))
    }

    /// The lines before the next object.
    fn following(&mut self) -> Vec<&'a str> {
        let goes_on = |line: &&str| !LEADS.contains(&line.split(' ').next().unwrap_or_default());
        std::iter::from_fn(|| self.lines.peek().is_some_and(goes_on).then(|| self.next_line())?)
            .collect()
    }

    fn record(&mut self, line: &'a str) -> V4Outcome<Option<DatabaseObject>> {
        let primitive = |kind, values: &[f64]| {
            ObjectContent::Primitive(PrimitiveValues::new(kind, &[], values))
        };
        let (name, content) = match words(line)[..] {
            [] | ["F", ..] => return Ok(None),
            ["I", unit, ..] => {
                let (title, unit) =
                    (self.next_line().unwrap_or_default(), unit.parse().unwrap_or(1usize));
                self.database.global.set("title", title);
                self.database.global.set_editing_unit(
                    UNITS[..9].get(unit.saturating_sub(1)).map_or(1.0, |unit| unit.1),
                );
                return Ok(None);
            }
            ["m", _, ref row @ ..] => {
                self.database
                    .global
                    .add_colour_row(colour_row(row).ok_or("is not a row of the colour table")?);
                return Ok(None);
            }
            ["C", flag, name, ref codes @ ..] => {
                return self.combination(flag, name, codes).map(Some);
            }
            ["S", kind, name, _, ref values @ ..] => match solid(kind, numbers(values, 24)?) {
                Some(solid) => (name, ObjectContent::Primitive(solid)),
                None => (name, self.unread("solid", line)),
            },
            ["A", _, name, ref counts @ ..] => (name, ObjectContent::Primitive(self.ars(counts)?)),
            ["P", name] => (name, self.polygons()?),
            ["t", name, ref counts @ ..] => (name, self.bot(counts)?),
            ["p", name, ref values @ ..] => {
                (name, primitive(PrimitiveType::Part, &numbers(values, 8)?))
            }
            ["c", name, ref values @ ..] => {
                let values = numbers(values, 8)?;
                (
                    name,
                    primitive(
                        PrimitiveType::Cline,
                        &[&[values[7], values[6]], &values[..6]].concat(),
                    ),
                )
            }
            ["n", name, ref count @ ..] => {
                let mut planes = Vec::new();
                for _ in 0..numbers(count, 1)?[0] as usize {
                    planes.extend(numbers(&self.next_with("n").ok_or_else(cut_off)?, 4)?);
                }
                (name, primitive(PrimitiveType::Arbn, &planes))
            }
            ["w", name] => {
                let mut points = Vec::new();
                while self.next_with("END_PIPE").is_none() {
                    // The diameters and the bend come before the point here.
                    let values = numbers(&self.next_words()?, 6)?;
                    points.extend([&values[3..], &values[..3]].concat());
                }
                (name, primitive(PrimitiveType::Pipe, &points))
            }
            ["s", kind, name, ..] => (name, self.unread(kind, line)),
            ["N", _, name, ..] => (name, self.unread("nmg", line)),
            ["b", name, ..] => (name, self.unread("spline", line)),
            ["d", name, ..] => (name, self.unread("sketch", line)),
            ["e", name, ..] => (name, self.unread("extrude", line)),
            _ => return Err("is no record of a version 4 database, or is cut off".into()),
        };
        Ok(Some(DatabaseObject::new(name, content)))
    }

    /// Keeps a record's lines, under a type that no reader takes for its own.
    fn unread(&mut self, kind: &str, line: &str) -> ObjectContent {
        let lines =
            std::iter::once(line).chain(self.following()).map(|line| format!(" {}", braced(line)));
        ObjectContent::UnreadText {
            kind: format!("v4-{kind}"),
            words: lines.collect::<String>().into(),
        }
    }

    fn combination(&mut self, flag: &str, name: &str, codes: &[&str]) -> V4Outcome<DatabaseObject> {
        // Older files stop early.
        let mut codes: Vec<i64> =
            numbers(codes, codes.len().max(2))?.into_iter().map(|code| code as i64).collect();
        codes.resize(13, 0);
        let [
            ident,
            air,
            _,
            _,
            material,
            los,
            has_colour,
            r,
            g,
            b,
            has_shader,
            has_parameters,
            inherit,
        ] = codes[..]
        else {
            return Err(cut_off());
        };
        let mut text = |is_there: i64| {
            if is_there == 0 { "" } else { self.next_line().unwrap_or_default().trim() }
        };
        let shader = match (text(has_shader), text(has_parameters)) {
            (name, "") => name.to_owned(),
            (name, parameters) => format!("{name} {{{}}}", parameters.replace('=', " ")),
        };

        // As on a GIFT card, a union starts a new group.
        let mut groups: Vec<BooleanTree> = Vec::new();
        while let Some(member) = self.next_with("M") {
            let [operator, name, ref matrix @ ..] = member[..] else { return Err(cut_off()) };
            let leaf =
                TreeLeaf::with_matrix(name, numbers(matrix, 16)?.try_into().unwrap_or_default());
            let operator = match operator {
                "u" => TreeOperator::Union,
                "+" => TreeOperator::Intersection,
                "-" => TreeOperator::Subtraction,
                _ => return Err(format!("has {} for an operator", quoted(operator))),
            };
            let group = groups.pop_if(|_| operator != TreeOperator::Union).unwrap_or_default();
            groups.push(group.joined(operator, leaf.into()));
        }
        let tree = groups.into_iter().reduce(|all, group| all.joined(TreeOperator::Union, group));

        let mut object =
            DatabaseObject::new(name, ObjectContent::Combination(tree.unwrap_or_default()));
        let attributes = &mut object.attributes;
        match flag {
            "Y" | "R" => attributes.set("region", "R"),
            "P" | "V" => attributes.set("region", flag),
            _ => {}
        }
        if inherit != 0 {
            attributes.set("inherit", 1);
        }
        if has_colour != 0 {
            attributes.set("rgb", format!("{r}/{g}/{b}"));
        }
        if !shader.is_empty() {
            ["oshader", "shader"].into_iter().for_each(|name| attributes.set(name, &shader));
        }
        attributes.set_codes(crate::brlcad::RegionCodes { ident, air, material, los });
        Ok(object)
    }

    /// Each curve starts a new row of eight points.
    fn ars(&mut self, counts: &[&str]) -> V4Outcome<PrimitiveValues> {
        let counts = numbers(counts, 2)?;
        let (mut values, curve_points) =
            (Vec::new(), (counts[1] as usize).clamp(1, limits::BODY_POINTS));
        for curve in 1..=counts[0] as usize {
            for _ in 0..curve_points.div_ceil(8) {
                let row = self.next_with("B").ok_or_else(cut_off)?;
                values.extend(numbers(row.get(3..).unwrap_or_default(), 24)?);
            }
            values.truncate(3 * curve_points * curve);
        }
        from_first(&mut values);
        Ok(PrimitiveValues {
            curve_points,
            ..PrimitiveValues::new(PrimitiveType::Ars, &[], &values)
        })
    }

    /// The old polygon solid, which BRL-CAD too makes a bot of.
    fn polygons(&mut self) -> V4Outcome<ObjectContent> {
        let mut bot = Bot { orientation: 1, ..Bot::new(BotMode::Solid, Vec::new(), Vec::new()) };
        let mut known = rustc_hash::FxHashMap::default();
        while let Some(polygon) = self.next_with("Q") {
            let values = numbers(&polygon, 16)?;
            let mut number = |&point: &[f64; 3]| {
                *known.entry(point.map(|value| (value + 0.0).to_bits())).or_insert_with(|| {
                    bot.vertices.push(point.into());
                    bot.vertices.len() as u32 - 1
                })
            };
            let corners: Vec<u32> = values[1..]
                .as_chunks()
                .0
                .iter()
                .take(values[0] as usize)
                .map(&mut number)
                .collect();
            bot.faces.extend(corners.windows(2).skip(1).map(|side| [corners[0], side[0], side[1]]));
        }
        Ok(ObjectContent::Bot(Arc::new(bot)))
    }

    fn bot(&mut self, counts: &[&str]) -> V4Outcome<ObjectContent> {
        let [mode, orientation, _, vertices, faces] = numbers(counts, 5)?[..] else {
            return Err(cut_off());
        };
        let mode = BotMode::numbered(mode as u8).ok_or("has a bot of no known mode")?;
        let mut bot = Bot {
            orientation: (orientation as u8).clamp(1, 3),
            ..Bot::new(mode, Vec::new(), Vec::new())
        };
        // Each row starts with its own number.
        let mut row = |count| numbers(self.next_words()?.get(1..).unwrap_or_default(), count);
        for _ in 0..vertices as usize {
            bot.vertices.push(DVec3::from_slice(&row(3)?));
        }
        for _ in 0..faces as usize {
            let values = row(3 + usize::from(mode == BotMode::Plate))?;
            bot.faces.push([0, 1, 2].map(|corner| values[corner] as u32));
            bot.thicknesses.extend(mode.is_plate().then(|| values.get(3).copied().unwrap_or(0.0)));
        }
        if mode == BotMode::Plate {
            bot.face_modes = self.next_words()?.concat();
        }
        let fault = bot.fault().map(|fault| format!("ends a bot in which {fault}"));
        fault.map_or(Ok(ObjectContent::Bot(Arc::new(bot))), Err)
    }
}

/// The primitive of an `S` record, from its 24 values.
fn solid(kind: &str, mut values: Vec<f64>) -> Option<PrimitiveValues> {
    use PrimitiveType::*;
    let kind = match kind.parse().ok()? {
        16 => {
            // The lengths of two vectors are the radii. BRL-CAD takes a tube that is the wider for rounding.
            let [centre, axis, ring] = [0, 3, 6].map(|start| DVec3::from_slice(&values[start..]));
            let radii = [ring.length(), axis.length().min(ring.length())];
            return Some(PrimitiveValues::new(Tor, &[centre, axis.normalize_or_zero()], &radii));
        }
        20 => {
            from_first(&mut values);
            return Some(PrimitiveValues::new(Arb8, &[], &values));
        }
        18 => Tgc,
        19 => Ell,
        24 => Half,
        26 => Rpc,
        27 => Rhc,
        28 => Epa,
        29 => Ehy,
        30 => Eto,
        31 => Grip,
        _ => return None,
    };
    Some(PrimitiveValues::new(kind, &[], &values[..kind.width()]))
}
