//! What the editor shows and offers in a database's text.

use std::ops::Range;

use crate::brlcad::Database;
use crate::text::{Position, Syntax, Token, TokenKind};

const MOST_COMPLETIONS: usize = 50;

/// The stretches of a line between blanks and braces, with their columns.
fn words(line: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let pieces = line.split(|c: char| c.is_whitespace() || c == '{' || c == '}');
    let placed = pieces.scan(0, |column, piece| {
        let columns = *column..*column + piece.chars().count();
        *column = columns.end + 1;
        Some((columns, piece))
    });
    placed.filter(|(_, piece)| !piece.is_empty())
}

impl Syntax for Database {
    fn tokens(&self, _line: usize, text: &str) -> Vec<Token> {
        if text.trim_start().starts_with('#') {
            return vec![Token { columns: 0..text.chars().count(), kind: TokenKind::Comment }];
        }
        let (mut names_next, is_put) = (false, text.starts_with("put "));
        let token = |(rank, (columns, word)): (usize, (Range<usize>, &str))| -> Token {
            let kind = match (rank, word) {
                (0, "put" | "attr" | "title" | "units" | "color") | (1, "set") => {
                    TokenKind::Keyword
                }
                (1, _) if is_put => TokenKind::Name,
                (2, _) if is_put => TokenKind::Keyword,
                _ if names_next => TokenKind::Name,
                _ if word.parse::<f64>().is_ok() => TokenKind::Number,
                _ => TokenKind::Modifier,
            };
            names_next = ["l", "set"].contains(&word);
            Token { columns, kind }
        };
        words(text).enumerate().map(token).collect()
    }

    fn completions(&self, prefix: &str) -> Vec<String> {
        let starts = |name: &&str| {
            name.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
        };
        let names = self.objects().map(|(_, object)| object.name.as_str());
        names.filter(starts).take(MOST_COMPLETIONS).map(String::from).collect()
    }

    fn definition(&self, position: Position, text: &str) -> Option<Position> {
        let (_, name) = words(text)
            .find(|(columns, _)| (columns.start..=columns.end).contains(&position.column))?;
        Some(self.head_of(self.find(name)?).start)
    }
}
