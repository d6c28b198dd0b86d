//! Speed of opening BRL-CAD's databases.

use crate::harness::{Bench, Mark};

pub fn run(bench: &Bench) {
    let samples =
        ["brlcad/havoc.g.gz", "brlcad/m35.g", "decks/m35.cg"].map(|name| bench.sample(name));
    let [Some(helicopter), Some(truck), Some(deck)] = samples else { return };
    // `check` reads a file and facets all of it.
    let [helicopter, truck, deck] =
        [helicopter, truck, deck].map(|file| bench.command_seconds(&[&"check", &file]));
    bench.report("opening the helicopter, faceted", helicopter, "s", Mark::None);
    bench.report("  over the truck's database", helicopter / truck, "times", Mark::AtMost(5.0));
    bench.report("  over the truck's deck", helicopter / deck, "times", Mark::AtMost(5.0));
}
