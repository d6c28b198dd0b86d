//! The scene's named views, and the fly-through between them.

use egui::Ui;

use super::export::{DrawingDialog, Product};
use crate::drawing::camera::Camera;
use crate::scene::Edit;
use crate::scene::drawing::{NamedView, Views};
use crate::ui::icons::Icon;
use crate::ui::layout::Pane;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

/// The state of the list and of the flight.
#[derive(Default)]
pub struct Tour {
    /// How far through the fly-through, from 0 to 1.
    fraction: f64,
    flight: Option<Flight>,
    /// The number of a view and its new name, while that is being typed.
    renaming: Option<(usize, String)>,
}

/// A fly-through that is playing.
struct Flight {
    /// As the flight last left it.
    camera: Camera,
    /// When that was, once it has begun.
    time: Option<f64>,
}

/// What the user did to one view in the list.
enum TourAction {
    Rename(String),
    Replace,
    SwapWith(usize),
    Remove,
}

/// Adds the viewport's camera to the scene's views.
pub fn keep(workspace: &mut Workspace) {
    let camera = workspace.view.camera;
    change(workspace, "keep view", |views| {
        let name =
            (1..).map(|number| format!("View {number}")).find(|name| views.find(name).is_none());
        views.named.push(NamedView { name: name.unwrap_or_default(), camera });
    });
    workspace.show_pane(Pane::Cameras);
}

pub fn change(workspace: &mut Workspace, label: &str, edit: impl FnOnce(&mut Views)) {
    let old = workspace.scene.pending(|scene| scene.graph().views().clone());
    let mut views = old.clone();
    edit(&mut views);
    if views != old {
        workspace.apply(label, [Edit::Views(views)]);
    }
}

fn act(workspace: &mut Workspace, index: usize, action: TourAction) {
    let camera = workspace.view.camera;
    match action {
        TourAction::Rename(name) => {
            if workspace.scene.graph().views().named.iter().any(|other| other.name == name) {
                workspace.say(format!("There is already a view called {name}"));
            } else {
                change(workspace, "rename view", |views| views.named[index].name = name);
            }
        }
        TourAction::Replace => {
            change(workspace, "replace view", |views| views.named[index].camera = camera)
        }
        TourAction::SwapWith(other) => {
            change(workspace, "reorder views", |views| views.named.swap(index, other))
        }
        TourAction::Remove => {
            change(workspace, "remove view", |views| _ = views.named.remove(index))
        }
    }
}

impl Tour {
    pub fn is_flying(&self) -> bool {
        self.flight.is_some()
    }

    pub fn toggle(&mut self, workspace: &Workspace) {
        self.flight =
            self.flight.is_none().then_some(Flight { camera: workspace.view.camera, time: None });
        self.fraction %= 1.0;
    }

    /// The flight ends at its last view, or when anything else moves the camera.
    pub fn update(&mut self, workspace: &mut Workspace) {
        let undisturbed =
            self.flight.take().filter(|flight| flight.camera == workspace.view.camera);
        let Some(Flight { time: then, .. }) = undisturbed else { return };
        let (now, views) =
            (workspace.context.input(|input| input.time), workspace.scene.graph().views());
        self.fraction = (self.fraction + (now - then.unwrap_or(now)) / views.seconds()).min(1.0);
        if let Some(camera) = views.flown(self.fraction) {
            workspace.view.camera = camera;
            self.flight = (self.fraction < 1.0).then_some(Flight { camera, time: Some(now) });
        }
        workspace.context.request_repaint();
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, export: &mut DrawingDialog) {
        let views = workspace.scene.graph().views().clone();
        let mut actions = Vec::new();
        for index in 0..views.named.len() {
            let row =
                ui.push_id(index, |ui| ui.horizontal(|ui| self.row(ui, workspace, &views, index)));
            actions.extend(row.inner.inner.map(|action| (index, action)));
        }
        // One click can both end a renaming and remove a view, which renumbers those after it.
        actions.into_iter().rev().for_each(|(index, action)| act(workspace, index, action));
        if ui.button("Keep this view").clicked() {
            keep(workspace);
        }
        if views.named.len() < 2 {
            ui.weak("Views are saved with the project. Keep two or more to fly through them.");
            return;
        }
        widgets::section(ui, "Fly-through", |ui| {
            ui.horizontal(|ui| {
                let (icon, name) = if self.is_flying() {
                    (Icon::Pause, "Pause the flight")
                } else {
                    (Icon::Play, "Fly")
                };
                if icon.button(ui, name).clicked() {
                    self.toggle(workspace);
                    ui.ctx().request_repaint();
                }
                if widgets::slider(ui, "Place in the flight", &mut self.fraction, 0.0..=1.0)
                    .changed()
                {
                    (self.flight, workspace.view.camera) =
                        (None, views.flown(self.fraction).unwrap_or_default());
                }
            });
            ui.horizontal(|ui| {
                let mut seconds = views.leg_seconds;
                if widgets::number(ui, "Seconds between views", &mut seconds, 0.02).changed() {
                    change(workspace, "time the flight", |views| {
                        views.leg_seconds = seconds.clamp(0.1, 60.0)
                    });
                }
                ui.weak("seconds from view to view");
            });
            if ui.button("Export frames…").clicked() {
                export.open(Product::Frames);
            }
        });
    }

    fn row(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        views: &Views,
        index: usize,
    ) -> Option<TourAction> {
        let view = &views.named[index];
        if let Some((_, name)) = self.renaming.as_mut().filter(|(renamed, _)| *renamed == index) {
            let field = ui.text_edit_singleline(name).accessible_name("Name of the view");
            if field.lost_focus() {
                let name = name.trim().to_owned();
                self.renaming = None;
                return (!name.is_empty() && name != view.name).then_some(TourAction::Rename(name));
            }
            if !field.has_focus() {
                field.request_focus();
            }
            return None;
        }
        let remove = Icon::Close.button(ui, &format!("Remove {}", view.name));
        let mut action = remove.clicked().then_some(TourAction::Remove);
        let menu = ui.menu_button("…", |ui| {
            if ui.button("Rename").clicked() {
                self.renaming = Some((index, view.name.clone()));
            }
            if ui.button("Replace with this view").clicked() {
                action = Some(TourAction::Replace);
            }
            if index > 0 && ui.button("Move up").clicked() {
                action = Some(TourAction::SwapWith(index - 1));
            }
            if index + 1 < views.named.len() && ui.button("Move down").clicked() {
                action = Some(TourAction::SwapWith(index + 1));
            }
        });
        menu.response.accessible_name(format!("Change {}", view.name));
        let label = ui.selectable_label(workspace.view.camera == view.camera, &view.name);
        if label.double_clicked() {
            self.renaming = Some((index, view.name.clone()));
        } else if label.clicked() {
            workspace.view.glide_to(view.camera);
        }
        action
    }
}
