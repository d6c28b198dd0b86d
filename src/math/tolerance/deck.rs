//! Tolerances for decks.

/// Vectors and radii on a card that are shorter than this are zero.
pub const SHORTEST: f64 = 1e-12;

/// Vectors whose cosine is below this are perpendicular, and a map that changes no length by a greater share is rigid.
/// The BRITL report's own example is 3e-4 off.
pub const RIGHT_ANGLE_COSINE: f64 = 2e-3;
