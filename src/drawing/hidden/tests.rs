use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use super::{Hiding, View};
use crate::drawing::camera::{Camera, Lens};
use crate::drawing::testing::{cuboid, holed_sheet, random_shape, tube};
use crate::drawing::{DrawingModel, DrawnSolid, Line, LineKind, Wire};
use crate::math::{Plane, Ray};
use crate::polyhedron::{Creases, EdgeKind, FaceList, Polyhedron, SurfaceId};
use crate::progress::Progress;
use crate::testing::Random;

fn model_with(shapes: &[Polyhedron], polylines: Vec<Vec<DVec3>>) -> DrawingModel {
    let (to_world, colour, progress) = (DAffine3::IDENTITY, [0; 3], &Progress::default());
    let solids =
        shapes.iter().map(|shape| DrawnSolid { shape: Arc::new(shape.clone()), to_world, colour });
    let wire = Wire { polylines: Arc::new(polylines), to_world, colour };
    DrawingModel::new(solids.collect(), &[wire], progress)
        .unwrap()
        .with_junctions(progress)
        .unwrap()
}

fn model(shapes: &[Polyhedron]) -> DrawingModel {
    model_with(shapes, Vec::new())
}

fn lines(model: &DrawingModel, view: View) -> Vec<Line> {
    model.lines(&view, Hiding::Mark, &Progress::default()).unwrap()
}

fn length(lines: &[Line], kind: LineKind, is_hidden: bool) -> f64 {
    lines
        .iter()
        .filter(|line| (line.kind, line.is_hidden) == (kind, is_hidden))
        .map(Line::length)
        .sum()
}

#[track_caller]
fn assert_edges(model: &DrawingModel, (azimuth, elevation): (f64, f64), visible: f64, hidden: f64) {
    let lines = lines(model, View::from_angles(azimuth, elevation));
    let found = [false, true].map(|is_hidden| length(&lines, LineKind::Edge, is_hidden));
    assert!(
        (found[0] - visible).abs() < 1e-6 && (found[1] - hidden).abs() < 1e-6,
        "{found:?} for {visible}, {hidden}"
    );
}

fn grid(side: usize, pitch: f64) -> Vec<Polyhedron> {
    let corner = |i: usize| {
        pitch * DVec3::from([i % side, i / side % side, i / side / side].map(|n| n as f64))
    };
    (0..side.pow(3)).map(|i| cuboid(corner(i), corner(i) + 1.0)).collect()
}

#[test]
fn cube_grids_have_their_known_visible_lengths() {
    for (side, expected) in [(5, 317.176673), (10, 1356.357058), (15, 3119.786349)] {
        let model = model(&grid(side, 1.5));
        for hiding in [Hiding::Remove, Hiding::Mark] {
            let lines =
                model.lines(&View::from_angles(35.0, 25.0), hiding, &Progress::default()).unwrap();
            let found = length(&lines, LineKind::Edge, false);
            assert!((found - expected).abs() < 1e-6, "{side}: {found}");
        }
    }
}

#[test]
fn coincident_edges_are_drawn_once_along_every_axis() {
    let (apart, touching) = (model(&grid(3, 1.5)), model(&grid(3, 1.0)));
    for angles in [(0.0, 0.0), (90.0, 0.0), (180.0, 0.0), (270.0, 90.0), (0.0, -90.0)] {
        assert_edges(&apart, angles, 36.0, 0.0);
        assert_edges(&touching, angles, 24.0, 0.0);
    }
    let wire =
        touching.lines(&View::from_angles(0.0, 0.0), Hiding::Ignore, &Progress::default()).unwrap();
    assert!((length(&wire, LineKind::Edge, false) - 24.0).abs() < 1e-9);
    // Down the diagonal, three of the hidden edges of one cube continue three visible ones.
    let edge = (2.0f64 / 3.0).sqrt();
    assert_edges(
        &model(&grid(1, 1.0)),
        (45.0, 0.5f64.sqrt().atan().to_degrees()),
        9.0 * edge,
        3.0 * edge,
    );
}

#[test]
fn coincident_edges_are_drawn_once_at_any_roll_and_after_rounding() {
    let mut random = Random::new(5);
    for _ in 0..40 {
        let mut camera = Camera::from_angles(random.range(0.0, 360.0), random.range(-90.0, 90.0));
        let place = DAffine3::from_mat3_translation(camera.axes(), random.point(2.0));
        camera.roll = random.range(0.0, 360.0);
        let mut shapes: Vec<_> = grid(2, 1.0).iter().map(|cube| cube.transformed(&place)).collect();
        for shape in &mut shapes {
            for vertex in shape.vertices().collect::<Vec<_>>() {
                shape.move_vertex(vertex, shape.position(vertex).as_vec3().as_dvec3());
            }
        }
        let total: f64 =
            lines(&model(&shapes), View { camera, frame: None }).iter().map(Line::length).sum();
        assert!((total - 12.0).abs() < 1e-3, "{total} at {camera:?}");
    }
}

