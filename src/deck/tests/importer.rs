//! A reader that keeps to the rules of BRL-CAD's importer, faults and all, and shares no code with ours. It panics where
//! the importer would stop.

use std::collections::BTreeMap;

use glam::{DMat3, DVec3};

type Inside = Box<dyn Fn(DVec3) -> bool>;

pub struct Imported {
    pub unit: String,
    solids: Vec<Inside>,
    /// Each member's operator, `u`, `+` or `-`, and its number, which is negated if it names a region.
    members: BTreeMap<i64, Vec<(char, Option<i64>)>>,
    /// The item and air code of each region that has an ident card. Only those are made.
    pub idents: BTreeMap<i64, [i64; 2]>,
}

fn cut(card: &str, start: usize, width: usize) -> String {
    card.chars().skip(start).take(width).collect()
}

/// As C reads a number: as much of the field's start as makes one.
fn leading<T: std::str::FromStr + Default>(field: &str) -> T {
    let field = field.trim_start();
    (1..=field.len()).rev().find_map(|end| field.get(..end)?.parse().ok()).unwrap_or_default()
}

fn half_spaces(planes: Vec<(DVec3, f64)>, inside: DVec3) -> Inside {
    assert!(
        planes.iter().all(|(normal, d)| (normal.dot(inside) - d).abs() > 1e-8),
        "the centroid is on a face"
    );
    Box::new(move |p| planes.iter().all(|(n, d)| (n.dot(p) - d) * (n.dot(inside) - d) > 0.0))
}

/// A face is the plane through three of its corners.
fn arb8(points: [DVec3; 8]) -> Inside {
    let faces =
        [[0, 1, 2, 3], [4, 5, 6, 7], [0, 4, 7, 3], [1, 2, 6, 5], [0, 1, 5, 4], [3, 2, 6, 7]];
    let plane = |face: &[usize; 4]| {
        (0..4).find_map(|first| {
            let [a, b, c] = [0, 1, 2].map(|step| points[face[(first + step) % 4]]);
            (b - a).cross(c - a).try_normalize().map(|normal| (normal, normal.dot(a)))
        })
    };
    half_spaces(faces.iter().filter_map(plane).collect(), points.iter().sum::<DVec3>() / 8.0)
}

/// A body by a test in the coordinates of three vectors from a point.
fn framed(origin: DVec3, [a, b, c]: [DVec3; 3], test: impl Fn(DVec3) -> bool + 'static) -> Inside {
    let to_local = DMat3::from_cols(a, b, c).inverse();
    assert!(to_local.is_finite(), "the axes are degenerate");
    Box::new(move |point| test(to_local * (point - origin)))
}

fn tgc(base: DVec3, height: DVec3, [a, b]: [DVec3; 2], top: [f64; 2]) -> Inside {
    framed(base, [a, b, height], move |p| {
        let [x, y] = top.map(|ratio| 1.0 + p.z * (ratio - 1.0));
        (0.0..1.0).contains(&p.z) && (p.x / x).hypot(p.y / y) < 1.0
    })
}

fn ell1(centre: DVec3, axis: DVec3, radius: f64) -> Inside {
    let b = radius * (centre + std::f64::consts::PI).cross(axis).normalize();
    framed(centre, [axis, b, radius * axis.cross(b).normalize()], |p| p.length() < 1.0)
}

fn values<'a>(cards: &mut impl Iterator<Item = &'a str>, count: usize) -> Vec<f64> {
    let fields = |card: &'a str| (0..6).map(move |place| leading(&cut(card, 10 + 10 * place, 10)));
    cards.take(count.div_ceil(6)).flat_map(fields).take(count).collect()
}

fn arbn<'a>(lead: &str, cards: &mut impl Iterator<Item = &'a str>) -> Inside {
    let counts = [0, 1, 2, 3].map(|place| leading::<usize>(&cut(lead, 10 + 10 * place, 10)));
    assert!(counts[0] > 0, "an ARBN needs a point");
    assert_eq!([counts[1], counts[3]], [0, 0], "these tests use equations only");
    let points = values(cards, 3 * counts[0]);
    let middle = points.chunks(3).map(DVec3::from_slice).sum::<DVec3>() / counts[0] as f64;
    let planes: Vec<_> =
        (0..counts[2]).map(|_| values(cards, 4)).map(|v| (DVec3::from_slice(&v), v[3])).collect();
    let is_corner = |three: [(DVec3, f64); 3]| {
        let normals = DMat3::from_cols(three[0].0, three[1].0, three[2].0).transpose();
        let corner = normals.inverse() * DVec3::from_array(three.map(|plane| plane.1));
        let holds =
            |(n, d): &(DVec3, f64)| (n.dot(corner) - d) * (n.dot(middle) - d).signum() > -1e-6;
        normals.determinant().abs() > 1e-9 && planes.iter().all(holds)
    };
    for &a in &planes {
        assert!(
            planes.iter().any(|&b| planes.iter().any(|&c| is_corner([a, b, c]))),
            "a face is unused"
        );
    }
    half_spaces(planes, middle)
}

