//! The regions that a DP card makes, as images of earlier ones.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::Expander;
use super::regions::RegionFailure;
use crate::deck::cards::{CardReference, ReferenceTarget};
use crate::deck::transform::{four_point_map, is_rigid, stretch};
use crate::deck::{DeckBody, DeckRegion, DeckTerm, RegionCopy, codes};
use crate::math::tolerance;
use crate::text::Span;

impl Expander<'_> {
    /// Copies `count` regions from `first` on, for the entry `source` of the region table.
    pub(super) fn copy(
        &mut self,
        source: usize,
        first: &CardReference,
        count: usize,
        pairs: &[[DVec3; 2]; 4],
    ) -> Result<(), RegionFailure> {
        let start = self
            .earlier_regions(&CardReference { target: ReferenceTarget::Region, ..first.clone() })?
            .start;
        let earlier = &self.regions[start..];
        if count > earlier.len() {
            let (there, name) = (earlier.len(), &first.name);
            let message = format!(
                "{count} regions are to be copied, but only {there} run from {name} to here"
            );
            // A series that failed stands for one region, however many it was to have.
            let is_known = earlier.iter().all(|region| region.is_whole);
            let failure = self.copy_error(source, message, "correct the count on the next card");
            return Err(failure.filter(|_| is_known));
        }
        let map = four_point_map(pairs).ok_or_else(|| {
            let help = "move one pair out of the plane of the other three, before and after";
            self.copy_error(source, "the four points of this DP are coplanar".into(), help)
        })?;
        let terms: Vec<DeckTerm> = earlier[..count].iter().flat_map(DeckRegion::terms).collect();
        self.take_room(terms.len() + count, source)?;
        let mut copies = FxHashMap::default();
        for DeckTerm { body, .. } in terms {
            if let Entry::Vacant(place) = copies.entry(body) {
                self.take_room(self.bodies[body].params.values.len() / 4, source)?;
                let copy = self.copy_body(&self.bodies[body], &map, source)?;
                place.insert(self.bodies.len());
                self.bodies.push(copy);
            }
        }
        let is_distorted = |&body: &usize| !self.bodies[body].params.kind.takes_any_map();
        if stretch(map.matrix3) > tolerance::DP_STRETCH
            && copies.keys().any(is_distorted)
            && is_rigid(map.matrix3)
        {
            let percent = 100.0 * stretch(map.matrix3);
            let warning = codes::DP_COPY.warning(format!(
                "this DP changes lengths by {percent:.2}%, but radii keep their size"
            ));
            let help = "check the four pairs of points, or give them more digits";
            self.diagnostics.push(warning.at(self.cards.region_span(source)).with_help(help));
        }
        for original in start..start + count {
            let model = &self.regions[original];
            let groups = model.groups.iter().map(|group| {
                group.iter().map(|term| DeckTerm { body: copies[&term.body], ..*term }).collect()
            });
            // Under a map that is only nearly rigid a round body keeps its radius, and so is not quite the image.
            let is_image = stretch(map.matrix3) < tolerance::EXACT_COPY
                || model.terms().all(|term| self.bodies[term.body].params.kind.takes_any_map());
            let copy_of = (is_image && model.is_whole).then(|| match model.copy_of {
                Some(copy) => RegionCopy { map: map * copy.map, ..copy },
                None => RegionCopy { original, map },
            });
            let index = self.regions.len();
            self.add_region(source, model.is_whole.then(|| groups.collect()), Some(original));
            self.regions[index].copy_of = copy_of;
        }
        Ok(())
    }

    fn copy_body(
        &self,
        model: &DeckBody,
        map: &DAffine3,
        source: usize,
    ) -> Result<DeckBody, RegionFailure> {
        let name =
            || format!("{} {}", model.params.kind.name(), self.cards.bodies[model.source].name);
        let params = model.params.mapped(map).ok_or_else(|| {
            let message = format!("this DP scales or distorts, which {} cannot take", name());
            let help = "make the four pairs a rigid motion or reflection, \
                        or use ELLG, TEC, ARB, ARS or AQS bodies";
            self.copy_error(source, message, help)
        })?;
        let solid = params.solid().map_err(|fault| {
            let message = format!("the copy of {} {}", name(), fault.message);
            self.copy_error(source, message, &fault.help)
        })?;
        Ok(DeckBody {
            name: String::new(),
            number: 0,
            params,
            comment: model.comment.clone(),
            line: self.cards.regions[source].line,
            source: model.source,
            is_inner: model.is_inner,
            placement: *map * model.placement,
            solid: Some(Arc::new(solid)),
        })
    }

    /// Drops the regions that are to be stripped. The first that is left of a model and its copies becomes
    /// their original.
    pub(super) fn strip(&mut self, stripped: &[bool]) {
        let mut firsts = FxHashMap::<usize, (usize, DAffine3)>::default();
        let regions = std::mem::take(&mut self.regions).into_iter().enumerate();
        for (index, mut region) in regions.filter(|(index, _)| !stripped[*index]) {
            let (model, map) = region
                .copy_of
                .map_or((index, DAffine3::IDENTITY), |copy| (copy.original, copy.map));
            let place = self.regions.len();
            let &mut (original, to_model) =
                firsts.entry(model).or_insert_with(|| (place, map.inverse()));
            region.copy_of =
                (original != place).then(|| RegionCopy { original, map: map * to_model });
            self.regions.push(region);
        }
    }

    fn copy_error(&self, source: usize, message: String, help: &str) -> RegionFailure {
        let span = Span::columns(self.cards.regions[source].line, 2..13);
        Some(codes::DP_COPY.error(message).at(span).with_help(help))
    }
}
