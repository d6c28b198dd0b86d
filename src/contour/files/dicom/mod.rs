//! DICOM RT Structure Sets.
//!
//! Reading looks only at the structures' numbers, names, colours and contours, so the scene holds nothing about a
//! patient. Writing copies the patient and the study from the pictures.

mod original;
mod references;
mod study;
mod writer;

use glam::DVec3;
use rayon::prelude::*;

pub use references::referenced;
pub use writer::write;

use super::{ContourReading, count_nodes, damaged, within_structure_limit};
use crate::contour::{Closure, Contour, EmptySection, Stack, Structure, codes};
use crate::imaging::dicom::tags::{CHARACTER_SET, MODALITY};
use crate::imaging::dicom::{DataElement, DicomFile, characters, is_dicom, items, modality};
use crate::math::Unit;
use crate::text::{Diagnostic, Severity, quoted};

const NAMES: u32 = 0x3006_0020;
const NUMBER: u32 = 0x3006_0022;
const NAME: u32 = 0x3006_0026;
const COLOUR: u32 = 0x3006_002A;
const GEOMETRIES: u32 = 0x3006_0039;
const CONTOURS: u32 = 0x3006_0040;
const KIND: u32 = 0x3006_0042;
const NODE_COUNT: u32 = 0x3006_0046;
const COORDINATES: u32 = 0x3006_0050;
const OWNER: u32 = 0x3006_0084;

pub fn recognise(bytes: &[u8]) -> bool {
    is_dicom(bytes) && modality(bytes).is_none_or(|kind| kind == "RTSTRUCT")
}

pub fn read(file: &[u8]) -> ContourReading {
    structure_set(DicomFile::read(file)?.data_set())
}

fn structure_set(set: DataElement) -> ContourReading {
    let [modality, characters, names, geometries] =
        set.find([MODALITY, CHARACTER_SET, NAMES, GEOMETRIES])?;
    if geometries.is_none() {
        return Err(match modality.map(DataElement::text).filter(|kind| kind != "RTSTRUCT") {
            Some(kind) => {
                let kind = quoted(&kind);
                codes::NO_CONTOURS
                    .error(format!("this DICOM file is of modality {kind}, and has no contours"))
                    .with_help("open the study's RTSTRUCT file, whose name often starts with RS")
            }
            None => damaged("it has no ROI Contour Sequence (3006,0039)"),
        });
    }
    let characters = characters.map(DataElement::text).unwrap_or_default();
    let (mut numbers, mut structures, mut findings) = (Vec::new(), Vec::new(), Vec::new());
    for item in items(names) {
        let [number, name] = item?.find([NUMBER, NAME])?;
        let name = name
            .map(|name| characters::decode(name.value.rest, &characters, &mut findings))
            .unwrap_or_default();
        numbers.push(number.and_then(DataElement::whole_number));
        structures.push(Structure::new(name, Vec::new()));
        within_structure_limit(structures.len())?;
    }
    let mut nodes = 0;
    for (count, item) in items(geometries).enumerate() {
        within_structure_limit(count + 1)?;
        let [owner, colour, contours] = item?.find([OWNER, COLOUR, CONTOURS])?;
        let owner = owner.and_then(DataElement::whole_number);
        let index = numbers.iter().position(|number| *number == owner).unwrap_or_else(|| {
            numbers.push(owner);
            structures.push(Structure::default());
            structures.len() - 1
        });
        let structure = &mut structures[index];
        structure.colour = colour.and_then(|colour| rgb(&colour.text()));
        let mut stored = Vec::new();
        for item in items(contours) {
            let parts @ [.., coordinates] = item?.find([KIND, NODE_COUNT, COORDINATES])?;
            count_nodes(&mut nodes, coordinates.map_or(0, |all| value_count(all.value.rest) / 3))?;
            stored.push(parts);
        }
        let read: Vec<_> = stored.into_par_iter().map(contour).collect();
        let mut miscounted = 0;
        for outcome in read {
            let Some((contour, is_counted_right)) = outcome else {
                structure.unreadable += 1;
                continue;
            };
            structure.contours.push(contour);
            miscounted += usize::from(!is_counted_right);
        }
        findings.extend((miscounted > 0).then(|| {
            let name = &structure.name;
            codes::DAMAGED
                .warning(format!("{name}: the stated node count is wrong in {miscounted} contours"))
                .with_help("all the nodes that they hold were read")
        }));
    }
    for (structure, number) in structures.iter_mut().zip(numbers) {
        if structure.name.is_empty() {
            structure.name = format!("ROI {}", number.unwrap_or_default());
        }
    }
    // It is an error only to stitch or export such a structure, so that the others stay of use.
    let damage = structures.iter().filter_map(Structure::damage);
    findings.extend(damage.map(|error| Diagnostic { severity: Severity::Warning, ..error }));
    let mut stack =
        Stack::new(structures, Some(Unit::Millimetre)).with_empty_sections(EmptySection::Absent);
    stack.find_sections();
    Ok((stack, findings))
}

fn value_count(text: &[u8]) -> usize {
    1 + text.iter().filter(|&&byte| byte == b'\\').count()
}

/// A contour, and whether it has as many nodes as it says, unless its coordinates are not triples of numbers.
fn contour([kind, count, coordinates]: [Option<DataElement>; 3]) -> Option<(Contour, bool)> {
    // Besides the standard's CLOSED_PLANAR, some systems write INTERPOLATED_PLANAR for the loops that they fill in.
    let closure = match kind.map(|kind| kind.value.rest.trim_ascii()) {
        Some(kind) if kind.starts_with(b"POINT") => Closure::Points,
        Some(kind) if kind.starts_with(b"OPEN") => Closure::Open,
        _ => Closure::Closed,
    };
    let rest = coordinates.map_or(&[][..], |all| all.value.rest);
    let text = std::str::from_utf8(rest).ok()?;
    let mut words = text.trim_end_matches([' ', '\0']).split_terminator('\\');
    // The last number, kept because z is the same all along most contours.
    let mut last = [("", None); 3];
    let mut nodes = Vec::with_capacity(value_count(rest) / 3);
    while let Some(first) = words.next() {
        let mut node = DVec3::ZERO;
        for (axis, word) in [Some(first), words.next(), words.next()].into_iter().enumerate() {
            let word = word?;
            if last[axis].0 != word {
                let value = word.trim_ascii().parse().ok();
                // A writer under a European locale may use decimal commas.
                last[axis] = (word, value.or_else(|| word.trim().replace(',', ".").parse().ok()));
            }
            node[axis] = last[axis].1?;
        }
        nodes.push(node);
    }
    let is_counted_right =
        count.and_then(DataElement::whole_number).is_none_or(|count| count == nodes.len() as i64);
    Some((Contour::new(closure, nodes), is_counted_right))
}

fn rgb(text: &str) -> Option<[u8; 3]> {
    let level = |word: &str| word.trim().parse::<f64>().ok().map(|level| level as u8);
    text.split('\\').map(level).collect::<Option<Vec<_>>>()?.try_into().ok()
}
