//! Carries out orders: keeps the modes and the cutter's position, and calls on ARELEM for the motions that need it.

mod aim;
mod check;
mod contour;
mod departure;
mod guidance;
mod output;
mod pocket;
mod polygon;
mod shank;
mod startup;
mod swarf;
mod tilt;

use std::sync::Arc;

use glam::DVec3;
pub use guidance::{Guidance, Guided};
pub use output::Output;

use super::arelem::{Axis, GuideSurface, GuidedCutter, PART, ShankRule, ToleranceBand};
use super::codes;
use super::error::{AptError, AptResult, require};
use super::interpreter::Orders;
use super::meter::WorkMeter;
use super::order::{CutterSide, Instruction, NamedSurface, Origin, PostWord, Setting};
use super::surface::{AptSurface, radial};
use crate::math::Plane;
use crate::math::tolerance::PARALLEL_SINE;
use crate::text::Diagnostic;
use crate::text::limits::APT_DIAGNOSTICS;
use crate::toolpath::{Arg, Cutter, Pose};

/// The index of the first check surface's values, after those of the part and drive surfaces.
const CHECK: usize = 2;

/// The tolerance until INTOL or OUTTOL is given.
const FIRST_BAND: ToleranceBand = ToleranceBand { inside: 0.0, outside: 0.0005 };

pub struct MotionProcessor<'a> {
    orders: &'a Orders,
    /// The index of the order after the one in hand.
    next: usize,
    meter: &'a WorkMeter<'a>,
    pub output: Output,
    pub warnings: Vec<(Origin, Diagnostic)>,
    position: Option<DVec3>,
    axis: DVec3,
    axis_rule: Axis,
    forward: Option<DVec3>,
    /// What to go by where `forward` is perpendicular to the path: the direction before a plunge, or that of the last
    /// chord.
    earlier_forward: Option<DVec3>,
    /// The normal of the last drive surface, where the cutter left it.
    last_wall: Option<DVec3>,
    /// `None` until a CUTTER statement, and then the cutter is a point.
    cutter: Option<Cutter>,
    shape: Arc<GuidedCutter>,
    discs: [Option<Arc<GuidedCutter>>; 2],
    bands: [ToleranceBand; 4],
    thick: [f64; 4],
    longest_cut: f64,
    most_cuts: usize,
    side: Option<CutterSide>,
    /// TLONPS or TLOFPS, if either was given.
    on_part: Option<bool>,
    part: NamedSurface,
    /// NOPS is in force.
    part_dropped: bool,
    /// INDIRV and SRFVCT, for the drive, part and check surfaces of the next start-up.
    directions: [Option<DVec3>; 3],
    crossings: [Option<DVec3>; 3],
    keeps_arcs: bool,
    /// From VTLAXS/ON to VTLAXS/OFF.
    swarf: Option<swarf::SwarfSequence>,
    /// How many records there were at the last VTLAXS/OFF.
    swarf_end: usize,
    /// The first letter of the last UNITS statement's word.
    unit: Option<char>,
}

impl<'a> MotionProcessor<'a> {
    pub fn new(orders: &'a Orders, meter: &'a WorkMeter<'a>) -> Self {
        Self {
            orders,
            next: 0,
            meter,
            output: Output::default(),
            warnings: Vec::new(),
            position: None,
            axis: DVec3::Z,
            axis_rule: Axis::Fixed,
            forward: None,
            earlier_forward: None,
            last_wall: None,
            cutter: None,
            shape: Arc::new(GuidedCutter::of(&Cutter::POINT, false)),
            discs: [None, None],
            bands: [FIRST_BAND; 4],
            thick: [0.0; 4],
            longest_cut: f64::INFINITY,
            most_cuts: usize::MAX,
            side: None,
            on_part: None,
            part: level("(z = 0, as none was set)", 0.0),
            part_dropped: false,
            directions: [None; 3],
            crossings: [None; 3],
            keeps_arcs: true,
            swarf: None,
            swarf_end: 0,
            unit: None,
        }
    }

    /// Runs to the end, or to the first order that fails.
    pub fn run(&mut self) -> Result<(), (Origin, AptError)> {
        while let Some(order) = self.orders.list.get(self.next) {
            self.next += 1;
            self.output.origin = order.origin;
            self.meter
                .spend(10)
                .and_then(|()| self.obey(&order.action))
                .map_err(|error| (order.origin, error.or_code(codes::MOTION_IMPOSSIBLE)))?;
        }
        if let Some(origin) = self.output.first_hidden {
            let warning = codes::MOTION_DROPPED
                .warning("DNTCUT hides this motion and all after it, as no CUT follows");
            self.warnings.push((origin, warning.with_help("put CUT where the output is to go on")));
        }
        self.swarf.as_ref().map_or(Ok(()), |open| Err(open.unclosed()))
    }

