//! Handles in the viewport that move, rotate and resize a deck's body, or a database's instance or primitive.

use std::f64::consts::TAU;

use egui::{Color32, CursorIcon, Id, Pos2, Rect, Sense, vec2};
use glam::{DAffine3, DVec3};

use super::Modeling;
use super::database::DatabaseSubject;
use super::focus::FocusedBody;
use crate::deck::Grip;
use crate::math::{Plane, nearest_decade};
use crate::scene::NodeId;
use crate::ui::viewport::{Overlay, Screen};
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

/// The length of an arrow and the radius of a ring, in points.
const REACH: f64 = 64.0;
const AXES: [&str; 3] = ["x", "y", "z"];

/// Which handles show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HandleMode {
    #[default]
    Move,
    Rotate,
    Resize,
}

/// The handles, and the drag that is under way.
#[derive(Default)]
pub struct Handles {
    pub mode: HandleMode,
    drag: Option<HandleDrag>,
}

/// Each step of a drag is worked out from its start, so that rounding to the cards' columns does not pile up.
struct HandleDrag {
    subject: HandleSubject,
    handle: BodyHandle,
    from: Pos2,
}

/// One thing to drag. Its places are in the deck's coordinates, as the selected region has the body.
#[derive(Clone)]
struct BodyHandle {
    name: String,
    action: HandleAction,
    pivot: DVec3,
    knob: DVec3,
    /// What it slides along or turns about, of unit length.
    axis: DVec3,
}

#[derive(Clone)]
enum HandleAction {
    Move(usize),
    Rotate(usize),
    Resize(Grip),
}

/// What the handles are on.
#[derive(Clone)]
enum HandleSubject {
    Body(Box<FocusedBody>),
    Database(Box<DatabaseSubject>),
}

/// What a drag has done since its start.
pub enum HandleChange {
    Nothing,
    /// In the source's coordinates.
    Map(DAffine3),
    Resize(Grip, f64),
}

impl HandleSubject {
    /// Its node, whether it can be edited now, and the map from its grips to the node's coordinates.
    fn state(&self) -> (NodeId, bool, DAffine3) {
        match self {
            Self::Body(body) => (body.node, body.is_editable(), body.placement),
            Self::Database(subject) => (subject.node, subject.is_editable(), subject.placement),
        }
    }

    /// What it is called, and its middle.
    fn pivot(&self) -> Option<(&'static str, DVec3)> {
        match self {
            Self::Body(body) => {
                Some(("body", body.placement.transform_point3(body.params.centre())))
            }
            Self::Database(subject) => subject.pivot(),
        }
    }

    fn grips(&self) -> Vec<Grip> {
        match self {
            Self::Body(body) => body.params.grips(),
            Self::Database(subject) => subject.grips(),
        }
    }
}

impl Modeling {
    pub(super) fn draw_handles(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        let body =
            self.focus.subject(&workspace.scene).map(|body| HandleSubject::Body(body.into()));
        let subject = body.or_else(|| {
            Some(HandleSubject::Database(self.database.subject(&workspace.scene)?.into()))
        });
        let Some((subject, label, change)) = self.handles.draw(overlay, subject, workspace) else {
            return;
        };
        match subject {
            HandleSubject::Body(body) => body
                .changed(&change)
                .into_iter()
                .for_each(|body| self.focus.rewrite(workspace, &label, body)),
            HandleSubject::Database(old) => old
                .changed(&change)
                .into_iter()
                .for_each(|new| self.database.rewrite(workspace, &label, new)),
        }
    }
}

