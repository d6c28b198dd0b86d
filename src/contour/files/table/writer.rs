//! Writes a stack as a table.

use std::io::{self, Write};

use super::FORMULA_STARTS;
use crate::contour::files::clean_name;
use crate::contour::{Closure, Stack};

/// Writes a table that reads back to the same numbers. It has a `closed` column only if some contour is open.
pub fn write(out: &mut dyn Write, stack: &Stack) -> io::Result<()> {
    let contours = || {
        stack
            .structures
            .iter()
            .flat_map(|own| own.contours.iter().map(move |contour| (own, contour)))
    };
    let width = if contours().any(|(_, contour)| contour.closure == Closure::Open) { 6 } else { 5 };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(&["x", "y", "z", "loop", "structure", "closed"][..width])?;
    for ((structure, contour), number) in contours().zip(1u64..) {
        let guard = if structure.name.starts_with(FORMULA_STARTS) { "'" } else { "" };
        let closed = if contour.closure == Closure::Open { "0" } else { "1" };
        let labels =
            [&number.to_string(), &format!("{guard}{}", clean_name(&structure.name)), closed];
        for node in &contour.nodes {
            for value in node.to_array() {
                writer.write_field(zmij::Buffer::new().format(value + 0.0))?;
            }
            writer.write_record(&labels[..width - 3])?;
        }
    }
    writer.flush()
}

/// What a table would lack or alter of the stack.
pub fn losses(_stack: &Stack) -> Vec<crate::text::Diagnostic> {
    Vec::new()
}
