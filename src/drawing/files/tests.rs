use std::sync::Arc;

use glam::{DAffine3, DVec3};
use tiny_skia::Pixmap;

use super::Format;
use crate::drawing::camera::{Camera, Lens};
use crate::drawing::page::{Layout, Look, Paper, Scale, Style};
use crate::drawing::{DrawingModel, DrawnSolid, View, Wire};
use crate::math::{Aabb, Plane, Unit};
use crate::polyhedron::{Creases, FaceList, Polyhedron};
use crate::progress::Progress;

/// A red block of 8 by 4 by 2, with a small one hidden inside.
fn block() -> DrawingModel {
    let solids = [(DVec3::ZERO, DVec3::new(8.0, 4.0, 2.0)), (DVec3::splat(0.5), DVec3::splat(1.5))]
        .map(|(min, max)| DrawnSolid {
            shape: Arc::new(Polyhedron::from_faces(
                &FaceList::cuboid(&Aabb::new(min, max)),
                Creases::BySurface,
            )),
            to_world: DAffine3::IDENTITY,
            colour: [200, 0, 0],
        });
    DrawingModel::new(solids.into(), &[], &Progress::default()).unwrap()
}

fn top() -> Layout {
    Layout::Single(View::from_angles(270.0, 90.0))
}

fn draw(format: Format, model: &DrawingModel, layout: Layout, look: &Look) -> Vec<u8> {
    let mut bytes = Vec::new();
    let page = format.page(&model.clone().into(), layout, look, &Progress::default()).unwrap();
    format.write(&page, &mut bytes).unwrap();
    bytes
}

fn text(format: Format, layout: Layout, look: &Look) -> String {
    String::from_utf8(draw(format, &block(), layout, look)).unwrap()
}

