//! The tagged elements of a DICOM file, and the sequences that nest them.
//!
//! The elements are walked here and not by `dicom-parser`, whose token reader keeps to explicit VR inside a sequence
//! of VR `UN` (as anonymisers leave private sequences), and takes a file that stops between elements to be whole.

use super::tags::ITEM;
use crate::files::binary::{Bytes, binary_text, damaged};
use crate::text::{Diagnostic, limits};

/// Where a value starts, and the length that it states.
pub type ValuePlace = (usize, Option<usize>);

const ITEM_END: u32 = 0xFFFE_E00D;
const SEQUENCE_END: u32 = 0xFFFE_E0DD;

/// The value representations whose length takes four bytes.
const LONG: [&[u8; 2]; 13] =
    [b"OB", b"OD", b"OF", b"OL", b"OV", b"OW", b"SQ", b"SV", b"UC", b"UN", b"UR", b"UT", b"UV"];

#[derive(Clone, Copy)]
pub struct TransferSyntax {
    explicit: bool,
    big_endian: bool,
}

impl TransferSyntax {
    const IMPLICIT: Self = Self { explicit: false, big_endian: false };

    /// The next element shows whether VRs are explicit more surely than the header, which some writers get wrong.
    pub fn of(bytes: Bytes, big_endian: bool) -> Self {
        let explicit = bytes.at::<2>(4).is_ok_and(|vr| vr.iter().all(u8::is_ascii_uppercase));
        Self { explicit, big_endian }
    }

    fn short(self, bytes: &mut Bytes) -> Result<u32, Diagnostic> {
        let read = if self.big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        bytes.array().map(read).map(u32::from)
    }

    /// An element that has no value yet, and its length if that is stated.
    fn header<'a>(
        self,
        bytes: &mut Bytes<'a>,
    ) -> Result<(DataElement<'a>, Option<usize>), Diagnostic> {
        let tag = self.short(bytes)? << 16 | self.short(bytes)?;
        let mut element = DataElement { tag, representation: None, syntax: self, value: *bytes };
        if self.explicit && tag >> 16 != ITEM >> 16 {
            let representation = bytes.array::<2>()?;
            element.representation = Some(representation);
            let length = self.short(bytes)?;
            if !LONG.contains(&&representation) {
                return Ok((element, Some(length as usize)));
            }
            element.syntax = if &representation == b"UN" { Self::IMPLICIT } else { self };
        }
        let read = if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        let length = bytes.array().map(read)?;
        Ok((element, (length != u32::MAX).then_some(length as usize)))
    }

    /// The next element or item, without its delimiter if it has one.
    pub fn element<'a>(
        self,
        bytes: &mut Bytes<'a>,
        depth: usize,
    ) -> Result<DataElement<'a>, Diagnostic> {
        let (element @ DataElement { tag, syntax, .. }, length) = self.header(bytes)?;
        if let Some(length) = length {
            return Ok(DataElement { value: bytes.take(length)?, ..element });
        }
        if depth > limits::DICOM_DEPTH {
            let most = limits::DICOM_DEPTH;
            return Err(damaged(format!("sequences are nested more than {most} deep")));
        }
        let (mut start, last) = (*bytes, if tag == ITEM { ITEM_END } else { SEQUENCE_END });
        loop {
            let length = bytes.offset - start.offset;
            if syntax.element(bytes, depth + 1)?.tag == last {
                return Ok(DataElement { value: start.take(length)?, ..element });
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct DataElement<'a> {
    pub tag: u32,
    /// Its VR, if the file states that.
    pub representation: Option<[u8; 2]>,
    /// That of any items in it.
    syntax: TransferSyntax,
    pub value: Bytes<'a>,
}

impl<'a> DataElement<'a> {
    /// The elements of a whole file, as those of one item.
    pub fn data_set(value: Bytes<'a>, big_endian: bool) -> Self {
        Self {
            tag: ITEM,
            representation: None,
            syntax: TransferSyntax::of(value, big_endian),
            value,
        }
    }

    /// The items of a sequence, or the elements of an item.
    pub fn children(mut self) -> impl Iterator<Item = Result<Self, Diagnostic>> {
        std::iter::from_fn(move || {
            (!self.value.rest.is_empty()).then(|| self.syntax.element(&mut self.value, 0))
        })
    }

    pub fn find<const N: usize>(self, tags: [u32; N]) -> Result<[Option<Self>; N], Diagnostic> {
        let mut found = [None; N];
        for child in self.children() {
            let child = child?;
            if let Some(place) = tags.iter().position(|&tag| tag == child.tag) {
                found[place] = Some(child);
            }
        }
        Ok(found)
    }

    /// Splits a data set at a tag: the elements before it, and if it is there, the place of its value. The value
    /// itself need not have been read.
    pub fn until(self, tag: u32) -> Result<(Self, Option<ValuePlace>), Diagnostic> {
        let mut bytes = self.value;
        while !bytes.rest.is_empty() {
            let mut ahead = bytes;
            let (next, length) = self.syntax.header(&mut ahead)?;
            if next.tag == tag {
                let value = { self.value }.take(bytes.offset - self.value.offset)?;
                return Ok((Self { value, ..self }, Some((ahead.offset, length))));
            }
            self.syntax.element(&mut bytes, 0)?;
        }
        Ok((self, None))
    }

    /// The elements with a tag in the items of this sequence.
    pub fn in_items(self, tag: u32) -> impl Iterator<Item = Self> {
        items(Some(self)).map_while(Result::ok).filter_map(move |item| item.find([tag]).ok()?[0])
    }

    pub fn is_big_endian(self) -> bool {
        self.syntax.big_endian
    }

    /// The value of a binary element of two bytes.
    pub fn short(mut self) -> Option<u32> {
        self.syntax.short(&mut self.value).ok()
    }

    /// The first `N` of its decimal numbers, if it has so many and they are finite.
    pub fn numbers<const N: usize>(self) -> Option<[f64; N]> {
        let words = std::str::from_utf8(self.value.rest).ok()?.trim_end_matches('\0').split('\\');
        let number = |word: &str| {
            word.trim().replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
        };
        words.take(N).map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    pub fn text(self) -> String {
        binary_text(self.value.rest)
    }

    pub fn whole_number(self) -> Option<i64> {
        self.text().parse().ok()
    }
}

pub fn items(
    sequence: Option<DataElement>,
) -> impl Iterator<Item = Result<DataElement, Diagnostic>> {
    let is_item =
        |child: &Result<DataElement, _>| !child.as_ref().is_ok_and(|element| element.tag != ITEM);
    sequence.into_iter().flat_map(DataElement::children).filter(is_item)
}
