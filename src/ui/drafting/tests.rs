use std::sync::Arc;

use egui::{Key, Modifiers};
use glam::DVec3;

use crate::drawing::page::Layer;
use crate::polyhedron::Polyhedron;
use crate::ui::testing::Window;

const BLOCK: (&str, &str) =
    ("block.faces", include_str!("../../../tests/fixtures/draw/l-block.faces"));

/// Three unit cubes along x, at pitch 2.
const CUBES: (&str, &str) = (
    "cubes.cg",
    "mm   cubes
    3    3
    1rpp          0.        1.        0.        1.        0.        1.
    2rpp          2.        3.        0.        1.        0.        1.
    3rpp          4.        5.        0.        1.        0.        1.
    1       1
    2       2
    3       3
   -1
    1    1    0
    2    1    0
    3    1    0
",
);

fn shape(window: &Window) -> Arc<Polyhedron> {
    window.scene().shown_parts().last().unwrap().shape().clone()
}

fn counts(window: &Window) -> [usize; 3] {
    let counts = shape(window).counts();
    [counts.vertices, counts.edges, counts.faces]
}

fn segments(window: &mut Window, layer: Layer) -> usize {
    window.app().tools.drafting.exact.segments(layer)
}

fn click_on(window: &mut Window, world: impl Into<DVec3>) {
    // Two clicks in quick succession would be a double click.
    window.harness.run_steps(12);
    window.click_at(window.on_screen(world.into()));
}

fn visible(window: &Window, name: &str) -> Vec<[f64; 4]> {
    let json: serde_json::Value =
        serde_json::from_slice(&std::fs::read(window.path(name)).unwrap()).unwrap();
    serde_json::from_value(json["visible"].clone()).unwrap()
}

fn export_json(window: &mut Window, name: &str) -> Vec<[f64; 4]> {
    window.command("Export drawing…");
    window.click("JSON");
    window.click("Export…");
    window.choose_file(name);
    visible(window, name)
}

#[test]
fn a_view_at_rest_has_the_lines_that_it_exports() {
    let mut window = Window::with(&[BLOCK]);
    let model = window.app().tools.drafting.exact.model().unwrap();
    assert_eq!(export_json(&mut window, "view.json").len(), segments(&mut window, Layer::Visible));
    window.command("Hidden lines dashed");
    window.command("Front");
    assert_eq!(segments(&mut window, Layer::Hidden), 1);
    assert!(Arc::ptr_eq(&model, &window.app().tools.drafting.exact.model().unwrap()));

    window.command("Section plane");
    assert_eq!(segments(&mut window, Layer::Cut), 4);
    assert!(
        segments(&mut window, Layer::Hatching) > 10
            && window.app().tools.drafting.exact.cap_triangles() >= 2
    );
}

#[test]
fn the_forms_set_the_camera_and_follow_the_mouse() {
    let mut window = Window::with(&[BLOCK]);
    window.command("Cameras pane");
    window.click("Desens");
    let first_view = [
        ("Focus distance", "1.5"),
        ("Picture scale", "0.5"),
        ("Object x", "-2.5"),
        ("Object y", "-5"),
        ("Object z", "-2.5"),
        ("Observer x", "40"),
        ("Observer y", "0"),
        ("Observer z", "40"),
        ("Observer yaw", "0"),
        ("Observer pitch", "-35"),
    ];
    first_view.into_iter().for_each(|(name, value)| window.fill(name, value));
    let corner = window.app().workspace.view.camera.project(DVec3::new(0.0, 10.0, 0.0)).unwrap();
    assert!(corner.abs_diff_eq([0.247154, -0.515907].into(), 1e-6), "{corner}");

    let middle = window.on_screen(DVec3::ZERO);
    window.drag(middle, middle + egui::vec2(60.0, 0.0));
    let turned = window.app().workspace.view.camera;
    window.click("Baumgart");
    window.fill("Focal length in mm", "27");
    let zoomed = window.app().workspace.view.camera;
    assert!(
        turned.eye().unwrap().y.abs() > 1.0
            && zoomed.eye().unwrap().abs_diff_eq(turned.eye().unwrap(), 1e-9)
    );
    assert!((zoomed.lens.unwrap().spread - 4.5 / 27.0).abs() < 1e-12);
}

#[test]
fn views_are_kept_flown_through_and_exported_as_frames() {
    let mut window = Window::with(&[BLOCK]);
    window.command("Keep this view");
    window.command("Top");
    window.click("Keep this view");
    window.click("Change View 2");
    window.click("Rename");
    window.enter("Plan");
    window.fill("Seconds between views", "0.2");
    let views = window.scene().graph().views().clone();
    assert_eq!(
        views.named.iter().map(|view| view.name.as_str()).collect::<Vec<_>>(),
        ["View 1", "Plan"]
    );

    window.click("View 1");
    assert_eq!(window.app().workspace.view.camera, views.named[0].camera);
    window.click("Fly");
    window.wait_until(|app| !app.tools.drafting.cameras.tour.is_flying());
    assert_eq!(window.app().workspace.view.camera, views.named[1].camera);

    window.click("Export frames…");
    window.click("JSON");
    window.click("Export…");
    window.choose_file("flight.json");
    assert_eq!(visible(&window, "flight-0006.json").len(), 6);
    assert!(
        visible(&window, "flight-0001.json").len() > 6 && !window.path("flight-0007.json").exists()
    );

    window.click("Remove Plan");
    assert_eq!(window.scene().graph().views().named.len(), 1);
    window.command("Undo");
    assert_eq!(*window.scene().graph().views(), views);
}

