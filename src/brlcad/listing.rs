//! A Boolean tree as a list that is read from the top down, as modelers know it from BRL-CAD's `l` command.

use super::tree::TreeToken;
use super::{BooleanTree, TreeLeaf, TreeOperator};

/// Brackets within brackets beyond this are better read as text.
const DEEPEST: usize = 24;

/// One line of the list, which applies its operator to all that is above it. That of a first line does not count.
#[derive(Clone, Debug, PartialEq)]
pub struct TreeStep {
    pub operator: TreeOperator,
    pub operand: TreeOperand,
}

/// A member, or a list in brackets.
#[derive(Clone, Debug, PartialEq)]
pub enum TreeOperand {
    Leaf(TreeLeaf),
    Bracket(Vec<TreeStep>),
}

impl BooleanTree {
    /// `None` if it has a `not`, or is nested too deeply.
    pub fn steps(&self) -> Option<Vec<TreeStep>> {
        let mut stack: Vec<(Vec<TreeStep>, usize)> = Vec::new();
        for token in self.tokens() {
            match *token {
                TreeToken::Leaf(ref leaf) => {
                    stack.push((
                        vec![TreeStep {
                            operator: TreeOperator::Union,
                            operand: TreeOperand::Leaf(leaf.clone()),
                        }],
                        0,
                    ));
                }
                TreeToken::Not => return None,
                TreeToken::Operator(operator) => {
                    let ((mut right, inner), (left, depth)) = (stack.pop()?, stack.last_mut()?);
                    let is_union = |step: &TreeStep| step.operator == TreeOperator::Union;
                    if right.len() == 1
                        || (operator == TreeOperator::Union && right.iter().all(is_union))
                    {
                        right[0].operator = operator;
                        left.append(&mut right);
                        *depth = inner.max(*depth);
                    } else {
                        left.push(TreeStep { operator, operand: TreeOperand::Bracket(right) });
                        *depth = Some((inner + 1).max(*depth)).filter(|&depth| depth <= DEEPEST)?;
                    }
                }
            }
        }
        Some(stack.pop().unwrap_or_default().0)
    }

    pub fn of_steps(steps: &[TreeStep]) -> Self {
        steps.iter().fold(Self::default(), |tree, step| {
            tree.joined(
                step.operator,
                match &step.operand {
                    TreeOperand::Leaf(leaf) => leaf.clone().into(),
                    TreeOperand::Bracket(inner) => Self::of_steps(inner),
                },
            )
        })
    }
}