#[test]
fn a_tube_shows_its_rims_and_silhouettes_and_no_facet_edge() {
    let model = model(&[tube(32)]);
    assert_edges(&model, (0.0, 90.0), 3.0 * 64.0 * (PI / 32.0).sin(), 0.0);
    assert_edges(&model, (0.0, 0.0), 14.0, 6.0);
}

#[test]
fn a_grazing_facet_loses_no_silhouette() {
    let (model, half_facet) = (model(&[tube(32)]), PI / 32.0);
    for turn in (0..60).flat_map(|step| [-1.0, 1.0].map(|side| side * 1e-5 * 0.7f64.powi(step))) {
        let lines = lines(&model, View::from_angles((half_facet + turn).to_degrees(), 0.0));
        let found = length(&lines, LineKind::Edge, false);
        assert!((found - 6.0 - 8.0 * half_facet.cos()).abs() < 1e-4, "{found} at {turn}");
    }
}

#[test]
fn a_hole_shows_what_is_behind_it_and_an_open_face_hides_from_both_sides() {
    let wires = [-1.0, 1.0]
        .map(|z| vec![DVec3::new(-1.0, 2.0 + z / 2.0, z), DVec3::new(5.0, 2.0 + z / 2.0, z)]);
    let model = model_with(&[holed_sheet()], wires.into());
    for elevation in [90.0, -90.0] {
        assert_edges(&model, (0.0, elevation), 24.0 + 2f64.sqrt(), 0.0);
        let lines = lines(&model, View::from_angles(0.0, elevation));
        assert_eq!(
            [false, true].map(|is_hidden| length(&lines, LineKind::Curve, is_hidden).round()),
            [10.0, 2.0]
        );
    }
    assert_edges(&model, (0.0, 0.0), 4.0, 0.0);
}

#[test]
fn only_bodies_that_pass_through_one_another_have_junctions() {
    let plate = cuboid([0.0, 0.0, 0.0], [4.0, 4.0, 1.0]);
    let junctions = |bottom: f64| {
        let model = model(&[plate.clone(), cuboid([1.0, 1.0, bottom], [2.0, 3.0, 3.0])]);
        model.lines.iter().map(|line| line.ends[0].distance(line.ends[1])).sum::<f64>()
    };
    for (bottom, expected) in [(2.0, 0.0), (1.0, 0.0), (0.5, 6.0), (-1.0, 12.0)] {
        assert!((junctions(bottom) - expected).abs() < 1e-9, "{bottom}: {}", junctions(bottom));
    }
    let slid = tube(24).transformed(&DAffine3::from_translation(DVec3::Z));
    assert!(
        model(&[tube(32), slid])
            .lines
            .iter()
            .all(|line| (line.ends[0].z - line.ends[1].z).abs() < 1e-9)
    );
}

#[test]
fn a_speck_is_tiny_alone_and_rare() {
    let tiny = |x: f64| cuboid([x, 0.0, 0.0], [x + 0.01, 0.01, 0.01]);
    let with = |side| model(&[vec![tiny(-0.05), tiny(-3.0)], grid(side, 1.5)].concat());
    assert_eq!((with(5).specks(), with(3).specks()), (vec![1], vec![]));
}

#[test]
fn a_sliver_in_a_face_draws_no_line() {
    let mut list = FaceList::default();
    for (x, z) in [(0.0, 0.0), (1.0, 0.0), (1.0, 1e-9), (2.0, 1e-9)] {
        list.points.extend([DVec3::new(x, 0.0, z), DVec3::new(x, 1.0, z)]);
    }
    (0..3).for_each(|strip| {
        list.push([0, 2, 3, 1].map(|corner| corner + 2 * strip), SurfaceId(strip))
    });
    assert_edges(
        &model(&[Polyhedron::from_faces(&list, Creases::BySurface)]),
        (0.0, 90.0),
        6.0,
        0.0,
    );
}

