//! VTLAXS and WCORN, which tilt the locations from VTLAXS/ON to VTLAXS/OFF once all of those are known.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::MotionProcessor;
use super::output::ClRecord;
use super::tilt::{Wall, fan_into_corner};
use crate::apt::arelem::{DRIVE, ShankRule};
use crate::apt::codes::SWARF_CUT;
use crate::apt::error::{AptError, AptResult, OrError, coordinates, require};
use crate::apt::order::{Instruction, Origin, SwarfCorner, SwarfCutter};
use crate::math::tolerance::{APT_NEGLIGIBLE, APT_PERPENDICULAR_COSINE, PARALLEL_SINE};
use crate::toolpath::Pose;

/// What is known since VTLAXS/ON. Indices are those of output records.
pub(super) struct SwarfSequence {
    origin: Origin,
    cutter: SwarfCutter,
    tilt: f64,
    start: DVec3,
    first_record: usize,
    /// WCORN, with the index of the record after it.
    corner: Option<(usize, SwarfCorner)>,
    /// For each cut of a contour, the directions of the exact path at its two ends.
    headings: FxHashMap<usize, [DVec3; 2]>,
}

/// A straight move of the upright cutter.
struct UprightCut {
    /// 0 before WCORN, and 1 after it.
    wall: usize,
    points: [DVec3; 2],
    /// Level and of unit length.
    headings: [DVec3; 2],
    /// Along its wall.
    distances: [f64; 2],
}

impl SwarfSequence {
    pub fn unclosed(&self) -> (Origin, AptError) {
        let error =
            AptError::coded(SWARF_CUT, "this VTLAXS/ON has no VTLAXS/OFF, so nothing is tilted");
        (self.origin, error.help("end the cut with VTLAXS/OFF,LEFT|RIGHT,angle"))
    }

    fn cuts(&self, records: &[(Origin, ClRecord)]) -> AptResult<Vec<UprightCut>> {
        let (mut cuts, mut from, mut lengths) = (Vec::new(), self.start, [0.0; 2]);
        for (index, (_, record)) in records.iter().enumerate().skip(self.first_record) {
            let ClRecord::Location { pose, .. } = record else { continue };
            require(
                pose.axis.distance(DVec3::Z) < PARALLEL_SINE,
                "VTLAXS tilts an upright cutter, and TLAXIS has tilted this one",
            )?;
            let wall = usize::from(self.corner.is_some_and(|(after, _)| index >= after));
            let headings = self.headings.get(&index).copied().unwrap_or([pose.point - from; 2]);
            let headings = headings.map(|heading| {
                let is_level =
                    heading.truncate().length() > APT_PERPENDICULAR_COSINE * heading.length();
                if is_level { heading.with_z(0.0).normalize() } else { DVec3::ZERO }
            });
            let distances = [lengths[wall], lengths[wall] + from.distance(pose.point)];
            cuts.push(UprightCut { wall, points: [from, pose.point], headings, distances });
            (from, lengths[wall]) = (pose.point, distances[1]);
        }
        // A move straight up or down keeps the heading before it, or at the start takes the first that there is.
        let first = cuts.iter().flat_map(|cut| cut.headings).find(|&it| it != DVec3::ZERO);
        let mut last =
            first.or_error("there is no motion along a wall between VTLAXS/ON and VTLAXS/OFF")?;
        for heading in cuts.iter_mut().flat_map(|cut| &mut cut.headings) {
            *heading = if *heading == DVec3::ZERO { last } else { *heading };
            last = *heading;
        }
        Ok(cuts)
    }

    fn walls(&self, cuts: &[UprightCut], last_tilt: f64) -> AptResult<Vec<Wall>> {
        let wall = |cuts: &[UprightCut], tilts| {
            let length = cuts.last().map(|last| last.distances[1]).filter(|&length| length > 0.0);
            let length = length.or_error("WCORN needs motion both before and after it")?;
            AptResult::Ok(Wall { cutter: self.cutter, length, tilts, fan: None })
        };
        let Some((_, corner)) = self.corner else {
            return Ok(vec![wall(cuts, [self.tilt, last_tilt])?]);
        };
        let (before, after) = cuts.split_at(cuts.partition_point(|cut| cut.wall == 0));
        let mut walls = vec![
            wall(before, [self.tilt, corner.tilts[0]])?,
            wall(after, [corner.tilts[1], last_tilt])?,
        ];
        let headings = [before[before.len() - 1].headings[1], after[0].headings[0]];
        fan_into_corner(&mut walls, corner, after[0].points[0], headings)?;
        Ok(walls)
    }
}

