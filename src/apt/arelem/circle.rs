//! Motions whose exact path is an arc of a circle.
//!
//! The report's ARLM2 solves an upright cylinder over a plane in closed form: the tool end goes round the cylinder's
//! axis. The same holds wherever both surfaces are round about one axis, and the cutter lies alike against them all the
//! way round. The centre and the plane come from the surfaces, and the route is then checked against that circle.

use glam::DVec3;

use super::{Axis, CutterState, DRIVE, Ending, PART, Route};
use crate::apt::surface::AptSurface;
use crate::math::tolerance::{APT_GRAZE, APT_SHORTEST_ARC, ARC_CLOSURE};

/// An arc that runs counter-clockwise about its normal.
#[derive(Clone, Copy, Debug)]
pub struct CircularArc {
    pub start: DVec3,
    pub end: DVec3,
    /// In the plane of the arc.
    pub centre: DVec3,
    pub normal: DVec3,
    /// In radians, and more than a whole turn if the cutter goes round again.
    pub angle: f64,
}

/// The arc from the start of a route to an ending, if the tool end follows one with a fixed axis.
pub fn circular_arc(route: &Route, ending: &Ending) -> Option<CircularArc> {
    let (guides, start) = (route.constraints.guides, route.start());
    let round = [DRIVE, PART].map(|index| guides[index].surface.centre_and_axis());
    let normal = match (guides.map(|guide| guide.surface), round) {
        _ if route.constraints.axis != Axis::Fixed => return None,
        ([AptSurface::Plane(plane), _] | [_, AptSurface::Plane(plane)], _) => plane.normal,
        (_, [Some((_, Some(axis))), _] | [_, Some((_, Some(axis)))]) => axis,
        (_, [Some((first, None)), Some((second, None))]) => (second - first).try_normalize()?,
        _ => return None,
    };
    let (centre, _) = round[0].or(round[1])?;
    // A ball's centre goes round the surface's, with the tool end a fixed distance below it.
    let ball = guides.iter().filter_map(|guide| Some(guide.shape?.corner_height()));
    let mut centres = [0.0].into_iter().chain(ball).map(|height| centre - height * start.pose.axis);
    centres.find_map(|centre| arc_about(route, ending, centre, normal))
}

fn arc_about(route: &Route, ending: &Ending, centre: DVec3, normal: DVec3) -> Option<CircularArc> {
    let (start, band) = (route.start(), route.constraints.finest_band());
    let centre = centre + normal * normal.dot(start.pose.point - centre);
    let first = start.pose.point - centre;
    let normal = normal * normal.dot(first.cross(start.heading)).signum();
    let limit = (APT_GRAZE * band).max(100.0 * route.constraints.precision(start.pose.point));
    let is_on_circle = |state: &CutterState| {
        let spoke = state.pose.point - centre;
        (spoke.length() - first.length()).hypot(spoke.dot(normal)) <= limit
            && state.heading.distance(normal.cross(spoke).normalize_or_zero()) <= APT_GRAZE
    };
    let stations = route.stations.iter().take_while(|station| station.distance < ending.distance);
    let (mut angle, mut last) = (0.0, first);
    for state in stations.map(|station| &station.state).chain([&ending.state]) {
        if !is_on_circle(state) {
            return None;
        }
        let spoke = state.pose.point - centre;
        angle += normal.dot(last.cross(spoke)).atan2(last.dot(spoke));
        last = spoke;
    }
    let (start, end) = (start.pose.point, ending.state.pose.point);
    (angle > APT_SHORTEST_ARC && angle * first.length() > 100.0 * ARC_CLOSURE)
        .then_some(CircularArc { start, end, centre, normal, angle })
}
