//! The pairing dialogue: two adjacent levels in plan and in 3D, and the decisions that can be made about them.
//!
//! The dialogue keeps only where the user is looking and what they have half picked. Every decision is an edit of the
//! stack's source, so it undoes and is saved like any other.

mod canvas;
mod commands;
mod deciding;
mod gestures;
mod in_viewport;
mod map_heights;
mod mode;
mod names;
mod painting;
mod pane;
mod picture;
mod sections;
mod settings;
mod slicing;
mod strip;
mod subject;
#[cfg(test)]
pub mod tests;

use egui::Ui;

use super::commands::Command;
use super::layout::Pane;
use super::tool::Tool;
use super::viewport::Overlay;
use super::workspace::Workspace;
use super::{selecting, widgets};
use crate::scene::contours::ContourModel;
use crate::scene::{Family, Item, NodeId, Pick};
use canvas::Canvas;
use gestures::GestureState;
use subject::PairInView;

/// The state of the dialogue.
#[derive(Default)]
pub struct Pairing {
    focus: Option<Focus>,
    /// The selection that the focus last followed.
    followed: (Option<Item>, Option<Pick>),
    hand: GestureState,
    /// One for each [`canvas::View`].
    canvases: [Canvas; 2],
    /// Whether the views frame only what is in doubt.
    is_close_up: bool,
    /// Every nth node is numbered, or none if this is zero.
    numbering: usize,
    /// The picture node and the slice that the plan showed last. The other panes follow when it changes.
    pictured: Option<(NodeId, usize)>,
    marks: in_viewport::Marks,
    slicing: slicing::Slicing,
    map_heights: map_heights::MapHeights,
    /// The stack whose table of measures is open.
    measured: Option<NodeId>,
}

/// The pair in the dialogue. It is known by a height, which outlasts levels coming and going.
#[derive(Clone, Copy, PartialEq)]
struct Focus {
    node: NodeId,
    structure: usize,
    height: Option<f64>,
}

impl Pairing {
    fn subject(&self, workspace: &Workspace) -> Option<PairInView> {
        PairInView::new(&workspace.scene, self.focus?)
    }

    fn go_to(&mut self, subject: &PairInView, pair: usize) {
        if let Some((focus, slab)) = self.focus.as_mut().zip(subject.stitched().slabs.get(pair)) {
            focus.height = Some(slab.gap.levels[0].height.midpoint(slab.gap.levels[1].height));
            self.hand.let_go();
        }
    }

    fn choose_structure(&mut self, node: NodeId, structure: usize) {
        if self.focus.is_none_or(|old| (old.node, old.structure) != (node, structure)) {
            self.focus = Some(Focus { node, structure, height: None });
            self.hand.let_go();
        }
    }

    /// Goes to the stack last worked on, to a structure that is selected, and to the pair of a panel that is clicked.
    fn follow(&mut self, workspace: &Workspace) {
        let scene = &workspace.scene;
        let model = |node| ContourModel::of(scene.derived(node)?);
        let Some((node, stack)) =
            workspace.active(Family::Contours).and_then(|id| Some((id, model(id)?)))
        else {
            self.focus = None;
            return;
        };
        if self.focus.is_none_or(|old| old.node != node || old.structure >= stack.structures.len())
        {
            let mut structures = stack.structures.iter();
            let first = structures.position(|slot| {
                slot.as_ref().is_some_and(|shown| !shown.stitched.slabs.is_empty())
            });
            self.focus = None;
            self.choose_structure(node, first.unwrap_or(0));
        }
        let (item, pick) = (scene.selection.primary(), scene.selection.pick());
        let is_new = (item, pick) != (self.followed.0.as_ref(), self.followed.1.as_ref());
        if is_new && item.is_none_or(|item| item.node == node) {
            self.followed = (item.cloned(), pick.cloned());
            if let Some(structure) = item.and_then(|item| stack.find(&scene.part(item)?.name)) {
                self.choose_structure(node, structure);
                let shape = item.and_then(|item| scene.placed(item)).map(|placed| placed.shape());
                let face = pick.zip(shape).filter(|(pick, shape)| shape.has_face(pick.face));
                if let Some(((pick, shape), subject)) = face.zip(self.subject(workspace)) {
                    self.go_to(&subject, shape.surface(pick.face).0 as usize);
                }
            }
        }
        if let Some(subject) = self
            .subject(workspace)
            .filter(|_| self.focus.is_some_and(|focus| focus.height.is_none()))
        {
            let stitched = subject.stitched();
            self.go_to(
                &subject,
                subject.review_queue().first().copied().unwrap_or(stitched.slabs.len() / 2),
            );
        }
    }

