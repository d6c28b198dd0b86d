//! The library as another program uses it: each trade's job, from nothing but what is public.

use std::f64::consts::PI;
use std::fs;

use cardloft::{
    Cap, ContourStack, DrawingStyle, ErrorKind, ExportOptions, ProgressHandle, Project,
    StitchMethod, Unit,
};

const CAN: &str = "\
cm   a can
    2    1
    1rcc          0.        0.        0.        0.        0.       10.
    1             4.
    2rcc          0.        0.        1.        0.        0.        8.
    2             3.
    1       1     -2
   -1
    1  100    0    7   80     stores/rations/can
";

const SLOT: &str = "UNITS/MM\nLOADTL/3\nSPINDL/900,CLW\nFEDRAT/250,MMPM\nFROM/-9,5,9\nRAPID\nGOTO/-9,5,-2\nGOTO/29,5,-2\n";

const POINTS: [[f64; 3]; 4] = [[0.0; 3], [6.0, 0.0, 0.0], [0.0, 6.0, 0.0], [0.0, 0.0, 6.0]];
const TRIANGLES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];

fn along_x(factor: f64, shift: f64) -> [[f64; 4]; 3] {
    [[factor, 0.0, 0.0, shift], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]
}

#[track_caller]
fn assert_near(found: f64, expected: f64, fraction: f64) {
    assert!((found - expected).abs() <= fraction * expected.abs(), "{found} is not {expected}");
}

#[test]
fn a_modeler_reads_bodies_and_materials_and_edits_a_deck_that_instances_follow() {
    let mut project = Project::new();
    let can = project.add_text("can.cg", CAN).unwrap();
    let deck = project.deck(can).unwrap();
    let (body, region) = (deck.bodies().nth(1).unwrap(), deck.region("1").unwrap());
    assert_eq!(
        (deck.unit(), body.kind.as_str(), body.values[6], body.line),
        (Some(Unit::Centimetre), "RCC", 3.0, 5)
    );
    assert_eq!((region.ident, region.material, region.line_of_sight), (100, Some(7), Some(80)));
    assert_eq!(region.groups, [[("1".to_owned(), true), ("2".to_owned(), false)]]);

    let stretched = project.add_instance(can).unwrap();
    project.place(stretched, along_x(-2.0, 20.0)).unwrap();
    project.set_text(can, &CAN.replace("  3.\n", "  2.\n")).unwrap();
    let hits = project.shoot([-10.0, 0.0, 5.0], [1.0, 0.0, 0.0]).unwrap();
    assert_eq!(hits[0].0.path, ["stores", "rations"]);
    let expected =
        [(can, 6.0, 8.0), (can, 12.0, 14.0), (stretched, 22.0, 26.0), (stretched, 34.0, 38.0)];
    assert_eq!(hits.len(), expected.len());
    for ((part, hit), (node, enter, leave)) in hits.iter().zip(expected) {
        assert!(
            part.node == node && (hit.enter - enter).abs() + (hit.leave - leave).abs() < 1e-9,
            "{hit:?}"
        );
        assert_near(hit.normal_in.unwrap()[0], -1.0, 1e-9);
    }
    for ((_, measures), factor) in project.measure().unwrap().into_iter().zip([1.0, 2.0]) {
        assert_near(measures.unwrap().volume, factor * PI * (160.0 - 32.0), 1e-3);
    }
    assert_near(project.presented_area(90.0, 0.0).unwrap(), 240.0, 2e-3);
}

