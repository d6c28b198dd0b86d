//! Editing a database, by pointer and keyboard.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use glam::{DVec3, dvec3};

use crate::scene::Input;
use crate::ui::testing::Window;

/// Two axles of two wheels, under a bed with a hole, and a spare that is a top of its own.
const CART: &str = "\
title {A cart}
units mm
put {tyre.s} tgc V {0 -1 0} H {0 2 0} A {4 0 0} B {0 0 4} C {4 0 0} D {0 0 4}
put {wheel.r} comb region yes id 7 los 100 tree {l tyre.s}
put {axle} comb region no tree {u {l wheel.r {1 0 0 0  0 1 0 12  0 0 1 0  0 0 0 1}} {l wheel.r {1 0 0 0  0 1 0 -12  0 0 1 0  0 0 0 1}}}
put {bed.s} arb8 V1 {-20 -10 3} V2 {20 -10 3} V3 {20 10 3} V4 {-20 10 3} V5 {-20 -10 5} V6 {20 -10 5} V7 {20 10 5} V8 {-20 10 5}
put {hole.s} ell V {0 0 4} A {3 0 0} B {0 3 0} C {0 0 3}
put {bed.r} comb region yes tree {- {l bed.s} {l hole.s}}
put {cart} comb region no tree {u {u {l axle {1 0 0 12  0 1 0 0  0 0 1 0  0 0 0 1}} {l axle {1 0 0 -12  0 1 0 0  0 0 1 0  0 0 0 1}}} {l bed.r}}
put {spare} comb region no tree {l wheel.r}
";

const FILE: &str = "cart.asc";
const ON_WHEEL: DVec3 = dvec3(13.0, 13.0, -1.0);
const ON_BED: DVec3 = dvec3(8.0, -5.0, 5.0);

fn clicked(point: DVec3) -> Window {
    let mut window = Window::with(&[(FILE, CART)]);
    window.click_at(window.on_screen(point));
    window
}

/// Each part's name, and its centre to the nearest whole number.
fn centres(window: &Window, file: &str) -> Vec<(String, [i32; 3])> {
    let parts = window.scene().node_parts(window.node(file));
    parts
        .map(|placed| {
            (placed.part.name.clone(), placed.world_bounds().centre().round().as_ivec3().into())
        })
        .collect()
}

fn selected(window: &Window) -> &str {
    window.scene().item_name(window.scene().selection.primary().unwrap()).unwrap()
}

fn drag_handle(window: &mut Window, name: &str, by: DVec3) {
    let from = window.harness.get_by_label(name).rect().center();
    window.drag(from, from + (window.on_screen(by) - window.on_screen(DVec3::ZERO)));
}

#[track_caller]
fn assert_one_undo_restores(window: &mut Window) {
    assert_ne!(window.text(FILE), CART);
    window.command("Undo");
    assert_eq!(window.text(FILE), CART);
}

#[test]
fn one_wheel_of_a_shared_axle_moves_alone_and_is_saved_in_a_g_file() {
    let mut window = clicked(ON_WHEEL);
    assert_eq!(window.app().workspace.text.caret.map(|caret| caret.1.line), Some(2));
    let mut expected: Vec<_> = centres(&window, FILE).into_iter().map(|part| part.1).collect();
    drag_handle(&mut window, "Move along y", 6.0 * DVec3::Y);
    expected[0][1] += 6;
    assert_eq!(centres(&window, FILE).into_iter().map(|part| part.1).collect::<Vec<_>>(), expected);
    assert_eq!(selected(&window), "/cart/axle.2/wheel.r");
    assert_one_undo_restores(&mut window);

    window.command("Redo");
    let moved = centres(&window, FILE);
    window.command("Save text as…");
    let path = window.choose_file("cart.g");
    assert_eq!(Input::read(&path).unwrap().recognise(), Some(crate::scene::Format::Brlcad));
    window.app().workspace.run(move |app| {
        crate::ui::documents::clear(app);
        crate::ui::documents::open(app, vec![path], None);
    });
    window.settle();
    assert_eq!(centres(&window, "cart.g"), moved);
}

