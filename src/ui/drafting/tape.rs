//! The tape measure: lengths, diameters and angles in the viewport, which can be kept as dimensions.

use egui::Ui;
use glam::{DVec2, DVec3};

use super::tour;
use crate::drawing::{Dimension, SpaceEllipse};
use crate::math::{Unit, uniform_scale};
use crate::polyhedron::Polyhedron;
use crate::scene::drawing::{KeptDimension, Measurement, PartFeatures};
use crate::scene::{Query, Same};
use crate::ui::layout::Pane;
use crate::ui::viewport::Overlay;
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

/// A corner or a circle this near to the pointer, in points, is taken in place of the point under it.
const SNAP: f32 = 10.0;
/// The sides of the polygon that marks a circle.
const SIDES: u32 = 64;

#[derive(Clone, Copy, Default, PartialEq)]
enum TapeMode {
    #[default]
    Length,
    Diameter,
    Angle,
}

impl TapeMode {
    /// Its name, how many points it takes, and what the user is asked for.
    fn facts(self) -> (&'static str, usize, &'static str) {
        match self {
            Self::Length => (
                "Length",
                2,
                "Click two points. The pointer snaps to corners, and from a circle to its centre.",
            ),
            Self::Diameter => ("Diameter", 1, "Click a circle or an arc."),
            Self::Angle => {
                ("Angle", 3, "Click a point on one leg, the apex, and a point on the other leg.")
            }
        }
    }
}

/// The tape's controls and caches. The points that have been clicked are the view's.
#[derive(Default)]
pub struct TapeMeasure {
    mode: TapeMode,
    along: Option<usize>,
    was_open: bool,
    /// The diameter or radius that was last clicked.
    round: Option<Dimension>,
    /// Of the part that was last under the pointer.
    features: Query<Same<Polyhedron>, PartFeatures>,
    /// The kept dimensions, at one appearance of the scene.
    kept: Query<(u64, Vec<KeptDimension>), Vec<Option<Dimension>>>,
}

impl TapeMeasure {
    pub fn update(&mut self, workspace: &mut Workspace) {
        let is_open = workspace.view.measured.is_some();
        if !std::mem::replace(&mut self.was_open, is_open) && is_open {
            workspace.show_pane(Pane::Inspector);
        }
        let scene = &workspace.scene;
        let kept = &scene.graph().views().dimensions;
        if kept.is_empty() {
            self.kept = Query::default();
        } else if scene.is_settled() {
            self.kept.ask(
                &workspace.jobs,
                "Measuring",
                &(scene.appearance(), kept.clone()),
                |_| {
                    let scene = scene.snapshot();
                    move |progress: &_| scene.dimensions(progress)
                },
            );
        }
    }

    /// What some points come to, if there are enough of them.
    fn measured(
        &self,
        points: &[DVec3],
        round: Option<Dimension>,
    ) -> Option<(Dimension, Measurement<DVec3>)> {
        match (self.mode, points) {
            (TapeMode::Length, &[a, b, ..]) => Some((
                Dimension::Length([a, b], self.along),
                Measurement::Length([a, b], self.along),
            )),
            (TapeMode::Diameter, &[point, ..]) => Some((round?, Measurement::Diameter(point))),
            (TapeMode::Angle, &[a, b, c, ..]) => {
                Some((Dimension::Angle([a, b, c]), Measurement::Angle([a, b, c])))
            }
            _ => None,
        }
    }

