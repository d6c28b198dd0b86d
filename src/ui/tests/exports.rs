//! The export dialog.

use egui::{Key, Modifiers};

use super::cubes;
use crate::math::Unit;
use crate::scene::Edit;
use crate::ui::testing::Window;

const BALLS: &str = "\
mm   two balls
    2    2
    1sph         0.0       0.0       0.0       2.0
    2sph         9.0       0.0       0.0       2.O
    1       1
    2       2
   -1
";

fn greatest_x(obj: &str) -> f64 {
    let points =
        obj.lines().filter_map(|line| line.strip_prefix("v ")?.split(' ').next()?.parse().ok());
    points.fold(f64::MIN, f64::max)
}

#[test]
fn a_spoilt_deck_is_exported_only_when_its_missing_regions_are_agreed_to() {
    let mut window = Window::with(&[("balls.cg", BALLS)]);
    for command in ["Export drawing…", "Export mesh…"] {
        window.command(command);
        assert!(window.shows("Errors leave out 1 of 2 regions: 2"));
        window.press(Modifiers::NONE, Key::Enter);
        window.click("Export…");
        assert!(!window.shows("Export as"));
        window.click("Cancel");
    }
    window.command("Export mesh…");
    window.click("Write it in spite of these errors");
    window.click("Export…");
    assert!(
        window.choose_file("one.stl").is_file() && window.shows("Wrote one.stl: 1 part, in mm")
    );
}

#[test]
fn a_mesh_is_in_its_own_unit_unless_another_is_chosen() {
    let mut window = Window::with(&[
        ("inch.cl", "UNITS/INCHES\nFROM/0,0,0\nGOTO/1,0,0\n"),
        ("cubes.obj", &cubes()),
    ]);
    let id = window.node("cubes.obj");
    window.app().scene_mut().apply("unit", [Edit::Unit(id, Some(Unit::Millimetre))]);
    window.command("Export mesh…");
    assert!(window.shows(", in mm."));
    assert_eq!(greatest_x(&window.export_as("mm.obj")), greatest_x(&cubes()));
    window.command("Export mesh…");
    window.click("Unit");
    window.click("cm");
    assert!((greatest_x(&window.export_as("cm.obj")) - 0.1 * greatest_x(&cubes())).abs() < 1e-12);
}

#[test]
fn an_export_never_replaces_a_file_of_the_scene() {
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    window.command("Export mesh…");
    assert_eq!(window.export_as("cubes.obj"), cubes());
    assert!(window.shows("would overwrite the input cubes.obj"));
}

#[test]
fn a_posted_program_keeps_its_work_offset_and_one_that_moves_an_unknown_axis_is_refused() {
    let program = "G21 G55\nT1 M6\nS900 M3\nG0 X0 Y0\nG0 Z5\nG1 Z-1 F100\nM2\n";
    let mut window = Window::with(&[("second.nc", program)]);
    window.command("G-code…");
    assert!(window.export_as("posted.nc").contains("G55"));

    let mut window = Window::with(&[("wrap.nc", &program.replace("Z-1", "Z-1 V90"))]);
    window.command("G-code…");
    window.click("Export…");
    assert!(window.shows("wrap.nc, line 6") && !window.shows("Export as"));
}
