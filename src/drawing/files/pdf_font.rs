//! The glyphs that a page uses, embedded in its PDF with the characters that they stand for.

use std::collections::BTreeMap;
use std::io;

use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;

use crate::drawing::page::font::{self, Glyph};

const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

#[derive(Default)]
pub struct EmbeddedFont {
    numbers: GlyphRemapper,
    /// By their new numbers.
    used: BTreeMap<u16, (char, Glyph)>,
}

impl EmbeddedFont {
    /// The bytes that show some words.
    pub fn encode(&mut self, words: &str) -> Vec<u8> {
        let code = |c: char| {
            let glyph = Glyph::of(c);
            let number = self.numbers.remap(glyph.number);
            self.used.entry(number).or_insert((
                if glyph.number == 0 { char::REPLACEMENT_CHARACTER } else { c },
                glyph,
            ));
            number.to_be_bytes()
        };
        font::printable(words).flat_map(code).collect()
    }

    /// Returns the font's object, or `None` if nothing was lettered.
    pub fn write(&self, pdf: &mut Pdf, next: &mut Ref) -> io::Result<Option<Ref>> {
        if self.used.is_empty() {
            return Ok(None);
        }
        let [whole, descendant, descriptor, characters, file] =
            std::array::from_fn(|_| next.bump());
        let subset = subsetter::subset(font::DATA, 0, &self.numbers).map_err(io::Error::other)?;
        // A subset's name starts with six capitals that tell it from other subsets.
        let digest = crc32fast::hash(&subset);
        let tag: String =
            (0..6).map(|place| char::from(b'A' + (digest >> (4 * place) & 15) as u8)).collect();
        let name = format!("{tag}+{}", font::NAME);
        let name = Name(name.as_bytes());
        pdf.type0_font(whole)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(characters);

        let mut glyphs = pdf.cid_font(descendant);
        glyphs.subtype(CidFontType::Type2).base_font(name).system_info(IDENTITY);
        glyphs.font_descriptor(descriptor).cid_to_gid_map_predefined(Name(b"Identity"));
        let (mut widths, mut map) =
            (glyphs.widths(), UnicodeCmap::new(Name(b"Lettering"), IDENTITY));
        for (&number, &(c, glyph)) in &self.used {
            widths.same(number, number, glyph.advance);
            map.pair(number, c);
        }
        widths.finish();
        glyphs.finish();
        pdf.cmap(characters, &map.finish());
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(-170.0, -200.0, 3480.0, 970.0))
            .italic_angle(0.0)
            .ascent(932.0)
            .descent(-189.0)
            .cap_height(font::CAPITAL as f32)
            .stem_v(65.0)
            .font_file2(file);
        pdf.stream(file, &compress_to_vec_zlib(&subset, 6))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), subset.len() as i32);
        Ok(Some(whole))
    }
}
