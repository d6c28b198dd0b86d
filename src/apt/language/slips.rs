//! Typing errors that the grammar alone would not explain, or not even notice.
//!
//! Blanks mean nothing and unknown words go to the post-processor, so `GOTO P1` is by the rules a word GOTOP1, and the
//! cutter would silently miss a move.

use super::{Class, Names, Symbol};
use crate::apt::error::AptError;
use crate::text::codes::SYNTAX;
use crate::text::{Diagnostic, Position, Span, TextEdit};

/// No vocabulary word has more letters.
const WORD_LETTERS: usize = 6;

/// The first candidate that one slip of the finger would turn into `typed`, or else that abbreviates it.
pub fn closest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let mut abbreviation = None;
    for candidate in candidates {
        if is_one_slip_apart(typed.as_bytes(), candidate.as_bytes()) {
            return Some(candidate);
        }
        abbreviation = abbreviation
            .or((typed.len() == candidate.len() + 2 && abbreviates(candidate, typed))
                .then_some(candidate));
    }
    abbreviation
}

/// A letter added, dropped or changed, or two exchanged.
fn is_one_slip_apart(a: &[u8], b: &[u8]) -> bool {
    let head = a.iter().zip(b).take_while(|(x, y)| x == y).count();
    let (a, b) = (&a[head..], &b[head..]);
    let tail = a.iter().rev().zip(b.iter().rev()).take_while(|(x, y)| x == y).count();
    match (&a[..a.len() - tail], &b[..b.len() - tail]) {
        ([_], [] | [_]) | ([], [_]) => head + tail >= 2,
        ([a0, a1], [b0, b1]) => a0 == b1 && a1 == b0,
        _ => false,
    }
}

/// As PARLEL does PARALLEL, by leaving out letters.
pub fn abbreviates(short: &str, long: &str) -> bool {
    let mut letters = long.bytes();
    short.len() >= 4
        && short.bytes().next() == long.bytes().next()
        && short.bytes().all(|letter| letters.any(|other| other == letter))
}

/// The error in a word that is only unknown because a blank stands for its slash or comma. `start` is where it begins.
pub fn missing_mark(
    characters: &[(char, Position)],
    start: Position,
    names: &Names,
) -> Option<AptError> {
    let rest = &characters[characters.partition_point(|it| it.1 < start)..];
    let length = rest.iter().take_while(|it| it.0.is_ascii_alphanumeric() || it.0 == '.').count();
    let known = |part: &[(char, Position)]| -> Option<Symbol> {
        let spelling: String = part.iter().map(|it| it.0).collect();
        names.find(&spelling).filter(|symbol| symbol.is_vocabulary())
    };
    if known(&rest[..length]).is_some() {
        return None;
    }
    (1..length.min(WORD_LETTERS + 1)).rev().find_map(|split| {
        let last = rest[split - 1].1;
        let end = Position::new(last.line, last.column + 1);
        let word = known(&rest[..split]).filter(|_| rest[split].1 != end)?;
        let mark = if names.stands_alone(word) {
            known(&rest[split..length]).map(|_| ",")?
        } else {
            let leads = matches!(word.class(), Some(Class::Statement | Class::Geometry));
            (leads || word.is_post_word()).then_some("/")?
        };
        let edits = vec![TextEdit::new(Span::new(end, end), mark)];
        let error = SYNTAX
            .error(format!("expected `{mark}` after {}", names.spelling(word)))
            .at(Span::new(start, end))
            .with_help("blanks mean nothing in APT, so they cannot part two words");
        Some(error.with_fix(format!("Insert {mark}"), edits).into())
    })
}

/// Blames a statement's error on the `$` at `mark`, which was most likely meant to start a comment.
pub fn blame_continuation(diagnostic: Diagnostic, mark: Position) -> Diagnostic {
    diagnostic
        .with_help("a single `$` joins the next line to this statement; start a comment with `$$`")
        .with_fix("Change $ to $$", vec![TextEdit::new(Span::new(mark, mark), "$")])
}
