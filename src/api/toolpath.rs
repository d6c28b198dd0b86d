//! Tool paths: reading, posting and simulating.

use std::path::Path;

use glam::DVec3;

use super::{Error, Problem};
use crate::math::Unit;
use crate::progress::Progress;
use crate::scene::export::{ExportFormat, ExportRequest, Gate, NamedShape, Policy, Subject};
use crate::scene::machining::{Plan, PostChoice, Setup, Shapes, StockChoice};
use crate::scene::{Facets, Input, NodeId, Options, Scene};
use crate::text::codes;
use crate::toolpath::post::Post;
use crate::toolpath::stock::Job;

/// The moves of an APT part program, a CL file or a G-code program. Lengths are in the file's own unit.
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
}

/// The description of a control, for writing G-code. The default is LinuxCNC.
#[derive(Clone, Debug)]
pub struct PostProcessor(Post);

/// What a path does to a block of stock.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The volume cut away.
    pub removed_volume: f64,
    /// Each line that cuts into the design part, counting from 1, and how deep.
    pub gouges: Vec<(usize, f64)>,
    /// Each line that makes a rapid through material.
    pub rapids_in_stock: Vec<usize>,
    /// What had to be taken for granted, such as a cutter that the file does not describe.
    pub problems: Vec<Problem>,
    job: Job,
    gate: Gate,
    unit: Option<Unit>,
}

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
        })
    }

    /// The cycle time, from the feeds and dwells.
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
        let subject =
            Subject::Path { node: self.node, post: Some(Box::new(post.0.clone())), expand: false };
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
        let setup = Setup { stock: Some(StockChoice::Box { min, max }), ..Setup::default() };
        let mut gate = self.scene.gate([self.node])?;
        let mut plan = Plan::new(&self.scene, self.node, &setup)?;
        let mut problems = Vec::new();
        if let Some(file) = part {
            let scene = derived(&Input::read(file)?, Facets::Segments(Job::PART_SEGMENTS))?;
            problems =
                Problem::all(scene.graph().nodes().flat_map(|(id, _)| scene.diagnostics(id)));
            gate.join(scene.gate(scene.graph().nodes().map(|(id, _)| id))?);
            let shapes =
                Shapes::from_scene(&scene, scene.exported_parts(), self.scene.node_unit(self.node));
            plan.part = Some(shapes.ok_or_else(|| {
                codes::BAD_ARGUMENT.error(format!("{} holds no solid", file.display()))
            })?);
        }
        gate.check(&Policy::default())?;
        let crate::scene::machining::Prepared { job, warnings } = plan.prepare()?;
        problems.extend(Problem::all(&warnings));
        let verdict = job.verify(&Progress::default())?;
        let line = |index: usize| job.path.moves[index].line as usize + 1;
        Ok(Simulation {
            removed_volume: verdict.removed_volume,
            gouges: verdict.gouges.iter().map(|gouge| (line(gouge.index), gouge.depth)).collect(),
            rapids_in_stock: verdict.rapids_in_stock.into_iter().map(line).collect(),
            problems,
            job,
            gate,
            unit: self.scene.node_unit(self.node),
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
}

impl Default for PostProcessor {
    fn default() -> Self {
        Self(PostChoice::default().read().unwrap_or_default())
    }
}

impl Simulation {
    /// Writes what is left of the stock as a closed mesh: `.stl`, `.obj`, `.ply`, `.byu` or `.glb`.
    pub fn save_stock(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        let (path, progress) = (file.as_ref(), Progress::default());
        let format = ExportFormat::of_path(ExportFormat::MESHES, path)?;
        let stock = NamedShape::stock(self.job.finished(&progress)?.polyhedron());
        let export = self.gate.clone().mesh(vec![stock], format, self.unit)?;
        Ok(export.write(path, &Policy::default(), &progress)?)
    }
}

fn derived(input: &Input, facets: Facets) -> Result<Scene, Error> {
    let mut scene = Scene::default();
    scene.insert(input.open(None)?);
    scene.derive_now(&Options { facets, only: None }, &Progress::default());
    Ok(scene)
}
