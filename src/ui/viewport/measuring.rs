//! The distance between two clicked points.

use glam::DVec3;

use super::Overlay;
use super::draw_list::DrawList;
use crate::math::Unit;
use crate::ui::widgets::figure;

/// A corner this near to the pointer, in points, is taken in place of the point under it.
const SNAP: f32 = 10.0;

pub fn show(overlay: &mut Overlay, list: &DrawList, points: &mut Vec<DVec3>, unit: Option<Unit>) {
    let (aimed, colour) = (aimed_point(overlay, list), overlay.colours.highlight);
    if let (Some(_), Some(point)) = (overlay.click.take(), aimed) {
        points.truncate(points.len() % 2);
        points.push(point);
    }
    let shown: Vec<_> = points.iter().copied().chain(aimed).collect();
    shown.iter().for_each(|&point| overlay.dot(point, colour));
    let [from, to, ..] = shown[..] else {
        return overlay.prompt("Click two points. The pointer snaps to corners.");
    };
    let length = format!("{} {}", figure(from.distance(to)), unit.map_or("", Unit::symbol));
    let [x, y, z] = (to - from).to_array().map(figure);
    overlay.line([from, to], 1.5, colour);
    overlay.label(from.midpoint(to), length.trim_end(), overlay.colours.text);
    overlay.prompt(&format!("{}:   x {x}   y {y}   z {z}", length.trim_end()));
}

fn aimed_point(overlay: &Overlay, list: &DrawList) -> Option<DVec3> {
    let (pick, pointer) = (overlay.hovered.as_ref()?, overlay.pointer?);
    let (node, number) = list.find(&pick.item)?;
    let solid = &node.cached.instances.solids[number];
    let shape = &solid.shape;
    let corners = shape
        .has_face(pick.face)
        .then(|| shape.face_points(pick.face))?
        .map(|corner| (node.to_world * solid.to_world).transform_point3(corner));
    let near = corners
        .filter_map(|corner| Some((overlay.screen.project(corner)?.distance(pointer), corner)))
        .filter(|&(gap, _)| gap < SNAP);
    Some(near.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(pick.world_point, |(_, corner)| corner))
}
