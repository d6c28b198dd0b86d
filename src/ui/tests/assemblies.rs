//! Subassemblies and instances in the tree, the inspector and the Analysis pane.

use egui::{Key, Modifiers};

use super::cubes;
use crate::ui::testing::Window;

const CART: &str = "\
mm   a cart
    3    3
    1rpp          0.        1.        0.        1.        0.        1.
    2rpp          2.        4.        0.        1.        0.        1.
    3rpp          5.        9.        0.        1.        0.        1.
    1       1
    2       2
    3       3
   -1
    1  100    0    1  100     cart/axle/wheels/left
    2  100    0    1  100     cart/axle/wheels/right
    3  100    0    1  100     cart/body
";

fn shown(window: &Window) -> Vec<String> {
    window.scene().shown_parts().map(|placed| placed.part.name.clone()).collect()
}

#[test]
fn a_subassembly_at_any_depth_is_measured_coloured_isolated_and_hidden() {
    let mut window = Window::with(&[("cart.cg", CART)]);
    for name in ["cart", "axle", "wheels"] {
        window.click(&format!("Unfold {name}"));
    }
    window.click("axle");
    window.command("Measure regions");
    assert!(window.shows("Sum of 2 solid parts: volume 3 mm³, centroid 2.1667, 0.5, 0.5"));
    window.click("Own colour");
    let node = window.scene().node(window.node("cart.cg")).unwrap();
    assert_eq!(node.part_colours.keys().map(|id| id.first_name()).collect::<Vec<_>>(), ["1", "2"]);
    window.command("Isolate the selection");
    assert_eq!(shown(&window), ["1", "2"]);
    window.command("Show all");
    window.click("Hide wheels");
    assert_eq!(shown(&window), ["3"]);
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(shown(&window).len(), 3);
}

#[test]
fn an_instance_of_a_mesh_is_mirrored_and_overlaps_its_original_until_it_is_moved() {
    let mut window = Window::with(&[("cubes.obj", &cubes())]);
    window.command("Duplicate as an instance");
    window.command("Find overlaps");
    assert!(window.shows("No overlaps."));
    window.click("Whole scene");
    window.click("Find overlaps");
    assert!(window.shows("2 found."));
    window.fill("Stretch x", "-1");
    window.fill("Position x", "-1");
    assert!(window.shows("No overlaps."));
    let bounds = window.scene().bounds();
    assert_eq!(bounds.min.x, -1.0 - bounds.max.x);
}
