//! A slice under a plan, with its orientation letters and scale bar, and the controls for its window.

use egui::{
    Align2, Color32, ColorImage, FontId, Mesh, Painter, PointerButton, Pos2, Rect, Response,
    TextureOptions, Ui, pos2, vec2,
};
use glam::{DAffine2, DAffine3, DVec2, DVec3, UVec2};

use crate::imaging::{Crop, ImageSeries, Modality, PixelGrid, Windowing};
use crate::math::{Unit, decade};
use crate::scene::NodeId;
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

/// Part of a large picture is shaded in squares of this many texels, so that a small pan needs nothing new.
const TILE: u32 = 512;

/// A direction takes a second letter if it leans that way by more than this sine.
const LEANING: f64 = 0.25;

/// The longest scale bar, in points.
const BAR: f64 = 110.0;

/// A drag of this many points moves the level by the window's width, or about triples the width.
const DRAG: f64 = 300.0;

/// As [`paint`], without the letters and the scale bar. It returns the slice's grid, and the map from points to its pixels.
pub fn paint_slice(
    painter: &Painter,
    workspace: &mut Workspace,
    node: NodeId,
    slice: usize,
    to_screen: DAffine3,
) -> Option<(PixelGrid, DAffine2)> {
    let series =
        workspace.scene.series(node).filter(|series| slice < series.grids.len()).cloned()?;
    let (grid, rect) = (&series.grids[slice], painter.clip_rect());
    let [across, down] =
        [grid.across, grid.down].map(|step| to_screen.transform_vector3(step).truncate());
    let to_pixels =
        DAffine2::from_cols(across, down, to_screen.transform_point3(grid.origin).truncate())
            .inverse();
    if !to_pixels.is_finite() {
        return None;
    }
    if let Some(crop) = in_sight(grid.size, &to_pixels, painter) {
        let (wanted, context) =
            (workspace.pictures.request(node, &series, slice, crop), workspace.context.clone());
        let texture = move |size: UVec2, colours: &[[u8; 3]]| {
            let image =
                ColorImage::from_rgb([size.x as usize, size.y as usize], colours.as_flattened());
            context.load_texture("slice", image, TextureOptions::LINEAR)
        };
        let shaded = workspace.pictures.canvas(rect).get(&workspace.jobs, wanted, texture);
        match shaded {
            Some((made, Ok(texture))) => {
                let mut mesh = Mesh::with_texture(texture.id());
                for (corner, uv) in made.corners().into_iter().zip([
                    pos2(0.0, 0.0),
                    pos2(1.0, 0.0),
                    pos2(1.0, 1.0),
                    pos2(0.0, 1.0),
                ]) {
                    mesh.vertices.push(egui::epaint::Vertex {
                        pos: on_screen(&to_screen, corner),
                        uv,
                        color: Color32::WHITE,
                    });
                }
                mesh.indices = vec![0, 1, 2, 0, 2, 3];
                painter.add(mesh);
            }
            Some((_, Err(error))) => letter(
                painter,
                rect.center(),
                Align2::CENTER_CENTER,
                &widgets::sentence(&error.message),
            ),
            None => {}
        }
        if shaded.is_none_or(|(made, _)| made.slice != slice) {
            letter(painter, rect.center(), Align2::CENTER_CENTER, "Reading…");
        }
    }
    Some((*grid, to_pixels))
}

/// Paints a slice over the painter's clip rectangle. `to_screen` takes the pictures' coordinates to the window's points.
pub fn paint(
    painter: &Painter,
    workspace: &mut Workspace,
    node: NodeId,
    slice: usize,
    to_screen: DAffine3,
) {
    let Some((grid, to_pixels)) = paint_slice(painter, workspace, node, slice, to_screen) else {
        return;
    };
    let rect = painter.clip_rect();
    let along = |shift: DVec2| {
        let pixels = to_pixels.transform_vector2(shift);
        pixels.x * grid.across + pixels.y * grid.down
    };
    if workspace.scene.series(node).is_some_and(|series| series.modality.is_of_patient()) {
        for side in
            [Align2::LEFT_CENTER, Align2::RIGHT_CENTER, Align2::CENTER_TOP, Align2::CENTER_BOTTOM]
        {
            let outwards = DVec2::new(side.to_sign().x.into(), side.to_sign().y.into());
            letter(
                painter,
                side.pos_in_rect(&rect.shrink(6.0)),
                side,
                &direction_letters(along(outwards)),
            );
        }
    }
    // Nothing in a photograph has one scale.
    if let Some(source) =
        workspace.scene.image_source(node).filter(|source| source.photograph.is_none())
    {
        let is_sized = source.pixel_size.is_some() || workspace.scene.node_unit(node).is_some();
        let unit =
            workspace.scene.node_unit(node).or(workspace.scene.unit()).map_or("", Unit::symbol);
        scale_bar(painter, along(DVec2::X).length(), if is_sized { unit } else { "px" });
    }
}

pub(super) fn on_screen(to_screen: &DAffine3, point: DVec3) -> Pos2 {
    let place = to_screen.transform_point3(point);
    pos2(place.x as f32, place.y as f32)
}

/// The pixel of a grid that shows at a point of the window.
pub(super) fn pixel_at(to_screen: &DAffine3, grid: &PixelGrid, place: Pos2) -> DVec2 {
    grid.pixel(to_screen.inverse().transform_point3(DVec3::new(
        place.x.into(),
        place.y.into(),
        0.0,
    )))
}

