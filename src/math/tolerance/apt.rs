//! Tolerances for APT.

/// Positions are solved to this share of the tolerance band.
pub const APT_PRECISION: f64 = 1e-6;

/// A gap smaller than this share of the band only grazes zero. It is a hundred times the precision.
pub const APT_GRAZE: f64 = 1e-4;

/// The bow of a cut is taken to be larger than measured by this share, which covers what lies between the samples.
pub const APT_BOW_MARGIN: f64 = 0.02;

/// The search for a contact stops where the gap falls more slowly than this along the cutter.
pub const APT_LEVEL_SLOPE: f64 = 1e-9;

/// A gap that changes more slowly than this along a path is constant. It is above the error in a normal.
pub const APT_PLATEAU_SLOPE: f64 = 1e-7;

/// Part and drive surfaces that meet at a smaller angle than this give no direction.
pub const APT_TANGENT_SINE: f64 = 1e-7;

/// Surfaces that meet at a smaller angle than this, about 6 degrees, pass for tangent. Splines often end like that.
pub const APT_SHALLOW_SINE: f64 = 0.1;

/// Directions whose cosine is smaller than this are square, so that one cannot choose a sense for the other.
pub const APT_SQUARE_COSINE: f64 = 1e-4;

/// A line or circle that misses a circle by this share of its radius touches it, as rounded dimensions intend.
pub const APT_NEAR_TANGENT: f64 = 1e-5;

/// Lines or planes that meet at a smaller angle than this are parallel to DISTF, as rounded dimensions intend.
pub const APT_NEAR_PARALLEL: f64 = 1e-5;

/// Planes whose cosine is smaller than this are square enough to be the frame of a MATRIX.
pub const APT_FRAME_COSINE: f64 = 1e-3;

/// A pocket's floor must face along the tool axis by this cosine, as APT/360 demands too.
pub const APT_FLOOR_COSINE: f64 = 0.2;

/// IF, SQRTF, counts and subscripts take a smaller difference for zero, so that a loop which counts in tenths ends
/// where it was meant to.
pub const APT_ARITHMETIC_ZERO: f64 = 1e-9;

/// Two contacts whose normals are within 40 degrees are on the same wall.
pub const APT_SAME_WALL_COSINE: f64 = 0.766;
