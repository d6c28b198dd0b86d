//! One piece of work that passes through every tool and a project file.

use egui::{Key, Modifiers};

use crate::contour::tests::has_edge;
use crate::scene::{Item, project};
use crate::text::Position;
use crate::ui::pairing;
use crate::ui::testing::Window;

const DECK: &str = "\
mm   a boss
    1    1
    1trc         0.0       0.0       0.0       0.0       0.0      10.0boss
    1           10.0       6.0
    1       1
   -1
    1  100    0    1  100     boss
";

/// Line 7 passes over the boss 1 mm below its top.
const PATH: &str =
    "UNITS/MM\nCUTTER/4\nFEDRAT/500\nFROM/-20,0,20\nRAPID\nGOTO/-20,0,11\nGOTO/20,0,11\n";

#[test]
fn a_deck_is_edited_sliced_pinned_machined_saved_and_reopened() {
    let mut window = Window::with(&[("boss.cg", DECK)]);
    let height = window.app().editor.corner(Position::new(2, 52)) + egui::vec2(1.0, 5.0);
    window.click_at(height);
    window.press(Modifiers::NONE, Key::Tab);
    window.type_text("12.0");
    assert_eq!(window.text("boss.cg"), DECK.replace("10.0boss", "12.0boss"));
    assert_eq!(window.scene().bounds().max.z, 12.0);

    window.command("Slice into contours…");
    window.fill("Step between planes", "2");
    let (stack, _) = window.scene().graph().nodes().next_back().unwrap();
    assert_eq!(window.scene().derived(stack).unwrap().curves[0].polylines.len(), 6);
    let surface =
        |window: &Window| window.scene().assembly(stack).unwrap().parts()[0].shape().clone();
    window.press(Modifiers::NONE, Key::PageUp);
    let [low, high] = [0, 1].map(|side| pairing::tests::nodes(&mut window, side));
    let nearest = (0..high.len())
        .min_by(|&a, &b| high[a].distance(low[0]).total_cmp(&high[b].distance(low[0])))
        .unwrap();
    let pin = [low[0], high[(nearest + 3) % high.len()]];
    assert!(!has_edge(&surface(&window), pin[0], pin[1]));
    window.click("Pin");
    pairing::tests::click(&mut window, pairing::tests::PLAN, &pin);
    let stitched = surface(&window);
    assert!(has_edge(&stitched, pin[0], pin[1]) && stitched.is_closed());

    std::fs::write(window.path("pass.cl"), PATH).unwrap();
    window.command("Open…");
    window.choose_file("pass.cl");
    window.command("Cut the stock");
    window.app().scene_mut().selection.set([Item::node(stack)]);
    window.command("Use the selection as design part");
    assert!(window.shows("Line 7: gouge"));
    window.command("Keep this view");

    let saved = window.scene().graph().clone();
    window.command("Save project as…");
    window.choose_file("all.ron");
    window.command("Empty scene");
    window.command("Open…");
    window.choose_file("all.ron");
    assert_eq!(project::write(window.scene().graph(), None), project::write(&saved, None));
    assert_eq!(surface(&window), stitched);
    window.command("Layout for machining");
    window.command("Simulation pane");
    assert!(window.shows("Line 7: gouge"));
}
