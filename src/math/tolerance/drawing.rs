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
/// share their corners, so it need only cover rounding.
pub const FACET_JOINT: f64 = 1e-12;

/// Surfaces of two bodies that cross at less than this many radians are one surface, and no line marks the crossing.
pub const GRAZING_ANGLE: f64 = 0.01;

/// An ellipse whose axes differ by less than this fraction is a circle. It need only cover rounding.
pub const ROUND_FRACTION: f64 = 1e-9;

/// A point is on a chord, and is no corner, if it is within this fraction of the chord's length of it. A circle of 1,500
/// sides still has corners.
pub const CHORD_STRAIGHTNESS: f64 = 1e-3;

/// The vertices of a mesh lie on a curve only if they are within this fraction of its size, however coarse their digits.
pub const CURVE_FRACTION: f64 = 1e-3;

/// Newton's method has found a point of an exact surface once its step is under this fraction of the solid's size.
pub const EXACT_POINT: f64 = 1e-10;

/// Surfaces whose normals differ by less than this many radians fix only one coordinate of the point where they meet.
pub const DISTINCT_NORMALS: f64 = 1e-7;

/// Curvature is found by a difference over this fraction of a solid's size, which leaves six digits of it.
pub const CURVATURE_PROBE: f64 = 1e-7;

/// A true edge lies within this fraction of a solid's size of the facets' edge. Tangent surfaces need all of it.
pub const FACET_SHIFT: f64 = 0.1;

/// A direction lies along an axis of a view, or in its plane, if it is within this many radians. Lengths seen so are
/// true to a part in 200 million.
pub const SQUARE_TO_VIEW: f64 = 1e-4;
