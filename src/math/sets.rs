//! Sets that can be merged, for finding what is connected.

/// The numbers below some count, each at first in a set of its member.
#[derive(Clone, Debug)]
pub struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The lowest member of a member's set.
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// The sets that some members fall into, each in order, and in order of their lowest members.
    pub fn gather(&mut self, members: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut found: Vec<_> =
            members.into_iter().map(|member| (self.find(member), member)).collect();
        found.sort_unstable();
        found
            .chunk_by(|a, b| a.0 == b.0)
            .map(|set| set.iter().map(|entry| entry.1).collect())
            .collect()
    }

    /// Each member's set, numbered from 0 in order of lowest member, and the number of sets.
    pub fn numbered(self) -> (Vec<usize>, usize) {
        let (mut numbers, mut count) = (Vec::with_capacity(self.0.len()), 0);
        for (member, parent) in self.0.into_iter().enumerate() {
            numbers.push(if parent as usize == member { count } else { numbers[parent as usize] });
            count += usize::from(parent as usize == member);
        }
        (numbers, count)
    }
}
