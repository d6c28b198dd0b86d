//! The ground grid, whose spacing follows the zoom.

use std::sync::Arc;

use egui::Color32;
use glam::{DAffine3, DVec3};

use crate::drawing::camera::Camera;
use crate::math::{Aabb, decade};
use crate::render::{LineDraw, Lines};

/// The grid runs this many cells each way from its centre.
const REACH: i32 = 20;

/// A grid of unit cells that fades towards its rim.
pub struct GroundGrid(Arc<Lines>);

impl Default for GroundGrid {
    fn default() -> Self {
        let mut lines = Lines::default();
        for (line, cell) in (-REACH..=REACH)
            .flat_map(|line| (-REACH..REACH).map(move |cell| (f64::from(line), f64::from(cell))))
        {
            let strength = (1.0 - line.hypot(cell + 0.5) / f64::from(REACH)).max(0.0);
            let colour = Color32::from_white_alpha((255.0 * strength) as u8);
            lines.push([cell, cell + 1.0].map(|along| DVec3::new(along, line, 0.0)), colour);
            lines.push([cell, cell + 1.0].map(|along| DVec3::new(line, along, 0.0)), colour);
        }
        Self(Arc::new(lines))
    }
}

impl GroundGrid {
    /// The grid under a scene, with the box round it.
    pub fn draw(&self, camera: &Camera, scene: &Aabb, ink: Color32) -> (LineDraw, Aabb) {
        let cell = spacing(camera);
        let centre = ((camera.target.truncate() / cell).round() * cell).extend(scene.min.z);
        let to_world =
            DAffine3::from_translation(centre) * DAffine3::from_scale(DVec3::splat(cell));
        let reach = DVec3::new(cell, cell, 0.0) * f64::from(REACH);
        let draw = LineDraw {
            colour: Some(ink),
            opacity: 0.16,
            sectioned: false,
            ..LineDraw::new(&self.0, to_world)
        };
        (draw, Aabb::new(centre - reach, centre + reach))
    }
}

/// The side of a cell: 1, 2 or 5 times a power of ten.
pub fn spacing(camera: &Camera) -> f64 {
    let least = camera.reach / 9.0;
    let power = decade(least);
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * power)
        .find(|&cell| cell >= least)
        .unwrap_or(10.0 * power)
}
