//! A statement's characters to tokens, and a cursor over them.

use super::{Names, Symbol};
use crate::apt::error::{AptError, AptResult};
use crate::text::limits::APT_NAME_CHARACTERS;
use crate::text::{Position, Span, parse_finite};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AptToken {
    Number(f64),
    Name(Symbol),
    /// One of `, / = ( ) : + - *`, or `^` for `**`.
    Mark(char),
    End,
}

pub struct Tokens {
    tokens: Vec<(AptToken, Span)>,
    next: usize,
}

impl Tokens {
    /// A character that belongs to no token ends the list early, and comes back as the error.
    pub fn new(characters: &[(char, Position)], names: &mut Names) -> (Self, Option<AptError>) {
        let mut tokens = Vec::new();
        let mut error = None;
        let mut rest = characters;
        let mut spelling = String::new();
        while !rest.is_empty() {
            let length = token_length(rest);
            spelling.clear();
            spelling.extend(rest[..length].iter().map(|&(character, _)| character));
            let span = span_of(&rest[..length]);
            match classify(&spelling, names) {
                Ok(token) => tokens.push((token, span)),
                Err(found) => {
                    error = Some(found.at(span));
                    break;
                }
            }
            rest = &rest[length..];
        }
        let last = characters.len() - rest.len().max(1);
        tokens.push((AptToken::End, span_of(&characters[last..=last])));
        (Self { tokens, next: 0 }, error)
    }

    pub fn ahead(&self, count: usize) -> AptToken {
        self.tokens.get(self.next + count).map_or(AptToken::End, |entry| entry.0)
    }

    pub fn peek(&self) -> AptToken {
        self.ahead(0)
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next.saturating_sub(1)].1)
    }

    pub fn skip(&mut self, count: usize) {
        self.next = (self.next + count).min(self.tokens.len() - 1);
    }

    pub fn take(&mut self, mark: char) -> bool {
        let found = self.peek() == AptToken::Mark(mark);
        self.skip(usize::from(found));
        found
    }

    pub fn expect(&mut self, mark: char) -> AptResult<()> {
        if self.take(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    pub fn name(&mut self) -> AptResult<(Symbol, Span)> {
        let (AptToken::Name(symbol), span) = self.tokens[self.next] else {
            return Err(self.unexpected("a name"));
        };
        self.skip(1);
        Ok((symbol, span))
    }

    pub fn unexpected(&self, wanted: &str) -> AptError {
        if self.peek() == AptToken::End {
            AptError::new(format!("the statement ends where {wanted} should follow"))
                .help("complete it, or end the line with `$` to continue on the next")
                .at(self.span())
        } else {
            AptError::new(format!("expected {wanted} here")).at(self.span())
        }
    }

    /// Whether `mark` comes outside all parentheses, before the end of the enclosing pair.
    pub fn has_at_this_level(&self, mark: char) -> bool {
        self.marks_at_this_level().any(|found| found == mark)
    }

    /// Whether a name, with or without a subscript, and `=` come next.
    pub fn starts_assignment(&self) -> bool {
        matches!((self.peek(), self.ahead(1)), (AptToken::Name(_), AptToken::Mark('(' | '=')))
            && self.marks_at_this_level().next() == Some('=')
    }

    fn marks_at_this_level(&self) -> impl Iterator<Item = char> {
        let levels = self.tokens[self.next..].iter().scan(0, |depth, (token, _)| {
            *depth +=
                i32::from(*token == AptToken::Mark('(')) - i32::from(*token == AptToken::Mark(')'));
            (*depth >= 0).then_some((*depth, *token))
        });
        levels.filter_map(|entry| match entry {
            (0, AptToken::Mark(mark)) if mark != ')' => Some(mark),
            _ => None,
        })
    }
}

pub fn span_of(characters: &[(char, Position)]) -> Span {
    let last = characters[characters.len() - 1].1;
    Span::new(characters[0].1, Position::new(last.line, last.column + 1))
}

fn token_length(characters: &[(char, Position)]) -> usize {
    let at = |index: usize| characters.get(index).map_or(' ', |entry| entry.0);
    let run = |from: usize| {
        from + characters[from..]
            .iter()
            .take_while(|(c, _)| c.is_ascii_alphanumeric() || matches!(c, '.' | '_'))
            .count()
    };
    let length = run(0);
    if length == 0 {
        return if (at(0), at(1)) == ('*', '*') { 2 } else { 1 };
    }
    let has_point = characters[..length].iter().any(|entry| entry.0 == '.');
    if has_point && at(length - 1) == 'E' && matches!(at(length), '+' | '-') {
        run(length + 1)
    } else {
        length
    }
}

fn classify(spelling: &str, names: &mut Names) -> AptResult<AptToken> {
    let first = spelling.chars().next().unwrap_or(' ');
    if spelling.contains('.') || spelling.bytes().all(|byte| byte.is_ascii_digit()) {
        parse_finite(spelling).map(AptToken::Number).ok_or_else(|| {
            AptError::new(format!("`{spelling:.40}` is neither a number nor a name"))
                .help("blanks mean nothing in APT, so put a comma between two values")
        })
    } else if spelling.len() > APT_NAME_CHARACTERS {
        Err(AptError::new(format!("a name cannot have more than {APT_NAME_CHARACTERS} characters"))
            .help("blanks mean nothing in APT, so start a comment with `$$`"))
    } else if first.is_ascii_alphanumeric() || first == '_' {
        Ok(AptToken::Name(names.intern(spelling)))
    } else if spelling == "**" {
        Ok(AptToken::Mark('^'))
    } else if ",/=():+-*".contains(first) {
        Ok(AptToken::Mark(first))
    } else {
        Err(AptError::new(format!("`{}` has no meaning in a statement", first.escape_debug()))
            .help("remove it, or start a comment with `$$`"))
    }
}
