//! The list of words that would complete the one being typed.

use egui::{Event, Key, Pos2, RichText, Ui};

use super::caret::Caret;
use super::keys::Effect;
use super::page::TextPage;
use crate::text::{Position, Span};

const SHORTEST_PREFIX: usize = 2;
const MOST_WORDS: usize = 8;

/// The words on offer, if any.
#[derive(Default)]
pub struct Completion {
    words: Vec<String>,
    prefix: Span,
    /// The word that the arrows have reached. Until they are used, Enter starts a new line as usual.
    chosen: Option<usize>,
}

impl Completion {
    pub fn offer(page: &TextPage, at: Position) -> Self {
        let length = page.before(at).take_while(|character| character.is_alphanumeric()).count();
        let prefix = Span::columns(at.line, at.column - length..at.column);
        let (typed, at_end) =
            (page.slice(prefix), !page.after(at).next().is_some_and(char::is_alphanumeric));
        let is_word = length >= SHORTEST_PREFIX && at_end && typed.starts_with(char::is_alphabetic);
        let syntax = page.syntax.filter(|_| is_word && !page.is_comment(prefix.start));
        let words = syntax
            .iter()
            .flat_map(|syntax| syntax.completions(&typed))
            .filter(|word| !word.eq_ignore_ascii_case(&typed));
        Self { words: words.take(MOST_WORDS).collect(), prefix, chosen: None }
    }

    /// `None` if the event is not for the list.
    pub fn handle(&mut self, event: &Event, caret: &mut Caret) -> Option<Effect> {
        let (&Event::Key { key, pressed: true, .. }, count @ 1..) = (event, self.words.len())
        else {
            return None;
        };
        match key {
            Key::ArrowDown => {
                self.chosen = Some(self.chosen.map_or(1, |chosen| chosen + 1) % count)
            }
            Key::ArrowUp => self.chosen = Some((self.chosen.unwrap_or(0) + count - 1) % count),
            Key::Escape => self.words.clear(),
            Key::Enter if self.chosen.is_none() => return None,
            Key::Tab | Key::Enter => return Some(self.accept(self.chosen.unwrap_or(0), caret)),
            _ => return None,
        }
        Some(Effect::Nothing)
    }

    /// Shows the list with its corner at `under`, and returns what a click on it did.
    pub fn show(
        &mut self,
        ui: &Ui,
        under: impl FnOnce(Position) -> Pos2,
        caret: &mut Caret,
    ) -> Option<Effect> {
        if self.words.is_empty() || caret.position != self.prefix.end {
            return None;
        }
        let mut clicked = None;
        egui::Area::new(ui.scope_id().with("completions"))
            .order(egui::Order::Foreground)
            .fixed_pos(under(self.prefix.start))
            .show(ui.ctx(), |ui| {
                egui::Frame::popup(ui.style()).inner_margin(2).show(ui, |ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                    for (index, word) in self.words.iter().enumerate() {
                        if ui
                            .selectable_label(
                                index == self.chosen.unwrap_or(0),
                                RichText::new(word).monospace(),
                            )
                            .is_pointer_button_down_on()
                        {
                            clicked = Some(index);
                        }
                    }
                });
            });
        clicked.map(|index| self.accept(index, caret))
    }

    fn accept(&mut self, index: usize, caret: &mut Caret) -> Effect {
        let word = std::mem::take(&mut self.words).swap_remove(index);
        let mut span = self.prefix;
        if caret.overwrite {
            span.end.column = span.start.column + word.chars().count();
        }
        Effect::Edited("complete a word", caret.replace(span, &word))
    }
}
