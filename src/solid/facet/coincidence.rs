//! How far to move a region's surfaces so that no two coincide.
//!
//! A mesh boolean leaves a sliver wherever two faces coincide only up to rounding. So each such pair is found on the exact
//! surfaces, and one is moved in the direction that removes the sliver: a cutter out through a flush face, the halves of a
//! union into one another. All other surfaces stay exactly where the cards put them.

use glam::{DVec3, Vec3Swizzles};
use smallvec::SmallVec;

use super::plan::{Operand, TessellationPlan};
use crate::math::{Aabb, Bvh, Plane, decade, tolerance};
use crate::solid::clipping::perpendicular_axis;
use crate::solid::shapes::Curved;

/// Bodies whose numbers of planes multiply to more than this are not compared plane by plane.
const MOST_PLANE_PAIRS: usize = 4_000_000;

/// Nor are more pairs of two bodies' curved surfaces than this.
const MOST_CURVE_PAIRS: usize = 10_000;

/// Two surfaces that are one.
struct Coincidence {
    operands: [usize; 2],
    surfaces: [usize; 2],
    /// Whether the two bodies lie on the same side.
    is_alike: bool,
    mismatch: f64,
    /// Whether the facets of both will lie in one plane to the last bit, which the boolean handles well.
    is_exact: bool,
    /// As [`Separation::gap`], if it may have been meant: it is even, or everywhere wider than rounding often leaves.
    clear_gap: Option<f64>,
    /// About the volume between them, unless that is within the nudge.
    volume: f64,
}

/// How two surfaces lie to one another.
struct Separation {
    /// How far the first is outside the second, and how much more or less that is elsewhere.
    gap: f64,
    tilt: f64,
    /// About the area over which they face one another.
    area: f64,
    is_curved: bool,
}

/// Whether an even gap between two surfaces was meant, whatever the unit.
///
/// Rounding can part two planes by one unit of the cards' last digit, since a plane may lie at the sum of two values.
/// It cannot part them by a round number of several units, nor make two equal radii differ at all.
pub fn is_deliberate(gap: f64, coordinates: f64, is_curved: bool) -> bool {
    let digits = 10.0 * gap / decade(gap);
    gap > tolerance::SINGLE_PRECISION_GAP * coordinates
        && (digits - digits.round()).abs() < tolerance::ROUND_GAP
        && (is_curved || ![10.0, 100.0].contains(&digits.round()))
}

