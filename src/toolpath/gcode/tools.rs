//! The shapes of a program's tools. G-code has no word for them, so they are gathered from its comments.

use std::collections::BTreeMap;

use crate::math::Unit;
use crate::text::parse_finite;
use crate::toolpath::builder::Builder;
use crate::toolpath::codes::CUTTER_ASSUMED;
use crate::toolpath::cutter::Cutter;

/// The steepest half angles that tapered mills and chamfer mills are commonly made with.
const LARGEST_TAPER_DEGREES: f64 = 15.0;
const LARGEST_CHAMFER_DEGREES: f64 = 60.0;

/// The words that start the name of a kind of tool, other than a ball.
const KINDS: [&str; 4] = ["END", "ENDMILL", "FLAT", "DRILL"];

const UNITS: [(&str, Unit); 5] = [
    ("MM", Unit::Millimetre),
    ("\"", Unit::Inch),
    ("IN", Unit::Inch),
    ("INCH", Unit::Inch),
    ("INCHES", Unit::Inch),
];

#[derive(Clone, Copy)]
struct Description {
    cutter: Cutter,
    /// `None` for the program's own.
    unit: Option<Unit>,
    /// It was picked out of free words, and so never replaces one that was stated.
    is_guess: bool,
}

/// What the comments have said so far.
#[derive(Default)]
pub struct ToolTable {
    numbered: BTreeMap<u32, Description>,
    /// A description that named no tool. It goes to whichever moves next.
    loose: Option<Description>,
    loaded: Option<u32>,
    /// The last T word, which is all that a machine without a changer is given.
    selected: Option<u32>,
    /// There is news since the last move.
    changed: bool,
}

impl ToolTable {
    pub fn read_comment(&mut self, line: usize, comment: &str, builder: &mut Builder) {
        let comment = comment.to_ascii_uppercase();
        let separators = [' ', '_', ':', '\t', '|', '{', '}', '(', ')', '[', ']'];
        let words: Vec<_> = comment.split(separators).filter(|word| !word.is_empty()).collect();
        let tool = tool_number(&words);
        let stated =
            stated(&words).map(|cutter| Description { cutter, unit: None, is_guess: false });
        let Some(description) = stated.or_else(|| self.guess(&words, tool)) else { return };
        let Description { cutter, unit, is_guess } = description;
        let is_taper = |word: &&str| word.starts_with("TAPER=");
        if is_guess || (words.iter().any(is_taper) && !taper_angles(1.0, &words).1) {
            let unit = unit.map(|unit| format!(" ({})", unit.symbol())).unwrap_or_default();
            let note = CUTTER_ASSUMED
                .note(format!("the cutter is taken from this comment: {cutter}{unit}"))
                .with_help("to say otherwise, write a comment such as (T1 D=6 CR=3)");
            builder.report(line, note);
        }
        match tool {
            Some(tool) => _ = self.numbered.insert(tool, description),
            None => self.loose = Some(description),
        }
        self.changed = true;
    }

    /// What a comment seems to say of a tool about which nothing better is known.
    fn guess(&self, words: &[&str], tool: Option<u32>) -> Option<Description> {
        let about = tool.or(self.loaded.filter(|_| self.changed));
        if self.loose.is_some() || about.is_some_and(|tool| self.numbered.contains_key(&tool)) {
            return None;
        }
        let labelled = labelled_size(words);
        let (diameter, unit) = labelled.or_else(|| size_beside_kind(words))?;
        // FreeCAD repeats the diameter with each operation, without the shape.
        let in_use = self.numbered.get(&self.in_use()).filter(|_| tool.is_none());
        if labelled.is_some() && in_use.is_some_and(|known| known.cutter.diameter == diameter) {
            return None;
        }
        let is_ball = words.iter().any(|word| word.starts_with("BALL"));
        let cutter = plain(diameter, if is_ball { 0.5 * diameter } else { 0.0 }, [0.0; 2])?;
        Some(Description { cutter, unit, is_guess: true })
    }

    pub fn set_diameter(&mut self, tool: u32, diameter: f64, unit: Option<Unit>) {
        // A comment that gave the same diameter may also have given the shape.
        let is_news =
            self.numbered.get(&tool).is_none_or(|known| known.cutter.diameter != diameter);
        if let Some(cutter) = plain(diameter, 0.0, [0.0; 2]).filter(|_| is_news) {
            self.numbered.insert(tool, Description { cutter, unit, is_guess: false });
            self.changed = true;
        }
    }

    pub fn select(&mut self, tool: u32) {
        self.selected = Some(tool);
        self.changed |= self.loaded.is_none();
    }

    pub fn load(&mut self, tool: u32) {
        (self.loaded, self.changed) = (Some(tool), true);
    }

    pub fn loaded(&self) -> Option<u32> {
        self.loaded
    }

    /// Some programs list their one tool and never call for it.
    fn in_use(&self) -> u32 {
        self.loaded.or(self.selected).or(self.numbered.keys().next().copied()).unwrap_or(0)
    }

    /// Tells the builder of the cutter that is about to move, if that is news.
    pub fn describe(&mut self, builder: &mut Builder, unit: Unit) {
        if !std::mem::take(&mut self.changed) {
            return;
        }
        let tool = self.in_use();
        if let Some(loose) = self.loose.take()
            && (!loose.is_guess || self.numbered.get(&tool).is_none_or(|known| known.is_guess))
        {
            self.numbered.insert(tool, loose);
        }
        let scaled =
            |known: &Description| known.cutter.scaled(known.unit.unwrap_or(unit).factor_to(unit));
        builder.describe_tool(self.numbered.get(&tool).map(scaled));
    }
}

