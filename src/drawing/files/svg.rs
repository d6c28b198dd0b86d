//! SVG, in millimetres of paper.

use std::io::{self, Write};

use base64::Engine;
use glam::DVec2;
use tiny_skia::PathSegment;

use super::png;
use crate::drawing::curves::EllipticArc;
use crate::drawing::page::font::{self, printable};
use crate::drawing::page::{Page, PenStrokes, ShadedPixels, Text};
use crate::text::Decimal;

const NAMESPACES: &str =
    r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;

const FONT: &str = "Ubuntu, Helvetica, Arial, sans-serif";

/// In radians: a third of a turn.
const LONGEST_ARC: f64 = 2.1;

pub fn write(page: &Page, out: &mut dyn Write) -> io::Result<()> {
    let [width, height] = page.size().to_array().map(number);
    let size = format!(r#"width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}""#);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, "<svg {NAMESPACES} {size}>")?;
    writeln!(out, "<title>{}</title>", escaped(&page.look.title))?;
    writeln!(out, r##"<rect width="{width}" height="{height}" fill="#fff"/>"##)?;
    page.rasters().into_iter().try_for_each(|raster| write_raster(page, raster, out))?;
    page.strokes().iter().try_for_each(|stroke| write_stroke(page, stroke, out))?;
    for corners in &page.notes.arrowheads {
        let corners = corners.map(|corner| place(page, corner).to_array().map(number).join(","));
        writeln!(out, r#"<polygon points="{}"/>"#, corners.join(" "))?;
    }
    page.notes.texts.iter().try_for_each(|text| write_text(page, text, out))?;
    writeln!(out, "</svg>")
}

/// Millimetres from the top left corner.
#[inline]
fn place(page: &Page, point: DVec2) -> DVec2 {
    let up = page.to_paper(point);
    up.with_y(page.size().y - up.y)
}

fn write_raster(page: &Page, raster: ShadedPixels, out: &mut dyn Write) -> io::Result<()> {
    let window = raster.window;
    let [x, y] = place(page, window.min.with_y(window.max.y)).to_array().map(number);
    let [width, height] = (window.size() * page.millimetres).to_array().map(number);
    let data = base64::engine::general_purpose::STANDARD.encode(png::of_raster(raster)?);
    write!(out, r#"<image x="{x}" y="{y}" width="{width}" height="{height}" "#)?;
    writeln!(out, r#"preserveAspectRatio="none" xlink:href="data:image/png;base64,{data}"/>"#)
}

fn write_stroke(page: &Page, stroke: &PenStrokes, out: &mut dyn Write) -> io::Result<()> {
    let (class, [red, green, blue]) = (stroke.layer.name(), stroke.colour);
    write!(out, r##"<g class="{class}" fill="none" stroke="#{red:02x}{green:02x}{blue:02x}""##)?;
    write!(out, r#" stroke-width="{}" stroke-linejoin="round""#, number(stroke.width))?;
    match stroke.dashes.map(|lengths| lengths.map(number)) {
        Some([dash, gap]) => write!(out, r#" stroke-dasharray="{dash} {gap}""#)?,
        None => write!(out, r#" stroke-linecap="round""#)?,
    }
    if page.is_stereo() {
        write!(out, r#" style="mix-blend-mode:darken""#)?;
    }
    writeln!(out, ">")?;
    let mut element = String::new();
    for points in &stroke.polylines {
        element.clear();
        element += "<polyline points=\"";
        for point in points.iter().map(|&point| place(page, point)) {
            push_number(&mut element, point.x);
            element.push(',');
            push_number(&mut element, point.y);
            element.push(' ');
        }
        element.pop();
        element += "\"/>\n";
        out.write_all(element.as_bytes())?;
    }
    for arc in &stroke.arcs {
        element.clear();
        push_arc(&mut element, page, arc);
        out.write_all(element.as_bytes())?;
    }
    writeln!(out, "</g>")
}

fn push_arc(element: &mut String, page: &Page, arc: &EllipticArc) {
    let mut put = |before: &str, value: f64| {
        element.push_str(before);
        push_number(element, value);
    };
    let (ellipse, centre) = (arc.ellipse, place(page, arc.ellipse.centre));
    let major = ellipse.major.length() * page.millimetres;
    let (minor, turn) = (major * ellipse.ratio, -ellipse.major.to_angle().to_degrees());
    if !arc.is_whole() {
        let start = place(page, arc.at(0.0));
        put("<path d=\"M", start.x);
        put(",", start.y);
        // An arc is given by its ends, which fix its centre badly if they are nearly opposite or nearly together.
        let pieces = (arc.sweep / LONGEST_ARC).ceil().max(1.0);
        for piece in 1..=pieces as u32 {
            let end = place(page, arc.at(f64::from(piece) / pieces));
            [(" A", major), (",", minor), (" ", turn), (" 0 0 ", end.x), (",", end.y)]
                .into_iter()
                .for_each(|(before, value)| put(before, value));
        }
    } else if ellipse.radius().is_some() {
        put("<circle cx=\"", centre.x);
        put("\" cy=\"", centre.y);
        put("\" r=\"", major);
    } else {
        put("<ellipse cx=\"", centre.x);
        put("\" cy=\"", centre.y);
        put("\" rx=\"", major);
        put("\" ry=\"", minor);
        put("\" transform=\"rotate(", turn);
        put(" ", centre.x);
        put(" ", centre.y);
        element.push(')');
    }
    element.push_str("\"/>\n");
}

/// Letters are drawn as outlines, under text that can be searched and copied but is not seen. Words that the font lacks
/// a character of are left to the reader's own fonts instead.
fn write_text(page: &Page, text: &Text, out: &mut dyn Write) -> io::Result<()> {
    let outline =
        font::outline(&text.words).filter(|_| printable(&text.words).all(font::has_glyph));
    if let Some(outline) = &outline {
        let map = text.to_paper(page);
        let ([a, b, c, d, x, y], top) = (map.to_cols_array(), page.size().y);
        let ([a, b, c, d], [x, y]) =
            ([a, -b, c, -d].map(|value| Decimal(value, 9)), [x, top - y].map(number));
        write!(out, r#"<path class="lettering" transform="matrix({a} {b} {c} {d} {x} {y})" d=""#)?;
        for segment in outline.segments() {
            match segment {
                PathSegment::MoveTo(p) => write!(out, "M{} {}", p.x, p.y),
                PathSegment::LineTo(p) => write!(out, "L{} {}", p.x, p.y),
                PathSegment::QuadTo(a, p) => write!(out, "Q{} {} {} {}", a.x, a.y, p.x, p.y),
                PathSegment::CubicTo(a, b, p) => {
                    write!(out, "C{} {} {} {} {} {}", a.x, a.y, b.x, b.y, p.x, p.y)
                }
                PathSegment::Close => write!(out, "Z"),
            }?;
        }
        writeln!(out, r#""/>"#)?;
    }
    let [x, y] = place(page, text.at).to_array().map(number);
    let size = number(font::EM / font::CAPITAL * text.height);
    write!(out, r#"<text x="{x}" y="{y}" font-family="{FONT}" font-size="{size}""#)?;
    if outline.is_some() {
        write!(out, r#" fill-opacity="0""#)?;
    }
    if text.is_centred {
        write!(out, r#" text-anchor="middle""#)?;
    }
    if text.along != DVec2::X {
        write!(
            out,
            r#" transform="rotate({} {x} {y})""#,
            number(-text.along.to_angle().to_degrees())
        )?;
    }
    writeln!(out, ">{}</text>", escaped(&text.words))
}

fn escaped(text: &str) -> String {
    let text: String = printable(text).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn number(millimetres: f64) -> String {
    let mut text = String::new();
    push_number(&mut text, millimetres);
    text
}

/// To the micrometre.
fn push_number(out: &mut String, millimetres: f64) {
    let mut digits = zmij::Buffer::new();
    let text = digits.format((millimetres * 1e3).round() / 1e3 + 0.0);
    out.push_str(text.strip_suffix(".0").unwrap_or(text));
}