    fn obey(&mut self, action: &Instruction) -> AptResult<()> {
        self.refuse_within_swarf(action)?;
        match action {
            Instruction::From(point, axis) => {
                self.fix_axis(*axis);
                self.position = Some(*point);
                self.output.start(self.pose()?)
            }
            Instruction::GoTo(point, axis) => {
                self.fix_axis(*axis);
                self.go_to(*point)
            }
            Instruction::Above(point, height) => self.go_to(point + height * self.axis),
            Instruction::Shift(step) => self.go_to(self.pose()?.point + step),
            Instruction::Withdraw(length) => self.go_to(self.pose()?.point + length * self.axis),
            Instruction::StartUp(start_up) => self.start_up(start_up),
            Instruction::Contour(contour) => self.contour(contour),
            Instruction::Pocket(pocket) => self.pocket(pocket),
            Instruction::Transfer(target) => {
                self.orders.find(*target, self.next).map(|next| self.next = next)
            }
            Instruction::Set(setting) => self.set(setting),
            Instruction::Post(post) => {
                self.note_unit(post);
                self.output.post(post.clone())
            }
            Instruction::Transform(map) => self.output.transform(map.as_deref().copied()),
            Instruction::OpenRange(range) => self.output.open_range(*range),
            Instruction::CloseRange(range) => self.output.close_range(*range).map(drop),
            Instruction::Copy { range, map, copies } => self.output.copy(*range, map, *copies),
            Instruction::SwarfOn(cutter, tilt) => self.open_swarf(**cutter, *tilt),
            Instruction::SwarfCorner(corner) => self.swarf_corner(**corner),
            Instruction::SwarfOff(tilt) => self.close_swarf(*tilt),
            Instruction::Halt => Err(AptError::consequence()),
        }
    }

    fn set(&mut self, setting: &Setting) -> AptResult<()> {
        match setting {
            Setting::Cutter(cutter, is_height_stated) => {
                (self.cutter, self.shape) =
                    (Some(**cutter), Arc::new(GuidedCutter::of(cutter, *is_height_stated)));
                self.output.post(Arc::new(PostWord::Cutter(**cutter)))?;
            }
            Setting::Disc(index, disc) => {
                self.discs[*index] = disc.as_deref().copied().map(Arc::new)
            }
            Setting::Inside(values) => {
                self.bands.iter_mut().zip(values).for_each(|(band, it)| band.inside = *it)
            }
            Setting::Outside(values) => {
                self.bands.iter_mut().zip(values).for_each(|(band, it)| band.outside = *it)
            }
            Setting::Thick(values) => self.thick = *values,
            Setting::LongestCut(length) => self.longest_cut = *length,
            Setting::MostCuts(count) => self.most_cuts = *count,
            Setting::Side(side) => self.side = Some(*side),
            Setting::OnPart(on) => self.on_part = Some(*on),
            Setting::Part(part) => (self.part, self.part_dropped) = (part.clone(), false),
            Setting::LevelPart => {
                (self.part, self.part_dropped) = (level("(AUTOPS)", self.pose()?.point.z), false)
            }
            Setting::NoPart => self.part_dropped = true,
            Setting::Directions(directions) => self.direct(**directions),
            Setting::DirectionTo(point) => {
                let direction = (point - self.pose()?.point).try_normalize();
                require(
                    direction.is_some(),
                    "the cutter is at this point, so it gives no direction",
                )?;
                self.direct([direction, None, None]);
            }
            Setting::Crossings(vectors) => self.crossings = **vectors,
            Setting::Axis(rule) => self.axis_rule = *rule,
            Setting::AxisAlong(axis) => self.fix_axis(Some(*axis)),
            Setting::Arcs(on) => self.keeps_arcs = *on,
            Setting::MultiAxis(on) => self.output.multi_axis = *on,
            Setting::Cutting(cutting) => {
                let resumes = !std::mem::replace(&mut self.output.cutting, *cutting) && *cutting;
                if let Some(point) = self.position.filter(|_| resumes) {
                    self.output.go_to(Pose { point, axis: self.axis }, None)?;
                }
            }
        }
        Ok(())
    }

    /// UNITS belongs to the post-processor, and converts nothing that the program has worked out already.
    fn note_unit(&mut self, post: &PostWord) {
        let PostWord::Word(word, arguments) = post else { return };
        let unit = arguments.iter().find_map(Arg::name).filter(|_| word == "UNITS");
        let Some(unit) = unit.and_then(|name| name.chars().next()) else { return };
        if self.unit.replace(unit).is_some_and(|old| old != unit) && self.position.is_some() {
            let message = "the unit changes, but the cutter, \
                           its position and the geometry so far keep their numbers";
            let help = "give CUTTER, the tolerances and a GOTO again in the new unit";
            self.warn(codes::NOT_TRANSFORMED.warning(message).with_help(help));
        }
    }

