//! Saving, reloading and closing.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Key, Modifiers};

use super::{PATH, cubes};
use crate::scene::{Edit, project};
use crate::text::{Span, TextEdit};
use crate::ui::Launch;
use crate::ui::testing::Window;

fn edit(window: &mut Window) {
    let id = window.node("path.cl");
    window
        .app()
        .workspace
        .apply("edit", [Edit::Text(id, vec![TextEdit::new(Span::columns(0, 7..9), "25")])]);
    window.settle();
}

fn is_unsaved(window: &mut Window) -> bool {
    let app = window.app();
    app.documents.has_unsaved_work(&app.workspace.scene)
}

#[test]
fn saving_keeps_the_mark_and_line_ends_of_the_file() {
    let as_saved = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let mut window = Window::with(&[("path.cl", &as_saved(PATH))]);
    assert!(!is_unsaved(&mut window));
    edit(&mut window);
    assert!(is_unsaved(&mut window));
    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(
        fs::read_to_string(window.path("path.cl")).unwrap(),
        as_saved(&PATH.replace("/10", "/25"))
    );
    assert!(!is_unsaved(&mut window));
}

#[test]
fn a_save_that_fails_says_so_and_keeps_both_the_file_and_the_work() {
    let mut window = Window::with(&[("path.cl", PATH)]);
    let mut permissions = fs::metadata(window.path("path.cl")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(window.path("path.cl"), permissions).unwrap();
    edit(&mut window);
    window.command("Empty scene");
    window.click("Save");
    assert!(window.shows("read-only"));
    assert_eq!(fs::read_to_string(window.path("path.cl")).unwrap(), PATH);
    assert!(window.text("path.cl").contains("/25"));
}

#[test]
fn closing_asks_first_and_what_no_source_holds_is_saved_as_a_project() {
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    window.fill("Position x", "3");
    let before = project::write(&window.scene().stored_graph(), None).unwrap();
    window.command("Quit");
    window.click("Cancel");
    assert!(is_unsaved(&mut window));
    window.command("Empty scene");
    window.click("Save");
    assert!(window.choose_file("scene").with_extension("ron").is_file());
    assert_eq!(window.scene().graph().nodes().count(), 0);
    window.command("Open…");
    window.choose_file("scene.ron");
    assert_eq!(project::write(&window.scene().stored_graph(), None).unwrap(), before);
}

#[test]
fn a_file_changed_on_disk_reloads_unless_it_was_edited_here_too() {
    let mut window = Window::with(&[("path.cl", PATH)]);
    let (id, longer) = (window.node("path.cl"), format!("{PATH}GOTO/5,5,5\n"));
    crate::files::save(&window.path("path.cl"), longer.as_bytes()).unwrap();
    window.wait_until(|app| app.workspace.scene.node_bounds(id).max.z == 5.0);
    assert!(!is_unsaved(&mut window));

    edit(&mut window);
    crate::files::save(&window.path("path.cl"), PATH.as_bytes()).unwrap();
    window.wait_until(|app| {
        app.workspace.context.memory(|memory| memory.top_modal_layer().is_some())
    });
    window.settle();
    assert!(window.text("path.cl").contains("/25"));
    window.click("Reload");
    assert_eq!(window.text("path.cl"), PATH);
    window.command("Undo");
    assert!(window.text("path.cl").contains("/25"));
}

#[test]
fn a_file_that_cannot_be_read_is_named_and_the_rest_open() {
    let window = Window::with(&[("notes.txt", "Dear all,\n"), ("path.cl", PATH)]);
    assert!(window.shows("otes.txt cannot be opened"));
    assert_eq!(window.text("path.cl"), PATH);
}

#[test]
fn a_dropped_file_opens_once_however_often_it_is_dropped() {
    #[derive(Debug)]
    struct Dropped(PathBuf);
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &Path {
            &self.0
        }

        fn bytes(&self) -> Result<Vec<u8>, String> {
            fs::read(&self.0).map_err(|error| error.to_string())
        }
    }
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    let path = window.path("path.cl");
    fs::write(&path, PATH).unwrap();
    for _ in 0..2 {
        window.harness.input_mut().dropped_files.push(Arc::new(Dropped(path.clone())));
        window.settle();
    }
    assert_eq!(window.scene().graph().nodes().count(), 2);
    assert!(window.shows("is open already"));
}

#[test]
fn a_duplicate_is_saved_under_a_name_of_its_own() {
    let mut window = Window::with(&[("path.cl", PATH)]);
    window.command("Duplicate");
    assert_eq!(window.text("path.cl (2)"), PATH);
    window.press(Modifiers::COMMAND, Key::S);
    window.choose_file("path.cl");
    assert!(window.shows("is open here"));
    window.click("OK");
    window.press(Modifiers::COMMAND, Key::S);
    let copy = window.choose_file("copy.cl");
    assert_eq!(fs::read_to_string(copy).unwrap(), window.text("copy.cl"));
    assert!(!is_unsaved(&mut window));
}

#[test]
fn typing_replaces_a_suggested_name_and_a_missing_folder_is_named() {
    let mut window = Window::with(&[("path.cl", PATH)]);
    window.command("Save text as…");
    window.type_text("nowhere/");
    assert!(window.shows("There is no such folder"));
    window.press(Modifiers::NONE, Key::Escape);
    window.command("Save text as…");
    window.type_text("other");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(fs::read_to_string(window.path("other.cl")).unwrap(), PATH);
}

#[test]
fn recovered_work_is_saved_to_the_file_that_it_came_from() {
    let kept = tempfile::tempdir().unwrap();
    let (path, recovery) = (kept.path().join("path.cl"), kept.path().join("recovery"));
    fs::write(&path, PATH).unwrap();
    let start = |files| {
        let launch = Launch { files, recovery_folder: Some(recovery.clone()), ..Launch::default() };
        Window::launch(launch, tempfile::tempdir().unwrap(), false)
    };
    let mut window = start(vec![path.clone()]);
    edit(&mut window);
    window.wait_until(|_| recovery.join("unsaved-1.ron").exists());
    drop(window);

    let mut window = start(Vec::new());
    window.click("Recover");
    assert!(is_unsaved(&mut window));
    assert_eq!(fs::read_to_string(&path).unwrap(), PATH);
    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(fs::read_to_string(&path).unwrap(), PATH.replace("/10", "/25"));
    assert!(!is_unsaved(&mut window));
}
