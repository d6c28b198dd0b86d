//! Solids of known genus, sliced and stitched again.

use glam::{DAffine3, DQuat, IVec3};
use rustc_hash::FxHashMap;

use super::*;
use crate::math::Aabb;
use crate::polyhedron::{Creases, FaceList, SurfaceId};
use crate::testing::Random;

/// The surface of where a field is negative, within the cube ±8, by marching tetrahedra.
fn level_set(field: impl Fn(DVec3) -> f64) -> Polyhedron {
    const CELLS: i32 = 32;
    let place = |at: IVec3| at.as_dvec3() * 16.0 / f64::from(CELLS) - 8.003;
    let (mut list, mut numbers) = (FaceList::default(), FxHashMap::default());
    let cells =
        (0..CELLS.pow(3)).map(|cell| IVec3::new(cell, cell / CELLS, cell / CELLS / CELLS) % CELLS);
    for cell in cells.filter(|&cell| field(place(cell)).abs() < 1.0) {
        for [a, b] in [[0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]]
            .map(|axes| axes.map(|own| IVec3::AXES[own]))
        {
            let corners = [cell, cell + a, cell + a + b, cell + 1];
            let (inside, outside): (Vec<IVec3>, Vec<_>) =
                corners.iter().partition(|&&at| field(place(at)) < 0.0);
            let mut cuts: Vec<_> =
                inside.iter().flat_map(|&a| outside.iter().map(move |&b| [a, b])).collect();
            match cuts.len() {
                0 => continue,
                4 => cuts.swap(2, 3),
                _ => {}
            }
            let middle = |cut: usize| (cuts[cut][0] + cuts[cut][1]).as_dvec3();
            if (middle(1) - middle(0))
                .cross(middle(2) - middle(0))
                .dot((outside[0] - inside[0]).as_dvec3())
                < 0.0
            {
                cuts.reverse();
            }
            let number = |&cut: &[IVec3; 2]| {
                let [a, b] = cut.map(place);
                *numbers
                    .entry(cut)
                    .or_insert_with(|| list.push_point(a.lerp(b, field(a) / (field(a) - field(b)))))
            };
            let face: Vec<u32> = cuts.iter().map(number).collect();
            face[1..]
                .windows(2)
                .for_each(|pair| list.push([face[0], pair[0], pair[1]], SurfaceId(0)));
        }
    }
    Polyhedron::from_faces(&list, Creases::BySurface)
}

fn rod(point: DVec3, [a, b]: [DVec3; 2]) -> f64 {
    point.distance(a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)))
}

fn sliced(shape: Polyhedron, to_world: DAffine3, step: f64) -> Arc<Structure> {
    let solid =
        SliceInput { name: "test".into(), colour: [0; 3], shape: Arc::new(shape), to_world };
    slice(&[solid], step).unwrap().structures.remove(0)
}

#[track_caller]
fn assert_comes_back(shape: &Polyhedron, turn: DQuat, genus: isize) {
    assert_eq!(shape.counts().genus(), genus);
    let structure = sliced(shape.clone(), DAffine3::from_quat(turn), 0.25);
    let stitched = run(task(structure, StitchSettings::default()), None);
    assert_eq!(clean(&stitched), (1, genus), "turned by {turn}");
    assert_volume(&stitched, shape.volume(), 0.03);
}

#[test]
fn a_torus_comes_back_however_it_lies() {
    let torus = level_set(|at| DVec2::new(at.truncate().length() - 5.0, at.z).length() - 2.0);
    for degrees in [0.0, 5.0, 40.0, 90.0f64] {
        assert_comes_back(&torus, DQuat::from_rotation_x(degrees.to_radians()), 1);
    }
}

#[test]
fn a_hollow_y_pipe_comes_back() {
    let arms =
        [[0.0, -9.0], [-6.0, 9.0], [6.0, 9.0]].map(|[x, z]| [DVec3::ZERO, DVec3::new(x, 0.0, z)]);
    let from_axis = |at| arms.iter().map(|&arm| rod(at, arm)).fold(f64::INFINITY, f64::min);
    let pipe = level_set(|at| ((from_axis(at) - 1.9).abs() - 0.7).max(at.z.abs() - 6.0));
    assert_comes_back(&pipe, DQuat::IDENTITY, 2);
}

#[test]
fn random_frames_of_rods_come_back() {
    let mut random = Random::new(11);
    for _ in 0..6 {
        // A ring of four rods, and some of the four that lead from it to an apex, each after the first making a handle.
        let corners =
            [[5.5, 0.0], [0.0, 5.5], [-5.5, 0.0], [0.0, -5.5]].map(|[x, y]| DVec3::new(x, y, -4.0));
        let corners = corners.map(|corner| corner + random.point(0.5));
        let (stays, radius) = (1 + random.below(4), random.range(0.9, 1.4));
        let to_apex = corners[..stays].iter().map(|&corner| [corner, DVec3::Z * 5.0]);
        let rods: Vec<_> = plan::ring_edges(corners.into_iter()).chain(to_apex).collect();
        let frame = level_set(|at| {
            -0.3 * rods.iter().map(|&own| ((radius - rod(at, own)) / 0.3).exp()).sum::<f64>().ln()
        });
        assert_comes_back(
            &frame,
            DQuat::from_axis_angle(random.direction(), random.range(0.0, 3.0)),
            stays as isize,
        );
    }
}

#[test]
fn a_box_is_cut_from_half_a_step_up_into_squares() {
    let list = FaceList::cuboid(&Aabb::new(DVec3::ZERO, DVec3::new(2.0, 3.0, 5.0)));
    let structure =
        sliced(Polyhedron::from_faces(&list, Creases::BySurface), DAffine3::IDENTITY, 2.0);
    assert_eq!(
        structure.contours.iter().map(|own| own.nodes[0].z).collect::<Vec<_>>(),
        [1.0, 3.0, 5.0]
    );
    for Contour { closure, nodes } in &structure.contours {
        assert_eq!((*closure, nodes.len()), (Closure::Closed, 4));
        assert_eq!(plan::signed_area(nodes.iter().map(|at| at.truncate())), 6.0);
    }
}
