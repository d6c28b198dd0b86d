//! Card decks: GIFT and BRITL models as exact solids.

use std::path::Path;

use glam::DVec3;

use super::{Error, Problem};
use crate::deck::{self, Dialect};
use crate::progress::Progress;
use crate::scene::{self, Derived, Family, Input, Options, Request, Source, TextSource};
use crate::solid::{self, Findings, Model, view_direction};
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
    deck: deck::Deck,
    solids: Model,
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

impl Deck {
    /// Reads a file, whose encoding and dialect are told by its content, with its extension as a hint.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let input = Input::read(path.as_ref())?;
        let format = input.recognise().filter(|format| format.family() == Family::Deck);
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
        let (deck, findings) = deck::Deck::read(text, dialect);
        refuse_errors(&findings)?;
        Ok(Self { solids: deck.model(), deck, findings })
    }

    /// The warnings and notes on its cards.
    pub fn problems(&self) -> Vec<Problem> {
        Problem::all(&self.findings)
    }

    /// The names of the regions, after BRITL's copying and stripping.
    pub fn regions(&self) -> impl Iterator<Item = &str> {
        self.deck.regions.iter().map(|region| region.name.as_str())
    }

    /// Every region that a ray passes through, air too, in order of entry. The direction may have any length.
    pub fn shoot(&self, from: [f64; 3], direction: [f64; 3]) -> Vec<RegionHit> {
        let hits =
            self.solids.shoot(from.into(), direction.into()).into_iter().filter(|hit| !hit.grazes);
        hits.map(|hit| RegionHit {
            region: self.deck.regions[hit.region].name.clone(),
            enter: hit.enter,
            leave: hit.leave,
            normal_in: hit.normal_in.map(DVec3::into),
            normal_out: hit.normal_out.map(DVec3::into),
        })
        .collect()
    }

    /// A region's measures, to about one part in a thousand or better. They are `None` if it is unbounded.
    pub fn measure(&self, region: &str) -> Result<Option<RegionMeasures>, Error> {
        let outcome = self
            .solids
            .measure(&[self.deck.region_named(region)?], &Progress::default())?
            .remove(0);
        let measures = outcome.map_err(|error| {
            codes::LIMIT.error(format!("region {region} cannot be measured: {error}"))
        })?;
        Ok(measures.map(|found| RegionMeasures {
            volume: found.volume,
            area: found.area,
            centroid: found.centroid.map(DVec3::into),
        }))
    }

    /// The area that all bounded solid regions present to an eye at an azimuth and elevation, in degrees.
    pub fn presented_area(&self, azimuth: f64, elevation: f64) -> Result<f64, Error> {
        Ok(self.solids.presented_area(view_direction(azimuth, elevation), &Progress::default())?)
    }

    /// The pairs of solid regions that share more than `tolerance` of depth, deepest first.
    pub fn overlaps(&self, tolerance: f64) -> Result<Vec<RegionOverlap>, Error> {
        let Findings { overlaps, failures } =
            self.solids.overlaps(tolerance, &Progress::default())?;
        let names = |pair: [usize; 2]| pair.map(|region| self.deck.regions[region].name.clone());
        if let Some(([a, b], error)) = failures.first().map(|&(pair, error)| (names(pair), error)) {
            return Err(codes::LIMIT
                .error(format!("regions {a} and {b} cannot be compared: {error}"))
                .into());
        }
        Ok(overlaps
            .iter()
            .map(|found| RegionOverlap {
                regions: names(found.regions),
                depth: found.depth,
                point: found.point.into(),
            })
            .collect())
    }

    /// The deck as GIFT cards, with BRITL expanded, and warnings of whatever did not fit its columns.
    pub fn to_cards(&self, version: GiftVersion) -> Result<(String, Vec<Problem>), Error> {
        let dialect = if version == GiftVersion::V4 { Dialect::Gift4 } else { Dialect::Gift5 };
        let written = deck::write(&self.deck, dialect, None)?;
        refuse_errors(&written.notes)?;
        Ok((written.text, Problem::all(&written.notes)))
    }
}

/// A text with plain line ends, and its dialect.
fn recognised(text: &str) -> Result<(String, Dialect), Diagnostic> {
    let text = crate::text::decode(text.as_bytes())?.text;
    let dialect = deck::recognise(&text).ok_or_else(|| {
        scene::codes::UNKNOWN_FORMAT.error("this is not a GIFT, MORSE or BRITL deck")
    })?;
    Ok((text, dialect))
}

fn refuse_errors(findings: &[Diagnostic]) -> Result<(), Diagnostic> {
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
        self.0.parts.iter().map(|part| part.name.as_str())
    }

    /// A region's points, and the triangles on them, which run counter-clockwise as seen from outside. An unbounded
    /// region is cut down to a box round the others.
    #[allow(clippy::type_complexity, reason = "plain types need no further name in the API")]
    pub fn mesh(&self, region: &str) -> Option<(Vec<[f64; 3]>, Vec<[u32; 3]>)> {
        let list = self.0.part(region)?.shape.to_faces();
        let triangles = solid::triangles(&list).into_iter().map(|(corners, _)| corners);
        Some((list.points.iter().map(DVec3::to_array).collect(), triangles.collect()))
    }

    fn derive(text: &str, previous: Option<&Derived>) -> Result<Self, Error> {
        let (text, dialect) = recognised(text)?;
        let request = Request {
            options: &Options::default(),
            previous,
            libraries: &[],
            progress: &Progress::default(),
        };
        let source = TextSource::new(scene::deck::format_of(dialect), &text);
        let derived = Source::Deck(source).derive(request)?;
        refuse_errors(&derived.diagnostics)?;
        Ok(Self(derived))
    }
}
