//! The APT processor: a part program's text in, a tool path out.
//!
//! `language` parses, `interpreter` runs the arithmetic and the definitions of `geometry` and leaves a list of
//! `order`s, and `machine` carries those out, with `arelem` to guide the cutter along each `surface`.

mod arelem;
mod bracket;
pub mod codes;
mod error;
mod face;
mod geometry;
mod interpreter;
mod language;
mod library;
mod machine;
mod meter;
mod order;
mod program;
mod surface;
#[cfg(test)]
mod tests;

pub use face::FaceDefinition;
pub use language::Lexicon;
pub use library::{Folders, Library, SEARCH_PATH_VARIABLE};
pub use program::{Figure, Program, SurfaceRole, Touch};
pub use surface::Sketch;

use self::error::AptErrorKind;
use self::language::ParsedProgram;
use self::machine::MotionProcessor;
use self::meter::WorkMeter;
use crate::progress::{Cancelled, Progress};
use crate::text::{Span, has_errors, limits};
use crate::toolpath::{Builder, Motion, Reading};

/// All that comes of a part program. After an error the path goes as far as it can.
pub struct Processed {
    pub reading: Reading,
    pub program: Program,
    pub lexicon: Lexicon,
}

pub fn process(
    text: &str,
    library: &dyn Library,
    progress: &Progress,
) -> Result<Processed, Cancelled> {
    progress.begin("Computing the cutter path", 0);
    let mut source = ParsedProgram::parse(text, library);
    let run = interpreter::interpret(
        &source,
        &WorkMeter::new(limits::APT_STEPS, "steps of arithmetic", progress),
    )?;
    // The start of an endless path is enough to show what went wrong.
    let work = if run.ran_away { limits::APT_WORK / 50 } else { limits::APT_WORK };
    let meter = WorkMeter::new(work, "surface evaluations", progress);
    let mut machine = MotionProcessor::new(&run.orders, &meter);
    let mut findings = run.findings;
    if let Err((origin, error)) = machine.run() {
        match error.kind {
            AptErrorKind::Cancelled => return Err(Cancelled),
            AptErrorKind::Consequence => {}
            AptErrorKind::Limit if run.ran_away => {}
            AptErrorKind::Plain | AptErrorKind::Limit => findings.push((origin, *error.diagnostic)),
        }
    }
    findings.append(&mut machine.warnings);
    let mut builder = Builder::new();
    let guidance = machine.output.finish(&mut builder, |origin| source.line_of(origin));
    let mut reading = builder.finish();
    let diagnostics = &mut reading.diagnostics;
    diagnostics.append(&mut source.diagnostics);
    diagnostics.extend(
        findings.into_iter().map(|(origin, diagnostic)| source.located(diagnostic, origin)),
    );
    if !has_errors(diagnostics) && reading.path.moves.iter().all(|it| it.motion == Motion::Start) {
        let warning = codes::NO_MOTION.warning("the program never moves the cutter");
        let line = source.statements.last().map_or(0, |last| last.span.start.line);
        diagnostics
            .push(warning.at(Span::line(line)).with_help("add a motion, such as GOTO/point"));
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    diagnostics.dedup();
    let program =
        Program::new(run.definitions, |origin| source.line_of(origin), run.listing, guidance);
    Ok(Processed { reading, program, lexicon: Lexicon::new(text, source) })
}
