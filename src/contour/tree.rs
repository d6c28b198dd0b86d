//! Finds the pairs of items whose bounds meet.
//!
//! Edges along a contour and triangles along a band already come in a good order, so this tree joins neighbours in the
//! list and sorts nothing. It also takes bounds that are not boxes.

use std::ops::ControlFlow;

/// Something that encloses an item.
pub trait Bound: Copy {
    fn union(self, other: Self) -> Self;
    fn apart(&self, other: &Self) -> bool;
}

/// A tree over bounds, which are known by their place in the list it was built from.
#[derive(Clone, Debug)]
pub struct Tree<B> {
    /// The items, and then each tier with the bounds of the one before joined in twos.
    tiers: Vec<Vec<B>>,
}

/// A bound in the tree. Tier 0 holds the items.
#[derive(Clone, Copy)]
struct Branch {
    tier: usize,
    place: usize,
}

impl Branch {
    fn children(self) -> [Self; 2] {
        [0, 1].map(|second| Self { tier: self.tier - 1, place: 2 * self.place + second })
    }
}

/// What a visitor returns to carry on, or to break off.
pub fn go_on_if(condition: bool) -> ControlFlow<()> {
    if condition { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

impl<B: Bound> Tree<B> {
    pub fn new(bounds: impl IntoIterator<Item = B>) -> Self {
        let mut tiers = vec![bounds.into_iter().collect::<Vec<_>>()];
        while let Some(last) = tiers.last().filter(|last| last.len() > 1) {
            tiers.push(last.chunks(2).map(|pair| pair[0].union(pair[pair.len() - 1])).collect());
        }
        Self { tiers }
    }

    /// The bound of everything, if there is anything.
    pub fn whole(&self) -> Option<B> {
        self.tiers.last()?.first().copied()
    }

    /// Visits each meeting pair once, the earlier item first, until the visitor breaks off.
    pub fn within(&self, mut visit: impl FnMut(usize, usize) -> ControlFlow<()>) {
        for tier in 1..self.tiers.len() {
            for place in 0..self.tiers[tier].len() {
                let [first, second] = Branch { tier, place }.children();
                if self.descend(first, self, second, &mut visit).is_break() {
                    return;
                }
            }
        }
    }

    /// Visits each item of this tree with each of the other's that it meets, until the visitor breaks off.
    pub fn against(&self, other: &Self, mut visit: impl FnMut(usize, usize) -> ControlFlow<()>) {
        let [ours, theirs] =
            [self, other].map(|tree| Branch { tier: tree.tiers.len() - 1, place: 0 });
        let _ = self.descend(ours, other, theirs, &mut visit);
    }

    fn descend(
        &self,
        ours: Branch,
        other: &Self,
        theirs: Branch,
        visit: &mut impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match (self.tiers[ours.tier].get(ours.place), other.tiers[theirs.tier].get(theirs.place)) {
            (Some(a), Some(b)) if !a.apart(b) => {}
            _ => return ControlFlow::Continue(()),
        }
        if ours.tier > theirs.tier {
            let [first, second] = ours.children();
            self.descend(first, other, theirs, visit)?;
            self.descend(second, other, theirs, visit)
        } else if theirs.tier > 0 {
            let [first, second] = theirs.children();
            self.descend(ours, other, first, visit)?;
            self.descend(ours, other, second, visit)
        } else {
            visit(ours.place, theirs.place)
        }
    }

    /// Visits the items that meet one bound.
    pub fn meeting(&self, bound: B, mut visit: impl FnMut(usize)) {
        self.against(&Self::new([bound]), |item, _| {
            visit(item);
            ControlFlow::Continue(())
        });
    }
}
