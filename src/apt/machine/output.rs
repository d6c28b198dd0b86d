//! The cutter locations and words in order, with TRACUT and COPY, until they become a tool path.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::guidance::{Guidance, Guided, OutputMap, mapped};
use crate::apt::arelem::CircularArc;
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult, require};
use crate::apt::order::{Origin, PostWord};
use crate::math::tolerance::{APT_FRAME_COSINE, APT_NEGLIGIBLE, APT_ROUND_IMAGE};

use crate::text::limits::{APT_POST_BYTES, APT_RECORDS, TOOLPATH_COORDINATE};
use crate::toolpath::{ArcMotion, Builder, Pose};

/// A record of the cutter-location (CL) tape.
#[derive(Clone)]
pub(super) enum ClRecord {
    Location {
        pose: Pose,
        is_start: bool,
        motion: Option<u32>,
        frame: OutputMap,
    },
    /// The locations that follow are the ends of straight cuts along an arc.
    Circle(Arc<OutputArc>),
    Post(Arc<PostWord>),
}

pub(super) struct OutputArc {
    pub arc: CircularArc,
    pub cuts: usize,
    /// The width of the tolerance band.
    pub band: f64,
    /// How far the cutter may be from the arc's start, to be led onto it.
    pub allowance: f64,
}

pub struct Output {
    pub origin: Origin,
    pub cutting: bool,
    pub multi_axis: bool,
    /// Of the last location.
    pub axis: DVec3,
    /// The first motion that DNTCUT has hidden, until CUT.
    pub first_hidden: Option<Origin>,
    pub(super) records: Vec<(Origin, ClRecord)>,
    guidance: Guidance,
    frame: u32,
    /// An open range ends at `usize::MAX`.
    ranges: FxHashMap<i64, Range<usize>>,
}

impl Default for Output {
    fn default() -> Self {
        let (origin, records, guidance, ranges) = Default::default();
        Self {
            origin,
            cutting: true,
            multi_axis: false,
            axis: DVec3::Z,
            first_hidden: None,
            records,
            guidance,
            frame: 0,
            ranges,
        }
    }
}

impl Output {
    fn has_room(&self, more: usize) -> AptResult<()> {
        if more.saturating_add(self.records.len().max(self.guidance.frames.len())) > APT_RECORDS {
            return Err(AptError::limit(format!(
                "the path would pass the limit of {APT_RECORDS} locations and words"
            ))
            .help("check the counts of loops and copies, or split the program"));
        }
        Ok(())
    }

    pub(super) fn push(&mut self, record: ClRecord) -> AptResult<()> {
        self.has_room(1)?;
        self.records.push((self.origin, record));
        Ok(())
    }

    fn locate(&mut self, pose: Pose, is_start: bool, motion: Option<u32>) -> AptResult<()> {
        require(
            pose.point.length() <= TOOLPATH_COORDINATE,
            "this location is too far from the origin",
        )?;
        self.guidance.bounds = self.guidance.bounds.including(pose.point);
        if motion.is_some() {
            self.guidance.guided_bounds = self.guidance.guided_bounds.including(pose.point);
        }
        self.axis = pose.axis;
        if !self.cutting {
            self.first_hidden.get_or_insert(self.origin);
            return Ok(());
        }
        self.first_hidden = None;
        self.push(ClRecord::Location { pose, is_start, motion, frame: self.map_in_force() })
    }

    pub(super) fn map_in_force(&self) -> OutputMap {
        OutputMap { index: self.frame, turns_axis: self.multi_axis }
    }

    pub fn start(&mut self, pose: Pose) -> AptResult<()> {
        self.locate(pose, true, None)
    }

    pub fn go_to(&mut self, pose: Pose, motion: Option<u32>) -> AptResult<()> {
        self.locate(pose, false, motion)
    }

    pub fn post(&mut self, post: Arc<PostWord>) -> AptResult<()> {
        self.push(ClRecord::Post(post))
    }

    /// Keeps a motion's surfaces, for its moves to refer to.
    pub fn motion(&mut self, surfaces: [Option<Guided>; 3]) -> Option<u32> {
        self.cutting.then(|| {
            self.guidance.motions.push(surfaces);
            self.guidance.motions.len() as u32 - 1
        })
    }

    pub fn transform(&mut self, map: Option<DAffine3>) -> AptResult<()> {
        self.has_room(1)?;
        self.frame = map.map_or(0, |map| self.guidance.add_frame(map));
        Ok(())
    }

    pub fn open_range(&mut self, range: i64) -> AptResult<()> {
        self.ranges.insert(range, self.records.len()..usize::MAX);
        Ok(())
    }

    pub fn close_range(&mut self, range: i64) -> AptResult<Range<usize>> {
        let unknown = || {
            AptError::new(format!("there is no INDEX/{range} before this"))
                .help("mark where the range starts")
        };
        let found = self.ranges.get_mut(&range).ok_or_else(unknown)?;
        found.end = found.end.min(self.records.len());
        Ok(found.clone())
    }

