//! What the header of one DICOM image says. Nothing about the patient is kept.

use std::path::{Path, PathBuf};

use glam::{DVec3, UVec2};

use super::tags::*;
use super::{DEFLATED, DataElement, DicomFile, is_dicom, is_image_modality, items};
use crate::files::binary::damaged;
use crate::files::{self, FileError};
use crate::imaging::{Modality, PixelGrid, Windowing, check_slice_count};
use crate::text::Diagnostic;

/// Nearly every header ends within this much of its file.
const HEAD_BYTES: usize = 1 << 14;

/// The header of an image file.
pub struct ImageHeader {
    pub path: PathBuf,
    pub file_bytes: u64,
    pub transfer_syntax: String,
    pub modality: Modality,
    pub uids: ImageUids,
    pub series_number: Option<i64>,
    pub instance_number: Option<i64>,
    pub layout: PixelLayout,
    pub frames: Vec<FrameHeader>,
    /// Where the pixel data starts, and its length unless it is compressed.
    pub pixel_data: (usize, Option<usize>),
}

/// What an image is, and what it belongs to.
#[derive(Clone, Debug, Default)]
pub struct ImageUids {
    pub class: String,
    pub instance: String,
    pub series: String,
    pub frame_of_reference: String,
}

/// How the pixels of each frame are stored.
pub struct PixelLayout {
    /// As stated, and not yet checked.
    pub size: UVec2,
    pub photometric: String,
    pub samples: u32,
    pub is_planar: bool,
    pub bits_allocated: u32,
    pub bits_stored: u32,
    pub is_signed: bool,
}

/// One picture of a file.
#[derive(Clone, Copy, Default)]
pub struct FrameHeader {
    position: Option<[f64; 3]>,
    orientation: Option<[f64; 6]>,
    /// Between rows, and between columns.
    pub pixel_spacing: Option<[f64; 2]>,
    pub thickness: Option<f64>,
    pub slope: Option<f64>,
    pub intercept: Option<f64>,
    pub windowing: Option<Windowing>,
}

impl ImageHeader {
    /// `None` for a file that is no DICOM image.
    pub fn read(path: &Path) -> Result<Option<Self>, Diagnostic> {
        let unreadable = |error| FileError::Read(path.into(), error);
        let file_bytes = path.metadata().map_err(unreadable)?.len();
        let start = files::read_start(path, HEAD_BYTES).map_err(unreadable)?;
        let is_other = super::modality(&start).is_some_and(|kind| !is_image_modality(&kind));
        if !is_dicom(&start) || is_other {
            return Ok(None);
        }
        match Self::parse(path, &start, file_bytes) {
            Ok(None) | Err(_) if file_bytes > start.len() as u64 => {
                Self::parse(path, &files::read(path)?, file_bytes)
            }
            outcome => outcome,
        }
    }

    fn parse(path: &Path, bytes: &[u8], file_bytes: u64) -> Result<Option<Self>, Diagnostic> {
        let file = DicomFile::read(bytes)?;
        let (set, Some(pixel_data)) = file.data_set().until(PIXEL_DATA)? else { return Ok(None) };
        let text =
            |element: Option<DataElement>| element.map(DataElement::text).unwrap_or_default();
        let [modality, class, instance, series, frame_of_reference, photometric] = set
            .find([MODALITY, SOP_CLASS, SOP_INSTANCE, SERIES, FRAME_OF_REFERENCE, PHOTOMETRIC])?
            .map(text);
        let modality = match &*modality {
            "CT" => Modality::Ct,
            "MR" => Modality::Mr,
            "PT" => Modality::Pet,
            other if is_image_modality(other) => Modality::Scan,
            _ => return Ok(None),
        };
        let shorts =
            [COLUMNS, ROWS, SAMPLES_PER_PIXEL, PLANAR, BITS_ALLOCATED, BITS_STORED, IS_SIGNED];
        let [columns, rows, samples, planar, bits_allocated, bits_stored, signed] =
            set.find(shorts)?.map(|element| element.and_then(DataElement::short).unwrap_or(0));
        let [series_number, instance_number, frame_count] = set
            .find([SERIES_NUMBER, INSTANCE_NUMBER, FRAME_COUNT])?
            .map(|element| element?.whole_number());
        let frame_count = frame_count.unwrap_or(1).max(1) as u64;
        check_slice_count(frame_count)?;
        let layout = PixelLayout {
            size: UVec2::new(columns, rows),
            photometric,
            samples: samples.max(1),
            is_planar: planar == 1,
            bits_allocated,
            bits_stored: if (1..bits_allocated).contains(&bits_stored) {
                bits_stored
            } else {
                bits_allocated
            },
            is_signed: signed == 1,
        };
        Ok(Some(Self {
            path: path.into(),
            file_bytes,
            modality,
            uids: ImageUids { class, instance, series, frame_of_reference },
            series_number,
            instance_number,
            layout,
            frames: frames(set, frame_count as usize)?,
            pixel_data,
            transfer_syntax: file.transfer_syntax.clone(),
        }))
    }

