//! An object as a set of points, whatever regions it holds: a CSG tree that remembers which primitive each leaf is.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use glam::DAffine3;

use super::geometry::PrimitiveSolid;
use super::tree::TreeToken;
use super::{Database, Hierarchy, ObjectId, TreeOperator};
use crate::solid::{Csg, CsgError, Region};
use crate::text::limits;

/// It is cheap to clone, and the default is the empty set.
#[derive(Clone, Default)]
pub(super) struct ObjectShape {
    pub node: Option<Arc<ShapeNode>>,
    /// The primitives in it, each as often as it is used.
    pub bodies: usize,
    depth: usize,
}

pub(super) enum ShapeNode {
    Primitive(ObjectId),
    Union(Vec<ObjectShape>),
    Intersection(Vec<ObjectShape>),
    Complement(ObjectShape),
    Mapped(DAffine3, ObjectShape),
    /// It stands for a tree that would overflow the stack.
    TooDeep,
}

/// One use of a primitive in a region.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BodyUse {
    pub object: ObjectId,
    /// To the coordinates of the shape that it is in.
    pub map: DAffine3,
    /// False if it is subtracted.
    pub inside: bool,
}

/// Works out each combination's shape once.
pub(super) struct ShapeBuilder<'a> {
    database: &'a Database,
    hierarchy: &'a Hierarchy,
    made: Vec<Option<ObjectShape>>,
}

/// The operands of a union or an intersection that may yet get more, so that a chain of one operator is one level.
type OperandRun = (TreeOperator, VecDeque<ObjectShape>);

impl ObjectShape {
    fn new(node: ShapeNode) -> Self {
        let operands = match &node {
            ShapeNode::Union(all) | ShapeNode::Intersection(all) => all,
            ShapeNode::Complement(one) | ShapeNode::Mapped(_, one) => std::slice::from_ref(one),
            ShapeNode::Primitive(_) | ShapeNode::TooDeep => &[],
        };
        let bodies = operands.iter().fold(0usize, |all, one| all.saturating_add(one.bodies)).max(1);
        let depth = operands.iter().map(|one| one.depth + 1).max().unwrap_or(0);
        let node = if depth > 2 * limits::CSG_DEPTH { ShapeNode::TooDeep } else { node };
        Self { node: Some(Arc::new(node)), bodies, depth }
    }

    pub fn is_empty(&self) -> bool {
        self.node.is_none()
    }

    pub fn mapped(self, map: &DAffine3) -> Self {
        if self.is_empty() || *map == DAffine3::IDENTITY {
            self
        } else {
            Self::new(ShapeNode::Mapped(*map, self))
        }
    }

    /// The shape within its outermost maps, and the map from there.
    pub fn unmapped(&self) -> (&Self, DAffine3) {
        let Some(ShapeNode::Mapped(map, inner)) = self.node.as_deref() else {
            return (self, DAffine3::IDENTITY);
        };
        let (shape, inner_map) = inner.unmapped();
        (shape, *map * inner_map)
    }

    /// Less, or in common with, each of some others.
    pub fn cut(self, cuts: impl IntoIterator<Item = (TreeOperator, Self)>) -> Self {
        let apply = |run, (operator, other): (_, Self)| combined(run, operator, other.into());
        cuts.into_iter().fold(self.into(), apply).into()
    }

    /// Why it is too large to be walked, if it is.
    pub fn check(&self) -> Result<(), CsgError> {
        match self {
            _ if self.depth > 2 * limits::CSG_DEPTH => Err(CsgError::TooDeep),
            _ if self.bodies > limits::CSG_LEAVES => Err(CsgError::TooLarge),
            _ => Ok(()),
        }
    }

    /// The region, and the primitives of its tree from left to right.
    pub fn region(&self, solids: &[PrimitiveSolid]) -> Result<(Region, Vec<BodyUse>), CsgError> {
        self.check()?;
        let mut bodies = Vec::with_capacity(self.bodies);
        let tree = self.csg(solids, &DAffine3::IDENTITY, true, &mut bodies);
        Ok((Region::of_tree(&tree)?, bodies))
    }

