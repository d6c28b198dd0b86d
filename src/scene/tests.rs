//! The graph, its history, its jobs and its project file.

use std::sync::mpsc::channel;

use glam::DVec3;

use super::*;
use crate::math::Unit;
use crate::progress::Progress;
use crate::testing::Random;
use crate::text::{Span, TextEdit, limits};

const TETRAHEDRON: &str =
    "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
const PATH: &str = "UNITS/INCHES\nFROM/0,0,0\nGOTO/1,0,0\nGOTO/1,2,0\n";

fn open(scene: &mut Scene, name: &str, text: &str) -> NodeId {
    let id = scene.insert(Input::new(name, text).open(None).unwrap())[0];
    scene.derive_now(&Options::default(), &Progress::default());
    id
}

fn written(scene: &Scene) -> String {
    project::write(&scene.stored_graph(), None).unwrap()
}

fn refusal(project: &str) -> String {
    Input::new("scene.ron", project).open(None).err().expect("the project is refused").message
}

#[test]
fn attaching_and_detaching_leave_a_node_where_it_is() {
    let mut scene = Scene::default();
    let [arm, hand] = ["arm.obj", "hand.obj"].map(|name| open(&mut scene, name, TETRAHEDRON));
    let turned = Placement {
        translation: DVec3::new(5.0, 0.0, 1.0),
        degrees: DVec3::new(10.0, 20.0, 90.0),
        scale: 2.0,
        ..Placement::default()
    };
    scene.apply("place", [Edit::Place(arm, turned), Edit::Attach(hand, Some(arm))]);
    assert!(scene.to_world(hand).abs_diff_eq(glam::DAffine3::IDENTITY, 1e-12));

    scene.apply(
        "move",
        [Edit::Place(arm, Placement { translation: turned.translation + DVec3::Z, ..turned })],
    );
    scene.apply("detach", [Edit::Attach(hand, None)]);
    assert!(scene.to_world(hand).abs_diff_eq(glam::DAffine3::from_translation(DVec3::Z), 1e-12));
}

#[test]
fn a_node_cannot_be_attached_to_its_own_part_and_goes_with_its_parent() {
    let mut scene = Scene::default();
    let [top, part] = ["same.obj", "same.obj"].map(|name| open(&mut scene, name, TETRAHEDRON));
    assert_eq!(scene.graph().find("same.obj (2)"), Some(part));
    scene.apply(
        "attach",
        [Edit::Attach(part, Some(top)), Edit::Attach(top, Some(part)), Edit::Show(top, false)],
    );
    assert_eq!(scene.node(top).unwrap().parent, None);
    assert_eq!(scene.shown_parts().count(), 0);

    scene.selection.set([Item::node(part)]);
    scene.apply("remove", [Edit::Remove(top)]);
    assert_eq!((scene.graph().nodes().count(), scene.selection.primary()), (0, None));
}

#[test]
fn nodes_in_different_units_sit_together_at_true_size() {
    let mut scene = Scene::default();
    let [path, mesh] = [("path.cl", PATH), ("mesh.obj", TETRAHEDRON)]
        .map(|(name, text)| open(&mut scene, name, text));
    assert_eq!((scene.unit(), scene.node_bounds(mesh).max.x), (Some(Unit::Inch), 1.0));
    scene.apply("unit", [Edit::Unit(mesh, Some(Unit::Foot))]);
    assert!((scene.node_bounds(mesh).max.x - 12.0).abs() < 1e-12);
    assert_eq!(scene.to_world(path), glam::DAffine3::IDENTITY);
}

