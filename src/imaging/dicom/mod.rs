//! DICOM files: their container and elements, which structure sets share, and series of images.

pub mod characters;
mod elements;
mod encoder;
mod header;
mod patient;
mod pixels;
mod search;
mod series;
pub mod tags;

use std::borrow::Cow;

pub use elements::{DataElement, items};
pub use encoder::{DataSet, new_uid};
pub use patient::PatientWords;
pub use pixels::DicomFrame;
pub use search::{SeriesDigest, SeriesWanted, series_near};
pub(super) use search::{holds, series_in, series_of_file};
pub(super) use series::load;

use crate::files::binary::{Bytes, damaged};
use crate::text::{Diagnostic, limits};
use elements::TransferSyntax;
use tags::{MODALITY, TRANSFER_SYNTAX};

const PREAMBLE: usize = 128;

const DEFLATED: &str = "1.2.840.10008.1.2.1.99";
const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";

/// What follows a file's meta information, inflated if it was deflated.
pub struct DicomFile<'a> {
    body: Cow<'a, [u8]>,
    /// Where the body starts in the file.
    offset: usize,
    transfer_syntax: String,
}

impl<'a> DicomFile<'a> {
    pub fn read(file: &'a [u8]) -> Result<Self, Diagnostic> {
        let (bytes, transfer_syntax) = after_header(file)?;
        if transfer_syntax != DEFLATED {
            return Ok(Self { body: bytes.rest.into(), offset: bytes.offset, transfer_syntax });
        }
        let most = limits::FILE_BYTES as usize;
        let body = miniz_oxide::inflate::decompress_to_vec_with_limit(bytes.rest, most)
            .map_err(|error| damaged(format!("it cannot be inflated ({error})")))?;
        Ok(Self { body: body.into(), offset: 0, transfer_syntax })
    }

    pub fn data_set(&self) -> DataElement<'_> {
        let bytes = Bytes { rest: &self.body, offset: self.offset };
        DataElement::data_set(bytes, self.transfer_syntax == BIG_ENDIAN)
    }
}

/// Whether a file is a DICOM image, as opposed to a structure set, a plan, a dose or a segmentation.
pub fn is_image(bytes: &[u8]) -> bool {
    modality(bytes).is_some_and(|kind| is_image_modality(&kind))
}

fn is_image_modality(kind: &str) -> bool {
    !["RTSTRUCT", "RTPLAN", "RTDOSE", "RTRECORD", "SEG", "REG", "SR", "PR", "KO", "DOC"]
        .contains(&kind)
}

pub fn is_dicom(bytes: &[u8]) -> bool {
    // With no preamble, a file starts with a low element of group 2 or 8.
    has_preamble(bytes) || matches!(bytes, [2 | 8, 0, 0..=0x70, 0, _, _, _, 0, ..])
}

/// What kind of DICOM file this is, such as `CT`, if it says so among its first elements.
pub fn modality(file: &[u8]) -> Option<String> {
    let file = DicomFile::read(Some(file).filter(|file| is_dicom(file))?).ok()?;
    let found =
        file.data_set().children().map_while(Result::ok).find(|element| element.tag >= MODALITY);
    found
        .filter(|element| element.tag == MODALITY)
        .map(DataElement::text)
        .filter(|kind| !kind.is_empty())
}

fn has_preamble(bytes: &[u8]) -> bool {
    bytes.get(PREAMBLE..PREAMBLE + 4) == Some(b"DICM")
}

/// What follows the preamble and the file meta information, and the transfer syntax that it is in.
fn after_header(file: &[u8]) -> Result<(Bytes<'_>, String), Diagnostic> {
    let mut bytes = Bytes::new(file);
    bytes.take(if has_preamble(file) { PREAMBLE + 4 } else { 0 })?;
    let (header, mut transfer_syntax) = (TransferSyntax::of(bytes, false), String::new());
    while bytes.rest.starts_with(&[2, 0]) {
        let element = header.element(&mut bytes, 0)?;
        if element.tag == TRANSFER_SYNTAX {
            transfer_syntax = element.text();
        }
    }
    Ok((bytes, transfer_syntax))
}
