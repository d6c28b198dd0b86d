//! What the cuts tell of the tools and the bar that a lathe's program was written for.

use glam::DVec2;

use super::insert::edge_gap;
use super::job::thread_leads;
use super::{Insert, InsertShape, InsertSpec, TipDirection, in_plane};
use crate::math::{Aabb, decade};
use crate::toolpath::setup::ToolRow;
use crate::toolpath::words::PostCommand;
use crate::toolpath::{Motion, Toolpath};

/// The sizes of stand-ins, in millimetres: the edge of an insert, a blade's width, and a drill's diameter.
const EDGE: f64 = 12.0;
const BLADE: f64 = 2.0;
const DRILL: f64 = 6.0;

/// In millimetres, the diameter of the largest nose that inserts are commonly made with.
const WIDEST_NOSE: f64 = 6.4;

/// Degrees by which a stand-in's edges clear the work, and the least angle that it has between them.
const CLEARANCE: f64 = 3.0;
const SHARPEST: f64 = 10.0;

/// How one tool moves. Lengths are sums over its cuts.
#[derive(Clone, Default)]
struct ToolHabits {
    /// Along Z and X, towards greater and towards lesser coordinates.
    travel: [DVec2; 2],
    threads: f64,
    off_axis: f64,
    /// Positive if most of the cuts are at positive X.
    side: f64,
    /// Positive if it mostly leaves a cut outwards.
    leaves: i32,
    /// Positive if it mostly comes out of a cut along X the way that it went in.
    plunges: i32,
    /// The steepest slope short of upright, in degrees, by whether it goes towards greater Z and towards greater radii.
    slopes: [[f64; 2]; 2],
    /// The program leaves its nose to the control, so its path is the contour itself.
    is_uncompensated: bool,
}

fn habits(path: &Toolpath) -> Vec<ToolHabits> {
    let mut all = vec![ToolHabits::default(); path.tools.len()];
    let (leads, slack) = (thread_leads(path), path.chord_tolerance());
    // How far the last cut went outwards, until a rapid shows which way the tool leaves it.
    let (mut last_cut, mut last_plunge) = (None, None);
    for (index, step) in path.moves.iter().enumerate().filter(|(_, step)| !step.assumed.x) {
        let (habits, mut from) = (&mut all[step.tool as usize], in_plane(path.start(index).point));
        let (run, outwards) = (step.end.z - from.x, step.end.x.abs() - from.y.abs());
        let is_radial = run.abs() <= slack && outwards.abs() > slack;
        if let Some(before) = last_plunge.take().filter(|_| step.motion != Motion::Start) {
            habits.plunges += if is_radial && (outwards > 0.0) != before { 1 } else { -1 };
        }
        if step.motion != Motion::Feed {
            let mut ways = last_cut.into_iter().flat_map(|cut: f64| [outwards, cut]);
            if let Some(way) = ways.find(|way| way.abs() > slack) {
                (habits.leaves, last_cut) = (habits.leaves + way.signum() as i32, None);
            }
            continue;
        }
        // Only a tool outside the work faces right to the centre.
        let is_faced = is_radial && step.end.x * from.y <= 0.0;
        last_cut = Some(if is_faced { from.y.abs() } else { outwards });
        last_plunge = is_radial.then_some(outwards > 0.0);
        for to in path.flattened(index, slack).map(|pose| in_plane(pose.point)) {
            let (way, length) =
                (DVec2::new(to.x - from.x, to.y.abs() - from.y.abs()), to.distance(from));
            habits.travel[0] += way.max(DVec2::ZERO);
            habits.travel[1] -= way.min(DVec2::ZERO);
            habits.side += length * (to.y + from.y);
            habits.threads += if leads.contains_key(&index) { length } else { 0.0 };
            habits.off_axis += if to.y.abs().max(from.y.abs()) > slack { length } else { 0.0 };
            if way.x.abs() > slack {
                let slope = &mut habits.slopes[usize::from(way.x > 0.0)][usize::from(way.y > 0.0)];
                *slope = slope.max((way.y / way.x).abs().atan().to_degrees());
            }
            from = to;
        }
    }
    for record in &path.records {
        if let (PostCommand::Compensation(Some(_)), Some(step)) =
            (&record.command, path.moves.get(record.before as usize))
        {
            all[step.tool as usize].is_uncompensated = true;
        }
    }
    all
}

/// One for each of a path's tools. `listed` is what a table says of a tool number.
pub fn inserts(path: &Toolpath, listed: impl Fn(u32) -> ToolRow) -> Vec<Insert> {
    let each = path.tools.iter().zip(habits(path)).map(|(tool, habits)| {
        let number = tool.number.unwrap_or(0);
        let own = path.turning.as_ref().and_then(|turning| turning.inserts.get(&number));
        let (row, millimetre) = (listed(number), path.millimetres(1.0));
        let mut stated = row.insert.or(own.copied().unwrap_or_default());
        let shape = stated.shape.unwrap_or_else(|| habits.shape(&stated));
        stated.angle = row.angle.filter(|&angle| angle > 0.0 && angle < 180.0).or(stated.angle);
        if matches!(shape, InsertShape::Groove | InsertShape::Drill)
            && row.insert.nose_radius.is_none()
        {
            (stated.size, stated.nose_radius) = (
                row.insert.size.or(row.diameter).or(stated.size),
                row.corner_radius.or(stated.nose_radius),
            );
        } else {
            stated.nose_radius = row.nose_radius(millimetre).or(stated.nose_radius);
        }
        if let Some(cutter) =
            tool.cutter.filter(|it| it.diameter > 0.0 && shape == InsertShape::Drill)
        {
            let half = 90.0 - cutter.end_angle;
            stated.size = stated.size.or(Some(cutter.diameter));
            stated.edges = stated.edges.or((half < 90.0).then_some([-half, half]));
        }
        habits.insert(shape, stated, millimetre)
    });
    each.collect()
}

