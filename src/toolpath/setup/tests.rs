use std::f64::consts::{PI, TAU};

use super::*;
use crate::math::Unit;
use crate::progress::Progress;
use crate::text::Severity;
use crate::toolpath::{Cutter, Timeline, Toolpath, gcode};

fn path(text: &str) -> Toolpath {
    gcode::read(text, &Progress::default()).unwrap().path
}

fn mill() -> Machine {
    Machine::read(MACHINES[0].1).unwrap()
}

#[track_caller]
fn assert_seconds(machine: &Machine, moves: &str, expected: f64) {
    let found = Timeline::new(&path(&format!("G21 {moves}")), machine).total().seconds;
    assert!((found - expected).abs() < 1e-9 * expected, "{moves}: {found}, not {expected}");
}

#[test]
fn time_on_a_line_is_that_of_a_trapezium_or_a_triangle_however_it_is_divided() {
    assert_seconds(&mill(), "G1 X100 F6000", 100.0 / 100.0 + 100.0 / 1000.0);
    assert_seconds(&mill(), "G0 X10", 2.0 * (10.0f64 / 1000.0).sqrt());
    assert_seconds(&mill(), "G1 X1000 F90000", 1000.0 / 250.0 + 250.0 / 1000.0);
    assert_seconds(&mill(), &format!("G91 G1 F6000\n{}", "X0.25\nX0\n".repeat(400)), 1.1);
    // From 100 mm/s down to 50, and then to rest.
    assert_seconds(&mill(), "G1 X100 F6000\nX200 F3000", 3.0 + 0.05 + 0.0125 + 0.025);
}

#[test]
fn the_slowest_axis_sets_the_pace() {
    let mut machine = mill();
    (machine.axes[2].rapid, machine.axes[2].acceleration) = (3000.0, 100.0);
    assert_seconds(&machine, "G0 X200 Z100", 100.0 / 50.0 + 50.0 / 100.0);
    assert_seconds(&machine, "G0 X500 Y500", 500.0 / 250.0 + 0.25);
    assert_seconds(&machine, "G20 G0 X10", 254.0 / 250.0 + 0.25);
}

#[test]
fn corners_and_arcs_slow_the_machine() {
    let square = "G1 X100 F6000\nY100";
    assert_seconds(&mill(), &format!("G61 {square}"), 2.2);
    assert_seconds(&mill(), "G61.1 G1 X100 F6000\nX200", 2.2);
    assert_seconds(&mill(), "G1 X100 F6000\nX0", 2.2);
    for (mode, tolerance) in [("", 0.02), ("G64 P0.5\n", 0.5)] {
        let radius = tolerance / (1.0 / (PI / 4.0).sin() - 1.0);
        let corner = (1000.0 * radius).sqrt();
        let expected = 2.0 + 0.1 + (100.0 - corner).powi(2) / (1000.0 * 100.0);
        assert_seconds(&mill(), &format!("{mode}{square}"), expected);
    }
    let speed = (1000.0f64 * 2.5).sqrt();
    assert_seconds(&mill(), "G2 I2.5 F6000", TAU * 2.5 / speed + speed / 1000.0);
}

#[test]
fn a_change_of_tool_takes_time_but_the_first_tool_is_in_the_spindle() {
    assert_seconds(&mill(), "T1 M6\nG1 X100 F6000\nT2 M6\nX200\nT1 M6\nX300", 3.3 + 10.0);
}

#[test]
fn a_path_without_a_machine_runs_as_fast_as_the_mill() {
    let rates = |machine: &Machine| {
        let axes = [machine.linear(|axis| axis.rapid), machine.linear(|axis| axis.acceleration)];
        (axes, machine.corner_tolerance, machine.tool_change_seconds)
    };
    assert_eq!(rates(&mill()), rates(Machine::unlimited()));
}

