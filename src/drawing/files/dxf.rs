//! DXF of AutoCAD 2000, the first that has line weights, at full size and with a layer for each kind of line.
//!
//! The tables, blocks and objects are the fewest that AutoCAD accepts of that version.

use std::f64::consts::TAU;
use std::fmt::{Display, Write};

use glam::DVec2;

use super::push_real;
use crate::drawing::Rect;
use crate::drawing::curves::EllipticArc;
use crate::drawing::page::font::printable;
use crate::drawing::page::{Layer, Page, Text};
use crate::math::Unit;

/// The weights that DXF allows, in hundredths of a millimetre.
const WEIGHTS: [i32; 23] = [
    5, 9, 13, 15, 18, 20, 25, 30, 35, 40, 50, 53, 60, 70, 80, 90, 100, 106, 120, 140, 158, 200, 211,
];

// The line types that layers use.
const SOLID: &str = "Continuous";
const DASHED: &str = "HIDDEN";

// Handles that are referred to before their objects are written.
const ROOT: u32 = 1;
const GROUPS: u32 = 2;
const PLOT_STYLES: u32 = 3;
const PLOT_STYLE: u32 = 4;
const SPACES: [(&str, u32); 2] = [("*Model_Space", 5), ("*Paper_Space", 6)];
const FIRST_FREE: u32 = 0x10;

pub fn write(page: &Page) -> Vec<u8> {
    let scale = page.true_length().unwrap_or(1.0);
    let mut body = Dxf { text: String::new(), next: FIRST_FREE, scale };
    body.section("CLASSES", |_| {});
    body.section("TABLES", |dxf| dxf.tables(page));
    body.section("BLOCKS", Dxf::blocks);
    body.section("ENTITIES", |dxf| dxf.entities(page));
    body.section("OBJECTS", Dxf::objects);
    body.put(0, "EOF");

    let unit = match page.true_length().and(page.look.unit) {
        Some(Unit::Inch) => 1,
        Some(Unit::Foot) => 2,
        Some(Unit::Millimetre) => 4,
        Some(Unit::Centimetre) => 5,
        Some(Unit::Metre) => 6,
        Some(Unit::Kilometre) => 7,
        Some(Unit::Nanometre) => 12,
        Some(Unit::Micrometre) => 13,
        Some(Unit::Pixel { .. }) | None => 0,
    };
    // The header comes first in the file, but states the first handle that the rest leaves free.
    let mut head = Dxf { text: String::new(), ..body };
    head.section("HEADER", |dxf| {
        dxf.put(9, "$ACADVER").put(1, "AC1015").put(9, "$DWGCODEPAGE").put(3, "ANSI_1252");
        dxf.put(9, "$HANDSEED").handle(5, body.next).put(9, "$INSUNITS").put(70, unit);
        dxf.put(9, "$LWDISPLAY").put(290, 1);
        dxf.put(9, "$EXTMIN").point(10, page.window.min).put(30, 0);
        dxf.put(9, "$EXTMAX").point(10, page.window.max).put(30, 0);
    });
    (head.text + &body.text).into_bytes()
}

/// The allowed weight that is nearest to a width in millimetres.
pub fn line_weight(width: f64) -> i32 {
    let wanted = (100.0 * width).round() as i32;
    let nearer = |best: i32, weight: i32| {
        if weight.abs_diff(wanted) < best.abs_diff(wanted) { weight } else { best }
    };
    WEIGHTS.into_iter().fold(WEIGHTS[0], nearer)
}

/// The number in a character's escape, which has room for four hexadecimal digits.
pub fn character_code(c: char) -> Option<u16> {
    u16::try_from(u32::from(c)).ok()
}

struct Dxf {
    text: String,
    /// The first handle that is not yet used.
    next: u32,
    /// From drawing units to the file's.
    scale: f64,
}

impl Dxf {
    fn put(&mut self, code: u16, value: impl Display) -> &mut Self {
        _ = write!(self.text, "{code:3}\n{value}\n");
        self
    }

    fn real(&mut self, code: u16, value: f64) -> &mut Self {
        _ = writeln!(self.text, "{code:3}");
        push_real(&mut self.text, value);
        self.text.push('\n');
        self
    }

    /// In drawing units.
    fn length(&mut self, code: u16, length: f64) -> &mut Self {
        self.real(code, self.scale * length)
    }

    fn point(&mut self, code: u16, point: DVec2) -> &mut Self {
        self.length(code, point.x).length(code + 10, point.y)
    }

