//! Cameras, exact hidden lines and drawing files.
//!
//! A [`DrawingModel`] is what every view of a scene shares. `hidden` turns it into the [`Line`]s of one view, which are what
//! the viewport shows. `curves` moves those onto the circles and ellipses that they stand for, `page` lays views out on paper, and `files` writes that.

mod annotations;
pub mod camera;
pub mod codes;
mod curves;
mod explode;
mod features;
pub mod files;
mod hidden;
mod line;
mod model;
pub mod page;
mod rect;
mod span;
mod specks;
#[cfg(test)]
pub mod testing;

pub use annotations::{Annotations, Dimension, ListedItem};
pub use curves::{ExactSurfaces, SpaceEllipse};
pub use explode::{ExplodedPart, explode};
pub use features::PartFeature;
pub use hidden::{Hiding, View};
pub use line::{Line, LineKind};
pub use model::{DrawingModel, DrawnSolid, Wire};
pub use rect::Rect;
pub use specks::specks;