/// A point is inside if a ray from it crosses an odd number of triangles.
fn ars<'a>(lead: &str, cards: &mut impl Iterator<Item = &'a str>) -> Inside {
    let [count, length] = [10, 20].map(|start| leading::<usize>(&cut(lead, start, 10)));
    let curves: Vec<Vec<DVec3>> = (0..count)
        .map(|_| values(cards, 3 * length).chunks(3).map(DVec3::from_slice).collect())
        .collect();
    let mut triangles = Vec::new();
    for (pair, j) in curves.windows(2).flat_map(|pair| (0..length).map(move |j| (pair, j))) {
        let k = (j + 1) % length;
        triangles
            .extend([[pair[0][j], pair[0][k], pair[1][k]], [pair[0][j], pair[1][k], pair[1][j]]]);
    }
    Box::new(move |point| {
        let crosses = |&&[a, b, c]: &&[DVec3; 3]| {
            let at = DMat3::from_cols(b - a, c - a, DVec3::new(0.317, 0.529, 0.787)).inverse()
                * (point - a);
            at.is_finite() && at.x > 0.0 && at.y > 0.0 && at.x + at.y < 1.0 && at.z < 0.0
        };
        triangles.iter().filter(crosses).count() % 2 == 1
    })
}

fn solid<'a>(kind: &str, lead: &'a str, cards: &mut impl Iterator<Item = &'a str>) -> Inside {
    let count = match kind {
        "arbn" => return arbn(lead, cards),
        "ars" => return ars(lead, cards),
        "sph" | "haf" => 4,
        "rpp" => 6,
        "rcc" | "ell" | "ell1" => 7,
        "trc" | "tor" => 8,
        "epa" => 11,
        "box" | "raw" | "rec" | "ellg" => 12,
        "tec" => 13,
        "tgc" => 14,
        "arb4" | "arb5" | "arb6" | "arb7" | "arb8" => 3 * leading::<usize>(&kind[3..]),
        _ => panic!("no support for the type `{kind}`"),
    };
    let d = values(&mut std::iter::once(lead).chain(cards), count);
    let v: Vec<DVec3> = d.chunks_exact(3).map(DVec3::from_slice).collect();
    let round = |radius: f64| {
        <[DVec3; 2]>::from(v[1].normalize().any_orthonormal_pair()).map(|unit| radius * unit)
    };
    let in_cube = |p: DVec3| p.min_element() > 0.0 && p.max_element() < 1.0;
    match kind {
        "rpp" => {
            Box::new(move |p| (0..3).all(|axis| d[2 * axis] < p[axis] && p[axis] < d[2 * axis + 1]))
        }
        "box" => framed(v[0], [v[1], v[2], v[3]], in_cube),
        "raw" => framed(v[0], [v[1], v[2], v[3]], move |p| in_cube(p) && p.x + p.y < 1.0),
        "sph" => Box::new(move |p| p.distance(v[0]) < d[3]),
        "haf" => Box::new(move |p| p.dot(v[0]) + d[3] < 0.0),
        "rcc" => tgc(v[0], v[1], round(d[6]), [1.0; 2]),
        "trc" => tgc(v[0], v[1], round(d[6].max(1e-9)), [d[7] / d[6].max(1e-9); 2]),
        "rec" => tgc(v[0], v[1], [v[2], v[3]], [1.0; 2]),
        "tec" => tgc(v[0], v[1], [v[2], v[3]], [1.0 / d[12]; 2]),
        "tgc" => tgc(v[0], v[1], [v[2], v[3]], [d[12] / v[2].length(), d[13] / v[3].length()]),
        "ell1" => ell1(v[0], v[1], d[6]),
        "ell" => {
            let radius = 0.5 * (d[6] * d[6] - v[0].distance_squared(v[1])).sqrt();
            ell1(0.5 * (v[0] + v[1]), 0.5 * d[6] * (v[1] - v[0]) / v[0].distance(v[1]), radius)
        }
        "ellg" => framed(v[0], [v[1], v[2], v[3]], |p| p.length() < 1.0),
        "tor" => framed(v[0], [round(1.0)[0], round(1.0)[1], v[1].normalize()], move |p| {
            (p.x.hypot(p.y) - d[6]).hypot(p.z) < d[7]
        }),
        "epa" => {
            assert!(d[9] >= d[10] && (v[2].length() - 1.0).abs() < 1e-5, "librt refuses this EPA");
            let axes = [d[9] * v[2], d[10] * v[2].cross(v[1]).normalize(), v[1]];
            framed(v[0], axes, |p| p.z > 0.0 && p.x * p.x + p.y * p.y < 1.0 - p.z)
        }
        "arb4" => arb8([0, 1, 2, 2, 3, 3, 3, 3].map(|at| v[at])),
        "arb5" => arb8([0, 1, 2, 3, 4, 4, 4, 4].map(|at| v[at])),
        "arb6" => arb8([0, 1, 2, 3, 4, 4, 5, 5].map(|at| v[at])),
        "arb7" => arb8([0, 1, 2, 3, 4, 5, 6, 4].map(|at| v[at])),
        _ => arb8(std::array::from_fn(|at| v[at])),
    }
}

