//! A file colours faces, and a part has one colour.

use std::collections::BTreeMap;

use crate::polyhedron::FaceList;
use crate::polyhedron::build::{edge_key, polygon_sides};

/// sRGB, if the file gives a colour.
pub(super) type FaceColour = Option<[u8; 3]>;

/// Divides a mesh's faces into parts, and says whether any colour was lost. Each colour is a part if each makes a closed
/// surface. Otherwise they only paint one surface, which takes their mean.
pub(super) fn divide(
    list: &FaceList,
    faces: std::ops::Range<usize>,
    colours: &[FaceColour],
) -> (Vec<(FaceColour, Vec<usize>)>, bool) {
    let colour = |face: usize| colours.get(face).copied().flatten();
    let first = colour(faces.start);
    if faces.clone().all(|face| colour(face) == first) {
        return (vec![(first, faces.collect())], false);
    }
    let mut by_colour = BTreeMap::<_, Vec<_>>::new();
    faces.clone().for_each(|face| by_colour.entry(colour(face)).or_default().push(face));
    if by_colour.values().all(|faces| is_closed(list, faces)) {
        let mut parts: Vec<_> = by_colour.into_iter().collect();
        parts.sort_by_key(|(_, faces)| faces[0]);
        return (parts, false);
    }
    let given: Vec<_> = faces.clone().filter_map(colour).collect();
    let mean = |channel: usize| {
        (given.iter().map(|colour| usize::from(colour[channel])).sum::<usize>() / given.len()) as u8
    };
    (vec![(Some([0, 1, 2].map(mean)), faces.collect())], true)
}

fn is_closed(list: &FaceList, faces: &[usize]) -> bool {
    let sides = faces.iter().flat_map(|&face| polygon_sides(list.face(face).0));
    let mut edges: Vec<_> = sides.map(edge_key).collect();
    edges.sort_unstable();
    edges.chunk_by(u64::eq).all(|same| same.len() % 2 == 0)
}

pub(super) fn to_linear(srgb: u8) -> f64 {
    let value = f64::from(srgb) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub(super) fn to_srgb(linear: f64) -> u8 {
    let value =
        if linear <= 0.0031308 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
    (255.0 * value).round() as u8
}
