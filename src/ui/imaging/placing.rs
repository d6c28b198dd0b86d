//! Sizing pictures that state no size, and standing a blueprint behind the model.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::drawing::camera::{Camera, StandardView};
use crate::math::{Aabb, Unit};
use crate::scene::images::ImageSource;
use crate::scene::{Edit, Family, NodeId, Placement, Scene, Source};
use crate::ui::workspace::Workspace;

/// A blueprint stands off from the model by this fraction of its size.
const CLEARANCE: f64 = 0.05;

/// The views that a blueprint may be of.
pub const SIDES: [StandardView; 6] = [
    StandardView::Front,
    StandardView::Rear,
    StandardView::Left,
    StandardView::Right,
    StandardView::Top,
    StandardView::Bottom,
];

pub fn can_be_sized(scene: &Scene, node: NodeId) -> bool {
    let is_free = |source: &Arc<ImageSource>| source.places.is_empty() && source.camera().is_none();
    scene.series(node).is_some_and(|series| series.unit.is_none())
        && scene.image_source(node).is_some_and(is_free)
}

pub fn is_blueprint(scene: &Scene, node: NodeId) -> bool {
    can_be_sized(scene, node) && scene.series(node).is_some_and(|series| series.grids.len() == 1)
}

/// Sets the pixel size, perhaps in a unit of its own, or the spacing. What was traced here is stretched to stay on its
/// pictures; a stack from a file has a size of its own, which the pictures are being brought to.
pub fn set_size(
    workspace: &mut Workspace,
    node: NodeId,
    pixel: Option<(f64, Option<Unit>)>,
    spacing: Option<f64>,
) {
    let scene = &workspace.scene;
    let (Some(old), Some(holder)) = (scene.image_source(node), scene.node(node)) else { return };
    let mut edits = Vec::new();
    let pixel_size =
        pixel.map(|(length, typed)| match typed.zip(scene.node_unit(node).or(scene.unit())) {
            Some((typed, usual)) => length * typed.factor_to(usual),
            None => {
                edits.extend(typed.map(|_| Edit::Unit(node, typed)));
                length
            }
        });
    let new = old.resized(pixel_size, spacing);
    let stretch = new.voxel_size() / old.voxel_size();
    for (id, stack) in scene
        .graph()
        .nodes()
        .filter(|&(id, stack)| scene.pictures_of(id) == Some(node) && stack.link.is_none())
    {
        let Source::Contours(source) = &stack.source else { continue };
        edits.push(Edit::Source(
            id,
            Source::Contours(Arc::new(crate::scene::images::stretched(source, stretch))),
        ));
    }
    if is_blueprint(scene, node) {
        // The picture grows about the point that is behind the origin, which is where its datum is.
        let map = holder.placement.to_map(1.0);
        let datum = map.inverse().translation.with_z(0.0);
        let translation = map.translation + map.transform_vector3(datum - stretch * datum);
        edits.push(Edit::Place(node, Placement { translation, ..holder.placement }));
    }
    edits.push(Edit::Source(node, Source::Images(Arc::new(new))));
    workspace.apply("size pictures", edits);
    if !workspace.context.input(|input| input.pointer.any_down()) {
        workspace.view.fit_when_loaded();
    }
}

/// Slides a picture in its own plane until one of its points is behind the origin.
pub fn set_datum(workspace: &mut Workspace, node: NodeId, point: DVec3) {
    let Some(placement) = workspace.scene.node(node).map(|node| node.placement) else { return };
    let map = placement.to_map(1.0);
    let translation = placement.translation - map.transform_point3(point).reject_from(map.z_axis);
    workspace.apply("set datum", [Edit::Place(node, Placement { translation, ..placement })]);
}

fn model_bounds(scene: &Scene) -> Aabb {
    let models =
        scene.shown_parts().filter(|placed| scene.family(placed.node) != Some(Family::Contours));
    models.map(|placed| placed.world_bounds()).fold(Aabb::EMPTY, Aabb::union)
}

/// Stands a picture behind the model as seen from one side. Until it is measured, it is made a little larger than the model.
pub fn behind_model(workspace: &mut Workspace, node: NodeId, side: StandardView) {
    let scene = &workspace.scene;
    let (Some(source), Some(series)) = (scene.image_source(node), scene.series(node)) else {
        return;
    };
    let (axes, model) = (Camera::default().facing(side).axes(), model_bounds(scene));
    let unit_length =
        scene.node_unit(node).zip(scene.unit()).map_or(1.0, |(own, world)| own.factor_to(world));
    let seen = if model.is_finite() { model } else { Aabb::from_points([DVec3::ZERO]) };
    let seen =
        seen.transformed(&DAffine3::from_mat3(axes.transpose())).grown(CLEARANCE * seen.diagonal());
    let pixels = series.grids[0].size.as_dvec2();
    let fitting = Some((seen.size().truncate() / pixels).max_element() / unit_length)
        .filter(|size| size.is_normal());
    let pixel_size = source.pixel_size.or(fitting);
    let corner = seen.centre().truncate() - pixels / 2.0 * pixel_size.unwrap_or(1.0) * unit_length;
    let placement = Placement::from_map(
        DAffine3::from_mat3_translation(axes, axes * corner.extend(seen.min.z)),
        unit_length,
    );
    let source = Source::Images(Arc::new(ImageSource { pixel_size, ..(**source).clone() }));
    workspace.apply(
        "place blueprint",
        [Edit::Attach(node, None), Edit::Place(node, placement), Edit::Source(node, source)],
    );
}

/// A lone picture that joins a model goes behind it, on the side that the view is nearest to and that it suits.
pub fn behind_model_at_first(workspace: &mut Workspace, node: NodeId) {
    if !is_blueprint(&workspace.scene, node) || !model_bounds(&workspace.scene).is_finite() {
        return;
    }
    let camera = workspace.view.camera;
    let nearness =
        |side: &StandardView| camera.facing(*side).axes().z_axis.dot(camera.axes().z_axis);
    if let Some(side) = SIDES.into_iter().max_by(|a, b| nearness(a).total_cmp(&nearness(b))) {
        behind_model(workspace, node, side);
        workspace.view.fit_when_loaded();
    }
}
