//! What ties a new structure set to its patient, its study and its slices.

use std::time::SystemTime;

use super::references::{FRAMES, SERIES_LIST, STUDIES};
use crate::files;
use crate::imaging::dicom::tags::*;
use crate::imaging::dicom::{DataElement, DataSet, DicomFile, new_uid};
use crate::imaging::{ImageSeries, codes};
use crate::text::Diagnostic;

pub const IMAGES: u32 = 0x3006_0016;
const REFERENCED_CLASS: u32 = 0x0008_1150;
const REFERENCED_INSTANCE: u32 = 0x0008_1155;
const REFERENCED_FRAME: u32 = 0x0008_1160;
const REFERENCE_MARK: u32 = 0x0020_1040;

/// The class by which planning systems refer to a study.
const STUDY_CLASS: &str = "1.2.840.10008.3.1.2.3.1";

/// What must be present, if only empty: the patient's name, ID, birth date and sex; the study's date, time, accession
/// number, physician and ID; and the frame's reference mark.
const REQUIRED: [u32; 10] = [
    PATIENT_NAME,
    PATIENT_ID,
    0x0010_0030,
    0x0010_0040,
    0x0008_0020,
    0x0008_0030,
    0x0008_0050,
    0x0008_0090,
    0x0020_0010,
    REFERENCE_MARK,
];

/// What is copied if it is there: the ID's issuer; age, height and weight; the study's description; and whether and how
/// the identity was removed.
const OPTIONAL: [u32; 8] = [
    0x0010_0021,
    0x0010_1010,
    0x0010_1020,
    0x0010_1030,
    0x0008_1030,
    0x0012_0062,
    0x0012_0063,
    0x0012_0064,
];

/// The elements that name the patient, the study and the series, and the UID of the frame of reference.
pub fn of_pictures(
    series: &ImageSeries,
    losses: &mut Vec<Diagnostic>,
) -> Result<(DataSet, String), Diagnostic> {
    let Some(first) = series.dicom_frame(0) else {
        losses.push(
            codes::NO_STUDY
                .error("the pictures are not DICOM, so the structure set would refer to no patient, study or slices")
                .with_help("use the DICOM series that they came from, or write a mask"),
        );
        let frame = new_uid();
        let set = DataSet::default()
            .uid(STUDY, &new_uid())
            .uid(FRAME_OF_REFERENCE, &frame)
            .requiring(&REQUIRED);
        return Ok((set, frame));
    };
    let bytes = files::read(first.path())?;
    let file = DicomFile::read(&bytes)?;
    let image = file.data_set().until(PIXEL_DATA)?.0;
    let [character_set, study, series_uid, frame] = image
        .find([CHARACTER_SET, STUDY, SERIES, FRAME_OF_REFERENCE])?
        .map(|element| element.map(DataElement::text).unwrap_or_default());
    if series_uid != first.uids().series {
        return Err(codes::NO_STUDY
            .error("the pictures' files have been replaced since they were opened")
            .with_help("open them again"));
    }
    let [study, frame] =
        [(study, "study"), (frame, "frame of reference")].map(|(uid, what)| {
            if !uid.is_empty() {
                return uid;
            }
            losses.push(codes::NO_STUDY.warning(format!(
                "the pictures name no {what}, so the structure set has a new one"
            )));
            new_uid()
        });
    let mut images: Vec<_> = (0..series.grids.len())
        .filter_map(|slice| series.dicom_frame(slice))
        .map(|frame| frame.uids())
        .collect();
    images.dedup_by_key(|uids| &uids.instance);
    let images = images.into_iter().map(|uids| reference(&uids.class, &uids.instance));
    let listed = DataSet::default().uid(SERIES, &series_uid).sequence(IMAGES, images);
    let studied = reference(STUDY_CLASS, &study).sequence(SERIES_LIST, [listed]);
    let framed = DataSet::default().uid(FRAME_OF_REFERENCE, &frame).sequence(STUDIES, [studied]);
    let set = DataSet::copied(image, &character_set, &|tag| {
        REQUIRED.contains(&tag) || OPTIONAL.contains(&tag)
    })?;
    Ok((
        set.requiring(&REQUIRED)
            .uid(STUDY, &study)
            .uid(FRAME_OF_REFERENCE, &frame)
            .sequence(FRAMES, [framed]),
        frame,
    ))
}

/// The item by which a contour refers to a slice.
pub fn slice_reference(series: &ImageSeries, slice: usize) -> Option<DataSet> {
    let frame = series.dicom_frame(slice)?;
    let item = reference(&frame.uids().class, &frame.uids().instance);
    Some(frame.number().into_iter().fold(item, |item, number| item.text(REFERENCED_FRAME, number)))
}

fn reference(class: &str, instance: &str) -> DataSet {
    DataSet::default().uid(REFERENCED_CLASS, class).uid(REFERENCED_INSTANCE, instance)
}

/// The date and the time in UTC, as DICOM writes them.
pub fn date_and_time(time: SystemTime) -> [String; 2] {
    let seconds = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs();
    let (mut days, mut year, mut month) = (seconds / 86_400, 1970u64, 1);
    loop {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length =
            [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
        let Some(left) = days.checked_sub(length) else { break };
        (days, year, month) = (left, year + u64::from(month == 12), month % 12 + 1);
    }
    let clock = format!("{:02}{:02}{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    [format!("{year}{month:02}{:02}", days + 1), clock]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_count_leap_days() {
        let at = |seconds| {
            date_and_time(SystemTime::UNIX_EPOCH + std::time::Duration::from_secs(seconds))
        };
        assert_eq!(
            [at(951_868_799), at(4_107_542_400)],
            [["20000229", "235959"], ["21000301", "000000"]]
        );
    }
}
