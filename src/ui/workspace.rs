//! What every pane shares: the scene, the view, jobs, and requests of one pane to another.

use std::path::PathBuf;

use super::actions::SharedScene;
use super::app::App;
use super::documents::PathRequest;
use super::export::ExportDialog;
use super::layout::Pane;
use super::viewport::ViewState;
use crate::progress::Progress;
use crate::scene::{Family, Job, Jobs, NodeId, Scene, codes};
use crate::text::{Diagnostic, Position, Severity};
use crate::toolpath::Pose;

/// What to do with a path once the user has chosen it.
pub type PathAction = Box<dyn FnOnce(&mut App, PathBuf)>;

/// What is done with the result of a task.
type TaskEnd = Box<dyn FnOnce(&mut Workspace) + Send>;

/// The state that is not any one pane's own.
pub struct Workspace {
    pub scene: SharedScene,
    pub view: ViewState,
    pub text: TextLink,
    pub pictures: super::imaging::PictureViews,
    /// The path that is being played, the index of its move, and where the cutter stands.
    pub cutter: Option<(NodeId, usize, Pose)>,
    pub jobs: Jobs,
    pub context: egui::Context,
    /// Nodes in the order that they were last worked on, the latest last.
    recent_nodes: Vec<NodeId>,
    /// Counts the presses of a pointer button, each of which starts a drag.
    pub(super) presses: u64,
    tasks: Vec<Option<Job<Result<TaskEnd, Diagnostic>>>>,
    pub(super) export_wanted: Option<ExportDialog>,
    pub(super) panes_wanted: Vec<Pane>,
    pub(super) panes_shown: Vec<Pane>,
    pub(super) path_wanted: Option<(PathRequest, PathAction)>,
    pub(super) message: Option<Diagnostic>,
    pub(super) failures: Vec<Diagnostic>,
}

/// What links the editor to the other panes.
#[derive(Default)]
pub struct TextLink {
    /// The node in the editor, and its caret.
    pub caret: Option<(NodeId, Position)>,
    /// The line that the user moved the caret to in the last frame, by mouse or key. Typing does not count.
    pub chosen_line: Option<(NodeId, usize)>,
    /// A line to mark and keep in sight without moving the caret, such as that of the move being played.
    pub marker: Option<(NodeId, usize)>,
    pub(super) wanted: Option<(NodeId, Position)>,
    pub(super) choosing: Option<(NodeId, usize)>,
}

impl Workspace {
    pub(super) fn new(context: &egui::Context, scene: Scene) -> Self {
        let waker = context.clone();
        Self {
            scene: SharedScene::new(scene),
            view: ViewState::default(),
            text: TextLink::default(),
            pictures: Default::default(),
            cutter: None,
            jobs: Jobs::new(move || waker.request_repaint()),
            context: context.clone(),
            recent_nodes: Vec::new(),
            presses: 0,
            tasks: Vec::new(),
            export_wanted: None,
            panes_wanted: Vec::new(),
            panes_shown: Vec::new(),
            path_wanted: None,
            message: None,
            failures: Vec::new(),
        }
    }

    /// The node of a kind that commands act on: the one last selected, edited or opened.
    pub fn active(&self, family: Family) -> Option<NodeId> {
        self.latest(|node| node.source.family() == Some(family))
    }

    /// As [`Workspace::active`], for any test.
    pub fn latest(&self, wanted: impl Fn(&crate::scene::Node) -> bool) -> Option<NodeId> {
        let all = self.scene.graph().nodes().map(|(id, _)| id);
        self.recent_nodes
            .iter()
            .rev()
            .copied()
            .chain(all)
            .find(|&id| self.scene.node(id).is_some_and(&wanted))
    }

    /// For an instance that is its original, which has the source.
    pub fn activate(&mut self, id: NodeId) {
        let id = self.scene.original(id);
        if self.recent_nodes.last() != Some(&id) {
            self.recent_nodes.retain(|&other| other != id);
            self.recent_nodes.push(id);
            self.context.request_repaint();
        }
    }

    /// Puts the editor's caret at a place, without bringing the editor to the front.
    pub fn reveal(&mut self, id: NodeId, position: Position) {
        self.activate(id);
        self.text.wanted = Some((self.scene.original(id), position));
        self.context.request_repaint();
    }

    /// Opens a pane, or brings it to the front.
    pub fn show_pane(&mut self, pane: Pane) {
        self.panes_wanted.push(pane);
        self.context.request_repaint();
    }

    /// Whether a pane was on screen in the last frame.
    pub fn is_shown(&self, pane: Pane) -> bool {
        self.panes_shown.contains(&pane)
    }

    /// Puts a sentence in the status line.
    pub fn say(&mut self, message: impl Into<String>) {
        self.report(codes::STATUS.note(message));
    }

    /// Tells the user how a command went: an error in a dialog, and anything less in the status line.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if diagnostic.severity == Severity::Error {
            self.failures.push(diagnostic);
        } else {
            self.message = Some(diagnostic);
        }
        self.context.request_repaint();
    }

    /// Asks for a file or folder. Nothing happens if the user declines.
    pub fn ask_path(
        &mut self,
        request: PathRequest,
        then: impl FnOnce(&mut App, PathBuf) + 'static,
    ) {
        self.path_wanted = Some((request, Box::new(then)));
        self.context.request_repaint();
    }

    /// Does some work once in the background, and `then` takes its result. An error is reported.
    pub fn run_task<T: Send + 'static>(
        &mut self,
        name: &str,
        work: impl FnOnce(&Progress) -> Result<T, Diagnostic> + Send + 'static,
        then: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        self.tasks.push(Some(self.jobs.spawn(name, |progress| {
            let outcome = work(progress);
            if outcome.is_err() {
                progress.check()?;
            }
            Ok(outcome
                .map(|result| Box::new(|workspace: &mut Self| then(workspace, result)) as TaskEnd))
        })));
    }

    /// Whether anything is still being worked out.
    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        !self.scene.is_settled()
            || self.scene.has_queue()
            || !self.tasks.is_empty()
            || !self.jobs.running().is_empty()
    }

    pub(super) fn begin_frame(&mut self) {
        self.presses += u64::from(self.context.input(|input| input.pointer.any_pressed()));
        self.text.chosen_line = self.text.choosing.take();
        let finished: Vec<_> = self.tasks.iter_mut().filter_map(Job::take_finished).collect();
        self.tasks.retain(Option::is_some);
        for outcome in finished {
            match outcome.unwrap_or_else(|unfinished| Err(unfinished.into())) {
                Ok(then) => then(self),
                Err(diagnostic) => self.report(diagnostic),
            }
        }
        // A fault that comes back at every keystroke must not open a dialog each time.
        if let Some(fault) = self.jobs.take_faults().pop() {
            self.report(Diagnostic { severity: Severity::Warning, ..fault.into() });
        }
    }
}
