//! Card decks: GIFT and BRITL models as exact solids.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::{Error, Problem, Unit};
use crate::deck::{self, Dialect};
use crate::progress::Progress;
use crate::scene::deck::DeckModel;
use crate::scene::{self, Derived, Facets, Family, Input, Options, Request, Source, TextSource};
use crate::solid::{self, Hit, Measured, OverlapFindings, SolidModel, view_direction};
use crate::text::{Diagnostic, Severity, codes};

/// A GIFT, MORSE or BRITL deck that has no errors. Lengths are in the deck's own unit.
///
/// ```
/// let deck = cardloft::Deck::from_text(
///     "in   ball
///     1    1
///     1sph         0.0       0.0       0.0       2.0
///     1       1
///    -1",
/// )?;
/// let hits = deck.shoot([-5.0, 0.0, 0.0], [1.0, 0.0, 0.0]);
/// assert_eq!((hits[0].enter, hits[0].leave), (3.0, 7.0));
/// # Ok::<(), cardloft::Error>(())
/// ```
pub struct Deck {
    model: Arc<DeckModel>,
    findings: Vec<Diagnostic>,
}

/// A layout that a deck can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GiftVersion {
    /// GIFT of the 1970s, which BRITL wrote.
    V4,
    /// GIFT5, which BRL-CAD reads and writes.
    V5,
}

/// One stretch of a ray in one region.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegionHit {
    /// The region's name.
    pub region: String,
    /// The distance from the ray's start at which it enters. It is zero if the ray starts inside.
    pub enter: f64,
    /// The distance at which it leaves. It is infinite if it never does.
    pub leave: f64,
    /// The region's outward unit normal where the ray enters, unless it starts inside.
    pub normal_in: Option<[f64; 3]>,
    /// The region's outward unit normal where the ray leaves, if it does.
    pub normal_out: Option<[f64; 3]>,
}

/// The size and place of a bounded region.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegionMeasures {
    /// The volume.
    pub volume: f64,
    /// The area of its whole surface.
    pub area: f64,
    /// The centre of its volume, unless it is empty.
    pub centroid: Option<[f64; 3]>,
    /// Why these may be less exact than usual.
    pub problems: Vec<Problem>,
}

/// Two solid regions that share space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegionOverlap {
    /// Their names, in the deck's order.
    pub regions: [String; 2],
    /// The diameter of the largest ball that was found to lie in both.
    pub depth: f64,
    /// That ball's centre.
    pub point: [f64; 3],
}

/// One primitive solid of a [`Deck`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BodyInfo {
    /// Its name on the cards, or else its number.
    pub name: String,
    /// Its type as a card has it, such as `RCC`.
    pub kind: String,
    /// Its parameters, in the order of its cards.
    pub values: Vec<f64>,
    /// The card that made it, counting from 1.
    pub line: usize,
}

/// One region of a [`Deck`], with its entry in the identification table. A code that is not given is 0 or `None`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegionInfo {
    /// The region is the union of these groups. Each is an intersection of named bodies, inside (`true`) or outside.
    pub groups: Vec<Vec<(String, bool)>>,
    /// The item code.
    pub ident: i64,
    /// The air code.
    pub air: i64,
    /// The material code.
    pub material: Option<i64>,
    /// The percentage of its thickness that counts as solid.
    pub line_of_sight: Option<i64>,
    /// The comment on its cards.
    pub description: String,
}

impl RegionHit {
    pub(super) fn new(
        region: &str,
        &Hit { enter, leave, normal_in, normal_out, .. }: &Hit,
    ) -> Self {
        let [normal_in, normal_out] = [normal_in, normal_out].map(|normal| normal.map(DVec3::into));
        Self { region: region.into(), enter, leave, normal_in, normal_out }
    }
}

impl RegionMeasures {
    pub(super) fn new(region: &str, outcome: Measured) -> Result<Option<Self>, Error> {
        let doubts = solid::Measures::diagnostics(&outcome, &format!("region {region}"));
        refuse_errors(&doubts)?;
        Ok(outcome.ok().flatten().map(|found| Self {
            volume: found.volume,
            area: found.area,
            centroid: found.centroid.map(DVec3::into),
            problems: Problem::all(&doubts),
        }))
    }
}

