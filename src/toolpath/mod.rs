//! Tool paths: the cutter and its moves, the files that hold them, and what they do to the stock.

mod arc;
mod builder;
pub mod cl;
pub mod codes;
mod control;
mod cutter;
mod cycle;
mod element;
mod findings;
mod flatten;
pub mod gcode;
pub mod kinematics;
pub mod klartext;
mod lines;
mod path;
pub mod post;
mod recognise;
pub mod setup;
pub mod stock;
mod syntax;
pub mod table;
#[cfg(test)]
mod tests;
mod timeline;
pub mod turning;
mod words;

pub use arc::ArcMotion;
pub use builder::{Builder, Reading};
pub use cutter::{Cutter, Profile};
pub use findings::Findings;
pub use path::{Motion, Move, Pose, Toolpath};
pub use recognise::{Language, recognise};
pub use syntax::{ClSyntax, GcodeSyntax};
pub use timeline::{Moment, Timeline, Totals, clock};
pub use words::Arg;
