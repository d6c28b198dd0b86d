//! Speed of shotlines, and of opening BRL-CAD's vehicles.
//!
//! `CARDLOFT_RELEASE` may name this program as built from release 72a7a73, whose rays are then timed in the same run.

use std::path::Path;
use std::process::Command;

use cardloft::{Deck, Project};
use glam::DVec3;

use crate::harness::{Bench, Mark};

/// The truck is 290 inches high in the picture, and 220 wide, so these cells make about 512 by 512 rays.
const CELL: f64 = 0.493;

const EYE: DVec3 = DVec3::new(0.742_403_876_5, 0.519_836_790_7, 0.422_618_261_7);

pub fn run(bench: &Bench) {
    if let Some(truck) = bench.sample("decks/m35.cg") {
        grid(bench, &truck);
    }
    let vehicles = ["brlcad/havoc.g.gz", "brlcad/m35.g"].map(|name| bench.sample(name));
    if let [Some(helicopter), Some(truck)] = vehicles {
        let [slow, quick] =
            [helicopter, truck].map(|path| bench.command_seconds(&[&"check", &path]));
        bench.report(
            "opening the helicopter, faceted, over the truck",
            slow / quick,
            "times",
            Mark::AtMost(5.0),
        );
    }
}

/// The ray through a point of the picture from azimuth 35, elevation 25.
fn shoot(deck: &Deck, centre: DVec3, [h, v]: [f64; 2]) -> usize {
    let right = DVec3::Z.cross(EYE).normalize();
    deck.shoot((centre + 300.0 * EYE + h * right + v * EYE.cross(right)).into(), (-EYE).into())
        .len()
}

fn grid(bench: &Bench, truck: &Path) {
    let deck = Deck::open(truck).expect("a deck");
    let mut project = Project::new();
    project.add_file(truck).expect("a deck");
    let mut grid = || project.shoot_grid([35.0, 25.0], CELL, |_| true).expect("a grid");
    let [one, two] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads");
        pool.install(|| bench.seconds(&mut grid))
    });
    let found = grid();
    let [columns, rows] = found.size();
    bench.report(
        "a grid through the truck, all hits, on one thread",
        (columns * rows) as f64 / one,
        "a second",
        Mark::None,
    );
    bench.report("  on two threads, over one", one / two, "times", Mark::AtLeast(1.7));

    let first =
        [0, 1].map(|axis| found.hits().map(|hit| hit.at[axis]).fold(f64::INFINITY, f64::min));
    let place = |cell: usize| {
        [first[0] + (cell % columns) as f64 * CELL, first[1] + (cell / columns) as f64 * CELL]
    };
    let singly = bench.seconds(|| {
        (0..columns * rows).map(|cell| shoot(&deck, DVec3::ZERO, place(cell))).sum::<usize>()
    });
    bench.report("  over the same rays one at a time", singly / one, "times", Mark::None);

    // These are the rays that the release times.
    const SIDE: usize = 256;
    let place = |cell: usize| {
        let [u, v] = [cell % SIDE, cell / SIDE].map(|step| step as f64 / SIDE as f64 - 0.5);
        [230.0 * u, 180.0 * v]
    };
    let seconds = bench.seconds(|| {
        (0..SIDE * SIDE)
            .map(|cell| shoot(&deck, DVec3::new(60.0, 0.0, 50.0), place(cell)))
            .sum::<usize>()
    });
    let rate = (SIDE * SIDE) as f64 / seconds;
    bench.report(
        "rays one at a time through the middle of the truck",
        rate,
        "a second",
        Mark::None,
    );
    let Some(released) = released_rate() else {
        return println!("skipped the release: not found through CARDLOFT_RELEASE");
    };
    bench.report("  over the release", rate / released, "times", Mark::None);
    bench.report(
        "the grid on one thread, over the release",
        singly / one * rate / released,
        "times",
        Mark::AtLeast(3.0),
    );
}

fn released_rate() -> Option<f64> {
    let output = Command::new(std::env::var_os("CARDLOFT_RELEASE")?).arg("deck").output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    let figures =
        text.lines().find_map(|line| line.strip_prefix("rays through the truck on one core"))?;
    figures.split_whitespace().next()?.parse().ok()
}
