//! Tolerances for polyhedra.

/// Faces whose normals differ by less than this many radians are one plane, and the edge between them is never drawn.
/// It allows for coordinates that were stored in single precision.
pub const SEAM_ANGLE: f64 = 1e-4;

/// In a mesh that does not say which faces share a surface, a sharper bend than this (in radians) is a real edge,
/// unless it is one of an even run.
pub const CREASE_ANGLE: f64 = 29.0 * std::f64::consts::PI / 180.0;

/// No facets of a curved surface meet at more than this many radians. Nine round a circle do, and an octagon's sides do not.
pub const COARSEST_FACET_ANGLE: f64 = 42.0 * std::f64::consts::PI / 180.0;

/// Faces of a mesh that meet at less than this many radians have no real edge. It is under a draft of half a degree.
pub const LEAST_CREASE_ANGLE: f64 = 0.008;

/// A fillet's first facet leaves its neighbour by more than this many radians, even with 360 facets to a right angle.
pub const LEAST_TANGENT_BEND: f64 = 0.002;

/// Two folds of a mesh are parallel if the sine between them is less than this. It allows for short edges in six digits.
pub const PARALLEL_FOLDS: f64 = 0.01;

/// A point of a mesh may be this fraction of the mesh's size from where it was meant, having been printed in six digits.
pub const MESH_NOISE: f64 = 1e-5;

/// A corner lies on a side only if it is also within this fraction of the side's length, so that fine rims stay open.
pub const T_JUNCTION_ANGLE: f64 = 1e-3;

/// A facet of a binary STL file is believed to be one if the cosine between its stored and its true normal is this near 1.
/// It allows for normals that were printed to two places.
pub const STORED_NORMAL: f64 = 0.02;

/// A closed shell encloses nothing if its volume is less than this fraction of the cube of its size, which is rounding.
pub const FLAT_SHELL: f64 = 1e-13;

/// Shells only touch if their boxes overlap by less than this fraction of the mesh's size. It allows for single precision.
pub const SHELLS_TOUCH: f64 = 1e-5;

/// A shape is far from the origin if its coordinates are this many times its size. Any nearer, even the six digits of
/// MOVIE.BYU keep it to a part in ten thousand.
pub const FAR_FROM_ORIGIN: f64 = 16.0;

/// Programs keep a rotation in single precision, so one whose entries are this near whole numbers is a quarter turn.
pub const QUARTER_TURN: f64 = 1e-6;

/// Rounding on export is said if it moves a point by this fraction of the mean edge, or changes the volume by as much.
pub const ROUNDING_NOTICED: f64 = 2e-3;

/// At this fraction it turns facets by over a degree, which shows, and the export is refused.
pub const ROUNDING_REFUSED: f64 = 2e-2;

/// A smaller number is written as zero in FORTRAN's `E12.5`, whose exponent has two digits.
pub const SMALLEST_EXPONENT_FIELD: f64 = 1e-99;
