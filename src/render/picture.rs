//! What one frame of the viewport shows.

use std::ops::Range;
use std::sync::Arc;

use egui::Color32;
use glam::{DAffine3, DMat4};

use super::{InstanceRange, Lines, RenderMesh};
use crate::math::Plane;

/// A frame. Two that are equal look the same.
#[derive(Clone, PartialEq)]
pub struct Picture {
    pub pixels: [u32; 2],
    pub pixels_per_point: f32,
    /// One eye, or the left and right of a red-cyan pair.
    pub eyes: Vec<Eye>,
    pub background: Color32,
    /// The distances in front of the eye between which things fade into the background.
    pub depth_cue: Option<(f64, f64)>,
    /// Whatever is outside this plane is cut away.
    pub section: Option<Plane>,
    pub flat_shading: bool,
    /// The view is changing, so a slow adapter may trade quality for speed.
    pub moving: bool,
    pub meshes: Vec<MeshDraw>,
    pub lines: Vec<LineDraw>,
}

/// A viewpoint.
#[derive(Clone, Copy, PartialEq)]
pub struct Eye {
    pub world_to_view: DAffine3,
    pub view_to_clip: DMat4,
}

/// A mesh, and how to draw it.
#[derive(Clone, PartialEq)]
pub struct MeshDraw {
    pub mesh: Arc<RenderMesh>,
    pub to_world: DAffine3,
    /// For geometry that is in slots. Each instance's map comes before `to_world`.
    pub instances: Option<InstanceRange>,
    pub triangles: Range<usize>,
    pub fill: Fill,
    /// Replaces the mesh's own colours.
    pub colour: Option<Color32>,
    /// Failing a `colour`, the mesh is coloured as a map is, from the first of these values of its own z to the second.
    pub relief: Option<[f64; 2]>,
    /// Whether the section plane cuts it.
    pub sectioned: bool,
}

/// How a mesh's faces appear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fill {
    Solid,
    /// Unseen, but it hides what is behind it.
    Occluder,
    /// With this opacity. It hides nothing.
    Glass(f32),
    /// As glass, but seen through whatever is in front.
    Ghost(f32),
}

/// A line set, and how to draw it.
#[derive(Clone, PartialEq)]
pub struct LineDraw {
    pub lines: Arc<Lines>,
    pub to_world: DAffine3,
    /// For geometry that is in slots. Each instance's map comes before `to_world`.
    pub instances: Option<InstanceRange>,
    /// Changing the range uploads nothing.
    pub segments: Range<usize>,
    /// In points.
    pub width: f32,
    pub dashed: bool,
    pub opacity: f32,
    /// Replaces the segments' own colours.
    pub colour: Option<Color32>,
    pub depth: Depth,
    pub sectioned: bool,
}

/// Which stretches of a line are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Visible,
    Hidden,
    All,
}

impl MeshDraw {
    /// The whole mesh, solid.
    pub fn new(mesh: &Arc<RenderMesh>, to_world: DAffine3) -> Self {
        let triangles = 0..mesh.triangle_count();
        Self {
            mesh: mesh.clone(),
            to_world,
            instances: None,
            triangles,
            fill: Fill::Solid,
            colour: None,
            relief: None,
            sectioned: true,
        }
    }
}

impl LineDraw {
    /// The whole set, thin and solid, where it is not hidden.
    pub fn new(lines: &Arc<Lines>, to_world: DAffine3) -> Self {
        Self {
            lines: lines.clone(),
            to_world,
            instances: None,
            segments: 0..lines.segment_count(),
            width: 1.0,
            dashed: false,
            opacity: 1.0,
            colour: None,
            depth: Depth::Visible,
            sectioned: true,
        }
    }
}
