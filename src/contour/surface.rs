//! Gathers slabs into one polyhedron, with its parts and totals.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::sync::Arc;

use glam::DVec3;

use super::smooth::SmoothSlab;
use super::{Bend, Slab, StitchSettings, thin};
use crate::math::tolerance;
use crate::polyhedron::{Creases, EdgeId, EdgeKind, FaceList, Polyhedron, SurfaceId, VertexId};
use crate::progress::{Cancelled, Progress};

/// The report's TOTALS, and the measures of the surface.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StitchTotals {
    pub nodes: usize,
    pub panels: usize,
    pub area: f64,
    /// There is none for an open surface.
    pub volume: Option<f64>,
}

/// The panels of one structure.
#[derive(Default)]
pub struct StitchedMesh {
    pub whole: Arc<Polyhedron>,
    /// The panels of each MOVIE.BYU part, with its number.
    pub parts: Vec<(u32, Arc<Polyhedron>)>,
    pub(super) slab_parts: Vec<u32>,
    pub totals: StitchTotals,
    /// How many panels cross others only because the sections are bent.
    pub crossed_by_bend: usize,
}

/// Which edges of a surface are real.
pub(super) enum RealEdges {
    /// Those that bend sharply.
    Steep,
    /// Those between points that are marked here as being on one.
    Marked(Vec<bool>),
    /// Terrain has none.
    None,
}

impl RealEdges {
    fn polyhedron(&self, faces: &FaceList) -> Polyhedron {
        let angle = match self {
            Self::Steep => tolerance::STITCHED_CREASE_ANGLE,
            Self::Marked(_) => tolerance::SMOOTH_CREASE_ANGLE,
            Self::None => PI,
        };
        let mut shape = Polyhedron::from_faces(faces, Creases::ByAngle(angle));
        let Self::Marked(marks) = self else { return shape };
        let is_marked = |vertex: VertexId| marks.get(vertex.index()) == Some(&true);
        let is_crease = |&edge: &EdgeId| {
            let normals = || shape.edge_faces(edge).map(|face| Some(shape.plane(face?).normal));
            shape.edge_vertices(edge).into_iter().all(is_marked)
                && matches!(normals(), [Some(a), Some(b)] if a.dot(b) < tolerance::CORNER_CREASE_ANGLE.cos())
        };
        for edge in shape.edges().filter(is_crease).collect::<Vec<_>>() {
            shape.set_edge_kind(edge, EdgeKind::Crease);
        }
        shape
    }
}

impl StitchedMesh {
    pub(super) fn new(
        faces: FaceList,
        edges: &RealEdges,
        slab_parts: Vec<u32>,
        settings: &StitchSettings,
        bend: Option<&Bend>,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let (mut faces, crossed_by_bend) = match bend {
            Some(bend) => bend.place(faces),
            None => (faces, 0),
        };
        if let Some(tolerance) = settings.thinning() {
            let part_of = |slab: SurfaceId| slab_parts[slab.0 as usize];
            faces = thin::thinned(&faces, tolerance, part_of, progress)?;
        }
        let build = |faces: &FaceList| {
            let mut polyhedron = edges.polyhedron(faces);
            if settings.inside_out {
                polyhedron.evert();
            }
            Arc::new(polyhedron)
        };
        let (whole, (area, volume)) = rayon::join(|| build(&faces), || measure(&faces));
        let panels = faces.face_count();
        let volume = (panels > 0 && whole.is_closed()).then_some(volume);
        let totals = StitchTotals { nodes: whole.vertices().count(), panels, area, volume };

        let numbers: BTreeSet<_> = slab_parts.iter().copied().collect();
        let part = |&number: &u32| {
            if numbers.len() == 1 {
                return (number, whole.clone());
            }
            let mut part = FaceList::new(faces.points.clone());
            for (corners, slab) in
                faces.faces().filter(|face| slab_parts[face.1.0 as usize] == number)
            {
                part.push(corners.iter().copied(), slab);
            }
            (number, build(&part))
        };
        let parts = numbers.iter().map(part).filter(|part| !part.1.is_empty()).collect();
        Ok(Self { whole, parts, slab_parts, totals, crossed_by_bend })
    }
}

