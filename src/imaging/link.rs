//! Where pictures are kept. This is all that a project stores of them.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::dicom::{self, SeriesDigest, SeriesWanted};
use super::{Modality, SeriesReading, codes, folder, phantom, pictures, volume};
use crate::files::{self, FileError};
use crate::progress::Progress;
use crate::text::Diagnostic;

/// This much of a file tells what it is.
const START_BYTES: usize = 1 << 12;

/// A folder, and which of its files are meant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImageLink {
    /// Absolute, except in a project's file.
    pub folder: PathBuf,
    pub files: ImageFiles,
}

/// Some files of a folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ImageFiles {
    Dicom(SeriesDigest),
    /// A NIfTI or NRRD file, by name.
    Volume(String),
    /// PNG, JPEG or TIFF files, by name and in order.
    Pictures(Vec<String>),
    /// None: it is the demonstration's computed scan.
    Phantom,
}

impl ImageLink {
    pub const PHANTOM: Self = Self { folder: PathBuf::new(), files: ImageFiles::Phantom };

    /// The series in a folder, or the one that a file is or belongs to. `wanted` chooses among several.
    pub fn find(
        path: &Path,
        wanted: Option<&SeriesWanted>,
    ) -> Result<(Self, Modality), Diagnostic> {
        if path.is_dir() {
            return Self::in_folder(&std::path::absolute(path).unwrap_or(path.into()), wanted);
        }
        let start = files::read_start(path, START_BYTES)
            .map_err(|error| FileError::Read(path.into(), error))?;
        let (files, modality) = if pictures::recognise(&start) {
            (ImageFiles::Pictures(vec![files::name(path)]), Modality::Plain)
        } else if volume::recognise(&start) {
            (ImageFiles::Volume(files::name(path)), Modality::Scan)
        } else if dicom::is_dicom(&start) {
            return dicom::series_of_file(path);
        } else {
            return Err(none_in(path));
        };
        Ok((Self { folder: folder::holding(path), files }, modality))
    }

    fn in_folder(
        path: &Path,
        wanted: Option<&SeriesWanted>,
    ) -> Result<(Self, Modality), Diagnostic> {
        if let Some(found) = dicom::series_in(path, wanted)? {
            return Ok(found);
        }
        let names = pictures::numbered_in(path, None)?;
        if names.is_empty() {
            return Err(none_in(path));
        }
        Ok((Self { folder: path.into(), files: ImageFiles::Pictures(names) }, Modality::Plain))
    }

    /// For one picture, all those beside it whose names differ only in a number, if there are any.
    pub fn with_neighbours(&self) -> Option<Self> {
        let ImageFiles::Pictures(names) = &self.files else { return None };
        let [name] = &names[..] else { return None };
        let all =
            pictures::numbered_in(&self.folder, Some(name)).ok().filter(|all| all.len() > 1)?;
        Some(Self { folder: self.folder.clone(), files: ImageFiles::Pictures(all) })
    }

    /// The same pictures in or under another folder, or beside a file.
    pub fn moved_to(&self, path: &Path) -> Result<Self, Diagnostic> {
        let start = if path.is_dir() {
            std::path::absolute(path).unwrap_or(path.into())
        } else {
            folder::holding(path)
        };
        let mut moved =
            folder::tree(&start).into_iter().map(|folder| Self { folder, ..self.clone() });
        moved.find(Self::is_there).ok_or_else(|| {
            codes::NO_PICTURES
                .error(format!("{} is not in {}", self.subject(), start.display()))
                .with_help(
                    "to use other pictures, open them, and choose them in the stack's Inspector",
                )
        })
    }

    /// Whether any of its files is where it says.
    pub fn is_there(&self) -> bool {
        match &self.files {
            ImageFiles::Dicom(digest) => dicom::holds(&self.folder, *digest),
            ImageFiles::Volume(name) => self.folder.join(name).is_file(),
            ImageFiles::Pictures(names) => {
                names.iter().any(|name| self.folder.join(name).is_file())
            }
            ImageFiles::Phantom => true,
        }
    }

    /// What to call it in a message.
    pub fn subject(&self) -> &str {
        match &self.files {
            ImageFiles::Dicom(_) => "the DICOM series",
            ImageFiles::Volume(name) => name,
            ImageFiles::Pictures(names) => names.first().map_or("the picture", String::as_str),
            ImageFiles::Phantom => "the phantom",
        }
    }

    /// Reads a volume whole, and of anything else only the headers.
    pub fn load(&self, progress: &Progress) -> SeriesReading {
        match &self.files {
            ImageFiles::Dicom(digest) => dicom::load(&self.folder, *digest, progress),
            ImageFiles::Volume(name) => volume::load(&self.folder.join(name), progress),
            ImageFiles::Pictures(names) => pictures::load(&self.folder, names, progress),
            ImageFiles::Phantom => Ok((phantom::series()?, Vec::new())),
        }
    }
}

fn none_in(path: &Path) -> Diagnostic {
    codes::NO_PICTURES.error(format!("{} holds no pictures", path.display())).with_help(
        "give a folder of DICOM images or of numbered PNG, JPEG or TIFF files, or a NIfTI or NRRD file",
    )
}