    /// Says once that a motion keeps a cutter of no size off a surface. On a level floor the size makes no difference.
    fn check_cutter_is_given(&mut self, guide: &GuideSurface, named: &NamedSurface) {
        let is_level = matches!(guide.surface, AptSurface::Plane(plane) if radial(plane.normal, self.axis).1 < PARALLEL_SINE);
        if self.cutter.is_none() && !is_level && guide.shape.is_some_and(|it| it.radius() == 0.0) {
            self.cutter = Some(Cutter::POINT);
            let message = format!(
                "no cutter is given, so the tool end runs on {} with no offset",
                named.name
            );
            let help = "put CUTTER/diameter before this, or CUTTER/0 if no offset is meant";
            self.warn(codes::CUTTER_NOT_GIVEN.warning(message).with_help(help));
        }
    }

    fn direct(&mut self, directions: [Option<DVec3>; 3]) {
        self.directions = directions;
        if directions[0].is_some() {
            (self.forward, self.earlier_forward) = (directions[0], None);
        }
    }

    fn fix_axis(&mut self, axis: Option<DVec3>) {
        if let Some(axis) = axis {
            (self.axis, self.axis_rule) = (axis, Axis::Fixed);
        }
    }

    fn pose(&self) -> AptResult<Pose> {
        let unknown = || {
            AptError::new("the cutter's position is not known yet")
                .help("put FROM/point before this")
        };
        Ok(Pose { point: self.position.ok_or_else(unknown)?, axis: self.axis })
    }

    fn go_to(&mut self, point: DVec3) -> AptResult<()> {
        self.arrive(Pose { point, axis: self.axis }, None)
    }

    /// A straight move, which becomes the forward direction unless it is too short to have one.
    fn arrive(&mut self, pose: Pose, guidance: Option<u32>) -> AptResult<()> {
        let step = self.position.replace(pose.point).map_or(DVec3::ZERO, |from| pose.point - from);
        self.axis = pose.axis;
        let least = 0.1 * self.bands[PART].width();
        if step.length() > least {
            let is_plunge = radial(step, pose.axis).1 <= least;
            self.earlier_forward = self.earlier_forward.or(self.forward).filter(|_| is_plunge);
            self.forward = Some(step.normalize());
        }
        self.output.go_to(pose, guidance)
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < APT_DIAGNOSTICS {
            self.warnings.push((self.output.origin, warning));
        }
    }

    /// What a motion needs to know of its surfaces, apart from the machine itself.
    fn modes(&self, shank: ShankRule) -> AptResult<Modes> {
        require(self.bands.iter().all(|band| band.width() > 0.0), "INTOL and OUTTOL are both zero")
            .map_err(|error| error.help("give one of them a positive value"))?;
        let shape = |index: usize| {
            self.discs.get(index).and_then(Option::as_ref).unwrap_or(&self.shape).clone()
        };
        Ok(Modes {
            shapes: std::array::from_fn(shape),
            bands: self.bands,
            thick: self.thick,
            shank,
        })
    }
}

/// For the part, drive, check and second check surfaces.
struct Modes {
    shapes: [Arc<GuidedCutter>; 4],
    bands: [ToleranceBand; 4],
    thick: [f64; 4],
    shank: ShankRule,
}

impl Modes {
    /// The cutter touching a surface on the side of its normal.
    fn guide<'a>(&'a self, index: usize, named: &'a NamedSurface) -> GuideSurface<'a> {
        let (thick, band) = (self.thick[index], self.bands[index]);
        // What a floor does above the cutter's corner is its roof, which is seldom part of the workpiece.
        let is_wall = index != PART && self.shapes[index].is_height_stated;
        let shank = if is_wall { self.shank } else { self.shank.min(ShankRule::SameWall) };
        GuideSurface {
            surface: &named.surface,
            shape: Some(&self.shapes[index]),
            side: 1.0,
            thick,
            band,
            shank,
        }
    }

    fn guided(&self, index: usize, named: &NamedSurface, guide: &GuideSurface) -> Guided {
        Guided {
            named: named.clone(),
            shape: guide.shape.map(|_| self.shapes[index].clone()),
            side: guide.side,
            shank: guide.shank,
        }
    }
}

fn level(name: &str, height: f64) -> NamedSurface {
    NamedSurface {
        name: name.into(),
        surface: AptSurface::Plane(Plane { normal: DVec3::Z, offset: height }),
    }
}
