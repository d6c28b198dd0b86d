//! The view cube and the axis triad.

use egui::{Align2, FontId, Pos2, Rect, Role, Sense, Shape, Ui, Vec2, WidgetInfo, vec2};
use glam::{DMat3, DVec3};

use super::ViewState;
use crate::drawing::camera::{Camera, StandardView};
use crate::ui::theme::Colours;

/// Half the cube's side, in points.
const HALF_SIDE: f32 = 21.0;

const AXIS_LENGTH: f32 = 26.0;

/// Draws the cube in the top right corner. A click on a face looks at it, or from 35/25 if it already did.
pub fn cube(ui: &Ui, viewport: Rect, view: &mut ViewState) {
    let (colours, axes) = (Colours::of(ui.visuals()), view.camera.axes());
    let centre = viewport.right_top() + vec2(-46.0, 46.0);
    let response = ui.interact(
        Rect::from_center_size(centre, Vec2::splat(3.2 * HALF_SIDE)),
        ui.scope_id().with("cube"),
        Sense::CLICK,
    );
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "View cube"));
    for direction in
        StandardView::ALL.into_iter().filter(|&direction| direction != StandardView::Oblique)
    {
        let face = Camera::default().facing(direction).axes();
        let facing = face.z_axis.dot(axes.z_axis) as f32;
        if facing < 0.01 {
            continue;
        }
        let at =
            |x: f64, y: f64| centre + HALF_SIDE * flattened(&axes, face * DVec3::new(x, y, 1.0));
        let corners = [at(-1.0, -1.0), at(-1.0, 1.0), at(1.0, 1.0), at(1.0, -1.0)];
        let hovered = response.hover_pos().is_some_and(|pointer| encloses(&corners, pointer));
        let fill = if hovered {
            ui.visuals().selection.bg_fill
        } else {
            colours.panel.lerp_to_gamma(colours.text, 0.05 + 0.1 * facing)
        };
        ui.painter().add(Shape::convex_polygon(corners.to_vec(), fill, egui::Stroke::NONE));
        (0..4).for_each(|side| {
            _ = ui
                .painter()
                .line_segment([corners[side], corners[(side + 1) % 4]], (1.0, colours.faint))
        });
        if facing > 0.38 {
            ui.painter().text(
                at(0.0, 0.0),
                Align2::CENTER_CENTER,
                direction.name(),
                FontId::proportional(10.0),
                colours.text,
            );
        }
        if hovered && response.clicked() {
            view.look_from(if facing > 0.9999 { StandardView::Oblique } else { direction });
        }
    }
}

/// Draws the axes in the bottom left corner.
pub fn triad(ui: &Ui, viewport: Rect, camera: &Camera) {
    let (origin, colours) = (viewport.left_bottom() + vec2(42.0, -42.0), Colours::of(ui.visuals()));
    for ((axis, name), colour) in DVec3::AXES.into_iter().zip(["x", "y", "z"]).zip(colours.axes) {
        let along = flattened(&camera.axes(), axis);
        if along.length() > 0.1 {
            ui.painter().line_segment([origin, origin + AXIS_LENGTH * along], (1.8, colour));
            let tip = origin + AXIS_LENGTH * along + 8.0 * along.normalized();
            ui.painter().text(tip, Align2::CENTER_CENTER, name, FontId::proportional(12.0), colour);
        }
    }
}

fn flattened(axes: &DMat3, direction: DVec3) -> Vec2 {
    vec2(direction.dot(axes.x_axis) as f32, -direction.dot(axes.y_axis) as f32)
}

/// The corners run clockwise on the screen.
fn encloses(corners: &[Pos2; 4], point: Pos2) -> bool {
    (0..4).all(|side| {
        let (along, to_point) = (corners[(side + 1) % 4] - corners[side], point - corners[side]);
        along.x * to_point.y >= along.y * to_point.x
    })
}
