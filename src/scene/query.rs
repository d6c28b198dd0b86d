//! A result that is worked out in the background, and again whenever its question changes.

use std::sync::Arc;
use std::time::Duration;

use super::jobs::discard;
use super::{Job, JobError, Jobs};
use crate::progress::{Cancelled, Progress};

/// A background query. The last answer stays until the next one comes, and a question that failed or was cancelled is
/// not tried again until [`Query::retry`].
pub struct Query<Q, A> {
    running: Option<(Q, Job<A>)>,
    /// The question that was last tried to the end, and why it has no answer if it has none.
    settled: Option<(Q, Option<JobError>)>,
    answer: Option<(Q, A)>,
}

/// A shared value as part of a question. Two are equal only if they are the same allocation.
#[derive(Debug)]
pub struct Same<T>(pub Arc<T>);

impl<Q, A> Default for Query<Q, A> {
    fn default() -> Self {
        Self { running: None, settled: None, answer: None }
    }
}

impl<Q: Clone + PartialEq, A: Send + 'static> Query<Q, A> {
    /// Call it every frame for as long as the answer is wanted. If the question is new, any job is cancelled and the
    /// work that `plan` makes of the last answer is started. True if a job has just ended.
    pub fn ask<W>(
        &mut self,
        jobs: &Jobs,
        name: &str,
        question: &Q,
        plan: impl FnOnce(Option<&A>) -> W,
    ) -> bool
    where
        W: FnOnce(&Progress) -> Result<A, Cancelled> + Send + 'static,
    {
        self.ask_patiently(Duration::ZERO, jobs, name, question, plan)
    }

    /// As [`Query::ask`], but an outdated job younger than `patience` is left to finish, so that answers keep coming
    /// while the question keeps changing.
    pub fn ask_patiently<W>(
        &mut self,
        patience: Duration,
        jobs: &Jobs,
        name: &str,
        question: &Q,
        plan: impl FnOnce(Option<&A>) -> W,
    ) -> bool
    where
        W: FnOnce(&Progress) -> Result<A, Cancelled> + Send + 'static,
    {
        let outcome = self.running.as_ref().and_then(|(_, job)| job.outcome());
        let ended = outcome.and_then(|outcome| Some((self.running.take()?.0, outcome)));
        let has_ended = ended.is_some();
        if let Some((asked, outcome)) = ended {
            if let Err(fault @ JobError::Panicked(_)) = &outcome {
                jobs.report_fault(fault.clone());
            }
            self.settle(asked, outcome);
        }
        let is_settled = self.is_settled(question);
        self.running
            .take_if(|(asked, job)| asked != question && (is_settled || job.age() >= patience));
        if self.running.is_none() && !is_settled {
            self.running = Some((question.clone(), jobs.spawn(name, plan(self.last()))));
        }
        has_ended
    }

    /// As [`Query::ask`], and returns the answer to this question if it has come.
    pub fn get<W>(
        &mut self,
        jobs: &Jobs,
        name: &str,
        question: &Q,
        plan: impl FnOnce() -> W,
    ) -> Option<&A>
    where
        W: FnOnce(&Progress) -> Result<A, Cancelled> + Send + 'static,
    {
        self.ask(jobs, name, question, |_| plan());
        self.answer_to(question)
    }

    /// Takes an outcome that was worked out elsewhere.
    pub fn settle(&mut self, question: Q, outcome: Result<A, JobError>) {
        self.settled = Some((question.clone(), outcome.as_ref().err().cloned()));
        if let Ok(answer) = outcome
            && let Some((_, old)) = self.answer.replace((question, answer))
        {
            discard(old);
        }
    }

    /// Stops any job, and keeps the last answer.
    pub fn cancel(&mut self) {
        self.running = None;
    }

    /// Has the question asked again though it is unchanged.
    pub fn retry(&mut self) {
        (self.running, self.settled) = (None, None);
    }

    /// Whether this question has been tried to the end, with or without an answer.
    pub fn is_settled(&self, question: &Q) -> bool {
        self.settled.as_ref().is_some_and(|(settled, _)| settled == question)
    }

    pub fn is_working(&self) -> bool {
        self.running.is_some()
    }

    /// The last answer, which may be to an earlier question.
    pub fn last(&self) -> Option<&A> {
        self.answer.as_ref().map(|(_, answer)| answer)
    }

    /// The last answer, with the question that it answers.
    pub fn answered(&self) -> Option<&(Q, A)> {
        self.answer.as_ref()
    }

    /// The answer to just this question.
    pub fn answer_to(&self, question: &Q) -> Option<&A> {
        self.last().filter(|_| self.is_settled(question) && self.failure().is_none())
    }

    /// Why the last question that was tried has no answer.
    pub fn failure(&self) -> Option<&JobError> {
        self.settled.as_ref()?.1.as_ref()
    }

    /// A copy that has the answer but no job.
    pub fn snapshot(&self) -> Self
    where
        A: Clone,
    {
        Self { running: None, settled: self.settled.clone(), answer: self.answer.clone() }
    }
}

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Squares a number, but never finishes with 0 and panics at 13.
    fn ask(query: &mut Query<u32, u32>, jobs: &Jobs, number: u32) -> bool {
        query.ask(jobs, "squaring", &number, |_| {
            move |progress: &Progress| match number {
                0 => loop {
                    progress.check()?
                },
                13 => panic!("unlucky"),
                _ => Ok(number * number),
            }
        })
    }

    #[test]
    fn a_new_question_cancels_the_old_and_a_panic_is_reported_once_and_spares_the_last_answer() {
        let (mut query, jobs) = (Query::default(), Jobs::new(|| {}));
        ask(&mut query, &jobs, 0);
        while !ask(&mut query, &jobs, 3) {}
        assert_eq!((query.answer_to(&3), query.answer_to(&0)), (Some(&9), None));
        while !ask(&mut query, &jobs, 13) {}
        assert!(!ask(&mut query, &jobs, 13) && !query.is_working());
        assert_eq!((query.answer_to(&13), query.last()), (None, Some(&9)));
        assert_eq!(jobs.take_faults(), [JobError::Panicked("unlucky".into())]);
    }
}
