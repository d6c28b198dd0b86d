//! What is derived from a source, in the form that every pane and command can use.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;

use super::contours::ContourModel;
use super::database::DatabaseModel;
use super::deck::DeckModel;
use super::images::ImageModel;
use super::machining::PathModel;
use super::{Assembly, Node};
use crate::math::{Aabb, Unit};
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
    pub assembly: Assembly,
    pub curves: Vec<Curves>,
    pub labels: Vec<Label>,
    /// The extent of whatever the node shows besides its parts and curves, such as a tool path.
    pub extra_bounds: Aabb,
    pub diagnostics: Vec<Diagnostic>,
    /// The unit that the source states.
    pub unit: Option<Unit>,
    /// The text of a database's own density table.
    pub densities: Option<Arc<str>>,
    pub syntax: Option<Arc<dyn Syntax>>,
    /// The library files that were read, for a project to embed.
    pub includes: BTreeMap<String, String>,
    /// Where those that came from the disk are, and any other files that deriving read.
    pub library_files: Vec<PathBuf>,
    pub detail: Detail,
}

/// What only a source's own tool understands.
#[derive(Clone, Default)]
pub enum Detail {
    #[default]
    None,
    Deck(Arc<DeckModel>),
    Database(Arc<DatabaseModel>),
    Path(Arc<PathModel>),
    Contours(Arc<ContourModel>),
    Images(Arc<ImageModel>),
}

/// Lines in space, such as the contours of one structure.
#[derive(Clone, Debug)]
pub struct Curves {
    pub colour: Rgb,
    /// A closed line repeats its first point.
    pub polylines: Arc<Vec<Vec<DVec3>>>,
    /// The name of the part that the lines are hidden along with, if any.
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
    /// Whether a node that has this result shows these of its curves.
    pub fn shows_curves(&self, node: &Node, curves: &Curves) -> bool {
        curves
            .part
            .as_ref()
            .and_then(|name| self.assembly.part_named(name))
            .is_none_or(|part| node.shows(part))
    }

    pub fn from_diagnostics(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, ..Self::default() }
    }
}
