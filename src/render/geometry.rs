//! Meshes and line sets in the form that the graphics card takes.

use bytemuck::{Pod, Zeroable};
use egui::Color32;
use glam::{DVec3, Vec3};

use crate::polyhedron::Polyhedron;
use crate::scene::Revision;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct LineVertex {
    position: Vec3,
    /// Its colour, or in instanced geometry its slot.
    paint: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct MeshVertex {
    point: LineVertex,
    normal: Vec3,
}

/// Triangles with a colour and a normal at each corner.
pub struct RenderMesh {
    pub(super) id: Revision,
    pub(super) origin: DVec3,
    pub(super) corners: Vec<MeshVertex>,
    pub(super) triangles: Vec<[u32; 3]>,
    /// It takes the place of the colours, and is not lit.
    pub(super) texels: Option<super::Texels>,
}

/// Segments, each with a colour.
pub struct Lines {
    pub(super) id: Revision,
    pub(super) origin: DVec3,
    pub(super) segments: Vec<[LineVertex; 2]>,
}

impl PartialEq for RenderMesh {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl PartialEq for Lines {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

fn point(position: DVec3, paint: u32) -> LineVertex {
    LineVertex { position: position.as_vec3(), paint }
}

fn packed(colour: Color32) -> u32 {
    u32::from_le_bytes(colour.to_srgba_unmultiplied())
}

impl Default for RenderMesh {
    fn default() -> Self {
        Self {
            id: Revision::fresh(),
            origin: DVec3::ZERO,
            corners: Vec::new(),
            triangles: Vec::new(),
            texels: None,
        }
    }
}

impl RenderMesh {
    pub fn from_polyhedron(shape: &Polyhedron, colour: Color32) -> Self {
        let mut mesh = Self { origin: shape.bounds().centre(), ..Self::default() };
        mesh.push_polyhedron(shape, mesh.origin, packed(colour));
        mesh
    }

    /// The unit square, with a picture whose first row lies along the x axis.
    pub fn picture(texels: super::Texels) -> Self {
        let mut mesh =
            Self { triangles: vec![[0, 1, 2], [0, 2, 3]], texels: Some(texels), ..Self::default() };
        for corner in [DVec3::ZERO, DVec3::X, DVec3::X + DVec3::Y, DVec3::Y] {
            mesh.push_corner(corner, DVec3::ZERO, Color32::WHITE);
        }
        mesh
    }

    /// A zero normal has the corner shaded flat.
    pub fn push_corner(&mut self, position: DVec3, normal: DVec3, colour: Color32) -> u32 {
        if self.corners.is_empty() {
            self.origin = position;
        }
        self.corners.push(MeshVertex {
            point: point(position - self.origin, packed(colour)),
            normal: normal.as_vec3(),
        });
        self.corners.len() as u32 - 1
    }

    pub fn push_triangle(&mut self, corners: [u32; 3]) {
        self.triangles.push(corners);
    }

    /// Adds a prototype, measured from `origin`. A mesh holds either these or coloured corners.
    pub fn push_in_slot(&mut self, shape: &Polyhedron, origin: DVec3, slot: usize) {
        self.push_polyhedron(shape, origin, slot as u32);
    }

    /// It is shaded smoothly between its creases.
    fn push_polyhedron(&mut self, shape: &Polyhedron, origin: DVec3, paint: u32) {
        let normals = shape.corner_normals();
        let mut numbers = vec![0; normals.len()];
        for vertex in shape.vertices() {
            let mut last = None;
            for side in shape.vertex_sides(vertex).filter(|&side| shape.face_of(side).is_some()) {
                let normal = normals[side.index()];
                let shared = last.filter(|&(before, _)| before == normal).map(|(_, number)| number);
                let number = shared.unwrap_or_else(|| {
                    let point = point(shape.position(vertex) - origin, paint);
                    self.corners.push(MeshVertex { point, normal: normal.as_vec3() });
                    self.corners.len() as u32 - 1
                });
                (numbers[side.index()], last) = (number, Some((normal, number)));
            }
        }
        let triangles = shape.faces().flat_map(|face| shape.face_triangles(face));
        self.triangles.extend(triangles.map(|sides| sides.map(|side| numbers[side.index()])));
    }

    pub fn triangle_count(&self) -> usize {
        self.triangles.len()
    }
}

impl Default for Lines {
    fn default() -> Self {
        Self { id: Revision::fresh(), origin: DVec3::ZERO, segments: Vec::new() }
    }
}

impl Lines {
    /// A fully transparent segment is not drawn.
    pub fn push(&mut self, ends: [DVec3; 2], colour: Color32) {
        if self.segments.is_empty() {
            self.origin = ends[0];
        }
        self.segments.push(ends.map(|end| point(end - self.origin, packed(colour))));
    }

    /// Adds a segment of a prototype, measured from `origin`. A set holds either these or coloured segments.
    pub fn push_in_slot(&mut self, ends: [DVec3; 2], origin: DVec3, slot: usize) {
        self.segments.push(ends.map(|end| point(end - origin, slot as u32)));
    }

    pub fn push_polyline(&mut self, points: &[DVec3], colour: Color32) {
        points.windows(2).for_each(|pair| self.push([pair[0], pair[1]], colour));
    }

    pub fn segment_count(&self) -> usize {
        self.segments.len()
    }
}
