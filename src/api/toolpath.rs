//! Tool paths: reading, posting and simulating.

use std::path::Path;

use glam::DVec3;

use super::project::misuse;
use super::{Error, Problem, Simulation};
use crate::math::Unit;
use crate::progress::Progress;
use crate::scene::export::{ExportFormat, ExportRequest, ExportSubject, Policy};
use crate::scene::machining::{Plan, PostChoice, Setup, Shapes, StockChoice};
use crate::scene::{Edit, Facets, Input, NodeId, Options, Scene};
use crate::text::codes;
use crate::toolpath::Motion;
use crate::toolpath::kinematics::AxisValues;
use crate::toolpath::post::Post;
use crate::toolpath::setup::Machine;
use crate::toolpath::stock::SimulationJob;

/// The moves of an APT part program, a CL file, or a program in G-code or Klartext. Lengths are in the file's own unit.
pub struct Toolpath {
    pub(super) scene: Scene,
    pub(super) node: NodeId,
}

/// A point that the tool end passes through.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CutterLocation {
    /// The line that asks for it, counting from 1.
    pub line: usize,
    /// The tool end.
    pub point: [f64; 3],
    /// The unit vector up the shank.
    pub axis: [f64; 3],
    /// Whether it is reached by a rapid.
    pub rapid: bool,
    /// On a machine with rotary axes: the positions of X, Y and Z from the work origin, and A, B and C in degrees.
    pub axis_values: Option<[f64; 6]>,
}

/// One tool of a [`Toolpath`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ToolInfo {
    /// Its number, if the file gives one.
    pub number: Option<u32>,
    /// The seven values of an APT `CUTTER` statement, from the diameter on, if the file describes it.
    pub cutter: Option<[f64; 7]>,
    /// Its part of the cycle time.
    pub seconds: f64,
}

/// One motion of a [`Toolpath`], from where the last one ended.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MoveInfo {
    /// The line that asks for it, counting from 1.
    pub line: usize,
    /// Where the tool end stops.
    pub end: [f64; 3],
    /// Whether it is a rapid.
    pub rapid: bool,
    /// Length a minute, for a cut that has a feed.
    pub feed: Option<f64>,
    /// Its place in [`Toolpath::tools`].
    pub tool: usize,
}

/// The description of a control, for writing G-code. The default is LinuxCNC.
#[derive(Clone, Debug)]
pub struct PostProcessor(Post);

impl Toolpath {
    /// Reads a file, whose language is told by its content. Faulty lines are left out, and listed by
    /// [`Toolpath::problems`].
    pub fn open(file: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(&Input::read(file.as_ref())?)
    }

