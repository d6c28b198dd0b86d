//! Tolerances for solids.

/// Cards carry four or five decimals, so surfaces that were meant to be one may lie this far apart, in deck units.
pub const CARD_ROUNDING: f64 = 2.5e-4;

/// [`CARD_ROUNDING`] never closes a gap wider than this share of a body's size, so that small models keep thin walls.
pub const ROUNDING_SHARE: f64 = 5e-5;

/// The share of a body's size by which one of two coincident surfaces is moved before a mesh boolean.
pub const NUDGE: f64 = 1e-8;

/// Surfaces that meet at less than this many radians run into one another without an edge.
pub const TANGENT_ANGLE: f64 = 2e-3;

/// The chord tolerance of a deck's facets, as a share of the deck's size.
pub const CHORD_SHARE: f64 = 3.5e-4;

/// Facets are refined until two estimates of a volume, area or centroid agree to this share. The finer of the
/// two is then several times closer than that.
pub const MEASURE_AGREEMENT: f64 = 8e-4;

/// Regions that share less depth than this, in deck units, only touch: one step of a card's fourth decimal, and a half.
pub const OVERLAP_DEPTH: f64 = 1.5e-4;

/// An ARB's face that is warped by less than this share of the body's size still shows as one face.
pub const SLIGHT_WARP: f64 = 2e-3;

/// In an ARS of few points, triangles that meet at less than this many radians are halves of one warped face.
pub const ARS_FOLD_ANGLE: f64 = 0.02;
