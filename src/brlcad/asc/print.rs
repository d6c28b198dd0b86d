//! A database as a version 5 text. Every number has the fewest digits that read back as the same value.

use std::fmt::{Display, Write};

use super::tcl::{bare, braced};
use super::{BINARY, KEEPS_SPELLING, UNITS};
use crate::brlcad::attributes::standard_name;
use crate::brlcad::primitive::SketchCurve;
use crate::brlcad::tree::TreeToken;
use crate::brlcad::{
    Attributes, BooleanTree, Bot, Database, DatabaseObject, GLOBAL, ObjectContent, PlaneSketch,
    PrimitiveType, PrimitiveValues,
};

/// Lists are broken into lines of this many items, so that an editor can show them.
const ITEMS_IN_LINE: usize = 8;
const BYTES_IN_LINE: usize = 40;

impl Database {
    pub fn print(&self) -> String {
        let mut text = self.heading();
        let is_old = |(name, _): (&str, &str)| standard_name(name) != name;
        if self.objects.iter().any(|object| object.attributes.iter().any(is_old)) {
            _ = writeln!(text, "{KEEPS_SPELLING}");
        }
        for object in &self.objects {
            _ = writeln!(text, "{}", put_statement(object));
            if let Some(statement) = attribute_statement(&object.name, &object.attributes) {
                _ = writeln!(text, "{statement}");
            }
        }
        text
    }

    /// The title, the unit and the colour table, and then whatever else of `_GLOBAL` those do not give.
    fn heading(&self) -> String {
        let unit = UNITS.iter().find(|unit| Some(unit.1) == self.global.editing_unit());
        let unit = unit.map_or("mm", |unit| unit.0[0]);
        let mut text = format!("title {}\nunits {unit}\n", braced(self.title()));
        for ([low, high], [r, g, b]) in self.global.colour_table() {
            _ = writeln!(text, "color {low} {high} {r} {g} {b}");
        }
        let (given, mut rest) = (Self::read(&text).0.global, Attributes::default());
        for (name, value) in
            self.global.iter().filter(|&(name, value)| given.get(name) != Some(value))
        {
            rest.set(name, value);
        }
        text + &attribute_statement(GLOBAL, &rest)
            .map(|statement| statement + "\n")
            .unwrap_or_default()
    }
}

/// `None` if there are no attributes.
pub fn attribute_statement(name: &str, attributes: &Attributes) -> Option<String> {
    let pairs = attributes.iter().map(|(key, value)| format!(" {} {}", braced(key), braced(value)));
    (!attributes.is_empty())
        .then(|| format!("attr set {}{}", braced(name), pairs.collect::<String>()))
}

pub fn put_statement(object: &DatabaseObject) -> String {
    let head = format!("{} {}", braced(&object.name), object.kind());
    let words = match &object.content {
        ObjectContent::Primitive(values) => primitive(values),
        ObjectContent::Bot(triangles) => bot(triangles),
        ObjectContent::Sketch(curves) => sketch(curves),
        ObjectContent::Combination(members) => {
            format!(
                " region {} tree {}",
                if object.is_region() { "yes" } else { "no" },
                tree(members)
            )
        }
        ObjectContent::Array(element, bytes) => {
            format!(" T {element} D {{{}}}", hexadecimal(bytes, "\n"))
        }
        ObjectContent::UnreadText { words, .. } => words.to_string(),
        ObjectContent::UnreadRecord { record, .. } => {
            return format!("{BINARY} {head}{}", hexadecimal(record, " \\\n"));
        }
    };
    format!("put {head}{words}")
}

fn hexadecimal(bytes: &[u8], before_line: &str) -> String {
    let mut text = String::new();
    for line in bytes.chunks(BYTES_IN_LINE) {
        text += before_line;
        line.iter().for_each(|byte| _ = write!(text, "{byte:02x}"));
    }
    text
}

fn numbers(values: &[f64]) -> String {
    let (mut text, mut buffer) = (String::new(), zmij::Buffer::new());
    for &value in values {
        let digits = buffer.format(value);
        text.extend([
            if text.is_empty() { "" } else { " " },
            digits.strip_suffix(".0").unwrap_or(digits),
        ]);
    }
    text
}

/// One number bare, and several in braces.
fn value(values: &[f64]) -> String {
    if values.len() == 1 { numbers(values) } else { format!("{{{}}}", numbers(values)) }
}

