//! G-code: RS274/NGC as LinuxCNC defines it, with the common Fanuc and GRBL forms.
//!
//! The path is that of the tool end in machine coordinates. Offsets that nothing gives a value are zero, and
//! the words that choose or set them are kept for the post.
//!
//! `flow` chooses each line, `block` reads its words, and `controller` carries them out as `meanings` explains them.

mod auxiliary;
mod block;
mod compensation;
mod controller;
mod coordinates;
mod cycles;
mod expression;
mod flow;
mod labels;
mod lathe;
mod meanings;
mod motion;
mod offsets;
mod parameters;
mod planes;
mod rotary;
mod scanner;
mod subprograms;
mod tables;
#[cfg(test)]
mod tests;
mod tools;
mod variables;

#[cfg(test)]
pub use flow::read;
pub use flow::read_with;
pub(super) use flow::{read_posted, read_turned};
pub(super) use motion::centre_by_radius;
pub use subprograms::SubprogramFiles;
pub use tables::ControlTables;
pub(super) use tools::ToolTable;
