//! Tracing: drawing and changing one structure's loops, a section at a time, over its picture if it has one.
//!
//! A stroke is held here until it ends. It is then one edit of the stack's source, and the surface follows as it does
//! after any other.

mod commands;
mod controls;
mod mode;
mod new_stack;
mod painting;
mod pane;
mod picture;
mod stroke;
mod subject;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::commands::Command;
use super::imaging::SliceCanvas;
use super::layout::Pane;
use super::tool::Tool;
use super::workspace::Workspace;
use crate::contour::plan::PlanBox;
use crate::scene::contours::{ContourSource, Suggestions};
use crate::scene::{Query, Same};
use stroke::Pen;
use subject::{SectionInView, TracingFocus};

/// The state of the pane.
#[derive(Default)]
pub struct Tracing {
    focus: TracingFocus,
    pen: Pen,
    canvas: SliceCanvas,
    /// What the canvas frames of a stack that has no pictures. It holds still while loops are drawn.
    frame: Option<PlanBox>,
    /// From the stack's coordinates to the window's points, as last drawn.
    to_screen: glam::DAffine3,
    suggestions: Query<(Same<ContourSource>, usize), Arc<Suggestions>>,
    /// A structure's new name, while it is being typed.
    renaming: Option<String>,
    new_stack: Option<new_stack::NewStack>,
}

impl Tracing {
    /// Those for the stack as it is now, once they have been worked out.
    fn suggestions(&self, subject: &SectionInView) -> Option<Arc<Suggestions>> {
        self.suggestions.answer_to(&(Same(subject.source.clone()), subject.structure)).cloned()
    }

    fn go_to(&mut self, workspace: &mut Workspace, section: usize) {
        self.focus.go_to(workspace, section);
        self.pen.lift();
    }

    fn step(&mut self, workspace: &mut Workspace, sections: isize) {
        if let Some(subject) = self.focus.subject() {
            self.go_to(workspace, subject.section.saturating_add_signed(sections));
        }
    }

    /// Adds this section's loops to the one before or after it, and goes there.
    fn copy(&mut self, workspace: &mut Workspace, sections: isize) {
        let Some(mut subject) = self.focus.current(workspace) else { return };
        let (loops, from) = (subject.loops(), subject.section);
        let Some(to) =
            from.checked_add_signed(sections).filter(|&to| to < subject.sections().len())
        else {
            return workspace.say("There is no section beyond this one");
        };
        subject.section = to;
        subject.set_loops(workspace, "copy loops", &subject.loops().with(&loops));
        self.go_to(workspace, to);
    }

    fn accept(&mut self, workspace: &mut Workspace, all: bool) {
        let Some(mut subject) = self.focus.current(workspace) else { return };
        let suggestions = self.suggestions(&subject).unwrap_or_default();
        let accepted =
            suggestions.iter().filter(|(section, _)| all || **section == subject.section);
        let source = subject.source.with_suggestions(subject.structure, accepted);
        subject.commit(
            workspace,
            if all { "accept all suggestions" } else { "accept suggestion" },
            source,
            None,
        );
        if let Some((&next, _)) = suggestions.range(subject.section + 1..).next().filter(|_| !all) {
            self.go_to(workspace, next);
        }
    }

    fn add_structure(&mut self, workspace: &mut Workspace) {
        let Some(mut subject) = self.focus.current(workspace) else { return };
        let source = if subject.is_blank {
            (*subject.source).clone()
        } else {
            subject.source.with_new_structure()
        };
        self.focus.choose_structure(source.stack.structures.len() - 1);
        subject.commit(workspace, "new structure", source, None);
        workspace.show_pane(Pane::Tracing);
    }
}

impl Tool for Tracing {
    fn commands(&self) -> &'static [Command] {
        commands::COMMANDS
    }

    fn panes(&self) -> &'static [Pane] {
        &[Pane::Tracing]
    }

    fn update(&mut self, workspace: &mut Workspace) {
        self.new_stack.take_if(|dialog| dialog.show(workspace));
        let place = |focus: &TracingFocus| {
            focus.subject().map(|subject| (subject.structure, subject.section))
        };
        let before = place(&self.focus);
        if self.focus.follow(workspace) {
            self.frame = None;
            self.canvas.refit();
            self.pen.lift();
        } else if before != place(&self.focus) {
            self.pen.lift();
        }
        let Some(SectionInView { source, structure, .. }) =
            self.focus.subject().filter(|_| workspace.is_shown(Pane::Tracing))
        else {
            return self.suggestions.cancel();
        };
        let question = (Same(source.clone()), structure);
        self.suggestions.ask(&workspace.jobs, "Suggesting loops", &question, |_| {
            move |progress: &_| source.suggestions(structure, progress).map(Arc::new)
        });
    }

    fn pane(&mut self, _: Pane, ui: &mut egui::Ui, workspace: &mut Workspace) {
        self.show(ui, workspace);
    }
}
