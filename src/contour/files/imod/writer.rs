//! Writes a stack as an IMOD model: an object for each structure, with z in sections.

use std::io::{self, Write};

use glam::DVec3;

use super::{
    COLOUR, CONTOUR_COUNT, HEADER_BYTES, MESH_SKIPS, NAME_BYTES, OBJECT_BYTES, OPEN, PIXEL_SIZE,
    PIXEL_UNIT, SCALE, SCATTERED_POINTS,
};
use crate::contour::files::losses::StackLosses;
use crate::contour::plan::median;
use crate::contour::{
    Closure, Contour, EmptySection, SectionPlane, Stack, StitchSettings, Structure, codes,
};
use crate::math::{Aabb, Unit, tolerance};
use crate::text::{Decimal, Diagnostic};

/// Where more things are in the header, and in an object.
const IMAGE_SIZE: usize = 136;
const DRAW_MODE: usize = 156;
const CURRENT_OBJECT: usize = 196;
const OBJECT_DRAW_MODE: usize = 140;
const SYMBOL: usize = 160;

/// The flag of a contour that is not on one section.
const WILD: usize = 1 << 4;

/// The flag of meshing that has normals worked out.
const MESH_NORMALS: usize = 1 << 4;

/// A header, an object or a contour while its fields are filled in.
struct ImodRecord(Vec<u8>);

impl ImodRecord {
    fn bytes(mut self, offset: usize, bytes: &[u8]) -> Self {
        self.0[offset..offset + bytes.len()].copy_from_slice(bytes);
        self
    }

    fn wholes(self, offset: usize, values: &[i32]) -> Self {
        self.bytes(offset, &values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>())
    }

    fn reals(self, offset: usize, values: &[f64]) -> Self {
        let bytes = values.iter().flat_map(|&value| (value as f32).to_be_bytes());
        self.bytes(offset, &bytes.collect::<Vec<_>>())
    }

    fn write(self, out: &mut dyn Write, tag: &[u8]) -> io::Result<()> {
        out.write_all(tag).and_then(|()| out.write_all(&self.0))
    }
}

fn record(length: usize) -> ImodRecord {
    ImodRecord(vec![0; length])
}

pub fn write(out: &mut dyn Write, stack: &Stack) -> io::Result<()> {
    let (scale, (pixel, unit)) = (scale(stack), pixel_size(stack.unit));
    let nodes = stack.structures.iter().flat_map(|one| &one.contours).flat_map(|one| &one.nodes);
    let size = (Aabb::from_points(nodes.copied()).max / scale + 1.0).max(DVec3::ONE).as_ivec3();
    record(HEADER_BYTES)
        .bytes(0, b"IMODV1.2IMOD-NewModel")
        .wholes(IMAGE_SIZE, &[size.x, size.y, size.z, stack.structures.len() as i32])
        // Models are drawn, the mouse edits them, and the picture goes from black at 0 to white at 255.
        .wholes(DRAW_MODE, &[1, 1, 0, 255])
        .reals(SCALE, &scale.to_array())
        // Nothing is selected, and the resolution and threshold are those of a new model.
        .wholes(CURRENT_OBJECT, &[0, -1, -1, 3, 128])
        .reals(PIXEL_SIZE, &[pixel])
        .wholes(PIXEL_UNIT, &[unit])
        .write(out, b"")?;
    for structure in &stack.structures {
        write_object(out, structure, scale)?;
    }
    out.write_all(b"IEOF")
}

fn write_object(out: &mut dyn Write, structure: &Structure, scale: DVec3) -> io::Result<()> {
    let contours = || structure.contours.iter().filter(|contour| !contour.nodes.is_empty());
    let flags = match contours().next() {
        Some(_) if are_points(structure) => SCATTERED_POINTS | OPEN,
        Some(_) if !contours().any(Contour::is_loop) => OPEN,
        _ => 0,
    };
    let name = &structure.name[..structure.name.floor_char_boundary(NAME_BYTES - 1)];
    let colour = structure.colour.unwrap_or([0, 255, 0]).map(|level| f64::from(level) / 255.0);
    record(OBJECT_BYTES)
        .bytes(0, name.as_bytes())
        .wholes(CONTOUR_COUNT, &[contours().count() as i32, flags as i32])
        .wholes(OBJECT_DRAW_MODE, &[1])
        .reals(COLOUR, &colour)
        // Points are marked by circles, and lines by nothing. Then come the marks' size and the widths of lines.
        .bytes(SYMBOL, &[u8::from(flags & SCATTERED_POINTS == 0), 3, 1, 1])
        .write(out, b"OBJT")?;
    for contour in contours() {
        let nodes = contour.distinct_nodes();
        let flags = if contour.is_loop() { 0 } else { OPEN }
            | if is_level(contour, scale) { 0 } else { WILD };
        let values: Vec<_> = nodes.iter().flat_map(|&node| (node / scale).to_array()).collect();
        record(16 + 4 * values.len())
            .wholes(0, &[nodes.len() as i32, flags as i32])
            .reals(16, &values)
            .write(out, b"CONT")?;
    }
    // These are IMOD's own parameters of meshing, but for whether it goes across empty sections.
    let skips = if structure.empty_section == EmptySection::Absent { 0 } else { MESH_SKIPS };
    record(80)
        .wholes(0, &[76, (MESH_NORMALS | skips) as i32, 0, 1, 0, 4, 1, i32::MAX, i32::MAX])
        .reals(40, &[0.0, 10.0, -1e30, 1e30, -1e30, 1e30, 2.0, 0.25, 1.5])
        .write(out, b"MEPA")
}

