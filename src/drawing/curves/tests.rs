use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use super::{EllipticArc, ExactSurfaces, ViewCurves, runs};
use crate::drawing::camera::{Camera, Lens};
use crate::drawing::testing::{cuboid, tube, turned};
use crate::drawing::{DrawingModel, DrawnSolid, Hiding, LineKind, View};
use crate::math::Plane;
use crate::polyhedron::{Creases, Polyhedron};
use crate::progress::Progress;

/// The surfaces of [`tube`], or with `true` a ball of radius 2 for them all.
struct Surfaces(bool);

impl ExactSurfaces for Surfaces {
    fn height(&self, surface: u32, point: DVec3) -> Option<(f64, DVec3)> {
        let (radial, radius) = point.with_z(0.0).normalize_and_length();
        let tube = [
            (-point.z, -DVec3::Z),
            (radius - 2.0, radial),
            (point.z - 3.0, DVec3::Z),
            (1.0 - radius, -radial),
        ];
        Some(if self.0 {
            (point.length() - 2.0, point.normalize())
        } else {
            tube[surface as usize]
        })
    }
}

fn model(shapes: &[Polyhedron], to_world: DAffine3, exact: Option<Surfaces>) -> DrawingModel {
    let solid = |shape: &Polyhedron| DrawnSolid {
        shape: Arc::new(shape.clone()),
        to_world,
        colour: [0; 3],
    };
    let model =
        DrawingModel::new(shapes.iter().map(solid).collect(), &[], &Progress::default()).unwrap();
    model.with_exact_surfaces(vec![exact.map(|exact| Arc::new(exact) as _)])
}

fn drawn(model: &DrawingModel, view: View) -> ViewCurves {
    ViewCurves::new(
        model,
        &view,
        &model.lines(&view, Hiding::Remove, &Progress::default()).unwrap(),
    )
}

fn arcs(curves: &ViewCurves) -> Vec<EllipticArc> {
    let mut arcs: Vec<_> = curves.arcs.iter().map(|drawn| drawn.arc).collect();
    arcs.sort_by(|a, b| {
        (a.sweep, a.ellipse.major.length())
            .partial_cmp(&(b.sweep, b.ellipse.major.length()))
            .unwrap()
    });
    arcs
}

#[test]
fn a_tube_is_two_circles_from_its_end_with_or_without_its_surfaces() {
    let place = DAffine3::from_translation(DVec3::new(50.0, 7.25, 0.0));
    for exact in [None, Some(Surfaces(false))] {
        let curves = drawn(&model(&[tube(14)], place, exact), View::from_angles(270.0, 90.0));
        let circles: Vec<_> = arcs(&curves)
            .iter()
            .map(|arc| (arc.is_whole(), arc.ellipse.centre, arc.ellipse.radius()))
            .collect();
        assert_eq!(circles, [1.0, 2.0].map(|radius| (true, DVec2::new(50.0, 7.25), Some(radius))));
        assert!(curves.segments.is_empty());
        assert_eq!(curves.arcs.iter().filter(|drawn| drawn.is_hole).count(), 1);
    }
}

#[test]
fn a_far_rim_ends_exactly_where_the_true_outline_meets_it() {
    let model = model(&[tube(14)], DAffine3::IDENTITY, Some(Surfaces(false)));
    for azimuth in [0.0, 10.0, 35.0, 90.0] {
        let curves = drawn(&model, View::from_angles(azimuth, 30.0));
        let [bottom, bore, top] = arcs(&curves)[..] else { panic!("{:?}", arcs(&curves)) };
        assert!(bore.is_whole() && top.is_whole() && (top.ellipse.ratio - 0.5).abs() < 1e-12);
        assert!((bottom.sweep - PI).abs() < 1e-8 && bottom.at(0.5).distance(DVec2::NEG_Y) < 1e-8);
        assert_eq!(curves.segments.len(), 2);
        assert!(
            curves
                .segments
                .iter()
                .flat_map(|line| line.ends)
                .all(|end| (end.x.abs() - 2.0).abs() < 1e-8)
        );
    }
}

#[test]
fn a_circle_is_cut_where_it_goes_behind_something() {
    let shapes = [tube(64), cuboid([0.0, -3.0, 4.0], [3.0, 3.0, 5.0])];
    let found =
        arcs(&drawn(&model(&shapes, DAffine3::IDENTITY, None), View::from_angles(270.0, 90.0)));
    assert!(
        found.len() == 2
            && found.iter().all(|arc| (arc.sweep - PI).abs() < 1e-6 && arc.at(0.5).x < -0.99)
    );
}

