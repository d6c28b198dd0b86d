//! The modeling tool, worked by pointer and keyboard.

use std::sync::Arc;

use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use glam::{DVec3, dvec3};

use crate::deck::BodyType;
use crate::scene::Part;
use crate::scene::deck::DeckModel;
use crate::ui::testing::Window;

const DECK: &str = "\
in   two parts
    3    2
    1rpp       -10.0      10.0     -10.0      10.0       0.0      10.0plate
    2rcc         0.0       0.0       0.0       0.0       0.0      10.0hole
    2            3.0
    3sph         0.0      19.0       5.0      10.0                    ball
    1       1     -2
    2       3
   -1
    1  100    0    1  100     plate
    2  200    0    1  100     ball
";

const BRITL: &str = "\
in   shell and copy
         0         1         2
CANRCC   T      20.0       0.0       0.0       0.0       0.0      10.0
                 5.0
                 1.0       1.0       1.0
  ONE    SCAN
  TWO DP  ONE
    1
                 0.0       0.0       0.0       0.0       0.0       0.0
                 1.0       0.0       0.0      -1.0       0.0       0.0
                 0.0       1.0       0.0       0.0       1.0       0.0
                 0.0       0.0       1.0       0.0       0.0       1.0
   -1
";

/// A window with the plate selected by a click on its top.
fn with_plate() -> Window {
    let mut window = Window::with(&[("deck.cg", DECK)]);
    window.click_at(window.on_screen(dvec3(6.0, -6.0, 10.0)));
    window
}

fn model(window: &Window, name: &str) -> Arc<DeckModel> {
    window.scene().deck(window.node(name)).unwrap().clone()
}

fn parts(window: &Window, name: &str) -> Vec<Part> {
    window.scene().node_parts(window.node(name)).map(|placed| placed.part.clone()).collect()
}

/// Drags a handle as far as some way in the world looks.
fn drag_handle(window: &mut Window, name: &str, by: DVec3) {
    let from = window.harness.get_by_label(name).rect().center();
    window.drag(from, from + (window.on_screen(by) - window.on_screen(DVec3::ZERO)));
}

#[track_caller]
fn assert_one_undo_restores(window: &mut Window, name: &str, text: &str) {
    assert_ne!(window.text(name), text);
    window.command("Undo");
    assert_eq!(window.text(name), text);
}

#[test]
fn the_form_rewrites_one_field_and_rebuilds_only_the_regions_that_use_it() {
    let mut window = with_plate();
    let before = parts(&window, "deck.cg");
    assert_eq!(window.app().tools.modeling.ghosts.signs(), [true, false]);
    window.click("Body -2");
    window.fill("Radius", "4.25");
    assert_eq!(window.text("deck.cg"), DECK.replace(" 3.0\n", "4.25\n"));
    let after = parts(&window, "deck.cg");
    assert!(
        after[0].shape().volume() < before[0].shape().volume()
            && Arc::ptr_eq(after[1].shape(), before[1].shape())
    );
    assert_one_undo_restores(&mut window, "deck.cg", DECK);
    assert_eq!(parts(&window, "deck.cg")[0].shape(), before[0].shape());
}

#[test]
fn handles_move_resize_and_rotate_in_one_step_each() {
    let mut window = with_plate();
    let values = |window: &Window| model(window, "deck.cg").deck.bodies[0].params.values.clone();
    drag_handle(&mut window, "Move along y", -4.0 * DVec3::Y);
    assert_eq!(values(&window), [-10.0, 10.0, -14.0, 6.0, 0.0, 10.0]);
    assert_one_undo_restores(&mut window, "deck.cg", DECK);

    window.click("Resize");
    drag_handle(&mut window, "Change greatest z", 3.0 * DVec3::Z);
    assert_eq!(values(&window), [-10.0, 10.0, -10.0, 10.0, 0.0, 13.0]);
    assert_one_undo_restores(&mut window, "deck.cg", DECK);

    window.click("Rotate");
    let from = window.harness.get_by_label("Rotate about z").rect().center();
    window.drag(from, from + vec2(-40.0, 5.0));
    let turned = model(&window, "deck.cg").deck.bodies[0].params.clone();
    assert!(
        turned.kind == BodyType::Box
            && turned.vector(3).y.abs() > 1.0
            && turned.centre().distance(5.0 * DVec3::Z) < 1e-6,
        "{turned:?}"
    );
    assert_one_undo_restores(&mut window, "deck.cg", DECK);
}

#[test]
fn templates_mirrors_and_duplicates_add_a_region_and_select_it() {
    let mut window = with_plate();
    for (command, bodies) in
        [("Duplicate region", 5), ("Mirror region in z = 0", 5), ("Add torus (TOR)", 4)]
    {
        window.click_at(window.on_screen(dvec3(6.0, -6.0, 10.0)));
        window.command(command);
        let (id, added) = (window.node("deck.cg"), model(&window, "deck.cg"));
        assert_eq!(
            (added.deck.bodies.len(), window.scene().diagnostics(id).count()),
            (bodies, 0),
            "{command}"
        );
        assert_eq!(window.scene().selection.primary(), window.scene().item_named(id, "3").as_ref());
        assert_eq!(added.solids.regions[2].bounds.max.z == 0.0, command.starts_with("Mirror"));
        assert_one_undo_restores(&mut window, "deck.cg", DECK);
    }
}

