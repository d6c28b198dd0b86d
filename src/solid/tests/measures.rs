//! Volumes, areas, centroids and shadows.

use super::*;
use crate::solid::view_direction;

#[test]
fn areas_and_centroids_match_closed_forms() {
    let half = form(BodyType::Haf, &[1.0, 0.0, 0.0, 0.0]);
    let across = form(BodyType::Rcc, &[-2.0, 0.0, 0.0, 4.0, 0.0, 0.0, 1.0]);
    let cases: [(_, Groups, f64, f64, f64); 6] = [
        (vec![ball(0.0, 2.0), half], &[&[1, -2]], 16.0 / 3.0 * PI, 12.0 * PI, 0.75),
        (
            vec![ball(0.0, 1.0), ball(0.0, 0.999)],
            &[&[1, -2]],
            4.0 / 3.0 * PI * 0.002997001,
            4.0 * PI * 1.998001,
            0.0,
        ),
        (vec![rod(-2.0, 2.0, 1.0), across], &[&[1, 2]], 16.0 / 3.0, 16.0, 0.0),
        (vec![ball(0.0, 1.0), ball(1.0, 1.0)], &[&[1], &[2]], 2.25 * PI, 6.0 * PI, 0.5),
        (vec![ball(0.0, 1.0), ball(1.9, 1.0)], &[&[1, 2]], PI * 5.9 * 0.01 / 12.0, 0.2 * PI, 0.95),
        (
            vec![rod(-1.0, 1.0, 50.0), rod(-1.0, 1.0, 49.99)],
            &[&[1, -2]],
            2.0 * PI * 0.9999,
            PI * (399.96 + 1.9998),
            0.0,
        ),
    ];
    for (bodies, groups, volume, area, x) in cases {
        let found = measure(&region(&placings(&bodies)[2], groups)).unwrap().unwrap();
        assert_near(found.volume, volume, 5e-4);
        assert_near(found.area, area, 5e-4);
        assert!(found.centroid.unwrap().distance(oblique().transform_point3(x * DVec3::X)) < 5e-4);
    }
}

#[test]
fn half_spaces_may_close_one_another_in() {
    let faces =
        [[-1.0, 0.0, 0.0, 0.0], [0.0, -1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [2.0, 2.0, 2.0, -6.0]]
            .map(|values| form(BodyType::Haf, &values));
    assert_near(measure(&region(&faces, &[&[1, 2, -3, 4]])).unwrap().unwrap().volume, 4.5, 1e-9);
    assert_eq!(measure(&region(&faces, &[&[1, 2, 4]])), Ok(None));
    assert!(polyhedron(&region(&[ball(0.0, 1.0)], &[&[-1]])).volume() > 0.99e6);
}

#[test]
fn presented_area_counts_a_shadow_once_and_no_air() {
    let bodies = [ball(0.0, 1.0), ball(5.0, 2.0), ball(-9.0, 3.0)];
    let model = SolidModel::new([1, 2, 3].map(|body| (region(&bodies, &[&[body]]), body == 3)));
    let area =
        |azimuth| model.presented_area(view_direction(azimuth, 0.0), &Progress::default()).unwrap();
    assert_near(area(0.0), 4.0 * PI, 2e-4);
    assert_near(area(90.0), 5.0 * PI, 2e-4);
}
