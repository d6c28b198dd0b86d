//! Pictures that lie in space: scans, serial sections, blueprints, photographs and label masks.
//!
//! An [`ImageLink`] says where the files are, and loads them as an [`ImageSeries`]: a [`PixelGrid`] for each slice, and
//! its [`Raster`] on demand. Pixel coordinates are a column and a row, with the centres of pixels at whole numbers.

pub mod codes;
pub mod dicom;
mod folder;
mod grid;
mod link;
mod outline;
mod phantom;
pub mod pictures;
mod raster;
mod series;
#[cfg(test)]
mod tests;
pub mod volume;
mod windowing;

pub use grid::PixelGrid;
pub use link::{ImageFiles, ImageLink};
pub use outline::{PixelRun, fill, outlines, outlines_of_runs};
pub use raster::{Raster, SampleType};
pub use series::{ImageSeries, Modality};
pub use windowing::{Crop, Windowing};

use crate::text::{Diagnostic, limits};

/// A series with the findings about it, or the reason that there is none.
pub type SeriesReading = Result<(ImageSeries, Vec<Diagnostic>), Diagnostic>;

/// Checks the size that a header states for one picture.
fn checked_size(columns: u64, rows: u64) -> Result<glam::UVec2, Diagnostic> {
    let stated = format!("the header states a picture of {columns} by {rows} pixels");
    let (side, area) = (limits::IMAGE_SIDE, limits::IMAGE_PIXELS);
    if columns == 0 || rows == 0 {
        return Err(crate::files::binary::damaged(stated));
    }
    if columns.max(rows) > side || columns * rows > area {
        let message = format!("{stated}, and the limit is {area} pixels and {side} along a side");
        return Err(codes::LIMIT.error(message).with_help("crop it, or reduce it"));
    }
    Ok(glam::UVec2::new(columns as u32, rows as u32))
}

fn check_slice_count(count: u64) -> Result<(), Diagnostic> {
    let most = limits::IMAGE_SLICES;
    if count > most {
        let error =
            codes::LIMIT.error(format!("there are {count} slices, and the limit is {most}"));
        return Err(error.with_help("open part of the series"));
    }
    Ok(())
}

/// A diagnostic about one file of several, which must say which.
fn in_file(path: &std::path::Path, found: Diagnostic) -> Diagnostic {
    Diagnostic { message: format!("{}: {}", crate::files::name(path), found.message), ..found }
}
