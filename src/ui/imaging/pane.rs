//! The Pictures pane.

use std::sync::Arc;

use egui::{Align2, Color32, Painter, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use glam::{DAffine3, DVec2};

use super::painting::{self, letter, on_screen, pixel_at};
use super::{Imaging, PictureMode, active, commands, placing};
use crate::imaging::{ImageSeries, PixelGrid};
use crate::math::Unit;
use crate::scene::{NodeId, Scene, Source, palette};
use crate::text::{Decimal, parse_finite};
use crate::ui::icons::Icon;
use crate::ui::theme::{Colours, colour};
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

const EMPTY: &str = "Open a scan, a blueprint or a photograph with Ctrl+O, or a folder of sections with File > Open a folder of pictures.";

/// One frame of the pane's canvas.
pub(super) struct SliceInView<'a> {
    pub node: NodeId,
    pub grid: &'a PixelGrid,
    pub painter: &'a Painter,
    pub to_screen: DAffine3,
}

impl SliceInView<'_> {
    pub fn at(&self, pixel: DVec2) -> egui::Pos2 {
        on_screen(&self.to_screen, self.grid.point(pixel))
    }

    pub fn cross(&self, pixel: DVec2, ink: Color32) {
        for (width, ink) in [(3.0, Color32::BLACK), (1.2, ink)] {
            for arm in [vec2(7.0, 0.0), vec2(0.0, 7.0)] {
                self.painter
                    .line_segment([self.at(pixel) - arm, self.at(pixel) + arm], (width, ink));
            }
        }
    }
}

impl Imaging {
    pub(super) fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(node) = active(workspace) else { return widgets::advice(ui, EMPTY) };
        let Some(series) = workspace.scene.series(node).cloned() else {
            return unread(ui, workspace, node);
        };
        if self.shown.replace(node) != Some(node) {
            self.canvas.refit();
            self.take_up(PictureMode::Look);
        }
        ui.horizontal_wrapped(|ui| {
            slices(ui, workspace, node, &series);
            painting::controls(ui, workspace, node);
        });
        ui.horizontal_wrapped(|ui| self.modes(ui, workspace, node, &series));
        let slice = workspace.pictures.slice(node, &series);
        let grid = &series.grids[slice];
        let footer = egui::Panel::bottom("picture")
            .frame(egui::Frame::new().inner_margin(egui::Margin { top: 4, ..Default::default() }));
        footer.show_separator_line(false).resizable(false).show(ui, |ui| match self.mode {
            PictureMode::Look => {
                _ = ui.weak(
                    "Drag to pan, and turn the wheel to zoom. The right button changes the window.",
                )
            }
            PictureMode::Measure => {
                _ = ui.horizontal_wrapped(|ui| self.measure(ui, workspace, node, &series, grid))
            }
            PictureMode::Datum => {
                _ = ui.weak(
                    "Click the point of the picture that is to lie behind the model's origin.",
                )
            }
            PictureMode::Match => self.list_matches(ui, workspace, node, grid.size),
        });

