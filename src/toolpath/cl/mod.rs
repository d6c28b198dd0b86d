//! Cutter-location text, as NX, Creo, SolidWorks CAM and CATIA write it.

mod curves;
mod losses;
mod read;
mod spline;
pub(super) mod statements;
#[cfg(test)]
mod tests;
mod write;

pub use losses::losses;
pub use read::read;
pub use write::write;

/// The first line of the CL files that we write.
pub(super) const BANNER: &str = "Cardloft CL file";

/// How CATIA names an operation in a comment, and how we do.
const OPERATION_COMMENT: &str = "OPERATION NAME";
