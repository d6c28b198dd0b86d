//! Drawing and changing the loops of one structure on one section.
//!
//! The loops bound a region by the even-odd rule. Each operation gives loops that neither cross nor touch, and leaves
//! those that it does not reach exactly as they were.

mod region;
#[cfg(test)]
mod tests;
mod thinning;
mod threshold;
mod wire;

pub use region::{PlanRing, SectionLoops};
pub use thinning::thinned;
pub use threshold::threshold_outline;
pub use wire::LiveWire;
