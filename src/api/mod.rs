//! The library's entry points: all that other programs may rely on.

mod analysis;
mod contours;
mod database;
mod drawing;
mod error;
mod model;
mod options;
mod pictures;
mod program;
mod project;
mod questions;
mod setup;
mod simulation;
mod toolpath;

pub use analysis::*;
pub use contours::*;
pub use database::DatabaseInfo;
pub use drawing::*;
pub use error::{Error, ErrorKind, Problem};
pub use model::*;
pub use options::*;
pub use pictures::*;
pub use program::*;
pub use project::{NodeHandle, Project};
pub use questions::*;
pub use setup::*;
pub use simulation::*;
pub use toolpath::*;

pub use crate::math::Unit;
pub use crate::scene::UpAxis;
