//! Instances against the same scene with every shape transformed and copied.

use std::sync::Arc;

use egui::Color32;
use egui_kittest::Harness;
use egui_kittest::wgpu::{WgpuTestRenderer, create_render_state, default_wgpu_setup};
use glam::{DAffine3, DVec3};

use super::instances::{InstanceSet, runs};
use super::silhouettes::NodeSilhouettes;
use crate::drawing::DrawnSolid;
use crate::drawing::camera::{Camera, Lens};
use crate::drawing::testing::{copied, cuboid, random_instances, tube};
use crate::math::{Aabb, Plane, Ray};
use crate::progress::Progress;
use crate::render::{Eye, LineDraw, MeshDraw, Picture, RenderMesh, Renderer};
use crate::testing::Random;

const SIDE: u32 = 400;

fn set(solids: &[DrawnSolid]) -> Arc<InstanceSet> {
    InstanceSet::new(solids.into(), &[], None, &Progress::default()).unwrap()
}

/// Faces, creases and silhouettes of the instances that are shown.
fn picture(set: &InstanceSet, camera: &Camera, width: f32, is_shown: fn(usize) -> bool) -> Picture {
    let looks: Vec<_> =
        (0..set.solids.len()).map(|number| is_shown(number).then_some(())).collect();
    let blocks = set.blocks(&looks);
    let (meshes, mut lines): (Vec<_>, Vec<_>) =
        blocks.iter().map(|(block, ())| set.draws(block, DAffine3::IDENTITY)).unzip();
    let eye = camera.eye().map_or(camera.axes().z_axis.extend(0.0), |eye| eye.extend(1.0));
    let silhouettes = NodeSilhouettes::new(set, eye, vec![true; looks.len()]);
    let shown = runs(&looks).filter(|(_, look)| look.is_some());
    lines.extend(shown.map(|(numbers, _)| silhouettes.draw(&numbers, DAffine3::IDENTITY)));
    let depths = Aabb::from_points([camera.target]).grown(15.0);
    let view_to_clip = camera.view_to_clip(1.0, &depths);
    let inked = |lines| LineDraw { colour: Some(Color32::BLACK), width, ..lines };
    Picture {
        pixels: [SIDE; 2],
        pixels_per_point: 1.0,
        eyes: vec![Eye { world_to_view: camera.world_to_view(), view_to_clip }],
        background: Color32::WHITE,
        depth_cue: None,
        section: None,
        flat_shading: true,
        moving: false,
        meshes,
        lines: lines.into_iter().map(inked).collect(),
    }
}

fn render<const N: usize>(pictures: [Picture; N]) -> [Vec<[u8; 4]>; N] {
    let state = create_render_state(default_wgpu_setup(), egui_wgpu::RendererOptions::PREDICTABLE);
    Renderer::install(&state);
    let rect = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(SIDE as f32));
    let paint = move |ui: &mut egui::Ui, picture: &mut Picture| {
        ui.ctx().debug_painter().add(Renderer::shape(rect, picture.clone()));
    };
    let builder = Harness::builder().with_size(rect.size());
    let renderer = WgpuTestRenderer::from_render_state(state);
    let mut harness = builder.renderer(renderer).build_ui_state(paint, pictures[0].clone());
    pictures.map(|picture| {
        *harness.state_mut() = picture;
        harness.step();
        harness.render().unwrap().pixels().map(|pixel| pixel.0).collect()
    })
}

/// Rounding may move an edge across a sample, so a few pixels in a thousand may differ.
#[track_caller]
fn assert_alike([ours, theirs]: &[Vec<[u8; 4]>; 2]) {
    let covered = ours.iter().filter(|&&pixel| pixel != [255; 4]).count();
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..3).any(|i| a[i].abs_diff(b[i]) > 8);
    let different = ours.iter().zip(theirs).filter(differs).count();
    assert!(covered > 10_000 && 200 * different < covered, "{different} of {covered}");
}

#[test]
fn instances_are_rendered_as_copies_with_some_hidden_and_in_section() {
    let solids = random_instances(&mut Random::new(3), 24);
    let sets = [set(&solids), set(&copied(&solids))];
    let camera = Camera { reach: 9.0, ..Camera::default() };
    assert_alike(&render(sets.each_ref().map(|set| picture(set, &camera, 1.0, |_| true))));
    let camera = Camera { lens: Some(Lens::default()), ..camera };
    assert_alike(&render(sets.each_ref().map(|set| Picture {
        section: Some(Plane { normal: DVec3::X, offset: 2.0 }),
        ..picture(set, &camera, 3.0, |number| number % 4 != 1)
    })));
}

#[test]
fn instances_far_from_the_origin_and_from_each_other_lose_no_precision() {
    let near = random_instances(&mut Random::new(3), 24);
    let target = DVec3::new(1234567890.1, -987654321.2, 555555555.3);
    let moved = |solid: &DrawnSolid| DrawnSolid {
        to_world: DAffine3::from_translation(target) * solid.to_world,
        ..solid.clone()
    };
    let both = set(&near.iter().cloned().chain(near.iter().map(moved)).collect::<Vec<_>>());
    let camera = Camera { reach: 9.0, ..Camera::default() };
    let cameras = [camera, Camera { target, ..camera }];
    assert_alike(&render(cameras.map(|camera| picture(&both, &camera, 1.0, |_| true))));
}

