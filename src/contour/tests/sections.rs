//! Empty, uneven, fanned and straying sections.

use std::f64::consts::PI;

use glam::DQuat;

use super::*;
use crate::testing::Random;

fn squares(heights: &[f64]) -> Vec<Contour> {
    heights.iter().map(|&z| square(z, [0.0; 2], 1.0)).collect()
}

/// The task for the first of some structures of squares, at these heights.
fn among(structures: &[&[f64]], meaning: EmptySection, settings: StitchSettings) -> Task {
    let structures = structures.iter().map(|heights| Structure::new("test", squares(heights)));
    let mut stack = Stack::new(structures, None).with_empty_sections(meaning);
    stack.find_sections();
    let first = task(stack.structures[0].clone(), settings);
    Task { sections: stack.sections, usual_spacing: stack.spacing, ..first }
}

fn heights(stitched: &Stitched) -> [f64; 2] {
    let bounds = stitched.surface.whole.bounds();
    [bounds.min.z, bounds.max.z]
}

const BODY: &[f64] = &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];

#[test]
fn an_empty_section_parts_a_structure_where_the_file_means_it_to() {
    use EmptySection::*;
    let (lesions, sparse): (&[f64], &[f64]) = (&[1.0, 2.0, 3.0, 5.0, 6.0], &[0.0, 2.0, 4.0, 6.0]);
    let shells = |own, meaning| clean(&run(among(&[own, BODY], meaning, flat()), None)).0;
    assert_eq!(
        [Absent, AbsentIfRare, Unstated, Untraced].map(|one| shells(lesions, one)),
        [2, 2, 1, 1]
    );
    assert_eq!([Absent, AbsentIfRare].map(|one| shells(sparse, one)), [4, 1]);
    // With no other structure to show the slices, only a structure set's gap is sure to be empty.
    let alone = |meaning| clean(&run(among(&[lesions], meaning, flat()), None)).0;
    assert_eq!([Absent, AbsentIfRare].map(alone), [2, 1]);
    let spaced = StitchSettings { spacing: Some(1.0), ..flat() };
    assert_volume(&run(among(&[sparse], Unstated, spaced), None), 16.0, 1e-12);
}

#[test]
fn bridging_is_chosen_for_the_stack_or_for_one_gap() {
    let parted = among(&[&[0.0, 1.0, 3.0, 4.0, 6.0, 7.0], BODY], EmptySection::Absent, flat());
    let first = run(parted.clone(), None);
    assert_eq!(clean(&first).0, 3);
    assert_reports(&first, "empty slices part it above z = 1 and 4");
    let choose = |bridge, bridged| {
        let mut decisions = Decisions::default();
        decisions.pair(first.slabs[2].gap.id()).bridged = bridged;
        let settings = StitchSettings { bridge, ..flat() };
        run(Task { settings, decisions: Arc::new(decisions), ..parted.clone() }, Some(&first))
    };
    assert_volume(&choose(None, Some(true)), 20.0, 1e-12);
    assert_volume(&choose(Some(true), Some(false)), 20.0, 1e-12);
    let whole = choose(Some(true), None);
    assert_volume(&whole, 28.0, 1e-12);
    assert!(whole.diagnostics.is_empty() && whole.review_queue(&Decisions::default()).is_empty());
}

#[test]
fn uneven_slices_keep_their_own_thickness() {
    let scan: &[f64] = &[0.0, 5.0, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0, 18.0, 23.0, 28.0];
    let stitch = |own| run(among(&[own, scan], EmptySection::Absent, flat()), None);
    assert_eq!(clean(&stitch(scan)).0, 1);
    assert_eq!([&[5.0], &[12.0]].map(|own| heights(&stitch(own))), [[2.5, 7.5], [11.5, 12.5]]);
    let pointed = StitchSettings { caps: Cap::Pyramid, ..flat() };
    assert_eq!(
        heights(&run(among(&[&scan[..5], scan], EmptySection::Absent, pointed), None)),
        [-2.5, 12.5]
    );
}

#[test]
fn a_structure_on_other_planes_empties_no_section() {
    for other in [&[0.5, 1.5, 2.5, 3.5][..], &[0.0, 0.7, 1.4, 2.1, 2.8, 3.5]] {
        for order in [[BODY, other], [other, BODY]] {
            assert_eq!(
                clean(&run(among(&order, EmptySection::Absent, flat()), None)).0,
                1,
                "{order:?}"
            );
        }
    }
}

/// A loop drawn with x out from the z axis and y along it, turned about that axis.
fn radial(mut contour: Contour, degrees: f64) -> Contour {
    let turn = DQuat::from_rotation_z(degrees.to_radians());
    contour.nodes.iter_mut().for_each(|node| *node = turn * DVec3::new(node.x, node.z, node.y));
    contour
}

#[track_caller]
fn assert_clean_through_nodes(stitched: &Stitched) -> (usize, isize) {
    let (shape, said) = (&stitched.surface.whole, &stitched.diagnostics);
    assert!(shape.is_closed() && shape.volume() > 0.0 && crossings(shape) == 0, "{said:?}");
    let (places, contours) = (places(shape), &stitched.task.structure.contours);
    assert!(contours.iter().flat_map(|one| &one.nodes).all(|&node| places.contains(&bits(node))));
    (shape.counts().shells, shape.counts().genus())
}