    fn step(&mut self, workspace: &Workspace, pairs: isize) {
        if let Some(subject) = self.subject(workspace) {
            self.go_to(&subject, subject.pair.saturating_add_signed(pairs));
        }
    }

    /// Goes to the most doubtful pair that is left, having accepted this one, or else to the next in the queue.
    fn review(&mut self, workspace: &mut Workspace, accept: bool) {
        let Some(subject) = self.subject(workspace) else { return };
        let mut queue = subject.review_queue();
        let place = queue.iter().position(|&pair| pair == subject.pair);
        if accept {
            subject.decide_pair(workspace, "accept pair", |pair| pair.accepted = true);
            queue.retain(|&pair| pair != subject.pair);
        }
        let next = place.filter(|_| !accept).map_or(0, |place| place + 1);
        match queue.get(next).or(queue.first()) {
            Some(&pair) => self.go_to(&subject, pair),
            None => workspace.say(format!("No pair of {} is left to review", subject.shown.name)),
        }
    }

    fn structure_list(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(Focus { node, mut structure, .. }) = self.focus else { return };
        let Some(model) =
            workspace.scene.derived(node).and_then(|derived| ContourModel::of(derived)).cloned()
        else {
            return;
        };
        let name = |index: usize| {
            model.structures.get(index).and_then(Option::as_ref).map_or("", |shown| &shown.name)
        };
        if widgets::choice(ui, "Structure", &mut structure, 0..model.structures.len(), name) {
            self.choose_structure(node, structure);
            let item = workspace.scene.item_named(node, name(structure));
            selecting::choose(workspace, item.unwrap_or(Item::node(node)));
        }
    }
}

impl Tool for Pairing {
    fn commands(&self) -> &'static [Command] {
        commands::COMMANDS
    }

    fn panes(&self) -> &'static [Pane] {
        &[Pane::Pairing]
    }

    fn update(&mut self, workspace: &mut Workspace) {
        self.slicing.update(workspace);
        self.map_heights.update(workspace);
        self.measured.take_if(|node| sections::measures_table(workspace, *node));
        self.follow(workspace);
    }

    fn pane(&mut self, _: Pane, ui: &mut Ui, workspace: &mut Workspace) {
        egui::Frame::new().inner_margin(6).show(ui, |ui| self.show(ui, workspace));
    }

    fn inspector(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let selected = workspace.scene.selection.primary().map(|item| item.node);
        let is_meant =
            |node| selected.map_or(workspace.is_shown(Pane::Pairing), |other| other == node);
        if let Some(focus) = self.focus.filter(|focus| is_meant(focus.node)) {
            ui.horizontal(|ui| {
                if ui.button("All measures…").clicked() {
                    self.measured = Some(focus.node);
                }
                if map_heights::map_of(workspace, focus.node).is_some()
                    && ui.button("Heights…").clicked()
                {
                    self.map_heights.ask(workspace, focus.node);
                }
            });
            settings::show(ui, workspace, focus.node, self.subject(workspace));
        }
    }

    fn viewport(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        let subject = self.subject(workspace).filter(|_| workspace.is_shown(Pane::Pairing));
        self.marks.show(overlay, &workspace.scene, subject.as_ref());
    }
}
