//! IMOD binary models. Coordinates stay in pixels, with the header's scale applied so that all three axes share them.

mod writer;

use std::collections::BTreeMap;

use glam::DVec3;

use super::binary::{Bytes, binary_name};
use super::{ContourReading, count_nodes, damaged, within_structure_limit};
use crate::contour::{Closure, Contour, EmptySection, Stack, Structure, codes};
use crate::math::Unit;
use crate::text::Diagnostic;
pub use writer::{losses, write};

const HEADER_BYTES: usize = 240;
const OBJECT_BYTES: usize = 176;

/// The flag of an open contour, and of an object whose contours are all open.
const OPEN: usize = 1 << 3;
const SCATTERED_POINTS: usize = 1 << 9;

/// The flag of an object's meshing that joins contours across empty sections.
const MESH_SKIPS: usize = 1 << 3;

/// Where things are in the header.
const OBJECT_COUNT: usize = 148;
const SCALE: usize = 184;
const PIXEL_SIZE: usize = 216;
const PIXEL_UNIT: usize = 220;

/// Where things are in an object, which starts with its name.
const NAME_BYTES: usize = 64;
const CONTOUR_COUNT: usize = 128;
const FLAGS: usize = 132;
const COLOUR: usize = 144;

struct ImodObject {
    structure: Structure,
    /// The time of each contour, from 1, or 0 if it belongs to all times.
    times: Vec<usize>,
    flags: usize,
    /// The number of contours that it says it has.
    promised: usize,
}

pub fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(b"IMODV1.")
}

fn whole(bytes: Bytes, offset: usize) -> Result<usize, Diagnostic> {
    bytes.at(offset).map(|field| u32::from_be_bytes(field) as usize)
}

fn real(bytes: Bytes, offset: usize) -> Result<f64, Diagnostic> {
    bytes.at(offset).map(|field| f32::from_be_bytes(field).into())
}

fn triple(bytes: Bytes, offset: usize) -> Result<DVec3, Diagnostic> {
    Ok(DVec3::new(real(bytes, offset)?, real(bytes, offset + 4)?, real(bytes, offset + 8)?))
}

pub fn read(file: &[u8]) -> ContourReading {
    if !recognise(file) {
        return Err(codes::DAMAGED
            .error("this is not an IMOD model, which starts with IMODV1.2")
            .with_help("write a text model as binary, or as a table with model2point"));
    }
    let mut bytes = Bytes::new(file);
    let header = bytes.take(HEADER_BYTES)?;
    let scale = triple(header, SCALE)?.map(|scale| if scale.is_normal() { scale } else { 1.0 });
    let (mut objects, mut nodes) = (Vec::<ImodObject>::new(), 0);
    let mut findings = Vec::new();
    loop {
        match &bytes.array::<4>()? {
            b"IEOF" => break,
            b"OBJT" => {
                let object = bytes.take(OBJECT_BYTES)?;
                let name = Some(binary_name(&object.rest[..NAME_BYTES], &mut findings))
                    .filter(|name| !name.is_empty());
                let name = name.unwrap_or_else(|| format!("Object {}", objects.len() + 1));
                // The fraction makes up for single precision, which may leave a level just short.
                let colour =
                    triple(object, COLOUR)?.to_array().map(|level| (255.0 * level + 0.001) as u8);
                let structure = Structure {
                    name,
                    colour: Some(colour),
                    empty_section: EmptySection::AbsentIfRare,
                    ..Structure::default()
                };
                let (flags, promised) = (whole(object, FLAGS)?, whole(object, CONTOUR_COUNT)?);
                objects.push(ImodObject { structure, times: Vec::new(), flags, promised });
                within_structure_limit(objects.len())?;
            }
            b"CONT" => {
                let contour = bytes.take(16)?;
                let count = whole(contour, 0)?;
                let stored = bytes.take(count.saturating_mul(12))?;
                count_nodes(&mut nodes, count)?;
                let ImodObject { structure, times, flags, .. } =
                    objects.last_mut().ok_or_else(|| damaged("a contour has no object"))?;
                let is_open = (*flags | whole(contour, 4)?) & OPEN != 0;
                let points = (0..count).map(|node| Ok(triple(stored, 12 * node)? * scale));
                let closure = match *flags & SCATTERED_POINTS {
                    0 if is_open => Closure::Open,
                    0 => Closure::Closed,
                    _ => Closure::Points,
                };
                let points = points.collect::<Result<_, Diagnostic>>()?;
                structure.contours.push(Contour::new(closure, points));
                times.push(whole(contour, 8)?);
            }
            b"MESH" => {
                let mesh = bytes.take(16)?;
                let words = whole(mesh, 0)?.saturating_mul(3).saturating_add(whole(mesh, 4)?);
                bytes.take(words.saturating_mul(4))?;
            }
            b"MEPA" => {
                let length = whole(bytes.take(4)?, 0)?;
                let skips = whole(bytes.take(length)?, 0)? & MESH_SKIPS != 0;
                if let Some(object) = objects.last_mut() {
                    object.structure.empty_section =
                        if skips { EmptySection::Untraced } else { EmptySection::Absent };
                }
            }
            _ => {
                let length = whole(bytes.take(4)?, 0)?;
                bytes.take(length)?;
            }
        }
    }
    let is_short = |object: &ImodObject| object.structure.contours.len() < object.promised;
    if objects.len() < whole(header, OBJECT_COUNT)? || objects.iter().any(is_short) {
        return Err(damaged("it holds fewer objects or contours than it states"));
    }
    let exponent = i32::from_be_bytes(header.at(PIXEL_UNIT)?);
    // The code is a power of ten, except that 0 means no unit and 1 means metres.
    let metres = real(header, PIXEL_SIZE)? * 10f64.powi(if exponent == 1 { 0 } else { exponent });
    let femtometres = (metres * 1e15).round();
    let is_known = exponent != 0 && (1.0..1e19).contains(&femtometres);
    let unit = is_known.then_some(Unit::Pixel { femtometres: femtometres as u64 });
    let mut structures = Vec::new();
    for object in objects {
        structures.extend(by_time(object, &mut findings)?);
        within_structure_limit(structures.len())?;
    }
    Ok((Stack { spacing: Some(scale.z.abs()), ..Stack::new(structures, unit) }, findings))
}

/// An object that was traced at several times is a structure for each, and one for the contours that have no time.
fn by_time(
    ImodObject { mut structure, times, .. }: ImodObject,
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<Structure>, Diagnostic> {
    if times.iter().all(|&time| time == times[0]) {
        return Ok(vec![structure]);
    }
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (contour, time) in std::mem::take(&mut structure.contours).into_iter().zip(times) {
        groups.entry(time).or_default().push(contour);
        within_structure_limit(groups.len())?;
    }
    let (name, count) = (&structure.name, groups.len());
    findings.push(
        codes::CONTOURS_REGROUPED
            .note(format!("{name} was traced at {count} times, and each is a structure")),
    );
    let at_time = |(time, contours)| Structure {
        name: format!("{name} time {time}"),
        contours,
        ..structure.clone()
    };
    Ok(groups.into_iter().map(at_time).collect())
}
