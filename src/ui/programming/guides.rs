//! Highlights in the viewport: the surfaces of the move being played, and the definition under the caret.

use std::sync::Arc;

use egui::{Align2, Color32, FontId, vec2};
use glam::{DAffine3, DVec3};

use crate::apt::{Program, Sketch, SurfaceRole, Touch};
use crate::math::Aabb;
use crate::render::{Depth, Fill, LineDraw, Lines, MeshDraw, RenderMesh};
use crate::ui::viewport::Overlay;
use crate::ui::workspace::Workspace;

/// The length of a normal on the screen, in points.
const ARROW: f64 = 44.0;

#[derive(Default)]
pub struct Guides {
    pub of_move: Option<Nets>,
    of_definition: Option<Nets>,
}

/// Lines that are kept until the program, or what is shown of it, changes. Then nothing is uploaded again.
pub struct Nets {
    program: Arc<Program>,
    /// The motion, or the line of the text.
    shown: usize,
    /// A plane has a pane of glass within its outline.
    pub shapes: Vec<(Arc<Lines>, Option<Arc<RenderMesh>>)>,
    bounds: Aabb,
}

impl Nets {
    fn kept<'a>(
        slot: &'a mut Option<Self>,
        program: &Arc<Program>,
        shown: usize,
        sketches: impl FnOnce() -> Vec<Sketch>,
    ) -> &'a Self {
        slot.take_if(|nets| !Arc::ptr_eq(&nets.program, program) || nets.shown != shown);
        slot.get_or_insert_with(|| {
            let sketches = sketches();
            let shapes = sketches.iter().map(|sketch| {
                let mut lines = Lines::default();
                sketch.lines.iter().for_each(|line| lines.push_polyline(line, Color32::WHITE));
                (Arc::new(lines), pane(sketch).map(Arc::new))
            });
            let bounds = Aabb::from_points(
                sketches.iter().flat_map(|sketch| sketch.lines.iter().flatten().copied()),
            );
            Self { program: program.clone(), shown, shapes: shapes.collect(), bounds }
        })
    }

    fn draw(
        &self,
        overlay: &mut Overlay,
        to_world: DAffine3,
        styles: impl IntoIterator<Item = (Color32, f32)>,
    ) {
        overlay.extent = overlay.extent.union(self.bounds.transformed(&to_world));
        for ((lines, pane), (colour, width)) in self.shapes.iter().zip(styles) {
            overlay.meshes.extend(pane.iter().map(|pane| MeshDraw {
                fill: Fill::Glass(0.1),
                colour: Some(colour),
                ..MeshDraw::new(pane, to_world)
            }));
            let seen = LineDraw { colour: Some(colour), width, ..LineDraw::new(lines, to_world) };
            overlay
                .lines
                .extend([LineDraw { depth: Depth::Hidden, opacity: 0.25, ..seen.clone() }, seen]);
        }
    }
}

impl Guides {
    pub fn show_move(&mut self, overlay: &mut Overlay, workspace: &Workspace) {
        let scene = &workspace.scene;
        let Some((id, index, pose)) =
            workspace.cutter.filter(|cutter| scene.graph().is_visible(cutter.0))
        else {
            return;
        };
        let Some((program, motion)) =
            scene.program(id).and_then(|it| Some((it, it.motion_of(index)?)))
        else {
            return;
        };
        let (touches, to_world) = (program.touches(index, pose), scene.to_world(id));
        let sketches = || touches.iter().map(|touch| program.sketch_touched(touch)).collect();
        let is_dark = overlay.ui.visuals().dark_mode;
        let styles = touches.iter().map(|touch| (colour(touch.role, is_dark), 1.25));
        Nets::kept(&mut self.of_move, program, motion, sketches).draw(overlay, to_world, styles);
        for (row, touch) in touches.iter().enumerate() {
            let colour = colour(touch.role, is_dark);
            let [on_cutter, on_surface] =
                [touch.on_cutter, touch.on_surface].map(|it| to_world.transform_point3(it));
            overlay.line([on_cutter, on_surface], 0.75, colour);
            arrow(
                overlay,
                on_surface,
                to_world.transform_vector3(touch.normal).normalize_or_zero(),
                colour,
            );
            overlay.dot(on_surface, colour);
            key_entry(overlay, touches.len() - 1 - row, caption(touch), colour);
        }
    }

