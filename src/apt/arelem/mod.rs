//! The arithmetic element (ARELEM): where a cutter must be to touch given surfaces, and straight cuts along them.
//!
//! | File | Job | In Galbiati and Trumpy's report |
//! |---|---|---|
//! | `guide`, `contact` | the gap between the cutter and one surface | AMIND, TLNORM |
//! | `constraints`, `axis` | the cutter held against part and drive surfaces | CENTR2 |
//! | `startup` | a position on one, two or three surfaces | CENTR |
//! | `route`, `stop`, `tracker` | the exact path, followed until a check surface ends it | ARLM3, CHECK, CPLAN |
//! | `circle` | the arc that the path is, where its surfaces are round about one axis | ARLM2 |
//! | `cuts` | the longest straight cuts within tolerance of that path | DELTA, GOUGCK |
//!
//! The report finds the path and the cuts together. Here they are apart, so that a stop is exact whatever the
//! tolerance. Every step length comes from the tolerance, the curvature and the cutter, and none from a unit.

mod axis;
mod circle;
mod constraints;
mod contact;
mod cuts;
mod guide;
mod route;
mod startup;
mod stop;
mod tracker;

pub use axis::{Axis, Lean};
pub use circle::{CircularArc, circular_arc};
pub use constraints::{Constraints, CutterState, DRIVE, PART};
pub use cuts::cuts;
pub use guide::{GuideSurface, GuidedCutter, ShankRule, ToleranceBand};
pub use route::Route;
pub use startup::{Goal, position};
pub use stop::{CheckSurface, Ending, NoStop, follow};
