//! A series of 500 slices in the real window: its memory, and the cost of a step to the next slice.

use std::io::Write;

use crate::display::{Display, Running};
use crate::harness::{Bench, Mark};
use crate::scan::Scan;
use crate::window::come_to_rest;

const SIDE: u16 = 512;
const SLICES: u32 = 500;

/// Of the slices above the middle one, at which a series opens, so many are timed.
const STEPS: usize = 12;

pub fn run(bench: &Bench) {
    let voxels = usize::from(SIDE).pow(2) * SLICES as usize;
    let megabytes = (2 * voxels) as f64 / f64::from(1 << 20);
    let mut volume =
        std::fs::File::create(bench.path("ct.nrrd")).expect("the scratch folder takes a file");
    let header = format!(
        "NRRD0004\ntype: short\ndimension: 3\nsizes: {SIDE} {SIDE} {SLICES}\nspacings: 1 1 1\nencoding: raw\n\n"
    );
    volume
        .write_all(header.as_bytes())
        .and_then(|()| volume.write_all(&[200, 255].repeat(voxels)))
        .expect("there is room");
    let peak = bench.command_megabytes(&[&"info", &"ct.nrrd"]);
    bench.report(
        "memory for a volume of 500 slices, over their size",
        peak / megabytes,
        "times",
        Mark::AtMost(1.5),
    );

    let Some(display) = Display::start().filter(|_| cfg!(feature = "gui")) else {
        return println!("skipped: it needs the gui feature, Xvfb and xdotool");
    };
    let [(few, empty), (many, full)] = [25, SLICES].map(|slices| {
        let folder = format!("ct{slices}");
        Scan::axial([SIDE; 2], slices).write(&bench.path(&folder));
        let window = display.open(&bench.path(""), &[&folder], "^CT series - ");
        let (before, _) = come_to_rest(&window);
        display.xdotool(&["key", "Up", "sleep", "0.5"].repeat(STEPS));
        let seconds = (come_to_rest(&window).0 - before) / STEPS as f64;
        // Then every slice is visited, to the top and back to the bottom.
        for key in ["Up", "Down"] {
            display.xdotool(&["key", key, "sleep", "0.1"].repeat(slices as usize));
        }
        come_to_rest(&window);
        (seconds, peak_megabytes(&window))
    });
    bench.report("a step to the next of 25 DICOM slices", 1e3 * few, "ms", Mark::None);
    bench.report("the same among 500, over that", many / few, "times", Mark::AtMost(2.0));
    bench.report("the window's memory with 25 slices", empty, "MB", Mark::None);
    bench.report(
        "what 500 add to that, over their size",
        (full - empty) / megabytes,
        "times",
        Mark::AtMost(1.5),
    );
}

fn peak_megabytes(window: &Running) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", window.0.id()))
        .expect("Linux records this");
    let kilobytes = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok()
    });
    kilobytes.expect("it has a high-water mark") / 1024.0
}
