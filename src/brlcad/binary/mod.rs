//! The records of a version 5 `.g` file. Integers and doubles are big-endian.

mod bodies;

use std::ops::Range;

use super::{Attributes, DatabaseObject, GLOBAL, ObjectContent};
use crate::text::limits;

/// The first record of every file.
pub const HEADER: &[u8] = b"\x76\x01\0\0\0\0\x01\x35";
const FIRST_BYTE: u8 = 0x76;
const LAST_BYTE: u8 = 0x35;
const HAS_PART: u8 = 0x20;
const HIDDEN: u8 = 0x04;

/// The major types.
const GEOMETRY: u8 = 1;
const ATTRIBUTES_ONLY: u8 = 2;
const ARRAY: u8 = 9;

/// One record, cut into its parts.
#[derive(Clone, Copy)]
pub struct BinaryRecord<'a> {
    pub bytes: &'a [u8],
    /// For the header, the attributes and the body.
    flags: [u8; 3],
    major: u8,
    minor: u8,
    /// Without its closing zero.
    name: &'a [u8],
    attributes: &'a [u8],
    body: &'a [u8],
}

/// How a file spells its names and attributes. It does not say, so one that is not UTF-8 is taken byte for byte.
#[derive(Clone, Copy, PartialEq)]
pub enum NameEncoding {
    Utf8,
    Latin1,
}

/// Takes values from the front of some bytes. Each method gives `None` if too few are left.
struct ByteCursor<'a>(&'a [u8]);

/// Every whole record, and the stretches between them that are none.
pub fn records(bytes: &[u8]) -> (Vec<BinaryRecord<'_>>, Vec<Range<usize>>) {
    let (mut found, mut damage, mut at) = (Vec::new(), Vec::<Range<usize>>::new(), 0);
    while at < bytes.len() {
        if let Some(record) = BinaryRecord::new(&bytes[at..]) {
            found.push(record);
            at += record.bytes.len();
            continue;
        }
        // Records start at multiples of eight bytes, so the next can be found again.
        let start = damage.pop_if(|last| last.end == at).map_or(at, |last| last.start);
        at = bytes.len().min(at + 8);
        damage.push(start..at);
    }
    (found, damage)
}

impl NameEncoding {
    pub fn of(records: &[BinaryRecord]) -> Self {
        let texts = records.iter().filter(|record| record.is_object() && !record.is_compressed());
        let is_utf8 = texts
            .flat_map(|record| [record.name, record.attributes])
            .all(|text| str::from_utf8(text).is_ok());
        if is_utf8 { Self::Utf8 } else { Self::Latin1 }
    }

    fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Utf8 => String::from_utf8_lossy(bytes).into(),
            Self::Latin1 => bytes.iter().copied().map(char::from).collect(),
        }
    }

    /// Adds a text and its closing zero. One that Latin-1 cannot hold is written as UTF-8.
    fn put(self, text: &str, out: &mut Vec<u8>) {
        let narrow = || text.chars().map(|c| u8::try_from(c).ok()).collect::<Option<Vec<u8>>>();
        out.extend((self == Self::Latin1).then(narrow).flatten().unwrap_or_else(|| text.into()));
        out.push(0);
    }
}

impl<'a> BinaryRecord<'a> {
    /// The record that some bytes start with, if it is whole.
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let &[FIRST_BYTE, header, attributes, body, major, minor, ..] = bytes else { return None };
        let length = ByteCursor(&bytes[6..]).integer(header >> 6)?.checked_mul(8)?;
        let (&LAST_BYTE, inner) = bytes.get(..length)?.split_last()? else { return None };
        let mut cursor = ByteCursor(inner.get(6 + (1 << (header >> 6))..)?);
        let mut part = |flags: u8, width: u8| match flags & HAS_PART {
            0 => Some(&[][..]),
            _ => cursor.integer(width).and_then(|length| cursor.bytes(length)),
        };
        Some(Self {
            bytes: &bytes[..length],
            flags: [header, attributes, body],
            major,
            minor,
            name: part(header, header >> 3 & 3)?.split(|&byte| byte == 0).next()?,
            attributes: part(attributes, attributes >> 6)?,
            body: part(body, body >> 6)?,
        })
    }

    /// False of a header and of free space.
    pub fn is_object(&self) -> bool {
        self.flags[0] & 3 == 0 && !self.name.is_empty()
    }

    pub fn is_hidden(&self) -> bool {
        self.flags[0] & HIDDEN != 0
    }

    fn is_compressed(&self) -> bool {
        (self.flags[1] | self.flags[2]) & 7 != 0
    }

    pub fn name(&self, encoding: NameEncoding) -> String {
        encoding.decode(self.name)
    }

    /// `None` if there are more than the limit.
    pub fn attributes(&self, encoding: NameEncoding) -> Option<Attributes> {
        let (mut attributes, mut cursor) = (Attributes::default(), ByteCursor(self.attributes));
        for _ in 0..=limits::OBJECT_ATTRIBUTES {
            let name = cursor.text().filter(|name| !name.is_empty());
            let Some((name, value)) = name.zip(cursor.text()) else { return Some(attributes) };
            attributes.set(&encoding.decode(name), encoding.decode(value));
        }
        None
    }

    /// A record that cannot be read stays whole, with its attributes in it.
    pub fn object(&self, encoding: NameEncoding) -> DatabaseObject {
        let content = match self.major {
            _ if self.is_compressed() => None,
            GEOMETRY => bodies::read(self.minor, self.body, encoding),
            ARRAY => Some(ObjectContent::Array(self.minor, self.body.into())),
            _ => None,
        };
        let name = self.name(encoding);
        if let Some((content, attributes)) = content.zip(self.attributes(encoding)) {
            return DatabaseObject { name, attributes, content };
        }
        let kind = match self.major {
            GEOMETRY => bodies::type_name(self.minor),
            ATTRIBUTES_ONLY => "attributes".into(),
            _ => "data".into(),
        };
        DatabaseObject::new(name, ObjectContent::UnreadRecord { kind, record: self.bytes.into() })
    }

    fn to_bytes(self) -> Vec<u8> {
        let (mut flags, mut parts) = (self.flags.map(|flags| flags & 7), Vec::new());
        for (index, part) in [self.name, self.attributes, self.body].into_iter().enumerate() {
            if !part.is_empty() {
                let width = width_code(part.len());
                flags[index] |= HAS_PART | width << if index == 0 { 3 } else { 6 };
                put_integer(part.len(), width, &mut parts);
                parts.extend(part);
            }
        }
        // The width of the length is chosen as if that took all of eight bytes.
        let width = width_code((6 + 8 + parts.len() + 1).div_ceil(8));
        let length = (6 + (1 << width) + parts.len() + 1).div_ceil(8);
        let mut bytes =
            vec![FIRST_BYTE, flags[0] | width << 6, flags[1], flags[2], self.major, self.minor];
        put_integer(length, width, &mut bytes);
        bytes.extend(parts);
        bytes.resize(8 * length - 1, 0);
        bytes.push(LAST_BYTE);
        bytes
    }
}