    pub fn show_definition(&mut self, overlay: &mut Overlay, workspace: &Workspace) {
        let scene = &workspace.scene;
        let Some((id, caret)) =
            workspace.text.caret.filter(|caret| scene.graph().is_visible(caret.0))
        else {
            return;
        };
        let Some(program) = scene.program(id) else { return };
        let on_line = || {
            program
                .figures
                .iter()
                .filter(|figure| figure.line == caret.line)
                .take(Program::FIGURES_DRAWN)
        };
        let sketches = || on_line().map(|figure| program.sketch(figure)).collect();
        let styles = std::iter::repeat((overlay.colours.highlight, 2.0));
        Nets::kept(&mut self.of_definition, program, caret.line, sketches).draw(
            overlay,
            scene.to_world(id),
            styles,
        );
    }
}

fn pane(sketch: &Sketch) -> Option<RenderMesh> {
    let (first, mut mesh) =
        (sketch.lines.first().filter(|_| sketch.is_flat)?[0], RenderMesh::default());
    for side in &sketch.lines {
        let corners = [first, side[0], side[1]]
            .map(|corner| mesh.push_corner(corner, DVec3::ZERO, Color32::WHITE));
        mesh.push_triangle(corners);
    }
    Some(mesh)
}

/// The contacts are often at one point, so their names go in a key and not beside them. Rows count upwards.
fn key_entry(overlay: &Overlay, row: usize, text: String, colour: Color32) {
    let corner = overlay.screen.rect.right_bottom() - vec2(10.0, 26.0 + 17.0 * row as f32);
    let painter = overlay.ui.painter();
    let galley = painter.layout_no_wrap(text, FontId::proportional(13.0), colour);
    let rect = Align2::RIGHT_BOTTOM.anchor_size(corner, galley.size());
    let backdrop = overlay.colours.backdrop.gamma_multiply(0.85);
    painter.rect_filled(rect.expand2(vec2(4.0, 1.0)), 3.0, backdrop);
    painter.galley(rect.min, galley, colour);
}

fn arrow(overlay: &Overlay, from: DVec3, along: DVec3, colour: Color32) {
    let to = from + ARROW * overlay.screen.length_per_point(from) * along;
    if let [Some(from), Some(to)] = [from, to].map(|point| overlay.screen.project(point)) {
        overlay.ui.painter().arrow(from, to - from, (2.0, colour));
    }
}

/// Three hues that stay apart under the common kinds of colour blindness, and from the path's own.
fn colour(role: SurfaceRole, is_dark: bool) -> Color32 {
    let [dark, light] = match role {
        SurfaceRole::Part => [[86, 200, 170], [0, 125, 95]],
        SurfaceRole::Drive => [[240, 200, 80], [160, 110, 0]],
        SurfaceRole::Check => [[235, 130, 200], [175, 50, 130]],
    };
    let [red, green, blue] = if is_dark { dark } else { light };
    Color32::from_rgb(red, green, blue)
}

/// "Drive L1", or "Check C2, 3.25 away".
pub fn caption(touch: &Touch) -> String {
    let (role, name, distance) = (touch.role.title(), touch.name, touch.distance.abs());
    match (touch.role, touch.is_on) {
        (SurfaceRole::Check, _) if distance >= 0.005 => {
            format!("{role} {name}, {distance:.2} away")
        }
        (_, true) => format!("{role} {name}, on"),
        _ => format!("{role} {name}"),
    }
}
