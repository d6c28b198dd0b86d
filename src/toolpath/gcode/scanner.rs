//! One line as the control sees it: in capitals, without blanks or comments.

use crate::text::{Code, Diagnostic, Span, codes};
use crate::toolpath::findings::Outcome;

/// A line's characters that count, and a place among them. One scanner is reused for every line.
#[derive(Default)]
pub struct BlockScanner<'a> {
    line: usize,
    bytes: Vec<u8>,
    columns: Vec<usize>,
    at: usize,
    pub comments: Vec<&'a str>,
    /// A bracket opened a comment and none closed it.
    pub unclosed: bool,
    /// The line starts with a block-delete mark.
    pub is_optional: bool,
}

impl<'a> BlockScanner<'a> {
    /// Starts on a line, past its block-delete mark and its number, which is returned.
    pub fn load(&mut self, line: usize, text: &'a str) -> Option<f64> {
        self.bytes.clear();
        self.columns.clear();
        self.comments.clear();
        let (mut depth, mut start) = (0, 0);
        for (column, (index, character)) in text.char_indices().enumerate() {
            match character {
                // Most of any program, so it is tried first.
                '+'..='9' | 'A'..='Z' if depth == 0 => {
                    self.bytes.push(character as u8);
                    self.columns.push(column);
                }
                '(' => {
                    start = if depth == 0 { index + 1 } else { start };
                    depth += 1;
                }
                ')' if depth > 0 => {
                    depth -= 1;
                    self.comments.extend((depth == 0).then(|| &text[start..index]));
                }
                ';' if depth == 0 => {
                    self.comments.push(&text[index + 1..]);
                    break;
                }
                _ if depth > 0 || character.is_whitespace() => {}
                _ => {
                    self.bytes.push(if character.is_ascii() {
                        character.to_ascii_uppercase() as u8
                    } else {
                        b'?'
                    });
                    self.columns.push(column);
                }
            }
        }
        (self.line, self.at, self.unclosed) = (line, 0, depth > 0);
        // The switch is taken to be off, so marked blocks run.
        self.is_optional = self.take("/");
        if self.is_optional && self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            self.at += 1;
        }
        self.take("N").then(|| self.number()).flatten()
    }

    pub fn peek(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    pub fn advance(&mut self) {
        self.at += 1;
    }

    pub fn is_at(&self, text: &str) -> bool {
        self.bytes[self.at.min(self.bytes.len())..].starts_with(text.as_bytes())
    }

    /// Steps over `text` if it comes next.
    pub fn take(&mut self, text: &str) -> bool {
        let found = self.is_at(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// The value beside the first of some words that comes next.
    pub fn take_one<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(text, _)| self.take(text)).map(|&(_, value)| value)
    }

    pub fn expect(&mut self, text: &str) -> Outcome {
        if self.take(text) { Ok(()) } else { Err(self.fault(format!("`{text}` should come here"))) }
    }

    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &str {
        let start = self.at;
        while self.peek().is_some_and(&keep) {
            self.at += 1;
        }
        std::str::from_utf8(self.bytes.get(start..self.at).unwrap_or_default()).unwrap_or_default()
    }

    /// Digits with at most one point.
    pub fn number(&mut self) -> Option<f64> {
        self.take_while(|byte| byte.is_ascii_digit() || byte == b'.').parse().ok()
    }

    /// The rest of a `<name>`, whose opening bracket has been taken.
    pub fn name(&mut self) -> Outcome<String> {
        let name = self.take_while(|byte| byte != b'>').to_lowercase();
        self.expect(">").map(|()| name)
    }

    /// Whether what has just been read is a number written without a point, after a letter.
    pub fn follows_whole_number(&self) -> bool {
        let mut before = self.bytes[..self.at.min(self.bytes.len())].iter().rev();
        before.find(|byte| !b"0123456789+-".contains(byte)).is_some_and(u8::is_ascii_alphabetic)
    }

    /// A syntax error at the character that comes next.
    pub fn fault(&self, message: impl Into<String>) -> Box<Diagnostic> {
        self.fault_of(codes::SYNTAX, message)
    }

    pub fn fault_of(&self, code: Code, message: impl Into<String>) -> Box<Diagnostic> {
        let column = self.columns.get(self.at).or(self.columns.last()).copied().unwrap_or(0);
        Box::new(code.error(message).at(Span::columns(self.line, column..column + 1)))
    }
}
