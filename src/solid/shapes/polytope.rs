//! Intersections of half-spaces: boxes, wedges, arbitrary polyhedra and the half-space itself.

use std::ops::Range;

use glam::{DAffine3, DVec3};
use smallvec::SmallVec;

use super::{Faceting, Shape, boxed, exact_plane};
use crate::math::{Aabb, Plane, Ray, tolerance};
use crate::polyhedron::{FaceList, SurfaceId};
use crate::solid::clipping::{PlaneClipper, corners_inside, perpendicular_axis};
use crate::solid::intervals::{Intervals, inside_planes, listed};
use crate::solid::row::{RayRow, RowInterval};

/// A width is sought across only this many planes, so that it takes linear time.
const MOST_WIDTHS: usize = 16;

/// A convex solid with plane faces.
pub struct Polytope {
    planes: Vec<Plane>,
    /// For each plane, the face that it is a facet of. It is empty if each is a face by itself.
    faces: Vec<usize>,
    /// Empty if the solid is unbounded.
    corners: Vec<DVec3>,
}

/// The points of a face that names them by their place in `corners`.
pub fn face_points(corners: &[DVec3], face: &[usize]) -> SmallVec<[DVec3; 4]> {
    face.iter().map(|&corner| corners[corner]).collect()
}

/// The mean plane of three or four points in order round a face. It is `None` if they have no area.
pub fn face_plane(points: &[DVec3]) -> Option<Plane> {
    let normal = (points[2] - points[0]).cross(points[3 % points.len()] - points[1]);
    let size = Aabb::from_points(points.iter().copied()).diagonal();
    let mean = points[0]
        + points.iter().map(|&point| point - points[0]).sum::<DVec3>() / points.len() as f64;
    exact_plane(mean, normal).filter(|_| normal.length() > tolerance::RELATIVE_LENGTH * size * size)
}

/// How far the corners of a face spread across its mean plane.
pub fn warp(points: &[DVec3]) -> f64 {
    face_plane(points)
        .map_or(0.0, |plane| (plane.distance(points[0]) - plane.distance(points[1])).abs())
}

impl Polytope {
    pub fn cuboid(bounds: &Aabb) -> Self {
        let sides = |axis: usize| {
            let normal = DVec3::AXES[axis];
            [
                Plane { normal: -normal, offset: -bounds.min[axis] },
                Plane { normal, offset: bounds.max[axis] },
            ]
        };
        Self {
            planes: (0..3).flat_map(sides).collect(),
            faces: Vec::new(),
            corners: bounds.corners().to_vec(),
        }
    }

    /// For corners that are known to be just those where the planes meet.
    pub fn with_corners(planes: Vec<Plane>, corners: Vec<DVec3>) -> Self {
        Self { planes, faces: Vec::new(), corners }
    }

    /// `None` if nothing is inside all the planes.
    pub fn from_planes(planes: Vec<Plane>) -> Option<Self> {
        let corners = corners_inside(&planes);
        corners.as_ref().is_none_or(|corners| !corners.is_empty()).then(|| Self {
            planes,
            faces: Vec::new(),
            corners: corners.unwrap_or_default(),
        })
    }

    /// The convex hull of at most eight points, whose faces were meant to be `faces`. `None` if it has no volume.
    pub fn hull(corners: Vec<DVec3>, faces: &[&[usize]]) -> Option<Self> {
        let bounds = Aabb::from_points(corners.iter().copied());
        let slack = tolerance::RELATIVE_LENGTH * bounds.diagonal()
            + tolerance::CARD_CORNER_NOISE * bounds.centre().length();
        // A plane, turned to have all the corners inside it, and the set of those that it holds.
        let supporting = |plane: Plane| {
            let (mut above, mut below, mut held) = (false, false, 0u32);
            for (index, &corner) in corners.iter().enumerate() {
                let height = plane.distance(corner);
                (above, below) = (above || height > slack, below || height < -slack);
                held |= u32::from(height.abs() <= slack) << index;
            }
            (above != below).then(|| (if above { plane.flipped() } else { plane }, held))
        };
        let points = |face: &[usize]| face_points(&corners, face);
        let set = |face: &[usize]| face.iter().fold(0u32, |set, corner| set | 1 << corner);

        let as_meant = faces.iter().map(|face| {
            let (plane, held) = supporting(face_plane(&points(face))?)?;
            (held == set(face)).then_some(plane)
        });
        let sides: usize = faces.iter().map(|face| face.len()).sum();
        let closes = corners.len() + faces.len() == sides / 2 + 2;
        if let Some(planes) = as_meant.collect::<Option<Vec<_>>>().filter(|_| closes) {
            return Some(Self { planes, faces: Vec::new(), corners });
        }

        let count = corners.len();
        let triples =
            (0..count).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
        let mut found: Vec<(Plane, u32)> =
            triples.filter_map(|triple| supporting(face_plane(&points(&triple))?)).collect();
        found.sort_by_key(|&(_, held)| std::cmp::Reverse(held.count_ones()));
        let mut facets: Vec<(Plane, u32)> = Vec::new();
        for (plane, held) in found {
            if facets.iter().all(|&(_, other)| held & !other != 0) {
                facets.push((plane, held));
            }
        }
        let face_of = |(index, &(_, held)): (usize, &(Plane, u32))| {
            let is_whole = |face: &&[usize]| {
                let on_face =
                    |corner: usize| face.iter().any(|&other| corners[other] == corners[corner]);
                (0..count).all(|corner| held & 1 << corner == 0 || on_face(corner))
                    && warp(&points(face)) < tolerance::SLIGHT_WARP * bounds.diagonal()
            };
            faces.iter().position(is_whole).unwrap_or(faces.len() + index)
        };
        let faces = facets.iter().enumerate().map(face_of).collect();
        (facets.len() >= 4).then(|| Self {
            planes: facets.iter().map(|facet| facet.0).collect(),
            faces,
            corners,
        })
    }
}