#[test]
fn an_overlap_is_found_flown_to_and_gone_once_mended() {
    let mut window = Window::with(&[("deck.cg", DECK)]);
    window.command("Find overlaps");
    let row = window.harness.get_by_label_contains("1 plate | 2 ball").rect().center();
    window.click_at(row);
    assert_eq!(window.scene().selection.items().len(), 2);
    assert!(window.app().workspace.view.camera.target.distance(dvec3(0.0, 9.5, 5.0)) < 0.1);
    window.fill("Greatest y", "9");
    assert!(window.shows("No overlaps."));
}

#[test]
fn an_overlap_is_chosen_by_its_mark_seen_alone_and_subtracted_in_one_step() {
    let third =
        DECK.replace("    3    2\n", "    3    3\n").replace("   -1\n", "    3       2\n   -1\n");
    let mut window = Window::with(&[("deck.cg", &third)]);
    window.command("Find overlaps");
    window.click_at(window.on_screen(dvec3(0.0, 9.5, 5.0)));
    let shown = |window: &Window| window.scene().parts().filter(|placed| placed.visible).count();
    window.click("Hide the rest");
    assert_eq!(shown(&window), 2);
    window.click("Hide the rest");
    assert_eq!(shown(&window), 3);
    window.click("Subtract 2 from 1");
    assert_eq!(window.text("deck.cg"), third.replace("1     -2\n", "1     -2     -3\n"));
    assert!(window.shows("No overlaps."));
    assert_one_undo_restores(&mut window, "deck.cg", &third);
    assert!(window.shows("1 found."));
}

#[test]
fn a_value_that_is_only_looked_at_keeps_its_digits() {
    let deck = DECK.replace("      10.0plate", "10.1234567plate");
    let mut window = Window::with(&[("deck.cg", &deck)]);
    window.click_at(window.on_screen(dvec3(6.0, -6.0, 10.0)));
    window.click("Greatest z");
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(window.text("deck.cg"), deck);
}

#[test]
fn a_click_places_a_shotline_and_regions_are_measured() {
    let mut window = with_plate();
    window.command("Place a shotline");
    window.click_at(window.on_screen(dvec3(8.0, -8.0, 10.0)));
    // From 25 degrees above, the ray enters the top at 65 degrees and leaves by the side 2 away in y.
    assert!(window.shows("65.0° 100 1 100 1 plate"));
    window.click("Measures");
    assert!(window.shows("3717.26 ") && window.shows("0 0 5 1 plate"));
    window.click("Presented area from here");
    window.fill("Elevation", "-90");
    assert!(window.shows("680.0"));
}

#[test]
fn a_copy_leads_to_its_dp_card_and_its_handles_move_the_model() {
    let mut window = Window::with(&[("can.britl", BRITL)]);
    window.click_at(window.on_screen(dvec3(-20.0, 0.0, 10.0)));
    assert_eq!(window.app().workspace.text.caret.map(|caret| caret.1.line), Some(6));
    drag_handle(&mut window, "Move along x", -3.0 * DVec3::X);
    assert_eq!(window.text("can.britl"), BRITL.replace("20.0", "23.0"));

    let id = window.node("can.britl");
    window.app().workspace.reveal(id, crate::text::Position::new(0, 0));
    window.settle();
    window.app().workspace.show_pane(crate::ui::layout::Pane::Expansion);
    window.settle();
    let inner = window.harness.query_all_by_label_contains("1RCC").next().unwrap().rect().center();
    window.click_at(inner);
    assert_eq!(window.app().workspace.text.caret.map(|caret| caret.1.line), Some(4));
    window.command("Export deck as GIFT5…");
    let written = window.export_as("can.cg");
    assert_eq!(written.lines().nth(1), Some("    4    2"));
}

#[test]
fn a_stitched_surface_becomes_an_ars_in_a_new_deck() {
    let ring = |z: u8| {
        [(0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4)]
            .map(|(x, y)| format!("{x},{y},{z}\n"))
            .concat()
    };
    let mut window =
        Window::with(&[("angle.csv", &format!("x,y,z\n{}{}{}", ring(0), ring(2), ring(4)))]);
    window.command("Add ARS from stitched surface");
    assert_eq!(model(&window, "untitled.cg").deck.bodies[0].params.kind, BodyType::Ars);
    assert!((parts(&window, "untitled.cg")[0].shape().volume() - 28.0).abs() < 1e-6);
    window.command("Undo");
    assert_eq!(window.scene().graph().nodes().count(), 1);
}

#[test]
fn an_aqs_is_fitted_to_picked_points() {
    let mut window = Window::with(&[("deck.cg", DECK)]);
    window.command("Pick points for an AQS");
    let (centre, axes) = (dvec3(0.0, 19.0, 5.0), window.app().workspace.view.camera.axes());
    for step in 0..9 {
        let towards = axes * dvec3(f64::from(step % 3 - 1), f64::from(step / 3 - 1), 4.0);
        window.click_at(window.on_screen(centre + 10.0 * towards.normalize()));
    }
    window.press(Modifiers::NONE, Key::Enter);
    let fitted = model(&window, "deck.cg");
    let patch = fitted
        .solids
        .shoot(centre + 20.0 * axes.z_axis, -axes.z_axis)
        .into_iter()
        .find(|hit| hit.region == 2)
        .unwrap();
    assert!(
        fitted.deck.bodies[3].params.kind == BodyType::Aqs && (patch.enter - 10.0).abs() < 0.05,
        "{patch:?}"
    );
    assert_one_undo_restores(&mut window, "deck.cg", DECK);
}