    fn handle(&mut self, code: u16, handle: u32) -> &mut Self {
        self.put(code, format_args!("{handle:X}"))
    }

    fn fresh(&mut self) -> u32 {
        self.next += 1;
        self.next - 1
    }

    fn object(&mut self, kind: &str, handle: u32, owner: u32) -> &mut Self {
        self.put(0, kind).handle(5, handle).handle(330, owner)
    }

    fn entity(&mut self, kind: &str, space: u32, layer: &str) -> &mut Self {
        let handle = self.fresh();
        self.object(kind, handle, space).put(100, "AcDbEntity").put(8, layer.to_uppercase())
    }

    fn section(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        fill(self.put(0, "SECTION").put(2, name));
        self.put(0, "ENDSEC");
    }

    /// `fill` writes what follows the name of each record.
    fn table(
        &mut self,
        (kind, class): (&str, &str),
        names: &[&str],
        mut fill: impl FnMut(&mut Self, usize),
    ) {
        let table = self.fresh();
        self.put(0, "TABLE")
            .put(2, kind)
            .handle(5, table)
            .handle(330, 0)
            .put(100, "AcDbSymbolTable")
            .put(70, names.len());
        if kind == "DIMSTYLE" {
            self.put(100, "AcDbDimStyleTable");
        }
        for (index, name) in names.iter().enumerate() {
            let handle = if kind == "BLOCK_RECORD" { SPACES[index].1 } else { self.fresh() };
            self.put(0, kind)
                .handle(if kind == "DIMSTYLE" { 105 } else { 5 }, handle)
                .handle(330, table);
            self.put(100, "AcDbSymbolTableRecord")
                .put(100, format_args!("AcDb{class}TableRecord"))
                .put(2, name);
            fill(self, index);
        }
        self.put(0, "ENDTAB");
    }

    fn tables(&mut self, page: &Page) {
        let flagged = |dxf: &mut Self, _| _ = dxf.put(70, 0);
        self.viewport(page.window);
        self.line_types(page.look.weight / page.millimetres);
        self.layers(page.look.weight);
        self.table(("STYLE", "TextStyle"), &["Standard"], |dxf, _| {
            dxf.put(70, 0).put(40, 0).put(41, 1).put(3, "arial.ttf");
        });
        self.table(("VIEW", "View"), &[], flagged);
        self.table(("UCS", "UCS"), &[], flagged);
        self.table(("APPID", "RegApp"), &["ACAD"], flagged);
        self.table(("DIMSTYLE", "DimStyle"), &["Standard"], flagged);
        self.table(("BLOCK_RECORD", "Block"), &SPACES.map(|space| space.0), |_, _| {});
    }

    /// The file opens showing the whole page.
    fn viewport(&mut self, window: Rect) {
        let size = window.size();
        self.table(("VPORT", "Viewport"), &["*Active"], |dxf, _| {
            dxf.put(70, 0).real(10, 0.0).real(20, 0.0).real(11, 1.0).real(21, 1.0);
            dxf.point(12, window.centre()).length(40, size.y).real(41, size.x / size.y);
        });
    }

    /// `width` is that of a visible line, in drawing units.
    fn line_types(&mut self, width: f64) {
        let names = ["ByBlock", "ByLayer", SOLID, DASHED];
        self.table(("LTYPE", "Linetype"), &names, |dxf, index| {
            dxf.put(70, 0).put(3, "").put(72, 65);
            let dashes = Layer::Hidden.dashes().filter(|_| names[index] == DASHED);
            if let Some([dash, gap]) = dashes.map(|lengths| lengths.map(|length| length * width)) {
                dxf.put(73, 2).length(40, dash + gap);
                dxf.length(49, dash).put(74, 0).length(49, -gap).put(74, 0);
            } else {
                dxf.put(73, 0).real(40, 0.0);
            }
        });
    }

    /// `width` is that of a visible line, in millimetres. Layer 0 must exist, though nothing is on it.
    fn layers(&mut self, width: f64) {
        let names = Layer::ALL.map(|layer| layer.name().to_uppercase());
        let names: Vec<_> = names.iter().map(String::as_str).chain(["0"]).collect();
        self.table(("LAYER", "Layer"), &names, |dxf, index| {
            let layer = Layer::ALL.get(index).copied().unwrap_or(Layer::Visible);
            dxf.put(70, 0).put(62, 7).put(6, if layer.dashes().is_some() { DASHED } else { SOLID });
            dxf.put(370, line_weight(width * layer.weight())).handle(390, PLOT_STYLE);
        });
    }

