//! What a structure set says of the pictures that it was drawn on.

use crate::imaging::dicom::tags::{FRAME_OF_REFERENCE, SERIES};
use crate::imaging::dicom::{DataElement, DicomFile, SeriesWanted};

pub(super) const FRAMES: u32 = 0x3006_0010;
pub(super) const STUDIES: u32 = 0x3006_0012;
pub(super) const SERIES_LIST: u32 = 0x3006_0014;
pub(super) const ROI_FRAME: u32 = 0x3006_0024;

/// The series and the frames of reference that it names. `None` if the file is no structure set.
pub fn referenced(file: &[u8]) -> Option<SeriesWanted> {
    let file = DicomFile::read(Some(file).filter(|file| super::recognise(file))?).ok()?;
    let [frames, structures] = file.data_set().find([FRAMES, super::NAMES]).ok()?;
    let within = |sequence: Option<DataElement>, path: &[u32]| -> Vec<String> {
        let start = Vec::from_iter(sequence);
        let found = path.iter().fold(start, |outer, &tag| {
            outer.into_iter().flat_map(|one| one.in_items(tag)).collect()
        });
        found.into_iter().map(DataElement::text).collect()
    };
    let mut frames_of_reference =
        [within(frames, &[FRAME_OF_REFERENCE]), within(structures, &[ROI_FRAME])].concat();
    frames_of_reference.dedup();
    Some(SeriesWanted {
        series: within(frames, &[STUDIES, SERIES_LIST, SERIES]),
        frames_of_reference,
        points: Vec::new(),
    })
}