#[test]
fn an_impossible_machine_is_refused_on_its_line() {
    for (old, new, line) in [
        ("(-500, 500)", "(500, -500)", "letter: Z"),
        ("letter: Y", "letter: X", "axes: ["),
        ("(0, 24000)", "(0, NaN)", "spindle:"),
        ("tool_change_seconds: 5", "tool_change: 5", "tool_change:"),
    ] {
        let text = MACHINES[0].1.replace(old, new);
        let found = Machine::read(&text).unwrap_err().span.unwrap().start.line;
        assert!(text.lines().nth(found).unwrap().contains(line), "{new}: {found}");
    }
}

#[test]
fn speeds_beyond_the_spindle_are_said() {
    let machine = Machine { spindle: Some((6000.0, 24_000.0)), ..mill() };
    let found = machine.spindle_warnings(&path("G21\nS500 M3\nS9000\nS30000\nS0\nM5"));
    let lines: Vec<_> = found.iter().map(|one| one.span.unwrap().start.line).collect();
    assert_eq!(lines, [1, 3]);
}

fn cutters(text: &str) -> Vec<String> {
    let (tools, found) = read_tools(text);
    assert!(found.iter().all(|one| one.severity < Severity::Error), "{found:?}");
    let cutter = |row: &ToolRow| row.in_unit(Unit::Millimetre).cutter(None).unwrap();
    tools.iter().filter_map(|(number, row)| Some(format!("T{number} {}", cutter(row)?))).collect()
}

#[test]
fn tables_are_read_as_people_save_them() {
    let expected = ["T1 Ø6.35 flat", "T2 Ø4 ball"];
    for text in [
        ";Tool table\nT1 P1 Z+51.2 D+6.350000 ;1/4 end mill\nt2 p7 d4 ; Ball nose\nT99 P99 Z0 D0\n",
        "tool,diameter,corner_radius\n1,6.35,\n2,4,2\n",
        "\u{feff}sep=;\r\nTool;Name;Diameter (mm);Corner radius\r\nT1;\"a;b\";6,35;0\r\n;;;\r\nT2;;4;2\r\n",
        "Corner-Radius\tTOOL\tDIA\n0\t1\t1/4\"\n2 mm\t2.0\t4\n",
        "diameter,corner_radius\n6.35\n4,2\n",
    ] {
        assert_eq!(cutters(text), expected, "{text}");
    }
    assert_eq!(cutters("tool,diameter,angle\n3,5,118°"), ["T3 Ø5 118° point"]);
}

#[test]
fn a_fusion_library_gives_shapes_and_holders() {
    let text = r#"{"data": [{"type": "holder"},
        {"type": "bull nose end mill", "unit": "inches", "post-process": {"number": 1},
         "geometry": {"DC": 0.5, "RE": 0.1, "LCF": 1, "LB": 2, "SFDM": 0.5},
         "holder": {"unit": "millimeters", "segments": [{"height": 20.8, "lower-diameter": 20, "upper-diameter": 25.4},
                                                        {"height": 30, "lower-diameter": 20, "upper-diameter": 20}]}},
        {"type": "drill", "unit": "millimeters", "post-process": {"number": 2}, "geometry": {"DC": 5, "SIG": 118}},
        {"type": "chamfer mill", "unit": "millimeters", "post-process": {"number": 3},
         "geometry": {"DC": 10, "TA": 45, "tip-diameter": 0}}]}"#;
    assert_eq!(cutters(text), ["T1 Ø12.7 R2.54", "T2 Ø5 118° point", "T3 Ø10 90° point"]);
    let row = read_tools(text).0[&1].in_unit(Unit::Millimetre);
    let found = [row.flute_length, row.stickout, row.holder_diameter, row.holder_length];
    for (found, expected) in found.into_iter().zip([25.4, 50.8, 25.4, 50.8]) {
        assert!((found.unwrap() - expected).abs() < 1e-9, "{row:?}");
    }
}

