//! Leaving one line wherever several run along each other in the picture.
//!
//! Lines are sorted by direction, and then by where they stand across it. Only those that this cannot tell apart are
//! compared, in a sweep along their direction.

use glam::DVec2;
use rayon::prelude::*;

use crate::drawing::span::LineSpan;
use crate::drawing::{Line, LineKind};
use crate::math::tolerance;

/// Directions are sorted into this many bins.
const BINS: usize = 4096;

/// Lines nearer than this fraction of a bin to the next are compared again, in bins that straddle the boundaries.
const MARGIN: f64 = 1.0 / 8.0;

/// Lines are divided among threads in chunks of about this many.
const CHUNK: usize = 1024;

/// Visible lines prevail over hidden ones. Stretches of one owner that continue each other in space become one.
pub fn each_once(batches: Vec<Vec<Line>>, reach: f64) -> Vec<Line> {
    let mut settled = within_bins(batches, 0.5, reach);
    let is_doubtful = |line: &mut Line| (heading(line).fract() - 0.5).abs() < MARGIN;
    let doubtful = settled.par_iter_mut().map(|lines| lines.extract_if(.., is_doubtful).collect());
    let doubtful = doubtful.collect();
    settled.extend(within_bins(doubtful, 0.0, reach));
    settled.concat()
}

/// A measure of direction from 0 to `BINS`, the same for both senses. It is whole at multiples of 45 degrees.
fn heading(line: &Line) -> f64 {
    let [from, to] = line.flat();
    let step = to - from;
    (1.0 + step.y * step.x.signum() / step.abs().element_sum()) * (BINS / 2) as f64
}

/// A line, and where it stands across the direction of its bin.
#[derive(Clone, Copy)]
struct BinnedLine<'a> {
    line: &'a Line,
    /// Its place among all the lines, which breaks ties.
    order: u32,
    bin: u16,
    /// Whether it stands too close to those before it in its bin to be told apart from them.
    joins_cluster: bool,
    low: f64,
    high: f64,
}

/// Compares the lines of each bin, whose boundaries are moved back by `phase` of a bin.
fn within_bins(batches: Vec<Vec<Line>>, phase: f64, reach: f64) -> Vec<Vec<Line>> {
    let (mut keys, sizes) = binned(&batches, phase, reach);
    let mut rest = &mut keys[..];
    let bins: Vec<_> = sizes.into_iter().filter_map(|size| rest.split_off_mut(..size)).collect();
    // A few bins may hold nearly all the lines, so they are dealt out in small pieces.
    let bins = bins.into_par_iter().with_max_len(BINS / 64);
    let directions: Vec<_> = bins.map(|bin| sort_across(bin, reach)).collect();

    let swept = |chunk: &[BinnedLine]| {
        let (mut kept, mut sweep) = (Vec::with_capacity(chunk.len()), ClusterSweep::default());
        for cluster in chunk.chunk_by(|_, next| next.joins_cluster) {
            if let [only] = cluster {
                kept.push(*only.line);
            } else {
                let lines = cluster.iter().map(|key| *key.line);
                kept.extend(sweep.run(lines, directions[usize::from(cluster[0].bin)], reach));
            }
        }
        kept
    };
    chunks(&keys).into_par_iter().map(swept).collect()
}

/// The lines that are longer than `reach`, bin by bin, and how many are in each bin.
fn binned(batches: &[Vec<Line>], phase: f64, reach: f64) -> (Vec<BinnedLine<'_>>, Vec<usize>) {
    let bin_of = |line: &Line| {
        let [from, to] = line.flat();
        let is_long = from.distance_squared(to) > reach * reach;
        is_long.then(|| ((heading(line) + phase) as usize % BINS) as u16)
    };
    let bins: Vec<Vec<_>> =
        batches.par_iter().map(|lines| lines.iter().map(bin_of).collect()).collect();
    let mut sizes = vec![0; BINS];
    bins.iter().flatten().flatten().for_each(|&bin| sizes[usize::from(bin)] += 1);

    let Some(line) = batches.iter().flatten().next() else { return (Vec::new(), sizes) };
    let blank = BinnedLine { line, order: 0, bin: 0, joins_cluster: false, low: 0.0, high: 0.0 };
    let mut keys = vec![blank; sizes.iter().sum()];
    let starts = sizes.iter().scan(0, |start, size| Some(std::mem::replace(start, *start + size)));
    let (mut next, mut order): (Vec<usize>, _) = (starts.collect(), 0);
    for (lines, bins) in batches.iter().zip(bins) {
        for (line, bin) in lines.iter().zip(bins) {
            let Some(bin) = bin else { continue };
            keys[next[usize::from(bin)]] = BinnedLine { line, order, bin, ..blank };
            next[usize::from(bin)] += 1;
            order += 1;
        }
    }
    (keys, sizes)
}

