//! What the pointer does to a section, from the press of a button to the edit.

use glam::{DAffine2, DVec2, IVec2};

use super::mode::TraceMode;
use super::picture::{SectionPicture, ThresholdChoice};
use crate::contour::tracing::{LiveWire, PlanRing, SectionLoops, thinned};
use crate::math::tolerance::TRACING_THINNING;

/// How near the pointer must be to a node or a loop, in points.
pub const REACH: f64 = 7.0;

/// The width of the gap that a split leaves, in points.
const KERF: f64 = 1.5;

/// The chosen tool, its settings, and the stroke that is under way. Places are in the section's coordinates.
pub struct Pen {
    pub mode: TraceMode,
    /// In points, so that zooming in gives a finer brush.
    pub brush_radius: f64,
    pub threshold: ThresholdChoice,
    stroke: Option<PenStroke>,
    /// The outline of the threshold under the pointer, and what it was made of.
    outline: Option<((IVec2, ThresholdChoice), Vec<PlanRing>)>,
}

enum PenStroke {
    Drag(Vec<DVec2>),
    Brush {
        loops: SectionLoops,
        last: DVec2,
        adds: bool,
    },
    /// Each click with the line that leads to it, and the wire from the last.
    Clicks(Vec<Vec<DVec2>>, Option<LiveWire>),
    Picked(usize),
}

/// What a stroke is made on.
pub struct StrokeGround<'a> {
    pub loops: &'a SectionLoops,
    pub picture: Option<&'a SectionPicture>,
    /// The length of one point of the screen.
    pub point: f64,
    /// What the section is turned about.
    pub centre: DVec2,
    pub is_shifted: bool,
}

