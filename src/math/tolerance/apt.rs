//! Tolerances for APT.

/// Positions are solved to this fraction of the tolerance band.
pub const APT_PRECISION: f64 = 1e-6;

/// A gap smaller than this fraction of the band only grazes zero. It is a hundred times the precision.
pub const APT_GRAZE: f64 = 1e-4;

/// The bow of a cut is taken to be larger than measured by this fraction, which covers what lies between the samples.
pub const APT_BOW_MARGIN: f64 = 0.02;

/// The search for a contact stops where the gap falls more slowly than this along the cutter.
pub const APT_LEVEL_SLOPE: f64 = 1e-9;

/// A gap that changes more slowly than this along a path is constant. It is above the error in a normal.
pub const APT_PLATEAU_SLOPE: f64 = 1e-7;

/// Part and drive surfaces that meet at a smaller angle than this give no direction.
pub const APT_TANGENT_SINE: f64 = 1e-7;

/// Surfaces that meet at a smaller angle than this, about 6 degrees, pass for tangent. Splines often end like that.
pub const APT_SHALLOW_SINE: f64 = 0.1;

/// Directions whose cosine is smaller than this are perpendicular, so that one cannot choose a sense for the other.
pub const APT_PERPENDICULAR_COSINE: f64 = 1e-4;

/// A line or circle that misses a circle by this fraction of its radius touches it, as rounded dimensions intend.
pub const APT_NEAR_TANGENT: f64 = 1e-5;

/// Lines or planes that meet at a smaller angle than this are parallel to DISTF, as rounded dimensions intend.
pub const APT_NEAR_PARALLEL: f64 = 1e-5;

/// Planes whose cosine is smaller than this are near enough to perpendicular to be the frame of a MATRIX.
pub const APT_FRAME_COSINE: f64 = 1e-3;

/// A pocket's floor must face along the tool axis by this cosine, as APT/360 demands too.
pub const APT_FLOOR_COSINE: f64 = 0.2;

/// IF, SQRTF, counts and subscripts take a smaller difference for zero, so that a loop which counts in tenths ends
/// where it was meant to.
pub const APT_ARITHMETIC_ZERO: f64 = 1e-9;

/// Two contacts whose normals are within 40 degrees are on the same wall.
pub const APT_SAME_WALL_COSINE: f64 = 0.766;

/// A contour whose stop is less than this turn from its start, about 0.1 degrees, started there: dimensions that are
/// rounded to three or four digits move a stop that far.
pub const APT_ROUNDING_TURN: f64 = 2e-3;

/// A surface whose normal is within 60 degrees of the tool axis has the cutter on its upper side, even when the tool
/// end lies on it.
pub const APT_UPPER_SIDE_COSINE: f64 = 0.5;

/// A path that turns by fewer radians than this is written as a line. As an arc, its rounded ends could be read as
/// those of a full circle.
pub const APT_SHORTEST_ARC: f64 = 1e-3;

/// A matrix keeps circles round if its scales and right angles agree to this fraction, as one typed to six places does.
pub const APT_ROUND_IMAGE: f64 = 2e-6;

/// The fraction of a small length that is too little to matter beside it.
pub const APT_NEGLIGIBLE: f64 = 1e-3;

/// Two computed values are equal if they differ by this fraction, which allows for the loss of seven digits.
pub const APT_SAME_RATIO: f64 = 1e-9;

/// The rounding error of a computed position, as a fraction of its distance from the origin.
pub const APT_COORDINATE_NOISE: f64 = 1e-14;

/// A value that is computed from coordinates is zero below this fraction of their size.
pub const APT_COMPUTED_ZERO: f64 = 1e-11;

/// A few units in the last place of an f64, below which a difference or a determinant is only rounding.
pub const APT_LAST_DIGITS: f64 = 1e-15;

/// A root search ends when its bracket is this fraction of its range, which is far inside the finest tolerance.
pub const APT_ROOT_WIDTH: f64 = 1e-12;

/// The same for intersections and slopes that further geometry is defined from.
pub const APT_FINE_ROOT_WIDTH: f64 = 1e-13;

/// The shortest offset, as a fraction of the coordinates, whose direction is not lost in rounding. Finite differences
/// take steps of this size.
pub const APT_DIFFERENCE_STEP: f64 = 1e-7;

/// Newton's method squares its error, so after a relative step this small the result is exact to rounding.
pub const APT_LAST_NEWTON_STEP: f64 = 1e-8;

/// A start-up stops sliding towards its nearest position once its steps are damped to this fraction.
pub const APT_SHORTEST_SLIDE: f64 = 1e-6;

/// Two intersections closer than this fraction of their coordinates are one tangent point, split by rounding.
pub const APT_DOUBLE_ROOT: f64 = 1e-6;

/// A quadric's eigenvalue or linear term is zero below this fraction of the largest: the eigensolver's own error.
pub const APT_ZERO_EIGENVALUE: f64 = 1e-13;

/// A quadric is a cylinder or a cone if the coefficient that would have to vanish is below this, after scaling.
pub const APT_ZERO_COEFFICIENT: f64 = 1e-12;

/// A quadric is drawn as a paraboloid if its linear term, squared, is above this fraction of the other terms.
pub const APT_PARABOLIC: f64 = 1e-8;

/// Within this fraction of a pole or an apex, the formula for a quadric's nearest point has lost half its digits.
pub const APT_NEAR_SINGULAR: f64 = 1e-6;

/// What projection leaves of a vector along an axis is rounding below this fraction of its squared length.
pub const APT_RADIAL_NOISE_SQUARED: f64 = 1e-24;

/// Stands in for a length of zero as a divisor. Its square and its reciprocal's are still finite.
pub const APT_TINY: f64 = 1e-100;

/// The same for a squared length.
pub const APT_TINY_SQUARED: f64 = 1e-200;
