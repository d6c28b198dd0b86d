//! The direction in which the surface passes through each node.
//!
//! A node has a *chord* to the level below and one to the level above. Its tangent is that of the circle through the
//! three points, leaning towards a side that is straight (Akima, 1970).

use glam::{DVec2, DVec3};

use super::chords::{NodeChord, averaged, averaging_width};
use super::piece::SlabSurvey;
use super::{REACH, ramp};
use crate::contour::{Level, LevelSide};

/// A contour has a real corner where it turns by more than this many radians...
const CORNER_TURN: f64 = 0.7;

/// ...and runs straight for this fraction of its size on each side, as a pixel's step does not.
const CORNER_ARM: f64 = 0.075;

/// A turn of this many radians from level to level counts as none.
const STRAIGHT: f64 = 0.01;

/// How the surface leaves a node into one slab.
#[derive(Clone, Copy, Debug, Default)]
pub struct NodeSlope {
    /// A unit vector, pointing up the stack.
    pub tangent: DVec3,
    /// From 0 to 1, how much longer than an arc the surface keeps to that direction.
    pub persistence: f64,
    /// Whether its contour has a real corner there.
    pub is_corner: bool,
    /// Whether it is a corner, or the shape has a real edge along its contour.
    pub is_sharp: bool,
}

/// The chords of one level's nodes in one slab.
fn chords_on<'a>(survey: Option<&'a SlabSurvey>, side: LevelSide) -> &'a [NodeChord] {
    survey.map_or(&[], |survey| {
        let (lower, upper) = survey.chords.split_at(survey.slab.gap.levels[0].nodes.len());
        if side == LevelSide::Lower { lower } else { upper }
    })
}

/// The tangent at the middle of three points on a circle, with each chord's say multiplied by a weight.
fn circle_tangent([below, above]: [DVec3; 2], weights: [f64; 2]) -> DVec3 {
    let [a, b] = [below.length_squared(), above.length_squared()];
    (below * (b * weights[0]) + above * (a * weights[1])).normalize_or_zero()
}

/// What is known on one side of a node.
#[derive(Clone, Copy, Default)]
struct Approach {
    chord: NodeChord,
    /// How much the surface turns at the far end of the chord, and the trust in that.
    far_turn: (f64, f64),
    /// The tangent at the node if the surface goes on turning so.
    carried: DVec3,
}

/// How sharply a path turns between two chords, in radians for each spacing, and the trust in that.
fn turn_between(a: NodeChord, b: NodeChord, spacing: f64) -> (f64, f64) {
    let (trust, lengths) = (a.trust * b.trust, [a, b].map(|chord| chord.vector.length()));
    if trust == 0.0 {
        return (0.0, 0.0);
    }
    (
        (a.vector / lengths[0]).distance(b.vector / lengths[1]) * 2.0 * spacing
            / (lengths[0] + lengths[1]),
        trust,
    )
}

/// The say of the chords before and after a node, given how much the path turns at the far end of each.
fn akima_weights([before, after]: [f64; 2]) -> [f64; 2] {
    let floor = 0.3 * before.min(after) + STRAIGHT;
    [after + floor, before + floor]
}

/// How surely a `turn` comes out of a straight run, from 0 to 1. A rod or a plate that narrows only at its last section
/// has kept its size for part of the way there, so it ends more bluntly than an arc would.
fn suddenness(turn_before: f64, turn: f64) -> f64 {
    1.0 - ramp(turn_before / (turn + STRAIGHT), 0.1, 0.4)
}

impl Approach {
    /// The chords lead away from the node, one after another.
    fn new([chord, next, last]: [NodeChord; 3], spacing: f64) -> Self {
        let (along, far_turn) =
            (chord.vector.normalize_or_zero(), turn_between(chord, next, spacing));
        if far_turn.1 == 0.0 {
            return Self { chord, far_turn, carried: along };
        }
        let (last_turn, trust) = turn_between(next, last, spacing);
        let weights = akima_weights([far_turn.0, far_turn.0 + (last_turn - far_turn.0) * trust]);
        let far = circle_tangent([chord.vector, next.vector], weights);
        // A sharp turn is more likely a corner or a slip of the hand than a curve that goes on.
        let belief =
            next.trust * (1.0 - ramp(along.distance(next.vector.normalize_or_zero()), 0.7, 1.1));
        let fullness = 1.0 + trust * suddenness(last_turn, far_turn.0);
        let carried = (along * along.dot(far)
            - far.reject_from_normalized(along) * (belief * fullness))
            .normalize_or(along);
        Self { chord, far_turn, carried }
    }
}

