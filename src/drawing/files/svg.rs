//! SVG, in millimetres of paper.

use std::io::{self, Write};

use base64::Engine;
use glam::DVec2;

use super::{FONT_SIZE, png, printable};
use crate::drawing::page::{Page, PenStrokes, Raster, Text};

const NAMESPACES: &str =
    r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;

const FONT: &str = "Helvetica, Arial, sans-serif";

pub fn write(page: &Page, out: &mut dyn Write) -> io::Result<()> {
    let [width, height] = page.size().to_array().map(number);
    let size = format!(r#"width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}""#);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, "<svg {NAMESPACES} {size}>")?;
    writeln!(out, "<title>{}</title>", escaped(&page.look.title))?;
    writeln!(out, r##"<rect width="{width}" height="{height}" fill="#fff"/>"##)?;
    page.rasters().into_iter().try_for_each(|raster| write_raster(page, raster, out))?;
    page.strokes().iter().try_for_each(|stroke| write_stroke(page, stroke, out))?;
    page.texts.iter().try_for_each(|text| write_text(page, text, out))?;
    writeln!(out, "</svg>")
}

/// Millimetres from the top left corner.
#[inline]
fn place(page: &Page, point: DVec2) -> DVec2 {
    let up = page.to_paper(point);
    up.with_y(page.size().y - up.y)
}

fn write_raster(page: &Page, raster: Raster, out: &mut dyn Write) -> io::Result<()> {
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
    writeln!(out, "</g>")
}

fn write_text(page: &Page, text: &Text, out: &mut dyn Write) -> io::Result<()> {
    let [x, y] = place(page, text.at).to_array().map(number);
    let size = number(FONT_SIZE * text.height);
    write!(out, r#"<text x="{x}" y="{y}" font-family="{FONT}" font-size="{size}""#)?;
    if text.is_centred {
        write!(out, r#" text-anchor="middle""#)?;
    }
    if text.is_turned {
        write!(out, r#" transform="rotate(-90 {x} {y})""#)?;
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
