//! What is derived from a source, in the form that every pane and command can use.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;

use super::contours::ContourModel;
use super::deck::DeckModel;
use super::machining::PathModel;
use crate::math::{Aabb, Unit};
use crate::polyhedron::{FaceId, Polyhedron};
use crate::text::{Diagnostic, Syntax};

/// An sRGB colour.
pub type Rgb = [u8; 3];

/// The nth of a cycle of colours that stay distinct under the common kinds of colour blindness.
pub fn palette(index: usize) -> Rgb {
    const COLOURS: [Rgb; 8] = [
        [119, 170, 221],
        [238, 136, 102],
        [68, 187, 153],
        [238, 221, 136],
        [255, 170, 187],
        [153, 221, 255],
        [170, 170, 60],
        [200, 200, 200],
    ];
    COLOURS[index % COLOURS.len()]
}

/// All that comes of one source, in the source's own coordinates and unit.
#[derive(Clone, Default)]
pub struct Derived {
    pub parts: Vec<Part>,
    pub curves: Vec<Curves>,
    pub labels: Vec<Label>,
    /// The extent of whatever the node shows besides its parts and curves, such as a tool path.
    pub extra_bounds: Aabb,
    pub diagnostics: Vec<Diagnostic>,
    /// The unit that the source states.
    pub unit: Option<Unit>,
    pub syntax: Option<Arc<dyn Syntax>>,
    /// The library files that were read, for a project to embed.
    pub includes: BTreeMap<String, String>,
    /// Where those that came from the disk are.
    pub library_files: Vec<PathBuf>,
    pub detail: Detail,
}

/// What only a source's own tool understands.
#[derive(Clone, Default)]
pub enum Detail {
    #[default]
    None,
    Deck(Arc<DeckModel>),
    Path(Arc<PathModel>),
    Contours(Arc<ContourModel>),
}

/// A named surface: a region, a stitched structure, an imported mesh.
#[derive(Clone, Debug)]
pub struct Part {
    /// Unique within its node.
    pub name: String,
    /// Shown beside the name.
    pub description: String,
    /// The heading that the scene tree lists it under, or "".
    pub folder: String,
    /// Keep the same `Arc` while a part is unchanged: the renderer uploads only shapes that it has not seen.
    pub shape: Arc<Polyhedron>,
    pub colour: Rgb,
    pub role: Role,
    /// The line of the source that defines the part.
    pub line: Option<usize>,
    /// The line behind each surface, indexed by `SurfaceId`. It may be empty.
    pub surface_lines: Vec<usize>,
}

/// What a part is for, which decides where it shows unless the user says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Solid,
    /// Hidden and left out of exports.
    Air,
    /// Cut down to a finite size; hidden and left out of exports.
    Unbounded,
    /// Shown see-through in the window, and left out of exports.
    Construction,
}

/// Lines in space, such as the contours of one structure.
#[derive(Clone, Debug)]
pub struct Curves {
    pub colour: Rgb,
    /// A closed line repeats its first point.
    pub polylines: Arc<Vec<Vec<DVec3>>>,
    /// The part that the lines are hidden along with, if any.
    pub part: Option<String>,
}

/// A name shown at a point.
#[derive(Clone, Debug)]
pub struct Label {
    pub text: String,
    pub position: DVec3,
}

/// What `info` says of one source.
#[derive(Clone, Debug, Default)]
pub struct Info {
    /// Lines for a person to read.
    pub text: String,
    pub json: serde_json::Map<String, serde_json::Value>,
}

impl Derived {
    pub fn from_diagnostics(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, ..Self::default() }
    }

    pub fn part(&self, name: &str) -> Option<&Part> {
        self.parts.iter().find(|part| part.name == name)
    }
}

impl Part {
    pub fn new(name: impl Into<String>, shape: Arc<Polyhedron>, colour: Rgb) -> Self {
        let (description, folder, surface_lines) = Default::default();
        Self {
            name: name.into(),
            description,
            folder,
            shape,
            colour,
            role: Role::Solid,
            line: None,
            surface_lines,
        }
    }

    /// The line that made a face: its body's card if that is known, or else the part's own.
    pub fn line_of(&self, face: FaceId) -> Option<usize> {
        let surface = self.shape.has_face(face).then(|| self.shape.surface(face).0 as usize);
        surface.and_then(|surface| self.surface_lines.get(surface).copied()).or(self.line)
    }
}
