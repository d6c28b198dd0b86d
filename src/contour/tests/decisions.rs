//! Each decision changes what it should, and outlasts a change of parameters.

use super::*;

const PAIR: PairId = PairId { lower: Some(LevelId(1)), upper: Some(LevelId(2)) };

fn column() -> Stitched {
    stitch((0..5).map(|z| circle(z.into(), [0.0; 2], 2.0, 12)), flat())
}

fn decide(old: &Stitched, change: impl FnOnce(&mut Decisions)) -> Stitched {
    let mut task = old.task.clone();
    change(Arc::make_mut(&mut task.decisions));
    run(task, Some(old))
}

fn joins(stitched: &Stitched, ends: Diagonal) -> bool {
    let [a, b] = ends
        .map(|id| stitched.task.structure.contours[id.contour as usize].nodes[id.node as usize]);
    has_edge(&stitched.surface.whole, a, b)
}

#[test]
fn a_pin_restitches_only_its_own_pair_and_outlasts_other_settings() {
    let (before, pin) = (column(), [node(1, 0), node(2, 2)]);
    let after = decide(&before, |own| own.pair(PAIR).pins.push(pin));
    assert!(!joins(&before, pin) && joins(&after, pin));
    assert_eq!(clean(&after), (1, 0));
    let kept: Vec<_> =
        before.slabs.iter().zip(&after.slabs).map(|(a, b)| Arc::ptr_eq(a, b)).collect();
    assert_eq!(kept, [true, true, false, true, true, true]);

    let with = |old: &Stitched, settings| run(Task { settings, ..old.task.clone() }, Some(old));
    let sparse = with(&after, StitchSettings { every: 2, ..flat() });
    for method in [Method::ShortestDiagonal, Method::Optimal] {
        assert!(joins(
            &with(&sparse, StitchSettings { method, range: Some((2, 4)), ..flat() }),
            pin
        ));
    }
}

#[test]
fn a_pin_across_the_loop_is_shown_to_cross() {
    let pins = [[node(1, 0), node(2, 0)], [node(1, 1), node(2, 11)]];
    let twisted = decide(&column(), |own| own.pair(PAIR).pins.extend(pins));
    assert!(crossings(&twisted.surface.whole) > 0 && !twisted.slabs[2].crossed.is_empty());
    assert_reports(&twisted, "crosses itself above z = 1");
    assert_eq!(twisted.review_queue(&twisted.task.decisions), [2]);
    let accepted = decide(&twisted, |own| own.pair(PAIR).accepted = true);
    assert!(accepted.review_queue(&accepted.task.decisions).is_empty());
    assert!(Arc::ptr_eq(&accepted.surface, &twisted.surface));
}

#[test]
fn loops_are_unlinked_linked_and_capped() {
    let ids = [LoopId(node(1, 0)), LoopId(node(2, 0))];
    assert_eq!(
        clean(&decide(&column(), |own| _ = own.pair(PAIR).links.insert(ids, false))),
        (2, 0)
    );
    let capped = decide(&column(), |own| {
        own.caps.extend([
            ((ids[0], LevelSide::Lower), Cap::Flat),
            ((ids[1], LevelSide::Upper), Cap::Flat),
        ])
    });
    assert_volume(&capped, 3.0 * 12.0, 1e-12);

    let apart = [
        square(-1.0, [0.0; 2], 1.0),
        square(0.0, [0.0; 2], 1.0),
        square(1.0, [0.0; 2], 1.0),
        square(1.0, [3.0, 0.0], 1.0),
    ];
    let apart = stitch(apart, StitchSettings::default());
    assert_eq!(clean(&apart), (2, 0));
    let linked =
        decide(&apart, |own| _ = own.pair(PAIR).links.insert([ids[0], LoopId(node(3, 0))], true));
    assert_eq!(linked.surface.whole.counts().shells, 1);
    assert!(linked.surface.whole.is_closed());
}

