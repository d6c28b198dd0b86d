//! The blocks of a program, and the words of one.

use crate::text::{codes, parse_finite};
use crate::toolpath::findings::{Outcome, fault};

/// A program starts within so many lines. Some systems put a set-up sheet before it.
const OPENING_LINES: usize = 200;

/// One block, which may run over several lines.
pub struct KlartextBlock<'a> {
    pub line: usize,
    /// In capitals, without its number or comments.
    pub code: String,
    pub comment: &'a str,
    /// It is marked with `/`.
    pub is_optional: bool,
}

/// A line without its block number.
pub fn unnumbered(line: &str) -> &str {
    let line = line.trim_start_matches(['\u{feff}', ' ', '\t']);
    let digits = line.strip_prefix('N').unwrap_or(line);
    let rest = digits.trim_start_matches(|it: char| it.is_ascii_digit());
    if rest.len() < digits.len() { rest.trim_start() } else { line }
}

pub fn is_klartext(text: &str) -> bool {
    text.lines().take(OPENING_LINES).any(|line| {
        let mut words = unnumbered(line).split_whitespace();
        ["BEGIN", "PGM"]
            .iter()
            .all(|word| words.next().is_some_and(|it| it.eq_ignore_ascii_case(word)))
    })
}

pub fn blocks(text: &str) -> Vec<KlartextBlock<'_>> {
    let (mut blocks, mut goes_on) = (Vec::<KlartextBlock>::new(), false);
    for (line, whole) in text.lines().enumerate() {
        let whole = whole.trim_end_matches(|it: char| it.is_whitespace() || it.is_control());
        let is_marked = whole.trim_start().starts_with('/');
        let text = unnumbered(whole.trim_start().trim_start_matches('/'));
        let is_numbered = text.len() < whole.trim_start().len();
        let (is_optional, text) =
            (is_marked || text.starts_with('/'), text.trim_start_matches(['/', ' ']));
        let text = text.trim_end_matches('~');
        let (code, comment) = match text.strip_prefix('*') {
            Some(heading) => ("*", heading.trim_start_matches([' ', '-'])),
            None => text.split_once(';').unwrap_or((text, "")),
        };
        let code = code.trim().to_ascii_uppercase();
        match blocks.last_mut().filter(|_| goes_on && !is_numbered) {
            Some(last) => last.code.extend([" ", &code]),
            None => blocks.push(KlartextBlock { line, code, comment: comment.trim(), is_optional }),
        }
        goes_on = whole.ends_with('~');
    }
    blocks
}

/// What is left to read of a block. Blanks may come between any two words, and inside few.
#[derive(Clone, Copy)]
pub struct BlockCursor<'a>(pub &'a str);

impl<'a> BlockCursor<'a> {
    pub fn rest(self) -> &'a str {
        self.0.trim_start()
    }

    pub fn is_done(self) -> bool {
        self.rest().is_empty()
    }

    /// Steps over some words if they come next, with or without the blanks between them.
    pub fn take(&mut self, words: &str) -> bool {
        let rest =
            words.split(' ').try_fold(self.0, |rest, word| rest.trim_start().strip_prefix(word));
        self.0 = rest.unwrap_or(self.0);
        rest.is_some()
    }

    /// As [`BlockCursor::take`], unless a letter follows straight on.
    pub fn take_whole(&mut self, words: &str) -> bool {
        let mut ahead = *self;
        let is_there =
            ahead.take(words) && !ahead.0.starts_with(|it: char| it.is_ascii_alphabetic());
        *self = if is_there { ahead } else { *self };
        is_there
    }

    /// The first of some words that comes next.
    pub fn take_any(&mut self, choices: &[&'static str]) -> Option<&'static str> {
        choices.iter().copied().find(|choice| self.take(choice))
    }

    pub fn take_while(&mut self, keeps: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        self.0 = rest.trim_start_matches(keeps);
        &rest[..rest.len() - self.0.len()]
    }

    pub fn digits(&mut self) -> Option<u32> {
        self.take_while(|it| it.is_ascii_digit()).parse().ok()
    }

    /// Without a sign. A control that is set up for German writes a comma for the point.
    pub fn number(&mut self) -> Option<f64> {
        let text = self.take_while(|it| it.is_ascii_digit() || it == '.' || it == ',');
        if text.contains(',') { parse_finite(&text.replace(',', ".")) } else { parse_finite(text) }
    }

    pub fn quoted(&mut self) -> Option<&'a str> {
        let (name, rest) = self.rest().strip_prefix('"')?.split_once('"')?;
        self.0 = rest;
        Some(name)
    }

    pub fn unexpected<T>(self, wanted: &str) -> Outcome<T> {
        let message = match self.rest().split(' ').next().filter(|word| !word.is_empty()) {
            Some(word) => {
                format!("{wanted} should come here, and not {}", crate::text::quoted(word))
            }
            None => format!("{wanted} should come at the end of this block"),
        };
        Err(fault(codes::SYNTAX, message, "the rest of the block is not carried out"))
    }
}
