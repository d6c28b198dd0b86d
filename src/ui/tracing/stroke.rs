//! What the pointer does to a section, from the press of a button to the edit.

use glam::{DAffine2, DVec2, IVec2};

use super::mode::TraceMode;
use super::picture::{SectionPicture, ThresholdChoice};
use crate::contour::tracing::{LiveWire, Ring, SectionLoops, thinned};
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
    stroke: Option<Stroke>,
    /// The outline of the threshold under the pointer, and what it was made of.
    outline: Option<((IVec2, ThresholdChoice), Vec<Ring>)>,
}

enum Stroke {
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
pub struct Sheet<'a> {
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

    pub fn press(&mut self, sheet: &Sheet, at: DVec2) -> Option<StrokeOutcome> {
        let picked = sheet.loops.loop_at(at, REACH * sheet.point);
        match (self.mode, self.stroke.take()) {
            (TraceMode::Points | TraceMode::Wire, stroke) => {
                self.stroke = stroke;
                return self.click(sheet, at);
            }
            (TraceMode::Threshold, _) => {
                let outline = self.outline_at(sheet, at)?.to_vec();
                return Some(match outline.is_empty() {
                    true => StrokeOutcome::Refused("The value there is not between the limits"),
                    false => StrokeOutcome::Loops(
                        "trace threshold",
                        sheet.loops.painted(&outline, !sheet.is_shifted),
                    ),
                });
            }
            (TraceMode::Delete, _) => {
                return Some(StrokeOutcome::Loops("delete loop", sheet.loops.without(picked?)));
            }
            (TraceMode::Merge, Some(Stroke::Picked(first))) if first < sheet.loops.0.len() => {
                return Some(StrokeOutcome::Loops(
                    "merge loops",
                    sheet.loops.merged(first, picked.filter(|&it| it != first)?),
                ));
            }
            (TraceMode::Merge, _) => self.stroke = picked.map(Stroke::Picked),
            (TraceMode::Brush, _) => {
                let adds =
                    (sheet.loops.0.is_empty() || sheet.loops.contains(at)) != sheet.is_shifted;
                let loops = sheet.loops.brushed([at, at], self.brush_radius * sheet.point, adds);
                self.stroke = Some(Stroke::Brush { loops, last: at, adds });
            }
            _ => self.stroke = Some(Stroke::Drag(vec![at])),
        }
        None
    }

    pub fn drag(&mut self, sheet: &Sheet, at: DVec2) {
        match &mut self.stroke {
            Some(Stroke::Drag(line)) => line.push(at),
            // Shorter steps would only add nodes.
            Some(Stroke::Brush { loops, last, adds }) if last.distance(at) > 2.0 * sheet.point => {
                *loops = loops.brushed(
                    [std::mem::replace(last, at), at],
                    self.brush_radius * sheet.point,
                    *adds,
                );
            }
            _ => {}
        }
    }

    pub fn release(&mut self, sheet: &Sheet) -> Option<StrokeOutcome> {
        let stroke = self
            .stroke
            .take_if(|stroke| matches!(stroke, Stroke::Drag(_) | Stroke::Brush { .. }))?;
        let line = match stroke {
            Stroke::Drag(line) if line.iter().any(|at| at.distance(line[0]) > sheet.point) => line,
            Stroke::Brush { loops, .. } => {
                return Some(StrokeOutcome::Loops(
                    "brush",
                    loops.thinned_since(sheet.loops, TRACING_THINNING * sheet.point),
                ));
            }
            _ => return None,
        };
        let line = thinned(&line, TRACING_THINNING * sheet.point);
        Some(match self.mode {
            TraceMode::Freehand => closed(sheet, line),
            TraceMode::Redraw => match sheet.loops.loop_at(line[0], 3.0 * REACH * sheet.point) {
                Some(index) => {
                    StrokeOutcome::Loops("redraw loop", sheet.loops.redrawn(index, &line))
                }
                None => StrokeOutcome::Refused("Start on the loop that is to be redrawn"),
            },
            TraceMode::Split => match sheet.loops.split(&line, KERF * sheet.point) {
                Some(loops) => StrokeOutcome::Loops("split loop", loops),
                None => StrokeOutcome::Refused("The line must run right across a loop"),
            },
            _ => self.moved(sheet, &line)?,
        })
    }

    /// Closes the loop that is being clicked out.
    pub fn close(&mut self, sheet: &Sheet) -> Option<StrokeOutcome> {
        let Stroke::Clicks(legs, wire) =
            self.stroke.take_if(|stroke| matches!(stroke, Stroke::Clicks(..)))?
        else {
            return None;
        };
        let last = wire
            .zip(sheet.picture)
            .map(|(mut wire, picture)| picture.in_plan(wire.path_to(picture.pixel(legs[0][0]))));
        let mut ring = [legs.concat(), last.unwrap_or_default()].concat();
        ring.dedup();
        Some(closed(sheet, ring))
    }

    pub fn take_back(&mut self, sheet: &Sheet) {
        let Some(Stroke::Clicks(mut legs, _)) = self.stroke.take() else { return };
        legs.pop();
        self.stroke = legs
            .last()
            .and_then(|leg| leg.last())
            .map(|&end| self.wire_from(sheet, end))
            .map(|wire| Stroke::Clicks(legs, wire));
    }

