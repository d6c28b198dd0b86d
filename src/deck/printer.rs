//! Printing bodies, regions and idents as cards.

use std::fmt::Display;

use super::dialect::{REFERENCES_PER_CARD, VALUES};
use super::number::format_real;
use super::parameters::rows_of;
use super::{BodyParameters, BodyType, Dialect, Ident, ValueRole, codes};
use crate::text::{Diagnostic, parse_real};

/// The characters of a description that fit before the codes on an ident card of version 4.
const DESCRIPTION_WIDTH: usize = 33;

/// Prints cards of one dialect, and keeps count of what did not fit.
pub struct CardPrinter {
    dialect: Dialect,
    pub text: String,
    pub losses: PrintLosses,
    /// The line of the source behind each card so far, and behind the next.
    pub origins: Vec<Option<usize>>,
    pub origin: Option<usize>,
}

/// What did not fit its columns.
#[derive(Default)]
pub struct PrintLosses {
    pub rounded_values: usize,
    pub greatest_rounding: f64,
    pub cut_descriptions: usize,
    /// Ident cards that lost their material and line-of-sight codes.
    pub dropped_codes: usize,
}

/// What a field of a region card names, and whether the region is inside it.
#[derive(Clone, PartialEq)]
pub struct Signed {
    pub name: String,
    pub inside: bool,
}

/// Right-justified text, or an error if it is too long.
pub fn field(what: &str, value: impl Display, columns: usize) -> Result<String, Diagnostic> {
    Some(format!("{value:>columns$}")).filter(|text| text.chars().count() == columns).ok_or_else(
        || {
            codes::FIELD_OVERFLOW
                .error(format!("{what} {value} does not fit its {columns} columns"))
                .with_help("use a lower number, or the other version of GIFT")
        },
    )
}

