//! CL text to statements: continuation lines joined, comments dropped, arguments split.

use std::borrow::Cow;

use crate::text::parse_finite;
use crate::toolpath::lines::{after_prefix, lines};
use crate::toolpath::words::Arg;

/// Words followed by raw text, with or without a separator.
pub const TEXT_WORDS: [&str; 7] =
    ["PARTNO", "PPRINT", "INSERT", "REMARK", "TPRINT", "TITLES", "DISPLY"];

/// One statement and the line it starts on.
pub struct ClStatement<'a> {
    pub line: usize,
    pub kind: ClStatementKind,
    pub text: Cow<'a, str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClStatementKind {
    Plain,
    /// The text follows this one of [`TEXT_WORDS`].
    Text(&'static str),
    /// `$$->`: a statement that Creo keeps from post-processors.
    Hidden,
    Comment,
    /// The file ended after a `$`.
    CutOff,
}

impl ClStatement<'_> {
    /// The major word in capitals and without blanks, and the text of the arguments.
    pub fn split(&self) -> (Cow<'_, str>, &str) {
        let text = self.text.as_ref();
        let (name, args) =
            text.split_once('/').or_else(|| text.split_once(',')).unwrap_or((text, ""));
        let name = name.trim();
        if name.bytes().all(|byte| byte.is_ascii_uppercase()) {
            (name.into(), args)
        } else {
            (name.split_whitespace().collect::<String>().to_uppercase().into(), args)
        }
    }
}

pub fn statements(text: &str) -> impl Iterator<Item = ClStatement<'_>> {
    let mut lines = lines(text).enumerate().filter(|(_, line)| !line.is_empty());
    std::iter::from_fn(move || {
        let (line, whole) = lines.next()?;
        let (mut kind, first) = classify(whole.trim_start());
        let (first, mut continues) = match kind {
            ClStatementKind::Comment => (first, false),
            // Text may hold a dollar sign; only one in the last column of a full card continues it.
            ClStatementKind::Text(_) => {
                match first.strip_suffix('$').filter(|_| whole.chars().count() == 72) {
                    Some(start) => (start, true),
                    None => (first, false),
                }
            }
            _ => before_dollar(first),
        };
        let mut text = Cow::Borrowed(first);
        while continues {
            let Some((_, next)) = lines.find(|(_, line)| !line.trim_start().starts_with("$$"))
            else {
                kind = ClStatementKind::CutOff;
                break;
            };
            // Nothing goes between the pieces: CATIA breaks lines inside numbers, and others leave their own blank.
            let (piece, more) = before_dollar(next);
            text.to_mut().push_str(piece);
            continues = more;
        }
        Some(ClStatement { line, kind, text })
    })
}

fn classify(line: &str) -> (ClStatementKind, &str) {
    if let Some(hidden) = line.strip_prefix("$$->") {
        return (ClStatementKind::Hidden, hidden);
    }
    if line.starts_with('$') {
        return (ClStatementKind::Comment, line.trim_start_matches('$').trim());
    }
    let text =
        TEXT_WORDS.iter().find_map(|word| Some((*word, after_prefix(line, word)?.trim_start())));
    text.map_or((ClStatementKind::Plain, line), |(word, text)| {
        (ClStatementKind::Text(word), text.strip_prefix('/').unwrap_or(text))
    })
}

/// The part of a line that counts, and whether the statement goes on.
fn before_dollar(line: &str) -> (&str, bool) {
    line.split_once('$').map_or((line, false), |(start, rest)| (start, !rest.starts_with('$')))
}

/// Splits arguments at commas, and at blanks between values. Brackets and slashes count as commas, so that a nested
/// definition comes out flat.
pub fn split_args(text: &str, args: &mut Vec<Arg>) {
    args.clear();
    for field in text.split([',', '/', '(', ')']).map(str::trim) {
        if let Some(value) = parse_finite(field) {
            args.push(Arg::Number(value));
            continue;
        }
        let mut pieces = field.split_whitespace();
        let joined =
            text.contains(',').then(|| parse_finite(&pieces.clone().collect::<String>())).flatten();
        if let Some(value) = joined {
            args.push(Arg::Number(value));
        } else if pieces.clone().next().and_then(parse_finite).is_some() {
            let arg = |piece: &str| {
                parse_finite(piece).map_or_else(|| Arg::Word(piece.to_uppercase()), Arg::Number)
            };
            args.extend(pieces.by_ref().map(arg));
        } else {
            args.push(Arg::Word(field.to_uppercase()));
        }
    }
    while args.last().is_some_and(|last| last.name() == Some("")) {
        args.pop();
    }
}
