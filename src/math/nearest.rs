//! The nearest point of a segment or a triangle.

use glam::DVec3;

pub fn nearest_on_segment(point: DVec3, start: DVec3, end: DVec3) -> DVec3 {
    let along = end - start;
    let t = (point - start).dot(along) / along.length_squared();
    if t.is_finite() { start + t.clamp(0.0, 1.0) * along } else { start }
}

pub fn nearest_on_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> DVec3 {
    let normal = (b - a).cross(c - a);
    let beyond = [(a, b), (b, c), (c, a)]
        .into_iter()
        .filter(|(from, to)| (to - from).cross(point - from).dot(normal) <= 0.0);
    beyond
        .map(|(from, to)| nearest_on_segment(point, from, to))
        .min_by(|p, q| p.distance_squared(point).total_cmp(&q.distance_squared(point)))
        .unwrap_or_else(|| point - (point - a).project_onto(normal))
}
