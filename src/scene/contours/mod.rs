//! Contour stacks in the scene.

mod files;
mod info;
mod model;
mod several;
mod slicing;
mod source;
mod tracing;

pub use files::{is_table, open};
pub use info::info;
pub use model::{ContourModel, Shown, derive, measures, rings, stack_in_use};
pub use several::{StackOptions, open_several};
pub use slicing::{slice, solids};
pub use source::ContourSource;
pub(super) use source::reloaded;
pub use tracing::Suggestions;
