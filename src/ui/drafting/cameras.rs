//! The Cameras pane: named views, and the viewport's camera in Desens's and in Baumgart's numbers.

use egui::{Stroke, StrokeKind, Ui};
use glam::{DVec2, DVec3};

use super::export::DrawingDialog;
use super::tour::Tour;
use crate::drawing::camera::{BaumgartCamera, Camera, DesensCamera, DesensPose, Film};
use crate::text::limits;
use crate::ui::layout::Pane;
use crate::ui::viewport::{Overlay, ViewState};
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Tab {
    #[default]
    Views,
    Desens,
    Baumgart,
}

/// The state of the pane.
#[derive(Default)]
pub struct Cameras {
    pub tour: Tour,
    pub film: Film,
    tab: Tab,
    /// The numbers as they were last typed, and the camera that they gave. Other numbers may give the same camera.
    typed: Option<(DesensCamera, Camera)>,
}

impl Cameras {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, export: &mut DrawingDialog) {
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.tab, Tab::Views, "Views");
            ui.selectable_value(&mut self.tab, Tab::Desens, "Desens")
                .on_hover_text("The view as the poses of an observer and the object");
            ui.selectable_value(&mut self.tab, Tab::Baumgart, "Baumgart")
                .on_hover_text("The view as a camera with a lens, a film and a raster");
        });
        ui.separator();
        egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            match self.tab {
                Tab::Views => {
                    ui.horizontal(|ui| direction(ui, &mut workspace.view.camera));
                    return self.tour.show(ui, workspace, export);
                }
                Tab::Desens => {
                    widgets::form(ui, "desens", |ui| self.desens(ui, &mut workspace.view))
                }
                Tab::Baumgart => {
                    widgets::form(ui, "baumgart", |ui| self.baumgart(ui, &mut workspace.view))
                }
            }
            if workspace.view.camera.lens.is_none() {
                ui.weak("The view is orthographic. Changing a number makes it this perspective.");
            }
        });
    }

    /// Outlines the part of the viewport that the open form's camera takes in.
    pub fn mark_frame(&self, overlay: &Overlay, workspace: &Workspace) {
        if !workspace.is_shown(Pane::Cameras) || overlay.screen.camera.lens.is_none() {
            return;
        }
        let aspect = match self.tab {
            Tab::Views => return,
            Tab::Desens => 1.0,
            Tab::Baumgart => self.film.aspect(),
        };
        let [from, to] =
            [-1.0, 1.0].map(|side| overlay.screen.from_picture(side * Camera::frame(aspect)));
        let stroke = Stroke::new(1.0, overlay.colours.accent);
        overlay.ui.painter().rect_stroke(
            egui::Rect::from_two_pos(from, to),
            0.0,
            stroke,
            StrokeKind::Inside,
        );
    }

    fn desens(&mut self, ui: &mut Ui, view: &mut ViewState) {
        let before = match self.typed {
            Some((numbers, camera)) if camera == view.camera => numbers,
            typed => DesensCamera::of(
                &view.camera,
                typed.map_or(DesensPose::default(), |(numbers, _)| numbers.object),
            ),
        };
        let (mut numbers, speed) = (before, view.camera.reach / 100.0);
        for (name, angles, pose) in
            [("Observer", "ψ θ φ", &mut numbers.observer), ("Object", "α β γ", &mut numbers.object)]
        {
            widgets::row(ui, name, |ui| widgets::vector(ui, name, &mut pose.position, speed));
            widgets::row(ui, angles, |ui| {
                triple(ui, name, ["yaw", "pitch", "roll"], &mut pose.angles)
            });
        }
        widgets::row(ui, "Focus", |ui| {
            widgets::number(ui, "Focus distance", &mut numbers.focus, before.focus / 200.0)
        });
        widgets::row(ui, "Scale", |ui| {
            widgets::number(ui, "Picture scale", &mut numbers.scale, before.scale / 200.0)
        });
        widgets::row(ui, "Offset", |ui| {
            pair(ui, ["Offset y", "Offset z"], &mut numbers.offset, before.scale / 200.0)
        });
        let camera = numbers.camera(interest(view));
        if numbers != before && numbers.focus > 0.0 && camera.is_valid() {
            (view.camera, self.typed) = (camera, Some((numbers, camera)));
        }
        if widgets::row(ui, "", |ui| {
            ui.button("Copy as flags").on_hover_text("For `cardloft draw`").clicked()
        }) {
            ui.ctx().copy_text(flags(&numbers));
        }
    }

    fn baumgart(&mut self, ui: &mut Ui, view: &mut ViewState) {
        let before = BaumgartCamera::of(&view.camera, self.film);
        let mut numbers = before;
        widgets::row(ui, "Lens at", |ui| {
            widgets::vector(ui, "Lens centre", &mut numbers.centre, view.camera.reach / 100.0)
        });
        widgets::row(ui, "Az, el, roll", |ui| {
            triple(ui, "Lens", ["azimuth", "elevation", "roll"], &mut numbers.angles)
        });
        widgets::row(ui, "Focal length", |ui| {
            widgets::number(
                ui,
                "Focal length in mm",
                &mut numbers.focal_length,
                before.focal_length / 200.0,
            );
            ui.weak("mm");
        });
        widgets::row(ui, "Film", |ui| {
            pair(ui, ["Film width", "Film height"], &mut numbers.film.size, 0.05);
            ui.weak("mm");
        });
        widgets::row(ui, "Raster", |ui| {
            for (name, axis) in [("Raster columns", 0), ("Raster rows", 1)] {
                ui.add(
                    egui::DragValue::new(&mut numbers.film.raster[axis])
                        .range(16..=limits::PICTURE_PIXELS),
                )
                .accessible_name(name);
            }
        });
        let [x, y] = before.scales().to_array().map(widgets::figure);
        widgets::fact(ui, "Scale x, y", format!("{x}, {y}"));
        let camera = numbers.camera(interest(view));
        if numbers != before
            && numbers.focal_length > 0.0
            && limits::ASPECT.contains(&numbers.film.aspect())
            && camera.is_valid()
        {
            (view.camera, self.film) = (camera, numbers.film);
        }
    }
}