#[test]
fn a_faulty_table_is_refused_on_its_line() {
    for (text, line) in [
        ("tool,diameter\n1,6\n2,six", 2),
        ("tool,diameter\n1,6,35", 1),
        ("tool,diameter,corner_radius\n1,6,4", 1),
        ("tool,stickout\n1,-4", 1),
        ("T1 D6\nP2 D4", 1),
        ("T1 D6 é", 0),
        ("x,y,z\n1,2,3", 0),
        ("{\n\"data\": [,", 1),
    ] {
        let found = read_tools(text).1;
        let error = found.iter().find(|one| one.severity == Severity::Error);
        assert_eq!(error.and_then(|error| Some(error.span?.start.line)), Some(line), "{text}");
    }
}

#[test]
fn a_row_keeps_what_the_program_says_of_the_same_cutter() {
    let ball = Cutter::from_values(&[6.0, 3.0]).ok();
    let with = |diameter| ToolRow { diameter, ..ToolRow::default() }.cutter(ball).unwrap();
    assert_eq!([with(None), with(Some(6.0))], [ball; 2]);
    assert_eq!(with(Some(8.0)).unwrap().to_string(), "Ø8 flat");
}

#[test]
fn the_stock_is_taken_from_comments() {
    let stock = |comments: &str, cuts: &str| {
        let stock = path(&format!("{comments}\nG21 G1 F100 {cuts}")).stated_stock()?;
        Some((stock.bounds.min.to_array(), stock.bounds.max.to_array(), stock.is_placed_by_cuts))
    };
    let (cuts, min, max) = ("X10 Y10 Z-3\nX90 Y40", [0.0, 0.0, -10.0], [100.0, 50.0, 0.0]);
    for comments in [
        "(STOCK/BLOCK, 100.00, 50.00, 10.00,0.00, 0.00, 10.00)",
        "(stockMin:0.00mm, 0.00mm, -10.00mm)\n(stockMax:100.00mm, 50.00mm, 0.00mm)",
        "(Stock: 0,0,-10 to 100,50,0)",
        "(Stock min: X0 Y0 Z-10)\n(Stock max: X100 Y50 Z0)",
        "(STOCK)\n(X: Min=0 Max=100 Size=100)\n(Y: Min=0 Max=50 Size=50)\n(Z: Min=-10 Max=0 Size=10)",
        "; Stock XMIN=0 XMAX=100 YMIN=0 YMAX=50 ZMIN=-10 ZMAX=0",
        "( Material Size)\n( X= 100.000, Y= 50.000, Z= 10.000)\n( Z Origin for Material = Material Surface)
( XY Origin for Material = Bottom Left Corner)\n( Home Position)\n( X = 0 Y = 0 Z = 20)",
    ] {
        assert_eq!(stock(comments, cuts), Some((min, max, false)), "{comments}");
    }
    for comments in ["(STOCK X=100 Y=50 Z=10)", "(Stock size: 100 x 50 x 10 mm)"] {
        assert_eq!(stock(comments, cuts), Some((min, max, true)), "{comments}");
        let centred = Some(([-50.0, -25.0, 0.0], [50.0, 25.0, 10.0], true));
        assert_eq!(stock(comments, "X-40 Y-20 Z4\nX40 Y20"), centred, "{comments}");
    }
    assert_eq!(stock("(STOCK 4 X 2 X 1 INCH)", cuts).unwrap().1, [101.6, 50.8, 0.0]);
    for prose in [
        "(Top of stock at Z=2)",
        "(STOCK TO LEAVE X=0.2 Y=0.2 Z=0.1)",
        "(MATERIAL - ALUMINUM MM - 2024)\n(X=1 Y=2 Z=3)",
        "(Ranges Table:)\n(X: Min=0 Max=9)\n(Y: Min=0 Max=9)\n(Z: Min=0 Max=9)",
        "(STOCK/BLOCK,0,50,10,0,0,0)",
    ] {
        assert_eq!(stock(prose, cuts), None, "{prose}");
    }
}
