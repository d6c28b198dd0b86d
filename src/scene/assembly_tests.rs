//! Instances: what they share, and how they keep their identity.

use std::sync::Arc;

use glam::DVec3;

use super::*;
use crate::progress::Progress;
use crate::testing::Random;
use crate::text::{Span, TextEdit};

/// A deck with a ball of each radius, in that order.
fn balls(radii: &[u32]) -> String {
    let numbered = || radii.iter().zip(1..);
    let bodies = numbered().map(|(radius, number)| {
        format!("{number:5}sph  {:9}.{:>10}{:>10}{radius:9}.\n", 10 * radius, "0.", "0.")
    });
    let regions = numbered().map(|(_, number)| format!("{number:5}{number:8}\n"));
    format!(
        "mm   balls\n{0:5}{0:5}\n{1}   -1\n",
        radii.len(),
        bodies.chain(regions).collect::<String>()
    )
}

fn derive(scene: &mut Scene) {
    scene.derive_now(&Options::default(), &Progress::default());
}

fn open(name: &str, text: &str) -> (Scene, NodeId) {
    let mut scene = Scene::default();
    let id = scene.insert(Input::new(name, text).open(None).unwrap())[0];
    derive(&mut scene);
    (scene, id)
}

fn retype(scene: &mut Scene, id: NodeId, text: &str) {
    let all = Span::lines(0..scene.text(id).unwrap().text.len_lines());
    scene.apply("type", [Edit::Text(id, vec![TextEdit::new(all, text)])]);
    derive(scene);
}

fn reopened(scene: &Scene) -> Scene {
    open("scene.ron", &project::write(&scene.stored_graph(), None).unwrap()).0
}

#[test]
fn a_design_part_stays_the_same_solid_through_renumbering_undo_and_saving() {
    let (mut scene, deck) = open("balls.cg", &balls(&[1, 2, 3]));
    let path = scene.insert(Input::new("path.cl", "GOTO/0,0,0\n").open(None).unwrap())[0];
    let setup = machining::Setup { part: scene.item_named(deck, "2"), ..Default::default() };
    let hidden = scene.show(&scene.item_named(deck, "3"), false);
    scene.apply("set up", hidden.into_iter().chain([Edit::Setup(path, setup)]));
    let radius = |placed: PlacedPart| (0.5 * placed.world_bounds().size().x).round() as u32;
    let state = |scene: &Scene| {
        let part = scene.placed(scene.setup(path).unwrap().part.as_ref().unwrap()).map(radius);
        (part, scene.parts().filter(|placed| !placed.visible).map(radius).collect::<Vec<_>>())
    };
    // A new first region, a swap, and a deck that is unreadable for a while.
    for text in
        [balls(&[4, 1, 2, 3]), balls(&[4, 1, 3, 2]), "mm   balls\n".into(), balls(&[2, 3, 1])]
    {
        retype(&mut scene, deck, &text);
        if scene.is_whole(deck) {
            assert_eq!(
                [state(&scene), state(&reopened(&scene))],
                [(Some(2), vec![3]), (Some(2), vec![3])],
                "{text}"
            );
        }
    }
    retype(&mut scene, deck, &balls(&[5, 3, 1]));
    assert_eq!(state(&scene).0, Some(5), "a part that is edited in place is the same part");
    retype(&mut scene, deck, &balls(&[3, 1]));
    assert_eq!([state(&scene), state(&reopened(&scene))], [(None, vec![3]), (None, vec![3])]);
    scene.undo();
    derive(&mut scene);
    assert_eq!(state(&scene).0, Some(5));
}

