//! What the inspector says of a polyhedron, and of one face, edge or vertex of it.

use std::sync::Arc;

use egui::Ui;

use super::SelectedPart;
use crate::polyhedron::{
    Counts, EdgeId, EdgeKind, Element, FaceId, Flaw, Polyhedron, Reshape, VertexId,
};
use crate::text::Decimal;
use crate::ui::widgets::{self, figure};

/// A longer perimeter is listed only in part.
const MOST_LISTED: usize = 48;

/// What takes a walk over a whole polyhedron to learn, and so is kept from frame to frame.
pub struct Census {
    pub shape: Arc<Polyhedron>,
    counts: Counts,
    flaw: Option<Flaw>,
}

impl Census {
    pub fn of(shape: &Arc<Polyhedron>) -> Self {
        Self { shape: shape.clone(), counts: shape.counts(), flaw: shape.validate().err() }
    }

    pub fn show(&self, ui: &mut Ui) {
        let Counts { vertices, edges, faces, shells, rims } = self.counts;
        let closure = match rims {
            0 => "closed".into(),
            1 => "open along 1 rim".into(),
            _ => format!("open along {rims} rims"),
        };
        widgets::form(ui, "counts", |ui| {
            widgets::fact(ui, "V, E, F", format!("{vertices}, {edges}, {faces}"));
            widgets::fact(ui, "Shells", format!("{shells}, {closure}"));
            widgets::fact(ui, "Genus", self.counts.genus());
            widgets::fact(
                ui,
                "Structure",
                self.flaw.map_or("valid".into(), |flaw| flaw.to_string()),
            );
        });
    }
}

/// The edge that would split a face.
pub struct DiagonalChoice {
    face: FaceId,
    ends: [VertexId; 2],
}

/// The rows that describe one element, and what the user did with them.
pub struct Rows<'a> {
    body: &'a SelectedPart,
    diagonal: &'a mut Option<DiagonalChoice>,
    /// How far a coordinate moves for each point that it is dragged.
    speed: f64,
    /// The link that was clicked.
    pub followed: Option<Element>,
    pub edit: Option<Reshape>,
}

impl<'a> Rows<'a> {
    pub fn new(
        body: &'a SelectedPart,
        diagonal: &'a mut Option<DiagonalChoice>,
        speed: f64,
    ) -> Self {
        Self { body, diagonal, speed, followed: None, edit: None }
    }

    pub fn show(&mut self, ui: &mut Ui, element: Element) {
        let title = match element {
            Element::Face(face) => format!("Face {face}"),
            Element::Edge(edge) => format!("Edge {edge}"),
            Element::Vertex(vertex) => format!("Vertex {vertex}"),
        };
        let header = egui::CollapsingHeader::new(egui::RichText::new(title).strong());
        header.id_salt("element").default_open(true).show_unindented(ui, |ui| match element {
            Element::Face(face) => self.face(ui, face),
            Element::Edge(edge) => self.edge(ui, edge),
            Element::Vertex(vertex) => self.vertex(ui, vertex),
        });
    }

    fn face(&mut self, ui: &mut Ui, face: FaceId) {
        let shape = &self.body.shape;
        let (plane, corners) = (shape.plane(face), shape.face_vertices(face).collect::<Vec<_>>());
        widgets::form(ui, "face", |ui| {
            let normal = plane.normal.to_array().map(|part| Decimal(part, 4).to_string());
            widgets::fact(ui, "Normal", normal.join(", "));
            widgets::fact(ui, "Offset", figure(plane.offset));
            widgets::fact(ui, "Area", figure(shape.face_area(face)));
            self.links(ui, "Vertices", corners.iter().copied().map(Element::Vertex));
            self.links(ui, "Edges", shape.face_sides(face).map(|side| Element::Edge(side.edge())));
        });
        if !self.body.is_editable || corners.len() < 4 {
            return;
        }
        let is_current = |old: &DiagonalChoice| {
            old.face == face && old.ends.iter().all(|end| corners.contains(end))
        };
        let mut ends = match self.diagonal.take().filter(is_current) {
            Some(old) => old.ends,
            None => [corners[0], corners[corners.len() / 2]],
        };
        ui.horizontal(|ui| {
            ui.spacing_mut().combo_width = 50.0;
            self.offer(ui, Reshape::SplitFace(face, ends));
            for (name, end) in ["Split from", "Split to"].into_iter().zip(&mut ends) {
                widgets::choice(ui, name, end, corners.iter().copied(), |vertex| {
                    vertex.to_string()
                });
            }
        });
        *self.diagonal = Some(DiagonalChoice { face, ends });
    }

