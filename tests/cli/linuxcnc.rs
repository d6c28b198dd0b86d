//! Posted G-code, run by LinuxCNC's own interpreter on a machine whose tool lengths, work offsets and homes all differ
//! from zero and from one another. `CARDLOFT_RS274` names the program, if `rs274` is not on the path.

use std::process::Command;

use glam::{DQuat, DVec2, DVec3};

use crate::common::{Scratch, own, sample};

/// The fitting tolerance and the chords of both sides, in millimetres, and the four places that the interpreter prints
/// of an inch.
const AGREEMENT: f64 = 0.016;
const PRINTED_INCH: f64 = 0.00254;

/// A straight piece of a move, in the machine's millimetres.
#[derive(Clone, Debug)]
pub struct Stroke {
    pub ends: [DVec3; 2],
    tool: u32,
    /// The kind of cut, with the tool, spindle, coolant and path mode, and then its feed. `None` for a rapid.
    pub cut: Option<(String, f64)>,
}

/// In inches, as the interpreter keeps its tables.
fn tool_length(tool: u32) -> f64 {
    if tool == 0 { 0.0 } else { 1.0 + f64::from(tool) / 8.0 }
}

fn work_offset(system: u32) -> DVec3 {
    DVec3::new(-3.0, -2.0, -5.0) - f64::from(system) * DVec3::new(1.5, 0.75, 0.25)
}

