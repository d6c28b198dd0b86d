//! Lines to statements: card identifiers, comments, continuations and fixed-field text.

use std::ops::Range;

use super::Word;
use crate::text::{Position, Span, limits};

const STATEMENT_COLUMNS: usize = 72;
const CARD_COLUMNS: usize = 80;

/// A statement before it is parsed.
pub enum Raw<'a> {
    Text {
        word: Word,
        text: &'a str,
        span: Span,
    },
    Code {
        /// In upper case, without blanks or comments.
        characters: &'a [(char, Position)],
        /// The first `$` that has a whole value before it and a comment after it.
        doubtful_mark: Option<Position>,
    },
    TooLong(Position),
}

/// How a line divides. Ranges are in bytes.
pub struct CardLayout {
    /// A fixed-field word, and where it stands.
    pub text_word: Option<(Word, Range<usize>)>,
    /// The end of the code or text; a comment or the card identifier follows.
    pub end: usize,
    pub continues: bool,
    /// Something is written between a `$` and the card identifier.
    has_comment: bool,
}

impl CardLayout {
    /// `numbered` says that the file's cards carry identifiers, so that one may follow code with no blank between.
    pub fn of(line: &str, numbered: bool, starts_statement: bool) -> Self {
        let body = identifier(line)
            .filter(|&(_, plain)| plain || numbered)
            .map_or(line, |(start, _)| &line[..start]);
        if let Some((word, columns)) = text_word(body).filter(|_| starts_statement) {
            // Inserted text goes to the machine, where a comment of ours would be an error.
            let end = body.find("$$").filter(|_| word == Word::Insert).unwrap_or(body.len());
            return Self {
                text_word: Some((word, columns)),
                end,
                continues: false,
                has_comment: false,
            };
        }
        let end = body.find('$').unwrap_or(body.len());
        let continues = end < body.len() && !body[end..].starts_with("$$");
        Self { text_word: None, end, continues, has_comment: body[end..].trim_end().len() > 1 }
    }
}

/// Where columns 73-80 start if they could be an identifier, and whether they could be nothing else.
fn identifier(line: &str) -> Option<(usize, bool)> {
    let (start, _) = line.trim_end().char_indices().nth(STATEMENT_COLUMNS)?;
    let (body, tail) = (&line[..start], line[start..].trim_end());
    if tail.chars().count() > CARD_COLUMNS - STATEMENT_COLUMNS
        || tail.contains(['$', ',', '(', ')', '='])
    {
        return None;
    }
    let code = body.trim_end();
    let set_off = body.ends_with("  ") && !code.ends_with([',', '=']);
    let serial = tail.len() == CARD_COLUMNS - STATEMENT_COLUMNS
        && tail.bytes().all(|byte| byte.is_ascii_alphanumeric());
    Some((
        start,
        set_off || code.ends_with('$') || (serial && body.ends_with(' ') && !code.ends_with(',')),
    ))
}

fn text_word(line: &str) -> Option<(Word, Range<usize>)> {
    const WORDS: [(&str, Word); 5] = [
        ("PARTNO", Word::Partno),
        ("REMARK", Word::Remark),
        ("PPRINT", Word::Pprint),
        ("INSERT", Word::Insert),
        ("TITLES", Word::Titles),
    ];
    let after_label = line
        .split_once([')', ':'])
        .filter(|(label, _)| label.trim().chars().all(char::is_alphanumeric));
    [Some(line), after_label.map(|(_, rest)| rest)].into_iter().flatten().find_map(|rest| {
        let start = line.len() - rest.trim_start().len();
        let head = line.get(start..start + 6)?;
        WORDS
            .iter()
            .find(|(spelling, _)| head.eq_ignore_ascii_case(spelling))
            .map(|&(_, word)| (word, start..start + 6))
    })
}

/// Whether most of the lines that pass column 72 plainly carry an identifier there.
pub fn is_numbered(text: &str) -> bool {
    let cards =
        text.lines().filter(|line| line.trim_end().chars().nth(STATEMENT_COLUMNS).is_some());
    let (all, marked) = cards.fold((0, 0), |(all, marked), line| {
        (all + 1, marked + usize::from(identifier(line).is_some_and(|(_, plain)| plain)))
    });
    marked > 1 && 2 * marked > all
}

/// Hands over each statement in turn, until `visit` returns false.
pub fn read(text: &str, mut visit: impl FnMut(Raw) -> bool) {
    let numbered = is_numbered(text);
    let mut pending: Vec<(char, Position)> = Vec::new();
    let mut doubtful_mark = None;
    for (number, line) in text.lines().enumerate() {
        let layout = CardLayout::of(line, numbered, pending.is_empty());
        let code =
            &line[..layout.text_word.as_ref().map_or(layout.end, |(_, columns)| columns.start)];
        let before = pending.len();
        let characters =
            code.chars().enumerate().filter(|(_, character)| !character.is_whitespace());
        let placed = characters
            .map(|(column, found)| (found.to_ascii_uppercase(), Position::new(number, column)));
        pending.extend(placed.take(limits::APT_STATEMENT_CHARACTERS + 1));
        if pending.len() > limits::APT_STATEMENT_CHARACTERS {
            visit(Raw::TooLong(pending[0].1));
            return;
        }
        if layout.has_comment
            && layout.continues
            && pending[before..]
                .last()
                .is_some_and(|last| last.0.is_alphanumeric() || ".)".contains(last.0))
        {
            doubtful_mark.get_or_insert(Position::new(number, code.chars().count()));
        }
        // Blank lines and whole-line comments may stand between the lines of one statement.
        if !layout.continues && pending.len() > before {
            if !visit(Raw::Code { characters: &pending, doubtful_mark: doubtful_mark.take() }) {
                return;
            }
            pending.clear();
        }
        if let Some((word, columns)) = layout.text_word {
            let text = unquoted(&line[columns.end..layout.end]);
            if !visit(Raw::Text { word, text, span: Span::line(number) }) {
                return;
            }
        }
    }
    if !pending.is_empty() {
        visit(Raw::Code { characters: &pending, doubtful_mark: None });
    }
}

fn unquoted(text: &str) -> &str {
    let text = text.trim();
    let after_slash = text.strip_prefix('/').map(str::trim_start);
    let quoted = after_slash.and_then(|rest| rest.strip_prefix('\'')?.strip_suffix('\''));
    quoted.or(after_slash).unwrap_or(text).trim()
}