#[test]
fn doubts_name_their_loops_and_follow_the_links() {
    let wide = [0.0, 1.0].map(|z| square(z, [0.0; 2], 9.0));
    let thin = [square(0.0, [20.0, 0.0], 0.5), square(1.0, [21.5, 0.0], 0.5)];
    let before = stitch([wide, thin].concat(), flat());
    let slab = &before.slabs[1];
    assert_eq!(
        (&slab.doubts[..], &slab.suspects[..]),
        (&[ReviewReason::Nearness][..], &[1, 3][..])
    );
    let ids = [2, 3].map(|contour| LoopId(node(contour, 0)));
    let after = decide(&before, |own| _ = own.pair(slab.gap.id()).links.insert(ids, false));
    assert_eq!(after.slabs[1].doubts, [ReviewReason::Ending; 2]);
}

#[test]
fn branches_are_joined_in_the_order_and_at_the_nodes_chosen() {
    let branches = [-4.0, 0.0, 4.0].map(|x| square(1.0, [x, 0.0], 1.0));
    let before = stitch([circle(0.0, [0.0; 2], 7.0, 30)].into_iter().chain(branches), flat());
    let after = decide(&before, |own| {
        let pair = own.pair(before.slabs[1].gap.id());
        pair.order = [2, 1, 3].map(|contour| LoopId(node(contour, 0))).into();
        pair.joints = vec![[node(1, 2), node(2, 3)], [node(1, 1), node(3, 0)]];
    });
    assert_eq!(after.slabs[1].points, [DVec3::new(-2.0, 1.0, 0.5), DVec3::new(0.0, -1.0, 0.5)]);
}

#[test]
fn a_pair_is_erased_and_covered_by_hand() {
    let erased = decide(&column(), |own| own.pair(PAIR).erased = true);
    assert_eq!(erased.surface.whole.counts().rims, 2);
    let rung = |at| [node(1, at), node(2, at)];
    let spanned = decide(&erased, |own| own.pair(PAIR).spans.push([rung(0), rung(11)]));
    assert_eq!(spanned.slabs[2].triangles.len(), 22);
    let whole = decide(&spanned, |own| own.pair(PAIR).panels.push([rung(0), rung(11)].concat()));
    assert_volume(&whole, 4.0 * 12.0, 1e-12);

    let [forward, back] = [[node(1, 3), node(2, 4)], [node(1, 4), node(2, 3)]];
    let (old, new) = if joins(&whole, forward) { (forward, back) } else { (back, forward) };
    let flipped = decide(&whole, |own| own.pair(PAIR).flips.push(old));
    assert!(joins(&flipped, new) && !joins(&flipped, old) && flaw(&flipped).is_none());
}

#[test]
fn nodes_are_moved_added_and_deleted_and_a_level_skipped() {
    let before = stitch((0..3).map(|z| square(z.into(), [0.0; 2], 1.0)), flat());
    let area = |stitched: Stitched| stitched.levels[1].loops[0].area;
    assert_eq!(area(decide(&before, |own| _ = own.deleted.insert(node(1, 0)))), 2.0);
    let moved = decide(&before, |own| _ = own.moved.insert(node(1, 2), DVec3::new(3.0, 1.0, 1.0)));
    assert_volume(&decide(&moved, |own| _ = own.skipped.insert(LevelId(1))), 8.0, 1e-12);
    assert_eq!(area(moved), 6.0);
    let structure = &before.task.structure;
    let added = decide(&before, |own| {
        own.add_node(structure, [node(1, 3), node(1, 0)], DVec3::new(-2.0, 0.0, 1.0))
    });
    assert_eq!(area(added), 5.0);
}

#[test]
fn a_pair_goes_to_its_own_part() {
    let parted = decide(&column(), |own| own.pair(PAIR).part = Some(2));
    let panels: Vec<_> = parted
        .surface
        .parts
        .iter()
        .map(|(number, shape)| (*number, shape.faces().count()))
        .collect();
    assert_eq!(panels, [(1, 3 * 24 + 20), (2, 24)]);
}
