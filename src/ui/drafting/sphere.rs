//! Baumgart's spatial query: selecting the parts that lie within a sphere.

use std::time::Duration;

use egui::Ui;
use glam::{DVec2, DVec3};

use crate::progress::Progress;
use crate::scene::{Item, PlacedPart, Query};
use crate::ui::layout::Pane;
use crate::ui::viewport::Overlay;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

/// The sides of each circle that marks the sphere.
const SIDES: u32 = 48;

/// A query that is open. The selection follows it.
pub struct SphereQuery {
    wanted: Sphere,
    /// The parts that meet a sphere, at one appearance of the scene.
    found: Query<(Sphere, u64), Vec<Item>>,
}

#[derive(Clone, Copy, PartialEq)]
struct Sphere {
    centre: DVec3,
    radius: f64,
    is_strict: bool,
}

impl Sphere {
    fn selects(self, placed: &PlacedPart) -> bool {
        let shape = placed.shape().placed(&placed.to_world);
        if self.is_strict {
            shape.is_within_sphere(self.centre, self.radius)
        } else {
            shape.meets_sphere(self.centre, self.radius)
        }
    }
}

pub fn toggle(query: &mut Option<SphereQuery>, workspace: &mut Workspace) {
    if query.take().is_none() {
        let camera = workspace.view.camera;
        let centre =
            workspace.scene.selection.pick().map_or(camera.target, |pick| pick.world_point);
        let wanted = Sphere { centre, radius: 0.25 * camera.reach, is_strict: false };
        *query = Some(SphereQuery { wanted, found: Query::default() });
        workspace.show_pane(Pane::Inspector);
    }
}

impl SphereQuery {
    pub fn update(&mut self, workspace: &mut Workspace) {
        let (scene, sphere) = (&workspace.scene, self.wanted);
        let plan = |_: Option<&_>| {
            let scene = scene.snapshot();
            move |_: &Progress| {
                let found = scene.parts().filter(|placed| placed.visible && sphere.selects(placed));
                Ok(found.map(|placed| placed.item()).collect())
            }
        };
        let question = (sphere, scene.appearance());
        if self.found.ask_patiently(
            Duration::MAX,
            &workspace.jobs,
            "Searching the sphere",
            &question,
            plan,
        ) {
            workspace.select(self.found.last().into_iter().flatten().cloned());
        }
    }

    /// True when the user has done.
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace) -> bool {
        let (sphere, speed, mut is_done) =
            (&mut self.wanted, workspace.view.camera.reach / 200.0, false);
        let before = *sphere;
        widgets::section(ui, "Within a sphere", |ui| {
            widgets::form(ui, "sphere", |ui| {
                widgets::row(ui, "Centre", |ui| {
                    widgets::vector(ui, "Sphere centre", &mut sphere.centre, speed)
                });
                widgets::row(ui, "Radius", |ui| {
                    widgets::number(ui, "Sphere radius", &mut sphere.radius, speed)
                });
                widgets::row(ui, "Parts", |ui| {
                    ui.checkbox(&mut sphere.is_strict, "Only those wholly inside")
                });
                widgets::fact(ui, "Selected", workspace.scene.selection.items().len());
            });
            is_done = ui.button("Done").clicked();
        });
        sphere.radius = sphere.radius.max(0.0);
        if *sphere != before {
            ui.ctx().request_repaint();
        }
        is_done
    }

    pub fn mark(&mut self, overlay: &mut Overlay) {
        if let Some(pick) = overlay.click.take().and_then(|click| click.pick) {
            self.wanted.centre = pick.world_point;
            overlay.ui.ctx().request_repaint();
        }
        let (Sphere { centre, radius, .. }, colour) = (self.wanted, overlay.colours.accent);
        let axes = overlay.screen.camera.axes();
        for (across, up, width) in [(axes.x_axis, axes.y_axis, 1.5), (DVec3::X, DVec3::Y, 0.7)] {
            let point = |step: u32| {
                let at = radius
                    * DVec2::from_angle(std::f64::consts::TAU * f64::from(step) / f64::from(SIDES));
                centre + at.x * across + at.y * up
            };
            (0..SIDES).for_each(|step| overlay.line([point(step), point(step + 1)], width, colour));
        }
        overlay.dot(centre, colour);
        overlay.prompt("Click a surface to move the sphere there. Its radius is in the inspector.");
    }
}
