//! CSG (Boolean) trees, from which regions are made.
//!
//! A tree is a description that is cheap to clone, and any subtree may be shared and mapped. Making a region of it
//! applies the maps to the bodies and merges runs of one operator. It never multiplies the tree out, so the region has
//! one term for each leaf. A tree that is a union of intersections gives a region without subtrees, the fast case.

use std::ops::{Not, Sub};
use std::sync::Arc;

use glam::DAffine3;

use super::region::{OrGroup, Subtree};
use super::{Body, Region, Term};
use crate::text::limits;

/// A Boolean combination of bodies. `a - b` is the difference, and `!a` is all that is outside `a`.
#[derive(Clone)]
pub struct Csg {
    node: CsgNode,
    is_complement: bool,
    /// From this node's coordinates to its parent's.
    map: Option<Arc<DAffine3>>,
    leaves: usize,
    depth: usize,
}

#[derive(Clone)]
enum CsgNode {
    Body(Arc<Body>),
    Operation(SetOperator, Arc<Vec<Csg>>),
}

#[derive(Clone, Copy, PartialEq)]
enum SetOperator {
    Union,
    Intersection,
}

/// Why a tree makes no region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CsgError {
    #[error("it has more than {} bodies", limits::CSG_LEAVES)]
    TooLarge,
    #[error("its operators are nested more than {} deep", limits::CSG_DEPTH)]
    TooDeep,
    #[error("a matrix flattens one of its bodies")]
    Flattened,
}

impl From<Term> for Csg {
    fn from(Term { body, inside }: Term) -> Self {
        Self { node: CsgNode::Body(body), is_complement: !inside, map: None, leaves: 1, depth: 0 }
    }
}

impl From<Arc<Body>> for Csg {
    fn from(body: Arc<Body>) -> Self {
        Term { body, inside: true }.into()
    }
}

impl Not for Csg {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_complement: !self.is_complement, ..self }
    }
}

impl Sub for Csg {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::intersection([self, !other])
    }
}

impl Csg {
    pub fn union(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::operation(SetOperator::Union, operands)
    }

    /// With no operands it is empty, as a group of no bodies is on a card.
    pub fn intersection(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::operation(SetOperator::Intersection, operands)
    }

    /// How many bodies it has, counting one each time that it is used.
    pub fn leaf_count(&self) -> usize {
        self.leaves
    }

    /// The body that it is, if it is no more than that.
    pub fn body(&self) -> Option<&Body> {
        match &self.node {
            CsgNode::Body(body) if !self.is_complement && self.map.is_none() => Some(body),
            _ => None,
        }
    }

    /// The image under any invertible map, mirrors and unequal scales included.
    pub fn transformed(self, map: &DAffine3) -> Self {
        let map = self.map.as_ref().map_or(*map, |inner| *map * **inner);
        Self { map: (map != DAffine3::IDENTITY).then(|| Arc::new(map)), ..self }
    }

    fn operation(operator: SetOperator, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut operands = operands.into_iter();
        let Some(first) = operands.next() else {
            let node = CsgNode::Operation(SetOperator::Union, Arc::default());
            return Self { node, is_complement: false, map: None, leaves: 0, depth: 0 };
        };
        let Some(second) = operands.next() else { return first };
        let (mut leaves, mut depth) = (first.leaves, first.depth);
        // A chain such as a - b - c - d grows one node, so that its depth does not grow with its length.
        let mut all = match first {
            Self {
                node: CsgNode::Operation(inner, all), is_complement: false, map: None, ..
            } if inner == operator => Arc::unwrap_or_clone(all),
            first => {
                depth += 1;
                vec![first]
            }
        };
        for operand in std::iter::once(second).chain(operands) {
            (leaves, depth) = (leaves.saturating_add(operand.leaves), depth.max(operand.depth + 1));
            all.push(operand);
        }
        let node = CsgNode::Operation(operator, Arc::new(all));
        Self { node, is_complement: false, map: None, leaves, depth }
    }
}

impl Region {
    /// A union of groups, each the intersection of its terms.
    pub fn new<G: IntoIterator<Item = Term>>(groups: impl IntoIterator<Item = G>) -> Self {
        let group = |terms: G| Csg::intersection(terms.into_iter().map(Csg::from));
        Self::of_unmapped(&Csg::union(groups.into_iter().map(group)))
    }

    pub fn of_tree(tree: &Csg) -> Result<Self, CsgError> {
        if tree.leaves > limits::CSG_LEAVES {
            return Err(CsgError::TooLarge);
        } else if tree.depth > limits::CSG_DEPTH {
            return Err(CsgError::TooDeep);
        }
        let (region, is_whole) = RegionBuilder::build(tree);
        if is_whole { Ok(region) } else { Err(CsgError::Flattened) }
    }

