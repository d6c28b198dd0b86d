//! Between a database's file, in any form, and the text that stands for it.

use std::borrow::Cow;
use std::io::{Read, Write};

use rustc_hash::FxHashSet;

use super::binary::{self, BinaryRecord, HEADER, NameEncoding};
use super::{Attributes, Database, DatabaseObject, GLOBAL, asc, codes};
use crate::math::Unit;
use crate::text::{self, Diagnostic, limits, quoted, quoted_list};

const GZIP: &[u8] = b"\x1f\x8b\x08";

/// How much of a text is looked at to tell whether it is a database.
const START_BYTES: u64 = 1 << 14;

/// Whether some bytes are a version 5 `.g` file, gzipped or not.
pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(HEADER) || inflate(bytes, HEADER.len() as u64).0 == HEADER
}

/// Whether some bytes start as an `.asc` file of either version does, gzipped or not.
pub fn is_text(bytes: &[u8]) -> bool {
    let inflated = inflate(bytes, START_BYTES).0;
    let start = text::decode_start(
        if inflated.is_empty() { bytes } else { &inflated },
        START_BYTES as usize,
    );
    asc::recognise(&start) || asc::v4::recognise(&start)
}

/// At most so many bytes of what a gzip file holds, and whether it gave them without a fault.
fn inflate(bytes: &[u8], most: u64) -> (Vec<u8>, bool) {
    let mut inflated = Vec::new();
    let is_whole = bytes.starts_with(GZIP)
        && flate2::read::MultiGzDecoder::new(bytes).take(most).read_to_end(&mut inflated).is_ok();
    (inflated, is_whole)
}

/// A file's content, unpacked if it is gzipped.
pub fn unpacked<'a>(
    bytes: &'a [u8],
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Cow<'a, [u8]>, Diagnostic> {
    if !bytes.starts_with(GZIP) {
        return Ok(bytes.into());
    }
    let (inflated, is_whole) = inflate(bytes, limits::FILE_BYTES + 1);
    if inflated.len() as u64 > limits::FILE_BYTES {
        let message = format!(
            "unpacked, the file is larger than the limit of {} MiB",
            limits::FILE_BYTES >> 20
        );
        return Err(text::codes::LIMIT.error(message));
    } else if !is_whole {
        let message = format!(
            "the gzip file is cut off or damaged after {} bytes of its content",
            inflated.len()
        );
        diagnostics.push(text::codes::DAMAGED.error(message).with_help("copy the file again"));
    }
    Ok(inflated.into())
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("writing to memory cannot fail")
}

/// The version 5 text for a version 4 one. `None` if it is not of version 4.
pub fn upgraded(text: &str, diagnostics: &mut Vec<Diagnostic>) -> Option<String> {
    let (database, found) = asc::v4::recognise(text).then(|| asc::v4::read(text))?;
    diagnostics.extend(found);
    Some(database.print())
}

/// The text for a `.g` file.
pub fn text_of(bytes: &[u8], diagnostics: &mut Vec<Diagnostic>) -> Result<String, Diagnostic> {
    if !bytes.starts_with(HEADER) {
        return Err(text::codes::DAMAGED.error("this does not start as a version 5 database does"));
    }
    let (records, damage) = binary::records(bytes);
    for stretch in damage.iter().take(limits::DATABASE_ERRORS) {
        let message = match stretch.end == bytes.len() {
            true => format!(
                "the file is cut off: the object that starts at byte {} is not whole",
                stretch.start
            ),
            false => {
                format!("the file is damaged from byte {} to byte {}", stretch.start, stretch.end)
            }
        };
        let help = "copy the file again; the objects that are whole have been read";
        diagnostics.push(text::codes::DAMAGED.error(message).with_help(help));
    }
    let (mut database, encoding) = (Database::default(), NameEncoding::of(&records));
    let mut repeated = Vec::new();
    for record in records.iter().filter(|record| record.is_object()) {
        let name = record.name(encoding);
        if name == GLOBAL {
            if database.global.is_empty() {
                database.global = record.attributes(encoding).unwrap_or_default();
            }
        } else if database.add(record.object(encoding)).is_none() {
            repeated.push(name);
        }
    }
    if !repeated.is_empty() {
        let message = format!(
            "more than one object is called {}, and the first is used",
            quoted_list(&repeated)
        );
        diagnostics.push(
            codes::DUPLICATE_OBJECT.warning(message).with_help("only a .g file keeps the others"),
        );
    }
    Ok(database.print())
}