    pub fn is_deflated(&self) -> bool {
        self.transfer_syntax == DEFLATED
    }
}

/// An enhanced file says of each frame, or of all at once, what a classic file says of its one.
fn frames(set: DataElement, count: usize) -> Result<Vec<FrameHeader>, Diagnostic> {
    let [shared, own] = set.find([SHARED_GROUPS, FRAME_GROUPS])?;
    let with_groups = |mut frame: FrameHeader, item: Result<DataElement, Diagnostic>| {
        let groups = item?.find([
            PLANE_POSITION,
            PLANE_ORIENTATION,
            PIXEL_MEASURES,
            FRAME_WINDOW,
            FRAME_RESCALE,
        ])?;
        for item in groups.into_iter().flat_map(items) {
            frame = frame.updated(item?)?;
        }
        Ok::<_, Diagnostic>(frame)
    };
    let usual = items(shared).try_fold(FrameHeader::default().updated(set)?, with_groups)?;
    if own.is_none() {
        // One position cannot be that of several frames.
        return Ok(vec![
            FrameHeader { position: usual.position.filter(|_| count == 1), ..usual };
            count
        ]);
    }
    let frames = items(own)
        .take(count)
        .map(|item| with_groups(usual, item))
        .collect::<Result<Vec<_>, _>>()?;
    if frames.len() < count {
        return Err(damaged(format!("it has {count} frames, and describes {}", frames.len())));
    }
    Ok(frames)
}

impl FrameHeader {
    fn updated(self, item: DataElement) -> Result<Self, Diagnostic> {
        let [position, orientation, pixel_spacing] =
            item.find([POSITION, ORIENTATION, PIXEL_SPACING])?;
        let [spacing, thickness, slope, intercept, level, width] = item
            .find([SLICE_SPACING, SLICE_THICKNESS, SLOPE, INTERCEPT, WINDOW_CENTRE, WINDOW_WIDTH])?
            .map(|element| element?.numbers().map(|[value]| value));
        let positive = |value: &f64| *value > 0.0;
        let windowing =
            level.zip(width.filter(positive)).map(|(level, width)| Windowing { level, width });
        let pixel_spacing =
            pixel_spacing.and_then(DataElement::numbers).filter(|sides| sides.iter().all(positive));
        Ok(Self {
            position: position.and_then(DataElement::numbers).or(self.position),
            orientation: orientation.and_then(DataElement::numbers).or(self.orientation),
            pixel_spacing: pixel_spacing.or(self.pixel_spacing),
            thickness: spacing.filter(positive).or(thickness.filter(positive)).or(self.thickness),
            slope: slope.filter(|&slope| slope != 0.0).or(self.slope),
            intercept: intercept.or(self.intercept),
            windowing: windowing.or(self.windowing),
        })
    }

    /// `None` unless it states its position, orientation and pixel spacing.
    pub fn grid(&self, size: UVec2) -> Option<PixelGrid> {
        let (cosines, [between_rows, between_columns]) = (self.orientation?, self.pixel_spacing?);
        let across = DVec3::from_slice(&cosines[..3]) * between_columns;
        let down = DVec3::from_slice(&cosines[3..]) * between_rows;
        Some(PixelGrid { origin: self.position?.into(), across, down, size })
            .filter(PixelGrid::is_valid)
    }
}