#[test]
fn the_form_and_the_grips_change_a_primitive_everywhere_and_codes_are_kept() {
    let mut window = clicked(ON_WHEEL);
    window.fill("Height vector y", "4");
    assert_eq!(window.text(FILE), CART.replace("H {0 2 0}", "H {0 4 0}"));
    assert_one_undo_restores(&mut window);

    window.click("Resize");
    drag_handle(&mut window, "Change height vector", 2.0 * DVec3::Y);
    assert!(window.text(FILE).contains("tgc V {0 -1 0} H {0 4 0}"), "{}", window.text(FILE));
    assert_one_undo_restores(&mut window);

    window.fill("Material", "12");
    let scene = window.scene();
    let part = scene.part(scene.selection.primary().unwrap()).unwrap();
    assert_eq!((part.ident, part.material, part.los), (7, 12, 100));
}

#[test]
fn the_boolean_tree_is_shown_with_ghosts_and_changed() {
    let mut window = clicked(ON_BED);
    let volume = |window: &Window| {
        window.scene().node_parts(window.node(FILE)).last().unwrap().shape().volume()
    };
    assert_eq!(window.app().tools.modeling.ghosts.signs(), [true, false]);
    let holed = volume(&window);
    window.click("Operator of hole.s");
    window.click("Intersect");
    assert!(window.text(FILE).contains("{n {l bed.s} {l hole.s}}"));
    // The hole is a slice of a faceted ball, and the true slice holds 54.45.
    assert!([volume(&window), 1600.0 - holed].iter().all(|slice| (53.0..54.5).contains(slice)));
    window.click("Operator of hole.s");
    window.click("Take out");
    assert!((volume(&window) - 1600.0).abs() < 1e-6);
    window.fill("New member", "cart");
    window.click("Subtract the new member");
    assert!(window.shows("would contain itself"));
    window.fill("New member", "hole.s");
    window.click("Subtract the new member");
    assert_eq!(window.text(FILE), CART);
}

#[test]
fn instances_are_copied_mirrored_grouped_and_removed_and_primitives_added() {
    let mut window = clicked(ON_BED);
    window.command("Mirror region in z = 0");
    assert_eq!(centres(&window, FILE)[5], ("/cart/bed.r@2".into(), [0, 0, -4]));
    assert_eq!(selected(&window), "/cart/bed.r@2");
    window.command("Group instances");
    assert_eq!(centres(&window, FILE)[5], ("/cart/group/bed.r".into(), [0, 0, -4]));
    window.press(Modifiers::COMMAND, Key::D);
    assert_eq!(centres(&window, FILE).len(), 7);
    window.command("Remove instances");
    assert_eq!(centres(&window, FILE).len(), 6);
    window.command("Add torus (TOR)");
    assert_eq!(selected(&window), "/cart/tor.r");
}

#[test]
fn an_overlap_is_subtracted_from_one_instance_and_another_top_is_chosen() {
    let text = CART.replace("0 1 0 12 ", "0 1 0 10 ").replace("1 0 0 -12 ", "1 0 0 -40 ");
    let mut window = Window::with(&[(FILE, &text)]);
    window.click("spare");
    assert_eq!(centres(&window, FILE).last().unwrap().0, "/spare/wheel.r");
    window.command("Undo");
    window.command("Find overlaps");
    assert!(window.shows("1 found."));
    window.click_at(window.on_screen(dvec3(12.0, 9.5, 3.5)));
    window.click("Subtract bed.r from wheel.r");
    assert!(window.shows("No overlaps."));
    let parts: Vec<_> = window
        .scene()
        .node_parts(window.node(FILE))
        .map(|placed| placed.shape().volume())
        .collect();
    assert!(parts[0] < parts[1] - 1.0 && parts[1] == parts[2]);
}
