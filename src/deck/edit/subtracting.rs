//! Mending an overlap by taking one region from the other, on that one's region cards.

use crate::deck::cards::{CardReference, ReferenceTarget, RegionContent};
use crate::deck::dialect::REFERENCES_PER_CARD;
use crate::deck::printer::{CardPrinter, Signed};
use crate::deck::{BodyType, Cards, Deck, DeckRegion, DeckTerm, Dialect, codes};
use crate::solid::{Remainder, SolidModel};
use crate::text::{Diagnostic, Span, TextEdit};

/// The edits that take from a region just the space that it shares with another. Pieces no deeper than `tolerance` go
/// too. The error says why the cards cannot do that.
pub fn subtract_region(
    deck: &Deck,
    solids: &SolidModel,
    [from, other]: [usize; 2],
    tolerance: f64,
) -> Result<Vec<TextEdit>, Diagnostic> {
    let remainder = solids.remainder(from, other, tolerance);
    let [from, other] = [from, other].map(|index| &deck.regions[index]);
    let (name, cutter) = (&from.name, &other.name);
    let groups = match (remainder, &deck.cards.regions[from.source].content) {
        (_, RegionContent::Copies { .. }) => {
            Err(format!("{name} is a copy, with no card of its own"))
        }
        (Err(error), _) => Err(format!("{name} cannot be faceted: {error}")),
        (Ok(None), _) => Err(format!("{name} would need too many OR groups")),
        (Ok(Some(left)), _) if left.is_empty() => Err(format!("{name} lies wholly in {cutter}")),
        (_, RegionContent::Groups(written)) if deck.cards.dialect == Dialect::Britl => {
            by_region(&deck.cards, written, [from, other])
        }
        (Ok(Some(left)), _) => by_bodies(deck, &left, [from, other]),
    };
    set_groups(&deck.cards, from.source, &groups.map_err(|why| codes::EDIT_REFUSED.warning(why))?)
}

/// GIFT has only bodies to subtract.
fn by_bodies(
    deck: &Deck,
    left: &[Remainder],
    regions: [&DeckRegion; 2],
) -> Result<Vec<Vec<Signed>>, String> {
    let [terms, others] = regions.map(|region| region.terms().collect::<Vec<_>>());
    let signed = |DeckTerm { body, inside }| {
        let entry = &deck.cards.bodies[deck.bodies[body].source];
        match entry.kind() {
            Some(BodyType::Wire | BodyType::Pipe) => {
                Err(format!("the pieces of body {} have no numbers", entry.name))
            }
            _ => Ok(Signed { name: entry.name.clone(), inside }),
        }
    };
    let group = |group: &Remainder| {
        let negated = group.negated.iter().map(|&place| others[place].opposite());
        terms[group.own.clone()].iter().copied().chain(negated).map(signed).collect()
    };
    left.iter().map(group).collect()
}

/// BRITL can name the other region itself.
fn by_region(
    cards: &Cards,
    written: &[Vec<CardReference>],
    [from, other]: [&DeckRegion; 2],
) -> Result<Vec<Vec<Signed>>, String> {
    let name = &cards.regions[other.source].name;
    let may_be_copied = cards.regions.iter().any(|entry| match &entry.content {
        RegionContent::Copies { first, count, .. } => (cards.region_names.get(&first.name))
            .is_some_and(|&first| (first..first + count).contains(&from.source)),
        RegionContent::Groups(_) => false,
    });
    if other.source > from.source {
        Err(format!("only an earlier region can be subtracted, and {} is later", other.name))
    } else if cards.body_names.contains_key(name) {
        Err(format!("a body has the name {name} too"))
    } else if may_be_copied {
        Err(format!("the copies of {} would change too", from.name))
    } else {
        let outside = Signed { name: name.clone(), inside: false };
        let group = |group: &Vec<_>| group.iter().map(signed).chain([outside.clone()]).collect();
        Ok(written.iter().map(group).collect())
    }
}

fn signed(CardReference { name, target, inside, .. }: &CardReference) -> Signed {
    let name = match target {
        ReferenceTarget::Shell => format!("S{name:>3}"),
        ReferenceTarget::Interior => format!("I{name:>3}"),
        ReferenceTarget::Whole | ReferenceTarget::Region => name.clone(),
    };
    Signed { name, inside: *inside }
}

/// Rewrites a region's references from the first that differs. Its name and comments stay as they are.
fn set_groups(
    cards: &Cards,
    entry: usize,
    groups: &[Vec<Signed>],
) -> Result<Vec<TextEdit>, Diagnostic> {
    let RegionContent::Groups(written) = &cards.regions[entry].content else {
        return Ok(Vec::new());
    };
    let lines: Vec<usize> = cards.region_lines(entry).collect();
    // The operator and the name of every field on those cards.
    let fields: Vec<[Span; 2]> = (lines.iter())
        .flat_map(|&line| {
            let columns = (0..REFERENCES_PER_CARD).map(|at| cards.dialect.reference_columns(at));
            columns.map(move |field| field.map(|columns| Span::columns(line, columns)))
        })
        .collect();
    let old = || written.iter().flat_map(|group| group.iter().enumerate());
    let new = groups.iter().flat_map(|group| group.iter().cloned().enumerate());
    let in_place = old().zip(&fields).map_while(|((rank, old), &[_, name])| {
        (old.span == name && old.target != ReferenceTarget::Region).then(|| (rank, signed(old)))
    });
    let kept = in_place.zip(new).take_while(|(old, new)| old == new).count();

    let mut printer = CardPrinter::new(cards.dialect);
    let texts = printer.references(groups)?;
    let needed = texts.len().div_ceil(REFERENCES_PER_CARD).clamp(1, lines.len());
    let room = needed * REFERENCES_PER_CARD;
    let mut edits = Vec::new();
    for (place, &[operator, name]) in fields[..room].iter().enumerate().skip(kept) {
        let blanks = || old().any(|(_, old)| old.span == name).then(|| " ".repeat(7));
        let text = texts.get(place).cloned().or_else(blanks);
        edits.extend(text.map(|text| TextEdit::new(operator.to(name), text)));
    }
    edits
        .extend(lines[needed..].iter().map(|&line| TextEdit::new(Span::lines(line..line + 1), "")));
    if let Some(more) = texts.get(room..).filter(|more| !more.is_empty()) {
        more.chunks(REFERENCES_PER_CARD).for_each(|card| printer.region_card("", card, ""));
        let end = lines[needed - 1] + 1;
        edits.push(TextEdit::new(Span::lines(end..end), printer.text));
    }
    Ok(edits)
}
