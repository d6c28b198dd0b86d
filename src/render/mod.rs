//! Drawing on the graphics card.
//!
//! The viewport describes each frame as a [`Picture`]: a list of shared meshes and line sets with how to draw each.
//! Geometry is uploaded once and kept while its `Arc` lives, and a picture equal to the last is not drawn again.
//! Positions become `f32` only here, and relative to a nearby origin, so distant models do not jitter.

mod geometry;
mod instances;
mod picture;
mod pipelines;
mod renderer;
mod texture;
mod uniforms;
mod uploads;

pub use geometry::{Lines, RenderMesh};
pub use instances::{InstanceRange, InstanceTable};
pub use picture::{Depth, Eye, Fill, LineDraw, MeshDraw, Picture};
pub use renderer::Renderer;
pub use texture::Texels;
