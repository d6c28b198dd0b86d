//! Making the bodies that the body table stands for.

use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

use super::{Expander, MadeBodies, pipe, thick, walls};
use crate::deck::cards::BodyCards;
use crate::deck::geometry::BodyFault;
use crate::deck::{BodyParameters, BodyType, DeckBody, Dialect, checks, codes};
use crate::text::{Severity, limits};

type ExpandedSolid = Result<crate::solid::Body, BodyFault>;

impl Expander<'_> {
    pub(super) fn make_bodies(&mut self) {
        let solid = |entry: &BodyCards| {
            entry.params.as_ref().filter(|_| entry.is_whole).map(BodyParameters::solid)
        };
        let solids: Vec<_> = self.cards.bodies.par_iter().with_min_len(512).map(solid).collect();
        for (index, (entry, solid)) in self.cards.bodies.iter().zip(solids).enumerate() {
            let made = entry.params.as_ref().zip(solid).and_then(|(params, solid)| {
                let made = self.make_body(index, params, solid);
                made.map_err(|fault| self.report(index, Severity::Error, fault)).ok()
            });
            made.iter()
                .flat_map(|made| made.inner.clone())
                .for_each(|body| self.bodies[body].is_inner = true);
            self.made_bodies.push(made);
        }
    }

    fn report(&mut self, source: usize, severity: Severity, fault: BodyFault) {
        let entry = &self.cards.bodies[source];
        let message = format!(
            "{} {} {}",
            entry.kind().map_or("body", BodyType::name),
            entry.name,
            fault.message
        );
        let diagnostic = fault.code.at_level(severity, message);
        self.diagnostics.push(diagnostic.at(entry.span(fault.values)).with_help(fault.help));
    }

    fn make_body(
        &mut self,
        source: usize,
        params: &BodyParameters,
        solid: ExpandedSolid,
    ) -> Result<MadeBodies, BodyFault> {
        let (entry, first) = (&self.cards.bodies[source], self.bodies.len());
        if first > limits::DECK_BODIES {
            let message = format!("is past the limit of {} bodies", limits::DECK_BODIES);
            return Err(BodyFault {
                code: codes::LIMIT,
                ..BodyFault::new(message, "split the deck", 0..0)
            });
        }
        if matches!(params.kind, BodyType::Pipe | BodyType::Wire) {
            return self.make_pipe(source, params);
        }
        let outcome = self.add_body(source, params.clone(), solid, entry.lines[0]);
        self.bodies[first].name.clone_from(&entry.name);
        outcome?;
        self.diagnostics.extend(checks::check(entry, params));
        if let Some(walls) = &entry.walls {
            let inner = thick::inner_body(params, walls)?;
            self.add_body(source, inner.clone(), inner.solid(), entry.lines[params.card_count()])?;
            if let Some(doubt) = walls::uneven_wall(params, &inner, walls) {
                self.report(source, Severity::Warning, doubt);
            }
        }
        Ok(MadeBodies { outer: first..first + 1, inner: first + 1..self.bodies.len() })
    }

    /// A pipe or wire is a row of bodies, with the inner ones after all the outer.
    fn make_pipe(
        &mut self,
        source: usize,
        params: &BodyParameters,
    ) -> Result<MadeBodies, BodyFault> {
        let (entry, first) = (&self.cards.bodies[source], self.bodies.len());
        let (is_thick, mut doubts) = (entry.walls.is_some(), Vec::new());
        let pieces = pipe::pieces(params, is_thick, &mut doubts)?;
        doubts.dedup_by(|a, b| a.message == b.message);
        for doubt in pipe::unused_value(params, is_thick).into_iter().chain(doubts) {
            self.report(source, Severity::Warning, doubt);
        }
        let outer = pieces.iter().map(|piece| (&piece.outer, piece.card));
        let inner = pieces.iter().filter_map(|piece| Some((piece.inner.as_ref()?, piece.card)));
        for (params, card) in outer.chain(inner) {
            self.add_body(source, params.clone(), params.solid(), entry.lines[card])
                .map_err(|fault| BodyFault { values: 0..0, ..fault })?;
        }
        if self.cards.dialect != Dialect::Britl {
            self.bodies[first].name.clone_from(&entry.name);
        }
        let middle = first + pieces.len();
        Ok(MadeBodies { outer: first..middle, inner: middle..self.bodies.len() })
    }

    /// Adds a body even if it has no solid. It has no name yet.
    fn add_body(
        &mut self,
        source: usize,
        params: BodyParameters,
        solid: ExpandedSolid,
        line: usize,
    ) -> Result<(), BodyFault> {
        let (entry, solid) = (&self.cards.bodies[source], solid.map(Arc::new));
        let comment =
            if self.cards.dialect == Dialect::Britl { &entry.name } else { &entry.comment }.clone();
        let (name, placement) = (String::new(), DAffine3::IDENTITY);
        self.bodies.push(DeckBody {
            name,
            number: 0,
            params,
            comment,
            line,
            source,
            is_inner: false,
            placement,
            solid: solid.clone().ok(),
        });
        solid.map(drop)
    }

    pub(super) fn report_unused_bodies(&mut self) {
        // A region that could not be read may be the one that uses it.
        if self.cards.regions.iter().any(|region| !region.is_whole) {
            return;
        }
        for (index, entry) in self.cards.bodies.iter().enumerate().skip(self.cards.enclosures) {
            if !self.is_used[index] && entry.is_whole {
                let warning = codes::UNUSED_BODY
                    .warning(format!("body {} is unused", entry.name))
                    .at(entry.span(0..0));
                self.diagnostics.push(warning.with_help(
                    "no region names it; look for a mistyped reference, or remove the body",
                ));
            }
        }
    }
}
