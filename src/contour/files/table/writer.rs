//! Writes a stack as a table.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::FORMULA_STARTS;
use super::layout::unit_cell;
use crate::contour::files::clean_name;
use crate::contour::files::losses::StackLosses;
use crate::contour::{Closure, EmptySection, Stack};
use crate::math::tolerance;
use crate::text::Diagnostic;

/// Writes a table that reads back to the same numbers. After the five columns that every table has comes `closed` if some
/// contour is open, `unit` if the stack has one, and `spacing` if the contours alone would not show it.
pub fn write(out: &mut dyn Write, stack: &Stack) -> io::Result<()> {
    let contours = || {
        let structures = stack.structures.iter();
        structures.flat_map(|structure| {
            structure.contours.iter().map(move |contour| (structure, contour))
        })
    };
    let has_lines = contours().any(|(_, contour)| contour.closure == Closure::Open);
    let unit = stack.unit.map(unit_cell);
    let spacing = even_spacing(stack).filter(|_| needs_spacing(stack)).map(|step| step.to_string());
    let optional = [
        has_lines.then_some("closed"),
        unit.as_ref().map(|_| "unit"),
        spacing.as_ref().map(|_| "spacing"),
    ];
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(
        ["x", "y", "z", "loop", "structure"].into_iter().chain(optional.into_iter().flatten()),
    )?;
    for ((structure, contour), number) in contours().zip(1u64..) {
        let closed = if contour.closure == Closure::Open { "0" } else { "1" };
        let mut labels = vec![number.to_string(), guarded_name(&structure.name)];
        labels.extend(
            has_lines.then(|| closed.into()).into_iter().chain(unit.clone()).chain(spacing.clone()),
        );
        for node in &contour.nodes {
            for value in node.to_array() {
                writer.write_field(zmij::Buffer::new().format(value + 0.0))?;
            }
            writer.write_record(&labels)?;
        }
    }
    writer.flush()
}

/// A name as a cell, which a spreadsheet will not run.
pub fn guarded_name(name: &str) -> String {
    format!("{}{}", if name.starts_with(FORMULA_STARTS) { "'" } else { "" }, clean_name(name))
}

/// What a table would lack or alter of the stack.
pub fn losses(stack: &Stack) -> Vec<Diagnostic> {
    let (mut losses, mut taken) = (StackLosses::new(stack), FxHashSet::default());
    losses.warn("a table tells structures apart by name, so it merges those named", |structure| {
        structure.node_count() > 0 && !taken.insert(clean_name(&structure.name))
    });
    losses.warn("a table cannot mark points, and holds them as contours in", |one| {
        one.has(Closure::Points)
    });
    losses.warn("a table cannot mark loose segments, and closes each alone in", |one| {
        one.has(Closure::Segment)
    });
    let is_uneven = even_spacing(stack).is_none();
    losses
        .warn("a table cannot hold uneven empty sections, so give --no-bridge to stitch", |one| {
            is_uneven && stack.has_open_gap(one)
        });
    losses
        .note("a table holds no colours, which these have", |structure| structure.colour.is_some());
    losses.note("left out, for want of contours", |structure| structure.node_count() == 0);
    losses.finish()
}

/// The distance between the stack's sections, if it is the same throughout.
fn even_spacing(stack: &Stack) -> Option<f64> {
    let mut steps = stack.sections.windows(2).map(|pair| pair[0].distance(pair[1].origin).abs());
    let spacing = stack.spacing.or(steps.clone().next())?;
    steps.all(|step| (step / spacing - 1.0).abs() < tolerance::ON_SECTION).then_some(spacing)
}

/// Whether empty sections part a structure, or all lie on one section that has a thickness.
fn needs_spacing(stack: &Stack) -> bool {
    let contours = || stack.structures.iter().flat_map(|structure| &structure.contours);
    let first = contours().next().map(|contour| stack.section_of(contour));
    let is_single = contours().all(|contour| Some(stack.section_of(contour)) == first);
    stack.structures.iter().any(|structure| {
        stack.has_open_gap(structure)
            || (is_single && structure.empty_section == EmptySection::Absent)
    })
}