impl Handles {
    /// During a drag, returns the subject as it was at the start, the name of the undo step, and the change.
    fn draw(
        &mut self,
        overlay: &mut Overlay,
        subject: Option<HandleSubject>,
        workspace: &Workspace,
    ) -> Option<(HandleSubject, String, HandleChange)> {
        let scene = &workspace.scene;
        // An instance may get a new name as it is dragged, and so be out of the selection for a moment.
        let subject = subject.or_else(|| Some(self.drag.as_ref()?.subject.clone()));
        let Some(subject) = subject.filter(|subject| scene.graph().is_visible(subject.state().0))
        else {
            self.drag = None;
            return None;
        };
        let (node, is_editable, _) = subject.state();
        let (to_world, mut is_dragged) = (scene.to_world(node), false);
        for (rank, handle) in
            self.handles(&subject, &overlay.screen, to_world).into_iter().enumerate()
        {
            let Some(knob) = overlay.screen.project(to_world.transform_point3(handle.knob)) else {
                continue;
            };
            let area =
                Rect::from_center_size(knob, vec2(16.0, 16.0)).intersect(overlay.screen.rect);
            let response =
                overlay.ui.interact(area, Id::unique(("body handle", rank)), Sense::drag());
            let response = response.accessible_name(&handle.name).on_hover_cursor(CursorIcon::Grab);
            let pressed_at = overlay.ui.input(|input| input.pointer.press_origin());
            if let Some(from) =
                pressed_at.filter(|_| response.dragged() && self.drag.is_none() && is_editable)
            {
                self.drag =
                    Some(HandleDrag { subject: subject.clone(), handle: handle.clone(), from });
            }
            is_dragged |= response.dragged();
            let is_lit = response.hovered() || response.dragged();
            paint(overlay, &handle, to_world, knob, is_lit);
            if response.hovered() && self.drag.is_none() {
                overlay.label(
                    to_world.transform_point3(handle.knob),
                    &handle.name,
                    overlay.colours.text,
                );
            }
        }
        self.drag.take_if(|_| !is_dragged);
        let pointer = overlay.ui.input(|input| input.pointer.latest_pos());
        let (drag, pointer) = self.drag.as_ref().zip(pointer)?;
        let (amount, noun) =
            (drag.amount(&overlay.screen, to_world, pointer)?, drag.subject.pivot()?.0);
        let (label, unit) = match drag.handle.action {
            HandleAction::Move(_) => (format!("move {noun}"), ""),
            HandleAction::Rotate(_) => (format!("rotate {noun}"), "°"),
            HandleAction::Resize(_) => ("resize body".into(), ""),
        };
        overlay.prompt(&format!("{} by {}{unit}", drag.handle.name, widgets::figure(amount)));
        Some((drag.subject.clone(), label, drag.change(amount)))
    }

    fn handles(
        &self,
        subject: &HandleSubject,
        screen: &Screen,
        to_world: DAffine3,
    ) -> Vec<BodyHandle> {
        let (Some((_, pivot)), (.., placement)) = (subject.pivot(), subject.state()) else {
            return Vec::new();
        };
        let reach = REACH * screen.length_per_point(to_world.transform_point3(pivot))
            / to_world.matrix3.x_axis.length();
        let along = |index: usize| {
            let (axis, next, last) =
                (DVec3::AXES[index], DVec3::AXES[(index + 1) % 3], DVec3::AXES[(index + 2) % 3]);
            let (name, action, offset) = match self.mode {
                HandleMode::Rotate => (
                    format!("Rotate about {}", AXES[index]),
                    HandleAction::Rotate(index),
                    (next + last).normalize(),
                ),
                _ => (format!("Move along {}", AXES[index]), HandleAction::Move(index), axis),
            };
            BodyHandle { name, action, pivot, knob: pivot + reach * offset, axis }
        };
        let resize = |grip: Grip| BodyHandle {
            name: format!("Change {}", grip.name),
            pivot,
            knob: placement.transform_point3(grip.position),
            axis: placement.transform_vector3(grip.direction).normalize(),
            action: HandleAction::Resize(grip),
        };
        if self.mode == HandleMode::Resize {
            subject.grips().into_iter().map(resize).collect()
        } else {
            (0..3).map(along).collect()
        }
    }
}

