//! Writing a structure set.

use std::time::SystemTime;

use super::original::{OBSERVATIONS, OriginalRoi};
use super::references::ROI_FRAME;
use super::study::{self, IMAGES};
use super::{
    COLOUR, CONTOURS, COORDINATES, GEOMETRIES, KIND, NAME, NAMES, NODE_COUNT, NUMBER, OWNER,
    referenced,
};
use crate::contour::files::StackOnPictures;
use crate::contour::voxels::{SlicePlace, Voxels};
use crate::contour::{Closure, Contour, Structure};
use crate::imaging::dicom::tags::{MODALITY, SERIES, SERIES_DESCRIPTION, SERIES_NUMBER};
use crate::imaging::dicom::{DataElement, DataSet, DicomFile, items, new_uid};
use crate::imaging::{ImageSeries, codes};
use crate::text::Diagnostic;

const STRUCTURE_SET_CLASS: &str = "1.2.840.10008.5.1.4.1.1.481.3";

const MANUFACTURER: u32 = 0x0008_0070;
const OPERATOR: u32 = 0x0008_1070;
const SOFTWARE_VERSION: u32 = 0x0018_1020;
const LABEL: u32 = 0x3006_0002;
const DATE: u32 = 0x3006_0008;
const TIME: u32 = 0x3006_0009;
const VOLUME: u32 = 0x3006_002C;
const ALGORITHM: u32 = 0x3006_0036;
const OBSERVATION_NUMBER: u32 = 0x3006_0082;
const INTERPRETED_TYPE: u32 = 0x3006_00A4;
const INTERPRETER: u32 = 0x3006_00A6;
const APPROVAL: u32 = 0x300E_0002;

/// The most bytes in the name of a structure.
const NAME_BYTES: usize = 64;

/// The file, and what it would lose. `original` is the file that the stack was read from, and `usual_colour` gives a
/// colour to the nth structure if it is new and has none.
pub fn write(
    input: &StackOnPictures,
    original: &[u8],
    usual_colour: fn(usize) -> [u8; 3],
) -> Result<(Vec<u8>, Vec<Diagnostic>), Diagnostic> {
    let (StackOnPictures { stack, series, .. }, mut losses) = (*input, Vec::new());
    let (set, frame) = study::of_pictures(series, &mut losses)?;
    let wanted = referenced(original);
    let file = wanted.as_ref().and_then(|_| DicomFile::read(original).ok());
    let all = file
        .as_ref()
        .map(|file| OriginalRoi::all(file.data_set()))
        .transpose()?
        .unwrap_or_default();
    let mut next_number = all.iter().map(|roi| roi.number).fold(0, i64::max);
    let originals = OriginalRoi::matched(all, stack);
    let is_untouched = |index: usize| {
        originals[index].as_ref().is_some_and(|roi| roi.has_contours_of(&stack.structures[index]))
    };
    let frames = wanted.map(|wanted| wanted.frames_of_reference).unwrap_or_default();
    let is_same_frame = frames.is_empty() || frames.contains(&frame);
    losses.extend((!is_same_frame && series.dicom_frame(0).is_some()).then(|| {
        codes::OTHER_GRID
            .warning("the structure set was drawn in another frame of reference, and will now be of these pictures' patient and study")
            .with_help("check that these are its own pictures")
    }));
    // Some planning systems keep contours between the slices too.
    let is_kept = |index: usize| is_same_frame && is_untouched(index);
    losses.extend(input.misfits(is_kept));
    losses.extend(input.names(|index, structure| is_kept(index) && input.is_astray(structure)).map(|names| {
        codes::OTHER_GRID.warning(format!("some contours of {names} lie between the slices, and are written as they came, with no slice"))
    }));
    losses.extend(input.names(|_, structure| writable(&structure.name) != structure.name).map(
        |names| {
            codes::NOT_WRITTEN.warning(format!(
                "a name has at most {NAME_BYTES} bytes and no backslash, which changes {names}"
            ))
        },
    ));

    let (mut definitions, mut geometries, mut observations) = (Vec::new(), Vec::new(), Vec::new());
    let mut next_observation = originals
        .iter()
        .flatten()
        .flat_map(|roi| &roi.observations)
        .filter_map(observation_number)
        .fold(0, i64::max);
    for (index, (structure, roi)) in stack.structures.iter().zip(&originals).enumerate() {
        next_number = next_number.saturating_add(roi.is_none().into());
        let number = roi.as_ref().map_or(next_number, |roi| roi.number);
        let outdated: &[u32] = if is_untouched(index) { &[] } else { &[VOLUME] };
        let definition = roi
            .as_ref()
            .map(|roi| roi.copy(roi.definition, outdated))
            .transpose()?
            .unwrap_or_default();
        definitions.push(
            definition
                .text(NUMBER, number)
                .text(NAME, writable(&structure.name))
                .uid(ROI_FRAME, &frame)
                .requiring(&[ALGORITHM]),
        );

        let stored = roi.as_ref().and_then(|roi| Some((roi, roi.geometry?)));
        let is_resampled = !is_kept(index) && input.is_astray(structure);
        let contours = match stored.filter(|(roi, _)| {
            is_untouched(index) && !is_resampled && roi.structure.unreadable == 0
        }) {
            Some((roi, geometry)) => copied_contours(roi, geometry, series)?,
            None if is_resampled => {
                let lines = structure.contours.iter().filter(|contour| !contour.has_area());
                new_contours(
                    Voxels::of(stack, structure, series).contours(series).iter().chain(lines),
                    series,
                )
            }
            None => new_contours(structure.contours.iter(), series),
        };
        let mut geometry = stored
            .map(|(roi, item)| roi.copy(item, &[CONTOURS]))
            .transpose()?
            .unwrap_or_default()
            .text(OWNER, number);
        if let Some(colour) = structure.colour.or(roi.is_none().then(|| usual_colour(index))) {
            geometry = geometry.decimals(COLOUR, colour.map(f64::from));
        }
        geometries.push(if contours.is_empty() {
            geometry
        } else {
            geometry.sequence(CONTOURS, contours)
        });

        let own =
            roi.iter().flat_map(|roi| roi.observations.iter().map(|&item| roi.copy(item, &[])));
        let mut own = own.collect::<Result<Vec<_>, _>>()?;
        if own.is_empty() {
            next_observation = next_observation.saturating_add(1);
            own.push(
                DataSet::default().text(OBSERVATION_NUMBER, next_observation).text(OWNER, number),
            );
        }
        observations
            .extend(own.into_iter().map(|item| item.requiring(&[INTERPRETED_TYPE, INTERPRETER])));
    }
    let [date, time] = study::date_and_time(SystemTime::now());
    let texts = [
        (MODALITY, "RTSTRUCT"),
        (MANUFACTURER, "Cardloft"),
        (SOFTWARE_VERSION, env!("CARGO_PKG_VERSION")),
        (SERIES_DESCRIPTION, "Structures from Cardloft"),
        (LABEL, "Cardloft"),
        (DATE, &date),
        (TIME, &time),
        (APPROVAL, "UNAPPROVED"),
    ];
    let set = texts
        .into_iter()
        .fold(set, |set, (tag, text)| set.text(tag, text))
        .uid(SERIES, &new_uid())
        .requiring(&[SERIES_NUMBER, OPERATOR]);
    let set = set
        .sequence(NAMES, definitions)
        .sequence(GEOMETRIES, geometries)
        .sequence(OBSERVATIONS, observations);
    Ok((set.into_file(STRUCTURE_SET_CLASS, &new_uid()), losses))
}

