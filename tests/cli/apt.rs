//! Part programs through the command line.

use crate::common::{Scratch, own, sample};

const USES_LIBRARY: &str = "PARTNO LIFT\nLIBRY/LIFT\nFROM/0,0,0\nCALL/LIFT\nFINI\n";

fn last_height(scratch: &Scratch) -> f64 {
    scratch.read("out.csv").lines().last().unwrap().split(',').nth(3).unwrap().parse().unwrap()
}

#[test]
fn our_examples_are_cut_and_posted_without_a_word() {
    let scratch = Scratch::new();
    for name in ["assets/profile.apt", "assets/surfaces.apt"] {
        for output in ["out.csv", "out.cl", "out.nc"] {
            // Without --expand, a table has a note that it lists a hole by its top alone.
            let (file, expand) = (own(name), (output == "out.csv").then_some("--expand"));
            let arguments = [&["cut", &file, "-o", output], expand.as_slice()].concat();
            assert_eq!(scratch.ok(&arguments).stderr, "", "{name}");
            assert!(scratch.read(output).lines().count() > 100);
        }
    }
}

#[test]
fn a_circle_reaches_cl_text_and_g_code_as_an_arc() {
    let scratch = Scratch::new();
    let program = own("tests/fixtures/apt/11-no-arcs.apt");
    scratch.ok(&["cut", &program, "-o", "out.cl"]);
    assert_eq!(scratch.read("out.cl").matches("CIRCLE/0,0,0,0,0,1,1.25").count(), 1);
    scratch.ok(&["cut", &program, "-o", "out.nc"]);
    let blocks = scratch.read("out.nc");
    let arcs = blocks.lines().filter(|block| block.contains("G3 ")).count();
    assert!(
        arcs > 0 && blocks.lines().filter(|block| block.contains('X')).count() <= arcs + 2,
        "{blocks}"
    );
}

#[test]
fn a_dropped_motion_and_an_empty_program_are_not_exported() {
    let scratch = Scratch::new();
    scratch.write("empty.apt", "");
    for program in [own("tests/fixtures/apt/15-goforward.apt"), "empty.apt".into()] {
        let outcome = scratch.run(&["cut", &program, "-o", "out.csv"]);
        assert!(outcome.status == 1 && !scratch.path("out.csv").exists(), "{outcome:?}");
    }
}

#[test]
fn libraries_are_found_beside_the_program_then_on_the_search_path_and_stay_in_a_project() {
    let scratch = Scratch::new();
    scratch.write("lift.apt", USES_LIBRARY);
    let store = |folder: &str, height: u32| {
        std::fs::create_dir(scratch.path(folder)).unwrap();
        scratch.write(&format!("{folder}/lift"), format!("LIFT=MACRO/\nGODLTA/{height}\nTERMAC\n"));
    };
    let cut = |file: &str, more: &[&str]| {
        let mut command = scratch.command(&[&["cut", file, "-o", "out.csv"], more].concat());
        assert!(command.env("CARDLOFT_MACLIB", "listed").status().unwrap().success());
        last_height(&scratch)
    };
    assert!(scratch.run(&["check", "lift.apt"]).stderr.contains("LIFT was not found"));
    store("listed", 1);
    assert_eq!(cut("lift.apt", &[]), 1.0);
    store("named", 2);
    assert_eq!(cut("lift.apt", &["--maclib", "named"]), 2.0);
    store("maclib", 3);
    assert_eq!(cut("lift.apt", &["--maclib", "named"]), 3.0);
    scratch.ok(&["convert", "lift.apt", "lift.ron"]);
    std::fs::remove_dir_all(scratch.path("maclib")).unwrap();
    assert_eq!(cut("lift.ron", &[]), 3.0);
}

#[test]
fn a_program_reads_the_same_however_it_was_saved() {
    let scratch = Scratch::new();
    let plain =
        std::fs::read_to_string(own("assets/profile.apt")).unwrap().replace("plate.", "plaqué.");
    let numbered =
        plain.lines().enumerate().map(|(number, line)| format!("{line:72}{:08}\n", 10 * number));
    let utf16 = [0xfeff].into_iter().chain(plain.encode_utf16()).flat_map(u16::to_le_bytes);
    let forms: [Vec<u8>; 8] = [
        plain.clone().into(),
        plain.replace('\n', "\r\n").trim_end().into(),
        (plain.replace('\n', "\r") + "\x1a").into(),
        format!("\u{feff}{plain}").into(),
        plain.to_lowercase().into(),
        plain.chars().map(|character| character as u8).collect(),
        numbered.collect::<String>().into(),
        utf16.collect(),
    ];
    let tables = forms.map(|bytes| {
        scratch.write("in.apt", bytes);
        scratch.ok(&["cut", "in.apt", "-o", "out.csv"]);
        scratch.read("out.csv")
    });
    assert!(tables.iter().all(|table| *table == tables[0]));
}

#[test]
#[ignore = "reads the samples"]
fn the_samples_that_must_fail_say_where_and_why() {
    let scratch = Scratch::new();
    for (name, says) in [
        ("apt/test2.apt", ["test2.apt:62", "out of tolerance"]),
        ("apt/apt4/TEST03.DAT", ["SSURF", "not supported"]),
    ] {
        let outcome = scratch.run(&["cut", &sample(name), "-o", "out.csv"]);
        assert!(
            outcome.status == 1 && says.iter().all(|words| outcome.stderr.contains(words)),
            "{outcome:?}"
        );
        assert!(!scratch.path("out.csv").exists());
    }
}
