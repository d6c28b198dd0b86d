//! The question of which attribute holds a map's heights, in what unit and with what sign, with a preview of the answer.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Align2, Color32, FontId, Pos2, Rect, Role, Sense, Shape, Ui, WidgetInfo, vec2};
use glam::{DVec2, DVec3};
use rustc_hash::FxHashSet;

use crate::contour::files::{HeightChoice, MapReading};
use crate::math::{Aabb, Unit, tolerance};
use crate::scene::contours::ContourSource;
use crate::scene::{Edit, Input, NodeId, Opened, Query, Source};
use crate::text::{Diagnostic, codes};
use crate::ui::theme::Colours;
use crate::ui::widgets::{self, figure, row};
use crate::ui::workspace::Workspace;

/// The preview draws at most about this many nodes.
const PREVIEW_NODES: usize = 20_000;

/// The colours of the lowest line and of the highest.
const RAMP: [Color32; 2] = [Color32::from_rgb(40, 120, 220), Color32::from_rgb(235, 130, 30)];

/// The map as read with some choice, and what was found in it.
type MapPreview = Result<(Arc<ContourSource>, Arc<Vec<Diagnostic>>), Diagnostic>;

/// The question that is open, if one is.
#[derive(Default)]
pub struct MapHeights {
    dialog: Option<HeightsDialog>,
    /// The maps that have been asked about, so that none is asked about unbidden twice.
    asked: FxHashSet<(NodeId, PathBuf)>,
}

struct HeightsDialog {
    node: NodeId,
    path: PathBuf,
    unit: Option<Unit>,
    /// With `None` for the third coordinate, if that is what was read.
    fields: Vec<Option<String>>,
    field: usize,
    /// The factor to the map's unit, without its sign.
    size: f64,
    is_depth: bool,
    preview: Query<HeightChoice, MapPreview>,
}

/// How a node's map was read, and the file to read it from again.
pub fn map_of(workspace: &Workspace, node: NodeId) -> Option<(&MapReading, PathBuf)> {
    let map = workspace.scene.contour_source(node)?.stack.map.as_ref()?;
    Some((map, workspace.scene.node(node)?.path()?.to_owned()))
}

impl MapHeights {
    pub fn ask(&mut self, workspace: &Workspace, node: NodeId) {
        let Some((map, path)) = map_of(workspace, node) else { return };
        let third = map.taken.field.is_none().then_some(None);
        let fields: Vec<_> =
            third.into_iter().chain(map.fields.iter().cloned().map(Some)).collect();
        let scale = map.taken.scale.unwrap_or(1.0);
        self.asked.insert((node, path.clone()));
        self.dialog = Some(HeightsDialog {
            node,
            path,
            // The map may not have been stitched yet, and the scene learns its unit only then.
            unit: workspace
                .scene
                .contour_source(node)
                .and_then(|source| source.stack.unit)
                .or(workspace.scene.node_unit(node)),
            field: fields.iter().position(|field| *field == map.taken.field).unwrap_or(0),
            fields,
            size: scale.abs(),
            is_depth: scale < 0.0,
            preview: Query::default(),
        });
    }

    #[cfg(test)]
    pub fn has_preview(&self) -> bool {
        self.dialog
            .as_ref()
            .is_some_and(|dialog| dialog.preview.answer_to(&dialog.choice()).is_some())
    }

    /// Asks about a map that has just been opened, if its heights are a guess. One in a project has been asked about.
    pub fn update(&mut self, workspace: &mut Workspace) {
        let is_new = |&node: &NodeId| {
            let is_from_file =
                workspace.scene.node(node).is_some_and(|node| !node.read_problems.is_empty());
            let map = map_of(workspace, node).filter(|(map, _)| map.is_doubtful && is_from_file);
            map.is_some_and(|(_, path)| !self.asked.contains(&(node, path)))
        };
        let doubtful = workspace.scene.graph().nodes().map(|(id, _)| id).find(is_new);
        if let Some(node) = doubtful.filter(|_| self.dialog.is_none()) {
            self.ask(workspace, node);
        }
        self.dialog.take_if(|dialog| dialog.show(workspace));
    }
}

impl HeightsDialog {
    fn choice(&self) -> HeightChoice {
        let scale = if self.is_depth { -self.size } else { self.size };
        HeightChoice { field: self.fields[self.field].clone(), scale: Some(scale) }
    }

    /// Returns whether the question has been answered.
    fn show(&mut self, workspace: &mut Workspace) -> bool {
        let (choice, path) = (self.choice(), self.path.clone());
        let plan = || {
            let choice = choice.clone();
            move |_: &_| Ok(read(path, choice))
        };
        let current = self.preview.get(&workspace.jobs, "Reading the map", &choice, plan).cloned();
        let (mut answer, is_ready) = (None, matches!(current, Some(Ok(_))));
        let escaped = widgets::dialog(&workspace.context, "Heights of the map", |ui| {
            ui.label(format!(
                "Say how the lines of {} give their heights.",
                crate::files::name(&self.path)
            ));
            widgets::form(ui, "map heights", |ui| self.controls(ui));
            preview(ui, self.preview.last(), self.unit);
            answer = widgets::choices(
                ui,
                &[("Cancel", false, true), ("Use these heights", true, is_ready)],
            );
        });
        if let (Some(true), Some(Ok((read, problems)))) = (answer, current) {
            let settings =
                workspace.scene.contour_source(self.node).map_or(read.settings, |old| old.settings);
            let source = Source::Contours(Arc::new(ContourSource {
                settings,
                ..Arc::unwrap_or_clone(read)
            }));
            workspace.apply(
                "choose heights",
                [Edit::Source(self.node, source), Edit::ReadProblems(self.node, problems.to_vec())],
            );
            workspace.view.fit_when_loaded();
        }
        escaped || answer.is_some()
    }

