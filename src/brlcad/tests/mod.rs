mod conversions;
mod edits;
mod files;
mod samples;
mod structure;

use glam::DVec3;

use super::{Database, Expanded, file};
use crate::math::Aabb;
use crate::solid::{SolidInstance, SolidModel};
use crate::testing::Random;
use crate::text::{Diagnostic, Severity};

/// A made-up vehicle, with shared groups, a mirror, a scale, and a subtraction above its regions.
const ROVER: &str = include_str!("../../../assets/rover.asc");

fn expanded(text: &str, tops: &[&str]) -> (Expanded, Vec<Diagnostic>) {
    let (database, mut found) = Database::read(text);
    let tops: Vec<_> = tops.iter().map(|&name| name.into()).collect();
    (Expanded::new(database, &tops, None, &mut found), found)
}

#[track_caller]
fn whole(text: &str, tops: &[&str]) -> Expanded {
    let (expanded, found) = expanded(text, tops);
    assert!(found.iter().all(|one| one.severity < Severity::Error), "{found:#?}");
    expanded
}

fn solids(expanded: &Expanded) -> SolidModel {
    SolidModel::of_instances(expanded.occurrences.iter().filter_map(|one| one.solid).map(
        |(solid, to_world)| SolidInstance {
            solid: expanded.solids[solid].region.clone().into(),
            to_world,
            is_air: false,
        },
    ))
}

fn paths(expanded: &Expanded) -> Vec<String> {
    expanded.regions().into_iter().map(|region| region.1).collect()
}

fn binary(text: &str, original: Option<&[u8]>) -> Vec<u8> {
    let (bytes, losses) = file::binary_of(&Database::read(text).0, text, original);
    assert_eq!(losses, []);
    bytes
}

fn text_of(bytes: &[u8]) -> String {
    let mut found = Vec::new();
    let text = file::text_of(bytes, &mut found).unwrap();
    assert_eq!(found, []);
    text
}

/// Rays through each of the first model's regions must find as much of it in the second, whose lengths are `scale`
/// times as great. `place` gives a region's place in the second, if it is there.
#[track_caller]
fn assert_same_solids(
    [a, b]: [&SolidModel; 2],
    count: usize,
    scale: f64,
    slack: f64,
    place: impl Fn(usize) -> Option<usize>,
) {
    let mut random = Random::new(17);
    for (region, other) in (0..count).filter_map(|region| Some((region, place(region)?))) {
        let bounds = Some(a.instance_bounds(region)).filter(Aabb::is_finite).unwrap_or(a.bounds());
        let (mut all, mut differences) = (0.0, 0.0);
        for _ in 0..12 {
            let direction = random.direction();
            let from: DVec3 =
                bounds.centre() + random.point(0.5) * bounds.size() - bounds.diagonal() * direction;
            let length = |model: &SolidModel, region, scale: f64| -> f64 {
                let (hits, far) = (model.shoot(scale * from, direction), 2.0 * bounds.diagonal());
                hits.iter()
                    .filter(|hit| hit.region == region)
                    .map(|hit| (hit.leave / scale).min(far) - (hit.enter / scale).min(far))
                    .sum()
            };
            let own = length(a, region, 1.0);
            (all, differences) = (all + own, differences + (own - length(b, other, scale)).abs());
        }
        assert!(
            differences <= slack * (all + bounds.diagonal()),
            "region {region}: {differences} in {all}"
        );
    }
}
