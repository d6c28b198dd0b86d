//! A path as coloured lines. They are made once; playing only changes how many of them are drawn as done.

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{Color32, Theme};
use glam::{DAffine3, DVec3};

use crate::progress::{Cancelled, Progress};
use crate::render::{LineDraw, Lines};
use crate::scene::palette;
use crate::toolpath::{Moment, Motion, Move, Toolpath};
use crate::ui::theme::colour;

/// Segments in one buffer. Small buffers grow in the memory that the last one left behind.
const CHUNK: usize = 1 << 16;

/// Enough that a path which is being written shows plainly on the light backdrop.
const UNPLAYED_OPACITY: f32 = 0.7;

/// In points. Cuts stand out from the geometry that they follow.
const CUT_WIDTH: f32 = 1.6;

/// A path whose arcs need more chords than this has them drawn more coarsely.
const MOST_CHORDS: usize = 2 << 20;

/// From blue through green to yellow, rising in lightness, so that it reads under colour blindness.
const RAMP: [[u8; 3]; 5] =
    [[120, 100, 230], [60, 150, 235], [50, 195, 175], [150, 215, 90], [250, 225, 60]];

/// What a cut's colour tells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colouring {
    #[default]
    Tool,
    Operation,
    Feed,
    Depth,
}

/// How a path is coloured, and which of its moves show.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TraceStyle {
    pub colouring: Colouring,
    /// By index.
    pub hidden_tools: BTreeSet<usize>,
    pub hidden_operations: BTreeSet<usize>,
    pub hides_rapids: bool,
    /// The feeds, and the heights of a move's end, outside which it is hidden.
    pub feeds: Option<[f64; 2]>,
    pub depths: Option<[f64; 2]>,
}

/// The lines of one path in one style.
pub struct PathLines {
    pub path: Arc<Toolpath>,
    /// The least and greatest among the cuts.
    pub feeds: [f64; 2],
    pub depths: [f64; 2],
    tolerance: f64,
    cuts: Track,
    rapids: Track,
}

/// The segments of one kind of move.
#[derive(Default)]
struct Track {
    chunks: Vec<Arc<Lines>>,
    open: Lines,
    /// How many segments there are by the end of each move.
    ends: Vec<u32>,
}

impl Colouring {
    pub const ALL: [Self; 4] = [Self::Tool, Self::Operation, Self::Feed, Self::Depth];

    pub fn label(self) -> &'static str {
        ["By tool", "By operation", "By feed", "By depth"][self as usize]
    }
}

impl TraceStyle {
    pub fn shows(&self, step: &Move) -> bool {
        let within = |range: Option<[f64; 2]>, value: f64| {
            range.is_none_or(|[low, high]| (low..=high).contains(&value))
        };
        let by_motion = if step.motion == Motion::Rapid {
            !self.hides_rapids
        } else {
            within(self.feeds, step.feed.into())
        };
        by_motion
            && within(self.depths, step.end.z)
            && !self.hidden_tools.contains(&(step.tool as usize))
            && !self.hidden_operations.contains(&step.operation.into())
    }

    pub fn is_filtering(&self) -> bool {
        *self != Self { colouring: self.colouring, ..Self::default() }
    }
}

/// The colour of a tool or an operation.
pub fn swatch(index: usize, theme: Theme) -> Color32 {
    legible(colour(palette(index)), theme)
}

/// The colour a fraction of the way from the least feed or depth to the greatest.
pub fn ramp(fraction: f64, theme: Theme) -> Color32 {
    let place = fraction.clamp(0.0, 1.0) as f32 * (RAMP.len() - 1) as f32;
    let index = (place as usize).min(RAMP.len() - 2);
    legible(colour(RAMP[index]).lerp_to_gamma(colour(RAMP[index + 1]), place - index as f32), theme)
}

fn legible(colour: Color32, theme: Theme) -> Color32 {
    if theme == Theme::Dark { colour } else { colour.lerp_to_gamma(Color32::BLACK, 0.3) }
}