/// The interpreter's calls to the machine, or its complaint.
fn calls(scratch: &Scratch, file: &str) -> Result<String, String> {
    let tools = (1..100).map(|tool| format!("T{tool} P{tool} D0.04 Z{}\n", tool_length(tool)));
    scratch.write("tools.tbl", tools.collect::<String>());
    let homes = [(5161, DVec3::new(-0.5, -0.25, -0.125)), (5181, DVec3::new(-1.0, -2.0, -0.25))];
    let points =
        homes.into_iter().chain((1..=9).map(|system| (5201 + 20 * system, work_offset(system))));
    let rows = points.map(|(first, point)| {
        let [x, y, z] = point.to_array();
        format!("{first} {x}\n{} {y}\n{} {z}\n", first + 1, first + 2)
    });
    scratch.write("machine.var", rows.collect::<String>());
    let program = std::env::var_os("CARDLOFT_RS274").unwrap_or("rs274".into());
    let mut command = Command::new(program);
    command.args(["-g", "-t", "tools.tbl", "-v", "machine.var", file]);
    command.current_dir(scratch.path("")).env("HOME", scratch.path(""));
    let output = command.output().expect("rs274, from Debian's linuxcnc-uspace, is installed");
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

/// What the machine does for those calls, with arcs in chords.
pub fn strokes(calls: &str) -> Vec<Stroke> {
    let (mut strokes, mut at, mut plane, mut unit) = (Vec::new(), DVec3::ZERO, [0, 1, 2], 1.0);
    let [mut work, mut shift, mut length] = [DVec3::ZERO; 3];
    let (mut rotation, mut tool, mut speed, mut sense, mut feed) =
        (DQuat::IDENTITY, 0, 0.0, 0, 0.0);
    let (mut flood, mut mist, mut per_turn, mut pitch, mut mode) = (false, false, false, None, "");
    for line in calls.lines() {
        let Some((head, values)) = line.split_once('(') else { continue };
        let call = head.rsplit([' ', '.']).next().unwrap();
        let numbers: Vec<f64> =
            values.split([',', ')', ' ']).filter_map(|value| value.parse().ok()).collect();
        let point = |first: usize| unit * DVec3::from_slice(&numbers[first..]);
        let here = rotation.inverse() * (at - work - length) - shift;
        let mut ends = Vec::new();
        match call {
            "USE_LENGTH_UNITS" => unit = if values.contains("INCH") { 25.4 } else { 1.0 },
            "SET_G5X_OFFSET" => work = point(1),
            "SET_G92_OFFSET" => shift = point(0),
            "SET_XY_ROTATION" => rotation = DQuat::from_rotation_z(numbers[0].to_radians()),
            "USE_TOOL_LENGTH_OFFSET" => length = point(0),
            "CHANGE_TOOL" | "CHANGE_TOOL_NUMBER" => tool = numbers[0] as u32,
            "SET_SPINDLE_SPEED" => speed = numbers[1],
            "START_SPINDLE_CLOCKWISE" => sense = 1,
            "START_SPINDLE_COUNTERCLOCKWISE" => sense = -1,
            "STOP_SPINDLE_TURNING" => sense = 0,
            "FLOOD_ON" | "FLOOD_OFF" => flood = call == "FLOOD_ON",
            "MIST_ON" | "MIST_OFF" => mist = call == "MIST_ON",
            "SET_FEED_RATE" => feed = unit * numbers[0],
            "SET_FEED_MODE" => per_turn = numbers[1] == 1.0,
            "START_SPEED_FEED_SYNC" => pitch = Some(unit * numbers[0]),
            "STOP_SPEED_FEED_SYNCH" => pitch = None,
            "SET_MOTION_CONTROL_MODE" => mode = values.split([',', ')']).next().unwrap(),
            "SELECT_PLANE" if values.contains("XZ") => plane = [2, 0, 1],
            "SELECT_PLANE" if values.contains("YZ") => plane = [1, 2, 0],
            "SELECT_PLANE" => plane = [0, 1, 2],
            "STRAIGHT_TRAVERSE" | "STRAIGHT_FEED" | "STRAIGHT_PROBE" => ends.push(point(0)),
            "RIGID_TAP" => ends.extend([point(0), here]),
            "ARC_FEED" => ends = arc(here, plane, &numbers, unit),
            _ => {}
        }
        for end in ends {
            let end = rotation * (end + shift) + work + length;
            let kind = (call == "STRAIGHT_PROBE", call == "RIGID_TAP", pitch.is_some());
            let turns = f64::from(sense) * speed + 0.0;
            // The interpreter goes back to blending after a cycle, whether or not it had been told to blend before.
            let is_exact = mode.contains("STOP");
            let state = format!("{kind:?} T{tool} {sense} S{turns} {flood} {mist} {is_exact}");
            let rate = pitch.unwrap_or(if per_turn { feed * speed } else { feed });
            let cut = (call != "STRAIGHT_TRAVERSE").then_some((state, rate));
            strokes.push(Stroke { ends: [std::mem::replace(&mut at, end), end], tool, cut });
        }
    }
    strokes
}

/// The values are the end and the centre in the plane, the turns with their sense, and the end across the plane.
fn arc(start: DVec3, plane: [usize; 3], values: &[f64], unit: f64) -> Vec<DVec3> {
    use std::f64::consts::TAU;
    let (centre, sense) = (unit * DVec2::from_slice(&values[2..]), values[4].signum());
    let from = DVec2::new(start[plane[0]], start[plane[1]]) - centre;
    let to = unit * DVec2::from_slice(values) - centre;
    let part = if from.distance(to) < 2e-4 * unit {
        TAU
    } else {
        (sense * from.angle_to(to)).rem_euclid(TAU)
    };
    let angle = sense * (part + TAU * (values[4].abs() - 1.0));
    let count = (angle.abs() * (from.length() / 0.008).sqrt()).ceil() as u32;
    let point = |step: u32| {
        let (t, mut point) = (f64::from(step) / f64::from(count), DVec3::ZERO);
        let growth = 1.0 + t * (to.length() / from.length() - 1.0);
        (point[plane[0]], point[plane[1]]) =
            (centre + growth * DVec2::from_angle(t * angle).rotate(from)).into();
        point[plane[2]] = start[plane[2]] + t * (unit * values[5] - start[plane[2]]);
        point
    };
    (1..=count).map(point).collect()
}

/// Each stroke ends on one of the others, no earlier than the stroke before, and a cut on a cut in the same state.
fn assert_along(strokes: &[Stroke], others: &[Stroke], tolerance: f64, context: &str) {
    let mut reached = 0;
    for stroke in strokes.iter().filter(|stroke| stroke.ends[0].distance(stroke.ends[1]) > 0.001) {
        let is_like = |other: &Stroke| {
            let ([start, end], point) = (other.ends, stroke.ends[1]);
            let t = (point - start).dot(end - start) / start.distance_squared(end).max(1e-30);
            let same_cut = stroke.cut.as_ref().is_none_or(|(state, feed)| {
                let is_same = |(other, rate): &(String, f64)| {
                    other == state && (feed - rate).abs() <= 1e-3 * feed
                };
                other.cut.as_ref().is_some_and(is_same)
            });
            same_cut && point.distance(start.lerp(end, t.clamp(0.0, 1.0))) <= tolerance
        };
        let next = others[reached..].iter().position(is_like);
        reached += next.unwrap_or_else(|| {
            panic!("{stroke:?} is not made, after {:?}: {context}", others[reached])
        });
    }
}

fn tolerance_for(program: &str) -> f64 {
    AGREEMENT + if program.contains("G20") { PRINTED_INCH } else { 0.0 }
}

/// Posts a G-code program, and has the interpreter run it before and after. Says how many cuts it compared.
fn assert_same_machine(source: &str, post: &str) -> usize {
    let scratch = Scratch::new();
    scratch.write("source.ngc", source);
    let outcome = scratch.run(&["cut", "source.ngc", "-o", "posted.nc", "--post", post]);
    assert!(
        outcome.status == 0 && !outcome.stderr.contains("error"),
        "{post}: {}\n{source}",
        outcome.stderr
    );
    let posted = scratch.read("posted.nc");
    let context = if source.len() < 9000 {
        format!("\n{source}\n-- {post} --\n{posted}")
    } else {
        post.into()
    };
    let [before, after] = ["source.ngc", "posted.nc"].map(|file| {
        strokes(&calls(&scratch, file).unwrap_or_else(|error| panic!("{file}: {error}{context}")))
    });
    assert_along(&before, &after, tolerance_for(&posted), &context);
    assert_along(&after, &before, tolerance_for(&posted), &context);
    before.iter().filter(|stroke| stroke.cut.is_some()).count()
}

/// Our reading of a file against the interpreter's of `posted.nc`, once G54 and the loaded tool's length are taken off.
fn assert_on_the_work(scratch: &Scratch, reading: &str, file: &str) {
    let posted = scratch.read("posted.nc");
    let unit = if posted.contains("\nG20\n") { 25.4 } else { 1.0 };
    scratch.ok(&["cut", reading, "-o", "ours.csv", "--expand"]);
    let row = |row: &str| {
        let values: Vec<f64> = row.split(',').map(|value| value.parse().unwrap()).collect();
        unit * DVec3::from_slice(&values[1..])
    };
    let points: Vec<_> = scratch.read("ours.csv").lines().skip(1).map(row).collect();
    let plain = |ends: [DVec3; 2]| Stroke { ends, tool: 0, cut: None };
    let ours: Vec<_> = points.windows(2).map(|pair| plain([pair[0], pair[1]])).collect();
    let theirs =
        strokes(&calls(scratch, "posted.nc").unwrap_or_else(|error| panic!("{file}: {error}")));
    let on_work = |stroke: &Stroke| {
        plain(
            stroke
                .ends
                .map(|end| end - 25.4 * (work_offset(1) + tool_length(stroke.tool) * DVec3::Z)),
        )
    };
    let cuts: Vec<_> = theirs.iter().filter(|stroke| stroke.cut.is_some()).map(on_work).collect();
    assert_along(
        &ours,
        &theirs.iter().map(on_work).collect::<Vec<_>>(),
        tolerance_for(&posted),
        file,
    );
    assert_along(&cuts, &ours, tolerance_for(&posted), file);
}

/// How many of a folder's programs are followed, and how many are refused for more than three axes or a hole with no depth.
fn count_followed(folder: &str) -> [usize; 2] {
    let mut counts = [0; 2];
    for file in std::fs::read_dir(sample(folder)).unwrap().map(|entry| entry.unwrap().path()) {
        // The reference processor refuses test2 too.
        if file.extension().is_none_or(|end| end == "md" || end == "csv")
            || file.ends_with("test2.apt")
        {
            continue;
        }
        let (scratch, file) = (Scratch::new(), file.to_str().unwrap());
        let outcome = scratch.run(&["cut", file, "-o", "posted.nc"]);
        if ["the tool axis is tilted", "ROTABL", "this hole has no depth"]
            .iter()
            .any(|why| outcome.stderr.contains(why))
        {
            counts[1] += 1;
            continue;
        }
        assert!(
            outcome.status == 0 && !outcome.stderr.contains("error"),
            "{file}: {}",
            outcome.stderr
        );
        // A part program's table has the cuts that stand for each arc, up to its OUTTOL away. Its CL text has the arcs.
        if folder == "apt" {
            scratch.ok(&["cut", file, "-o", "arcs.cl", "--expand"]);
        }
        let reading = if folder == "apt" { "arcs.cl" } else { file };
        assert_on_the_work(&scratch, reading, file);
        counts[0] += 1;
    }
    counts
}

/// Programs made of every feature that a post keeps, in a seeded order.
struct Generator {
    seed: u64,
    /// Millimetres in the program's unit.
    unit: f64,
    text: String,
}

impl Generator {
    fn below(&mut self, count: u64) -> u64 {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) % count
    }

    /// A block in which each `<low,high>` is a length between so many millimetres, and each `{a|b}` is one of its choices.
    fn add(&mut self, mut pattern: &str) {
        while let Some(start) = pattern.find(['<', '{']) {
            let end = start + pattern[start..].find(['>', '}']).unwrap();
            self.text += &pattern[..start];
            let inner = &pattern[start + 1..end];
            let choice = if let Some((low, high)) = inner.split_once(',') {
                let [low, high] = [low, high].map(|value| value.parse::<f64>().unwrap());
                format!("{:.3}", (low + (high - low) * self.below(1000) as f64 / 999.0) / self.unit)
            } else {
                let choices: Vec<_> = inner.split('|').collect();
                choices[self.below(choices.len() as u64) as usize].into()
            };
            self.text += &choice;
            pattern = &pattern[end + 1..];
        }
        self.text += pattern;
        self.text.push('\n');
    }

    fn program(seed: u64, post: &str) -> String {
        const PLACE: &str = "G0 X<-30,30> Y<-30,30>\nG0 Z<8,12>\n";
        let everywhere = [
            "G1 X<-30,30> F<100,900>",
            "G1 Y<-30,30> Z<-5,5>",
            "G0 {X|Y|Z}<0,30>",
            "G91 G1 X<-9,9> Z<-2,2>\nY<-9,9>\nG90",
            "G91 {G2|G3} X0 Y0 I<2,9> J<-9,9> Z<-2,0>\nG90",
            "@G18 {G2|G3} I<2,9> K<2,9>\nG17",
            "G5{4|5|6|7|8|9}",
            "G10 L2 P{1|2|3} X<-200,0> Z<-200,0>",
            "G92 {X|Y|Z}<-9,9>",
            "G53 G0 {X|Y|Z}<-20,0>",
            "G91 {G28|G30} {X0|Z0|X0 Y0}\nG90",
            "G28 Z<20,30>",
            "S{500|1200|9000} {M3|M4}",
            "G1 X<-30,30> S{0|300|800}",
            "{M8|M9|M5}",
            "{M0|M1}\nS700 M3\nM8",
            "@{G98|G99} {G81|G85|G83 Q1|G73 Q1} X<-9,9> Y<-9,9> Z<-6,-1> R<1,4>\nX<10,20>\nG80",
            "@G91 G99 G81 X<2,5> Z<-6,-3> R<-3,-1> L2\nG80 G90",
            "S600 M3\nG95 G1 X<-30,30> F<0.1,0.4>\nG94 F<100,900>",
        ];
        let tools = [
            "T{1|2|3|4} M6",
            "T{5|6} M6\nS4000 M3\nG0 X<-30,30> Y<-30,30>\nG43 H{5|6|12} Z<20,30>",
            "G43 H{1|7|9}",
            "G49",
            "M7",
            "@S400 M3\nG84 Z<-6,-1> R<1,4>\nG80",
            "@{G41|G42} D{1|2} G1 X<40,50>\nY<40,50>\nX<60,70>\nG40 G1 X<80,90>",
        ];
        let probes = [
            "@G38.{2|3} Z<-25,-5>\n{G92|G10 L20 P0} Z0\nG0 Z<2,5>",
            "G91 G38.2 X<5,9>\nG0 X<-3,-1>\nG90",
            "G10 L20 P{1|2} X<-9,9> Y<-9,9>",
            "G43.1 Z<1,9>",
            "{G92.1|G28.1|G30.1|G28|G30}",
            "G53 G1 X<-20,0>",
        ];
        let linuxcnc = [
            "@S300 {M3|M4}\nG33.1 Z<-9,-3> K<0.5,1.5>",
            "S300 M3\nG33 Z<-19,-13> K<0.5,1.5>",
            "{G61|G61.1|G64|G64 P0.01}",
            "{G59.1|G59.3|G92.2}",
            "T8 M6\nG43",
            "G10 L1 P7 Z<10,40>\nG43 H7",
            "G10 L2 P4 X<-99,0> R{30|90}\nG57",
            "M6{4|5} P1",
        ];
        let features: Vec<&str> = match post {
            "fanuc" => [&everywhere[..], &tools].concat(),
            "grbl" => [&everywhere[..], &probes].concat(),
            _ => [&everywhere[..], &tools, &probes, &linuxcnc].concat(),
        };
        let is_inch = seed % 4 == 3;
        let mut this = Self { seed, unit: if is_inch { 25.4 } else { 1.0 }, text: String::new() };
        this.add(if is_inch { "G20 G90 G17\nF20" } else { "G21 G90 G17 F500" });
        for _ in 0..25 {
            let feature = features[this.below(features.len() as u64) as usize];
            // Those marked need a position that the program has given.
            // At M6 the interpreter forgets a change of offset that no move in Z has followed, as no machine does.
            this.add(&feature.replace('@', PLACE).replace('T', "G0 Z<20,30>\nT"));
        }
        this.text + "G1 X1 Y2 Z3\nM2\n"
    }
}