impl RegionOverlap {
    /// Each with the places of its two solids. It fails if any pair cannot be compared.
    pub(super) fn all<'a>(
        model: &SolidModel,
        tolerance: f64,
        progress: &Progress,
        name: impl Fn(usize) -> &'a String,
    ) -> Result<Vec<([usize; 2], Self)>, Error> {
        let OverlapFindings { overlaps, failures } = model.overlaps(tolerance, progress)?;
        if let Some(([a, b], error)) =
            failures.first().map(|&(pair, error)| (pair.map(&name), error))
        {
            return Err(solid::codes::NOT_COMPARED
                .error(format!("regions {a} and {b} cannot be compared: {error}"))
                .into());
        }
        let named = |found: &solid::Overlap| {
            let regions = found.regions.map(|index| name(index).clone());
            (found.regions, Self { regions, depth: found.depth, point: found.point.into() })
        };
        Ok(overlaps.iter().map(named).collect())
    }
}

impl Deck {
    /// Reads a file, whose encoding and dialect are told by its content, with its extension as a hint.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let input = Input::read(path.as_ref())?;
        let format = Some(input.identify()?).filter(|format| format.family() == Family::Deck);
        let format = format
            .ok_or_else(|| codes::BAD_ARGUMENT.error(format!("{} holds no deck", input.name())))?;
        Self::read(input.text()?, scene::deck::dialect_of(format))
    }

    /// Reads cards. The error is the first that they have.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        let (text, dialect) = recognised(text)?;
        Self::read(&text, dialect)
    }

    fn read(text: &str, dialect: Dialect) -> Result<Self, Error> {
        let derived = derive(text, dialect, Facets::None, None)?;
        Ok(Self::of(&derived).ok_or_else(|| codes::INTERNAL.error("a deck gave no model"))?)
    }

    pub(super) fn of(derived: &Derived) -> Option<Self> {
        Some(Self { model: derived.deck()?.clone(), findings: derived.diagnostics.clone() })
    }

    /// The unit that its title card states.
    pub fn unit(&self) -> Option<Unit> {
        self.model.deck.cards.unit
    }

    /// The bodies, after BRITL's expansion.
    pub fn bodies(&self) -> impl Iterator<Item = BodyInfo> {
        self.model.deck.bodies.iter().map(|body| BodyInfo {
            name: body.name.clone(),
            kind: body.params.kind.name().to_string(),
            values: body.params.values.to_vec(),
            line: body.line + 1,
        })
    }

    /// What a region is made of.
    pub fn region(&self, name: &str) -> Result<RegionInfo, Error> {
        let deck = &self.model.deck;
        let (region, body) = (&deck.regions[deck.region_named(name)?], |index: usize| {
            deck.bodies[index].name.clone()
        });
        let groups = region
            .groups
            .iter()
            .map(|group| group.iter().map(|term| (body(term.body), term.inside)).collect());
        let ident = region.ident.clone().unwrap_or_default();
        Ok(RegionInfo {
            groups: groups.collect(),
            ident: ident.item,
            air: ident.air,
            material: ident.material,
            line_of_sight: ident.line_of_sight,
            description: region.description().into(),
        })
    }

    /// The warnings and notes on its cards.
    pub fn problems(&self) -> Vec<Problem> {
        Problem::all(&self.findings)
    }

    /// The names of the regions, after BRITL's copying and stripping.
    pub fn regions(&self) -> impl Iterator<Item = &str> {
        self.model.deck.regions.iter().map(|region| region.name.as_str())
    }

    /// Every region that a ray passes through, air too, in order of entry. The direction may have any length.
    pub fn shoot(&self, from: [f64; 3], direction: [f64; 3]) -> Vec<RegionHit> {
        let hits = self
            .model
            .solids
            .shoot(from.into(), direction.into())
            .into_iter()
            .filter(|hit| !hit.grazes);
        hits.map(|hit| RegionHit::new(&self.model.deck.regions[hit.region].name, &hit)).collect()
    }

    /// A region's measures, to about one part in a thousand or better. They are `None` if it is unbounded.
    pub fn measure(&self, region: &str) -> Result<Option<RegionMeasures>, Error> {
        let index = self.model.deck.region_named(region)?;
        RegionMeasures::new(
            region,
            self.model.solids.measure(&[index], &Progress::default())?.remove(0),
        )
    }

    /// The area that all bounded solid regions present to an eye at an azimuth and elevation, in degrees.
    pub fn presented_area(&self, azimuth: f64, elevation: f64) -> Result<f64, Error> {
        presented_area(&self.model.solids, [azimuth, elevation], &Progress::default())
    }

    /// The pairs of solid regions that share more than `tolerance` of depth, deepest first.
    pub fn overlaps(&self, tolerance: f64) -> Result<Vec<RegionOverlap>, Error> {
        let DeckModel { deck, solids, .. } = &*self.model;
        let found = RegionOverlap::all(solids, tolerance, &Progress::default(), |index| {
            &deck.regions[index].name
        })?;
        Ok(found.into_iter().map(|(_, overlap)| overlap).collect())
    }

    /// The deck as GIFT cards, with BRITL expanded, and warnings of whatever did not fit its columns.
    pub fn to_cards(&self, version: GiftVersion) -> Result<(String, Vec<Problem>), Error> {
        let dialect = if version == GiftVersion::V4 { Dialect::Gift4 } else { Dialect::Gift5 };
        let written = deck::write(&self.model.deck, dialect, None)?;
        refuse_errors(&written.notes)?;
        Ok((written.text, Problem::all(&written.notes)))
    }
}

