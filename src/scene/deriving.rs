//! Keeping what is derived in step with the sources.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::jobs::guarded;
use super::{
    Derived, JobError, Jobs, NodeId, Scene, Source, codes, contours, database, deck, machining,
    mesh,
};
use crate::progress::{Cancelled, Progress};
use crate::text::Diagnostic;

/// An outdated job younger than this is left to finish, so that the picture keeps moving under a drag or fast typing.
const PATIENCE: Duration = Duration::from_millis(400);

/// How much to derive.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub facets: Facets,
    /// Only the part of this name is wanted, so others may be left out.
    pub only: Option<String>,
}

/// How surfaces are to be faceted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Facets {
    /// No surfaces are wanted: read and check, but neither facet nor stitch.
    None,
    /// Only exact solids are wanted. So a stack is stitched, but a deck is not faceted.
    Exact,
    /// By a chord tolerance.
    #[default]
    Automatic,
    /// The same, with one prototype for regions that differ only by a translation. That suits a single drawing, but not
    /// editing, since which of them is the prototype would keep changing.
    Shared,
    /// This many facets round a circle.
    Segments(u32),
}

/// One request to derive a source.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub options: &'a Options,
    /// What the same node gave last, to reuse wherever the content is unchanged.
    pub previous: Option<&'a Derived>,
    /// Where else a part program's macros are looked for.
    pub libraries: &'a [PathBuf],
    pub progress: &'a Progress,
}

impl Facets {
    /// The numbers of segments that may be asked for.
    pub const SEGMENTS: std::ops::RangeInclusive<u32> = 3..=4096;

    /// Whether exact solids are to be faceted.
    pub fn are_wanted(self) -> bool {
        matches!(self, Self::Automatic | Self::Shared | Self::Segments(_))
    }
}

impl<'a> Request<'a> {
    /// For a source that is in no scene, and has not been derived before.
    pub fn new(options: &'a Options, progress: &'a Progress) -> Self {
        Self { options, previous: None, libraries: &[], progress }
    }
}

impl Source {
    pub fn derive(&self, request: Request) -> Result<Derived, Cancelled> {
        let mut derived = match self {
            Self::Group | Self::Instance(_) => Ok(Derived::default()),
            Self::Deck(text) => deck::derive(text, request),
            Self::Database(source) => database::derive(source, request),
            Self::Machining(text, setup) => machining::derive(text, setup, request),
            Self::Contours(source) => contours::derive(source, request),
            Self::Mesh(source) => mesh::derive(source, request),
            Self::Images(source) => super::images::derive(source, request),
        }?;
        if let Some(previous) = request.previous {
            derived.assembly.inherit_ids(&previous.assembly);
        }
        Ok(derived)
    }
}

impl Scene {
    /// The node's last good result, which may be an edit or two behind its source.
    pub fn derived(&self, id: NodeId) -> Option<&Arc<Derived>> {
        self.derivations.get(&self.original(id))?.last()
    }

    /// The node's result only if it came of the source as it is now. Edits to the text must be worked out from this.
    pub fn current(&self, id: NodeId) -> Option<&Arc<Derived>> {
        let id = self.original(id);
        self.derivations.get(&id)?.answer_to(&self.node(id)?.inputs())
    }

    /// Whether no node waits to be derived.
    pub fn is_settled(&self) -> bool {
        self.graph.nodes().all(|(id, node)| {
            self.derivations.get(&id).is_some_and(|query| query.is_settled(&node.inputs()))
        })
    }

    /// Everything found in reading, deriving and simulating a node. An instance leaves that to its original.
    pub fn diagnostics(&self, id: NodeId) -> impl Iterator<Item = &Diagnostic> {
        let read = self.node(id).into_iter().flat_map(|node| node.read_problems.iter());
        let derived = self.derivations.get(&id).and_then(|query| query.last());
        let derived = derived.into_iter().flat_map(|derived| &derived.diagnostics);
        let checked = self.simulation(id).and_then(|simulation| simulation.checked());
        read.chain(derived).chain(checked.into_iter().flat_map(|checked| &checked.listed))
    }

    /// Why a node's result is behind its source, and will stay so.
    pub fn derive_failure(&self, id: NodeId) -> Option<Diagnostic> {
        let query = self.derivations.get(&id).filter(|query| !query.is_working())?;
        Some(match query.failure()? {
            JobError::Cancelled => codes::OUT_OF_DATE
                .error("the rebuild was cancelled, so the picture is out of date")
                .with_help("edit the source, or choose Rebuild"),
            fault @ JobError::Panicked(_) => fault.clone().into(),
        })
    }

    /// Has a node derived and simulated again though its source is unchanged.
    pub fn invalidate(&mut self, id: NodeId) {
        self.derivations.entry(id).and_modify(|query| query.retry());
        self.simulations.remove(&id);
    }

    /// Derives every outdated node on this thread.
    pub fn derive_now(&mut self, options: &Options, progress: &Progress) {
        for (id, node) in self.graph.nodes() {
            let query = self.derivations.entry(id).or_default();
            if !query.is_settled(&node.inputs()) {
                let (previous, libraries) = (query.last().map(Arc::as_ref), &self.libraries);
                let request = Request { options, previous, libraries, progress };
                let outcome = guarded(|| node.source.derive(request).map(Arc::new));
                query.settle(node.inputs(), outcome);
                self.generation += 1;
            }
        }
    }

    /// Takes in finished results, and starts a job for each outdated node and simulation. It never waits.
    pub fn derive_in_background(&mut self, jobs: &Jobs) {
        for (id, node) in self.graph.nodes() {
            let query = self.derivations.entry(id).or_default();
            // A first result is always waited for, since it holds the cache that makes the next one quick.
            let patience = if query.last().is_some() { PATIENCE } else { Duration::MAX };
            let plan = |previous: Option<&Arc<Derived>>| {
                let (source, previous) = (node.source.clone(), previous.cloned());
                let libraries = self.libraries.clone();
                move |progress: &Progress| {
                    let (options, previous) = (&Options::default(), previous.as_deref());
                    let request = Request { options, previous, libraries: &libraries, progress };
                    source.derive(request).map(Arc::new)
                }
            };
            let has_ended = query.ask_patiently(patience, jobs, &node.name, &node.inputs(), plan);
            self.generation += u64::from(has_ended);
        }
        self.simulate_in_background(jobs);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Input;

    #[test]
    fn a_panic_becomes_a_diagnostic_and_spares_the_text_and_the_last_result() {
        let mut scene = Scene::default();
        let id =
            scene.insert(Input::new("path.cl", "FROM/0,0,0\nGOTO/1,0,0\n").open(None).unwrap())[0];
        scene.derive_now(&Options::default(), &Progress::default());
        let (good, source) =
            (scene.derived(id).unwrap().clone(), scene.node(id).unwrap().source.clone());

        let revision = scene.node(id).unwrap().inputs();
        let outcome = guarded(|| panic!("lost a wing"));
        scene.derivations.get_mut(&id).unwrap().settle(revision, outcome);
        assert!(scene.gate([id]).unwrap_err().message.contains("lost a wing"));
        assert!(Arc::ptr_eq(scene.derived(id).unwrap(), &good));
        assert_eq!(scene.node(id).unwrap().source, source);
    }
}
