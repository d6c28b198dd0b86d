//! Panning and zooming over one slice.

use egui::{PointerButton, Response, Vec2};
use glam::{DAffine3, DMat3, DVec2, DVec3};

use crate::imaging::PixelGrid;
use crate::math::Aabb;

/// How much of the canvas a fitted picture fills.
const FILL: f64 = 0.98;

/// The least and the greatest magnification of the fitted picture.
const ZOOM: [f64; 2] = [0.1, 2000.0];

/// Where a canvas looks.
#[derive(Default)]
pub struct SliceCanvas {
    /// The middle, along the view's axes, and the points in a unit of length. Until the user moves, it fits the picture.
    view: Option<(DVec2, f64)>,
}

impl SliceCanvas {
    pub fn refit(&mut self) {
        self.view = None;
    }

    /// The map from the pictures' coordinates to the window's points. The wheel zooms, and the middle button pans.
    pub fn look(
        &mut self,
        response: &Response,
        grid: &PixelGrid,
        axes: DMat3,
        pans_with_primary: bool,
    ) -> DAffine3 {
        let exact = |shift: Vec2| DVec2::new(shift.x.into(), shift.y.into());
        // The window's y runs down.
        let upright = DAffine3::from_mat3(
            DMat3::from_cols(axes.x_axis, -axes.y_axis, axes.z_axis).transpose(),
        );
        let (bounds, rect) = (
            Aabb::from_points(grid.corners().map(|corner| upright.transform_point3(corner))),
            response.rect,
        );
        let fitted =
            FILL * (exact(rect.size()).max(DVec2::ONE) / bounds.size().truncate()).min_element();
        let before @ (mut middle, mut scale) =
            self.view.unwrap_or((bounds.centre().truncate(), fitted));
        if response.dragged_by(PointerButton::Middle)
            || (pans_with_primary && response.dragged_by(PointerButton::Primary))
        {
            middle -= exact(response.drag_delta()) / scale;
        }
        let factor = response
            .ctx
            .input(|input| input.zoom_delta() * (0.004 * input.smooth_scroll_delta.y).exp());
        if let Some(pointer) = response.hover_pos().filter(|_| factor != 1.0) {
            let zoomed = (scale * f64::from(factor)).clamp(ZOOM[0] * fitted, ZOOM[1] * fitted);
            middle += exact(pointer - rect.center()) * (scale.recip() - zoomed.recip());
            scale = zoomed;
        }
        if (middle, scale) != before {
            self.view = Some((middle, scale));
        }
        let shift = (exact(rect.center().to_vec2()) - scale * middle).extend(0.0);
        DAffine3::from_translation(shift) * DAffine3::from_scale(DVec3::splat(scale)) * upright
    }
}
