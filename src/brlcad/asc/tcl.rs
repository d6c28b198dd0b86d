//! Tcl's rules for cutting text into commands, words and lists. Nothing is substituted but backslashes.

use std::borrow::Cow;

use super::BINARY;
use crate::text::{Code, codes, quoted};

/// One word, without its braces or quotes.
#[derive(Clone, Debug)]
pub struct TclWord<'a> {
    pub text: Cow<'a, str>,
    /// The bytes of the whole text that it takes up, braces included.
    pub start: usize,
    pub end: usize,
}

/// What is wrong, and with which bytes of the text.
#[derive(Debug)]
pub struct TclFault {
    pub code: Code,
    pub message: String,
    pub start: usize,
    pub end: usize,
}

/// Reads the words of a script or of a list.
pub struct TclScanner<'a> {
    text: &'a str,
    at: usize,
    /// Where `text` starts in the whole text.
    base: usize,
}

impl<'a> TclScanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, base: 0 }
    }

    /// The next command's words. After a fault it goes on from the next line that starts as a command does, so that a
    /// brace which is not yet closed costs one object and not all the rest.
    pub fn command(&mut self) -> Option<Result<Vec<TclWord<'a>>, TclFault>> {
        loop {
            self.skip(|byte| byte.is_ascii_whitespace() || byte == b';');
            let rest = &self.text[self.at..];
            if rest.is_empty() {
                return None;
            } else if !rest.starts_with('#') || rest.starts_with(&format!("{BINARY} {{")) {
                break;
            }
            self.at += rest.find('\n').unwrap_or(rest.len());
        }
        let mut words = Vec::new();
        while !matches!(self.peek(), None | Some(b'\n' | b';')) {
            let start = self.at;
            match self.word(true) {
                Ok(word) => words.push(word),
                Err(fault) => {
                    let rest = &self.text[start..];
                    let mut lines = rest.match_indices('\n').map(|(end, _)| end + 1);
                    let is_command = |&at: &usize| {
                        ["put ", "attr "].iter().any(|one| rest[at..].starts_with(one))
                    };
                    self.at = start + lines.find(is_command).unwrap_or(rest.len());
                    return Some(Err(fault));
                }
            }
            self.skip(|byte| byte.is_ascii_whitespace() && byte != b'\n');
        }
        Some(Ok(words))
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Passes over blanks, and then over this character if it is next.
    pub fn take(&mut self, wanted: u8) -> bool {
        self.skip(|byte| byte.is_ascii_whitespace());
        let is_next = self.peek() == Some(wanted);
        self.at += usize::from(is_next);
        is_next
    }

    /// The next word of a list. `None` at the end, or at the brace that closes a list within it.
    pub fn item(&mut self) -> Result<Option<TclWord<'a>>, TclFault> {
        self.skip(|byte| byte.is_ascii_whitespace());
        if matches!(self.peek(), None | Some(b'}')) { Ok(None) } else { self.word(false).map(Some) }
    }

    pub fn fault(&self, message: impl Into<String>) -> TclFault {
        let start = self.base + self.at;
        TclFault { code: codes::SYNTAX, message: message.into(), start, end: start }
    }

    /// A backslash before a line's end makes that a blank.
    fn skip(&mut self, is_blank: impl Fn(u8) -> bool) {
        loop {
            match self.text.as_bytes()[self.at..] {
                [b'\\', b'\n', ..] => self.at += 2,
                [byte, ..] if is_blank(byte) => self.at += 1,
                _ => return,
            }
        }
    }

    fn word(&mut self, is_in_script: bool) -> Result<TclWord<'a>, TclFault> {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let opener = Some(bytes[start]).filter(|byte| b"{\"".contains(byte));
        let (mut at, mut depth) = (start + usize::from(opener.is_some()), 1);
        let stopper = if is_in_script { b';' } else { b'}' };
        while let Some(&byte) = bytes.get(at) {
            match (opener, byte) {
                (None, b'\\') if bytes.get(at + 1) == Some(&b'\n') => break,
                (_, b'\\') => at += 1,
                (Some(b'{'), b'{') => depth += 1,
                (Some(b'{'), b'}') | (Some(b'"'), b'"') => depth -= 1,
                (None, _) if byte.is_ascii_whitespace() || byte == stopper => break,
                _ => {}
            }
            if depth == 0 {
                break;
            }
            at += 1;
        }
        if opener.is_some() && depth > 0 {
            let what = if opener == Some(b'{') { "brace" } else { "quote" };
            return Err(self.fault(format!("this {what} is never closed; the file may be cut off")));
        }
        let at = at.min(bytes.len());
        let inner = &self.text[start + usize::from(opener.is_some())..at];
        self.at = at + usize::from(opener.is_some());
        let is_literal = opener == Some(b'{') || !inner.contains('\\');
        let text = if is_literal { inner.into() } else { unescaped(inner).into() };
        Ok(TclWord { text, start: self.base + start, end: self.base + self.at })
    }
}

