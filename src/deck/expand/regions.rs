//! Making the regions that the region table stands for.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::logic::{OrGroups, TooLarge};
use super::{Expander, MadeBodies};
use crate::deck::cards::{CardReference, ReferenceTarget, RegionContent};
use crate::deck::{BodyType, DeckRegion, DeckTerm, Dialect, codes};
use crate::text::{Diagnostic, TextEdit, limits};

/// Why a region was not made. There is no diagnostic if the fault is in something that it uses.
pub(super) type RegionFailure = Option<Diagnostic>;

/// What a reference stands for.
enum RegionFactor {
    Term(DeckTerm),
    Union(OrGroups),
    Outside(OrGroups),
}

fn each_alone(bodies: Range<usize>) -> OrGroups {
    bodies.map(|body| vec![DeckTerm { body, inside: true }]).collect()
}

impl Expander<'_> {
    pub(super) fn make_regions(&mut self) {
        for (source, entry) in self.cards.regions.iter().enumerate() {
            let first = self.regions.len();
            let outcome = match &entry.content {
                _ if !entry.is_whole => Err(None),
                RegionContent::Groups(groups) => self
                    .groups(source, groups)
                    .map(|groups| self.add_region(source, Some(groups), None)),
                RegionContent::Copies { first, count, pairs } => {
                    self.copy(source, first, *count, pairs)
                }
            };
            if let Err(failure) = outcome {
                self.diagnostics.extend(failure);
                self.add_region(source, None, None);
            }
            self.made_regions.push(first..self.regions.len());
        }
    }

    pub(super) fn add_region(
        &mut self,
        source: usize,
        groups: Option<OrGroups>,
        original: Option<usize>,
    ) {
        let entry = &self.cards.regions[source];
        let is_named =
            original.is_none() && self.cards.region_names.get(&entry.name) == Some(&source);
        self.originals.push(original);
        self.regions.push(DeckRegion {
            name: if is_named || self.cards.dialect != Dialect::Britl {
                entry.name.clone()
            } else {
                String::new()
            },
            number: entry.name.parse().unwrap_or(0),
            is_whole: groups.is_some(),
            groups: groups.unwrap_or_default(),
            ident: None,
            comment: entry.comment.clone(),
            source,
            copy_of: None,
        });
    }

    pub(super) fn take_room(&mut self, wanted: usize, source: usize) -> Result<(), RegionFailure> {
        let is_full = self.bodies.len().max(self.regions.len()) > limits::DECK_BODIES;
        self.room = self.room.checked_sub(wanted).filter(|_| !is_full).ok_or_else(|| {
            let limit = format!(
                "{} bodies, as many regions, or {} references",
                limits::DECK_BODIES,
                limits::DECK_TERMS
            );
            let error = codes::LIMIT.error(format!(
                "region {} takes the deck past its limit of {limit}",
                self.cards.regions[source].name
            ));
            Some(error.at(self.cards.region_span(source)).with_help("split the deck"))
        })?;
        Ok(())
    }

    fn groups(
        &mut self,
        source: usize,
        written: &[Vec<CardReference>],
    ) -> Result<OrGroups, RegionFailure> {
        let is_britl = self.cards.dialect == Dialect::Britl;
        let (mut all, mut is_whole) = (OrGroups::new(), true);
        let too_large = |TooLarge| {
            let name = &self.cards.regions[source].name;
            let error = codes::LIMIT.error(format!(
                "region {name} expands past the limit of {} OR groups",
                limits::EXPANDED_GROUPS
            ));
            let help = "De Morgan's rules multiply the groups of each negated region; \
                        subtract that region's outer bodies instead";
            Some(error.at(self.cards.region_span(source)).with_help(help))
        };
        for references in written {
            let (mut terms, mut others) = (Vec::with_capacity(references.len()), Vec::new());
            let mut seen = FxHashSet::default();
            for reference in references {
                match self.factor(reference) {
                    Ok(RegionFactor::Term(term)) if references.len() == 1 || seen.insert(term) => {
                        terms.push(term)
                    }
                    Ok(RegionFactor::Term(term)) => {
                        self.report_repeat(reference);
                        terms.extend((!is_britl).then_some(term));
                    }
                    Ok(other) => others.push(other),
                    Err(failure) => {
                        self.diagnostics.extend(failure);
                        is_whole = false;
                    }
                }
            }
            let is_contradiction =
                is_britl && terms.iter().any(|&term| seen.contains(&term.opposite()));
            let mut groups = if is_contradiction { OrGroups::new() } else { vec![terms] };
            for factor in others.iter().filter(|_| is_whole) {
                groups = match factor {
                    RegionFactor::Union(union) => self.logic.and(groups, union),
                    RegionFactor::Outside(union) => self.logic.and_not(groups, union),
                    RegionFactor::Term(_) => Ok(groups),
                }
                .map_err(too_large)?;
            }
            self.take_room(groups.iter().map(Vec::len).sum(), source)?;
            all.extend(groups);
        }
        if !is_whole {
            return Err(None);
        }
        if is_britl { self.logic.absorbed(all).map_err(too_large) } else { Ok(all) }
    }

    fn report_repeat(&mut self, reference: &CardReference) {
        let note = codes::REPEATED_TERM
            .note(format!("body {} comes twice in this group", reference.name))
            .at(reference.span);
        self.diagnostics.push(
            note.with_fix("Remove the repeat", vec![TextEdit::new(reference.span, " ".repeat(5))]),
        );
    }

    /// The entry of the body table that a reference names, and which part of it.
    fn body_named(
        &self,
        CardReference { name, target, .. }: &CardReference,
    ) -> Option<(usize, ReferenceTarget)> {
        let cards = self.cards;
        if *target == ReferenceTarget::Region {
            return None;
        } else if let Some(body) = cards.body_named(name) {
            return Some((body, *target));
        }
        // A short name leaves its prefix touching it.
        let may_be_prefixed = cards.dialect == Dialect::Britl
            && *target == ReferenceTarget::Whole
            && !cards.region_names.contains_key(name);
        match name.split_at_checked(1).filter(|_| may_be_prefixed)? {
            ("S", name) => Some((cards.body_named(name)?, ReferenceTarget::Shell)),
            ("I", name) => Some((cards.body_named(name)?, ReferenceTarget::Interior)),
            _ => None,
        }
    }

    fn factor(&mut self, reference: &CardReference) -> Result<RegionFactor, RegionFailure> {
        let signed = |groups| {
            if reference.inside {
                RegionFactor::Union(groups)
            } else {
                RegionFactor::Outside(groups)
            }
        };
        let Some((body, target)) = self.body_named(reference) else {
            let regions = &self.regions[self.earlier_regions(reference)?];
            let groups = regions.iter().flat_map(|region| region.groups.iter().cloned());
            let are_whole = regions.iter().all(|region| region.is_whole);
            return if are_whole { Ok(signed(groups.collect())) } else { Err(None) };
        };
        self.is_used[body] = true;
        let MadeBodies { outer, inner } = self.made_bodies[body].as_ref().ok_or(None)?;
        let is_thin_pipe =
            inner.is_empty() && self.cards.bodies[body].kind() == Some(BodyType::Pipe);
        let bodies = match target {
            ReferenceTarget::Interior if is_thin_pipe => outer,
            ReferenceTarget::Shell | ReferenceTarget::Interior if inner.is_empty() => {
                let error = codes::BAD_REFERENCE.error(format!(
                    "body {} is not thick, so it has no shell or interior",
                    self.cards.bodies[body].name
                ));
                let help = "put T in column 10 of its lead card and add its thicknesses, or drop the prefix";
                return Err(Some(error.at(reference.span).with_help(help)));
            }
            ReferenceTarget::Shell if reference.inside => {
                return Ok(RegionFactor::Union(self.shell(outer.clone(), inner.clone())));
            }
            ReferenceTarget::Shell => {
                let outside = outer.clone().map(|body| DeckTerm { body, inside: false }).collect();
                return Ok(RegionFactor::Union(
                    [vec![outside], each_alone(inner.clone())].concat(),
                ));
            }
            ReferenceTarget::Interior => inner,
            _ => outer,
        };
        Ok(if bodies.len() == 1 {
            RegionFactor::Term(DeckTerm { body: bodies.start, inside: reference.inside })
        } else {
            signed(each_alone(bodies.clone()))
        })
    }

    /// Each outer body less every inner one that may touch it. The report subtracts only the next on either side, which
    /// leaves the wall of one section standing in the bore of the next at a bend.
    fn shell(&self, outer: Range<usize>, inner: Range<usize>) -> OrGroups {
        let touch = |a: usize, b: usize| {
            let solids = self.bodies[a].solid.as_ref().zip(self.bodies[b].solid.as_ref());
            outer.len() == 1 || solids.is_some_and(|(a, b)| !a.is_apart_from(b, 0.0))
        };
        let group = |body| {
            let bores = inner
                .clone()
                .filter(|&bore| touch(body, bore))
                .map(|body| DeckTerm { body, inside: false });
            std::iter::once(DeckTerm { body, inside: true }).chain(bores).collect()
        };
        outer.clone().map(group).collect()
    }

    /// The region that a reference names, or all those of a series.
    pub(super) fn earlier_regions(
        &self,
        reference: &CardReference,
    ) -> Result<Range<usize>, RegionFailure> {
        let (name, is_britl) = (&reference.name, self.cards.dialect == Dialect::Britl);
        let may_be_region = reference.target == ReferenceTarget::Region
            || (is_britl && reference.target == ReferenceTarget::Whole);
        let error = match self.cards.region_names.get(name).filter(|_| may_be_region) {
            Some(&source) if source < self.made_regions.len() => {
                return Ok(self.made_regions[source].clone());
            }
            Some(_) => codes::BAD_REFERENCE
                .error(format!("region {name} is not defined before this one"))
                .with_help("move its card above this one"),
            None if reference.target == ReferenceTarget::Region => codes::BAD_REFERENCE
                .error(format!("there is no region {name}"))
                .with_help("check the name"),
            None => codes::BAD_REFERENCE
                .error(format!(
                    "body {name} is missing: there is no body{} of that {}",
                    if may_be_region { " or region" } else { "" },
                    if is_britl { "name" } else { "number" }
                ))
                .with_help("correct the reference, or add the body to the body table"),
        };
        Err(Some(error.at(reference.span)))
    }
}
