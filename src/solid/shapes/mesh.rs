//! A solid bounded by triangles: an ARS, or a closed mesh.

use glam::{DAffine3, DVec3};
use robust::{Coord, orient2d};

use super::{Faceting, Shape, boxed, exact_plane, lies_in};
use crate::math::{Aabb, Bvh, LineProbe, Plane, Ray, nearest_on_triangle, tolerance};
use crate::polyhedron::{FaceList, SurfaceId};
use crate::solid::intervals::{Crossing, Intervals, TIE_BREAK, unite};

/// A closed surface of triangles, each of which is a surface of its own. It may be concave.
pub struct MeshShape {
    points: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    planes: Vec<Plane>,
    pub tree: Bvh,
    size: f64,
    is_smooth: bool,
}

impl MeshShape {
    /// The triangles run counter-clockwise as seen from outside.
    pub fn new(points: Vec<DVec3>, triangles: Vec<[u32; 3]>, is_smooth: bool) -> Self {
        let bounds = Aabb::from_points(points.iter().copied());
        let size = bounds.diagonal();
        let corners = |triangle: &[u32; 3]| triangle.map(|corner| points[corner as usize]);
        let plane = |[a, b, c]: [DVec3; 3]| {
            exact_plane(a, (b - a).cross(c - a))
                .unwrap_or(Plane { normal: DVec3::ZERO, offset: 0.0 })
        };
        let margin = tolerance::RAY_BOX_MARGIN * size + tolerance::RAY_IN_FACE * bounds.magnitude();
        let boxes = triangles.iter().map(|triangle| Aabb::from_points(corners(triangle)));
        Self {
            planes: triangles.iter().map(corners).map(plane).collect(),
            tree: Bvh::new(boxes.map(|bounds| bounds.grown(margin))),
            points,
            triangles,
            size,
            is_smooth,
        }
    }

    /// The image under a map, in which each triangle faces the same side.
    pub fn mapped(&self, map: &DAffine3) -> Self {
        let points = self.points.iter().map(|&point| map.transform_point3(point)).collect();
        let mut triangles = self.triangles.clone();
        if map.matrix3.determinant() < 0.0 {
            triangles.iter_mut().for_each(|triangle| triangle.reverse());
        }
        Self::new(points, triangles, self.is_smooth)
    }

    /// Turns one triangle to face the other way.
    pub fn reverse(&mut self, triangle: usize) {
        self.triangles[triangle].reverse();
        self.planes[triangle] = self.planes[triangle].flipped();
    }

    /// Each place where a ray's whole line crosses the surface, in order, with 1 for going in and -1 for coming out.
    ///
    /// Each point is projected along the ray in the same way for all its triangles, and the side of each edge that the
    /// ray passes is then decided exactly. So no ray slips through an edge or a vertex, or crosses twice there.
    pub fn crossings(&self, ray: &Ray) -> Vec<(Crossing, i32)> {
        let Some(&anchor) = self.points.first() else { return Vec::new() };
        let (direction, near) = (ray.direction, (anchor - ray.origin).dot(ray.direction));
        let (start, axis) = (Ray::new(ray.at(near), direction), direction.abs().max_position());
        let shift = tolerance::MESH_RAY_SHIFT * self.size * TIE_BREAK;
        let project = |point: DVec3| {
            let offset = point - start.origin - shift;
            let t = offset[axis] / direction[axis];
            let across = offset - t * direction;
            (Coord { x: across[(axis + 1) % 3], y: across[(axis + 2) % 3] }, t)
        };
        let (mut crossings, probe) = (Vec::new(), LineProbe::new(&start));
        self.tree.search(
            |bounds| probe.meets(bounds),
            |triangle| {
                let [(a, at_a), (b, at_b), (c, at_c)] = self.corners(triangle).map(project);
                let [(u, side), (v, second), (w, third)] =
                    [(b, c), (c, a), (a, b)].map(side_of_origin);
                if side.is_none() || side != second || side != third {
                    return;
                }
                let plane = &self.planes[triangle];
                let is_steep = plane.normal.dot(direction).abs() > tolerance::MESH_RAY_GLANCING;
                let by_corners = near + (u * at_a + v * at_b + w * at_c) / (u + v + w);
                let t = plane.meet(ray).filter(|_| is_steep).unwrap_or(by_corners);
                let change = if side == Some(direction[axis] < 0.0) { 1 } else { -1 };
                crossings.push((Crossing { t, surface: triangle as u32 }, change));
            },
        );
        crossings.sort_by(|a, b| a.0.t.total_cmp(&b.0.t));
        crossings
    }

    pub fn contains(&self, point: DVec3) -> bool {
        let crossings = self.crossings(&Ray::new(point, DVec3::X));
        crossings.iter().filter(|(at, _)| at.t < 0.0).map(|(_, change)| change).sum::<i32>() > 0
    }

