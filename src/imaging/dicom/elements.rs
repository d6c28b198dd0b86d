//! The tagged elements of a DICOM file, and the sequences that nest them.
//!
//! The elements are walked here and not by `dicom-parser`, whose token reader keeps to explicit VR inside a sequence
//! of VR `UN` (as anonymisers leave private sequences), and takes a file that stops between elements to be whole.

use crate::files::binary::{Bytes, binary_text, damaged};
use crate::text::{Diagnostic, limits};

const ITEM: u32 = 0xFFFE_E000;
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

    /// An element's tag, its length if that is stated, and the syntax of any items in it.
    fn header(self, bytes: &mut Bytes) -> Result<(u32, Option<usize>, Self), Diagnostic> {
        let tag = self.short(bytes)? << 16 | self.short(bytes)?;
        let mut inner = self;
        if self.explicit && tag >> 16 != ITEM >> 16 {
            let representation = bytes.array::<2>()?;
            let length = self.short(bytes)?;
            if !LONG.contains(&&representation) {
                return Ok((tag, Some(length as usize), inner));
            }
            inner = if &representation == b"UN" { Self::IMPLICIT } else { self };
        }
        let read = if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        let length = bytes.array().map(read)?;
        Ok((tag, (length != u32::MAX).then_some(length as usize), inner))
    }

    /// The next element or item, without its delimiter if it has one.
    pub fn element<'a>(
        self,
        bytes: &mut Bytes<'a>,
        depth: usize,
    ) -> Result<DataElement<'a>, Diagnostic> {
        let (tag, length, syntax) = self.header(bytes)?;
        if let Some(length) = length {
            return Ok(DataElement { tag, syntax, value: bytes.take(length)? });
        }
        if depth > limits::DICOM_DEPTH {
            let most = limits::DICOM_DEPTH;
            return Err(damaged(format!("sequences are nested more than {most} deep")));
        }
        let (mut start, last) = (*bytes, if tag == ITEM { ITEM_END } else { SEQUENCE_END });
        loop {
            let length = bytes.offset - start.offset;
            if syntax.element(bytes, depth + 1)?.tag == last {
                return Ok(DataElement { tag, syntax, value: start.take(length)? });
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct DataElement<'a> {
    pub tag: u32,
    syntax: TransferSyntax,
    pub value: Bytes<'a>,
}

impl<'a> DataElement<'a> {
    /// The elements of a whole file, as those of one item.
    pub fn data_set(value: Bytes<'a>, big_endian: bool) -> Self {
        Self { tag: ITEM, syntax: TransferSyntax::of(value, big_endian), value }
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
