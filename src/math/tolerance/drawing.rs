//! Tolerances for drawings.

/// Points on the rims of a mesh that are closer than this fraction of its size are one point. It is a few steps of single
/// precision, which is how far two exports of one point differ.
pub const WELD: f64 = 3e-7;

/// In a drawing, a line within this fraction of the model's size of a face lies on it, and two lines so close are one.
/// It covers single precision and the six decimals of a card, and is far below the width of any pen.
pub const DRAWING: f64 = 5e-7;

/// Two lines that continue each other become one if their joint is within this fraction of [`DRAWING`] of it. It is small,
/// so that a run of such joins cannot straighten a curve.
pub const STRAIGHT_FRACTION: f64 = 1.0 / 16.0;

/// A line within this fraction of the model's size of the joint between two facets cannot show through it. The facets
/// fraction their corners, so it need only cover rounding.
pub const FACET_JOINT: f64 = 1e-12;

/// Surfaces of two bodies that cross at less than this many radians are one surface, and no line marks the crossing.
pub const GRAZING_ANGLE: f64 = 0.01;
