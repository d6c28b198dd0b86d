use std::sync::Arc;

use egui::{Color32, Key, Modifiers};
use egui_kittest::kittest::Queryable;
use glam::{DAffine3, DVec3};

use super::Machining;
use crate::render::Lines;
use crate::scene::machining::{Setup, StockChoice};
use crate::scene::{Edit, Input, Item, project};
use crate::text::{Span, TextEdit};
use crate::ui::layout::Pane;
use crate::ui::testing::Window;

/// The second tool cuts 1 mm into the part on line 14, and rapids through the stock on line 16.
const PATH: &str = "UNITS/MM\nLOADTL/1\nCUTTER/6\nFEDRAT/600\nFROM/-5,5,5\nGOTO/-5,5,-2\nGOTO/45,5,-2\nRAPID\nGOTO/45,15,5
LOADTL/2\nCUTTER/4,2\nGOTO/45,15,-3\nPPRINT TOO DEEP\nGOTO/-5,15,-3\nRAPID\nGOTO/20,10,-1\n";

const PART: &str =
    "v 0 0 -10\nv 40 0 -10\nv 0 20 -10\nv 40 20 -10\nv 0 0 -2\nv 40 0 -2\nv 0 20 -2\nv 40 20 -2
f 1 5 7 3\nf 2 4 8 6\nf 1 2 6 5\nf 3 7 8 4\nf 1 3 4 2\nf 5 6 8 7\n";

fn tool(window: &Window) -> &Machining {
    &window.harness.state().tools.machining
}

fn cutter(window: &Window) -> [f64; 3] {
    window.harness.state().workspace.cutter.unwrap().2.point.into()
}

/// Counting from 1.
fn marked_line(window: &Window) -> Option<usize> {
    window.harness.state().workspace.text.marker.map(|(_, line)| line + 1)
}

fn lines(window: &Window) -> Vec<Arc<Lines>> {
    let player = tool(window).player().unwrap();
    let draws =
        player.trace().unwrap().draws(Some(player.moment), DAffine3::IDENTITY, Color32::GRAY);
    let mut lines: Vec<_> = draws.into_iter().map(|draw| draw.lines).collect();
    lines.dedup();
    lines
}

fn stock_volume(window: &Window) -> f64 {
    tool(window).stock.frame().unwrap().stock.polyhedron().volume()
}

/// A window on the path, whose stock is the part with 2 mm more on top.
fn with_stock() -> Window {
    let mut window = Window::with(&[("part.obj", PART), ("job.cl", PATH)]);
    let stock = Some(StockChoice::Box {
        min: DVec3::new(0.0, 0.0, -10.0),
        max: DVec3::new(40.0, 20.0, 0.0),
    });
    let edit =
        Edit::Setup(window.node("job.cl"), Setup { stock, grid: Some(60), ..Setup::default() });
    window.app().scene_mut().apply("choose the stock", [edit]);
    window.settle();
    window
}

#[test]
fn the_transport_moves_the_cutter_and_the_text_follows() {
    let mut window = Window::with(&[("job.cl", PATH)]);
    let before = lines(&window);
    window.click("Step on");
    assert_eq!((cutter(&window), marked_line(&window)), ([-5.0, 5.0, -2.0], Some(6)));
    window.click("Next tool change");
    assert_eq!((cutter(&window), marked_line(&window)), ([45.0, 15.0, -3.0], Some(12)));
    window.press(Modifiers::NONE, Key::Comma);
    assert_eq!(cutter(&window), [45.0, 15.0, 5.0]);

    // The middle of the time line is in the first cut of the second tool, or just before it.
    let slider = window.harness.get_by_label("Machining time").rect();
    window.drag(slider.left_center(), slider.center());
    let player = tool(&window).player().unwrap();
    assert!((player.time() / player.model.timeline.total().seconds - 0.5).abs() < 0.01);

    window.click("Play");
    window.wait_until(|app| !app.tools.machining.player().unwrap().playing);
    assert_eq!((cutter(&window), marked_line(&window)), ([20.0, 10.0, -1.0], Some(16)));
    assert!(lines(&window) == before, "playing made new lines to upload");
}

#[test]
fn a_click_on_the_text_or_on_the_path_moves_the_cutter() {
    let mut window = Window::with(&[("job.cl", PATH)]);
    window.click_at(window.on_screen(DVec3::new(30.0, 5.0, -2.0)));
    assert!(
        DVec3::from(cutter(&window)).distance(DVec3::new(30.0, 5.0, -2.0)) < 0.3,
        "{:?}",
        cutter(&window)
    );
    assert_eq!(window.app().workspace.text.caret.unwrap().1.line + 1, 7);

    window.press(Modifiers::COMMAND, Key::G);
    window.enter("14");
    assert_eq!(cutter(&window), [-5.0, 15.0, -3.0]);

    // An edit moves the cutter with its line.
    let edit =
        Edit::Text(window.node("job.cl"), vec![TextEdit::new(Span::line(13), "GOTO/-5,16,-3")]);
    window.app().scene_mut().apply("type", [edit]);
    window.settle();
    assert_eq!(cutter(&window), [-5.0, 16.0, -3.0]);
}

#[test]
fn a_warning_after_a_subprogram_belongs_to_its_own_move() {
    let program = "G21 G0 X1\nM98 P2\nG0 X3 A9\nM30\nO2\nG0 X2\nM99\n";
    let mut window = Window::with(&[("job.nc", program)]);
    window.click("Next problem");
    assert_eq!((cutter(&window), marked_line(&window)), ([3.0, 0.0, 0.0], Some(3)));
}

