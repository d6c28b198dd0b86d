use glam::DAffine3;
use ropey::Rope;

use super::*;
use crate::brlcad::{BooleanTree, DatabaseEdit};

fn edited(
    model: &Expanded,
    change: impl FnOnce(&mut DatabaseEdit) -> Result<(), Diagnostic>,
) -> Expanded {
    let (mut edit, mut text) = (DatabaseEdit::new(model), Rope::from_str(ROVER));
    change(&mut edit).unwrap();
    crate::text::apply_edits(&mut text, &edit.text_edits());
    let after = whole(&text.to_string(), &["rover"]);
    for (path, map) in &edit.results {
        assert!(after.occurrences[after.find(path, map).expect(path)].map.abs_diff_eq(*map, 1e-6));
    }
    after
}

/// The box of each region, in whole millimetres and in no order, with how much of a ray through it is inside.
fn boxes(model: &Expanded) -> Vec<[i64; 7]> {
    let solids = solids(model);
    let row = |(place, (index, _))| {
        let bounds: Aabb = model.bounds(index);
        let direction = DVec3::new(0.1, 0.2, 1.0).normalize();
        let hits = solids.shoot(bounds.centre() - 1e4 * direction, direction);
        let inside: f64 =
            hits.iter().filter(|hit| hit.region == place).map(|hit| hit.leave - hit.enter).sum();
        let (low, high) = (bounds.min, bounds.max);
        [low.x, low.y, low.z, high.x, high.y, high.z, inside]
            .map(|value| (value + 0.01).round() as i64)
    };
    let mut all: Vec<_> = model.regions().into_iter().enumerate().map(row).collect();
    all.sort_unstable();
    all
}

#[test]
fn any_one_instance_is_moved_copied_or_removed_and_no_other() {
    let model = whole(ROVER, &[]);
    let (before, shift) = (boxes(&model), DAffine3::from_translation(DVec3::new(5e3, 0.0, 0.0)));
    for index in 1..model.occurrences.len() {
        let held = model
            .regions()
            .iter()
            .filter(|region| model.lineage(region.0).any(|above| above == index))
            .count();
        let kept = |after: &[[i64; 7]]| before.iter().filter(|one| after.contains(one)).count();
        let moved = boxes(&edited(&model, |edit| edit.move_by(&[index], &shift)));
        let copied = boxes(&edited(&model, |edit| edit.copy(&[index], &shift)));
        let removed = boxes(&edited(&model, |edit| edit.remove(&[index])));
        let (all, rest) = (before.len(), before.len() - held);
        assert_eq!(
            [&moved, &copied, &removed].map(|after| (after.len(), kept(after))),
            [(all, rest), (all + held, all), (rest, rest)],
            "{}",
            model.path(index)
        );
    }
}

#[test]
fn regrouping_changes_no_solid() {
    let model = whole(ROVER, &[]);
    let (before, regions) = (boxes(&model), model.regions());
    let target = model.find("/rover/axle", &DAffine3::IDENTITY);
    for pair in regions.windows(2).map(|pair| [pair[0].0, pair[1].0]) {
        assert_eq!(boxes(&edited(&model, |edit| edit.regroup(&pair, None))), before);
        assert_eq!(boxes(&edited(&model, |edit| edit.regroup(&pair, target))), before);
    }
    assert!(DatabaseEdit::new(&model).regroup(&[target.unwrap()], target).is_err());
}

#[test]
fn a_tree_keeps_its_meaning_as_a_list() {
    let text = "put g comb tree {- {u {u {l a} {l b}} {u {l c} {- {l d} {l e}}}} {u {l f} {l g}}}";
    let tree = Database::read(text).0.objects[0].tree().unwrap().clone();
    let steps = tree.steps().unwrap();
    assert_eq!(steps.len(), 5);
    assert_eq!(BooleanTree::of_steps(&steps).steps(), Some(steps));
}
