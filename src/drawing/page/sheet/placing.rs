//! Which view each dimension goes on, and in what form. All is in the views' pictures, before a scale is chosen.

use glam::{DVec2, DVec3};

use super::{NAME_ROOM, PICTORIAL, VIEW_AXES};
use crate::drawing::annotations::length_text;
use crate::drawing::curves::{EllipticArc, FlatEllipse, SpaceEllipse};

use crate::drawing::page::{Page, PageView};
use crate::drawing::{Dimension, LineKind, Rect};
use crate::math::{Aabb, nearest_on_segment, tolerance};

/// From a view to its first dimension line, and from each to the next, in millimetres.
pub const TIER: f64 = 8.0;
/// The millimetres that leaders need above a view and beside it.
const LEADER_ROOM: DVec2 = DVec2::new(14.0, 6.0);
/// A dimension shorter than this fraction of its view may have its number beside it, and so needs more of its tier.
const SHORT: f64 = 0.2;

/// The dimensions of one view.
#[derive(Default)]
pub struct ViewDimensions {
    /// The millimetres round the view that something else has taken.
    pub clear_of: f64,
    /// Level and upright lengths, which stand in tiers outside the view.
    pub stacked: Vec<StackedLength>,
    /// Other lengths, each with its text.
    pub slanted: Vec<([DVec2; 2], String)>,
    pub angles: Vec<([DVec2; 3], String)>,
    pub callouts: Vec<Callout>,
}

pub struct StackedLength {
    pub ends: [DVec2; 2],
    /// The side of the view that it is on, as a unit direction.
    pub outward: DVec2,
    /// From 0, nearest to the view.
    pub tier: u32,
    pub text: String,
}

/// A diameter or a radius, whose leader may point at any one of some arcs.
pub struct Callout {
    pub arcs: Vec<EllipticArc>,
    pub text: String,
}

impl ViewDimensions {
    /// The paper that they and the view's name need, about the origin.
    pub fn margins(&self) -> Rect {
        let has_leaders =
            !(self.callouts.is_empty() && self.slanted.is_empty() && self.angles.is_empty());
        let side = |outward: DVec2| {
            let tiers = self
                .stacked
                .iter()
                .filter(|length| length.outward == outward)
                .map(|length| length.tier + 1);
            // Numbers stand above their lines, or to the left of them.
            let number = if outward.x < outward.y { 0.6 * TIER } else { 0.0 };
            let stack = tiers.max().map_or(0.0, |count| TIER * f64::from(count) + number);
            (self.clear_of + stack).max(if has_leaders {
                LEADER_ROOM.dot(outward.abs())
            } else {
                0.0
            })
        };
        let min = -DVec2::new(side(DVec2::NEG_X), side(DVec2::NEG_Y) + NAME_ROOM);
        Rect { min, max: DVec2::new(side(DVec2::X), side(DVec2::Y)) }
    }

    /// Adds a length along one axis of the picture, on the nearer side of the view.
    fn stack(&mut self, ends: [DVec2; 2], axis: usize, extent: Rect, text: String) {
        let offset = (ends[0].midpoint(ends[1]) - extent.centre())[1 - axis];
        let is_beyond = offset > tolerance::MESH_NOISE * extent.size().length();
        let outward = if is_beyond { 1.0 } else { -1.0 } * DVec2::AXES[1 - axis];
        self.stacked.push(StackedLength { ends, outward: outward + 0.0, tier: 0, text });
    }

    /// Shorter lengths go nearer to the view, so that extension lines cross no dimension line.
    fn choose_tiers(&mut self, extent: Rect) {
        let span = |length: &StackedLength| {
            let along = length.outward.perp().abs();
            let ([a, b], short) =
                (length.ends.map(|end| end.dot(along)), SHORT * extent.size().dot(along));
            let pad =
                if (a - b).abs() < short { 0.5 * short } else { -tolerance::MESH_NOISE * short };
            (a.min(b) - pad, a.max(b) + pad, (a - b).abs())
        };
        let mut order: Vec<_> = (0..self.stacked.len()).collect();
        order.sort_by(|&a, &b| span(&self.stacked[a]).2.total_cmp(&span(&self.stacked[b]).2));
        for (rank, &index) in order.iter().enumerate() {
            let (outward, (low, high, _)) =
                (self.stacked[index].outward, span(&self.stacked[index]));
            let earlier = order[..rank].iter().map(|&other| &self.stacked[other]);
            let crossed = earlier.filter(|other| {
                other.outward == outward && span(other).0 < high && low < span(other).1
            });
            self.stacked[index].tier = crossed.map(|other| other.tier + 1).max().unwrap_or(0);
        }
    }
}

