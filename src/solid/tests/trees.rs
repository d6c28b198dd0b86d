//! CSG trees against their flattened equals, and against point membership.

use super::bodies::every_body;
use super::*;
use crate::deck::templates::{TEMPLATES, template};
use crate::solid::CsgError;

/// A tree, and the same solid multiplied out into groups of signed body numbers.
#[derive(Clone)]
struct Both(Csg, Vec<Vec<i32>>);

fn product(a: &[Vec<i32>], b: &[Vec<i32>]) -> Vec<Vec<i32>> {
    a.iter().flat_map(|a| b.iter().map(move |b| [&a[..], b].concat())).collect()
}

fn random_tree(random: &mut Random, bodies: &[BodyParameters], leaves: usize) -> Both {
    if leaves == 1 {
        let body = random.below(bodies.len());
        return Both(leaf(&bodies[body]), vec![vec![body as i32 + 1]]);
    }
    let left = 1 + random.below(leaves - 1);
    let (a, b) = (random_tree(random, bodies, left), random_tree(random, bodies, leaves - left));
    match random.below(5) {
        0 | 1 => Both(Csg::union([a.0, b.0]), [a.1, b.1].concat()),
        2 => Both(Csg::intersection([a.0, b.0]), product(&a.1, &b.1)),
        _ => {
            let outside =
                |group: &Vec<i32>| group.iter().map(|term| vec![-term]).collect::<Vec<_>>();
            Both(a.0 - b.0, b.1.iter().fold(a.1, |left, group| product(&left, &outside(group))))
        }
    }
}

#[test]
fn random_trees_agree_with_their_flattened_equals() {
    let (mut random, mut nested) = (Random::new(31), 0);
    for case in 0..90 {
        let mut body = || {
            let kind = TEMPLATES[random.below(TEMPLATES.len())];
            match case % 3 {
                0 => template(kind, random.point(1.4).round(), 1.0 + random.below(2) as f64),
                1 => template(kind, random.point(0.7), random.range(0.8, 2.0)),
                _ => BodyParameters::block(&Aabb::new(
                    random.point(1.4).round() - 1.0,
                    random.point(0.9).round() + 2.0,
                )),
            }
        };
        let bodies = [body(), body(), body(), body(), body()];
        let Both(tree, groups) = random_tree(&mut random, &bodies, 6);
        let map = [DAffine3::IDENTITY, oblique(), skew()][case / 3 % 3];
        let tree = Region::of_tree(&tree.transformed(&map)).unwrap();
        let flat = region(&bodies, &groups.iter().map(Vec::as_slice).collect::<Vec<_>>());
        nested += usize::from(!tree.is_flat());

        let solids = bodies.each_ref().map(|body| body.solid().unwrap());
        let holds = |point: DVec3| {
            let holds = |&term: &i32| {
                (solids[term.unsigned_abs() as usize - 1].distance(point).0 < 0.0) == (term > 0)
            };
            groups.iter().any(|group| group.iter().all(holds))
        };
        let models = [
            instances([(&Arc::new(tree.clone()).into(), DAffine3::IDENTITY)]),
            instances([(&Arc::new(flat.clone()).into(), map)]),
        ];
        for _ in 0..60 {
            let (point, direction) = (random.point(2.0), random.direction());
            let [hits, expected] =
                models.each_ref().map(|model| model.shoot(map.transform_point3(point), direction));
            assert_eq!(
                hits.first().is_some_and(|hit| hit.enter == 0.0),
                holds(point),
                "case {case}"
            );
            assert_eq!(hits.len(), expected.len(), "case {case}");
            for (hit, expected) in hits.iter().zip(expected) {
                assert_lengths(&[hit.enter, hit.leave], &[expected.enter, expected.leave], 1e-8);
                assert!(
                    hit.normal_out.unwrap().distance(expected.normal_out.unwrap()) < 1e-6,
                    "case {case}"
                );
            }
        }

        let measured = |model: &SolidModel| {
            model.measure(&[0], &Progress::default()).unwrap()[0].unwrap().unwrap()
        };
        if case % 3 == 2 || case < 18 {
            let [found, expected] = models.each_ref().map(measured);
            let error = if case % 3 == 2 { 1e-5 } else { 2e-3 };
            assert!(
                (found.volume - expected.volume).abs() <= error * expected.volume,
                "case {case}: {found:?} {expected:?} {groups:?} {bodies:?}"
            );
            assert!(
                (found.area - expected.area).abs() <= error * expected.area,
                "case {case}: {found:?} {expected:?}"
            );
        }
        // Each facet lies on the surface that it names, and faces the way that surface does.
        let shape = polyhedron(&tree);
        for face in shape.faces().filter(|&face| shape.face_area(face) > 1e-3) {
            let middle =
                shape.face_points(face).sum::<DVec3>() / shape.face_points(face).count() as f64;
            let (height, normal) = tree.height(shape.surface(face).0, middle).unwrap();
            assert!(
                height.abs() < 0.1 && normal.dot(shape.plane(face).normal) > 0.0,
                "case {case}"
            );
        }
    }
    assert!(nested > 40, "{nested}");
}