/// A `.g` file of a text, which has been read into `database`, and an error for each object that it cannot hold.
///
/// If the text came of the file `original`, every object that means what it did there keeps its bytes and its place.
pub fn binary_of(
    database: &Database,
    text: &str,
    original: Option<&[u8]>,
) -> (Vec<u8>, Vec<Diagnostic>) {
    let original = original.unwrap_or(HEADER);
    // Both sides of the comparison have been through the text, so whatever that cannot tell is no difference.
    let before = Database::read(&text_of(original, &mut Vec::new()).unwrap_or_default()).0;
    let records = binary::records(original).0;
    let encoding = NameEncoding::of(&records);
    let keeps_spelling = original != HEADER || text.contains(asc::KEEPS_SPELLING);
    let (mut bytes, mut lost, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut encode =
        |object: &DatabaseObject, is_hidden: bool| {
            let standardised = (!keeps_spelling && object.tree().is_some()).then(|| {
                DatabaseObject { attributes: object.attributes.standardised(), ..object.clone() }
            });
            binary::encode(standardised.as_ref().unwrap_or(object), is_hidden, encoding)
                .unwrap_or_else(|| {
                    lost.extend(database.find(&object.name));
                    Vec::new()
                })
        };
    let mut global = Attributes::of_new_database("", Unit::Millimetre);
    database.global.iter().for_each(|(name, value)| global.set(name, value));

    let is_global = |record: &BinaryRecord| record.is_object() && record.name(encoding) == GLOBAL;
    let mut lacks_global =
        !records.iter().any(is_global) && (original == HEADER || database.global != before.global);
    for record in &records {
        let name = record.name(encoding);
        let is_first = record.is_object() && seen.insert(name.clone());
        match database.named(&name) {
            _ if is_first && name == GLOBAL && database.global != before.global => {
                bytes.extend(binary::encode_global(&global, encoding))
            }
            None if record.is_object() && name != GLOBAL => {}
            Some(object) if is_first && Some(object) != before.named(&name) => {
                bytes.extend(encode(object, record.is_hidden()))
            }
            _ => bytes.extend(record.bytes),
        }
        if std::mem::take(&mut lacks_global) {
            bytes.extend(binary::encode_global(&global, encoding));
        }
    }
    for object in database.objects.iter().filter(|object| !seen.contains(&object.name)) {
        bytes.extend(encode(object, false));
    }
    let loss = |id| {
        let object: &DatabaseObject = &database[id];
        let message = format!(
            "the {} {} is not read, so it cannot be written to a .g file",
            object.kind(),
            quoted(&object.name)
        );
        text::codes::NOT_WRITTEN
            .error(message)
            .at(database.head_of(id))
            .with_help("an .asc file keeps it")
    };
    (bytes, lost.into_iter().map(loss).collect())
}

/// What BRL-CAD will miss in a database's text.
pub fn text_losses(database: &Database) -> Vec<Diagnostic> {
    let named = |wanted: &dyn Fn(&DatabaseObject) -> bool| {
        let names: Vec<_> = database
            .objects
            .iter()
            .filter(|object| wanted(object))
            .map(|object| &object.name)
            .collect();
        (!names.is_empty()).then(|| quoted_list(&names))
    };
    let xor = super::tree::TreeToken::Operator(super::TreeOperator::Xor);
    let unread = named(&|object| {
        matches!(object.content, super::ObjectContent::UnreadRecord { .. })
    })
    .map(|names| {
        format!(
            "BRL-CAD will pass over {names}, which are kept in comments that only Cardloft reads"
        )
    });
    let xors = named(&|object| object.tree().is_some_and(|tree| tree.tokens().contains(&xor)))
        .map(|names| format!("BRL-CAD stops reading an .asc file at an xor, as in {names}"));
    let warning = |message| {
        crate::deck::codes::BRLCAD_DIFFERS
            .warning(message)
            .with_help("for BRL-CAD, write a .g file")
    };
    unread.into_iter().chain(xors).map(warning).collect()
}
