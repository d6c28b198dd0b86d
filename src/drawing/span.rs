//! Stretches of a line, given by where they start and end along it.

/// A stretch of a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineSpan {
    pub start: f64,
    pub end: f64,
}

impl LineSpan {
    /// From a line's first end to its second.
    pub const WHOLE: Self = Self { start: 0.0, end: 1.0 };

    /// The part where a linear function, given at the ends of the whole line, is not negative.
    #[inline]
    pub fn where_positive(mut self, first: f64, second: f64) -> Option<Self> {
        match (first < 0.0, second < 0.0) {
            (false, false) => return Some(self),
            (true, true) => return None,
            (true, false) => self.start = self.start.max(first / (first - second)),
            (false, true) => self.end = self.end.min(first / (first - second)),
        }
        (self.start < self.end).then_some(self)
    }

    /// Takes this stretch out of some that are in order, along with any scrap no longer than `least` that it leaves.
    pub fn remove_from(self, spans: &mut Vec<Self>, least: f64) {
        let mut index = 0;
        while let Some(&old) = spans.get(index).filter(|old| old.start < self.end) {
            if old.end > self.start {
                let (before, after) =
                    (Self { end: self.start, ..old }, Self { start: self.end, ..old });
                match (before.end - before.start > least, after.end - after.start > least) {
                    (true, true) => {
                        spans[index] = before;
                        spans.insert(index + 1, after);
                    }
                    (true, false) => spans[index] = before,
                    (false, true) => spans[index] = after,
                    (false, false) => {
                        spans.remove(index);
                        continue;
                    }
                }
            }
            index += 1;
        }
    }
}
