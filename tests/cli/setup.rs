//! The machine, the tool table and the work offsets, as flags and through the library.

use cardloft::{ExportOptions, Project, ToolMounting};

use crate::common::Scratch;

const TWO_VICES: &str = "G21 G90\nT1 M6\nS8000 M3\nG54 G0 X0 Y0 Z5\nG1 Z-2 F200\nX20\nG0 Z5
G55 G0 X0 Y10 Z5\nG1 Z-6\nG2 X20 I10\nG0 Z5\nG81 X30 Y10 Z-4 R2\nG80\nG53 G0 Z0\nM30\n";

const PROFILE: &str = "(T1 D=6 CR=0)\nG21 G90\nT1 M6\nS8000 M3\nG0 X-20 Y0 Z-1\nG41 D1 G1 X0 F200\nX40\nG40 X60\nM30\n";

/// The last point that a line makes, from a table of locations.
fn end_of(table: &str, line: usize) -> Vec<f64> {
    let row = table.lines().rfind(|row| row.starts_with(&format!("{line},"))).unwrap();
    row.split(',').skip(1).take(3).map(|cell| cell.parse().unwrap()).collect()
}

fn cut(scratch: &Scratch, output: &str, flags: &str) -> (String, String) {
    let arguments = ["cut", "job.nc", "-o", output].into_iter().chain(flags.split_whitespace());
    let said = scratch.ok(&arguments.collect::<Vec<_>>()).stderr;
    (scratch.read(output), said)
}

#[test]
fn work_offsets_place_the_path_and_are_never_posted() {
    let scratch = Scratch::new();
    scratch.write("job.nc", TWO_VICES);
    assert!(cut(&scratch, "a.csv", "").1.contains("--offset G55=X,Y,Z"));
    let on_machine = "--offset G54=-300,-200,-100 --offset g55=-180,-200,-101";
    for flags in ["--offset G55=120,0,-1", on_machine] {
        let (table, said) = cut(&scratch, "a.csv", flags);
        assert_eq!(
            [end_of(&table, 6), end_of(&table, 10)],
            [[20.0, 0.0, -2.0], [140.0, 10.0, -7.0]]
        );
        assert!(!said.contains("frames-merged"), "{said}");
        assert_eq!(said.contains("position-assumed"), flags != on_machine, "{said}");
        for post in ["linuxcnc", "fanuc", "grbl"] {
            let plain = cut(&scratch, "a.nc", &format!("--post {post}")).0;
            assert_eq!(cut(&scratch, "a.nc", &format!("--post {post} {flags}")).0, plain);
        }
    }
    assert_eq!(end_of(&cut(&scratch, "a.csv", on_machine).0, 14), [150.0, 10.0, 100.0]);
    for wrong in ["G53=0,0,0", "G55=1,2", "G55"] {
        assert_eq!(scratch.run(&["cut", "job.nc", "-o", "a.csv", "--offset", wrong]).status, 2);
    }
}

#[test]
fn the_table_gives_the_radius_and_a_control_that_can_compensate_still_does() {
    let scratch = Scratch::new();
    scratch.write("job.nc", PROFILE);
    scratch.write("tool.tbl", "T1 P1 D8 Z40\n");
    let (table, said) = cut(&scratch, "a.csv", "--tools tool.tbl");
    assert_eq!(end_of(&table, 7), [40.0, 4.0, -1.0]);
    assert!(said.contains("T1 is Ø8 flat in the set-up, and Ø6 flat in the file"), "{said}");
    assert!(cut(&scratch, "a.cl", "--tools tool.tbl").0.contains("CUTTER/8"));
    let posted = cut(&scratch, "a.nc", "--tools tool.tbl").0;
    assert!(posted.contains("G41") && !posted.contains("Y4"), "{posted}");
    let posted = cut(&scratch, "a.nc", "--tools tool.tbl --post grbl").0;
    assert!(!posted.contains("G41") && posted.contains("Y4"), "{posted}");
}

#[test]
fn the_tools_that_nothing_describes_are_named_together() {
    let scratch = Scratch::new();
    let cuts = [1, 2, 7].map(|tool| format!("T{tool} M6\nS900 M3\nG0 X0 Y0 Z5\nG1 Z-{tool} F90\n"));
    scratch.write("job.nc", format!("(STOCK/BLOCK,20,20,10,10,10,10)\nG21\n{}", cuts.concat()));
    scratch.write("tools.csv", "tool,diameter\n2,4\n");
    let said = scratch.ok(&["simulate", "job.nc", "--tools", "tools.csv", "--grid", "40"]).stderr;
    assert!(
        said.contains("nothing describes T1, T7,") && said.contains("-10,-10,-10,10,10,0"),
        "{said}"
    );
    assert_eq!(said.matches("cutter-assumed").count(), 1, "{said}");
}

#[test]
fn a_part_program_keeps_the_path_of_its_own_cutter_and_says_so() {
    let scratch = Scratch::new();
    scratch.write(
        "job.apt",
        "PARTNO A\nUNITS/MM\nLOADTL/1\nCUTTER/6\nP=POINT/9,0,0\nFROM/0,0,0\nGOTO/P\nFINI\n",
    );
    scratch.write("tools.csv", "tool,diameter\n1,8\n");
    let said = scratch.ok(&["cut", "job.apt", "-o", "a.csv", "--tools", "tools.csv"]).stderr;
    assert!(said.contains("the path is worked out for Ø6 flat"), "{said}");
}