    fn csg(
        &self,
        solids: &[PrimitiveSolid],
        above: &DAffine3,
        inside: bool,
        bodies: &mut Vec<BodyUse>,
    ) -> Csg {
        let mut operand = |one: &Self| one.csg(solids, above, inside, bodies);
        match self.node.as_deref() {
            None | Some(ShapeNode::TooDeep) => Csg::union([]),
            Some(&ShapeNode::Primitive(object)) => {
                bodies.push(BodyUse { object, map: *above, inside });
                solids[object.0].solid.clone().unwrap_or_else(|| Csg::union([]))
            }
            Some(ShapeNode::Union(all)) => Csg::union(all.iter().map(&mut operand)),
            Some(ShapeNode::Intersection(all)) => Csg::intersection(all.iter().map(&mut operand)),
            Some(ShapeNode::Complement(one)) => !one.csg(solids, above, !inside, bodies),
            Some(ShapeNode::Mapped(map, one)) => {
                one.csg(solids, &(*above * *map), inside, bodies).transformed(map)
            }
        }
    }
}

impl From<ObjectShape> for OperandRun {
    fn from(shape: ObjectShape) -> Self {
        (TreeOperator::Union, Some(shape).into_iter().filter(|shape| !shape.is_empty()).collect())
    }
}

impl From<OperandRun> for ObjectShape {
    fn from((operator, mut operands): OperandRun) -> Self {
        match operator {
            _ if operands.len() < 2 => operands.pop_back().unwrap_or_default(),
            TreeOperator::Union => Self::new(ShapeNode::Union(operands.into())),
            _ => Self::new(ShapeNode::Intersection(operands.into())),
        }
    }
}

fn complement(run: OperandRun) -> OperandRun {
    ObjectShape::new(ShapeNode::Complement(run.into())).into()
}

fn combined(left: OperandRun, operator: TreeOperator, right: OperandRun) -> OperandRun {
    use TreeOperator::*;
    match (left.1.is_empty(), operator, right.1.is_empty()) {
        (true, Union | Xor, _) | (_, Intersection, true) => right,
        (true, ..) | (.., true) => left,
        (_, Subtraction, _) => combined(left, Intersection, complement(right)),
        (_, Xor, _) => {
            let [a, b] = [left, right].map(|run| OperandRun::from(ObjectShape::from(run)));
            combined(
                combined(a.clone(), Subtraction, b.clone()),
                Union,
                combined(b, Subtraction, a),
            )
        }
        _ => {
            let operands =
                |run: OperandRun| if run.0 == operator { run.1 } else { [run.into()].into() };
            let (mut left, mut right) = (operands(left), operands(right));
            // The shorter joins the longer, so a chain takes linear time whichever way it leans.
            if left.len() < right.len() {
                left.into_iter().rev().for_each(|one| right.push_front(one));
                return (operator, right);
            }
            left.append(&mut right);
            (operator, left)
        }
    }
}

impl<'a> ShapeBuilder<'a> {
    pub fn new(database: &'a Database, hierarchy: &'a Hierarchy) -> Self {
        Self { database, hierarchy, made: vec![None; database.objects.len()] }
    }

    /// It recurses as deep as the object's combinations go.
    pub fn shape(&mut self, id: ObjectId) -> ObjectShape {
        if let Some(shape) = &self.made[id.0] {
            return shape.clone();
        }
        let shape = match self.database[id].tree() {
            Some(tree) => self.subtree(id, 0..tree.tokens().len()),
            None if self.database[id].is_solid() => ObjectShape::new(ShapeNode::Primitive(id)),
            None => ObjectShape::default(),
        };
        self.made[id.0].insert(shape).clone()
    }

    /// The shape of some tokens of a combination's tree.
    pub fn subtree(&mut self, id: ObjectId, tokens: Range<usize>) -> ObjectShape {
        let Some(tree) = self.database[id].tree() else { return ObjectShape::default() };
        let mut stack: Vec<OperandRun> = Vec::new();
        for index in tokens {
            let mut pop = || stack.pop().expect("a tree's operators have their operands");
            let run = match &tree.tokens()[index] {
                TreeToken::Leaf(leaf) => {
                    let used = self.hierarchy.used(id, index).filter(|_| leaf.is_invertible());
                    used.map(|used| self.shape(used)).unwrap_or_default().mapped(&leaf.map()).into()
                }
                TreeToken::Not => complement(pop()),
                &TreeToken::Operator(operator) => {
                    let (right, left) = (pop(), pop());
                    combined(left, operator, right)
                }
            };
            stack.push(run);
        }
        stack.pop().map(ObjectShape::from).unwrap_or_default()
    }
}