#[test]
fn filters_leave_moves_out() {
    let mut window = Window::with(&[("job.cl", PATH)]);
    let count =
        |window: &Window| lines(window).iter().map(|lines| lines.segment_count()).sum::<usize>();
    assert_eq!(count(&window), 6);
    window.click("Show: all");
    window.click("Rapids");
    assert_eq!(count(&window), 4);
    window.fill("Depths from", "-2.5");
    assert_eq!(count(&window), 2);
    window.click("Show every move");
    assert_eq!(count(&window), 6);
}

#[test]
fn the_stock_is_cut_and_restored_and_exported() {
    let mut window = with_stock();
    assert!((stock_volume(&window) - 8000.0).abs() < 0.1);
    window.click("Next tool change");
    assert!((stock_volume(&window) - 7520.0).abs() < 2.0, "{}", stock_volume(&window));
    window.command("Stock as a mesh…");
    assert!(window.export_as("left.obj").contains("o stock"));
    window.click("Go to the start");
    assert!((stock_volume(&window) - 8000.0).abs() < 0.1);

    window.fill("Stock to x", "20");
    assert!((stock_volume(&window) - 4000.0).abs() < 0.1);
    window.command("Undo");
    assert!((stock_volume(&window) - 8000.0).abs() < 0.1);
}

#[test]
fn gouges_and_rapids_are_listed_and_the_setup_is_kept_in_the_project() {
    let mut window = with_stock();
    let (part, job) = (window.node("part.obj"), window.node("job.cl"));
    window.app().scene_mut().selection.set([Item::node(part)]);
    window.command("Use the selection as design part");
    window.click("Line 14: gouge 1 mm deep");
    assert_eq!(cutter(&window), [-5.0, 15.0, -3.0]);
    window.click("Next problem");
    assert!(marked_line(&window) == Some(16) && window.shows("Line 16: rapid through the stock"));
    assert!(tool(&window).stock.frame().unwrap().is_mapped);

    // Problems and the editor have them too, until they are mended.
    window.app().workspace.show_pane(Pane::Problems);
    window.settle();
    window.click("job.cl:14");
    assert_eq!(cutter(&window), [-5.0, 15.0, -3.0]);
    window.command("G-code…");
    assert!(window.shows("job.cl, line 14: Gouge 1 mm deep"));
    window.click("Cancel");
    let edit = Edit::Text(job, vec![TextEdit::new(Span::line(13), "GOTO/45,15,5")]);
    window.app().scene_mut().apply("type", [edit]);
    window.settle();
    let listed = window.scene().diagnostics(job).map(|found| found.span.unwrap().start.line + 1);
    assert_eq!(listed.collect::<Vec<_>>(), [16]);

    let mut reopened = crate::scene::Scene::default();
    reopened.insert(
        Input::new("job.ron", project::write(window.scene().graph(), None).unwrap())
            .open(None)
            .unwrap(),
    );
    assert_eq!(reopened.setup(job).unwrap().part.as_ref().unwrap().node, part);
    assert_eq!(reopened.setup(job), window.scene().setup(job));
}

#[test]
fn gcode_is_posted_as_chosen_and_never_from_a_faulty_path() {
    let mut window = Window::with(&[("job.cl", PATH)]);
    window.click("Post-processor");
    window.click("Fanuc");
    window.command("G-code…");
    assert!(window.export_as("job.nc").contains("G43 H2"));

    let edit = Edit::Text(window.node("job.cl"), vec![TextEdit::new(Span::line(6), "GOTO/45,5")]);
    window.app().scene_mut().apply("type", [edit]);
    window.settle();
    window.command("G-code…");
    window.click("Export…");
    assert!(window.shows("job.cl, line 7") && !window.shows("Export as"));
}

#[test]
fn a_path_that_was_not_wholly_read_gets_no_all_clear() {
    let mut window = Window::with(&[(
        "job.cl",
        "UNITS/MM\nCUTTER/4\nFEDRAT/90\nFROM/0,0,9\nGOTO/0,0,-1\nGOTO/9,0,-1\n",
    )]);
    window.command("Cut the stock");
    assert!(window.shows("No rapids through the stock"));
    let edit = Edit::Text(window.node("job.cl"), vec![TextEdit::new(Span::line(5), "GOTO/9,0")]);
    window.app().scene_mut().apply("type", [edit]);
    window.settle();
    assert!(
        !window.shows("No rapids through the stock") && window.shows("only part of it was checked")
    );
}

#[test]
fn a_tilted_path_is_refused_before_a_file_is_named() {
    let mut window = Window::with(&[("job.cl", "GOTO/0,0,0\nGOTO/1,0,0,0,.6,.8\n")]);
    window.command("G-code…");
    assert!(window.shows("2: The tool axis is tilted"));
}

#[test]
fn a_tap_on_the_time_line_goes_to_that_time() {
    let mut window = Window::with(&[("job.cl", PATH)]);
    let pos = window.harness.get_by_label("Machining time").rect().center();
    window.harness.hover_at(pos);
    window.settle();
    let (button, modifiers) = (egui::PointerButton::Primary, Modifiers::NONE);
    let tap =
        [true, false].map(|pressed| egui::Event::PointerButton { pos, button, pressed, modifiers });
    window.harness.input_mut().events.extend(tap);
    window.settle();
    let player = tool(&window).player().unwrap();
    assert!((player.time() / player.model.timeline.total().seconds - 0.5).abs() < 1e-3);
}
