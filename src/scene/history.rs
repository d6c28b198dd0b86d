//! Undo and redo. A step's inverse is the graph as it stood before, which shares every source that the step left alone.

use std::collections::VecDeque;
use std::sync::atomic::AtomicU32;

use super::Graph;

const MOST_STEPS: usize = 1000;

/// A run of edits that is undone as one step. Each has a number that no other of its kind has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    Drag(u64),
    Typing(u64),
}

#[derive(Default)]
pub(super) struct History {
    past: VecDeque<UndoStep>,
    future: Vec<UndoStep>,
    /// The gesture that the last step belongs to, while more may join it.
    gesture: Option<Gesture>,
    /// Atomic so that an id can be had for an edit that is only queued.
    pub last_id: AtomicU32,
}

struct UndoStep {
    label: String,
    graph: Graph,
}

impl History {
    pub fn record(&mut self, label: &str, gesture: Option<Gesture>, before: Graph) {
        self.future.clear();
        if gesture.is_none() || gesture != self.gesture || self.undo_label() != Some(label) {
            self.past.push_back(UndoStep { label: label.to_owned(), graph: before });
        }
        if self.past.len() > MOST_STEPS {
            self.past.pop_front();
        }
        self.gesture = gesture;
    }

    pub fn undo(&mut self, graph: &mut Graph) -> Option<String> {
        let step = self.past.pop_back()?;
        let step = self.exchange(step, graph);
        self.future.push(step);
        self.redo_label().map(str::to_owned)
    }

    pub fn redo(&mut self, graph: &mut Graph) -> Option<String> {
        let step = self.future.pop()?;
        let step = self.exchange(step, graph);
        self.past.push_back(step);
        self.undo_label().map(str::to_owned)
    }

    pub fn undo_label(&self) -> Option<&str> {
        self.past.back().map(|step| step.label.as_str())
    }

    pub fn redo_label(&self) -> Option<&str> {
        self.future.last().map(|step| step.label.as_str())
    }

    pub fn clear(&mut self) {
        *self = Self { last_id: std::mem::take(&mut self.last_id), ..Self::default() };
    }

    pub fn graphs_mut(&mut self) -> impl Iterator<Item = &mut Graph> {
        self.past.iter_mut().chain(&mut self.future).map(|step| &mut step.graph)
    }

    fn exchange(&mut self, mut step: UndoStep, graph: &mut Graph) -> UndoStep {
        self.gesture = None;
        std::mem::swap(&mut step.graph, graph);
        step
    }
}