#[test]
fn a_mirrored_and_stretched_tube_is_lit_by_its_true_normals() {
    let to_world = DAffine3::from_scale(DVec3::new(-0.4, 1.5, 1.0));
    let solids = [DrawnSolid { shape: Arc::new(tube(512)), to_world, colour: [200; 3] }];
    let camera = Camera { reach: 4.0, ..Camera::default() };
    let smooth = Picture {
        flat_shading: false,
        lines: Vec::new(),
        ..picture(&set(&solids), &camera, 1.0, |_| true)
    };
    let with = |shape, to_world| {
        let mesh = Arc::new(RenderMesh::from_polyhedron(shape, Color32::from_gray(200)));
        Picture { meshes: vec![MeshDraw::new(&mesh, to_world)], ..smooth.clone() }
    };
    let copy = solids[0].shape.transformed(&to_world);
    let [copy, instance, mapped] =
        render([with(&copy, DAffine3::IDENTITY), smooth.clone(), with(&solids[0].shape, to_world)]);
    assert_alike(&[instance, copy.clone()]);
    assert_alike(&[mapped, copy]);
}

#[test]
fn instances_are_picked_as_copies() {
    let (mut random, mut hits) = (Random::new(8), 0);
    let solids = random_instances(&mut random, 40);
    let sets = [set(&solids), set(&copied(&solids))];
    for _ in 0..2000 {
        let ray = Ray::new(random.point(6.0), random.direction());
        let [ours, theirs] =
            sets.each_ref().map(|set| set.meet(&ray, &(0.5..9.0), |number| number % 7 != 0));
        assert_eq!(ours.map(|hit| (hit.1, hit.2)), theirs.map(|hit| (hit.1, hit.2)), "{ray:?}");
        hits += usize::from(ours.is_some());
        assert!(ours.zip(theirs).is_none_or(|(a, b)| (a.0 - b.0).abs() < 1e-9), "{ray:?}");
    }
    assert!(hits > 500, "{hits}");
}

fn cubes(count: usize) -> Vec<DrawnSolid> {
    let cube = |step: usize| DrawnSolid {
        shape: Arc::new(cuboid(DVec3::X * step as f64, DVec3::X * step as f64 + 0.5)),
        to_world: DAffine3::IDENTITY,
        colour: [200; 3],
    };
    (0..count).map(cube).collect()
}

fn meshes(set: &InstanceSet, is_shown: fn(usize) -> bool) -> Vec<Arc<RenderMesh>> {
    let draws = picture(set, &Camera::default(), 1.0, is_shown).meshes;
    draws.into_iter().map(|draw| draw.mesh).collect()
}

#[test]
fn a_hundred_copies_of_an_assembly_take_the_draws_and_the_meshes_of_one() {
    let parts = cubes(900);
    let one = set(&parts);
    let copies = (0..100u8).flat_map(|copy| {
        let to_world = DAffine3::from_translation(DVec3::Y * f64::from(copy));
        parts.iter().map(move |part| DrawnSolid { to_world, colour: [copy; 3], ..part.clone() })
    });
    let others = std::slice::from_ref(&one);
    let hundred = InstanceSet::new(copies.collect(), others, None, &Progress::default()).unwrap();
    assert_eq!(meshes(&one, |_| true).len(), 8);
    assert!(meshes(&hundred, |_| true) == meshes(&one, |_| true));
    assert_eq!(meshes(&hundred, |number| number / 900 != 40).len(), 16);

    let camera = Camera { target: DVec3::new(700.0, 70.0, 0.0), reach: 1.0, ..Camera::default() };
    let (faces, _) = hundred.draws(&hundred.block_of(70 * 900 + 700), DAffine3::IDENTITY);
    let alone = picture(&set(&hundred.solids[70 * 900 + 700..][..1]), &camera, 1.0, |_| true);
    assert_alike(&render([Picture { meshes: vec![faces], ..alone.clone() }, alone]));
}

#[test]
fn an_edit_packs_again_only_the_batch_that_it_changes() {
    let mut parts = cubes(256);
    let first = set(&parts);
    let edited = |parts: &[DrawnSolid], old: &Arc<InstanceSet>| {
        InstanceSet::new(parts.into(), &[], Some(old), &Progress::default()).unwrap()
    };
    let kept = |new: &InstanceSet| {
        meshes(new, |_| true).iter().filter(|mesh| meshes(&first, |_| true).contains(mesh)).count()
    };
    parts[3].colour = [1, 2, 3];
    assert_eq!(kept(&edited(&parts, &first)), 2);
    parts[3] = cubes(1).remove(0);
    let mut last = edited(&parts, &first);
    assert_eq!(kept(&last), 1);
    for cube in cubes(5) {
        parts.insert(0, cube);
        last = edited(&parts, &last);
    }
    assert_eq!((kept(&last), meshes(&last, |_| true).len()), (1, 3));
}