/// An object's record. `None` if it is known only as text, or its kept record is not whole.
pub fn encode(object: &DatabaseObject, is_hidden: bool, encoding: NameEncoding) -> Option<Vec<u8>> {
    let (major, minor, body) = match &object.content {
        ObjectContent::UnreadRecord { record, .. } => {
            let old = BinaryRecord::new(record)?;
            if old.name(encoding) == object.name && object.attributes.is_empty() {
                return Some(old.bytes.into());
            }
            let mut attributes = old.attributes(encoding).filter(|_| !old.is_compressed())?;
            object.attributes.iter().for_each(|(name, value)| attributes.set(name, value));
            return Some(assemble(
                &object.name,
                &attributes,
                [old.major, old.minor],
                old.body,
                old.is_hidden(),
                encoding,
            ));
        }
        ObjectContent::Array(element, bytes) => (ARRAY, *element, bytes.to_vec()),
        content => bodies::write(content, encoding).map(|(minor, body)| (GEOMETRY, minor, body))?,
    };
    Some(assemble(&object.name, &object.attributes, [major, minor], &body, is_hidden, encoding))
}

pub fn encode_global(attributes: &Attributes, encoding: NameEncoding) -> Vec<u8> {
    assemble(GLOBAL, attributes, [ATTRIBUTES_ONLY, 0], &[], true, encoding)
}

fn assemble(
    name: &str,
    attributes: &Attributes,
    [major, minor]: [u8; 2],
    body: &[u8],
    is_hidden: bool,
    encoding: NameEncoding,
) -> Vec<u8> {
    let (mut spelt, mut pairs) = (Vec::new(), Vec::new());
    encoding.put(name, &mut spelt);
    attributes
        .iter()
        .flat_map(|(name, value)| [name, value])
        .for_each(|text| encoding.put(text, &mut pairs));
    pairs.extend((!pairs.is_empty()).then_some(0));
    let flags = [if is_hidden { HIDDEN } else { 0 }, 0, 0];
    BinaryRecord { bytes: &[], flags, major, minor, name: &spelt, attributes: &pairs, body }
        .to_bytes()
}

/// The code of the narrowest integer that holds a value: 0, 1, 2 or 3 for 1, 2, 4 or 8 bytes.
fn width_code(value: usize) -> u8 {
    (0..3).find(|code| (value as u64) < 1 << (8 << code)).unwrap_or(3)
}

fn put_integer(value: usize, width: u8, out: &mut Vec<u8>) {
    out.extend(&(value as u64).to_be_bytes()[8 - (1 << width)..]);
}

impl<'a> ByteCursor<'a> {
    fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn integer(&mut self, width: u8) -> Option<usize> {
        self.bytes(1 << width)?
            .iter()
            .fold(0u64, |value, &byte| value << 8 | u64::from(byte))
            .try_into()
            .ok()
    }

    fn word(&mut self) -> Option<u32> {
        Some(u32::from_be_bytes(self.bytes(4)?.try_into().ok()?))
    }

    fn words(&mut self, count: usize) -> Option<Vec<u32>> {
        Some(
            self.bytes(count.checked_mul(4)?)?
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(u32::from_be_bytes)
                .collect(),
        )
    }

    /// Finite ones.
    fn doubles(&mut self, count: usize) -> Option<Vec<f64>> {
        let values = self
            .bytes(count.checked_mul(8)?)?
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(f64::from_be_bytes);
        values.map(|value| value.is_finite().then_some(value)).collect()
    }

    /// As far as the next zero.
    fn text(&mut self) -> Option<&'a [u8]> {
        let length = self.0.iter().position(|&byte| byte == 0)?;
        self.bytes(length + 1).map(|text| &text[..length])
    }
}