/// Area and volume, with a warped panel taken as the two triangles that it was made of.
fn measure(faces: &FaceList) -> (f64, f64) {
    let origin = faces.points.first().copied().unwrap_or_default();
    let point = |corner: u32| faces.points[corner as usize] - origin;
    let (mut area, mut volume) = (0.0, 0.0);
    for (corners, _) in faces.faces() {
        for pair in corners[1..].windows(2) {
            let first = point(corners[0]);
            let normal = (point(pair[0]) - first).cross(point(pair[1]) - first);
            area += normal.length() / 2.0;
            volume += normal.dot(first) / 6.0;
        }
    }
    (area, volume)
}

/// The slabs' triangles on one list of points: the nodes from the bottom up, and then the vertices between levels. If
/// there are `smooth` slabs, they stand for the plain ones.
pub(super) fn panels(
    slabs: &[Arc<Slab>],
    smooth: &[Arc<SmoothSlab>],
    warp: Option<f64>,
) -> (FaceList, RealEdges) {
    let nodes = slabs.iter().flat_map(|slab| &slab.gap.levels[1].nodes);
    let mut list = FaceList::new(nodes.map(|node| node.position).collect());
    let least_cosine = warp.map(|degrees| degrees.to_radians().cos() - f64::EPSILON);
    let (mut first_node, mut marks) = (0, Vec::new());
    for (slab, surface) in slabs.iter().zip((0..).map(SurfaceId)) {
        let (nodes, first_made) = (slab.gap.node_count(), list.points.len() as u32);
        let number = |vertex: u32| {
            if vertex < nodes { first_node + vertex } else { first_made + vertex - nodes }
        };
        let smooth = smooth.get(surface.0 as usize);
        let (points, triangles) =
            smooth.map_or((&slab.points, &slab.triangles), |own| (&own.points, &own.triangles));
        list.points.extend(points);
        if let Some(smooth) = smooth {
            marks.resize(list.points.len(), false);
            smooth.sharp.iter().for_each(|&vertex| marks[number(vertex) as usize] = true);
        }
        let mut triangles = triangles.iter().copied().peekable();
        while let Some(triangle) = triangles.next() {
            match least_cosine
                .and_then(|least| quadrilateral(slab, triangle, *triangles.peek()?, least))
            {
                Some(corners) => {
                    triangles.next();
                    list.push(corners.map(number), surface);
                }
                None => list.push(triangle.map(number), surface),
            }
        }
        first_node += slab.gap.levels[0].nodes.len() as u32;
    }
    (list, if smooth.is_empty() { RealEdges::Steep } else { RealEdges::Marked(marks) })
}

/// The report's joining of two successive triangles, one standing on each level, whose normals are near enough.
/// The panel starts on their diagonal, so a program that draws it as a fan draws the same two triangles.
fn quadrilateral(
    slab: &Slab,
    first: [u32; 3],
    second: [u32; 3],
    least_cosine: f64,
) -> Option<[u32; 4]> {
    let unshared =
        |triangle: [u32; 3], other: [u32; 3]| (0..3).find(|&i| !other.contains(&triangle[i]));
    let (apex, far) = (unshared(first, second)?, unshared(second, first)?);
    let corners = [first[(apex + 2) % 3], first[apex], first[(apex + 1) % 3], second[far]];
    let is_adjacent = [second[(far + 1) % 3], second[(far + 2) % 3]] == [corners[0], corners[2]];
    let sides = corners.map(|vertex| slab.gap.node_side(vertex));
    let is_in_band = !sides.contains(&None) && sides[0] != sides[2] && sides[1] != sides[3];
    let points = corners.map(|vertex| slab.position(vertex));
    let normals: [DVec3; 4] = std::array::from_fn(|at| {
        (points[(at + 1) % 4] - points[at])
            .cross(points[(at + 3) % 4] - points[at])
            .normalize_or_zero()
    });
    let is_convex = normals.iter().all(|normal| normal.dot(normals[1] + normals[3]) > 0.0);
    (is_adjacent && is_in_band && is_convex && normals[1].dot(normals[3]) >= least_cosine)
        .then_some(corners)
}
