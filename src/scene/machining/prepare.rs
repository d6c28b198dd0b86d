//! From a plan to jobs for the simulator, with what is doubtful about them and what they cannot check.

use std::sync::Arc;

use super::blank::fitted_blank;
use super::plan::PlannedWork;
use super::turning::bar_in;
use super::{Material, Plan, Shapes};
use crate::math::Aabb;
use crate::math::tolerance::SINGLE_PRECISION;
use crate::scene::codes;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::text::{Diagnostic, Span};
use crate::toolpath::kinematics::{MachineModel, USUAL_TOOL_LENGTH};
use crate::toolpath::setup::ToolEntry;
use crate::toolpath::stock::{
    Blank, CollisionKind, SimulationJob, StockSolid, WorkFrames, states_spindle,
};
use crate::toolpath::turning::{TurningJob, fitted_bar};
use crate::toolpath::{Cutter, Motion, Toolpath};

/// The most tools that one message names.
const MOST_NAMED: usize = 6;

/// The jobs of a simulation, and what is doubtful about them.
#[derive(Clone, Debug)]
pub struct Prepared {
    pub path: Arc<Toolpath>,
    /// For the first work offset that the path cuts in, and for each other that has a stock of its own.
    pub job: SimulationJob,
    pub further: Vec<SimulationJob>,
    /// For a lathe, what is run in place of those.
    pub turned: Option<Arc<TurningJob>>,
    pub travel: Option<Aabb>,
    /// The solids of the machine, unless that is only a guess.
    pub machine: Option<MachineModel>,
    pub warnings: Vec<Diagnostic>,
    /// The collisions that cannot be looked for, each with a phrase that says what is missing.
    pub unchecked: Vec<(CollisionKind, String)>,
}

impl Plan {
    /// This takes time that grows with the path and the surfaces.
    pub fn prepare(&self) -> Result<Prepared, Diagnostic> {
        let (frames, mut warnings) = (WorkFrames::new(&self.path), self.cutter_warnings());
        let (first, stocked) = (frames.first(), self.further.iter().map(|(offset, _)| *offset));
        let stocked: Vec<_> = stocked.collect();
        let seen = |offset, work: &PlannedWork| {
            frames.seen_from(offset, &stocked, work.stock == Material::Fitted)
        };
        let (path, to_path) =
            seen(first, &self.first).unwrap_or((self.path.clone(), Default::default()));
        let job = SimulationJob { to_path, ..self.job(path, &self.first, &mut warnings)? };
        let (mut further, turned) = (Vec::new(), self.turned(&job, &mut warnings));
        for (offset, work) in &self.further {
            if turned.is_some() {
                let message =
                    format!("what is set up in {offset} is not used, since a lathe has one stock");
                warnings.push(codes::STOCK_DOUBTFUL.warning(message));
            } else if let Some((path, to_path)) = seen(*offset, work).filter(|_| *offset != first) {
                further.push(SimulationJob { to_path, ..self.job(path, work, &mut warnings)? });
            } else {
                let reason = if *offset == first {
                    "the main stock stands there"
                } else {
                    "the path makes no move there"
                };
                let message = format!("what is set up in {offset} is not used, since {reason}");
                warnings.push(codes::STOCK_DOUBTFUL.warning(message));
            }
        }
        let (path, unchecked) = (self.path.clone(), self.unchecked());
        let (travel, machine) = (self.travel, None);
        let mut prepared =
            Prepared { path, job, further, turned, travel, machine, warnings, unchecked };
        prepared.machine = self.machine.as_ref().map(|(machine, to_machine)| {
            MachineModel::new(&self.path, machine, *to_machine, prepared.work_bounds())
        });
        Ok(prepared)
    }

