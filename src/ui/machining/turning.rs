//! A lathe's inserts in the Simulation pane and the viewport, and the meshes of its stock.

use std::sync::Arc;

use egui::{Color32, ComboBox, Ui};
use glam::{DAffine3, DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::stock::{METAL, deviation_colour, tile_mesh};
use super::tools::edit_row;
use crate::math::tolerance::CREASE_ANGLE;
use crate::math::{Aabb, Unit};
use crate::progress::{Cancelled, Progress};
use crate::render::{MeshDraw, RenderMesh};
use crate::scene::NodeId;
use crate::scene::machining::PathModel;
use crate::toolpath::setup::prism;
use crate::toolpath::turning::{
    Insert, InsertShape, InsertSpec, TipDirection, TurnedStock, TurningJob, convex_hull,
};
use crate::ui::viewport::Overlay;
use crate::ui::widgets::{self, form, row};
use crate::ui::workspace::Workspace;

const CARBIDE: Color32 = Color32::from_rgb(240, 195, 80);
const HOLDER: Color32 = Color32::from_rgb(88, 98, 118);
const SECTION: Color32 = Color32::from_rgb(214, 170, 120);

/// A colour map has about so many points along the stock.
const MAP_POINTS: f64 = 150.0;

/// The mesh of the insert that was last drawn, and the box round it.
#[derive(Default)]
pub struct InsertMeshes(Option<(Insert, Arc<RenderMesh>, Aabb)>);

impl InsertMeshes {
    pub fn draw(&mut self, overlay: &mut Overlay, insert: Insert, tip: DVec3, to_world: DAffine3) {
        self.0.take_if(|(drawn, ..)| *drawn != insert);
        let (_, mesh, bounds) = self.0.get_or_insert_with(|| {
            let (mut mesh, mut bounds) = (RenderMesh::default(), Aabb::EMPTY);
            for (triangles, colour) in solids(&insert) {
                for triangle in triangles {
                    bounds = triangle.into_iter().fold(bounds, Aabb::including);
                    let corners =
                        triangle.map(|point| mesh.push_corner(point, DVec3::ZERO, colour));
                    mesh.push_triangle(corners);
                }
            }
            (insert, Arc::new(mesh), bounds)
        });
        let turn = if insert.is_behind { std::f64::consts::PI } else { 0.0 };
        let to_world = to_world * DAffine3::from_translation(tip) * DAffine3::from_rotation_z(turn);
        overlay.extent = overlay.extent.union(bounds.transformed(&to_world));
        overlay.meshes.push(MeshDraw { sectioned: false, ..MeshDraw::new(mesh, to_world) });
    }
}

/// The insert, and a holder that is only for the eye.
fn solids(insert: &Insert) -> [(Vec<[DVec3; 3]>, Color32); 2] {
    let outline = insert.outline();
    let middle = outline.iter().sum::<DVec2>() / outline.len() as f64;
    let slab = |corners: &[DVec2], by: DVec2, [low, high]: [f64; 2]| {
        let ring: Vec<_> =
            corners.iter().map(|&it| it - middle).map(|it| DVec3::new(it.y, 0.0, it.x)).collect();
        let [from, to] =
            [low, high].map(|y| DVec3::new(middle.y + by.y, y * insert.size, middle.x + by.x));
        prism(&ring, from, to)
    };
    let (inner, away) =
        (outline.iter().map(|&it| it.lerp(middle, 0.1)), insert.size * insert.shank);
    // A boring bar comes in along Z.
    let along = if insert.shank.y < 0.0 { 4.0 * insert.size * DVec2::X } else { 2.0 * away };
    let holder = convex_hull(inner.flat_map(|it| [it, it + along]).collect());
    [
        (slab(&outline, DVec2::ZERO, [0.0, 0.2]), CARBIDE),
        (slab(&holder, 0.25 * away, [0.02, 0.6]), HOLDER),
    ]
}

/// The turned surface, and the faces that cutting it open leaves.
pub fn stock_meshes(
    job: &TurningJob,
    stock: &TurnedStock,
    [is_open, is_mapped]: [bool; 2],
    progress: &Progress,
) -> Result<Vec<Arc<RenderMesh>>, Cancelled> {
    let longest = if is_mapped { job.bounds().diagonal() / MAP_POINTS } else { f64::INFINITY };
    let surface = stock.surface(is_open, longest, progress)?;
    let (mut mesh, mut colours) = (RenderMesh::default(), FxHashMap::default());
    for triangle in surface.skin {
        let [a, b, c] = triangle;
        let face = (b - a).cross(c - a).normalize_or_zero();
        let out = |point: DVec3| point.with_z(0.0).normalize_or_zero();
        let outwards = face.dot(out(a + b + c));
        let corners = triangle.map(|point| {
            // Smooth round the axis, and sharp along it.
            let round = (outwards * out(point)).with_z(face.z).normalize_or(face);
            let normal = if round.dot(face) > CREASE_ANGLE.cos() { round } else { face };
            let flat = DVec2::new(point.z, point.truncate().length()).as_vec2();
            let colour =
                *colours.entry(flat.to_array().map(f32::to_bits)).or_insert_with(
                    || match is_mapped {
                        true => deviation_colour(job.tolerances_from_part(flat.as_dvec2())),
                        false => METAL,
                    },
                );
            mesh.push_corner(point, normal, colour)
        });
        mesh.push_triangle(corners);
    }
    Ok(vec![Arc::new(mesh), Arc::new(tile_mesh(&surface.section, |_| SECTION))])
}

/// The heading and the fields of one of a lathe's tools.
pub fn insert_rows(
    ui: &mut Ui,
    workspace: &mut Workspace,
    id: NodeId,
    model: &PathModel,
    index: usize,
) {
    let (insert, number) = (model.inserts[index], model.path.tools[index].number);
    let name = number.map_or(String::new(), |number| format!("T{number} "));
    let key = (number.unwrap_or(0), model.path.unit.unwrap_or(Unit::Inch));
    let doubt = if insert.is_stand_in() { " (a guess)" } else { "" };
    egui::CollapsingHeader::new(format!("{name}{insert}{doubt}")).id_salt(("tool", index)).show(
        ui,
        |ui| {
            let mut given = InsertSpec::default();
            form(ui, "insert", |ui| {
                let shapes = InsertShape::ALL.map(|shape| (shape, shape.label().to_owned()));
                let shown = insert.stated.shape.map_or("By its cuts", InsertShape::label);
                given.shape =
                    row(ui, "Shape", |ui| choice(ui, &format!("{name}Shape"), shown, shapes));
                if insert.shape != InsertShape::Drill {
                    let tips = (0..9).map(TipDirection).map(|tip| (tip, tip.label()));
                    given.tip = row(ui, "Orientation", |ui| {
                        choice(ui, &format!("{name}Orientation"), &insert.tip.label(), tips)
                    });
                    given.nose_radius = length(ui, &name, "Nose radius", insert.nose_radius);
                }
                let size = match insert.shape {
                    InsertShape::Drill => "Diameter",
                    InsertShape::Groove => "Width",
                    _ => "Edge length",
                };
                given.size = length(ui, &name, size, insert.size);
            });
            if !given.is_empty() {
                edit_row(workspace, id, key, |row| row.insert = given.or(row.insert));
            }
        },
    );
}

/// The entry that is chosen in this frame.
fn choice<T>(
    ui: &mut Ui,
    name: &str,
    shown: &str,
    entries: impl IntoIterator<Item = (T, String)>,
) -> Option<T> {
    let list = ComboBox::from_id_salt(name).selected_text(shown).truncate().show_ui(ui, |ui| {
        let clicked = |(value, label): (T, String)| {
            ui.selectable_label(label == shown, label).clicked().then_some(value)
        };
        entries.into_iter().filter_map(clicked).last()
    });
    list.response.accessible_name(name);
    list.inner.flatten()
}

/// The value, if it is changed in this frame.
fn length(ui: &mut Ui, tool: &str, name: &str, mut value: f64) -> Option<f64> {
    let speed = value.max(0.1) / 50.0;
    row(ui, name, |ui| widgets::number(ui, &format!("{tool}{name}"), &mut value, speed))
        .changed()
        .then_some(value)
}

#[cfg(test)]
mod tests {

    use crate::ui::testing::Window;

    #[test]
    fn the_bar_is_turned_by_the_insert_of_the_pane_and_cut_open() {
        let program = "O1\nG21 G99\nT0101\nG97 S900 M3\nG0 X40. Z2.\nG90 X30. Z-20. F.2\nM30\n";
        let mut window = Window::with(&[("shaft.nc", program)]);
        window.command("Cut the stock");
        let frame =
            |window: &Window| window.harness.state().tools.machining.stock.frame().unwrap().clone();
        let volume = |window: &Window| {
            frame(window).turned.as_ref().unwrap().polyhedron(&Default::default()).unwrap().volume()
        };
        let sharp = volume(&window);
        assert!(
            (sharp / (std::f64::consts::PI * (225.0 * 20.0 + 400.0 * 4.0)) - 1.0).abs() < 1e-3,
            "{sharp}"
        );
        assert_eq!(frame(&window).meshes[0][1].triangle_count(), 0);
        window.click("Cut open");
        assert_eq!(frame(&window).meshes[0][1].triangle_count(), 8);
        for name in ["T1 sharp 80° insert (a guess)", "T1 Nose radius"] {
            window.scroll_to(name);
            window.click(name);
            window.harness.run_steps(30);
        }
        window.enter("2");
        assert!(window.shows("T1 80° insert R2") && volume(&window) > sharp + 50.0);
    }
}
