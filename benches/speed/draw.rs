//! Speed of hidden lines: grids of cubes and of cylinders beside OpenCASCADE, stacks of plates, and a new view of the truck.

use std::fmt::Write;

use cardloft::{Drawing, FacetedDeck, Viewpoint};

use crate::harness::{Bench, Mark};

const OBLIQUE: Viewpoint = Viewpoint::Orthographic { azimuth: 35.0, elevation: 25.0 };

pub fn run(bench: &Bench) {
    cubes(bench);
    cylinders(bench);
    plates(bench);
    truck(bench);
}

/// Writes a deck of bodies of one type, each a region.
fn write_deck(
    bench: &Bench,
    name: &str,
    kind: &str,
    bodies: impl ExactSizeIterator<Item = Vec<f64>>,
) {
    let count = bodies.len();
    let mut deck = format!("mm   {name}\n{count:5}{count:5}\n");
    for (values, number) in bodies.zip(1..) {
        for (card, kind) in values.chunks(6).zip([kind, ""]) {
            _ = write!(deck, "{number:5}{kind:5}");
            card.iter().for_each(|value| _ = write!(deck, "{value:10.4}"));
            deck.push('\n');
        }
    }
    (1..=count).for_each(|region| _ = writeln!(deck, "{region:5}   {region:5}"));
    deck += "   -1\n";
    (1..=count).for_each(|region| _ = writeln!(deck, "{region:5}    1    0"));
    std::fs::write(bench.path(name), deck).expect("the deck is written");
}

/// The points of a cubic grid at pitch 1.5.
fn grid(side: usize) -> impl ExactSizeIterator<Item = [f64; 3]> {
    (0..side.pow(3)).map(move |point| {
        [point % side, point / side % side, point / side / side].map(|step| 1.5 * step as f64)
    })
}

/// PolyAlgo's seconds on a scene, after a check that it sees as much of it as `deck` shows, to within `percent`.
fn peer_seconds(
    bench: &Bench,
    what: &str,
    arguments: &[&str],
    deck: &str,
    percent: f64,
) -> Option<f64> {
    let output = bench
        .peer("hidden_line_occt.py")?
        .args(arguments)
        .args(["--only", "poly"])
        .output()
        .ok()?;
    let report =
        serde_json::from_slice::<serde_json::Value>(&output.stdout).ok()?["HLRBRep_PolyAlgo"]
            .take();
    let (seconds, theirs) = (report["seconds"].as_f64()?, report["visible_length"].as_f64()?);
    let lines = Drawing::open(bench.path(deck))
        .and_then(|drawing| drawing.lines(OBLIQUE))
        .expect("the deck is drawn");
    let ours: f64 = lines.visible.iter().map(|[x0, y0, x1, y1]| (x1 - x0).hypot(y1 - y0)).sum();
    bench.report(&format!("{what}, OpenCASCADE's PolyAlgo"), seconds, "s", Mark::None);
    bench.report(
        "  visible lengths differ by",
        100.0 * (ours / theirs - 1.0).abs(),
        "%",
        Mark::AtMost(percent),
    );
    Some(seconds)
}

fn cylinders(bench: &Bench) {
    write_deck(
        bench,
        "cylinders.cg",
        "rcc",
        grid(10).map(|[x, y, z]| vec![x, y, z, 0.0, 0.0, 1.0, 0.5]),
    );
    // The two programs facet a circle differently.
    let peer = peer_seconds(
        bench,
        "1,000 cylinders",
        &["1000", "--scene", "cylinders"],
        "cylinders.cg",
        0.5,
    );
    let ours = bench.command_seconds(&[&"draw", &"cylinders.cg", &"-o", &"out.svg"]);
    bench.report("1,000 cylinders, whole command to SVG", ours, "s", Mark::None);
    peer.inspect(|peer| {
        bench.report("  faster than PolyAlgo", peer / ours, "times", Mark::AtLeast(20.0))
    });
}

/// Ever thinner plates in one cube, and ever more of one gauge.
fn plates(bench: &Bench) {
    for (what, fills_cube) in [("in one cube", true), ("at one pitch", false)] {
        let [few, many] = [1_000, 10_000].map(|count| {
            let pitch = if fills_cube { 100.0 / f64::from(count) } else { 0.1 };
            let plate = |step| {
                vec![
                    pitch * f64::from(step),
                    pitch * (f64::from(step) + 0.3),
                    0.0,
                    100.0,
                    0.0,
                    100.0,
                ]
            };
            write_deck(bench, "plates.cg", "rpp", (0..count).map(plate));
            bench.command_seconds(&[&"draw", &"plates.cg", &"-o", &"out.svg"])
        });
        bench.report(
            &format!("10,000 thin plates {what}, against 1,000"),
            many / few,
            "times",
            Mark::AtMost(15.0),
        );
    }
}

fn cubes(bench: &Bench) {
    for side in [15, 32] {
        let cube = |corner: [f64; 3]| corner.into_iter().flat_map(|low| [low, low + 1.0]).collect();
        write_deck(bench, &format!("{side}.cg"), "rpp", grid(side).map(cube));
    }
    let peer = peer_seconds(bench, "15^3 cubes", &["15"], "15.cg", 0.0001);
    for (output, what, times) in
        [("out.svg", "SVG", 40.0), ("out.json", "JSON with hidden lines", 10.0)]
    {
        let [small, large] =
            ["15.cg", "32.cg"].map(|deck| bench.command_seconds(&[&"draw", &deck, &"-o", &output]));
        bench.report(&format!("15^3 cubes, whole command to {what}"), small, "s", Mark::None);
        peer.inspect(|peer| {
            bench.report("  faster than PolyAlgo", peer / small, "times", Mark::AtLeast(times))
        });
        bench.report("  32^3 cubes take", large / small, "times", Mark::AtMost(15.0));
        let memory = bench.command_megabytes(&[&"draw", &"32.cg", &"-o", &output]);
        bench.report("  32^3 cubes, peak memory", memory, "MB", Mark::AtMost(500.0));
    }
}

fn truck(bench: &Bench) {
    let Some(truck) = bench.sample("decks/m35.cg") else { return };
    let text = std::fs::read_to_string(&truck).expect("the truck is text");
    let faceting = bench.seconds(|| FacetedDeck::from_text(&text).expect("a deck"));
    let drawing = Drawing::open(&truck).expect("the truck is read");
    let view = bench.seconds(|| drawing.lines(OBLIQUE));
    bench.report("truck, new view", view / faceting, "of faceting", Mark::AtMost(0.25));
}
