//! One page of PDF, with its font embedded.

use std::io;

use glam::{DVec2, Vec2};
use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{BlendMode, LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Ref, Str, TextStr};

use super::pdf_font::EmbeddedFont;
use crate::drawing::page::font::{self, printable};
use crate::drawing::page::{Page, PathStep, PenStrokes, ShadedPixels};

const POINTS_PER_MILLIMETRE: f32 = 72.0 / 25.4;
const COMPRESSION: u8 = 3;
const FONT: Name = Name(b"Lettering");
const INKS: Name = Name(b"Inks");

pub fn write(page: &Page) -> io::Result<Vec<u8>> {
    let mut next = Ref::new(1);
    let [catalog, tree, leaf, stream, inks, info] = std::array::from_fn(|_| next.bump());
    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([leaf]).count(1);
    pdf.ext_graphics(inks).blend_mode(if page.is_stereo() {
        BlendMode::Darken
    } else {
        BlendMode::Normal
    });
    pdf.document_info(info)
        .title(TextStr(&printable(&page.look.title).collect::<String>()))
        .producer(TextStr("Cardloft"));

    let mut content = Content::new();
    content.transform([POINTS_PER_MILLIMETRE, 0.0, 0.0, POINTS_PER_MILLIMETRE, 0.0, 0.0]);
    content.set_parameters(INKS).set_line_join(LineJoinStyle::RoundJoin);
    let mut images = Vec::new();
    for raster in page.rasters() {
        let (name, image) = (format!("Shading{}", images.len()), next.bump());
        let (corner, size) = (
            page.to_paper(raster.window.min).as_vec2(),
            (raster.window.size() * page.millimetres).as_vec2(),
        );
        content.save_state().transform([size.x, 0.0, 0.0, size.y, corner.x, corner.y]);
        content.x_object(Name(name.as_bytes())).restore_state();
        add_image(&mut pdf, image, &raster);
        images.push((name, image));
    }
    page.strokes().iter().for_each(|stroke| add_stroke(&mut content, page, stroke));
    let font = add_notes(&mut content, page).write(&mut pdf, &mut next)?;
    pdf.stream(stream, &compress_to_vec_zlib(&content.finish(), COMPRESSION))
        .filter(Filter::FlateDecode);

    let size = page.size().as_vec2() * POINTS_PER_MILLIMETRE;
    let mut sheet = pdf.page(leaf);
    sheet.parent(tree).media_box(pdf_writer::Rect::new(0.0, 0.0, size.x, size.y)).contents(stream);
    let mut resources = sheet.resources();
    resources.fonts().pairs(font.map(|font| (FONT, font)));
    resources.ext_g_states().pair(INKS, inks);
    resources.x_objects().pairs(images.iter().map(|(name, image)| (Name(name.as_bytes()), *image)));
    resources.finish();
    sheet.finish();
    Ok(pdf.finish())
}

/// Figures do not overlap, so white serves for what is empty.
fn add_image(pdf: &mut Pdf, id: Ref, raster: &ShadedPixels) {
    let on_white = |&[red, green, blue, alpha]: &[u8; 4]| {
        if alpha == 0 { [255; 3] } else { [red, green, blue] }
    };
    let samples: Vec<u8> = raster.pixels.as_chunks().0.iter().flat_map(on_white).collect();
    let packed = compress_to_vec_zlib(&samples, COMPRESSION);
    let mut image = pdf.image_xobject(id, &packed);
    image.filter(Filter::FlateDecode);
    image
        .width(raster.size.x as i32)
        .height(raster.size.y as i32)
        .bits_per_component(8)
        .color_space()
        .device_rgb();
}

fn add_stroke(content: &mut Content, page: &Page, stroke: &PenStrokes) {
    let [red, green, blue] = stroke.colour.map(|channel| f32::from(channel) / 255.0);
    content.set_stroke_rgb(red, green, blue).set_line_width(stroke.width as f32);
    content.set_line_cap(if stroke.dashes.is_some() {
        LineCapStyle::ButtCap
    } else {
        LineCapStyle::RoundCap
    });
    content.set_dash_pattern(stroke.dashes.into_iter().flatten().map(|length| length as f32), 0.0);
    for path in stroke.paths() {
        for step in path {
            match step {
                PathStep::Move(point) => {
                    content.move_to(place(page, point).x, place(page, point).y)
                }
                PathStep::Line(point) => {
                    content.line_to(place(page, point).x, place(page, point).y)
                }
                PathStep::Cubic(points) => {
                    let [a, b, end] = points.map(|point| place(page, point));
                    content.cubic_to(a.x, a.y, b.x, b.y, end.x, end.y)
                }
            };
        }
        content.stroke();
    }
}

/// To the micrometre.
fn place(page: &Page, point: DVec2) -> Vec2 {
    ((page.to_paper(point) * 1e3).round() / 1e3).as_vec2()
}

/// Adds the arrowheads and the lettering, and returns the glyphs that it used.
fn add_notes(content: &mut Content, page: &Page) -> EmbeddedFont {
    for corners in &page.notes.arrowheads {
        let [a, b, c] = corners.map(|corner| place(page, corner));
        content.move_to(a.x, a.y).line_to(b.x, b.y).line_to(c.x, c.y).fill_nonzero();
    }
    let mut glyphs = EmbeddedFont::default();
    for text in &page.notes.texts {
        let map = text.to_paper(page).to_cols_array().map(|value| value as f32);
        content.begin_text().set_font(FONT, font::EM as f32).set_text_matrix(map);
        content.show(Str(&glyphs.encode(&text.words))).end_text();
    }
    glyphs
}