#[test]
fn a_needle_in_a_warped_face_does_not_turn_its_edges() {
    let corners = [[0., 0., 0.], [1., -1e-8, 1e-8], [2., 0., 0.], [2., 2., 0.1], [0., 2., 0.]];
    let mut list = FaceList::new(corners.map(DVec3::from).into());
    list.push(0..5, SurfaceId(0));
    let body = &model(&[Polyhedron::from_faces(&list, Creases::BySurface)]).facets[0].set;
    assert_eq!(body.facets.len(), 3);
    assert!(body.planes.iter().all(|plane| plane.normal.z > 0.99), "{:?}", body.planes);
}

#[test]
fn a_section_is_capped_and_hatched_but_not_across_a_hole() {
    let below = DVec3::new(0.0, 0.1, -1.0);
    let whole = model_with(
        &[tube(32), cuboid([-1.0, -1.0, 5.0], [1.0, 1.0, 6.0])],
        vec![vec![below, below + 3.0 * DVec3::X]],
    );
    // The second plane is that of the tube's own end.
    for offset in [1.0, 3.0] {
        let cut = whole.cut(&Plane { normal: DVec3::Z, offset });
        let area =
            |polygon: &[DVec3]| 0.5 * (polygon[2] - polygon[0]).cross(polygon[3] - polygon[1]).z;
        let capped: f64 = cut.caps().map(|(_, polygon)| area(&polygon)).sum();
        assert!((capped - 3.0 * 16.0 * (TAU / 32.0).sin()).abs() < 1e-9, "{capped}");

        let lines = lines(&cut, View::from_angles(0.0, 90.0));
        assert!(
            (length(&lines, LineKind::Cut, false) - 3.0 * 64.0 * (PI / 32.0).sin()).abs() < 1e-6
        );
        assert_eq!(length(&lines, LineKind::Edge, false), 0.0);
        assert!((length(&lines, LineKind::Curve, true) - 1.0).abs() < 0.01);
        let hatching: Vec<_> = lines.iter().filter(|line| line.kind == LineKind::Hatch).collect();
        assert!(hatching.len() > 50);
        assert!(
            hatching.iter().all(|line| (0.99..2.0).contains(&line.at(0.5).truncate().length()))
        );
    }
}

#[test]
fn from_inside_a_room_its_walls_hide_what_is_outside() {
    let outside = cuboid([-9.0, -0.5, -0.5], [-8.0, 0.5, 0.5]);
    let lens = Some(Lens { spread: 1.0, ..Lens::default() });
    let view = View::framed(Camera { lens, ..Camera::from_angles(0.0, 0.0) }, 1.0);
    let lines = lines(&model(&[cuboid([-3.0, -1.0, -1.0], [3.0, 1.0, 1.0]), outside]), view);
    assert!(lines.iter().all(|line| line.is_hidden == (line.owner == 1)));
    // The far wall is 4 from the eye, and the four long edges run from its corners to those of the frame.
    assert!((length(&lines, LineKind::Edge, false) - 2.0 - 3.0 * 2f64.sqrt()).abs() < 1e-9);
}

fn distance(point: DVec2, line: &Line) -> f64 {
    let [from, to] = line.flat();
    point.distance(
        from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)),
    )
}

/// Points along every edge are tried by casting a ray at every triangle, which shares nothing with the method.
#[test]
fn random_scenes_agree_with_ray_casting() {
    let (mut seen, mut unseen) = (0, 0);
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let shapes: Vec<_> =
            (0..2 + random.below(9)).map(|_| random_shape(&mut random, seed % 4 == 0)).collect();
        let camera = Camera {
            target: random.point(1.0),
            roll: random.range(0.0, 360.0),
            // The nearest of these eyes are among the shapes, or inside one.
            reach: random.range(1.0, 7.0),
            lens: (seed % 3 != 0).then(|| Lens {
                spread: 0.7,
                shift: random.point(0.2).truncate(),
                cut: 0.2,
            }),
            ..Camera::from_angles(random.range(0.0, 360.0), random.range(-90.0, 90.0))
        };
        let model = model(&shapes);
        let drawn = lines(&model, View::framed(camera, 1.0));
        assert!(drawn.iter().flat_map(Line::flat).all(|end| end.abs().max_element() < 1.0 + 1e-9));
        let triangles: Vec<[DVec3; 3]> = shapes
            .iter()
            .flat_map(|shape| {
                shape.triangles().map(|(_, corners)| corners.map(|v| shape.position(v)))
            })
            .collect();

        for shape in &shapes {
            for edge in shape.edges() {
                let [from, to] = shape.edge_points(edge);
                let point = from.lerp(to, random.range(0.02, 0.98));
                let Some(place) =
                    camera.project(point).filter(|place| place.abs().max_element() < 1.0)
                else {
                    continue;
                };
                let start = camera.ray(place, &model.bounds()).origin;
                let [left, right] = shape
                    .edge_faces(edge)
                    .map(|face| face.map(|face| shape.plane(face).distance(start) > 0.0));
                let is_line = shape.edge_kind(edge) == EdgeKind::Crease || left != right;
                let ray = Ray::new(point, start - point);
                let is_behind = triangles.iter().any(|&corners| {
                    ray.meet_triangle(corners).is_some_and(|t| 1e-7 < t && t < 1.0)
                });
                let is_on = |is_hidden| {
                    drawn
                        .iter()
                        .any(|line| line.is_hidden == is_hidden && distance(place, line) < 1e-8)
                };
                assert_eq!(
                    [is_on(false), is_on(true)],
                    [is_line && !is_behind, is_line && is_behind],
                    "seed {seed}, {point}"
                );
                *if is_behind { &mut unseen } else { &mut seen } += usize::from(is_line);
            }
        }
    }
    assert!(seen > 1000 && unseen > 1000, "{seen} and {unseen}");
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let mut random = Random::new(99);
    let shapes: Vec<_> = (0..80).map(|_| random_shape(&mut random, false)).collect();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| lines(&model(&shapes), View::from_angles(35.0, 25.0)))
    });
    assert!(one.len() > 1000 && one == three);
}