impl TessellationPlan<'_> {
    fn matches(&self) -> Vec<Coincidence> {
        let extent = self.extent();
        let reach = |operand: &Operand| {
            let window = operand.group.map_or(extent, |group| self.groups[group].window);
            let margin = 2.0 * self.rounding(operand.body, operand.body);
            operand.body.bounds.grown(margin).intersection(window.grown(margin))
        };
        let (tree, mut matches) = (Bvh::new(self.operands.iter().map(reach)), Vec::new());
        for (a, first) in self.operands.iter().enumerate() {
            let mut others = SmallVec::<[usize; 16]>::new();
            tree.overlapping(&reach(first), |b| others.extend((b > a).then_some(b)));
            others.sort_unstable();
            for b in others {
                let common = reach(first).intersection(reach(&self.operands[b]));
                self.match_surfaces([a, b], common, &mut matches);
            }
        }
        matches
    }

    fn match_surfaces(&self, operands: [usize; 2], common: Aabb, matches: &mut Vec<Coincidence>) {
        let [a, b] = operands.map(|operand| self.operands[operand].body);
        let rounding = self.rounding(a, b);
        let mut found =
            |surfaces, is_alike, Separation { gap, tilt, area, is_curved }, is_exact| {
                // A rounded vector tilts a face, and the corners of a box round the face lie well beyond it.
                let (width, beyond) = (gap.abs(), if is_curved { 0.0 } else { tilt });
                if width + 0.25 * beyond > rounding {
                    return;
                }
                let is_even = width
                    > self.nudge.max(tolerance::SINGLE_PRECISION_GAP * common.magnitude())
                    && tilt < tolerance::ROUND_GAP * width;
                if !(is_even && is_deliberate(width, common.magnitude(), is_curved)) {
                    let single_precision = tolerance::SINGLE_PRECISION_GAP * common.magnitude();
                    let is_wide = width - tilt > tolerance::OVERLAP_DEPTH.max(single_precision);
                    let (mismatch, clear_gap) =
                        (width + beyond, (is_even || is_wide).then_some(gap));
                    let volume = if mismatch > self.nudge { mismatch * area } else { 0.0 };
                    matches.push(Coincidence {
                        operands,
                        surfaces,
                        is_alike,
                        mismatch,
                        is_exact,
                        clear_gap,
                        volume,
                    });
                }
            };
        let side_areas = common.size().yzx() * common.size().zxy();
        let mut compare = |(i, first): (usize, &Plane), (j, second): (usize, &Plane)| {
            let cosine = first.normal.dot(second.normal);
            if cosine.abs() > tolerance::COINCIDENT_COSINE {
                // The greatest gap over the common box, taken in the first plane.
                let slope = second.normal - cosine * first.normal;
                let gap = Separation {
                    gap: second.distance(first.project(common.centre())),
                    tilt: 0.5 * slope.abs().dot(common.size()),
                    area: first.normal.abs().dot(side_areas),
                    is_curved: false,
                };
                let is_aligned =
                    perpendicular_axis(first).is_some() && perpendicular_axis(second).is_some();
                let is_exact = is_aligned && first.offset == cosine * second.offset;
                found([i, j], cosine > 0.0, gap, is_exact);
            }
        };
        let (firsts, seconds) = (a.planes().iter().enumerate(), b.planes().iter().enumerate());
        if a.planes().len() * b.planes().len() <= MOST_PLANE_PAIRS {
            firsts.for_each(|first| seconds.clone().for_each(|second| compare(first, second)));
        } else {
            firsts.zip(seconds).for_each(|(first, second)| compare(first, second));
        }
        let curves = a.curves().enumerate();
        let pairs =
            curves.flat_map(|first| b.curves().enumerate().map(move |second| (first, second)));
        for ((i, first), (j, second)) in pairs.take(MOST_CURVE_PAIRS) {
            let samples = [second.samples(), first.samples()];
            let separation = |samples: &[DVec3], other: &dyn Curved, sign: f64| {
                let heights = samples.iter().map(|&point| sign * other.height(point).0);
                let range = (f64::INFINITY, f64::NEG_INFINITY);
                let (low, high) =
                    heights.fold(range, |(low, high), next| (low.min(next), high.max(next)));
                let (gap, area) =
                    (if high > -low { high } else { low }, 2.0 * side_areas.element_sum());
                Separation { gap, tilt: high - low, area, is_curved: true }
            };
            let is_alike = first.height(samples[0][0]).1.dot(second.height(samples[0][0]).1) >= 0.0;
            let forth = separation(&samples[1], second, 1.0);
            let back = separation(&samples[0], first, if is_alike { -1.0 } else { 1.0 });
            let nearer = if forth.gap.abs() < back.gap.abs() { forth } else { back };
            found([a.planes().len() + i, b.planes().len() + j], is_alike, nearer, false);
        }
    }

    /// Whether two operands are intersected, and not united, where their branches of the tree join; and for each, whether
    /// it then counts as its inside.
    fn relation(&self, operands: [usize; 2]) -> (bool, [bool; 2]) {
        let mut inside = operands.map(|operand| self.operands[operand].inside);
        let [Some(a), Some(b)] = operands.map(|operand| self.operands[operand].group) else {
            return (true, inside);
        };
        let mut groups = [a, b];
        loop {
            // A subtree has a higher number than any that it is within.
            let subtrees = groups.map(|group| self.groups[group].subtree);
            let deeper = usize::from(subtrees[1] > subtrees[0]);
            let Some(subtree) = subtrees[deeper].filter(|_| subtrees[0] != subtrees[1]) else {
                return (groups[0] == groups[1], inside);
            };
            groups[deeper] = self.subtrees[subtree].group;
            inside[deeper] = inside[deeper] == self.subtrees[subtree].inside;
        }
    }

    /// Later passes overrule earlier ones: it matters most that a cutter comes out through a flush face.
    pub fn separate_surfaces(&mut self) {
        let matches = self.matches();
        self.snapped_volume += matches.iter().map(|found| found.volume).sum::<f64>();
        let passes: [fn(SurfacePair, &Coincidence, f64); 3] =
            [stagger, overlap_groups, clear_slivers];
        for pass in passes {
            for found in &matches {
                let relation = self.relation(found.operands);
                let Ok([a, b]) = self.operands.get_disjoint_mut(found.operands) else { continue };
                let pair = SurfacePair::new([a, b], found, relation);
                // A flush cutter leaves no step, however far it is moved.
                if pair.agree || !pair.in_one_group || pair.a.inside == pair.b.inside {
                    self.step = self.step.max(5.0 * found.mismatch + 8.0 * self.nudge);
                }
                // There is material between them if the first lies on the material's side of the second.
                let wall = found.clear_gap.filter(|&gap| (gap < 0.0) == pair.b.inside);
                if let Some(wall) = wall.filter(|_| !pair.agree && pair.in_one_group) {
                    self.lost_wall = Some(wall.abs().max(self.lost_wall.unwrap_or(0.0)));
                }
                pass(pair, found, self.nudge);
            }
        }
    }
}