#[test]
fn a_deck_a_mesh_and_a_stack_in_different_units_are_shot_and_compared_together() {
    let mut project = Project::new();
    let can = project.add_text("can.cg", CAN).unwrap();
    let wedge = project.add_mesh("wedge", &POINTS, &TRIANGLES).unwrap();
    project.set_unit(wedge, Unit::Millimetre).unwrap();
    project.place(wedge, along_x(1.0, 100.0)).unwrap();
    let square = |z| vec![[3.5, -1.0, z], [6.0, -1.0, z], [6.0, 1.0, z], [3.5, 1.0, z]];
    let post =
        project.add_contours("post", &ContourStack::from_loops("post", [square(0.0), square(3.0)]));
    project.set_stitching(post, StitchMethod::Auto, Cap::Flat).unwrap();

    assert_eq!(project.unit().unwrap(), Some(Unit::Centimetre));
    let hits = project.shoot([0.0, 0.1, 0.1], [1.0, 0.0, 0.0]).unwrap();
    assert_eq!(hits.iter().map(|(part, _)| part.node).collect::<Vec<_>>(), [can, post, wedge]);
    assert_near(hits[2].1.leave, 10.4, 1e-12);
    assert_near(project.measure().unwrap()[1].1.as_ref().unwrap().volume, 0.036, 1e-12);
    let [(parts, overlap)] = &project.overlaps(0.01).unwrap()[..] else { panic!("one overlap") };
    assert_eq!([parts[0].node, parts[1].node], [can, post]);
    assert_near(overlap.depth, 0.5, 0.03);
}

#[test]
fn a_programmer_reads_tools_and_feeds_simulates_and_posts() {
    let (mut project, folder) = (Project::new(), tempfile::tempdir().unwrap());
    let slot = project.add_text("slot.cl", SLOT).unwrap();
    let path = project.toolpath(slot).unwrap();
    let cut = path.moves().last().unwrap();
    assert_eq!((path.unit(), cut.line, cut.feed), (Some(Unit::Millimetre), 8, Some(250.0)));
    assert_eq!((path.tools()[cut.tool].number, path.tools()[cut.tool].cutter), (Some(3), None));

    let part = project
        .add_mesh("part", &POINTS.map(|[x, y, z]| [x + 5.0, y + 4.0, z - 7.0]), &TRIANGLES)
        .unwrap();
    project.set_stock(slot, [[0.0, 0.0, -8.0], [20.0, 10.0, 0.0]], Some(part)).unwrap();
    project.set_cutter(slot, 3, &[4.0]).unwrap();
    let simulation = project.simulate(slot).unwrap();
    assert_near(simulation.removed_volume, 160.0, 0.01);
    assert_eq!(simulation.gouges.iter().map(|gouge| gouge.0).collect::<Vec<_>>(), [8]);
    project.export(Some(slot), folder.path().join("slot.nc"), &ExportOptions::default()).unwrap();
    assert!(fs::read_to_string(folder.path().join("slot.nc")).unwrap().contains("F250"));
}

#[test]
fn an_analyst_slices_stitches_exports_saves_and_reopens() {
    let (mut project, folder) = (Project::new(), tempfile::tempdir().unwrap());
    let tube = CAN.replace("1.        0.        0.        8.", "0.        0.        0.       10.");
    let can = project.add_text("can.cg", &tube).unwrap();
    project.set_segments(Some(4)).unwrap();
    let stack = project.slice(can, 0.25).unwrap();
    project.remove(can).unwrap();
    project.set_stitching(stack, StitchMethod::Auto, Cap::Flat).unwrap();
    let mut options = ExportOptions::default();
    options.unit = Some(Unit::Millimetre);
    project.export(Some(stack), folder.path().join("can.obj"), &options).unwrap();
    project.save(folder.path().join("can.ron")).unwrap();

    let volume = |name| {
        Project::open(folder.path().join(name)).unwrap().measure().unwrap()[0]
            .1
            .clone()
            .unwrap()
            .volume
    };
    // With four segments the tube is square, with diagonals of 8 and 6; flat caps lose a step of its height.
    assert_near(volume("can.ron"), (32.0 - 18.0) * 9.75, 1e-9);
    assert_near(volume("can.obj"), 1000.0 * volume("can.ron"), 1e-9);
    let drawing = project.drawing("Can").unwrap();
    drawing.export(folder.path().join("can.svg"), None, DrawingStyle::Hidden, &options).unwrap();
    assert!(fs::read_to_string(folder.path().join("can.svg")).unwrap().contains("Can"));
}