    /// The inspector's section, while the user is measuring.
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let unit = workspace.scene.unit();
        widgets::section(ui, "Measure", |ui| {
            ui.horizontal(|ui| {
                for mode in [TapeMode::Length, TapeMode::Diameter, TapeMode::Angle] {
                    if ui.selectable_value(&mut self.mode, mode, mode.facts().0).changed() {
                        workspace.view.measured = Some(Vec::new());
                    }
                }
            });
            if self.mode == TapeMode::Length {
                ui.horizontal(|ui| {
                    for (along, name) in
                        [(None, "Direct"), (Some(0), "X"), (Some(1), "Y"), (Some(2), "Z")]
                    {
                        ui.selectable_value(&mut self.along, along, name)
                            .accessible_name(format!("Measure along {name}"));
                    }
                });
            }
            let measured =
                self.measured(workspace.view.measured.as_deref().unwrap_or_default(), self.round);
            let keep = ui.add_enabled(measured.is_some(), egui::Button::new("Keep as a dimension"));
            if let Some((_, points)) = measured.filter(|_| keep.clicked()) {
                let scene = workspace.scene.snapshot();
                workspace.view.measured = Some(Vec::new());
                workspace.run_task(
                    "Attaching the dimension",
                    move |progress| scene.attach_dimension(&points, progress),
                    |workspace, kept| {
                        tour::change(workspace, "keep dimension", |views| {
                            views.dimensions.push(kept)
                        })
                    },
                );
            }
            let count = workspace.scene.graph().views().dimensions.len();
            for (index, found) in self.kept.last().into_iter().flatten().take(count).enumerate() {
                ui.horizontal(|ui| {
                    if ui
                        .small_button("Remove")
                        .accessible_name(format!("Remove dimension {}", index + 1))
                        .clicked()
                    {
                        tour::change(workspace, "remove dimension", |views| {
                            views
                                .dimensions
                                .drain(index..views.dimensions.len().min(index + 1))
                                .for_each(drop)
                        });
                    }
                    match found {
                        Some(dimension) => ui.label(reading(dimension, unit)),
                        None => ui
                            .colored_label(ui.visuals().warn_fg_color, "What it measured has gone"),
                    };
                });
            }
        });
    }

    pub fn mark(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        let unit = workspace.scene.unit();
        let is_shown = |kept: &KeptDimension| {
            kept.ends().iter().all(|anchor| {
                workspace.scene.placed(&anchor.item).is_some_and(|placed| placed.visible)
            })
        };
        if let Some(((_, kept), found)) = self
            .kept
            .answered()
            .filter(|_| workspace.view.labels || workspace.view.measured.is_some())
        {
            let shown = kept
                .iter()
                .zip(found)
                .filter(|(kept, _)| is_shown(kept))
                .filter_map(|(_, found)| found.as_ref());
            shown.for_each(|dimension| draw(overlay, dimension, unit, overlay.colours.accent));
        }
        if workspace.view.measured.is_none() {
            return;
        }
        let (aimed, (_, needed, request)) = (self.aim(overlay, workspace), self.mode.facts());
        let points = workspace.view.measured.get_or_insert_default();
        if let (Some(_), Some((point, round))) = (overlay.click.take(), aimed) {
            points.truncate(points.len() % needed);
            points.push(point);
            self.round = round;
            overlay.ui.ctx().request_repaint();
        }
        let (shown, colour): (Vec<_>, _) = (
            points.iter().copied().chain(aimed.map(|aimed| aimed.0)).collect(),
            overlay.colours.highlight,
        );
        shown.iter().for_each(|&point| overlay.dot(point, colour));
        let round = if points.is_empty() { aimed.and_then(|aimed| aimed.1) } else { self.round };
        let Some((dimension, _)) = self.measured(&shown, round) else {
            return overlay.prompt(request);
        };
        draw(overlay, &dimension, unit, colour);
        overlay.prompt(&match dimension {
            Dimension::Length([from, to], _) => {
                let [x, y, z] = (to - from).to_array().map(figure);
                format!("{}:   x {x}   y {y}   z {z}", reading(&dimension, unit))
            }
            _ => reading(&dimension, unit),
        });
    }

    /// The point that a click would take, and the size of the circle that it is on.
    fn aim(
        &mut self,
        overlay: &Overlay,
        workspace: &Workspace,
    ) -> Option<(DVec3, Option<Dimension>)> {
        let (pick, pointer) = (overlay.hovered.as_ref()?, overlay.pointer?);
        let placed = workspace.scene.placed(&pick.item)?;
        let (shape, map) = (placed.shape(), placed.to_world);
        let found =
            self.features.get(&workspace.jobs, "Finding corners", &Same(shape.clone()), || {
                let prototype = placed.part.prototype.clone();
                move |progress: &_| PartFeatures::new(&prototype, progress)
            });
        let (features, local) = (
            found.map_or(&[][..], |found| &found.features),
            map.inverse().transform_point3(pick.world_point),
        );
        // What is near on the screen but far behind the surface is not what the user is pointing at.
        let depth = 4.0 * f64::from(SNAP) * overlay.screen.length_per_point(pick.world_point);
        let gap = |point: DVec3| {
            let world = map.transform_point3(point);
            Some(overlay.screen.project(world)?.distance(pointer))
                .filter(|&gap| gap < SNAP && world.distance(pick.world_point) < depth)
        };
        let circles = features.iter().filter_map(|feature| {
            let circle = feature.circle?;
            Some((gap(circle.snapped(local))?, circle, feature.is_whole))
        });
        let circle = circles.min_by(|a, b| a.0.total_cmp(&b.0));
        if self.mode == TapeMode::Diameter {
            let (_, circle, is_whole) = circle.filter(|_| uniform_scale(&map.matrix3).is_some())?;
            let world = SpaceEllipse {
                centre: map.transform_point3(circle.centre),
                axes: circle.axes.map(|axis| map.transform_vector3(axis)),
            };
            return Some((
                world.snapped(pick.world_point),
                Some(if is_whole { Dimension::Diameter(world) } else { Dimension::Radius(world) }),
            ));
        }
        let nearest = |points: &mut dyn Iterator<Item = DVec3>| {
            points
                .filter_map(|point| Some((gap(point)?, point)))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|found| found.1)
        };
        let corner = nearest(
            &mut features
                .iter()
                .filter(|feature| feature.circle.is_none())
                .map(|feature| feature.place),
        );
        let vertex = || {
            nearest(
                &mut shape
                    .has_face(pick.face)
                    .then(|| shape.face_points(pick.face))
                    .into_iter()
                    .flatten(),
            )
        };
        let snapped = corner.or(circle.map(|found| found.1.centre)).or_else(vertex);
        Some((snapped.map_or(pick.world_point, |point| map.transform_point3(point)), None))
    }
}