fn paint(overlay: &Overlay, handle: &BodyHandle, to_world: DAffine3, knob: Pos2, is_lit: bool) {
    let colours = overlay.colours;
    let plain = match handle.action {
        HandleAction::Move(axis) | HandleAction::Rotate(axis) => colours.axes[axis],
        HandleAction::Resize(_) => colours.accent,
    };
    let colour: Color32 = if is_lit { colours.highlight } else { plain };
    let (painter, outline) = (overlay.ui.painter(), (1.5, colours.backdrop));
    match handle.action {
        HandleAction::Move(_) => overlay.line(
            [handle.pivot, handle.knob].map(|end| to_world.transform_point3(end)),
            2.5,
            colour,
        ),
        HandleAction::Rotate(_) => {
            let turned = |step: u8| {
                glam::DQuat::from_axis_angle(handle.axis, TAU * f64::from(step) / 48.0)
                    * (handle.knob - handle.pivot)
            };
            let ring = (0..=48).filter_map(|step| {
                overlay.screen.project(to_world.transform_point3(handle.pivot + turned(step)))
            });
            painter.line(ring.collect(), (2.0, colour));
        }
        HandleAction::Resize(_) => {
            painter.rect(
                Rect::from_center_size(knob, vec2(10.0, 10.0)),
                1.5,
                colour,
                outline,
                egui::StrokeKind::Outside,
            );
            return;
        }
    }
    painter.circle(knob, 6.0, colour, outline);
}

impl HandleDrag {
    /// How far the pointer has taken the handle: whole degrees, or a round length about as fine as the pointer can tell.
    fn amount(&self, screen: &Screen, to_world: DAffine3, pointer: Pos2) -> Option<f64> {
        let BodyHandle { pivot, knob, axis, .. } = self.handle;
        let per_point = screen.length_per_point(to_world.transform_point3(knob))
            / to_world.matrix3.x_axis.length();
        let slide = |direction: DVec3| {
            let [from, to] = [knob, knob + REACH * per_point * direction]
                .map(|point| screen.project(to_world.transform_point3(point)));
            // A handle that points at the eye cannot be slid.
            let shown = Some(to? - from?).filter(|shown| shown.length() > 4.0)?;
            Some(
                f64::from((pointer - self.from).dot(shown) / shown.length_sq()) * REACH * per_point,
            )
        };
        if !matches!(self.handle.action, HandleAction::Rotate(_)) {
            let step = nearest_decade(per_point);
            return Some((slide(axis)? / step).round() * step);
        }
        let (plane, to_deck) = (Plane::new(pivot, axis)?, to_world.inverse());
        let arm = |point: Pos2| {
            let ray = screen.ray(point).transformed(&to_deck);
            plane
                .meet(&ray)
                .filter(|_| ray.direction.normalize().dot(axis).abs() > 0.15)
                .map(|t| ray.at(t) - pivot)
        };
        let radians = match arm(self.from).zip(arm(pointer)) {
            Some((from, to)) => from.cross(to).dot(axis).atan2(from.dot(to)),
            // A ring that is seen edge-on turns as its knob slides.
            None => slide(axis.cross(knob - pivot).normalize())? / knob.distance(pivot),
        };
        Some(radians.to_degrees().round())
    }

    fn change(&self, amount: f64) -> HandleChange {
        let BodyHandle { pivot, axis, .. } = self.handle;
        match &self.handle.action {
            _ if amount == 0.0 => HandleChange::Nothing,
            HandleAction::Resize(grip) => HandleChange::Resize(grip.clone(), amount),
            HandleAction::Move(_) => HandleChange::Map(DAffine3::from_translation(amount * axis)),
            HandleAction::Rotate(_) => HandleChange::Map(
                DAffine3::from_translation(pivot)
                    * DAffine3::from_axis_angle(axis, amount.to_radians())
                    * DAffine3::from_translation(-pivot),
            ),
        }
    }
}
