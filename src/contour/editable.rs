//! Triangles whose edges can be split, flipped and collapsed, for fairing and for thinning.

use glam::DVec3;
use smallvec::SmallVec;

/// The corners of a triangle that has been removed.
const GONE: [u32; 3] = [u32::MAX; 3];

/// Numbers are never reused.
pub struct EditableMesh {
    pub points: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    /// The triangles at each vertex.
    fans: Vec<SmallVec<[u32; 10]>>,
}

impl EditableMesh {
    pub fn new(points: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Self {
        let mut fans = vec![SmallVec::new(); points.len()];
        for (corners, triangle) in triangles.iter().zip(0..) {
            corners.iter().for_each(|&corner| fans[corner as usize].push(triangle));
        }
        Self { points, triangles, fans }
    }

    /// One more than the highest number of a triangle.
    pub fn slots(&self) -> u32 {
        self.triangles.len() as u32
    }

    pub fn corners(&self, triangle: u32) -> Option<[u32; 3]> {
        Some(self.triangles[triangle as usize]).filter(|corners| *corners != GONE)
    }

    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.triangles.iter().copied().filter(|corners| *corners != GONE)
    }

    pub fn point(&self, vertex: u32) -> DVec3 {
        self.points[vertex as usize]
    }

    /// As long as twice the area.
    pub fn normal(&self, [a, b, c]: [u32; 3]) -> DVec3 {
        (self.point(b) - self.point(a)).cross(self.point(c) - self.point(a))
    }

    /// Each triangle at a vertex, with its other two corners in order.
    pub fn fan(&self, vertex: u32) -> impl Iterator<Item = (u32, [u32; 2])> + Clone {
        self.fans[vertex as usize].iter().map(move |&triangle| {
            let [a, b, c] = self.triangles[triangle as usize];
            (
                triangle,
                if a == vertex {
                    [b, c]
                } else if b == vertex {
                    [c, a]
                } else {
                    [a, b]
                },
            )
        })
    }

    /// The triangle on the left of an edge, and its third corner.
    pub fn beside(&self, from: u32, to: u32) -> Option<(u32, u32)> {
        self.fan(from)
            .find(|(_, others)| others[0] == to)
            .map(|(triangle, others)| (triangle, others[1]))
    }

    pub fn has_edge(&self, a: u32, b: u32) -> bool {
        self.fan(a).any(|(_, others)| others.contains(&b))
    }

    /// Whether a vertex has triangles, and they close round it.
    pub fn is_inner(&self, vertex: u32) -> bool {
        let fan = self.fan(vertex);
        fan.clone().next().is_some()
            && fan.clone().all(|(_, [_, last])| self.beside(vertex, last).is_some())
    }

    fn set(&mut self, triangle: u32, corners: [u32; 3]) {
        let old = std::mem::replace(&mut self.triangles[triangle as usize], corners);
        for corner in old.into_iter().filter(|corner| old != GONE && !corners.contains(corner)) {
            self.fans[corner as usize].retain(|other| *other != triangle);
        }
        for corner in corners.into_iter().filter(|corner| corners != GONE && !old.contains(corner))
        {
            self.fans[corner as usize].push(triangle);
        }
    }

    /// Puts a vertex on an edge.
    pub fn split(&mut self, a: u32, b: u32, point: DVec3) {
        let middle = self.points.len() as u32;
        self.points.push(point);
        self.fans.push(SmallVec::new());
        for (from, to) in [(a, b), (b, a)] {
            if let Some((triangle, third)) = self.beside(from, to) {
                self.set(triangle, [from, middle, third]);
                self.triangles.push(GONE);
                self.set(self.slots() - 1, [middle, to, third]);
            }
        }
    }

    /// Swaps an edge for the one between the far corners of its two triangles.
    pub fn flip(&mut self, a: u32, b: u32) {
        if let (Some((left, c)), Some((right, d))) = (self.beside(a, b), self.beside(b, a)) {
            self.set(left, [a, d, c]);
            self.set(right, [b, c, d]);
        }
    }

    /// Whether moving an inner vertex onto a neighbour keeps the topology, and turns no triangle so far that the cosine
    /// falls below `least`.
    pub fn can_collapse(&self, from: u32, onto: u32, least: f64) -> bool {
        let fan = self.fan(from);
        let keeps_facing = |[b, c]: [u32; 2]| {
            let [old, new] = [from, onto].map(|first| self.normal([first, b, c]));
            old.dot(new) > least * (old.length_squared() * new.length_squared()).sqrt()
        };
        fan.clone()
            .filter(|(_, others)| !others.contains(&onto))
            .all(|(_, others)| keeps_facing(others))
            && fan
                .clone()
                .filter(|(_, [next, _])| *next != onto && self.has_edge(onto, *next))
                .count()
                == 2
            && (fan.count() > 3 || self.fans[onto as usize].len() > 3)
    }

    pub fn collapse(&mut self, from: u32, onto: u32) {
        for (triangle, [b, c]) in self.fan(from).collect::<SmallVec<[_; 12]>>() {
            self.set(triangle, if b == onto || c == onto { GONE } else { [onto, b, c] });
        }
    }
}