/// Sorts the keys of one bin into clusters across their mean direction, which it returns. Measured across that,
/// parallel lines have no width.
fn sort_across(keys: &mut [BinnedLine], reach: f64) -> DVec2 {
    let sum = keys.iter().fold(DVec2::ZERO, |sum, key| {
        let [from, to] = key.line.flat();
        sum + sum.dot(to - from).signum() * (to - from)
    });
    let direction = sum.normalize_or(DVec2::X);
    for key in keys.iter_mut() {
        let [a, b] = key.line.flat().map(|end| direction.perp_dot(end));
        (key.low, key.high) = (a.min(b), a.max(b));
    }
    keys.sort_unstable_by(|a, b| a.low.total_cmp(&b.low).then(a.order.cmp(&b.order)));
    let mut high = f64::NEG_INFINITY;
    for key in keys {
        key.joins_cluster = key.low <= high + 2.0 * reach;
        high = high.max(key.high);
    }
    direction
}

/// Divides the keys into chunks without dividing any cluster.
fn chunks<'a>(mut keys: &'a [BinnedLine<'a>]) -> Vec<&'a [BinnedLine<'a>]> {
    let mut chunks = Vec::new();
    while !keys.is_empty() {
        let end = (CHUNK..keys.len()).find(|&index| !keys[index].joins_cluster);
        chunks.extend(keys.split_off(..end.unwrap_or(keys.len())));
    }
    chunks
}

/// A line turned to point along the sweep, with the interval of the sweep that it covers.
#[derive(Clone, Copy)]
struct SweptLine {
    line: Line,
    span: LineSpan,
}

impl SweptLine {
    fn new(mut line: Line, direction: DVec2) -> Self {
        let [a, b] = line.flat().map(|end| direction.dot(end));
        if a > b {
            line.ends.reverse();
        }
        Self { line, span: LineSpan { start: a.min(b), end: a.max(b) } }
    }

    fn rank(&self) -> (bool, LineKind) {
        (self.line.is_hidden, self.line.kind)
    }

    fn fraction_at(&self, place: f64) -> f64 {
        (place - self.span.start) / (self.span.end - self.span.start)
    }

    fn part(&self, span: LineSpan) -> Self {
        Self {
            line: self.line.part(LineSpan {
                start: self.fraction_at(span.start),
                end: self.fraction_at(span.end),
            }),
            span,
        }
    }

    /// Where two lines overlap along the sweep, if they coincide there. They do if, at both ends of the overlap, they
    /// are within twice `reach` of each other in the picture. Lines that only cross do not coincide.
    fn overlap(&self, other: &Self, reach: f64) -> Option<LineSpan> {
        let span = LineSpan {
            start: self.span.start.max(other.span.start),
            end: self.span.end.min(other.span.end),
        };
        let is_near = |place| {
            let [ours, theirs] =
                [self, other].map(|run| run.line.at(run.fraction_at(place)).truncate());
            ours.distance_squared(theirs) <= 4.0 * reach * reach
        };
        (span.start < span.end && is_near(span.start) && is_near(span.end)).then_some(span)
    }

    fn is_continued_by(&self, next: &Self, reach: f64) -> bool {
        let ([from, joint], [start, to]) = (self.line.ends, next.line.ends);
        (self.rank(), self.line.owner) == (next.rank(), next.line.owner)
            && joint.distance_squared(start) <= reach * reach
            && (to - from).cross(joint - from).length_squared()
                <= (tolerance::STRAIGHT_FRACTION * reach).powi(2) * from.distance_squared(to)
    }
}

/// Scratch space for sweeping a cluster, reused for the next.
#[derive(Default)]
struct ClusterSweep {
    waiting: Vec<SweptLine>,
    kept: Vec<SweptLine>,
    active: Vec<usize>,
    open: Vec<LineSpan>,
}

impl ClusterSweep {
    /// Takes the lines in order of rank, and then of position, and keeps of each what no earlier one covers.
    fn run(
        &mut self,
        cluster: impl Iterator<Item = Line>,
        direction: DVec2,
        reach: f64,
    ) -> impl Iterator<Item = Line> {
        let Self { waiting, kept, active, open } = self;
        waiting.clear();
        waiting.extend(cluster.map(|line| SweptLine::new(line, direction)));
        waiting.sort_by(|a, b| a.rank().cmp(&b.rank()).then(a.span.start.total_cmp(&b.span.start)));
        for rank in waiting.chunk_by(|a, b| a.rank() == b.rank()) {
            kept.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
            let mut earlier = 0..kept.len();
            active.clear();
            for run in rank {
                while !earlier.is_empty() && kept[earlier.start].span.start < run.span.end {
                    active.extend(earlier.next());
                }
                active.retain(|&other| kept[other].span.end >= run.span.start - reach);
                open.clear();
                open.push(run.span);
                for overlap in active.iter().filter_map(|&other| run.overlap(&kept[other], reach)) {
                    overlap.remove_from(open, reach);
                }
                for part in open.iter().map(|&span| run.part(span)) {
                    if let Some(&other) =
                        active.iter().find(|&&other| kept[other].is_continued_by(&part, reach))
                    {
                        (kept[other].line.ends[1], kept[other].span.end) =
                            (part.line.ends[1], part.span.end);
                    } else {
                        active.push(kept.len());
                        kept.push(part);
                    }
                }
            }
        }
        kept.drain(..).map(|run| run.line)
    }
}
