//! The keyboard in the editor.

use egui::{Event, Key, Modifiers};

use super::caret::{Caret, CaretMotion};
use super::page::TextPage;
use super::typing::FieldFull;
use crate::text::{Position, Span, TextEdit};

/// What the keys do in the editor, for the shortcut help.
pub const KEYS: &[(&str, &str)] = &[
    ("Tab, Shift+Tab", "Next or previous field of a card; accept a completion"),
    ("Insert", "Switch between overwriting and inserting"),
    ("Ctrl+Left, Ctrl+Right", "Move by word"),
    ("Ctrl+Home, Ctrl+End", "Start or end of the text"),
    ("Ctrl+A, C, X, V", "Select all, copy, cut, paste"),
    ("Ctrl+click", "Go to definition"),
    ("Right-click", "Cut, copy, paste or go to definition"),
];

/// Free-format text is indented to multiples of this, with blanks.
const INDENT: usize = 4;

/// What a key did.
pub enum Effect {
    Nothing,
    Moved,
    /// The edit joins the undo step of the typing just before it.
    Typed(TextEdit),
    Edited(&'static str, TextEdit),
    FieldFull,
}

pub fn handle(
    context: &egui::Context,
    event: &Event,
    page: &TextPage,
    caret: &mut Caret,
    rows: usize,
) -> Effect {
    let written = |outcome: Result<TextEdit, FieldFull>, effect: fn(TextEdit) -> Effect| {
        outcome.map_or(Effect::FieldFull, effect)
    };
    match event {
        Event::Text(text) | Event::Ime(egui::ImeEvent::Commit(text)) if !text.is_empty() => {
            written(caret.write(page, text), Effect::Typed)
        }
        Event::Paste(text) => {
            written(caret.write(page, &text.replace("\r\n", "\n").replace('\r', "\n")), |edit| {
                Effect::Edited("paste", edit)
            })
        }
        Event::Copy => {
            context.copy_text(page.slice(copied(caret)));
            Effect::Nothing
        }
        Event::Cut => {
            caret.select(copied(caret));
            context.copy_text(page.slice(caret.selection()));
            caret
                .delete(page, CaretMotion::Left)
                .map_or(Effect::Nothing, |edit| Effect::Edited("cut", edit))
        }
        &Event::Key { key, pressed: true, modifiers, .. } => {
            press(key, modifiers, page, caret, rows as isize)
        }
        _ => Effect::Nothing,
    }
}

/// With nothing selected, the whole card is meant.
fn copied(caret: &Caret) -> Span {
    if caret.has_selection() {
        caret.selection()
    } else {
        Span::lines(caret.position.line..caret.position.line + 1)
    }
}

fn press(
    key: Key,
    modifiers: Modifiers,
    page: &TextPage,
    caret: &mut Caret,
    rows: isize,
) -> Effect {
    let far = modifiers.command || modifiers.alt;
    let motion = match key {
        Key::ArrowLeft | Key::Backspace => {
            Some(if far { CaretMotion::WordLeft } else { CaretMotion::Left })
        }
        Key::ArrowRight | Key::Delete => {
            Some(if far { CaretMotion::WordRight } else { CaretMotion::Right })
        }
        Key::ArrowUp => Some(CaretMotion::Lines(-1)),
        Key::ArrowDown => Some(CaretMotion::Lines(1)),
        Key::PageUp => Some(CaretMotion::Lines(-rows)),
        Key::PageDown => Some(CaretMotion::Lines(rows)),
        Key::Home => Some(if far { CaretMotion::TextStart } else { CaretMotion::LineStart }),
        Key::End => Some(if far { CaretMotion::TextEnd } else { CaretMotion::LineEnd }),
        _ => None,
    };
    match (key, motion) {
        (Key::Backspace | Key::Delete, Some(motion)) => {
            return caret.delete(page, motion).map_or(Effect::Nothing, Effect::Typed);
        }
        (_, Some(motion)) => caret.go(page, motion, modifiers.shift),
        (Key::Enter, _) => return Effect::Edited("new line", caret.new_line(page)),
        (Key::Tab, _) => {
            if !caret.step_field(page, !modifiers.shift) && !modifiers.shift {
                let blanks = INDENT - caret.selection().start.column % INDENT;
                return Effect::Typed(caret.replace(caret.selection(), &" ".repeat(blanks)));
            }
        }
        (Key::A, _) if modifiers.command => {
            caret.select(Span::new(Position::default(), page.end_of(page.last_line())))
        }
        (Key::Escape, _) => caret.place(caret.position, false),
        (Key::Insert, _) if modifiers.is_none() => {
            (caret.overwrite, caret.entry) = (!caret.overwrite, None);
            return Effect::Nothing;
        }
        _ => return Effect::Nothing,
    }
    Effect::Moved
}
