//! Every tolerance that decides a geometric question, with the reason for its size.

mod apt;
mod contour;
mod deck;
mod drawing;
mod imaging;
mod polyhedron;
mod solid;
mod stock;
mod toolpath;

pub use apt::*;
pub use contour::*;
pub use deck::*;
pub use drawing::*;
pub use imaging::*;
pub use polyhedron::*;
pub use solid::*;
pub use stock::*;
pub use toolpath::*;

/// Lengths closer than this fraction of the model's size are equal. It leaves six digits for rounding to pile up in.
pub const RELATIVE_LENGTH: f64 = 1e-10;

/// Unit vectors whose cross product is shorter than this are parallel.
pub const PARALLEL_SINE: f64 = 1e-9;

/// Nothing thinner than this fraction of its coordinates can be told from them in single precision, in which it is drawn.
pub const SINGLE_PRECISION: f64 = 1e-7;
