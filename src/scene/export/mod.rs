//! The one way out of the scene, for the command line, the window and the library alike.
//!
//! A [`Gate`] stands for sources whose results are current, and carries what was found in them. It makes an [`Export`],
//! which adds what the format cannot hold. That is written only if a [`Policy`] refuses none of it, and never over an
//! input. [`Scene::export`](super::Scene::export) does the first two steps for an [`ExportRequest`].

mod contents;
mod database;
mod format;
mod gate;
mod pictured;
mod request;
mod shapes;
mod shots;

pub use contents::frame_path;
pub use format::ExportFormat;
pub use gate::{Export, Gate, NodeDiagnostic, Policy};
pub use request::{DrawingRequest, ExportRequest, ExportSubject};
pub use shapes::NamedShape;
