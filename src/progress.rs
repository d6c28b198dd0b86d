//! How long work says how far it has come, and learns that nobody wants it any more.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::text::{Diagnostic, codes};

/// A handle shared by a job and whoever waits for it. Clones refer to the same job.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<State>);

#[derive(Debug, Default)]
struct State {
    cancelled: AtomicBool,
    stage: Mutex<&'static str>,
    done: AtomicUsize,
    total: AtomicUsize,
}

/// The job stopped because it was asked to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

impl From<Cancelled> for Diagnostic {
    fn from(cancelled: Cancelled) -> Self {
        codes::CANCELLED.error(cancelled.to_string())
    }
}

impl Progress {
    /// Starts a stage of `total` steps, named as the user should read it: "Faceting regions".
    pub fn begin(&self, stage: &'static str, total: usize) {
        if let Ok(mut current) = self.0.stage.lock() {
            *current = stage;
        }
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    /// Counts finished steps, from any thread.
    pub fn advance(&self, steps: usize) -> Result<(), Cancelled> {
        self.0.done.fetch_add(steps, Relaxed);
        self.check()
    }

    pub fn check(&self) -> Result<(), Cancelled> {
        if self.0.cancelled.load(Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub fn stage(&self) -> &'static str {
        self.0.stage.lock().map_or("", |stage| *stage)
    }

    /// The finished fraction of the stage, if its length is known.
    pub fn fraction(&self) -> Option<f32> {
        let total = self.0.total.load(Relaxed);
        (total > 0).then(|| (self.0.done.load(Relaxed) as f32 / total as f32).min(1.0))
    }
}
