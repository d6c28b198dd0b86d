//! Finding a series among folders of DICOM files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::DVec3;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::header::ImageHeader;
use super::pixels::DicomFrame;
use crate::imaging::{ImageFiles, ImageLink, Modality, codes, folder, in_file};
use crate::math::tolerance;
use crate::text::{Diagnostic, counted, limits};

/// Of a folder that was not named, this many files are looked at to see whether the rest are worth it.
const GLIMPSE: usize = 4;

/// The most series that a message lists.
const MOST_LISTED: usize = 8;

/// Tells a series from others. A series' UID would lead to its patient in a hospital's archive, and this does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SeriesDigest(u32);

/// What a structure set says of its pictures.
#[derive(Clone, Debug, Default)]
pub struct SeriesWanted {
    pub series: Vec<String>,
    pub frames_of_reference: Vec<String>,
    /// A node of each of some contours.
    pub points: Vec<DVec3>,
}

/// The images of one series in one folder.
struct FoundSeries {
    folder: PathBuf,
    headers: Vec<ImageHeader>,
}

impl ImageHeader {
    pub(super) fn digest(&self) -> SeriesDigest {
        SeriesDigest(crc32fast::hash(self.uids.series.as_bytes()))
    }
}

impl SeriesWanted {
    /// Whether it names an image's series, and whether its frame of reference.
    fn names(&self, header: &ImageHeader) -> [bool; 2] {
        let among = |all: &[String], uid: &String| !uid.is_empty() && all.contains(uid);
        [
            among(&self.series, &header.uids.series),
            among(&self.frames_of_reference, &header.uids.frame_of_reference),
        ]
    }

    /// The one that suits best, if it names any. Anonymisers change UIDs, so the slices' places count too.
    fn best(&self, found: Vec<FoundSeries>) -> Option<FoundSeries> {
        let named = found.into_iter().filter(|series| self.names(&series.headers[0]) != [false; 2]);
        named.rev().max_by_key(|series| {
            let frames = series.headers.iter().flat_map(|header| {
                header.frames.iter().map(|frame| frame.grid(header.layout.size))
            });
            let grids: Vec<_> = frames.flatten().collect();
            let is_on_slice = |&&point: &&DVec3| {
                grids.iter().any(|grid| {
                    grid.height(point).abs() <= tolerance::ON_SLICE * grid.pixel_size().x
                })
            };
            let first = &series.headers[0];
            (
                self.names(first),
                self.points.iter().filter(is_on_slice).count(),
                first.modality == Modality::Ct,
            )
        })
    }
}

impl FoundSeries {
    fn link(&self) -> (ImageLink, Modality) {
        let first = &self.headers[0];
        (
            ImageLink { folder: self.folder.clone(), files: ImageFiles::Dicom(first.digest()) },
            first.modality,
        )
    }

    fn describe(&self, root: &Path) -> String {
        let first = &self.headers[0];
        let number =
            first.series_number.map(|number| format!(" series {number}")).unwrap_or_default();
        let images = counted(self.headers.iter().map(|header| header.frames.len()).sum(), "image");
        let file = first.path.strip_prefix(root).unwrap_or(&first.path).display();
        format!("{}{number} ({images}, such as {file})", first.modality.name())
    }
}

/// The images in a folder, and what is wrong with the DICOM files that could not be read.
pub(super) fn headers_in(path: &Path) -> Result<(Vec<ImageHeader>, Vec<Diagnostic>), Diagnostic> {
    let read =
        |file: &PathBuf| ImageHeader::read(file).map_err(|error| in_file(file, error)).transpose();
    let outcomes: Vec<_> = folder::files_in(path)?.par_iter().filter_map(read).collect();
    let (mut headers, mut faults) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        match outcome {
            Ok(header) => headers.push(header),
            Err(fault) => faults.push(fault),
        }
    }
    Ok((headers, faults))
}

