//! Speed of stitching: beside PolySeg on a real body, and as the number of nodes grows.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::Path;

use cardloft::{ContourStack, Project, StitchOptions};

use crate::harness::{Bench, Mark};

pub fn run(bench: &Bench) {
    if let Some(file) = bench.sample("contours/dicompyler_breast.dcm") {
        let own =
            bench.command_seconds(&[&"stitch", &file, &"--structure", &"BODY", &"-o", &"body.obj"]);
        bench.report(
            "stitch BODY (51,846 nodes) to OBJ, whole command",
            own * 1e3,
            "ms",
            Mark::None,
        );
        let smooth = bench.command_seconds(&[
            &"stitch",
            &file,
            &"--structure",
            &"BODY",
            &"--smooth",
            &"-o",
            &"body.obj",
        ]);
        bench.report("  with --smooth", smooth * 1e3, "ms", Mark::None);
        if let Some(peer) = polyseg_seconds(bench, &file) {
            bench.report(
                "PolySeg on the same loops, conversion alone",
                peer * 1e3,
                "ms",
                Mark::None,
            );
            bench.report("stitch against PolySeg", peer / own, "x faster", Mark::AtLeast(25.0));
            bench.report(
                "smooth stitch against PolySeg",
                peer / smooth,
                "x faster",
                Mark::AtLeast(5.0),
            );
        }
        let all = bench.command_seconds(&[&"stitch", &file, &"-o", &"all.obj"]);
        bench.report("stitch all ten structures (88,158 nodes)", all * 1e3, "ms", Mark::None);
    }
    strokes(bench);
    for (what, levels, nodes) in [("more levels", 1000, 1000), ("denser loops", 100, 10_000)] {
        let [small, large] = [("small.csv", 100, 1000), ("large.csv", levels, nodes)].map(
            |(name, levels, nodes)| {
                std::fs::write(bench.path(name), wavy_tree(levels, nodes)).expect("a scratch file");
                bench.command_seconds(&[&"stitch", &name, &"-o", &format!("{name}.ply")])
            },
        );
        bench.report(&format!("stitch a million nodes, in {what}"), large, "s", Mark::None);
        bench.report("  against 100,000 nodes", large / small, "x as long", Mark::AtMost(15.0));
        let memory = bench.command_megabytes(&[&"stitch", &"large.csv", &"-o", &"large.ply"]);
        bench.report("  peak memory", memory, "MB", Mark::AtMost(1000.0));
    }
}

/// Redrawing one section of 500, against stitching them all.
fn strokes(bench: &Bench) {
    std::fs::write(bench.path("traced.csv"), wavy_tree(500, 200)).expect("a scratch file");
    let stack = ContourStack::open(bench.path("traced.csv")).expect("the table opens");
    let name = stack.structures().next().expect("a structure");
    let mut outline = stack.contours(name).expect("its loops").swap_remove(100);
    for (what, smooth, mark) in [("plain", false, Mark::None), ("smooth", true, Mark::AtMost(0.1))]
    {
        let mut options = StitchOptions::default();
        options.smooth = smooth;
        let stitched = || {
            let mut project = Project::new();
            let node = project.add_contours("traced", &stack);
            project.set_stitch_options(node, &options).expect("a stack");
            project.problems().expect("it stitches");
            (project, node)
        };
        let (whole, (mut project, node)) = (bench.seconds(stitched), stitched());
        let stroke = bench.seconds(|| {
            outline[0][0] += 0.1;
            project.redraw_section(node, name, std::slice::from_ref(&outline)).expect("a section");
            project.problems().expect("it stitches")
        });
        bench.report(
            &format!("a stroke on a {what} surface of 500 sections"),
            stroke / whole,
            "of a whole stitch",
            mark,
        );
    }
}

/// A fluted trunk that forks half way up, with `nodes` nodes on each level.
fn wavy_tree(levels: u32, nodes: u32) -> String {
    let mut table = String::from("x,y,z,loop\n");
    for level in 0..levels {
        let z = f64::from(level);
        let branches: &[(f64, f64)] =
            if level < levels / 2 { &[(0.0, 100.0)] } else { &[(-55.0, 45.0), (55.0, 45.0)] };
        for (number, (centre, radius)) in branches.iter().enumerate() {
            let count = nodes / branches.len() as u32;
            for angle in (0..count).map(|node| TAU * f64::from(node) / f64::from(count)) {
                let reach = radius * (1.0 + 0.08 * (7.0 * angle + z / 9.0).sin());
                let (x, y) =
                    (centre + reach * angle.cos() + 9.0 * (z / 15.0).sin(), reach * angle.sin());
                _ = writeln!(table, "{x:.5},{y:.5},{z},{number}");
            }
        }
    }
    table
}

/// The best of three runs.
fn polyseg_seconds(bench: &Bench, file: &Path) -> Option<f64> {
    let mut peer = bench.peer("stitch_polyseg.mjs")?;
    let stack = ContourStack::open(file).expect("the sample opens");
    let mut loops = stack.contours("BODY").expect("the sample has a body");
    loops.sort_by(|a, b| a[0][2].total_cmp(&b[0][2]));
    std::fs::write(bench.path("body.json"), serde_json::json!(loops).to_string())
        .expect("a scratch file");
    peer.arg("body.json");
    let seconds = |_| {
        let output = peer.output().expect("node runs");
        let result: serde_json::Value =
            serde_json::from_slice(&output.stdout).expect("PolySeg's figures");
        result["seconds"].as_f64().expect("PolySeg's time")
    };
    (0..3).map(seconds).min_by(f64::total_cmp)
}