fn whole_numbers(values: &[impl ToString]) -> String {
    format!("{{{}}}", values.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "))
}

fn list(items: impl Iterator<Item = impl Display>) -> String {
    let mut text = String::from("{");
    for (index, item) in items.enumerate() {
        let gap = if index > 0 && index % ITEMS_IN_LINE == 0 { "\n  " } else { " " };
        _ = write!(text, "{gap}{item}");
    }
    text + " }"
}

fn primitive(primitive: &PrimitiveValues) -> String {
    let (mut text, values) = (String::new(), &primitive.values);
    match primitive.kind {
        PrimitiveType::Arbn => {
            _ = write!(text, " N {}", values.len() / 4);
            for (index, plane) in values.chunks(4).enumerate() {
                _ = write!(text, " P{index} {}", value(plane));
            }
        }
        PrimitiveType::Ars => {
            let curves = values.chunks(3 * primitive.curve_points.max(1));
            _ = write!(text, " NC {} PPC {}", curves.len(), primitive.curve_points);
            for (index, curve) in curves.enumerate() {
                _ = write!(text, " C{index} {}", list(curve.chunks(3).map(value)));
            }
        }
        // BRL-CAD checks each diameter against the other as it is set, so the outer must come first.
        PrimitiveType::Pipe => {
            for (index, &[x, y, z, inner, outer, bend]) in values.as_chunks().0.iter().enumerate() {
                for (key, values) in
                    [("V", &[x, y, z][..]), ("O", &[outer]), ("I", &[inner]), ("R", &[bend])]
                {
                    _ = write!(text, " {key}{index} {}", value(values));
                }
            }
        }
        _ => {
            for ((key, _, role), start, time) in primitive.fields() {
                let number = time.map(|time| (time + 1).to_string()).unwrap_or_default();
                _ = write!(text, " {key}{number} {}", value(&values[start..start + role.width()]));
            }
        }
    }
    if primitive.kind == PrimitiveType::Extrude {
        _ = write!(text, " S {}", bare(&primitive.sketch));
    }
    text
}

fn bot(bot: &Bot) -> String {
    let points = |points: &[glam::DVec3]| list(points.iter().map(|point| value(&point.to_array())));
    let flags =
        (0..).zip(Bot::FLAGS).filter(|(bit, _)| bot.flags >> bit & 1 == 1).map(|flag| flag.1);
    let mut text = format!(
        " mode {} orient {} flags {{{}}} V {} F {}",
        bot.mode.name(),
        Bot::ORIENTATIONS[usize::from(bot.orientation) - 1],
        flags.collect::<Vec<_>>().join(" "),
        points(&bot.vertices),
        list(bot.faces.iter().map(|face| whole_numbers(face))),
    );
    if bot.mode.is_plate() {
        _ = write!(
            text,
            " T {} fm {}",
            list(bot.thicknesses.chunks(1).map(value)),
            bare(&bot.face_modes)
        );
    }
    if !bot.normals.is_empty() {
        let corners = list(bot.face_normals.iter().map(|face| whole_numbers(face)));
        _ = write!(text, " N {} FN {corners}", points(&bot.normals));
    }
    text
}

fn sketch(sketch: &PlaneSketch) -> String {
    let curve = |curve: &SketchCurve| match *curve {
        SketchCurve::Line([start, end]) => format!("{{line S {start} E {end}}}"),
        SketchCurve::Arc { ends: [start, end], radius, centre_is_left, is_clockwise } => {
            let [left, clockwise] = [centre_is_left, is_clockwise].map(u8::from);
            format!("{{carc S {start} E {end} R {} L {left} O {clockwise}}}", value(&[radius]))
        }
        SketchCurve::Bezier(ref points) => {
            format!("{{bezier D {} P {}}}", points.len() - 1, whole_numbers(points))
        }
    };
    let [v, a, b] = sketch.frame.map(|vector| value(&vector.to_array()));
    let points = list(sketch.points.iter().map(|point| value(&point.to_array())));
    format!(" V {v} A {a} B {b} VL {points} SL {}", list(sketch.curves.iter().map(curve)))
}

fn tree(tree: &BooleanTree) -> String {
    // Each operator opens before the first leaf of its subtree, the outermost first.
    let mut openings = vec![Vec::new(); tree.tokens().len()];
    for (token, start) in tree.tokens().iter().zip(tree.starts()) {
        match token {
            TreeToken::Leaf(_) => {}
            TreeToken::Operator(operator) => openings[start].push(operator.symbol()),
            TreeToken::Not => openings[start].push("!"),
        }
    }
    let (mut text, mut leaves) = (String::new(), 0);
    for (token, openings) in tree.tokens().iter().zip(openings) {
        if let TreeToken::Leaf(leaf) = token {
            if leaves > 0 {
                text += if leaves % ITEMS_IN_LINE == 0 { "\n  " } else { " " };
            }
            leaves += 1;
            openings.iter().rev().for_each(|symbol| _ = write!(text, "{{{symbol} "));
            _ = write!(text, "{{l {}", bare(&leaf.name));
            if let Some(matrix) = &leaf.matrix {
                _ = write!(
                    text,
                    " {{{}}}",
                    matrix.chunks(4).map(numbers).collect::<Vec<_>>().join("  ")
                );
            }
        }
        text.push('}');
    }
    if text.is_empty() { "{}".into() } else { text }
}
