//! What stands behind a path: the machine, its tools and its work offsets.

mod dynamics;
mod libraries;
mod machine;
mod offsets;
mod solids;
mod stock_comments;
#[cfg(test)]
mod tests;
mod tool;

pub(super) use dynamics::durations;
pub use libraries::read_tools;
pub use machine::{AxisLetter, Carrier, MACHINES, Machine, MachineAxis};
pub use offsets::WorkOffset;
pub use solids::MachineSolid;
pub use solids::prism;
pub use stock_comments::StatedStock;
pub use tool::{ToolEntry, ToolRow};