#[test]
fn a_machine_is_printed_edited_and_used_and_no_input_is_written_over() {
    let scratch = Scratch::new();
    scratch.write("job.nc", "G21 T1 M6\nS8000 M3\nG0 X0 Y0 Z1\nG1 X9 F100\nM30\n");
    let mill = scratch.ok(&["cut", "--print-machine", "mill"]).stdout;
    let mine = mill.replace("24000", "6000").replace("control: Inferred", "control: Fanuc");
    scratch.write("mine.ron", &mine);
    let (posted, said) = cut(&scratch, "a.nc", "--machine mine.ron");
    assert!(said.contains("spindle-range") && said.contains("job.nc:2"), "{said}");
    assert!(posted.contains("X9."), "{posted}");
    assert!(!cut(&scratch, "a.nc", "--machine mill").1.contains("spindle-range"));
    assert_eq!(scratch.run(&["cut", "job.nc", "-o", "a.nc", "--machine", "loom"]).status, 2);

    scratch.write("tools.csv", "tool,diameter\n1,8\n");
    let over_tools = ["cut", "job.nc", "-o", "tools.csv", "--tools", "tools.csv"];
    let over_machine = ["cut", "job.nc", "-o", "mine.ron", "--to", "csv", "--machine", "mine.ron"];
    assert!(scratch.run(&over_tools).status != 0 && scratch.run(&over_machine).status != 0);
    assert_eq!((scratch.read("tools.csv").len(), scratch.read("mine.ron")), (18, mine));

    scratch.write("tools.csv", "tool,diameter\n1,wide\n");
    let failed = scratch.run(&["cut", "job.nc", "-o", "a.nc", "--tools", "tools.csv"]);
    assert!(failed.status == 1 && failed.stderr.contains("tools.csv:2"), "{failed:?}");
}

#[test]
fn subprograms_run_from_the_files_beside_a_program_and_a_project_keeps_them() {
    let scratch = Scratch::new();
    scratch.write("job.nc", "G21 G90 F100\no<Slot> call [30]\nM98 P12\nG0 Z9\n");
    scratch.write(
        "slot.ngc",
        "o<slot> sub\nG0 X0 Y0 Z5\no<plunge> call\nG1 X#1\no<slot> endsub\nM2\n",
    );
    scratch.write("plunge.ngc", "%\no<plunge> sub\nG1 Z-1\no<plunge> endsub\n%\n");
    scratch.write("O0012.nc", "%\nO0012\nG1 Y7\nM99\n%\n");
    let table = cut(&scratch, "a.csv", "").0;
    let ends = [2, 3, 4].map(|line| end_of(&table, line));
    assert_eq!(ends, [[30.0, 0.0, -1.0], [30.0, 7.0, -1.0], [30.0, 7.0, 9.0]]);
    assert_ne!(scratch.run(&["cut", "job.nc", "-o", "O0012.nc"]).status, 0);

    scratch.ok(&["convert", "job.nc", "job.ron"]);
    scratch.write("plunge.ngc", "o<plunge> sub\nG1 Z[\no<plunge> endsub\n");
    let failed = scratch.run(&["check", "job.nc"]);
    let said = failed.stderr + &failed.stdout;
    assert!(said.contains("in the file of plunge, line 2") && said.contains("job.nc:2"), "{said}");
    scratch.ok(&["cut", "job.ron", "-o", "b.csv"]);
    assert_eq!(scratch.read("b.csv"), table);
}

#[test]
fn the_library_sets_a_path_up() -> Result<(), cardloft::Error> {
    let scratch = Scratch::new();
    scratch.write("tools.csv", "tool,diameter\n1,10\n");
    let mut project = Project::new();
    let node = project.add_text("job.nc", TWO_VICES)?;
    project.set_machine(node, "mill")?;
    project.set_work_offset(node, "G55", [120.0, 0.0, 0.0])?;
    assert!(project.load_tools(node, scratch.path("tools.csv"))?.is_empty());
    let mut mounting = ToolMounting::default();
    mounting.flute_length = Some(17.0);
    project.set_mounting(node, 1, mounting)?;
    for name in ["a.nc", "a.csv"] {
        project.export(Some(node), scratch.path(name), &ExportOptions::default())?;
    }
    assert!(scratch.read("a.nc").contains("CUTTER/10,0,5,0,0,0,17"));
    assert_eq!(end_of(&scratch.read("a.csv"), 9), [120.0, 10.0, -6.0]);
    assert!(project.set_machine(node, "(axes: [])").is_err());
    Ok(())
}

#[test]
fn an_offset_that_nothing_is_cut_in_is_named() {
    let scratch = Scratch::new();
    scratch.write("job.nc", PROFILE);
    let said = cut(&scratch, "a.csv", "--offset G57=1,2,3").1;
    assert!(
        said.contains("warning: the set-up gives G57") && said.contains("cuts in G54"),
        "{said}"
    );
    let said = cut(&scratch, "a.csv", "--offset G57=1,2,3 --offset G54=0,0,-9").1;
    assert!(said.contains("note: the set-up gives G57"), "{said}");
    assert!(!cut(&scratch, "a.csv", "--offset G54=0,0,-9").1.contains("offset-unused"));
}

#[test]
fn a_guess_of_how_far_a_cycle_rises_is_said() {
    let scratch = Scratch::new();
    for (start, is_guessed) in
        [("Z20", true), ("Z1", false), ("Z20 G98", false), ("Z20 G99", false)]
    {
        let holes =
            format!("G21 S900 M3\nG0 X0 Y0 {start}\nG81 X5 Y5 Z-3 R1 F100\nX30\nG80\nM30\n");
        scratch.write("job.nc", holes);
        let said = cut(&scratch, "a.nc", "--post fanuc").1;
        assert_eq!(said.matches("[return-assumed]").count(), usize::from(is_guessed), "{said}");
    }
}
