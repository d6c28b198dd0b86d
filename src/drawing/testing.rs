//! Shapes and scenes for the tests of drawings and of the viewport.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec2, DVec3};

use super::DrawnSolid;
use crate::math::Aabb;
use crate::polyhedron::{Creases, FaceList, Polyhedron, SurfaceId, VertexId};
use crate::testing::Random;

pub fn cuboid(min: impl Into<DVec3>, max: impl Into<DVec3>) -> Polyhedron {
    Polyhedron::from_faces(
        &FaceList::cuboid(&Aabb::new(min.into(), max.into())),
        Creases::BySurface,
    )
}

/// A profile of radius and height, counter-clockwise, turned about z.
pub fn turned(profile: &[(f64, f64)], segments: u32, creases: Creases) -> Polyhedron {
    let (mut list, count) = (FaceList::default(), profile.len() as u32);
    for step in 0..segments {
        let radial = DVec2::from_angle(TAU * f64::from(step) / f64::from(segments));
        list.points.extend(profile.iter().map(|&(radius, z)| (radius * radial).extend(z)));
        for side in 0..count {
            let corner =
                |turn: u32, along: u32| (step + turn) % segments * count + (side + along) % count;
            list.push([corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1)], SurfaceId(side));
        }
    }
    Polyhedron::from_faces(&list, creases)
}

pub fn tube(segments: u32) -> Polyhedron {
    turned(&[(1.0, 0.0), (2.0, 0.0), (2.0, 3.0), (1.0, 3.0)], segments, Creases::BySurface)
}

fn torus() -> Polyhedron {
    let profile: Vec<_> = (0..14)
        .map(|i| DVec2::from_angle(f64::from(i) * TAU / 14.0))
        .map(|at| (2.0 + 0.7 * at.x, 0.7 * at.y))
        .collect();
    turned(&profile, 16, Creases::ByAngle(1.0))
}

/// One open face.
fn sheet(corners: &[[f64; 2]]) -> Polyhedron {
    let mut list = FaceList::default();
    let number =
        |corner: &[f64; 2]| corners.iter().position(|other| other == corner).unwrap() as u32;
    list.points.extend(corners.iter().map(|&[x, y]| DVec3::new(x, y, 0.0)));
    list.push(corners.iter().map(number), SurfaceId(0));
    Polyhedron::from_faces(&list, Creases::BySurface)
}

/// A square of side 4 with a square hole of side 2, and a line drawn from one to the other.
pub fn holed_sheet() -> Polyhedron {
    sheet(&[
        [0., 0.],
        [4., 0.],
        [4., 4.],
        [0., 4.],
        [0., 0.],
        [1., 1.],
        [1., 3.],
        [3., 3.],
        [3., 1.],
        [1., 1.],
    ])
}

pub fn random_shape(random: &mut Random, is_aligned: bool) -> Polyhedron {
    if is_aligned {
        let corner = random.point(2.5).round();
        return cuboid(corner, corner + (random.point(1.0) + 2.0).round());
    }
    let shape = match random.below(6) {
        0 => tube(9),
        1 => torus(),
        2 => holed_sheet(),
        3 => {
            let mut warped = cuboid(DVec3::ZERO, DVec3::splat(2.0));
            warped.move_vertex(VertexId::new(0), random.point(0.4));
            warped.classify_edges(Creases::BySurface);
            warped
        }
        _ => cuboid(DVec3::ZERO, random.point(1.4) + 1.5),
    };
    let turn = DQuat::from_axis_angle(random.direction(), random.range(0.0, TAU));
    shape.transformed(&DAffine3::from_rotation_translation(turn, random.point(3.0)))
}

/// Copies of a few shapes, about half of them mirrored, all scaled unequally, and some turned and sheared too.
pub fn random_instances(random: &mut Random, count: usize) -> Vec<DrawnSolid> {
    let shapes: Vec<_> = (0..4).map(|_| Arc::new(random_shape(random, false))).collect();
    let instance = |number: usize| {
        let mut scale = random.point(0.4) + 0.8;
        let shape = shapes[random.below(shapes.len())].clone();
        // A mirrored copy of a warped face is folded along its other diagonal, so it is no reference.
        let is_flat = |face| {
            shape.face_points(face).all(|point| shape.plane(face).distance(point).abs() < 1e-9)
        };
        if number.is_multiple_of(2) && shape.faces().all(is_flat) {
            scale[number % 3] *= -1.0;
        }
        let mut linear = DMat3::from_diagonal(scale);
        if !number.is_multiple_of(5) {
            linear.y_axis.x = random.range(-0.5, 0.5);
            linear = DMat3::from_axis_angle(random.direction(), random.range(0.0, TAU)) * linear;
        }
        DrawnSolid {
            shape,
            to_world: DAffine3::from_mat3_translation(linear, random.point(4.0)),
            colour: [(); 3].map(|()| 80 + random.below(176) as u8),
        }
    };
    (0..count).map(instance).collect()
}

/// The same scene with a transformed copy of its shape in each solid.
pub fn copied(solids: &[DrawnSolid]) -> Vec<DrawnSolid> {
    let copy = |solid: &DrawnSolid| DrawnSolid {
        shape: Arc::new(solid.shape.transformed(&solid.to_world)),
        to_world: DAffine3::IDENTITY,
        colour: solid.colour,
    };
    solids.iter().map(copy).collect()
}
