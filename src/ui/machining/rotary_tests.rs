use glam::DVec3;

use super::setup_tests::click;
use crate::toolpath::Moment;
use crate::ui::testing::Window;

#[test]
fn the_axes_are_read_out_and_either_the_part_or_the_machine_stands_still() {
    let mut window = Window::with(&[("bar.nc", "G21\nG0 X5 Y0 Z20 A0\nG1 A90 F100\n")]);
    let machining = &mut window.app().tools.machining;
    machining.player_mut().unwrap().seek(Moment { index: 1, fraction: 0.5 });
    window.settle();
    assert!(window.shows("A   45.000°") && window.shows("Y  -14.142"));
    let shown = |window: &mut Window| {
        let machining = &window.app().tools.machining;
        let player = machining.player().unwrap();
        machining.machine.to_still(player).transform_point3(player.pose().point)
    };
    assert!(shown(&mut window).y < -14.0);
    window.command("Show the whole machine");
    assert!(shown(&mut window).distance(DVec3::new(5.0, 0.0, 20.0)) < 1e-9);

    click(&mut window, "Use the guess: Mill with an A axis");
    let id = window.node("bar.nc");
    assert!(window.app().workspace.scene.diagnostics(id).next().is_none());
    click(&mut window, "Tool-centre-point mode");
    assert!(window.app().workspace.scene.setup(id).unwrap().read_post().unwrap().tool_centre_point);
}
