//! The 3D view.
//!
//! `render_cache` makes each node's geometry ready in the background, as instances of shapes that are uploaded once.
//! `draw_list` works out what of it shows, and `draws` turns that into a picture in the chosen style. Tools add to each
//! frame through an [`Overlay`].

mod compass;
mod draw_list;
mod draws;
mod grid;
mod instances;

mod navigation;
mod overlay;
mod prototypes;
mod render_cache;
mod screen;
mod silhouettes;
#[cfg(test)]
mod tests;
mod toolbar;
mod view;

use egui::{Align2, FontId, Rect, Response, Role, Sense, Shape, Ui, WidgetInfo};
use glam::DVec3;

pub use navigation::GESTURES;
pub use overlay::{Click, Overlay};
pub use screen::Screen;
pub use view::ViewState;

use super::Tools;
use super::layout::Pane;
use super::theme::Colours;
use super::workspace::Workspace;
use super::{selecting, widgets};
use crate::drawing::camera::Camera;
use crate::math::Aabb;
use crate::render::{Eye, Picture, Renderer};
use crate::scene::{Item, Pick, Scene};

/// More names than this would only cover the picture.
const MOST_LABELS: usize = 200;

/// The viewport's caches.
#[derive(Default)]
pub struct Viewport {
    cache: render_cache::RenderCache,
    draw_list: draw_list::DrawList,
    silhouettes: silhouettes::Silhouettes,
    grid: grid::GroundGrid,
    navigation: navigation::Navigation,
    replaced_parts: Vec<Item>,
    hovered: Option<Pick>,
    subject_of_tools: Option<Aabb>,
    /// Where the last frame was drawn, and from where.
    pub screen: Option<Screen>,
}

impl Viewport {
    /// Keeps up with the scene, whether or not the pane is open.
    pub fn update(&mut self, workspace: &mut Workspace) {
        self.cache.update(workspace);
        self.draw_list.update(&workspace.scene, &self.cache, &self.replaced_parts);
        (workspace.view.bounds, workspace.view.subject) = (
            self.draw_list.bounds,
            self.subject_of_tools.into_iter().fold(self.draw_list.subject, Aabb::union),
        );
        workspace.view.advance(workspace.context.input(|input| input.time));
        // The status line is drawn before the picture, so it tells what the last frame found.
        self.hovered.take_if(|_| !workspace.is_shown(Pane::Viewport));
    }