impl TclWord<'_> {
    /// For reading the word as a list.
    pub fn scanner(&self) -> TclScanner<'_> {
        let is_wrapped = self.end - self.start == self.text.len() + 2;
        TclScanner { text: &self.text, at: 0, base: self.start + usize::from(is_wrapped) }
    }

    pub fn items(&self) -> Result<Vec<TclWord<'_>>, TclFault> {
        let mut scanner = self.scanner();
        std::iter::from_fn(|| scanner.item().transpose()).collect()
    }

    /// Every number in it, however they are grouped by braces.
    pub fn numbers<T: std::str::FromStr + Into<f64> + Copy>(&self) -> Result<Vec<T>, TclFault> {
        let parts =
            self.text.split(|c: char| c.is_ascii_whitespace() || matches!(c, '{' | '}' | '\\'));
        let number = |part: &str| {
            part.parse().ok().filter(|&value: &T| value.into().is_finite()).ok_or_else(|| {
                let start =
                    self.scanner().base + (part.as_ptr().addr() - self.text.as_ptr().addr());
                let message = format!("{} is not a number that can stand here", quoted(part));
                TclFault { code: codes::BAD_NUMBER, message, start, end: start + part.len() }
            })
        };
        parts.filter(|part| !part.is_empty()).map(number).collect()
    }

    /// Its numbers, in groups of `N`.
    pub fn groups<T: std::str::FromStr + Into<f64> + Copy, const N: usize>(
        &self,
    ) -> Result<Vec<[T; N]>, TclFault> {
        match self.numbers()?.as_chunks() {
            (groups, []) => Ok(groups.to_vec()),
            _ => Err(self.fault(format!("these numbers do not come in groups of {N}"))),
        }
    }

    /// Just `count` numbers.
    pub fn exactly(&self, count: usize) -> Result<Vec<f64>, TclFault> {
        let numbers = self.numbers()?;
        let message = format!(
            "there should be {count} here, and there are {}",
            crate::text::counted(numbers.len(), "number")
        );
        if numbers.len() == count { Ok(numbers) } else { Err(self.fault(message)) }
    }

    pub fn whole_number(&self) -> Result<u32, TclFault> {
        self.text
            .trim()
            .parse()
            .map_err(|_| self.fault(format!("{} is not a whole number", quoted(&self.text))))
    }

    pub fn fault(&self, message: impl Into<String>) -> TclFault {
        TclFault { code: codes::SYNTAX, message: message.into(), start: self.start, end: self.end }
    }
}

fn unescaped(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text.chars());
    while let Some(character) = rest.next() {
        plain.push(match (character, if character == '\\' { rest.next() } else { None }) {
            (_, Some('n')) => '\n',
            (_, Some('r')) => '\r',
            (_, Some('t')) => '\t',
            (_, Some('\n')) => ' ',
            (_, escaped) => escaped.unwrap_or(character),
        });
    }
    plain
}

/// A text as one word: in braces, unless it holds what braces cannot.
pub fn braced(text: &str) -> String {
    let depth = text.chars().try_fold(0usize, |depth, character| match character {
        '{' => Some(depth + 1),
        '}' => depth.checked_sub(1),
        '\\' | '\r' | '\n' => None,
        _ => Some(depth),
    });
    if depth == Some(0) {
        return format!("{{{text}}}");
    }
    let escaped = |character| match character {
        '\n' => "\\n".into(),
        '\r' => "\\r".into(),
        '\t' => "\\t".into(),
        ' ' | '\u{c}' | '{' | '}' | '\\' | '"' | ';' | '$' | '[' | ']' => format!("\\{character}"),
        _ => character.to_string(),
    };
    text.chars().map(escaped).collect()
}

/// As [`braced`], but a plain name stands bare.
pub fn bare(text: &str) -> Cow<'_, str> {
    let is_plain = |c: char| c.is_alphanumeric() || "._-+:@,=/".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) { text.into() } else { braced(text).into() }
}
