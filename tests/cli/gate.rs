//! What stands between an input and an output: refusals, their codes, and the inputs' safety.

use std::fs;

use serde_json::json;

use crate::common::{Scratch, own};

const TETRAHEDRON: &str =
    "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";

/// Two balls, the second with a letter for a digit in its radius.
const SPOILT: &str = "\
mm   two balls
    2    2
    1sph         0.0       0.0       0.0       2.0
    2sph         9.0       0.0       0.0       2.O
    1       1
    2       2
   -1
";

fn with_assets(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    for name in names {
        fs::copy(own(&format!("assets/{name}")), scratch.path(name)).unwrap();
    }
    scratch
}

#[test]
fn no_command_writes_over_an_input() {
    let scratch = with_assets(&["dome.cg", "stack.csv", "plate.nc"]);
    fs::copy(own("tests/fixtures/files/loop.nc"), scratch.path("loop.nc")).unwrap();
    scratch.write("part.obj", TETRAHEDRON);
    scratch.write("post.nc", scratch.ok(&["cut", "--print-post", "grbl"]).stdout);
    scratch.ok(&["convert", "dome.cg", "dome.ron"]);
    fs::create_dir(scratch.path("sub")).unwrap();
    fs::hard_link(scratch.path("loop.nc"), scratch.path("hard.nc")).unwrap();
    let mut commands = vec![
        ("loop.nc", "cut loop.nc -o loop.nc"),
        ("loop.nc", "cut loop.nc -o sub/../loop.nc"),
        ("loop.nc", "cut loop.nc -o hard.nc"),
        ("post.nc", "cut plate.nc --post post.nc -o ./post.nc"),
        ("dome.cg", "convert dome.cg dome.cg"),
        ("dome.cg", "draw dome.cg -o dome.cg --to svg"),
        ("dome.cg", "convert dome.ron dome.cg"),
        ("dome.ron", "convert dome.ron dome.ron"),
        ("stack.csv", "slice stack.csv --step 5 -o stack.csv"),
        ("stack.csv", "stitch stack.csv -o new.byu --special-function stack.csv"),
        ("part.obj", "simulate plate.nc --grid 20 --part part.obj -o part.obj"),
        ("part.obj", "simulate plate.nc --grid 20 --stock part.obj -o part.obj"),
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("loop.nc", scratch.path("soft.nc")).unwrap();
        commands
            .extend([("loop.nc", "cut loop.nc -o soft.nc"), ("loop.nc", "cut soft.nc -o loop.nc")]);
    }
    for (input, command) in commands {
        let before = scratch.read(input);
        let outcome = scratch.run(&command.split(' ').collect::<Vec<_>>());
        assert!(
            outcome.status == 1 && outcome.stderr.contains("[overwrites-input]"),
            "{command}: {outcome:?}"
        );
        assert_eq!(scratch.read(input), before, "{command}");
    }
    assert!(!scratch.path("new.byu").exists());
    assert_eq!(
        scratch.run(&["cut", "loop.nc", "-o", "loop.nc", "--allow", "overwrites-input"]).status,
        2
    );
}

#[test]
fn a_dash_is_standard_output_and_to_names_the_format() {
    let scratch = with_assets(&["dome.cg", "stack.csv", "plate.nc"]);
    for (command, name) in [
        ("slice dome.cg --step 9 -o", "a.csv"),
        ("cut plate.nc --to cl -o", "a.cl"),
        ("stitch stack.csv --to obj -o", "a.obj"),
        ("draw dome.cg --to svg -o", "a.svg"),
        ("convert dome.cg --to gift4", "a.cg4"),
    ] {
        let run =
            |output| scratch.ok(&command.split(' ').chain([output]).collect::<Vec<_>>()).stdout;
        run(name);
        assert_eq!(run("-"), scratch.read(name), "{command}");
    }
    assert!(!scratch.path("-").exists());
    assert_eq!(scratch.run(&["cut", "plate.nc", "-o", "-"]).status, 2);
    assert_eq!(scratch.run(&["stitch", "stack.csv", "-o", "-", "--to", "obj", "--json"]).status, 2);
}

#[test]
#[cfg(unix)]
fn output_that_is_appended_to_a_log_leaves_its_start() {
    let scratch = with_assets(&["dome.cg"]);
    let append = |name, output| {
        let log = fs::File::options().append(true).open(scratch.path(name)).unwrap();
        let mut command = scratch.command(&["slice", "dome.cg", "--step", "9", "-o", output]);
        command.stdout(log).stderr(std::process::Stdio::null()).status().unwrap().code()
    };
    scratch.write("log", "earlier\n");
    assert_eq!(append("log", "/dev/stdout"), Some(0));
    assert!(scratch.read("log").starts_with("earlier\n") && scratch.read("log").contains("x,y,z"));
    assert_eq!(append("dome.cg", "-"), Some(1));
}

#[test]
fn check_gives_codes_and_places_as_json_even_for_a_file_that_cannot_be_read() {
    let scratch = Scratch::new();
    scratch.write("spoilt.cg", SPOILT);
    let first = |name| {
        let outcome = scratch.run(&["check", name, "--json"]);
        assert_eq!((outcome.status, outcome.stderr.as_str()), (1, ""));
        serde_json::from_str::<serde_json::Value>(&outcome.stdout).unwrap()["diagnostics"][0]
            .clone()
    };
    let found = first("spoilt.cg");
    assert_eq!(
        [&found["severity"], &found["code"], &found["line"]],
        [&json!("error"), &json!("bad-number"), &json!(4)]
    );
    assert!((41..=50).contains(&found["column"].as_u64().unwrap()));
    assert_eq!(
        (&first("absent.cg")["code"], &first("absent.cg")["line"]),
        (&json!("unreadable"), &json!(null))
    );
    assert_eq!(
        scratch.json(&["check", &own("assets/dome.cg"), "--json"]),
        json!({"diagnostics": []})
    );
}

