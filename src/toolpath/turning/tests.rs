use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::section::HalfSection;
use super::{InsertShape, InsertSpec, TipDirection, TurningJob, inserts};
use crate::math::Unit;
use crate::progress::Progress;
use crate::toolpath::gcode;
use crate::toolpath::setup::{ToolRow, prism, read_tools};
use crate::toolpath::stock::{CollisionKind, Verdict};

type Triangles = Vec<[DVec3; 3]>;

/// From Z-50 to a face, with the area of the circle if it has many sides.
fn bar(radius: f64, face: f64, sides: u32) -> Triangles {
    let step = 2.0 * PI / f64::from(sides);
    let radius = if sides > 8 { radius * (step / step.sin()).sqrt() } else { radius };
    let ring: Vec<_> = (0..sides)
        .map(|at| (radius * DVec2::from_angle(step * f64::from(at))).extend(0.0))
        .collect();
    prism(&ring, -50.0 * DVec3::Z, face * DVec3::Z)
}

fn job(blocks: &str, insert: InsertSpec, solids: [&[[DVec3; 3]]; 3]) -> Arc<TurningJob> {
    let text = format!("O1\nG21 G99\nT0101\nG97 S900 M3\nF.2\n{blocks}");
    let path = gcode::read(&text, &Progress::default()).unwrap().path;
    let inserts = inserts(&path, |_| ToolRow { insert, ..ToolRow::default() });
    Arc::new(TurningJob::new(Arc::new(path), inserts, solids, 0.025))
}

fn verdict(job: &Arc<TurningJob>) -> Verdict {
    Verdict::default().joined(job.verify(&Progress::default()).unwrap(), &job.path)
}

/// Holds the volume that a program takes from a Ø40 bar, and that of the closed mesh of the rest, to a closed form.
#[track_caller]
fn assert_removes(blocks: &str, insert: InsertSpec, expected: f64, within: f64) {
    let job = job(blocks, insert, [&bar(20.0, 0.0, 1024), &[], &[]]);
    let found = verdict(&job);
    assert!(
        (found.removed_volume / expected - 1.0).abs() < within,
        "{} for {expected}",
        found.removed_volume
    );
    assert_eq!((found.rapids_in_stock, found.collisions), (vec![], vec![]));
    let mesh =
        job.finished(&Progress::default()).unwrap().polyhedron(&Progress::default()).unwrap();
    let left = PI * 400.0 * 50.0 - expected;
    assert!(
        mesh.is_closed() && (mesh.volume() / left - 1.0).abs() < 1e-3,
        "{} for {left}",
        mesh.volume()
    );
}

fn shaped(shape: InsertShape, size: f64) -> InsertSpec {
    InsertSpec { shape: Some(shape), size: Some(size), ..InsertSpec::default() }
}

#[test]
fn steps_tapers_and_faces_match_their_closed_forms() {
    let any = InsertSpec::default();
    assert_removes(
        "G0 X42. Z2.\nG90 X36. Z-30.\nX30.\nX24. Z-10.",
        any,
        PI * (175.0 * 30.0 + 81.0 * 10.0),
        1e-4,
    );
    let frustum = PI * 20.0 / 3.0 * (100.0 + 200.0 + 400.0);
    let taper = "G0 X42. Z2.\nG71 U2. R.5\nG71 P1 Q2\nN1 G0 X20.\nG1 Z0\nN2 X40. Z-20.";
    assert_removes(taper, any, PI * 400.0 * 20.0 - frustum, 1e-4);
    assert_removes("G0 X42. Z2.\nG94 X-1. Z-1.\nZ-2.", any, PI * 400.0 * 2.0, 1e-4);
    let ball = "G0 X42. Z2.\nG71 U2. R.5\nG71 P1 Q2\nN1 G0 X0\nG1 Z0\nN2 G3 X40. Z-20. R20.";
    assert_removes(ball, any, PI * 8000.0 / 3.0, 1e-3);
    // Behind the axis, and away from the chuck.
    assert_removes("G0 X-36. Z2.\nG1 Z-30.\nX-42.\nG0 X-50.", any, PI * 76.0 * 30.0, 1e-4);
}

