//! The machining tool: the Cutter path and Simulation panes, and paths, cutters and stock in the viewport.
//!
//! Every path in the scene is drawn. The one last worked on has the cutter, the transport and the simulation.

mod animator;
#[cfg(test)]
mod collision_tests;
mod commands;
mod cutter;
mod example;
mod export;
mod filter;
mod machine;
mod machine_view;
mod overlay;
mod player;
mod report;
#[cfg(test)]
mod rotary_tests;
mod setup;
#[cfg(test)]
mod setup_tests;
mod stock;
#[cfg(test)]
mod tests;
mod tools;
mod trace;
mod turning;
mod workpiece;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use self::cutter::CutterMeshes;
use self::machine_view::MachineView;
use self::player::{Player, Way};
use self::stock::StockView;
use super::commands::Command;
use super::layout::Pane;
use super::tool::Tool;
use super::viewport::Overlay;
use super::widgets;
use super::workspace::Workspace;
use crate::scene::machining::{Checked, Finding, Setup};
use crate::scene::{Edit, Family, NodeId};
use crate::text::{Diagnostic, Severity};
use crate::toolpath::Moment;

/// A longer list would be no way to find a tool or a part. The Machine menu takes any part that is selected.
const MOST_LISTED: usize = 40;

/// Where each path's playing has got to, and what has been made to show it.
#[derive(Default)]
pub struct Machining {
    /// One for each path that has a move.
    players: BTreeMap<NodeId, Player>,
    active: Option<NodeId>,
    /// What the simulation of the active path has found.
    checked: Option<Arc<Checked>>,
    stock: StockView,
    cutters: CutterMeshes,
    inserts: turning::InsertMeshes,
    machine: MachineView,
    /// While the stock shows.
    hides_path: bool,
    /// Write cycles and retracts as moves.
    expand: bool,
}

impl Machining {
    fn player(&self) -> Option<&Player> {
        self.players.get(&self.active?)
    }

    fn player_mut(&mut self) -> Option<&mut Player> {
        self.players.get_mut(&self.active?)
    }

    fn findings(&self) -> &[Finding] {
        self.checked.as_ref().map_or(&[], |checked| &checked.findings)
    }

    /// The moves that have something wrong with them, in order: those with a warning or an error, and the findings.
    fn problems(&self) -> Vec<usize> {
        let found = self.findings().iter().map(|finding| finding.index);
        let mut all: Vec<_> = self
            .player()
            .into_iter()
            .flat_map(|player| player.faults.iter().copied())
            .chain(found)
            .collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    fn go_to_problem(&mut self, way: Way) {
        let problems = self.problems();
        if let Some(player) = self.player_mut() {
            player.jump(&problems, way);
        }
    }

    fn keep_players(&mut self, workspace: &Workspace) {
        let scene = &workspace.scene;
        let model = |id| scene.path_model(id).filter(|model| !model.path.moves.is_empty());
        self.players.retain(|&id, _| model(id).is_some());
        for (id, model) in scene.graph().nodes().filter_map(|(id, _)| Some((id, model(id)?))) {
            let read = scene.derived(id).into_iter().flat_map(|derived| &derived.diagnostics);
            let faults = read.filter(|found| found.severity > Severity::Note);
            let player = self.players.entry(id).or_insert_with(|| Player::new(model));
            player.follow(model, faults.filter_map(|found| Some(found.span?.start.line)));
            player.playing &= self.active == Some(id);
            if scene.graph().is_visible(id) {
                player.keep_trace(&workspace.jobs, workspace.context.theme());
            }
        }
    }
}

impl Tool for Machining {
    fn commands(&self) -> &'static [Command] {
        commands::COMMANDS
    }

    fn panes(&self) -> &'static [Pane] {
        &[Pane::Animator, Pane::Simulation]
    }

    fn update(&mut self, workspace: &mut Workspace) {
        self.active = workspace.active(Family::Machining);
        self.keep_players(workspace);
        self.checked =
            self.active.and_then(|id| workspace.scene.simulation(id)?.checked().cloned());
        let Some((id, player)) = self.active.and_then(|id| Some((id, self.players.get_mut(&id)?)))
        else {
            (workspace.cutter, workspace.text.marker, self.stock) = Default::default();
            return;
        };
        if let Some((_, line)) = workspace.text.chosen_line.filter(|(node, _)| *node == id) {
            // A line in a loop makes many moves, and the one with something wrong is the one to see.
            match self
                .checked
                .iter()
                .flat_map(|checked| &checked.findings)
                .find(|finding| finding.line == line)
            {
                Some(finding) => player.seek(Moment::end_of(finding.index)),
                None => player.choose_line(line),
            }
        }
        if player.playing {
            // After a pause in the frames, the clock goes on from where it was.
            player.play_on(workspace.context.input(|input| input.stable_dt).min(0.25).into());
            workspace.context.request_repaint();
        }
        workspace.text.marker = player.leads_text.then(|| (id, player.current().line as usize));
        self.machine.update(&workspace.scene, id, &player.model);
        workspace.cutter = Some((id, player.moment.index, player.pose()));
        self.stock.update(workspace, id, player.moment);
    }

    fn pane(&mut self, pane: Pane, ui: &mut egui::Ui, workspace: &mut Workspace) {
        let before = self.player().map(|player| (player.moment, player.playing));
        match (self.active, before) {
            (Some(id), Some(_)) => {
                _ = egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match pane {
                    Pane::Animator => self.animator(ui),
                    _ => self.simulation_pane(ui, workspace, id),
                })
            }
            (Some(_), None) if workspace.scene.is_settled() => {
                widgets::advice(
                    ui,
                    "Nothing moves the cutter yet. Write a motion in the editor, or see Problems.",
                );
            }
            (Some(_), None) => widgets::advice(ui, "Reading the path…"),
            (None, _) => widgets::advice(
                ui,
                "Open a part program, a CL file or G-code with Ctrl+O to play and simulate it.",
            ),
        }
        if self.player().map(|player| (player.moment, player.playing)) != before {
            ui.ctx().request_repaint();
        }
    }

    fn viewport(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        self.draw(overlay, workspace);
        self.machine.keep_fitted(workspace);
        self.take_click(overlay, workspace);
    }
}

/// Changes a node's set-up as one undo step.
fn edit_setup(workspace: &mut Workspace, id: NodeId, label: &str, change: impl FnOnce(&mut Setup)) {
    let Some(old) = workspace.scene.pending(|scene| scene.setup(id).cloned()) else { return };
    let mut setup = old.clone();
    change(&mut setup);
    if setup != old {
        workspace.apply(label, [Edit::Setup(id, setup)]);
    }
}

/// Tells of something in a file that no editor shows.
fn report_in_file(workspace: &mut Workspace, file: &Path, mut found: Diagnostic) {
    if let Some(span) = found.span.take() {
        let (name, line) = (crate::files::name(file), span.start.line + 1);
        found.message = format!("in {name}, line {line}: {}", found.message);
    }
    workspace.report(found);
}
