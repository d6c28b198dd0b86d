//! Pictures in the scene. A node holds only a link to them; reading them is how it is derived.

mod finding;
mod info;
mod model;
mod source;

pub use finding::{accompanying, open};
pub use info::info;
pub use model::{ImageModel, derive};
pub use source::{ImageSource, Photograph, stretched, stretched_stack};
