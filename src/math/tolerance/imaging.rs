//! Tolerances for pictures and masks.

/// A point is on a slice if it is within this fraction of the step between slices. Planning systems round heights to a
/// tenth of a millimetre.
pub const ON_SLICE: f64 = 0.1;

/// Two grids are one if their voxels' centres are within this fraction of a voxel. It allows for positions that are
/// rounded to a hundredth of a millimetre, or held in single precision.
pub const SAME_VOXEL: f64 = 0.05;

/// The images of a series are parallel if their direction cosines differ by less than this. Files give about six digits,
/// and some only four.
pub const SAME_COSINES: f64 = 1e-3;

/// Where two pixels of a mask meet only at a corner, their outlines are cut back by this fraction of a pixel, so that
/// they do not touch. It is exact in binary, and well clear of the pixels' centres.
pub const PIXEL_CORNER: f64 = 0.0625;

/// A gap between slices holds a whole number of missing ones if it is within this fraction of a step of doing so.
pub const WHOLE_STEPS: f64 = 0.1;

/// Points matched with a photograph are a line, or a plane, if they are thinner than this fraction of their length.
pub const RESECTION_FLATNESS: f64 = 1e-3;

/// The step by which the slopes of a camera's misses are found. It leaves half the digits to the difference.
pub const RESECTION_NUDGE: f64 = 1e-8;

/// A camera has settled when a step changes it by less than this, in radians and in radii of the points.
pub const RESECTION_SETTLED: f64 = 1e-12;

/// Images of a series are in one place if they are within this many millimetres. No scanner cuts so finely.
pub const SAME_SLICE: f64 = 0.001;
