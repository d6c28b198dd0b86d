//! Contour stacks in the scene.

mod files;
mod info;
mod model;
mod slicing;
mod source;
mod tracing;

pub use files::{is_table, open};
pub use info::info;
pub use model::{ContourModel, Shown, derive, rings, stack_in_use};
pub use slicing::{slice, solids};
pub use source::ContourSource;
pub(super) use source::reloaded;
pub use tracing::Suggestions;
