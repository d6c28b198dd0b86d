//! How a project stores what was found on reading a file, so that half a mesh does not come back as a whole one.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::scene::codes;
use crate::text::{self, Diagnostic, Severity, Span};

#[derive(Serialize, Deserialize)]
struct StoredProblem {
    severity: Severity,
    code: String,
    /// Counting from 1.
    line: Option<usize>,
    message: String,
    help: Option<String>,
}

pub fn serialize<S: Serializer>(found: &Arc<Vec<Diagnostic>>, out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(found.iter().map(|one| StoredProblem {
        severity: one.severity,
        code: one.code.name().into(),
        line: one.span.map(|span| span.start.line + 1),
        message: one.message.clone(),
        help: one.help.clone(),
    }))
}

pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Arc<Vec<Diagnostic>>, D::Error> {
    let restore = |StoredProblem { severity, code, line, message, help }| {
        // A later release may have codes that this one lacks.
        let code = codes::named(&code).unwrap_or(text::codes::NOT_READ);
        let span = line.map(|line: usize| Span::line(line.clamp(1, text::limits::TEXT_LINES) - 1));
        Diagnostic { span, help, ..code.at_level(severity, message) }
    };
    Ok(Arc::new(Vec::deserialize(from)?.into_iter().map(restore).collect()))
}
