//! Geometry in `f64` that knows nothing of files or scenes.

mod aabb;
mod affine;
mod bvh;
mod decade;
mod line_tree;
mod nearest;
mod plane;
mod quadric;
mod ray;
pub mod roots;
mod sets;
pub mod tolerance;
mod unit;

pub use aabb::Aabb;
pub use affine::{axis_scales, outer_square, uniform_scale};
pub use bvh::Bvh;
pub use decade::{decade, nearest_decade, round_step};
pub use line_tree::{LineProbe, LineTree};
pub use nearest::{nearest_between_triangles, nearest_on_segment, nearest_on_triangle};
pub use plane::Plane;
pub use quadric::Quadric;
pub use ray::Ray;
pub use sets::DisjointSets;
pub use unit::Unit;
