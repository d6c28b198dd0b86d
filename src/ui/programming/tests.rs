//! The programming tool, worked as a user would.

use egui::{Key, Modifiers};
use glam::DVec3;

use crate::scene::Item;
use crate::text::Position;
use crate::ui::layout::Pane;
use crate::ui::testing::Window;

const PROGRAM: &str = "PARTNO BOSS\nEDGE=LINE/XAXIS\nBOSS=CIRCLE/5,0,2\nCUTTER/1\nFROM/0,-3,0\nGO/EDGE\nTLRGT,GORGT/EDGE,TO,BOSS\nFINI\n";
const DECK: &str = "\
mm   ball
    1    1
    1sph        10.0      20.0      30.0       5.0
    1       1
   -1
";

fn path_end(window: &Window, name: &str) -> DVec3 {
    window.scene().path_model(window.node(name)).unwrap().path.moves.last().unwrap().end
}

fn put_caret(window: &mut Window, line: usize, column: usize) {
    let id = window.node("boss.apt");
    let app = window.app();
    app.workspace.reveal(id, Position::new(line, column));
    app.editor.focus(&mut app.workspace);
    window.settle();
}

fn inspect(window: &mut Window) {
    let id = window.node("boss.apt");
    window.app().scene_mut().selection.set([Item::node(id)]);
    window.app().workspace.show_pane(Pane::Inspector);
    window.settle();
}

#[test]
fn the_path_follows_the_typing_and_survives_a_mistake() {
    let mut window = Window::with(&[("boss.apt", PROGRAM)]);
    let labels = &window.scene().derived(window.node("boss.apt")).unwrap().labels;
    assert_eq!(labels.iter().map(|label| &label.text).collect::<Vec<_>>(), ["EDGE", "BOSS"]);
    let stop = path_end(&window, "boss.apt");
    put_caret(&mut window, 2, 12);
    window.type_text("1");
    assert!(path_end(&window, "boss.apt").distance(stop + 10.0 * DVec3::X) < 1e-6);
    put_caret(&mut window, 6, 24);
    window.type_text("Y");
    assert!(window.shows("BOSSY is not defined"));
    assert_eq!(path_end(&window, "boss.apt"), DVec3::new(0.0, -0.5, 0.0));
}

#[test]
fn the_editor_completes_a_name_and_goes_to_its_definition() {
    let mut window = Window::with(&[("boss.apt", &PROGRAM.replace("TO,BOSS", "TO,"))]);
    put_caret(&mut window, 6, 20);
    window.type_text("BO");
    window.press(Modifiers::NONE, Key::Tab);
    assert_eq!(window.text("boss.apt"), PROGRAM);
    window.command("Go to definition");
    assert_eq!(window.app().workspace.text.caret.unwrap().1, Position::new(2, 0));
}

#[test]
fn the_move_being_played_names_its_surfaces() {
    let mut window = Window::with(&[("boss.apt", PROGRAM)]);
    put_caret(&mut window, 5, 0);
    window.press(Modifiers::NONE, Key::ArrowDown);
    inspect(&mut window);
    assert!(window.shows("Drive EDGE") && window.shows("Check BOSS"));
    assert_eq!(window.app().tools.programming.guides.of_move.as_ref().unwrap().shapes.len(), 3);
    window.click("EDGE");
    assert_eq!(window.app().workspace.text.caret.unwrap().1.line, 1);
}

#[test]
fn a_new_program_runs_as_it_stands() {
    let mut window = Window::with(&[("boss.apt", PROGRAM)]);
    window.command("New part program");
    assert_eq!(window.scene().diagnostics(window.node("part.apt")).count(), 0);
    assert_eq!(path_end(&window, "part.apt"), DVec3::new(-20.0, -20.0, 10.0));
}

fn insert_ball(window: &mut Window) {
    window.click_at(window.on_screen(DVec3::new(10.0, 20.0, 30.0)));
    window.command("Insert picked face as APT definition");
}

#[test]
fn a_picked_face_is_defined_in_the_unit_of_the_program_and_undone() {
    let inches =
        PROGRAM.replace("EDGE=", "UNITS/INCHES\nEDGE=").replace("CIRCLE/5,0,2", "CIRCLE/1.2,0,.5");
    let mut window = Window::with(&[("ball.cg", DECK), ("boss.apt", &inches)]);
    insert_ball(&mut window);
    let program = window.scene().program(window.node("boss.apt")).unwrap();
    let sphere = program.figures.iter().find(|figure| figure.name == "SP1").unwrap();
    assert_eq!((sphere.line, sphere.kind().as_str()), (5, "sphere"));
    assert!(
        sphere
            .numbers()
            .iter()
            .zip([10.0, 20.0, 30.0, 5.0])
            .all(|(a, b)| (25.4 * a - b).abs() < 1e-8)
    );
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.text("boss.apt"), inches);
}

#[test]
fn a_picked_face_starts_a_program_if_there_is_none() {
    let mut window = Window::with(&[("ball.cg", DECK)]);
    insert_ball(&mut window);
    assert!(window.text("part.apt").contains("\nSP1 = SPHERE/10, 20, 30, 5\nFINI"));
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(window.scene().graph().find("part.apt").is_none());
}
