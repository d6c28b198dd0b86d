//! The region table.

use glam::DVec3;

use super::bodies::{has_point, is_table_end};
use super::values::split_number;
use super::{DeckReader, parse_integer};
use crate::deck::cards::{CardReference, CardRole, ReferenceTarget, RegionCards, RegionContent};
use crate::deck::dialect::{REFERENCES_PER_CARD, value_columns};
use crate::deck::{Dialect, codes};
use crate::text::{Card, Diagnostic, Span, TextEdit};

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
    pub(super) fn regions(&mut self) {
        let dialect = self.dialect;
        loop {
            self.cards.table_ends.regions = self.next_line;
            let Some(card) = self.peek().filter(|&card| !self.is_stray_ident(card)) else { break };
            if is_table_end(card, dialect) {
                self.take(CardRole::End);
                return;
            }
            self.region(card);
            self.check_size(self.cards.regions.len(), "regions");
        }
        let (word, line) = (if dialect == Dialect::Morse { "END" } else { "-1" }, self.next_line);
        let error = codes::CARD_MISSING
            .error(format!("the {word} card that ends the region table is missing"))
            .at(Span::line(line.saturating_sub(1)));
        let fix = vec![TextEdit::new(Span::lines(line..line), format!("{word:>5}\n"))];
        self.report(
            error
                .with_help(
                    "add it after the last region; if it was there, the file has been cut short",
                )
                .with_fix(format!("Add the {word} card"), fix),
        );
    }

    /// Whether the ident table has begun with no end card before it: the first region's name comes again.
    fn is_stray_ident(&self, card: Card) -> bool {
        let name = self.ident_name(card);
        let is_first =
            self.cards.regions.first().is_some_and(|first| Some(&first.name) == name.as_ref());
        self.dialect != Dialect::Morse
            && is_first
            && !self.rest.iter().any(|line| is_table_end(line.card(), self.dialect))
    }

    fn is_continuation(&self, card: Card) -> bool {
        matches!(card.field(0..5), "" | "0")
            || (self.dialect == Dialect::Morse && card.field(2..5).is_empty())
    }

    fn region(&mut self, lead: Card<'a>) {
        let (dialect, errors) = (self.dialect, self.errors);
        self.take(CardRole::Region);
        let span = lead.span(dialect.region_name());
        let name = match dialect {
            Dialect::Morse => (self.cards.regions.len() + 1).to_string(),
            Dialect::Britl => lead.field(0..5).to_uppercase(),
            _ => self
                .integer(lead, 0..5)
                .map_or_else(|| lead.field(0..5).into(), |number| number.to_string()),
        };
        if self.is_continuation(lead) || name.starts_with('-') {
            self.report(
                codes::CARD_NAME
                    .error("this region has no number or name")
                    .at(span)
                    .with_help("give it one, ending in column 5"),
            );
        } else if let Some(&other) = self.cards.region_names.get(&name) {
            let error = codes::CARD_NAME.error(format!(
                "there is already a region {name}, on line {}",
                self.cards.regions[other].line + 1
            ));
            self.report(error.at(span).with_help(
                "leave columns 1-5 blank to continue a region, or give this one a name of its own",
            ));
        } else {
            self.cards.region_names.insert(name.clone(), self.cards.regions.len());
        }
        let is_copy = dialect == Dialect::Britl && lead.field(6..8).eq_ignore_ascii_case("DP");
        let content = if is_copy { self.copies(lead) } else { Some(self.groups(lead)) };
        let label = if dialect == Dialect::Morse {
            dialect.region_name()
        } else {
            dialect.region_comment()..usize::MAX
        };
        self.cards.regions.push(RegionCards {
            name,
            line: lead.line,
            is_whole: self.errors == errors,
            content: content.unwrap_or(RegionContent::Groups(Vec::new())),
            comment: lead.field(label).into(),
        });
    }

    fn groups(&mut self, lead: Card<'a>) -> RegionContent {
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
            let help = "here `rg` intersects, `og` starts a group and a minus subtracts; name the region's bodies to leave no doubt";
            self.report(warning.at(reference.span).with_help(help));
        }
    }

    /// A reference before a card's first field or after its ninth would be lost without a word.
    fn check_margins(&mut self, card: Card) {
        let (before, start) =
            (5..self.dialect.reference_columns(0)[0].start, self.dialect.region_comment());
        let (text, help) = (
            card.field(before.clone()),
            "a card holds nine references of seven columns; go on in a new card with columns 1-5 blank",
        );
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
        let is_name = |name: &str| {
            let number = name.trim_end_matches('.').trim_start_matches('0');
            let is_known = |name| {
                self.cards.body_names.contains_key(name)
                    || self.cards.region_names.contains_key(name)
            };
            is_known(name) || is_known(number)
        };
        let is_full = !card.field(start - 5..start).is_empty();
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
                        && (rest.len() < comment.len() || (is_alone && (is_full || is_in_place)))
                })
            })
    }

    fn copies(&mut self, lead: Card<'a>) -> Option<RegionContent> {
        let first = parse_reference(lead, 0, self.dialect)
            .map_err(|error| self.report(error))
            .ok()
            .and_then(|field| field.1);
        let (others, is_signed) = (
            13..self.dialect.region_comment(),
            first
                .as_ref()
                .is_some_and(|first| !first.inside || first.target != ReferenceTarget::Whole),
        );
        if is_signed || !lead.field(others.clone()).is_empty() {
            let warning = codes::WRONG_COLUMNS
                .warning("a DP card takes one plain name, and the rest is not read");
            let help =
                "give the number of regions on the next card, and start a comment in column 70";
            self.report(warning.at(lead.span(8..others.end)).with_help(help));
        }
        let is_count =
            |card: &Card| parse_integer(card.columns(0..5)).is_some_and(|count| count > 0);
        let count = self
            .peek()
            .filter(is_count)
            .and_then(|_| self.take(CardRole::CopyCount))
            .and_then(|card| self.integer(card, 0..5));
        let mut pairs = Vec::new();
        while let Some(card) = self
            .peek()
            .filter(|card| pairs.len() < 4 && (card.field(0..10).is_empty() || has_point(*card)))
        {
            self.take(CardRole::CopyPair);
            let values: [f64; 6] =
                std::array::from_fn(|index| self.real(card, value_columns(index)).unwrap_or(0.0));
            split_number(card, self.dialect).into_iter().for_each(|warning| self.report(warning));
            pairs.push([DVec3::from_slice(&values), DVec3::from_slice(&values[3..])]);
        }
        let lacking = match (first, count, <[_; 4]>::try_from(pairs)) {
            (Some(first), Some(count), Ok(pairs)) => {
                return Some(RegionContent::Copies {
                    first,
                    count: count as usize,
                    pairs: pairs.into(),
                });
            }
            (None, ..) => "the name of the first region to copy",
            (_, None, _) => "the card with the number of regions",
            _ => "a card with a pair of points",
        };
        let help = "a DP card names a region in columns 11-13; next come a count in columns 1-5 \
                    and four cards, each with a point and its image";
        self.report(
            codes::CARD_MISSING
                .error(format!("{lacking} is missing from this DP"))
                .at(lead.span(6..13))
                .with_help(help),
        );
        None
    }
}