/// The part of a picture that shows, reduced to no less than the screen's own resolution.
fn in_sight(size: UVec2, to_pixels: &DAffine2, painter: &Painter) -> Option<Crop> {
    let density =
        to_pixels.matrix2.determinant().abs().sqrt() / f64::from(painter.pixels_per_point());
    let (mut step, rect) =
        (1 << (density as u32).clamp(1, size.max_element()).ilog2(), painter.clip_rect());
    let corners = [rect.left_top(), rect.right_top(), rect.left_bottom(), rect.right_bottom()].map(
        |corner| to_pixels.transform_point2(DVec2::new(corner.x.into(), corner.y.into())) + 0.5,
    );
    let tile = f64::from(TILE * step);
    let ends = [
        (corners.into_iter().reduce(DVec2::min)? / tile).floor(),
        (corners.into_iter().reduce(DVec2::max)? / tile).ceil(),
    ]
    .map(|end| (end * tile).as_uvec2().min(size));
    let largest = painter.ctx().input(|input| input.max_texture_side) as u32;
    step = step.max((ends[1] - ends[0]).max_element().div_ceil(largest));
    ends[0].cmplt(ends[1]).all().then_some(Crop { ends, step })
}

/// A direction in a patient, by the initials of left, posterior and superior and of their opposites.
pub(super) fn direction_letters(direction: DVec3) -> String {
    let (direction, mut axes) = (direction.normalize_or_zero(), [0, 1, 2]);
    axes.sort_by(|&a, &b| direction[b].abs().total_cmp(&direction[a].abs()));
    let leaning = axes.into_iter().filter(|&axis| direction[axis].abs() > LEANING);
    leaning
        .map(|axis| [['R', 'L'], ['A', 'P'], ['I', 'S']][axis][usize::from(direction[axis] > 0.0)])
        .collect()
}

/// Text that can be read on a picture of any brightness.
pub fn letter(painter: &Painter, place: Pos2, anchor: Align2, text: &str) {
    let galley = painter.layout(
        text.into(),
        FontId::proportional(12.0),
        Color32::WHITE,
        painter.clip_rect().width() - 24.0,
    );
    let rect = anchor.anchor_size(place, galley.size());
    painter.rect_filled(rect.expand2(vec2(3.0, 1.0)), 3.0, Color32::from_black_alpha(170));
    painter.galley(rect.min, galley, Color32::WHITE);
}

fn scale_bar(painter: &Painter, length_per_point: f64, unit: &str) {
    let most = BAR * length_per_point;
    let length = [5.0, 2.0, 1.0]
        .into_iter()
        .map(|factor| factor * decade(most))
        .find(|&length| length <= most)
        .unwrap_or(most);
    let start = painter.clip_rect().left_bottom() + vec2(10.0, -9.0);
    let bar = Rect::from_min_size(start, vec2((length / length_per_point) as f32, 3.0));
    painter.rect_filled(bar.expand(1.0), 0.0, Color32::BLACK);
    painter.rect_filled(bar, 0.0, Color32::WHITE);
    letter(
        painter,
        start + vec2(2.0, -4.0),
        Align2::LEFT_BOTTOM,
        format!("{} {unit}", figure(length)).trim_end(),
    );
}

/// The presets, the level and the width of a picture node's window, for a row.
pub fn controls(ui: &mut Ui, workspace: &mut Workspace, node: NodeId) {
    let Some(series) = workspace.scene.series(node).cloned() else { return };
    let before = workspace.pictures.windowing(node, &series);
    let (mut window, presets) = (before, presets(&series));
    let name = presets.iter().find(|preset| preset.1 == before).map_or("Custom", |preset| preset.0);
    let list =
        egui::ComboBox::from_id_salt("window").width(90.0).selected_text(name).show_ui(ui, |ui| {
            presets
                .iter()
                .for_each(|&(name, preset)| _ = ui.selectable_value(&mut window, preset, name));
            if ui.selectable_label(false, "Fit this slice").clicked() {
                window = series
                    .automatic_windowing(workspace.pictures.slice(node, &series))
                    .unwrap_or(window);
            }
            if ui.selectable_label(false, "Invert").clicked() {
                window.width = -window.width;
            }
        });
    list.response.accessible_name("Window preset").on_hover_text("Window preset");
    let speed = before.width.abs() / DRAG;
    for (label, name, value) in
        [("L", "Window level", &mut window.level), ("W", "Window width", &mut window.width)]
    {
        ui.weak(label);
        widgets::number(ui, name, value, speed).on_hover_text(name);
    }
    if window != before {
        workspace.pictures.set_windowing(node, window);
        ui.ctx().request_repaint();
    }
}

/// A volume does not say whether it is a CT, so it is offered the same.
fn presets(series: &ImageSeries) -> Vec<(&'static str, Windowing)> {
    let of_ct = Windowing::CT_PRESETS
        .into_iter()
        .filter(|_| matches!(series.modality, Modality::Ct | Modality::Scan));
    of_ct.chain([("As opened", series.windowing)]).collect()
}

/// A drag with the secondary button: to the right widens the window, and down darkens it.
pub fn drag_window(response: &Response, workspace: &mut Workspace, node: NodeId) {
    let Some(series) =
        workspace.scene.series(node).filter(|_| response.dragged_by(PointerButton::Secondary))
    else {
        return;
    };
    let (Windowing { level, width }, moved) =
        (workspace.pictures.windowing(node, series), response.drag_delta());
    let rounded = |value: f64| {
        let grain = decade(width.abs()) / 1000.0;
        (value / grain).round() * grain
    };
    let (level, width) = (
        rounded(level + width * f64::from(moved.y) / DRAG),
        rounded(width * (f64::from(moved.x) / DRAG).exp()),
    );
    workspace.pictures.set_windowing(node, Windowing { level, width });
}
