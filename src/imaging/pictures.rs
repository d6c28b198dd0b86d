//! PNG, JPEG and TIFF files, alone or as numbered sections.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use glam::UVec2;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader};

use super::raster::Samples;
use super::series::SliceStore;
use super::{
    ImageSeries, Modality, PixelGrid, Raster, SeriesReading, check_slice_count, checked_size,
    codes, folder, in_file,
};
use crate::files::binary::damaged;
use crate::files::{self, FileError};
use crate::progress::Progress;
use crate::text::{Diagnostic, limits, quoted_list};

pub const EXTENSIONS: [&str; 5] = ["png", "jpg", "jpeg", "tif", "tiff"];

/// Where a TIFF file says that its first page is.
const FIRST_PAGE: std::ops::Range<u64> = 4..8;

/// One picture of a file.
pub(super) struct PicturePage {
    pub path: PathBuf,
    /// In a TIFF file of several pages, the bytes that point to this one.
    pointer: Option<[u8; 4]>,
    size: UVec2,
}

pub fn recognise(bytes: &[u8]) -> bool {
    let signatures: [&[u8]; 6] =
        [b"\x89PNG\r\n", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"];
    signatures.iter().any(|signature| bytes.starts_with(signature))
}

/// A name with `#` for the last number of its stem, and that number.
fn numbering(name: &str) -> (String, Option<u64>) {
    let stem = name.rsplit_once('.').map_or(name, |parts| parts.0);
    let end = stem.trim_end_matches(|c: char| !c.is_ascii_digit()).len();
    let start = stem[..end].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    match name[start..end].parse() {
        Ok(number) => (format!("{}#{}", &name[..start], &name[end..]), Some(number)),
        Err(_) => (name.into(), None),
    }
}

/// The names of a folder's numbered pictures in order: those that are named `like` one, or else the only such run.
pub(super) fn numbered_in(path: &Path, like: Option<&str>) -> Result<Vec<String>, Diagnostic> {
    let mut runs = BTreeMap::<_, Vec<_>>::new();
    for file in
        folder::files_in(path)?.iter().filter(|file| EXTENSIONS.contains(&&*files::extension(file)))
    {
        let (pattern, number) = numbering(&files::name(file));
        runs.entry(pattern).or_default().push((number, files::name(file)));
    }
    if let Some(name) = like {
        runs.retain(|pattern, _| *pattern == numbering(name).0);
    } else if runs.values().any(|run| run.len() > 1) {
        runs.retain(|_, run| run.len() > 1);
    }
    if runs.len() > 1 {
        let patterns = quoted_list(&runs.keys().collect::<Vec<_>>());
        return Err(codes::MIXED_SERIES
            .error(format!(
                "the folder's pictures are not one numbered series: there are {patterns}"
            ))
            .with_help("name one file of the series that you want"));
    }
    let mut run = runs.into_values().next().unwrap_or_default();
    run.sort();
    Ok(run.into_iter().map(|named| named.1).collect())
}

/// Each section's height in steps, by its number, with a warning if some numbers are lacking.
fn heights(names: &[String], findings: &mut Vec<Diagnostic>) -> Vec<f64> {
    let numbers: Option<Vec<_>> = names.iter().map(|name| numbering(name).1).collect();
    let Some(numbers) = numbers.filter(|numbers| numbers.is_sorted_by(|a, b| a < b)) else {
        return (0..names.len()).map(|index| index as f64).collect();
    };
    let step = numbers.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap_or(1);
    let gaps = (1..names.len()).filter(|&next| numbers[next] - numbers[next - 1] > step);
    let after: Vec<_> = gaps.map(|next| &names[next - 1]).collect();
    findings.extend((!after.is_empty()).then(|| {
        codes::MISSING_SLICE
            .warning(format!(
                "by their numbers, sections are missing after {}",
                quoted_list(&after)
            ))
            .with_help("room is left for them; if none is missing, number the files without gaps")
    }));
    numbers.iter().map(|number| (number - numbers[0]) as f64 / step as f64).collect()
}

/// The pictures, with pixels of size 1 and a step of 1 between them.
pub(super) fn load(folder: &Path, names: &[String], progress: &Progress) -> SeriesReading {
    check_slice_count(names.len() as u64)?;
    progress.begin("Reading pictures", names.len());
    let paths: Vec<_> = names.iter().map(|name| folder.join(name)).collect();
    let (mut slices, mut findings) = (Vec::new(), Vec::new());
    for (path, height) in paths.iter().zip(heights(names, &mut findings)) {
        // Further pages of a numbered section are thumbnails or channels.
        let pointers = if names.len() == 1 { page_pointers(path)? } else { vec![None] };
        for (index, pointer) in pointers.into_iter().enumerate() {
            let mut page = PicturePage { path: path.clone(), pointer, size: UVec2::ZERO };
            page.size = page.open().map_err(|error| in_file(path, error))?.2;
            if slices
                .first()
                .is_none_or(|first: &(PixelGrid, _)| index == 0 || first.0.size == page.size)
            {
                slices.push((
                    PixelGrid::upright(page.size, height + index as f64),
                    SliceStore::Picture(page),
                ));
            }
        }
        progress.advance(1)?;
    }
    Ok((ImageSeries::new(slices, (None, Modality::Plain), None, paths)?, findings))
}

/// Follows the chain of a TIFF file's pages. Any other file has one page, which needs no pointer.
fn page_pointers(path: &Path) -> Result<Vec<Option<[u8; 4]>>, Diagnostic> {
    let mut file = File::open(path).map_err(|error| FileError::Read(path.into(), error))?;
    let mut word = |offset: u64| {
        let mut bytes = [0; 4];
        file.seek(SeekFrom::Start(offset))
            .and_then(|_| file.read_exact(&mut bytes))
            .ok()
            .map(|()| bytes)
    };
    let is_big_endian = match word(0).as_ref() {
        Some(b"II*\0") => false,
        Some(b"MM\0*") => true,
        _ => return Ok(vec![None]),
    };
    let number = |bytes: &[u8]| {
        let shift = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if is_big_endian { bytes.iter().fold(0, shift) } else { bytes.iter().rev().fold(0, shift) }
    };
    let (mut pointers, mut next) = (Vec::new(), word(FIRST_PAGE.start));
    while let Some(pointer) =
        next.filter(|&pointer| pointer != [0; 4] && !pointers.contains(&Some(pointer)))
    {
        pointers.push(Some(pointer));
        check_slice_count(pointers.len() as u64)?;
        let page = number(&pointer);
        next = word(page).and_then(|entries| word(page + 2 + 12 * number(&entries[..2])));
    }
    Ok(if pointers.is_empty() { vec![None] } else { pointers })
}

/// A file that reads as if another page were its first, since the decoder reads no other.
struct PageFile(File, Option<[u8; 4]>);

impl Read for PageFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let (start, count) = (self.0.stream_position()?, self.0.read(out)?);
        for (offset, byte) in FIRST_PAGE.zip(self.1.into_iter().flatten()) {
            if (start..start + count as u64).contains(&offset) {
                out[(offset - start) as usize] = byte;
            }
        }
        Ok(count)
    }
}

