//! Instances against the same scene with every shape transformed and copied.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::{DrawingModel, DrawnSolid};
use crate::drawing::camera::{Camera, Lens};
use crate::drawing::files::Format;
use crate::drawing::page::{Layout, Look, Style};
use crate::drawing::testing::{copied, cuboid, random_instances, tube};
use crate::drawing::{Hiding, LineKind, View};
use crate::math::Plane;
use crate::polyhedron::{Creases, VertexId};
use crate::progress::Progress;
use crate::testing::Random;

fn model(solids: &[DrawnSolid]) -> DrawingModel {
    let progress = &Progress::default();
    DrawingModel::new(solids.into(), &[], progress).unwrap().with_junctions(progress).unwrap()
}

/// The length of each kind of line, visible and hidden, of each solid.
fn lengths(model: &DrawingModel, view: &View) -> BTreeMap<(LineKind, bool, u32), f64> {
    let mut lengths = BTreeMap::new();
    for line in model.lines(view, Hiding::Mark, &Progress::default()).unwrap() {
        *lengths.entry((line.kind, line.is_hidden, line.owner)).or_default() += line.length();
    }
    lengths
}

/// Returns the kinds of line that were compared.
#[track_caller]
fn assert_alike(models: &[DrawingModel; 2], view: &View, case: u64) -> Vec<LineKind> {
    let [ours, theirs] = models.each_ref().map(|model| lengths(model, view));
    for key in ours.keys().chain(theirs.keys()) {
        let [a, b] = [&ours, &theirs].map(|lengths| lengths.get(key).copied().unwrap_or(0.0));
        assert!((a - b).abs() < 1e-7, "case {case}, {key:?}: {a} and {b}");
    }
    ours.keys().map(|key| key.0).collect()
}

#[test]
fn instances_have_the_lines_junctions_and_sections_of_copies() {
    let mut kinds = Vec::new();
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let solids = random_instances(&mut random, 12);
        let models = [model(&solids), model(&copied(&solids))];
        // The nearest of these eyes are among the shapes.
        let camera = Camera {
            reach: random.range(1.0, 9.0),
            lens: (seed % 2 == 0).then(|| Lens { spread: 0.7, cut: 0.2, ..Lens::default() }),
            ..Camera::from_angles(random.range(0.0, 360.0), random.range(-90.0, 90.0))
        };
        let view = View::framed(camera, 1.0);
        kinds.extend(assert_alike(&models, &view, seed));
        let plane = Plane { normal: camera.axes().z_axis, offset: random.range(-2.0, 2.0) };
        kinds.extend(assert_alike(&models.map(|model| model.cut(&plane)), &view, seed));
    }
    for kind in [LineKind::Edge, LineKind::Junction, LineKind::Cut, LineKind::Hatch] {
        assert!(kinds.iter().filter(|&&found| found == kind).count() > 40, "{kind:?}");
    }
}

#[test]
fn mirrored_instances_that_touch_draw_as_copies_along_the_axes() {
    let shape = Arc::new(tube(16));
    let scales = [[1.0, 1.0, 1.0], [1.0, 1.0, -1.0], [-2.0, 0.5, 0.5], [0.5, -0.5, 2.0]];
    let solids = scales.map(|scale| DrawnSolid {
        shape: shape.clone(),
        to_world: DAffine3::from_scale(scale.into()),
        colour: [0; 3],
    });
    let models = [model(&solids), model(&copied(&solids))];
    for (azimuth, elevation) in [(0.0, 0.0), (90.0, 0.0), (270.0, 90.0), (35.0, 25.0)] {
        let view = View::from_angles(azimuth, elevation);
        // Where lines coincide, which solid's is kept is not fixed.
        let [a, b] = models.each_ref().map(|model| {
            let visible = lengths(model, &view).into_iter().filter(|(key, _)| !key.1);
            visible.map(|(_, length)| length).sum::<f64>()
        });
        assert!(a > 20.0 && (a - b).abs() < 1e-7, "{azimuth}, {elevation}: {a} and {b}");
    }
}

#[test]
fn a_shape_has_one_set_of_facets_until_a_section_cuts_it() {
    let shape = Arc::new(tube(16));
    let place = |step: i32| DrawnSolid {
        shape: shape.clone(),
        to_world: DAffine3::from_translation(5.0 * f64::from(step) * DVec3::X)
            * DAffine3::from_rotation_y(step.into()),
        colour: [0; 3],
    };
    let whole = model(&(0..100).map(place).collect::<Vec<_>>());
    let sharing = |model: &DrawingModel| {
        model.facets.iter().filter(|placed| Arc::ptr_eq(&placed.set, &whole.facets[0].set)).count()
    };
    assert_eq!(sharing(&whole), 100);
    assert_eq!(sharing(&whole.cut(&Plane { normal: DVec3::X, offset: 250.0 })), 50);
}

#[test]
fn a_warp_that_a_stretch_magnifies_hides_no_edge() {
    let mut foil = cuboid([0.0; 3], [1.0, 1.0, 1e-4]);
    foil.move_vertex(VertexId::new(7), DVec3::new(1.0, 1.0, 1e-4 - 1e-7));
    foil.classify_edges(Creases::BySurface);
    let shape = Arc::new(foil);
    let solids = [1.0, -1.0].map(|side| DrawnSolid {
        shape: shape.clone(),
        to_world: DAffine3::from_translation(side * DVec3::Y)
            * DAffine3::from_scale(DVec3::new(1.0, side, 1e4)),
        colour: [0; 3],
    });
    assert_alike(&[model(&solids), model(&copied(&solids))], &View::from_angles(35.0, 25.0), 0);
}

#[test]
fn instances_are_shaded_as_copies() {
    let solids = random_instances(&mut Random::new(3), 12);
    let look = Look { style: Style::Shaded, is_flat: true, pixels: Some(300), ..Look::default() };
    let [ours, theirs] = [model(&solids), model(&copied(&solids))].map(|model| {
        let layout = Layout::Single(View::from_angles(35.0, 25.0));
        let page = Format::Png.page(&model.into(), layout, &look, &Progress::default()).unwrap();
        page.rasters().remove(0).pixels
    });
    assert!(ours.iter().filter(|&&value| value > 0).count() > 20_000);
    assert!(
        ours.len() == theirs.len() && ours.iter().zip(&theirs).all(|(a, b)| a.abs_diff(*b) <= 1)
    );
}
