//! Names in DICOM's character sets, which a name may switch between by the escapes of ISO 2022.

use encoding_rs::*;

use crate::files::binary::{binary_name, clean_name};
use crate::text::Diagnostic;

const ESCAPE: u8 = 0x1b;

/// The last word of each set's name, the escape that switches to it, and its encoding.
const SETS: [(&str, &[u8], &Encoding); 17] = [
    ("100", b"-A", WINDOWS_1252),
    ("101", b"-B", ISO_8859_2),
    ("109", b"-C", ISO_8859_3),
    ("110", b"-D", ISO_8859_4),
    ("126", b"-F", ISO_8859_7),
    ("127", b"-G", ISO_8859_6),
    ("138", b"-H", ISO_8859_8),
    ("144", b"-L", ISO_8859_5),
    ("148", b"-M", WINDOWS_1254),
    ("166", b"-T", WINDOWS_874),
    ("203", b"-b", ISO_8859_15),
    ("13", b")I", SHIFT_JIS),
    ("87", b"$B", ISO_2022_JP),
    ("149", b"$)C", EUC_KR),
    ("58", b"$)A", GBK),
    ("GBK", b"$)A", GBK),
    ("GB18030", b"$)A", GB18030),
];

/// `declared` is the value of Specific Character Set, such as `ISO_IR 100` or `\ISO 2022 IR 149`.
pub fn decode(name: &[u8], declared: &str, findings: &mut Vec<Diagnostic>) -> String {
    let set_of = |term: &str| SETS.iter().find(|set| term.trim().rsplit(' ').next() == Some(set.0));
    // Many programs write UTF-8 and still declare Latin-1, which is almost never valid UTF-8 by chance.
    let is_utf8 = |set: &&(&str, _, _)| set.0 == "100" && std::str::from_utf8(name).is_ok();
    let usual = declared.split('\\').find_map(set_of).filter(|set| !is_utf8(set)).map(|set| set.2);
    let name = name.split(|&byte| byte == 0).next().unwrap_or_default();
    if usual.is_none() && !name.contains(&ESCAPE) {
        return binary_name(name, findings);
    }
    let usual = usual.filter(|&encoding| encoding != ISO_2022_JP).unwrap_or(UTF_8);
    let text = |encoding: &'static Encoding, bytes: &[u8]| {
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    };
    let stretch =
        |(index, bytes): (usize, &[u8])| match SETS.iter().find(|set| bytes.starts_with(set.1)) {
            _ if index == 0 => text(usual, bytes),
            Some(&(_, _, encoding)) if encoding == ISO_2022_JP => {
                text(encoding, &[&[ESCAPE], bytes].concat())
            }
            Some(&(_, escape, encoding)) => text(encoding, &bytes[escape.len()..]),
            // The escapes that are left return to ASCII.
            None => text(usual, bytes.get(2..).unwrap_or_default()),
        };
    clean_name(&name.split(|&byte| byte == ESCAPE).enumerate().map(stretch).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_stretch_of_a_name_is_in_its_own_set() {
        for (bytes, declared, name) in [
            (&b"Lt \x1b$B4N\x1b(B 2"[..], "\\ISO 2022 IR 87", "Lt 肝 2"),
            (b"\x1b$)C\xb0\xa3", "\\ISO 2022 IR 149", "간"),
            (b"\xe9\x1b-L\xd4", "ISO 2022 IR 100\\ISO 2022 IR 144", "éд"),
            (b"\xe3\xc8\xcf ", "ISO_IR 127", "كبد"),
            (b"C\xc3\xb4te", "ISO_IR 100", "Côte"),
            (b"C\xc3\xb4te", "ISO_IR 192", "Côte"),
        ] {
            let mut findings = Vec::new();
            assert_eq!((decode(bytes, declared, &mut findings), findings.len()), (name.into(), 0));
        }
    }
}
