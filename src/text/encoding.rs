//! Text files as people save them, and how to save them back the same way.

use std::collections::{BTreeMap, VecDeque};

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::{Deserialize, Serialize};

use super::{Diagnostic, Span, code_page, codes, limits, quoted};

const END_MARK: char = '\u{1a}';
const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();

/// A file's text, with `\n` for every line end, and what it takes to write the same bytes again.
#[derive(Clone, Debug)]
pub struct Decoded {
    pub text: String,
    pub form: TextForm,
    /// Whether the text is in a code page that the file does not name.
    is_guessed: bool,
}

/// How a text was stored. The default is plain UTF-8 with `\n`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TextForm {
    encoding: Encoding,
    byte_order_mark: bool,
    line_end: LineEnd,
    /// In a file of mixed line ends, the end of each line, kept by the line's text so that it survives edits elsewhere.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    mixed_ends: BTreeMap<String, VecDeque<LineEnd>>,
    /// A Ctrl-Z and whatever padding follows it.
    #[serde(skip_serializing_if = "String::is_empty")]
    trailer: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
enum Encoding {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
    Windows1252,
    /// Any other legacy code page, by its name in the WHATWG Encoding Standard.
    CodePage(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
enum LineEnd {
    #[default]
    Lf,
    CrLf,
    Cr,
    /// What CRLF becomes when it is converted a second time.
    CrCrLf,
}

impl LineEnd {
    /// Longest first, as they must be tried.
    const ALL: [Self; 4] = [Self::CrCrLf, Self::CrLf, Self::Cr, Self::Lf];

    fn as_str(self) -> &'static str {
        match self {
            Self::Lf => "\n",
            Self::CrLf => "\r\n",
            Self::Cr => "\r",
            Self::CrCrLf => "\r\r\n",
        }
    }
}

impl Decoded {
    /// The warning to give if the code page was guessed. It quotes the first word that depends on the guess.
    pub fn code_page_warning(&self) -> Option<Diagnostic> {
        let mut lines = self.is_guessed.then(|| self.text.lines().zip(1..))?;
        let (line, number) = lines.find(|(line, _)| !line.is_ascii())?;
        let word = line.split([' ', '\t', ',', ';', '"']).find(|word| !word.is_ascii())?;
        let (name, word) = (self.form.encoding_name(), quoted(word));
        let message =
            format!("the text is not UTF-8, and was taken to be {name}: line {number} has {word}");
        Some(
            codes::ENCODING
                .warning(message)
                .with_help("if that is garbled, save the file as UTF-8"),
        )
    }
}

/// At most the first `length` bytes as text, however damaged, with `\n` for `\r`. It is enough to tell a format by.
pub fn decode_start(bytes: &[u8], length: usize) -> String {
    let encoding = match utf16_order(bytes) {
        Some(Encoding::Utf16Little) => UTF_16LE,
        Some(_) => UTF_16BE,
        None => UTF_8,
    };
    encoding.decode(&bytes[..bytes.len().min(length)]).0.replace("\r\n", "\n").replace('\r', "\n")
}

/// Reads UTF-8, UTF-16 or, failing those, the likeliest code page, with any line ends.
pub fn decode(bytes: &[u8]) -> Result<Decoded, Diagnostic> {
    let (mut text, encoding, is_guessed) = characters(bytes)?;
    let mut form =
        TextForm { encoding, byte_order_mark: text.starts_with('\u{feff}'), ..TextForm::default() };
    if form.byte_order_mark {
        text.remove(0);
    }
    let body = text.trim_end_matches([END_MARK, '\0', '\r', '\n', ' ']).len();
    if let Some(mark) = text[body..].find(END_MARK) {
        form.trailer = text.split_off(body + mark);
    }
    // BRL-CAD's vdeck pads the unit of a deck in metres with a zero byte.
    if text.starts_with("m\0   ") {
        text.replace_range(1..2, " ");
    }
    if let Some(at) = text.find('\0') {
        let line = text[..at].matches('\n').count() + 1;
        return Err(codes::ENCODING
            .error(format!("this is not a text file: line {line} holds a zero byte"))
            .with_help("check that it is the right file and was copied whole"));
    }
    let count = |end| text.bytes().filter(|&byte| byte == end).count();
    if text.len() > limits::TEXT_LINES && count(b'\n').max(count(b'\r')) > limits::TEXT_LINES {
        let message = format!("the file has more than the limit of {} lines", limits::TEXT_LINES);
        return Err(codes::LIMIT.error(message));
    }
    if text.contains('\r') {
        text = normalise_line_ends(&text, &mut form);
    }
    Ok(Decoded { text, form, is_guessed })
}

/// The text, its encoding, and whether that is a guess.
fn characters(bytes: &[u8]) -> Result<(String, Encoding, bool), Diagnostic> {
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        return Err(codes::ENCODING
            .error("UTF-32 text is not supported")
            .with_help("save the file as UTF-8"));
    }
    if let Some(encoding) = utf16_order(bytes) {
        let unit =
            if encoding == Encoding::Utf16Little { u16::from_le_bytes } else { u16::from_be_bytes };
        let (pairs, odd) = bytes.as_chunks();
        let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
        return match (text, odd) {
            (Ok(text), [] | [0x1a]) => Ok((text, encoding, false)),
            _ => Err(codes::ENCODING
                .error("this UTF-16 text is cut off or damaged")
                .with_help("copy the file again")),
        };
    }
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Ok((text.to_owned(), Encoding::Utf8, false));
    }
    let (mark, body) = bytes.strip_prefix(UTF8_MARK).map_or(("", bytes), |body| ("\u{feff}", body));
    let declared = code_page::declared(body);
    let page = declared.unwrap_or_else(|| code_page::guess(body));
    let text = page.decode_without_bom_handling(body).0;
    // Saving must give the same bytes. In Windows-1252 it always does, since there every byte has a character.
    if page != WINDOWS_1252 && *page.encode(&text).0 == *body {
        let encoding = Encoding::CodePage(page.name().into());
        return Ok((mark.to_owned() + &text, encoding, declared.is_none()));
    }
    let text = mark.to_owned() + &WINDOWS_1252.decode_without_bom_handling(body).0;
    Ok((text, Encoding::Windows1252, declared != Some(WINDOWS_1252)))
}