#[test]
fn errors_have_kinds_and_nothing_is_lost_or_written_from_a_faulty_source() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    assert_eq!(Project::open(path("absent.cg")).err().unwrap().kind(), ErrorKind::Io);
    fs::write(path("can.cg"), CAN).unwrap();
    let (mut project, mut options) =
        (Project::open(path("can.cg")).unwrap(), ExportOptions::default());
    let can = project.nodes().next().unwrap().0;
    assert_eq!(
        project.add_text("letter", "Dear all,\n").unwrap_err().kind(),
        ErrorKind::UnsupportedFormat
    );
    assert_eq!(
        project.place(can, along_x(0.0, 0.0)).unwrap_err().kind(),
        ErrorKind::InvalidArgument
    );
    assert_eq!(
        project.export(Some(can), path("can.cg"), &options).unwrap_err().kind(),
        ErrorKind::WouldOverwrite
    );
    project.save(path("can.ron")).unwrap();
    fs::write(path("can.ron"), "another's work").unwrap();
    for name in ["can.ron", "can.cg"] {
        assert_eq!(project.save(path(name)).unwrap_err().kind(), ErrorKind::WouldOverwrite);
    }

    let slot = project.add_text("slot.cl", &format!("{SLOT}GOTO/1,2\n")).unwrap();
    let error = project.export(Some(slot), path("slot.csv"), &options).unwrap_err();
    assert_eq!((error.kind(), error.problem().line()), (ErrorKind::InvalidInput, Some(9)));
    assert!(
        project.toolpath(slot).unwrap().simulate([[0.0; 3], [9.0; 3]], None).is_err()
            && !path("slot.csv").exists()
    );
    options.allow.push(error.problem().code().into());
    assert!(
        project
            .export(Some(slot), path("slot.csv"), &options)
            .unwrap()
            .iter()
            .any(|one| one.is_warning())
    );
}

#[test]
fn work_is_followed_and_cancelled_and_can_be_done_after_all() {
    let (mut project, stopped, followed) =
        (Project::new(), ProgressHandle::default(), ProgressHandle::default());
    project.add_text("can.cg", CAN).unwrap();
    project.set_progress(stopped.clone());
    std::thread::spawn(move || stopped.cancel()).join().unwrap();
    assert_eq!(project.measure().unwrap_err().kind(), ErrorKind::Cancelled);
    project.set_progress(followed.clone());
    assert!(project.problems().unwrap().is_empty());
    assert_eq!((followed.stage(), followed.fraction()), ("Faceting regions", Some(1.0)));
}

#[test]
fn a_can_is_shot_through_and_weighed_by_a_table_that_its_project_keeps() {
    let (mut project, folder) = (Project::new(), tempfile::tempdir().unwrap());
    let can = project.add_text("can.cg", CAN).unwrap();
    let grid = project.shoot_grid([35.0, 25.0], 0.1, |part| part.material == 7).unwrap();
    let volume: f64 = grid.hits().map(|hit| 0.01 * (hit.leave - hit.enter)).sum();
    assert!((volume / (88.0 * PI) - 1.0).abs() < 0.002, "{volume}");

    assert!(project.weigh().is_err() && project.set_densities(can, "7 heavy").is_err());
    project.set_densities(can, "7 7.5 tin plate").unwrap();
    let beside = project.add_instance(can).unwrap();
    project
        .place(beside, [[1.0, 0.0, 0.0, 8.25], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]])
        .unwrap();
    project.save(folder.path().join("cans.ron")).unwrap();
    let mut project = Project::open(folder.path().join("cans.ron")).unwrap();
    let total = project.weigh().unwrap().total;
    assert!((total.mass / (2.0 * 88.0 * PI * 0.006) - 1.0).abs() < 1e-4);
    assert!((total.centroid.unwrap()[0] - 4.125).abs() < 1e-6);
    assert!((project.gaps(1.0, 0.001).unwrap()[0].width - 0.25).abs() < 1e-6);
    assert!(project.open_air(0.001).unwrap().is_empty());
}

