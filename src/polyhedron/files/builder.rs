//! What a reader collects, and how it becomes polyhedra.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::colours::{self, FaceColour};
use super::hierarchy::{MeshHierarchy, Pieces};
use crate::math::Unit;
use crate::polyhedron::build::{edge_key, polygon_sides};
use crate::polyhedron::repair::{MeshRepairs, repair};
use crate::polyhedron::{Creases, FaceList, Polyhedron, SurfaceId, codes, is_in_range};
use crate::text::{Diagnostic, NumberError, Span, limits, parse_real, quoted};

/// As many as the most faces would have if each had four.
const MOST_CORNERS: usize = 4 * limits::MESH_FACES;

/// The surfaces of a mesh file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MeshFile {
    /// Each with its name, which is empty if the file gives none.
    pub parts: Vec<(String, Polyhedron)>,
    pub stored: StoredCounts,
    /// If it is empty, each part stands once, where it is, and has no colour.
    pub hierarchy: MeshHierarchy,
    pub unit: Option<Unit>,
    /// Whether the format says that Y is up, so that the hierarchy has been turned to make it Z.
    pub is_turned_upright: bool,
}

/// The size of a mesh before any repair. Where a format does not number its points, equal points count once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct StoredCounts {
    pub vertices: usize,
    pub edges: usize,
    pub faces: usize,
}

/// The start of a named run of faces.
pub(super) struct Heading {
    pub name: String,
    pub first_face: usize,
}

impl Heading {
    /// Adds one to a list, in place of the last if that has no faces.
    pub fn add(headings: &mut Vec<Self>, name: &str, first_face: usize) {
        headings.pop_if(|last| last.first_face == first_face);
        headings.push(Self { name: name.into(), first_face });
    }
}

/// A file as it is read.
#[derive(Default)]
pub struct MeshBuilder {
    pub(super) list: FaceList,
    /// Faces before the first of them form a part with no name.
    pub(super) parts: Vec<Heading>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Whether every edge between two planes is real, however slight its bend.
    pub(super) draws_every_edge: bool,
    /// Its shapes are numbered as `parts` are.
    pub(super) hierarchy: MeshHierarchy,
    pub(super) unit: Option<Unit>,
    pub(super) is_turned_upright: bool,
    /// Of the faces that are added next.
    pub(super) colour: FaceColour,
    /// Of each face, as far as the last that has one.
    colours: Vec<FaceColour>,
    /// The points that have been shared, by their bits.
    numbers: FxHashMap<[u64; 3], u32>,
    /// Of all faces together.
    corners: usize,
}

impl MeshBuilder {
    /// Runs a reader, and repairs what it gives. Whatever came before an error is kept.
    pub fn build(
        read: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
    ) -> (MeshFile, Vec<Diagnostic>) {
        let mut builder = Self::default();
        let outcome = read(&mut builder);
        builder.finish(outcome.err())
    }

    pub fn add_point(&mut self, point: DVec3) -> Result<u32, Diagnostic> {
        if !is_in_range(point) {
            let limit = limits::MESH_COORDINATE;
            return Err(
                codes::BAD_NUMBER.error(format!("a coordinate is not a number within ±{limit:e}"))
            );
        }
        if self.list.points.len() >= limits::MESH_FACES {
            return Err(too_large());
        }
        Ok(self.list.push_point(point))
    }

    /// The number of an equal point if there is one already, or else of a new one.
    pub fn share_point(&mut self, point: DVec3) -> Result<u32, Diagnostic> {
        // Adding zero makes -0 and 0 one key.
        let key = (point + DVec3::ZERO).to_array().map(f64::to_bits);
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        let number = self.add_point(point)?;
        self.numbers.insert(key, number);
        Ok(number)
    }

    pub fn add_face(&mut self, corners: &[u32]) -> Result<(), Diagnostic> {
        self.corners += corners.len();
        if self.list.face_count() >= limits::MESH_FACES || self.corners > MOST_CORNERS {
            return Err(too_large());
        }
        if corners.len() > limits::FACE_CORNERS {
            return Err(codes::LIMIT
                .error(format!("a face has more than {} corners", limits::FACE_CORNERS))
                .with_help("export the mesh as triangles"));
        }
        if self.colour.is_some() {
            self.colours.resize(self.list.face_count(), None);
            self.colours.push(self.colour);
        }
        self.list.push(corners.iter().copied(), SurfaceId(self.list.face_count() as u32));
        Ok(())
    }

    pub fn begin_part(&mut self, name: &str) {
        Heading::add(&mut self.parts, name, self.list.face_count());
    }

    /// Begins a part that instances will place, and gives its number.
    pub(super) fn begin_shape(&mut self, name: &str) -> usize {
        self.numbers = FxHashMap::default();
        self.parts.push(Heading { name: name.into(), first_face: self.list.face_count() });
        self.parts.len() - 1
    }