#[test]
#[ignore = "runs rs274"]
fn seeded_programs_move_the_machine_alike_before_and_after_posting() {
    for post in ["linuxcnc", "fanuc", "grbl"] {
        let cuts: usize =
            (0..60).map(|seed| assert_same_machine(&Generator::program(seed, post), post)).sum();
        assert!(cuts > 1000, "{post}: {cuts}");
    }
}

#[test]
#[ignore = "runs rs274"]
fn programs_that_posts_once_spoilt_move_the_machine_alike() {
    let rows =
        ["p01", "p02", "p03", "p04", "p05", "p07", "p08", "p09", "p12", "p13", "p15", "r05", "r10"];
    let folder = std::fs::read_dir(own("tests/fixtures/toolpath")).unwrap();
    let files = folder
        .map(Result::unwrap)
        .filter(|file| rows.contains(&&file.file_name().to_str().unwrap()[..3]));
    let texts: Vec<_> = files.map(|file| std::fs::read_to_string(file.path()).unwrap()).collect();
    assert_eq!(texts.len(), rows.len());
    for text in texts.iter().chain([&std::fs::read_to_string(own("assets/plate.nc")).unwrap()]) {
        assert_same_machine(text, "linuxcnc");
    }
}

#[test]
#[ignore = "reads the samples and runs rs274"]
fn the_gcode_samples_move_the_machine_alike() {
    for name in ["3D_Chips.ngc", "cds.ngc", "freecad_drill.nc", "heart.ngc", "tort.ngc"] {
        let text = std::fs::read_to_string(sample(&format!("gcode/{name}"))).unwrap();
        // The interpreter wants an end, which not all of them have.
        assert!(assert_same_machine(&(text + "\nM2\n"), "linuxcnc") > 40, "{name}");
    }
}