pub(super) fn presented_area(
    model: &SolidModel,
    [azimuth, elevation]: [f64; 2],
    progress: &Progress,
) -> Result<f64, Error> {
    let shadow = model.shadow(view_direction(azimuth, elevation), progress)?;
    let rough = || {
        solid::codes::ROUGH_MEASURE
            .error("a thin region cannot be faceted, so its presented area is not known")
    };
    Ok((!shadow.is_rough).then_some(shadow.area).ok_or_else(rough)?)
}

/// A text with plain line ends, and its dialect.
fn recognised(text: &str) -> Result<(String, Dialect), Diagnostic> {
    let text = crate::text::decode(text.as_bytes())?.text;
    let dialect = deck::recognise(&text).ok_or_else(|| {
        scene::codes::UNKNOWN_FORMAT.error("this is not a GIFT, MORSE or BRITL deck")
    })?;
    Ok((text, dialect))
}

pub(super) fn refuse_errors(findings: &[Diagnostic]) -> Result<(), Diagnostic> {
    let errors = findings.iter().filter(|finding| finding.severity == Severity::Error);
    errors.min_by_key(|error| error.span).cloned().map_or(Ok(()), Err)
}

/// The regions of a deck that has no errors, as closed meshes in the deck's own unit.
///
/// ```
/// let cards = "in   cube
///     1    1
///     1rpp         0.0       2.0       0.0       2.0       0.0       2.0
///     1       1
///    -1";
/// let deck = cardloft::FacetedDeck::from_text(cards)?.edited(&cards.replace("2.0", "3.0"))?;
/// let (points, triangles) = deck.mesh("1").unwrap();
/// assert!(points.contains(&[3.0, 3.0, 3.0]) && triangles.len() == 12);
/// # Ok::<(), cardloft::Error>(())
/// ```
pub struct FacetedDeck(Derived);

impl FacetedDeck {
    /// Reads cards, and facets their regions to a chord tolerance. The error is the first that they have.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        Self::derive(text, None)
    }

    /// As [`FacetedDeck::from_text`], but quicker for cards that are much like this deck's, whose facets it reuses.
    pub fn edited(&self, text: &str) -> Result<Self, Error> {
        Self::derive(text, Some(&self.0))
    }

    /// The names of the regions that are not empty, air too.
    pub fn regions(&self) -> impl Iterator<Item = &str> {
        self.0
            .assembly
            .parts()
            .iter()
            .filter(|part| !part.shape().is_empty())
            .map(|part| part.name.as_str())
    }

    /// A region's points, and the triangles on them, which run counter-clockwise as seen from outside. An unbounded
    /// region is cut down to a box round the others.
    #[allow(clippy::type_complexity, reason = "plain types need no further name in the API")]
    pub fn mesh(&self, region: &str) -> Option<(Vec<[f64; 3]>, Vec<[u32; 3]>)> {
        let part = self.0.assembly.part_named(region).filter(|part| !part.shape().is_empty())?;
        let list = part.shape().placed(&part.to_node).to_faces();
        let triangles = solid::triangles(&list).into_iter().map(|(corners, _)| corners);
        Some((list.points.iter().map(DVec3::to_array).collect(), triangles.collect()))
    }

    fn derive(text: &str, previous: Option<&Derived>) -> Result<Self, Error> {
        let (text, dialect) = recognised(text)?;
        derive(&text, dialect, Facets::Automatic, previous).map(Self)
    }
}

/// It fails at the deck's first error.
fn derive(
    text: &str,
    dialect: Dialect,
    facets: Facets,
    previous: Option<&Derived>,
) -> Result<Derived, Error> {
    let (options, progress) = (&Options { facets, only: None }, &Progress::default());
    let source = Source::Deck(TextSource::new(scene::deck::format_of(dialect), text));
    let derived = source.derive(Request { previous, ..Request::new(options, progress) })?;
    refuse_errors(&derived.diagnostics)?;
    Ok(derived)
}
