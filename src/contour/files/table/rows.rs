//! Divides the rows of a table into contours.
//!
//! A change of z starts a new contour. But z also changes along a contour that is rounded or tilted, so each reading is
//! tried in turn, and the first that gives loops is taken.

use glam::DVec3;

use crate::contour::levels::height_rounding;
use crate::contour::plan::median;
use crate::contour::{Closure, Contour, LevelSurvey, Structure};
use crate::math::{Aabb, tolerance};

/// A reading is believed if this fraction of the nodes falls in pieces that look like loops.
const BELIEVED: f64 = 0.8;

/// A contour whose ends are this many times farther apart than any two neighbours on it was not meant to be closed.
const GAPING: f64 = 3.0;

/// `runs` are the stretches of rows that nothing but z can divide.
pub fn contours(mut runs: Vec<Contour>) -> Vec<Contour> {
    // In a double-spaced table the empty rows divide nothing.
    if runs.len() > 2 && runs.iter().all(|run| run.nodes.len() == 1) {
        runs = vec![Contour::new(runs[0].closure, runs.iter().map(|run| run.nodes[0]).collect())];
    }
    let size = Aabb::from_points(runs.iter().flat_map(|run| &run.nodes).copied()).diagonal();
    let level_runs = runs.iter().flat_map(|run| run.nodes.chunk_by(|a, b| a.z == b.z));
    let mut heights: Vec<_> = level_runs.map(|same| same[0].z).collect();
    heights.sort_by(f64::total_cmp);
    let upright = divide(&runs, DVec3::Z, height_rounding(&heights, size, 0.0));
    if are_loops(&upright) || upright.len() == runs.len() {
        return owned(upright);
    }
    let whole = Structure::new("", runs.clone());
    let survey = LevelSurvey::of(&whole);
    if survey.askew.is_empty() && survey.sections.len() > 1 {
        return runs;
    }
    if let Some(normal) = common_normal(&runs) {
        let steps = runs.iter().flat_map(|run| run.nodes.windows(2));
        let steps = steps.map(|pair| (pair[1] - pair[0]).dot(normal).abs());
        let jump = median(steps.filter(|&step| step > tolerance::LEVEL_ROUNDING_OF_SIZE * size));
        let rounding = jump.map_or(f64::INFINITY, |jump| jump / 4.0);
        let tilted = divide(&runs, normal, rounding);
        if are_loops(&tilted) {
            // A section that is askew to the rest would fall into lone nodes, and vanish as contours of no area.
            let sections = |run: &Contour| {
                let pieces = divide(std::slice::from_ref(run), normal, rounding);
                if are_lone_nodes(&pieces) { vec![run.clone()] } else { owned(pieces) }
            };
            return runs.iter().flat_map(sections).collect();
        }
    }
    // What is left is open lines, or curves in space.
    if are_lone_nodes(&upright) { runs } else { owned(upright) }
}

fn are_lone_nodes(pieces: &[RowRun]) -> bool {
    2 * pieces.iter().filter(|piece| piece.1.len() == 1).count() > pieces.len()
}

type RowRun<'a> = (Closure, &'a [DVec3]);

fn divide(runs: &[Contour], normal: DVec3, rounding: f64) -> Vec<RowRun<'_>> {
    let mut pieces = Vec::new();
    for run in runs {
        let level = run.nodes.chunk_by(|a, b| (*b - *a).dot(normal).abs() <= rounding);
        pieces.extend(level.map(|nodes| (run.closure, nodes)));
    }
    pieces
}

fn owned(pieces: Vec<RowRun>) -> Vec<Contour> {
    pieces.into_iter().map(|(closure, nodes)| Contour::new(closure, nodes.to_vec())).collect()
}

fn lengths(nodes: &[DVec3]) -> impl Iterator<Item = f64> {
    nodes.windows(2).map(|pair| pair[0].distance(pair[1]))
}

/// The distance between the ends.
fn opening(nodes: &[DVec3]) -> f64 {
    nodes[0].distance(nodes[nodes.len() - 1])
}

