//! The font that every sheet is lettered in, which goes into the file so that all readers show the same.

use std::sync::LazyLock;

use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};
use tiny_skia::{Path, PathBuilder};

/// Ubuntu Light, which has the Latin, Greek and Cyrillic alphabets.
pub const DATA: &[u8] = epaint_default_fonts::UBUNTU_LIGHT;
pub const NAME: &str = "Ubuntu-Light";
/// The units of outlines and advances in the font's size, and in the height of a capital.
pub const EM: f64 = 1000.0;
pub const CAPITAL: f64 = 693.0;

static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::new(DATA).expect("the font that is built in is sound"));

/// One character's shape. The font's box for a missing character is number 0.
#[derive(Clone, Copy)]
pub struct Glyph {
    pub number: u16,
    pub advance: f32,
}

impl Glyph {
    pub fn of(c: char) -> Self {
        // The sign for a diameter is drawn as the letter that stands for it.
        let id = FONT.charmap().map(if c == '⌀' { 'Ø' } else { c }).unwrap_or_default();
        let advance =
            FONT.glyph_metrics(Size::unscaled(), LocationRef::default()).advance_width(id);
        Self { number: id.to_u32() as u16, advance: advance.unwrap_or_default() }
    }
}

pub fn has_glyph(c: char) -> bool {
    Glyph::of(c).number != 0
}

/// A title may hold anything, but no format has a place for a control character.
pub fn is_printable(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')
}

pub fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| if is_printable(c) { c } else { ' ' })
}

/// Of some words whose capitals are `height` high.
pub fn width(words: &str, height: f64) -> f64 {
    printable(words).map(|c| f64::from(Glyph::of(c).advance)).sum::<f64>() * height / CAPITAL
}

/// The outlines of some words, in the font's units from the start of their baseline. `None` if they are blank.
pub fn outline(words: &str) -> Option<Path> {
    let (mut pen, outlines) =
        (GlyphPen { path: PathBuilder::new(), start: 0.0 }, FONT.outline_glyphs());
    for glyph in printable(words).map(Glyph::of) {
        outlines.get(GlyphId::from(glyph.number))?.draw(Size::unscaled(), &mut pen).ok()?;
        pen.start += glyph.advance;
    }
    pen.path.finish()
}

struct GlyphPen {
    path: PathBuilder,
    start: f32,
}

impl OutlinePen for GlyphPen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.start + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.start + x, y);
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.path.quad_to(self.start + cx, cy, self.start + x, y);
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        self.path.cubic_to(self.start + ax, ay, self.start + bx, by, self.start + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