#[test]
fn a_stack_of_thin_plates_has_its_known_visible_length_at_any_attitude() {
    let (count, pitch, gauge) = (600.0, 0.01, 0.004);
    let plate = |step: i32| {
        cuboid([0.0, 0.0, pitch * f64::from(step)], [9.0, 9.0, pitch * f64::from(step) + gauge])
    };
    let camera = Camera::from_angles(45.0, 30.0);
    let [level, upright] =
        [DVec3::X, DVec3::Z].map(|axis| (camera.axes().transpose() * axis).truncate().length());
    // Each has two near edges on both its faces, and three upright ones. Of its two far edges, the plate above leaves
    // only the tips to be seen.
    let tip = (pitch - gauge) * upright / (2.0 * 0.5 * 0.5f64.sqrt());
    let expected = count * (36.0 * level + 3.0 * gauge * upright)
        + 18.0 * level
        + (count - 1.0) * 2.0 * tip * level;
    for turn in [glam::DMat3::IDENTITY, glam::DMat3::from_rotation_z(0.4)] {
        let plates: Vec<_> = (0..count as i32)
            .map(|step| plate(step).transformed(&DAffine3::from_mat3(turn)))
            .collect();
        let view = View::from_angles(45.0 + turn.x_axis.truncate().to_angle().to_degrees(), 30.0);
        let found = length(&lines(&model(&plates), view), LineKind::Edge, false);
        assert!((found - expected).abs() < 1e-6, "{found} for {expected}");
    }
}

#[test]
fn neighbours_in_a_section_are_hatched_differently() {
    let cut = model(&grid(3, 1.0)).cut(&Plane { normal: DVec3::Z, offset: 0.5 });
    let pattern = |owner: u32| {
        let lines: Vec<_> = cut.lines.iter().filter(|line| line.owner == owner).collect();
        let slope =
            (lines[0].ends[1] - lines[0].ends[0]).truncate().to_angle().to_degrees().round();
        (slope, (lines.iter().map(|line| line.length()).sum::<f64>() / 4.0).round())
    };
    for (a, b) in (0..9)
        .flat_map(|a| [(a, a + 1), (a, a + 3)])
        .filter(|&(a, b)| b < 9 && (b == a + 3 || b % 3 > 0))
    {
        assert_ne!(pattern(a), pattern(b), "{a} and {b}");
    }
}

#[test]
fn the_cap_of_shells_that_cross_is_their_union() {
    let mut list = cuboid([-2.0, -1.0, 0.0], [2.0, 1.0, 1.0]).to_faces();
    let turned = cuboid([-0.5, -3.0, 0.0], [0.5, 3.0, 1.0])
        .transformed(&DAffine3::from_rotation_z(0.3))
        .to_faces();
    list.points.extend(&turned.points);
    turned
        .faces()
        .for_each(|(corners, surface)| list.push(corners.iter().map(|corner| corner + 8), surface));
    let cut = model(&[Polyhedron::from_faces(&list, Creases::BySurface)])
        .cut(&Plane { normal: DVec3::Z, offset: 0.5 });
    let area: f64 =
        cut.caps().map(|(_, cap)| 0.5 * (cap[2] - cap[0]).cross(cap[3] - cap[1]).z.abs()).sum();
    assert!((area - (8.0 + 6.0 - 2.0 / 0.3f64.cos())).abs() < 1e-9, "{area}");
}
