//! Label masks. Reading outlines each label along the edges of its voxels, and writing labels each voxel whose centre is
//! inside, so that neither loses anything that the other made.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::{ContourReading, StackOnPictures};
use crate::contour::voxels::Voxels;
use crate::contour::{Closure, Contour, EmptySection, SectionPlane, Stack, Structure, codes};
use crate::imaging::SampleType;
use crate::imaging::codes::{LABELS_OVERLAP, UNEVEN_SLICES};
use crate::imaging::volume::{self, LabelOutlines, MaskFormat, MaskSegment, VolumeHeader};
use crate::math::Unit;
use crate::text::{Diagnostic, quoted, quoted_list};

/// A mask that is ready to be written.
pub struct LabelMask {
    header: VolumeHeader,
    format: MaskFormat,
    /// With the place of each among the header's segments. The largest come first, so that the smallest lie over them.
    voxels: Vec<(usize, Voxels)>,
}

pub fn read(bytes: &[u8], path: &Path) -> ContourReading {
    let (header, labels, findings) = volume::read_labels(bytes, path)?;
    if labels.is_empty() {
        return Err(codes::NO_CONTOURS.error("every voxel of the mask is zero"));
    }
    let structures = labels.into_iter().map(|LabelOutlines { segment, loops }| {
        let contours = loops.into_iter().map(|nodes| Contour::new(Closure::Closed, nodes));
        Structure { colour: segment.colour, ..Structure::new(segment.name, contours.collect()) }
    });
    let sections =
        (0..header.slices).map(|slice| SectionPlane::of_picture(&header.grid(slice))).collect();
    let stack =
        Stack::new(structures, Some(Unit::Millimetre)).with_empty_sections(EmptySection::Absent);
    Ok((Stack { sections, spacing: Some(header.spacing()), ..stack }, findings))
}

impl LabelMask {
    /// The mask of a stack on its pictures' grid, and what it would lose. `millimetres` is the length of their unit.
    pub fn new(
        input: &StackOnPictures,
        format: MaskFormat,
        millimetres: f64,
    ) -> Result<(Self, Vec<Diagnostic>), Diagnostic> {
        let StackOnPictures { stack, series, .. } = *input;
        let (size, (map, unevenness)) = (series.grids[0].size, input.voxel_map());
        if series.grids.iter().any(|grid| grid.size != size) {
            return Err(UNEVEN_SLICES
                .error("the pictures differ in size, and a mask has one size for all its slices"));
        }
        if format == MaskFormat::Nifti && size.max_element() > i16::MAX as u32 {
            return Err(codes::LIMIT
                .error("the pictures are too wide for NIfTI")
                .with_help("write .nrrd"));
        }
        let voxels: Vec<_> = stack
            .structures
            .par_iter()
            .map(|structure| Voxels::of(stack, structure, series))
            .collect();
        let mut losses: Vec<_> = unevenness.into_iter().chain(input.misfits(|_| false)).collect();
        let is_line = |contour: &Contour| !contour.has_area() && !contour.nodes.is_empty();
        losses.extend(input.names(|_, structure| structure.contours.iter().any(is_line)).map(
            |names| {
                codes::NOT_WRITTEN.warning(format!(
                    "the points and open lines of {names} enclose nothing, and are not in the mask"
                ))
            },
        ));
        let is_lost = |index: usize, structure: &Structure| {
            voxels[index].slices.is_empty() && structure.contours.iter().any(Contour::has_area)
        };
        losses.extend(input.names(is_lost).map(|names| {
            codes::NOT_WRITTEN.warning(format!("no voxel's centre is inside {names}"))
        }));

        let overlaps = overlaps(&voxels);
        let mut segments: Vec<MaskSegment> = Vec::new();
        for (index, (structure, label)) in stack.structures.iter().zip(labels(input)).enumerate() {
            let taken: BTreeSet<_> = overlaps
                .range((index, 0)..(index, index))
                .map(|pair| segments[pair.1].layer)
                .collect();
            let layer = (0..)
                .find(|layer| format == MaskFormat::Nifti || !taken.contains(layer))
                .unwrap_or(0);
            segments.push(MaskSegment {
                name: structure.name.clone(),
                colour: structure.colour,
                layer,
                label: Some(label.into()),
            });
        }
        if format == MaskFormat::Nifti {
            losses.extend(nifti_losses(&segments, &overlaps));
        }
        let layers = segments.iter().map(|segment| segment.layer + 1).max().unwrap_or(1);
        let is_wide = segments.iter().any(|segment| segment.label > Some(u8::MAX.into()));
        let sizes = [size.x.into(), size.y.into(), series.grids.len() as u64, layers as u64];
        let to_patient = DAffine3::from_scale(DVec3::splat(millimetres)) * map;
        let header = VolumeHeader::new(
            sizes,
            if is_wide { SampleType::U16 } else { SampleType::U8 },
            to_patient,
        )?;
        let mut voxels: Vec<_> = voxels.into_iter().enumerate().collect();
        voxels.sort_by_cached_key(|(_, voxels)| std::cmp::Reverse(voxels.count()));
        Ok((Self { header: VolumeHeader { segments, ..header }, format, voxels }, losses))
    }

