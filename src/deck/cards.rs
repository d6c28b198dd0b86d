//! A deck as it was written: what each card says, and where it is.

use std::ops::Range;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::parameters::{CardRow, rows_of};
use super::{BodyParameters, BodyType, Dialect, Ident};
use crate::math::Unit;
use crate::text::{Position, Span};

/// The media of a transport deck that hold no matter, vacuum and black hole, with the air codes that GIFT has for outside
/// air and for the end of a ray.
pub(super) const VOID_MEDIA: [(i64, i64); 2] = [(1000, 1), (0, 9)];

/// All that was read of a deck.
#[derive(Clone, Default)]
pub struct Cards {
    pub dialect: Dialect,
    pub title: String,
    pub unit: Option<Unit>,
    pub bodies: Vec<BodyCards>,
    pub regions: Vec<RegionCards>,
    pub(super) idents: Vec<IdentCard>,
    pub(super) first_numbers: FirstNumbers,
    pub(super) body_names: FxHashMap<String, usize>,
    pub(super) region_names: FxHashMap<String, usize>,
    /// What each line of the text is.
    pub(super) roles: Vec<CardRole>,
    pub(super) count_line: Option<usize>,
    /// How many of the bodies are enclosing RPPs, which the count of bodies leaves out.
    pub(super) enclosures: usize,
    pub(super) table_ends: TableEnds,
    /// In a transport deck, where the list of regions and the list of their media end.
    pub(super) media_ends: Option<[Position; 2]>,
    /// The first line that means something else to BRL-CAD's importer.
    pub(super) misread_by_brlcad: Option<usize>,
}

/// The numbers that BRITL gives its first body and its first region.
#[derive(Clone, Copy)]
pub(super) struct FirstNumbers {
    pub body: usize,
    pub region: usize,
}

impl Default for FirstNumbers {
    fn default() -> Self {
        Self { body: 1, region: 1 }
    }
}

/// The line where a new card of each table would go.
#[derive(Clone, Copy, Default)]
pub(super) struct TableEnds {
    pub bodies: usize,
    pub regions: usize,
    pub idents: usize,
}

/// One entry of the body table.
#[derive(Clone)]
pub struct BodyCards {
    pub name: String,
    /// As far as it could be read. `None` if not even its type and counts could be.
    pub params: Option<BodyParameters>,
    /// The thicknesses of a thick body.
    pub walls: Option<Vec<f64>>,
    /// Whether all its cards were there and could be read.
    pub is_whole: bool,
    pub comment: String,
    /// The line of each card, thickness cards last.
    pub lines: Vec<usize>,
}

/// One entry of the region table.
#[derive(Clone)]
pub struct RegionCards {
    pub name: String,
    pub line: usize,
    pub(super) content: RegionContent,
    pub(super) comment: String,
    pub(super) is_whole: bool,
}

#[derive(Clone)]
pub(super) enum RegionContent {
    Groups(Vec<Vec<CardReference>>),
    /// A DP card: the first of the regions to copy, how many, and four points before and after.
    Copies {
        first: CardReference,
        count: usize,
        pairs: Box<[[DVec3; 2]; 4]>,
    },
}

/// A signed name on a region card.
#[derive(Clone, Debug)]
pub(super) struct CardReference {
    pub name: String,
    pub target: ReferenceTarget,
    pub inside: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ReferenceTarget {
    /// A body, or in BRITL failing that a region.
    Whole,
    /// A thick body's wall.
    Shell,
    /// What a thick body's wall encloses.
    Interior,
    Region,
}

#[derive(Clone)]
pub(super) struct IdentCard {
    pub name: String,
    pub line: usize,
    pub ident: Ident,
    pub is_stripped: bool,
    /// On a DUP card, the first of the model regions and their number.
    pub models: Option<(String, usize)>,
}

/// What a line is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum CardRole {
    #[default]
    Other,
    Comment,
    Title,
    Counts,
    /// Its values are the body's from `first` on, where thicknesses follow the body's own.
    Body {
        body: u32,
        first: u32,
        row: CardRow,
    },
    Region,
    CopyCount,
    CopyPair,
    End,
    Ident,
    FirstNumbers,
}

impl BodyCards {
    pub fn kind(&self) -> Option<BodyType> {
        self.params.as_ref().map(|params| params.kind)
    }

    /// The line and columns of each value, and then of each thickness.
    pub(super) fn slots(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let walls = rows_of(self.walls.as_ref().map_or(0, Vec::len), 6);
        let rows = self.params.iter().flat_map(BodyParameters::rows).chain(walls);
        rows.zip(&self.lines)
            .flat_map(|(row, &line)| (0..row.count).map(move |index| (line, row.columns(index))))
    }

    /// Where some values are, as far as the end of the first one's card. No values mean the lead card's name and type.
    pub(super) fn span(&self, values: Range<usize>) -> Span {
        let mut slots = self.slots().skip(values.start).take(values.len());
        let Some((line, first)) = slots.next() else { return Span::columns(self.lines[0], 0..10) };
        let end =
            slots.take_while(|slot| slot.0 == line).last().map_or(first.end, |slot| slot.1.end);
        Span::columns(line, first.start..end)
    }
}

impl Cards {
    /// The entry of the body table that a line is a card of.
    pub fn body_at(&self, line: usize) -> Option<usize> {
        match self.roles.get(line)? {
            CardRole::Body { body, .. } => Some(*body as usize),
            _ => None,
        }
    }

    pub fn body_named(&self, name: &str) -> Option<usize> {
        self.body_names.get(name).copied()
    }

    /// The line of each card of an entry of the region table that is not a DP.
    pub(super) fn region_lines(&self, region: usize) -> impl Iterator<Item = usize> {
        let end = self.regions.get(region + 1).map_or(self.table_ends.regions, |next| next.line);
        (self.regions[region].line..end).filter(|&line| self.roles[line] == CardRole::Region)
    }

    pub(super) fn region_span(&self, region: usize) -> Span {
        Span::columns(self.regions[region].line, self.dialect.region_name())
    }
}
