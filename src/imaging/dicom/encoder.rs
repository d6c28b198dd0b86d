//! Writing DICOM. It is always in implicit VR, which every program reads and in which a value may have any length.

use std::collections::BTreeMap;

use super::tags::*;
use super::{DataElement, PREAMBLE, characters, items};
use crate::files::binary::damaged;
use crate::text::{Diagnostic, limits};

const IMPLICIT: &str = "1.2.840.10008.1.2";

/// Stands for Cardloft in the files that it writes. It was made from a random UUID.
const CARDLOFT: &str = "2.25.209614735926013842760158394527310486113";

/// The longest decimal string.
const DECIMAL_LENGTH: usize = 16;

/// The elements of a file or of an item, each as it will be written.
#[derive(Clone, Debug, Default)]
pub struct DataSet(BTreeMap<u32, Vec<u8>>);

/// A UID that nothing else has, in the form that needs no registered root.
pub fn new_uid() -> String {
    format!("2.25.{}", uuid::Uuid::new_v4().as_u128())
}

impl DataElement<'_> {
    /// Whether none of its numbers is too long, or has a decimal comma.
    pub fn has_valid_decimals(self) -> bool {
        let mut words = self.value.rest.trim_ascii_end().split(|&byte| byte == b'\\');
        words.all(|word| {
            (1..=DECIMAL_LENGTH).contains(&word.len())
                && !word.contains(&b',')
                && !word.contains(&0)
        })
    }
}

impl DataSet {
    /// A copy of the elements of an item that are `wanted`, with their text turned from `character_set` into UTF-8.
    pub fn copied(
        item: DataElement,
        character_set: &str,
        wanted: &dyn Fn(u32) -> bool,
    ) -> Result<Self, Diagnostic> {
        Self::copied_at(0, item, character_set, wanted)
    }

    fn copied_at(
        depth: usize,
        item: DataElement,
        character_set: &str,
        wanted: &dyn Fn(u32) -> bool,
    ) -> Result<Self, Diagnostic> {
        if depth > limits::DICOM_DEPTH {
            return Err(damaged("its sequences are nested too deeply"));
        }
        let own = item.find([CHARACTER_SET])?[0].map(DataElement::text);
        let (character_set, mut copy) = (own.as_deref().unwrap_or(character_set), Self::default());
        for element in item.children() {
            let element @ DataElement { tag, value, .. } = element?;
            // The length of a group would no longer be true.
            if !wanted(tag) || tag == CHARACTER_SET || tag & 0xFFFF == 0 {
                continue;
            }
            let stated = element.representation.as_ref().filter(|&stated| stated != b"UN");
            let is_text = || !value.rest.iter().any(|&byte| byte < 8) && tag >> 16 & 1 == 0;
            let word = match stated {
                Some(b"US" | b"SS" | b"OW" | b"AT") => 2,
                Some(b"UL" | b"SL" | b"FL" | b"OF" | b"OL") => 4,
                Some(b"FD" | b"OD" | b"SV" | b"UV" | b"OV") => 8,
                _ => 1,
            };
            if stated
                .map_or(value.rest.starts_with(&[0xFE, 0xFF, 0, 0xE0]), |stated| stated == b"SQ")
            {
                let inner = items(Some(element))
                    .map(|item| Self::copied_at(depth + 1, item?, character_set, &|_| true));
                copy = copy.sequence(tag, inner.collect::<Result<Vec<_>, _>>()?);
            } else if word > 1 && element.is_big_endian() {
                copy.0.insert(
                    tag,
                    value.rest.chunks(word).flat_map(|word| word.iter().rev()).copied().collect(),
                );
            } else if word == 1
                && value.rest.iter().any(|&byte| byte > 126 || byte == 0x1b)
                && is_text()
            {
                copy =
                    copy.text(tag, characters::decode(value.rest, character_set, &mut Vec::new()));
            } else {
                copy = copy.padded(tag, value.rest.into(), b' ');
            }
        }
        Ok(copy)
    }