    /// Adds a diagnostic, unless it has been given already.
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    fn finish(mut self, error: Option<Diagnostic>) -> (MeshFile, Vec<Diagnostic>) {
        let faces = self.list.face_count();
        let empty = (faces == 0).then(|| {
            codes::NO_FACES.error("the file holds no faces").with_help("export it as a mesh")
        });
        let failed = error.is_some();
        self.diagnostics.extend(error.or(empty));
        let is_full =
            self.list.points.len().max(faces) >= limits::MESH_FACES || self.corners > MOST_CORNERS;
        if failed && is_full {
            return (MeshFile::default(), self.diagnostics);
        }
        // Repair needs the memory.
        self.numbers = FxHashMap::default();
        if self.parts.len() > limits::MESH_PARTS && self.hierarchy.0.is_empty() {
            self.parts.clear();
            let message = format!(
                "there are more than the limit of {} parts, so they were read as one",
                limits::MESH_PARTS
            );
            self.diagnostics.push(codes::LIMIT.warning(message));
        }
        if self.parts.first().is_none_or(|part| part.first_face > 0) {
            self.parts.insert(0, Heading { name: String::new(), first_face: 0 });
        }
        let creases = if self.draws_every_edge { Creases::BySurface } else { Creases::Automatic };
        let (lists, origins): (Vec<_>, Vec<_>) = self.split().into_iter().unzip();
        let (repaired, edges) = rayon::join(
            || lists.into_par_iter().map(|list| repair(list, creases)).collect::<Vec<_>>(),
            || self.count_edges(),
        );
        let stored = StoredCounts { vertices: self.list.points.len(), edges, faces };
        let Self { unit, is_turned_upright, .. } = self;
        let mut mesh = MeshFile { stored, unit, is_turned_upright, ..MeshFile::default() };
        let (mut all, mut pieces) = (MeshRepairs::default(), vec![Pieces::new(); self.parts.len()]);
        for ((part, colour), (polyhedron, repairs)) in origins.into_iter().zip(repaired) {
            all += repairs;
            if !polyhedron.is_empty() {
                pieces[part].push((mesh.parts.len(), colour));
                mesh.parts.push((self.parts[part].name.clone(), polyhedron));
            }
        }
        if !failed {
            self.diagnostics.extend(all.diagnostics());
        }
        match self.placed(&pieces) {
            Ok(hierarchy) => mesh.hierarchy = hierarchy,
            Err(error) => self.diagnostics.push(error),
        }
        (mesh, self.diagnostics)
    }

    /// A file with colours and no instances is given one for each part, to hold its colour.
    fn placed(&mut self, pieces: &[Pieces]) -> Result<MeshHierarchy, Diagnostic> {
        if self.hierarchy.0.is_empty() && !self.colours.is_empty() {
            for (number, part) in self.parts.iter().enumerate() {
                self.hierarchy.add(&part.name, None, DAffine3::IDENTITY, Some(number))?;
            }
        }
        self.hierarchy.resolved(pieces)
    }

    /// The faces of each surface, with the points that they use in the file's order; and its part and colour.
    fn split(&mut self) -> Vec<(FaceList, (usize, FaceColour))> {
        if self.parts.len() == 1 && self.colours.is_empty() {
            return vec![(self.list.clone(), (0, None))];
        }
        let ends =
            self.parts.iter().skip(1).map(|part| part.first_face).chain([self.list.face_count()]);
        let (mut numbers, mut lists, mut is_painted) =
            (vec![0; self.list.points.len()], Vec::new(), false);
        for (number, (part, end)) in self.parts.iter().zip(ends).enumerate() {
            let (surfaces, has_lost) =
                colours::divide(&self.list, part.first_face..end, &self.colours);
            is_painted |= has_lost;
            for (colour, faces) in surfaces {
                let faces = faces.iter().map(|&index| self.list.face(index));
                let mut used: Vec<u32> =
                    faces.clone().flat_map(|(corners, _)| corners).copied().collect();
                used.sort_unstable();
                used.dedup();
                let mut list = FaceList::default();
                for point in used {
                    numbers[point as usize] = list.push_point(self.list.points[point as usize]);
                }
                faces.for_each(|(corners, surface)| {
                    list.push(corners.iter().map(|&c| numbers[c as usize]), surface)
                });
                lists.push((list, (number, colour)));
            }
        }
        if is_painted {
            self.report(
                codes::NOT_READ.note("a surface that has several colours is given their mean"),
            );
        }
        lists
    }

    fn count_edges(&self) -> usize {
        let mut pairs = Vec::with_capacity(self.corners);
        for (corners, _) in self.list.faces() {
            pairs.extend(polygon_sides(corners).map(edge_key));
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs.len()
    }
}

pub(super) fn too_large() -> Diagnostic {
    codes::LIMIT
        .error(format!(
            "the mesh has more than the limit of {} faces or points",
            limits::MESH_FACES
        ))
        .with_help("decimate it, or split it into several files")
}

pub(super) fn damaged(message: impl Into<String>) -> Diagnostic {
    codes::DAMAGED.error(message).with_help("copy or export the file again")
}

/// Gives a diagnostic the line that it arose on, unless it has a place already.
pub(super) fn on_line(line: usize) -> impl Fn(Diagnostic) -> Diagnostic {
    move |diagnostic| {
        if diagnostic.span.is_some() { diagnostic } else { diagnostic.at(Span::line(line)) }
    }
}

/// The next three words as a point. Some exporters follow their locale and write decimal commas, and some put a comma
/// after each number.
pub(super) fn parse_point<'a>(
    words: &mut impl Iterator<Item = &'a str>,
) -> Result<DVec3, Diagnostic> {
    let mut point = DVec3::ZERO;
    for axis in 0..3 {
        let help = "give x, y and z as numbers";
        let word = words
            .next()
            .ok_or_else(|| codes::SYNTAX.error("a point lacks a coordinate").with_help(help))?;
        let value = word.parse().or_else(|_| match word.strip_suffix(',').unwrap_or(word) {
            "" | "." => Err(NumberError::Malformed),
            digits => parse_real(&digits.replacen(',', ".", 1)),
        });
        point[axis] = value.map_err(|why| {
            codes::BAD_NUMBER.error(format!("{} {why}", quoted(word))).with_help(help)
        })?;
    }
    Ok(point)
}