#[test]
fn undo_and_redo_retrace_any_run_of_edits() {
    let (mut scene, mut random) = (Scene::default(), Random::new(7));
    let ids = [("a.cl", PATH), ("b.obj", TETRAHEDRON), ("c.cl", PATH)]
        .map(|(name, text)| open(&mut scene, name, text));
    scene.forget_history();
    let mut states = vec![written(&scene)];
    for step in 0..60 {
        let (id, other, revision) =
            (ids[random.below(3)], ids[random.below(3)], scene.graph().revision());
        let edit = match random.below(5) {
            0 => Edit::Attach(id, Some(other)),
            1 => Edit::Place(
                id,
                Placement { translation: random.point(9.0), ..Placement::default() },
            ),
            2 => {
                Edit::Text(id, vec![TextEdit::new(Span::lines(2..2), format!("GOTO/{step},0,0\n"))])
            }
            3 => Edit::Rename(id, format!("node {step}")),
            _ => Edit::Colour(id, Some(palette(step))),
        };
        scene.apply("edit", [edit]);
        states.extend((scene.graph().revision() != revision).then(|| written(&scene)));
    }
    for state in states.iter().rev().skip(1) {
        scene.undo().unwrap();
        assert_eq!(&written(&scene), state);
    }
    assert_eq!(scene.undo(), None);
    for state in &states[1..] {
        scene.redo().unwrap();
        assert_eq!(&written(&scene), state);
    }
}

#[test]
fn one_gesture_is_one_step_and_typing_changes_no_appearance() {
    let mut scene = Scene::default();
    let id = open(&mut scene, "path.cl", PATH);
    let (before, appearance) = (written(&scene), scene.appearance());
    for _ in 0..3 {
        scene.apply_in_gesture(
            "typing",
            Some(super::Gesture::Typing(1)),
            [Edit::Text(id, vec![TextEdit::new(Span::columns(2, 5..5), "9")])],
        );
    }
    assert_eq!((scene.appearance(), scene.current(id).is_none()), (appearance, true));
    scene.undo();
    assert_eq!(written(&scene), before);
}

fn finished<T: Send + 'static>(
    work: impl FnOnce(&Progress) -> Result<T, crate::progress::Cancelled> + Send + 'static,
    cancel: bool,
) -> Result<T, JobError> {
    let (sender, woken) = channel();
    let jobs = Jobs::new(move || _ = sender.send(()));
    let mut job = Some(jobs.spawn("job", work));
    jobs.running().iter().filter(|_| cancel).for_each(|running| running.progress.cancel());
    woken.recv().unwrap();
    assert!(jobs.running().is_empty());
    Job::take_finished(&mut job).unwrap()
}

#[test]
fn a_job_ends_in_a_result_a_cancellation_or_a_caught_panic() {
    assert_eq!(finished(|_| Ok(7), false), Ok(7));
    assert_eq!(
        finished::<()>(
            |progress| std::iter::repeat(()).try_for_each(|()| progress.advance(1)),
            true
        ),
        Err(JobError::Cancelled)
    );
    assert_eq!(
        finished::<()>(|_| panic!("lost a wing"), false),
        Err(JobError::Panicked("lost a wing".into()))
    );
}

#[test]
fn a_newer_project_is_refused_by_its_version_and_not_overwritten() {
    let newer = written(&Scene::default()).replace("version: 2", "version: 3, lights: []");
    assert!(refusal(&newer).contains("format version 3"));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), &newer).unwrap();
    assert!(project::protect_newer(file.path()).is_err());
}

#[test]
fn a_damaged_project_is_refused() {
    let mut scene = Scene::default();
    open(&mut scene, "path.cl", PATH);
    let whole = written(&scene);
    assert!(refusal(&whole[..whole.len() / 2]).contains("damaged"));
    assert!(
        refusal(&whole.replace("parent: None", "parent: Some(1)")).contains("attached to itself")
    );
    assert!(refusal(&whole.replace("scale: 1.0", "scale: 0.0")).contains("no size"));
}

#[test]
fn a_text_of_too_many_lines_or_too_long_a_line_is_refused() {
    let refusal = |name, text: String| Input::new(name, text).open(None).err().unwrap().message;
    assert!(
        refusal("blank.cg", "\n".repeat(limits::TEXT_LINES + 1))
            .contains("limit of 25000000 lines")
    );
    assert!(
        refusal("long.cl", format!("{PATH}GOTO/{}", "1,".repeat(limits::LINE_BYTES)))
            .starts_with("line 5 is longer")
    );
}
