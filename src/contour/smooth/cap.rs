//! A cap that leaves its rim along the nodes' tangents, and holds the volume that the trend expects.
//!
//! Let w be the height of a membrane on the rim under even pressure. The cap's height z solves `b z² + a z = w`, where a
//! gives the slope at the rim and b the volume. That is exact for an ellipsoid. The plan is first stretched to make the
//! section as wide as it is long, and the cap leans as the shape did.

use glam::{DMat2, DVec2, DVec3};
use rustc_hash::FxHashSet;

use super::fair;
use super::piece::{PieceMesh, SlabPiece, SlabSurvey};
use super::slopes::NodeSlope;
use super::solver::{SparseRows, cotangent_weights};
use super::trend::{CapTrend, SectionMoments, major_axis};
use crate::contour::plan::{PlanBox, Segments};
use crate::contour::{LevelSide, delaunay};

/// The depths of the rows of vertices inside the rim, as fractions of the section's width. A cap is steep near its rim.
const ROWS: [f64; 6] = [0.012, 0.05, 0.11, 0.2, 0.32, 0.46];

/// A cap stops short of the next section by this fraction of the way.
const HIGHEST: f64 = 0.96;

/// The surface moves at most this far sideways for each step up.
const FLATTEST: f64 = 20.0;

/// Something that moves farther sideways than this for each step up is slanting...
const LEAST_SLANT: f64 = 0.4;

/// ...and is a tube if, seen along its axis, it is no more than this many times as long as it is wide.
const TUBE_SHAPE: f64 = 1.5;

/// Each of the `tries` that has failed makes it lower and more upright.
pub fn carried_on(
    survey: &SlabSurvey,
    piece: &SlabPiece,
    side: LevelSide,
    slopes: &[NodeSlope],
    trend: &CapTrend,
    tries: usize,
) -> Option<PieceMesh> {
    let gap = &survey.slab.gap;
    let rim: Vec<u32> = piece.loops.iter().flat_map(|&outline| gap.vertices(outline)).collect();
    let local = |vertex: u32| rim.partition_point(|&other| other < vertex) as u32;
    let edges: Vec<_> = piece
        .loops
        .iter()
        .flat_map(|&outline| gap.edges(outline))
        .map(|edge| edge.map(local))
        .collect();
    let plane = survey.planes[side as usize];
    let sign = if side == LevelSide::Lower { 1.0 } else { -1.0 };
    let (origin, outward) = (plane.project(gap.node(rim[0]).position), plane.normal * sign);
    let axes = plane.normal.any_orthonormal_pair();
    let flat = |vector: DVec3| DVec2::new(vector.dot(axes.0), vector.dot(axes.1));
    let mut points: Vec<_> =
        rim.iter().map(|&vertex| flat(gap.node(vertex).position - origin)).collect();
    let moments = SectionMoments::of(edges.iter().map(|edge| edge.map(|end| points[end as usize])));
    let along = major_axis(moments.spread);
    let [long, short] =
        [along, along.perp()].map(|axis| axis * axis.dot(moments.spread * axis).sqrt());
    let unstretch = DMat2::from_cols(long, short);
    let stretch = Some(unstretch.inverse()).filter(DMat2::is_finite)?;
    points.iter_mut().for_each(|point| *point = stretch * (*point - moments.centre));
    let velocity = |&vertex: &u32| {
        let tangent = slopes[vertex as usize].tangent;
        stretch * (flat(tangent) * sign / tangent.dot(plane.normal)).clamp_length_max(FLATTEST)
    };
    let velocities: Vec<_> = rim.iter().map(velocity).collect();

    let (sheet, inward) = sheet(&mut points, &edges)?;
    let dome = CapFields::new(&points, &sheet, &inward, &velocities)?;
    let reach = gap.thickness().min(2.0 * gap.cap_height);
    let (shrink, lean) =
        [(1.0, 1.0), (0.6, 0.7), (0.35, 0.3), (0.15, 0.0), (0.04, 0.0)][tries.min(4)];
    let heights = dome.heights(shrink * trend.mean_height(reach), shrink * HIGHEST * reach);

    let mut mesh = PieceMesh { is_cap: true, ..PieceMesh::default() };
    for at in rim.len()..points.len() {
        let place =
            moments.centre + unstretch * (points[at] + dome.leans[at] * (lean * heights[at]));
        let foot = origin + axes.0 * place.x + axes.1 * place.y;
        mesh.points.push(foot + outward * heights[at].min(HIGHEST * reach));
    }
    let number = |at: u32| {
        rim.get(at as usize).copied().unwrap_or_else(|| gap.node_count() + at - rim.len() as u32)
    };
    mesh.triangles = sheet.iter().map(|corners| corners.map(number)).collect();
    if !mesh.points.iter().all(|point| point.is_finite()) {
        return None;
    }
    // The end of a slanting tube is round about the tube's own axis, which a sheared dome is not.
    let slant = (unstretch * dome.drift).length();
    let is_tube =
        long.length() < TUBE_SHAPE * short.length() * slant.hypot(1.0) && piece.loops.len() == 1;
    if tries == 0 && is_tube && slant > LEAST_SLANT && short.length() < reach {
        return fair::faired(survey, piece, mesh, slopes, &[]);
    }
    Some(mesh)
}