fn are_points(structure: &Structure) -> bool {
    structure.contours.iter().all(|contour| contour.closure == Closure::Points)
}

fn is_level(contour: &Contour, scale: DVec3) -> bool {
    contour.nodes.iter().all(|node| (node.z - contour.nodes[0].z).abs() < scale.z / 2.0)
}

/// The size of a pixel and of a section. IMOD goes by the nearest whole z, so a section is the narrowest step of the stack.
fn scale(stack: &Stack) -> DVec3 {
    let is_level = |plane: &SectionPlane| plane.normal().z.abs() >= tolerance::PARALLEL_COSINE;
    let steps = || stack.sections.windows(2).map(|pair| pair[0].distance(pair[1].origin).abs());
    let usual = stack.spacing.or(median(steps())).filter(|_| stack.sections.iter().all(is_level));
    let is_narrower = |step: &f64| Some(step / (1.0 - tolerance::LEVEL_ROUNDING)) < usual;
    let step = steps().filter(is_narrower).min_by(f64::total_cmp).or(usual);
    DVec3::new(
        1.0,
        1.0,
        step.map(|step| f64::from(step as f32)).filter(|step| step.is_normal()).unwrap_or(1.0),
    )
}

/// The size of a pixel, and the code of the unit that it is in.
fn pixel_size(unit: Option<Unit>) -> (f64, i32) {
    let Some(unit) = unit else { return (1.0, 0) };
    let named = [
        (Unit::Kilometre, 3),
        (Unit::Metre, 1),
        (Unit::Centimetre, -2),
        (Unit::Millimetre, -3),
        (Unit::Micrometre, -6),
    ];
    let fits = |row: &(Unit, i32)| unit.factor_to(row.0) >= 1.0;
    let (named, code) = named.into_iter().find(fits).unwrap_or((Unit::Nanometre, -9));
    (unit.factor_to(named), code)
}

/// What a model would lack or alter of the stack.
pub fn losses(stack: &Stack) -> Vec<Diagnostic> {
    let (mut losses, scale) = (StackLosses::new(stack), scale(stack));
    losses.warn("an object's name has at most 63 bytes, so these are cut short", |one| {
        one.name.len() >= NAME_BYTES
    });
    losses.warn("IMOD cannot mark loose segments, and holds them as open lines in", |one| {
        one.has(Closure::Segment)
    });
    losses.warn("points among an object's contours become open lines in", |one| {
        one.has(Closure::Points) && !are_points(one)
    });
    losses.note(
        "IMOD meshes only level contours as they are, and these have others",
        |structure| {
            structure.contours.iter().any(|contour| contour.is_loop() && !is_level(contour, scale))
        },
    );
    let steps =
        stack.sections.windows(2).map(|pair| pair[0].distance(pair[1].origin).abs() / scale.z);
    let is_uneven =
        scale.z != 1.0 && steps.into_iter().any(|step| step > StitchSettings::NO_MISSING_LEVEL);
    losses.warn("IMOD's sections are evenly spaced, so it will find empty ones in", |structure| {
        is_uneven && structure.empty_section == EmptySection::Absent
    });
    let rounded = stack.structures.iter().filter_map(|structure| rounding(structure, scale));
    losses.finish().into_iter().chain(rounded).collect()
}

/// The error that single precision changes a structure's shape, as it does at a mine's coordinates.
fn rounding(structure: &Structure, scale: DVec3) -> Option<Diagnostic> {
    let nodes = structure.contours.iter().flat_map(|contour| &contour.nodes);
    let moved = nodes
        .map(|&node| node.distance((node / scale).as_vec3().as_dvec3() * scale))
        .fold(0.0, f64::max);
    (structure.node_count() > 1 && moved > tolerance::FLAT_SECTION * structure.size()).then(|| {
        let (name, distance) = (&structure.name, Decimal::significant(moved, 2));
        let error = codes::ROUNDED
            .error(format!("IMOD's 32-bit numbers move nodes of {name} by up to {distance}"));
        error.with_help("write CSV or DXF, which keep every digit")
    })
}