/// The slope at each node of the middle slab.
pub fn of_slab(around: [Option<&SlabSurvey>; 2 * REACH + 1]) -> Vec<NodeSlope> {
    let survey = around[REACH].expect("the slab itself");
    let gap = &survey.slab.gap;
    let mut slopes = Vec::with_capacity(gap.node_count() as usize);
    for outline in gap.loops() {
        let side = gap.side(outline);
        let (level, number, first) = (gap.level(side), gap.number_on_level(outline), side as usize);
        let up = survey.planes[first].normal;
        // Both slabs at a level must find the same slopes there.
        let pair = [REACH - 1, REACH].map(|slab| around[first + slab]);
        let spacing =
            pair.iter().flatten().map(|own| own.slab.gap.spacing).fold(f64::INFINITY, f64::min);
        let approaches = |slabs: [usize; 3], side: LevelSide| -> Vec<Approach> {
            let chords = slabs.map(|slab| chords_on(around[first + slab], side));
            let approach = |node: usize| {
                let mut at = Some(node);
                let follow = |chords: &[NodeChord]| {
                    let chord = at.and_then(|at| chords.get(at)).copied().unwrap_or_default();
                    at = chord.partner;
                    chord
                };
                Approach::new(chords.map(follow), spacing)
            };
            level.loops[number].nodes.clone().map(approach).collect()
        };
        let sides =
            [approaches([2, 1, 0], LevelSide::Upper), approaches([3, 4, 5], LevelSide::Lower)];
        let width = 3.0 * averaging_width(survey, outline);
        let turn_at = |(a, b): (&Approach, &Approach)| turn_between(a.chord, b.chord, spacing);
        let turns: Vec<_> = sides[0].iter().zip(&sides[1]).map(turn_at).collect();
        let turns = averaged(level, number, width, &turns);
        let far_turns = sides.each_ref().map(|side| {
            let turns: Vec<_> = side.iter().map(|own| own.far_turn).collect();
            averaged(level, number, width, &turns)
        });
        let mean = |(sum, weight): (f64, f64)| (weight > 0.1).then(|| sum / weight);
        let corners = corners(level, number);
        let is_angular = corners.iter().filter(|&&is_corner| is_corner).count() > 2;
        for (at, is_corner) in corners.into_iter().enumerate() {
            let (here, turn) = ([sides[0][at], sides[1][at]], mean(turns[at]).unwrap_or(0.0));
            let far = [mean(far_turns[0][at]), mean(far_turns[1][at])];
            let persistence = match [far[first], far[1 - first]] {
                [Some(before), None] => suddenness(before, turn),
                _ => 0.0,
            };
            // Where the sections run out, a shape with corners is taken to go on as it came, and any other to curve.
            let far = [0, 1]
                .map(|side| far[side].or(far[1 - side].filter(|_| is_angular)).unwrap_or(turn));
            let (tangent, crease) = tangent(here, turn, far, 1 - first, up);
            slopes.push(NodeSlope {
                tangent,
                persistence,
                is_corner,
                is_sharp: is_corner || crease > 0.5,
            });
        }
    }
    slopes
}

/// The tangent on one side of a node, and how surely the shape has a real edge there.
fn tangent(sides: [Approach; 2], turn: f64, far: [f64; 2], own: usize, up: DVec3) -> (DVec3, f64) {
    let [below, above] = sides.map(|side| side.chord.trust);
    let crease = ramp(turn / (far[0].max(far[1]) + STRAIGHT), 5.0, 9.0);
    let through = circle_tangent(sides.map(|side| side.chord.vector), akima_weights(far));
    let tangent = through.lerp(sides[own].carried, crease) * (below * above)
        + sides[0].carried * (below * (1.0 - above))
        + sides[1].carried * (above * (1.0 - below))
        + up * ((1.0 - below) * (1.0 - above));
    let tangent = tangent.normalize_or(up);
    // The surface must leave its level, however flat it lies.
    let least_rise = sides[own].chord.vector.normalize_or(up).dot(up).min(0.3) / 3.0;
    (
        (tangent + up * (least_rise - tangent.dot(up)).max(0.0)).normalize_or(up),
        crease * below * above,
    )
}

/// Whether each node of a loop is a real corner.
fn corners(level: &Level, outline: usize) -> Vec<bool> {
    let own = &level.loops[outline];
    let (nodes, arm) = (&level.nodes[own.nodes.clone()], CORNER_ARM * own.window.size().length());
    let count = nodes.len();
    let is_corner = |at: usize| {
        let here = nodes[at].plan;
        let steps = |stride: usize| {
            (1..count).map(move |step| nodes[(at + step * stride) % count].plan - here)
        };
        let [Some(before), Some(after)] = [count - 1, 1].map(|stride| steps(stride).next()) else {
            return false;
        };
        let is_turn = -before.dot(after)
            < CORNER_TURN.cos() * (before.length_squared() * after.length_squared()).sqrt();
        // Each arm keeps near the line that it set out on.
        let is_straight = |stride: usize, first: DVec2| {
            let along = first.normalize_or_zero();
            let stop = steps(stride).find(|step| {
                step.length() >= arm || along.perp_dot(*step).abs() > 0.1 * step.length()
            });
            stop.is_some_and(|step| along.perp_dot(step).abs() <= 0.1 * step.length())
        };
        let [back, forth] = [(count - 1, before), (1, after)];
        is_turn && is_straight(back.0, back.1) && is_straight(forth.0, forth.1)
    };
    let mut found: Vec<_> =
        (0..count).map(|at| (own.closed || (at > 0 && at + 1 < count)) && is_corner(at)).collect();
    // The corners of a thin plate have one long arm and one short, and a shape of pixels has too many to be believed.
    if count <= 6 {
        found.fill(true);
    } else if found.iter().filter(|&&is_corner| is_corner).count() > 16 {
        found.fill(false);
    }
    found
}
