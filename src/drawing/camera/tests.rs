use glam::{DMat3, DMat4, DVec2, DVec3};

use super::*;
use crate::testing::Random;

fn cameras() -> impl Iterator<Item = (Camera, DVec3)> {
    let mut random = Random::new(4);
    (0..60).map(move |i| {
        let lens =
            Lens { spread: random.range(0.1, 0.6), shift: random.point(0.4).truncate(), cut: 0.05 };
        let camera = Camera {
            target: random.point(5.0),
            azimuth: random.range(-180.0, 180.0),
            elevation: [random.range(-89.0, 89.0), 90.0, -90.0][i % 5 % 3],
            roll: random.range(-170.0, 170.0),
            reach: random.range(4.0, 9.0),
            lens: (i % 2 == 0).then_some(lens),
        };
        (camera, camera.target + random.point(2.0))
    })
}

#[track_caller]
fn assert_same(a: Option<DVec2>, b: Option<DVec2>) {
    assert!(a.unwrap().distance(b.unwrap()) < 1e-7, "{a:?} is not {b:?}");
}

#[test]
fn standard_views_are_exactly_axis_aligned() {
    let axes = |view| Camera::default().facing(view).axes();
    assert_eq!(axes(StandardView::Front), DMat3::from_cols(DVec3::Y, DVec3::Z, DVec3::X));
    assert_eq!(axes(StandardView::Top), DMat3::IDENTITY);
}

#[test]
fn matrices_rays_and_projection_agree() {
    for (camera, point) in cameras() {
        let bounds = Aabb::from_points([camera.target]).grown(2.0);
        let clip = (camera.view_to_clip(0.7, &bounds) * DMat4::from(camera.world_to_view()))
            .project_point3(point);
        assert_same(Some(clip.truncate() * Camera::frame(0.7)), camera.project(point));
        assert!(clip.z > 0.0 && clip.z < 1.0);
        let ray = camera.ray(camera.project(point).unwrap(), &bounds);
        assert!(ray.at(ray.origin.distance(point)).distance(point) < 1e-9);
    }
}

#[test]
fn orbit_and_zoom_hold_their_point_and_pan_follows_the_mouse() {
    for (camera, point) in cameras() {
        let mut moved = camera;
        moved.orbit(31.0, -17.0, point);
        moved.zoom(1.7, point);
        assert_same(moved.project(point), camera.project(point));
        let (held, step) = (moved.unproject(DVec2::ZERO), DVec2::new(0.2, -0.3));
        moved.pan(step);
        assert_same(moved.project(held), Some(step));
    }
}

#[test]
fn a_fitted_box_nearly_fills_the_frame() {
    let bounds = Aabb::new(DVec3::new(-1.0, 2.0, 3.0), DVec3::new(40.0, 9.0, 8.0));
    for (mut camera, _) in cameras() {
        camera.fit(&bounds, 1.6);
        let extents = bounds
            .corners()
            .map(|corner| camera.project(corner).unwrap().abs() / Camera::frame(1.6));
        let widest = extents.into_iter().fold(DVec2::ZERO, DVec2::max).max_element();
        assert!((0.7..1.0).contains(&widest), "{widest}");
    }
}

#[test]
fn desens_numbers_follow_his_formula_and_survive_a_round_trip() {
    let object =
        DesensPose { position: DVec3::new(1.0, -2.0, 3.0), angles: DVec3::new(20.0, -50.0, 70.0) };
    let rotation = |angles: DVec3| {
        let radians = angles.map(f64::to_radians);
        DMat3::from_rotation_z(radians.x)
            * DMat3::from_rotation_y(radians.y)
            * DMat3::from_rotation_x(radians.z)
    };
    for (camera, point) in cameras().filter(|(camera, _)| camera.lens.is_some()) {
        let form = DesensCamera::of(&camera, object);
        let placed = rotation(object.angles) * point + object.position - form.observer.position;
        let q = rotation(form.observer.angles).transpose() * placed;
        let picture = DVec2::new(q.y, q.z) / (form.scale * (form.focus - q.x) / form.focus)
            + form.offset / form.scale;
        assert_same(Some(picture), camera.project(point));
        assert_same(form.camera(DVec3::ZERO).project(point), camera.project(point));
    }
}

#[test]
fn baumgart_scales_give_raster_coordinates() {
    for (camera, point) in cameras() {
        let camera = Camera { lens: Some(Lens::default()), ..camera };
        let form = BaumgartCamera::of(&camera, Film::default());
        let centred = camera.axes().transpose() * (point - form.centre);
        assert_same(
            Some(form.scales() * centred.truncate() / centred.z / 384.0),
            camera.project(point),
        );
        assert_same(form.camera(point).project(point), camera.project(point));
    }
}

#[test]
fn a_flight_takes_the_short_way_round() {
    let from = Camera::from_angles(350.0, 0.0);
    let to =
        Camera { reach: 100.0, lens: Some(Lens::default()), ..Camera::from_angles(30.0, 40.0) };
    let middle = from.towards(&to, 0.5);
    assert_eq!((middle.azimuth, middle.elevation, middle.reach), (370.0, 20.0, 10.0));
    assert_eq!((from.towards(&to, 0.0), from.towards(&to, 1.0)), (from, to));
}

#[test]
fn near_points_stand_out_of_a_stereo_picture() {
    for (camera, _) in cameras() {
        let [left, right] = camera.stereo_pair();
        assert_same(left.project(camera.target), right.project(camera.target));
        let near = camera.target + camera.axes().z_axis;
        assert!(left.project(near).unwrap().x > right.project(near).unwrap().x);
    }
}