impl Coincidence {
    /// How far a surface must move to be clear of the other.
    fn clearance(&self, nudge: f64) -> f64 {
        2.0 * (self.mismatch + nudge)
    }
}

/// The two surfaces of a [`Coincidence`], ready to be moved.
struct SurfacePair<'a> {
    a: MovableSurface<'a>,
    b: MovableSurface<'a>,
    /// Whether the region's material lies on the same side of both.
    agree: bool,
    in_one_group: bool,
}

struct MovableSurface<'a> {
    offset: &'a mut f64,
    inside: bool,
    /// Whether it is of a cutter that is subtracted from all groups at once.
    is_shared: bool,
}

impl<'a> SurfacePair<'a> {
    fn new(
        [a, b]: [&'a mut Operand; 2],
        found: &Coincidence,
        (in_one_group, inside): (bool, [bool; 2]),
    ) -> Self {
        Self {
            agree: found.is_alike == (inside[0] == inside[1]),
            in_one_group,
            a: MovableSurface::new(a, found.surfaces[0], inside[0]),
            b: MovableSurface::new(b, found.surfaces[1], inside[1]),
        }
    }
}

impl<'a> MovableSurface<'a> {
    fn new(operand: &'a mut Operand, surface: usize, inside: bool) -> Self {
        let is_shared = operand.group.is_none();
        Self { offset: &mut operand.offsets[surface], inside, is_shared }
    }

    /// Moves the surface at least this far out of its body, or with `outward` false into it.
    fn push(self, least: f64, outward: bool) {
        *self.offset = if outward { self.offset.max(least) } else { self.offset.min(-least) };
    }
}

/// Of two copies of one face, moves the second by an epsilon. That varies, so that a third copy meets neither.
fn stagger(SurfacePair { a, b, agree, .. }: SurfacePair, found: &Coincidence, nudge: f64) {
    if agree && !found.is_exact && found.mismatch < nudge && *a.offset == 0.0 && *b.offset == 0.0 {
        *b.offset = nudge * (0.5 + 0.1 * (found.operands[1] % 7) as f64);
    }
}

/// Grows groups that abut into one another, so that their union has no crack.
fn overlap_groups(
    SurfacePair { a, b, agree, in_one_group }: SurfacePair,
    found: &Coincidence,
    nudge: f64,
) {
    if !agree && !in_one_group && !found.is_exact {
        for side in [a, b] {
            let outward = side.inside;
            side.push(found.clearance(nudge), outward);
        }
    }
}

/// Takes away the material between two surfaces of one group that face one another.
fn clear_slivers(
    SurfacePair { a, b, agree, in_one_group }: SurfacePair,
    found: &Coincidence,
    nudge: f64,
) {
    let clearance = found.clearance(nudge);
    if agree || !in_one_group {
        return;
    }
    if a.inside != b.inside {
        let (kept, cutter) = if a.inside { (a, b) } else { (b, a) };
        cutter.push(*kept.offset + clearance, true);
    } else if !found.is_exact && a.is_shared == b.is_shared {
        for side in [a, b] {
            let outward = !side.inside;
            side.push(clearance, outward);
        }
    } else if !found.is_exact {
        let (single, shared) = if b.is_shared { (a, b) } else { (b, a) };
        shared.push(clearance - *single.offset, true);
    }
}
