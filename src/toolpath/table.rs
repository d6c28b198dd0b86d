//! Cutter locations as a CSV table.

use std::io::{self, Write};

use super::kinematics::AxisValues;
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

/// One row for each tool-end point, with lines counted from 1. A machine with rotary axes adds each axis's value.
pub fn write(out: &mut dyn Write, path: &Toolpath, expand: bool) -> io::Result<()> {
    let joints: Vec<_> = path.mounting().iter().flat_map(|on| on.kinematics.by_letter()).collect();
    write!(out, "line,x,y,z,i,j,k,rapid")?;
    if !joints.is_empty() {
        write!(out, ",axis_x,axis_y,axis_z")?;
    }
    joints.iter().try_for_each(|joint| write!(out, ",{}", ["a", "b", "c"][joint.slot()]))?;
    writeln!(out)?;
    for location in path.locations(expand) {
        let [[x, y, z], [i, j, k]] =
            [location.point, location.axis].map(|v| v.to_array().map(|value| Decimal(value, 10)));
        write!(out, "{},{x},{y},{z},{i},{j},{k},{}", location.line + 1, u8::from(location.rapid))?;
        if let Some(AxisValues { linear, angles }) = location.values {
            let angles = joints.iter().map(|joint| angles[joint.slot()]);
            let mut values = linear.to_array().into_iter().chain(angles);
            values.try_for_each(|value| write!(out, ",{}", Decimal(value, 10)))?;
        }
        writeln!(out)?;
    }
    Ok(())
}