    fn blocks(&mut self) {
        for (name, space) in SPACES {
            self.entity("BLOCK", space, "0").put(100, "AcDbBlockBegin").put(2, name).put(70, 0);
            self.point(10, DVec2::ZERO).put(30, 0).put(3, name).put(1, "");
            self.entity("ENDBLK", space, "0").put(100, "AcDbBlockEnd");
        }
    }

    fn entities(&mut self, page: &Page) {
        for stroke in page.strokes() {
            for points in &stroke.polylines {
                let is_closed = points.len() > 3 && points.first() == points.last();
                let points = &points[usize::from(is_closed)..];
                self.entity("LWPOLYLINE", SPACES[0].1, stroke.layer.name())
                    .put(100, "AcDbPolyline");
                // Flag 128 carries the dashes on round each corner.
                self.put(90, points.len()).put(70, 128 + u8::from(is_closed));
                points.iter().for_each(|&point| _ = self.point(10, point));
            }
            stroke.arcs.iter().for_each(|arc| self.arc(arc, stroke.layer));
        }
        for &[a, b, c] in &page.notes.arrowheads {
            self.entity("SOLID", SPACES[0].1, Layer::Notes.name()).put(100, "AcDbTrace");
            (10..)
                .zip([a, b, c, c])
                .for_each(|(code, corner)| _ = self.point(code, corner).put(code + 20, 0));
        }
        page.notes
            .texts
            .iter()
            .for_each(|text| self.lettering(text, text.height / page.millimetres));
    }

    fn arc(&mut self, arc: &EllipticArc, layer: Layer) {
        let (ellipse, space) = (arc.ellipse, SPACES[0].1);
        let [start, end] = [arc.start, arc.start + arc.sweep].map(|angle| angle.rem_euclid(TAU));
        let Some(radius) = ellipse.radius() else {
            self.entity("ELLIPSE", space, layer.name()).put(100, "AcDbEllipse");
            self.point(10, ellipse.centre).put(30, 0).point(11, ellipse.major).put(31, 0);
            self.real(40, ellipse.ratio)
                .real(41, start)
                .real(42, if arc.is_whole() { TAU } else { end });
            return;
        };
        self.entity(if arc.is_whole() { "CIRCLE" } else { "ARC" }, space, layer.name());
        // The last digits of a radius are only the rounding of its projection.
        let radius = self.scale * radius;
        self.put(100, "AcDbCircle").point(10, ellipse.centre).put(30, 0);
        self.real(40, format!("{radius:.12e}").parse().unwrap_or(radius));
        if !arc.is_whole() {
            self.put(100, "AcDbArc").real(50, start.to_degrees()).real(51, end.to_degrees());
        }
    }

    fn lettering(&mut self, text: &Text, height: f64) {
        // `%%`, `^` and `\` begin codes.
        let escape = |c: char| match c {
            '%' if text.words.contains("%%") => "%%%".into(),
            '^' => "^ ".into(),
            ' '..='~' if c != '\\' => c.to_string(),
            _ => format!("\\U+{:04X}", character_code(c).unwrap_or(0xfffd)),
        };
        self.entity("TEXT", SPACES[0].1, Layer::Notes.name()).put(100, "AcDbText");
        self.point(10, text.at)
            .put(30, 0)
            .length(40, height)
            .put(1, printable(&text.words).map(escape).collect::<String>());
        self.real(50, text.along.to_angle().to_degrees()).put(72, u8::from(text.is_centred));
        self.point(11, text.at).put(31, 0).put(100, "AcDbText");
    }

    fn objects(&mut self) {
        self.object("DICTIONARY", ROOT, 0).put(100, "AcDbDictionary");
        self.put(3, "ACAD_GROUP")
            .handle(350, GROUPS)
            .put(3, "ACAD_PLOTSTYLENAME")
            .handle(350, PLOT_STYLES);
        self.object("DICTIONARY", GROUPS, ROOT).put(100, "AcDbDictionary");
        self.object("ACDBDICTIONARYWDFLT", PLOT_STYLES, ROOT).put(100, "AcDbDictionary");
        self.put(3, "Normal")
            .handle(350, PLOT_STYLE)
            .put(100, "AcDbDictionaryWithDefault")
            .handle(340, PLOT_STYLE);
        self.object("ACDBPLACEHOLDER", PLOT_STYLE, PLOT_STYLES);
    }
}