        let (rect, response) = ui.allocate_exact_size(
            ui.available_size().max(Vec2::splat(40.0)),
            Sense::click_and_drag(),
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Picture"));
        let (painter, colours) = (&ui.painter_at(rect), Colours::of(ui.visuals()));
        painter.rect_filled(rect, 3.0, colours.paper);
        // The view is kept in the picture's own pixels, since measuring or matching moves the picture in space.
        let upright = PixelGrid::upright(grid.size, 0.0);
        let to_screen = match series.grids.len() {
            1 if series.unit.is_none() => {
                self.canvas.look(&response, &upright, glam::DMat3::IDENTITY, true)
                    * frame(&upright)
                    * frame(grid).inverse()
            }
            _ => self.canvas.look(&response, grid, series.view_axes(), true),
        };
        painting::drag_window(&response, workspace, node);
        painting::paint(painter, workspace, node, slice, to_screen);
        let view = SliceInView { node, grid, painter, to_screen };
        contours(&workspace.scene, &view, &series, slice);

        let is_within = |pixel: &DVec2| {
            pixel.min_element() >= -0.5 && pixel.cmplt(grid.size.as_dvec2() - 0.5).all()
        };
        let pointer =
            response.hover_pos().map(|place| pixel_at(&to_screen, grid, place)).filter(is_within);
        if let Some(pixel) = pointer {
            letter(
                painter,
                rect.right_bottom() - vec2(8.0, 6.0),
                Align2::RIGHT_BOTTOM,
                &reading(&series, slice, pixel),
            );
        }
        match (pointer.filter(|_| response.clicked()), self.mode) {
            (Some(pixel), PictureMode::Measure) if self.marks.len() == 1 => self.marks.push(pixel),
            (Some(pixel), PictureMode::Measure | PictureMode::Match) => self.marks = vec![pixel],
            (Some(pixel), PictureMode::Datum) => {
                placing::set_datum(workspace, node, grid.point(pixel));
                self.take_up(PictureMode::Look);
            }
            _ => {}
        }
        if response.clicked() {
            ui.ctx().request_repaint();
        }
        if let (&[start, ..], PictureMode::Measure) = (&self.marks[..], self.mode) {
            let end = self.marks.get(1).copied().or(pointer).unwrap_or(start);
            painter.line_segment([view.at(start), view.at(end)], (1.5, colours.warning));
        }
        self.marks.iter().for_each(|&mark| view.cross(mark, colours.warning));
        if self.mode == PictureMode::Match {
            super::photograph::mark_matches(&workspace.scene, &view, colours);
        }
    }

    pub(super) fn take_up(&mut self, mode: PictureMode) {
        (self.mode, self.marks, self.known_length) = (mode, Vec::new(), String::new());
    }

    fn modes(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        node: NodeId,
        series: &ImageSeries,
    ) {
        let is_lone = series.grids.len() == 1 && series.unit.is_none();
        let is_flat =
            workspace.scene.image_source(node).is_some_and(|source| source.camera().is_none());
        let offers = [
            (
                PictureMode::Measure,
                is_flat,
                "Measure",
                "Measure a length, and set the pixel size by it",
            ),
            (
                PictureMode::Datum,
                is_lone && is_flat,
                "Datum",
                "Line a blueprint up with the model's origin",
            ),
            (
                PictureMode::Match,
                is_lone,
                "Match points",
                "Find the camera that took a photograph of the model",
            ),
        ];
        for (mode, _, label, hint) in offers.into_iter().filter(|offer| offer.1) {
            if ui
                .add(egui::Button::new(label).selected(self.mode == mode))
                .on_hover_text(hint)
                .clicked()
            {
                self.take_up(if self.mode == mode { PictureMode::Look } else { mode });
            }
        }
        if ui.button("Fit").accessible_name("Fit the picture").clicked() {
            self.canvas.refit();
        }
    }

    fn measure(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        node: NodeId,
        series: &ImageSeries,
        grid: &PixelGrid,
    ) {
        let [start, end] = self.marks[..] else {
            ui.weak("Click both ends of a length.");
            return;
        };
        let unit = workspace.scene.node_unit(node).or(workspace.scene.unit());
        let (length, pixels) = (grid.point(start).distance(grid.point(end)), start.distance(end));
        if !placing::can_be_sized(&workspace.scene, node) {
            ui.label(format!(
                "{} {}",
                figure(length),
                series.unit.or(unit).map_or("", Unit::symbol)
            ));
            return;
        }
        ui.label(format!("These {} pixels are", Decimal::significant(pixels, 4)));
        let hint =
            format!("{} {}", Decimal::significant(length, 4), unit.map_or("mm", Unit::symbol));
        let field = ui.add(
            egui::TextEdit::singleline(&mut self.known_length).hint_text(hint).desired_width(80.0),
        );
        let field = field
            .accessible_name("Known length")
            .on_hover_text("A number, with a unit if you like: 5 um, 2.5 m");
        let known = typed_length(&self.known_length)
            .filter(|known| (known.0 / pixels).is_normal() && known.0 > 0.0);
        let is_entered =
            field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        let is_pressed =
            ui.add_enabled(known.is_some(), egui::Button::new("Set the pixel size")).clicked();
        if let Some((known, typed)) = known.filter(|_| is_entered || is_pressed) {
            placing::set_size(workspace, node, Some((known / pixels, typed)), None);
            self.canvas.refit();
            self.take_up(PictureMode::Look);
        }
    }
}

