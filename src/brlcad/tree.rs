//! A combination's Boolean tree.
//!
//! It is kept in postfix order, as a `.g` file has it. Real trees are thousands of operators deep, and a list can be
//! read, compared and dropped without recursion.

use std::ops::Range;

use glam::{DAffine3, DMat3, DMat4};

use crate::math::tolerance;

/// The members of a combination, and how they are combined. It may be empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BooleanTree(Vec<TreeToken>);

/// A member, or an operator on what comes before it.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum TreeToken {
    Leaf(TreeLeaf),
    Operator(TreeOperator),
    Not,
}

/// One use of an object in a combination.
#[derive(Clone, Debug, PartialEq)]
pub struct TreeLeaf {
    pub name: String,
    /// Row by row. The last element divides all the others.
    pub matrix: Option<Box<[f64; 16]>>,
}

/// An operator on two solids, with its number in a `.g` file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeOperator {
    Union = 2,
    Intersection,
    Subtraction,
    Xor,
}

/// A subtree that a member above the regions is intersected with, or has subtracted from it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cut {
    pub operator: TreeOperator,
    pub tokens: Range<usize>,
}

/// A leaf of a group that gives instances, by its place among the tokens, with all that cuts it.
pub(super) type GroupMember = (usize, Vec<Cut>);

/// The factor by which a map multiplies every length, to within the rounding of matrices that people have typed.
pub(super) fn similarity_scale(map: &DMat3) -> Option<f64> {
    let scale = map.determinant().abs().cbrt();
    let square = map.transpose() * *map / (scale * scale);
    square.abs_diff_eq(DMat3::IDENTITY, tolerance::MATRIX_RIGIDITY).then_some(scale)
}

impl TreeOperator {
    pub const ALL: [Self; 4] = [Self::Union, Self::Subtraction, Self::Intersection, Self::Xor];

    /// As an `.asc` file has it.
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Union => "u",
            Self::Intersection => "n",
            Self::Subtraction => "-",
            Self::Xor => "^",
        }
    }
}

impl TreeLeaf {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), matrix: None }
    }

    pub(super) fn with_matrix(name: impl Into<String>, matrix: [f64; 16]) -> Self {
        let matrix = (matrix != DMat4::IDENTITY.to_cols_array()).then(|| Box::new(matrix));
        Self { name: name.into(), matrix }
    }

    /// A uniform scale goes into the last element, since BRL-CAD scales radii by that alone.
    pub fn placed(name: impl Into<String>, map: &DAffine3) -> Self {
        let is_scaled = |scale: &f64| (scale - 1.0).abs() > tolerance::MATRIX_RIGIDITY;
        let scale = similarity_scale(&map.matrix3).filter(is_scaled).unwrap_or(1.0);
        let size = map.translation.abs().max_element();
        let mut matrix = (DMat4::from(*map).transpose() / scale).to_cols_array();
        for (index, value) in matrix.iter_mut().enumerate() {
            *value = crate::deck::cleaned(*value, if index % 4 == 3 { size } else { 1.0 });
        }
        Self::with_matrix(name, matrix)
    }

    /// From the member's coordinates to the combination's.
    pub fn map(&self) -> DAffine3 {
        self.matrix.as_deref().map_or(DAffine3::IDENTITY, |matrix| {
            DAffine3::from_mat4(DMat4::from_cols_array(matrix).transpose() / matrix[15])
        })
    }

    pub(super) fn is_invertible(&self) -> bool {
        self.matrix.is_none() || (self.map().is_finite() && self.map().inverse().is_finite())
    }

    /// The same member, moved within its combination.
    pub fn moved(&self, map: &DAffine3) -> Self {
        if *map == DAffine3::IDENTITY {
            return self.clone();
        }
        Self::placed(&self.name, &(*map * self.map()))
    }
}

impl From<TreeLeaf> for BooleanTree {
    fn from(leaf: TreeLeaf) -> Self {
        Self(vec![TreeToken::Leaf(leaf)])
    }
}

impl BooleanTree {
    /// `None` unless the tokens make just one tree, or there are none.
    pub(super) fn of_tokens(tokens: Vec<TreeToken>) -> Option<Self> {
        let height = tokens.iter().try_fold(0usize, |height, token| match token {
            TreeToken::Leaf(_) => Some(height + 1),
            TreeToken::Operator(_) => (height > 1).then(|| height - 1),
            TreeToken::Not => (height > 0).then_some(height),
        });
        (height? <= 1).then_some(Self(tokens))
    }

    /// Pairs, pairs of pairs and so on, as BRL-CAD builds a union.
    pub fn union(operands: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let mut level: Vec<Self> = operands.into_iter().map(Into::into).collect();
        while level.len() > 1 {
            let mut rest = level.into_iter();
            let pair =
                || Some(rest.next()?.joined(TreeOperator::Union, rest.next().unwrap_or_default()));
            level = std::iter::from_fn(pair).collect();
        }
        level.pop().unwrap_or_default()
    }

