//! Cardloft's four tools as a library. The `cardloft` command and its window do the same work by the same code.
//!
//! | To | Start at | Example |
//! |---|---|---|
//! | Shoot, measure, check and write a GIFT or BRITL deck | [`Deck`] | `examples/shoot.rs` |
//! | Draw any file with its hidden lines removed | [`Drawing`] | `examples/draw.rs` |
//! | Run a part program, and simulate or post any tool path | [`Toolpath`] | `examples/program.rs`, `examples/machine.rs` |
//! | Build, slice, export and save a scene of any of them | [`Project`] | `examples/project.rs` |
//! | Stitch contours into a surface | [`ContourStack`] | `examples/stitch.rs` |
//!
//! Turn off the default feature, `gui`, to build without the graphics crates.

// Editing, picking and undo are reached only from the window. The build with the window finds what is truly unused.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod api;
mod apt;
mod brlcad;
mod cli;
mod contour;
mod deck;
mod drawing;
mod files;
mod imaging;
mod logging;
mod math;
mod polyhedron;
mod progress;
#[cfg(feature = "gui")]
mod render;
mod scene;
mod solid;
#[cfg(test)]
mod testing;
mod text;
mod toolpath;
#[cfg(feature = "gui")]
mod ui;

pub use api::*;
pub use cli::run as run_command_line;
