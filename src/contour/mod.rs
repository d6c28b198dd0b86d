//! Contour stacks: their files, the surfaces stitched through them, and the slicing of surfaces back into stacks.
//!
//! A [`Structure`] holds contours as a file does. `levels` sorts and repairs them, `slab` covers the space between each
//! two levels (or `terrain` covers a whole map), and [`Stitched`] holds the result and all that can be reused of it.

mod between;
mod boolean;
pub mod codes;
mod decisions;
mod delaunay;
mod editable;
pub mod files;
mod findings;
mod levels;
mod measures;
pub mod plan;
mod rings;
mod sections;
mod settings;
mod slab;
mod slice;
mod smooth;
mod stack;
mod stitched;
mod surface;
mod task;
mod terrain;
#[cfg(test)]
pub mod tests;
mod thin;
pub mod tracing;
mod tree;
mod visibility;
mod voxels;

pub use decisions::{Decisions, Diagonal, LevelSide, PairDecisions, PairId};
pub use levels::{Level, LevelSurvey};
pub use measures::{StructureMeasures, trade_unit, write_measures};
pub use sections::{Bend, EmptySection, GapChoice, GapSpacing, SectionPlane};
pub use settings::{Cap, Elimination, Method, StitchSettings, SurfaceForm};
pub use slab::{LevelGap, ReviewReason, Slab, flip};
pub use slice::{SliceInput, slice};
pub use stack::{
    Closure, Contour, ContourNodeId, LevelId, LoopId, Stack, Structure, StructureKind,
};
pub use stitched::Stitched;
pub use surface::StitchTotals;
pub use task::Task;
pub use visibility::limits_of_visibility;
