//! The material along one vertical line.

use smallvec::SmallVec;

/// A stretch of heights. It is empty if `low` is above `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dexel {
    pub low: f64,
    pub high: f64,
}

/// Stretches that do not meet, from the bottom up.
pub type Dexels = SmallVec<[Dexel; 1]>;

/// A dexel, and the sweeps that best tell where the walls beside it are.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub spans: Dexels,
    /// The sweep that made the top.
    pub cut: Option<ColumnCut>,
    /// The last sweep that took material from under the top.
    pub undercut: Option<u32>,
}

/// How a sweep passed through a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColumnCut {
    pub sweep: u32,
    /// How far inside the sweep's outline the column stands.
    pub margin: f32,
    pub floor: f64,
}

impl Dexel {
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    /// Negative if empty.
    pub fn length(self) -> f64 {
        self.high - self.low
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    pub fn contains(self, height: f64) -> bool {
        self.low <= height && height <= self.high
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn include(&mut self, height: f64) {
        *self = Self { low: self.low.min(height), high: self.high.max(height) };
    }
}

impl Column {
    /// From the lowest material to the highest.
    #[inline]
    pub fn extent(&self) -> Dexel {
        let ends = self.spans.first().zip(self.spans.last());
        ends.map_or(Dexel::EMPTY, |(first, last)| Dexel { low: first.low, high: last.high })
    }

    pub fn length(&self) -> f64 {
        self.spans.iter().map(|span| span.length()).sum()
    }

    /// Takes a stretch out, tells `removed` of each piece of material in it, and says whether there was any. No cut or
    /// remnant is as thin as a `sliver`.
    #[inline(always)]
    pub fn remove(&mut self, cut: Dexel, sliver: f64, mut removed: impl FnMut(Dexel)) -> bool {
        let mut changed = false;
        for index in (0..self.spans.len()).rev() {
            let span = self.spans[index];
            let common = span.intersection(cut);
            if common.length() <= sliver {
                continue;
            }
            changed = true;
            removed(common);
            match (cut.low - span.low > sliver, span.high - cut.high > sliver) {
                (true, false) => self.spans[index].high = cut.low,
                (false, true) => self.spans[index].low = cut.high,
                (false, false) => _ = self.spans.remove(index),
                (true, true) => {
                    self.spans[index].high = cut.low;
                    self.spans.insert(index + 1, Dexel { low: cut.high, high: span.high });
                }
            }
        }
        changed
    }
}
