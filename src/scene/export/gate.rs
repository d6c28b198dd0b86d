//! What is checked before anything is written, and the writing itself.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{ExportFormat, frame_path};
use crate::files;
use crate::math::Unit;
use crate::progress::Progress;
use crate::scene::{NodeId, Scene, codes, project};
use crate::text::{self, Code, Diagnostic, Severity};

/// The most missing regions that are named.
const MOST_NAMED: usize = 40;

/// Which diagnostics stop a command or an export.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    /// Warnings stop it, as errors do.
    pub strict: bool,
    /// The user has agreed to go on in spite of these.
    pub allowed: BTreeSet<Code>,
}

/// A diagnostic, and the node whose source its place is in.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeDiagnostic {
    pub node: Option<NodeId>,
    pub diagnostic: Diagnostic,
}

/// The proof that some sources' results are current, with all that was found in them.
#[derive(Clone, Debug, Default)]
pub struct Gate {
    pub problems: Vec<NodeDiagnostic>,
    /// The files that nothing may be written over.
    pub inputs: Vec<PathBuf>,
}

/// Writes one file of an export, given its number from 0 and its path.
pub(super) type WriteFile =
    Box<dyn Fn(usize, &Path, &mut dyn Write) -> io::Result<()> + Send + Sync>;

/// An output that is ready to be written, on any thread.
pub struct Export {
    pub gate: Gate,
    pub format: ExportFormat,
    /// The unit of the lengths that are written.
    pub unit: Option<Unit>,
    /// What it holds: "119 parts".
    pub summary: String,
    /// What the output lacks, alters or takes for granted.
    pub losses: Vec<NodeDiagnostic>,
    /// Several files are numbered.
    pub(super) count: usize,
    pub(super) fill: WriteFile,
}

impl Policy {
    /// False of the refusals that stand whatever the user says.
    pub fn can_allow(code: Code) -> bool {
        let fixed = [codes::OVERWRITES_INPUT, codes::OUT_OF_DATE, codes::NEWER_PROJECT];
        !fixed.contains(&code) && ![text::codes::CANCELLED, text::codes::INTERNAL].contains(&code)
    }

    pub fn refuses(&self, diagnostic: &Diagnostic) -> bool {
        let least = if self.strict { Severity::Warning } else { Severity::Error };
        diagnostic.severity >= least && !self.allows(diagnostic.code)
    }

    /// A diagnostic as the user is to see it: an error that is allowed is a warning.
    pub fn applied_to(&self, diagnostic: &Diagnostic) -> Diagnostic {
        let most = if self.allows(diagnostic.code) { Severity::Warning } else { Severity::Error };
        Diagnostic { severity: diagnostic.severity.min(most), ..diagnostic.clone() }
    }

    fn allows(&self, code: Code) -> bool {
        self.allowed.contains(&code) && Self::can_allow(code)
    }
}

impl NodeDiagnostic {
    pub fn all(
        node: Option<NodeId>,
        diagnostics: impl IntoIterator<Item = Diagnostic>,
    ) -> impl Iterator<Item = Self> {
        diagnostics.into_iter().map(move |diagnostic| Self { node, diagnostic })
    }
}

impl Scene {
    /// The gate for some nodes. It fails if the result of any is behind its source.
    pub fn gate(&self, nodes: impl IntoIterator<Item = NodeId>) -> Result<Gate, Diagnostic> {
        let mut problems = Vec::new();
        for id in nodes.into_iter().map(|id| self.original(id)).collect::<BTreeSet<_>>() {
            if self.current(id).is_none() {
                return Err(self.derive_failure(id).unwrap_or_else(|| {
                    let name = self.node(id).map_or("a source", |node| &node.name);
                    codes::OUT_OF_DATE.error(format!("{name} is still being read"))
                }));
            }
            let found = self.diagnostics(id).cloned().chain(self.missing_regions(id));
            problems.extend(NodeDiagnostic::all(Some(id), found));
        }
        Ok(Gate { problems, inputs: self.input_files() })
    }

