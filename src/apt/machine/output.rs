//! The cutter locations and words in order, with TRACUT and COPY, until they become a tool path.

use std::ops::Range;
use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use crate::apt::arelem::CutterShape;
use crate::apt::error::{AptError, AptResult, require};
use crate::apt::order::{NamedSurface, Origin, PostWord};
use crate::math::Aabb;
use crate::text::limits::{APT_POST_BYTES, APT_RECORDS, TOOLPATH_COORDINATE};
use crate::toolpath::{Builder, Pose};

/// A surface, and how the cutter lay against it in one motion.
#[derive(Debug)]
pub struct Guided {
    pub named: NamedSurface,
    /// `None` for the tool end.
    pub shape: Option<Arc<CutterShape>>,
    pub side: f64,
}

/// The surfaces behind the moves of a tool path.
#[derive(Debug, Default)]
pub struct Guidance {
    /// Round all locations, and round those that surfaces guided, before TRACUT and COPY.
    pub bounds: Aabb,
    pub guided_bounds: Aabb,
    /// For each motion, its part, drive and check surfaces.
    motions: Vec<[Option<Guided>; 3]>,
    frames: Vec<DAffine3>,
    /// From each of these moves on: the motion, and the frame that it was output through.
    runs: Vec<(usize, Option<(u32, OutputMap)>)>,
}

/// A map from the program's coordinates to the output's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct OutputMap {
    /// Zero for the identity, or else one more than an index into the frames.
    index: u32,
    /// Without MULTAX the machine has no axis to turn.
    turns_axis: bool,
}

#[derive(Clone)]
enum ClRecord {
    Location { pose: Pose, is_start: bool, motion: Option<u32>, frame: OutputMap },
    Post(Arc<PostWord>),
}

pub struct Output {
    pub origin: Origin,
    pub cutting: bool,
    pub multi_axis: bool,
    records: Vec<(Origin, ClRecord)>,
    guidance: Guidance,
    frame: u32,
    /// An open range ends at `usize::MAX`.
    ranges: FxHashMap<i64, Range<usize>>,
}

impl Default for Output {
    fn default() -> Self {
        let (origin, records, guidance, ranges) = Default::default();
        Self { origin, cutting: true, multi_axis: false, records, guidance, frame: 0, ranges }
    }
}

impl Guidance {
    fn map(&self, index: u32) -> DAffine3 {
        index.checked_sub(1).map_or(DAffine3::IDENTITY, |index| self.frames[index as usize])
    }

    fn add_frame(&mut self, map: DAffine3) -> u32 {
        self.frames.push(map);
        self.frames.len() as u32
    }

    pub fn run_of(&self, index: usize) -> Option<usize> {
        self.runs.partition_point(|run| run.0 <= index).checked_sub(1)
    }

    /// The surfaces of a move and the map that it was output through, with a pose on it taken back through that map.
    pub fn of(&self, index: usize, pose: Pose) -> Option<(&[Option<Guided>; 3], DAffine3, Pose)> {
        let (motion, frame) = self.runs[self.run_of(index)?].1?;
        let map = self.map(frame.index);
        Some((&self.motions[motion as usize], map, mapped(pose, &map.inverse(), frame.turns_axis)))
    }
}

fn mapped(pose: Pose, map: &DAffine3, turns_axis: bool) -> Pose {
    let axis = if turns_axis {
        map.transform_vector3(pose.axis).normalize_or(pose.axis)
    } else {
        pose.axis
    };
    Pose { point: map.transform_point3(pose.point), axis }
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

    fn push(&mut self, record: ClRecord) -> AptResult<()> {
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
        let frame = OutputMap { index: self.frame, turns_axis: self.multi_axis };
        if self.cutting {
            self.push(ClRecord::Location { pose, is_start, motion, frame })
        } else {
            Ok(())
        }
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
        let mut room = APT_POST_BYTES;
        for (origin, record) in self.records {
            let (line, mut run) = (line(origin), (builder.len(), None));
            match record {
                ClRecord::Location { pose, is_start, motion, frame } => {
                    let Pose { point, axis } =
                        mapped(pose, &self.guidance.map(frame.index), frame.turns_axis);
                    if is_start {
                        builder.start(line, point, axis)
                    } else {
                        builder.go_to(line, point, axis)
                    }
                    run.1 = motion.map(|motion| (motion, frame));
                }
                ClRecord::Post(post) => {
                    let Some(left) = room.checked_sub(post.size()) else {
                        builder.report(line, *PostWord::too_many().diagnostic);
                        break;
                    };
                    room = left;
                    match &*post {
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
