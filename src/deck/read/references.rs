//! The references on a region's cards.

use super::bodies::is_table_end;
use super::{DeckReader, parse_integer};
use crate::deck::cards::{CardReference, CardRole, ReferenceTarget, RegionContent};
use crate::deck::dialect::REFERENCES_PER_CARD;
use crate::deck::{Dialect, codes};
use crate::text::{Card, Diagnostic, Span};

/// What a reference does to those before it. BRL-CAD gives one that names a region the operation of the field before.
#[derive(Clone, Copy, PartialEq)]
enum BooleanOperator {
    Union,
    Intersection,
    Subtraction,
}

impl BooleanOperator {
    fn of(starts_group: bool, inside: bool) -> Self {
        match (starts_group, inside) {
            (true, _) => Self::Union,
            (_, true) => Self::Intersection,
            _ => Self::Subtraction,
        }
    }
}

/// One field of a region card: whether it starts a new group, and what it names, if anything.
pub fn parse_reference(
    card: Card,
    index: usize,
    dialect: Dialect,
) -> Result<(bool, Option<CardReference>), Diagnostic> {
    let [operator_columns, columns] = dialect.reference_columns(index);
    let (operator, field) = (card.field(operator_columns.clone()), card.field(columns.clone()));
    if operator.is_empty() && field.is_empty() {
        return Ok((false, None));
    }
    let is = |word: &str| operator.eq_ignore_ascii_case(word);
    let is_gift5 = dialect == Dialect::Gift5;
    // From 10000 on, a minus does not fit its field and goes in the operator.
    let is_negated = is_gift5 && (is("NN") || is("NR"));
    let names_region = is_gift5
        && card.field(operator_columns.start + 1..operator_columns.end).eq_ignore_ascii_case("G");
    let starts_group = is("OR") || (is_gift5 && (is("NR") || is("OG")));
    if !(operator.is_empty()
        || starts_group
        || is_negated
        || names_region
        || (dialect == Dialect::Britl && index == 0 && is("DP") && !card.field(0..5).is_empty()))
    {
        let error = codes::SYNTAX
            .error(format!("`{operator}` is not an operator"))
            .at(card.span(operator_columns.clone()));
        let (operator, name) = (operator_columns.start + 1, columns.start + 1);
        return Err(error.with_help(format!(
            "columns {operator}-{} hold OR or blanks, and {name}-{} the body",
            operator + 1,
            columns.end
        )));
    }
    let span = card.span(columns.clone());
    if dialect == Dialect::Britl {
        return Ok((starts_group, named_reference(field, span)?));
    }
    let number = parse_integer(field).ok_or_else(|| {
        let (first, last) = (columns.start + 1, columns.end);
        let help =
            format!("columns {first}-{last} must hold one, with a minus if the body is subtracted");
        codes::BAD_NUMBER.error(format!("`{field}` is not a body number")).at(span).with_help(help)
    })?;
    let reference = || CardReference {
        name: number.abs().to_string(),
        target: if names_region { ReferenceTarget::Region } else { ReferenceTarget::Whole },
        inside: number > 0 && !is_negated,
        span,
    };
    Ok((starts_group, (number != 0).then(reference)))
}

/// A reference of BRITL: a sign, a prefix and a name.
fn named_reference(field: &str, span: Span) -> Result<Option<CardReference>, Diagnostic> {
    let word = field.strip_prefix(['-', '+']).unwrap_or(field).trim_start().to_uppercase();
    // A prefix has a column of its own, but a name of three letters shows it wherever it stands.
    let is_prefixed =
        word.chars().count() > 3 || (word.contains(' ') && word.starts_with(['S', 'I']));
    let (target, name) = match word.split_at_checked(1) {
        _ if !is_prefixed => (ReferenceTarget::Whole, word.as_str()),
        Some(("S", name)) => (ReferenceTarget::Shell, name.trim()),
        Some(("I", name)) => (ReferenceTarget::Interior, name.trim()),
        _ => {
            let help = "write a sign, then S for a shell, I for an interior or a blank, \
                        then a name of three characters";
            return Err(codes::SYNTAX
                .error(format!("`{field}` is not a reference"))
                .at(span)
                .with_help(help));
        }
    };
    let reference =
        || CardReference { name: name.into(), target, inside: !field.starts_with('-'), span };
    Ok((!name.is_empty() && name != "0").then(reference))
}