    pub fn write(&self, out: &mut dyn Write, is_packed: bool) -> io::Result<()> {
        let (width, layers) = (self.header.size.x as usize, self.header.layers);
        self.header.write(out, self.format, is_packed, |slice, labels| {
            for (index, voxels) in &self.voxels {
                let MaskSegment { layer, label, .. } = self.header.segments[*index];
                for (row, columns) in voxels.slices.get(&slice).into_iter().flatten() {
                    for column in columns.clone() {
                        labels[(*row as usize * width + column as usize) * layers + layer] =
                            label.unwrap_or(1) as u16;
                    }
                }
            }
        })
    }
}

/// A structure that came from a mask keeps its label. The rest take the lowest that are free, in order.
fn labels(input: &StackOnPictures) -> Vec<u16> {
    let mut taken = BTreeSet::from([0]);
    let own = |structure: &Structure| {
        let named = input
            .mask
            .into_iter()
            .flat_map(|mask| &mask.segments)
            .find(|segment| segment.name == structure.name);
        named
            .and_then(|segment| segment.label?.try_into().ok())
            .or_else(|| structure.name.strip_prefix("label ")?.parse().ok())
    };
    let kept: Vec<_> = input
        .stack
        .structures
        .iter()
        .map(|structure| own(structure).filter(|&label| taken.insert(label)))
        .collect();
    let mut free = (1..=u16::MAX).filter(|label| !taken.contains(label));
    kept.into_iter().map(|label| label.or_else(|| free.next()).unwrap_or(u16::MAX)).collect()
}

/// The pairs of structures that share a voxel, the later one first.
fn overlaps(all: &[Voxels]) -> BTreeSet<(usize, usize)> {
    let mut by_slice = BTreeMap::<_, Vec<_>>::new();
    for (index, voxels) in all.iter().enumerate() {
        for (slice, runs) in &voxels.slices {
            by_slice.entry(slice).or_default().extend(
                runs.iter().map(|(row, columns)| (*row, columns.start, columns.end, index)),
            );
        }
    }
    let mut pairs = BTreeSet::new();
    for mut runs in by_slice.into_values() {
        runs.sort_unstable();
        for (place, &(row, _, end, index)) in runs.iter().enumerate() {
            let within =
                runs[place + 1..].iter().take_while(|other| other.0 == row && other.1 < end);
            pairs.extend(within.map(|other| (index.max(other.3), index.min(other.3))));
        }
    }
    pairs
}

/// NIfTI has no names, and one label for each voxel.
fn nifti_losses(
    segments: &[MaskSegment],
    overlaps: &BTreeSet<(usize, usize)>,
) -> impl Iterator<Item = Diagnostic> {
    let label = |segment: &MaskSegment| segment.label.unwrap_or(1);
    let renamed =
        segments.iter().filter(|segment| segment.name != format!("label {}", label(segment)));
    let key: Vec<_> =
        renamed.map(|segment| format!("{} is {}", label(segment), quoted(&segment.name))).collect();
    let names = (!key.is_empty()).then(|| {
        codes::NOT_WRITTEN
            .note(format!("NIfTI holds no names or colours; label {}", key.join(", ")))
    });
    let sharing: BTreeSet<_> = overlaps.iter().flat_map(|&(a, b)| [a, b]).collect();
    let sharing: Vec<_> = sharing.into_iter().map(|index| &segments[index].name).collect();
    let overlap = (!sharing.is_empty()).then(|| {
        LABELS_OVERLAP
            .error(format!("{} share voxels, and a NIfTI mask has one label for each", quoted_list(&sharing)))
            .with_help("write .nrrd, which keeps them apart, or choose with --structure; if this is allowed, the smaller lies over the larger")
    });
    overlap.into_iter().chain(names)
}