impl Shape for Polytope {
    fn intervals(&self, ray: &Ray) -> Intervals {
        listed(inside_planes(&self.planes, ray))
    }

    fn along_row(&self, row: &RayRow, columns: Range<usize>, found: &mut Vec<RowInterval>) {
        row.inside_planes(&self.planes, columns, |column, _, ends| {
            found.push(RowInterval { column, ends })
        });
    }

    fn support(&self, direction: DVec3) -> f64 {
        self.corners
            .iter()
            .map(|corner| corner.dot(direction))
            .reduce(f64::max)
            .unwrap_or(f64::INFINITY)
    }

    fn facets(&self, Faceting { offsets, window, .. }: Faceting) -> FaceList {
        let bounds = if self.corners.is_empty() {
            window
        } else {
            Aabb::from_points(self.corners.iter().copied())
        };
        let slack = 0.1 * tolerance::RELATIVE_LENGTH * bounds.diagonal()
            + tolerance::CARD_CORNER_NOISE * bounds.centre().length();
        let moved = self
            .planes
            .iter()
            .zip(offsets)
            .map(|(plane, by)| Plane { offset: plane.offset + by, ..*plane });

        // Planes perpendicular to an axis are sides of the first box, so a block needs no cutting and keeps its exact values.
        let (mut block, mut sides) = (bounds.grown(0.25 * bounds.diagonal()), [0; 6]);
        for (plane, surface) in moved.clone().zip(0..) {
            match perpendicular_axis(&plane) {
                Some(axis) if plane.normal[axis] > 0.0 && plane.offset < block.max[axis] => {
                    (block.max[axis], sides[2 * axis + 1]) = (plane.offset, surface);
                }
                Some(axis) if plane.normal[axis] < 0.0 && -plane.offset > block.min[axis] => {
                    (block.min[axis], sides[2 * axis]) = (-plane.offset, surface);
                }
                _ => {}
            }
        }
        if block.is_empty() {
            return FaceList::default();
        }
        let cuboid = FaceList::cuboid(&block);
        let mut list = FaceList::new(cuboid.points.clone());
        for (corners, side) in cuboid.faces() {
            list.push(corners.iter().copied(), SurfaceId(sides[side.0 as usize]));
        }
        let oblique = moved
            .zip((0..).map(SurfaceId))
            .filter(|(plane, _)| perpendicular_axis(plane).is_none());
        let oblique: Vec<_> = oblique.collect();
        if !oblique.is_empty() {
            let mut solid = PlaneClipper::new(&list);
            solid.intersect(&oblique, slack);
            list = solid.faces();
            for point in &mut list.points {
                *point = self
                    .corners
                    .iter()
                    .copied()
                    .find(|corner| corner.distance(*point) <= slack)
                    .unwrap_or(*point);
            }
        }
        list
    }

    fn facet_count(&self, _segments: usize) -> usize {
        self.planes.len()
    }

    fn is_convex(&self) -> bool {
        true
    }

    fn least_width(&self) -> f64 {
        let width = |plane: &Plane| plane.offset + self.support(-plane.normal);
        self.planes.iter().take(MOST_WIDTHS).map(width).fold(f64::INFINITY, f64::min)
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        let for_normals = map.matrix3.inverse().transpose();
        let plane = |plane: &Plane| {
            exact_plane(
                map.transform_point3(plane.offset * plane.normal),
                for_normals * plane.normal,
            )
        };
        Some(boxed(Self {
            planes: self.planes.iter().map(plane).collect::<Option<_>>()?,
            faces: self.faces.clone(),
            corners: self.corners.iter().map(|&corner| map.transform_point3(corner)).collect(),
        }))
    }

    fn planes(&self) -> &[Plane] {
        &self.planes
    }

    fn enclosing_planes(&self, inside: bool) -> Vec<Plane> {
        match self.planes[..] {
            _ if inside => self.planes.clone(),
            [only] => vec![only.flipped()],
            _ => Vec::new(),
        }
    }

    fn is_plain(&self) -> bool {
        self.faces.is_empty()
    }

    fn is_one_face(&self, a: usize, b: usize) -> bool {
        !self.faces.is_empty() && self.faces[a] == self.faces[b]
    }
}