    fn job(
        &self,
        path: Arc<Toolpath>,
        work: &PlannedWork,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<SimulationJob, Diagnostic> {
        let mut body = |solids: &[Shapes], role: &str| {
            let body = Shapes::body(solids);
            if !body.is_closed() {
                let warning = codes::STOCK_DOUBTFUL.warning(format!(
                    "{role} is an open surface, so all below it counts as inside"
                ));
                warnings.push(warning.with_help("cap its ends for a true answer beneath it"));
            }
            Arc::new(body)
        };
        let part = work.part.is_some().then(|| body(work.part.as_slice(), "the design part"));
        let fixtures = (!work.fixtures.is_empty()).then(|| body(&work.fixtures, "a fixture"));
        let no_volume = |help: &str| {
            codes::NOT_SIMULATED.error("the stock has no volume, or is too large").with_help(help)
        };
        let blank = match &work.stock {
            Material::Fitted
                if part.is_none() && path.moves.iter().all(|step| step.motion != Motion::Feed) =>
            {
                return Err(codes::NOT_SIMULATED
                    .error("the path makes no cut to fit a box to")
                    .with_help("give the stock's corners, or a design part"));
            }
            Material::Fitted if path.turning.is_some() => {
                bar_in(fitted_bar(&path, part.as_deref().map(StockSolid::bounds)))
            }
            Material::Fitted => {
                let cutters: Vec<_> = self.tools.iter().map(|tool| tool.cutter).collect();
                fitted_blank(&path, &cutters, part.as_deref().map(StockSolid::bounds))
            }
            Material::Box(bounds) => Blank::Box(*bounds),
            Material::Solid(shapes) => {
                Blank::Solid(body(std::slice::from_ref(shapes), "the stock"))
            }
            &Material::Cylinder { from, to, diameter } => {
                let is_length = |length: f64| length > 0.0 && length <= TOOLPATH_COORDINATE;
                if !(is_length(diameter) && is_length(from.distance(to))) {
                    return Err(no_volume("give a cylinder a diameter, and two ends that differ"));
                }
                Blank::cylinder(from, to, diameter)
            }
        };
        let bounds = blank.bounds();
        let farthest = bounds.min.abs().max(bounds.max.abs()).max_element();
        if !(bounds.is_finite()
            && farthest <= TOOLPATH_COORDINATE
            && bounds.size().min_element() > SINGLE_PRECISION * farthest)
        {
            return Err(no_volume("give a box whose corners differ in x, y and z"));
        }
        if part.as_ref().is_some_and(|part| !part.bounds().overlaps(&bounds)) {
            let warning = codes::STOCK_DOUBTFUL
                .warning("the design part lies outside the stock, so no gouge can be found");
            warnings.push(warning.with_help("check its placement and its unit"));
        }
        Ok(SimulationJob {
            part,
            fixtures,
            grid: self.grid,
            ..SimulationJob::new(path, self.tools.clone(), blank, self.tolerance)
        })
    }

    /// The first cut of each tool that makes one.
    pub(super) fn first_cuts(&self) -> impl Iterator<Item = (usize, u32)> {
        let mut seen = vec![false; self.tools.len()];
        let cuts = self.path.moves.iter().filter(|step| step.motion == Motion::Feed);
        cuts.map(|step| (step.tool as usize, step.line))
            .filter(move |&(tool, _)| !std::mem::replace(&mut seen[tool], true))
    }

    /// One for all the tools that nothing describes, and one for all that are points.
    fn cutter_warnings(&self) -> Vec<Diagnostic> {
        if self.path.turning.is_some() {
            return self.insert_warnings();
        }
        let warning = |applies: fn(&ToolEntry) -> bool, message: fn(String, Cutter) -> String| {
            let cuts: Vec<_> =
                self.first_cuts().filter(|cut| applies(&self.tools[cut.0])).collect();
            let &(first, line) = cuts.first()?;
            let names = cuts.iter().map(|&(tool, _)| match self.path.tools[tool].number {
                Some(number) => format!("T{number}"),
                None => "the tool with no number".into(),
            });
            let message = message(names.collect::<Vec<_>>().join(", "), self.tools[first].cutter);
            let help = "give it in the Simulation pane, with --tools or --cutter, or in the file: \
                CUTTER/6,3, or in G-code (T1 D=6 CR=3)";
            let warning = crate::toolpath::codes::CUTTER_ASSUMED.warning(message);
            Some(warning.at(Span::line(line as usize)).with_help(help))
        };
        let missing = warning(
            |tool| tool.is_stand_in,
            |names, cutter| {
                format!("nothing describes {names}, so the cutter is taken to be {cutter}")
            },
        );
        let points = warning(
            |tool| tool.cutter.profile().reach() == 0.0,
            |names, _| format!("the cutter of {names} is a point, and removes nothing"),
        );
        missing.into_iter().chain(points).collect()
    }

    /// Nothing is said of a mill's table, which only a cut right through the stock could meet.
    fn unchecked_machine(&self, lacking: Option<String>) -> Option<String> {
        self.path.mounting()?;
        match self.machine {
            Some(_) => lacking.map(|what| format!("{what}, so {USUAL_TOOL_LENGTH} mm is tried")),
            None => Some("no machine with solids is chosen".into()),
        }
    }

    fn unchecked(&self) -> Vec<(CollisionKind, String)> {
        let cutting: Vec<_> = self.first_cuts().map(|(tool, _)| tool).collect();
        let lacking = |what: &str, lacks: fn(&ToolEntry) -> bool| {
            let tools = cutting.iter().filter(|&&tool| lacks(&self.tools[tool]));
            let mut numbers: Vec<_> = tools.map(|&tool| self.path.tools[tool].number).collect();
            numbers.sort_unstable();
            numbers.dedup();
            let name = |number: &Option<u32>| {
                number.map_or("the tool".into(), |number| format!("T{number}"))
            };
            let names: Vec<_> = numbers.iter().take(MOST_NAMED).map(name).collect();
            let more = if numbers.len() > MOST_NAMED { " and others" } else { "" };
            (!names.is_empty()).then(|| format!("no {what} for {}{more}", names.join(", ")))
        };
        let mut works = self.further.iter().map(|(_, work)| work).chain([&self.first]);
        let when = |applies: bool, reason: &str| applies.then(|| reason.to_owned());
        let reasons = [
            (CollisionKind::Shank, lacking("flute length", |tool| tool.flute_length.is_none())),
            (
                CollisionKind::Holder,
                lacking("stick-out and holder", |tool| {
                    tool.stickout.and(tool.holder_diameter).is_none()
                }),
            ),
            (
                CollisionKind::Fixture,
                when(works.all(|work| work.fixtures.is_empty()), "none is given"),
            ),
            (
                CollisionKind::Travel,
                when(self.travel.is_none(), "no machine with limits is chosen"),
            ),
            (
                CollisionKind::Spindle,
                when(!states_spindle(&self.path), "the program never mentions it"),
            ),
            (
                CollisionKind::Machine,
                self.unchecked_machine(lacking("stick-out", |tool| tool.stickout.is_none())),
            ),
        ];
        let is_sized = |&tool: &usize| self.inserts[tool].checks_holder();
        let reasons = reasons.map(|(kind, reason)| match kind {
            CollisionKind::Shank if self.path.turning.is_some() => (kind, None),
            CollisionKind::Holder if self.path.turning.is_some() => (
                kind,
                when(
                    !cutting.iter().all(is_sized),
                    "not every tool is an insert with an edge length",
                ),
            ),
            _ => (kind, reason),
        });
        reasons.into_iter().filter_map(|(kind, reason)| Some((kind, reason?))).collect()
    }
}

impl Prepared {
    pub fn jobs(&self) -> impl Iterator<Item = &SimulationJob> {
        [&self.job].into_iter().chain(&self.further)
    }

    /// The box round every stock and fixture, in the path's coordinates.
    pub fn work_bounds(&self) -> Aabb {
        let of_job = |job: &SimulationJob| {
            let fixtures = job.fixtures.iter().map(|fixtures| fixtures.bounds());
            fixtures.fold(job.blank.bounds(), Aabb::union).transformed(&job.to_path)
        };
        self.jobs().map(of_job).fold(Aabb::EMPTY, Aabb::union)
    }

    /// One sentence's worth, unless everything can be checked.
    pub fn unchecked_text(&self) -> Option<String> {
        let phrases = self.unchecked.iter().map(|(kind, why)| format!("{} ({why})", kind.name()));
        (!self.unchecked.is_empty()).then(|| phrases.collect::<Vec<_>>().join("; "))
    }
}