#[test]
fn every_body_may_be_mirrored_and_scaled_unequally() {
    let points = (0..9).map(|step| dvec3(f64::from(step % 3 - 1), f64::from(step / 3 - 1), 0.0));
    let points: Vec<_> =
        points.map(|at| at.with_z(1.0 + 0.1 * at.x * at.y - 0.2 * at.length_squared())).collect();
    let patch =
        crate::solid::shapes::Fit::new(&points, 1e-6, DVec3::ZERO).unwrap().shape().unwrap();
    let capped = Csg::intersection([
        leaf(&block([0.0, 1.0, 0.0, 1.0, 0.0, 2.0])),
        Arc::new(crate::solid::Body::new(patch, 1)).into(),
    ]);
    let trees = every_body().into_iter().map(|(body, volume)| (leaf(&body), volume));
    for (case, (tree, volume)) in trees.chain([(capped, 1.025 - 0.4 / 3.0)]).enumerate() {
        for map in [skew(), DAffine3::from_scale(dvec3(2.0, -2.0, 2.0))] {
            let region = Region::of_tree(&tree.clone().transformed(&map)).unwrap();
            let expected = volume * map.matrix3.determinant().abs();
            let (measured, by_rays) =
                (measure(&region).unwrap().unwrap().volume, ray_volume(&region, 150));
            assert!(
                (measured / expected - 1.0).abs() < 3e-4 && (by_rays / expected - 1.0).abs() < 5e-3,
                "case {case}: {measured} and {by_rays} for {expected}"
            );
        }
    }
}

#[test]
fn a_tree_that_would_flatten_to_millions_of_groups_stays_small() {
    // A plate less 24 copies of one ring, each of which would double the groups.
    let ring = leaf(&rod(0.0, 1.0, 0.4)) - leaf(&rod(0.0, 1.0, 0.2));
    let at = |step: i32| DAffine3::from_translation(dvec3(f64::from(step), 0.0, 0.0));
    let plate = leaf(&block([-1.0, 24.0, -1.0, 1.0, 0.0, 1.0]));
    let region = Region::of_tree(
        &(0..24).fold(plate, |left, step| left - ring.clone().transformed(&at(step))),
    )
    .unwrap();
    assert_eq!((region.terms.len(), region.groups.len()), (49, 1));
    let found = measure(&region).unwrap().unwrap();
    assert_near(found.volume, 50.0 - 24.0 * PI * 0.12, 1e-4);
    assert_near(found.area, 154.0 + 24.0 * PI * (1.2 - 0.24), 1e-4);
    assert_eq!(polyhedron(&region).counts().shells, 25);

    // Against a pin in the groove, one that fits the groove's wall, and one on the island.
    let (plate, pin) = (Arc::new(region).into(), solid_of(&[rod(0.0, 1.0, 0.1)], &[&[1]]));
    let pin_at = |x| (&pin, DAffine3::from_translation(dvec3(x, 0.0, 0.0)));
    let model = instances([(&plate, DAffine3::IDENTITY), pin_at(3.3), pin_at(5.31), pin_at(7.0)]);
    let found = model.overlaps(1e-4, &Progress::default()).unwrap().overlaps;
    assert_eq!(found.iter().map(|overlap| overlap.regions).collect::<Vec<_>>(), [[0, 3], [0, 2]]);
    assert_lengths(&[found[0].depth, found[1].depth], &[0.2, 0.01], 1e-4);
}

#[test]
fn surfaces_name_their_leaves_and_flat_trees_are_recognised() {
    let bodies = [ball(0.0, 1.0), ball(1.0, 1.0), ball(2.0, 0.5)];
    let [a, b, c] = bodies.each_ref().map(leaf);
    let nested = Region::of_tree(&(Csg::union([a.clone(), b.clone()]) - c.clone())).unwrap();
    let owner = |x| {
        nested.surface_owner(nested.intervals(&Ray::new(DVec3::ZERO, x * DVec3::X))[0][1].surface)
    };
    assert_eq!([owner(-1.0), owner(1.0)], [Some((0, 0)), Some((2, 0))]);
    let flat = Region::of_tree(&Csg::union([a - Csg::union([b, c.clone()]), c])).unwrap();
    assert!(flat.is_flat() && !nested.is_flat());
    assert_eq!(flat.key, region(&bodies, &[&[1, -2, -3], &[3]]).key);
}

#[test]
fn trees_past_the_limits_are_refused() {
    let one = leaf(&ball(0.0, 1.0));
    let error = |tree: Csg| Region::of_tree(&tree).err();
    assert_eq!(
        error((0..80).fold(one.clone(), |tree, _| tree.clone() - tree)),
        Some(CsgError::TooLarge)
    );
    assert_eq!(
        error((0..300).fold(one.clone(), |tree, _| one.clone() - tree)),
        Some(CsgError::TooDeep)
    );
    assert_eq!(error((0..5000).fold(one.clone(), |tree, _| Csg::union([tree, one.clone()]))), None);
    assert_eq!(
        error(one.transformed(&DAffine3::from_scale(dvec3(1.0, 0.0, 1.0)))),
        Some(CsgError::Flattened)
    );
}