fn writable(name: &str) -> String {
    name[..name.floor_char_boundary(NAME_BYTES)].replace('\\', "/")
}

fn observation_number(item: &DataElement) -> Option<i64> {
    item.find([OBSERVATION_NUMBER]).ok()?[0]?.whole_number()
}

/// The file's own items, with only the references to slices made anew, and any numbers that break the standard.
fn copied_contours(
    roi: &OriginalRoi,
    geometry: DataElement,
    series: &ImageSeries,
) -> Result<Vec<DataSet>, Diagnostic> {
    let copy = |(item, contour): (Result<DataElement, Diagnostic>, &Contour)| {
        let (item, is_valid) = item.and_then(|item| {
            Ok((item, item.find([COORDINATES])?[0].is_some_and(DataElement::has_valid_decimals)))
        })?;
        let copy = roi.copy(item, &[IMAGES])?;
        Ok(counted_and_placed(
            if is_valid { copy } else { with_nodes(copy, contour) },
            contour,
            series,
        ))
    };
    let Structure { contours, .. } = &*roi.structure;
    items(geometry.find([CONTOURS])?[0])
        .zip(contours)
        .filter(|(_, contour)| !contour.nodes.is_empty())
        .map(copy)
        .collect()
}

fn new_contours<'a>(
    contours: impl Iterator<Item = &'a Contour>,
    series: &ImageSeries,
) -> Vec<DataSet> {
    let item = |kind: &str, contour: &Contour| {
        counted_and_placed(
            with_nodes(DataSet::default().text(KIND, kind), contour),
            contour,
            series,
        )
    };
    let items = |contour: &Contour| match (&contour.nodes[..], contour.place_among(series)) {
        // The standard closes a loop itself, and forbids repeating the first node.
        ([rest @ .., last], _) if contour.has_area() && rest[0] == *last => {
            vec![item("CLOSED_PLANAR", &Contour::new(Closure::Closed, rest.into()))]
        }
        _ if contour.has_area() => vec![item("CLOSED_PLANAR", contour)],
        (nodes, _) if nodes.len() < 2 || contour.closure == Closure::Points => nodes
            .iter()
            .map(|&node| item("POINT", &Contour::new(Closure::Points, vec![node])))
            .collect(),
        (_, SlicePlace::On(_)) => vec![item("OPEN_PLANAR", contour)],
        _ => vec![item("OPEN_NONPLANAR", contour)],
    };
    contours.flat_map(items).collect()
}

fn with_nodes(item: DataSet, contour: &Contour) -> DataSet {
    item.decimals(COORDINATES, contour.nodes.iter().flat_map(|node| node.to_array()))
}

fn counted_and_placed(item: DataSet, contour: &Contour, series: &ImageSeries) -> DataSet {
    let slice = if let SlicePlace::On(slice) = contour.place_among(series) {
        study::slice_reference(series, slice)
    } else {
        None
    };
    slice.into_iter().fold(item.text(NODE_COUNT, contour.nodes.len()), |item, slice| {
        item.sequence(IMAGES, [slice])
    })
}