#[test]
fn a_nose_leaves_its_radius_in_a_corner() {
    let insert = InsertSpec {
        nose_radius: Some(2.0),
        tip: Some(TipDirection(3)),
        ..shaped(InsertShape::C, 12.0)
    };
    // By Pappus, with the centroid of the corner between a square and its quarter circle.
    let fillet = (4.0 - PI) * 2.0 * PI * (15.0 + 2.0 * (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI));
    assert_removes("G0 X30. Z3.\nG1 Z-20.\nX44.", insert, PI * 175.0 * 20.0 - fillet, 1e-3);
}

#[test]
fn grooves_holes_and_bores_match_theirs() {
    let groove = "G0 X42. Z-20.\nG75 R.5\nG75 X30. Z-25. P2000 Q2500";
    assert_removes(groove, shaped(InsertShape::Groove, 3.0), PI * 175.0 * 8.0, 1e-4);
    assert_removes(
        "G0 X42. Z-20.\nG1 X30.\nG0 X42.",
        InsertSpec::default(),
        PI * 175.0 * 2.0,
        1e-4,
    );
    let point = 5.0 / 59f64.to_radians().tan();
    let hole = PI * 25.0 * (20.0 - 2.0 * point / 3.0);
    assert_removes(
        "G0 X0 Z2.\nG74 R1.\nG74 Z-20. Q6000",
        shaped(InsertShape::Drill, 10.0),
        hole,
        1e-4,
    );
    assert_removes(
        "G0 X20. Z2.\nG1 Z-10.\nG0 X19.\nZ2.",
        InsertSpec::default(),
        PI * 100.0 * 10.0,
        1e-4,
    );
}

#[test]
fn a_thread_is_a_helical_groove_of_the_right_hand() {
    // A triangle of height 1.2, carried round its centroid once for each 2 of the length.
    let groove = 1.44 * 30f64.to_radians().tan() * 2.0 * PI * (20.0 - 0.4) * 20.0 / 2.0;
    let thread = "G0 X44. Z6.\nG76 P010060 Q50 R0\nG76 X37.6 Z-20. P1200 Q400 F2.";
    assert_removes(thread, InsertSpec::default(), groove, 0.01);
    assert_removes("G0 X44. Z6.\nG92 X39. Z-20. F2.\nX37.6", InsertSpec::default(), groove, 0.01);
    let job = job(thread, InsertSpec::default(), [&bar(20.0, 0.0, 256), &[], &[]]);
    let surface = job.finished(&Progress::default()).unwrap().surface(
        false,
        f64::INFINITY,
        &Progress::default(),
    );
    let roots = surface
        .unwrap()
        .skin
        .into_iter()
        .flatten()
        .filter(|it| (it.truncate().length() - 18.8).abs() < 1e-6);
    let phases: Vec<_> = roots
        .filter(|it| it.z < -1.0)
        .map(|it| (it.z - it.y.atan2(it.x) / PI).rem_euclid(2.0))
        .collect();
    assert!(phases.len() > 800 && phases.iter().all(|phase| (phase - phases[0]).abs() < 1e-6));
}

#[test]
fn a_square_bar_loses_only_its_corners() {
    let job = job(
        "G0 X20. Z2.\nG1 Z-30.\nX40.",
        InsertSpec::default(),
        [&bar(10.0 * 2f64.sqrt(), 0.0, 4), &[], &[]],
    );
    assert!((verdict(&job).removed_volume / (30.0 * (400.0 - 100.0 * PI)) - 1.0).abs() < 0.01);
    assert!(
        job.finished(&Progress::default())
            .unwrap()
            .polyhedron(&Progress::default())
            .unwrap()
            .is_closed()
    );
}

#[test]
fn gouges_rapids_holders_and_chucks_are_found() {
    let (stock, part, chuck) = (bar(20.0, 0.0, 128), bar(15.0, 0.0, 128), bar(40.0, -45.0, 64));
    let blocks = "G0 X30. Z2.\nG1 Z-30.\nX42.\nG0 Z2.\nX29.\nG1 Z-10.\nG0 X36.\nZ-35.\nX44.\nG1 Z-46.\nM5\nZ-40.\nX38.";
    let job = job(blocks, InsertSpec::default(), [&stock, &part, &chuck]);
    let (found, line) = (verdict(&job), |index: usize| job.path.moves[index].line);
    let gouges: Vec<_> =
        found.gouges.iter().map(|it| (line(it.index), (100.0 * it.depth).round())).collect();
    assert_eq!(gouges, [(10, 50.0)]);
    assert_eq!(found.rapids_in_stock.iter().map(|&index| line(index)).collect::<Vec<_>>(), [12]);
    let collisions: Vec<_> = found.collisions.iter().map(|it| (line(it.index), it.kind)).collect();
    assert_eq!(
        collisions,
        [(14, CollisionKind::Fixture), (16, CollisionKind::Fixture), (17, CollisionKind::Spindle)]
    );

    let deep =
        self::job("G0 X20. Z2.\nG1 Z-9.\nX42.", shaped(InsertShape::T, 6.0), [&stock, &part, &[]]);
    let found = verdict(&deep);
    assert!(
        found.collisions[0].kind == CollisionKind::Holder
            && (found.collisions[0].depth - 4.0).abs() < 0.1
    );
    assert!((found.leftover_volume.unwrap() / (PI * 175.0 * 41.0) - 1.0).abs() < 1e-3);
}