    fn controls(&mut self, ui: &mut Ui) {
        let name = |place: usize| self.fields[place].as_deref().unwrap_or("Third coordinate");
        row(ui, "Attribute", |ui| {
            widgets::choice(
                ui,
                "Attribute of the heights",
                &mut self.field,
                0..self.fields.len(),
                name,
            )
        });
        row(ui, "Unit", |ui| {
            let (units, map) =
                ([Unit::Metre, Unit::Foot, Unit::Centimetre], self.unit.unwrap_or(Unit::Metre));
            for unit in units.into_iter().filter(|_| self.unit.is_some()) {
                let is_chosen =
                    (unit.factor_to(map) / self.size - 1.0).abs() < tolerance::SAME_UNIT;
                if ui.selectable_label(is_chosen, unit.symbol()).clicked() {
                    self.size = unit.factor_to(map);
                }
            }
            ui.weak("factor");
            let before = self.size;
            widgets::number(ui, "Factor for the heights", &mut self.size, 0.001);
            self.size = if self.size.is_normal() { self.size.abs() } else { before };
        });
        row(ui, "Sign", |ui| ui.checkbox(&mut self.is_depth, "They are depths, measured downward"));
    }
}

fn read(path: PathBuf, choice: HeightChoice) -> MapPreview {
    if let Opened::Source(node) = Input::read(&path)?.with_stack(choice.into()).open(None)?
        && let Source::Contours(source) = node.source
    {
        return Ok((source, node.read_problems));
    }
    Err(codes::BAD_ARGUMENT.error("the file no longer holds a map"))
}

/// The lines in plan and from the south, coloured by height, over a line that gives their range.
fn preview(ui: &mut Ui, map: Option<&MapPreview>, unit: Option<Unit>) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 190.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Preview of the map"));
    let (painter, colours) = (ui.painter_at(rect), Colours::of(ui.visuals()));
    painter.rect_filled(rect, 3.0, colours.paper);
    let stack = match map {
        Some(Ok((source, _))) => &source.stack,
        Some(Err(error)) => {
            ui.colored_label(colours.error, widgets::sentence(&error.message));
            return;
        }
        None => {
            ui.weak("Reading…");
            return;
        }
    };
    let contours = || stack.structures.iter().flat_map(|structure| &structure.contours);
    let nodes = || contours().flat_map(|contour| &contour.nodes).copied();
    let (bounds, stride) = (Aabb::from_points(nodes()), nodes().count() / PREVIEW_NODES + 1);
    let size = bounds.size().max(DVec3::splat(f64::MIN_POSITIVE));
    let (plan, side) = rect.split_left_right_at_fraction(0.5);
    for (room, title) in [(plan, "Plan"), (side, "From the south, stretched")] {
        painter.text(
            room.left_top() + vec2(8.0, 4.0),
            Align2::LEFT_TOP,
            title,
            FontId::proportional(11.0),
            colours.faint,
        );
    }
    let [plan, side] = [plan, side].map(|room| room.with_min_y(room.top() + 14.0).shrink(10.0));
    let scale = (f64::from(plan.width()) / size.x).min(f64::from(plan.height()) / size.y);
    let stretch = DVec2::new(f64::from(side.width()) / size.x, f64::from(side.height()) / size.z);
    let place = |room: Rect, offset: DVec2| -> Pos2 {
        room.center() + vec2(offset.x as f32, -offset.y as f32)
    };
    for contour in contours().filter(|contour| !contour.nodes.is_empty()) {
        let offsets = || {
            contour
                .nodes
                .iter()
                .step_by(stride)
                .chain(contour.nodes.last())
                .map(|&node| node - bounds.centre())
        };
        let ink =
            RAMP[0].lerp_to_gamma(RAMP[1], ((contour.nodes[0].z - bounds.min.z) / size.z) as f32);
        painter.add(Shape::line(
            offsets().map(|at| place(plan, at.truncate() * scale)).collect(),
            (1.2, ink),
        ));
        painter.add(Shape::line(
            offsets().map(|at| place(side, DVec2::new(at.x, at.z) * stretch)).collect(),
            (1.2, ink),
        ));
    }
    let unit = unit.map(|unit| format!(" {}", unit.symbol())).unwrap_or_default();
    let [low, high, width, depth] = [bounds.min.z, bounds.max.z, size.x, size.y].map(figure);
    ui.label(format!("Heights from {low} to {high}{unit}, on a map of {width} by {depth}{unit}"));
}
