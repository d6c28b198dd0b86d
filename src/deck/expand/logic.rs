//! Regions in GIFT's form, a union of intersections, under "and" and "not".

use crate::deck::DeckTerm;
use crate::text::limits;

/// A union of groups, each the intersection of its terms.
pub type OrGroups = Vec<Vec<DeckTerm>>;

/// The expansion passed a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

/// Counts the work done, so that no deck can keep it going for long.
#[derive(Default)]
pub struct Logic {
    steps: usize,
}

impl Logic {
    pub fn and(&mut self, left: OrGroups, right: &[Vec<DeckTerm>]) -> Result<OrGroups, TooLarge> {
        if left.len() * right.len() > 32 * limits::EXPANDED_GROUPS {
            return Err(TooLarge);
        }
        let mut product = OrGroups::new();
        for (first, second) in
            left.iter().flat_map(|first| right.iter().map(move |second| (first, second)))
        {
            self.spend(8 * (1 + first.len()) * (1 + second.len()))?;
            if !second.iter().any(|&term| first.contains(&term.opposite())) {
                product.push(
                    first
                        .iter()
                        .chain(second.iter().filter(|term| !first.contains(term)))
                        .copied()
                        .collect(),
                );
            }
        }
        let product = self.absorbed(product)?;
        if product.len() > limits::EXPANDED_GROUPS { Err(TooLarge) } else { Ok(product) }
    }

    /// By De Morgan's rules, the outside of a union is outside each group, and so outside one of that group's terms.
    pub fn and_not(
        &mut self,
        left: OrGroups,
        right: &[Vec<DeckTerm>],
    ) -> Result<OrGroups, TooLarge> {
        right.iter().try_fold(left, |left, group| {
            self.and(left, &group.iter().map(|&term| vec![term.opposite()]).collect::<OrGroups>())
        })
    }

    /// Drops each group that has all the terms of another, and so lies inside it.
    pub fn absorbed(&mut self, groups: OrGroups) -> Result<OrGroups, TooLarge> {
        if groups.len() < 2 {
            return Ok(groups);
        }
        // One bit for each term rules out most pairs at a glance.
        let signature = |group: &Vec<DeckTerm>| {
            group.iter().fold(0u128, |bits, term| {
                bits | 1 << ((2 * term.body + usize::from(term.inside)) % 128)
            })
        };
        let signatures: Vec<u128> = groups.iter().map(signature).collect();
        let mut shortest_first: Vec<usize> = (0..groups.len()).collect();
        shortest_first.sort_by_key(|&index| groups[index].len());
        let mut kept: Vec<usize> = Vec::new();
        for index in shortest_first {
            let mut steps = kept.len();
            let is_absorbed = kept
                .iter()
                .filter(|&&other| signatures[other] & !signatures[index] == 0)
                .any(|&other| {
                    steps += groups[other].len() * groups[index].len();
                    groups[other].iter().all(|term| groups[index].contains(term))
                });
            self.spend(steps)?;
            kept.extend((!is_absorbed).then_some(index));
        }
        kept.sort_unstable();
        Ok(groups
            .into_iter()
            .enumerate()
            .filter(|(index, _)| kept.binary_search(index).is_ok())
            .map(|entry| entry.1)
            .collect())
    }

    fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        self.steps += steps;
        if self.steps > limits::EXPANSION_STEPS { Err(TooLarge) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn agrees_with_the_truth_table_and_leaves_nothing_to_absorb() {
        let mut random = Random::new(5);
        let holds = |groups: &OrGroups, state: usize| {
            groups
                .iter()
                .any(|group| group.iter().all(|term| (state >> term.body & 1 == 1) == term.inside))
        };
        for _ in 0..200 {
            let mut any = || -> OrGroups {
                let first = random.below(6);
                (0..=random.below(3))
                    .map(|_| {
                        (0..=random.below(3))
                            .map(|step| DeckTerm {
                                body: (first + step) % 6,
                                inside: random.below(2) == 0,
                            })
                            .collect()
                    })
                    .collect()
            };
            let (a, b, c) = (any(), any(), any());
            let mut logic = Logic::default();
            let both = logic.and(a.clone(), &b).unwrap();
            let result = logic.and_not(both, &c).unwrap();
            for state in 0..64 {
                assert_eq!(
                    holds(&result, state),
                    holds(&a, state) && holds(&b, state) && !holds(&c, state)
                );
            }
            for (index, group) in result.iter().enumerate() {
                assert!(result.iter().enumerate().all(|(other, within)| other == index
                    || !within.iter().all(|term| group.contains(term))));
            }
        }
    }
}
