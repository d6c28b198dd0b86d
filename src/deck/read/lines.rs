//! From lines as people save them to clean cards: no comments, blank lines, sequence numbers or tabs.

use std::borrow::Cow;

use crate::deck::codes;
use crate::text::{Card, Diagnostic, Span, TextEdit, expand_tabs};

/// Fields end before this column in every dialect, and sequence numbers start at it.
const DATA_COLUMNS: usize = 72;

/// A line that says something.
pub struct CardLine<'a> {
    pub number: usize,
    pub text: Cow<'a, str>,
    /// The column of a tab that stands among its fields.
    tab: Option<usize>,
}

pub fn is_comment(text: &str) -> bool {
    text.starts_with(['#', '*'])
}

/// The lines that are neither comments nor blank, with tabs turned to blanks.
pub fn significant(text: &str) -> impl Iterator<Item = CardLine<'_>> {
    let cards = Card::all(text).filter(|card| !is_comment(card.text) && !card.is_blank());
    let is_numbered = |card: &Card| {
        let tail = card.columns(DATA_COLUMNS..usize::MAX).trim_end();
        tail.len() <= 8 && tail.ends_with(|last: char| last.is_ascii_digit())
    };
    // The title and the count card have nothing else to put there.
    let has_sequence = cards.clone().take(3).all(|card| is_numbered(&card));
    cards.filter_map(move |card| {
        let text = if has_sequence && is_numbered(&card) {
            card.columns(0..DATA_COLUMNS)
        } else {
            card.text
        };
        let text = text.trim_end();
        let tab = text.find('\t').map(|byte| text[..byte].chars().count());
        let text = if tab.is_some() { without_tabs(text).into() } else { Cow::from(text) };
        (!text.is_empty()).then_some(CardLine { number: card.line, text, tab })
    })
}

/// Tabs stand for an editor's eight columns, unless only stops at the fields leave each number in one field.
fn without_tabs(text: &str) -> String {
    let straddles = |expanded: &String| {
        let card = Card::new(0, expanded);
        (20..70).step_by(10).any(|edge| card.field(edge - 1..edge + 1).len() == 2)
            || (10..70).step_by(10).any(|start| card.field(start..start + 10).contains(' '))
    };
    let [editor, fields] = [8, 10].map(|width| expand_tabs(text, width));
    if text.contains('.') && straddles(&editor) && !straddles(&fields) { fields } else { editor }
}

impl CardLine<'_> {
    pub fn card(&self) -> Card<'_> {
        Card::new(self.number, &self.text)
    }

    /// The error for a tab before `text_column`, where free text starts.
    pub fn tab_error(&self, text_column: usize) -> Option<Diagnostic> {
        let column = self.tab.filter(|&column| column < text_column)?;
        let error =
            codes::WRONG_COLUMNS.error("a tab in a fixed-column card leaves its columns in doubt");
        let help = "replace the tab with blanks, so that each value lies in its own columns";
        let edit = TextEdit::new(Span::line(self.number), self.text.as_ref());
        Some(
            error
                .at(Span::columns(self.number, column..column + 1))
                .with_help(help)
                .with_fix("Replace tabs with blanks", vec![edit]),
        )
    }
}
