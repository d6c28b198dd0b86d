//! The dialogue, worked by pointer and keyboard, judged by the mesh.

use std::sync::Arc;

use egui::{Key, Modifiers, Pos2};
use glam::DVec3;

use super::canvas::{PairProjection, PairView};
use super::subject::PairInView;
use crate::contour::files::table;
use crate::contour::tests::{circle, crossings, has_edge, square};
use crate::contour::{Closure, Contour, Stack, Structure};
use crate::polyhedron::Polyhedron;
use crate::ui::testing::Window;

pub const PLAN: PairView = PairView::Plan;
const BAND: PairView = PairView::Band;

fn open(contours: impl IntoIterator<Item = Contour>) -> Window {
    let mut text = Vec::new();
    table::write(
        &mut text,
        &Stack::new([Structure::new("test", contours.into_iter().collect())], None),
    )
    .unwrap();
    Window::with(&[("stack.csv", &String::from_utf8(text).unwrap())])
}

/// Two octagons, and the nodes of each.
fn frustum() -> (Window, [Vec<DVec3>; 2]) {
    let loops = [circle(0.0, [0.0; 2], 5.0, 8), circle(4.0, [0.0; 2], 3.8, 8)];
    (open(loops.clone()), loops.map(|contour| contour.nodes))
}

fn subject(window: &mut Window) -> PairInView {
    let app = window.app();
    app.tools.pairing.subject(&app.workspace).unwrap()
}

fn mesh(window: &mut Window) -> Arc<Polyhedron> {
    subject(window).stitched().surface.whole.clone()
}

fn sight(window: &mut Window, view: PairView) -> &PairProjection {
    window.app().tools.pairing.canvases[view as usize].sight.as_ref().unwrap()
}

fn place(window: &mut Window, view: PairView, point: DVec3) -> Pos2 {
    let at = sight(window, view).project(point);
    Pos2::new(at.x, at.y)
}

/// The nodes of the lower (0) or upper (1) level that is shown.
pub fn nodes(window: &mut Window, side: usize) -> Vec<DVec3> {
    subject(window).gap().levels[side].nodes.iter().map(|node| node.position).collect()
}

pub fn click(window: &mut Window, view: PairView, points: &[DVec3]) {
    for &point in points {
        let at = place(window, view, point);
        window.click_at(at);
    }
}

fn drag(window: &mut Window, ends: [DVec3; 2]) {
    let [from, to] = ends.map(|end| place(window, PLAN, end));
    window.drag(from, to);
}

fn key(window: &mut Window, key: Key) {
    window.press(Modifiers::NONE, key);
}

#[test]
fn a_wrong_pairing_is_corrected_by_pointer_and_undone() {
    // The tube goes on to the right, but the loop of a bud on the left is nearer.
    let loops = [
        circle(0.0, [0.0; 2], 1.0, 12),
        circle(3.0, [-2.6, 0.0], 1.0, 12),
        circle(3.0, [4.0, 0.0], 1.0, 12),
    ];
    let [trunk, bud, tube] = loops.each_ref().map(|contour| contour.nodes[3]);
    let mut window = open(loops);
    assert!(window.shows("nearness") && has_edge(&mesh(&mut window), trunk, bud));
    click(&mut window, PLAN, &[trunk, bud]);
    assert_eq!(mesh(&mut window).counts().shells, 3);
    drag(&mut window, [trunk, tube]);
    let shape = mesh(&mut window);
    assert!(has_edge(&shape, trunk, tube) && !has_edge(&shape, trunk, bud));
    assert_eq!((shape.is_closed(), shape.counts().shells, crossings(&shape)), (true, 2, 0));
    (0..2).for_each(|_| window.press(Modifiers::COMMAND, Key::Z));
    assert!(has_edge(&mesh(&mut window), trunk, bud));
}

#[test]
fn a_wrong_band_shows_where_it_crosses_and_is_mended_by_dragging_its_pin() {
    let (mut window, [low, high]) = frustum();
    window.click("Pin");
    click(&mut window, PLAN, &[low[0], high[0], low[1], high[7]]);
    assert!(crossings(&mesh(&mut window)) > 0 && window.shows("crosses itself"));
    window.command("Stitched structure as a mesh…");
    assert!(window.shows("or correct the pair in the window"));
    window.click("Cancel");
    drag(&mut window, [high[7], high[2]]);
    let shape = mesh(&mut window);
    assert!(has_edge(&shape, low[1], high[2]) && shape.is_closed() && crossings(&shape) == 0);
    assert!(!window.shows("crosses itself"));
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(has_edge(&mesh(&mut window), low[1], high[7]));
}

