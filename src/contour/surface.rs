//! Gathers slabs into one polyhedron, with its parts and totals.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::smooth::SmoothSlab;
use super::{Bend, Slab, StitchSettings, thin};
use crate::math::tolerance;
use crate::polyhedron::{
    Creases, EdgeKind, FaceList, Polyhedron, Side, SurfaceId, SurfaceLayer, VertexId,
};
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
        if let Self::Marked(marks) = self {
            crease_between(&mut shape, marks);
        }
        shape
    }
}

/// Makes a crease of each edge that bends, and has both its ends marked.
fn crease_between(shape: &mut Polyhedron, marks: &[bool]) {
    let least_cosine = tolerance::CORNER_CREASE_ANGLE.cos();
    let is_crease = |side: &Side| {
        let normals = || shape.edge_faces(side.edge()).map(|face| Some(shape.plane(face?).normal));
        marks.get(shape.end(*side).index()) == Some(&true)
            && matches!(normals(), [Some(a), Some(b)] if a.dot(b) < least_cosine)
    };
    let marked = (0..marks.len())
        .filter(|&at| marks[at])
        .map(VertexId::new)
        .filter(|&vertex| shape.has_vertex(vertex));
    for side in
        marked.flat_map(|vertex| shape.vertex_sides(vertex)).filter(is_crease).collect::<Vec<_>>()
    {
        shape.set_edge_kind(side.edge(), EdgeKind::Crease);
    }
}

/// A smooth slab as a layer of the whole surface, with its share of the measures.
pub(super) struct SmoothLayer {
    layer: SurfaceLayer,
    area: f64,
    /// The volume between its panels and its first point, and how fast that falls as the point moves.
    cone: (f64, DVec3),
    apex: DVec3,
}

const SMOOTH_CREASES: Creases = Creases::ByAngle(tolerance::SMOOTH_CREASE_ANGLE);

impl SmoothLayer {
    fn new(slab: &Slab, smooth: &SmoothSlab) -> Option<Self> {
        let nodes = slab.gap.levels.iter().flat_map(|level| &level.nodes).map(|node| node.position);
        let mut faces = FaceList::new(nodes.chain(smooth.points.iter().copied()).collect());
        let mut facing = DVec3::ZERO;
        for &corners in &smooth.triangles {
            let [a, b, c] = corners.map(|corner| faces.points[corner as usize]);
            facing += (b - a).cross(c - a) / 6.0;
            faces.push(corners, SurfaceId::default());
        }
        let (area, volume) = measure(&faces);
        let rims = slab.gap.levels.each_ref().map(|level| level.nodes.len());
        Some(Self {
            layer: SurfaceLayer::new(&faces, rims, SMOOTH_CREASES)?,
            area,
            cone: (volume, facing),
            apex: *faces.points.first()?,
        })
    }
}

impl StitchedMesh {
    /// A smooth surface that is closed, all of one part and not to be thinned, from layers that outlast an edit elsewhere.
    pub(super) fn sewn(
        slabs: &[Arc<Slab>],
        smooth: &[Arc<SmoothSlab>],
        slab_parts: &[u32],
        settings: &StitchSettings,
    ) -> Option<Self> {
        let part = *slab_parts.first()?;
        if smooth.is_empty()
            || settings.thinning().is_some()
            || slab_parts.iter().any(|&other| other != part)
        {
            return None;
        }
        let layers = smooth
            .par_iter()
            .zip(slabs)
            .map(|(own, slab)| own.layer.get_or_init(|| SmoothLayer::new(slab, own)).as_ref());
        let layers: Vec<_> = layers.collect::<Option<_>>()?;
        let mut shape = Polyhedron::from_layers(
            &layers.iter().map(|own| &own.layer).collect::<Vec<_>>(),
            SMOOTH_CREASES,
        )?;
        crease_between(&mut shape, &sharp_marks(slabs, smooth));
        if settings.inside_out {
            shape.evert();
        }
        let volume = |own: &&SmoothLayer| own.cone.0 + own.cone.1.dot(own.apex - layers[0].apex);
        let totals = StitchTotals {
            nodes: shape.vertex_slots(),
            panels: shape.face_slots(),
            area: layers.iter().map(|own| own.area).sum(),
            volume: Some(layers.iter().map(volume).sum()),
        };
        let whole = Arc::new(shape);
        Some(Self {
            parts: vec![(part, whole.clone())],
            whole,
            slab_parts: slab_parts.to_vec(),
            totals,
            crossed_by_bend: 0,
        })
    }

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

/// Whether each point of [`panels`] is on a real edge.
fn sharp_marks(slabs: &[Arc<Slab>], smooth: &[Arc<SmoothSlab>]) -> Vec<bool> {
    let mut marks = vec![false; slabs.iter().map(|slab| slab.gap.levels[1].nodes.len()).sum()];
    let mut first_node = 0;
    for (slab, smooth) in slabs.iter().zip(smooth) {
        let (nodes, first_made) = (slab.gap.node_count() as usize, marks.len());
        marks.resize(first_made + smooth.points.len(), false);
        for vertex in smooth.sharp.iter().map(|&vertex| vertex as usize) {
            marks
                [vertex.checked_sub(nodes).map_or(first_node + vertex, |made| first_made + made)] =
                true;
        }
        first_node += slab.gap.levels[0].nodes.len();
    }
    marks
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
    let mut first_node = 0;
    for (slab, surface) in slabs.iter().zip((0..).map(SurfaceId)) {
        let (nodes, first_made) = (slab.gap.node_count(), list.points.len() as u32);
        let number = |vertex: u32| {
            if vertex < nodes { first_node + vertex } else { first_made + vertex - nodes }
        };
        let smooth = smooth.get(surface.0 as usize);
        let (points, triangles) =
            smooth.map_or((&slab.points, &slab.triangles), |own| (&own.points, &own.triangles));
        list.points.extend(points);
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
    (
        list,
        if smooth.is_empty() {
            RealEdges::Steep
        } else {
            RealEdges::Marked(sharp_marks(slabs, smooth))
        },
    )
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