#[test]
#[ignore = "reads the samples and runs rs274"]
fn linuxcnc_follows_what_is_posted_from_cl_files() {
    assert_eq!(count_followed("cl"), [6, 6]);
}

#[test]
#[ignore = "reads the samples and runs rs274"]
fn linuxcnc_follows_what_is_posted_from_part_programs() {
    assert_eq!(count_followed("apt")[0], 18);
}

#[test]
#[ignore = "runs rs274"]
fn linuxcnc_compensates_as_we_do() {
    let contour = "G1 X20 Y4\nZ-1\nG3 X40 Y0 R30\nG3 X60 Y6 R25\nG2 X80 Y0 Z-2 R14\nG1 X70 Y-30\nG0 X40\nG1 Y-50";
    for entry in ["G41.1 D6 G1 X0", "G42.1 D6 G1 X0", "G42.1 D4 G2 X0 Y0 R16"] {
        let program = format!("F100\nG21\nG0 X-20 Y-10 Z0\n{entry}\n{contour}\nG40\nX0\nM2\n");
        assert_same_machine(&program, "linuxcnc");
    }
    let cusp = std::fs::read_to_string(own("tests/fixtures/toolpath/r11_cusp.ngc")).unwrap();
    assert_same_machine(&cusp, "linuxcnc");
}