/// Adds points inside a rim, and returns the triangles. Also returns each rim node's inward normal, as long as its share
/// of the rim.
fn sheet(points: &mut Vec<DVec2>, edges: &[[u32; 2]]) -> Option<(Vec<[u32; 3]>, Vec<DVec2>)> {
    let count = points.len();
    let segments: Vec<_> = edges.iter().map(|edge| edge.map(|end| points[end as usize])).collect();
    let area = segments.iter().map(|[a, b]| a.perp_dot(*b)).sum::<f64>() / 2.0;
    let length: f64 = segments.iter().map(|[a, b]| a.distance(*b)).sum();
    let (width, rim) = (2.0 * area.abs() / length, Segments::new(segments.iter().copied()));
    let mut inward = vec![DVec2::ZERO; count];
    for (edge, [a, b]) in edges.iter().zip(&segments) {
        edge.iter().for_each(|&end| inward[end as usize] += (*b - *a).perp() * area.signum() / 2.0);
    }
    let finest = length / count.clamp(24, 400) as f64;
    for depth in ROWS.map(|row| row * width) {
        let pitch = finest.max(0.7 * depth);
        let (mut taken, mut last) = (FxHashSet::default(), DVec2::INFINITY);
        for &[from, to] in &segments {
            let parts = (from.distance(to) / pitch).round().max(1.0);
            let inset = (to - from).perp().normalize_or_zero() * area.signum() * depth;
            for point in
                (0..parts as u32).map(|part| from.lerp(to, (f64::from(part) + 0.5) / parts) + inset)
            {
                if point.distance(last) > 0.55 * pitch
                    && rim.distance(point) > 0.9 * depth
                    && taken.insert((point / (0.3 * depth)).floor().as_i64vec2())
                {
                    points.push(point);
                    last = point;
                }
            }
        }
    }
    let window = PlanBox::round(points[..count].iter().copied());
    let pitch = (0.17 * width).max(window.size().max_element() / 50.0);
    let reach = (window.size() / pitch * 0.6).ceil().as_ivec2();
    for row in -reach.y..=reach.y {
        let across =
            (-reach.x..=reach.x).map(|column| f64::from(column) + f64::from(row & 1) / 2.0);
        let grid = across.map(|across| {
            window.centre() + DVec2::new(across, f64::from(row) * 0.75f64.sqrt()) * pitch
        });
        points.extend(grid.filter(|&point| rim.distance(point) > 0.56 * width));
    }

    let is_rim: FxHashSet<_> = edges.iter().copied().collect();
    let is_chord = |a: u32, b: u32| (a.max(b) as usize) < count && !is_rim.contains(&[a, b]);
    let mut sheet = delaunay::split_chords(&delaunay::fill(points, edges)?, is_chord, |a, b| {
        points.push(points[a as usize].midpoint(points[b as usize]));
        points.len() as u32 - 1
    });
    // Points outside the rim are in no triangle.
    let all = points.clone();
    let mut numbers: Vec<_> = (0..all.len()).map(|at| (at < count).then_some(at as u32)).collect();
    points.truncate(count);
    for corner in sheet.as_flattened_mut() {
        *corner = *numbers[*corner as usize].get_or_insert_with(|| {
            points.push(all[*corner as usize]);
            points.len() as u32 - 1
        });
    }
    (points.len() > count).then_some((sheet, inward))
}

/// What is known at each point of a cap's plan.
struct CapFields {
    areas: Vec<f64>,
    /// The w of the equation.
    membrane: Vec<f64>,
    /// Its a.
    closing: Vec<f64>,
    /// How far the point moves in plan for each step up.
    leans: Vec<DVec2>,
    /// The same for the section as a whole.
    drift: DVec2,
}

