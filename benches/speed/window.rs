//! The real window under Xvfb: the cost of a keystroke, and of doing nothing.
//!
//! Both are read from what Linux records of the window's own thread, which is the one that a frame waits for.

use std::thread::sleep;
use std::time::Duration;

use crate::display::{Display, Running, wait_for};
use crate::harness::{Bench, Mark};

const KEYSTROKES: usize = 20;

/// Makes a text of about so many lines, all of them geometry but the first, which is typed into.
type Text = fn(usize) -> String;

const TEXTS: [(&str, Text); 3] = [("deck.cg", deck), ("program.apt", program), ("path.nc", gcode)];

pub fn run(bench: &Bench) {
    let Some(display) = Display::start().filter(|_| cfg!(feature = "gui")) else {
        return println!("skipped: it needs the gui feature, Xvfb and xdotool");
    };
    for (name, write) in TEXTS {
        let [short, long] =
            [1_000, 100_000].map(|lines| keystroke_seconds(bench, &display, name, &write(lines)));
        bench.report(
            &format!("a keystroke in 1,000 lines of {name}"),
            1e3 * short,
            "ms",
            Mark::None,
        );
        bench.report(
            "the same in 100,000 lines, over that",
            long / short,
            "times",
            Mark::AtMost(2.0),
        );
    }

    let window = display.open(&bench.path(""), &[], "Cardloft$");
    let (_, wakes) = come_to_rest(&window);
    sleep(Duration::from_secs(5));
    bench.report(
        "wakes of an idle window in five seconds",
        usage(&window).1 - wakes,
        "",
        Mark::AtMost(0.0),
    );
}

fn deck(lines: usize) -> String {
    let count = lines / 3;
    let each = |card: fn(usize) -> String| (1..=count).map(card).collect::<String>();
    let bodies = each(|body| {
        let [x, y, z] = [body % 32, body / 32 % 32, body / 1024].map(|cell| 2 * cell);
        let sides = [x, x + 1, y, y + 1, z, z + 1].map(|side| format!("{side:9}."));
        format!("{body:5}rpp  {}\n", sides.concat())
    });
    let regions = each(|region| format!("{region:5}   {region:5}\n"));
    let idents = each(|region| format!("{region:5}  100    0    1  100\n"));
    format!("mm   Cubes\n{count:5}{count:5}\n{bodies}{regions}   -1\n{idents}")
}

/// A raster of 100 moves to a row.
fn raster(lines: usize, spelt: fn(usize, usize) -> String) -> String {
    (0..lines).map(|line| spelt(line % 100, line / 100)).collect()
}

fn program(lines: usize) -> String {
    let moves = raster(lines, |x, y| format!("GOTO/{x},{y},0\n"));
    format!("$$\nPARTNO RASTER\nCUTTER/1\nFEDRAT/10\nFROM/0,0,1\n{moves}FINI\n")
}

fn gcode(lines: usize) -> String {
    format!(";\nG21 G0 X0 Y0 Z1\nG1 F100\n{}M2\n", raster(lines, |x, y| format!("X{x} Y{y} Z0\n")))
}

fn keystroke_seconds(bench: &Bench, display: &Display, name: &str, text: &str) -> f64 {
    std::fs::write(bench.path(name), text).expect("the scratch folder takes a file");
    let window = display.open(&bench.path(""), &[name], &format!("^{name} - "));
    come_to_rest(&window);
    // This is past the end of the editor's first line.
    display.xdotool(&["mousemove", "500", "99", "sleep", "0.5", "click", "1"]);
    let (before, _) = come_to_rest(&window);
    display.xdotool(&["key", "1", "sleep", "0.4"].repeat(KEYSTROKES));
    let (after, _) = come_to_rest(&window);
    display.xdotool(&["key", "ctrl+s"]);
    let typed = "1".repeat(KEYSTROKES);
    wait_for("the typed text", || {
        std::fs::read_to_string(bench.path(name)).is_ok_and(|text| text.contains(&typed))
    });
    come_to_rest(&window);
    (after - before) / KEYSTROKES as f64
}

/// The seconds that the window's thread has run, and how many times it has been woken to do so.
fn usage(window: &Running) -> (f64, f64) {
    let record = std::fs::read_to_string(format!("/proc/{}/schedstat", window.0.id()))
        .expect("Linux records this");
    let figures: Vec<f64> = record.split_whitespace().flat_map(str::parse).collect();
    (1e-9 * figures[0], figures[2])
}

pub fn come_to_rest(window: &Running) -> (f64, f64) {
    let mut last = usage(window);
    wait_for("the window to rest", || {
        sleep(Duration::from_secs(2));
        std::mem::replace(&mut last, usage(window)) == last
    });
    last
}
