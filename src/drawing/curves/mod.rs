//! True curves in place of facets.
//!
//! Facets decide what is visible. Each visible stretch is then moved onto the curve that it stands for, and stretches
//! of one circle or ellipse are joined into arcs. Where a solid has exact surfaces, the curves are fitted to points on
//! those. On a mesh they are recognised in the vertices themselves.

mod arcs;
mod ellipse;
mod exact;
mod fit;
mod runs;
#[cfg(test)]
mod tests;
mod traces;
mod view;

use arcs::DrawnArc;
pub use ellipse::{EllipticArc, FlatEllipse, SpaceEllipse};
pub use exact::ExactSurfaces;
pub(super) use exact::{PlacedSurfaces, SECTION_SURFACE};
pub(super) use traces::{SolidCurves, TraceShape};
pub(super) use view::ViewCurves;