#[test]
fn a_pair_is_covered_by_hand_in_either_view() {
    let (mut window, [low, high]) = frustum();
    let volume = mesh(&mut window).volume();
    key(&mut window, Key::S);
    click(&mut window, PLAN, &[low[0], high[0], high[7], low[7]]);
    assert_eq!(subject(&mut window).slab().triangles.len(), 14);
    key(&mut window, Key::O);
    click(&mut window, BAND, &[low[7], low[0], high[0], high[7], low[7], high[0]]);
    assert!(mesh(&mut window).is_closed() && (mesh(&mut window).volume() - volume).abs() < 1e-9);

    let diagonals = [[low[5], high[6]], [low[6], high[5]]];
    let old = usize::from(has_edge(&mesh(&mut window), low[6], high[5]));
    key(&mut window, Key::D);
    click(&mut window, PLAN, &[diagonals[old][0].midpoint(diagonals[old][1])]);
    assert!(has_edge(&mesh(&mut window), diagonals[1 - old][0], diagonals[1 - old][1]));
    key(&mut window, Key::E);
    click(&mut window, PLAN, &[(low[2] + low[3] + high[2]) / 3.0]);
    assert_eq!(mesh(&mut window).counts().rims, 1);
    window.click("Reset pair");
    assert!(mesh(&mut window).is_closed() && subject(&mut window).decisions.pairs.is_empty());
}

#[test]
fn nodes_are_edited_and_pinned_by_keyboard_too() {
    let (mut window, [low, high]) = frustum();
    key(&mut window, Key::N);
    drag(&mut window, [high[0], DVec3::new(2.0, 0.0, 4.0)]);
    click(&mut window, PLAN, &[low[2].midpoint(low[3])]);
    let pair = subject(&mut window);
    assert!(pair.gap().levels[1].nodes[0].position.distance(DVec3::new(2.0, 0.0, 4.0)) < 0.01);
    assert_eq!(pair.gap().levels[0].nodes.len(), 9);

    [Key::K, Key::ArrowRight, Key::ArrowLeft, Key::ArrowRight, Key::Enter]
        .into_iter()
        .for_each(|pressed| key(&mut window, pressed));
    [Key::ArrowUp, Key::ArrowRight, Key::ArrowRight, Key::Enter]
        .into_iter()
        .for_each(|pressed| key(&mut window, pressed));
    assert!(has_edge(&mesh(&mut window), low[0], high[2]));
    key(&mut window, Key::N);
    window.press(Modifiers::SHIFT, Key::Enter);
    assert_eq!(subject(&mut window).gap().levels[1].nodes.len(), 7);
}

#[test]
fn segments_are_joined_and_branches_ordered_by_hand() {
    let halves = |z| {
        [1.0, -1.0].map(|y| {
            Contour::new(
                Closure::Open,
                [[-4.0, 1.0], [0.0, 3.0], [4.0, 1.0]]
                    .map(|[x, sign]| DVec3::new(x, sign * y, z))
                    .into(),
            )
        })
    };
    let mut window = open([halves(0.0), halves(2.0)].concat());
    key(&mut window, Key::J);
    for z in [2.0, 0.0] {
        click(
            &mut window,
            BAND,
            &[[-4.0, 1.0], [-4.0, -1.0], [4.0, 1.0], [4.0, -1.0]].map(|[x, y]| DVec3::new(x, y, z)),
        );
    }
    assert!(mesh(&mut window).is_closed());

    let mut window = open([
        circle(0.0, [0.0; 2], 5.0, 20),
        square(2.0, [-2.0, 0.0], 1.0),
        square(2.0, [2.0, 0.0], 1.0),
    ]);
    key(&mut window, Key::B);
    click(&mut window, PLAN, &[DVec3::new(-1.0, 1.0, 2.0), DVec3::new(1.0, 1.0, 2.0)]);
    assert_eq!(subject(&mut window).slab().points, [DVec3::new(0.0, 1.0, 1.0)]);
    key(&mut window, Key::C);
    click(&mut window, PLAN, &[DVec3::new(3.0, 0.0, 2.0)]);
    assert_eq!(mesh(&mut window).counts().shells, 2);
}

#[test]
fn the_queue_leads_to_a_ruined_level_and_the_result_is_exported() {
    let mut window =
        open((0..9).map(|z| square(z.into(), [0.0; 2], if z == 6 { 0.2 } else { 1.0 })));
    assert!(window.shows("2 to review") && window.shows("z 5 to 6"));
    key(&mut window, Key::A);
    assert!(window.shows("1 to review") && window.shows("z 6 to 7"));
    window.click("Skip the bottom level");
    assert!(window.shows("Nothing to review") && window.shows("Restore z 6"));
    window.fill("Part number", "2");
    window.command("Stitched structure as a mesh…");
    let text = window.export_as("post.obj");
    assert!(text.contains("o test part 2\n") && !text.contains(" 6.0\n"));
    let (node, unit) = (subject(&mut window).node, Some(crate::math::Unit::Centimetre));
    window.app().scene_mut().apply("unit", [crate::scene::Edit::Unit(node, unit)]);
    window.command("Contours as a table, IMOD model or DXF…");
    let table = crate::contour::files::table::read(&window.export_as("levels.csv")).unwrap().0;
    let heights: Vec<_> =
        table.structures[0].contours.iter().map(|contour| contour.nodes[0].z).collect();
    assert_eq!((table.unit, heights), (unit, vec![0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 8.0]));
    window.command("Limits of visibility");
    key(&mut window, Key::PageDown);
    assert!(window.shows("z 4 to 5"));
}

