//! Open lines and maps.

use super::*;

fn line(z: f64, points: impl IntoIterator<Item = [f64; 2]>) -> Contour {
    Contour { closure: Closure::Open, ..polygon(z, &points.into_iter().collect::<Vec<_>>()) }
}

fn map(contours: impl IntoIterator<Item = Contour>) -> Stitched {
    let structure = Structure {
        subject: StructureKind::Map,
        ..Structure::new("map", contours.into_iter().collect())
    };
    run(task(Arc::new(structure), StitchSettings::default()), None)
}

#[test]
fn open_lines_make_a_sheet_whichever_way_they_run() {
    let mut lines = [0.0, 1.0, 2.0].map(|z| line(z, [[0.0, 0.0], [3.0, 0.0], [3.0, 4.0]]));
    lines[1].nodes.reverse();
    let stitched = stitch(lines, StitchSettings::default());
    let counts = stitched.surface.whole.counts();
    assert_eq!((counts.shells, counts.rims, stitched.surface.totals.area), (1, 1, 14.0));
}

#[test]
fn a_line_that_nearly_closes_is_closed_among_loops_but_not_on_a_map() {
    let hook = Contour { closure: Closure::Open, ..circle(5.0, [0.0; 2], 1.0, 20) };
    let hill = (0..5).map(|level| circle(level.into(), [0.0; 2], f64::from(7 - level), 20));
    let is_closed = |more: Option<Contour>| {
        let contours = hill.clone().chain([hook.clone()]).chain(more).collect();
        let structure =
            Structure { subject: StructureKind::Either, ..Structure::new("hill", contours) };
        run(task(Arc::new(structure), flat()), None).levels[5].loops[0].closed
    };
    assert!(is_closed(None));
    assert!(!is_closed(Some(line(0.0, [[9.0, -9.0], [9.0, 9.0]]))));
}

#[test]
fn a_hill_is_open_below_and_rises_above_its_top_contour() {
    let hill =
        map((0..4).map(|level| circle(f64::from(level), [0.0; 2], f64::from(4 - level), 40)));
    let shape = &hill.surface.whole;
    assert!(hill.is_terrain && shape.counts().rims == 1 && crossings(shape) == 0);
    assert!((3.2..=3.5).contains(&shape.bounds().max.z));
    assert!(shape.faces().all(|face| shape.plane(face).normal.z > 0.0));
}

#[test]
fn a_spur_has_no_terraces() {
    let vee = |level: u32| {
        (-10..=10)
            .map(move |y| [20.0 - 2.0 * f64::from(y).abs() - 6.0 * f64::from(level), f64::from(y)])
    };
    let spur = map((0..4).map(|level| line(level.into(), vee(level))));
    let shape = &spur.surface.whole;
    assert!(shape.faces().all(|face| (0.0..1.0).contains(&shape.plane(face).normal.z)));
    assert_eq!(shape.counts().rims, 1);
}

#[test]
fn a_map_whose_levels_overhang_is_a_body() {
    let barrel = [2.0, 3.0, 3.5, 3.1, 2.1]
        .into_iter()
        .zip(0..)
        .map(|(radius, z)| circle(z.into(), [0.0; 2], radius, 30));
    assert_eq!(clean(&map(barrel)), (1, 0));
    assert_eq!(clean(&map((0..3).map(|z| square(z.into(), [0.0; 2], 1.0)))), (1, 0));
}
