//! The lines of one view, moved onto their true curves.

use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;

use super::fit::FlatPoints;
use super::{
    DrawnArc, FlatEllipse, PlacedSurfaces, SolidCurves, SpaceEllipse, TraceShape, arcs, runs,
};
use crate::drawing::hidden::Projection;
use crate::drawing::model::PlacedFacets;
use crate::drawing::page::polylines;
use crate::drawing::{DrawingModel, Line, LineKind, Rect, View};
use crate::math::tolerance;

/// It takes this many stretches of an outline to show that it is an ellipse.
const OUTLINE_LINES: usize = 7;
/// The facets of a curve come within this fraction of its solid's size of its extremes.
const NEAR_EXTREME: f64 = 0.02;
/// Each narrows the search for an extreme to two thirds.
const SEARCH_STEPS: usize = 28;

/// What is drawn of one view.
#[derive(Default)]
pub struct ViewCurves {
    pub segments: Vec<Line>,
    pub arcs: Vec<DrawnArc>,
}

/// Points of the facets with the true points that replace them, in order along a direction that no model favours.
struct Replacements(Vec<(DVec3, DVec3)>);

impl Replacements {
    const ORDER: DVec3 = DVec3::new(0.819, 0.471, 0.327);

    fn new(mut pairs: Vec<(DVec3, DVec3)>) -> Self {
        pairs.sort_by(|a, b| a.0.dot(Self::ORDER).total_cmp(&b.0.dot(Self::ORDER)));
        Self(pairs)
    }

    /// The first of those within `reach` of a point.
    fn find(&self, point: DVec3, reach: f64) -> Option<usize> {
        let place = point.dot(Self::ORDER);
        let first = self.0.partition_point(|pair| pair.0.dot(Self::ORDER) < place - reach);
        let mut near = (first..self.0.len())
            .take_while(|&index| self.0[index].0.dot(Self::ORDER) <= place + reach);
        near.find(|&index| self.0[index].0.distance_squared(point) <= reach * reach)
    }

    fn get(&self, point: DVec3, reach: f64) -> Option<DVec3> {
        self.find(point, reach).map(|index| self.0[index].1)
    }
}

/// One solid in one view.
struct SolidView<'a> {
    projection: &'a Projection,
    placed: &'a PlacedFacets,
    curves: &'a SolidCurves,
    exact: Option<PlacedSurfaces<'a>>,
    size: f64,
    /// How near counts as on, in the picture.
    flat_reach: f64,
}

impl ViewCurves {
    pub fn new(model: &DrawingModel, view: &View, lines: &[Line]) -> Self {
        let (projection, mut all) = (Projection::new(view, &model.bounds()), Self::default());
        let (mut curved, mut junctions) = (Vec::new(), Vec::new());
        for line in lines {
            match line.kind {
                LineKind::Junction => junctions.push(*line),
                _ if model.is_on_curved_solid(line) => curved.push(line),
                _ => all.segments.push(*line),
            }
        }
        curved.sort_by_cached_key(|line| (line.owner, line.edge));
        let solids: Vec<_> = curved.chunk_by(|a, b| a.owner == b.owner).collect();
        let drawn =
            solids.par_iter().map(|lines| SolidView::new(model, &projection, lines[0]).draw(lines));
        for Self { segments, arcs } in drawn.collect::<Vec<_>>() {
            all.segments.extend(segments);
            all.arcs.extend(arcs);
        }
        let reach = projection.picture_reach();
        junctions.sort_by_key(|line| line.is_hidden);
        junctions
            .chunk_by(|a, b| a.is_hidden == b.is_hidden)
            .for_each(|lines| all.add_recognised(lines, reach, reach));
        all.arcs = arcs::joined(all.arcs, reach);
        all
    }

    /// The box round all but marks. `lines` are those that these were made of. A curve that is drawn as a polyline is
    /// searched for its extremes, since dimensions are taken from this.
    pub fn true_extent(&self, model: &DrawingModel, view: &View, lines: &[Line]) -> Rect {
        let (projection, mut extent) = (Projection::new(view, &model.bounds()), self.extent());
        for line in lines.iter().filter(|line| model.is_on_curved_solid(line)) {
            let margin = NEAR_EXTREME * model.facets[line.owner as usize].bounds.diagonal();
            let near = Rect::from_points(line.flat()).grown(margin);
            let sides = [
                (DVec2::X, near.max.x > extent.max.x),
                (DVec2::Y, near.max.y > extent.max.y),
                (DVec2::NEG_X, near.min.x < extent.min.x),
                (DVec2::NEG_Y, near.min.y < extent.min.y),
            ];
            for (direction, _) in sides.into_iter().filter(|(_, is_near)| *is_near) {
                let extreme = SolidView::new(model, &projection, line).extreme(line, direction);
                extent = Rect::from_points([extent.min, extent.max].into_iter().chain(extreme));
            }
        }
        extent
    }

