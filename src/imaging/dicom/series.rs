//! Putting the images of a series in order, and saying what does not fit.

use std::path::Path;

use glam::DVec3;

use super::header::FrameHeader;
use super::pixels::DicomFrame;
use super::search::{SeriesDigest, headers_in};
use crate::files;
use crate::imaging::series::SliceStore;
use crate::imaging::{
    ImageSeries, Modality, PixelGrid, SeriesReading, Windowing, check_slice_count, codes, in_file,
};
use crate::math::{Unit, tolerance};
use crate::progress::Progress;
use crate::text::{Diagnostic, Severity, counted, quoted_list};

/// The most damaged files and gaps that are named one by one.
const MOST_NAMED: usize = 5;

type PlacedFrame = (PixelGrid, DicomFrame);

impl DicomFrame {
    fn facts(&self) -> &FrameHeader {
        &self.header.frames[self.index]
    }

    /// Its place in the order in which the scanner made the images.
    fn ordinal(&self) -> (Option<i64>, usize) {
        (self.header.instance_number, self.index)
    }
}

impl ImageSeries {
    /// The DICOM image that a slice is, if it is one.
    pub fn dicom_frame(&self, index: usize) -> Option<&DicomFrame> {
        if let SliceStore::Dicom(frame) = &self.stores[index] { Some(frame) } else { None }
    }
}

pub fn load(folder: &Path, digest: SeriesDigest, progress: &Progress) -> SeriesReading {
    progress.begin("Reading the series", 0);
    let (headers, mut faults) = headers_in(folder)?;
    let (mut frames, mut paths) = (Vec::new(), Vec::new());
    for header in headers.into_iter().filter(|header| header.digest() == digest) {
        progress.check()?;
        let path = header.path.clone();
        match DicomFrame::all(header) {
            Ok(more) => frames.extend(more),
            Err(fault) => faults.push(in_file(&path, fault)),
        }
        check_slice_count(frames.len() as u64)?;
        paths.push(path);
    }
    if frames.is_empty() {
        let gone =
            || codes::NO_PICTURES.error(format!("the DICOM series is not in {}", folder.display()));
        return Err(faults.pop().unwrap_or_else(gone));
    }
    let left_out = |fault: Diagnostic| Diagnostic {
        severity: Severity::Warning,
        message: format!("{}, so it is left out", fault.message),
        ..fault
    };
    let unnamed = faults.len().saturating_sub(MOST_NAMED);
    let mut findings: Vec<_> = faults.into_iter().take(MOST_NAMED).map(left_out).collect();
    findings.extend(
        (unnamed > 0)
            .then(|| codes::UNREADABLE.warning(format!("{unnamed} more files are left out"))),
    );

    frames.sort_by_key(DicomFrame::ordinal);
    let is_placed =
        frames.iter().any(|frame| frame.facts().grid(frame.header.layout.size).is_some());
    let slices =
        if is_placed { in_order(frames, &mut findings) } else { stacked(frames, &mut findings) };
    findings.extend(gaps(&slices).take(MOST_NAMED));
    let middle = &slices[slices.len() / 2].1;
    let modality = if is_placed { middle.header.modality } else { Modality::Plain };
    let unit = middle.facts().pixel_spacing.map(|_| Unit::Millimetre);
    let is_film = middle.header.layout.photometric == "MONOCHROME1";
    let windowing = middle
        .facts()
        .windowing
        .or((modality == Modality::Ct).then_some(Windowing::CT_PRESETS[0].1));
    let slices = slices.into_iter().map(|(grid, frame)| (grid, SliceStore::Dicom(frame))).collect();
    let mut series = ImageSeries::new(slices, (unit, modality), windowing, paths)?;
    // A compression that is known may still use a feature that its decoder lacks.
    series.raster(series.grids.len() / 2)?;
    series.windowing.width *= if is_film { -1.0 } else { 1.0 };
    Ok((series, findings))
}

