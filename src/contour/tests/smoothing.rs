//! What smoothing, relaxing and thinning promise, whatever the shape.

use super::*;
use crate::math::nearest_on_triangle;
use crate::polyhedron::EdgeKind;

fn ball(levels: u32) -> Vec<Contour> {
    let radius = f64::from(levels) / 2.0;
    let level = |z: f64| circle(z, [0.0; 2], (z * (2.0 * radius - z)).sqrt(), 48);
    (0..levels).map(|z| level(f64::from(z) + 0.5)).collect()
}

fn distance_to(shape: &Polyhedron, point: DVec3) -> f64 {
    let corners = shape.triangles().map(|(_, corners)| corners.map(|at| shape.position(at)));
    corners.map(|own| nearest_on_triangle(point, own).distance(point)).fold(f64::INFINITY, f64::min)
}

fn creases(shape: &Polyhedron) -> usize {
    shape.edges().filter(|&edge| shape.edge_kind(edge) == EdgeKind::Crease).count()
}

#[test]
fn a_house_keeps_its_walls_and_eaves_and_a_ball_has_no_crease() {
    let halves = [4.0, 4.0, 4.0, 4.0, 3.0, 2.0, 1.0];
    let house = || halves.iter().zip(0..).map(|(&half, z)| square(z.into(), [0.0; 2], half));
    let stitched = stitch(house(), StitchSettings { caps: Cap::Flat, ..smooth() });
    assert_volume(&stitched, 192.0 + 84.0, 1e-9);
    assert_eq!(creases(&stitched.surface.whole), 4 * 6 + 3 * 4);
    assert_eq!(creases(&stitch(ball(8), smooth()).surface.whole), 0);
}

#[test]
fn a_smooth_surface_obeys_links_caps_and_pins() {
    let before = stitch(ball(8), smooth());
    let decide = |change: &dyn Fn(&mut Decisions)| {
        let mut decisions = Decisions::default();
        change(&mut decisions);
        run(Task { decisions: Arc::new(decisions), ..before.task.clone() }, Some(&before))
    };
    let (pair, ids) = (before.slabs[4].gap.id(), [3, 4].map(|at| LoopId(node(at, 0))));
    assert_eq!(clean(&decide(&|own| _ = own.pair(pair).links.insert(ids, false))), (2, 0));
    let lid = (LoopId(node(7, 0)), LevelSide::Lower);
    assert_eq!(
        decide(&|own| _ = own.caps.insert(lid, Cap::Flat)).surface.whole.bounds().max.z,
        7.5
    );
    // A pin across a quarter of the ball pulls the surface in towards its line.
    let pinned = decide(&|own| own.pair(pair).pins.push([node(3, 0), node(4, 8)]));
    let ends = [(3, 0), (4, 8)].map(|(level, at)| before.task.structure.contours[level].nodes[at]);
    let middle = ends[0].midpoint(ends[1]);
    assert!(distance_to(&before.surface.whole, middle) > 0.5);
    assert!(distance_to(&pinned.surface.whole, middle) < 0.1);
}

#[test]
fn a_redrawn_contour_redoes_only_what_is_near_it_and_gives_the_same_surface() {
    let before = stitch(ball(24), smooth());
    let mut contours = ball(24);
    contours[12].nodes[5] *= DVec3::new(1.05, 1.05, 1.0);
    let structure = Arc::new(Structure::new("test", contours.clone()));
    let after = run(task(structure, smooth()), Some(&before));
    fn redone<T>(old: &[Arc<T>], new: &[Arc<T>]) -> usize {
        old.iter().zip(new).filter(|(a, b)| !Arc::ptr_eq(a, b)).count()
    }
    let counts = [redone(&before.levels, &after.levels), redone(&before.slabs, &after.slabs)];
    assert_eq!(counts, [1, 4]);
    assert!((2..=8).contains(&redone(&before.smooth, &after.smooth)));
    assert!(after.surface.whole == stitch(contours, smooth()).surface.whole);
    assert_eq!(clean(&after), (1, 0));
    let (faces, _) = surface::panels(&after.slabs, &after.smooth, None);
    assert!(after.surface.whole.to_faces() == faces);
    assert_volume(&after, after.surface.whole.volume(), 1e-12);
}

#[test]
fn a_skipped_section_of_a_ball_is_suggested() {
    let mut contours = ball(16);
    contours.drain(3..5);
    let task = task(Arc::new(Structure::new("test", contours)), StitchSettings::default());
    let loops = task.suggested_loops(&SectionPlane::level(3.5));
    let radius = (3.5f64 * 12.5).sqrt();
    assert_eq!(loops.len(), 1);
    assert!(loops[0].iter().all(|at| (at.length() / radius - 1.0).abs() < 0.01));
    assert!(task.suggested_loops(&SectionPlane::level(16.5)).is_empty());
}

