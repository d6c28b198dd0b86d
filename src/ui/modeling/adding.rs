//! New regions: from a template, as a copy or mirror image, from a stitched surface, and fitted to picked points.

use glam::{DAffine3, DVec3};

use super::database;
use super::focus::selected_region;
use crate::deck::edit::{self, Addition};
use crate::deck::{BodyParameters, BodyType, Deck, Dialect, codes, templates};
use crate::math::{Aabb, nearest_decade, tolerance};
use crate::scene::{Edit, Family, Format, Item, Node, NodeId, Source, TextSource, contours};
use crate::text::{Diagnostic, apply_edits};
use crate::ui::app::App;
use crate::ui::viewport::Overlay;
use crate::ui::workspace::Workspace;

/// Adds to the active deck, or to a new one if there is none, as one undo step. `make` is given the deck, and the map from
/// the world to its coordinates.
fn add(
    app: &mut App,
    label: &str,
    make: impl FnOnce(&Deck, DAffine3) -> Result<Addition, Diagnostic>,
) {
    let workspace = &mut app.workspace;
    let outcome = match workspace.active(Family::Deck) {
        Some(id) => {
            let model = workspace.scene.current(id).and_then(|derived| derived.deck());
            let model = model.ok_or_else(|| {
                codes::EDIT_REFUSED.warning("the deck is still being read; try again in a moment")
            });
            let addition =
                model.and_then(|model| make(&model.deck, workspace.scene.to_world(id).inverse()));
            addition.map(|addition| (id, addition.region, Edit::Text(id, addition.edits)))
        }
        None => {
            let text = templates::empty_deck(workspace.scene.unit());
            make(&Deck::read(&text, Dialect::Gift5).0, DAffine3::IDENTITY).map(|addition| {
                let (id, mut source) =
                    (workspace.scene.unused_id(), TextSource::new(Format::Gift5, &text));
                apply_edits(&mut source.text, &addition.edits);
                let node = Node {
                    unit: workspace.scene.unit(),
                    ..Node::new("untitled.cg", Source::Deck(source))
                };
                (id, addition.region, Edit::Add(id, Box::new(node)))
            })
        }
    };
    match outcome {
        Ok((id, region, edit)) => {
            workspace.apply(label, [edit]);
            app.tools.modeling.focus.await_region(id, region);
        }
        Err(refusal) => workspace.report(refusal),
    }
}

/// The deck or database that was last worked on.
pub fn active_model(workspace: &Workspace) -> Option<NodeId> {
    workspace.latest(|node| matches!(node.source, Source::Deck(_) | Source::Database(_)))
}

/// Adds a region of one body to that. `make` is given the map from the world to its coordinates.
fn add_body(
    app: &mut App,
    label: &str,
    name: &str,
    make: impl FnOnce(DAffine3) -> Result<BodyParameters, Diagnostic>,
) {
    let scene = &app.workspace.scene;
    match active_model(&app.workspace).filter(|&id| scene.family(id) == Some(Family::Database)) {
        Some(id) => {
            let body = make(scene.to_world(id).inverse());
            database::add_primitive(app, label, id, body)
        }
        None => add(app, label, |deck, to_deck| edit::add_region(deck, &[make(to_deck)?], name)),
    }
}

/// A round number of about this size.
fn round_step(size: f64) -> f64 {
    nearest_decade(size)
}

/// A new body, at the point last clicked or else in the middle of the view.
pub fn from_template(app: &mut App, kind: BodyType) {
    let (camera, pick) = (app.workspace.view.camera, app.workspace.scene.selection.pick());
    let centre = pick.map_or(camera.target, |pick| pick.world_point);
    add_body(app, "add body", &format!("new {}", kind.name()), |to_deck| {
        let size = 0.15 * camera.reach * to_deck.matrix3.x_axis.length();
        let step = round_step(0.2 * size);
        let params = templates::template(
            kind,
            (to_deck.transform_point3(centre) / step).round() * step,
            (size / step).round() * step,
        );
        Ok(params)
    });
}

