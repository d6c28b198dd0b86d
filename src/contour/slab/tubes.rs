//! Pairs the loops that overlap cannot: the sections of thin, slanting things.
//!
//! All the links of a gap are chosen together, for the least cost in all. A link costs its jump, and much more for how far
//! its line misses the loops of the levels beyond. So parallel veins stay whole, even if each lies nearer to the last
//! section of its neighbour than to its own, or right over that.

use super::gap::LevelGap;
use super::pairing::{LoopLink, WIDE_GAP, closest_first, near_windows};
use crate::contour::LevelSide;
use crate::contour::plan::PlanBox;
use crate::math::{Bvh, DisjointSets};

/// How far apart the loops of an oblique tube may be, in their own widths or in spacings.
const TUBE_REACH: f64 = 2.5;

/// The same for two loops that are alone on their levels, and so have no other partner to choose.
const LONE_TUBE_REACH: f64 = 10.0;

/// How far apart, in their own widths, the loops of an upright tube may be where a section has slipped.
const SIDESTEP: f64 = 0.5;

/// How much the area of an oblique tube may change from one level to the next.
const TUBE_AREA_RATIO: f64 = 6.0;

/// A link is in trend if its line passes the levels beyond within this fraction of its jump from a loop.
const IN_TREND: f64 = 0.25;

/// Missing the trend by some distance costs this many times as much as jumping it.
const TREND_WEIGHT: f64 = 10.0;

/// More rivals than this are paired cheapest first, since weighing them all takes the cube of their number.
const MOST_RIVALS: usize = 400;

/// Links for the `orphans`, which overlap nothing. They may take a loop from one of the `couples`, which overlap only each
/// other; those of the couples that stand are among the links too.
pub fn links(
    gap: &LevelGap,
    orphans: &[usize],
    couples: &[LoopLink],
    alone: bool,
) -> Vec<LoopLink> {
    if orphans.is_empty() || gap.is_end() || gap.thickness() > WIDE_GAP * gap.spacing {
        return couples.to_vec();
    }
    let widths = if alone { LONE_TUBE_REACH } else { TUBE_REACH };
    let reach =
        |outline: usize| widths * gap.outline(outline).window.size().max_element().max(gap.spacing);
    let trend = TubeTrend::new(gap);
    let mut loops = [orphans, couples.as_flattened()].concat();
    loops.sort_unstable();
    let mut partners = vec![None; gap.loops().len()];
    couples.iter().for_each(|&[a, b]| (partners[a], partners[b]) = (Some(b), Some(a)));
    let rate = |link @ [a, b]: LoopLink| {
        let (lower, upper) = (gap.outline(a), gap.outline(b));
        let ratio = lower.area / upper.area;
        let (apart, jump) = (
            lower.window.distance(&upper.window),
            lower.window.centre().distance(upper.window.centre()),
        );
        let is_near = apart <= reach(a).min(reach(b));
        let is_allowed = match [partners[a], partners[b]] {
            [Some(partner), _] if partner == b => true,
            [None, None] => {
                let width = lower.window.size().min(upper.window.size()).max_element();
                let is_tube = is_near
                    && (1.0 / TUBE_AREA_RATIO..=TUBE_AREA_RATIO).contains(&ratio)
                    && (apart <= SIDESTEP * width
                        || !is_at_rest(gap, link, jump)
                        || trend.holds(link, jump));
                is_tube || is_tip(gap, link, apart)
            }
            _ => is_near && (0.5..=2.0).contains(&ratio) && trend.holds(link, jump),
        };
        is_allowed.then(|| {
            let misses =
                trend.misses(link).into_iter().flatten().map(|miss| miss.min(reach(a)).powi(2));
            let unlike = lower.window.size().distance_squared(upper.window.size());
            (jump * jump + unlike + TREND_WEIGHT * misses.sum::<f64>(), link)
        })
    };
    let near = near_windows(gap, &loops, |outline| reach(outline) / 2.0);
    let rated: Vec<_> = near.into_iter().filter_map(rate).collect();
    let mut rivals = DisjointSets::new(gap.loops().len());
    rated.iter().for_each(|&(_, [a, b])| rivals.join(a, b));
    let mut rated: Vec<_> =
        rated.into_iter().map(|entry| (rivals.find(entry.1[0]), entry)).collect();
    rated.sort_by_key(|entry| entry.0);
    let settle = |rivals: &[(usize, (f64, LoopLink))]| {
        cheapest_links(gap, rivals.iter().map(|entry| entry.1).collect())
    };
    rated.chunk_by(|a, b| a.0 == b.0).flat_map(settle).collect()
}

/// The loops of the levels beyond a gap.
struct TubeTrend<'a> {
    gap: &'a LevelGap,
    centres: [Bvh; 2],
}

impl<'a> TubeTrend<'a> {
    fn new(gap: &'a LevelGap) -> Self {
        let centres = gap.beyond.each_ref().map(|level| {
            Bvh::new(
                level
                    .loops
                    .iter()
                    .map(|outline| PlanBox::round([outline.window.centre()]).to_box()),
            )
        });
        Self { gap, centres }
    }

    /// How far the line of a link passes from a loop of the level below, and of the level above, if there are any.
    fn misses(&self, link: LoopLink) -> [Option<f64>; 2] {
        let gap = self.gap;
        let [from, to] = link.map(|outline| gap.outline(outline).window.centre());
        [0, 1].map(|side| {
            let level = &gap.beyond[side];
            let place = from.lerp(to, (level.height - gap.levels[0].height) / gap.thickness());
            let nearest = self.centres[side].least(
                |bounds| bounds.distance_squared(place.extend(0.0)),
                |outline| level.loops[outline].window.centre().distance_squared(place),
            );
            nearest.map(|nearest| nearest.1.sqrt())
        })
    }

