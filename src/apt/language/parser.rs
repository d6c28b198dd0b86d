//! The grammar of one statement.

use super::tokens::{AptToken, Tokens, span_of};
use super::{
    AptStatement, Class, DefinitionSite, MacroParameter, NameReference, Names, StatementKind,
    StatementLabel, Symbol, Word, later, slips,
};
use crate::apt::error::{AptError, AptResult};
use crate::text::codes::SYNTAX;
use crate::text::{Position, Span};

pub struct Parser<'a> {
    pub tokens: Tokens,
    pub depth: usize,
    names: &'a Names,
    sites: &'a mut Vec<DefinitionSite>,
}

/// Parses a statement, and adds the places where it defines names to `spots`.
pub fn parse(
    characters: &[(char, Position)],
    names: &mut Names,
    sites: &mut Vec<DefinitionSite>,
) -> (AptStatement, Option<AptError>) {
    let (tokens, stray) = Tokens::new(characters, names);
    let mut parser = Parser { tokens, depth: 0, names, sites };
    let label = parser.leading_label();
    let target = parser.next_name().filter(|_| parser.tokens.starts_assignment());
    let (head, first_word) = (parser.tokens.span().start, parser.next_name());
    let parsed = parser.whole_statement();
    let parsed = stray.map_or(parsed, Err);
    let missing_mark = |start| slips::missing_mark(characters, start, names);
    let slip = match (&parsed, target) {
        (Ok(StatementKind::Words(words, _)), _) => {
            words.iter().find_map(|(_, span)| missing_mark(span.start))
        }
        (Ok(_), _) => None,
        (Err(_), None) => first_word
            .and_then(|word| later::later_syntax(names.spelling(word), characters))
            .or_else(|| missing_mark(head)),
        (Err(_), Some(_)) => {
            let right_side = characters.iter().skip_while(|it| it.0 != '=').nth(1);
            right_side.and_then(|first| missing_mark(first.1))
        }
    };
    let (form, error) = match slip.map_or(parsed, Err) {
        Ok(form) => (form, None),
        Err(error) => (StatementKind::Broken(target), Some(error.or_code(SYNTAX))),
    };
    (AptStatement { label, ..AptStatement::new(form, span_of(characters)) }, error)
}

impl Parser<'_> {
    fn leading_label(&mut self) -> Option<StatementLabel> {
        if !matches!(self.tokens.ahead(1), AptToken::Mark(')' | ':')) {
            return None;
        }
        let span = self.tokens.span();
        let label = self.label().ok()?;
        if let StatementLabel::Name(name) = label {
            self.sites.push(DefinitionSite { name, position: span.start });
        }
        self.tokens.skip(1);
        Some(label)
    }

    fn label(&mut self) -> AptResult<StatementLabel> {
        let label = match self.tokens.peek() {
            AptToken::Number(number) => StatementLabel::Number(number as u32),
            AptToken::Name(name) => StatementLabel::Name(name),
            _ => return Err(self.tokens.unexpected("a label")),
        };
        self.tokens.skip(1);
        Ok(label)
    }

    fn whole_statement(&mut self) -> AptResult<StatementKind> {
        let form = self.statement()?;
        if self.tokens.peek() == AptToken::End {
            Ok(form)
        } else {
            Err(self.tokens.unexpected("the end of the statement"))
        }
    }

    fn statement(&mut self) -> AptResult<StatementKind> {
        let head = match self.tokens.peek() {
            AptToken::End => return Ok(StatementKind::Empty),
            AptToken::Name(head) => head,
            _ => {
                return Err(self
                    .tokens
                    .unexpected("a vocabulary word or a name")
                    .help("a comment starts with `$$`"));
            }
        };
        if self.tokens.starts_assignment() {
            let target = self.target()?;
            if self.take_word(Word::Macro) {
                return Ok(StatementKind::Macro(target.name, self.parameters(true)?));
            }
            return Ok(StatementKind::Assign(target, self.right_side(false)?));
        }
        if self.take_word(Word::Call) {
            let (name, _) = self.tokens.name()?;
            self.tokens.take(',');
            return Ok(StatementKind::Call(name, self.parameters(false)?));
        }
        if head.word() == Some(Word::If) {
            self.tokens.skip(1);
            return self
                .branch()
                .map_err(|error| error.help("write IF(expression) negative, zero, positive"));
        }
        self.words()
    }

    fn next_name(&self) -> Option<Symbol> {
        if let AptToken::Name(name) = self.tokens.peek() { Some(name) } else { None }
    }

    /// Takes the word with the slash or comma after it.
    fn take_word(&mut self, word: Word) -> bool {
        let found = self.next_name().is_some_and(|name| name.word() == Some(word));
        if found {
            self.tokens.skip(1);
            let _ = self.tokens.take('/') || self.tokens.take(',');
        }
        found
    }

    /// The left side of an assignment, with its `=`.
    pub fn target(&mut self) -> AptResult<NameReference> {
        let span = self.tokens.span();
        let target = self.reference()?;
        if target.name.word().is_some() {
            let spelling = self.names.spelling(target.name);
            let error =
                AptError::new(format!("{spelling} is a vocabulary word, so it cannot be a name"));
            return Err(error.help("choose another name").at(span));
        }
        self.sites.push(DefinitionSite { name: target.name, position: span.start });
        self.tokens.expect('=')?;
        Ok(target)
    }

    fn parameters(&mut self, defining: bool) -> AptResult<Box<[MacroParameter]>> {
        let mut parameters = Vec::new();
        while self.tokens.peek() != AptToken::End {
            let (name, span) = self.tokens.name()?;
            if parameters.iter().take(100).any(|earlier: &MacroParameter| earlier.name == name) {
                return Err(AptError::new("this parameter is given twice").at(span));
            }
            if defining {
                self.sites.push(DefinitionSite { name, position: span.start });
            } else if self.tokens.peek() != AptToken::Mark('=') {
                return Err(self
                    .tokens
                    .unexpected("`=`")
                    .help("a macro's arguments go by keyword: CALL/M, A=1, B=2"));
            }
            let value = if self.tokens.take('=') { Some(self.sum()?) } else { None };
            parameters.push(MacroParameter { name, span, value });
            self.tokens.take(',');
        }
        Ok(parameters.into())
    }

    fn branch(&mut self) -> AptResult<StatementKind> {
        let test = self.bracketed(Self::sum)?;
        let mut labels = [StatementLabel::Number(0); 3];
        for label in &mut labels {
            self.tokens.take(',');
            *label = self.label()?;
        }
        Ok(StatementKind::If(test, labels))
    }

    fn words(&mut self) -> AptResult<StatementKind> {
        let mut words: Vec<(Symbol, Span)> = Vec::new();
        loop {
            let (word, span) = self.tokens.name()?;
            words.push((word, span));
            if self.tokens.take('/') {
                break;
            }
            if !self.tokens.take(',') || !self.may_lead(word) {
                break;
            }
        }
        // The type that OBTAIN names adds nothing, as the object knows its own.
        let is_type = self.next_name().is_some_and(|name| name.class() == Some(Class::Geometry));
        if is_type && words[0].0.word() == Some(Word::Obtain) {
            self.tokens.skip(2);
        }
        Ok(StatementKind::Words(words.into(), self.arguments()?))
    }

    /// Whether a comma after this word starts another word, rather than standing for the slash.
    fn may_lead(&self, word: Symbol) -> bool {
        self.next_name().is_some_and(|next| next.class() != Some(Class::Modifier))
            && (self.names.stands_alone(word) || !word.is_vocabulary())
    }
}