    pub fn copy(&mut self, range: i64, step: &DAffine3, copies: usize) -> AptResult<()> {
        let range = self.close_range(range)?;
        self.has_room(copies.saturating_mul(range.len()))?;
        let mut map = DAffine3::IDENTITY;
        for _ in 0..if range.is_empty() { 0 } else { copies } {
            map = *step * map;
            // Neighbouring locations mostly share a frame, and so do their copies.
            let (mut original, mut copied) = (None, 0);
            for index in range.clone() {
                let (origin, mut record) = self.records[index].clone();
                if let ClRecord::Location { frame, .. } = &mut record {
                    if original.replace(frame.index) != Some(frame.index) {
                        copied = self.guidance.add_frame(map * self.guidance.map(frame.index));
                    }
                    frame.index = copied;
                }
                self.records.push((origin, record));
            }
        }
        Ok(())
    }

    /// Hands everything to the builder. `line` says which line of the text a record belongs to.
    pub fn finish(mut self, builder: &mut Builder, line: impl Fn(Origin) -> usize) -> Guidance {
        let (mut room, mut has_warned) = (APT_POST_BYTES, false);
        let mut rest = &self.records[..];
        while let Some((origin, record)) = rest.split_off_first() {
            let (line, mut run) = (line(*origin), (builder.len(), None));
            match *record {
                ClRecord::Location { pose, is_start, motion, frame } => {
                    let map = self.guidance.map(frame.index);
                    let Pose { point, axis } = mapped(pose, &map, frame.turns_axis);
                    if is_start {
                        builder.start(line, point, axis)
                    } else {
                        builder.go_to(line, point, axis)
                    }
                    run.1 = motion.map(|motion| (motion, frame));
                    if !has_warned
                        && motion.is_some_and(|motion| self.guidance.is_offset(motion))
                        && mapped(pose, &map, true).axis.cross(axis).length() > APT_FRAME_COSINE
                    {
                        has_warned = true;
                        let warning = codes::NOT_TRANSFORMED
                            .warning("TRACUT or COPY tilts this motion, but not the tool axis");
                        builder.report(
                            line,
                            warning.with_help("put MULTAX before it to tilt the axis too"),
                        );
                    }
                }
                ClRecord::Circle(ref circle) => {
                    // A later VTLAXS/ON may have moved the last of its locations off the arc.
                    if let Some(&(_, ClRecord::Location { pose, motion, frame, .. })) =
                        rest.get(circle.cuts - 1)
                        && pose.point == circle.arc.end
                        && circle
                            .write(
                                builder,
                                line,
                                pose,
                                &self.guidance.map(frame.index),
                                frame.turns_axis,
                            )
                            .is_some()
                    {
                        let map = self.guidance.map(frame.index);
                        builder.keep_cut_vectors(rest[..circle.cuts - 1].iter().filter_map(
                            |(_, record)| match record {
                                ClRecord::Location { pose, .. } => {
                                    Some(map.transform_point3(pose.point))
                                }
                                _ => None,
                            },
                        ));
                        run.1 = motion.map(|motion| (motion, frame));
                        rest = &rest[circle.cuts..];
                    }
                }
                ClRecord::Post(ref post) => {
                    let Some(left) = room.checked_sub(post.size()) else {
                        builder.report(line, *PostWord::too_many().diagnostic);
                        break;
                    };
                    room = left;
                    match &**post {
                        PostWord::Text(word, text) => builder.text(line, word, text),
                        PostWord::Word(word, arguments) => builder.word(line, word, arguments),
                        PostWord::Cutter(cutter) => builder.cutter(*cutter),
                    }
                }
            }
            if builder.len() > run.0 && self.guidance.runs.last().is_none_or(|last| last.1 != run.1)
            {
                self.guidance.runs.push(run);
            }
        }
        self.guidance
    }
}

impl OutputArc {
    /// Writes the arc as one move. `None` where its cuts must be written instead: the map does not leave it a circle
    /// about X, Y or Z, or a retract, a copy or a new TRACUT has left the cutter away from its start.
    fn write(
        &self,
        builder: &mut Builder,
        line: usize,
        end: Pose,
        map: &DAffine3,
        turns_axis: bool,
    ) -> Option<()> {
        let CircularArc { start, centre, normal, angle, .. } = self.arc;
        // Two perpendicular radii. Their images give the sense of the turn, which a mirror reverses.
        let [first, second] =
            [start - centre, normal.cross(start - centre)].map(|it| map.transform_vector3(it));
        let (normal, scale) =
            (first.cross(second).try_normalize()?, first.length() / start.distance(centre));
        let is_round = second.distance(normal.cross(first)) <= APT_ROUND_IMAGE * first.length();
        let is_upright =
            normal.abs().distance(DVec3::AXES[normal.abs().max_position()]) <= APT_ROUND_IMAGE;
        let (start, end) = (map.transform_point3(start), mapped(end, map, turns_axis));
        let lead = builder.position()?.distance(start) / scale;
        if !is_round || !is_upright || lead > self.allowance {
            return None;
        }
        // Where rounded dimensions leave a step between two surfaces, a control would refuse the arc's two radii.
        if lead > APT_NEGLIGIBLE * self.band {
            builder.go_to(line, start, end.axis);
        }
        builder.turn_to(
            line,
            end.point,
            end.axis,
            ArcMotion { centre: map.transform_point3(centre), normal, angle },
        );
        Some(())
    }
}
