//! What typing and deleting do to a text. Each call moves the caret, and returns the edit for the scene to make.

use super::caret::{Caret, CaretMotion};
use super::page::TextPage;
use crate::text::{Position, Span, TextEdit};

/// A field wider than this holds words, which are typed from the left.
const WIDEST_NUMBER: usize = 15;

/// What was typed would have run into the next field.
#[derive(Debug, PartialEq, Eq)]
pub struct FieldFull;

impl Caret {
    pub fn write(&mut self, page: &TextPage, text: &str) -> Result<TextEdit, FieldFull> {
        let (Span { start, end }, count) = (self.selection(), text.chars().count());
        // Whole cards go in above this one, since within it they would lose their columns.
        if self.overwrite && text.ends_with('\n') && !self.has_selection() {
            return Ok(self.replace(Span::lines(start.line..start.line), text));
        }
        if !self.overwrite || text.contains('\n') || start.line != end.line {
            return Ok(self.replace(self.selection(), text));
        }
        if let Some((columns, typed)) =
            self.entry.clone().or_else(|| self.selected_number_field(page))
        {
            // A blank is the usual way to end a value, and must not push it away from the field's right edge.
            return self.enter(columns, typed + text.trim());
        }
        let covered = count.max(end.column - start.column);
        self.place(Position::new(start.line, start.column + count), false);
        Ok(TextEdit::new(
            Span::columns(start.line, start.column..start.column + covered),
            format!("{text:covered$}"),
        ))
    }

    pub fn new_line(&mut self, page: &TextPage) -> TextEdit {
        // Splitting a card would move every later field, so the new card starts after this one.
        if self.overwrite && self.selection().start.column > 0 {
            self.place(page.end_of(self.position.line), false);
        }
        self.replace(self.selection(), "\n")
    }

    /// Deletes the selection, or else what a motion passes over.
    pub fn delete(&mut self, page: &TextPage, motion: CaretMotion) -> Option<TextEdit> {
        if let Some((columns, mut typed)) =
            self.entry.clone().filter(|_| motion == CaretMotion::Left)
        {
            typed.pop();
            return self.enter(columns, typed).ok();
        }
        let one_forward = !self.has_selection() && motion == CaretMotion::Right;
        if one_forward && self.position.column >= page.length(self.position.line) {
            self.select(Span::new(
                page.end_of(self.position.line),
                page.clamp(Position::new(self.position.line + 1, 0)).max(self.position),
            ));
        } else if !self.has_selection() {
            self.go(page, motion, true);
        }
        let span = Some(self.selection()).filter(|span| span.start != span.end)?;
        let keeps_columns = self.overwrite
            && span.start.line == span.end.line
            && span.end.column < page.length(span.end.line);
        let blanks = if keeps_columns { span.end.column - span.start.column } else { 0 };
        self.place(if keeps_columns && one_forward { span.end } else { span.start }, false);
        Some(TextEdit::new(span, " ".repeat(blanks)))
    }

    /// Puts text in the place of a span, whatever the mode.
    pub fn replace(&mut self, span: Span, text: &str) -> TextEdit {
        let last = text.rsplit('\n').next().unwrap_or_default().chars().count();
        let end = match text.matches('\n').count() {
            0 => Position::new(span.start.line, span.start.column + last),
            lines => Position::new(span.start.line + lines, last),
        };
        self.place(end, false);
        TextEdit::new(span, text)
    }

    fn selected_number_field(&self, page: &TextPage) -> Option<(std::ops::Range<usize>, String)> {
        let field = page.field_at(self.selection().start)?;
        let span = Span::columns(self.position.line, field.columns.clone());
        let is_number = !page.slice(span).starts_with(char::is_alphabetic)
            && field.columns.len() <= WIDEST_NUMBER;
        (span == self.selection() && is_number).then(|| (field.columns, String::new()))
    }

