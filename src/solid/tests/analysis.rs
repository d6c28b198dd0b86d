//! Grids, masses, gaps and open air.

use glam::DMat3;

use super::*;
use crate::progress::Cancelled;
use crate::solid::{CellHit, DensityTable, Mass, Reach, ShotGrid};

fn model(regions: &[(Region, bool)]) -> SolidModel {
    SolidModel::new(regions.iter().cloned())
}

fn whole(body: BodyParameters) -> (Region, bool) {
    (region(&[body], &[&[1]]), false)
}

fn all_hits(model: &SolidModel, axes: DMat3, cell: f64) -> (ShotGrid, Vec<CellHit>) {
    let all = Vec::from_iter(0..model.instances.len());
    let (grid, mut hits) = (model.grid(&all, axes, |_| cell).unwrap(), Vec::new());
    let take = |band| {
        hits.extend(band);
        Ok::<_, Cancelled>(())
    };
    model.shoot_grid((&grid, &all), &Progress::default(), |_, hits| hits, take).unwrap();
    (grid, hits)
}

#[test]
fn a_grid_finds_what_single_rays_do() {
    let [a, b, c] = [block([-3.0, 3.0, -2.0, 2.0, -1.0, 4.0]), rod(-2.0, 5.0, 1.5), ball(2.0, 2.0)]
        .map(|form| leaf(&form));
    let trees = [
        a.clone() - b.clone() - c.clone(),
        Csg::intersection([
            Csg::union([b.clone(), c.clone()]),
            Csg::union([a.clone(), !b.clone()]),
        ]),
        Csg::union([a - (b.clone() - c.clone()), Csg::intersection([b, c])]),
    ];
    let solids = trees.map(|tree| Solid::from(Arc::new(Region::of_tree(&tree).unwrap())));
    let mesh = Solid::try_from(Arc::new(polyhedron(solids[0].region().unwrap()))).unwrap();
    let beside = DAffine3::from_translation(dvec3(43.0, -68.0, 22.0));
    let model = instances([
        (&solids[0], skew()),
        (&solids[1], oblique()),
        (&solids[2], beside),
        (&mesh, beside),
    ]);
    let (grid, hits) =
        all_hits(&model, DMat3::from_rotation_x(0.9) * DMat3::from_rotation_y(0.3), 0.37);
    let mut found = hits.iter();
    for cell in 0..grid.cell_count() {
        let ray = grid.ray(cell);
        let mut expected = model.shoot(ray.at(-500.0), ray.direction);
        let mut got: Vec<_> = found.by_ref().take(expected.len()).collect();
        assert!(got.is_sorted_by_key(|hit| hit.enter));
        expected.sort_by_key(|hit| hit.region);
        got.sort_by_key(|hit| hit.region);
        for (hit, single) in got.iter().zip(&expected) {
            assert_eq!((hit.cell as usize, hit.region as usize), (cell, single.region));
            let angle = single.obliquity(ray.direction).unwrap();
            assert_lengths(
                &[hit.enter + 500.0, hit.leave + 500.0, hit.obliquity()],
                &[single.enter, single.leave, angle],
                1e-6,
            );
        }
    }
    assert!(found.next().is_none() && hits.len() > 1000);
}

#[test]
fn a_map_counts_shared_space_once_and_leaves_no_crack_where_solids_touch() {
    let air = (whole(block([0.0, 4.0, 0.0, 2.0, 0.0, 9.0])).0, true);
    let [left, right, shared, floor] =
        [[0.0, 1.5, 6.0, 8.0], [1.5, 4.0, 6.0, 8.0], [0.0, 4.0, 5.0, 7.0], [0.0, 4.0, 0.0, 1.0]]
            .map(|[a, b, c, d]| whole(block([a, b, 0.0, 2.0, c, d])));
    let (model, all) = (model(&[left, right, shared, floor, air]), [0, 1, 2, 3, 4]);
    let grid = model.grid(&all, DMat3::IDENTITY, |_| 1.0).unwrap();
    let map = model.thickness_map(grid, &all, &Progress::default()).unwrap();
    assert_eq!(map.values(Reach::Through).collect::<Vec<_>>(), [4.0; 8]);
    assert_eq!(map.summary(Reach::FirstWall).median, 3.0);
    assert!(model.grid(&all, DMat3::IDENTITY, |_| 1e-9).is_err());
}

#[test]
fn inertia_is_that_of_the_closed_forms_under_a_map_and_in_a_sum() {
    let (brick, rod) = (
        solid_of(&[block([0.0, 2.0, 0.0, 4.0, 0.0, 6.0])], &[&[1]]),
        solid_of(&[rod(-3.0, 3.0, 2.0)], &[&[1]]),
    );
    let shift = DAffine3::from_translation(dvec3(2.0, 4.0, 0.0));
    let model = instances([(&brick, DAffine3::IDENTITY), (&brick, shift), (&rod, oblique())]);
    let measured = model.measure(&[0, 1, 2], &Progress::default()).unwrap();
    let [mut sum, second, rod] =
        [0, 1, 2].map(|at| Mass::new(&measured[at].unwrap().unwrap(), 0.25));
    assert!(sum.inertia().abs_diff_eq(DMat3::from_diagonal(dvec3(52.0, 40.0, 20.0)), 1e-9));
    sum += second;
    let expected = DMat3::from_cols_array(&[200.0, -48.0, 0.0, -48.0, 104.0, 0.0, 0.0, 0.0, 160.0]);
    assert!(
        sum.inertia().abs_diff_eq(expected, 1e-9)
            && sum.centroid().unwrap().abs_diff_eq(dvec3(2.0, 4.0, 3.0), 1e-12)
    );
    let turn = oblique().matrix3;
    let expected = turn * DMat3::from_diagonal(6.0 * PI * dvec3(4.0, 4.0, 2.0)) * turn.transpose();
    assert!(rod.inertia().abs_diff_eq(expected, 0.005));
}

