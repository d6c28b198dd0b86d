//! Speed of faceting, editing, measures and overlaps.

use std::fmt::Write;
use std::path::Path;

use cardloft::{FacetedDeck, Project};

use crate::harness::{Bench, Mark};

pub fn run(bench: &Bench) {
    blocks(bench);
    let Some(truck) = bench.sample("decks/m35.cg") else { return };
    let text = std::fs::read_to_string(&truck).expect("the truck is text");
    let faceting = facets(bench, &truck, &text);
    instances(bench, &truck);
    edits(bench, &text);
    for command in ["measure", "overlaps"] {
        let ratio = bench.command_seconds(&[&command, &truck, &"--json"]) / faceting;
        bench.report(
            &format!("{command} of the truck, over faceting it"),
            ratio,
            "times",
            Mark::AtMost(10.0),
        );
    }
}

/// Writes a project that shows a model this many times, in rows of ten.
pub fn fleet(bench: &Bench, model: &Path, count: u32) -> std::path::PathBuf {
    let (mut project, path) = (Project::new(), bench.path(&format!("fleet-{count}.ron")));
    let first = project.add_file(model).expect("the model opens");
    for place in 1..count {
        let copy = project.add_instance(first).expect("the model has parts");
        let [x, y] = [300 * (place / 10), 120 * (place % 10)].map(f64::from);
        project
            .place(copy, [[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, 0.0]])
            .expect("a map");
    }
    project.save(&path).expect("the scratch folder can be written");
    path
}

fn instances(bench: &Bench, truck: &Path) {
    let [one, hundred] = [1, 100].map(|count| {
        let arguments: [&dyn AsRef<std::ffi::OsStr>; 2] = [&"check", &fleet(bench, truck, count)];
        [bench.command_seconds(&arguments), bench.command_megabytes(&arguments)]
    });
    bench.report(
        "check of 100 instances of the truck, over one",
        hundred[0] / one[0],
        "times",
        Mark::AtMost(2.0),
    );
    bench.report("  in memory", hundred[1] / one[1], "times", Mark::AtMost(1.5));
}

fn blocks(bench: &Bench) {
    let (count, mut text) = (32 * 32 * 32, String::from("mm   blocks\n3276832768\n"));
    for block in 0..count {
        let sides = [block % 32, block / 32 % 32, block / 1024]
            .map(|step| format!("{:>9}.{:>9}.", 2 * step, 2 * step + 1));
        _ = writeln!(text, "{:>5}rpp  {}", block + 1, sides.concat());
    }
    (1..=count).for_each(|block| _ = writeln!(text, "{block:>5}{block:>8}"));
    text += "   -1\n";
    let seconds = bench.seconds(|| FacetedDeck::from_text(&text).expect("a deck"));
    bench.report("reading and faceting 32768 blocks", seconds, "s", Mark::None);
}

/// Returns the time to convert the truck.
fn facets(bench: &Bench, truck: &Path, text: &str) -> f64 {
    let one = bench.command_seconds(&[&"convert", &truck, &"one.stl", &"--segments", &"32"]);
    bench.report("convert m35.cg out.stl --segments 32", one, "s", Mark::None);
    if let Some(mut peer) = bench.peer("facet_manifold.py") {
        peer.arg(truck).arg("32");
        let seconds = |_| {
            let output = peer.output().expect("the peer runs").stdout;
            serde_json::from_slice::<serde_json::Value>(&output).expect("JSON")["seconds"]
                .as_f64()
                .expect("a time")
        };
        let best = (0..3).map(seconds).fold(f64::INFINITY, f64::min);
        bench.report(
            "  against Manifold, which neither reads nor writes",
            best / one,
            "times",
            Mark::AtLeast(1.5),
        );
    }
    std::fs::write(bench.path("ten.cg"), convoy(text, 10))
        .expect("the scratch folder can be written");
    let arguments: [&dyn AsRef<std::ffi::OsStr>; 5] =
        [&"convert", &"ten.cg", &"ten.stl", &"--segments", &"32"];
    bench.report(
        "ten trucks in one deck, over one",
        bench.command_seconds(&arguments) / one,
        "times",
        Mark::AtMost(12.0),
    );
    bench.report("  peak memory", bench.command_megabytes(&arguments), "MB", Mark::AtMost(1000.0));
    one
}

/// The truck's cards several times over, renumbered, and each time further along x.
fn convoy(text: &str, trucks: i64) -> String {
    let cards: Vec<String> = text
        .lines()
        .skip(1)
        .filter(|card| !card.is_empty())
        .map(|card| format!("{card:<80}"))
        .collect();
    let integer = |field: &str| field.trim().parse::<i64>().unwrap_or(0);
    let (bodies, regions) = (integer(&cards[0][..5]), integer(&cards[0][5..10]));
    let end = cards.iter().position(|card| integer(&card[..5]) == -1).expect("an end card");
    let first_region =
        1 + cards[..end].iter().rposition(|card| card[10..69].contains('.')).expect("a body");
    let label = |card: &str, step: i64| match integer(&card[..5]) {
        0 => " ".repeat(5),
        number => format!("{:>5}", number + step),
    };
    let mut tables = [
        format!("in   convoy\n{:>5}{:>5}\n", trucks * bodies, trucks * regions),
        String::new(),
        "   -1\n".into(),
    ];
    for truck in 0..trucks {
        let mut kind = "";
        for card in &cards[1..first_region] {
            let is_lead = !card[5..10].trim().is_empty();
            kind = if is_lead { &card[5..8] } else { kind };
            let mut moved = label(card, truck * bodies) + &card[5..];
            for start in [10, 40]
                .into_iter()
                .filter(|&start| kind == "arb" || (is_lead && start == 10 && kind != "haf"))
            {
                let x = card[start..start + 10].trim().parse::<f64>().unwrap_or(0.0)
                    + 300.0 * truck as f64;
                moved.replace_range(start..start + 10, &format!("{x:>10.4}"));
            }
            _ = writeln!(tables[0], "{moved}");
        }
        for card in &cards[first_region..end] {
            let fields = (6..69).step_by(7).map(|start| {
                match (&card[start..start + 2], integer(&card[start + 2..start + 7])) {
                    (_, 0) => " ".repeat(7),
                    (operator, body) if body > 0 => {
                        format!("{operator}{:>5}", body + truck * bodies)
                    }
                    (operator, body) => format!(
                        "{}{:>5}",
                        if operator == "or" { "nr" } else { "nn" },
                        truck * bodies - body
                    ),
                }
            });
            _ = writeln!(
                tables[1],
                "{} {}",
                label(card, truck * regions),
                fields.collect::<String>()
            );
        }
        cards[end + 1..].iter().for_each(|card| {
            _ = writeln!(tables[2], "{}{}", label(card, truck * regions), &card[5..])
        });
    }
    tables.concat()
}

fn edits(bench: &Bench, text: &str) {
    let load = bench.seconds(|| FacetedDeck::from_text(text).expect("a deck"));
    let loaded = FacetedDeck::from_text(text).expect("a deck");
    for (what, from, to) in [
        ("a tyre's radius", "  829        11.0000", "  829        11.5000"),
        ("an axle's radius", "  642          .7500", "  642          .8000"),
    ] {
        assert!(text.contains(from));
        let changed = text.replace(from, to);
        let edit = bench.seconds(|| loaded.edited(&changed).expect("a deck"));
        bench.report(
            &format!("loading the truck, over editing {what}"),
            load / edit,
            "times",
            Mark::AtLeast(20.0),
        );
    }
}