impl CapFields {
    fn new(
        points: &[DVec2],
        sheet: &[[u32; 3]],
        inward: &[DVec2],
        velocities: &[DVec2],
    ) -> Option<Self> {
        let rim = inward.len();
        let places: Vec<_> = points.iter().map(|point| point.extend(0.0)).collect();
        let (weights, areas) = cotangent_weights(&places, sheet);
        let mut rows = SparseRows::new(points.len() - rim);
        for (row, neighbours) in weights[rim..].iter().enumerate() {
            for &(other, weight) in neighbours {
                rows.add(row, row, weight);
                (other as usize)
                    .checked_sub(rim)
                    .into_iter()
                    .for_each(|column| rows.add(row, column, -weight));
            }
        }
        let factor = rows.factor()?;
        let spread = |on_rim: Vec<f64>| {
            let load = |neighbours: &[(u32, f64)]| -> f64 {
                neighbours
                    .iter()
                    .filter_map(|&(other, weight)| Some(weight * on_rim.get(other as usize)?))
                    .sum()
            };
            let inner =
                factor.solve(&weights[rim..].iter().map(|own| load(own)).collect::<Vec<_>>());
            [on_rim, inner].concat()
        };
        let membrane = [vec![0.0; rim], factor.solve(&areas[rim..])].concat();

        let length: f64 = inward.iter().map(|normal| normal.length()).sum();
        let drift = inward
            .iter()
            .zip(velocities)
            .map(|(normal, own)| *own * normal.length())
            .sum::<DVec2>()
            / length;
        let speeds: Vec<_> = (0..rim)
            .map(|at| (velocities[at] - drift).dot(inward[at].normalize_or_zero()))
            .collect();
        let closing = |at: usize| {
            let flux: f64 =
                weights[at].iter().map(|&(other, weight)| weight * membrane[other as usize]).sum();
            ((flux + areas[at]) / inward[at].length()).max(0.0) * speeds[at].max(0.0)
        };
        // Where the shape is still widening, the cap leans outwards.
        let flare = |at: usize| inward[at].normalize_or_zero() * speeds[at].min(0.0);
        let [x, y] = [0, 1].map(|axis| spread((0..rim).map(|at| flare(at)[axis]).collect()));
        Some(Self {
            closing: spread((0..rim).map(closing).collect()),
            leans: x.into_iter().zip(y).map(|(x, y)| drift + DVec2::new(x, y)).collect(),
            drift,
            membrane,
            areas,
        })
    }

    /// The heights that have this `mean`, or as near as they can with none above the `highest`.
    fn heights(&self, mean: f64, highest: f64) -> Vec<f64> {
        let deepest = self.membrane.iter().copied().fold(0.0, f64::max);
        let fields =
            || self.membrane.iter().zip(&self.closing).map(|(w, a)| (w.max(0.0), a.max(0.0)));
        let heights = |b: f64, slack: f64| {
            fields().map(move |(w, a)| {
                let a = a * slack;
                if w > 0.0 { 2.0 * w / (a + (a * a + 4.0 * b * w).sqrt()) } else { 0.0 }
            })
        };
        let volume = mean * self.areas.iter().sum::<f64>();
        let is_small = |b: f64, slack: f64| {
            let mut sum = 0.0;
            heights(b, slack).zip(&self.areas).all(|(z, area)| {
                sum += z * area;
                z <= highest && sum <= volume
            })
        };
        // One scale runs through all the shapes, from the flattest dome to a cone, and then to steeper cones than the rim's.
        let cone = fields()
            .filter(|field| field.0 > 0.0)
            .map(|(w, a)| a * a / (4.0 * w))
            .fold(f64::INFINITY, f64::min);
        let shape = |t: f64| {
            let slack = (2.0 - t).min(1.0);
            (
                deepest / (mean * mean) * (1.0 / t.min(1.0) - 1.0).powi(2)
                    - 0.9 * cone * slack * slack,
                slack,
            )
        };
        let (mut small, mut large) = (0.0, 1.5);
        for _ in 0..16 {
            let middle = f64::midpoint(small, large);
            let (b, slack) = shape(middle);
            *(if is_small(b, slack) { &mut small } else { &mut large }) = middle;
        }
        let (b, slack) = shape(if small > 0.0 { small } else { large });
        // Rounding must not leave a point in the level.
        heights(b, slack).map(|z| z.max(mean / 1000.0)).collect()
    }
}
