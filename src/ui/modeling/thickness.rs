//! The Thickness pane: a colour map of a grid of shotlines, and the six sides compared.

use std::sync::Arc;

use egui::{Color32, ColorImage, Rect, Sense, TextureHandle, TextureOptions, Ui, Vec2, pos2, vec2};
use glam::DVec3;

use super::table::table;
use crate::drawing::camera::StandardView;
use crate::drawing::files::colour_map::ColourMap;
use crate::math::Ray;
use crate::progress::Progress;
use crate::scene::export::{ExportFormat, ExportSubject};
use crate::scene::{GridSettings, PartFilter, Query, Same, ShotRequest, SideThickness, Solids};
use crate::solid::{Reach, ThicknessMap};
use crate::text::{Decimal, Diagnostic, rounded};
use crate::ui::theme::Colours;
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

/// Every driver takes a picture this large.
const MOST_CELLS_ACROSS: usize = 2048;

const LEGEND_WIDTH: f32 = 130.0;

type MapQuestion = (Same<Solids>, GridSettings, Reach);

/// A map, and its picture.
struct ShownMap {
    map: ThicknessMap,
    picture: ColourMap,
    left_out: Option<Diagnostic>,
}

/// The questions, and their answers.
pub struct ThicknessPane {
    settings: GridSettings,
    reach: Reach,
    pub compares_sides: bool,
    map: Query<MapQuestion, Result<Arc<ShownMap>, Diagnostic>>,
    sides: Query<(Same<Solids>, PartFilter), Result<Vec<SideThickness>, Diagnostic>>,
    texture: Option<(Same<ShownMap>, TextureHandle)>,
}

impl Default for ThicknessPane {
    fn default() -> Self {
        let angles = StandardView::Oblique.angles().into();
        Self {
            settings: GridSettings { angles, cell: None, filter: PartFilter::default() },
            reach: Reach::Through,
            compares_sides: false,
            map: Query::default(),
            sides: Query::default(),
            texture: None,
        }
    }
}

/// The azimuth and elevation of the viewport's eye, in the coordinates of some solids.
pub fn eye_angles(workspace: &Workspace, solids: &Solids) -> [f64; 2] {
    let to_solids = solids.to_world.inverse();
    let eye = to_solids.transform_vector3(workspace.view.camera.axes().z_axis).normalize();
    [eye.y.atan2(eye.x), eye.z.clamp(-1.0, 1.0).asin()].map(|angle| rounded(angle.to_degrees(), 1))
}

impl ThicknessPane {
    pub fn update(&mut self, Workspace { scene, jobs, .. }: &Workspace, solids: &Same<Solids>) {
        let question = (solids.clone(), self.settings.clone(), self.reach);
        self.map.ask(jobs, "Thickness map", &question, |_| {
            let ((Same(solids), settings, reach), scene) = (question.clone(), scene.snapshot());
            move |progress: &Progress| {
                let make = || {
                    let parts = solids.filtered(&scene, &settings.filter)?;
                    let grid = solids.grid(&parts, &settings)?;
                    if grid.columns.max(grid.rows) > MOST_CELLS_ACROSS {
                        let message =
                            format!("{} by {} cells are too many to show", grid.columns, grid.rows);
                        return Err(crate::text::codes::LIMIT
                            .error(message)
                            .with_help("choose larger cells, or export the map"));
                    }
                    let map = solids.model.thickness_map(grid, &parts, progress)?;
                    let picture = solids.colour_map(&map, &settings, reach);
                    Ok(Arc::new(ShownMap { map, picture, left_out: solids.unshot(&parts) }))
                };
                let made = make();
                progress.check().map(|()| made)
            }
        });
        if self.compares_sides {
            let question = (solids.clone(), self.settings.filter.clone());
            self.sides.ask(jobs, "Comparing sides", &question, |_| {
                let ((Same(solids), filter), scene) = (question.clone(), scene.snapshot());
                move |progress: &Progress| {
                    let sides = solids
                        .filtered(&scene, &filter)
                        .and_then(|parts| solids.sides(&parts, None, progress));
                    progress.check().map(|()| sides)
                }
            });
        }
    }

