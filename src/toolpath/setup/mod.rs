//! What stands behind a path: the machine, its tools and its work offsets.

mod libraries;
mod machine;
mod offsets;
mod tool;

pub use libraries::read_tools;
pub use machine::{AxisLetter, MACHINES, Machine, MachineAxis};
pub use offsets::WorkOffset;
pub use tool::{ToolEntry, ToolRow};
