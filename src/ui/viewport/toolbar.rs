//! The controls above the picture.

use egui::Ui;
use glam::DVec3;

use super::ViewState;
use crate::drawing::page::Style;
use crate::math::Plane;
use crate::ui::widgets;

pub fn show(ui: &mut Ui, view: &mut ViewState) {
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.spacing_mut().button_padding.x = 5.0;
    ui.horizontal_wrapped(|ui| {
        for style in Style::ALL {
            ui.selectable_value(&mut view.style, style, format!("{style:?}"));
        }
        ui.separator();
        let toggles: [(_, _, fn(&mut ViewState)); 4] = [
            ("Fit", false, ViewState::fit),
            ("Perspective", view.camera.lens.is_some(), ViewState::toggle_perspective),
            ("Section", view.section.is_some(), ViewState::toggle_section),
            ("Measure", view.measured.is_some(), ViewState::toggle_measuring),
        ];
        for (name, on, toggle) in toggles {
            if ui.selectable_label(on, name).clicked() {
                toggle(view);
            }
        }
    });
    if let Some(plane) = view.section {
        view.section = Some(ui.horizontal_wrapped(|ui| section(ui, view, plane)).inner);
    }
}

fn section(ui: &mut Ui, view: &ViewState, mut plane: Plane) -> Plane {
    let (towards_eye, bounds) = (view.camera.axes().z_axis, view.bounds);
    let centre = if bounds.is_finite() { bounds.centre() } else { view.camera.target };
    let along_axis = |axis: DVec3| axis * axis.dot(towards_eye).signum();
    ui.weak("Cut across");
    for (name, normal) in [
        ("X", along_axis(DVec3::X)),
        ("Y", along_axis(DVec3::Y)),
        ("Z", along_axis(DVec3::Z)),
        ("View", towards_eye),
    ] {
        let chosen = plane.normal == normal || plane.normal == -normal;
        if ui
            .selectable_label(chosen, name)
            .accessible_name(format!("Section across {name}"))
            .clicked()
        {
            plane = Plane::new(centre, normal).unwrap_or(plane);
        }
    }
    // The position is shown as a coordinate, whichever side is cut away.
    let sense = plane.normal[plane.normal.abs().max_position()].signum();
    let (mut position, middle) = (sense * plane.offset, sense * plane.normal.dot(centre));
    let reach = if bounds.is_finite() {
        0.5 * bounds.size().dot(plane.normal.abs())
    } else {
        view.camera.reach
    };
    widgets::slider(ui, "Section position", &mut position, middle - reach..=middle + reach);
    widgets::number(ui, "Section coordinate", &mut position, reach / 200.0);
    plane.offset = sense * position;
    if ui.button("Flip").clicked() { plane.flipped() } else { plane }
}
