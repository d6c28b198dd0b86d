//! Writes a stack as a table.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::FORMULA_STARTS;
use super::layout::unit_cell;
use crate::contour::files::clean_name;
use crate::contour::{Closure, Stack, StitchSettings, Structure, codes};
use crate::text::{Diagnostic, quoted_list};

/// Writes a table that reads back to the same numbers. After the five columns that every table has comes `closed` if some
/// contour is open, and then `unit` if the stack has one.
pub fn write(out: &mut dyn Write, stack: &Stack) -> io::Result<()> {
    let contours = || {
        let structures = stack.structures.iter();
        structures.flat_map(|structure| {
            structure.contours.iter().map(move |contour| (structure, contour))
        })
    };
    let has_lines = contours().any(|(_, contour)| contour.closure == Closure::Open);
    let unit = stack.unit.map(unit_cell);
    let optional = [has_lines.then_some("closed"), unit.as_ref().map(|_| "unit")];
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(
        ["x", "y", "z", "loop", "structure"].into_iter().chain(optional.into_iter().flatten()),
    )?;
    for ((structure, contour), number) in contours().zip(1u64..) {
        let guard = if structure.name.starts_with(FORMULA_STARTS) { "'" } else { "" };
        let closed = if contour.closure == Closure::Open { "0" } else { "1" };
        let mut labels =
            vec![number.to_string(), format!("{guard}{}", clean_name(&structure.name))];
        labels.extend(has_lines.then(|| closed.into()).into_iter().chain(unit.clone()));
        for node in &contour.nodes {
            for value in node.to_array() {
                writer.write_field(zmij::Buffer::new().format(value + 0.0))?;
            }
            writer.write_record(&labels)?;
        }
    }
    writer.flush()
}

/// What a table would lack or alter of the stack.
pub fn losses(stack: &Stack) -> Vec<Diagnostic> {
    let names = |test: &mut dyn FnMut(&Structure) -> bool| {
        let chosen = stack.structures.iter().filter(|structure| test(structure));
        let names: Vec<_> = chosen.map(|structure| &structure.name).collect();
        (!names.is_empty()).then(|| quoted_list(&names))
    };
    let having = |closure| {
        names(&mut |structure| structure.contours.iter().any(|contour| contour.closure == closure))
    };
    let warning =
        |what: &str, names: String| codes::NOT_WRITTEN.warning(format!("{what}: {names}"));
    let mut taken = FxHashSet::default();
    let found = [
        names(&mut |structure| {
            structure.node_count() > 0 && !taken.insert(clean_name(&structure.name))
        })
        .map(|names| {
            warning("a table tells structures apart by name, so it merges those named", names)
        }),
        having(Closure::Points).map(|names| {
            warning("a table cannot mark points, and holds them as contours in", names)
        }),
        having(Closure::Segment).map(|names| {
            warning("a table cannot mark loose segments, and closes each alone in", names)
        }),
        names(&mut |structure| structure.node_count() == 0).map(|names| {
            codes::NOT_WRITTEN.note(format!("left out, for want of contours: {names}"))
        }),
        names(&mut |structure| structure.colour.is_some())
            .map(|_| codes::NOT_WRITTEN.note("a table holds no colours")),
        names(&mut |structure| skips_levels(structure, stack.spacing)).map(|names| {
            let note = codes::NOT_WRITTEN
                .note(format!("a table holds no spacing or empty levels, which matter to {names}"));
            note.with_help("to keep gaps open when it is stitched, give --max-gap")
        }),
    ];
    stack
        .structures
        .iter()
        .filter_map(|structure| structure.damage())
        .chain(found.into_iter().flatten())
        .collect()
}

/// Whether the stack's spacing cannot be told from a structure's own levels.
fn skips_levels(structure: &Structure, spacing: Option<f64>) -> bool {
    let mut heights: Vec<_> =
        structure.contours.iter().filter_map(|contour| Some(contour.nodes.first()?.z)).collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    spacing.is_some_and(|spacing| {
        heights.len() == 1
            || heights
                .windows(2)
                .any(|pair| pair[1] - pair[0] > StitchSettings::NO_MISSING_LEVEL * spacing)
    })
}
