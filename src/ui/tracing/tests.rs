//! Tracing, worked by pointer and keyboard, judged by the loops and the surface.

use std::f64::consts::{PI, TAU};

use egui::{Event, Key, Modifiers, PointerButton};
use glam::{DVec2, DVec3};

use super::subject::SectionInView;
use crate::ui::testing::Window;

fn subject(window: &mut Window) -> SectionInView {
    window.app().tools.tracing.focus.subject().unwrap()
}

/// Drags through points of the section, given by x and y. One point is a click.
fn stroke(window: &mut Window, modifiers: Modifiers, points: &[[f64; 2]]) {
    let (height, to_screen) =
        (subject(window).plane().origin.z, window.app().tools.tracing.to_screen);
    let places = points.iter().map(|&[x, y]| to_screen.transform_point3(DVec3::new(x, y, height)));
    let places: Vec<_> = places.map(|at| egui::pos2(at.x as f32, at.y as f32)).collect();
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers,
    };
    let moves = places.iter().map(|&place| Event::PointerMoved(place)).collect();
    for events in [
        vec![Event::PointerMoved(places[0])],
        vec![button(places[0], true)],
        moves,
        vec![button(places[places.len() - 1], false)],
    ] {
        window.harness.input_mut().events.extend(events);
        window.harness.step();
    }
    window.settle();
}

fn drag(window: &mut Window, tool: &str, points: &[[f64; 2]]) {
    window.click(tool);
    stroke(window, Modifiers::NONE, points);
}

fn clicks(window: &mut Window, tool: &str, points: &[[f64; 2]]) {
    window.click(tool);
    points.iter().for_each(|&point| stroke(window, Modifiers::NONE, &[point]));
}

fn circle(centre: [f64; 2], radius: f64) -> Vec<[f64; 2]> {
    let node =
        |step: u32| DVec2::from(centre) + radius * DVec2::from_angle(TAU * f64::from(step) / 90.0);
    (0..90).map(|step| node(step).into()).collect()
}

#[track_caller]
fn assert_loops(window: &mut Window, count: usize, area: f64, within: f64) {
    let loops = subject(window).loops();
    assert!(
        loops.0.len() == count && (loops.area() - area).abs() <= within * area,
        "{} loops of {}",
        loops.0.len(),
        loops.area()
    );
}

fn volume(window: &mut Window) -> f64 {
    let node = subject(window).node.unwrap();
    window.scene().node_parts(node).map(|placed| placed.shape().volume()).sum()
}

fn new_stack() -> Window {
    let mut window = Window::with(&[("empty.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")]);
    window.command("New stack…");
    window.click("Create");
    window
}