/// What is being dimensioned, and the dimensions so far.
pub struct Placer<'a> {
    pub figures: &'a [PageView],
    pub bounds: Aabb,
    pub reach: f64,
    pub placed: [ViewDimensions; 4],
}

/// `seen` is the extent of what each square view really shows.
pub fn place(page: &Page, seen: &[Rect]) -> [ViewDimensions; 4] {
    let bounds = page.model.bounds_without(&page.omitted);
    let reach = tolerance::MESH_NOISE * bounds.diagonal();
    let mut placer = Placer { figures: &page.figures, bounds, reach, placed: Default::default() };
    let kept = &page.model.annotations.dimensions;
    placer.overall(seen, kept);
    kept.iter().for_each(|dimension| placer.kept(dimension));
    // The holes of an assembly belong on the sheets of its parts.
    if page.model.solids.len() == 1 {
        placer.holes(kept);
        placer.fillets(kept);
    }
    let mut placed = placer.placed;
    placed
        .iter_mut()
        .zip(&page.figures)
        .for_each(|(dimensions, figure)| dimensions.choose_tiers(figure.extent));
    placed
}

impl Placer<'_> {
    fn flat(&self, view: usize, point: DVec3) -> DVec2 {
        self.figures[view].view.camera.project(point).unwrap_or_default()
    }

    fn back(&self, view: usize) -> DVec3 {
        self.figures[view].view.camera.axes().z_axis
    }

    /// Length, height and width, each on a view that shows the whole of it, unless it has been kept already.
    fn overall(&mut self, seen: &[Rect], kept: &[Dimension]) {
        for choices in [[(0, 0), (2, 0)], [(0, 1), (1, 1)], [(1, 0), (2, 1)]] {
            let is_whole = |&(view, axis): &(usize, usize)| {
                seen[view].size()[axis] >= self.figures[view].extent.size()[axis] - self.reach
            };
            let (view, axis) = choices.into_iter().find(is_whole).unwrap_or(choices[0]);
            let (extent, world_axis) = (self.figures[view].extent, VIEW_AXES[view][axis]);
            let length = extent.size()[axis];
            let is_kept = |dimension: &Dimension| {
                matches!(dimension, Dimension::Length([from, to], _) if (*to - *from)[world_axis].abs() >= length - self.reach)
                    && (dimension.value() - length).abs() <= self.reach
            };
            if length > tolerance::DRAWING * self.bounds.diagonal() && !kept.iter().any(is_kept) {
                let outward = -DVec2::AXES[1 - axis] + 0.0;
                let ends = [extent.min[axis], extent.max[axis]]
                    .map(|place| self.outermost(view, axis, place));
                let text = length_text(length, &self.bounds);
                self.placed[view].stacked.push(StackedLength { ends, outward, tier: 0, text });
            }
        }
    }

    /// The lowest or leftmost drawn point that has a coordinate, from which an extension line can start.
    fn outermost(&self, view: usize, axis: usize, place: f64) -> DVec2 {
        let (figure, across) = (&self.figures[view], 1 - axis);
        let quarters = figure.curves().arcs.iter().flat_map(|drawn| drawn.arc.extremes());
        let points = figure.curves().segments.iter().flat_map(|line| line.flat()).chain(quarters);
        let level = points
            .filter(|point| (point[axis] - place).abs() <= self.reach)
            .map(|point| point[across]);
        let mut point = DVec2::splat(place);
        point[across] = level.reduce(f64::min).unwrap_or(figure.extent.min[across]);
        point
    }

    /// Of the views that `is_true` allows, the one where most of some points lie on visible lines.
    fn clearest(&self, points: &[DVec3], is_true: impl Fn(usize) -> bool) -> Option<usize> {
        let clarity = |&view: &usize| {
            let visible = || {
                self.figures[view]
                    .lines
                    .iter()
                    .filter(|line| !line.is_hidden && line.kind != LineKind::Hatch)
            };
            let score = |&point: &DVec3| {
                let place = self.flat(view, point).extend(0.0);
                let near = |line: &&crate::drawing::Line| {
                    let [from, to] = line.flat().map(|end| end.extend(0.0));
                    nearest_on_segment(place, from, to).distance(place) <= self.reach
                };
                let is_centre = self.figures[view]
                    .holes(false)
                    .iter()
                    .any(|hole| hole.centre.distance(place.truncate()) <= self.reach);
                if is_centre { 2 } else { usize::from(visible().any(|line| near(&line))) }
            };
            points.iter().map(score).sum::<usize>()
        };
        (0..self.figures.len()).rev().filter(|&view| is_true(view)).max_by_key(clarity)
    }

    fn kept(&mut self, dimension: &Dimension) {
        let text = dimension.text(&self.bounds);
        let is_across = |view: usize, direction: DVec3| {
            self.back(view).dot(direction).abs() < tolerance::SQUARE_TO_VIEW
        };
        let is_along = |view: usize, direction: DVec3| {
            self.back(view).cross(direction).length() < tolerance::SQUARE_TO_VIEW
        };
        match *dimension {
            Dimension::Length(ends, axis) => {
                let direction =
                    axis.map_or((ends[1] - ends[0]).normalize_or_zero(), |axis| DVec3::AXES[axis]);
                let view = self.clearest(&ends, |view| {
                    is_across(view, direction) && (axis.is_none() || view != PICTORIAL)
                });
                self.length(view.unwrap_or(PICTORIAL), ends, direction, text);
            }
            Dimension::Angle(points @ [a, apex, b]) => {
                let normal = (a - apex).cross(b - apex).normalize_or_zero();
                let view =
                    self.clearest(&points, |view| is_along(view, normal)).unwrap_or(PICTORIAL);
                let points = points.map(|point| self.flat(view, point));
                self.placed[view].angles.push((points, text));
            }
            Dimension::Diameter(circle) | Dimension::Radius(circle) => {
                let views = || 0..self.figures.len();
                let end_on = views()
                    .filter(|&view| is_along(view, circle.normal()))
                    .map(|view| (view, self.drawn_arcs(view, &circle)));
                let seen = end_on.clone().find(|(_, arcs)| !arcs.is_empty());
                let ends = |view| {
                    [-1.0, 1.0].map(|side| {
                        circle.centre
                            + side
                                * circle.axes[0].length()
                                * self.back(view).cross(circle.normal())
                    })
                };
                let edge_on = views().filter(|&view| {
                    is_across(view, circle.normal()) && matches!(dimension, Dimension::Diameter(_))
                });
                let edge_on = edge_on.max_by_key(|&view| {
                    (self.figures[view].model.section.is_some(), std::cmp::Reverse(view))
                });
                if let Some(view) = edge_on.filter(|_| seen.is_none()) {
                    let ends = ends(view);
                    return self.length(view, ends, (ends[1] - ends[0]).normalize_or_zero(), text);
                }
                let view = seen
                    .as_ref()
                    .map(|seen| seen.0)
                    .or(views().find(|&view| is_along(view, circle.normal())))
                    .unwrap_or(PICTORIAL);
                let arcs = seen.map_or_else(
                    || self.image(view, &circle).map(FlatEllipse::whole).into_iter().collect(),
                    |seen| seen.1,
                );
                self.placed[view].callouts.push(Callout { arcs, text });
            }
        }
    }

    fn length(&mut self, view: usize, ends: [DVec3; 2], direction: DVec3, text: String) {
        let (ends, along) = (ends.map(|end| self.flat(view, end)), self.flat(view, direction));
        match (0..2).find(|&axis| along[1 - axis].abs() < tolerance::SQUARE_TO_VIEW) {
            Some(axis) => self.placed[view].stack(ends, axis, self.figures[view].extent, text),
            None => self.placed[view].slanted.push((ends, text)),
        }
    }

    fn image(&self, view: usize, circle: &SpaceEllipse) -> Option<FlatEllipse> {
        let [a, b] = circle.axes.map(|axis| self.flat(view, axis).extend(0.0));
        FlatEllipse::image(glam::DMat3::from_cols(a, b, self.flat(view, circle.centre).extend(1.0)))
    }

    /// What is visible of a circle in a view that sees it end on.
    fn drawn_arcs(&self, view: usize, circle: &SpaceEllipse) -> Vec<EllipticArc> {
        let (centre, radius) = (self.flat(view, circle.centre), circle.axes[0].length());
        let visible = self.figures[view]
            .curves()
            .arcs
            .iter()
            .filter(|drawn| !drawn.line.is_hidden)
            .map(|drawn| drawn.arc);
        visible
            .filter(|arc| {
                arc.ellipse.centre.distance(centre) + (arc.ellipse.major.length() - radius).abs()
                    <= self.reach
            })
            .collect()
    }
}