#[test]
fn a_circle_in_perspective_is_the_ellipse_through_its_projected_points() {
    let camera = Camera {
        lens: Some(Lens::default()),
        reach: 5.0,
        roll: 20.0,
        ..Camera::from_angles(35.0, 50.0)
    };
    let curves = drawn(
        &model(&[tube(32)], DAffine3::IDENTITY, Some(Surfaces(false))),
        View::framed(camera, 1.0),
    );
    let top = arcs(&curves).pop().unwrap();
    for step in 0..17 {
        let point = camera.project((2.0 * DVec2::from_angle(step.into())).extend(3.0)).unwrap();
        assert!(
            top.is_whole() && top.ellipse.at(top.ellipse.angle_of(point)).distance(point) < 1e-12
        );
    }
}

#[test]
fn a_ball_is_one_circle_and_has_its_true_size() {
    let half = (0..=15).map(|step| 2.0 * DVec2::from_angle(PI * (f64::from(step) / 15.0 - 0.5)));
    let profile: Vec<_> = half.map(|point| (point.x.max(1e-4), point.y)).collect();
    let mut list = turned(&profile, 30, Creases::BySurface).to_faces();
    let faces: Vec<Vec<u32>> = list.faces().map(|(corners, _)| corners.into()).collect();
    list = crate::polyhedron::FaceList::new(list.points);
    faces.into_iter().for_each(|corners| list.push(corners, crate::polyhedron::SurfaceId(0)));
    let model = model(
        &[Polyhedron::from_faces(&list, Creases::BySurface)],
        DAffine3::IDENTITY,
        Some(Surfaces(true)),
    );
    let curves = drawn(&model, View::from_angles(35.0, 25.0));
    let [circle] = arcs(&curves)[..] else { panic!("{:?}", arcs(&curves)) };
    assert!(
        circle.is_whole()
            && circle.ellipse.radius().is_some_and(|radius| (radius - 2.0).abs() < 1e-8),
        "{circle:?}"
    );
}

#[test]
fn a_slanting_section_of_a_tube_is_two_ellipses() {
    let plane = Plane::new(1.5 * DVec3::Z, DVec3::new(0.5, 0.0, 0.75f64.sqrt())).unwrap();
    for exact in [None, Some(Surfaces(false))] {
        let curves = drawn(
            &model(&[tube(24)], DAffine3::IDENTITY, exact).cut(&plane),
            View::from_angles(0.0, 60.0),
        );
        let cut: Vec<_> =
            curves.arcs.iter().filter(|drawn| drawn.line.kind == LineKind::Cut).collect();
        assert!(
            cut.len() == 2
                && cut.iter().all(|drawn| drawn.arc.is_whole()
                    && (drawn.arc.ellipse.ratio - 0.75f64.sqrt()).abs() < 1e-9)
        );
    }
}

#[test]
fn a_slot_has_two_arcs_and_a_spline_or_a_hexagon_none() {
    let round = |centre: f64, start: f64| {
        (0..=9).map(move |step| {
            (centre * DVec2::X + 3.0 * DVec2::from_angle(start + PI * f64::from(step) / 9.0))
                .extend(0.0)
        })
    };
    let mut slot: Vec<_> = round(5.0, -0.5 * PI).chain(round(-5.0, 0.5 * PI)).collect();
    for _ in 0..slot.len() {
        slot.rotate_left(1);
        let found = runs::arcs_in(&[&slot[..], &slot[..1]].concat(), 1e-4);
        assert!(
            found.len() == 2
                && found.iter().all(
                    |run| run.sides.len() == 9 && (run.curve.centre.x.abs() - 5.0).abs() < 1e-9
                )
        );
    }
    let wave: Vec<_> =
        (0..200).map(|step| f64::from(step) / 20.0).map(|x| DVec3::new(x, x.sin(), 0.0)).collect();
    let hexagon: Vec<_> = (0..=6)
        .map(|step| DVec2::from_angle(TAU * f64::from(step % 6) / 6.0).extend(0.0))
        .collect();
    assert!(runs::arcs_in(&wave, 1e-4).is_empty() && runs::arcs_in(&hexagon, 1e-4).is_empty());
}