impl MotionProcessor<'_> {
    pub(super) fn refuse_within_swarf(&self, action: &Instruction) -> AptResult<()> {
        let word = match action {
            _ if self.swarf.is_none() => return Ok(()),
            Instruction::From(..) => "FROM",
            Instruction::Transform(_) => "TRACUT",
            Instruction::OpenRange(_) | Instruction::CloseRange(_) => "INDEX",
            Instruction::Copy { .. } => "COPY",
            Instruction::SwarfOn(..) => "another VTLAXS/ON",
            _ => return Ok(()),
        };
        Err(AptError::coded(
            SWARF_CUT,
            format!("{word} cannot stand between VTLAXS/ON and VTLAXS/OFF"),
        ))
    }

    pub(super) fn open_swarf(&mut self, cutter: SwarfCutter, tilt: f64) -> AptResult<()> {
        if !self.output.multi_axis {
            return Err(
                AptError::coded(SWARF_CUT, "VTLAXS needs MULTAX").help("put MULTAX before it")
            );
        }
        let (origin, first_record, start) =
            (self.output.origin, self.output.records.len(), self.pose()?.point);
        let (corner, headings) = Default::default();
        self.swarf =
            Some(SwarfSequence { origin, cutter, tilt, start, first_record, corner, headings });
        self.output.axis = self.axis;
        Ok(())
    }

    pub(super) fn swarf_corner(&mut self, corner: SwarfCorner) -> AptResult<()> {
        let open = self.swarf.as_mut().filter(|open| open.corner.is_none());
        let open = open.ok_or_else(|| {
            AptError::coded(
                SWARF_CUT,
                "WCORN stands between VTLAXS/ON and VTLAXS/OFF, and only once",
            )
        })?;
        open.corner = Some((self.output.records.len(), corner));
        Ok(())
    }

    /// Takes the directions of the path at the ends of the cut that is output next.
    pub(super) fn note_swarf_headings(&mut self, headings: [DVec3; 2]) {
        if let Some(open) = self.swarf.as_mut().filter(|_| self.output.cutting) {
            open.headings.insert(self.output.records.len(), headings);
        }
    }

    pub(super) fn close_swarf(&mut self, tilt: f64) -> AptResult<()> {
        let open = self.swarf.take().or_error("this VTLAXS/OFF has no VTLAXS/ON before it");
        open.and_then(|open| self.tilt_records(&open, tilt))
            .map_err(|error| error.or_code(SWARF_CUT))
    }

    fn tilt_records(&mut self, open: &SwarfSequence, last_tilt: f64) -> AptResult<()> {
        let cuts = open.cuts(&self.output.records)?;
        let (walls, band) =
            (open.walls(&cuts, last_tilt)?, self.modes(ShankRule::Ignored)?.bands[DRIVE].width());
        self.check_corners(&cuts, &walls);
        let upright = self.output.records.split_off(open.first_record);
        let mut last =
            self.tilt_approach(open.start, walls[0].pose(open.start, cuts[0].headings[0], 0.0));
        let (mut cuts, closing) = (cuts.iter(), self.output.origin);
        for (origin, record) in upright {
            self.output.origin = origin;
            let ClRecord::Location { motion, .. } = record else {
                self.output.push(record)?;
                continue;
            };
            let Some(UprightCut { wall, points, headings, distances: [from, to] }) = cuts.next()
            else {
                break;
            };
            for distance in
                [*from].into_iter().chain(walls[*wall].breaks(*from, *to, band)).chain([*to])
            {
                let fraction = if to > from { (distance - from) / (to - from) } else { 1.0 };
                let heading = headings[0].lerp(headings[1], fraction).normalize_or(headings[1]);
                let pose =
                    walls[*wall].pose(points[0].lerp(points[1], fraction), heading, distance);
                // A cut starts where the last one ended, except at a corner, where the axis swings first.
                let is_there = |last: Pose| {
                    last.point.distance(pose.point) <= APT_NEGLIGIBLE * band
                        && last.axis.distance(pose.axis) <= APT_PERPENDICULAR_COSINE
                };
                if distance == *to || !last.is_some_and(is_there) {
                    self.meter.spend(10)?;
                    let frame = self.output.map_in_force();
                    self.output.push(ClRecord::Location {
                        pose,
                        is_start: false,
                        motion,
                        frame,
                    })?;
                    (last, self.output.axis) = (Some(pose), pose.axis);
                }
            }
        }
        (self.output.origin, self.swarf_end) = (closing, self.output.records.len());
        Ok(())
    }

    /// Tilts the end of the move before VTLAXS/ON too, since an upright cutter there would cut into an overhang.
    /// Returns where that move ends, if it does end at the start of the sequence.
    fn tilt_approach(&mut self, start: DVec3, tilted: Pose) -> Option<Pose> {
        let in_force = self.output.map_in_force();
        let mut records = self.output.records.iter_mut().enumerate().rev();
        let (index, pose, frame) = records.find_map(|(index, (_, record))| match record {
            ClRecord::Location { pose, frame, .. } => Some((index, pose, *frame)),
            _ => None,
        })?;
        if index >= self.swarf_end && pose.point == start && frame == in_force {
            *pose = tilted;
        }
        (frame == in_force).then_some(*pose)
    }

    /// A cutter that is tilted for one overhanging wall runs into the next, unless WCORN swings it clear.
    fn check_corners(&mut self, cuts: &[UprightCut], walls: &[Wall]) {
        let gouges = |pair: &[UprightCut]| {
            let wall = &walls[pair[0].wall];
            pair[0].wall == pair[1].wall
                && wall.cutter.wall_side * wall.tilt(pair[0].distances[1]) < 0.0
                && wall.cutter.is_inside_corner([pair[0].headings[1], pair[1].headings[0]])
        };
        if let Some(pair) = cuts.windows(2).find(|pair| gouges(pair)) {
            let message = format!(
                "the cutter cuts into the overhang at the inside corner at {}",
                coordinates(pair[0].points[1])
            );
            self.warn(SWARF_CUT.warning(message).with_help("put WCORN between the two motions"));
        }
    }
}
