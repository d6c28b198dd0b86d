//! Writes a stack as DXF of release 12, which every program reads: a layer for each structure, and 3D polylines.

use std::fmt::Display;
use std::io::{self, Write};

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::UNITS;
use crate::contour::files::losses::StackLosses;
use crate::contour::{Closure, Stack, codes};
use crate::math::Unit;
use crate::text::Diagnostic;

/// The first seven of AutoCAD's numbered colours.
const COLOURS: [[u8; 3]; 7] = [
    [255, 0, 0],
    [255, 255, 0],
    [0, 255, 0],
    [0, 255, 255],
    [0, 0, 255],
    [255, 0, 255],
    [255, 255, 255],
];

/// The flags of a polyline in space, and of its vertices.
const IN_SPACE: u32 = 8;
const VERTEX_IN_SPACE: u32 = 32;

struct GroupWriter<'a>(&'a mut dyn Write);

impl GroupWriter<'_> {
    fn groups(&mut self, groups: &[(u32, &dyn Display)]) -> io::Result<()> {
        groups.iter().try_for_each(|(code, value)| write!(self.0, "{code:3}\r\n{value}\r\n"))
    }

    fn point(&mut self, kind: &str, layer: &str, point: DVec3) -> io::Result<()> {
        let DVec3 { x, y, z } = point + 0.0;
        self.groups(&[(0, &kind), (8, &layer), (10, &x), (20, &y), (30, &z)])
    }
}

pub fn write(out: &mut dyn Write, stack: &Stack) -> io::Result<()> {
    let (mut out, (unit, factor)) = (GroupWriter(out), written_unit(stack));
    let layers: Vec<_> = layer_names(stack).iter().map(|name| escaped(name)).collect();
    out.groups(&[(0, &"SECTION"), (2, &"HEADER"), (9, &"$ACADVER"), (1, &"AC1009")])?;
    let code = UNITS.iter().find(|row| Some(row.1) == unit).map_or("0", |row| row.0);
    out.groups(&[(9, &"$INSUNITS"), (70, &code), (0, &"ENDSEC"), (0, &"SECTION"), (2, &"TABLES")])?;
    out.groups(&[
        (0, &"TABLE"),
        (2, &"LTYPE"),
        (70, &1),
        (0, &"LTYPE"),
        (2, &"CONTINUOUS"),
        (70, &0),
    ])?;
    out.groups(&[(3, &"Solid line"), (72, &65), (73, &0), (40, &0), (0, &"ENDTAB")])?;
    out.groups(&[(0, &"TABLE"), (2, &"LAYER"), (70, &layers.len())])?;
    for (structure, layer) in stack.structures.iter().zip(&layers) {
        let colour = structure.colour.map_or(COLOURS.len(), colour_number);
        out.groups(&[(0, &"LAYER"), (2, layer), (70, &0), (62, &colour), (6, &"CONTINUOUS")])?;
    }
    out.groups(&[(0, &"ENDTAB"), (0, &"ENDSEC"), (0, &"SECTION"), (2, &"ENTITIES")])?;
    for (structure, layer) in stack.structures.iter().zip(&layers) {
        for contour in structure.contours.iter().filter(|contour| !contour.nodes.is_empty()) {
            let mut nodes = contour.distinct_nodes().iter().map(|&node| node * factor);
            if contour.closure == Closure::Points {
                nodes.try_for_each(|node| out.point("POINT", layer, node))?;
                continue;
            }
            out.point("POLYLINE", layer, DVec3::ZERO)?;
            out.groups(&[(66, &1), (70, &(IN_SPACE + u32::from(contour.is_loop())))])?;
            for node in nodes {
                out.point("VERTEX", layer, node)?;
                out.groups(&[(70, &VERTEX_IN_SPACE)])?;
            }
            out.groups(&[(0, &"SEQEND"), (8, layer)])?;
        }
    }
    out.groups(&[(0, &"ENDSEC"), (0, &"EOF")])
}

/// The unit of the drawing, and the factor to it. DXF has no pixels.
fn written_unit(stack: &Stack) -> (Option<Unit>, f64) {
    match stack.unit {
        Some(pixel @ Unit::Pixel { .. }) => {
            (Some(Unit::Nanometre), pixel.factor_to(Unit::Nanometre))
        }
        unit => (unit, 1.0),
    }
}

/// A name for each structure that a layer may have, and that no other has in any case.
fn layer_names(stack: &Stack) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let name = |(name, number): (&str, usize)| {
        let mut name =
            name.trim().replace(|c: char| c.is_control() || "<>/\\\":;?*|=,`".contains(c), "_");
        while name.is_empty() || !taken.insert(name.to_uppercase()) {
            name = format!("{name}_{number}");
        }
        name
    };
    stack.structures.iter().map(|structure| structure.name.as_str()).zip(1..).map(name).collect()
}

/// Letters outside ASCII are written by their numbers, so that no code page is needed.
fn escaped(name: &str) -> String {
    let letter = |unit: u16| match u8::try_from(unit).ok().filter(u8::is_ascii) {
        Some(byte) => char::from(byte).to_string(),
        None => format!("\\U+{unit:04X}"),
    };
    name.encode_utf16().map(letter).collect()
}

fn colour_number(colour: [u8; 3]) -> usize {
    let brightest = u32::from(colour.into_iter().max().unwrap_or(0)).max(1);
    let unlikeness = |place: &usize| -> u32 {
        let levels = COLOURS[*place].into_iter().zip(colour);
        levels
            .map(|(known, own)| u32::from(known).abs_diff(255 * u32::from(own) / brightest).pow(2))
            .sum()
    };
    1 + (0..COLOURS.len()).min_by_key(unlikeness).unwrap_or(0)
}

/// What a drawing would lack or alter of the stack.
pub fn losses(stack: &Stack) -> Vec<Diagnostic> {
    let (mut losses, mut layers) = (StackLosses::new(stack), layer_names(stack).into_iter());
    losses.warn("a layer cannot have the name of", |structure| {
        layers.next().as_ref() != Some(&structure.name)
    });
    losses.warn("DXF cannot mark loose segments, and holds them as open lines in", |one| {
        one.has(Closure::Segment)
    });
    losses.warn("DXF holds no empty sections, so give --no-bridge or --spacing to stitch", |one| {
        stack.has_open_gap(one)
    });
    losses.note("layers have the nearest of seven colours, in", |structure| {
        structure.colour.is_some_and(|colour| !COLOURS.contains(&colour))
    });
    let converted = (written_unit(stack).0 != stack.unit)
        .then(|| codes::COORDINATES_CONVERTED.note("pixels became nanometres"));
    losses.finish().into_iter().chain(converted).collect()
}
