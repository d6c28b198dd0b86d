//! The kinds of diagnostic that come of pictures and masks, with those that any reader may give.

pub use crate::text::codes::{LIMIT, NOT_READ, NOT_WRITTEN, UNREADABLE};

crate::text::declare_codes! {
    /// No pictures were found, or none were given for an output that needs them.
    NO_PICTURES = "no-pictures";
    /// A folder holds several series, or a series holds images that do not belong in one stack.
    MIXED_SERIES = "mixed-series";
    /// A series has a gap where a slice should be.
    MISSING_SLICE = "missing-slice";
    /// The pixels are compressed in a way that is not read.
    UNSUPPORTED_COMPRESSION = "unsupported-compression";
    /// A file does not say where its pixels lie, or says so in two ways.
    GRID_ASSUMED = "grid-assumed";
    /// The slices are not evenly spaced, or differ in size, so one volume cannot hold their grid.
    UNEVEN_SLICES = "uneven-slices";
    /// A mask or contours lie on another grid than the pictures, or outside them.
    OTHER_GRID = "other-grid";
    /// A volume holds measurements and not labels.
    NOT_A_MASK = "not-a-mask";
    /// Structures share voxels, and the mask's format has one label for each voxel.
    LABELS_OVERLAP = "labels-overlap";
    /// The pictures are not a DICOM series, so a structure set has no study to refer to.
    NO_STUDY = "no-study";
}