#[test]
fn copies_share_their_prototypes_and_meet_rays_as_their_own_bodies_do() {
    let (scene, id) = open("vehicle.britl", include_str!("../../assets/vehicle.britl"));
    let (parts, deck) = (scene.assembly(id).unwrap().parts(), scene.deck(id).unwrap());
    let copies = deck
        .deck
        .regions
        .iter()
        .zip(parts)
        .filter_map(|(region, part)| Some((part, region.copy_of?.original)));
    assert!(copies.clone().count() > 30);
    for (part, original) in copies {
        assert!(Arc::ptr_eq(part.shape(), parts[original].shape()), "{}", part.name);
    }
    let (solids, mut random, mut met) = (scene.solids(&[id]), Random::new(5), 0);
    let bounds = deck.solids.bounds();
    for _ in 0..500 {
        let direction = random.direction();
        let origin = bounds.centre() + 0.5 * bounds.size() * random.point(1.0) - 900.0 * direction;
        let [mut shared, mut separate] =
            [&solids.model, &deck.solids].map(|model| model.shoot(origin, direction));
        [&mut shared, &mut separate]
            .into_iter()
            .for_each(|hits| hits.sort_by_key(|hit| hit.region));
        assert_eq!(shared.len(), separate.len());
        for (a, b) in shared.iter().zip(&separate) {
            assert!(
                a.region == b.region
                    && (a.enter - b.enter).abs() + (a.leave - b.leave).abs() < 1e-7
            );
            assert!(a.normal_in.unwrap().abs_diff_eq(b.normal_in.unwrap(), 1e-7));
        }
        met += separate.len();
    }
    assert!(met > 500);
}

#[test]
fn an_instance_node_shares_follows_and_goes_with_its_original() {
    let (mut scene, deck) = open("balls.cg", &balls(&[1]));
    let placement = Placement {
        stretch: glam::DMat3::from_diagonal(DVec3::new(-1.0, 1.0, 1.0)),
        ..Placement::default()
    };
    let copy = scene.add(Node { placement, ..Node::new("mirrored", Source::Instance(deck)) });
    retype(&mut scene, deck, &balls(&[2]));
    for scene in [&scene, &reopened(&scene)] {
        assert!(Arc::ptr_eq(scene.derived(deck).unwrap(), scene.derived(copy).unwrap()));
        assert_eq!(scene.node_bounds(copy).min.x, -22.0);
    }
    retype(&mut scene, deck, &balls(&[2]).replace("20.", "2O."));
    assert!(!scene.gate([copy]).unwrap().is_whole());
    scene.apply("remove", [Edit::Remove(deck)]);
    assert_eq!(scene.graph().nodes().count(), 0);
}

#[test]
fn a_result_does_not_depend_on_the_one_before() {
    let far = balls(&[1, 2]).replace("       20.", "     2000.");
    let (mut scene, id) = open("balls.cg", &balls(&[1, 2]));
    for text in [far.replace("     2000.", "      200."), far] {
        retype(&mut scene, id, &text);
        let shapes =
            |scene: &Scene| scene.parts().map(|placed| placed.shape().clone()).collect::<Vec<_>>();
        assert!(shapes(&scene) == shapes(&open("balls.cg", &text).0));
    }
}

#[test]
fn an_export_of_too_many_instances_is_refused_at_once() {
    let (mut scene, deck) = open("balls.cg", &balls(&[1]));
    scene.invalidate(deck);
    scene.derive_now(&Options { facets: Facets::Segments(256), only: None }, &Progress::default());
    let facets = scene.parts().next().unwrap().shape().face_slots();
    let instance = |number| {
        Edit::Add(
            scene.unused_id(),
            Box::new(Node::new(format!("{number}"), Source::Instance(deck))),
        )
    };
    let edits: Vec<_> = (0..crate::text::limits::EXPORTED_FACETS / facets).map(instance).collect();
    scene.apply("add", edits);
    let request = export::ExportRequest::new(
        export::ExportSubject::Parts(Scope::Shown),
        export::ExportFormat::MESHES[0],
    );
    assert_eq!(
        scene.export(&request, &Progress::default()).err().unwrap().code,
        crate::text::codes::LIMIT
    );
}
