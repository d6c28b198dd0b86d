//! 3MF: a zip archive of XML, with a unit, colours, and objects that are built of other objects.

mod read;
mod write;

pub use read::{read, recognise};
pub(super) use write::{write, written_unit};

const MODEL_PATH: &str = "3D/3dmodel.model";
const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
