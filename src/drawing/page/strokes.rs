//! The lines of a page, sorted by the pen that draws them.

use std::collections::BTreeMap;

use glam::DVec2;
use rayon::prelude::*;

use super::{Page, PageView, Style, polylines};
use crate::drawing::curves::EllipticArc;
use crate::drawing::{Line, LineKind};
use crate::math::tolerance;

/// A depth cue has this many shades.
const SHADES: f64 = 8.0;

/// How near to white the farthest things come under a depth cue.
const FADE: f64 = 0.75;

/// A kind of line on paper. Later ones are drawn over earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Hatching,
    Hidden,
    Tangent,
    Curves,
    Junctions,
    Visible,
    Cut,
    Centres,
    Notes,
    Border,
}

impl Layer {
    pub const ALL: [Self; 10] = [
        Self::Hatching,
        Self::Hidden,
        Self::Tangent,
        Self::Curves,
        Self::Junctions,
        Self::Visible,
        Self::Cut,
        Self::Centres,
        Self::Notes,
        Self::Border,
    ];

    pub fn of(line: &Line) -> Self {
        match line.kind {
            _ if line.is_hidden => Self::Hidden,
            LineKind::Cut => Self::Cut,
            LineKind::Edge => Self::Visible,
            LineKind::Curve | LineKind::Mark => Self::Curves,
            LineKind::Junction => Self::Junctions,
            LineKind::Tangent => Self::Tangent,
            LineKind::Hatch => Self::Hatching,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Hatching => "hatching",
            Self::Hidden => "hidden",
            Self::Curves => "curves",
            Self::Junctions => "junctions",
            Self::Visible => "visible",
            Self::Cut => "cut",
            Self::Tangent => "tangent",
            Self::Centres => "centres",
            Self::Notes => "notes",
            Self::Border => "border",
        }
    }

    /// Its width as a multiple of a visible line's. At 0.25 mm these are the pens of 0.13, 0.18, 0.35 and 0.5 mm.
    pub fn weight(self) -> f64 {
        match self {
            Self::Hatching | Self::Hidden | Self::Tangent | Self::Centres | Self::Notes => 0.52,
            Self::Curves | Self::Junctions => 0.72,
            Self::Visible => 1.0,
            Self::Cut => 1.4,
            Self::Border => 2.0,
        }
    }

    /// The lengths of dash and gap, as multiples of a visible line's width.
    pub fn dashes(self) -> Option<[f64; 2]> {
        (self == Self::Hidden).then_some([6.0, 3.0])
    }
}

/// All that one pen draws in one figure.
pub struct PenStrokes {
    pub layer: Layer,
    /// sRGB.
    pub colour: [u8; 3],
    /// In millimetres.
    pub width: f64,
    /// Dash and gap, in millimetres.
    pub dashes: Option<[f64; 2]>,
    /// In drawing units. A closed one ends with its first point.
    pub polylines: Vec<Vec<DVec2>>,
    pub arcs: Vec<EllipticArc>,
}

/// One step of a pen along a path.
pub enum PathStep {
    Move(DVec2),
    Line(DVec2),
    Cubic([DVec2; 3]),
}

impl PenStrokes {
    /// Each polyline and arc as a path, for a format that has no ellipses.
    pub fn paths(&self) -> impl Iterator<Item = Vec<PathStep>> {
        let lines = self.polylines.iter().map(|points| {
            let step = |(index, &point)| {
                if index == 0 { PathStep::Move(point) } else { PathStep::Line(point) }
            };
            points.iter().enumerate().map(step).collect()
        });
        let curve = |arc: &EllipticArc| {
            [PathStep::Move(arc.at(0.0))]
                .into_iter()
                .chain(arc.cubics().map(PathStep::Cubic))
                .collect()
        };
        lines.chain(self.arcs.iter().map(curve))
    }
}

impl Page {
    /// In the order of drawing.
    pub fn strokes(&self) -> Vec<PenStrokes> {
        let mut strokes: Vec<_> =
            self.figures.par_iter().flat_map_iter(|figure| self.figure_strokes(figure)).collect();
        for layer in Layer::ALL {
            let rules = self.notes.rules.iter().filter(|rule| rule.0 == layer);
            let polylines: Vec<_> = rules.map(|(_, points)| points.clone()).collect();
            let arcs = if layer == Layer::Notes { self.notes.arcs.clone() } else { Vec::new() };
            strokes.extend(
                (!polylines.is_empty()).then(|| self.stroke(layer, [0; 3], polylines, arcs)),
            );
        }
        strokes
    }

    /// How much of its colour something at each view z loses to the depth cue.
    pub(super) fn fading(&self, figure: &PageView) -> impl Fn(f64) -> f64 + Sync + use<> {
        let (far, near) = figure.view.camera.depth_range(&self.model.bounds());
        let most = if self.look.depth_cue { FADE } else { 0.0 };
        move |z| most * ((near - z) / (near - far)).clamp(0.0, 1.0)
    }

    fn figure_strokes(&self, figure: &PageView) -> Vec<PenStrokes> {
        let fading = self.fading(figure);
        let is_drawn = |line: &Line| !line.is_hidden || self.look.style == Style::Dashed;
        let pen = |line: &Line| {
            // The colours of the screen are too pale for paper.
            let darkened = || self.model.colour(line.owner as usize).map(|channel| channel / 3 * 2);
            let is_wire = matches!(line.kind, LineKind::Curve | LineKind::Mark);
            let mut colour =
                figure.ink.unwrap_or_else(|| if is_wire { darkened() } else { [0; 3] });
            if self.look.depth_cue {
                let fade = (fading(line.at(0.5).z) * SHADES).floor() / SHADES;
                colour = colour.map(|channel| channel + (f64::from(255 - channel) * fade) as u8);
            }
            (Layer::of(line), std::cmp::Reverse(colour))
        };
        let mut pens: BTreeMap<_, (Vec<_>, Vec<_>)> = BTreeMap::new();
        for line in figure.curves().segments.iter().filter(|line| is_drawn(line)) {
            pens.entry(pen(line)).or_default().0.push(line.flat().map(|end| end + figure.origin));
        }
        for drawn in figure.curves().arcs.iter().filter(|drawn| is_drawn(&drawn.line)) {
            pens.entry(pen(&drawn.line)).or_default().1.push(drawn.arc.moved(figure.origin));
        }
        let reach = tolerance::DRAWING * figure.extent.size().length();
        let strokes = pens.into_iter().map(|((layer, colour), (segments, arcs))| {
            self.stroke(layer, colour.0, polylines::join(&segments, reach), arcs)
        });
        strokes.collect()
    }

    fn stroke(
        &self,
        layer: Layer,
        colour: [u8; 3],
        polylines: Vec<Vec<DVec2>>,
        arcs: Vec<EllipticArc>,
    ) -> PenStrokes {
        let weight = self.look.weight;
        let dashes = layer.dashes().map(|lengths| lengths.map(|length| length * weight));
        PenStrokes { layer, colour, width: weight * layer.weight(), dashes, polylines, arcs }
    }
}