impl<'a> DeckReader<'a> {
    pub(super) fn groups(&mut self, lead: Card<'a>) -> RegionContent {
        let (mut groups, mut next, mut is_new) =
            (Vec::<Vec<CardReference>>::new(), Some(lead), true);
        while let Some(card) = next {
            let mut imported = BooleanOperator::Union;
            for index in 0..REFERENCES_PER_CARD {
                let (starts_group, reference) = parse_reference(card, index, self.dialect)
                    .unwrap_or_else(|error| {
                        self.report(error);
                        (false, None)
                    });
                is_new |= starts_group;
                let Some(reference) = reference else { continue };
                if reference.target != ReferenceTarget::Region {
                    imported = BooleanOperator::of(starts_group, reference.inside);
                }
                let meant = BooleanOperator::of(is_new, reference.inside);
                if (imported != meant && !groups.is_empty())
                    || (!reference.inside
                        && (is_new || reference.target == ReferenceTarget::Region))
                {
                    self.misread(&reference, imported);
                }
                match groups.last_mut() {
                    Some(group) if !is_new => group.push(reference),
                    _ => groups.push(vec![reference]),
                }
                is_new = false;
            }
            self.check_margins(card);
            next = self.peek().filter(|&card| {
                self.is_continuation(card)
                    && !is_table_end(card, self.dialect)
                    && !self.is_stray_ident(card)
            });
            next = next.and_then(|_| self.take(CardRole::Region));
        }
        RegionContent::Groups(groups)
    }

    /// Marks a reference that BRL-CAD takes otherwise. One that names a region may have been written for BRL-CAD's way.
    fn misread(&mut self, reference: &CardReference, imported: BooleanOperator) {
        self.cards.misread_by_brlcad.get_or_insert(reference.span.start.line);
        if reference.target == ReferenceTarget::Region {
            let what = match imported {
                _ if !reference.inside => "finds no region for this reference",
                BooleanOperator::Union => "takes this reference as a union",
                BooleanOperator::Intersection => "takes this reference as an intersection",
                BooleanOperator::Subtraction => "takes this reference as a subtraction",
            };
            let warning = codes::BRLCAD_DIFFERS
                .warning(format!("BRL-CAD {what}, which is not how it is read here"));
            let help = "here `rg` intersects, `og` starts a group and a minus subtracts; name \
                        the region's bodies to leave no doubt";
            self.report(warning.at(reference.span).with_help(help));
        }
    }

    /// A reference before a card's first field or after its ninth would be lost without a word.
    fn check_margins(&mut self, card: Card) {
        let start = self.dialect.region_comment();
        let before = 5..self.dialect.reference_columns(0)[0].start;
        let text = card.field(before.clone());
        let help = "a card holds nine references of seven columns; \
                    go on in a new card with columns 1-5 blank";
        // MORSE has a count of neighbours there.
        if !text.bytes().all(|byte| byte.is_ascii_digit() && self.dialect == Dialect::Morse) {
            let warning = codes::WRONG_COLUMNS
                .warning(format!("`{text}` stands before the first reference, and is not read"));
            self.report(warning.at(card.span(before)).with_help(help));
        }
        if self.has_tenth_reference(card) {
            let warning = codes::WRONG_COLUMNS
                .warning(format!("`{}` is read as a comment", card.field(start..usize::MAX)));
            self.report(warning.at(card.span(start..start + 7)).with_help(help));
        }
    }

    /// Whether a card's comment starts with a body or region, and is marked as a reference by an operator, by a sign, by
    /// ending where a tenth field would, or by being all that follows nine others.
    fn has_tenth_reference(&self, card: Card) -> bool {
        let start = self.dialect.region_comment();
        let comment = card.field(start..usize::MAX).to_uppercase();
        if comment.is_empty() {
            return false;
        }
        let is_name = |name: &str| {
            let number = name.trim_end_matches('.').trim_start_matches('0');
            let is_known = |name| {
                self.cards.body_names.contains_key(name)
                    || self.cards.region_names.contains_key(name)
            };
            is_known(name) || is_known(number)
        };
        // A sequence number ends further on.
        let follows_ninth = !card.field(start - 5..start).is_empty()
            && card.field(start..start + 9).split(' ').next()
                == card.field(start..usize::MAX).split(' ').next();
        let is_in_place = !card.field(start + 6..start + 7).is_empty()
            && card.field(start + 7..start + 8).is_empty();
        ["", "OR", "NN", "NR", "RG", "OG"]
            .into_iter()
            .filter_map(|operator| comment.strip_prefix(operator))
            .any(|signed| {
                let rest = signed.trim_start().trim_start_matches(['+', '-']).trim_start();
                let unprefixed =
                    rest.strip_prefix(['S', 'I']).filter(|_| self.dialect == Dialect::Britl);
                [Some(rest), unprefixed].into_iter().flatten().any(|words| {
                    let (name, more) =
                        words.trim_start().split_once(' ').unwrap_or((words.trim_start(), ""));
                    let is_alone = more.is_empty() || more.starts_with([' ', '-', '+']);
                    is_name(name)
                        && (rest.len() < comment.len()
                            || (is_alone && (follows_ninth || is_in_place)))
                })
            })
    }
}