fn are_loops(pieces: &[RowRun]) -> bool {
    let turns_back =
        |nodes: &[DVec3]| opening(nodes) < tolerance::TURNS_BACK * lengths(nodes).sum::<f64>();
    let all = || pieces.iter().map(|piece| piece.1);
    let in_loops: usize = all().filter(|nodes| turns_back(nodes)).map(<[_]>::len).sum();
    in_loops as f64 >= BELIEVED * all().map(<[_]>::len).sum::<usize>() as f64
}

/// The direction that most steps from row to row are perpendicular to.
fn common_normal(runs: &[Contour]) -> Option<DVec3> {
    const TRIED: usize = 64;
    const JUDGES: usize = 2000;
    let nodes: Vec<_> = runs.iter().flat_map(|run| &run.nodes).copied().collect();
    let steps = nodes.windows(2).step_by(nodes.len() / JUDGES + 1).map(|pair| pair[1] - pair[0]);
    let steps: Vec<_> = steps.filter_map(DVec3::try_normalize).collect();
    let misfit = |normal: &DVec3| {
        steps
            .iter()
            .map(|step| step.dot(*normal).abs().min(tolerance::OUT_OF_PLANE_SINE))
            .sum::<f64>()
    };
    // Nodes far apart on one contour give a truer plane than neighbours do.
    let normals = (0..nodes.len()).step_by(nodes.len() / TRIED + 1).flat_map(|first| {
        let nodes = &nodes;
        [1, 3, 10, 30].into_iter().filter_map(move |stride| {
            let far = *nodes.get(first + 2 * stride)?;
            (nodes[first + stride] - nodes[first]).cross(far - nodes[first]).try_normalize()
        })
    });
    normals
        .map(|normal| (misfit(&normal), normal))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
}

/// The outline of a thin plate is hardly longer than the distance between its ends either, but it steps sideways.
fn is_straight(nodes: &[DVec3]) -> bool {
    let along = (nodes[nodes.len() - 1] - nodes[0]).normalize_or_zero();
    let goes_on =
        |pair: &[DVec3]| (pair[1] - pair[0]).dot(along) >= 0.5 * pair[0].distance(pair[1]);
    opening(nodes) >= tolerance::STRAIGHT_LINE * lengths(nodes).sum::<f64>()
        && nodes.windows(2).all(goes_on)
}

/// Contours that are all straight are open lines. So is one that gapes, where loops repeat their first node.
/// Returns whether most contours gape and there was no telling.
pub fn mark_open_lines(contours: &mut [Contour]) -> bool {
    let is_unstated = |contour: &Contour| contour.closure == Closure::Unstated;
    let gapes = |contour: &Contour| {
        let longest = lengths(&contour.nodes).fold(0.0, f64::max);
        is_unstated(contour) && opening(&contour.nodes) > GAPING * longest
    };
    if contours.iter().all(|contour| is_unstated(contour) && is_straight(&contour.nodes)) {
        contours.iter_mut().for_each(|contour| contour.closure = Closure::Open);
    } else if contours
        .iter()
        .any(|contour| contour.nodes.len() > 3 && opening(&contour.nodes) == 0.0)
    {
        // A line that comes back along itself is a station of no breadth, and then the others are stations too.
        let is_folded = |contour: &Contour| {
            contour.nodes.len() > 2 && contour.nodes.iter().eq(contour.nodes.iter().rev())
        };
        let is_hull = contours.iter().any(is_folded)
            && contours.iter().all(|contour| is_folded(contour) || opening(&contour.nodes) > 0.0)
            && 2 * contours.iter().filter(|contour| gapes(contour)).count() > contours.len();
        let is_open = |contour: &&mut Contour| gapes(contour) || (is_hull && is_unstated(contour));
        contours.iter_mut().filter(is_open).for_each(|contour| contour.closure = Closure::Open);
    }
    2 * contours.iter().filter(|contour| gapes(contour)).count() > contours.len()
}