    /// Returns the ray of the cell that was clicked. `shot` is marked if it is one of the map's.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        solids: &Solids,
        shot: Option<Ray>,
    ) -> Option<Ray> {
        let before = (self.settings.clone(), self.reach, self.compares_sides);
        ui.horizontal_wrapped(|ui| self.direction(ui, workspace, solids));
        ui.horizontal_wrapped(|ui| self.contents(ui, workspace, solids));
        if self.compares_sides {
            self.side_table(ui, solids);
        }
        if (self.settings.clone(), self.reach, self.compares_sides) != before {
            ui.ctx().request_repaint();
        }
        let (reach, shown) = match self.map.answered() {
            None => {
                widgets::advice(ui, "Shooting…");
                return None;
            }
            Some((_, Err(error))) => {
                widgets::diagnostic(ui, "", error);
                return None;
            }
            Some(((.., reach), Ok(shown))) => (*reach, shown.clone()),
        };
        ui.label(shown.picture.captions[1..].join(". ") + ".");
        shown.left_out.iter().for_each(|note| widgets::diagnostic(ui, "", note));
        ui.horizontal_top(|ui| {
            let room = (ui.available_size() - vec2(LEGEND_WIDTH, 0.0)).max(Vec2::splat(40.0));
            let clicked = self.picture(ui, room, (&shown, reach), solids, shot);
            ui.vertical(|ui| legend(ui, &shown.picture));
            clicked
        })
        .inner
    }

    fn direction(&mut self, ui: &mut Ui, workspace: &Workspace, solids: &Solids) {
        let angles = &mut self.settings.angles;
        let mut view =
            StandardView::ALL.into_iter().find(|view| <[f64; 2]>::from(view.angles()) == *angles);
        let label = |view: Option<StandardView>| view.map_or("Other", StandardView::name);
        ui.spacing_mut().combo_width = 70.0;
        ui.weak("from");
        if widgets::choice(ui, "Side", &mut view, StandardView::ALL.map(Some), label) {
            *angles = view.map_or(*angles, |view| view.angles().into());
        }
        for (name, angle) in ["Map azimuth", "Map elevation"].into_iter().zip(angles.iter_mut()) {
            widgets::number(ui, name, angle, 0.5).on_hover_text(name);
        }
        if ui.button("As in the view").clicked() {
            *angles = eye_angles(workspace, solids);
        }
        let used = self.map.last().and_then(|shown| Some(shown.as_ref().ok()?.map.grid.cell));
        let mut cell = self.settings.cell.or(used).unwrap_or(1.0);
        let speed = 0.01 * cell;
        ui.weak("cell");
        if widgets::number(ui, "Cell size", &mut cell, speed)
            .on_hover_text("With 0 a round size is chosen.")
            .changed()
        {
            self.settings.cell = Some(cell).filter(|&cell| cell > 0.0);
        }
    }

    fn contents(&mut self, ui: &mut Ui, workspace: &mut Workspace, solids: &Solids) {
        let label = |reach| if reach == Reach::Through { "Right through" } else { "First wall" };
        widgets::choice(ui, "Depth", &mut self.reach, [Reach::Through, Reach::FirstWall], label);
        let filter = &mut self.settings.filter;
        let mut material = filter.materials.first().copied();
        // The list is made only while it is open.
        let options = std::iter::once(None)
            .chain([()].into_iter().flat_map(|()| solids.materials(0..solids.len())).map(Some));
        let label = |material: Option<i64>| {
            material.map_or("All materials".into(), |number| format!("Material {number}"))
        };
        if widgets::choice(ui, "Material", &mut material, options, label) {
            filter.materials = material.into_iter().collect();
        }
        let (mut is_limited, selection) = (!filter.items.is_empty(), &workspace.scene.selection);
        let limit = ui.add_enabled(
            is_limited || selection.primary().is_some(),
            egui::Checkbox::new(&mut is_limited, "Only selection"),
        );
        let help = "Keeps to the assemblies and parts that are selected when it is ticked.";
        if limit.on_hover_text(help).on_disabled_hover_text(help).changed() {
            filter.items = selection.items().filter(|_| is_limited).cloned().collect();
        }
        ui.toggle_value(&mut self.compares_sides, "Compare sides");
        if ui
            .button("Export…")
            .on_hover_text("The map as a picture, or every hit as a table.")
            .clicked()
        {
            let request = ShotRequest {
                nodes: solids.nodes().collect(),
                settings: self.settings.clone(),
                reach: self.reach,
            };
            let stem = request
                .nodes
                .first()
                .map(|&node| workspace.scene.stem(node).to_string())
                .unwrap_or_default();
            workspace.export(
                "Export the grid",
                &format!("{stem}-thickness"),
                ExportSubject::Shots(Box::new(request)),
                ExportFormat::ThicknessMap,
            );
        }
    }

    /// A click on a side shows its first wall.
    fn side_table(&mut self, ui: &mut Ui, solids: &Solids) {
        let Some(Ok(sides)) = self.sides.last() else {
            ui.weak("Comparing…");
            return;
        };
        let thinnest = SideThickness::thinnest(sides).map(|side| side.view);
        let row = |index: usize| {
            let SideThickness { view, first_wall, through } = sides[index];
            let [wall, through] = [first_wall.median, through.median]
                .map(|value| Decimal::significant(value, 4).to_string());
            format!(
                "{:<7} {wall:>12} {through:>12}  {}",
                view.name(),
                if Some(view) == thinnest { "thinnest" } else { "" }
            )
        };
        let unit = solids.unit.map_or("", |unit| unit.symbol());
        let heading =
            format!("{:<7} {:>12} {:>12}  medians {unit}", "side", "first wall", "through");
        let angles = |index: usize| <[f64; 2]>::from(sides[index].view.angles());
        let height = (sides.len() + 1) as f32 * super::table::row_height(ui) + 2.0;
        let rows = |ui: &mut Ui| {
            table(ui, &heading, sides.len(), |index| angles(index) == self.settings.angles, row)
        };
        if let Some(index) = ui.allocate_ui(vec2(ui.available_width(), height), rows).inner {
            (self.settings.angles, self.reach) = (angles(index), Reach::FirstWall);
        }
    }

    fn picture(
        &mut self,
        ui: &mut Ui,
        room: Vec2,
        (shown, reach): (&Arc<ShownMap>, Reach),
        solids: &Solids,
        shot: Option<Ray>,
    ) -> Option<Ray> {
        self.texture.take_if(|(of, _)| !Arc::ptr_eq(&of.0, shown));
        let (_, texture) = self.texture.get_or_insert_with(|| {
            let pixel = |cell: &Option<[u8; 3]>| {
                cell.map_or(Color32::TRANSPARENT, |[r, g, b]| Color32::from_rgb(r, g, b))
            };
            let image = ColorImage::new(
                shown.picture.size,
                shown.picture.cells.iter().map(pixel).collect(),
            );
            let options = TextureOptions {
                magnification: egui::TextureFilter::Nearest,
                ..TextureOptions::LINEAR
            };
            (Same(shown.clone()), ui.ctx().load_texture("thickness map", image, options))
        });
        let (grid, cells) = (&shown.map.grid, texture.size_vec2());
        let (frame, _) = ui.allocate_exact_size(room, Sense::hover());
        let rect = Rect::from_center_size(frame.center(), cells * (room / cells).min_elem());
        let response = ui.allocate_rect(rect, Sense::click()).accessible_name("Thickness map");
        ui.advance_cursor_after_rect(frame);
        ui.painter().image(
            texture.id(),
            rect,
            Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
            Color32::WHITE,
        );
        if let Some(ray) = shot.filter(|ray| ray.direction == -grid.axes.z_axis) {
            let place = ((grid.axes.transpose() * ray.origin).truncate() - grid.centre(0))
                / grid.cell
                + 0.5;
            let at =
                rect.left_bottom() + vec2(place.x as f32, -place.y as f32) / cells * rect.size();
            ui.painter().circle_stroke(at, 5.0, (4.0, Color32::WHITE));
            ui.painter().circle_stroke(at, 5.0, (2.0, Colours::of(ui.visuals()).error));
        }
        let place = (response.hover_pos().or(response.interact_pointer_pos())?
            - rect.left_bottom())
            / rect.size()
            * cells;
        let cell = (-place.y as usize).min(grid.rows - 1) * grid.columns
            + (place.x as usize).min(grid.columns - 1);
        let (thickness, unit) =
            (shown.map.at(cell, reach), solids.unit.map_or("", |unit| unit.symbol()));
        let is_clicked = response.clicked();
        if thickness > 0.0 {
            response.on_hover_text_at_pointer(format!(
                "{} {unit}. Click for its shotline.",
                figure(thickness)
            ));
        }
        // It starts a whole number of cells before the solids.
        let (ray, bounds) = (grid.ray(cell), solids.model.bounds());
        let nearest = bounds
            .corners()
            .map(|corner: DVec3| corner.dot(ray.direction))
            .into_iter()
            .fold(f64::INFINITY, f64::min);
        is_clicked.then(|| {
            Ray::new(ray.at(((nearest / grid.cell).floor() - 1.0) * grid.cell), ray.direction)
        })
    }
}

fn legend(ui: &mut Ui, picture: &ColourMap) {
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = 16.0;
    for ([red, green, blue], range) in &picture.legend {
        ui.horizontal(|ui| {
            let (swatch, _) = ui.allocate_exact_size(vec2(16.0, 17.0), Sense::hover());
            ui.painter().rect_filled(swatch, 0.0, Color32::from_rgb(*red, *green, *blue));
            ui.small(range);
        });
    }
}