#[test]
fn booleans_agree_with_counting_points() {
    let mut seed = 7u32;
    let mut next = |count: u32| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from((seed >> 16) % count)
    };
    for _ in 0..60 {
        // Whole coordinates make edges that meet, touch and lie along one another.
        let (mut section, mut cuts) =
            (HalfSection::rectangle(DVec2::ZERO, DVec2::splat(8.0)), Vec::new());
        for _ in 0..5 {
            cuts.push(super::insert::convex_hull(
                (0..3).map(|_| DVec2::new(next(11) - 1.0, next(10))).collect(),
            ));
            section.remove(&HalfSection::polygon(&cuts[cuts.len() - 1]));
        }
        for point in (0..256)
            .map(|at| DVec2::new(f64::from(at % 16) + 0.37, f64::from(at / 16) + 0.113) / 2.0)
        {
            let holds = |cut: &Vec<DVec2>| {
                cut.len() == 3
                    && (0..3)
                        .all(|at| (cut[(at + 1) % 3] - cut[at]).perp_dot(point - cut[at]) > 0.0)
            };
            assert_eq!(section.contains(point), !cuts.iter().any(holds), "{cuts:?} {point}");
        }
        let outlined: f64 = section
            .outlines()
            .iter()
            .map(|outline| {
                let edges = outline.iter().zip(outline.iter().cycle().skip(1));
                edges
                    .map(|(a, b)| PI / 3.0 * (a.x - b.x) * (a.y * a.y + a.y * b.y + b.y * b.y))
                    .sum::<f64>()
            })
            .sum();
        assert!((outlined - section.volume()).abs() < 1e-6, "{cuts:?}");
    }
}

#[test]
fn inserts_are_read_from_tables_and_comments() {
    let (tools, found) = read_tools(
        "tool,insert,nose_radius,orientation,size\n1,DNMG,0.4,3,\n2,groove,,,3\n3,CNMG120408,,2,",
    );
    assert!(found.is_empty(), "{found:?}");
    let brief = |it: InsertSpec| (it.shape, it.nose_radius, it.tip.map(|tip| tip.0), it.size);
    assert_eq!(brief(tools[&1].insert), (Some(InsertShape::D), Some(0.4), Some(3), None));
    assert_eq!(brief(tools[&2].insert), (Some(InsertShape::Groove), None, None, Some(3.0)));
    assert_eq!(brief(tools[&3].insert), (Some(InsertShape::C), Some(0.8), Some(2), None));
    let insert = read_tools("T1 P1 D0.8 I87 J32 Q2").0[&1].insert;
    assert_eq!(
        (brief(insert), insert.edges),
        ((None, Some(0.4), Some(3), None), Some([87.0, 32.0]))
    );
    assert!(crate::text::has_errors(&read_tools("tool,insert\n1,banana").1));
    for (comment, expected) in [
        ("OD ROUGH CNMG 432", (Some(InsertShape::C), Some(1.0 / 32.0), None, None)),
        ("TOOL 1: 80 DEG .031TNR", (None, Some(0.031), None, None)),
        ("T2 NOSE RADIUS: .0157, TOOL TIP: 3", (None, Some(0.0157), Some(3), None)),
        ("CUT OFF W=.125", (Some(InsertShape::Groove), None, None, Some(0.125))),
        ("TOOL 1 OFFSET 1", (None, None, None, None)),
    ] {
        assert_eq!(brief(InsertSpec::from_comment(comment, Unit::Inch)), expected, "{comment}");
    }
}
