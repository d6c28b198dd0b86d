//! Surpac string files.
//!
//! After a header and an axis record, each row is a string's number, y, x, z and any descriptions. String 0 ends a
//! segment, and a segment is closed if it returns to its first point.

use glam::DVec3;

use super::regroup::regroup;
use super::{ContourReading, StructuresByName, count_nodes, opening, real};
use crate::contour::{Closure, Contour, Stack, StructureKind, codes};
use crate::text::{Diagnostic, Span};

pub fn recognise(text: &str) -> bool {
    let numbers =
        |line: &str| line.split(',').take_while(|cell| cell.trim().parse::<f64>().is_ok()).count();
    let starts = |line: &str| line.split(',').next()?.trim().parse::<u32>().ok();
    let mut lines = opening(text).lines();
    let (Some(header), Some(axis), Some(first)) = (lines.next(), lines.next(), lines.next()) else {
        return false;
    };
    header.contains(',')
        && numbers(header) < 3
        && (starts(axis), numbers(axis)) == (Some(0), 7)
        && starts(first).is_some()
        && numbers(first) >= 4
        // A table of seven columns, under a header that names them, starts in the same way.
        && (header.split(',').count() < 7 || lines.any(|line| starts(line) == Some(0) && numbers(line) == 4))
}

pub fn read(text: &str) -> ContourReading {
    let (mut strings, mut findings) = (StructuresByName::default(), Vec::new());
    let (mut number, mut nodes, mut has_end) = (0, Vec::new(), false);
    for (line, row) in text.lines().enumerate().skip(2) {
        if row.trim_matches(|c: char| c.is_whitespace() || c.is_control()).is_empty() {
            continue;
        }
        let (string, node) = record(line, row)?;
        if string != number {
            add_segment(&mut strings, number, std::mem::take(&mut nodes))?;
        }
        number = string;
        nodes.extend((string != 0).then_some(node));
        count_nodes(&mut 0, nodes.len())?;
        has_end = string == 0;
    }
    add_segment(&mut strings, number, nodes)?;
    let structures: Vec<_> = strings.of_subject(StructureKind::Either).collect();
    if structures.is_empty() {
        return Err(codes::NO_CONTOURS.error("the file has no strings"));
    }
    findings.extend((!has_end).then(|| {
        let warning =
            codes::DAMAGED.warning("the last segment has no end, so the file may be cut off");
        warning.with_help("copy or export it again")
    }));
    Ok((Stack::new(regroup(structures, "strings", &mut findings), None), findings))
}

fn record(line: usize, row: &str) -> Result<(u32, DVec3), Diagnostic> {
    let misshapen = || {
        let error = codes::SYNTAX.error("this row is not a string's number, y, x and z");
        error.at(Span::line(line)).with_help("correct it, or save the file from Surpac as text")
    };
    let mut cells = row.split(',').map(str::trim);
    let string = cells.next().and_then(|cell| cell.parse().ok()).ok_or_else(misshapen)?;
    if string == 0 {
        return Ok((0, DVec3::ZERO));
    }
    let mut next = || real(line, cells.next().ok_or_else(misshapen)?);
    let (y, x, z) = (next()?, next()?, next()?);
    Ok((string, DVec3::new(x, y, z)))
}

fn add_segment(
    strings: &mut StructuresByName,
    number: u32,
    mut nodes: Vec<DVec3>,
) -> Result<(), Diagnostic> {
    let closure = match nodes[..] {
        [] => return Ok(()),
        [_] => Closure::Points,
        [first, _, _, .., last] if first == last => Closure::Closed,
        _ => Closure::Open,
    };
    nodes.pop_if(|_| closure == Closure::Closed);
    strings.add(&format!("string {number}"), Contour::new(closure, nodes)).map(drop)
}