#[test]
fn a_view_can_be_removed_while_a_later_one_is_being_renamed() {
    let mut window = Window::with(&[BLOCK]);
    (0..2).for_each(|_| window.command("Keep this view"));
    window.click("Change View 2");
    window.click("Rename");
    window.harness.event(egui::Event::Text("b".into()));
    window.click("Remove View 1");
    let names = window.scene().graph().views().named.iter().map(|view| view.name.as_str());
    assert_eq!(names.collect::<Vec<_>>(), ["View 2b"]);
}

#[test]
fn edges_and_faces_are_split_joined_and_moved_with_undo() {
    let mut window = Window::with(&[BLOCK]);
    click_on(&mut window, [0.0, 5.0, 2.5]);
    assert!(window.shows("Face F1") && window.shows("12, 18, 8"));
    window.click("Split face");
    assert_eq!(counts(&window), [12, 19, 9]);
    assert!(window.shows("Edge E19") && window.shows("Wings in F1") && window.shows("Wings in F9"));
    window.click("Split edge");
    assert_eq!(counts(&window), [13, 20, 9]);
    window.click("Join edges");
    window.click("Join faces");
    assert_eq!(counts(&window), [12, 18, 8]);

    click_on(&mut window, [-0.02, 9.98, 5.0]);
    assert!(window.shows("Vertex V2"));
    window.fill("Vertex z", "8");
    assert_eq!(shape(&window).bounds().max.z, 8.0);
    let handle = window.on_screen(DVec3::new(0.0, 10.0, 8.0));
    window.drag(handle, handle - egui::vec2(0.0, 40.0));
    assert!(shape(&window).bounds().max.z > 8.5 && shape(&window).validate().is_ok());

    window.command("Undo");
    assert_eq!(shape(&window).bounds().max.z, 8.0);
    (0..3).for_each(|_| window.press(Modifiers::COMMAND, Key::Z));
    assert_eq!((counts(&window), shape(&window).bounds().max.z), ([13, 20, 9], 5.0));
}

#[test]
fn a_sphere_selects_parts_which_are_exported_or_copied() {
    let mut window = Window::with(&[CUBES]);
    let selected = |window: &Window| -> Vec<String> {
        window
            .scene()
            .selection
            .items()
            .filter_map(|item| window.scene().item_name(item).map(String::from))
            .collect()
    };
    window.command("Select within a sphere");
    click_on(&mut window, [4.5, 0.5, 1.0]);
    window.fill("Sphere radius", "2");
    assert_eq!(selected(&window), ["2", "3"]);
    window.command("Export selection as mesh…");
    let obj = window.export_as("two.obj");
    assert_eq!(
        obj.lines().filter(|line| line.starts_with("o ")).collect::<Vec<_>>(),
        ["o 2", "o 3"]
    );

    window.click("Only those wholly inside");
    window.click("Done");
    assert_eq!(selected(&window), ["3"]);
    window.click("Edit a copy");
    let copy = window.node("Copy of 3");
    let shown: Vec<_> = window.scene().shown_parts().map(|placed| placed.node == copy).collect();
    assert_eq!((shown, shape(&window).bounds().min.x), (vec![false, false, true], 4.0));
}

#[test]
fn the_tape_keeps_dimensions_that_go_on_the_sheet() {
    let bush = ("bush.cg", include_str!("../../../tests/fixtures/draw/bush.cg"));
    let mut window = Window::with(&[bush]);
    let aim = |window: &mut Window, world: [f64; 3]| {
        window.harness.hover_at(window.on_screen(world.into()));
        window.settle();
        click_on(window, world);
    };
    window.command("Measure a distance");
    aim(&mut window, [15.2, 0.0, 40.0]);
    aim(&mut window, [25.0, 0.0, 0.3]);
    window.click("Keep as a dimension");
    assert!(window.shows("40 mm"));
    window.click("Diameter");
    aim(&mut window, [24.8, 0.0, 40.0]);
    window.click("Keep as a dimension");
    assert!(window.shows("Ø50 mm"));
    window.click("Remove dimension 1");
    assert!(!window.shows("40 mm"));

    window.command("Export drawing…");
    window.click("Framing");
    window.click("Four-view sheet");
    window.click("First angle");
    let sheet = window.export_as("sheet.svg");
    assert!(sheet.contains(">Ø50<") && sheet.contains(">First angle<"));
}
