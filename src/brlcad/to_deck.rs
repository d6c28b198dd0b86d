//! A database's regions as those of a GIFT deck, which knows only unions of intersections of its own bodies.
//!
//! Multiplying a tree out can give vastly many groups. So a body that is clear of a group's box is never added to it,
//! and a region that still needs too many is refused by name.

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::shape::{ObjectShape, ShapeNode};
use super::{Expanded, ObjectContent, ObjectId};
use crate::deck::{AssembledBody, Deck, DeckTerm, Ident};
use crate::math::{Aabb, Unit};
use crate::text::{Diagnostic, codes, limits, quoted};

/// A tree whose complements have been pushed down to the bodies.
#[derive(Clone)]
enum Formula {
    Term(DeckTerm),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// Some terms, and a box round their intersection.
#[derive(Clone)]
struct BoxedGroup {
    terms: Vec<DeckTerm>,
    bounds: Aabb,
}

struct DeckMaker<'a> {
    expanded: &'a Expanded,
    bodies: Vec<(AssembledBody, Aabb)>,
    /// The inside of each primitive under each map.
    known: FxHashMap<(ObjectId, [u64; 12]), Formula>,
}

impl Expanded {
    /// The deck of some occurrences that are regions, and an error for each that is left out.
    pub fn to_deck(&self, regions: &[usize], unit: Unit) -> (Deck, Vec<Diagnostic>) {
        let mut maker =
            DeckMaker { expanded: self, bodies: Vec::new(), known: FxHashMap::default() };
        let (mut made, mut refusals) = (Vec::new(), Vec::new());
        for &index in regions {
            let (occurrence, path) = (&self.occurrences[index], self.path(index));
            let Some((solid, map)) = occurrence.solid else { continue };
            match maker.groups(&self.solids[solid].shape, &map) {
                Ok(groups) => {
                    let codes = self.database[occurrence.object].codes();
                    let colour = occurrence
                        .colour
                        .map(|[r, g, b]| format!(" #{r:02x}{g:02x}{b:02x}"))
                        .unwrap_or_default();
                    let (material, line_of_sight, description) =
                        (Some(codes.material), Some(codes.los), format!("{}{colour}", &path[1..]));
                    let ident = Ident {
                        item: codes.ident,
                        air: codes.air,
                        material,
                        line_of_sight,
                        description,
                    };
                    made.push((groups, ident, self.database.line_of(occurrence.object)));
                }
                Err(reason) => {
                    let error = codes::NOT_WRITTEN
                        .error(format!("region {path} cannot be written on cards: {reason}"));
                    refusals.push(
                        error
                            .at(self.database.head_of(occurrence.object))
                            .with_help("a mesh format holds any region"),
                    );
                }
            }
        }
        // Only the bodies that are used get numbers.
        let (mut bodies, mut places) = (Vec::new(), FxHashMap::default());
        for term in made.iter_mut().flat_map(|region| region.0.iter_mut().flatten()) {
            term.body = *places.entry(term.body).or_insert_with(|| {
                bodies.push(maker.bodies[term.body].0.clone());
                bodies.len() - 1
            });
        }
        let title = self.database.title().replace(char::is_control, " ");
        (Deck::assembled(&title, unit, bodies, made), refusals)
    }
}

impl Formula {
    fn negated(self) -> Self {
        match self {
            Self::Term(term) => Self::Term(term.opposite()),
            Self::All(operands) => Self::Any(operands.into_iter().map(Self::negated).collect()),
            Self::Any(operands) => Self::All(operands.into_iter().map(Self::negated).collect()),
        }
    }

    /// Whether it keeps a group within some bodies, and so makes its box smaller.
    fn is_bounding(&self) -> bool {
        match self {
            Self::Term(term) => term.inside,
            Self::All(operands) => operands.iter().any(Self::is_bounding),
            Self::Any(operands) => operands.iter().all(Self::is_bounding),
        }
    }
}