fn reading(dimension: &Dimension, unit: Option<Unit>) -> String {
    let (value, unit) = (
        figure(dimension.value()),
        unit.map_or(String::new(), |unit| format!(" {}", unit.symbol())),
    );
    match dimension {
        Dimension::Length(_, None) => format!("{value}{unit}"),
        Dimension::Length(_, Some(axis)) => {
            format!("{value}{unit} along {}", ["X", "Y", "Z"][*axis])
        }
        Dimension::Diameter(_) => format!("Ø{value}{unit}"),
        Dimension::Radius(_) => format!("R{value}{unit}"),
        Dimension::Angle(_) => format!("{value}°"),
    }
}

fn draw(overlay: &Overlay, dimension: &Dimension, unit: Option<Unit>, colour: egui::Color32) {
    let (points, label) = match *dimension {
        Dimension::Length([from, to], axis) => {
            let turn = axis.map_or(to, |axis| from + (to - from) * DVec3::AXES[axis]);
            (vec![from, turn, to], from.midpoint(turn))
        }
        Dimension::Angle(points) => (points.into(), points[1]),
        Dimension::Diameter(circle) | Dimension::Radius(circle) => {
            let at = |step| {
                circle.at(DVec2::from_angle(
                    std::f64::consts::TAU * f64::from(step) / f64::from(SIDES),
                ))
            };
            ((0..=SIDES).map(at).collect(), at(SIDES / 8))
        }
    };
    points.array_windows().for_each(|&ends| overlay.line(ends, 1.5, colour));
    overlay.label(label, &reading(dimension, unit), overlay.colours.text);
}
