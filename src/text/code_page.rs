//! Which legacy code page a text is in, when it is not Unicode.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1250, WINDOWS_1252};

/// The detector is slow, and is sure long before it has seen this many lines that are not ASCII.
const SAMPLED_LINES: usize = 500;

/// How much of one such line it is shown, from a little before the first byte that is not ASCII.
const SAMPLED_BYTES: usize = 400;

/// What engineers type into otherwise English text, in Windows-1252: ° ± ² ³ µ ¼ ½ ¾ × Ø ø.
const WESTERN_SYMBOLS: &[u8] = b"\xb0\xb1\xb2\xb3\xb5\xbc\xbd\xbe\xd7\xd8\xf8";

/// The code page that the header of a DXF drawing names.
pub fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let header = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]).to_uppercase();
    let name = header.split_once("$DWGCODEPAGE")?.1.split_whitespace().nth(1)?;
    let label = match name.trim_start_matches(|c: char| !c.is_ascii_digit()) {
        "866" => "ibm866",
        "932" => "shift_jis",
        "936" => "gbk",
        "949" => "euc-kr",
        "950" => "big5",
        number => &format!("windows-{number}"),
    };
    Encoding::for_label(label.as_bytes())
}

/// The likeliest code page, by the letter pairs of the languages that use each.
pub fn guess(bytes: &[u8]) -> &'static Encoding {
    let samples = bytes.split(|byte| b"\r\n".contains(byte)).filter_map(|line| {
        let rest = &line[line.iter().position(|byte| !byte.is_ascii())?.saturating_sub(16)..];
        // No code page has a byte below '0' within a character, so a cut there splits none.
        let end = rest.iter().skip(SAMPLED_BYTES).position(|&byte| byte < b'0');
        Some(&rest[..end.map_or(rest.len(), |end| SAMPLED_BYTES + end)])
    });
    let sample = samples.take(SAMPLED_LINES).collect::<Vec<_>>().join(&b'\n');
    // The detector would take such signs for letters, and a character of two bytes would shift a card's columns.
    let is_lone_symbol = |run: &[u8]| run.len() == 1 && WESTERN_SYMBOLS.contains(&run[0]);
    if sample.split(u8::is_ascii).all(|run| run.is_empty() || is_lone_symbol(run)) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    detector.feed(b"\n", true);
    let likeliest = detector.guess(None, Utf8Detection::Deny);
    // It takes a short name in kanji for Latin letters, though no word in those has four accents in a row.
    let is_kanji = [WINDOWS_1250, WINDOWS_1252].contains(&likeliest)
        && sample
            .split(u8::is_ascii)
            .any(|run| run.len() >= 4 && run.iter().any(|byte| (0x88..=0x9f).contains(byte)))
        && !SHIFT_JIS.decode_without_bom_handling(&sample).1;
    if is_kanji { SHIFT_JIS } else { likeliest }
}