    /// An empty tree stands for no operand, and not for the empty set.
    pub fn joined(mut self, operator: TreeOperator, other: Self) -> Self {
        let has_both = !self.0.is_empty() && !other.0.is_empty();
        self.0.extend(other.0);
        self.0.extend(has_both.then_some(TreeToken::Operator(operator)));
        self
    }

    pub(super) fn tokens(&self) -> &[TreeToken] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn is_union(&self) -> bool {
        self.0.iter().all(|token| {
            matches!(token, TreeToken::Leaf(_) | TreeToken::Operator(TreeOperator::Union))
        })
    }

    /// From left to right, each with its place among the tokens.
    pub fn leaves(&self) -> impl Iterator<Item = (usize, &TreeLeaf)> {
        (0..self.0.len()).filter_map(|token| Some((token, self.leaf(token)?)))
    }

    pub(super) fn leaf(&self, token: usize) -> Option<&TreeLeaf> {
        if let TreeToken::Leaf(leaf) = self.0.get(token)? { Some(leaf) } else { None }
    }

    /// For each token, where the subtree that it ends starts.
    pub(super) fn starts(&self) -> Vec<usize> {
        let mut starts: Vec<usize> = Vec::with_capacity(self.0.len());
        for (index, token) in self.0.iter().enumerate() {
            starts.push(match token {
                TreeToken::Leaf(_) => index,
                TreeToken::Not => starts[index - 1],
                TreeToken::Operator(_) => starts[starts[index - 1] - 1],
            });
        }
        starts
    }

    /// The leaves that give instances if the tree is above the regions, from left to right. What stands on the right
    /// of a subtraction or an intersection is only a shape. `None` if they have more than `most` cuts in all.
    pub(super) fn members(&self, mut most: usize) -> Option<Vec<GroupMember>> {
        let (starts, mut members) = (self.starts(), Vec::new());
        // The cuts above the subtree in hand, outermost first; and for each subtree that waits, how many of them it
        // shares and the one that it adds.
        let mut cuts = Vec::new();
        let mut waiting = Vec::from_iter(self.0.len().checked_sub(1).map(|root| (root, 0, None)));
        while let Some((end, shared, cut)) = waiting.pop() {
            cuts.truncate(shared);
            cuts.extend(cut);
            match self.0[end] {
                TreeToken::Leaf(_) => {
                    most = most.checked_sub(cuts.len())?;
                    members.push((end, cuts.iter().rev().cloned().collect()));
                }
                TreeToken::Not => {}
                TreeToken::Operator(operator) => {
                    let (left, right, shared) = (starts[end - 1] - 1, end - 1, cuts.len());
                    let cut =
                        |operator, end: usize| Some(Cut { operator, tokens: starts[end]..end + 1 });
                    let less = |end| cut(TreeOperator::Subtraction, end);
                    match operator {
                        TreeOperator::Union => {
                            waiting.extend([(right, shared, None), (left, shared, None)])
                        }
                        TreeOperator::Xor => waiting
                            .extend([(right, shared, less(left)), (left, shared, less(right))]),
                        _ => waiting.push((left, shared, cut(operator, right))),
                    }
                }
            }
        }
        Some(members)
    }

    pub(super) fn subtree(&self, tokens: Range<usize>) -> Self {
        Self(self.0[tokens].to_vec())
    }

    /// The same tree, with each leaf replaced. `change` is also given its place among the tokens.
    pub fn with_leaves(mut self, mut change: impl FnMut(usize, &TreeLeaf) -> TreeLeaf) -> Self {
        for (index, token) in self.0.iter_mut().enumerate() {
            if let TreeToken::Leaf(leaf) = token {
                *leaf = change(index, leaf);
            }
        }
        self
    }

    /// The image under a map.
    pub fn moved(self, map: &DAffine3) -> Self {
        self.with_leaves(|_, leaf| leaf.moved(map))
    }

    /// The tree without some of its members, and without whatever cut only them.
    pub(super) fn without(&self, removed: &[usize]) -> Self {
        let mut stack: Vec<Self> = Vec::new();
        for (index, token) in self.0.iter().enumerate() {
            let mut pop = || stack.pop().unwrap_or_default();
            let tree = match token {
                TreeToken::Leaf(_) if removed.contains(&index) => Self::default(),
                TreeToken::Leaf(leaf) => leaf.clone().into(),
                TreeToken::Not => pop().negated(),
                &TreeToken::Operator(operator) => match (pop(), pop(), operator) {
                    (_, left, TreeOperator::Subtraction | TreeOperator::Intersection)
                        if left.is_empty() =>
                    {
                        left
                    }
                    (right, left, _) => left.joined(operator, right),
                },
            };
            stack.push(tree);
        }
        stack.pop().unwrap_or_default()
    }

    pub(super) fn negated(mut self) -> Self {
        self.0.extend((!self.0.is_empty()).then_some(TreeToken::Not));
        self
    }
}
