//! Tool paths: loading a million moves, and cutting the stock.

use std::ffi::OsStr;
use std::fmt::Write;

use cardloft::Toolpath;

use crate::harness::{Bench, Mark};

pub fn run(bench: &Bench) {
    for (extension, start, word) in [
        ("cl", "UNITS/MM\nCUTTER/6,3\nFEDRAT/900\n", ["GOTO/", ",", ","]),
        ("nc", "G21 G1 F900\n", ["X", " Y", " Z"]),
    ] {
        let [tenth, million] = [100_000, 1_000_000].map(|moves| {
            let file = bench.path(&format!("{moves}.{extension}"));
            std::fs::write(&file, raster(moves, start, word)).expect("the path can be written");
            file
        });
        let [short, long] = [&tenth, &million].map(|file| bench.command_seconds(&[&"check", file]));
        bench.report(&format!("load a million moves, .{extension}"), long, "s", Mark::None);
        bench.report(
            "  time for each move, against a path a tenth as long",
            long / short / 10.0,
            "times",
            Mark::AtMost(1.25),
        );
        bench.report(
            "  peak memory",
            bench.command_megabytes(&[&"check", &million]),
            "MB",
            Mark::AtMost(300.0),
        );
    }

    simulate_with_holder(bench);
    simulate_five_axes(bench);

    let Some(chips) = bench.sample("gcode/3D_Chips.ngc") else { return };
    let machining = Toolpath::open(&chips).expect("the sample opens").seconds();
    let cutting = bench.command_seconds(&[
        &"simulate",
        &chips,
        &"--stock=-50,-50,-50,50,50,0",
        &"--grid=500",
    ]);
    bench.report("simulate 3D_Chips.ngc, 500 x 500", cutting, "s", Mark::None);
    bench.report(
        "  its machining time, at up to 15 m/min, over that",
        machining / cutting,
        "times",
        Mark::AtLeast(100.0),
    );
}

fn simulate_five_axes(bench: &Bench) {
    let Some(impeller) = bench.sample("machines/rotary_impeller-7bl-xyzac.ngc") else { return };
    let machining = Toolpath::open(&impeller).expect("the sample opens").seconds();
    for (what, output) in [("the impeller", "--json"), ("it and write its stock", "-ostock.stl")] {
        let cutting = bench.command_seconds(&[&"simulate", &impeller, &"--cutter=4,2", &output]);
        bench.report(&format!("simulate {what}, 500 x 500"), cutting, "s", Mark::None);
        bench.report(
            "  its machining time over that",
            machining / cutting,
            "times",
            Mark::AtLeast(50.0),
        );
    }
}

/// The tool is a little too short, so its holder meets the stock at the bottom of each wave.
fn simulate_with_holder(bench: &Bench) {
    let (program, tools) = (bench.path("holder.nc"), bench.path("tools.csv"));
    let table =
        "tool,diameter,corner_radius,flute_length,stickout,holder_diameter\n1,6,3,2.9,2.95,40\n";
    let moves = raster(1_000_000, "G21 T1 M6\nM3 S9000\nG1 F900\n", ["X", " Y", " Z"]);
    std::fs::write(&tools, table).expect("the table can be written");
    std::fs::write(&program, moves).expect("the path can be written");
    let arguments: [&dyn AsRef<OsStr>; 5] =
        [&"simulate", &program, &"--stock=0,0,-20,100,100,0", &"--tools", &tools];
    let (reading, cutting) =
        (bench.command_seconds(&[&"check", &program]), bench.command_seconds(&arguments));
    bench.report("simulate a million short moves with a holder", cutting, "s", Mark::None);
    bench.report("  over the time to read them", cutting / reading, "times", Mark::AtMost(20.0));
    bench.report("  peak memory", bench.command_megabytes(&arguments), "MB", Mark::AtMost(1000.0));
}

/// Rows of a thousand moves over a wavy surface.
fn raster(moves: u32, start: &str, [before_x, before_y, before_z]: [&str; 3]) -> String {
    let mut text = String::from(start);
    for index in 0..moves {
        let (row, step) = (index / 1000, index % 1000);
        let (x, y) =
            (0.1 * f64::from(if row % 2 == 0 { step } else { 999 - step }), 0.1 * f64::from(row));
        let z = (0.2 * x).sin() * (0.2 * y).cos() - 2.0;
        _ = writeln!(text, "{before_x}{x:.4}{before_y}{y:.4}{before_z}{z:.4}");
    }
    text
}