impl Seek for PageFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl PicturePage {
    /// The decoder, how the camera was held, and the size of the picture once it is upright.
    fn open(&self) -> Result<(impl ImageDecoder + use<>, Orientation, UVec2), Diagnostic> {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        let unreadable = |error| FileError::Read(self.path.clone(), error);
        let file = PageFile(File::open(&self.path).map_err(unreadable)?, self.pointer);
        let mut reader =
            ImageReader::new(BufReader::new(file)).with_guessed_format().map_err(unreadable)?;
        let mut most = image::Limits::no_limits();
        most.max_alloc = Some(limits::VOLUME_BYTES);
        reader.limits(most);
        let mut decoder = reader.into_decoder().map_err(fault)?;
        let (columns, rows) = decoder.dimensions();
        let size = checked_size(columns.into(), rows.into())?;
        let held = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        let is_on_side = matches!(held, Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH);
        Ok((decoder, held, if is_on_side { UVec2::new(size.y, size.x) } else { size }))
    }

    pub fn read(&self) -> Result<Raster, Diagnostic> {
        let (decoder, held, size) = self.open()?;
        if size != self.size {
            return Err(damaged("its size has changed since it was opened"));
        }
        let mut picture = DynamicImage::from_decoder(decoder).map_err(fault)?;
        picture.apply_orientation(held);
        // What is transparent in a drawing is its paper.
        let on_white = |&[red, green, blue, alpha]: &[u8; 4]| {
            [red, green, blue]
                .map(|value| 255 - (u16::from(255 - value) * u16::from(alpha) / 255) as u8)
        };
        let samples = match picture {
            DynamicImage::ImageLuma8(grey) => Samples::U8(grey.into_raw()),
            DynamicImage::ImageLuma16(grey) => Samples::U16(grey.into_raw()),
            DynamicImage::ImageRgb8(colour) => Samples::Rgb(colour.as_chunks().0.to_vec()),
            other => Samples::Rgb(other.into_rgba8().as_chunks().0.iter().map(on_white).collect()),
        };
        Ok(Raster::new(size, samples))
    }
}

fn fault(error: ImageError) -> Diagnostic {
    match error {
        ImageError::Unsupported(what) => codes::UNSUPPORTED_COMPRESSION
            .error(format!("the picture's compression or kind of pixel is not read ({what})"))
            .with_help("save it as PNG, or as TIFF of 8 or 16 bits with LZW or no compression"),
        ImageError::Limits(what) => {
            codes::LIMIT.error(format!("the picture is too large ({what})"))
        }
        other => damaged(other),
    }
}
