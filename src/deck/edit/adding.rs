//! New regions, with their bodies and ident cards, at the end of each table.

use glam::{DAffine3, DVec3};

use crate::deck::cards::VOID_MEDIA;
use crate::deck::number::{cleaned, real_field};
use crate::deck::printer::{CardPrinter, Signed, field};
use crate::deck::{BodyParameters, Cards, Deck, DeckTerm, Dialect, Ident, codes};
use crate::text::{Diagnostic, Span, TextEdit};

/// How far apart the four points of a new DP card are. The further, the less their rounding turns the copy.
const DP_REACH: f64 = 100.0;

const MEDIA_PER_CARD: usize = 14;

/// The edits that add something, and the name of the first region that they make.
pub struct Addition {
    pub edits: Vec<TextEdit>,
    pub region: String,
}

/// One more entry of the region table, and the cards that go with it.
struct NewCards {
    bodies: CardPrinter,
    regions: CardPrinter,
    idents: CardPrinter,
    body_count: usize,
}

/// Adds bodies, a region that is what they have in common, and its ident card.
pub fn add_region(
    deck: &Deck,
    new_bodies: &[BodyParameters],
    description: &str,
) -> Result<Addition, Diagnostic> {
    let items = deck.regions.iter().filter_map(|region| Some(region.ident.as_ref()?.item));
    // The next item code, kept to four digits.
    let item = items.max().unwrap_or(0) % 9999 + 1;
    let ident = Ident { item, description: description.into(), ..Ident::default() };
    let bodies: Vec<_> = new_bodies.iter().map(|params| (params.clone(), "")).collect();
    let group = (0..new_bodies.len()).map(|body| DeckTerm { body, inside: true }).collect();
    add(&deck.cards, &bodies, &[group], &ident)
}

/// Adds a copy of a region under a map that keeps shapes: in BRITL a DP card, and in GIFT new bodies.
pub fn copy_region(deck: &Deck, index: usize, map: &DAffine3) -> Result<Addition, Diagnostic> {
    let region = &deck.regions[index];
    if deck.cards.dialect == Dialect::Britl {
        return add_copies(deck, region.source, map);
    }
    let mut used: Vec<usize> = region.terms().map(|term| term.body).collect();
    used.sort_unstable();
    used.dedup();
    let copy = |&body: &usize| {
        Some((deck.bodies[body].params.mapped(map)?, deck.bodies[body].comment.as_str()))
    };
    let bodies =
        used.iter().map(copy).collect::<Option<Vec<_>>>().filter(|bodies| !bodies.is_empty());
    let bodies = bodies.ok_or_else(|| {
        codes::EDIT_REFUSED
            .error(format!("region {} has no bodies that can be copied", region.name))
    })?;
    let renumbered = |term: &DeckTerm| DeckTerm {
        body: used.partition_point(|&body| body < term.body),
        ..*term
    };
    let groups: Vec<_> =
        region.groups.iter().map(|group| group.iter().map(renumbered).collect()).collect();
    add(&deck.cards, &bodies, &groups, &region.ident.clone().unwrap_or_default())
}

/// Each body comes with its comment, and the groups know it by its place among them.
fn add(
    cards: &Cards,
    bodies: &[(BodyParameters, &str)],
    groups: &[Vec<DeckTerm>],
    ident: &Ident,
) -> Result<Addition, Diagnostic> {
    let mut new = NewCards::new(cards.dialect, bodies.len());
    let names = unused_names(cards, cards.bodies.iter().map(|body| &body.name), 'B', bodies.len())?;
    for (name, (params, comment)) in names.iter().zip(bodies) {
        let params = if cards.dialect == Dialect::Gift5 { &params.without_foci() } else { params };
        new.bodies.body(name, params, None, comment)?;
    }
    let region = unused_region_name(cards)?;
    let signed = |term: &DeckTerm| Signed { name: names[term.body].clone(), inside: term.inside };
    let groups: Vec<_> = groups.iter().map(|group| group.iter().map(signed).collect()).collect();
    new.regions.region(&region, &groups, "")?;
    if cards.dialect != Dialect::Morse && (cards.regions.is_empty() || !cards.idents.is_empty()) {
        new.idents.ident(&region, ident)?;
    }
    let mut edits = new.insertions(cards)?;
    edits.extend(add_medium(cards, ident));
    Ok(Addition { edits, region })
}

