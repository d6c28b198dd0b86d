//! Colours and completions for CL text and G-code.

use super::cl::statements::TEXT_WORDS;
use super::lines::after_prefix;
use crate::text::{Syntax, Token, TokenKind};

const CL_WORDS: [&str; 24] = [
    "CCLW", "CIRCLE", "CLRSRF", "CLW", "COOLNT", "CUTCOM", "CUTTER", "CYCLE", "DELAY", "DRILL",
    "FEDRAT", "FEDTO", "FINI", "FROM", "GOTO", "IPM", "LOADTL", "MMPM", "RAPID", "RAPTO", "RETRCT",
    "SPINDL", "TLAXIS", "UNITS",
];

pub struct ClSyntax;

pub struct GcodeSyntax;

/// Gives each character a kind, and joins the runs.
pub(super) fn runs(kinds: impl Iterator<Item = Option<TokenKind>>) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    for (column, kind) in kinds.enumerate().filter_map(|(column, kind)| Some((column, kind?))) {
        match tokens.last_mut().filter(|last| last.kind == kind && last.columns.end == column) {
            Some(last) => last.columns.end += 1,
            None => tokens.push(Token { columns: column..column + 1, kind }),
        }
    }
    tokens
}

impl Syntax for ClSyntax {
    fn tokens(&self, _line: usize, text: &str) -> Vec<Token> {
        let is_text = TEXT_WORDS.iter().any(|word| after_prefix(text, word).is_some());
        let (mut in_arguments, mut in_comment, mut word) = (false, false, None);
        runs(text.chars().enumerate().map(|(column, character)| {
            in_comment |= character == '$' || (is_text && column >= 6);
            in_arguments |= character == '/';
            word = match character {
                _ if in_comment => Some(TokenKind::Comment),
                ',' | '/' | '(' | ')' | ' ' | '\t' => None,
                _ if word.is_some() => word,
                '0'..='9' | '+' | '-' | '.' => Some(TokenKind::Number),
                _ => Some(if in_arguments { TokenKind::Modifier } else { TokenKind::Keyword }),
            };
            word
        }))
    }

    fn completions(&self, prefix: &str) -> Vec<String> {
        CL_WORDS
            .into_iter()
            .filter(|word| after_prefix(word, prefix).is_some())
            .map(String::from)
            .collect()
    }
}

impl Syntax for GcodeSyntax {
    fn tokens(&self, _line: usize, text: &str) -> Vec<Token> {
        // The character that will end a comment or a name, and the kind that digits take from the letter before.
        let (mut enclosed, mut digits) = (None::<(char, TokenKind)>, TokenKind::Number);
        let letters: Vec<_> =
            text.chars().map(|character| character.to_ascii_uppercase()).collect();
        runs(letters.iter().enumerate().map(|(column, &character)| {
            enclosed = enclosed.or(match character {
                '(' => Some((')', TokenKind::Comment)),
                ';' | '%' => Some(('\n', TokenKind::Comment)),
                '<' => Some(('>', TokenKind::Name)),
                _ => None,
            });
            if let Some((closer, kind)) = enclosed {
                enclosed.take_if(|_| character == closer);
                return Some(kind);
            }
            let is_letter =
                |column: usize| letters.get(column).is_some_and(char::is_ascii_alphabetic);
            let (own, following) = match character {
                '0'..='9' | '.' => (Some(digits), digits),
                '+' | '-' => (Some(TokenKind::Number), TokenKind::Number),
                'A'..='Z' if is_letter(column + 1) || is_letter(column.wrapping_sub(1)) => {
                    (Some(TokenKind::Keyword), TokenKind::Number)
                }
                'G' | 'M' => (Some(TokenKind::Keyword), TokenKind::Keyword),
                'N' => (Some(TokenKind::Comment), TokenKind::Comment),
                '#' | 'O' | 'T' => (Some(TokenKind::Name), TokenKind::Name),
                'A'..='Z' => (Some(TokenKind::Modifier), TokenKind::Number),
                _ => (None, TokenKind::Number),
            };
            digits = following;
            own
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The initial of each character's kind, with `v` for a name.
    fn marks(syntax: &dyn Syntax, text: &str) -> String {
        let mut marks = vec![' '; text.chars().count()];
        for Token { columns, kind } in syntax.tokens(0, text) {
            marks[columns].fill(['k', 'm', 'v', 'n', 'c'][kind as usize]);
        }
        marks.into_iter().collect()
    }

    #[test]
    fn colours_each_language() {
        assert_eq!(marks(&ClSyntax, "FEDRAT/-1.E2,IPM $$ é"), "kkkkkk nnnnn mmm cccc");
        assert_eq!(marks(&ClSyntax, "PPRINT GOTO/1"), "kkkkkkccccccc");
        assert_eq!(marks(&GcodeSyntax, "N1 g1X-2.(é)Y[#<a>*3]"), "cc kkmnnncccm vvvv n ");
    }
}
