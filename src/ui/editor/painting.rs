//! Painting the rows that are in sight.

use std::ops::Range;

use egui::{Align2, Color32, FontId, Painter, Rect, TextStyle, Ui, pos2, vec2};

use super::caret::Caret;
use super::page::TextPage;
use super::search;
use super::sheet::Sheet;
use crate::text::{Diagnostic, Position, Severity, Span};
use crate::ui::theme::Colours;

/// Everything that shows in one frame.
pub struct Painting<'a> {
    pub sheet: &'a Sheet,
    pub page: TextPage<'a>,
    pub caret: &'a Caret,
    pub focused: bool,
    /// The line of the move being played.
    pub marker: Option<usize>,
    pub sought: &'a str,
    /// Those on the rows in sight, the worst last.
    pub diagnostics: Vec<(Span, &'a Diagnostic)>,
}

impl Painting<'_> {
    pub fn paint(&self, ui: &Ui) {
        let (sheet, colours) = (self.sheet, Colours::of(ui.visuals()));
        let rows =
            ui.painter_at(Rect::from_x_y_ranges(sheet.whole.x_range(), sheet.text.y_range()));
        let text = ui.painter_at(sheet.text.expand2(vec2(1.0, 0.0)));
        let font = TextStyle::Monospace.resolve(ui.style());
        for line in sheet.lines(self.page.last_line() + 1) {
            self.margin(&rows, colours, &font, line);
            self.shading(&text, ui, line);
            self.characters(&text, colours, &font, line);
            self.underlines(&text, colours, line);
        }
        if self.focused {
            let Position { line, column } = self.caret.position;
            let cell = sheet.cells(line, column..column + 1);
            if self.caret.overwrite && !self.caret.has_selection() && self.caret.entry.is_none() {
                text.rect_filled(cell, 0.0, colours.accent.gamma_multiply(0.5));
            }
            text.vline(cell.left(), cell.y_range(), (1.5, colours.accent));
        }
        self.ruler(&ui.painter_at(sheet.ruler()), colours);
    }

    /// The diagnostic that underlines a place.
    pub fn diagnostic_at(&self, position: Position) -> Option<&Diagnostic> {
        let covers = |span: &Span| {
            self.columns_of(*span, position.line)
                .is_some_and(|columns| (columns.start..=columns.end).contains(&position.column))
        };
        self.diagnostics.iter().rfind(|(span, _)| covers(span)).map(|&(_, diagnostic)| diagnostic)
    }

    /// The row's own background, and its number.
    fn margin(&self, painter: &Painter, colours: &Colours, font: &FontId, line: usize) {
        let row = Rect::from_x_y_ranges(
            self.sheet.whole.x_range(),
            self.sheet.cells(line, 0..0).y_range(),
        );
        let is_current = line == self.caret.position.line;
        if self.marker == Some(line) {
            painter.rect_filled(row, 0.0, colours.highlight.gamma_multiply(0.25));
        } else if is_current {
            painter.rect_filled(row, 0.0, colours.accent.gamma_multiply(0.13));
        }
        let worst = self
            .diagnostics
            .iter()
            .rfind(|(span, found)| span.start.line == line && found.severity > Severity::Note);
        let colour = worst
            .map_or(if is_current { colours.text } else { colours.faint }, |(_, found)| {
                colours.severity(found.severity)
            });
        if worst.is_some() {
            painter.rect_filled(row.with_max_x(row.left() + 3.0), 0.0, colour);
        }
        painter.text(
            pos2(self.sheet.text.left() - 8.0, row.center().y),
            Align2::RIGHT_CENTER,
            line + 1,
            font.clone(),
            colour,
        );
    }

    fn shading(&self, painter: &Painter, ui: &Ui, line: usize) {
        let colours = Colours::of(ui.visuals());
        let fill =
            |columns, colour| _ = painter.rect_filled(self.sheet.cells(line, columns), 0.0, colour);
        for field in self.page.fields(line).into_iter().skip(1).step_by(2) {
            fill(field.columns, colours.text.gamma_multiply(0.045));
        }
        for columns in search::matches(&self.page.head(line), self.sought) {
            fill(columns, colours.warning.gamma_multiply(0.3));
        }
        let selected =
            self.columns_of(self.caret.selection(), line).filter(|_| self.caret.has_selection());
        let entered = self
            .caret
            .entry
            .as_ref()
            .filter(|_| line == self.caret.position.line)
            .map(|(columns, _)| columns.clone());
        if let Some(columns) = selected.or(entered) {
            fill(columns, ui.visuals().selection.bg_fill);
        }
    }

    fn characters(&self, painter: &Painter, colours: &Colours, font: &FontId, line: usize) {
        let columns = self.sheet.columns();
        let shown = self.page.slice(Span::columns(line, columns.clone()));
        let mut cells: Vec<(char, Color32)> =
            shown.chars().map(|character| (character, colours.text)).collect();
        for token in
            self.page.syntax.iter().flat_map(|syntax| syntax.tokens(line, &self.page.head(line)))
        {
            let within = cells
                .iter_mut()
                .take(token.columns.end.saturating_sub(columns.start))
                .skip(token.columns.start.saturating_sub(columns.start));
            within.for_each(|cell| cell.1 = colours.token(token.kind));
        }
        // Each run starts at its own column, so a character from another font cannot push the rest of the card along.
        let mut column = columns.start;
        for run in cells.chunk_by(|a, b| a.1 == b.1 && a.0.is_ascii() && b.0.is_ascii()) {
            let text: String = run.iter().map(|&(character, _)| visible(character)).collect();
            if !text.trim().is_empty() {
                painter.text(
                    self.sheet.corner(Position::new(line, column)) + vec2(0.0, 1.0),
                    Align2::LEFT_TOP,
                    text,
                    font.clone(),
                    run[0].1,
                );
            }
            column += run.len();
        }
    }

    fn underlines(&self, painter: &Painter, colours: &Colours, line: usize) {
        for (span, diagnostic) in &self.diagnostics {
            let Some(columns) = self.columns_of(*span, line) else { continue };
            let cells = self.sheet.cells(
                line,
                columns.start.max(self.sheet.columns().start)..columns.end.max(columns.start + 1),
            );
            let point = |step: u16| {
                pos2(
                    cells.left() + 2.0 * f32::from(step),
                    cells.bottom() - 0.5 - 1.5 * f32::from(step % 2),
                )
            };
            painter.line(
                (0..=(cells.width() / 2.0) as u16).map(point).collect(),
                (1.0, colours.severity(diagnostic.severity)),
            );
        }
    }

    fn ruler(&self, painter: &Painter, colours: &Colours) {
        let (sheet, Position { line, column }) = (self.sheet, self.caret.position);
        let strip = |columns| {
            Rect::from_x_y_ranges(sheet.cells(line, columns).x_range(), sheet.ruler().y_range())
        };
        if let Some(field) = self.page.field_at(self.caret.field_place()) {
            painter.rect_filled(strip(field.columns), 0.0, colours.accent.gamma_multiply(0.18));
        }
        painter.rect_filled(
            strip(column..column + 1).with_min_y(sheet.text.top() - 3.0),
            0.0,
            colours.accent,
        );
        for count in sheet.columns().map(|column| column + 1).filter(|count| count % 5 == 0) {
            let foot = strip(count - 1..count).right_bottom();
            painter.vline(
                foot.x,
                foot.y - if count % 10 == 0 { 9.0 } else { 4.0 }..=foot.y,
                (1.0, colours.faint.gamma_multiply(0.6)),
            );
            if count % 10 == 0 {
                painter.text(
                    foot - vec2(2.0, 2.0),
                    Align2::RIGHT_BOTTOM,
                    count,
                    FontId::monospace(9.5),
                    colours.faint,
                );
            }
        }
        painter.hline(
            sheet.ruler().x_range(),
            sheet.text.top() - 0.5,
            (1.0, colours.faint.gamma_multiply(0.3)),
        );
    }

    /// The columns of one line that a span covers, with one for the line end if the span goes on.
    fn columns_of(&self, Span { start, end }: Span, line: usize) -> Option<Range<usize>> {
        let first = if line == start.line { start.column } else { 0 };
        let last = match end.column {
            usize::MAX => self.page.length(line),
            _ if line < end.line => self.page.length(line) + 1,
            column => column,
        };
        ((start.line..=end.line).contains(&line) && (line == start.line || last > 0))
            .then_some(first..last.max(first))
    }
}

/// A tab takes one column of a card, and must be seen to.
fn visible(character: char) -> char {
    match character {
        '\t' => '»',
        _ if character.is_control() => '¤',
        _ => character,
    }
}