    /// The name of the part under the pointer, and the point.
    pub fn pointer_in_world<'a>(&self, scene: &'a Scene) -> Option<(&'a str, DVec3)> {
        self.hovered
            .as_ref()
            .and_then(|pick| Some((scene.item_name(&pick.item)?, pick.world_point)))
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, tools: &mut Tools) {
        ui.spacing_mut().item_spacing.y = 0.0;
        egui::Frame::new().inner_margin(3).show(ui, |ui| toolbar::show(ui, &mut workspace.view));
        let (rect, response) = ui.allocate_exact_size(
            ui.available_size().max(egui::Vec2::splat(1.0)),
            Sense::click_and_drag(),
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "3D view"));
        let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(rect));
        ui.shrink_clip_rect(rect);
        let backmost = ui.painter().add(Shape::Noop);

        let screen = self.steer(&response, workspace);
        let last = self.screen.replace(screen);
        let moving = response.dragged() || last.is_some_and(|last| last.camera != screen.camera);
        let mut overlay = self.overlay(ui, &response, screen, moving, workspace);
        tools.drafting.tape.mark(&mut overlay, workspace);
        tools.all().for_each(|tool| tool.viewport(&mut overlay, workspace));
        self.annotate(&overlay, workspace);
        self.select(&response, overlay.click.take(), workspace);
        let picture = self.picture(overlay, workspace);
        if Renderer::take_overflow() {
            let message =
                "something is too large for the graphics card, and is missing from the picture";
            workspace.report(crate::text::codes::LIMIT.warning(message));
        }
        ui.painter().set(backmost, Renderer::shape(rect, picture));
        compass::triad(ui, rect, &screen.camera);
        compass::cube(ui, rect, &mut workspace.view);
        // The frame after the last movement is the one that is drawn at rest.
        if moving || workspace.view.is_gliding() || workspace.view.camera != screen.camera {
            ui.ctx().request_repaint();
        }
    }

    fn steer(&mut self, response: &Response, workspace: &mut Workspace) -> Screen {
        let loaded = workspace.scene.is_settled() && self.cache.is_up_to_date();
        let view = &mut workspace.view;
        view.aspect = response.rect.aspect_ratio().into();
        // The picture must hold still under a handle that is being dragged.
        if !response.ctx.input(|input| input.pointer.any_down()) {
            view.follow_loading(loaded);
        }
        let (screen, section) = (
            Screen { camera: view.camera, rect: response.rect, bounds: view.bounds },
            view.section,
        );
        self.navigation.steer(response, &screen, view, |point| {
            Some(self.draw_list.pick(&screen.ray(point), section)?.world_point)
        });
        Screen { camera: view.camera, ..screen }
    }

    fn overlay<'a>(
        &mut self,
        ui: &'a mut Ui,
        response: &Response,
        screen: Screen,
        moving: bool,
        workspace: &Workspace,
    ) -> Overlay<'a> {
        let clicked_at = response
            .interact_pointer_pos()
            .filter(|_| response.clicked() || response.secondary_clicked());
        let pointer = clicked_at.or(response.hover_pos().filter(|_| !moving));
        let hovered = pointer
            .and_then(|pointer| self.draw_list.pick(&screen.ray(pointer), workspace.view.section));
        if hovered != self.hovered {
            self.hovered = hovered;
            ui.ctx().request_repaint();
        }
        let modifiers = ui.input(|input| input.modifiers);
        let click = |position| Click {
            position,
            ray: screen.ray(position),
            pick: self.hovered.clone(),
            modifiers,
        };
        Overlay {
            colours: Colours::of(ui.visuals()),
            ui,
            screen,
            moving,
            pointer,
            hovered: self.hovered.clone(),
            click: pointer.filter(|_| response.clicked()).map(click),
            meshes: Vec::new(),
            lines: Vec::new(),
            extent: Aabb::EMPTY,
            subject: Aabb::EMPTY,
            replaced_parts: Vec::new(),
            replaces_edges: false,
        }
    }

    fn select(&self, response: &Response, click: Option<Click>, workspace: &mut Workspace) {
        // The keys must reach the commands, and not an editor that had them before.
        if response.is_pointer_button_down_on() || response.clicked() {
            response.request_focus();
        }
        match click {
            Some(Click { pick: Some(_), .. }) if response.double_clicked() => {
                selecting::frame(workspace)
            }
            Some(_) if response.double_clicked() => workspace.view.fit(),
            Some(Click { pick: Some(pick), modifiers, .. }) if modifiers.command => {
                workspace.change_selection(|selection| selection.toggle(pick.item))
            }
            Some(Click { pick: Some(pick), .. }) => selecting::pick(workspace, pick),
            Some(_) => workspace.select([]),
            None => {}
        }
        if let Some(pick) = self.hovered.clone().filter(|pick| {
            response.secondary_clicked() && !workspace.scene.selection.contains(&pick.item)
        }) {
            selecting::pick(workspace, pick);
        }
        response.context_menu(|ui| selecting::menu(ui, workspace));
    }

    fn annotate(&self, overlay: &Overlay, workspace: &Workspace) {
        let Overlay { ui, screen, colours, .. } = overlay;
        let note = |position, anchor, text: &str, size| {
            _ = ui.painter().text(position, anchor, text, FontId::proportional(size), colours.faint)
        };
        if !self.draw_list.bounds.is_finite() {
            let advice = match workspace.scene.graph().nodes().next() {
                _ if !workspace.scene.is_settled() || !self.cache.is_up_to_date() => "Working…",
                None => "Open a file with Ctrl+O, or drop one here.",
                Some(_) => "Nothing shows. Try View > Show all, or see Problems.",
            };
            return note(screen.rect.center(), Align2::CENTER_CENTER, advice, 13.0);
        }
        if workspace.view.grid {
            let unit = workspace.scene.unit().map_or("", |unit| unit.symbol());
            let text = format!("grid {} {unit}", widgets::figure(grid::spacing(&screen.camera)));
            note(
                screen.rect.right_bottom() - egui::vec2(8.0, 6.0),
                Align2::RIGHT_BOTTOM,
                &text,
                11.0,
            );
        }
        // A name that would cover another is left out until the user zooms in.
        let mut taken: Vec<Rect> = Vec::new();
        for node in self.draw_list.nodes.iter().filter(|_| workspace.view.labels) {
            for label in &node.cached.derived.labels {
                let world = node.to_world.transform_point3(label.position);
                let Some(position) =
                    screen.project(world).filter(|&position| screen.rect.contains(position))
                else {
                    continue;
                };
                let place = Rect::from_min_size(
                    position,
                    egui::vec2(7.5 * label.text.chars().count() as f32 + 6.0, 15.0),
                );
                if taken.len() < MOST_LABELS && !taken.iter().any(|other| other.intersects(place)) {
                    taken.push(place);
                    overlay.label(world, &label.text, colours.text);
                }
            }
        }
    }

    fn picture(&mut self, overlay: Overlay, workspace: &Workspace) -> Picture {
        let Overlay {
            ui,
            screen,
            colours,
            moving,
            meshes,
            lines,
            extent,
            subject,
            replaced_parts,
            replaces_edges,
            ..
        } = overlay;
        let (view, camera) = (&workspace.view, screen.camera);
        (self.replaced_parts, self.subject_of_tools) = (replaced_parts, Some(subject));
        self.draw_list.update(&workspace.scene, &self.cache, &self.replaced_parts);
        self.silhouettes.update(&self.draw_list, &camera);
        let bounds = self.draw_list.bounds;
        let grid = (view.grid && bounds.is_finite())
            .then(|| self.grid.draw(&camera, &bounds, colours.ink));
        let clipped_to =
            grid.iter().map(|(_, bounds)| *bounds).fold(bounds.union(extent), Aabb::union);
        let eye = |camera: Camera| Eye {
            world_to_view: camera.world_to_view(),
            view_to_clip: camera.view_to_clip(view.aspect, &clipped_to),
        };
        let (back, front) = camera.depth_range(&bounds);
        let mut picture = Picture {
            pixels: [screen.rect.width(), screen.rect.height()]
                .map(|points| (points * ui.pixels_per_point()).round() as u32),
            pixels_per_point: ui.pixels_per_point(),
            eyes: if view.stereo {
                camera.stereo_pair().map(eye).into()
            } else {
                vec![eye(camera)]
            },
            background: colours.backdrop,
            depth_cue: view.depth_cue.then_some((-front, -back)),
            section: view.section,
            flat_shading: view.flat_shading,
            moving,
            meshes: Vec::new(),
            lines: grid.into_iter().map(|(draw, _)| draw).collect(),
        };
        let hovered = self.hovered.as_ref().map(|pick| &pick.item);
        let draws = draws::Draws {
            list: &self.draw_list,
            silhouettes: &self.silhouettes,
            view,
            colours,
            hovered,
            edges_replaced: replaces_edges,
        };
        let highlights = draws.add_to(&mut picture);
        picture.meshes.extend(meshes);
        picture.lines.extend(lines.into_iter().chain(highlights));
        picture
    }
}
