//! What a tool may add to one frame of the viewport.

use egui::{Align2, Color32, FontId, Modifiers, Pos2, Ui};
use glam::DVec3;

use super::Screen;
use crate::math::{Aabb, Ray};
use crate::render::{LineDraw, MeshDraw};
use crate::scene::{Item, Pick};
use crate::ui::theme::Colours;

/// One frame of the viewport, while the tools add to it.
pub struct Overlay<'a> {
    /// Whatever is painted here lies over the picture. A handle made with `interact` takes the pointer from the camera.
    pub ui: &'a mut Ui,
    pub screen: Screen,
    pub colours: &'static Colours,
    /// The camera is being dragged, or has moved since the last frame.
    pub moving: bool,
    /// Where the pointer is, if it is over the picture.
    pub pointer: Option<Pos2>,
    /// The surface under the pointer.
    pub hovered: Option<Pick>,
    /// A tool that takes this keeps the click from changing the selection.
    pub click: Option<Click>,
    pub meshes: Vec<MeshDraw>,
    pub lines: Vec<LineDraw>,
    /// A world box round whatever a tool draws beyond the scene's own bounds, so that depth clipping spares it.
    pub extent: Aabb,
    /// What a tool draws that a fitted view is to take in, beside the scene.
    pub subject: Aabb,
    /// Parts that a tool draws in its own way in this frame, such as stock that is being cut.
    pub replaced_parts: Vec<Item>,
    /// A tool draws the edges and silhouettes of the solids in this frame. Curves keep theirs.
    pub replaces_edges: bool,
}

/// A click of the primary button in the picture.
#[derive(Clone, Debug)]
pub struct Click {
    pub position: Pos2,
    /// In the world.
    pub ray: Ray,
    pub pick: Option<Pick>,
    pub modifiers: Modifiers,
}

impl Overlay<'_> {
    /// Writes a name beside a world point.
    pub fn label(&self, world: DVec3, text: &str, colour: Color32) {
        if let Some(position) =
            self.screen.project(world).filter(|&position| self.screen.rect.contains(position))
        {
            let galley = self.ui.painter().layout_no_wrap(
                text.to_owned(),
                FontId::proportional(12.0),
                colour,
            );
            let rect =
                Align2::LEFT_BOTTOM.anchor_size(position + egui::vec2(6.0, -4.0), galley.size());
            self.ui.painter().rect_filled(
                rect.expand2(egui::vec2(3.0, 1.0)),
                3.0,
                self.colours.backdrop.gamma_multiply(0.8),
            );
            self.ui.painter().galley(rect.min, galley, colour);
        }
    }

    /// Marks a world point, whatever is in front of it.
    pub fn dot(&self, world: DVec3, colour: Color32) {
        if let Some(position) = self.screen.project(world) {
            self.ui.painter().circle(position, 3.5, colour, (1.0, self.colours.backdrop));
        }
    }

    /// Joins two world points, whatever is in front of them.
    pub fn line(&self, ends: [DVec3; 2], width: f32, colour: Color32) {
        if let [Some(start), Some(end)] = ends.map(|end| self.screen.project(end)) {
            self.ui.painter().line_segment([start, end], (width, colour));
        }
    }

    /// Says at the foot of the picture what a click will do.
    pub fn prompt(&self, text: &str) {
        let painter = self.ui.painter();
        let width = (self.screen.rect.width() - 150.0).max(120.0);
        let galley =
            painter.layout(text.to_owned(), FontId::proportional(13.0), self.colours.text, width);
        let rect = Align2::CENTER_BOTTOM
            .anchor_size(self.screen.rect.center_bottom() - egui::vec2(0.0, 30.0), galley.size());
        painter.rect(
            rect.expand2(egui::vec2(8.0, 4.0)),
            4.0,
            self.colours.panel,
            (1.0, self.colours.accent),
            egui::StrokeKind::Inside,
        );
        painter.galley(rect.min, galley, self.colours.text);
    }
}