#[test]
fn a_pipe_round_a_half_circle_has_the_volume_that_pappus_gives() {
    for steps in [4, 12, 18] {
        for (radii, genus) in [(&[5.0][..], 0), (&[5.0, 4.0], 1)] {
            // The file has them out of order.
            let section = |step: u32| {
                let degrees = 180.0 * f64::from(step * 3 % (steps + 1)) / f64::from(steps);
                radii
                    .iter()
                    .map(move |&radius| radial(circle(0.0, [30.0, 0.0], radius, 48), degrees))
            };
            let stitched = stitch((0..=steps).flat_map(section), flat());
            assert_eq!(assert_clean_through_nodes(&stitched), (1, genus), "{steps}");
            let area = PI * (25.0 - radii.get(1).map_or(0.0, |bore| bore * bore));
            assert_volume(&stitched, area * PI * 30.0, 0.012);
        }
    }
}

#[test]
fn a_u_bend_whose_legs_share_planes_is_one_tube() {
    let ring = || circle(0.0, [20.0, 0.0], 4.0, 32);
    let moved = |mut contour: Contour, y: f64| {
        contour.nodes.iter_mut().for_each(|node| node.y -= y);
        contour
    };
    let legs = [0.0, 180.0]
        .into_iter()
        .flat_map(|end| [5.0, 10.0, 15.0].map(|y| moved(radial(ring(), end), y)));
    let stitched =
        stitch(legs.chain((0..=12).map(|step| radial(ring(), f64::from(15 * step)))), flat());
    assert_eq!(assert_clean_through_nodes(&stitched), (1, 0));
    assert_volume(&stitched, 16.0 * PI * (20.0 * PI + 30.0), 0.012);
}

#[test]
fn branching_sections_that_fan_and_stray_stay_clean() {
    for seed in 0..24 {
        let mut random = Random::new(seed);
        let (step, stray) =
            ([0.0, 6.0, 25.0][seed as usize % 3], [0.0, 0.6][seed as usize / 3 % 2]);
        let mut contours = Vec::new();
        for section in 0..6 {
            let count = 1 + random.below(3);
            for place in 0..count {
                let centre = [60.0 + 22.0 * (place as f64 - (count - 1) as f64 / 2.0), 0.0];
                let middle = DVec2::from(centre).extend(0.0);
                let mut ring = circle(0.0, centre, if count == 1 { 20.0 } else { 8.0 }, 14);
                for node in &mut ring.nodes {
                    *node = middle.lerp(*node, random.range(0.6, 1.3));
                    node.z = random.range(-1.0, 1.0) * stray
                        + if step == 0.0 { 8.0 * f64::from(section) } else { 0.0 };
                }
                contours.push(radial(ring, step * f64::from(section)));
            }
        }
        let stitched =
            stitch(contours, if seed % 2 == 0 { flat() } else { StitchSettings::default() });
        assert_eq!((stitched.levels.len(), stitched.survey.askew.len()), (6, 0), "{seed}");
        assert_clean_through_nodes(&stitched);
    }
}

#[test]
fn decisions_hold_round_a_bend() {
    let first = stitch(
        (0..4).map(|step| radial(square(0.0, [30.0, 0.0], 5.0), f64::from(10 * step))),
        flat(),
    );
    let [from, to] = [node(1, 0), node(2, 1)]
        .map(|id| first.task.structure.contours[id.contour as usize].nodes[id.node as usize]);
    let mut decisions = Decisions::default();
    decisions.pair(first.slabs[2].gap.id()).pins.push([node(1, 0), node(2, 1)]);
    decisions.moved.insert(node(3, 2), radial(polygon(0.0, &[[40.0, 9.0]]), 30.0).nodes[0]);
    let second =
        run(Task { decisions: Arc::new(decisions.clone()), ..first.task.clone() }, Some(&first));
    let shape = &second.surface.whole;
    assert!(has_edge(shape, from, to) && shape.is_closed());
    assert!(
        shape.vertices().any(|at| shape.position(at).distance(decisions.moved[&node(3, 2)]) < 1e-9)
    );
}

#[test]
fn sections_that_cut_each_other_are_refused() {
    let stitched = stitch(
        (0..6).map(|step| radial(circle(0.0, [1.0, 0.0], 9.0, 12), f64::from(30 * step))),
        flat(),
    );
    assert_eq!(stitched.surface.totals.panels, 0);
    assert_reports(&stitched, "is not a stack");
}

#[test]
fn loops_are_replaced_without_renumbering_the_rest() {
    let mut stack = Stack::on_sections([4.0, 2.0, 0.0].map(SectionPlane::level), None);
    stack.structures.push(Arc::new(Structure::new("test", squares(&[0.0, 2.0, 4.0]))));
    let ring = |x| vec![DVec2::new(x, 0.0), DVec2::new(x + 1.0, 0.0), DVec2::new(x, 1.0)];
    assert_eq!(stack.replace_loops(0, 1, &[ring(0.0), ring(5.0)]), [1, 3]);
    assert_eq!(stack.structures[0].contours[3].nodes[0], DVec3::new(5.0, 0.0, 2.0));
    assert_eq!(stack.replace_loops(0, 2, &[]), [0]);
    assert_eq!(
        [0, 1, 2].map(|section| stack.contours_on(0, section)),
        [vec![2], vec![1, 3], vec![]]
    );
}
