//! Colours and completions for Klartext.

use super::blocks::unnumbered;
use crate::text::{Syntax, Token, TokenKind};
use crate::toolpath::lines::after_prefix;
use crate::toolpath::syntax::runs;

const KEYWORDS: [&str; 43] = [
    "APPR", "BEGIN", "BLK", "CALL", "CC", "CHF", "CP", "CR", "CT", "CTP", "CYCL", "CYCLE", "DEF",
    "DEP", "END", "EQU", "FMAX", "FAUTO", "FN", "FORM", "FUNCTION", "GOTO", "GT", "IF", "INCH",
    "LBL", "LCT", "LN", "LP", "LT", "MM", "NE", "PATTERN", "PGM", "PLANE", "REP", "RESET", "RL",
    "RND", "RR", "SPATIAL", "STOP", "TOOL",
];

pub struct KlartextSyntax;

impl Syntax for KlartextSyntax {
    fn tokens(&self, _line: usize, text: &str) -> Vec<Token> {
        let code = unnumbered(text);
        let (start, mut comment) = (text.len() - code.len(), text.find(';').unwrap_or(text.len()));
        if code.starts_with('*') {
            comment = start;
        }
        // The kind of the word that is being read, and whether digits are part of it.
        let (mut word, mut in_letters, mut is_quoted) = ((TokenKind::Number, false), false, false);
        runs(text.char_indices().map(|(at, character)| {
            let was_in_letters =
                std::mem::replace(&mut in_letters, character.is_ascii_alphabetic());
            is_quoted ^= character == '"';
            if in_letters && (!was_in_letters || character == 'Q') {
                let letters =
                    text[at..].split(|it: char| !it.is_ascii_alphabetic()).next().unwrap_or("");
                word = match letters.to_ascii_uppercase().as_str() {
                    "Q" | "QL" | "QR" | "QS" => (TokenKind::Name, true),
                    "M" => (TokenKind::Keyword, true),
                    "L" | "C" if at == start => (TokenKind::Keyword, false),
                    name if KEYWORDS.contains(&name) => (TokenKind::Keyword, false),
                    _ if was_in_letters => word,
                    _ => (TokenKind::Modifier, false),
                };
            }
            word.1 &= character.is_ascii_alphanumeric();
            match character {
                ' ' | '\t' if at < comment => None,
                _ if at < start || at >= comment => Some(TokenKind::Comment),
                _ if is_quoted || character == '"' => Some(TokenKind::Name),
                _ if in_letters || word.1 => Some(word.0),
                '0'..='9' | '.' | ',' | '+' | '-' => Some(TokenKind::Number),
                _ => None,
            }
        }))
    }

    fn completions(&self, prefix: &str) -> Vec<String> {
        KEYWORDS
            .into_iter()
            .filter(|word| after_prefix(word, prefix).is_some())
            .map(String::from)
            .collect()
    }
}