    pub fn text(self, tag: u32, text: impl ToString) -> Self {
        self.padded(tag, text.to_string().into_bytes(), b' ')
    }

    pub fn uid(self, tag: u32, uid: &str) -> Self {
        self.padded(tag, uid.into(), 0)
    }

    /// Each number has as many digits as it needs, or as the standard leaves room for.
    pub fn decimals(self, tag: u32, values: impl IntoIterator<Item = f64>) -> Self {
        let decimal = |value: f64| {
            let shortest = (value + 0.0).to_string();
            match shortest.find('.') {
                _ if shortest.len() <= DECIMAL_LENGTH => shortest,
                Some(point) if point < DECIMAL_LENGTH - 1 => {
                    let rounded = format!("{value:.*}", DECIMAL_LENGTH - 1 - point);
                    rounded.trim_end_matches('0').trim_end_matches('.').into()
                }
                _ => format!("{value:.8e}"),
            }
        };
        self.text(tag, values.into_iter().map(decimal).collect::<Vec<_>>().join("\\"))
    }

    fn padded(mut self, tag: u32, mut value: Vec<u8>, padding: u8) -> Self {
        value.resize(value.len().next_multiple_of(2), padding);
        self.0.insert(tag, value);
        self
    }

    pub fn sequence(mut self, tag: u32, items: impl IntoIterator<Item = Self>) -> Self {
        let mut value = Vec::new();
        items.into_iter().for_each(|item| write_element(&mut value, ITEM, &item.encoded()));
        self.0.insert(tag, value);
        self
    }

    /// Adds, empty, whichever of these it lacks. The standard calls them type 2.
    pub fn requiring(mut self, tags: &[u32]) -> Self {
        tags.iter().for_each(|&tag| _ = self.0.entry(tag).or_default());
        self
    }

    /// A whole file.
    pub fn into_file(self, class: &str, instance: &str) -> Vec<u8> {
        let mut set = self.uid(SOP_CLASS, class).uid(SOP_INSTANCE, instance);
        // Older planning systems refuse a file that declares UTF-8, so only one that needs it does.
        let is_wide = |word: &[u8]| std::str::from_utf8(word).is_ok_and(|text| !text.is_ascii());
        let needs_utf8 = set.0.values().any(|value| value.split(|&byte| byte < 8).any(is_wide));
        set = set.text(CHARACTER_SET, if needs_utf8 { "ISO_IR 192" } else { "ISO_IR 100" });

        let uids = [
            (META_CLASS, class),
            (META_INSTANCE, instance),
            (TRANSFER_SYNTAX, IMPLICIT),
            (IMPLEMENTATION, CARDLOFT),
        ];
        let mut meta = [&tag_bytes(META_VERSION)[..], b"OB\0\0\x02\0\0\0\0\x01"].concat();
        for (tag, uid) in
            uids.into_iter().fold(Self::default(), |meta, (tag, uid)| meta.uid(tag, uid)).0
        {
            meta.extend(
                [&tag_bytes(tag)[..], b"UI", &(uid.len() as u16).to_le_bytes(), &uid].concat(),
            );
        }
        let length = (meta.len() as u32).to_le_bytes();
        [
            &[0; PREAMBLE][..],
            b"DICM",
            &tag_bytes(META_LENGTH),
            b"UL\x04\0",
            &length,
            &meta,
            &set.encoded(),
        ]
        .concat()
    }

    fn encoded(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.0.iter().for_each(|(&tag, value)| write_element(&mut out, tag, value));
        out
    }
}

fn tag_bytes(tag: u32) -> [u8; 4] {
    tag.rotate_left(16).to_le_bytes()
}

fn write_element(out: &mut Vec<u8>, tag: u32, value: &[u8]) {
    out.extend(tag_bytes(tag));
    out.extend((value.len() as u32).to_le_bytes());
    out.extend_from_slice(value);
}