    /// As [`Toolpath::open`], for a text.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::read(&Input::new("", text))
    }

    fn read(input: &Input) -> Result<Self, Error> {
        let scene = derived(input, Facets::None)?;
        let node =
            scene.graph().nodes().map(|(id, _)| id).find(|&id| scene.path_model(id).is_some());
        let node = node.ok_or_else(|| {
            codes::BAD_ARGUMENT.error("this is not a part program, a CL file or G-code")
        })?;
        Ok(Self { scene, node })
    }

    /// The same path on a machine: `mill`, `rotary-a`, `trunnion-ac`, `trunnion-bc`, `head-bc`, or the text of a RON file.
    pub fn on_machine(mut self, machine: &str) -> Result<Self, Error> {
        let mut setup = self.scene.setup(self.node).cloned().unwrap_or_default();
        setup.set_machine(Machine::read(Machine::supplied(machine).unwrap_or(machine))?);
        self.scene.apply("set up", [Edit::Setup(self.node, setup)]);
        self.scene.derive_now(&Options { facets: Facets::None, only: None }, &Progress::default());
        Ok(self)
    }

    /// What was found on reading.
    pub fn problems(&self) -> Vec<Problem> {
        Problem::all(self.scene.diagnostics(self.node))
    }

    /// Every point, with cycles expanded and arcs broken into chords within 0.005 mm or 0.0002 inch.
    pub fn locations(&self) -> impl Iterator<Item = CutterLocation> {
        let locations = self
            .scene
            .path_model(self.node)
            .into_iter()
            .flat_map(|model| model.path.locations(true));
        locations.map(|at| CutterLocation {
            line: at.line as usize + 1,
            point: at.point.into(),
            axis: at.axis.into(),
            rapid: at.rapid,
            axis_values: at.values.map(|AxisValues { linear, angles }| {
                [linear.x, linear.y, linear.z, angles.x, angles.y, angles.z]
            }),
        })
    }

    /// The cycle time, from the feeds, dwells and tool changes, and the machine's accelerations.
    pub fn seconds(&self) -> f64 {
        self.scene.path_model(self.node).map_or(0.0, |model| model.timeline.total().seconds)
    }

    /// Writes a `.csv` table, `.cl` text or, through `post`, `.nc` G-code, and returns the post-processor's warnings.
    /// A path that was read with errors is refused, since moves are missing from it.
    pub fn save(
        &self,
        file: impl AsRef<Path>,
        post: &PostProcessor,
    ) -> Result<Vec<Problem>, Error> {
        let (path, progress) = (file.as_ref(), Progress::default());
        let subject = ExportSubject::Path {
            node: self.node,
            post: Some(Box::new(post.0.clone())),
            expand: false,
        };
        let request =
            ExportRequest::new(subject, ExportFormat::of_path(ExportFormat::PATHS, path)?);
        let export = self.scene.export(&request, &progress)?;
        export.write(path, &Policy::default(), &progress)?;
        Ok(Problem::all(export.losses.iter().map(|loss| &loss.diagnostic)))
    }

    /// Cuts a box with two opposite corners, and looks for gouges in the solids of a `part` file. A path or a part that
    /// was read with errors is refused, since no gouge could be found in what is missing.
    pub fn simulate(&self, stock: [[f64; 3]; 2], part: Option<&Path>) -> Result<Simulation, Error> {
        let [min, max] = stock.map(DVec3::from);
        let machine = self.scene.setup(self.node).and_then(|setup| setup.machine.clone());
        let setup =
            Setup { stock: Some(StockChoice::Box { min, max }), machine, ..Setup::default() };
        let mut gate = self.scene.gate([self.node])?;
        let mut plan = Plan::new(&self.scene, self.node, &setup)?;
        let unit = self.scene.node_unit(self.node);
        if let Some(file) = part {
            let scene =
                derived(&Input::read(file)?, Facets::Segments(SimulationJob::PART_SEGMENTS))?;
            gate.join(scene.gate(scene.graph().nodes().map(|(id, _)| id))?);
            let shapes = Shapes::from_scene(&scene, scene.shown_parts(), unit);
            plan.first.part =
                Some(shapes.ok_or_else(|| misuse(format!("{} holds no solid", file.display())))?);
        }
        Simulation::run(&plan, gate, unit, &Progress::default())
    }

    /// The unit that the file states, or that its project gives it.
    pub fn unit(&self) -> Option<Unit> {
        self.scene.node_unit(self.node)
    }

    /// Whether it is a lathe's. The work then turns about Z, and every X is a radius.
    pub fn is_turning(&self) -> bool {
        self.scene.path_model(self.node).is_some_and(|model| model.path.turning.is_some())
    }

    /// The tools, in order of first use.
    pub fn tools(&self) -> Vec<ToolInfo> {
        let Some(model) = self.scene.path_model(self.node) else { return Vec::new() };
        let tools =
            model.path.tools.iter().zip(&model.timeline.by_tool).map(|(tool, totals)| ToolInfo {
                number: tool.number,
                cutter: tool.cutter.map(|cutter| cutter.values()),
                seconds: totals.seconds,
            });
        tools.collect()
    }

    /// Every motion, with cycles expanded. An arc is one move.
    pub fn moves(&self) -> impl Iterator<Item = MoveInfo> {
        let moves =
            self.scene.path_model(self.node).into_iter().flat_map(|model| &model.path.moves);
        moves.filter(|step| step.motion != Motion::Start).map(|step| MoveInfo {
            line: step.line as usize + 1,
            end: step.end.into(),
            rapid: step.motion == Motion::Rapid,
            feed: (step.motion == Motion::Feed && step.feed > 0.0).then_some(step.feed.into()),
            tool: step.tool as usize,
        })
    }
}

impl PostProcessor {
    /// One of those supplied: `linuxcnc`, `fanuc` or `grbl`.
    pub fn supplied(name: &str) -> Result<Self, Error> {
        Ok(Self(PostChoice::Supplied(name.into()).read()?))
    }

    /// From the text of a RON file.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Ok(Self(Post::read(text)?))
    }

    /// The same, writing the tool end under M428 or G43.4, and not the positions of a machine's axes.
    pub fn with_tool_centre_point(self) -> Self {
        Self(Post { tool_centre_point: true, ..self.0 })
    }
}

impl Default for PostProcessor {
    fn default() -> Self {
        Self(PostChoice::default().read().unwrap_or_default())
    }
}

fn derived(input: &Input, facets: Facets) -> Result<Scene, Error> {
    let mut scene = Scene::default();
    scene.insert(input.open(None)?);
    scene.derive_now(&Options { facets, only: None }, &Progress::default());
    Ok(scene)
}