    /// For a tree that has no maps and is made of parts of regions, which cannot fail.
    pub(super) fn of_unmapped(tree: &Csg) -> Self {
        let (region, is_whole) = RegionBuilder::build(tree);
        debug_assert!(is_whole);
        region
    }

    /// The union of some of the region's groups as a tree again.
    pub(super) fn tree_of(&self, groups: &[OrGroup]) -> Csg {
        Csg::union(groups.iter().map(|group| {
            let terms = self.terms[group.terms.clone()].iter().cloned().map(Csg::from);
            Csg::intersection(terms.chain(group.subtrees.iter().map(|subtree| {
                let tree = self.tree_of(&subtree.groups);
                if subtree.inside { tree } else { !tree }
            })))
        }))
    }
}

/// A node, with all that the nodes above it and its own map and sign do to it.
#[derive(Clone, Copy)]
struct Visit<'a> {
    node: &'a CsgNode,
    map: Option<DAffine3>,
    is_complement: bool,
    /// How many leaves of the whole tree come before it.
    first_leaf: usize,
}

impl<'a> Visit<'a> {
    fn is(&self, wanted: SetOperator) -> bool {
        // By De Morgan's rules, the complement of a union is an intersection.
        matches!(self.node, CsgNode::Operation(operator, _) if (*operator == wanted) != self.is_complement)
    }

    fn operands(self) -> impl Iterator<Item = Self> {
        let operands = match self.node {
            CsgNode::Operation(_, operands) => &operands[..],
            CsgNode::Body(_) => &[],
        };
        operands.iter().scan(self.first_leaf, move |next, tree| {
            let map = match (self.map, tree.map.as_deref()) {
                (Some(outer), Some(inner)) => Some(outer * *inner),
                (outer, inner) => outer.or(inner.copied()),
            };
            let first_leaf = std::mem::replace(next, *next + tree.leaves);
            let is_complement = self.is_complement != tree.is_complement;
            Some(Self { node: &tree.node, map, is_complement, first_leaf })
        })
    }
}

struct RegionBuilder {
    region: Region,
    /// False once a map has flattened a body.
    is_whole: bool,
}

impl RegionBuilder {
    fn build(tree: &Csg) -> (Region, bool) {
        let (map, is_complement) = (tree.map.as_deref().copied(), tree.is_complement);
        let mut builder = Self { region: Region::default(), is_whole: true };
        let mut groups = Vec::new();
        builder.unite(
            Visit { node: &tree.node, map, is_complement, first_leaf: 0 },
            false,
            &mut groups,
        );
        (builder.region.finished(groups), builder.is_whole)
    }

    /// Adds the groups whose union a node is. `is_inverted` holds within an odd number of subtracted subtrees.
    fn unite(&mut self, visit: Visit, is_inverted: bool, groups: &mut Vec<OrGroup>) {
        if visit.is(SetOperator::Union) {
            return visit.operands().for_each(|operand| self.unite(operand, is_inverted, groups));
        }
        let (first, mut unions) = (self.region.terms.len(), Vec::new());
        self.intersect(visit, is_inverted, &mut unions);
        let terms = first..self.region.terms.len();
        let subtree = |union: Visit| {
            let (inside, mut groups) = (!union.is_complement, Vec::new());
            self.unite(Visit { is_complement: false, ..union }, is_inverted == inside, &mut groups);
            Subtree { inside, groups }
        };
        let subtrees = unions.into_iter().map(subtree).collect();
        groups.extend(OrGroup::new(&self.region.terms, terms, subtrees));
    }

    /// Adds the terms whose intersection a node is, and lists the unions that it is intersected with too.
    fn intersect<'a>(&mut self, visit: Visit<'a>, is_inverted: bool, unions: &mut Vec<Visit<'a>>) {
        match visit.node {
            CsgNode::Body(body) => {
                let mapped = visit.map.filter(|map| *map != DAffine3::IDENTITY);
                let body = mapped.map_or(Some(body.clone()), |map| body.mapped(&map).map(Arc::new));
                let Some(body) = body else { return self.is_whole = false };
                let term = Term { body, inside: !visit.is_complement };
                self.region.push_term(term, visit.first_leaf, is_inverted);
            }
            _ if visit.is(SetOperator::Union) => unions.push(visit),
            _ => visit.operands().for_each(|operand| self.intersect(operand, is_inverted, unions)),
        }
    }
}