/// What a stroke does when it ends, or would do if it ended now.
pub enum StrokeOutcome {
    Loops(&'static str, SectionLoops),
    Aligned(DAffine2),
    /// Why it does nothing.
    Refused(&'static str),
}

/// What to show of the stroke.
#[derive(Default)]
pub struct StrokePreview {
    pub outcome: Option<StrokeOutcome>,
    pub lines: Vec<Vec<DVec2>>,
    pub nodes: Vec<DVec2>,
    /// The loops that a click or a drag would act on.
    pub marked: Vec<usize>,
}

impl Default for Pen {
    fn default() -> Self {
        Self {
            mode: TraceMode::default(),
            brush_radius: 12.0,
            threshold: ThresholdChoice::default(),
            stroke: None,
            outline: None,
        }
    }
}

impl Pen {
    pub fn take_up(&mut self, mode: TraceMode) {
        self.mode = mode;
        self.lift();
    }

    /// Gives up the stroke.
    pub fn lift(&mut self) {
        (self.stroke, self.outline) = (None, None);
    }

    pub fn is_down(&self) -> bool {
        self.stroke.is_some()
    }

    pub fn press(&mut self, ground: &StrokeGround, at: DVec2) -> Option<StrokeOutcome> {
        let picked = ground.loops.loop_at(at, REACH * ground.point);
        match (self.mode, self.stroke.take()) {
            (TraceMode::Points | TraceMode::Wire, stroke) => {
                self.stroke = stroke;
                return self.click(ground, at);
            }
            (TraceMode::Threshold, _) => {
                let outline = self.outline_at(ground, at)?.to_vec();
                return Some(match outline.is_empty() {
                    true => StrokeOutcome::Refused("The value there is not between the limits"),
                    false => StrokeOutcome::Loops(
                        "trace threshold",
                        ground.loops.painted(&outline, !ground.is_shifted),
                    ),
                });
            }
            (TraceMode::Delete, _) => {
                return Some(StrokeOutcome::Loops("delete loop", ground.loops.without(picked?)));
            }
            (TraceMode::Merge, Some(PenStroke::Picked(first))) if first < ground.loops.0.len() => {
                return Some(StrokeOutcome::Loops(
                    "merge loops",
                    ground.loops.merged(first, picked.filter(|&it| it != first)?),
                ));
            }
            (TraceMode::Merge, _) => self.stroke = picked.map(PenStroke::Picked),
            (TraceMode::Brush, _) => {
                let adds =
                    (ground.loops.0.is_empty() || ground.loops.contains(at)) != ground.is_shifted;
                let loops = ground.loops.brushed([at, at], self.brush_radius * ground.point, adds);
                self.stroke = Some(PenStroke::Brush { loops, last: at, adds });
            }
            _ => self.stroke = Some(PenStroke::Drag(vec![at])),
        }
        None
    }

    pub fn drag(&mut self, ground: &StrokeGround, at: DVec2) {
        match &mut self.stroke {
            Some(PenStroke::Drag(line)) => line.push(at),
            // Shorter steps would only add nodes.
            Some(PenStroke::Brush { loops, last, adds })
                if last.distance(at) > 2.0 * ground.point =>
            {
                *loops = loops.brushed(
                    [std::mem::replace(last, at), at],
                    self.brush_radius * ground.point,
                    *adds,
                );
            }
            _ => {}
        }
    }

    pub fn release(&mut self, ground: &StrokeGround) -> Option<StrokeOutcome> {
        let stroke = self
            .stroke
            .take_if(|stroke| matches!(stroke, PenStroke::Drag(_) | PenStroke::Brush { .. }))?;
        let line = match stroke {
            PenStroke::Drag(line) if line.iter().any(|at| at.distance(line[0]) > ground.point) => {
                line
            }
            PenStroke::Brush { loops, .. } => {
                return Some(StrokeOutcome::Loops(
                    "brush",
                    loops.thinned_since(ground.loops, TRACING_THINNING * ground.point),
                ));
            }
            _ => return None,
        };
        let line = thinned(&line, TRACING_THINNING * ground.point);
        Some(match self.mode {
            TraceMode::Freehand => closed(ground, line),
            TraceMode::Redraw => match ground.loops.loop_at(line[0], 3.0 * REACH * ground.point) {
                Some(index) => {
                    StrokeOutcome::Loops("redraw loop", ground.loops.redrawn(index, &line))
                }
                None => StrokeOutcome::Refused("Start on the loop that is to be redrawn"),
            },
            TraceMode::Split => match ground.loops.split(&line, KERF * ground.point) {
                Some(loops) => StrokeOutcome::Loops("split loop", loops),
                None => StrokeOutcome::Refused("The line must run right across a loop"),
            },
            _ => self.moved(ground, &line)?,
        })
    }

    /// Closes the loop that is being clicked out.
    pub fn close(&mut self, ground: &StrokeGround) -> Option<StrokeOutcome> {
        let PenStroke::Clicks(legs, wire) =
            self.stroke.take_if(|stroke| matches!(stroke, PenStroke::Clicks(..)))?
        else {
            return None;
        };
        let last = wire
            .zip(ground.picture)
            .map(|(mut wire, picture)| picture.in_plan(wire.path_to(picture.pixel(legs[0][0]))));
        let mut ring = [legs.concat(), last.unwrap_or_default()].concat();
        ring.dedup();
        Some(closed(ground, ring))
    }

    pub fn take_back(&mut self, ground: &StrokeGround) {
        let Some(PenStroke::Clicks(mut legs, _)) = self.stroke.take() else { return };
        legs.pop();
        self.stroke = legs
            .last()
            .and_then(|leg| leg.last())
            .map(|&end| self.wire_from(ground, end))
            .map(|wire| PenStroke::Clicks(legs, wire));
    }

    pub fn preview(&mut self, ground: &StrokeGround, pointer: Option<DVec2>) -> StrokePreview {
        let mut preview = StrokePreview::default();
        let picks = matches!(self.mode, TraceMode::Merge | TraceMode::Move | TraceMode::Delete);
        preview.marked.extend(
            pointer.filter(|_| picks).and_then(|at| ground.loops.loop_at(at, REACH * ground.point)),
        );
        match &mut self.stroke {
            Some(PenStroke::Brush { loops, .. }) => {
                preview.outcome = Some(StrokeOutcome::Loops("", loops.clone()))
            }
            Some(PenStroke::Picked(first)) => preview.marked.push(*first),
            Some(PenStroke::Clicks(legs, wire)) => {
                preview.nodes = legs.iter().filter_map(|leg| leg.last().copied()).collect();
                let onward = pointer.map(|at| {
                    leg_to(
                        ground,
                        wire,
                        if is_near(ground, legs[0][0], at) { legs[0][0] } else { at },
                    )
                });
                preview.lines.push([legs.concat(), onward.unwrap_or_default()].concat());
            }
            Some(PenStroke::Drag(line)) => preview.lines.push(line.clone()),
            None => {}
        }
        if let (TraceMode::Move | TraceMode::Align, Some(line)) = (self.mode, preview.lines.first())
        {
            return StrokePreview { outcome: self.moved(ground, line), ..StrokePreview::default() };
        }
        if let Some(outline) = pointer
            .filter(|_| self.mode == TraceMode::Threshold)
            .and_then(|at| self.outline_at(ground, at))
        {
            preview.lines.extend(
                outline.iter().map(|ring| ring.iter().chain(ring.first()).copied().collect()),
            );
        }
        preview
    }

    fn click(&mut self, ground: &StrokeGround, at: DVec2) -> Option<StrokeOutcome> {
        let Some(PenStroke::Clicks(legs, wire)) = &mut self.stroke else {
            let start = leg_to(ground, &mut self.wire_from(ground, at), at).pop().unwrap_or(at);
            self.stroke = Some(PenStroke::Clicks(vec![vec![start]], self.wire_from(ground, start)));
            return None;
        };
        let leg = leg_to(ground, wire, at);
        let (end, last) = (*leg.last()?, *legs.last()?.last()?);
        // The second click of a double click lands on the last node.
        if is_near(ground, legs[0][0], at) || end.distance(last) < ground.point {
            return (legs.len() > 1).then(|| self.close(ground)).flatten();
        }
        legs.push(leg);
        *wire = ground.picture.filter(|_| wire.is_some()).map(|picture| picture.wire_from(end));
        None
    }

    fn wire_from(&self, ground: &StrokeGround, anchor: DVec2) -> Option<LiveWire> {
        ground
            .picture
            .filter(|_| self.mode == TraceMode::Wire)
            .map(|picture| picture.wire_from(anchor))
    }

    /// What dragging along a line does with Move or Align.
    fn moved(&self, ground: &StrokeGround, line: &[DVec2]) -> Option<StrokeOutcome> {
        let (from, to) = (*line.first()?, *line.last()?);
        Some(match (self.mode, ground.is_shifted) {
            (TraceMode::Move, _) => StrokeOutcome::Loops(
                "move loop",
                ground.loops.moved(ground.loops.loop_at(from, REACH * ground.point)?, to - from),
            ),
            (_, false) => StrokeOutcome::Aligned(DAffine2::from_translation(to - from)),
            (_, true) => {
                let angle = (from - ground.centre)
                    .try_normalize()?
                    .angle_to((to - ground.centre).try_normalize()?);
                StrokeOutcome::Aligned(
                    DAffine2::from_angle_translation(angle, ground.centre)
                        * DAffine2::from_translation(-ground.centre),
                )
            }
        })
    }

    fn outline_at(&mut self, ground: &StrokeGround, at: DVec2) -> Option<&[PlanRing]> {
        let picture = ground.picture?;
        let asked = (picture.pixel(at).round().as_ivec2(), self.threshold);
        self.outline.take_if(|(made, _)| *made != asked);
        Some(&self.outline.get_or_insert_with(|| (asked, picture.outline(asked.0, asked.1))).1)
    }
}

fn is_near(ground: &StrokeGround, node: DVec2, pointer: DVec2) -> bool {
    node.distance(pointer) <= REACH * ground.point
}

/// The nodes that lead to a place: the place itself, or the wire's way to the edge nearest it.
fn leg_to(ground: &StrokeGround, wire: &mut Option<LiveWire>, at: DVec2) -> Vec<DVec2> {
    let Some((wire, picture)) = wire.as_mut().zip(ground.picture) else { return vec![at] };
    let reach = (REACH * ground.point / picture.to_plan.x_axis.length()).clamp(1.0, 20.0);
    picture.in_plan(wire.path_to(wire.snapped(picture.pixel(at), reach as i32)))
}

fn closed(ground: &StrokeGround, ring: PlanRing) -> StrokeOutcome {
    // A hand that overshoots its start makes a tiny second loop, which nobody means.
    let drawn = SectionLoops::default()
        .painted(&[ring], true)
        .without_specks((REACH * ground.point).powi(2) / 2.0);
    match drawn.0.is_empty() {
        true => StrokeOutcome::Refused("That loop encloses nothing"),
        false => {
            StrokeOutcome::Loops("draw loop", ground.loops.painted(&drawn.0, !ground.is_shifted))
        }
    }
}
