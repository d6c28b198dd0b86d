//! The thickness map, masses and gaps, worked by pointer and keyboard.

use egui::vec2;
use egui_kittest::kittest::Queryable;

use crate::ui::testing::Window;

/// A box with walls of 10 and a floor of 2, full of air, whose lid hovers half a unit above it.
const DECK: &str = "\
cm   box
    3    3
    1rpp         0.0     100.0       0.0     100.0       0.0      50.0
    2rpp        10.0      90.0      10.0      90.0       2.0      50.0
    3rpp         0.0     100.0       0.0     100.0      50.5      55.5
    1       1     -2
    2       3
    3       2
   -1
    1  100    0    1  100     box
    2  200    0    7   50     lid
    3    0    2    0    0     inside
";

#[test]
fn the_thinnest_side_is_found_and_a_click_on_its_map_lists_the_shotline() {
    let mut window = Window::with(&[("box.cg", DECK)]);
    window.command("Find the thinnest side");
    window.click("Bottom 2 7 thinnest");
    assert!(window.shows("Median 2 cm"));
    let map = window.harness.get_by_label("Thickness map").rect();
    window.click_at(map.center() + vec2(3.0, 3.0));
    assert!(
        window.shows("2.000 0.0° 100 1 100 1 box") && window.shows("5.000 0.0° 200 7 50 2 lid")
    );
    window.click("Material");
    window.click("Material 7");
    assert!(window.shows("Median 5 cm"));
}

#[test]
fn nothing_is_weighed_until_every_material_has_a_density_and_the_table_is_undone_as_an_edit() {
    let mut window = Window::with(&[("box.cg", DECK)]);
    window.command("Weigh: mass and centre of gravity");
    assert!(window.shows("Give a density to material 1, 7."));
    window.fill("Density of material 7", "2");
    assert!(window.shows("Give a density to material 1."));
    window.click("Substance of material 1");
    window.click("Water");
    // 192.8 litres of water, and half of 50 litres at 2.
    assert!(window.shows("Mass 242.8 kg"));
    window.command("Undo");
    assert!(window.shows("The mass is not known."));

    std::fs::write(window.path("densities.txt"), "1 2 brick\n7 4 stone\n").unwrap();
    window.click("From a file…");
    window.choose_file("densities.txt");
    assert!(window.shows("Mass 485.6 kg"));
}

#[test]
fn a_gap_and_the_air_that_it_opens_are_listed_and_flown_to() {
    let mut window = Window::with(&[("box.cg", DECK)]);
    window.command("Find gaps and open air");
    assert!(window.shows("0 gaps; 1 region of open air."));
    window.fill("Gap limit", "1");
    window.click("0.50000 1 box | 2 lid");
    assert_eq!(window.scene().selection.items().len(), 2);
    assert!((window.app().workspace.view.camera.target.z - 50.25).abs() < 1e-6);
}
