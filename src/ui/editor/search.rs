//! Find and replace, and go to line.

use std::borrow::Cow;
use std::ops::Range;

use egui::{Key, TextEdit as Field, Ui};

use super::caret::Caret;
use super::page::TextPage;
use crate::text::{Position, Span, TextEdit};
use crate::ui::icons::Icon;

/// The bar above the text.
#[derive(Default)]
pub struct Search {
    pub mode: Option<SearchMode>,
    sought: String,
    replacement: String,
    line: String,
    /// The field takes the keyboard in the next frame.
    opening: bool,
    missing: bool,
}

/// What the bar is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SearchMode {
    Find,
    Replace,
    Line,
}

/// What the bar did in one frame.
#[derive(Default)]
pub struct SearchOutcome {
    pub moved: bool,
    pub closed: bool,
    pub edits: Vec<TextEdit>,
}

impl Search {
    pub fn open(&mut self, mode: SearchMode) {
        (self.mode, self.opening, self.missing) = (Some(mode), true, false);
        self.line.clear();
    }

    /// What is to be marked in the text.
    pub fn sought(&self) -> &str {
        if matches!(self.mode, Some(SearchMode::Find | SearchMode::Replace)) {
            &self.sought
        } else {
            ""
        }
    }

    pub fn show(&mut self, ui: &mut Ui, page: &TextPage, caret: &mut Caret) -> SearchOutcome {
        let mut outcome = SearchOutcome::default();
        let Some(mode) = self.mode else { return outcome };
        egui::Frame::new().inner_margin(3).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            ui.horizontal(|ui| {
                match mode {
                    SearchMode::Line => self.go_to_line(ui, page, caret, &mut outcome),
                    _ => self.find(ui, page, caret, &mut outcome),
                }
                outcome.closed |= Icon::Close.button(ui, "Close the bar").clicked();
                if self.missing {
                    ui.colored_label(ui.visuals().warn_fg_color, "Not found");
                }
            });
            if mode == SearchMode::Replace {
                ui.horizontal(|ui| self.replace(ui, page, caret, &mut outcome));
            }
        });
        self.mode.take_if(|_| outcome.closed);
        outcome
    }

    /// Selects the next match, going round the end of the text.
    pub fn step(&mut self, page: &TextPage, caret: &mut Caret, forward: bool) {
        let from = if forward { caret.selection().end } else { caret.selection().start };
        self.select_from(page, caret, from, forward);
    }

    fn select_from(&mut self, page: &TextPage, caret: &mut Caret, from: Position, forward: bool) {
        let all = || all_matches(page, &self.sought);
        let found = if forward {
            all().find(|span| span.start >= from).or_else(|| all().next())
        } else {
            all().take_while(|span| span.start < from).last().or_else(|| all().last())
        };
        self.missing = found.is_none() && !self.sought.is_empty();
        if let Some(span) = found {
            caret.select(span);
        }
    }

    fn find(
        &mut self,
        ui: &mut Ui,
        page: &TextPage,
        caret: &mut Caret,
        outcome: &mut SearchOutcome,
    ) {
        if self.opening && caret.has_selection() && caret.position.line == caret.anchor.line {
            self.sought = page.slice(caret.selection());
        }
        let (field, entered) = field(ui, "Find", &mut self.sought, &mut self.opening, outcome);
        let [back, on] = [(Icon::Previous, "Previous match"), (Icon::Next, "Next match")]
            .map(|(icon, name)| icon.button(ui, name).clicked());
        if field.changed() {
            self.select_from(page, caret, caret.selection().start, true);
        } else if entered || back || on {
            self.step(page, caret, on || (entered && !ui.input(|input| input.modifiers.shift)));
        }
        outcome.moved = field.changed() || entered || back || on;
    }

    fn replace(
        &mut self,
        ui: &mut Ui,
        page: &TextPage,
        caret: &mut Caret,
        outcome: &mut SearchOutcome,
    ) {
        let (_, entered) = field(ui, "Replace with", &mut self.replacement, &mut false, outcome);
        // On a card, a shorter replacement is padded so that the later fields stay in their columns.
        let width = if caret.overwrite { self.sought.chars().count() } else { 0 };
        let text = format!("{:>width$}", self.replacement);
        if ui.button("Replace").clicked() || entered {
            let selected = caret.selection();
            self.step(page, caret, true);
            if !self.sought.is_empty() && page.slice(selected).eq_ignore_ascii_case(&self.sought) {
                // A later match on this line moves with the edit, so the caret waits after the replacement.
                let mut after = caret.clone();
                outcome.edits.push(after.replace(selected, &text));
                if caret.position.line == selected.end.line {
                    *caret = after;
                }
            }
            outcome.moved = true;
        }
        if ui.button("Replace all").clicked() {
            outcome.edits =
                all_matches(page, &self.sought).map(|span| TextEdit::new(span, &text)).collect();
            self.missing = outcome.edits.is_empty();
        }
    }

    fn go_to_line(
        &mut self,
        ui: &mut Ui,
        page: &TextPage,
        caret: &mut Caret,
        outcome: &mut SearchOutcome,
    ) {
        let (_, entered) = field(ui, "Go to line", &mut self.line, &mut self.opening, outcome);
        ui.weak(format!("of {}", page.last_line() + 1));
        if entered && let Ok(line) = self.line.trim().parse::<usize>() {
            caret.place(page.clamp(Position::new(line.saturating_sub(1), 0)), false);
            (outcome.moved, outcome.closed) = (true, true);
        }
    }
}

/// A field that keeps the keyboard after Enter, and whether Enter was pressed.
fn field(
    ui: &mut Ui,
    name: &str,
    text: &mut String,
    opening: &mut bool,
    outcome: &mut SearchOutcome,
) -> (egui::Response, bool) {
    let response = ui
        .add(
            Field::singleline(text)
                .hint_text(name)
                .desired_width(170.0)
                .font(egui::TextStyle::Monospace),
        )
        .accessible_name(name);
    let ended_by = |key| {
        response.lost_focus() && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, key))
    };
    let entered = ended_by(Key::Enter);
    outcome.closed |= ended_by(Key::Escape);
    if *opening && let Some(mut state) = Field::load_state(ui.ctx(), response.id) {
        let ends = [0, text.chars().count()].map(egui::text::CCursor::new);
        state.cursor.set_char_range(Some(egui::text::CCursorRange::two(ends[0], ends[1])));
        state.store(ui.ctx(), response.id);
    }
    if std::mem::take(opening) || entered {
        response.request_focus();
    }
    (response, entered)
}

/// The columns where a line holds a text, in either case.
pub fn matches(line: &str, sought: &str) -> Vec<Range<usize>> {
    if sought.is_empty() {
        return Vec::new();
    }
    let (line, length) = (line.to_ascii_uppercase(), sought.chars().count());
    let (mut found, mut byte, mut column) = (Vec::new(), 0, 0);
    for (start, _) in line.match_indices(&sought.to_ascii_uppercase()) {
        column += line[byte..start].chars().count();
        byte = start;
        found.push(column..column + length);
    }
    found
}

fn all_matches(page: &TextPage, sought: &str) -> impl Iterator<Item = Span> {
    let in_line = move |(line, text)| {
        matches(&Cow::from(text), sought)
            .into_iter()
            .map(move |columns| Span::columns(line, columns))
    };
    page.text.lines().enumerate().flat_map(in_line)
}
