//! The text form of a database. Version 5 is a list of Tcl commands, which are parsed and never run.

mod bodies;
mod print;
mod read;
mod syntax;
mod tcl;
pub(super) mod v4;

pub(super) use print::{attribute_statement, put_statement};

/// The command for an object that only a `.g` file can hold. To BRL-CAD it is a comment.
const BINARY: &str = "#binary";

/// A text that has this comment was printed from a database, whose attributes it must give back as they were. From any
/// other, a `.g` file gets today's names for them, as it does in BRL-CAD.
pub(super) const KEEPS_SPELLING: &str = "# Attributes keep the names that they have here.";

/// The names of editing units and their lengths in millimetres. The first nine have the codes 1 to 9 in version 4.
const UNITS: [(&[&str], f64); 12] = [
    (&["mm", "millimeter", "millimetre"], 1.0),
    (&["cm", "centimeter", "centimetre"], 10.0),
    (&["m", "meter", "metre"], 1000.0),
    (&["in", "inch", "inche"], 25.4),
    (&["ft", "foot", "feet"], 304.8),
    (&["um", "micrometer", "micron"], 0.001),
    (&["km", "kilometer", "kilometre"], 1_000_000.0),
    (&["yd", "yard"], 914.4),
    (&["mi", "mile"], 1_609_344.0),
    (&["nm", "nanometer"], 0.000_001),
    (&["dm", "decimeter"], 100.0),
    (&["mil"], 0.0254),
];

/// Whether a text starts as a version 5 database does.
pub(super) fn recognise(text: &str) -> bool {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let starts: Vec<Vec<&str>> = lines
        .take(3)
        .map(|line| line.strip_prefix("db ").unwrap_or(line).split_whitespace().take(4).collect())
        .collect();
    // A deck's title is free, and may start with any word.
    let is_type =
        |kind: &str| super::PrimitiveType::named(kind).is_some() || ["comb", "bot"].contains(&kind);
    let is_put = |words: &[&str]| matches!(words, ["put", name, kind, _] if name.starts_with('{') || is_type(kind));
    match &starts[..] {
        [first, ..] if is_put(first) => true,
        [first, second, ..] if ["title", "units"].contains(&first[0]) => {
            is_put(second) || ["title", "units", "attr", "color"].contains(&second[0])
        }
        _ => false,
    }
}
