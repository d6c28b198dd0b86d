//! Geometry in `f64` that knows nothing of files or scenes.

mod aabb;
mod affine;
mod bvh;
mod decade;
mod nearest;
mod plane;
mod quadric;
mod ray;
pub mod roots;
mod sets;
pub mod tolerance;
mod unit;

pub use aabb::Aabb;
pub use affine::{axis_scales, uniform_scale};
pub use bvh::Bvh;
pub use decade::{decade, nearest_decade};
pub use nearest::{nearest_on_segment, nearest_on_triangle};
pub use plane::Plane;
pub use quadric::Quadric;
pub use ray::Ray;
pub use sets::DisjointSets;
pub use unit::Unit;
