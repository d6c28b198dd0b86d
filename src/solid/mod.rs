//! Exact solids, and the two independent answers about them: rays, and tessellation by mesh booleans.
//!
//! Nothing here knows of cards. A [`Body`] is a primitive, and a [`Region`] is a [`Csg`] tree of bodies. A [`Solid`] is
//! a region or a closed mesh, and a [`SolidModel`] is many instances of solids under one spatial index.

mod body;
mod boolean;
mod clipping;
mod closed_mesh;
pub mod codes;
mod csg;
mod depth;
pub mod facet;
mod gaps;
mod grid;
mod instance;
mod intervals;
mod mass;
mod measure;
mod mesh_overlap;
mod model;
mod open_air;
mod overlap;
pub mod primitives;
mod region;
mod row;
mod shadow;
pub mod shapes;
mod shotline;
mod silhouette;
#[cfg(test)]
mod tests;
mod thickness;
mod triangles;

pub use body::Body;
pub use csg::{Csg, CsgError};
pub use gaps::SolidGap;
pub use grid::{CellHit, ShotGrid};
pub use instance::{Solid, SolidInstance};
pub use mass::{DensityTable, Mass, Substance};
pub use measure::{Measured, Measures};
pub use model::SolidModel;
pub use open_air::OpenAir;
pub use overlap::{Overlap, OverlapFindings, Remainder};
pub use region::{Region, Term};
pub use shadow::{Shadow, view_direction};
pub use shotline::{Hit, length_text};
pub use thickness::{Reach, ThicknessMap, ThicknessSummary};
pub use triangles::triangles;
