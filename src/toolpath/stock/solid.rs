//! Solids as the stock sees them: the blank that it starts as, and the design part that it is held against.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec2, DVec3};
use smallvec::{SmallVec, smallvec};

use super::column::{Dexel, Dexels};
use crate::math::{Aabb, Bvh, nearest_on_triangle};
use crate::polyhedron::Polyhedron;
use crate::toolpath::setup::prism;

/// Facets round a bar, which keep within 0.003 mm of one 100 mm across.
const BAR_SEGMENTS: u32 = 256;

/// The union of some surfaces' insides. Under an open surface, all is inside.
#[derive(Debug)]
pub struct StockSolid {
    triangles: Vec<[DVec3; 3]>,
    tree: Bvh,
    bounds: Aabb,
    is_closed: bool,
}

/// The stock before it is cut.
#[derive(Clone, Debug)]
pub enum Blank {
    Box(Aabb),
    Solid(Arc<StockSolid>),
}

impl StockSolid {
    /// Each shape comes with the map that takes it to the path's coordinates.
    pub fn new<'a>(shapes: impl IntoIterator<Item = (&'a Polyhedron, DAffine3)>) -> Self {
        let (mut triangles, mut is_closed) = (Vec::new(), true);
        for (shape, map) in shapes {
            let first = triangles.len();
            let place = |vertex| map.transform_point3(shape.position(vertex));
            triangles.extend(shape.triangles().map(|(_, corners)| corners.map(place)));
            let added: &mut [[DVec3; 3]] = &mut triangles[first..];
            let upward: f64 = added.iter().map(|[a, b, c]| (b - a).cross(c - a).z).sum();
            let facing =
                if shape.is_closed() { shape.volume() * map.matrix3.determinant() } else { upward };
            if facing < 0.0 {
                added.iter_mut().for_each(|triangle| triangle.reverse());
            }
            is_closed &= shape.is_closed();
        }
        Self::of_triangles(triangles, is_closed)
    }

    pub(super) fn of_triangles(triangles: Vec<[DVec3; 3]>, is_closed: bool) -> Self {
        let tree = Bvh::new(triangles.iter().map(|&triangle| Aabb::from_points(triangle)));
        let bounds = Aabb::from_points(triangles.iter().flatten().copied());
        Self { triangles, tree, bounds, is_closed }
    }

    pub fn bounds(&self) -> Aabb {
        self.bounds
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn triangles(&self) -> &[[DVec3; 3]] {
        &self.triangles
    }

    /// Visits each face whose box, and every box round it, passes `test`.
    pub(super) fn search(
        &self,
        test: impl FnMut(&Aabb) -> bool,
        mut visit: impl FnMut([DVec3; 3]),
    ) {
        self.tree.search(test, |index| visit(self.triangles[index]));
    }

    /// What is inside along a vertical line, by counting the surfaces entered and left on the way down.
    pub(super) fn spans(&self, at: DVec2) -> Dexels {
        let mut crossings = SmallVec::<[(f64, i32); 8]>::new();
        let line = Aabb::new(at.extend(f64::NEG_INFINITY), at.extend(f64::INFINITY));
        self.tree.overlapping(&line, |index| crossings.extend(crossing(self.triangles[index], at)));
        // Entering first joins solids that touch.
        crossings.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
        let (mut spans, mut depth) = (Dexels::new(), 0);
        for (height, step) in crossings {
            match (depth, step, spans.last_mut()) {
                (0, 1, _) => spans.push(Dexel { low: f64::NEG_INFINITY, high: height }),
                (1, -1, Some(span)) => span.low = height,
                _ => {}
            }
            depth = (depth + step).max(0);
        }
        spans.reverse();
        spans
    }

    pub(super) fn contains(&self, point: DVec3) -> bool {
        self.spans(point.truncate()).iter().any(|span| span.contains(point.z))
    }

    /// The nearest point of the surface, if one is `within` reach.
    pub(super) fn nearest(&self, point: DVec3, within: f64) -> Option<DVec3> {
        let near = |squared: f64| if squared <= within * within { squared } else { f64::INFINITY };
        let on = |index: usize| nearest_on_triangle(point, self.triangles[index]);
        let found = self.tree.least(
            |bounds| near(bounds.distance_squared(point)),
            |index| near(on(index).distance_squared(point)),
        );
        found.map(|(index, _)| on(index))
    }

    /// The distance from the surface, negative inside, and no more than `most` either way.
    pub fn signed_distance(&self, point: DVec3, most: f64) -> f64 {
        let distance = self.nearest(point, most).map_or(most, |nearest| nearest.distance(point));
        if self.contains(point) { -distance } else { distance }
    }
}