    /// The box round all but marks.
    pub fn extent(&self) -> Rect {
        let arcs = self.arcs.iter().flat_map(|drawn| drawn.arc.extremes());
        arcs.fold(Line::extent(&self.segments), |Rect { min, max }, point| Rect {
            min: min.min(point),
            max: max.max(point),
        })
    }

    /// Adds lines of one kind, as arcs where they form any.
    fn add_recognised(&mut self, lines: &[Line], reach: f64, noise: f64) {
        if lines.len() <= 2 {
            return self.segments.extend(lines);
        }
        let flat: Vec<_> = lines.iter().map(Line::flat).collect();
        let chains: Vec<Vec<_>> = (polylines::join(&flat, reach).iter())
            .map(|points| points.iter().map(|point| point.extend(0.0)).collect())
            .collect();
        let found: Vec<_> = chains.iter().map(|points| runs::arcs_in(points, noise)).collect();
        if found.iter().all(Vec::is_empty) {
            return self.segments.extend(lines);
        }
        let like = lines[lines.len() / 2];
        for (points, runs) in chains.iter().zip(found) {
            let mut curves = vec![None; points.len() - 1];
            for run in runs {
                run.sides
                    .for_each(|side| curves[side % (points.len() - 1)] = flattened(&run.curve));
            }
            for (ends, curve) in points.array_windows::<2>().zip(curves) {
                self.add(
                    Line { ends: ends.map(|end| end.with_z(like.ends[0].z)), ..like },
                    curve,
                    false,
                    reach,
                );
            }
        }
    }

    /// Adds a line, or the arc between its ends.
    fn add(&mut self, line: Line, ellipse: Option<FlatEllipse>, is_hole: bool, reach: f64) {
        match ellipse.filter(|ellipse| ellipse.ratio * ellipse.major.length() > 4.0 * reach) {
            Some(ellipse) => {
                arcs::push(
                    &mut self.arcs,
                    DrawnArc { arc: arcs::between(ellipse, line.flat()), line, is_hole },
                    reach,
                );
            }
            None => self.segments.extend((line.length() > reach).then_some(line)),
        }
    }
}

/// An ellipse that was fitted to points of the picture.
fn flattened(curve: &SpaceEllipse) -> Option<FlatEllipse> {
    FlatEllipse::image(DMat3::from_cols(curve.axes[0], curve.axes[1], curve.centre.with_z(1.0)))
}

impl<'a> SolidView<'a> {
    /// Of the owner of a line.
    fn new(model: &'a DrawingModel, projection: &'a Projection, line: &Line) -> Self {
        let owner = line.owner as usize;
        Self {
            projection,
            placed: &model.facets[owner],
            curves: model.curves(owner),
            exact: model.exact_surfaces(owner),
            size: model.facets[owner].bounds.diagonal(),
            flat_reach: projection.picture_reach(),
        }
    }

    fn draw(&self, lines: &[&Line]) -> ViewCurves {
        let corners = self.curves.corners.iter().filter(|_| self.exact.is_some());
        let corners = &Replacements::new(
            corners.map(|corner| (self.placed.point(corner.point), corner.place)).collect(),
        );
        let (mut drawn, reach) = (ViewCurves::default(), tolerance::DRAWING * self.size);
        let in_world =
            |&line: &&'_ Line| (*line, line.ends.map(|end| self.projection.to_world(end)));
        let (outlines, edges): (Vec<_>, Vec<_>) = lines
            .iter()
            .map(in_world)
            .partition(|(line, _)| self.placed.set.edges[line.edge as usize].is_smooth);
        let moved = self.outline_ends(&outlines, &edges, reach);

        let mut image = (usize::MAX, None);
        for (line, ends) in edges {
            let number = self.curves.number_of(line.edge);
            let trace = number.map(|number| &self.curves.traces[number]);
            let lift = |end: DVec3| {
                let Some(trace) = trace else { return corners.get(end, reach).unwrap_or(end) };
                // A rim must end where the outline does that hides the rest of it.
                let end = corners.get(end, reach).or_else(|| moved.get(end, reach)).unwrap_or(end);
                match trace.shape {
                    TraceShape::Straight([start, along]) => {
                        start + (end - start).project_onto_normalized(along)
                    }
                    TraceShape::Ellipse(curve) => curve.snapped(end),
                    TraceShape::Free => self.onto_meeting(trace.surfaces, end),
                }
            };
            let lifted =
                Line { ends: ends.map(|end| self.projection.picture_of(lift(end))), ..line };
            if let Some(number) = number.filter(|&number| number != image.0) {
                image = match self.curves.traces[number].shape {
                    TraceShape::Ellipse(curve) => (number, self.projection.image_of(&curve)),
                    _ => (number, None),
                };
            }
            drawn.add(
                lifted,
                number.and(image.1),
                trace.is_some_and(|trace| trace.is_hole),
                self.flat_reach,
            );
        }

        let lift = |end| self.projection.picture_of(moved.get(end, reach).unwrap_or(end));
        let mut outlines: Vec<_> = outlines
            .into_iter()
            .map(|(line, ends)| Line { ends: ends.map(lift), ..line })
            .collect();
        let key = |line: &Line| (self.exact.as_ref().map(|_| self.surface(line)), line.is_hidden);
        outlines.sort_by_key(key);
        outlines
            .chunk_by(|a, b| key(a) == key(b))
            .for_each(|lines| self.add_outline(lines, &mut drawn));
        drawn
    }