/// The images that have the commonest orientation, one for each position, along their normal.
fn in_order(frames: Vec<DicomFrame>, findings: &mut Vec<Diagnostic>) -> Vec<PlacedFrame> {
    let is_parallel = |a: &PixelGrid, b: &PixelGrid| {
        let agree =
            |a: DVec3, b: DVec3| a.normalize().abs_diff_eq(b.normalize(), tolerance::SAME_COSINES);
        agree(a.across, b.across) && agree(a.down, b.down)
    };
    let (mut stacks, mut askew) = (Vec::<Vec<PlacedFrame>>::new(), Vec::new());
    for frame in frames {
        let Some(grid) = frame.facts().grid(frame.header.layout.size) else {
            askew.push(frame);
            continue;
        };
        match stacks.iter_mut().find(|stack| is_parallel(&stack[0].0, &grid)) {
            Some(stack) => stack.push((grid, frame)),
            None => stacks.push(vec![(grid, frame)]),
        }
    }
    stacks.sort_by_key(Vec::len);
    let mut stack = stacks.pop().unwrap_or_default();
    askew.extend(stacks.into_iter().flatten().map(|placed| placed.1));
    findings.extend(not_stacked(&askew, "not parallel to the rest, as a scout view is not"));

    let normal = stack[0].0.normal();
    let height = |placed: &PlacedFrame| placed.0.origin.dot(normal);
    stack.sort_by(|a, b| height(a).total_cmp(&height(b)));
    let (mut slices, mut repeats) = (Vec::<PlacedFrame>::new(), Vec::new());
    for mut placed in stack {
        match slices
            .last_mut()
            .filter(|last| height(&placed) - height(last) <= tolerance::SAME_SLICE)
        {
            Some(last) => {
                if placed.1.ordinal() < last.1.ordinal() {
                    std::mem::swap(last, &mut placed);
                }
                repeats.push(placed.1);
            }
            None => slices.push(placed),
        }
    }
    findings.extend(not_stacked(
        &repeats,
        "in the same place as an earlier one, as a later phase or echo or a copy is",
    ));
    slices
}

fn not_stacked(frames: &[DicomFrame], reason: &str) -> Option<Diagnostic> {
    let mut names: Vec<_> = frames.iter().map(|frame| files::name(frame.path())).collect();
    names.dedup();
    let message = format!(
        "{} left out for being {reason}: {}",
        counted(frames.len(), "image"),
        quoted_list(&names)
    );
    let help = "to use those, put them in a folder of their own";
    (!frames.is_empty()).then(|| codes::MIXED_SERIES.warning(message).with_help(help))
}

/// Images that do not say where they lie, one above another.
fn stacked(frames: Vec<DicomFrame>, findings: &mut Vec<Diagnostic>) -> Vec<PlacedFrame> {
    let message = "the images do not state their position and orientation, so they are stacked by their numbers";
    findings.push(codes::GRID_ASSUMED.warning(message).with_help("check a known length"));
    let place = |(index, frame): (usize, DicomFrame)| {
        let [y, x] = frame.facts().pixel_spacing.unwrap_or([1.0; 2]);
        let scale = glam::DAffine3::from_scale(DVec3::new(x, y, frames_apart(&frame)));
        (PixelGrid::upright(frame.header.layout.size, index as f64).transformed(&scale), frame)
    };
    frames.into_iter().enumerate().map(place).collect()
}

fn frames_apart(frame: &DicomFrame) -> f64 {
    frame.facts().thickness.unwrap_or(1.0)
}

/// A gap is missing slices, and not a change of spacing, if it is a whole number of the steps beside it.
fn gaps(slices: &[PlacedFrame]) -> impl Iterator<Item = Diagnostic> {
    let steps: Vec<_> =
        slices.windows(2).map(|pair| pair[0].0.height(pair[1].0.origin).abs()).collect();
    (0..steps.len()).filter_map(move |index| {
        let [below, above] = [&slices[index], &slices[index + 1]];
        let beside = [index.wrapping_sub(1), index + 1].map(|other| steps.get(other).copied());
        let numbers = below.1.header.instance_number.zip(above.1.header.instance_number);
        let skips_numbers = numbers.is_some_and(|(a, b)| a.abs_diff(b) > 1);
        // Where the numbers skip too, one narrower neighbour is proof enough.
        let usual = beside.into_iter().flatten().reduce(if skips_numbers { f64::min } else { f64::max })?;
        let count = (steps[index] / usual).round();
        let is_gap = count >= 2.0 && (steps[index] / usual - count).abs() <= tolerance::WHOLE_STEPS;
        is_gap.then(|| {
            let [first, second] = [below, above].map(|placed| files::name(placed.1.path()));
            let (missing, gap, usual) = (counted(count as usize - 1, "slice"), steps[index] as f32, usual as f32);
            codes::MISSING_SLICE
                .warning(format!("{missing} missing between {first} and {second}: they are {gap} mm apart, and their neighbours {usual} mm"))
                .with_help("copy the whole series again")
        })
    })
}