    /// The signed distance from the mesh's image under a map (given with its inverse), and the direction in which it grows.
    ///
    /// Near the middle of a round mesh all triangles are about as near as one another. So after each `patience` boxes
    /// the search asks more of a box before it looks inside, and the distance may then be slightly too great.
    pub fn distance_under(
        &self,
        maps: Option<[&DAffine3; 2]>,
        point: DVec3,
        patience: f64,
    ) -> (f64, DVec3) {
        let place = |point| maps.map_or(point, |[to_world, _]| to_world.transform_point3(point));
        let nearest_on = |triangle| nearest_on_triangle(point, self.corners(triangle).map(place));
        let mut tried = 0.0;
        let lower_bound = |bounds: &Aabb| {
            tried += 1.0;
            let bounds = maps.map_or(*bounds, |[to_world, _]| bounds.transformed(to_world));
            bounds.distance_squared(point) * (1.0 + 0.05 * (tried / patience).floor())
        };
        let nearest =
            self.tree.least(lower_bound, |triangle| nearest_on(triangle).distance_squared(point));
        let Some((triangle, _)) = nearest else { return (f64::INFINITY, DVec3::Z) };
        let normal = self.planes[triangle].normal;
        let (local, normal) = maps.map_or((point, normal), |[_, to_local]| {
            (
                to_local.transform_point3(point),
                (to_local.matrix3.transpose() * normal).normalize_or_zero(),
            )
        });
        let sign = if self.contains(local) { -1.0 } else { 1.0 };
        let away = point - nearest_on(triangle);
        // On the surface itself, the way to the nearest point is only rounding.
        let is_clear = away.length() > tolerance::MESH_RAY_TOUCH * self.size;
        (sign * away.length(), if is_clear { sign * away.normalize() } else { normal })
    }

    pub fn corners(&self, triangle: usize) -> [DVec3; 3] {
        self.triangles[triangle].map(|corner| self.points[corner as usize])
    }
}

impl Shape for MeshShape {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let (mut intervals, mut winding, mut entry) = (Intervals::new(), 0, None);
        for (crossing, change) in self.crossings(ray) {
            winding += change;
            if winding > 0 {
                entry.get_or_insert(crossing);
            } else {
                intervals.extend(entry.take().map(|entry| [entry, crossing]));
            }
        }
        unite(&mut intervals, tolerance::MESH_RAY_TOUCH * self.size);
        intervals
    }

    fn support(&self, direction: DVec3) -> f64 {
        self.points.iter().map(|point| point.dot(direction)).fold(f64::NEG_INFINITY, f64::max)
    }

    fn facets(&self, Faceting { offsets, .. }: Faceting) -> FaceList {
        let mut list = FaceList::new(self.points.clone());
        // Each point goes as far as its most demanding triangle asks, found by pushing it out of one plane after another.
        let rounds = if offsets.iter().any(|&offset| offset != 0.0) { 4 } else { 0 };
        for _ in 0..rounds {
            for ((triangle, plane), &offset) in self.triangles.iter().zip(&self.planes).zip(offsets)
            {
                for &corner in triangle {
                    let point = &mut list.points[corner as usize];
                    let lacking = offset - plane.distance(*point);
                    if lacking * offset > 0.0 {
                        *point += lacking * plane.normal;
                    }
                }
            }
        }
        self.triangles
            .iter()
            .zip(0..)
            .for_each(|(&triangle, surface)| list.push(triangle, SurfaceId(surface)));
        list
    }

    fn facet_count(&self, _segments: usize) -> usize {
        self.triangles.len()
    }

    fn is_convex(&self) -> bool {
        false
    }

    fn least_width(&self) -> f64 {
        let (mut volume, mut area) = (0.0, 0.0);
        for [a, b, c] in (0..self.triangles.len()).map(|triangle| self.corners(triangle)) {
            let twice = (b - a).cross(c - a);
            volume += (a - self.points[0]).dot(twice) / 6.0;
            area += 0.5 * twice.length();
        }
        2.0 * volume.abs() / area
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        Some(boxed(self.mapped(map)))
    }

    fn has_plane_along(&self, ray: &Ray, epsilon: f64) -> bool {
        let mut is_found = false;
        self.tree.search(
            |bounds| bounds.clip(ray).is_some(),
            |triangle| is_found |= lies_in(&self.planes[triangle], ray, epsilon),
        );
        is_found
    }

    fn planes(&self) -> &[Plane] {
        &self.planes
    }

    fn is_one_face(&self, a: usize, b: usize) -> bool {
        let limit =
            if self.is_smooth { tolerance::CREASE_ANGLE } else { tolerance::ARS_FOLD_ANGLE };
        self.planes[a].normal.dot(self.planes[b].normal) > limit.cos()
    }

    fn distance(&self, point: DVec3) -> (f64, DVec3) {
        self.distance_under(None, point, f64::INFINITY)
    }
}

/// Twice the area that an edge makes with the origin, and whether the origin is on its left. An origin on the edge
/// counts as moved by an epsilon in x, and by its square in y. An edge of no length has no sides.
fn side_of_origin((from, to): (Coord<f64>, Coord<f64>)) -> (f64, Option<bool>) {
    let area = orient2d(from, to, Coord { x: 0.0, y: 0.0 });
    let deciding = [area, from.y - to.y, to.x - from.x].into_iter().find(|&value| value != 0.0);
    (area, deciding.map(|value| value > 0.0))
}
