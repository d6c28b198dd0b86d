//! The flag that names an output's format, and writing through the gate.

use std::path::Path;

use super::input::Loaded;
use super::{Failure, terminal};
use crate::files;
use crate::polyhedron::files::OutputFormat;
use crate::scene::export::{Export, ExportFormat, ExportRequest};

#[derive(clap::Args)]
pub struct FormatArgs {
    /// The output's format, whatever its name; an output named `-` is standard output
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<String>,
}

impl FormatArgs {
    /// Which of a command's formats is to be written to a path.
    pub fn choose(&self, offered: &[ExportFormat], path: &Path) -> Result<ExportFormat, Failure> {
        match (&self.to, offered) {
            (Some(name), _) => ExportFormat::named(offered, name).map_err(Failure::misuse),
            (None, &[only]) if path.extension().is_none() => Ok(only),
            (None, _) => ExportFormat::of_path(offered, path).map_err(|error| {
                let help = error.help.clone().unwrap_or_default();
                Failure::misuse(error.with_help(format!("{help}, or give --to")))
            }),
        }
    }
}

/// The format, or with `--byu-1978` its older form.
pub fn with_byu_1978(format: ExportFormat, is_wanted: bool) -> Result<ExportFormat, Failure> {
    match format {
        _ if !is_wanted => Ok(format),
        ExportFormat::Mesh(OutputFormat::Byu | OutputFormat::Byu1978) => {
            Ok(ExportFormat::Mesh(OutputFormat::Byu1978))
        }
        _ => Err(Failure::Usage("--byu-1978 needs an output that ends in .byu".into())),
    }
}

/// Fails if both a file and JSON are to go to standard output.
pub fn check_json(path: &Path, json: bool) -> Result<(), Failure> {
    if json && files::is_standard_output(path) {
        return Err(Failure::Usage("--json and the output cannot share standard output".into()));
    }
    Ok(())
}

/// Prints a command's summary, on standard error if its output has taken standard output.
pub fn print_summary(path: Option<&Path>, text: &str) -> Result<(), Failure> {
    if path.is_some_and(files::is_standard_output) {
        eprintln!("{}", text.trim_end());
        return Ok(());
    }
    terminal::print(text)
}

/// What to end a report with, so that one on a faulty source is not taken for an all-clear.
pub fn incompleteness(is_whole: bool) -> &'static str {
    if is_whole {
        ""
    } else {
        "\nIncomplete: the input has errors, so this covers only what could be read."
    }
}

/// Prints a report as JSON, with whether its source was wholly read.
pub fn print_report(mut report: serde_json::Value, is_whole: bool) -> Result<(), Failure> {
    report["complete"] = is_whole.into();
    terminal::print_json(&report)
}

impl Loaded {
    /// Makes an export ready, and prints what it would lose. It fails if that is refused.
    pub fn prepare(&self, request: &ExportRequest, path: &Path) -> Result<Export, Failure> {
        let export = terminal::with_progress(|progress| self.scene.export(request, progress));
        let export = export.map_err(|error| self.failure(request.subject.node(), error))?;
        self.review(&export, path).map(|()| export)
    }

    /// The sources' problems were printed when they were derived, so only the losses are here.
    pub fn review(&self, export: &Export, path: &Path) -> Result<(), Failure> {
        export.gate.protect(path)?;
        self.report_all(&export.losses)?;
        Ok(export.check(path, &self.policy)?)
    }

    pub fn write(&self, export: Export, path: &Path) -> Result<(), Failure> {
        terminal::with_progress(|progress| export.write(path, &self.policy, progress))?;
        // Freeing every facet one by one would only delay the exit.
        std::mem::forget(export);
        Ok(())
    }

    /// The last act of a command that writes one thing.
    pub fn export(self, request: &ExportRequest, path: &Path) -> Result<(), Failure> {
        self.write(self.prepare(request, path)?, path)?;
        std::mem::forget(self);
        Ok(())
    }
}
