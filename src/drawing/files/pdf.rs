//! One page of PDF, lettered in the Helvetica that every reader has.

use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{BlendMode, LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Ref, Str, TextStr};

use super::{FONT_SIZE, printable};
use crate::drawing::page::{Page, PenStrokes, Raster, Text};

const POINTS_PER_MILLIMETRE: f32 = 72.0 / 25.4;
const COMPRESSION: u8 = 3;
const FONT: Name = Name(b"Lettering");
const INKS: Name = Name(b"Inks");

pub fn write(page: &Page) -> Vec<u8> {
    let mut next = Ref::new(1);
    let [catalog, tree, leaf, stream, font, inks, info] = std::array::from_fn(|_| next.bump());
    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([leaf]).count(1);
    pdf.type1_font(font)
        .base_font(Name(b"Helvetica"))
        .encoding_predefined(Name(b"WinAnsiEncoding"));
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
    page.texts.iter().for_each(|text| add_text(&mut content, page, text));
    pdf.stream(stream, &compress_to_vec_zlib(&content.finish(), COMPRESSION))
        .filter(Filter::FlateDecode);

    let size = page.size().as_vec2() * POINTS_PER_MILLIMETRE;
    let mut sheet = pdf.page(leaf);
    sheet.parent(tree).media_box(pdf_writer::Rect::new(0.0, 0.0, size.x, size.y)).contents(stream);
    let mut resources = sheet.resources();
    resources.fonts().pair(FONT, font);
    resources.ext_g_states().pair(INKS, inks);
    resources.x_objects().pairs(images.iter().map(|(name, image)| (Name(name.as_bytes()), *image)));
    resources.finish();
    sheet.finish();
    pdf.finish()
}

/// Figures do not overlap, so white serves for what is empty.
fn add_image(pdf: &mut Pdf, id: Ref, raster: &Raster) {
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
    for points in &stroke.polylines {
        for (index, &point) in points.iter().enumerate() {
            let at = ((page.to_paper(point) * 1e3).round() / 1e3).as_vec2();
            if index == 0 {
                content.move_to(at.x, at.y)
            } else {
                content.line_to(at.x, at.y)
            };
        }
        content.stroke();
    }
}

/// A character's code in the font, which has those of Windows-1252.
pub fn character_code(c: char) -> Option<u8> {
    let mut utf8 = [0; 4];
    let (bytes, _, is_lost) = encoding_rs::WINDOWS_1252.encode(c.encode_utf8(&mut utf8));
    (!is_lost).then(|| bytes[0])
}

fn add_text(content: &mut Content, page: &Page, text: &Text) {
    let codes: Vec<u8> =
        printable(&text.words).map(|c| character_code(c).unwrap_or(b'?')).collect();
    let size = (FONT_SIZE * text.height) as f32;
    // Only numbers and the names of views, in capitals, are centred.
    let advance = |code: &u8| match code {
        b' ' | b'.' | b',' | b'I' => 0.28,
        b'0'..=b'9' => 0.556,
        _ => 0.68,
    };
    let along = if text.is_turned { glam::Vec2::Y } else { glam::Vec2::X };
    let back =
        if text.is_centred { 0.5 * size * codes.iter().map(advance).sum::<f32>() } else { 0.0 };
    let at = page.to_paper(text.at).as_vec2() - back * along;
    content
        .begin_text()
        .set_font(FONT, size)
        .set_text_matrix([along.x, along.y, -along.y, along.x, at.x, at.y]);
    content.show(Str(&codes)).end_text();
}