/// From column, row and height to space.
fn frame(grid: &PixelGrid) -> DAffine3 {
    DAffine3::from_cols(grid.across, grid.down, grid.normal() * grid.across.length(), grid.origin)
}

/// A number, and perhaps a unit after it.
fn typed_length(text: &str) -> Option<(f64, Option<Unit>)> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = match &text.trim()[number.len()..] {
        "" => None,
        symbol => Some(Unit::from_name(symbol)?),
    };
    Some((parse_finite(number.trim())?, unit))
}

fn unread(ui: &mut Ui, workspace: &mut Workspace, node: NodeId) {
    match workspace.scene.current(node).and_then(|derived| derived.diagnostics.first()) {
        Some(fault) => widgets::diagnostic(ui, "", fault),
        None => widgets::advice(ui, "Reading…"),
    }
    if workspace.scene.lacks_pictures(node) && ui.button("Find pictures…").clicked() {
        commands::find(workspace, node);
    }
}

fn slices(ui: &mut Ui, workspace: &mut Workspace, node: NodeId, series: &Arc<ImageSeries>) {
    let (count, before) = (series.grids.len(), workspace.pictures.slice(node, series));
    if count == 1 {
        return;
    }
    let mut place = before as f64;
    place -= f64::from(u8::from(Icon::Previous.button(ui, "Slice below").clicked()));
    widgets::slider(ui, "Slice", &mut place, 0.0..=(count - 1) as f64);
    place += f64::from(u8::from(Icon::Next.button(ui, "Slice above").clicked()));
    let slice = (place.round() as usize).min(count - 1);
    ui.label(format!("{} of {count}", slice + 1));
    if slice != before {
        workspace.pictures.set_slice(node, slice);
        ui.ctx().request_repaint();
    }
}

/// What is under the pointer. The value is left out of a large picture, which may not have been read yet.
fn reading(series: &ImageSeries, slice: usize, pixel: DVec2) -> String {
    let (grid, [column, row]) = (&series.grids[slice], pixel.round().as_uvec2().to_array());
    let raster = series.unit.and_then(|_| series.raster(slice).ok());
    let place = grid.point(pixel).to_array().map(|value| format!("{value:.1}")).join(", ");
    raster.map_or(format!("pixel {column}, {row}"), |raster| {
        format!("{} at {place}", figure(raster.value(column, row).into()))
    })
}

/// The contours, of the stacks that these pictures lie under, that are on this slice.
fn contours(scene: &Scene, view: &SliceInView, series: &ImageSeries, slice: usize) {
    for (id, node) in scene
        .graph()
        .nodes()
        .filter(|&(id, node)| node.visible && scene.pictures_of(id) == Some(view.node))
    {
        let (Source::Contours(source), scale) = (&node.source, scene.picture_scale(id)) else {
            continue;
        };
        for (index, structure) in source.stack.structures.iter().enumerate() {
            let ink = colour(structure.colour.unwrap_or(palette(index)));
            for contour in &structure.contours {
                if contour.nodes.first().and_then(|&first| series.slice_at(first / scale))
                    == Some(slice)
                {
                    let closing = contour
                        .nodes
                        .first()
                        .filter(|_| contour.closure == crate::contour::Closure::Closed);
                    let places = contour
                        .nodes
                        .iter()
                        .chain(closing)
                        .map(|&node| on_screen(&view.to_screen, node / scale));
                    view.painter.line(places.collect(), (1.5, ink));
                }
            }
        }
    }
}
