//! A text as the editor sees it. Nothing here takes time that grows with the file, or with a very long line.

use std::sync::Arc;

use ropey::Rope;

use crate::scene::NodeId;
use crate::text::{Field, Position, Span, Syntax, TokenKind};
use crate::ui::actions::SharedScene;

/// Only this many columns of a line are coloured.
const COLOURED_COLUMNS: usize = 1000;

/// The caret may stand anywhere on a card, even past its last character.
const CARD_COLUMNS: usize = 80;

/// A text and its language.
#[derive(Clone, Copy)]
pub struct TextPage<'a> {
    pub text: &'a Rope,
    pub syntax: Option<&'a dyn Syntax>,
}

/// A node's text and language with this frame's typing in it.
pub struct Snapshot {
    text: Rope,
    syntax: Option<Arc<dyn Syntax>>,
}

impl Snapshot {
    pub fn of(scene: &SharedScene, id: NodeId) -> Self {
        Self {
            text: scene.pending(|scene| Some(scene.text(id)?.text.clone())).unwrap_or_default(),
            syntax: scene.derived(id).and_then(|derived| derived.syntax.clone()),
        }
    }

    pub fn page(&self) -> TextPage<'_> {
        TextPage { text: &self.text, syntax: self.syntax.as_deref() }
    }
}

pub fn is_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '.' | '_')
}

impl TextPage<'_> {
    pub fn last_line(&self) -> usize {
        self.text.len_lines() - 1
    }

    /// Without its line end.
    pub fn length(&self, line: usize) -> usize {
        self.text
            .get_line(line)
            .map_or(0, |text| text.len_chars() - usize::from(line < self.last_line()))
    }

    /// The last column that the caret may stand at.
    pub fn reach(&self, line: usize) -> usize {
        self.length(line).max(if self.fields(line).is_empty() { 0 } else { CARD_COLUMNS })
    }

    pub fn end_of(&self, line: usize) -> Position {
        Position::new(line, self.length(line))
    }

    pub fn clamp(&self, position: Position) -> Position {
        let line = position.line.min(self.last_line());
        Position::new(line, position.column.min(self.reach(line)))
    }

    pub fn slice(&self, span: Span) -> String {
        self.text.slice(span.start.to_char(self.text)..span.end.to_char(self.text)).into()
    }

    /// As much of a line as its language is asked about.
    pub fn head(&self, line: usize) -> String {
        self.slice(Span::columns(line, 0..COLOURED_COLUMNS))
    }

    pub fn fields(&self, line: usize) -> Vec<Field> {
        self.syntax
            .filter(|_| line <= self.last_line())
            .map(|syntax| syntax.fields(line, &self.head(line)))
            .unwrap_or_default()
    }

    pub fn field_at(&self, position: Position) -> Option<Field> {
        self.fields(position.line)
            .into_iter()
            .find(|field| field.columns.contains(&position.column))
    }

    pub fn is_comment(&self, Position { line, column }: Position) -> bool {
        let mut tokens =
            self.syntax.iter().flat_map(|syntax| syntax.tokens(line, &self.head(line)));
        tokens.any(|token| token.kind == TokenKind::Comment && token.columns.contains(&column))
    }

    /// The rest of the line.
    pub fn after(&self, position: Position) -> impl Iterator<Item = char> {
        self.text.chars_at(position.to_char(self.text)).take_while(|&character| character != '\n')
    }

    /// Back to the start of the line, the nearest first.
    pub fn before(&self, position: Position) -> impl Iterator<Item = char> {
        self.text
            .chars_at(position.to_char(self.text))
            .reversed()
            .take_while(|&character| character != '\n')
    }

    /// The word or the signed number that touches a place.
    pub fn word_at(&self, position: Position) -> Span {
        let column = position.column.min(self.length(position.line));
        let back = self.before(position).take_while(|&character| is_word(character)).count();
        let on = self.after(position).take_while(|&character| is_word(character)).count();
        let mut earlier = self.before(position).skip(back);
        let signed = earlier.next() == Some('-') && !earlier.next().is_some_and(is_word);
        Span::columns(position.line, column - back - usize::from(signed)..column + on)
    }
}