    fn enter(
        &mut self,
        columns: std::ops::Range<usize>,
        typed: String,
    ) -> Result<TextEdit, FieldFull> {
        let (span, width) = (Span::columns(self.position.line, columns.clone()), columns.len());
        if typed.chars().count() > width {
            return Err(FieldFull);
        }
        // A name goes to the left of its field, and a number to the right.
        let text = if typed.starts_with(char::is_alphabetic) {
            format!("{typed:<width$}")
        } else {
            format!("{typed:>width$}")
        };
        self.place(
            Position::new(span.start.line, columns.start + text.trim_end().chars().count()),
            false,
        );
        self.entry = Some((columns, typed));
        Ok(TextEdit::new(span, text))
    }
}

#[cfg(test)]
mod tests {
    use ropey::Rope;

    use super::*;
    use crate::text::{Field, Syntax, Token, apply_edits};

    struct FiveColumnFields;

    impl Syntax for FiveColumnFields {
        fn tokens(&self, _: usize, _: &str) -> Vec<Token> {
            Vec::new()
        }

        fn fields(&self, _: usize, _: &str) -> Vec<Field> {
            (0..3)
                .map(|index| Field { columns: 5 * index..5 * index + 5, name: String::new() })
                .collect()
        }
    }

    /// In `keys`, `<` is Backspace, `>` Delete, `[` and `]` the arrows, and a tab and a line end are themselves.
    fn typed(text: &str, cards: bool, keys: &str) -> String {
        let (mut text, mut caret) = (Rope::from_str(text), Caret::new(cards));
        for key in keys.chars() {
            let page =
                TextPage { text: &text, syntax: cards.then_some(&FiveColumnFields as &dyn Syntax) };
            let mut edit = None;
            match key {
                '\t' => assert!(caret.step_field(&page, true)),
                '[' => caret.go(&page, CaretMotion::Left, false),
                ']' => caret.go(&page, CaretMotion::Right, false),
                '<' => edit = caret.delete(&page, CaretMotion::Left),
                '>' => edit = caret.delete(&page, CaretMotion::Right),
                '\n' => edit = Some(caret.new_line(&page)),
                _ => edit = caret.write(&page, &key.to_string()).ok(),
            }
            apply_edits(&mut text, edit.as_slice());
        }
        text.into()
    }

    #[test]
    fn free_text_is_inserted_split_and_joined() {
        assert_eq!(typed("ad", false, "]bc\n"), "abc\nd");
        assert_eq!(typed("ab\ncd", false, "]]]<"), "abcd");
        assert_eq!(typed("ab\ncd", false, "<]]>>>>>"), "ab");
    }

    #[test]
    fn overwriting_keeps_every_later_column() {
        assert_eq!(typed("  1.0  2.0", true, "]]7"), "  7.0  2.0");
        assert_eq!(typed("  1.0  2.0", true, "]]]]]<<"), "  1    2.0");
        assert_eq!(typed("  1.0  2.0", true, "]]>>>"), "       2.0");
        assert_eq!(typed("  1.0  2.0", true, "]]]\nx"), "  1.0  2.0\nx");
    }

    #[test]
    fn whole_cards_are_pasted_above_the_card_at_the_caret() {
        let (mut text, mut caret) = (Rope::from_str("  1.0  2.0"), Caret::new(true));
        caret.place(Position::new(0, 4), false);
        let edit = caret.write(&TextPage { text: &text, syntax: None }, "  3.0\n").unwrap();
        apply_edits(&mut text, &[edit]);
        assert_eq!(text, "  3.0\n  1.0  2.0");
    }

    #[test]
    fn a_field_reached_by_tab_fills_from_the_right_and_never_overflows() {
        assert_eq!(typed("  1.0  2.0  3.0", true, "\t-45<7"), "  1.0  -47  3.0");
        assert_eq!(typed("  1.0  2.0  3.0", true, "\t1234567\t8"), "  1.012345    8");
        assert_eq!(typed("  1.0", true, "\t\t9"), "  1.0         9");
    }
}
