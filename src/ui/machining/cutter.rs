//! The cutter, its shank and its holder as a mesh.

use std::f64::consts::TAU;
use std::sync::Arc;

use egui::Color32;
use glam::{DAffine3, DQuat, DVec2, DVec3};

use crate::math::tolerance::CREASE_ANGLE;
use crate::render::{MeshDraw, RenderMesh};
use crate::toolpath::Pose;
use crate::toolpath::setup::ToolEntry;

const FLUTES: Color32 = Color32::from_rgb(240, 195, 80);
const SHANK: Color32 = Color32::from_rgb(150, 158, 170);
const HOLDER: Color32 = Color32::from_rgb(88, 98, 118);
const SEGMENTS: u32 = 48;

/// The mesh of the tool that was last drawn.
#[derive(Default)]
pub struct CutterMeshes(Option<(ToolEntry, Arc<RenderMesh>)>);

/// The greatest radius of a tool as it is drawn, and its length.
pub fn size(tool: &ToolEntry) -> DVec2 {
    outlines(tool).into_iter().flat_map(|(outline, _)| outline).fold(DVec2::ZERO, DVec2::max)
}

/// The flutes, the shank and any holder, as (radius, height). Lengths that are not known are chosen to look right.
fn outlines(tool: &ToolEntry) -> Vec<(Vec<DVec2>, Color32)> {
    let mut cutter = tool.cutter;
    cutter.height =
        tool.flute_length.unwrap_or(cutter.height).min(tool.stickout.unwrap_or(f64::MAX));
    let profile = cutter.profile();
    let (top, mut flutes) = (profile.top, profile.outline(12));
    flutes.push(top.with_x(0.0));
    let usual = (1.5 * top.y).max(top.y + (5.0 * profile.reach()).min(3.0 * top.y));
    let cylinder = |radius: f64, low: f64, high: f64| {
        [[0.0, low], [radius, low], [radius, high], [0.0, high]].map(DVec2::from).to_vec()
    };
    let end = tool.stickout.unwrap_or(usual).max(top.y);
    let shank = cylinder(tool.shank_diameter.map_or(top.x, |size| 0.5 * size), top.y, end);
    let holder = tool.holder_diameter.filter(|_| tool.stickout.is_some());
    let holder =
        holder.map(|size| cylinder(0.5 * size, end, end + tool.holder_length.unwrap_or(size)));
    [(flutes, FLUTES), (shank, SHANK)]
        .into_iter()
        .chain(holder.map(|outline| (outline, HOLDER)))
        .collect()
}

impl CutterMeshes {
    pub fn draw(&mut self, tool: ToolEntry, pose: Pose, to_world: DAffine3) -> MeshDraw {
        self.0.take_if(|(drawn, _)| *drawn != tool);
        let (_, mesh) = self.0.get_or_insert_with(|| (tool, Arc::new(mesh(&tool))));
        let placed = DAffine3::from_rotation_translation(
            DQuat::from_rotation_arc(DVec3::Z, pose.axis),
            pose.point,
        );
        MeshDraw { sectioned: false, ..MeshDraw::new(mesh, to_world * placed) }
    }
}

fn mesh(tool: &ToolEntry) -> RenderMesh {
    let mut mesh = RenderMesh::default();
    outlines(tool).iter().for_each(|(outline, colour)| revolve(&mut mesh, outline, *colour));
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
