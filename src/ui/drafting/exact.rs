//! Exact lines in place of the depth buffer's while the view is at rest, and the caps of a section.
//!
//! The model, its section and the lines of a view are made in turn, each in the background and each kept until what it
//! was made of changes. So a new view costs only its lines.

use std::sync::Arc;

use egui::Color32;
use glam::{DAffine3, DVec3};
use rustc_hash::FxHashSet;

use crate::drawing::page::{Layer, Style};
use crate::drawing::{DrawingModel, Hiding, Line, View};
use crate::math::Plane;
use crate::render::{Depth, Fill, LineDraw, Lines, MeshDraw, RenderMesh};
use crate::scene::drawing::{DrawingInput, ModelChoices};
use crate::scene::{Item, Query};
use crate::text::limits;
use crate::ui::theme::{SHADED_INK, colour};
use crate::ui::viewport::Overlay;
use crate::ui::workspace::Workspace;

/// Among other tools' solids, lines are brought this fraction of the scene's size nearer, clear of their own surfaces.
const LIFT: f64 = 0.005;

/// The opacity of hatching and of hidden lines.
const FAINT: f32 = 0.35;

/// The caches behind the viewport's lines.
#[derive(Default)]
pub struct ExactLines {
    /// Which lines are drawn. The section is the view's.
    pub choices: ModelChoices,
    /// The appearance of the scene when the subject was last gathered.
    appearance: Option<u64>,
    /// The parts that other tools then drew.
    replaced: Vec<Item>,
    subject: DrawingInput,
    /// Whether the subject was left empty, since each view of it would take too much memory.
    is_too_large: bool,
    /// Counts the changes of `subject`.
    serial: u64,
    model: Query<ModelKey, Arc<DrawingModel>>,
    section: Query<(ModelKey, Plane), CutModel>,
    lines: Query<LinesKey, Drawn>,
}

#[derive(Clone, Copy, PartialEq)]
struct ModelKey {
    serial: u64,
    choices: ModelChoices,
}

#[derive(Clone, Copy, PartialEq)]
struct LinesKey {
    model: ModelKey,
    section: Option<Plane>,
    view: View,
    hiding: Hiding,
}

struct CutModel {
    model: Arc<DrawingModel>,
    caps: Arc<RenderMesh>,
}

/// The lines of a view, back in the world, by the pen that draws them.
type Drawn = Vec<(Layer, Arc<Lines>)>;

impl ExactLines {
    pub fn show(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        self.gather(overlay, workspace);
        if self.subject.is_empty() {
            (self.model, self.section, self.lines) = Default::default();
            return;
        }
        let (style, section) = (workspace.view.style, workspace.view.section);
        let model_key = ModelKey { serial: self.serial, choices: self.choices };
        let Some(mut model) = self.model.get(&workspace.jobs, "Finding edges", &model_key, || {
            let subject = self.subject.clone();
            move |progress| subject.model(&model_key.choices, progress).map(Arc::new)
        }) else {
            return;
        };
        let is_among_solids = overlay.meshes.iter().any(|draw| draw.fill == Fill::Solid);
        if let Some(plane) = section {
            let Some(cut) = self.section.get(
                &workspace.jobs,
                "Cutting the section",
                &(model_key, plane),
                || {
                    let whole = model.clone();
                    move |_| Ok(CutModel::new(&whole, &plane))
                },
            ) else {
                return;
            };
            let fill = if style == Style::Shaded { Fill::Solid } else { Fill::Occluder };
            let caps =
                MeshDraw { fill, sectioned: false, ..MeshDraw::new(&cut.caps, DAffine3::IDENTITY) };
            overlay.meshes.extend((style != Style::Wire).then_some(caps));
            model = &cut.model;
        }

        // Lines that are right for one eye are wrong for both of a stereo pair.
        if overlay.moving || workspace.view.is_gliding() || workspace.view.stereo {
            return self.lines.cancel();
        }
        let view = View::framed(overlay.screen.camera, workspace.view.aspect);
        let key = LinesKey { model: model_key, section, view, hiding: style.hiding() };
        let drawn = self.lines.get(&workspace.jobs, "Drawing exact lines", &key, || {
            let model = model.clone();
            move |progress| Ok(in_world(&model, &view, &model.lines(&view, key.hiding, progress)?))
        });
        let Some(drawn) = drawn else { return };
        overlay.replaces_edges = true;
        let ink = if style == Style::Shaded { SHADED_INK } else { overlay.colours.ink };
        let depth = if is_among_solids { Depth::Visible } else { Depth::All };
        overlay.lines.extend(drawn.iter().map(|(layer, lines)| pen(*layer, lines, ink, depth)));
    }