/// Without a mark, UTF-16 shows as a zero in every other byte, since all our languages are written in ASCII.
fn utf16_order(bytes: &[u8]) -> Option<Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(512)].as_chunks::<2>();
    let mostly = |zero: usize| {
        10 * pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count()
            > 8 * pairs.len()
    };
    match bytes {
        [0xff, 0xfe, ..] => Some(Encoding::Utf16Little),
        [0xfe, 0xff, ..] => Some(Encoding::Utf16Big),
        _ if mostly(1) => Some(Encoding::Utf16Little),
        _ if mostly(0) => Some(Encoding::Utf16Big),
        _ => None,
    }
}

fn split_lines(mut text: &str) -> impl Iterator<Item = (&str, Option<LineEnd>)> {
    std::iter::from_fn(move || {
        let length =
            text.bytes().position(|byte| byte == b'\r' || byte == b'\n').unwrap_or(text.len());
        let (line, rest) = text.split_at(length);
        let end = LineEnd::ALL.into_iter().find(|end| rest.starts_with(end.as_str()));
        text = &rest[end.map_or(0, |end| end.as_str().len())..];
        (!line.is_empty() || end.is_some()).then_some((line, end))
    })
}

fn normalise_line_ends(text: &str, form: &mut TextForm) -> String {
    let mut normal = String::with_capacity(text.len());
    let mut counts = [0usize; LineEnd::ALL.len()];
    for (line, end) in split_lines(text) {
        normal.push_str(line);
        if let Some(end) = end {
            normal.push('\n');
            counts[end as usize] += 1;
        }
    }
    form.line_end =
        LineEnd::ALL.into_iter().max_by_key(|&end| counts[end as usize]).unwrap_or_default();
    if counts.iter().filter(|&&count| count > 0).count() > 1 {
        let odd = split_lines(text).filter(|(_, end)| end.is_some_and(|end| end != form.line_end));
        form.mixed_ends = odd.map(|(line, _)| (line.to_owned(), VecDeque::new())).collect();
        for (line, end) in split_lines(text) {
            if let Some(ends) = form.mixed_ends.get_mut(line) {
                ends.extend(end);
            }
        }
    }
    normal
}

