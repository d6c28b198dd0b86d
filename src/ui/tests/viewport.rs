//! Navigating, picking and drawing, with the scene tree and the inspector.

use egui::{Key, Modifiers, vec2};
use glam::DVec3;

use super::cubes;
use crate::ui::testing::Window;

const NEAR_TOP: DVec3 = DVec3::new(0.5, 1.5, 1.0);

fn shown(window: &Window) -> Vec<String> {
    window.scene().shown_parts().map(|placed| placed.part.name.clone()).collect()
}

#[test]
fn a_click_picks_the_surface_and_keys_hide_isolate_and_show() {
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    window.click_at(window.on_screen(NEAR_TOP));
    let pick = window.scene().selection.pick().unwrap();
    assert_eq!(
        Some(&pick.item),
        window.scene().item_named(window.node("cubes.obj"), "near").as_ref()
    );
    assert!(pick.world_point.abs_diff_eq(NEAR_TOP, 1e-4));
    window.press(Modifiers::NONE, Key::H);
    assert_eq!(shown(&window), ["far"]);
    window.press(Modifiers::SHIFT, Key::H);
    window.click("near");
    window.press(Modifiers::NONE, Key::I);
    assert_eq!(shown(&window), ["near"]);
    window.click("Show far");
    assert_eq!(shown(&window), ["near", "far"]);
}

#[test]
fn the_status_line_names_the_point_under_the_pointer() {
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    window.harness.hover_at(window.on_screen(NEAR_TOP));
    window.settle();
    assert!(window.shows("near   0.5, 1.5, 1"));
}

#[test]
fn orbiting_and_zooming_keep_the_point_under_the_pointer() {
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    let (grabbed, before) = (window.on_screen(NEAR_TOP), window.app().workspace.view.camera);
    window.drag(grabbed, grabbed + vec2(80.0, 20.0));
    assert!(window.app().workspace.view.camera.azimuth != before.azimuth);
    assert!(window.on_screen(NEAR_TOP).distance(grabbed) < 0.1);
    window.harness.hover_at(grabbed);
    window.harness.event(egui::Event::Zoom(2.0));
    window.settle();
    assert_eq!(window.app().workspace.view.camera.reach, before.reach / 2.0);
    assert!(window.on_screen(NEAR_TOP).distance(grabbed) < 0.1);
}

#[test]
fn measuring_snaps_to_corners() {
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    window.command("Measure a distance");
    window.click_at(window.on_screen(DVec3::new(0.99, 1.99, 1.0)));
    window.click_at(window.on_screen(DVec3::new(0.01, -1.99, 1.0)));
    assert_eq!(
        window.app().workspace.view.measured,
        Some(vec![DVec3::new(1.0, 2.0, 1.0), DVec3::new(0.0, -2.0, 1.0)])
    );
}

#[test]
fn what_a_section_cuts_away_cannot_be_picked() {
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    window.command("Section plane");
    window.click("Section across Y");
    window.click_at(window.on_screen(NEAR_TOP));
    assert_eq!(window.scene().selection.primary(), None);
}

#[test]
fn the_inspector_places_a_node_and_undo_puts_it_back() {
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    window.fill("Position z", "10");
    assert_eq!(window.scene().bounds().min.z, 10.0);
    window.command("Undo");
    assert_eq!(window.scene().bounds().min.z, 0.0);
}

#[test]
fn each_style_draws_the_edges_that_it_should() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cubes.obj"), cubes()).unwrap();
    let mut window = Window::rendering(&[&folder.path().join("cubes.obj")]);
    window.command("Grid");
    let (front_edge, back_edge) = (DVec3::new(1.0, 2.0, 0.5), DVec3::new(0.0, 1.0, 0.3));
    for (style, back_shows, is_filled) in
        [("Wire", true, false), ("Hidden", false, false), ("Shaded", false, true)]
    {
        window.click(style);
        let pixels = window.render();
        let near = |world| {
            let point = window.on_screen(world);
            [-2.0, -1.0, 0.0, 1.0, 2.0]
                .map(|shift| pixels[point.y as usize * 1280 + (point.x + shift) as usize][1])
        };
        let has_line = |world| near(world).iter().any(|green| green.abs_diff(near(world)[0]) > 25);
        assert_eq!((has_line(front_edge), has_line(back_edge)), (true, back_shows), "{style}");
        assert_eq!(
            near(NEAR_TOP + 0.3 * DVec3::Y) != near(DVec3::new(0.5, 0.0, 1.2)),
            is_filled,
            "{style}"
        );
    }
}
