//! The cutter and its shank as meshes.

use std::f64::consts::TAU;
use std::sync::Arc;

use egui::Color32;
use glam::{DAffine3, DQuat, DVec2, DVec3};

use crate::math::tolerance::CREASE_ANGLE;
use crate::render::{MeshDraw, RenderMesh};
use crate::toolpath::{Cutter, Pose};

const FLUTES: Color32 = Color32::from_rgb(240, 195, 80);
const SHANK: Color32 = Color32::from_rgb(150, 158, 170);
const SEGMENTS: u32 = 48;

/// The mesh of the cutter that was last drawn.
#[derive(Default)]
pub struct CutterMeshes(Option<(Cutter, Arc<RenderMesh>)>);

/// From the tool end to the top of the shank.
pub fn length(cutter: &Cutter) -> f64 {
    let profile = cutter.profile();
    (1.5 * profile.top.y).max(profile.top.y + (5.0 * profile.reach()).min(3.0 * profile.top.y))
}

impl CutterMeshes {
    pub fn draw(&mut self, cutter: Cutter, pose: Pose, to_world: DAffine3) -> MeshDraw {
        self.0.take_if(|(drawn, _)| *drawn != cutter);
        let (_, mesh) = self.0.get_or_insert_with(|| (cutter, Arc::new(mesh(&cutter))));
        let placed = DAffine3::from_rotation_translation(
            DQuat::from_rotation_arc(DVec3::Z, pose.axis),
            pose.point,
        );
        MeshDraw { sectioned: false, ..MeshDraw::new(mesh, to_world * placed) }
    }
}

fn mesh(cutter: &Cutter) -> RenderMesh {
    let (profile, length, mut mesh) = (cutter.profile(), length(cutter), RenderMesh::default());
    revolve(&mut mesh, &profile.outline(12), FLUTES);
    revolve(&mut mesh, &[profile.top, profile.top.with_y(length), length * DVec2::Y], SHANK);
    mesh
}

/// Turns an outline of (radius, height) about the axis, shaded smoothly except at its corners.
fn revolve(mesh: &mut RenderMesh, outline: &[DVec2], colour: Color32) {
    let normals: Vec<_> =
        outline.windows(2).map(|pair| -(pair[1] - pair[0]).perp().normalize_or_zero()).collect();
    for (band, &own) in normals.iter().enumerate() {
        let blended = |other: Option<&DVec2>| {
            other
                .filter(|other| other.dot(own) > CREASE_ANGLE.cos())
                .map_or(own, |other| (own + *other).normalize())
        };
        let rings = [
            (outline[band], blended(normals[..band].last())),
            (outline[band + 1], blended(normals.get(band + 1))),
        ];
        let meridians: Vec<_> = (0..=SEGMENTS)
            .map(|step| {
                let out = DVec2::from_angle(TAU * f64::from(step) / f64::from(SEGMENTS));
                rings.map(|(point, normal)| {
                    mesh.push_corner(
                        (point.x * out).extend(point.y),
                        (normal.x * out).extend(normal.y),
                        colour,
                    )
                })
            })
            .collect();
        for pair in meridians.windows(2) {
            mesh.push_triangle([pair[0][0], pair[1][0], pair[1][1]]);
            mesh.push_triangle([pair[0][0], pair[1][1], pair[0][1]]);
        }
    }
}
