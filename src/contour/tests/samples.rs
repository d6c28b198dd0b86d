//! Other people's stacks, against the figures that come with them.

use serde_json::Value;

use super::*;
use crate::polyhedron::Creases;
use crate::scene::{Input, contours};
use crate::testing::{sample, sample_text};

fn open(name: &str) -> Stack {
    let input = Input::read(&sample(&format!("contours/{name}"))).unwrap();
    contours::open(&input, input.recognise().unwrap()).unwrap().0.stack
}

fn stitched(stack: &Stack, structure: usize, settings: StitchSettings) -> Stitched {
    run(
        Task {
            usual_spacing: stack.spacing,
            sections: stack.sections.clone(),
            ..task(stack.structures[structure].clone(), settings)
        },
        None,
    )
}

#[test]
#[ignore = "reads the samples"]
fn every_file_has_its_counts_and_every_closed_structure_is_clean() {
    let expected: Value = serde_json::from_str(&sample_text("contours/expected.json")).unwrap();
    let mut faults = Vec::new();
    for (file, figures) in expected.as_object().unwrap().iter().filter(|entry| entry.1.is_object())
    {
        let stack = open(file);
        assert_eq!(stack.structures.len(), figures["structure_count"], "{file}");
        for (name, figures) in figures["structures"].as_object().unwrap() {
            // IMOD's objects are listed by number.
            let index = stack.find(name.split(':').next().unwrap())[0];
            let structure = &stack.structures[index];
            let counts = [
                LevelSurvey::of(structure).level_count(),
                structure.contours.len(),
                structure.node_count(),
            ];
            assert_eq!(
                counts,
                ["levels", "loops", "nodes"].map(|key| figures[key].as_u64().unwrap() as usize),
                "{name}"
            );
            let Some(trapezoid) = figures["trapezoid_volume"].as_f64() else { continue };
            for caps in [Cap::Flat, Cap::Rounded, Cap::Pyramid] {
                let surface = stitched(&stack, index, StitchSettings { caps, ..flat() });
                faults.extend(flaw(&surface).map(|flaw| format!("{file} {caps:?} {flaw}")));
                // STL and GLB hold single precision, and the surface must be clean there too.
                let mut rounded = surface.surface.whole.to_faces();
                rounded.points.iter_mut().for_each(|at| *at = at.as_vec3().as_dvec3());
                let crossed = crossings(&Polyhedron::from_faces(&rounded, Creases::BySurface));
                faults.extend(
                    (crossed > 0)
                        .then(|| format!("{file} {name} {caps:?}: {crossed} cross when rounded")),
                );
                let error = surface.surface.whole.volume() / trapezoid - 1.0;
                if caps == Cap::Flat && counts[0] >= 15 {
                    println!("{file} {name}: {:+.2}%", 100.0 * error);
                    faults.extend(
                        (error.abs() > if name == "Heart" { 0.02 } else { 0.03 })
                            .then(|| format!("{name}: {error}")),
                    );
                }
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
#[ignore = "reads the samples"]
fn the_lung_keeps_its_holes() {
    let stack = open("dicompyler_breast.dcm");
    let lung = stitched(&stack, stack.find("Lt Lung")[0], flat());
    let holes = || {
        lung.levels.iter().flat_map(|level| {
            level.loops.iter().filter(|own| own.is_hole()).map(move |own| (level, own))
        })
    };
    assert_eq!(holes().count(), 77);
    let places = places(&lung.surface.whole);
    assert!(holes().all(|(level, own)| {
        level.nodes[own.nodes.clone()].iter().all(|node| places.contains(&bits(node.position)))
    }));
}

#[test]
#[ignore = "reads the samples"]
fn maps_and_sheets_are_open_and_filaments_are_refused() {
    for file in ["topo16.shp", "st_helens_derived.geojson", "meshed_curvature_example.mod"] {
        let surface = stitched(&open(file), 0, StitchSettings::default());
        let shape = &surface.surface.whole;
        assert_eq!(
            (shape.counts().shells, shape.counts().rims, crossings(shape)),
            (1, 1, 0),
            "{file}"
        );
        assert_eq!(surface.is_terrain, !file.ends_with("mod"));
        let flat = shape.faces().filter(|&face| shape.plane(face).normal.z == 1.0).count();
        assert!(100 * flat < shape.faces().count(), "{file} has {flat} flat faces");
    }
    assert_reports(&stitched(&open("meshed_contour_example.mod"), 0, flat()), "is not a stack");
}
