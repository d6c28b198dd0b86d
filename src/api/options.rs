//! How a script steers long work and exports.

use std::path::Path;

use super::{Error, Problem, Unit};
use crate::progress::Progress;
use crate::scene::codes;
use crate::scene::export::{Export, Policy};
use crate::text;

/// Follows a [`Project`](super::Project)'s work from another thread, and stops it. Clones refer to the same work.
#[derive(Clone, Debug, Default)]
pub struct ProgressHandle(pub(super) Progress);

/// What an export may do. By default an error refuses it, and lengths stay in their own unit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The unit to write surfaces in, or to take for lengths that have none.
    pub unit: Option<Unit>,
    /// Whether a warning refuses the export too.
    pub strict: bool,
    /// The [codes](Problem::code) of the problems to write in spite of.
    pub allow: Vec<String>,
}

impl ProgressHandle {
    /// What is being done, such as "Faceting regions".
    pub fn stage(&self) -> &'static str {
        self.0.stage()
    }

    /// How much of that stage is done, from 0 to 1, if its length is known.
    pub fn fraction(&self) -> Option<f32> {
        self.0.fraction()
    }

    /// Makes the work end soon, with an error of the kind `Cancelled`. So does all later work under this handle.
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

impl ExportOptions {
    /// Writes through the gate, and returns all that it found.
    pub(super) fn write(
        &self,
        export: &Export,
        path: &Path,
        progress: &Progress,
    ) -> Result<Vec<Problem>, Error> {
        let code = |name: &String| {
            codes::named(name).ok_or_else(|| {
                text::codes::BAD_ARGUMENT.error(format!("no problem has the code {name}"))
            })
        };
        let policy = Policy {
            strict: self.strict,
            allowed: self.allow.iter().map(code).collect::<Result<_, _>>()?,
        };
        export.write(path, &policy, progress)?;
        Ok(export.diagnostics().map(|one| Problem(policy.applied_to(&one.diagnostic))).collect())
    }
}
