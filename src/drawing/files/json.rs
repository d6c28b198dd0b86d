//! Segments as JSON, in drawing units.

use std::io::{self, Write};

use glam::DVec2;
use rayon::prelude::*;
use serde_json::json;

use super::push_real;
use crate::drawing::page::{Page, PageView};
use crate::drawing::{Line, LineKind};

/// Lines are spelt out on every thread in batches of this many...
const BATCH: usize = 768;

/// ...and written after this many batches, so that the whole text is never in memory.
const ROUND: usize = 24;

/// Enough for a segment whose four numbers have all their digits.
const SEGMENT_BYTES: usize = 84;

/// A list of segments.
#[derive(Clone, Copy, PartialEq)]
enum JsonList {
    Visible,
    Hidden,
    Junctions,
    HiddenJunctions,
    Hatching,
    Marks,
    Tangent,
}

const KEYS: [(JsonList, &str); 7] = [
    (JsonList::Visible, "visible"),
    (JsonList::Hidden, "hidden"),
    (JsonList::Junctions, "junctions"),
    (JsonList::HiddenJunctions, "hidden_junctions"),
    (JsonList::Hatching, "hatching"),
    (JsonList::Marks, "marks"),
    (JsonList::Tangent, "tangent"),
];

impl JsonList {
    fn of(line: &Line) -> Self {
        match (line.kind, line.is_hidden) {
            (LineKind::Cut | LineKind::Edge | LineKind::Curve, false) => Self::Visible,
            (LineKind::Cut | LineKind::Edge | LineKind::Curve, true) => Self::Hidden,
            (LineKind::Junction, false) => Self::Junctions,
            (LineKind::Junction, true) => Self::HiddenJunctions,
            (LineKind::Hatch, _) => Self::Hatching,
            (LineKind::Mark, _) => Self::Marks,
            (LineKind::Tangent, _) => Self::Tangent,
        }
    }
}

pub fn write(page: &Page, out: &mut dyn Write) -> io::Result<()> {
    let mut is_used = [false; KEYS.len()];
    for figure in &page.figures {
        figure.lines.iter().for_each(|line| is_used[JsonList::of(line) as usize] = true);
    }
    out.write_all(b"{")?;
    for (key, name) in KEYS {
        write!(out, "\"{name}\":[")?;
        if is_used[key as usize] {
            write_list(&page.figures, key, out)?;
        }
        out.write_all(b"],\n")?;
    }
    let view = |figure: &PageView| {
        let window = figure.window();
        json!({"name": figure.name, "origin": figure.origin, "bounds": [window.min, window.max]})
    };
    let views: serde_json::Value = page.figures.iter().map(view).collect();
    writeln!(out, "\"views\":{views}}}")
}

fn write_list(figures: &[PageView], key: JsonList, out: &mut dyn Write) -> io::Result<()> {
    let mut is_first = true;
    for figure in figures {
        for round in figure.lines.chunks(ROUND * BATCH) {
            let batches = round.par_chunks(BATCH);
            let texts: Vec<_> = batches.map(|lines| segments(lines, key, figure.origin)).collect();
            for text in texts.iter().filter(|text| !text.is_empty()) {
                let unwanted_comma = usize::from(std::mem::take(&mut is_first));
                out.write_all(&text.as_bytes()[unwanted_comma..])?;
            }
        }
    }
    Ok(())
}

/// Those of some lines that go under one key, each after a comma.
fn segments(lines: &[Line], key: JsonList, origin: DVec2) -> String {
    let wanted = lines.iter().filter(|line| JsonList::of(line) == key);
    let mut text = String::with_capacity(SEGMENT_BYTES * wanted.clone().count());
    for line in wanted {
        let [from, to] = line.flat().map(|end| end + origin);
        for (before, value) in [(",\n[", from.x), (",", from.y), (",", to.x), (",", to.y)] {
            text.push_str(before);
            push_real(&mut text, value);
        }
        text.push(']');
    }
    text
}
