//! The nearest point of a segment or a triangle.

use glam::DVec3;

use super::Ray;
use super::tolerance::RELATIVE_LENGTH;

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

/// The point of each of two triangles that is nearest the other.
pub fn nearest_between_triangles(first: [DVec3; 3], second: [DVec3; 3]) -> [DVec3; 2] {
    let sides = |[a, b, c]: [DVec3; 3]| [(a, b), (b, c), (c, a)];
    for (triangle, other) in [(first, second), (second, first)] {
        for (from, to) in sides(triangle) {
            let ray = Ray::new(from, to - from);
            if let Some(t) = ray.meet_triangle(other).filter(|t| (0.0..=1.0).contains(t)) {
                // A side in the other's plane gives only rounding.
                let point = ray.at(t);
                if point.distance(nearest_on_triangle(point, other))
                    <= RELATIVE_LENGTH * from.distance(to)
                {
                    return [point; 2];
                }
            }
        }
    }
    let crossed = sides(first).into_iter().flat_map(|(a, b)| {
        sides(second).into_iter().filter_map(move |(c, d)| {
            let across = (b - a).cross(d - c);
            let t = (c - a).cross(d - c).dot(across) / across.length_squared();
            (0.0..=1.0)
                .contains(&t)
                .then(|| a.lerp(b, t))
                .map(|point| [point, nearest_on_segment(point, c, d)])
        })
    });
    let corners = (first.map(|corner| [corner, nearest_on_triangle(corner, second)]).into_iter())
        .chain(second.map(|corner| [nearest_on_triangle(corner, first), corner]));
    let distance = |[a, b]: &[DVec3; 2]| a.distance_squared(*b);
    corners
        .chain(crossed)
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or([first[0], second[0]])
}
