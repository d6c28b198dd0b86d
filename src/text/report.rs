//! Diagnostics as a terminal shows them.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use ropey::Rope;

use super::{Diagnostic, Position, Severity, quoted};

/// How much of a very long line is shown beyond the fault.
const CONTEXT_COLUMNS: usize = 200;

/// A diagnostic with its file, line and column, and the card itself where there is one.
pub fn report(diagnostic: &Diagnostic, file: &str, text: Option<&Rope>, coloured: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Note => Level::NOTE,
        Severity::Warning => Level::WARNING,
        Severity::Error => Level::ERROR,
    };
    let mut group = Group::with_title(level.primary_title(diagnostic.message.as_str()));
    group = match (diagnostic.span, text) {
        (Some(span), Some(text)) => {
            let line = span.start.line;
            let first = Position::new(line, 0).to_char(text);
            let length = Position::new(line, usize::MAX).to_char(text) - first;
            // A field may lie past the end of a trimmed card.
            let start = span.start.column.min(length + CONTEXT_COLUMNS);
            let end = if span.end.line == line { span.end.column } else { length };
            let end = end.min(length).min(start + CONTEXT_COLUMNS).max(start + 1);
            let shown = text.slice(first..first + length.min(end + CONTEXT_COLUMNS));
            let card: String = shown
                .chars()
                .chain(std::iter::repeat(' '))
                .take(shown.len_chars().max(end))
                .collect();
            let byte =
                |column| card.char_indices().nth(column).map_or(card.len(), |(byte, _)| byte);
            let mark = AnnotationKind::Primary.span(byte(start)..byte(end));
            group.element(Snippet::source(card).line_start(line + 1).path(file).annotation(mark))
        }
        (Some(span), None) => group.element(
            Origin::path(file).line(span.start.line + 1).char_column(span.start.column + 1),
        ),
        (None, _) if file.is_empty() => group,
        (None, _) => group.element(Origin::path(file)),
    };
    if let Some(help) = diagnostic.help.as_ref().or(diagnostic.fix.as_ref().map(|fix| &fix.label)) {
        group = group.element(Level::HELP.message(help.as_str()));
    }
    if coloured { Renderer::styled() } else { Renderer::plain() }.render(&[group])
}

/// Names from a file for a message, cut short if there are many.
pub fn quoted_list(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 6;
    let mut words: Vec<_> = names.iter().take(SHOWN).map(|name| quoted(name.as_ref())).collect();
    words.extend((names.len() > SHOWN).then(|| format!("and {} more", names.len() - SHOWN)));
    words.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::{Span, codes};

    #[test]
    fn gives_file_line_column_card_and_help() {
        let text = Rope::from_str("title\né  1rcc  6O.0\n");
        let diagnostic = codes::BAD_NUMBER
            .error("not a number")
            .at(Span::columns(1, 9..13))
            .with_help("type a zero");
        let shown = report(&diagnostic, "a.cg", Some(&text), false);
        for expected in
            ["error: not a number", "a.cg:2:10", "é  1rcc  6O.0", " ^^^^\n", "help: type a zero"]
        {
            assert!(shown.contains(expected), "{shown}");
        }
    }

    #[test]
    fn a_place_past_the_card_or_the_text_is_still_named() {
        let text = Rope::from_str("short");
        let at =
            |span| report(&codes::SYNTAX.warning("blank").at(span), "a.cg", Some(&text), false);
        assert!(at(Span::columns(0, 20..30)).contains("a.cg:1:21"));
        assert!(at(Span::line(7)).contains("a.cg:8:1"));
    }
}
