//! glTF 2.0, as JSON or as GLB. It is in metres with Y up, so a model is turned upright as it is read and written.

mod document;
mod read;
mod write;

pub use read::{is_binary, is_text, read};
pub(super) use write::{origin, write};
