//! Bounds the work that a program may ask for. Work is counted and not timed, so a result never depends on the load.

use std::cell::Cell;

use super::error::{AptError, AptResult};
use crate::progress::Progress;

pub struct WorkMeter<'a> {
    spent: Cell<u64>,
    limit: u64,
    /// What the limit is a limit on, as a message names it.
    what: &'static str,
    progress: &'a Progress,
}

impl<'a> WorkMeter<'a> {
    pub fn new(limit: u64, what: &'static str, progress: &'a Progress) -> Self {
        Self { spent: Cell::new(0), limit, what, progress }
    }

    pub fn add(&self, work: usize) {
        self.spent.set(self.spent.get().saturating_add(work as u64));
    }

    /// Adds work, and fails once the limit is passed or the job is cancelled.
    pub fn spend(&self, work: usize) -> AptResult<()> {
        self.add(work);
        if self.spent.get() > self.limit {
            let (millions, what) = (self.limit / 1_000_000, self.what);
            return Err(AptError::limit(format!(
                "the program passed the limit of {millions} million {what}"
            ))
            .help("look for a loop that never ends, or split the program"));
        }
        Ok(self.progress.check()?)
    }
}
