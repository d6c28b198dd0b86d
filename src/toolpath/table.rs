//! Cutter locations as a CSV table.

use std::io::{self, Write};

use super::path::{Cause, Toolpath};
use crate::text::codes::NOT_WRITTEN;
use crate::text::{Decimal, Diagnostic, Span};

/// What the table would lack of the path's motion. Nobody expects feeds or tools of it, and whatever was read doubtfully
/// has been said by the reader.
pub fn losses(path: &Toolpath, expand: bool) -> Vec<Diagnostic> {
    let implied = path.moves.iter().find(|step| !expand && step.cause != Cause::Programmed);
    let note = |line: u32| {
        let note = NOT_WRITTEN.note("a hole is listed by its top alone, and a retract not at all");
        note.at(Span::line(line as usize)).with_help("--expand lists the moves that they make")
    };
    implied.map(|step| note(step.line)).into_iter().collect()
}

/// One row for each tool-end point, with lines counted from 1.
pub fn write(out: &mut dyn Write, path: &Toolpath, expand: bool) -> io::Result<()> {
    writeln!(out, "line,x,y,z,i,j,k,rapid")?;
    for location in path.locations(expand) {
        let [[x, y, z], [i, j, k]] =
            [location.point, location.axis].map(|v| v.to_array().map(|value| Decimal(value, 10)));
        writeln!(
            out,
            "{},{x},{y},{z},{i},{j},{k},{}",
            location.line + 1,
            u8::from(location.rapid)
        )?;
    }
    Ok(())
}
