//! The log, for finding out afterwards what went wrong. What the user must know is a diagnostic, never only a log line.

use std::fs::File;
use std::path::Path;

use env_logger::{Builder, Env, Target};

/// The environment variable that chooses what is logged, as `RUST_LOG` does elsewhere.
const FILTER_VARIABLE: &str = "CARDLOFT_LOG";

/// A log file that has grown past this is started again.
const MOST_BYTES: u64 = 1 << 20;

/// Logs to a file, or without one to standard error and only on request. A panic is logged with its backtrace.
pub fn start(file: Option<&Path>) {
    let file = file.and_then(open);
    let default = if file.is_some() { "warn,cardloft=info" } else { "off" };
    let mut builder = Builder::from_env(Env::new().filter_or(FILTER_VARIABLE, default));
    if let Some(file) = file {
        builder.target(Target::Pipe(Box::new(file)));
    }
    // A program that calls `run_command_line` may have a logger of its own, which then stays.
    _ = builder.try_init();
    let previous = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        log::error!("{panic}\n{}", std::backtrace::Backtrace::force_capture());
        previous(panic);
    }));
    log::info!("Cardloft {} has started", env!("CARGO_PKG_VERSION"));
}

fn open(path: &Path) -> Option<File> {
    std::fs::create_dir_all(path.parent()?).ok()?;
    if path.metadata().is_ok_and(|old| old.len() > MOST_BYTES) {
        std::fs::rename(path, path.with_extension("old.log")).ok()?;
    }
    File::options().append(true).create(true).open(path).ok()
}