    /// The viewport draws curves itself, in their colours, behind the same solids.
    fn gather(&mut self, overlay: &Overlay, workspace: &mut Workspace) {
        let (appearance, replaced) = (workspace.scene.appearance(), &overlay.replaced_parts);
        if self.appearance == Some(appearance) && self.replaced == *replaced {
            return;
        }
        (self.appearance, self.replaced) = (Some(appearance), replaced.clone());
        let parts = workspace
            .scene
            .shown_parts()
            .filter(|placed| replaced.is_empty() || !replaced.contains(&placed.item()));
        let mut subject = DrawingInput::of_parts(parts);
        let mut seen = FxHashSet::default();
        let copies = subject.solids.iter().filter(|solid| !seen.insert(Arc::as_ptr(&solid.shape)));
        let is_too_large = copies.map(|solid| solid.shape.face_slots()).sum::<usize>()
            > limits::EXACT_VIEW_COPIED_FACETS;
        if is_too_large {
            subject = DrawingInput::default();
        }
        if !std::mem::replace(&mut self.is_too_large, is_too_large) && is_too_large {
            workspace.say(
                "With so many instances, lines on screen are not exact and sections are not capped",
            );
        }
        if subject.solids != self.subject.solids {
            (self.subject, self.serial) = (subject, self.serial + 1);
        }
    }
}

impl CutModel {
    fn new(whole: &DrawingModel, plane: &Plane) -> Self {
        let (model, mut caps) = (whole.cut(plane), RenderMesh::default());
        for (owner, polygon) in model.caps() {
            let tint = colour(model.colour(owner));
            let corners: Vec<_> = polygon
                .iter()
                .map(|&corner| caps.push_corner(corner, plane.normal, tint))
                .collect();
            corners[1..]
                .windows(2)
                .for_each(|pair| caps.push_triangle([corners[0], pair[0], pair[1]]));
        }
        Self { model: Arc::new(model), caps: Arc::new(caps) }
    }
}

/// A line thinner than a point is drawn paler instead. `depth` applies to those that are not hidden.
fn pen(layer: Layer, lines: &Arc<Lines>, ink: Color32, depth: Depth) -> LineDraw {
    let (weight, is_hidden) = (layer.weight() as f32, layer == Layer::Hidden);
    LineDraw {
        width: weight.max(1.0),
        opacity: if is_hidden || layer == Layer::Hatching { FAINT } else { weight.min(1.0) },
        dashed: is_hidden,
        colour: Some(ink),
        depth: if is_hidden { Depth::All } else { depth },
        sectioned: false,
        ..LineDraw::new(lines, DAffine3::IDENTITY)
    }
}

fn in_world(model: &DrawingModel, view: &View, lines: &[Line]) -> Drawn {
    let (camera, lift) = (&view.camera, LIFT * model.bounds().diagonal());
    // A line goes no more than half way to the focal plane, and so is not clipped there.
    let lifted =
        |z: f64| camera.focal_plane().map_or(z + lift, |plane| (z + lift).min(z.midpoint(plane)));
    let place = |end: DVec3| camera.unproject_at(end.truncate(), lifted(end.z));
    let sets = Layer::ALL.into_iter().map(|layer| {
        let mut set = Lines::default();
        lines
            .iter()
            .filter(|line| Layer::of(line) == layer)
            .for_each(|line| set.push(line.ends.map(place), Color32::BLACK));
        (layer, Arc::new(set))
    });
    sets.filter(|(_, set)| set.segment_count() > 0).collect()
}

#[cfg(test)]
impl ExactLines {
    /// How many segments the viewport has of a layer.
    pub fn segments(&self, layer: Layer) -> usize {
        let sets = self.lines.last().into_iter().flatten();
        sets.filter(|set| set.0 == layer).map(|set| set.1.segment_count()).sum()
    }

    pub fn model(&self) -> Option<Arc<DrawingModel>> {
        self.model.last().cloned()
    }

    pub fn cap_triangles(&self) -> usize {
        self.section.last().map_or(0, |section| section.caps.triangle_count())
    }
}