    /// The true places of the ends of outlines. One that ends on an edge still does.
    fn outline_ends(
        &self,
        outlines: &[(Line, [DVec3; 2])],
        edges: &[(Line, [DVec3; 2])],
        reach: f64,
    ) -> Replacements {
        let Some(exact) = &self.exact else { return Replacements(Vec::new()) };
        let ends = outlines.iter().flat_map(|(line, ends)| ends.map(|end| (line, end)));
        let mut moved = Replacements::new(
            ends.filter_map(|(line, end)| Some((end, self.onto_outline(line, end)?))).collect(),
        );
        for (line, ends) in edges {
            let surfaces = self
                .curves
                .number_of(line.edge)
                .and_then(|number| self.curves.traces[number].surfaces);
            for index in ends
                .iter()
                .filter_map(|&end| moved.find(end, reach))
                .collect::<smallvec::SmallVec<[_; 2]>>()
            {
                let point = &mut moved.0[index].1;
                let on_edge = surfaces.and_then(|pair| {
                    exact.meeting(&pair, *point, tolerance::FACET_SHIFT * self.size)
                });
                *point = on_edge.unwrap_or(*point);
            }
        }
        moved
    }

    /// Adds the outline of one exact surface, or all those of a mesh.
    fn add_outline(&self, lines: &[Line], drawn: &mut ViewCurves) {
        // The facets' outline of a ball zigzags, so its points come in no order.
        let whole = self.exact.as_ref().filter(|_| lines.len() >= OUTLINE_LINES).and_then(|_| {
            let points: Vec<_> =
                lines.iter().flat_map(|line| line.ends).map(|end| end.with_z(0.0)).collect();
            let flat = FlatPoints::new(&points, self.flat_reach)?;
            flattened(&flat.circle().or_else(|| flat.ellipse())?)
        });
        match whole {
            Some(_) => {
                lines.iter().for_each(|&line| drawn.add(line, whole, false, self.flat_reach))
            }
            None => {
                let noise = if self.exact.is_some() {
                    2.0
                } else {
                    tolerance::MESH_NOISE / tolerance::DRAWING
                };
                drawn.add_recognised(lines, self.flat_reach, noise * self.flat_reach);
            }
        }
    }

    /// The point of the true curve along a line that lies farthest in a direction.
    fn extreme(&self, line: &Line, direction: DVec2) -> Option<DVec2> {
        let trace = self.curves.number_of(line.edge).map(|number| &self.curves.traces[number]);
        let is_outline = self.placed.set.edges[line.edge as usize].is_smooth;
        let free = trace.filter(|trace| matches!(trace.shape, TraceShape::Free));
        let at = |t: f64| {
            let near = self.projection.to_world(line.at(t));
            let point = if is_outline {
                self.onto_outline(line, near)?
            } else {
                self.onto_meeting(free?.surfaces, near)
            };
            Some(self.projection.picture_of(point).truncate())
        };
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..SEARCH_STEPS {
            let (a, b) = ((2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0);
            if at(a)?.dot(direction) < at(b)?.dot(direction) { low = a } else { high = b }
        }
        // An extreme at an end is among the drawn points, where it has been moved to meet the next line.
        at(low).filter(|_| low > 0.0 && high < 1.0)
    }

    fn surface(&self, line: &Line) -> u32 {
        self.placed.set.surfaces[self.placed.set.edges[line.edge as usize].planes[0] as usize]
    }

    fn onto_outline(&self, line: &Line, near: DVec3) -> Option<DVec3> {
        self.exact
            .as_ref()?
            .outline(self.surface(line), near, |point| self.projection.towards_eye(point))
    }

    fn onto_meeting(&self, surfaces: Option<[u32; 2]>, near: DVec3) -> DVec3 {
        let exact = self.exact.as_ref().zip(surfaces);
        exact
            .and_then(|(exact, pair)| {
                exact.meeting(&pair, near, tolerance::FACET_SHIFT * self.size)
            })
            .unwrap_or(near)
    }
}
