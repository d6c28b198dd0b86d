//! Tolerances for polyhedra.

/// Faces whose normals differ by less than this many radians are one plane, and the edge between them is never drawn.
/// It allows for coordinates that were stored in single precision.
pub const SEAM_ANGLE: f64 = 1e-4;

/// In a mesh that does not say which faces share a surface, a sharper bend than this (in radians) is a real edge.
/// Thirteen or more facets round a circle then read as a curve.
pub const CREASE_ANGLE: f64 = 29.0 * std::f64::consts::PI / 180.0;
