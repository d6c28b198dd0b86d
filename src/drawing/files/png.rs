//! PNG, drawn without a graphics driver.

use std::io;

use glam::{DAffine2, DVec2};
use tiny_skia::{
    BlendMode, Color, FillRule, FilterQuality, IntSize, LineCap, LineJoin, Paint, PathBuilder,
    Pixmap, PixmapPaint, StrokeDash, Transform,
};

use crate::drawing::page::{Page, PathStep, ShadedPixels, font};

pub fn write(page: &Page) -> io::Result<Vec<u8>> {
    let resolution = page.resolution();
    let size = (page.size() * resolution).round().max(DVec2::ONE);
    let place = |point: DVec2| {
        (page.to_paper(point) * DVec2::new(resolution, -resolution) + size.y * DVec2::Y).as_vec2()
    };
    let mut canvas = Pixmap::new(size.x as u32, size.y as u32).ok_or_else(failed)?;
    canvas.fill(Color::WHITE);
    for raster in page.rasters() {
        let corner = place(raster.window.min.with_y(raster.window.max.y));
        let stretch = (raster.window.size() * page.millimetres * resolution
            / raster.size.as_dvec2())
        .as_vec2();
        let map = Transform::from_row(stretch.x, 0.0, 0.0, stretch.y, corner.x, corner.y);
        let paint = PixmapPaint { quality: FilterQuality::Nearest, ..PixmapPaint::default() };
        canvas.draw_pixmap(0, 0, pixmap(raster)?.as_ref(), &paint, map, None);
    }
    let path_of = |steps: Vec<PathStep>| {
        let mut path = PathBuilder::new();
        for step in steps {
            match step {
                PathStep::Move(point) => path.move_to(place(point).x, place(point).y),
                PathStep::Line(point) => path.line_to(place(point).x, place(point).y),
                PathStep::Cubic(points) => {
                    let [a, b, end] = points.map(place);
                    path.cubic_to(a.x, a.y, b.x, b.y, end.x, end.y);
                }
            }
        }
        path.finish()
    };
    for stroke in page.strokes() {
        let blend_mode = if page.is_stereo() { BlendMode::Darken } else { BlendMode::SourceOver };
        let mut paint = Paint { blend_mode, ..Paint::default() };
        let [red, green, blue] = stroke.colour;
        paint.set_color_rgba8(red, green, blue, 255);
        let dashes =
            stroke.dashes.map(|lengths| lengths.map(|length| (length * resolution) as f32));
        let pen = tiny_skia::Stroke {
            width: (stroke.width * resolution) as f32,
            line_cap: if dashes.is_some() { LineCap::Butt } else { LineCap::Round },
            line_join: LineJoin::Round,
            dash: dashes.and_then(|lengths| StrokeDash::new(lengths.to_vec(), 0.0)),
            ..tiny_skia::Stroke::default()
        };
        for path in stroke.paths().filter_map(path_of) {
            canvas.stroke_path(&path, &paint, &pen, Transform::identity(), None);
        }
    }

    let mut fill =
        |path, map| canvas.fill_path(&path, &Paint::default(), FillRule::Winding, map, None);
    let heads = page
        .notes
        .arrowheads
        .iter()
        .map(|&[a, b, c]| vec![PathStep::Move(a), PathStep::Line(b), PathStep::Line(c)]);
    heads.filter_map(path_of).for_each(|path| fill(path, Transform::identity()));
    let to_pixels = DAffine2::from_scale_angle_translation(
        DVec2::new(resolution, -resolution),
        0.0,
        size.y * DVec2::Y,
    );
    for text in &page.notes.texts {
        let [a, b, c, d, x, y] =
            (to_pixels * text.to_paper(page)).to_cols_array().map(|value| value as f32);
        font::outline(&text.words)
            .into_iter()
            .for_each(|path| fill(path, Transform::from_row(a, b, c, d, x, y)));
    }
    canvas.encode_png().map_err(io::Error::other)
}

pub fn of_raster(raster: ShadedPixels) -> io::Result<Vec<u8>> {
    pixmap(raster)?.encode_png().map_err(io::Error::other)
}

fn pixmap(raster: ShadedPixels) -> io::Result<Pixmap> {
    IntSize::from_wh(raster.size.x, raster.size.y)
        .and_then(|size| Pixmap::from_vec(raster.pixels, size))
        .ok_or_else(failed)
}

fn failed() -> io::Error {
    io::Error::other("a picture of this size cannot be made")
}
