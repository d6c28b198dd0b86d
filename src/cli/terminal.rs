//! Results, diagnostics and progress on the terminal.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use ropey::Rope;

use super::Failure;
use crate::progress::Progress;
use crate::text::{self, Diagnostic, Severity, codes};

/// Past this many of one severity, diagnostics are counted and not shown.
const MOST_SHOWN: usize = 200;

/// Writes a result to standard output, and ends its last line.
pub fn print(text: &str) -> Result<(), Failure> {
    match writeln!(std::io::stdout().lock(), "{}", text.trim_end_matches('\n')) {
        // A reader such as `head` has had all that it wants.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(codes::UNWRITABLE.error(format!("cannot write the result: {error}")).into())
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    print(&serde_json::to_string(value).map_err(|error| codes::INTERNAL.error(error.to_string()))?)
}

/// Writes diagnostics to standard error. `file` may be "".
pub fn report<'a>(
    diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
    file: &str,
    text: Option<&Rope>,
) {
    let mut out = std::io::stderr().lock();
    let coloured = out.is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let mut counts = [0usize; 3];
    for diagnostic in diagnostics {
        let count = &mut counts[diagnostic.severity as usize];
        *count += 1;
        if *count <= MOST_SHOWN {
            let message = format!("{} [{}]", diagnostic.message, diagnostic.code.name());
            let diagnostic = &Diagnostic { message, ..diagnostic.clone() };
            _ = writeln!(out, "{}", text::report(diagnostic, file, text, coloured));
        }
    }
    for (severity, name) in
        [(Severity::Note, "notes"), (Severity::Warning, "warnings"), (Severity::Error, "errors")]
    {
        if counts[severity as usize] > MOST_SHOWN {
            _ = writeln!(out, "... and {} more {name}", counts[severity as usize] - MOST_SHOWN);
        }
    }
}

/// Runs work, with a progress bar if it takes long and standard error is a terminal.
pub fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let progress = &Progress::default();
    if !std::io::stderr().is_terminal() {
        return work(progress);
    }
    std::thread::scope(|scope| {
        // The bar is drawn until this end of the channel is dropped.
        let (_working, ended) = channel::<()>();
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{msg:28} {wide_bar} {percent:>3}% {elapsed}");
            let bar = ProgressBar::new(1000)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while ended.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                bar.set_message(progress.stage());
                bar.set_position((1000.0 * progress.fraction().unwrap_or(0.0)) as u64);
            }
            bar.finish_and_clear();
        });
        work(progress)
    })
}
