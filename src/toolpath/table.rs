//! Cutter locations as a CSV table.

use std::io::{self, Write};

use super::path::Toolpath;
use crate::text::Decimal;

/// What the table would lack of the path.
pub fn losses(_path: &Toolpath, _expand: bool) -> Vec<crate::text::Diagnostic> {
    Vec::new()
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
