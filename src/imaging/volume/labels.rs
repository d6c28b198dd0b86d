//! Label masks: telling one from a scan, and outlining its labels.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;

use glam::DVec3;

use super::{MaskSegment, VolumeHeader, VolumeReader};
use crate::imaging::raster::Samples;
use crate::imaging::{Raster, codes, outlines_of_runs};
use crate::text::{Diagnostic, limits};

/// A volume with no more values than this is a mask, however they are scattered.
const FEW_LABELS: usize = 24;

/// With more, it is a mask if one label gives way to another at less than this fraction of the labelled voxels.
const SELDOM: f64 = 0.3;

/// So many labelled voxels are enough to judge by.
const ENOUGH_VOXELS: usize = 1 << 20;

/// The outlines of one label, slice after slice.
pub struct LabelOutlines {
    pub segment: MaskSegment,
    pub loops: Vec<Vec<DVec3>>,
}

/// Hands over each run of equal values other than zero, with its row and its columns.
fn runs(raster: &Raster, mut take: impl FnMut(f64, u32, Range<u32>)) {
    let (width, mut values) = (raster.size.x as usize, Vec::new());
    for row in 0..raster.size.y {
        let pixels = row as usize * width..(row as usize + 1) * width;
        // Nearly all rows of nearly all masks are empty.
        let is_empty = raster.rescale[1] == 0.0
            && match &raster.samples {
                Samples::U8(all) => {
                    all[pixels.clone()].iter().fold(0, |any, value| any | value) == 0
                }
                Samples::U16(all) => {
                    all[pixels.clone()].iter().fold(0, |any, value| any | value) == 0
                }
                Samples::I16(all) => {
                    all[pixels.clone()].iter().fold(0, |any, value| any | value) == 0
                }
                _ => false,
            };
        if is_empty {
            continue;
        }
        values.clear();
        raster.visit(pixels, |value| values.push(if value.is_nan() { 0.0 } else { value }));
        let mut column = 0;
        for run in values.chunk_by(|a, b| a == b) {
            let columns = column..column + run.len() as u32;
            column = columns.end;
            if run[0] != 0.0 {
                take(run[0], row, columns);
            }
        }
    }
}

/// Whether a volume holds labels: whole numbers from zero up, which are few or lie in patches. One that cannot be read
/// passes, so that reading it says why.
pub fn is_mask(bytes: &[u8]) -> bool {
    if !super::recognise(bytes) {
        return false;
    }
    let mut reader = match VolumeReader::new(bytes, Path::new("")) {
        Ok(reader) => reader,
        // A detached header has no voxels to judge by.
        Err(error) => return error.code != codes::UNREADABLE,
    };
    if !reader.header.segments.is_empty() {
        return true;
    }
    let (mut labels, mut are_labels) = (BTreeSet::new(), true);
    let (mut voxels, mut changes) = (0, 0);
    _ = reader.read(|_, _, raster| {
        let mut last_end = None;
        runs(&raster, |value, row, columns| {
            are_labels &= value > 0.0 && value.fract() == 0.0;
            if labels.len() <= FEW_LABELS {
                labels.insert(value as i64);
            }
            voxels += columns.len();
            changes +=
                usize::from(last_end.replace((row, columns.end)) == Some((row, columns.start)));
        });
        are_labels &= !raster.is_colour();
        Ok(are_labels && voxels < ENOUGH_VOXELS)
    });
    are_labels && (labels.len() <= FEW_LABELS || (changes as f64) < SELDOM * voxels as f64)
}

/// The labels of a mask, those that its header names first, and the findings about it.
pub fn read_labels(
    bytes: &[u8],
    path: &Path,
) -> Result<(VolumeHeader, Vec<LabelOutlines>, Vec<Diagnostic>), Diagnostic> {
    let mut reader = VolumeReader::new(bytes, path)?;
    let header = reader.header.clone();
    let (mut found, mut nodes) = (BTreeMap::<_, Vec<Vec<DVec3>>>::new(), 0);
    reader.read(|slice, layer, raster| {
        let is_one_segment = header.segments.iter().any(|named| (named.layer, named.label) == (layer, None));
        let (mut by_label, mut fraction) = (BTreeMap::<_, Vec<_>>::new(), None);
        runs(&raster, |value, row, columns| {
            fraction = fraction.or(Some(value).filter(|value| value.fract() != 0.0));
            by_label.entry((!is_one_segment).then_some(value as i64)).or_default().push((row, columns));
        });
        if let Some(value) = fraction {
            return Err(codes::NOT_A_MASK
                .error(format!("slice {} has the value {}, and a label is a whole number", slice + 1, value as f32))
                .with_help("if it is a map of probabilities, threshold it first; if it is a scan, give it as --images"));
        }
        let grid = header.grid(slice);
        for (label, runs) in by_label {
            let loops = outlines_of_runs(&runs);
            nodes += loops.iter().map(Vec::len).sum::<usize>();
            let placed = loops.iter().map(|nodes| nodes.iter().map(|&pixel| grid.point(pixel)).collect());
            found.entry((layer, label)).or_default().extend(placed);
            if nodes > limits::CONTOUR_NODES || found.len() > limits::CONTOUR_STRUCTURES {
                let (nodes, labels) = (limits::CONTOUR_NODES, limits::CONTOUR_STRUCTURES);
                return Err(codes::LIMIT
                    .error(format!("the mask's outlines pass the limit of {nodes} nodes or {labels} labels"))
                    .with_help("save fewer labels in one file; if it is a scan, give it as --images"));
            }
        }
        Ok(true)
    })?;
    let named = header.segments.iter().map(|segment| LabelOutlines {
        loops: found.remove(&(segment.layer, segment.label)).unwrap_or_default(),
        segment: segment.clone(),
    });
    let mut labels: Vec<_> = named.collect();
    labels.extend(found.into_iter().map(|((layer, label), loops)| {
        let of_layer =
            if header.layers > 1 { format!(" of volume {}", layer + 1) } else { String::new() };
        let name = format!("label {}{of_layer}", label.unwrap_or(1));
        LabelOutlines { segment: MaskSegment { name, colour: None, layer, label }, loops }
    }));
    Ok((header, labels, reader.findings))
}
