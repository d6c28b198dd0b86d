//! Faces, edges and vertices in the viewport: picking one, marking it, and dragging a vertex.

use egui::{Pos2, Sense};
use glam::DVec3;

use super::SelectedPart;
use crate::polyhedron::{Element, VertexId};
use crate::scene::Pick;
use crate::ui::viewport::{Overlay, Screen};

/// A click within this many points of a vertex or an edge picks it, and not the face.
const GRAB: f32 = 7.0;

/// The most corners of a face that are named.
const MOST_NAMED: usize = 12;

impl SelectedPart {
    /// The vertex or edge of a picked face that the pick is on, or else the face.
    pub fn element_at(&self, pick: &Pick, screen: &Screen) -> Option<Element> {
        let (shape, click) = (&self.shape, screen.project(pick.world_point)?);
        let sides = shape.has_face(pick.face).then(|| shape.face_sides(pick.face))?;
        let place = |vertex| screen.project(self.world(vertex));
        let vertices = sides.clone().map(|side| shape.start(side));
        let vertices = vertices
            .filter_map(|vertex| Some((place(vertex)?.distance(click), Element::Vertex(vertex))));
        let edges = sides.filter_map(|side| {
            let (from, to) = (place(shape.start(side))?, place(shape.end(side))?);
            let fraction = ((click - from).dot(to - from) / from.distance_sq(to)).clamp(0.0, 1.0);
            Some((from.lerp(to, fraction).distance(click), Element::Edge(side.edge())))
        });
        Some(nearest(vertices).or_else(|| nearest(edges)).unwrap_or(Element::Face(pick.face)))
    }

    /// Outlines an element and names its corners. The facet of a region is only outlined, and thinly.
    pub fn mark(&self, overlay: &Overlay, element: Element) {
        let (shape, colour) = (&self.shape, overlay.colours.text);
        let line = |edge, width| {
            overlay.line(shape.edge_vertices(edge).map(|vertex| self.world(vertex)), width, colour)
        };
        let corners: Vec<VertexId> = match element {
            Element::Face(face) => {
                let width = if self.is_editable { 3.0 } else { 1.0 };
                shape.face_sides(face).for_each(|side| line(side.edge(), width));
                shape.face_vertices(face).collect()
            }
            Element::Edge(edge) => {
                line(edge, 3.5);
                shape.edge_vertices(edge).into()
            }
            Element::Vertex(vertex) => vec![vertex],
        };
        if corners.len() <= if self.is_editable { MOST_NAMED } else { 1 } {
            for vertex in corners {
                overlay.dot(self.world(vertex), colour);
                overlay.label(self.world(vertex), &vertex.to_string(), colour);
            }
        }
    }
}

fn nearest(candidates: impl Iterator<Item = (f32, Element)>) -> Option<Element> {
    candidates
        .filter(|found| found.0 <= GRAB)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|found| found.1)
}

/// Where a handle on a world point has been dragged to, at the same depth.
pub fn dragged(overlay: &Overlay, point: DVec3) -> Option<DVec3> {
    let screen = &overlay.screen;
    let rect = egui::Rect::from_center_size(screen.project(point)?, egui::Vec2::splat(2.0 * GRAB));
    let handle = overlay.ui.interact(rect, egui::Id::unique("vertex handle"), Sense::drag());
    let handle = handle.on_hover_cursor(egui::CursorIcon::Move);
    let pointer: Pos2 =
        handle.interact_pointer_pos().filter(|_| handle.drag_delta() != egui::Vec2::ZERO)?;
    let depth = screen.camera.world_to_view().transform_point3(point).z;
    Some(screen.camera.unproject_at(screen.to_picture(pointer), depth))
}