    /// Whether a node's result is current and came of all of its source. No all-clear may be given otherwise.
    pub fn is_whole(&self, id: NodeId) -> bool {
        let id = self.original(id);
        self.current(id).is_some()
            && self.diagnostics(id).all(|found| found.severity < Severity::Error)
    }

    /// Names the regions that a deck's errors have cost it.
    fn missing_regions(&self, id: NodeId) -> Option<Diagnostic> {
        let regions = &self.deck(id)?.deck.regions;
        let missing = regions.iter().filter(|region| !region.is_whole);
        let mut names: Vec<_> = missing.map(|region| region.name.as_str()).collect();
        let (count, total) = (Some(names.len()).filter(|&count| count > 0)?, regions.len());
        if count > MOST_NAMED {
            names.truncate(MOST_NAMED);
            names.push("and others");
        }
        let message = format!("errors leave out {count} of {total} regions: {}", names.join(", "));
        Some(codes::REGIONS_MISSING.warning(message))
    }
}

impl Gate {
    /// Whether no source has an error.
    pub fn is_whole(&self) -> bool {
        self.check(&Policy::default()).is_ok()
    }

    /// Takes in the sources of another scene.
    pub fn join(&mut self, other: Self) {
        self.problems
            .extend(other.problems.into_iter().map(|one| NodeDiagnostic { node: None, ..one }));
        self.inputs.extend(other.inputs);
    }

    /// The first problem that a policy refuses.
    pub fn check(&self, policy: &Policy) -> Result<(), Diagnostic> {
        first_refused(&self.problems, policy)
    }

    /// Fails if a file is one of the inputs, or a project from a later release.
    pub fn protect(&self, path: &Path) -> Result<(), Diagnostic> {
        if let Some(input) = self.inputs.iter().find(|input| files::is_same(path, input)) {
            let message = format!(
                "writing to {} would overwrite the input {}",
                path.display(),
                files::name(input)
            );
            return Err(codes::OVERWRITES_INPUT.error(message).with_help("choose another name"));
        }
        project::protect_newer(path)
    }
}

impl Export {
    /// The sources' problems, and then the losses.
    pub fn diagnostics(&self) -> impl Iterator<Item = &NodeDiagnostic> {
        self.gate.problems.iter().chain(&self.losses)
    }

    /// The files that writing to a path makes: `flight.png` as `flight-0001.png` and on, if there are several.
    pub fn paths(&self, path: &Path) -> Vec<PathBuf> {
        match self.count {
            1 => vec![path.into()],
            count => (1..=count).map(|number| frame_path(path, number)).collect(),
        }
    }

    /// Fails if [`Export::write`] would refuse.
    pub fn check(&self, path: &Path, policy: &Policy) -> Result<(), Diagnostic> {
        self.gate.check(policy)?;
        first_refused(&self.losses, policy)?;
        if self.count > 1 && files::is_standard_output(path) {
            let message = "several frames cannot go to standard output";
            return Err(text::codes::BAD_ARGUMENT.error(message).with_help("name a file"));
        }
        self.paths(path).iter().try_for_each(|path| self.gate.protect(path))
    }

    pub fn write(
        &self,
        path: &Path,
        policy: &Policy,
        progress: &Progress,
    ) -> Result<(), Diagnostic> {
        self.check(path, policy)?;
        progress.begin("Writing", self.count);
        for (index, path) in self.paths(path).iter().enumerate() {
            progress.check()?;
            files::write_with(path, |out| (self.fill)(index, path, out))?;
            // A file that has been written is no longer to be cancelled.
            _ = progress.advance(1);
        }
        Ok(())
    }
}

fn first_refused(found: &[NodeDiagnostic], policy: &Policy) -> Result<(), Diagnostic> {
    let refused = found.iter().find(|one| policy.refuses(&one.diagnostic));
    refused.map_or(Ok(()), |one| Err(one.diagnostic.clone()))
}