#[test]
fn a_faulty_source_is_written_only_when_its_error_is_allowed_and_gets_no_all_clear() {
    let scratch = Scratch::new();
    scratch.write("spoilt.cg", SPOILT);
    let refused = scratch.run(&["convert", "spoilt.cg", "out.obj"]);
    assert!(refused.status == 1 && refused.stderr.contains("--allow bad-number"), "{refused:?}");
    assert_eq!(scratch.run(&["convert", "spoilt.cg", "out.obj", "--allow", "syntax"]).status, 1);
    assert_eq!(scratch.run(&["convert", "spoilt.cg", "out.obj", "--allow", "typo"]).status, 2);
    assert!(!scratch.path("out.obj").exists());

    let allowed = scratch.ok(&["convert", "spoilt.cg", "out.obj", "--allow", "bad-number"]).stderr;
    assert!(allowed.starts_with("warning") && allowed.contains("1 of 2 regions: 2"), "{allowed}");
    assert_eq!(scratch.read("out.obj").lines().filter(|line| line.starts_with("o ")).count(), 1);
    assert!(
        scratch
            .ok(&["overlaps", "spoilt.cg", "--allow", "bad-number"])
            .stdout
            .contains("Incomplete")
    );
}

#[test]
fn strict_fails_on_a_warning_before_anything_is_written_and_a_flag_settles_it() {
    let scratch = Scratch::new();
    scratch.write("bare.cl", "FEDRAT/100\nSPINDL/1000,CLW\nFROM/0,0,9\nGOTO/1,0,0\n");
    let strict = scratch.run(&["simulate", "bare.cl", "--grid", "20", "-o", "out.stl", "--strict"]);
    assert!(strict.status == 1 && !scratch.path("out.stl").exists(), "{strict:?}");

    scratch.write("bare.obj", TETRAHEDRON);
    assert!(scratch.ok(&["convert", "bare.obj", "out.glb"]).stderr.contains("[unit-assumed]"));
    assert_eq!(scratch.run(&["convert", "bare.obj", "strict.glb", "--strict"]).status, 1);
    scratch.ok(&["convert", "bare.obj", "a.glb", "--strict", "--unit", "cm"]);
    scratch.ok(&["convert", "bare.obj", "b.glb", "--strict", "--allow", "unit-assumed"]);
}

#[test]
fn a_deck_states_the_unit_that_it_is_given() {
    let scratch = Scratch::new();
    scratch.write("bare.cg", SPOILT.replace("2.O", "2.0").replacen("mm", "  ", 1));
    assert!(scratch.ok(&["convert", "bare.cg", "out.cg"]).stderr.contains("give --unit"));
    let stated = scratch.ok(&["convert", "bare.cg", "-", "--to", "gift5", "--unit", "cm"]);
    assert!(stated.stdout.starts_with("cm   two balls") && !stated.stderr.contains("warning"));
    assert_eq!(scratch.run(&["convert", "bare.cg", "nm.cg", "--unit", "nm"]).status, 1);
}

#[test]
fn a_title_that_a_drawing_has_no_place_for_is_reported() {
    let scratch = Scratch::new();
    scratch.write("part.obj", TETRAHEDRON);
    let draw = |output| scratch.ok(&["draw", "part.obj", "-o", output, "--title", "Wedge"]).stderr;
    assert!(draw("a.png").contains("no place for --title") && !draw("a.svg").contains("--title"));
}

#[test]
fn half_a_mesh_is_still_half_after_a_project() {
    let scratch = Scratch::new();
    scratch.write("half.obj", format!("{TETRAHEDRON}v 1 2 oops\nf 1 2 5\n"));
    let checked = scratch.run(&["check", "half.obj", "--json"]).stdout;
    let found: serde_json::Value = serde_json::from_str(&checked).unwrap();
    let code = found["diagnostics"].as_array().unwrap().last().unwrap()["code"].as_str().unwrap();
    scratch.ok(&["convert", "half.obj", "half.ron", "--allow", code]);
    fs::remove_file(scratch.path("half.obj")).unwrap();
    let outcome = scratch.run(&["convert", "half.ron", "half.stl"]);
    assert!(outcome.status == 1 && outcome.stderr.contains(code), "{outcome:?}");
}

#[test]
fn a_project_follows_its_folder_notices_a_changed_source_and_stands_alone() {
    let scratch = Scratch::new();
    for folder in ["job/decks", "job/scenes"] {
        fs::create_dir_all(scratch.path(folder)).unwrap();
    }
    scratch.write("job/decks/balls.cg", SPOILT.replace("2.O", "2.0"));
    scratch.ok(&["convert", "job/decks/balls.cg", "job/scenes/balls.ron"]);
    assert!(scratch.read("job/scenes/balls.ron").contains("\"../decks/balls.cg\""));
    fs::rename(scratch.path("job"), scratch.path("moved")).unwrap();
    let measure = || scratch.ok(&["measure", "moved/scenes/balls.ron"]);
    let first = measure();
    assert_eq!(first.stderr, "");

    scratch.write("moved/decks/balls.cg", SPOILT.replace("2.O", "3.0"));
    assert!(measure().stderr.contains("[changed-on-disk]") && measure().stdout == first.stdout);
    fs::remove_dir_all(scratch.path("moved/decks")).unwrap();
    assert_eq!((measure().stdout, measure().stderr), (first.stdout, first.stderr));
}
