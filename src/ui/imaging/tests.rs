use std::path::Path;

use egui::Pos2;
use egui_kittest::kittest::Queryable;
use glam::{DVec2, DVec3, UVec2};

use super::painting::direction_letters;
use crate::drawing::camera::{Camera, Lens};
use crate::ui::testing::Window;

const RASTER: UVec2 = UVec2::new(400, 300);

const CUBE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nv 0 0 1\nv 1 0 1\nv 0 1 1\nv 1 1 1\n\
                    f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";

fn blank_picture(path: &Path) {
    image::GrayImage::new(RASTER.x, RASTER.y).save(path).unwrap();
}

fn cube_with_picture() -> Window {
    let mut window = Window::with(&[("cube.obj", CUBE)]);
    blank_picture(&window.path("shot.png"));
    window.command("Open…");
    window.choose_file("shot.png");
    window
}

/// Where a pixel shows while the picture is fitted to its canvas.
fn on_canvas(window: &Window, pixel: DVec2) -> Pos2 {
    let rect = window.harness.get_by_label("Picture").rect();
    let scale = 0.98 * (rect.width() / RASTER.x as f32).min(rect.height() / RASTER.y as f32);
    let offset = (pixel + 0.5 - RASTER.as_dvec2() / 2.0).as_vec2() * scale;
    rect.center() + egui::vec2(offset.x, offset.y)
}

#[test]
fn letters_name_a_direction_by_its_strongest_parts() {
    let letters = [DVec3::NEG_X, DVec3::new(0.1, -1.0, 0.0), DVec3::new(0.5, 0.0, 0.8)]
        .map(direction_letters);
    assert_eq!(letters, ["R", "A", "SL"]);
}

#[test]
fn a_blueprint_stands_behind_the_model_and_takes_a_measured_size() {
    let mut window = cube_with_picture();
    let id = window.node("shot.png");
    assert!(window.scene().node_bounds(id).max.x < 0.0);
    window.command("Set pixel size by a known length");
    [50.0, 250.0]
        .into_iter()
        .for_each(|column| window.click_at(on_canvas(&window, DVec2::new(column, 100.0))));
    window.fill("Known length", "5");
    assert!((window.scene().node_bounds(id).size().y - 10.0).abs() < 0.001);
}

#[test]
fn six_pairs_of_clicks_keep_the_view_of_a_photograph() {
    let mut window = cube_with_picture();
    let camera = Camera {
        target: DVec3::splat(0.4),
        roll: 8.0,
        reach: 1.3,
        lens: Some(Lens::default()),
        ..Camera::from_angles(50.0, 30.0)
    };
    window.command("Match a photograph");
    let corners =
        (1..7u8).map(|index| DVec3::from([index & 1, index >> 1 & 1, index >> 2].map(f64::from)));
    for corner in corners {
        window.click_at(on_canvas(&window, camera.pixel_of(corner, RASTER).unwrap()));
        window.click_at(window.on_screen(corner.lerp(DVec3::splat(0.5), 0.03)));
    }
    let kept = window.scene().graph().views().find("shot.png").expect("the view is kept").camera;
    assert!(
        kept.eye().unwrap().distance(camera.eye().unwrap()) < 0.001
            && window.shows("RMS error 0.00 px")
    );
    let backdrop = window.scene().series(window.node("shot.png")).unwrap().grids[0];
    let pixel = DVec2::new(30.0, 200.0);
    assert!(camera.pixel_of(backdrop.point(pixel), RASTER).unwrap().distance(pixel) < 0.1);
}

#[test]
fn a_project_offers_to_find_pictures_that_have_moved() {
    let mut window = cube_with_picture();
    window.command("Save project as…");
    window.choose_file("case.ron");
    std::fs::create_dir(window.path("away")).unwrap();
    std::fs::rename(window.path("shot.png"), window.path("away/shot.png")).unwrap();
    window.command("Open…");
    window.choose_file("case.ron");
    assert!(window.shows("Pictures are missing"));
    window.click("Find…");
    window.choose_file("away");
    assert!(window.scene().series(window.node("shot.png")).is_some());
}
