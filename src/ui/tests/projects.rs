//! Projects, their links to their sources, and two windows on the same files.

use std::fs;
use std::path::{Path, PathBuf};

use egui::{Key, Modifiers};

use super::{PATH, cubes};
use crate::scene::machining::Setup;
use crate::scene::{Edit, Item};
use crate::text::{Span, TextEdit};
use crate::ui::Launch;
use crate::ui::testing::Window;

/// A window that has saved `path.cl` and `cubes.obj` as a project, and that project.
fn saved_project() -> (Window, PathBuf) {
    let mut window = Window::with(&[("path.cl", PATH), ("cubes.obj", &cubes())]);
    window.command("Save project as…");
    let path = window.choose_file("job.ron");
    (window, path)
}

fn open(path: &Path) -> Window {
    let launch = Launch { files: vec![path.into()], ..Launch::default() };
    Window::launch(launch, tempfile::tempdir().unwrap(), false)
}

fn edit_and_save(window: &mut Window, feed: &str) {
    let edit =
        Edit::Text(window.node("path.cl"), vec![TextEdit::new(Span::columns(0, 7..9), feed)]);
    window.app().scene_mut().apply("edit", [edit]);
    window.press(Modifiers::COMMAND, Key::S);
}

#[test]
fn a_reopened_project_saves_to_its_sources_too() {
    let (first, project) = saved_project();
    let mut window = open(&project);
    edit_and_save(&mut window, "25");
    assert!(window.shows("Saved path.cl and job.ron"));
    assert_eq!(fs::read_to_string(first.path("path.cl")).unwrap(), PATH.replace("/10", "/25"));
    assert!(!open(&project).shows("Changed on disk"));
}

#[test]
fn a_second_window_asks_before_it_saves_over_the_first() {
    let (mut first, project) = saved_project();
    let mut second = open(&project);
    for (window, name) in [(&mut first, "by the first"), (&mut second, "by the second")] {
        let rename = Edit::Rename(window.node("cubes.obj"), name.into());
        window.app().scene_mut().apply("rename", [rename]);
        window.press(Modifiers::COMMAND, Key::S);
    }
    let holds = |path: &Path, name| fs::read_to_string(path).unwrap().contains(name);
    assert!(second.shows("Overwrite the other version?") && holds(&project, "by the first"));
    second.press(Modifiers::NONE, Key::Enter);
    assert!(
        holds(&second.choose_file("mine.ron"), "by the second") && holds(&project, "by the first")
    );

    fs::write(&project, fs::read_to_string(&project).unwrap() + "// a remark\n").unwrap();
    edit_and_save(&mut first, "25");
    first.click("Overwrite");
    assert!(!holds(&project, "a remark"));
}

#[test]
fn a_source_that_changed_while_the_project_was_closed_is_offered_and_not_overwritten_unasked() {
    let (first, project) = saved_project();
    let theirs = PATH.replace("/10", "/77");
    fs::write(first.path("path.cl"), &theirs).unwrap();
    let mut window = open(&project);
    window.click("Keep mine");
    assert_eq!(window.text("path.cl"), PATH);
    edit_and_save(&mut window, "25");
    window.click("Cancel");
    assert_eq!(fs::read_to_string(first.path("path.cl")).unwrap(), theirs);
    window.command("Reload from the file");
    assert_eq!(window.text("path.cl"), theirs);
}

#[test]
fn a_project_opens_whole_without_its_sources_and_does_not_make_them_again() {
    let (first, project) = saved_project();
    fs::remove_file(first.path("path.cl")).unwrap();
    let mut window = open(&project);
    assert!(window.shows("path.cl is missing") && window.text("path.cl") == PATH);
    edit_and_save(&mut window, "25");
    assert!(window.shows("but not path.cl") && !first.path("path.cl").exists());
    assert!(open(&project).text("path.cl").contains("/25"));
}

#[test]
fn a_set_up_never_takes_a_new_node_for_one_that_was_removed() {
    let (mut first, project) = saved_project();
    let (path, part) = (first.node("path.cl"), first.node("cubes.obj"));
    let setup = Setup { part: Some(Item::node(part)), ..Setup::default() };
    first.app().workspace.apply("set up", [Edit::Setup(path, setup), Edit::Remove(part)]);
    first.press(Modifiers::COMMAND, Key::S);
    assert!(open(&project).app().workspace.scene.unused_id() > part);
}

#[test]
fn the_user_is_told_if_autosave_cannot_run() {
    let in_the_way = tempfile::NamedTempFile::new().unwrap();
    let launch =
        Launch { recovery_folder: Some(in_the_way.path().join("recovery")), ..Launch::default() };
    let mut window = Window::launch(launch, tempfile::tempdir().unwrap(), false);
    assert!(window.shows("Autosave cannot run"));
    window.click("OK");
    assert!(window.shows("Autosave is off"));
}
