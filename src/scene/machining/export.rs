//! Writing a path, or what it leaves of the stock, to a file.

use std::path::Path;
use std::sync::Arc;

use crate::files;
use crate::math::Unit;
use crate::polyhedron::Polyhedron;
use crate::polyhedron::files::{OutputFormat, Part};
use crate::scene::{Format, NodeId, Scene};
use crate::text::Diagnostic;
use crate::toolpath::post::{self, Post};
use crate::toolpath::{Toolpath, cl, table};

/// A form in which a path can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Table,
    Cl,
    Gcode,
}

/// A path, ready to be written on any thread.
pub struct Export {
    path: Arc<Toolpath>,
    is_gcode: bool,
    pub unit: Option<Unit>,
    pub post: Post,
    /// Write cycles and retracts as moves.
    pub expand: bool,
}

impl Listing {
    pub fn of_file(file: &Path) -> Option<Self> {
        let extension = files::extension(file);
        match Format::from_extension(&extension) {
            _ if extension == "csv" => Some(Self::Table),
            Some(Format::Cl) => Some(Self::Cl),
            Some(Format::Gcode) => Some(Self::Gcode),
            _ => None,
        }
    }
}

impl Export {
    pub fn new(scene: &Scene, id: NodeId, post: Post) -> Option<Self> {
        let is_gcode = scene.node(id)?.source.text()?.format == Format::Gcode;
        Some(Self {
            path: scene.path_model(id)?.path.clone(),
            is_gcode,
            unit: scene.node_unit(id),
            post,
            expand: false,
        })
    }

    /// Whether the path can be written in this form at all.
    pub fn check(&self, listing: Listing) -> Result<(), Diagnostic> {
        if listing == Listing::Gcode { post::check_upright(&self.path, &self.post) } else { Ok(()) }
    }

    /// Returns the post-processor's warnings.
    pub fn write(mut self, listing: Listing, file: &Path) -> Result<Vec<Diagnostic>, Diagnostic> {
        let (expand, mut warnings) = (self.expand || self.is_gcode, Vec::new());
        let written = match listing {
            Listing::Table => files::write_with(file, |out| table::write(out, &self.path, expand)),
            Listing::Cl => files::write_with(file, |out| cl::write(out, &self.path, expand)),
            Listing::Gcode => {
                self.post.cycles.retain(|_| !self.expand);
                let posted = post::write(&self.path, self.unit, &self.post)?;
                warnings = posted.warnings;
                files::write(file, posted.text.as_bytes())
            }
        };
        written.map(|()| warnings).map_err(Diagnostic::from)
    }
}

/// Writes the stock in the mesh format that the file's extension names.
pub fn export_stock(polyhedron: &Polyhedron, file: &Path) -> Result<(), Diagnostic> {
    let format = OutputFormat::of_path(file)?;
    let part = Part { name: "stock", colour: [190, 195, 200], polyhedron };
    files::write_with(file, |out| format.write(out, &[part], None)).map_err(Diagnostic::from)
}