impl CardPrinter {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            text: String::new(),
            losses: PrintLosses::default(),
            origins: Vec::new(),
            origin: None,
        }
    }

    pub fn card(&mut self, card: &str) {
        self.text += card.trim_end();
        self.text.push('\n');
        self.origins.push(self.origin);
    }

    fn cased(&self, word: &str) -> String {
        if self.dialect == Dialect::Gift5 { word.to_lowercase() } else { word.into() }
    }

    /// A body's name as its cards have it.
    fn label(&self, name: &str) -> Result<String, Diagnostic> {
        match name.parse::<usize>() {
            Ok(number @ 1000..3600) if self.dialect == Dialect::Gift4 => {
                Ok(format!("{}{:02}", char::from(b'A' + (number / 100 - 10) as u8), number % 100))
            }
            _ => field("body number", name, self.dialect.body_name().len()),
        }
    }

    /// Returns the most that a value was rounded by.
    pub fn body(
        &mut self,
        name: &str,
        params: &BodyParameters,
        walls: Option<&[f64]>,
        comment: &str,
    ) -> Result<f64, Diagnostic> {
        let (label, kind) = (self.label(name)?, self.cased(params.kind.name()));
        if self.dialect == Dialect::Morse && kind.len() > 3 {
            return Err(codes::NOT_WRITTEN
                .error(format!("a MORSE deck cannot hold an {kind}"))
                .with_help("convert the deck to GIFT first"));
        }
        let (lead, rest) = match self.dialect {
            Dialect::Morse => (format!("  {kind}{label}"), String::new()),
            Dialect::Britl => (
                format!("{label}{kind:<6}{}", if walls.is_some() { "T" } else { "" }),
                String::new(),
            ),
            _ => (format!("{label}{kind}"), label),
        };
        let (walls, mut rounding) = (walls.unwrap_or_default(), 0.0f64);
        // A comment that starts like a number would seem to go on from the last value.
        let gap = if comment.starts_with(|first: char| first == '.' || first.is_ascii_digit()) {
            " "
        } else {
            ""
        };
        let mut values = params.values.iter().chain(walls).enumerate();
        for (rank, row) in params.rows().chain(rows_of(walls.len(), 6)).enumerate() {
            let mut card = format!("{:<10}", if rank == 0 { &lead } else { &rest });
            for (place, (index, &value)) in values.by_ref().take(row.count).enumerate() {
                let is_integer = matches!(params.kind, BodyType::Ars | BodyType::Arbn)
                    && params.named_value_at(index).role == ValueRole::Count;
                let text = if is_integer { (value as i64).to_string() } else { format_real(value) };
                let loss = parse_real(&text).map_or(0.0, |read| (read - value).abs());
                self.losses.rounded_values += usize::from(loss > 0.0);
                rounding = rounding.max(loss);
                card += &field("the value", text, row.columns(place).len())?;
            }
            let comment = if rank == 0 || self.dialect != Dialect::Britl { comment } else { "" };
            self.card(&format!("{card:<0$}{gap}{comment}", VALUES.end));
        }
        self.losses.greatest_rounding = self.losses.greatest_rounding.max(rounding);
        Ok(rounding)
    }

    /// The seven columns of each reference of a region, in order.
    pub fn references(&self, groups: &[Vec<Signed>]) -> Result<Vec<String>, Diagnostic> {
        let reference = |(rank, Signed { name, inside }): (usize, &Signed)| {
            let (is_or, sign) = (rank == 0 && groups.len() > 1, if *inside { "" } else { "-" });
            let (operator, signed) = match self.dialect {
                Dialect::Gift5 if !inside && name.len() == 5 => {
                    (if is_or { "NR" } else { "NN" }, name.clone())
                }
                Dialect::Britl => (if is_or { "OR" } else { "" }, format!("{sign:1}{name:>4}")),
                _ => (if is_or { "OR" } else { "" }, format!("{sign}{name}")),
            };
            Ok(format!("{:2}{}", self.cased(operator), field("body number", signed, 5)?))
        };
        groups.iter().flat_map(|group| group.iter().enumerate()).map(reference).collect()
    }

    pub fn region(
        &mut self,
        name: &str,
        groups: &[Vec<Signed>],
        comment: &str,
    ) -> Result<(), Diagnostic> {
        let references = self.references(groups)?;
        let mut cards = references.chunks(REFERENCES_PER_CARD);
        let lead = field("region number", name, 5)?;
        self.region_card(&lead, cards.next().unwrap_or_default(), comment);
        cards.for_each(|references| self.region_card("", references, ""));
        Ok(())
    }

    pub fn region_card(&mut self, lead: &str, references: &[String], comment: &str) {
        let (start, end) =
            (self.dialect.reference_columns(0)[0].start, self.dialect.region_comment());
        let card = format!("{lead:<start$}{}", references.concat());
        // Straight after nine references, a number would be taken for a tenth.
        let is_doubtful = references.len() == REFERENCES_PER_CARD
            && comment.starts_with(|first: char| first.is_ascii_digit());
        let end = if is_doubtful { end + 9 } else { end };
        self.card(&format!("{card:<end$}{comment}"));
    }

    pub fn ident(&mut self, name: &str, ident: &Ident) -> Result<(), Diagnostic> {
        let width = if self.dialect == Dialect::Gift5 { 5 } else { 10 };
        let mut fields = vec![
            field("region number", name, width)?,
            field("item code", ident.item, width)?,
            field("air code", ident.air, width)?,
        ];
        if self.dialect == Dialect::Gift5 {
            let percent = ident.line_of_sight.unwrap_or(if ident.air == 0 { 100 } else { 0 });
            fields.push(field("material code", ident.material.unwrap_or(0), width)?);
            fields.push(field("line of sight", percent, width)?);
            fields.push(format!("     {}", ident.description));
        } else {
            fields.push(format!("{:10}{}", "", self.description_and_codes(ident)));
        }
        self.card(&fields.concat());
        Ok(())
    }

    /// In version 4 the codes take the last six columns, so a long description keeps its tail, as vdeck's do.
    fn description_and_codes(&mut self, ident: &Ident) -> String {
        let (description, percent) = (&ident.description, ident.line_of_sight.unwrap_or(0));
        let Some(material) = ident.material else { return description.clone() };
        if ![material, percent].iter().all(|code| (0..1000).contains(code)) {
            self.losses.dropped_codes += 1;
            return description.clone();
        }
        let kept = match description.chars().count().saturating_sub(DESCRIPTION_WIDTH) {
            0 => description.clone(),
            excess => {
                self.losses.cut_descriptions += 1;
                std::iter::once('*').chain(description.chars().skip(excess + 1)).collect()
            }
        };
        format!("{kept:<DESCRIPTION_WIDTH$} {material:>3}{percent:>3}")
    }
}
