//! Drawing the notes of a page, in millimetres from the corner of the paper.

use glam::DVec2;

use super::{Layer, Page, Text, font};
use crate::drawing::Rect;
use crate::drawing::curves::{EllipticArc, FlatEllipse};

/// The length of an arrowhead, and half its width.
pub const ARROW: DVec2 = DVec2::new(3.0, 0.45);
/// In a chain line: the usual long dash, the short one, and the gap between them.
const LONG_DASH: f64 = 12.0;
const SHORT_DASH: f64 = 1.5;
const DASH_GAP: f64 = 1.0;

/// What a page has besides its views, in drawing units.
#[derive(Default)]
pub struct PageNotes {
    pub rules: Vec<(Layer, Vec<DVec2>)>,
    pub arcs: Vec<EllipticArc>,
    /// Filled triangles.
    pub arrowheads: Vec<[DVec2; 3]>,
    pub texts: Vec<Text>,
}

/// Adds notes to a page.
pub struct NotePen {
    notes: PageNotes,
    corner: DVec2,
    millimetres: f64,
    /// What later lettering should keep clear of.
    pub taken: Vec<Rect>,
}

impl NotePen {
    pub fn new(page: &Page) -> Self {
        Self {
            notes: PageNotes::default(),
            corner: page.window.min,
            millimetres: page.millimetres,
            taken: Vec::new(),
        }
    }

    pub fn finish(self) -> PageNotes {
        self.notes
    }

    fn place(&self, point: DVec2) -> DVec2 {
        self.corner + point / self.millimetres
    }

    pub fn rule(&mut self, layer: Layer, points: impl IntoIterator<Item = DVec2>) {
        let points = points.into_iter().map(|point| self.place(point)).collect();
        self.notes.rules.push((layer, points));
    }

    /// Long and short dashes, beginning and ending with a long one.
    pub fn chain(&mut self, from: DVec2, to: DVec2) {
        let (length, between) = (from.distance(to), SHORT_DASH + 2.0 * DASH_GAP);
        let count = ((length + between) / (LONG_DASH + between)).round().max(1.0);
        let pitch = (length + between) / count;
        let at = |distance: f64| from.lerp(to, distance / length);
        for end in (1..=count as u32).map(|dash| f64::from(dash) * pitch - between) {
            self.rule(Layer::Centres, [at(end + between - pitch), at(end)]);
            if end + between < length {
                self.rule(Layer::Centres, [at(end + DASH_GAP), at(end + DASH_GAP + SHORT_DASH)]);
            }
        }
    }

    /// Counter-clockwise, in radians.
    pub fn arc(&mut self, centre: DVec2, radius: f64, start: f64, sweep: f64) {
        let ellipse = FlatEllipse::circle(self.place(centre), radius / self.millimetres);
        self.notes.arcs.push(EllipticArc { ellipse, start, sweep });
    }

    pub fn circle(&mut self, centre: DVec2, radius: f64) {
        self.arc(centre, radius, 0.0, std::f64::consts::TAU);
    }

    /// `tail` runs from the tip towards the shaft, and has unit length in a head of the usual size.
    pub fn arrowhead(&mut self, tip: DVec2, tail: DVec2) {
        let barb = |side: f64| tip + tail.rotate(ARROW.with_y(side * ARROW.y));
        self.notes.arrowheads.push([tip, barb(1.0), barb(-1.0)].map(|point| self.place(point)));
    }

    /// Level, from the start of its baseline.
    pub fn text(&mut self, words: impl Into<String>, at: DVec2, height: f64) {
        self.letter(words.into(), at, DVec2::X, height, false);
    }

    /// About the middle of its baseline, which runs in the unit direction `along`.
    pub fn centred(&mut self, words: impl Into<String>, at: DVec2, along: DVec2, height: f64) {
        self.letter(words.into(), at, along, height, true);
    }

    fn letter(&mut self, words: String, at: DVec2, along: DVec2, height: f64, is_centred: bool) {
        let size = DVec2::new(font::width(&words, height), height);
        let start = if is_centred { at - 0.5 * size.x * along } else { at };
        let corners = Rect { min: DVec2::ZERO, max: size }.outline();
        self.taken.push(Rect::from_points(
            corners.into_iter().map(|corner| start + along.rotate(corner)),
        ));
        self.notes.texts.push(Text { words, at: self.place(at), along, height, is_centred });
    }
}