fn plain(diameter: f64, corner_radius: f64, angles: [f64; 2]) -> Option<Cutter> {
    let height = Cutter::HEIGHT_IN_DIAMETERS * diameter;
    Cutter::tangent(diameter, corner_radius, angles, height).ok().filter(|_| diameter > 0.0)
}

/// `T2`, Mastercam's `TOOL - 2`, or the `2 =` that starts a line of Vectric's list.
fn tool_number(words: &[&str]) -> Option<u32> {
    let spelt_out = |words: &[&str]| match words {
        ["TOOL", "-", number] => number.parse().ok(),
        _ => None,
    };
    let short = words.iter().find_map(|word| word.strip_prefix('T')?.parse().ok());
    let listed = || if let [number, "=", ..] = words { number.parse().ok() } else { None };
    short.or_else(|| words.windows(3).find_map(spelt_out)).or_else(listed)
}

/// `CUTTER/6,3` as we write it, `TOOL/MILL,6,3,20,0` as Carbide Create does, or `D=6 CR=3` as Fusion does.
fn stated(words: &[&str]) -> Option<Cutter> {
    let after = |prefix: &str| words.iter().find_map(|word| word.strip_prefix(prefix));
    let list = |text: &str| text.split(',').map(parse_finite).collect::<Option<Vec<_>>>();
    if let Some(values) = after("CUTTER/") {
        return Cutter::from_values(&list(values)?).ok();
    }
    if after("TOOL/MILL,").is_some() {
        let [diameter, radius, height, taper] = list(words.concat().split_once(',')?.1)?[..] else {
            return None;
        };
        // Two places round a ball's radius up as often as down.
        let height = if height > 0.0 { height } else { Cutter::HEIGHT_IN_DIAMETERS * diameter };
        return Cutter::tangent(diameter, radius.min(0.5 * diameter), [0.0, taper], height).ok();
    }
    let value = |prefix: &str| parse_finite(after(prefix)?.trim_end_matches("DEG"));
    let (diameter, radius) = (value("D=")?, value("CR=")?);
    let angles = value("TAPER=").map_or([0.0; 2], |taper| taper_angles(taper, words).0);
    plain(diameter, radius.min(0.5 * diameter), angles)
}

/// The end and side angles for Fusion's TAPER, and whether the kind of tool was named. It is the whole angle of a point,
/// half that of a chamfer mill, or the lean of a side. In another language than English, its size has to tell which.
fn taper_angles(taper: f64, words: &[&str]) -> ([f64; 2], bool) {
    let (point, chamfer, side) = ([90.0 - 0.5 * taper, 0.0], [90.0 - taper, 0.0], [0.0, taper]);
    let kinds = [("DRILL", point), ("COUNTERSINK", point), ("CHAMFER", chamfer), ("TAPERED", side)];
    match kinds.into_iter().find(|(kind, _)| words.contains(kind)) {
        Some((_, angles)) => (angles, true),
        None if taper > LARGEST_CHAMFER_DEGREES => (point, false),
        None if taper > LARGEST_TAPER_DEGREES => (chamfer, false),
        None => (side, false),
    }
}

/// Mastercam's `TOOL DIA. - .5` and FreeCAD's `LoadedTool Path. Diameter: 5`.
fn labelled_size(words: &[&str]) -> Option<(f64, Option<Unit>)> {
    let tool = words.iter().position(|&word| word == "TOOL")?;
    (tool..words.len()).find_map(|index| match &words[index..] {
        ["DIA" | "DIA." | "DIAMETER", "-" | "=", rest @ ..]
        | ["DIA" | "DIA." | "DIAMETER", rest @ ..] => size(rest),
        _ => None,
    })
}

/// `6mm ball nose`, Mastercam's `1/4 FLAT ENDMILL`, or Vectric's `End Mill {6 mm}`.
fn size_beside_kind(words: &[&str]) -> Option<(f64, Option<Unit>)> {
    // Any number may stand beside such words, so it is a size only with a unit.
    let size = |words: &[&str]| size(words).filter(|(_, unit)| unit.is_some());
    (0..words.len()).find_map(|index| {
        let word = words[index].trim_end_matches([',', '.']);
        let before = (1..=index.min(2)).rev().find_map(|count| {
            let is_unit = UNITS.iter().any(|(name, _)| *name == words[index - 1]);
            size(&words[index - count..index]).filter(|_| count == 1 || is_unit)
        });
        let is_kind = word.starts_with("BALL") || KINDS.contains(&word);
        let after = match &words[index..] {
            ["END", "MILL", rest @ ..] | ["BALL", "NOSE", rest @ ..] => size(rest),
            _ => None,
        };
        before.filter(|_| is_kind).or(after)
    })
}

/// The length that some words start with: `6`, `6MM`, `6 MM`, or a fraction, which is of an inch.
fn size(words: &[&str]) -> Option<(f64, Option<Unit>)> {
    let first = *words.first()?;
    let joined =
        UNITS.iter().find_map(|&(name, unit)| Some((first.strip_suffix(name)?, Some(unit))));
    let apart = UNITS.iter().find(|(name, _)| words.get(1) == Some(name)).map(|&(_, unit)| unit);
    let (number, unit) = joined.unwrap_or((first, apart));
    match number.split_once('/') {
        Some((top, bottom)) => {
            Some((parse_finite(top)? / parse_finite(bottom)?, unit.or(Some(Unit::Inch))))
        }
        None => Some((parse_finite(number)?, unit)),
    }
}