#[test]
fn a_true_scale_gives_true_lengths_on_paper() {
    let look =
        Look { scale: Some("1:2".parse().unwrap()), unit: Some(Unit::Inch), ..Look::default() };
    let svg = text(Format::Svg, top(), &look);
    assert!(svg.contains(r#"width="121.6mm" height="70.8mm""#), "{svg}");
    assert_eq!(svg.matches("<polyline").count(), 1);
    assert!(
        ["10,10", "111.6,10", "111.6,60.8", "10,60.8"].iter().all(|corner| svg.contains(corner)),
        "{svg}"
    );

    let look = Look { scale: Some(Scale(2.0)), paper: Some(Paper::A4), ..look };
    let error =
        Format::Pdf.page(&block().into(), top(), &look, &Progress::default()).err().unwrap();
    assert_eq!(error.help.unwrap(), "1:1 fits; or choose larger paper");
}

#[test]
fn hidden_lines_are_dashed_and_thinner_only_in_their_style() {
    assert!(!text(Format::Svg, top(), &Look::default()).contains("hidden"));
    let look = Look { style: Style::Dashed, weight: 0.5, ..Look::default() };
    let svg = text(Format::Svg, top(), &look);
    let group = svg.lines().find(|line| line.contains("class=\"hidden\"")).unwrap();
    assert!(
        group.contains("stroke-width=\"0.26\"") && group.contains("stroke-dasharray=\"3 1.5\"")
    );

    let dxf = text(Format::Dxf, top(), &look);
    let polylines: Vec<_> = dxf.split("LWPOLYLINE").skip(1).collect();
    assert_eq!(polylines.len(), 2);
    assert!(
        polylines[0].contains("  8\nHIDDEN\n") && polylines[1].contains(" 10\n8.0\n 20\n4.0\n")
    );
}

#[test]
fn a_dxf_of_a_framed_view_is_at_full_size_unless_it_is_a_perspective() {
    let look = Look { unit: Some(Unit::Inch), ..Look::default() };
    let camera = Camera { reach: 16.0, ..Camera::from_angles(270.0, 90.0) };
    let dxf = |camera| text(Format::Dxf, Layout::Single(View::framed(camera, 1.0)), &look);
    assert!(
        dxf(camera).contains("$INSUNITS\n 70\n1\n") && dxf(camera).contains(" 10\n8.0\n 20\n4.0\n")
    );
    assert!(dxf(Camera { lens: Some(Lens::default()), ..camera }).contains("$INSUNITS\n 70\n0\n"));
}

#[test]
fn a_hole_is_marked_where_it_is_seen_end_on_and_a_sheet_still_lines_up() {
    let slot = vec![DVec3::ZERO, DVec3::new(10.0, 10.0, 0.0)];
    let hole = [3.0, -5.0, 3.0].map(|z| DVec3::new(30.0, 4.0, z)).to_vec();
    let wire = Wire {
        polylines: Arc::new(vec![slot, hole]),
        to_world: DAffine3::IDENTITY,
        colour: [0; 3],
    };
    let model = DrawingModel::new(Vec::new(), &[wire], &Progress::default()).unwrap();
    let json = |layout| -> serde_json::Value {
        serde_json::from_slice(&draw(Format::Json, &model, layout, &Look::default())).unwrap()
    };
    let marks: Vec<[f64; 4]> = serde_json::from_value(json(top())["marks"].clone()).unwrap();
    assert_eq!(marks.len(), 2);
    for [x0, y0, x1, y1] in marks {
        assert!((x0 + x1 - 60.0).abs() < 1e-12 && (y0 + y1 - 8.0).abs() < 1e-12 && x0 != x1);
    }

    let sheet = json(Layout::Sheet);
    assert_eq!(sheet["marks"].as_array().unwrap().len(), 2);
    assert_eq!(sheet["views"][0]["origin"][0], sheet["views"][2]["origin"][0]);
    let svg = draw(Format::Svg, &model, Layout::Sheet, &Look::default());
    assert!(
        [">30<", ">10<", ">8<"].iter().all(|size| str::from_utf8(&svg).unwrap().contains(size))
    );
}

#[test]
fn a_title_stays_text() {
    let look = Look { title: "<a> & (é\\\n0\nEOF %%d".into(), ..Look::default() };
    assert!(
        text(Format::Svg, Layout::Sheet, &look).contains(">&lt;a&gt; &amp; (é\\ 0 EOF %%d</text>")
    );
    let dxf = text(Format::Dxf, Layout::Sheet, &look);
    assert!(dxf.contains("  1\n<a> & (\\U+00E9\\U+005C 0 EOF %%%%%%d\n"));
    assert_eq!(dxf.lines().filter(|line| *line == "EOF").count(), 1);

    let pdf = draw(Format::Pdf, &block(), Layout::Sheet, &look);
    assert!(pdf.windows(10).any(|window| window == b"/FontFile2"));
}

#[test]
fn a_sheet_aligns_its_views_and_states_its_scale() {
    let look = Look { unit: Some(Unit::Metre), ..Look::default() };
    let json: serde_json::Value =
        serde_json::from_str(&text(Format::Json, Layout::Sheet, &look)).unwrap();
    let origin = |view: usize, axis: usize| json["views"][view]["origin"][axis].as_f64().unwrap();
    assert!(
        (origin(0, 0) - origin(2, 0)).abs() < 1e-12 && (origin(0, 1) - origin(1, 1)).abs() < 1e-12
    );
    let svg = text(Format::Svg, Layout::Sheet, &look);
    assert!(
        [">1:50<", ">8<", ">4<", ">2<", ">m<"].iter().all(|words| svg.contains(words)),
        "{svg}"
    );
}

fn picture(model: &DrawingModel, layout: Layout, look: Look) -> Pixmap {
    let look = Look { pixels: Some(480), weight: 1.5, ..look };
    Pixmap::decode_png(&draw(Format::Png, model, layout, &look)).unwrap()
}

fn colour(picture: &Pixmap, x: u32, y: u32) -> [u8; 3] {
    picture.pixel(x, y).map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).unwrap()
}

#[test]
fn a_png_has_its_lines_and_its_shading() {
    let lines = picture(&block(), top(), Look::default());
    assert_eq!((lines.width(), lines.height()), (480, 260));
    assert_eq!([colour(&lines, 20, 130), colour(&lines, 240, 130)], [[0; 3], [255; 3]]);

    let shaded = Look { style: Style::Shaded, ..Look::default() };
    let whole = picture(&block(), top(), shaded.clone());
    assert_eq!([colour(&whole, 5, 130), colour(&whole, 240, 130)], [[255; 3], [176, 0, 0]]);
    let cut = picture(&block().cut(&Plane { normal: DVec3::X, offset: 4.0 }), top(), shaded);
    assert_eq!((cut.width(), colour(&cut, 240, 240)), (480, [176, 0, 0]));
}

#[test]
fn stereo_is_red_and_cyan_and_a_depth_cue_fades() {
    let view = View::from_angles(35.0, 25.0);
    let stereo = picture(&block(), Layout::Stereo(view), Look::default());
    let has = |wanted: [u8; 3]| {
        (0..480 * stereo.height()).any(|i| colour(&stereo, i % 480, i / 480) == wanted)
    };
    assert!(has([255, 0, 0]) && has([0, 255, 255]) && has([0; 3]));
    let svg = text(Format::Svg, Layout::Single(view), &Look { depth_cue: true, ..Look::default() });
    assert!(svg.matches("class=\"visible\"").count() >= 3);
}

/// Each as its code and its message.
fn losses(format: Format, model: &DrawingModel, layout: Layout, look: &Look) -> Vec<String> {
    let page = format.page(&model.clone().into(), layout, look, &Progress::default()).unwrap();
    format.losses(&page).iter().map(|loss| format!("{:?}: {}", loss.code, loss.message)).collect()
}

#[test]
fn characters_that_cannot_be_lettered_are_named() {
    let lost = |format, title: &str| {
        let look = Look { title: title.into(), unit: Some(Unit::Micrometre), ..Look::default() };
        losses(format, &block(), Layout::Sheet, &look).concat()
    };
    for format in [Format::Pdf, Format::Png] {
        assert!(lost(format, "軸受 Ø12").contains("letter '軸', '受', so"));
        assert_eq!(lost(format, "Втулка é<1 Ø12±0.1"), "");
    }
    assert_eq!([Format::Svg, Format::Dxf].map(|format| lost(format, "Втулка Ø12±0.1")), ["", ""]);
    assert!(
        lost(Format::Dxf, "a🔩").contains("'🔩'") && lost(Format::Svg, "a\tb").contains(r"'\t'")
    );
    assert!(lost(Format::Svg, &"long ".repeat(80)).contains("room for only"));
}

#[test]
fn a_format_says_what_it_cannot_hold_and_is_otherwise_silent() {
    let plain = Look { unit: Some(Unit::Inch), ..Look::default() };
    assert!(Format::ALL.iter().all(|&format| losses(format, &block(), top(), &plain).is_empty()));
    let camera = Camera { lens: Some(Lens::default()), reach: 9.0, ..Camera::default() };
    let view = View::framed(camera, 1.0);
    let halved = Look { scale: Some(Scale(0.5)), ..plain.clone() };
    let pixel = Some(Unit::Pixel { femtometres: 2_000_000 });
    let cases = [
        (Format::Dxf, top(), Look { style: Style::Shaded, ..plain.clone() }, "not the shading"),
        (Format::Json, top(), Look { depth_cue: true, ..plain.clone() }, "not the depth cue"),
        (Format::Dxf, top(), Look { weight: 4.0, ..plain.clone() }, "so 2.11 is written"),
        (Format::Dxf, top(), Look { unit: pixel, ..plain.clone() }, "no pixel unit"),
        (Format::Dxf, Layout::Single(view), plain.clone(), "has no unit"),
        (Format::Json, Layout::Stereo(view), plain.clone(), "two eyes"),
        (Format::Json, Layout::Sheet, plain.clone(), "title block"),
        (Format::Dxf, top(), halved.clone(), "full size, and not at 1:2"),
        (Format::Png, top(), halved.clone(), "scale-not-written"),
        (Format::Pdf, top(), Look { unit: None, ..halved }, "unit-assumed"),
    ];
    for (format, layout, look, words) in cases {
        let found = losses(format, &block(), layout, &look);
        assert!(found.len() == 1 && found[0].contains(words), "{words}: {found:?}");
    }
    let wires = [0, 200].map(|red| Wire {
        polylines: Arc::new(vec![vec![DVec3::ZERO, DVec3::new(1.0, red.into(), 0.0)]]),
        to_world: DAffine3::IDENTITY,
        colour: [red, 0, 0],
    });
    let curves = DrawingModel::new(Vec::new(), &wires, &Progress::default()).unwrap();
    assert!(losses(Format::Dxf, &curves, top(), &plain).concat().contains("their colours"));
}
