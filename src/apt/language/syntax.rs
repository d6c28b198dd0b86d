//! What the editor asks about a part program: colours, completions and where names are defined.

use std::collections::BTreeMap;
use std::ops::{Bound, Range};

use super::cards::{self, CardLayout};
use super::{Class, Names, ParsedProgram, Symbol};
use crate::text::{Position, Syntax, Token, TokenKind};

const COMPLETIONS: usize = 30;

/// The words and names of one program.
pub struct Lexicon {
    numbered: bool,
    names: Names,
    /// For each name, where it is defined, from the top down.
    definitions: BTreeMap<String, Vec<Position>>,
}

impl Lexicon {
    pub fn new(text: &str, source: ParsedProgram) -> Self {
        let mut definitions: BTreeMap<String, Vec<Position>> = BTreeMap::new();
        for site in &source.sites {
            definitions
                .entry(source.names.spelling(site.name).into())
                .or_default()
                .push(site.position);
        }
        Self { numbered: cards::is_numbered(text), names: source.names, definitions }
    }

    fn kind(&self, word: &str) -> TokenKind {
        let symbol = self.names.find(word);
        match symbol.and_then(Symbol::class) {
            Some(Class::Modifier | Class::Function) => TokenKind::Modifier,
            Some(_) => TokenKind::Keyword,
            None if word.contains('.') || word.bytes().all(|byte| byte.is_ascii_digit()) => {
                TokenKind::Number
            }
            None if self.definitions.contains_key(word) => TokenKind::Name,
            None if symbol.is_some_and(Symbol::is_post_word) => TokenKind::Keyword,
            None if symbol.is_some_and(Symbol::is_vocabulary) => TokenKind::Modifier,
            None => TokenKind::Name,
        }
    }
}

/// The runs of letters, digits and points, in upper case.
fn words(code: &str) -> Vec<(Range<usize>, String)> {
    let mut words: Vec<(Range<usize>, String)> = Vec::new();
    for (column, character) in
        code.chars().enumerate().filter(|(_, it)| it.is_ascii_alphanumeric() || "._".contains(*it))
    {
        match words.last_mut() {
            Some((columns, word)) if columns.end == column => {
                columns.end += 1;
                word.push(character.to_ascii_uppercase());
            }
            _ => words.push((column..column + 1, character.to_ascii_uppercase().into())),
        }
    }
    words
}

impl Syntax for Lexicon {
    fn tokens(&self, _line: usize, text: &str) -> Vec<Token> {
        let layout = CardLayout::of(text, self.numbered, true);
        let column = |byte: usize| text[..byte].chars().count();
        let (code_end, comment) = layout
            .text_word
            .as_ref()
            .map_or((layout.end, layout.end), |(_, it)| (it.start, it.end));
        let coloured =
            words(&text[..code_end]).into_iter().map(|(columns, word)| (columns, self.kind(&word)));
        let rest = [
            (column(code_end)..column(comment), TokenKind::Keyword),
            (column(comment)..column(text.len()), TokenKind::Comment),
        ];
        let tokens = coloured.chain(rest).filter(|(columns, _)| !columns.is_empty());
        tokens.map(|(columns, kind)| Token { columns, kind }).collect()
    }

    /// The program's own names come first. All are spelt in the case that the prefix is typed in.
    fn completions(&self, prefix: &str) -> Vec<String> {
        let upper = prefix.to_ascii_uppercase();
        let after =
            self.definitions.range::<str, _>((Bound::Included(upper.as_str()), Bound::Unbounded));
        let defined =
            after.map(|(name, _)| name.as_str()).take_while(|name| name.starts_with(&upper));
        let vocabulary =
            self.names.vocabulary().filter(|symbol| symbol.class() != Some(Class::Unsupported));
        let words = vocabulary.map(|symbol| self.names.spelling(symbol));
        let words =
            words.filter(|word| word.starts_with(&upper) && !self.definitions.contains_key(*word));
        let spelt =
            |word: &str| if upper == prefix { word.into() } else { word.to_ascii_lowercase() };
        defined.chain(words).take(COMPLETIONS).map(spelt).collect()
    }

    /// Of several definitions, the last one above the line.
    fn definition(&self, position: Position, text: &str) -> Option<Position> {
        let (_, word) = words(text)
            .into_iter()
            .find(|(it, _)| (it.start..=it.end).contains(&position.column))?;
        let places = self.definitions.get(&word)?;
        places
            .get(places.partition_point(|place| place.line < position.line).saturating_sub(1))
            .copied()
    }
}
