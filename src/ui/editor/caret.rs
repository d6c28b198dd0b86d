//! The caret and the selection, and where the keys take them.

use std::ops::Range;

use super::page::{TextPage, is_word};
use crate::text::{Position, Span};

/// Where typing goes, in one text.
#[derive(Clone, Debug, Default)]
pub struct Caret {
    pub position: Position,
    /// The other end of the selection.
    pub anchor: Position,
    /// Typing replaces what is there, so that the columns keep their places.
    pub overwrite: bool,
    /// The field that is being filled from the right, as a number on a card is, and what has been typed into it.
    pub entry: Option<(Range<usize>, String)>,
    /// The column to come back to after passing a short line.
    wanted_column: Option<usize>,
}

/// A way to move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaretMotion {
    Left,
    Right,
    WordLeft,
    WordRight,
    Lines(isize),
    LineStart,
    LineEnd,
    TextStart,
    TextEnd,
}

impl Caret {
    pub fn new(overwrite: bool) -> Self {
        Self { overwrite, ..Self::default() }
    }

    pub fn selection(&self) -> Span {
        Span::new(self.position.min(self.anchor), self.position.max(self.anchor))
    }

    pub fn has_selection(&self) -> bool {
        self.position != self.anchor
    }

    /// A place within the field that is being worked on, although the caret may stand at its end.
    pub fn field_place(&self) -> Position {
        let start = self.selection().start;
        self.entry.as_ref().map_or(start, |(columns, _)| Position::new(start.line, columns.start))
    }

    pub fn place(&mut self, position: Position, extend: bool) {
        (self.position, self.entry, self.wanted_column) = (position, None, None);
        if !extend {
            self.anchor = position;
        }
    }

    pub fn select(&mut self, span: Span) {
        self.place(span.start, false);
        self.place(span.end, true);
    }

    /// The text may have been changed by another pane, or by undo.
    pub fn keep_within(&mut self, page: &TextPage) {
        (self.position, self.anchor) = (page.clamp(self.position), page.clamp(self.anchor));
    }

    pub fn go(&mut self, page: &TextPage, motion: CaretMotion, extend: bool) {
        let Position { line, column } = self.position;
        let collapses = self.has_selection() && !extend;
        let kept_column = self.wanted_column.unwrap_or(column);
        let to = match motion {
            CaretMotion::Left if collapses => self.selection().start,
            CaretMotion::Right if collapses => self.selection().end,
            CaretMotion::Left | CaretMotion::WordLeft if column == 0 => {
                line.checked_sub(1).map_or(self.position, |above| page.end_of(above))
            }
            CaretMotion::Right if column >= page.reach(line) && line < page.last_line() => {
                Position::new(line + 1, 0)
            }
            CaretMotion::WordRight if column >= page.length(line) && line < page.last_line() => {
                Position::new(line + 1, 0)
            }
            CaretMotion::Left => Position::new(line, column - 1),
            CaretMotion::Right => Position::new(line, column + 1),
            CaretMotion::WordLeft => Position::new(
                line,
                column.min(page.length(line)) - word_run(page.before(self.position)),
            ),
            CaretMotion::WordRight => {
                Position::new(line, column + word_run(page.after(self.position)))
            }
            CaretMotion::Lines(count) => {
                Position::new(line.saturating_add_signed(count), kept_column)
            }
            CaretMotion::LineStart => Position::new(line, 0),
            CaretMotion::LineEnd => page.end_of(line),
            CaretMotion::TextStart => Position::default(),
            CaretMotion::TextEnd => page.end_of(page.last_line()),
        };
        self.place(page.clamp(to), extend);
        self.wanted_column = matches!(motion, CaretMotion::Lines(_)).then_some(kept_column);
    }

    /// Selects the next or the previous field of a card. False if the caret is not on a card.
    pub fn step_field(&mut self, page: &TextPage, forward: bool) -> bool {
        let Position { line, column } = self.field_place();
        let spans = |line| {
            page.fields(line).into_iter().map(move |field| Span::columns(line, field.columns))
        };
        let next = if forward {
            spans(line).find(|span| span.start.column > column).or_else(|| spans(line + 1).next())
        } else {
            spans(line)
                .rfind(|span| span.end.column <= column)
                .or_else(|| spans(line.checked_sub(1)?).next_back())
        };
        let on_card = spans(line).next().is_some();
        if let Some(span) = next.filter(|_| on_card) {
            self.select(span);
        }
        on_card
    }
}

/// How many characters lie up to the far end of the next word.
fn word_run(characters: impl Iterator<Item = char>) -> usize {
    let mut in_word = false;
    characters
        .take_while(|&character| !std::mem::replace(&mut in_word, is_word(character)) || in_word)
        .count()
}