impl ToolRow {
    /// On a lathe. A mill's columns serve too: the corner radius, or as in LinuxCNC a diameter that a nose could have.
    pub fn nose_radius(&self, millimetre: f64) -> Option<f64> {
        let by_diameter = self.diameter.filter(|&diameter| diameter <= WIDEST_NOSE * millimetre);
        self.insert
            .nose_radius
            .or(self.corner_radius)
            .or(by_diameter.map(|diameter| 0.5 * diameter))
    }
}

impl ToolHabits {
    fn shape(&self, stated: &InsertSpec) -> InsertShape {
        let total = self.travel[0] + self.travel[1];
        if self.threads > 0.5 * total.x {
            InsertShape::Thread
        } else if self.off_axis == 0.0 && total.x > 0.0 {
            InsertShape::Drill
        } else if self.plunges > 0 && total.y > total.x && stated.edges.is_none() {
            InsertShape::Groove
        } else {
            InsertShape::V
        }
    }

    fn insert(&self, shape: InsertShape, stated: InsertSpec, millimetre: f64) -> Insert {
        // The way that the tool points, by its cuts. A facing tool feeds away from the chuck only to leave them.
        let otherwise = (2.0 * self.travel[1].x).max(self.travel[1].y);
        let cuts = DVec2::new(
            if self.travel[0].x > otherwise { 1.0 } else { -1.0 },
            if self.leaves < 0 { 1.0 } else { -1.0 },
        );
        let usual = match shape {
            InsertShape::Drill => DVec2::NEG_X,
            InsertShape::Thread => cuts.with_x(0.0),
            InsertShape::Groove => cuts.with_x(-1.0),
            _ => cuts,
        };
        let given = stated.tip.filter(|_| shape != InsertShape::Drill);
        let tip = given.unwrap_or(TipDirection::along(usual));
        let way = Some(tip.way()).filter(|&way| way != DVec2::ZERO).unwrap_or(usual);
        let total = self.travel[0] + self.travel[1];
        let grooves_face = shape == InsertShape::Groove && way.x != 0.0 && total.x > 2.0 * total.y;
        let shank = if way.y == 0.0 || grooves_face { -way.with_y(0.0) } else { -way.with_x(0.0) };

        let (mut nose, mut lead) = shape.angles();
        if let Some(angle) = stated.angle {
            nose = angle;
        } else if stated.shape.is_none() && shape == InsertShape::V {
            // As blunt as it can be without its back cutting into what its point has made.
            let behind = self.slopes[usize::from(way.x > 0.0)][usize::from(way.y > 0.0)];
            (nose, lead) =
                ((90.0 - 2.0 * CLEARANCE - behind.ceil()).clamp(SHARPEST, 80.0), CLEARANCE);
        }
        let edges = stated.edges.unwrap_or_else(|| {
            if way.x == 0.0 || way.y == 0.0 || shape == InsertShape::Thread {
                return [-0.5, 0.5].map(|half| shank.to_angle().to_degrees() + half * nose);
            }
            [90.0 - lead, 90.0 - lead - nose].map(|degrees| {
                (-way * DVec2::from_angle(degrees.to_radians())).to_angle().to_degrees()
            })
        });
        let gap = edge_gap(edges[0], edges[1]);
        let size = stated.size.filter(|&size| size > 0.0);
        let nose_radius = match (shape, stated.nose_radius) {
            (InsertShape::R, radius) => {
                radius.filter(|&it| it > 0.0).unwrap_or(0.5 * size.unwrap_or(millimetre * DRILL))
            }
            (_, radius) => radius.filter(|_| !self.is_uncompensated).unwrap_or(0.0),
        };
        let usual_size = match shape {
            InsertShape::Groove => BLADE,
            InsertShape::Drill => DRILL,
            _ => EDGE,
        };
        Insert {
            shape,
            nose_radius,
            tip,
            size: size.unwrap_or(millimetre * usual_size),
            edges: [edges[0] + gap.min(0.0), edges[0] + gap.max(0.0)],
            shank,
            is_behind: self.side < 0.0,
            stated,
        }
    }
}

/// The box round a bar for a path: as wide as its cuts or the design `part`, and a little longer for the chuck. Its
/// face is at zero if the cuts start about there.
pub fn fitted_bar(path: &Toolpath, part: Option<Aabb>) -> Aabb {
    let cuts = (0..path.moves.len()).filter(|&index| path.moves[index].motion == Motion::Feed);
    let starts = cuts.filter(|&index| index > 0 && !path.moves[index - 1].assumed.any());
    let ends = path.bounds_of(|step| step.motion == Motion::Feed);
    let all = starts.map(|index| path.start(index).point).fold(ends, Aabb::including);
    let mut radius = all.max.x.max(-all.min.x);
    let (mut back, mut face) = (all.min.z, all.max.z);
    if back < 0.0 && face > 0.0 && face < -back {
        face = 0.0;
    }
    if let Some(part) = part {
        radius = radius.max(part.max.max(-part.min).truncate().max_element());
        (back, face) = (back.min(part.min.z), face.max(part.max.z));
    }
    let radius = if radius > 0.0 { radius } else { path.millimetres(2.0 * DRILL) };
    let grip = 0.2 * (face - back).max(radius);
    let back = ((back - grip) / decade(grip)).floor() * decade(grip);
    Aabb::new([-radius, -radius, back].into(), [radius, radius, face].into())
}
