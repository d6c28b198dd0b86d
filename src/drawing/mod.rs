//! Cameras, exact hidden lines and drawing files.
//!
//! A [`DrawingModel`] is what every view of a scene shares. `hidden` turns it into the [`Line`]s of one view, which are what
//! the viewport shows. `page` lays views out on paper, and `files` writes that.

pub mod camera;
pub mod codes;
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

pub use hidden::{Hiding, View};
pub use line::{Line, LineKind};
pub use model::{DrawingModel, DrawnSolid, Wire};
pub use rect::Rect;
pub use specks::specks;