    fn edge(&mut self, ui: &mut Ui, edge: EdgeId) {
        let shape = &self.body.shape;
        let drawn = match shape.edge_kind(edge) {
            EdgeKind::Crease => "always",
            EdgeKind::Tangent => "thin, as a tangent edge",
            EdgeKind::Smooth => "as a silhouette",
            EdgeKind::Seam => "never",
        };
        let [from, _] = shape.edge_vertices(edge);
        let faces = [shape.face_counter_clockwise(edge, from), shape.face_clockwise(edge, from)];
        let faces = faces.into_iter().flatten();
        // As the first face runs along it.
        let ends = faces.clone().take(1).flat_map(|face| {
            [shape.vertex_clockwise(edge, face), shape.vertex_counter_clockwise(edge, face)]
        });
        widgets::form(ui, "edge", |ui| {
            widgets::fact(ui, "Length", figure(shape.edge_length(edge)));
            widgets::fact(ui, "Drawn", drawn);
            self.links(ui, "Vertices", ends.map(Element::Vertex));
            self.links(ui, "Faces", faces.clone().map(Element::Face));
            for face in faces {
                let wings =
                    [shape.edge_clockwise(edge, face), shape.edge_counter_clockwise(edge, face)];
                self.links(ui, &format!("Wings in {face}"), wings.map(Element::Edge));
            }
        });
        ui.horizontal(|ui| {
            self.offer(ui, Reshape::SplitEdge(edge));
            self.offer(ui, Reshape::JoinFaces(edge));
        });
    }

    fn vertex(&mut self, ui: &mut Ui, vertex: VertexId) {
        let shape = &self.body.shape;
        let (mut position, sides) = (shape.position(vertex), shape.vertex_sides(vertex));
        let edges = sides.clone().map(|side| side.edge());
        let faces = sides.clone().filter_map(|side| shape.face_of(side));
        let neighbours = edges.clone().filter_map(|edge| shape.other(edge, vertex));
        widgets::form(ui, "vertex", |ui| {
            if !self.body.is_editable {
                widgets::fact(ui, "At", position.to_array().map(figure).join(", "));
            } else if widgets::row(ui, "At", |ui| {
                widgets::vector(ui, "Vertex", &mut position, self.speed)
            }) {
                self.edit = Some(Reshape::MoveVertex(vertex, position));
            }
            self.links(ui, "Edges", edges.map(Element::Edge));
            self.links(ui, "Faces", faces.map(Element::Face));
            self.links(ui, "Next to", neighbours.map(Element::Vertex));
        });
        if sides.count() == 2 {
            self.offer(ui, Reshape::JoinEdges(vertex));
        }
    }

    /// A row of a form, which wraps.
    fn links(&mut self, ui: &mut Ui, name: &str, elements: impl IntoIterator<Item = Element>) {
        ui.weak(name);
        // On its own, a wrapping row would start from the middle of its cell.
        ui.vertical(|ui| {
            // A row that just fits would be rounded up, and bring a scroll bar.
            ui.set_max_width((ui.available_width() - 2.0).max(0.0));
            ui.horizontal_wrapped(|ui| self.list(ui, elements.into_iter()));
        });
        ui.end_row();
    }

    fn list(&mut self, ui: &mut Ui, mut elements: impl Iterator<Item = Element>) {
        ui.spacing_mut().item_spacing.x = 5.0;
        for element in elements.by_ref().take(MOST_LISTED) {
            if ui.link(element.to_string()).clicked() {
                self.followed = Some(element);
            }
        }
        if let more @ 1.. = elements.count() {
            ui.weak(format!("and {more} more"));
        }
    }

    fn offer(&mut self, ui: &mut Ui, change: Reshape) {
        if self.body.is_editable && ui.button(widgets::capitalised(change.name())).clicked() {
            self.edit = Some(change);
        }
    }
}