#[test]
fn a_database_is_opened_at_a_chosen_top_and_written_as_a_g_file() -> Result<(), cardloft::Error> {
    let (folder, mut project) = (tempfile::tempdir().unwrap(), cardloft::Project::new());
    let rover = project.add_file(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/rover.asc"))?;
    assert_eq!(project.database(rover)?.tops, ["rover"]);
    project.choose_tops(rover, &["wheel"])?;
    let hits = project.shoot([0.0, -100.0, 0.0], [0.0, 1.0, 0.0])?;
    assert!(matches!(&hits[..], [(part, hit)] if part.name == "/wheel/hub.r" && hit.enter == 60.0));

    let (path, mut other) = (folder.path().join("rover.g"), cardloft::Project::new());
    project.export_database(Some(rover), &path, &Default::default())?;
    let copy = other.add_file(&path)?;
    assert_eq!(other.database(copy)?, project.database(rover)?);
    Ok(())
}

#[test]
fn a_five_axis_path_is_put_on_a_machine_and_posted() {
    let text = "UNITS/MM\nFEDRAT/100\nGOTO/0,0,9,0,0,1\nGOTO/0,-9,0,0,-1,0\n";
    let path = cardloft::Toolpath::parse(text).unwrap();
    assert_eq!(path.locations().last().unwrap().axis_values, None);
    let path = path.on_machine("rotary-a").unwrap();
    assert_eq!(path.locations().last().unwrap().axis_values, Some([0.0, 0.0, 9.0, 90.0, 0.0, 0.0]));
    let folder = tempfile::tempdir().unwrap();
    let (file, post) = (folder.path().join("bar.nc"), cardloft::PostProcessor::default());
    path.save(&file, &post).unwrap();
    assert!(std::fs::read_to_string(&file).unwrap().contains("G93"));
    path.save(&file, &post.with_tool_centre_point()).unwrap();
    assert!(std::fs::read_to_string(&file).unwrap().contains("M428"));
}

#[test]
fn an_analyst_smooths_thins_and_redraws_a_section() {
    let circle = |z: f64, radius: f64| -> Vec<_> {
        let angles = (0..90).map(|node| f64::from(node) * PI / 45.0);
        angles.map(|angle| [radius * angle.cos(), radius * angle.sin(), z]).collect()
    };
    let sections = [-3.0, -1.0, 1.0, 3.0f64].map(|z| circle(z, (16.0 - z * z).sqrt()));
    let (stack, mut options) =
        (ContourStack::from_loops("ball", sections), cardloft::StitchOptions::default());
    options.smooth = true;
    let smooth = stack.stitch_with("ball", &options).unwrap();
    assert_near(smooth.volume().unwrap(), 256.0 * PI / 3.0, 0.01);

    let mut project = Project::new();
    let node = project.add_contours("ball", &stack);
    project.set_stitch_options(node, &options).unwrap();
    project.redraw_section(node, "ball", &[circle(1.0, 5.0)]).unwrap();
    let volume = project.measure().unwrap()[0].1.clone().unwrap().volume;
    let redrawn = [(-3.0, 7.0), (-1.0, 15.0), (1.0, 25.0), (3.0, 7.0f64)];
    let afresh =
        ContourStack::from_loops("ball", redrawn.map(|(z, square)| circle(z, square.sqrt())));
    assert_near(volume, afresh.stitch_with("ball", &options).unwrap().volume().unwrap(), 1e-9);
    assert!(volume > smooth.volume().unwrap() + 2.0 * PI * (25.0 - 15.0));
    assert!(project.redraw_section(node, "ball", &[circle(0.0, 5.0)]).is_err());

    options.thin = Some(0.05);
    assert!(
        2 * stack.stitch_with("ball", &options).unwrap().mesh().1.len() < smooth.mesh().1.len()
    );
    options.thin = Some(-1.0);
    assert!(stack.stitch_with("ball", &options).is_err());
}

#[test]
fn kept_dimensions_follow_edits_and_are_saved() {
    use cardloft::{DrawingOptions, Measure};
    let (folder, mut project) = (tempfile::tempdir().unwrap(), Project::new());
    let cards = include_str!("fixtures/draw/plate.cg");
    let plate = project.add_text("plate.cg", cards).unwrap();
    project
        .keep_dimension(Measure::LengthAlong([[1234.5, 0.0, 10.0], [50.0, 50.0, 10.0]], 0))
        .unwrap();
    project.keep_dimension(Measure::Diameter([53.0, 50.0, 10.0])).unwrap();
    project
        .keep_dimension(Measure::LengthAlong([[600.0, 100.0, 10.0], [600.0, 100.0, 0.0]], 2))
        .unwrap();
    assert!(project.keep_dimension(Measure::Diameter([600.0, 100.0, 10.0])).is_err());
    let values = |project: &mut Project| -> Vec<_> {
        let found = project.dimensions().unwrap().into_iter();
        found.map(|value| value.map(|value| (value * 1e6).round() / 1e6)).collect()
    };
    assert_eq!(values(&mut project), [1184.5, 6.0, 10.0].map(Some));

    // The plate shrinks and thins, its hole moves and grows, and another hole is put before it in the region.
    let edited = (cards.replace("1234.5000", " 400.0000").replace("   10.0000", "    8.0000"))
        .replace("rcc     50.0000", "rcc    300.1250")
        .replace("3.0000\n", "7.2500\n    3rcc    380.0000  250.0000   -1.0000    0.0000    0.0000   12.0000\n    3         3.0000\n")
        .replace("    2    1\n", "    3    1\n");
    project.set_text(plate, &edited.replace("1     -2", "1     -3     -2")).unwrap();
    assert_eq!(values(&mut project)[..2], [99.875, 14.5].map(Some));
    project.save(folder.path().join("plate.ron")).unwrap();
    let mut project = Project::open(folder.path().join("plate.ron")).unwrap();
    assert_eq!(values(&mut project)[..2], [99.875, 14.5].map(Some));

    let (mut options, sheet) = (DrawingOptions::default(), folder.path().join("sheet.svg"));
    options.first_angle = true;
    let drawing = project.drawing_with("Plate", &options).unwrap();
    drawing.export(&sheet, None, DrawingStyle::Hidden, &ExportOptions::default()).unwrap();
    let svg = fs::read_to_string(&sheet).unwrap();
    assert!([">99.875<", ">Ø14.5<", ">First angle<"].iter().all(|words| svg.contains(words)));

    let (plate, _) = project.nodes().next().unwrap();
    project.set_text(plate, &edited.replace("1     -2", "1")).unwrap();
    assert_eq!(values(&mut project)[..2], [None, None]);
    let drawing = project.drawing("Plate").unwrap();
    let said =
        drawing.export(&sheet, None, DrawingStyle::Hidden, &ExportOptions::default()).unwrap();
    assert!(said.iter().any(|problem| problem.code() == "dimension-lost"));
}

#[test]
fn an_analyst_stacks_files_and_hands_the_contours_on() {
    let folder = tempfile::tempdir().unwrap();
    let files = [0, 1, 4].map(|z| folder.path().join(format!("slice{z}.csv")));
    for (file, z) in files.iter().zip([0, 1, 4]) {
        fs::write(file, format!("x,y,z\n0,0,{z}\n2,0,{z}\n2,2,{z}\n0,2,{z}\n")).unwrap();
    }
    let mut reading = cardloft::StackReading::default();
    reading.spacing = Some(1.0);
    let mut stack = ContourStack::open_all(&files, &reading).unwrap();
    let stitch =
        |stack: &ContourStack| stack.stitch("contours", StitchMethod::Auto, Cap::Flat).unwrap();
    assert_eq!(
        (stitch(&stack).slab_sum(), stitch(&stack).extent()[1]),
        (Some(12.0), [2.0, 2.0, 4.5])
    );

    stack.set_bridging(true);
    let model = folder.path().join("post.mod");
    stack.export(&model, &ExportOptions::default()).unwrap();
    assert_eq!(stitch(&ContourStack::open(&model).unwrap()).slab_sum(), Some(20.0));
}