/// A copy of the selected region, or of a database's selected instances:
/// mirrored in the plane through the origin that is perpendicular to an axis, or with no axis
/// set down beside the region.
pub fn copy(app: &mut App, mirror: Option<usize>) {
    let map = |bounds: Aabb| {
        let size = Some(bounds).filter(Aabb::is_finite).map_or(DVec3::ONE, |bounds| bounds.size());
        let step = round_step(0.05 * size.length());
        let beside =
            (1.1 * size.min_element() / step).ceil() * step * DVec3::AXES[size.min_position()];
        mirror.map_or(DAffine3::from_translation(beside), |axis| {
            DAffine3::from_scale(DVec3::ONE - 2.0 * DVec3::AXES[axis])
        })
    };
    let Some((id, model, region)) = selected_region(&app.workspace.scene) else {
        return database::copy(
            app,
            if mirror.is_some() { "mirror instances" } else { "duplicate instances" },
            map,
        );
    };
    let map = map(model.solids.regions[region].bounds);
    app.workspace.activate(id);
    add(app, if mirror.is_some() { "mirror region" } else { "duplicate region" }, |deck, _| {
        edit::copy_region(deck, region, &map)
    });
}

/// The stitched surface that is selected, or the only one of the stack last worked on.
pub fn stitched(workspace: &Workspace) -> Option<Item> {
    let id = workspace.active(Family::Contours)?;
    let selected = workspace
        .scene
        .selection
        .primary()
        .filter(|item| item.node == id && workspace.scene.part(item).is_some());
    selected.cloned().or_else(|| match workspace.scene.assembly(id)?.parts() {
        [only] => Some(Item::instance(id, &only.id)),
        _ => None,
    })
}

pub fn from_stitched(app: &mut App) {
    let scene = &app.workspace.scene;
    let Some(item) = stitched(&app.workspace) else { return };
    let (node, name) = (item.node, scene.item_name(&item).unwrap_or_default().to_owned());
    let Some((rings, to_world)) =
        scene.derived(node).map(|derived| (contours::rings(derived, &name), scene.to_world(node)))
    else {
        return;
    };
    add_body(app, "add ARS", &name, |to_deck| {
        let mut rings = rings?;
        rings
            .iter_mut()
            .flatten()
            .for_each(|point| *point = (to_deck * to_world).transform_point3(*point));
        templates::ars(&rings)
            .ok_or_else(|| codes::EDIT_REFUSED.error(format!("{name} has no contours")))
    });
}

/// The points for an AQS, while they are being picked.
#[derive(Default)]
pub struct AqsPicking {
    /// In the world.
    points: Option<Vec<DVec3>>,
}

impl AqsPicking {
    pub fn is_on(&self) -> bool {
        self.points.is_some()
    }

    pub fn toggle(&mut self) {
        self.points = self.points.is_none().then(Vec::new);
    }

    pub fn has_enough(&self) -> bool {
        self.points.as_ref().is_some_and(|points| points.len() >= 3)
    }

    pub fn draw(&mut self, overlay: &mut Overlay) {
        self.points.take_if(|_| overlay.ui.input(|input| input.key_pressed(egui::Key::Escape)));
        let Some(points) = &mut self.points else { return };
        points
            .extend(overlay.click.take().and_then(|click| click.pick).map(|pick| pick.world_point));
        points.iter().for_each(|&point| overlay.dot(point, overlay.colours.highlight));
        let advice =
            "three for a plane, six or more for a curve. Enter fits the AQS and Escape cancels.";
        overlay.prompt(&format!("{} points picked. Click on a surface: {advice}", points.len()));
    }
}

/// An AQS is unbounded, so its region is cut down to a block round the points. Its inside is away from the eye.
pub fn from_points(app: &mut App) {
    let Some(points) = app.tools.modeling.fitting.points.clone() else { return };
    let (towards_eye, mut is_fitted) = (app.workspace.view.camera.axes().z_axis, false);
    add(app, "fit AQS", |deck, to_deck| {
        let points: Vec<DVec3> =
            points.iter().map(|&point| to_deck.transform_point3(point)).collect();
        let bounds = Aabb::from_points(points.iter().copied());
        let (size, middle) =
            (bounds.diagonal(), points.iter().sum::<DVec3>() / points.len() as f64);
        let inside = middle - 0.25 * size * to_deck.transform_vector3(towards_eye).normalize();
        let surface =
            templates::aqs(&points, round_step(tolerance::PICKED_FLATNESS * size), inside);
        surface.fit().map_err(|fault| {
            codes::EDIT_REFUSED.warning(format!("the AQS {}; pick more points", fault.message))
        })?;
        is_fitted = true;
        edit::add_region(
            deck,
            &[surface, BodyParameters::block(&bounds.grown(0.1 * size))],
            "fitted patch",
        )
    });
    app.tools.modeling.fitting.points.take_if(|_| is_fitted);
}