impl PathLines {
    pub fn new(
        path: Arc<Toolpath>,
        style: &TraceStyle,
        theme: Theme,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let range = |of: fn(&Move) -> f64| {
            let values = path.moves.iter().filter(|step| step.motion == Motion::Feed).map(of);
            values
                .map(|value| [value; 2])
                .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
                .unwrap_or_default()
        };
        let (feeds, depths) = (range(|step| step.feed.into()), range(|step| step.end.z));
        let chords: usize =
            (0..path.moves.len()).map(|index| path.chords(index, path.chord_tolerance()) - 1).sum();
        let tolerance =
            path.chord_tolerance() * (chords as f64 / MOST_CHORDS as f64).max(1.0).powi(2);
        let graded = |value: f64, [low, high]: [f64; 2]| {
            ramp((value - low) / (high - low).max(f64::EPSILON), theme)
        };
        let (mut cuts, mut rapids) = (Track::default(), Track::default());
        progress.begin("Drawing the path", path.moves.len());
        for (index, step) in path.moves.iter().enumerate() {
            if step.motion != Motion::Start && style.shows(step) {
                let mut from = path.start(index).point;
                for to in path.flattened(index, tolerance).map(|pose| pose.point) {
                    let colour = match style.colouring {
                        Colouring::Tool => swatch(step.tool as usize, theme),
                        Colouring::Operation => swatch(step.operation.into(), theme),
                        Colouring::Feed => graded(step.feed.into(), feeds),
                        Colouring::Depth => graded(0.5 * (from.z + to.z), depths),
                    };
                    (if step.motion == Motion::Rapid { &mut rapids } else { &mut cuts })
                        .push([from, to], colour);
                    from = to;
                }
            }
            [&mut cuts, &mut rapids].into_iter().for_each(Track::end_move);
            progress.advance(1)?;
        }
        [&mut cuts, &mut rapids].into_iter().for_each(Track::close_chunk);
        Ok(Self { path, feeds, depths, tolerance, cuts, rapids })
    }

    /// What is done by a moment, bright, and what is to come, faint. Rapids are dashed, and all of one colour.
    pub fn draws(
        &self,
        moment: Option<Moment>,
        to_world: DAffine3,
        rapid: Color32,
    ) -> Vec<LineDraw> {
        let mut draws = Vec::new();
        for (track, dashed) in [(&self.cuts, false), (&self.rapids, true)] {
            let done = moment.map_or(usize::MAX, |moment| track.done(moment));
            for (number, lines) in track.chunks.iter().enumerate() {
                let split = done.saturating_sub(number * CHUNK).min(lines.segment_count());
                let parts = [(split..lines.segment_count(), UNPLAYED_OPACITY), (0..split, 1.0)];
                draws.extend(parts.into_iter().filter(|(segments, _)| !segments.is_empty()).map(
                    |(segments, opacity)| LineDraw {
                        segments,
                        opacity,
                        width: if dashed { 1.0 } else { CUT_WIDTH },
                        dashed,
                        colour: dashed.then_some(rapid),
                        ..LineDraw::new(lines, to_world)
                    },
                ));
            }
        }
        draws
    }

    /// The points of one move.
    pub fn polyline(&self, index: usize) -> impl Iterator<Item = DVec3> {
        let rest = self.path.flattened(index, self.tolerance).map(|pose| pose.point);
        std::iter::once(self.path.start(index).point).chain(rest)
    }
}

impl Track {
    fn push(&mut self, ends: [DVec3; 2], colour: Color32) {
        if self.open.segment_count() == CHUNK {
            self.close_chunk();
        }
        self.open.push(ends, colour);
    }

    fn end_move(&mut self) {
        self.ends.push((self.chunks.len() * CHUNK + self.open.segment_count()) as u32);
    }

    fn close_chunk(&mut self) {
        self.chunks.push(Arc::new(std::mem::take(&mut self.open)));
    }

    fn done(&self, Moment { index, fraction }: Moment) -> usize {
        let by = |count: usize| {
            self.ends[..count.min(self.ends.len())].last().map_or(0, |&end| end as usize)
        };
        by(index) + (fraction * (by(index + 1) - by(index)) as f64) as usize
    }
}
