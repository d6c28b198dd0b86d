//! The command line. Each command is one file, and none holds geometry.
//!
//! Results go to standard output or a file, and diagnostics and progress to standard error. The exit status is 0 when
//! done, 1 when the input has errors and 2 when the usage is wrong.

mod camera;
mod check;
mod convert;
mod cut;
mod draw;
mod filter;
mod info;
mod input;
mod measure;
mod output;
mod overlaps;
mod parts;
mod pictures;
mod setup;
mod shoot;
mod simulate;
mod slice;
mod stitch;
mod terminal;
mod values;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::files::FileError;
use crate::progress::Cancelled;
use crate::scene::export::Policy;
use crate::text::{Code, Diagnostic, codes};

const EXAMPLES: &str = "Examples:
  cardloft                                   open the demonstration scene
  cardloft truck.cg pocket.apt heart.dcm     open files together in one scene
  cardloft overlaps truck.cg                 list the regions that share space
  cardloft draw truck.cg -o truck.svg        make a hidden-line drawing
  cardloft cut pocket.apt -o pocket.nc       post a part program as G-code
  cardloft stitch heart.dcm -o heart.obj     stitch contours into a surface";

/// A graphics workstation for card decks, hidden-line drawings, cutter paths and contour stacks.
#[derive(Parser)]
#[command(name = "cardloft", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    /// Files to open in the window
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The files' format, where it cannot be told from their content
    #[arg(long, hide_possible_values = true)]
    format: Option<crate::scene::Format>,
    #[command(flatten)]
    libraries: input::Libraries,
    #[command(subcommand)]
    command: Option<CliCommand>,
}

// A command's help is the doc comment on its `Args`.
#[derive(Subcommand)]
enum CliCommand {
    Check(check::Args),
    Info(info::Args),
    Convert(convert::Args),
    Draw(Box<draw::Args>),
    Shoot(Box<shoot::Args>),
    Measure(measure::Args),
    Overlaps(overlaps::Args),
    Cut(cut::Args),
    Simulate(simulate::Args),
    Stitch(Box<stitch::Args>),
    Slice(slice::Args),
    Camera(camera::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  cardloft completions bash > ~/.local/share/bash-completion/completions/cardloft"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Why a command did not finish.
enum Failure {
    /// The input's errors have been printed.
    Reported,
    /// Errors of these kinds have been printed.
    Refused(BTreeSet<Code>),
    /// An error in a file, with the file's name and text.
    InFile(Diagnostic, String, Option<ropey::Rope>),
    /// An error that belongs to no place in an input file.
    Error(Diagnostic),
    Usage(String),
}

impl Failure {
    /// A fault that the library found in an argument.
    fn misuse(Diagnostic { message, help, .. }: Diagnostic) -> Self {
        Self::Usage(help.map_or(message.clone(), |help| format!("{message}; {help}")))
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Error(diagnostic)
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::Error(Diagnostic::from(error))
    }
}

impl From<Cancelled> for Failure {
    fn from(cancelled: Cancelled) -> Self {
        Self::Error(Diagnostic::from(cancelled))
    }
}

/// Runs the `cardloft` command with this process's arguments.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    if arguments.command.is_some() {
        crate::logging::start(None);
    }
    let Err(failure) = dispatch(arguments) else { return ExitCode::SUCCESS };
    match &failure {
        Failure::Reported => {}
        Failure::Refused(kinds) if kinds.iter().all(|&code| Policy::can_allow(code)) => {
            let flags: Vec<_> =
                kinds.iter().map(|code| format!("--allow {}", code.name())).collect();
            eprintln!(
                "Stopped. To go on with a result that is known to be faulty, add {}",
                flags.join(" ")
            );
        }
        Failure::Refused(_) => {}
        Failure::InFile(error, file, text) => terminal::report([error], file, text.as_ref()),
        Failure::Error(error) => terminal::report([error], "", None),
        Failure::Usage(message) => {
            terminal::report([&codes::BAD_ARGUMENT.error(message)], "", None)
        }
    }
    ExitCode::from(if matches!(failure, Failure::Usage(_)) { 2 } else { 1 })
}

fn dispatch(arguments: Arguments) -> Result<(), Failure> {
    match arguments.command {
        None => window(arguments),
        Some(CliCommand::Check(args)) => check::run(args),
        Some(CliCommand::Info(args)) => info::run(args),
        Some(CliCommand::Convert(args)) => convert::run(args),
        Some(CliCommand::Draw(args)) => draw::run(*args),
        Some(CliCommand::Shoot(args)) => shoot::run(*args),
        Some(CliCommand::Measure(args)) => measure::run(args),
        Some(CliCommand::Overlaps(args)) => overlaps::run(args),
        Some(CliCommand::Cut(args)) => cut::run(args),
        Some(CliCommand::Simulate(args)) => simulate::run(args),
        Some(CliCommand::Stitch(args)) => stitch::run(*args),
        Some(CliCommand::Slice(args)) => slice::run(args),
        Some(CliCommand::Camera(args)) => camera::run(args),
        Some(CliCommand::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "cardloft", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    }
}

#[cfg(feature = "gui")]
fn window(Arguments { files, format, libraries, .. }: Arguments) -> Result<(), Failure> {
    // A mistyped command arrives here as the name of a file.
    if let Some(missing) = files.iter().find(|file| !file.exists()) {
        return Err(codes::UNREADABLE
            .error(format!("{} is neither a file nor a command", missing.display()))
            .with_help("`cardloft --help` lists the commands")
            .into());
    }
    Ok(crate::ui::run(files, format, libraries.maclib)?)
}

#[cfg(not(feature = "gui"))]
fn window(_: Arguments) -> Result<(), Failure> {
    Err(crate::scene::codes::NO_WINDOW.error(
        "this build has no window; `cardloft info FILE` and the other commands work without one",
    )
    .into())
}