/// Makes a transport deck's two lists one longer. A region with no material is of the first medium.
fn add_medium(cards: &Cards, ident: &Ident) -> impl Iterator<Item = TextEdit> {
    let void = VOID_MEDIA.iter().find(|void| void.1 == ident.air).map(|void| void.0);
    let numbers = [cards.regions.len() as i64 + 1, void.or(ident.material).unwrap_or(1)];
    let start = if cards.regions.len().is_multiple_of(MEDIA_PER_CARD) { "\n" } else { "" };
    let ends = cards.media_ends.into_iter().flatten();
    ends.zip(numbers)
        .map(move |(end, number)| TextEdit::new(Span::new(end, end), format!("{start}{number:>5}")))
}

fn add_copies(deck: &Deck, source: usize, map: &DAffine3) -> Result<Addition, Diagnostic> {
    let (cards, mut new) = (&deck.cards, NewCards::new(Dialect::Britl, 0));
    let (name, first) = (unused_region_name(cards)?, &cards.regions[source].name);
    let count = deck.regions.iter().filter(|region| region.source == source).count();
    new.regions.card(&format!("{name:>5} DP{first:>5}"));
    new.regions.card(&format!("{count:>5}"));
    for point in [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|unit| DP_REACH * unit) {
        let values = [point.to_array(), map.transform_point3(point).to_array()].concat();
        let fields: String =
            values.into_iter().map(|value| real_field(cleaned(value, DP_REACH))).collect();
        new.regions.card(&format!("{:10}{fields}", ""));
    }
    if !cards.idents.is_empty() {
        new.idents.card(&format!("DUP{name:>7}{first:>10}{count:>10}"));
    }
    let number = deck.regions.last().map_or(cards.first_numbers.region, |last| last.number + 1);
    Ok(Addition { edits: new.insertions(cards)?, region: number.to_string() })
}

fn unused_region_name(cards: &Cards) -> Result<String, Diagnostic> {
    Ok(unused_names(cards, cards.regions.iter().map(|region| &region.name), 'R', 1)?.concat())
}

/// The next numbers, or in BRITL the first free names that start with `letter`.
fn unused_names<'a>(
    cards: &Cards,
    taken: impl Iterator<Item = &'a String>,
    letter: char,
    count: usize,
) -> Result<Vec<String>, Diagnostic> {
    if cards.dialect != Dialect::Britl {
        let last = taken.filter_map(|name| name.parse::<usize>().ok()).max().unwrap_or(0);
        return Ok((last + 1..=last + count).map(|number| number.to_string()).collect());
    }
    let digit = |value: u32| char::from_digit(value % 36, 36).unwrap_or('0').to_ascii_uppercase();
    let names =
        (1..36 * 36).map(|serial| String::from_iter([letter, digit(serial / 36), digit(serial)]));
    let is_free = |name: &String| {
        !cards.body_names.contains_key(name) && !cards.region_names.contains_key(name)
    };
    Some(names.filter(is_free).take(count).collect::<Vec<_>>())
        .filter(|names| names.len() == count)
        .ok_or_else(|| {
            codes::EDIT_REFUSED.error(format!("no name that starts with {letter} is free"))
        })
}

impl NewCards {
    fn new(dialect: Dialect, body_count: usize) -> Self {
        let [bodies, regions, idents] = [dialect; 3].map(CardPrinter::new);
        Self { bodies, regions, idents, body_count }
    }

    /// Puts the cards at the end of each table, and brings the counts up to date.
    fn insertions(self, cards: &Cards) -> Result<Vec<TextEdit>, Diagnostic> {
        let ends = cards.table_ends;
        let tables =
            [(self.bodies, ends.bodies), (self.regions, ends.regions), (self.idents, ends.idents)];
        let mut edits: Vec<TextEdit> = (tables.into_iter())
            .filter(|(table, _)| !table.text.is_empty())
            .map(|(table, line)| TextEdit::new(Span::lines(line..line), table.text))
            .collect();
        let Some(line) = cards.count_line else { return Ok(edits) };
        let [bodies, regions] = cards.dialect.count_columns();
        let mut counts = vec![(regions, cards.regions.len() + 1)];
        if self.body_count > 0 {
            counts.push((bodies, cards.bodies.len() - cards.enclosures + self.body_count));
        }
        for (columns, count) in counts {
            let text = field("the count", count, columns.len())?;
            edits.push(TextEdit::new(Span::columns(line, columns), text));
        }
        Ok(edits)
    }
}