impl Blank {
    /// A round bar between the centres of its ends. Its facets have the circle's area.
    pub fn cylinder(from: DVec3, to: DVec3, diameter: f64) -> Self {
        let angle = TAU / f64::from(BAR_SEGMENTS);
        let radius = 0.5 * diameter * (angle / angle.sin()).sqrt();
        let (u, v) = (to - from).normalize_or(DVec3::Z).any_orthonormal_pair();
        let out = |step: u32| {
            let (sine, cosine) = (angle * f64::from(step)).sin_cos();
            radius * (cosine * u + sine * v)
        };
        let ring: Vec<_> = (0..BAR_SEGMENTS).map(out).collect();
        Self::Solid(Arc::new(StockSolid::of_triangles(prism(&ring, from, to), true)))
    }

    /// A solid of revolution about a line through `origin`. Its outline, of (distance along the unit `axis`, radius),
    /// goes one way along it.
    pub fn revolved(origin: DVec3, axis: DVec3, outline: &[DVec2]) -> Self {
        let (u, v) = axis.any_orthonormal_pair();
        let point = |at: DVec2, step: u32| {
            let (sine, cosine) =
                (TAU * f64::from(step % BAR_SEGMENTS) / f64::from(BAR_SEGMENTS)).sin_cos();
            origin + at.x * axis + at.y * (cosine * u + sine * v)
        };
        let [first, last] =
            [outline.first(), outline.last()].map(|end| end.map(|it| it.with_y(0.0)));
        let closed: Vec<_> = first.into_iter().chain(outline.iter().copied()).chain(last).collect();
        let bands = closed.windows(2).flat_map(|pair| {
            (0..BAR_SEGMENTS).flat_map(move |step| {
                let [a, b, c, d] =
                    [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(end, on)| point(pair[end], step + on));
                [[a, b, c], [a, c, d]]
            })
        });
        let faces = bands.filter(|[a, b, c]| a != b && b != c && c != a);
        Self::Solid(Arc::new(StockSolid::of_triangles(faces.collect(), true)))
    }

    /// With its coordinates in another order.
    pub(super) fn turned(&self, turn: DMat3) -> Self {
        match self {
            Self::Box(bounds) => Self::Box(Aabb::new(turn * bounds.min, turn * bounds.max)),
            Self::Solid(body) => {
                let order = if turn.determinant() < 0.0 { [2, 1, 0] } else { [0, 1, 2] };
                let faces =
                    body.triangles.iter().map(|face| order.map(|corner| turn * face[corner]));
                Self::Solid(Arc::new(StockSolid::of_triangles(faces.collect(), body.is_closed)))
            }
        }
    }

    /// Whether it has an inside from whichever side it is seen.
    pub(super) fn is_closed(&self) -> bool {
        !matches!(self, Self::Solid(body) if !body.is_closed)
    }

    pub fn bounds(&self) -> Aabb {
        match self {
            Self::Box(bounds) => *bounds,
            Self::Solid(body) => body.bounds,
        }
    }

    pub(super) fn spans(&self, at: DVec2) -> Dexels {
        let bounds = self.bounds();
        let whole = Dexel { low: bounds.min.z, high: bounds.max.z };
        match self {
            _ if !bounds.contains(at.extend(whole.low)) => Dexels::new(),
            Self::Box(_) => smallvec![whole],
            Self::Solid(body) => {
                body.spans(at).into_iter().map(|span| span.intersection(whole)).collect()
            }
        }
    }

    pub(super) fn contains(&self, point: DVec3) -> bool {
        self.spans(point.truncate()).iter().any(|span| span.contains(point.z))
    }
}

/// The height at which a vertical line meets a triangle, with 1 if that faces up and -1 if down. A line through an
/// edge or a corner is taken to pass just beside it, so that it meets each sheet of a surface once.
fn crossing([a, b, c]: [DVec3; 3], at: DVec2) -> Option<(f64, i32)> {
    let side = |from: DVec3, to: DVec3| {
        let plan = |x, y| robust::Coord { x, y };
        let area = robust::orient2d(plan(from.x, from.y), plan(to.x, to.y), plan(at.x, at.y));
        let leaning = [area, from.y - to.y, to.x - from.x].into_iter().find(|&value| value != 0.0);
        (area, leaning.map_or(0, |value| value.signum() as i32))
    };
    let [(u, first), (v, second), (w, third)] = [side(b, c), side(c, a), side(a, b)];
    (first != 0 && first == second && first == third)
        .then(|| (a.z + (v * (b.z - a.z) + w * (c.z - a.z)) / (u + v + w), first))
}
