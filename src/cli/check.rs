//! `cardloft check`.

use serde_json::{Value, json};

use super::input::InputArgs;
use super::{Failure, terminal};
use crate::scene::Options;
use crate::text::Diagnostic;

/// Report a file's errors and warnings
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cardloft check truck.cg\n  cardloft check pocket.apt --json --strict"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    // An empty region or a crossed surface shows only once it has been built.
    let options = Options::default();
    if !args.json {
        return args.input.open()?.derive(&options).map_err(|failure| match failure {
            Failure::Refused(_) => Failure::Reported,
            other => other,
        });
    }
    let (entries, has_failed): (Vec<_>, _) = match args.input.open() {
        Ok(mut loaded) => {
            let found = loaded.derive_quietly(&options);
            let name = |id| loaded.scene.node(id).map(|node| node.name.as_str());
            let entries = found.iter().map(|one| {
                entry(&loaded.policy.applied_to(&one.diagnostic), one.node.and_then(name))
            });
            (entries.collect(), found.iter().any(|one| loaded.policy.refuses(&one.diagnostic)))
        }
        Err(Failure::Error(error) | Failure::InFile(error, ..)) => {
            (vec![entry(&error, None)], true)
        }
        Err(other) => return Err(other),
    };
    terminal::print_json(&json!({"diagnostics": entries}))?;
    if has_failed { Err(Failure::Reported) } else { Ok(()) }
}

fn entry(diagnostic: &Diagnostic, node: Option<&str>) -> Value {
    let start = diagnostic.span.map(|span| span.start);
    json!({
        "severity": diagnostic.severity,
        "code": diagnostic.code.name(),
        "line": start.map(|start| start.line + 1),
        "column": start.map(|start| start.column + 1),
        "message": diagnostic.message,
        "help": diagnostic.help,
        "node": node,
    })
}
