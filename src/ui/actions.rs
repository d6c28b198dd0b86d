//! How the scene is changed. Panes only read it, and queue what they want done; the queue is carried out when all have
//! been drawn, so that every pane sees one state of the scene in a frame.

use std::ops::Deref;

use super::app::App;
use super::workspace::Workspace;
use crate::scene::{Edit, Gesture, Item, Scene, Selection};

/// A scene that can be changed only through [`App::scene_mut`], which no pane can reach.
pub struct SharedScene {
    scene: Scene,
    actions: Vec<QueuedAction>,
    commands: Vec<QueuedCommand>,
}

type QueuedCommand = Box<dyn FnOnce(&mut App)>;

enum QueuedAction {
    Apply(String, Option<Gesture>, Vec<Edit>),
    Select(Box<dyn FnOnce(&mut Selection)>),
}

impl Deref for SharedScene {
    type Target = Scene;

    fn deref(&self) -> &Scene {
        &self.scene
    }
}

impl SharedScene {
    pub fn new(scene: Scene) -> Self {
        Self { scene, actions: Vec::new(), commands: Vec::new() }
    }

    pub fn has_queue(&self) -> bool {
        !self.actions.is_empty() || !self.commands.is_empty()
    }

    /// The scene as it will be when the queued edits have been made. An edit that changes part of a value must start
    /// from this, since several may come in one frame: keys, or a click that also ends the typing in a field.
    pub fn pending<T>(&self, read: impl FnOnce(&Scene) -> T) -> T {
        if self.actions.is_empty() {
            return read(&self.scene);
        }
        let mut scene = self.scene.snapshot();
        for action in &self.actions {
            if let QueuedAction::Apply(label, _, edits) = action {
                scene.apply(label, edits.clone());
            }
        }
        read(&scene)
    }
}

impl Workspace {
    /// Queues one undo step. The edits of one drag, under one label, join into one.
    pub fn apply(&mut self, label: &str, edits: impl IntoIterator<Item = Edit>) {
        let dragging =
            self.context.input(|input| input.pointer.any_down() || input.pointer.any_released());
        self.apply_in_gesture(label, dragging.then_some(Gesture::Drag(self.presses)), edits);
    }

    pub fn apply_in_gesture(
        &mut self,
        label: &str,
        gesture: Option<Gesture>,
        edits: impl IntoIterator<Item = Edit>,
    ) {
        self.scene.actions.push(QueuedAction::Apply(
            label.into(),
            gesture,
            edits.into_iter().collect(),
        ));
    }

    /// Queues a new selection, whose first item is the primary one.
    pub fn select(&mut self, items: impl IntoIterator<Item = Item>) {
        let items: Vec<_> = items.into_iter().collect();
        self.change_selection(|selection| selection.set(items));
    }

    pub fn change_selection(&mut self, change: impl FnOnce(&mut Selection) + 'static) {
        self.scene.actions.push(QueuedAction::Select(Box::new(change)));
    }

    /// Queues a command. It runs after the frame's edits, so that Save has what was typed just before it.
    pub fn run(&mut self, command: impl FnOnce(&mut App) + 'static) {
        self.scene.commands.push(Box::new(command));
    }
}

impl App {
    pub fn scene_mut(&mut self) -> &mut Scene {
        let SharedScene { scene, actions, .. } = &mut self.workspace.scene;
        for action in actions.drain(..) {
            match action {
                QueuedAction::Apply(label, gesture, edits) => {
                    scene.apply_in_gesture(&label, gesture, edits)
                }
                QueuedAction::Select(change) => change(&mut scene.selection),
            }
        }
        scene
    }

    /// Carries out all that has been queued, and all that this queues in turn.
    pub fn run_queue(&mut self) {
        while self.workspace.scene.has_queue() {
            self.workspace.context.request_repaint();
            self.scene_mut();
            for command in std::mem::take(&mut self.workspace.scene.commands) {
                command(self);
                self.scene_mut();
            }
        }
    }
}