#[test]
fn steps_are_found_and_relaxed_within_the_distance() {
    let stepped = |z: u32| {
        let mut nodes = circle(z.into(), [0.3, 0.1], 15.0, 2000).nodes;
        nodes.iter_mut().for_each(|at| *at = at.round());
        nodes.dedup();
        Contour::new(Closure::Closed, nodes)
    };
    let before = stitch((0..3).map(stepped), smooth());
    assert_reports(&before, "steps of about 1");
    assert_eq!(stitch(ball(8), smooth()).pixel_size(), None);
    let after = stitch((0..3).map(stepped), StitchSettings { relax: Some(0.5), ..smooth() });
    let [old, new] = [&before, &after].map(|own| &own.levels[1]);
    let roughness = |level: &Level| {
        let off = |at: DVec2| (at.distance(DVec2::new(0.3, 0.1)) - 15.0).abs();
        level.nodes.iter().map(|node| off(node.plan)).sum::<f64>()
    };
    assert!(roughness(new) < roughness(old) / 4.0);
    assert!(new.nodes.iter().all(|at| old.nodes[old.find_node(at.id).unwrap()].plan.distance(at.plan) < 0.5 + 1e-12));
    assert!((new.loops[0].area / old.loops[0].area - 1.0).abs() < 0.002);
    let post = (0..2).map(|z| square(z.into(), [0.0; 2], 5.0));
    assert_volume(&stitch(post, StitchSettings { relax: Some(0.5), ..flat() }), 100.0, 1e-12);
}

#[test]
fn a_thinned_mesh_is_closed_uncrossed_and_within_its_tolerance() {
    // The wall is thinner than the tolerance, so its two sides would cross if they could.
    let inner = ball(8).into_iter().map(|own| {
        Contour::new(
            Closure::Closed,
            own.nodes.iter().map(|at| *at * DVec3::new(0.98, 0.98, 1.0)).collect(),
        )
    });
    for (contours, fewer) in [(ball(8), 6), ([ball(8), inner.collect()].concat(), 1)] {
        let [full, thin] = [None, Some(0.1)].map(|thin| {
            stitch(contours.clone(), StitchSettings { thin, ..smooth() }).surface.whole.clone()
        });
        assert!(thin.is_closed() && crossings(&thin) == 0);
        assert_eq!(thin.counts().genus(), full.counts().genus());
        assert!(
            fewer * thin.faces().count() < full.faces().count(),
            "{:?} {:?}",
            thin.counts(),
            full.counts()
        );
        for [from, to] in [[&full, &thin], [&thin, &full]] {
            let edges =
                from.edges().step_by(from.edge_slots() / 100).map(|edge| from.edge_points(edge));
            assert!(edges.into_iter().all(|[a, b]| distance_to(to, a.midpoint(b)) <= 0.1));
        }
    }
}

#[test]
fn parallel_veins_stay_whole_however_near_each_comes_to_the_last_section_of_the_next() {
    for (veins, apart) in [(2, 20.0), (2, 25.0), (2, 26.0), (4, 11.0), (5, 25.0)] {
        let section = |vein: u32, level: u32| {
            let (x, z) =
                (apart * f64::from(vein) + 25.0 * f64::from(level), 25.0 * f64::from(level));
            polygon(z, &[[x - 1.0, -50.0], [x + 1.0, -50.0], [x + 1.0, 50.0], [x - 1.0, 50.0]])
        };
        let stitched = stitch((0..6 * veins).map(|at| section(at % veins, at / veins)), flat());
        assert_eq!(clean(&stitched), (veins as usize, 0), "{veins} veins {apart} apart");
        assert_volume(&stitched, f64::from(veins) * 200.0 * 125.0, 1e-9);
    }
    // In a row of posts, one that ends and another that begins do not make the rest lean.
    let posts =
        |z: u32| (z / 3..z / 3 + 4).map(move |x| square(z.into(), [3.0 * f64::from(x), 0.0], 1.0));
    assert_eq!(clean(&stitch((0..6).flat_map(posts), flat())), (5, 0));
}

#[test]
fn the_queue_goes_by_volume_and_leaves_out_specks() {
    let trunk = (0..12).map(|z| square(z.into(), [0.0; 2], 10.0));
    let specks = [(2.0, 4.0), (5.0, 0.2), (8.0, 6.0)].map(|(z, half)| square(z, [30.0, 0.0], half));
    let stitched = stitch(trunk.chain(specks), flat());
    assert_eq!(stitched.review_queue(&Decisions::default()), [8, 9, 2, 3]);
    assert_eq!(
        (stitched.slabs[8].stake, &stitched.slabs[5].doubts[..]),
        (72.0, &[ReviewReason::Ending][..])
    );
}