impl Imported {
    pub fn new(text: &str, is_gift5: bool) -> Self {
        let mut cards = text.lines();
        let unit = cut(cards.next().unwrap(), 0, 2).trim().to_lowercase();
        // The counts are words, the first of at most five digits in version 5.
        let counts = cards.next().unwrap().trim_start();
        let split = counts.find(' ').unwrap_or(5).min(if is_gift5 { 5 } else { 20 });
        let [body_count, region_count] = [&counts[..split], &counts[split..]].map(leading::<i64>);
        let mut solids = Vec::new();
        for number in 1..=body_count {
            let lead = cards.next().unwrap();
            assert!(!is_gift5 || leading::<i64>(&cut(lead, 0, 5)) == number, "{lead}");
            let kind =
                if is_gift5 { cut(lead, 5, 5) } else { cut(lead, 3, 4) }.trim().to_lowercase();
            solids.push(solid(
                if is_gift5 && kind == "ell" { "ell1" } else { &kind },
                lead,
                &mut cards,
            ));
        }
        let (mut members, mut region) = (BTreeMap::<_, Vec<_>>::new(), 0);
        for card in cards.by_ref() {
            match leading::<i64>(&cut(card, 0, 5)) {
                ..0 => break,
                0 => {}
                number => region = number,
            }
            assert!(region <= region_count && (region == 1 || !members.is_empty()), "{card}");
            let (list, mut operator) = (members.entry(region).or_default(), 'u');
            for start in (6..69).step_by(7) {
                let mut number = leading::<i64>(&cut(card, start + 2, 5).replace(' ', ""));
                let letter = cut(card, start + 1, 1).trim().to_lowercase();
                let names_region = is_gift5 && letter == "g";
                if number == 0 {
                    continue;
                } else if letter == "r" || !(is_gift5 || letter.is_empty()) {
                    operator = 'u';
                } else if !names_region {
                    (operator, number) = (if number < 0 { '-' } else { '+' }, number.abs());
                }
                // A minus that is left over goes into the member's name, which then names nothing.
                list.push((
                    operator,
                    (number > 0).then_some(if names_region { -number } else { number }),
                ));
            }
        }
        let width = if is_gift5 { 5 } else { 10 };
        let idents = cards.skip(usize::from(!is_gift5)).map_while(|card| {
            let [number, item, air] =
                [0, 1, 2].map(|place| leading::<i64>(&cut(card, place * width, width)));
            (number > 0).then_some((number, [item, air]))
        });
        Self { unit, solids, members, idents: idents.collect() }
    }

    /// The first member's operator is ignored, and each union starts a group.
    pub fn holds(&self, region: i64, point: DVec3) -> bool {
        let inside = |member: Option<i64>| match member {
            Some(number @ 1..) => self.solids[number as usize - 1](point),
            Some(number) => self.holds(-number, point),
            None => false,
        };
        self.members[&region].chunk_by(|_, next| next.0 != 'u').any(|group| {
            inside(group[0].1)
                && group[1..].iter().all(|&(operator, member)| inside(member) == (operator == '+'))
        })
    }
}
