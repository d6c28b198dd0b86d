//! The grammar of expressions, argument lists and nested definitions.

use super::parser::Parser;
use super::tokens::AptToken;
use super::{AptOperator, Class, Expression, ExpressionKind, GeometricDefinition, NameReference};
use crate::apt::error::{AptError, AptResult};
use crate::text::codes::LIMIT;
use crate::text::limits;

impl Parser<'_> {
    /// Up to the end of the statement or a closing parenthesis.
    pub fn arguments(&mut self) -> AptResult<Box<[Expression]>> {
        let mut arguments = Vec::new();
        while !matches!(self.tokens.peek(), AptToken::End | AptToken::Mark(')')) {
            let span = self.tokens.span();
            if self.tokens.take(',') {
                arguments.push(Expression { term: ExpressionKind::Omitted, span });
                continue;
            }
            arguments.push(self.sum()?);
            // Blanks are gone, so two values can only touch across a parenthesis, where the comma may be left out.
            if !self.tokens.take(',') && self.tokens.peek() == AptToken::Mark('=') {
                return Err(self.tokens.unexpected("a comma"));
            }
        }
        Ok(arguments.into())
    }

    /// What may follow `=`: a definition or arithmetic.
    pub fn right_side(&mut self, may_be_list: bool) -> AptResult<Expression> {
        let start = self.tokens.span();
        if let (AptToken::Name(head), AptToken::Mark(mark @ ('/' | ','))) =
            (self.tokens.peek(), self.tokens.ahead(1))
        {
            let is_type = matches!(head.class(), Some(Class::Geometry | Class::Unsupported));
            // A list shows a definition even where its type is misspelt, or is a macro's parameter.
            if is_type || (mark == '/' && !may_be_list && self.tokens.has_at_this_level(',')) {
                self.tokens.skip(2);
                let term = ExpressionKind::Definition(GeometricDefinition {
                    head,
                    arguments: self.arguments()?,
                });
                return Ok(Expression { term, span: self.tokens.since(start) });
            }
        }
        self.sum()
    }

    pub fn reference(&mut self) -> AptResult<NameReference> {
        let (name, _) = self.tokens.name()?;
        let has_subscripts = self.tokens.peek() == AptToken::Mark('(');
        let subscripts =
            if has_subscripts { self.bracketed(Self::arguments)? } else { Box::default() };
        Ok(NameReference { name, subscripts })
    }

    pub fn sum(&mut self) -> AptResult<Expression> {
        self.chain(&[('+', AptOperator::Add), ('-', AptOperator::Subtract)], Self::product)
    }

    fn product(&mut self) -> AptResult<Expression> {
        self.chain(&[('*', AptOperator::Multiply), ('/', AptOperator::Divide)], Self::power)
    }

    fn power(&mut self) -> AptResult<Expression> {
        self.chain(&[('^', AptOperator::Power)], Self::signed)
    }

    fn chain(
        &mut self,
        operators: &[(char, AptOperator)],
        operand: fn(&mut Self) -> AptResult<Expression>,
    ) -> AptResult<Expression> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|(mark, _)| self.tokens.take(*mark))
        {
            rest.push((operator, operand(self)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Expression {
            span: self.tokens.since(first.span),
            term: ExpressionKind::Chain(Box::new(first), rest.into()),
        })
    }

    /// A sign binds before `**`, as on System/360.
    fn signed(&mut self) -> AptResult<Expression> {
        let start = self.tokens.span();
        let mut negative = false;
        while let AptToken::Mark(sign @ ('+' | '-')) = self.tokens.peek() {
            negative ^= sign == '-';
            self.tokens.skip(1);
        }
        let term = match self.tokens.peek() {
            AptToken::Number(number) => {
                self.tokens.skip(1);
                ExpressionKind::Number(if std::mem::take(&mut negative) { -number } else { number })
            }
            AptToken::Name(_) => ExpressionKind::Reference(self.reference()?),
            AptToken::Mark('(') => self.bracketed(Self::nested)?,
            _ => return Err(self.tokens.unexpected("a number or a name")),
        };
        let span = self.tokens.since(start);
        let operand = Expression { term, span };
        Ok(if negative {
            Expression { term: ExpressionKind::Negated(Box::new(operand)), span }
        } else {
            operand
        })
    }

    fn nested(&mut self) -> AptResult<ExpressionKind> {
        if self.tokens.starts_assignment() {
            let target = self.target()?;
            return Ok(ExpressionKind::Named(target, Box::new(self.right_side(false)?)));
        }
        let first = self.right_side(true)?;
        if !self.tokens.take(',') {
            return Ok(first.term);
        }
        Ok(ExpressionKind::Coordinates(std::iter::once(first).chain(self.arguments()?).collect()))
    }

    pub fn bracketed<T>(&mut self, inside: fn(&mut Self) -> AptResult<T>) -> AptResult<T> {
        if self.depth == limits::APT_NESTING {
            return Err(AptError::coded(
                LIMIT,
                format!("parentheses nest more than {} deep", limits::APT_NESTING),
            )
            .help("give the inner parts names of their own")
            .at(self.tokens.span()));
        }
        self.tokens.expect('(')?;
        self.depth += 1;
        let found = inside(self)?;
        self.depth -= 1;
        self.tokens.expect(')')?;
        Ok(found)
    }
}