    pub fn preview(&mut self, sheet: &Sheet, pointer: Option<DVec2>) -> StrokePreview {
        let mut preview = StrokePreview::default();
        let picks = matches!(self.mode, TraceMode::Merge | TraceMode::Move | TraceMode::Delete);
        preview.marked.extend(
            pointer.filter(|_| picks).and_then(|at| sheet.loops.loop_at(at, REACH * sheet.point)),
        );
        match &mut self.stroke {
            Some(Stroke::Brush { loops, .. }) => {
                preview.outcome = Some(StrokeOutcome::Loops("", loops.clone()))
            }
            Some(Stroke::Picked(first)) => preview.marked.push(*first),
            Some(Stroke::Clicks(legs, wire)) => {
                preview.nodes = legs.iter().filter_map(|leg| leg.last().copied()).collect();
                let onward = pointer.map(|at| {
                    leg_to(
                        sheet,
                        wire,
                        if is_near(sheet, legs[0][0], at) { legs[0][0] } else { at },
                    )
                });
                preview.lines.push([legs.concat(), onward.unwrap_or_default()].concat());
            }
            Some(Stroke::Drag(line)) => preview.lines.push(line.clone()),
            None => {}
        }
        if let (TraceMode::Move | TraceMode::Align, Some(line)) = (self.mode, preview.lines.first())
        {
            return StrokePreview { outcome: self.moved(sheet, line), ..StrokePreview::default() };
        }
        if let Some(outline) = pointer
            .filter(|_| self.mode == TraceMode::Threshold)
            .and_then(|at| self.outline_at(sheet, at))
        {
            preview.lines.extend(
                outline.iter().map(|ring| ring.iter().chain(ring.first()).copied().collect()),
            );
        }
        preview
    }

    fn click(&mut self, sheet: &Sheet, at: DVec2) -> Option<StrokeOutcome> {
        let Some(Stroke::Clicks(legs, wire)) = &mut self.stroke else {
            let start = leg_to(sheet, &mut self.wire_from(sheet, at), at).pop().unwrap_or(at);
            self.stroke = Some(Stroke::Clicks(vec![vec![start]], self.wire_from(sheet, start)));
            return None;
        };
        let leg = leg_to(sheet, wire, at);
        let (end, last) = (*leg.last()?, *legs.last()?.last()?);
        // The second click of a double click lands on the last node.
        if is_near(sheet, legs[0][0], at) || end.distance(last) < sheet.point {
            return (legs.len() > 1).then(|| self.close(sheet)).flatten();
        }
        legs.push(leg);
        *wire = sheet.picture.filter(|_| wire.is_some()).map(|picture| picture.wire_from(end));
        None
    }

    fn wire_from(&self, sheet: &Sheet, anchor: DVec2) -> Option<LiveWire> {
        sheet
            .picture
            .filter(|_| self.mode == TraceMode::Wire)
            .map(|picture| picture.wire_from(anchor))
    }

    /// What dragging along a line does with Move or Align.
    fn moved(&self, sheet: &Sheet, line: &[DVec2]) -> Option<StrokeOutcome> {
        let (from, to) = (*line.first()?, *line.last()?);
        Some(match (self.mode, sheet.is_shifted) {
            (TraceMode::Move, _) => StrokeOutcome::Loops(
                "move loop",
                sheet.loops.moved(sheet.loops.loop_at(from, REACH * sheet.point)?, to - from),
            ),
            (_, false) => StrokeOutcome::Aligned(DAffine2::from_translation(to - from)),
            (_, true) => {
                let angle = (from - sheet.centre)
                    .try_normalize()?
                    .angle_to((to - sheet.centre).try_normalize()?);
                StrokeOutcome::Aligned(
                    DAffine2::from_angle_translation(angle, sheet.centre)
                        * DAffine2::from_translation(-sheet.centre),
                )
            }
        })
    }

    fn outline_at(&mut self, sheet: &Sheet, at: DVec2) -> Option<&[Ring]> {
        let picture = sheet.picture?;
        let asked = (picture.pixel(at).round().as_ivec2(), self.threshold);
        self.outline.take_if(|(made, _)| *made != asked);
        Some(&self.outline.get_or_insert_with(|| (asked, picture.outline(asked.0, asked.1))).1)
    }
}

fn is_near(sheet: &Sheet, node: DVec2, pointer: DVec2) -> bool {
    node.distance(pointer) <= REACH * sheet.point
}

/// The nodes that lead to a place: the place itself, or the wire's way to the edge nearest it.
fn leg_to(sheet: &Sheet, wire: &mut Option<LiveWire>, at: DVec2) -> Vec<DVec2> {
    let Some((wire, picture)) = wire.as_mut().zip(sheet.picture) else { return vec![at] };
    let reach = (REACH * sheet.point / picture.to_plan.x_axis.length()).clamp(1.0, 20.0);
    picture.in_plan(wire.path_to(wire.snapped(picture.pixel(at), reach as i32)))
}

fn closed(sheet: &Sheet, ring: Ring) -> StrokeOutcome {
    // A hand that overshoots its start makes a tiny second loop, which nobody means.
    let drawn = SectionLoops::default()
        .painted(&[ring], true)
        .without_specks((REACH * sheet.point).powi(2) / 2.0);
    match drawn.0.is_empty() {
        true => StrokeOutcome::Refused("That loop encloses nothing"),
        false => {
            StrokeOutcome::Loops("draw loop", sheet.loops.painted(&drawn.0, !sheet.is_shifted))
        }
    }
}