#[test]
fn each_tool_changes_the_loops_in_one_undo_step() {
    let window = &mut new_stack();
    clicks(window, "Points", &[[0.0, 0.0], [40.0, 0.0], [45.0, 45.0]]);
    window.press(Modifiers::NONE, Key::Backspace);
    for point in [[40.0, 20.0], [0.0, 20.0], [0.0, 0.0]] {
        stroke(window, Modifiers::NONE, &[point]);
    }
    assert_loops(window, 1, 800.0, 1e-4);
    window.click("Freehand");
    stroke(window, Modifiers::SHIFT, &circle([30.0, 10.0], 5.0));
    assert_loops(window, 2, 800.0 - 25.0 * PI, 0.003);
    clicks(window, "Delete", &[[30.0, 10.0]]);
    drag(window, "Redraw", &[[10.0, 20.0], [20.0, 30.0], [30.0, 20.0]]);
    assert_loops(window, 1, 900.0, 1e-4);
    drag(window, "Split", &[[5.0, -5.0], [5.0, 25.0]]);
    assert_loops(window, 2, 895.0, 0.01);
    drag(window, "Move", &[[2.0, 10.0], [-18.0, 10.0]]);
    assert!(subject(window).loops().contains(DVec2::new(-18.0, 10.0)));
    clicks(window, "Merge", &[[-18.0, 10.0], [20.0, 10.0]]);
    let merged = subject(window).loops();
    assert_eq!(merged.0.len(), 1);

    drag(window, "Brush", &[[35.0, 10.0], [42.0, 10.0], [50.0, 10.0]]);
    stroke(window, Modifiers::NONE, &[[20.0, -9.0], [20.0, 5.0]]);
    let pushed = subject(window).loops();
    assert!(pushed.contains(DVec2::new(50.0, 10.0)) && !pushed.contains(DVec2::new(20.0, 3.0)));
    (0..2).for_each(|_| window.press(Modifiers::COMMAND, Key::Z));
    assert_eq!(subject(window).loops(), merged);

    window.press(Modifiers::SHIFT, Key::ArrowUp);
    assert_eq!((subject(window).section, subject(window).loops()), (1, merged.clone()));
    assert!((volume(window) / (2.0 * merged.area()) - 1.0).abs() < 0.2);
    drag(window, "Align", &[[0.0, 0.0], [0.0, -30.0]]);
    stroke(window, Modifiers::SHIFT, &[[30.0, 0.0], [0.0, 30.0]]);
    assert!(subject(window).loops().contains(DVec2::new(20.0, 38.0)));
    // Presses that come within one frame all count.
    let press = |key| Event::Key {
        key,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::NONE,
    };
    window.harness.input_mut().events.extend([Key::ArrowUp; 2].map(press));
    window.settle();
    assert_eq!(subject(window).section, 3);
    window.fill("Section number", "1");
    assert_eq!(subject(window).loops(), merged);
}

#[test]
fn skipped_sections_of_a_ball_are_suggested_and_can_be_corrected() {
    let window = &mut new_stack();
    // A ball of radius 30, squashed to a quarter of its height.
    let radius = |section: u32| 30.0 * (1.0 - ((f64::from(section) - 7.0) / 7.5).powi(2)).sqrt();
    for section in [1, 4, 7, 10, 13] {
        window.fill("Section number", &(section + 1).to_string());
        drag(window, "Freehand", &circle([0.0; 2], radius(section)));
    }
    window.fill("Section number", "6");
    drag(window, "Brush", &[[20.0, 0.0], [35.0, 0.0]]);
    assert!(subject(window).loops().area() > PI * radius(5).powi(2));
    window.press(Modifiers::COMMAND, Key::Z);
    window.click("Accept");
    assert_eq!(subject(window).section, 6);
    window.click("Fill 7 skipped");
    // Straight bands would be 4% short.
    for section in [5, 6, 8, 9] {
        window.fill("Section number", &(section + 1).to_string());
        assert_loops(window, 1, PI * radius(section).powi(2), 0.02);
    }
    assert_eq!(subject(window).source.traced_sections(0), Vec::from_iter(1..=13));
}

#[test]
fn the_wire_and_the_threshold_find_the_edges_of_the_phantom() {
    let window = &mut Window::with(&[]);
    let scan = window.node("phantom CT");
    window.app().workspace.activate(scan);
    window.settle();
    window.command("Trace along edges");
    window.fill("Section number", "29");
    assert_eq!((subject(window).plane().origin.z, subject(window).node), (0.0, None));
    // The pineal gland is 5 by 6 mm, and the inside of the skull 130 by 168.
    window.click("Threshold");
    window.click("Between");
    window.fill("Least value", "160");
    window.fill("Greatest value", "999");
    stroke(window, Modifiers::NONE, &[[0.0, 24.0]]);
    assert_loops(window, 1, PI * 2.5 * 3.0, 0.1);
    let stack = subject(window).node.unwrap();
    assert_eq!(window.scene().pictures_of(stack), Some(scan));

    window.click("New");
    clicks(
        window,
        "Live wire",
        &[[65.0, 0.0], [0.0, 84.0], [-65.0, 0.0], [0.0, -84.0], [65.0, 0.0]],
    );
    assert_eq!(subject(window).structure, 1);
    assert_loops(window, 1, PI * 65.0 * 84.0, 0.04);
}