fn direction(ui: &mut Ui, camera: &mut Camera) {
    let mut degrees = DVec3::new(camera.azimuth, camera.elevation, camera.roll);
    ui.weak("Az, el, roll");
    triple(ui, "View", ["azimuth", "elevation", "roll"], &mut degrees);
    [camera.azimuth, camera.elevation, camera.roll] = degrees.to_array();
}

/// What the camera is to turn about afterwards.
fn interest(view: &ViewState) -> DVec3 {
    if view.bounds.is_finite() { view.bounds.centre() } else { view.camera.target }
}

fn triple(ui: &mut Ui, name: &str, angles: [&str; 3], degrees: &mut DVec3) {
    ui.spacing_mut().item_spacing.x = 2.0;
    for (axis, angle) in angles.into_iter().enumerate() {
        widgets::number(ui, &format!("{name} {angle}"), &mut degrees[axis], 0.5);
    }
}

fn pair(ui: &mut Ui, names: [&str; 2], value: &mut DVec2, speed: f64) {
    for (axis, name) in names.into_iter().enumerate() {
        widgets::number(ui, name, &mut value[axis], speed);
    }
}

fn flags(numbers: &DesensCamera) -> String {
    let pose = |pose: DesensPose| {
        let numbers = [pose.position, pose.angles].into_iter().flat_map(|three| three.to_array());
        numbers.map(|number| number.to_string()).collect::<Vec<_>>().join(",")
    };
    let DesensCamera { object, observer, focus, scale, offset } = *numbers;
    format!(
        "--observer {} --object {} --focus {focus} --scale {scale} --offset {},{}",
        pose(observer),
        pose(object),
        offset.x,
        offset.y
    )
}
