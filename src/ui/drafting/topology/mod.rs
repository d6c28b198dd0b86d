//! The winged-edge structure of the selected part: its counts, a face, edge or vertex with its perimeter, and the
//! edits that split, join and move them.

mod picture;
mod rows;

use std::sync::Arc;

use egui::Ui;
use glam::{DAffine3, DVec3};

use crate::polyhedron::{Element, Polyhedron, Reshape, VertexId};
use crate::scene::{Item, Pick, Source, mesh};
use crate::text::codes;
use crate::ui::layout::Pane;
use crate::ui::viewport::Overlay;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;
use rows::{Census, DiagonalChoice, Rows};

/// What the inspector is looking at.
#[derive(Default)]
pub struct Topology {
    focus: Option<(Item, Element)>,
    /// The pick that the focus last followed.
    followed: Option<Pick>,
    diagonal: Option<DiagonalChoice>,
    census: Option<Census>,
}

/// The selected part.
struct SelectedPart {
    item: Item,
    shape: Arc<Polyhedron>,
    to_world: DAffine3,
    is_editable: bool,
}

impl SelectedPart {
    /// The shape of a mesh is taken from its source, which an edit changes at once.
    fn selected(workspace: &Workspace) -> Option<Self> {
        let item = workspace.scene.selection.primary()?.clone();
        let placed = workspace.scene.placed(&item)?;
        let in_source = match &workspace.scene.node(item.node)?.source {
            Source::Mesh(source) => source.shape(&placed.part.name),
            _ => None,
        };
        let shape = in_source.unwrap_or(placed.shape()).clone();
        Some(Self { item, shape, to_world: placed.to_world, is_editable: in_source.is_some() })
    }

    fn world(&self, vertex: VertexId) -> DVec3 {
        self.to_world.transform_point3(self.shape.position(vertex))
    }
}

impl Topology {
    fn element(&self, body: &SelectedPart) -> Option<Element> {
        let (item, element) = self.focus.as_ref()?;
        (*item == body.item && body.shape.has(*element)).then_some(*element)
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(body) = SelectedPart::selected(workspace) else { return };
        if let Some(element) = self.element(&body) {
            let mut rows =
                Rows::new(&body, &mut self.diagonal, workspace.view.camera.reach / 200.0);
            rows.show(ui, element);
            let Rows { followed, edit, .. } = rows;
            self.focus = Some((body.item.clone(), followed.unwrap_or(element)));
            if let Some(edit) = edit {
                self.reshape(workspace, &body, edit);
            }
        }
        widgets::section(ui, "Polyhedron", |ui| {
            self.census.take_if(|census| !Arc::ptr_eq(&census.shape, &body.shape));
            self.census.get_or_insert_with(|| Census::of(&body.shape)).show(ui);
            let hint =
                "Its facets are made from its source. A copy can be split, joined and moved.";
            if !body.is_editable && ui.button("Edit a copy").on_hover_text(hint).clicked() {
                let (copy, edits) = mesh::editable_copy(&workspace.scene, &body.item).unzip();
                workspace.apply("copy as a polyhedron", edits.into_iter().flatten());
                self.focus = copy.clone().zip(self.element(&body));
                workspace.select(copy);
            }
        });
    }

    /// Follows a new pick, and shows the focus in the picture. A vertex that can be moved is a handle.
    pub fn mark(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        let Some(body) = SelectedPart::selected(workspace) else { return };
        let pick = workspace.scene.selection.pick();
        if pick != self.followed.as_ref() {
            self.followed = pick.cloned();
            if let Some(element) = pick.and_then(|pick| body.element_at(pick, &overlay.screen)) {
                self.focus = Some((body.item.clone(), element));
            }
            overlay.ui.ctx().request_repaint();
        }
        // On a region, the facet that a click happens to meet is of little interest unless the inspector shows it.
        let Some(element) = self.element(&body).filter(|_| workspace.is_shown(Pane::Inspector))
        else {
            return;
        };
        body.mark(overlay, element);
        if let Element::Vertex(vertex) = element
            && body.is_editable
            && let Some(world) = picture::dragged(overlay, body.world(vertex))
        {
            let local = body.to_world.inverse().transform_point3(world);
            self.reshape(workspace, &body, Reshape::MoveVertex(vertex, local));
        }
    }

    fn reshape(&mut self, workspace: &mut Workspace, body: &SelectedPart, change: Reshape) {
        match mesh::reshape(&workspace.scene, &body.item, change) {
            None => {}
            Some(Ok((edit, made))) => {
                workspace.apply(change.name(), [edit]);
                self.focus = Some((body.item.clone(), made));
            }
            Some(Err(reason)) => workspace
                .report(codes::BAD_ARGUMENT.warning(format!("cannot {}: {reason}", change.name()))),
        }
    }
}
