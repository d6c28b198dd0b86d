//! The ARS: triangles between a row of closed curves.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::MeshShape;
use crate::math::{Aabb, tolerance};
use crate::polyhedron::{Creases, FaceList, Polyhedron, SurfaceId};
use crate::solid::triangles::triangles;

/// Curves of more points than this are taken to trace a smooth surface, and of fewer to give real edges.
const SMOOTH_POINTS: usize = 13;

impl MeshShape {
    /// Joins point `j` of each curve to point `j` of the next. `None` if that encloses nothing.
    pub fn from_curves(curves: &[&[DVec3]]) -> Option<Self> {
        let mut list = FaceList::default();
        let mut numbers = FxHashMap::default();
        let mut number = |&point: &DVec3| {
            *numbers
                .entry((point + 0.0).to_array().map(f64::to_bits))
                .or_insert_with(|| list.push_point(point))
        };
        let rings: Vec<Vec<u32>> =
            curves.iter().map(|curve| curve.iter().map(&mut number).collect()).collect();
        let size = Aabb::from_points(list.points.iter().copied()).diagonal();
        let is_point = |ring: &[u32]| ring.iter().all(|&corner| corner == ring[0]);
        // A flat end is one polygon, since a fan over a concave curve would fold over itself.
        let is_flat_end = |tip: &[u32], ring: &[u32]| {
            let offsets = ring
                .iter()
                .map(|&corner| list.points[corner as usize] - list.points[tip[0] as usize]);
            let area: DVec3 =
                offsets.clone().zip(offsets.clone().cycle().skip(1)).map(|(a, b)| a.cross(b)).sum();
            is_point(tip)
                && area.try_normalize().is_some_and(|normal| {
                    offsets
                        .clone()
                        .all(|offset| offset.dot(normal).abs() <= tolerance::RELATIVE_LENGTH * size)
                })
        };
        let last = rings.len().checked_sub(1).filter(|&last| last > 0)?;
        let (from, to) =
            (is_flat_end(&rings[0], &rings[1]), is_flat_end(&rings[last], &rings[last - 1]));
        let rings = rings
            .get(usize::from(from)..=last - usize::from(to))
            .filter(|rings| rings.len() > 1)?;

        let count = rings[0].len();
        for (low, high) in rings.iter().zip(&rings[1..]) {
            for (j, k) in (0..count).map(|j| (j, (j + 1) % count)) {
                list.push([low[j], low[k], high[k]], SurfaceId(0));
                list.push([low[j], high[k], high[j]], SurfaceId(0));
            }
        }
        list.push(rings[0].iter().rev().copied(), SurfaceId(0));
        list.push(rings[rings.len() - 1].iter().copied(), SurfaceId(0));
        let mut surface = Polyhedron::from_faces(&list, Creases::BySurface);
        if surface.volume().abs() <= tolerance::RELATIVE_LENGTH * size * surface.area() {
            return None;
        } else if surface.volume() < 0.0 {
            surface.evert();
        }
        let list = surface.to_faces();
        let triangles = triangles(&list).into_iter().map(|triangle| triangle.0).collect();
        Some(Self::new(list.points, triangles, count > SMOOTH_POINTS))
    }
}
