//! Tests of the `cardloft` command as a script would use it. They are one program, so that they link once.

mod analysis;
mod apt;
mod common;
mod contour;
mod database;
mod deck;
#[cfg(feature = "gui")]
#[path = "../display/mod.rs"]
mod display;
mod draw;
mod formats;
mod gate;
mod imaging;
mod layers;
mod linuxcnc;
mod manual;
mod mesh;
mod path;
mod projects;
mod rotary;
#[path = "../scan/mod.rs"]
mod scan;
mod sections;
mod setup;
mod sheets;
mod simulate;
mod solid;
mod turning;
#[cfg(feature = "gui")]
mod window;
