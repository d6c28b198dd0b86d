//! The editor for decks, part programs, CL files and G-code. It lays out only the rows that are in sight.

mod caret;
mod completion;
mod keys;
mod page;
mod painting;
mod pane;
mod places;
mod search;
mod sheet;
mod typing;

use egui::Id;

pub use keys::KEYS;
pub use search::SearchMode;

use self::completion::Completion;
use self::keys::Effect;
use self::page::Snapshot;
use self::places::Places;
use super::layout::Pane;
use super::workspace::Workspace;
use crate::scene::codes;
use crate::scene::{Edit, Gesture, NodeId};

/// The state of the pane.
#[derive(Default)]
pub struct Editor {
    places: Places,
    search: search::Search,
    completion: Completion,
    /// Counts the runs of typing, each of which is one undo step.
    runs: u64,
    /// The marker that was last scrolled to.
    marker: Option<(NodeId, usize)>,
    status: Option<String>,
    takes_focus: bool,
    /// The text had the keyboard when no dialog was last open, and is owed it when the dialog closes.
    had_focus: bool,
    was_behind_dialog: bool,
    #[cfg(test)]
    sheet: Option<sheet::Sheet>,
}

fn text_id() -> Id {
    Id::unique("editor text")
}

/// The node whose text the editor shows.
pub fn shown(workspace: &Workspace) -> Option<NodeId> {
    workspace.latest(|node| node.source.text().is_some())
}

impl Editor {
    /// Where the caret is, and in which field.
    pub fn status(&self) -> Option<String> {
        self.status.clone()
    }

    pub fn has_focus(&self, context: &egui::Context) -> bool {
        context.memory(|memory| memory.has_focus(text_id()))
    }

    /// Brings the editor to the front, with the keyboard.
    pub fn focus(&mut self, workspace: &mut Workspace) {
        workspace.show_pane(Pane::Editor);
        self.takes_focus = true;
    }

    pub fn open_search(&mut self, workspace: &mut Workspace, mode: SearchMode) {
        workspace.show_pane(Pane::Editor);
        self.search.open(mode);
    }

    pub fn find_next(&mut self, workspace: &mut Workspace, forward: bool) {
        let Some(id) = shown(workspace) else { return };
        let caret = self.places.caret(&workspace.scene, id);
        self.search.step(&Snapshot::of(&workspace.scene, id).page(), caret, forward);
        self.take_effect(workspace, id, Effect::Moved);
    }

    pub fn go_to_definition(&mut self, workspace: &mut Workspace) {
        let Some(id) = shown(workspace) else { return };
        let snapshot = Snapshot::of(&workspace.scene, id);
        let caret = self.places.caret(&workspace.scene, id);
        let (page, at) = (snapshot.page(), caret.selection().start);
        match page.syntax.and_then(|syntax| syntax.definition(at, &page.head(at.line))) {
            Some(definition) => caret.place(page.clamp(definition), false),
            None => workspace.say("There is no defined name at the caret"),
        }
        self.take_effect(workspace, id, Effect::Moved);
    }

    /// Takes up another pane's request to move the caret, whether or not the editor is open.
    pub fn update(&mut self, workspace: &mut Workspace) {
        if let Some((id, position)) = workspace.text.wanted.take() {
            let place = self.places.of(&workspace.scene, id);
            place.caret.place(position, false);
            place.sought = Some(position);
            self.runs += 1;
        }
        workspace.text.caret =
            shown(workspace).map(|id| (id, self.places.caret(&workspace.scene, id).position));
    }

    /// Where a place in the text was on the screen in the last frame.
    #[cfg(test)]
    pub fn corner(&self, position: crate::text::Position) -> egui::Pos2 {
        self.sheet.as_ref().expect("the editor is open").corner(position)
    }

    fn take_effect(&mut self, workspace: &mut Workspace, id: NodeId, effect: Effect) {
        let at = self.places.caret(&workspace.scene, id).position;
        let typed = matches!(effect, Effect::Typed(_));
        match effect {
            Effect::Nothing => return,
            Effect::FieldFull => {
                return workspace
                    .report(codes::STATUS.warning("The field is full; Tab goes to the next one"));
            }
            Effect::Moved => workspace.text.choosing = Some((id, at.line)),
            Effect::Typed(edit) => workspace.apply_in_gesture(
                "typing",
                Some(Gesture::Typing(self.runs)),
                [Edit::Text(id, vec![edit])],
            ),
            Effect::Edited(label, edit) => {
                workspace.apply_in_gesture(label, None, [Edit::Text(id, vec![edit])])
            }
        }
        self.runs += u64::from(!typed);
        self.completion = if typed {
            Completion::offer(&Snapshot::of(&workspace.scene, id).page(), at)
        } else {
            Completion::default()
        };
        self.places.of(&workspace.scene, id).sought = Some(at);
        workspace.activate(id);
        workspace.context.request_repaint();
    }
}
