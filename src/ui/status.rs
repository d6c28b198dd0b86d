//! The status line, and the dialog that tells of a command that failed.

use std::time::Duration;

use super::app::App;
use super::icons::Icon;
use super::layout::Pane;
use super::theme::Colours;
use super::widgets::{self, capitalised};
use super::workspace::Workspace;
use crate::text::{Decimal, Severity, places_for};

/// A job is not shown before it is this old, so that quick ones do not make the line flicker.
const QUIET_TIME: Duration = Duration::from_millis(250);

pub fn show(app: &mut App, ui: &mut egui::Ui) {
    let workspace = &mut app.workspace;
    if ui.input(|input| input.pointer.any_pressed()) {
        workspace.message = None;
    }
    ui.horizontal(|ui| {
        ui.weak(workspace.scene.unit().map_or("no unit", |unit| unit.symbol()))
            .on_hover_text("The unit of the world");
        ui.separator();
        if let Some(reason) = app.documents.autosave_failure() {
            ui.colored_label(Colours::of(ui.visuals()).warning, "Autosave is off")
                .on_hover_text(widgets::sentence(&reason.message));
            ui.separator();
        }
        let place = match app.viewport.pointer_in_world(&workspace.scene) {
            Some((name, point)) => {
                // Finer places than a pixel's would only flicker.
                let places = places_for(workspace.view.camera.reach, 4);
                let coordinates = point.to_array().map(|value| Decimal(value, places).to_string());
                Some(format!("{name}   {}", coordinates.join(", ")))
            }
            None => app.editor.status().filter(|_| workspace.is_shown(Pane::Editor)),
        };
        ui.label(place.unwrap_or_default());
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            jobs(workspace, ui);
            if let Some(message) = &workspace.message {
                let colours = Colours::of(ui.visuals());
                let colour =
                    if message.severity == Severity::Note { colours.text } else { colours.warning };
                ui.add(
                    egui::Label::new(
                        egui::RichText::new(capitalised(&message.message)).color(colour),
                    )
                    .truncate(),
                );
            }
        });
    });
}

fn jobs(workspace: &Workspace, ui: &mut egui::Ui) {
    let running = workspace.jobs.running();
    let Some(job) = running.iter().find(|job| job.progress.check().is_ok()) else { return };
    ui.ctx().request_repaint_after(QUIET_TIME);
    if job.started.elapsed() >= QUIET_TIME {
        if Icon::Close.button(ui, "Cancel the job").clicked() {
            job.progress.cancel();
        }
        ui.add(
            egui::ProgressBar::new(job.progress.fraction().unwrap_or(0.0))
                .desired_width(110.0)
                .desired_height(8.0),
        );
        ui.label(match job.progress.stage() {
            "" => job.name.clone(),
            stage => format!("{}: {stage}", job.name),
        });
    }
}

pub fn show_failure(workspace: &mut Workspace) {
    let Some(failure) = workspace.failures.first() else { return };
    let mut read = false;
    let escaped = widgets::dialog(&workspace.context, "That did not work", |ui| {
        let line =
            failure.span.map(|span| format!(" (line {})", span.start.line + 1)).unwrap_or_default();
        ui.add(
            egui::Label::new(format!("{}{line}.", capitalised(&failure.message))).selectable(true),
        );
        if let Some(help) = &failure.help {
            ui.weak(widgets::sentence(help));
        }
        read = widgets::buttons(ui, &[("OK", ())]).is_some();
    });
    if read || escaped {
        workspace.failures.remove(0);
    }
}
