//! PNG, drawn without a graphics driver.

use std::io;

use glam::DVec2;
use tiny_skia::{
    BlendMode, Color, FilterQuality, IntSize, LineCap, LineJoin, Paint, PathBuilder, Pixmap,
    PixmapPaint, StrokeDash, Transform,
};

use super::lettering;
use crate::drawing::page::{Layer, Page, PenStrokes, Raster};

/// The width of the pen that letters, as a fraction of the height of a capital.
const LETTERING_WEIGHT: f64 = 0.1;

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
    let letters = page.texts.iter().map(|text| PenStrokes {
        layer: Layer::Notes,
        colour: [0; 3],
        width: LETTERING_WEIGHT * text.height,
        dashes: None,
        polylines: lettering::polylines(text, text.height / page.millimetres),
    });
    for stroke in page.strokes().into_iter().chain(letters) {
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
        for points in &stroke.polylines {
            let mut path = PathBuilder::with_capacity(points.len(), points.len());
            for (index, at) in points.iter().map(|&point| place(point)).enumerate() {
                if index == 0 { path.move_to(at.x, at.y) } else { path.line_to(at.x, at.y) }
            }
            if let Some(path) = path.finish() {
                canvas.stroke_path(&path, &paint, &pen, Transform::identity(), None);
            }
        }
    }
    canvas.encode_png().map_err(io::Error::other)
}

pub fn of_raster(raster: Raster) -> io::Result<Vec<u8>> {
    pixmap(raster)?.encode_png().map_err(io::Error::other)
}

fn pixmap(raster: Raster) -> io::Result<Pixmap> {
    IntSize::from_wh(raster.size.x, raster.size.y)
        .and_then(|size| Pixmap::from_vec(raster.pixels, size))
        .ok_or_else(failed)
}

fn failed() -> io::Error {
    io::Error::other("a picture of this size cannot be made")
}