impl TextForm {
    /// The bytes of a text in this form. A character that the encoding lacks is an error, never a question mark.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, Diagnostic> {
        let mut stored = String::from(if self.byte_order_mark { "\u{feff}" } else { "" });
        let mut mixed_ends = self.mixed_ends.clone();
        for (line, end) in split_lines(text) {
            stored.push_str(line);
            if end.is_some() {
                stored.push_str(
                    mixed_ends
                        .get_mut(line)
                        .and_then(VecDeque::pop_front)
                        .unwrap_or(self.line_end)
                        .as_str(),
                );
            }
        }
        stored.push_str(&self.trailer);
        match self.encoding {
            Encoding::Utf8 => Ok(stored.into_bytes()),
            Encoding::Utf16Little => Ok(stored.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Encoding::Utf16Big => Ok(stored.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Encoding::Windows1252 | Encoding::CodePage(_) => self.in_code_page(text, &stored),
        }
    }

    /// `stored` is `text` with its mark, line ends and trailer.
    fn in_code_page(&self, text: &str, stored: &str) -> Result<Vec<u8>, Diagnostic> {
        let name = self.encoding_name();
        let page = encoding_rs::Encoding::for_label(name.as_bytes()).ok_or_else(|| {
            codes::ENCODING.error(format!("{} is not a known code page", quoted(name)))
        })?;
        if let Some(line) = text.lines().position(|line| page.encode(line).2) {
            let message = format!(
                "line {} holds a character that this file's encoding, {name}, cannot store",
                line + 1
            );
            return Err(codes::ENCODING
                .error(message)
                .at(Span::line(line))
                .with_help("remove the character, or save the project, which stores any text"));
        }
        let (mark, body) = stored.split_at(if self.byte_order_mark { UTF8_MARK.len() } else { 0 });
        Ok([mark.as_bytes(), &page.encode(body).0].concat())
    }

    fn encoding_name(&self) -> &str {
        match &self.encoding {
            Encoding::Utf8 => "UTF-8",
            Encoding::Utf16Little | Encoding::Utf16Big => "UTF-16",
            Encoding::Windows1252 => "Windows-1252",
            Encoding::CodePage(name) => name,
        }
    }

    /// As a status line shows it: "UTF-8, CRLF".
    pub fn describe(&self) -> String {
        format!("{}, {}", self.encoding_name(), format!("{:?}", self.line_end).to_uppercase())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "café 1\n\nline 2\nline 2\n";

    #[test]
    fn every_saved_form_reads_alike_and_writes_back_unchanged() {
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
        };
        let forms = [
            CLEAN.into(),
            CLEAN.replace('\n', "\r\n").into(),
            CLEAN.replace('\n', "\r").into(),
            CLEAN.replace('\n', "\r\r\n").into(),
            "café 1\r\n\r\nline 2\r\nline 2\n".into(),
            format!("\u{feff}{CLEAN}").into(),
            format!("{CLEAN}\u{1a}\r\n").into(),
            b"caf\xe9 1\n\nline 2\nline 2\n".to_vec(),
            utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
        ];
        for bytes in forms {
            let decoded = decode(&bytes).unwrap();
            assert_eq!(decoded.text, CLEAN, "{bytes:?}");
            assert_eq!(decoded.form.encode(&decoded.text).unwrap(), bytes);
        }
    }

    #[test]
    fn a_code_page_is_guessed_aloud_and_written_back_unchanged() {
        use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251};
        for (page, name) in [
            (WINDOWS_1251, "Печень"),
            (GBK, "肝脏"),
            (SHIFT_JIS, "肝臓"),
            (SHIFT_JIS, "エンドミル"),
            (WINDOWS_1252, "Fräser"),
            (WINDOWS_1252, "Ø12±0.1"),
            (WINDOWS_1252, "45°C"),
        ] {
            let text = format!("x,y,z,structure\n{}", format!("1,2,3,{name}\n").repeat(8));
            let bytes = page.encode(&text).0;
            let decoded = decode(&bytes).unwrap();
            assert_eq!(decoded.text, text);
            assert!(decoded.code_page_warning().unwrap().message.contains(name));
            let stored: TextForm = ron::from_str(&ron::to_string(&decoded.form).unwrap()).unwrap();
            assert_eq!(stored.encode(&text).unwrap(), *bytes);
        }
        assert_eq!(decode(CLEAN.as_bytes()).unwrap().code_page_warning(), None);
    }

    #[test]
    fn any_bytes_are_saved_as_they_were() {
        let mut random = crate::testing::Random::new(3);
        for mark in [&[][..], UTF8_MARK].repeat(200) {
            let noise = (0..6).map(|_| random.range(64.0, 256.0) as u8);
            let bytes: Vec<u8> = mark.iter().chain(b"a ").copied().chain(noise).collect();
            let decoded = decode(&bytes).unwrap();
            assert_eq!(decoded.form.encode(&decoded.text).unwrap(), bytes);
        }
    }

    #[test]
    fn a_form_stored_by_the_first_release_opens() {
        let form: TextForm = ron::from_str("(encoding: Windows1252, line_end: CrLf)").unwrap();
        assert_eq!(form.encode("é\n").unwrap(), b"\xe9\r\n");
    }

    #[test]
    fn a_character_outside_the_code_page_is_refused_by_line() {
        let form = decode(b"caf\xe9\n").unwrap().form;
        assert!(form.encode("ok\nπ\n").unwrap_err().message.starts_with("line 2"));
    }

    #[test]
    fn binary_and_cut_off_files_are_refused() {
        assert!(decode(b"ELF\x01\0\0\0\x02abc").is_err());
        assert!(decode(&[0xff, 0xfe, b'a', 0, b'b']).is_err());
    }
}
