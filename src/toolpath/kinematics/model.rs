//! Where each of a machine's solids is, as the part sees it.

use glam::{DAffine3, DVec3};

use super::{AxisValues, Kinematics, WorkPlacement};
use crate::math::Aabb;
use crate::toolpath::Toolpath;
use crate::toolpath::setup::{AxisLetter, Carrier, Machine, MachineSolid, ToolEntry};

/// A table that makes room for the work keeps so many millimetres from it, for parallels or a riser.
const SEAT_GAP: f64 = 10.0;

/// From the spindle's nose to the tool end, in millimetres, for a tool whose stick-out is not known.
pub const USUAL_TOOL_LENGTH: f64 = 150.0;

/// A machine round one path.
#[derive(Clone, Debug, PartialEq)]
pub struct MachineModel {
    pub links: Vec<MachineLink>,
    machine: Machine,
    kinematics: Kinematics,
    to_path: DAffine3,
    millimetre: f64,
    /// What the solids are measured from.
    origin: DVec3,
    /// How far the table has been moved to make room for the work.
    room: DVec3,
    /// What stands for the work's holding, from the work to the table, in the path's coordinates.
    pub riser: Option<MachineSolid>,
}

/// Solids that move together. They are in millimetres.
#[derive(Clone, Debug, PartialEq)]
pub struct MachineLink {
    pub carrier: Option<AxisLetter>,
    pub is_head: bool,
    pub solids: Vec<MachineSolid>,
}

impl MachineModel {
    /// On the machine that the path has been put on, or else on the one given. `work` is the box round the stock and
    /// the fixtures, and `to_machine` takes the path's points to machine coordinates.
    pub fn new(path: &Toolpath, machine: &Machine, to_machine: DVec3, work: Aabb) -> Self {
        let millimetre = path.millimetres(1.0);
        let (machine, placement, to_path) = match &path.mounting {
            Some(on) if !on.kinematics.joints.is_empty() => (&on.machine, on.placement, on.to_path),
            _ => {
                let placement = WorkPlacement { millimetre, work_origin: DVec3::ZERO, to_machine };
                (machine, placement, DAffine3::IDENTITY)
            }
        };
        let origin =
            if machine.seat.is_some() { placement.work_origin } else { -placement.to_machine };
        let (mut room, mut riser) = (DVec3::ZERO, None);
        if let Some(seat) = machine.seat.filter(|_| !work.is_empty()) {
            let (way, own) = (seat.normalize(), work.transformed(&to_path.inverse()));
            let from = own.centre() + 0.5 * way.abs().dot(own.size()) * way;
            let gap = millimetre * seat.length() - way.dot(from - origin);
            room = (millimetre * SEAT_GAP - gap).max(0.0) * way;
            let [from, to] =
                [from, from + gap * way + room].map(|end| to_path.transform_point3(end));
            let across =
                DVec3::select(way.abs().cmpgt(DVec3::splat(0.5)), DVec3::INFINITY, own.size());
            riser = Some(MachineSolid::Cylinder {
                on: None,
                from,
                to,
                diameter: 0.6 * across.min_element(),
            });
        }
        let axes = machine.axes.iter().map(|axis| (Some(axis.letter), axis.on == Carrier::Head));
        let link = |(carrier, is_head)| {
            let solids = machine.solids.iter().filter(|solid| solid.carrier() == carrier);
            MachineLink { carrier, is_head, solids: solids.copied().collect() }
        };
        let links = [(None, false)].into_iter().chain(axes).map(link);
        Self {
            links: links.filter(|link| !link.solids.is_empty()).collect(),
            machine: machine.clone(),
            kinematics: Kinematics::new(machine, placement),
            to_path,
            millimetre,
            origin,
            room,
            riser,
        }
    }

    /// From the spindle's nose to the tool end. A holder of no stated length is as long as it is wide.
    pub fn tool_length(&self, tool: &ToolEntry) -> f64 {
        if self.machine.turns {
            // A lathe's solids are measured from the tool's point.
            return 0.0;
        }
        let holder = tool.holder_length.or(tool.holder_diameter).unwrap_or(0.0);
        tool.stickout.map_or(USUAL_TOOL_LENGTH * self.millimetre, |stickout| stickout + holder)
    }

    /// The axes' values a fraction of the way along a move, whether or not the path has angles.
    pub fn values(&self, path: &Toolpath, index: usize, fraction: f64) -> AxisValues {
        path.axis_values(index, fraction).unwrap_or_else(|| AxisValues {
            linear: path.pose_at(index, fraction).point,
            angles: DVec3::ZERO,
        })
    }

    /// From the floor that the machine stands on to the path's coordinates. At zero they are the same.
    pub fn floor(&self, values: AxisValues) -> DAffine3 {
        self.to_path * self.table(None, values) * self.to_path.inverse()
    }

    /// From the solids of a link to the path's coordinates.
    pub fn placed(&self, link: &MachineLink, values: AxisValues, tool_length: f64) -> DAffine3 {
        let placed = match link.carrier.filter(|_| link.is_head) {
            Some(carrier) => self.table(None, values) * self.head(carrier, values, tool_length),
            None => {
                self.table(link.carrier, values)
                    * DAffine3::from_translation(self.origin + self.room)
            }
        };
        self.to_path * placed * DAffine3::from_scale(DVec3::splat(self.millimetre))
    }

    /// From the tool, with its end at the origin and its shank along Z, to the path's coordinates.
    pub fn tool(&self, values: AxisValues) -> DAffine3 {
        let (to_part, turn) = self.kinematics.placed(values.angles);
        self.to_path
            * DAffine3::from_mat3_translation(turn, to_part.transform_point3(values.linear))
    }

    fn axes_on(&self, carrier: Carrier) -> impl DoubleEndedIterator<Item = AxisLetter> {
        self.machine.axes.iter().filter(move |axis| axis.on == carrier).map(|axis| axis.letter)
    }

    /// What one axis does to the tool, as the part sees it.
    fn motion(&self, letter: AxisLetter, AxisValues { linear, angles }: AxisValues) -> DAffine3 {
        match self.kinematics.joints.iter().find(|joint| joint.letter == letter) {
            Some(joint) => joint.map(angles),
            None => DAffine3::from_translation(
                (linear - self.origin) * DVec3::AXES[letter.coordinate()],
            ),
        }
    }

    /// From what an axis of the table carries, or from the floor, to the part.
    fn table(&self, carrier: Option<AxisLetter>, values: AxisValues) -> DAffine3 {
        let between =
            self.axes_on(Carrier::Table).rev().take_while(|&letter| Some(letter) != carrier);
        between.fold(DAffine3::IDENTITY, |map, letter| map * self.motion(letter, values))
    }

    /// From what an axis of the head carries to the floor.
    fn head(&self, carrier: AxisLetter, values: AxisValues, tool_length: f64) -> DAffine3 {
        let (mut whole, mut own) = (DAffine3::from_translation(self.origin), DAffine3::IDENTITY);
        for letter in self.axes_on(Carrier::Head) {
            whole *= self.motion(letter, values);
            if letter == carrier {
                own = whole;
            }
        }
        // Where the control turns the head about the tool end, the linear axes keep the wrist together.
        let nose = tool_length * DVec3::Z;
        let apart = self.machine.wrist.map_or(DVec3::ZERO, |wrist| {
            let wrist = nose + self.millimetre * wrist;
            whole.transform_point3(wrist) - own.transform_point3(wrist)
        });
        DAffine3::from_translation(apart) * own * DAffine3::from_translation(nose)
    }
}
