//! Imported polyhedra as a source in the scene.

mod editing;
mod shape;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use serde_json::json;

pub use editing::{editable_copy, reshape};
use shape::SharedShape;

use super::{Derived, Info, Input, Part, Prototype, Request, palette};
use crate::polyhedron::files::{MeshBuilder, StoredCounts};
use crate::polyhedron::{Polyhedron, codes};
use crate::progress::Cancelled;
use crate::text::{Diagnostic, Severity, has_errors};

/// A mesh as read and repaired, with the user's changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeshSource {
    parts: Vec<(String, SharedShape)>,
    #[serde(default)]
    stored: StoredCounts,
}

impl MeshSource {
    /// Parts with no name take `fallback`, and repeated names are numbered.
    pub fn new(parts: impl IntoIterator<Item = (String, Arc<Polyhedron>)>, fallback: &str) -> Self {
        let mut taken = FxHashSet::default();
        let parts = parts.into_iter().zip(1..).map(|((name, shape), number)| {
            let mut name = if name.is_empty() { fallback.to_owned() } else { name };
            while !taken.insert(name.clone()) {
                name = format!("{name} {number}");
            }
            (name, SharedShape(shape))
        });
        let mut source = Self { parts: parts.collect(), stored: StoredCounts::default() };
        source.recount();
        source
    }

    pub fn shape(&self, part: &str) -> Option<&Arc<Polyhedron>> {
        self.parts.iter().find(|(name, _)| name == part).map(|(_, shape)| &shape.0)
    }

    /// The same mesh with one part changed.
    fn with_shape(&self, part: &str, shape: Polyhedron) -> Self {
        let mut changed = self.clone();
        if let Some((_, old)) = changed.parts.iter_mut().find(|(name, _)| name == part) {
            *old = SharedShape(Arc::new(shape));
        }
        changed.recount();
        changed
    }

    fn recount(&mut self) {
        let sum = |count: fn(&Polyhedron) -> usize| {
            self.parts.iter().map(|(_, shape)| count(&shape.0)).sum()
        };
        self.stored = StoredCounts {
            vertices: sum(|shape| shape.vertices().count()),
            edges: sum(|shape| shape.edges().count()),
            faces: sum(|shape| shape.faces().count()),
        };
    }
}

pub(super) fn open(
    input: &Input,
    read: fn(&Input, &mut MeshBuilder) -> Result<(), Diagnostic>,
) -> Result<(MeshSource, Vec<Diagnostic>), Diagnostic> {
    let (mesh, mut diagnostics) = MeshBuilder::build(|builder| read(input, builder));
    // Half of a binary file cannot be mended in an editor, and would pass for a smaller model.
    let is_lost = mesh.parts.is_empty()
        || (has_errors(&diagnostics) && diagnostics.iter().all(|one| one.span.is_none()));
    if is_lost {
        let error = diagnostics.pop().filter(|last| last.severity == Severity::Error);
        return Err(
            error.unwrap_or_else(|| codes::NO_FACES.error("none of the faces has any area"))
        );
    }
    diagnostics.extend(input.code_page_guess(mesh.parts.iter().any(|part| !part.0.is_ascii())));
    let stem = input.path.file_stem().map_or("mesh".into(), |stem| stem.to_string_lossy());
    let source =
        MeshSource::new(mesh.parts.into_iter().map(|(name, shape)| (name, Arc::new(shape))), &stem);
    Ok((MeshSource { stored: mesh.stored, ..source }, diagnostics))
}

pub(super) fn derive(source: &MeshSource, _request: Request) -> Result<Derived, Cancelled> {
    let parts = source.parts.iter().enumerate();
    let parts = parts.map(|(index, (name, shape))| {
        Part::new(name, Prototype::of_surface(shape.0.clone()), palette(index))
    });
    Ok(Derived { assembly: parts.collect(), ..Derived::default() })
}

pub fn info(source: &MeshSource) -> Info {
    let StoredCounts { vertices, edges, faces } = source.stored;
    let mut text = format!("{vertices} vertices, {edges} edges, {faces} faces\n");
    let mut parts = Vec::new();
    for (name, SharedShape(shape)) in &source.parts {
        let (counts, area, volume) =
            (shape.counts(), shape.area(), shape.is_closed().then(|| shape.volume()));
        let closure =
            volume.map_or("open".into(), |volume| format!("closed, volume {}", volume as f32));
        let genus = counts.genus();
        text += &format!(
            "  {name}: {} faces, genus {genus}, area {}, {closure}\n",
            counts.faces, area as f32
        );
        let bounds = shape.bounds();
        parts.push(json!({
            "name": name, "faces": counts.faces, "shells": counts.shells, "genus": genus,
            "closed": volume.is_some(), "area": area, "volume": volume, "bounds": [bounds.min, bounds.max],
        }));
    }
    let json = [
        ("vertices", json!(vertices)),
        ("edges", json!(edges)),
        ("faces", json!(faces)),
        ("parts", parts.into()),
    ];
    Info { text, json: json.into_iter().map(|(key, value)| (key.to_owned(), value)).collect() }
}