#[test]
fn density_tables_are_read_as_people_write_them() {
    let text = "\u{feff}id,density,name\r\n# steel\r\n1\t7.85\tCarbon steel # mild\r\n 2, 2.7, \"Aluminium, cast\"\n3 1.2e0\n";
    let (table, found) = DensityTable::read(text);
    assert_eq!(
        table.to_string(),
        "1\t7.85\tCarbon steel\n2\t2.7\tAluminium, cast\n3\t1.2\tunnamed\n"
    );
    assert!(found.is_empty());
    let faults = DensityTable::read("1 7,85 steel\n2 -1\nsteel 3\n4 1\n4 2\n5 7850\n6").1;
    let lines: Vec<_> = faults.iter().map(|fault| fault.span.unwrap().start.line).collect();
    assert_eq!(lines, [0, 1, 2, 4, 5, 6]);
}

/// The widths of the gaps under 0.5 between regions, as written and turned.
#[track_caller]
fn assert_gaps(bodies: &[BodyParameters], regions: &[Groups], expected: &[f64]) {
    let [upright, _, turned] = placings(bodies);
    for bodies in [upright, turned] {
        let model = SolidModel::new(regions.iter().map(|groups| (region(&bodies, groups), false)));
        let found = model.gaps(0.5, 1e-4, &Progress::default()).unwrap();
        assert_lengths(&found.gaps.iter().map(|gap| gap.width).collect::<Vec<_>>(), expected, 2e-5);
    }
}

#[test]
fn gaps_are_measured_on_the_exact_surfaces() {
    let (two, slab): (&[Groups], _) =
        (&[&[&[1]], &[&[2]]], |from, to| block([from, to, -5.0, 5.0, -5.0, 5.0]));
    assert_gaps(&[slab(0.0, 1.0), slab(1.1, 2.0)], two, &[0.1]);
    assert_gaps(&[slab(0.0, 1.0), slab(1.0, 2.0)], two, &[]);
    assert_gaps(&[slab(0.0, 1.0), slab(1.6, 2.0)], two, &[]);
    assert_gaps(&[slab(0.0, 1.0), block([1.1, 2.0, 5.2, 6.0, 5.2, 6.0])], two, &[0.3]);
    assert_gaps(&[ball(0.0, 20.0), ball(30.01, 10.0)], two, &[0.01]);
    assert_gaps(&[ball(0.0, 20.0), ball(30.0, 10.0)], two, &[]);
    assert_gaps(&[ball(0.0, 20.0), slab(20.2, 21.0)], two, &[0.2]);
    assert_gaps(&[ball(0.0, 20.0), ball(0.0, 19.9)], two, &[]);
    let crosswise = form(BodyType::Rcc, &[5.05, -9.0, 1.0, 0.0, 20.0, 3.0, 3.0]);
    assert_gaps(&[rod(-9.0, 9.0, 2.0), crosswise], two, &[0.05]);
    // A pin in a hole that is flush with its plate, and a ball off the centre of its socket.
    let drilled: &[Groups] = &[&[&[1, -2]], &[&[3]]];
    assert_gaps(&[slab(-5.0, 5.0), rod(-5.0, 5.0, 3.0), rod(-5.0, 5.0, 2.98)], drilled, &[0.02]);
    assert_gaps(&[slab(-5.0, 5.0), rod(-5.0, 5.0, 3.0), rod(-9.0, 9.0, 3.0)], drilled, &[]);
    assert_gaps(&[slab(-5.0, 5.0), ball(0.0, 4.0), ball(0.07, 3.9)], drilled, &[0.03]);
    // A shim fills a gap, but a lid that rests on a ledge still leaves its slit.
    assert_gaps(
        &[slab(0.0, 1.0), slab(1.0, 1.1), slab(1.1, 2.0)],
        &[&[&[1]], &[&[2]], &[&[3]]],
        &[],
    );
    let notch = block([0.8, 1.5, -4.0, 6.0, -6.0, 6.0]);
    assert_gaps(&[slab(0.0, 1.0), notch, slab(1.0, 2.0)], drilled, &[0.2]);
}

#[test]
fn air_is_open_through_a_pinhole_or_a_bent_duct_and_not_through_a_cavity() {
    let cube = |half: f64| block([-half, half, -half, half, -half, half]);
    let is_straight = |cutters: &[BodyParameters]| {
        let bodies = &placings(&[&[cube(10.0), cube(6.0)], cutters].concat())[2];
        let walls: Vec<i32> =
            (1..=bodies.len() as i32).map(|body| if body == 1 { 1 } else { -body }).collect();
        let model = model(&[(region(bodies, &[&walls]), false), (region(bodies, &[&[2]]), true)]);
        model.open_air(1e-4, &Progress::default()).unwrap().first().map(|open| open.is_straight)
    };
    let pocket = block([5.0, 8.0, -5.0, -2.0, -2.0, 2.0]);
    assert_eq!(is_straight(&[]), None);
    assert_eq!(is_straight(std::slice::from_ref(&pocket)), None);
    assert_eq!(is_straight(&[rod(5.0, 11.0, 0.005)]), Some(true));
    let duct =
        [pocket, block([7.0, 9.0, -5.0, 5.0, -2.0, 2.0]), block([8.0, 11.0, 2.0, 5.0, -2.0, 2.0])];
    assert!(is_straight(&duct).is_some());
}