    fn holds(&self, link: LoopLink, jump: f64) -> bool {
        let misses = self.misses(link);
        misses != [None; 2] && misses.into_iter().flatten().all(|miss| miss < IN_TREND * jump)
    }
}

/// Whether the smaller loop of a link is close by, and nothing on the next level beyond overlaps it. Left unlinked it would
/// be a speck, where it is more likely the tip of a slanting point.
fn is_tip(gap: &LevelGap, [a, b]: LoopLink, apart: f64) -> bool {
    let [small, large] =
        if gap.outline(a).area.abs() < gap.outline(b).area.abs() { [a, b] } else { [b, a] };
    let beyond = &gap.beyond[gap.side(small) as usize].loops;
    gap.outline(a).is_hole() == gap.outline(b).is_hole()
        && apart <= SIDESTEP * gap.outline(large).window.size().max_element()
        && beyond.iter().all(|other| other.window.distance(&gap.outline(small).window) > 0.0)
}

/// Whether two loops come from levels beyond with far less than a `jump` of sideways movement. Then they are the ends
/// of two upright things, and not sections of one oblique tube.
fn is_at_rest(gap: &LevelGap, link: LoopLink, jump: f64) -> bool {
    let rests = LevelSide::BOTH.map(|side| {
        let window = gap.outline(link[side as usize]).window;
        let stays = |other: &PlanBox| {
            other.distance(&window) == 0.0 && other.centre().distance(window.centre()) < jump / 3.0
        };
        let beyond = &gap.beyond[side as usize].loops;
        (!beyond.is_empty()).then(|| beyond.iter().any(|other| stays(&other.window)))
    });
    rests.contains(&Some(true)) && !rests.contains(&Some(false))
}

/// Of some links with their costs, those that use no loop twice, with as many as is reasonable and the least cost.
fn cheapest_links(gap: &LevelGap, rated: Vec<(f64, LoopLink)>) -> Vec<LoopLink> {
    let [lower, upper] = [0, 1].map(|side| {
        let mut loops: Vec<_> = rated.iter().map(|entry| entry.1[side]).collect();
        loops.sort_unstable();
        loops.dedup();
        loops
    });
    let size = lower.len().max(upper.len());
    if size > MOST_RIVALS || lower.len().min(upper.len()) == 1 {
        return closest_first(gap, rated);
    }
    let unlinked = 2.0 * rated.iter().map(|entry| entry.0).fold(f64::MIN_POSITIVE, f64::max);
    let mut costs = vec![vec![unlinked; size]; size];
    for (cost, [a, b]) in rated {
        costs[lower.partition_point(|&other| other < a)]
            [upper.partition_point(|&other| other < b)] = cost;
    }
    let chosen = assignment(&costs)
        .into_iter()
        .enumerate()
        .filter(|&(column, row)| costs[row][column] < unlinked);
    chosen.map(|(column, row)| [lower[row], upper[column]]).collect()
}

/// The row for each column of a square table that gives the least sum, by the Hungarian method.
fn assignment(costs: &[Vec<f64>]) -> Vec<usize> {
    let size = costs.len();
    // One more column stands for the row that is being placed.
    let (mut row_prices, mut prices, mut owners) =
        (vec![0.0; size], vec![0.0; size + 1], vec![None; size + 1]);
    for row in 0..size {
        let (mut slack, mut came_from) = (vec![f64::INFINITY; size], vec![size; size]);
        let (mut is_reached, mut column) = (vec![false; size + 1], size);
        owners[size] = Some(row);
        while let Some(owner) = owners[column] {
            is_reached[column] = true;
            for other in (0..size).filter(|&other| !is_reached[other]) {
                let reduced = costs[owner][other] - row_prices[owner] - prices[other];
                if reduced < slack[other] {
                    (slack[other], came_from[other]) = (reduced, column);
                }
            }
            let open = (0..size).filter(|&other| !is_reached[other]);
            column = open.min_by(|&a, &b| slack[a].total_cmp(&slack[b])).expect("a free column");
            let step = slack[column];
            for other in 0..=size {
                match owners[other].filter(|_| is_reached[other]) {
                    Some(owner) => {
                        (row_prices[owner], prices[other]) =
                            (row_prices[owner] + step, prices[other] - step)
                    }
                    None => slack[other] -= step,
                }
            }
        }
        while column != size {
            (owners[column], column) = (owners[came_from[column]], came_from[column]);
        }
    }
    owners.into_iter().take(size).flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn no_order_is_cheaper_than_the_assignment() {
        fn least(costs: &[Vec<f64>], used: u32) -> f64 {
            let Some((row, rest)) = costs.split_first() else { return 0.0 };
            let free = (0..row.len()).filter(|column| used >> column & 1 == 0);
            free.map(|column| row[column] + least(rest, used | 1 << column))
                .fold(f64::INFINITY, f64::min)
        }
        let mut random = Random::new(5);
        for size in (1..7).cycle().take(60) {
            let costs: Vec<Vec<_>> =
                (0..size).map(|_| (0..size).map(|_| random.below(9) as f64).collect()).collect();
            let sum: f64 = assignment(&costs)
                .iter()
                .enumerate()
                .map(|(column, &row)| costs[row][column])
                .sum();
            assert_eq!(sum, least(&costs, 0));
        }
    }
}
