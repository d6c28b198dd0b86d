//! Tolerances of the search for collisions.

/// A tool this near to a face, as a fraction of the gouge tolerance, meets it. The tool has been shrunk by far more.
pub const CONTACT_SLACK: f64 = 0.05;

/// The deepest point of a tool in a solid is searched for to this fraction of the gouge tolerance.
pub const DEPTH_PRECISION: f64 = 1e-3;

/// A move so little beyond an axis's travel comes of rounding: it is the last place that a control shows.
pub const TRAVEL_MILLIMETRES: f64 = 1e-3;
