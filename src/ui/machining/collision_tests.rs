use glam::DVec3;

use crate::scene::Edit;
use crate::scene::machining::{Setup, StockChoice, Workpiece};
use crate::toolpath::setup::{ToolRow, WorkOffset};
use crate::ui::testing::Window;

/// A hole 5 deep in G54, and one 9 deep in G55.
const PROGRAM: &str =
    "G21 T1 M6\nM3 S900\nG54 G0 X0 Y0 Z5\nG1 Z-5 F90\nG0 Z5\nG55 G0 X0 Y0 Z5\nG1 Z-9\nG0 Z5\n";

fn set_up(window: &mut Window, stickout: Option<f64>) {
    let tool = ToolRow {
        diameter: Some(6.0),
        stickout,
        holder_diameter: Some(20.0),
        ..ToolRow::default()
    };
    let bar = StockChoice::Cylinder { from: -10.0 * DVec3::Z, to: DVec3::ZERO, diameter: 30.0 };
    let setup = Setup {
        stock: Some(StockChoice::Box {
            min: DVec3::splat(-10.0),
            max: DVec3::new(10.0, 10.0, 0.0),
        }),
        further: [(WorkOffset(2), Workpiece { stock: Some(bar), ..Workpiece::default() })].into(),
        offsets: [(WorkOffset(1), DVec3::ZERO), (WorkOffset(2), 100.0 * DVec3::X)].into(),
        tools: [(1, tool)].into(),
        grid: Some(60),
        ..Setup::default()
    };
    let edit = Edit::Setup(window.node("job.nc"), setup);
    window.app().scene_mut().apply("set up", [edit]);
    window.settle();
}

#[test]
fn a_holder_is_found_in_the_stock_of_a_further_offset_until_the_tool_is_longer() {
    let mut window = Window::with(&[("job.nc", PROGRAM)]);
    set_up(&mut window, None);
    assert!(window.shows("holder (no stick-out and holder for T1)"));

    set_up(&mut window, Some(7.0));
    let tool = &window.harness.state().tools.machining;
    let [finding] = tool.findings() else { panic!("{} findings", tool.findings().len()) };
    assert!(finding.point.unwrap().distance(100.0 * DVec3::X) < 10.0);
    assert_eq!(tool.problems(), [finding.index]);
    window.click("Line 7: holder 2 mm into the stock");
    let left = window.harness.state().tools.machining.stock.frame().unwrap().stock.polyhedron();
    let expected = 4000.0 + std::f64::consts::PI * (2250.0 - 9.0 * 14.0);
    assert!(
        left.is_closed() && (left.volume() / expected - 1.0).abs() < 0.002,
        "{}",
        left.volume()
    );

    set_up(&mut window, Some(9.5));
    assert!(!window.shows("into the stock") && !window.shows("no stick-out"));
}
