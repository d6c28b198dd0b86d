//! Label masks as contours: each label's outline on each slice, along the edges of its voxels.

use std::path::Path;

use super::ContourReading;
use crate::contour::{Closure, Contour, EmptySection, SectionPlane, Stack, Structure, codes};
use crate::imaging::volume::{self, LabelOutlines};
use crate::math::Unit;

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
