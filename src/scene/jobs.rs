//! Background work with progress and cancellation. A panic in a job ends that job and nothing else.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::progress::{Cancelled, Progress};
use crate::text::{Diagnostic, codes};

/// As much as a main thread has, so that the window accepts whatever the command line does.
const STACK_BYTES: usize = 16 << 20;

/// Starts jobs, and knows which are running. Clones share one list.
#[derive(Clone)]
pub struct Jobs {
    running: Arc<Mutex<Vec<Arc<Running>>>>,
    /// The panics of queries, which nobody else waits to hear of.
    faults: Arc<Mutex<Vec<JobError>>>,
    wake: Arc<dyn Fn() + Send + Sync>,
}

/// A job as a status line shows it.
pub struct Running {
    pub name: String,
    pub progress: Progress,
    pub started: Instant,
}

/// The result of a job, to come. Dropping it cancels the job.
pub struct Job<T> {
    running: Arc<Running>,
    outcome: Arc<Mutex<Option<Result<T, JobError>>>>,
}

/// Why a job has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JobError {
    #[error("cancelled")]
    Cancelled,
    #[error("an internal fault stopped the work: {0}")]
    Panicked(String),
}

impl From<JobError> for Diagnostic {
    fn from(error: JobError) -> Self {
        match error {
            JobError::Cancelled => codes::CANCELLED.note(error.to_string()),
            JobError::Panicked(_) => codes::INTERNAL.error(error.to_string()).with_help(
                "this is a fault in Cardloft; your work is unharmed, so save it and report the fault",
            ),
        }
    }
}

impl Jobs {
    /// `wake` is called, from the job's thread, when a result is ready.
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Self {
        Self { running: Arc::default(), faults: Arc::default(), wake: Arc::new(wake) }
    }

    pub fn spawn<T: Send + 'static>(
        &self,
        name: impl Into<String>,
        work: impl FnOnce(&Progress) -> Result<T, Cancelled> + Send + 'static,
    ) -> Job<T> {
        let running = Arc::new(Running {
            name: name.into(),
            progress: Progress::default(),
            started: Instant::now(),
        });
        locked(&self.running).push(running.clone());
        let outcome = Arc::new(Mutex::new(None));
        let (jobs, entry, slot) = (self.clone(), running.clone(), outcome.clone());
        let started = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let ended = guarded(|| work(&entry.progress));
            *locked(&slot) = Some(ended);
            jobs.finish(&entry);
        });
        if started.is_err() {
            *locked(&outcome) = Some(Err(JobError::Panicked("no thread could be started".into())));
            self.finish(&running);
        }
        Job { running, outcome }
    }

    /// Oldest first.
    pub fn running(&self) -> Vec<Arc<Running>> {
        locked(&self.running).clone()
    }

    /// The faults that have ended queries since the last call.
    pub fn take_faults(&self) -> Vec<JobError> {
        std::mem::take(&mut locked(&self.faults))
    }

    pub(super) fn report_fault(&self, fault: JobError) {
        locked(&self.faults).push(fault);
        (self.wake)();
    }

    fn finish(&self, entry: &Arc<Running>) {
        log::debug!("{} took {:?}", entry.name, entry.started.elapsed());
        locked(&self.running).retain(|other| !Arc::ptr_eq(other, entry));
        (self.wake)();
    }
}

/// Nothing that is locked here can be left half changed by a panic.
pub fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T> Job<T> {
    /// Takes the result, once the job has ended.
    pub fn outcome(&self) -> Option<Result<T, JobError>> {
        locked(&self.outcome).take()
    }

    /// Takes the result of the job in `slot` if it has ended, and empties the slot.
    pub fn take_finished(slot: &mut Option<Self>) -> Option<Result<T, JobError>> {
        slot.as_ref()?.outcome().inspect(|_| *slot = None)
    }

    pub fn age(&self) -> Duration {
        self.running.started.elapsed()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.running.progress.cancel();
    }
}

/// Frees a value on another thread. Taking a large deck's result apart would otherwise hold up a frame.
pub fn discard(value: impl Send + 'static) {
    rayon::spawn(move || drop(value));
}

/// Runs work that only reads a snapshot, so that nothing is left half changed if it panics.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Cancelled>) -> Result<T, JobError> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(|Cancelled| JobError::Cancelled),
        Err(panic) => {
            let message = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            Err(JobError::Panicked(message.unwrap_or("no message").to_owned()))
        }
    }
}
