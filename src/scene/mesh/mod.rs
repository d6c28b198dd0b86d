//! Imported polyhedra as a source in the scene.

mod editing;
mod shape;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use serde_json::json;

pub use editing::{editable_copy, reshape};
use shape::SharedShape;

use super::{Assembly, Derived, Info, Input, Part, Prototype, Request, palette};
use crate::math::Unit;
use crate::polyhedron::files::{MeshBuilder, MeshFile, MeshHierarchy, StoredCounts};
use crate::polyhedron::{Polyhedron, codes};
use crate::progress::Cancelled;
use crate::text::{Diagnostic, Severity, has_errors, is_default};

/// A mesh as read and repaired, with the user's changes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MeshSource {
    parts: Vec<(String, SharedShape)>,
    #[serde(default)]
    stored: StoredCounts,
    /// Where the parts stand. If it is empty, each stands once, where it is.
    #[serde(default, skip_serializing_if = "is_default")]
    hierarchy: MeshHierarchy,
    /// The unit that the file states.
    #[serde(default, skip_serializing_if = "is_default")]
    unit: Option<Unit>,
    /// Whether the file had Y up, and the hierarchy turns that to Z.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) is_turned_upright: bool,
}

/// Gives `fallback` to those that have no name, and numbers names that repeat.
fn name_apart<'a>(names: impl Iterator<Item = &'a mut String>, fallback: &str) {
    let (mut taken, mut counts) = (FxHashSet::default(), FxHashMap::default());
    for name in names {
        let stem =
            if name.is_empty() { fallback.to_owned() } else { name.replace(char::is_control, " ") };
        let count = counts.entry(stem.clone()).or_insert(1);
        name.clone_from(&stem);
        while !taken.insert(name.clone()) {
            *count += 1;
            *name = format!("{stem} {count}");
        }
    }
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
        let mut source = Self { parts: parts.collect(), ..Self::default() };
        source.recount();
        source
    }

    pub fn shape(&self, part: &str) -> Option<&Arc<Polyhedron>> {
        self.parts.get(self.shape_number(part)?).map(|(_, shape)| &shape.0)
    }

    fn shape_number(&self, part: &str) -> Option<usize> {
        match &self.hierarchy.0[..] {
            [] => self.parts.iter().position(|(name, _)| name == part),
            instances => instances.iter().filter(|one| one.name == part).find_map(|one| one.shape),
        }
    }

    /// The same mesh with one part changed, and so every instance of it.
    fn with_shape(&self, part: &str, shape: Polyhedron) -> Self {
        let mut changed = self.clone();
        if let Some((_, old)) = self.shape_number(part).and_then(|at| changed.parts.get_mut(at)) {
            *old = SharedShape(Arc::new(shape));
        }
        changed.recount();
        changed
    }

    /// It is empty if a project's hierarchy has been spoilt.
    fn assembly(&self) -> Assembly {
        let prototypes = self.parts.iter().map(|(_, shape)| Prototype::of_surface(shape.0.clone()));
        if self.hierarchy.0.is_empty() {
            let parts = self.parts.iter().zip(prototypes).enumerate();
            return parts
                .map(|(index, ((name, _), prototype))| Part::new(name, prototype, palette(index)))
                .collect();
        }
        let (prototypes, mut assembly, mut groups) =
            (prototypes.collect::<Vec<_>>(), Assembly::default(), Vec::new());
        let is_valid = self.hierarchy.is_valid(prototypes.len());
        for one in self.hierarchy.0.iter().filter(|_| is_valid) {
            let parent = one.parent.and_then(|parent| groups[parent]);
            groups.push(
                one.shape
                    .is_none()
                    .then(|| assembly.add_subassembly(&one.name, parent, one.to_parent)),
            );
            if let Some(shape) = one.shape {
                let part = Part::new(
                    &one.name,
                    prototypes[shape].clone(),
                    one.colour.unwrap_or(palette(shape)),
                );
                assembly.add_part(Part { parent, to_node: one.to_parent, ..part });
            }
        }
        assembly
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
    let (mut mesh, mut diagnostics) = MeshBuilder::build(|builder| read(input, builder));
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
    let (parts, groups): (Vec<_>, Vec<_>) =
        mesh.hierarchy.0.iter_mut().partition(|one| one.shape.is_some());
    name_apart(parts.into_iter().chain(groups).map(|one| &mut one.name), &stem);
    let MeshFile { parts, stored, hierarchy, unit, is_turned_upright } = mesh;
    let source =
        MeshSource::new(parts.into_iter().map(|(name, shape)| (name, Arc::new(shape))), &stem);
    Ok((MeshSource { stored, hierarchy, unit, is_turned_upright, ..source }, diagnostics))
}

pub(super) fn derive(source: &MeshSource, _request: Request) -> Result<Derived, Cancelled> {
    let assembly = source.assembly();
    let is_spoilt = assembly.parts().is_empty() && !source.parts.is_empty();
    let error = is_spoilt.then(|| codes::DAMAGED.error("the mesh's hierarchy has been spoilt"));
    Ok(Derived {
        assembly,
        unit: source.unit,
        ..Derived::from_diagnostics(error.into_iter().collect())
    })
}

pub fn info(source: &MeshSource) -> Info {
    let StoredCounts { vertices, edges, faces } = source.stored;
    let mut text = format!("{vertices} vertices, {edges} edges, {faces} faces\n");
    text.extend(source.unit.map(|unit| format!("unit: {}\n", unit.symbol())));
    let mut parts = Vec::new();
    for part in source.assembly().parts() {
        let (name, shape) = (&part.name, part.shape().placed(&part.to_node));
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
        ("unit", json!(source.unit.map(Unit::symbol))),
        ("parts", parts.into()),
    ];
    Info { text, json: json.into_iter().map(|(key, value)| (key.to_owned(), value)).collect() }
}