fn grouped(folder: &Path, headers: Vec<ImageHeader>) -> impl Iterator<Item = FoundSeries> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    headers.into_iter().for_each(|header| {
        all.entry((header.series_number, header.digest())).or_default().push(header)
    });
    // Some writers give each image of a series its own number.
    let mut found: Vec<Vec<ImageHeader>> = Vec::new();
    for headers in all.into_values() {
        match found.iter_mut().find(|series| series[0].digest() == headers[0].digest()) {
            Some(series) => series.extend(headers),
            None => found.push(headers),
        }
    }
    found.into_iter().map(|headers| FoundSeries { folder: folder.into(), headers })
}

/// The one series in a folder, or failing that in the folders within it.
pub fn series_in(
    root: &Path,
    wanted: Option<&SeriesWanted>,
) -> Result<Option<(ImageLink, Modality)>, Diagnostic> {
    let (mut found, mut first_fault) = (Vec::new(), None);
    for folder in folder::tree(root) {
        let (headers, faults) = if folder == root {
            headers_in(root)?
        } else {
            headers_in(&folder).unwrap_or_default()
        };
        first_fault = first_fault.or(faults.into_iter().next());
        found.extend(grouped(&folder, headers));
        if folder == root && !found.is_empty() {
            break;
        }
    }
    let mut listed: Vec<_> =
        found.iter().take(MOST_LISTED).map(|series| series.describe(root)).collect();
    match found.len() {
        0 => first_fault.map_or(Ok(None), Err),
        1 => Ok(Some(found[0].link())),
        count => wanted
            .and_then(|wanted| wanted.best(found))
            .map(|series| Some(series.link()))
            .ok_or_else(|| {
                listed.extend((count > MOST_LISTED).then(|| "and others".into()));
                codes::MIXED_SERIES
                    .error(format!("the folder holds {count} series: {}", listed.join("; ")))
                    .with_help("name one file of the series that you want")
            }),
    }
}

/// The series that an image belongs to.
pub fn series_of_file(path: &Path) -> Result<(ImageLink, Modality), Diagnostic> {
    let header = ImageHeader::read(path)?.ok_or_else(|| {
        codes::NO_PICTURES
            .error(format!("{} is a DICOM file without pictures", path.display()))
            .with_help("give the folder of the CT, MR or PET images")
    })?;
    let found = (
        ImageLink { folder: folder::holding(path), files: ImageFiles::Dicom(header.digest()) },
        header.modality,
    );
    DicomFrame::all(header).map(|_| found)
}

/// The series of a structure set: in or under its folder, or in a folder beside that.
pub fn series_near(file: &Path, wanted: &SeriesWanted) -> Option<(ImageLink, Modality)> {
    let home = folder::holding(file);
    let beside =
        home.parent().map(|parent| [vec![parent.into()], folder::folders_in(parent)].concat());
    let is_promising = |folder: &&PathBuf| {
        let files = folder::files_in(folder).unwrap_or_default();
        let glimpsed = files.iter().step_by(files.len() / GLIMPSE + 1);
        let mut headers = glimpsed.filter_map(|file| ImageHeader::read(file).ok()?);
        **folder == home || headers.any(|header| wanted.names(&header) != [false; 2])
    };
    [folder::tree(&home), beside.unwrap_or_default()].iter().find_map(|folders| {
        let promising = folders.iter().take(limits::IMAGE_FOLDERS).filter(is_promising);
        let found =
            promising.flat_map(|folder| grouped(folder, headers_in(folder).unwrap_or_default().0));
        wanted.best(found.collect()).map(|series| series.link())
    })
}

/// Whether a folder has an image of a series.
pub fn holds(folder: &Path, digest: SeriesDigest) -> bool {
    let files = folder::files_in(folder).unwrap_or_default();
    files
        .iter()
        .filter_map(|file| ImageHeader::read(file).ok()?)
        .any(|header| header.digest() == digest)
}