#[test]
fn crowded_loops_are_all_named_and_can_be_seen_close_up() {
    let hole = |z, x| square(z, [x, 0.0], 0.5);
    let holes = [hole(0.0, 0.0), hole(0.0, 4.0), hole(1.0, 1.5), hole(1.0, 5.5)];
    let mut window =
        open([0.0, 1.0].map(|z| circle(z, [0.0; 2], 100.0, 40)).into_iter().chain(holes));
    let middle = place(&mut window, PLAN, DVec3::X * 1.5);
    let names = &sight(&mut window, PLAN).names;
    assert_eq!(names.len(), 6);
    for (index, name) in names.iter().enumerate() {
        assert!(!name.rect.contains(middle));
        assert!(names[..index].iter().all(|other| !other.rect.intersects(name.rect)));
    }
    let named = |text| names.iter().find(|name| name.text == text).unwrap().rect.center();
    for at in ["2B hole", "2T hole"].map(named) {
        window.click_at(at);
    }
    assert_eq!(subject(&mut window).slab().links, [[0, 3], [2, 5]]);

    let unit =
        |window: &mut Window| place(window, PLAN, DVec3::X).x - place(window, PLAN, DVec3::ZERO).x;
    let before = unit(&mut window);
    key(&mut window, Key::V);
    assert!(unit(&mut window) > 10.0 * before);
    window.click("Fit the pair");
    assert_eq!(unit(&mut window), before);
}

#[test]
fn a_solid_is_sliced_in_one_undo_step() {
    let pyramid = "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
    let mut window = Window::with(&[("tetrahedron.obj", pyramid)]);
    window.command("Slice into contours…");
    window.click("Slice");
    assert!(
        subject(&mut window).stitched().levels.len() >= 30
            && (mesh(&mut window).volume() / 36.0 - 1.0).abs() < 0.04
    );
    assert_eq!(window.scene().shown_parts().count(), 1);
    assert!(window.shows("Slices of tetrahedron"));
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(
        (window.scene().graph().nodes().count(), window.scene().shown_parts().count()),
        (1, 1)
    );
}

#[test]
fn the_switches_smooth_and_thin_the_surface() {
    let mut window =
        open([-3.0, -1.0, 1.0, 3.0f64].map(|z| circle(z, [0.0; 2], (16.0 - z * z).sqrt(), 90)));
    let plain = mesh(&mut window);
    window.scroll_to("Smooth");
    window.click("Smooth");
    let (smooth, ball) = (mesh(&mut window), 256.0 * std::f64::consts::PI / 3.0);
    assert!(plain.volume() < 0.97 * ball && (smooth.volume() / ball - 1.0).abs() < 0.01);
    window.scroll_to("Use fewer triangles");
    window.click("Use fewer triangles");
    assert!(2 * mesh(&mut window).faces().count() < smooth.faces().count());
}

#[test]
fn one_gap_is_bridged_and_the_measures_follow() {
    let rows = [0, 1, 4, 5]
        .iter()
        .flat_map(|z| ["0,0", "10,0", "10,10", "0,10"].map(|at| format!("{at},{z},mm,1\n")));
    let mut window = Window::with(&[(
        "stack.csv",
        &format!("x,y,z,unit,spacing\n{}", rows.collect::<String>()),
    )]);
    assert!(
        window.shows("Left open across 2 empty slices") && mesh(&mut window).counts().shells == 2
    );
    window.click("Bridge");
    assert_eq!(mesh(&mut window).counts().shells, 1);
    window.command("Measures of all structures…");
    window.click("Export table…");
    let table = window.export_as("measures.csv");
    assert_eq!(table.lines().nth(1).and_then(|row| row.split(',').nth(3)), Some("0.6"), "{table}");
}

#[test]
fn a_map_in_doubt_is_asked_about_with_a_preview() {
    let map = include_str!("../../../tests/fixtures/contour/g_wrong_field.geojson");
    let mut window = Window::with(&[("map.geojson", map)]);
    window.wait_until(|app| app.tools.pairing.map_heights.has_preview());
    window.settle();
    assert!(window.shows("Heights from 100 to 120 m"));
    window.click("ft");
    window.click("They are depths, measured downward");
    window.wait_until(|app| app.tools.pairing.map_heights.has_preview());
    window.click("Use these heights");
    assert_eq!(subject(&mut window).stitched().levels[0].height, -120.0 * 0.3048);
    assert!(!window.shows("Heights of the map"));
}
