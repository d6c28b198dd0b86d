//! Moving the camera with the pointer.

use egui::{PointerButton, Pos2, Response};
use glam::DVec3;

use super::{Screen, ViewState};

/// What the pointer does in the viewport, for the shortcut help.
pub const GESTURES: &[(&str, &str)] = &[
    ("Drag", "Orbit about the point under the pointer"),
    ("Right-drag, Shift+drag", "Pan, as a middle-drag does too"),
    ("Wheel or pinch", "Zoom to the pointer"),
    ("Click", "Select, and go to the card"),
    ("Ctrl+click", "Add to the selection"),
    ("Double-click", "Frame a part, or the whole scene"),
    ("Right-click", "Hide, isolate or show all"),
];

const DEGREES_PER_POINT: f64 = 0.4;
const ZOOM_PER_POINT: f64 = 0.0025;

/// The state of a drag.
#[derive(Default)]
pub struct Navigation {
    pivot: DVec3,
}

impl Navigation {
    /// `surface` gives the world point that shows at a place in the window.
    pub fn steer(
        &mut self,
        response: &Response,
        screen: &Screen,
        view: &mut ViewState,
        surface: impl Fn(Pos2) -> Option<DVec3>,
    ) {
        let (pressed_at, shift, scrolled, pinched) = (response.ctx).input(|input| {
            (
                input.pointer.press_origin(),
                input.modifiers.shift,
                input.smooth_scroll_delta.y,
                input.zoom_delta(),
            )
        });
        if response.drag_started() {
            self.pivot = pressed_at.and_then(&surface).unwrap_or(view.camera.target);
        }
        if response.dragged() {
            view.stop();
            let moved = response.drag_delta();
            if response.dragged_by(PointerButton::Primary) && !shift {
                view.camera.orbit(
                    -DEGREES_PER_POINT * f64::from(moved.x),
                    DEGREES_PER_POINT * f64::from(moved.y),
                    self.pivot,
                );
            } else {
                // In a perspective the grabbed point must keep up with the pointer, however deep it lies.
                let rate = screen.length_per_point(self.pivot)
                    / screen.length_per_point(view.camera.target);
                view.camera.pan(rate * screen.shift_in_picture(moved));
            }
        }
        let factor = f64::from(pinched) * (ZOOM_PER_POINT * f64::from(scrolled)).exp();
        if let Some(pointer) = response.hover_pos().filter(|_| factor != 1.0) {
            view.stop();
            let anchor = surface(pointer)
                .unwrap_or_else(|| view.camera.unproject(screen.to_picture(pointer)));
            view.camera.zoom(factor, anchor);
        }
    }
}
