//! The modeling tool: the Analysis, Thickness and Expansion panes, the inspector's form, and ghosts and handles in the viewport.
//!
//! Every change is an edit to the text of a deck or a database, so it is one undo step and shows in the editor at once.

mod adding;
mod analysis;
#[cfg(test)]
mod analysis_tests;
mod commands;
mod database;
mod densities;
mod expansion;
mod focus;
mod ghosts;
mod handles;
mod inspector;
mod mass;
mod measures;
mod openings;
mod overlaps;
mod shotline;
mod table;
#[cfg(test)]
mod tests;
mod thickness;

use super::commands::Command;
use super::layout::Pane;
use super::tool::Tool;
use super::viewport::Overlay;
use super::widgets;
use super::workspace::Workspace;
use crate::scene::Family;

/// Which body is being worked on, and what has been found out about the deck.
#[derive(Default)]
pub struct Modeling {
    focus: focus::BodyFocus,
    database: database::DatabaseFocus,
    handles: handles::Handles,
    ghosts: ghosts::Ghosts,
    analysis: analysis::Analysis,
    expansion: expansion::Expansion,
    fitting: adding::AqsPicking,
}

impl Tool for Modeling {
    fn commands(&self) -> &'static [Command] {
        commands::COMMANDS
    }

    fn panes(&self) -> &'static [Pane] {
        &[Pane::Analysis, Pane::Thickness, Pane::Expansion]
    }

    fn update(&mut self, workspace: &mut Workspace) {
        self.focus.update(workspace);
        self.database.update(workspace);
        self.ghosts.update(&self.focus, &self.database, workspace);
        self.analysis.update(workspace);
    }

    fn pane(&mut self, pane: Pane, ui: &mut egui::Ui, workspace: &mut Workspace) {
        if pane == Pane::Analysis {
            return self.analysis.show(ui, workspace);
        } else if pane == Pane::Thickness {
            return self.analysis.show_thickness(ui, workspace);
        }
        match workspace.active(Family::Deck).map(|id| (id, workspace.scene.deck(id).cloned())) {
            None if workspace.active(Family::Database).is_some() => widgets::advice(
                ui,
                "This shows a deck as plain cards. For a database's, use File > Export.",
            ),
            None => widgets::advice(ui, "Open a deck with Ctrl+O, or start one with File > New."),
            Some((_, None)) => widgets::advice(ui, "Reading the deck…"),
            Some((id, Some(model))) => self.expansion.show(ui, workspace, id, &model),
        }
    }

    fn inspector(&mut self, ui: &mut egui::Ui, workspace: &mut Workspace) {
        self.inspect(ui, workspace);
        self.database.inspect(ui, workspace, &mut self.handles.mode);
    }

    fn viewport(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        self.ghosts.draw(overlay, workspace);
        self.fitting.draw(overlay);
        if !self.fitting.is_on() && !self.analysis.shotline.is_placing {
            self.draw_handles(overlay, workspace);
        }
        self.analysis.draw(overlay, workspace);
    }
}