impl DeckMaker<'_> {
    fn groups(
        &mut self,
        shape: &ObjectShape,
        map: &DAffine3,
    ) -> Result<Vec<Vec<DeckTerm>>, String> {
        shape.check().map_err(|error| error.to_string())?;
        let (formula, most) = (self.formula(shape, map)?, limits::EXPANDED_GROUPS + shape.bodies);
        let groups = self.within(
            vec![BoxedGroup { terms: Vec::new(), bounds: Aabb::EVERYTHING }],
            &formula,
            most,
        );
        let groups = groups.ok_or_else(|| format!("it would need more than {most} OR groups"))?;
        Ok(groups.into_iter().map(|group| group.terms).collect())
    }

    fn formula(&mut self, shape: &ObjectShape, map: &DAffine3) -> Result<Formula, String> {
        let mut each = |all: &[ObjectShape]| {
            all.iter().map(|one| self.formula(one, map)).collect::<Result<_, _>>()
        };
        match shape.node.as_deref() {
            None | Some(ShapeNode::TooDeep) => Ok(Formula::Any(Vec::new())),
            Some(ShapeNode::Union(all)) => each(all).map(Formula::Any),
            Some(ShapeNode::Intersection(all)) => each(all).map(Formula::All),
            Some(ShapeNode::Complement(one)) => self.formula(one, map).map(Formula::negated),
            Some(ShapeNode::Mapped(inner, one)) => self.formula(one, &(*map * *inner)),
            Some(&ShapeNode::Primitive(id)) => self.primitive(id, map),
        }
    }

    fn primitive(&mut self, id: ObjectId, map: &DAffine3) -> Result<Formula, String> {
        let key = (id, map.to_cols_array().map(f64::to_bits));
        if let Some(formula) = self.known.get(&key) {
            return Ok(formula.clone());
        }
        let (database, object) = (&self.expanded.database, &self.expanded.database[id]);
        let subject = format!("the {} {}", object.kind(), quoted(&object.name));
        let groups = match &object.content {
            ObjectContent::Primitive(_)
                if self.expanded.primitive_solid(id).is_none()
                    && database.unread_for(object).is_none() =>
            {
                Vec::new()
            }
            ObjectContent::Primitive(primitive) => primitive.bodies(map).ok_or_else(|| {
                match primitive.bodies(&DAffine3::IDENTITY) {
                    Some(_) => format!("a matrix distorts {subject}"),
                    None => format!("GIFT has no body for {subject}"),
                }
            })?,
            _ => return Err(format!("GIFT has no body for {subject}")),
        };
        let mut term = |(params, inside): (crate::deck::BodyParameters, bool)| {
            let bounds = params
                .solid()
                .map_err(|fault| format!("as a body, {subject} {}", fault.message))?
                .bounds;
            self.bodies.push(((params, object.name.clone(), database.line_of(id)), bounds));
            Ok(Formula::Term(DeckTerm { body: self.bodies.len() - 1, inside }))
        };
        let groups = groups.into_iter().map(|terms| {
            terms.into_iter().map(&mut term).collect::<Result<_, _>>().map(Formula::All)
        });
        let formula = Formula::Any(groups.collect::<Result<_, String>>()?);
        self.known.insert(key, formula.clone());
        Ok(formula)
    }

    /// What is left of some groups within a formula. `None` if that takes more than `most` of them.
    fn within(
        &self,
        mut groups: Vec<BoxedGroup>,
        formula: &Formula,
        most: usize,
    ) -> Option<Vec<BoxedGroup>> {
        match formula {
            &Formula::Term(term) => {
                groups.retain_mut(|group| group.add(term, self.bodies[term.body].1));
                Some(groups)
            }
            Formula::All(operands) => {
                let (first, rest): (Vec<_>, Vec<_>) =
                    operands.iter().partition(|one| one.is_bounding());
                first
                    .into_iter()
                    .chain(rest)
                    .try_fold(groups, |groups, operand| self.within(groups, operand, most))
            }
            Formula::Any(operands) => {
                let mut all = Vec::new();
                for group in groups {
                    let first = all.len();
                    for operand in operands {
                        let pieces = self.within(vec![group.clone()], operand, most)?;
                        // An operand that takes nothing from the group makes the others needless.
                        if pieces.iter().any(|piece| piece.terms.len() == group.terms.len()) {
                            all.truncate(first);
                            all.push(group);
                            break;
                        }
                        all.extend(pieces);
                        if all.len() > most {
                            return None;
                        }
                    }
                }
                Some(all)
            }
        }
    }
}

impl BoxedGroup {
    /// Adds a term whose body has this box, if it changes anything. False if nothing is left.
    fn add(&mut self, term: DeckTerm, bounds: Aabb) -> bool {
        if self.terms.contains(&term.opposite()) {
            return false;
        }
        let common = self.bounds.intersection(bounds);
        if !self.terms.contains(&term) && !common.is_empty() {
            self.terms.push(term);
        }
        if term.inside {
            self.bounds = common;
        }
        !self.bounds.is_empty()
    }
}
