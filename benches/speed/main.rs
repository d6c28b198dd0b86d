//! Every speed mark, as a ratio within one run: `cargo bench`, or `cargo bench -- deck` for one group.
//!
//! Figures on real files need `CARDLOFT_SAMPLES`. Comparisons with other programs need their scripts in `peers`
//! beside that folder, and `CARDLOFT_PEERS` naming a folder that holds a Python `venv` and `node_modules`.

mod apt;
mod contour;
mod database;
mod deck;
#[path = "../../tests/display/mod.rs"]
mod display;
mod draw;
mod harness;
mod path;
mod pictures;
mod rays;
#[path = "../../tests/scan/mod.rs"]
mod scan;
mod window;

use harness::Bench;

// As the command does, so that work timed in this process costs what it does there.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let wanted: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let groups = [
        ("deck", deck::run as fn(&Bench)),
        ("rays", rays::run),
        ("database", database::run),
        ("draw", draw::run),
        ("apt", apt::run),
        ("path", path::run),
        ("contour", contour::run),
        ("pictures", pictures::run),
        ("window", window::run),
    ];
    for (name, run) in groups {
        if wanted.is_empty() || wanted.iter().any(|group| group == name) {
            println!("\n== {name}");
            run(&Bench::new());
        }
    }
}
