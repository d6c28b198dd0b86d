//! The command that cuts solids into a new stack.

use std::sync::Arc;

use crate::contour::SliceInput;
use crate::math::{Aabb, decade};
use crate::progress::Progress;
use crate::scene::export::Policy;
use crate::scene::{Edit, Item, Node, PlacedPart, Scene, Scope, Source, contours};
use crate::text::limits;
use crate::ui::layout::Pane;
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

/// The step first offered makes about this many levels.
const USUAL_LEVELS: f64 = 40.0;

/// The question that is open.
#[derive(Default)]
pub struct Slicing {
    question: Option<SliceDialog>,
}

struct SliceDialog {
    /// What is to be sliced, in words.
    name: String,
    items: Vec<Item>,
    solids: Vec<SliceInput>,
    height: f64,
    step: f64,
    hides: bool,
}

struct Sliced {
    node: Node,
    /// The parts that it stands in for.
    hidden: Vec<Item>,
}

impl Slicing {
    /// Asks how finely to slice the selection, or with none all that shows.
    pub fn ask(&mut self, workspace: &mut Workspace) {
        let scene = &workspace.scene;
        let parts = scene.parts_in(&if scene.selection.primary().is_some() {
            scene.selected()
        } else {
            Scope::Shown
        });
        let height =
            parts.iter().map(PlacedPart::world_bounds).fold(Aabb::EMPTY, Aabb::union).size().z;
        if height == 0.0 {
            return workspace.say("Select a solid that shows, and then slice it");
        }
        let decade = decade(height / USUAL_LEVELS);
        self.question = Some(SliceDialog {
            name: name(scene, &parts),
            items: parts.iter().map(PlacedPart::item).collect(),
            solids: contours::solids(parts),
            height,
            step: (height / USUAL_LEVELS / decade).round() * decade,
            hides: true,
        });
    }

    pub fn update(&mut self, workspace: &mut Workspace) {
        if let Some(question) = &mut self.question {
            match question.show(workspace) {
                Some(true) => self.start(workspace),
                Some(false) => self.question = None,
                None => {}
            }
        }
    }

    fn start(&mut self, workspace: &mut Workspace) {
        let Some(SliceDialog { name, items, solids, step, hides, .. }) = self.question.take()
        else {
            return;
        };
        let unit = workspace.scene.unit();
        // Slices of a source with errors must not pass for those of a whole one.
        let problems = match workspace.scene.gate(items.iter().map(|item| item.node)) {
            Ok(gate) => gate.check(&Policy::default()).err().map(|error| {
                let message =
                    format!("these were cut from a source with errors: {}", error.message);
                error.code.error(message).with_help("mend the source, and slice it again")
            }),
            Err(outdated) => return workspace.report(outdated),
        };
        let work = move |_: &Progress| {
            let source = Source::Contours(Arc::new(contours::slice(&solids, step, unit)?));
            let read_problems = Arc::new(problems.into_iter().collect());
            let node = Node { read_problems, ..Node::new(format!("Slices of {name}"), source) };
            Ok(Sliced { node, hidden: if hides { items } else { Vec::new() } })
        };
        workspace.run_task("Slicing", work, |workspace, sliced| sliced.add_to(workspace));
    }
}

/// "truck", "truck region 536" or "3 parts". A deck's regions are often bare numbers, which say little alone.
fn name(scene: &Scene, parts: &[PlacedPart]) -> String {
    let node = parts[0].node;
    let owner = scene.stem(node);
    let is_deck = scene.node(node).is_some_and(|node| matches!(node.source, Source::Deck(_)));
    let is_whole = parts.len() == scene.shown_parts().filter(|placed| placed.node == node).count();
    match parts {
        _ if parts.iter().any(|placed| placed.node != node) => format!("{} parts", parts.len()),
        [only] if is_deck => format!("{owner} region {}", only.part.name),
        [only] if scene.node_parts(node).count() > 1 => format!("{owner} {}", only.part.name),
        _ if is_whole => owner.to_owned(),
        _ => format!("{} parts of {owner}", parts.len()),
    }
}

impl Sliced {
    fn add_to(self, workspace: &mut Workspace) {
        let hidings = workspace.scene.show(&self.hidden, false).into_iter();
        let id = workspace.scene.unused_id();
        workspace.apply("slice", hidings.chain([Edit::Add(id, Box::new(self.node))]));
        workspace.select([]);
        workspace.activate(id);
        workspace.show_pane(Pane::Pairing);
    }
}

impl SliceDialog {
    /// Returns whether to go ahead, once the user has said.
    fn show(&mut self, workspace: &Workspace) -> Option<bool> {
        let (unit, mut answer) = (workspace.scene.unit().map_or("", |unit| unit.symbol()), None);
        let escaped = widgets::dialog(&workspace.context, "Slice into contours", |ui| {
            let height = format!("{} {unit}", figure(self.height));
            ui.label(format!("Level planes will cut {}, {} high.", self.name, height.trim_end()));
            ui.horizontal(|ui| {
                ui.label("Step");
                widgets::number(ui, "Step between planes", &mut self.step, self.height / 2000.0);
                self.step = self.step.clamp(self.height / limits::SLICE_LEVELS as f64, self.height);
                ui.weak(format!("{unit}   {} levels", (self.height / self.step).round()));
            });
            ui.checkbox(&mut self.hides, "Hide what is sliced");
            answer = widgets::buttons(ui, &[("Cancel", false), ("Slice", true)]);
        });
        if escaped { Some(false) } else { answer }
    }
}
