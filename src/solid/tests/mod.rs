//! Rays, facets, measures and overlaps against closed forms and against one another.

mod analysis;
mod bodies;
mod facets;
mod instances;
mod measures;
mod meshes;
mod overlaps;
mod primitives;
mod scales;
mod tangents;
mod trees;

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, dvec3};

use super::facet::{self, FacetSettings};
use super::shapes::perpendicular_axes;
use super::{Csg, Measured, Region, Solid, SolidInstance, SolidModel, Term};
use crate::deck::{BodyParameters, BodyType};
use crate::math::{Aabb, Ray};
use crate::polyhedron::Polyhedron;
use crate::progress::Progress;
use crate::testing::Random;

fn form(kind: BodyType, values: &[f64]) -> BodyParameters {
    BodyParameters { kind, values: values.to_vec() }
}

fn block(values: [f64; 6]) -> BodyParameters {
    form(BodyType::Rpp, &values)
}

fn rod(from: f64, to: f64, radius: f64) -> BodyParameters {
    form(BodyType::Rcc, &[0.0, 0.0, from, 0.0, 0.0, to - from, radius])
}

fn ball(x: f64, radius: f64) -> BodyParameters {
    form(BodyType::Sph, &[x, 0.0, 0.0, radius])
}

/// They name the bodies from 1, with a minus for the outside.
type Groups<'a> = &'a [&'a [i32]];

fn region(bodies: &[BodyParameters], groups: Groups) -> Region {
    let bodies: Vec<_> = bodies.iter().map(|form| Arc::new(form.solid().unwrap())).collect();
    let term = |&number: &i32| Term {
        body: bodies[number.unsigned_abs() as usize - 1].clone(),
        inside: number > 0,
    };
    Region::new(groups.iter().map(|group| group.iter().map(term)))
}

fn measure(region: &Region) -> Measured {
    SolidModel::new([(region.clone(), false)])
        .measure(&[0], &Progress::default())
        .unwrap()
        .remove(0)
}

fn leaf(form: &BodyParameters) -> Csg {
    Arc::new(form.solid().unwrap()).into()
}

fn solid_of(bodies: &[BodyParameters], groups: Groups) -> Solid {
    Arc::new(region(bodies, groups)).into()
}

fn instances<const N: usize>(placed: [(&Solid, DAffine3); N]) -> SolidModel {
    SolidModel::of_instances(placed.map(|(solid, to_world)| SolidInstance {
        solid: solid.clone(),
        to_world,
        is_air: false,
    }))
}

/// The thickness of each hit that is not a graze.
fn thicknesses(model: &SolidModel, origin: DVec3, direction: DVec3) -> Vec<f64> {
    model
        .shoot(origin, direction)
        .iter()
        .filter(|hit| !hit.grazes)
        .map(|hit| hit.thickness())
        .collect()
}

#[track_caller]
fn assert_lengths(found: &[f64], expected: &[f64], error: f64) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= error);
    assert!(found.len() == expected.len() && is_near, "{found:?} is not {expected:?}");
}

/// A map that mirrors, shears and scales unequally.
fn skew() -> DAffine3 {
    oblique() * DAffine3::from_scale(dvec3(-2.0, 0.5, 1.25)) * DAffine3::from_rotation_z(0.4)
}

fn polyhedron(region: &Region) -> Polyhedron {
    let polyhedron = facet::faceted(
        region,
        FacetSettings::new(32, Aabb::from_points([DVec3::ZERO]).grown(50.0)),
    )
    .unwrap()
    .shape;
    polyhedron.validate().unwrap();
    polyhedron
}

fn oblique() -> DAffine3 {
    DAffine3::from_rotation_translation(
        DQuat::from_axis_angle(dvec3(1.0, 2.0, 3.0).normalize(), 0.9),
        dvec3(40.0, -70.0, 25.0),
    )
}

/// The bodies as written, turned, and turned with their values rounded as on cards.
fn placings(bodies: &[BodyParameters]) -> [Vec<BodyParameters>; 3] {
    let turned: Vec<BodyParameters> =
        bodies.iter().map(|body| body.mapped(&oblique()).unwrap()).collect();
    let rounded = |body: &BodyParameters| BodyParameters {
        kind: body.kind,
        values: body.values.iter().map(|value| (value * 1e5).round() / 1e5).collect(),
    };
    [bodies.to_vec(), turned.iter().map(rounded).collect(), turned]
}

/// The volume by a grid of exact rays, which shares nothing with the facets.
fn ray_volume(region: &Region, rays: usize) -> f64 {
    let direction = dvec3(0.31, 0.53, 0.79).normalize();
    let ([x, y], width) = (perpendicular_axes(direction), region.bounds.diagonal());
    let offset = |step: usize| ((step as f64 + 0.5) / rays as f64 - 0.5) * width;
    let ray = |cell: usize| {
        Ray::new(
            region.bounds.centre() + offset(cell % rays) * x + offset(cell / rays) * y,
            direction,
        )
    };
    let length: f64 = (0..rays * rays)
        .flat_map(|cell| region.intervals(&ray(cell)))
        .map(|[enter, leave]| leave.t - enter.t)
        .sum();
    length * (width / rays as f64).powi(2)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, fraction: f64) {
    assert!((found - expected).abs() <= fraction * expected.abs(), "{found} is not {expected}");
}
