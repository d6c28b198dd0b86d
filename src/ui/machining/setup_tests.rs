use glam::DVec3;

use crate::scene::machining::{PathModel, Setup, StockChoice};
use crate::scene::{Input, Item, Scene, project};
use crate::toolpath::setup::WorkOffset;
use crate::ui::testing::Window;

const PROGRAM: &str = "(STOCK/BLOCK,40,20,10,0,0,10)\nG21 G90\nT1 M6\nS9000 M3\nG54 G0 X5 Y5 Z5\nG1 Z-2 F300\nX30\nG0 Z5
T2 M6\nS30000 M3\nG55 G0 X5 Y10 Z5\nG1 Z-1\nX30\nG0 Z5\nM30\n";

fn setup(window: &Window) -> &Setup {
    window.scene().setup(window.node("job.nc")).unwrap()
}

fn model(window: &Window) -> &PathModel {
    window.scene().path_model(window.node("job.nc")).unwrap()
}

fn labels(window: &Window) -> Vec<String> {
    model(window).path.tools.iter().map(|tool| tool.label()).collect()
}

pub(super) fn click(window: &mut Window, name: &str) {
    window.scroll_to(name);
    window.click(name);
}

fn fill(window: &mut Window, name: &str, value: &str) {
    click(window, name);
    window.enter(value);
}

#[test]
fn missing_tools_are_asked_for_together_and_have_one_size_everywhere() {
    let mut window = Window::with(&[("job.nc", PROGRAM)]);
    assert!(window.shows("Diameter of T1") && window.shows("Diameter of T2"));
    window.fill("Diameter of T1", "8");
    assert_eq!(labels(&window), ["T1 Ø8 flat", "T2"]);
    std::fs::write(window.path("tool.tbl"), "T2 P2 D4 ;ball\n").unwrap();
    window.click("Take them from a tool table…");
    window.choose_file("tool.tbl");
    assert_eq!(labels(&window), ["T1 Ø8 flat", "T2 Ø4 ball"]);
    assert!(!window.shows("Missing tools"));

    click(&mut window, "T2 Ø4 ball");
    window.harness.run_steps(30);
    fill(&mut window, "T2 Stick-out", "12");
    fill(&mut window, "T2 Holder diameter", "30");
    let tool = setup(&window).tool(&model(&window).path, 1);
    assert_eq!((tool.stickout, tool.holder_diameter), (Some(12.0), Some(30.0)));
    assert!(!window.scene().node(window.node("job.nc")).unwrap().differs_from_file());
    (0..3).for_each(|_| window.command("Undo"));
    assert_eq!(labels(&window), ["T1 Ø8 flat", "T2"]);
}

#[test]
fn the_machine_and_the_offsets_are_edited_and_kept_but_never_posted() {
    let mut window = Window::with(&[("job.nc", PROGRAM)]);
    let id = window.node("job.nc");
    let codes = |window: &Window| {
        window.scene().diagnostics(id).map(|found| found.code.name()).collect::<Vec<_>>()
    };
    assert_eq!(codes(&window), ["frames-merged"]);
    fill(&mut window, "G55 x", "777");
    assert_eq!(model(&window).path.moves.last().unwrap().end, DVec3::new(807.0, 10.0, 5.0));
    click(&mut window, "Which machine");
    window.click("Three-axis mill");
    assert_eq!(codes(&window), ["spindle-range"]);
    let before = model(&window).timeline.total().seconds;
    fill(&mut window, "Tool change", "25");
    assert!((model(&window).timeline.total().seconds - before - 20.0).abs() < 1e-9);

    window.command("G-code…");
    let posted = window.export_as("posted.nc");
    assert!(posted.contains("G55") && !posted.contains("807") && !posted.contains("782"));
    let mut reopened = Scene::default();
    let text = project::write(window.scene().graph(), None).unwrap();
    reopened.insert(Input::new("job.ron", text).open(None).unwrap());
    assert_eq!(reopened.setup(id), Some(setup(&window)));
}

#[test]
fn the_stock_comes_from_the_program_and_each_offset_has_its_own() {
    let vice = include_str!("../../../assets/machines/vice.obj");
    let mut window = Window::with(&[("vice.obj", vice), ("job.nc", PROGRAM)]);
    window.command("Cut the stock");
    let (min, max) = (DVec3::new(0.0, 0.0, -10.0), DVec3::new(40.0, 20.0, 0.0));
    assert_eq!(setup(&window).stock, Some(StockChoice::Box { min, max }));

    let vice = Item::node(window.node("vice.obj"));
    window.app().scene_mut().selection.set([vice.clone()]);
    window.command("Add the selection to the fixtures");
    assert_eq!(setup(&window).fixtures, [vice]);
    click(&mut window, "Take away vice.obj");
    assert!(setup(&window).fixtures.is_empty());

    click(&mut window, "G55 Blank");
    window.click("Cylinder");
    fill(&mut window, "G55 Stock diameter", "70");
    let stock = &setup(&window).further[&WorkOffset(2)].stock;
    assert!(matches!(stock, Some(StockChoice::Cylinder { diameter: 70.0, .. })), "{stock:?}");
}

#[test]
fn a_holder_is_found_in_the_stock_until_the_tool_is_lengthened() {
    let program =
        "(STOCK/BLOCK,40,20,20,0,0,20)\nG21 T1 M6\nS900 M3\nG0 X9 Y9 Z5\nG1 Z-15 F90\nX30\nG0 Z5\n";
    let mut window = Window::with(&[("job.nc", program)]);
    std::fs::write(window.path("tools.csv"), "tool,diameter,stickout,holder_diameter\n1,6,12,16\n")
        .unwrap();
    window.command("Load a tool table…");
    window.choose_file("tools.csv");
    window.command("Cut the stock");
    assert!(window.shows("Line 5: holder 3 mm into the stock"));
    click(&mut window, "T1 Ø6 flat");
    window.harness.run_steps(30);
    fill(&mut window, "T1 Stick-out", "16");
    assert!(!window.shows("into the stock"));
    window.command("G-code…");
    assert!(window.export_as("posted.nc").contains("Z-15"));
}
