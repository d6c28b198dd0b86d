//! Blocks and comments as a control wants them spelt.

use std::fmt::Write;

use super::config::{Comments, DwellUnit, Post};
use crate::text::{Decimal, rounded};

/// Controls have five digits for a block's number.
const BLOCK_NUMBERS: u32 = 100_000;

/// LinuxCNC and its displays act on a comment that starts with one of these, or with any word and a comma.
const ACTIVE_COMMENTS: [&str; 9] =
    ["MSG", "DEBUG", "PRINT", "PROBE", "LOG", "PY", "ABORT", "AXIS", "PREVIEW"];

/// Why a line of the program was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineOrigin {
    /// For this line of the source.
    Source(u32),
    /// To bring the cutter to the work.
    Approach,
    /// It is one of the post-processor's own blocks, or raw text.
    Template,
}

/// The program so far.
pub struct Tape<'a> {
    post: &'a Post,
    text: String,
    block: String,
    number: u32,
    /// The block has words that are waiting to join a move.
    is_held: bool,
    /// Of the lines that are written from here on.
    pub origin: LineOrigin,
    origins: Vec<LineOrigin>,
}

impl<'a> Tape<'a> {
    pub fn new(post: &'a Post) -> Self {
        let (text, block, origins) = Default::default();
        Self { post, text, block, number: 0, is_held: false, origin: LineOrigin::Approach, origins }
    }

    /// The text, and the origin of each of its lines.
    pub fn finish(self) -> (String, Vec<LineOrigin>) {
        (self.text, self.origins)
    }

    /// Leaves the words so far for the next block to start with.
    pub fn hold(&mut self) {
        self.is_held = true;
    }

    /// Makes a block of any words that are still held.
    pub fn release(&mut self) {
        if self.is_held {
            self.end_block();
        }
    }

    /// Adds a code, or any words without a fraction, to the block.
    pub fn code(&mut self, code: impl std::fmt::Display) -> &mut Self {
        // Writing to a string cannot fail.
        _ = write!(self.block, "{}{code}", if self.block.is_empty() { "" } else { " " });
        self
    }

    pub fn word(&mut self, letter: u8, value: f64, places: u8) -> &mut Self {
        let start = self.block.len();
        self.code(format_args!("{}{}", char::from(letter), Decimal(value, places)));
        if self.post.trailing_point && !self.block[start..].contains('.') {
            self.block.push('.');
        }
        self
    }

    pub fn dwell(&mut self, seconds: f64) -> &mut Self {
        match self.post.dwell {
            DwellUnit::Seconds => self.word(b'P', rounded(seconds, 3), 3),
            DwellUnit::Milliseconds => self.code(format_args!("P{}", (1000.0 * seconds).round())),
        }
    }

    pub fn end_block(&mut self) {
        if self.post.number_step > 0 && !self.block.starts_with(['%', 'O', 'N', '(', ';', '/']) {
            self.number = Some(self.number + self.post.number_step)
                .filter(|&next| next < BLOCK_NUMBERS)
                .unwrap_or(self.post.number_step);
            _ = write!(self.text, "N{} ", self.number);
        }
        self.text.extend([self.block.as_str(), "\n"]);
        self.origins.extend(self.block.split('\n').map(|_| self.origin));
        self.block.clear();
        self.is_held = false;
    }

    pub fn block(&mut self, words: impl std::fmt::Display) {
        self.code(words).end_block();
    }

    /// Nothing in the text can end the comment, or be acted on from inside it. GRBL takes `?`, `!`, `~` and every byte
    /// beyond ASCII as an order wherever it stands, and Fanuc takes `%` and `;` as the end of the tape or the block.
    pub fn comment(&mut self, text: &str) {
        let safe = |character: char| match character {
            '(' => '[',
            ')' => ']',
            ';' => ',',
            '?' | '!' | '~' | '%' => '.',
            _ if character.is_whitespace() || character.is_control() => ' ',
            _ if character.is_ascii() => character.to_ascii_uppercase(),
            _ => '_',
        };
        let text: String = text.chars().map(safe).take(self.post.longest_comment).collect();
        let text = text.trim();
        let is_order = text
            .split_once(',')
            .is_some_and(|(first, _)| first.trim().bytes().all(|byte| byte.is_ascii_alphabetic()));
        let guard = if is_order || ACTIVE_COMMENTS.iter().any(|start| text.starts_with(start)) {
            "- "
        } else {
            ""
        };
        match self.post.comments {
            _ if text.is_empty() => {}
            Comments::Parentheses => self.block(format_args!("({guard}{text})")),
            Comments::Semicolon => self.block(format_args!("; {guard}{text}")),
            Comments::Omitted => {}
        }
    }
}
