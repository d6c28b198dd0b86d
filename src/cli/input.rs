//! The input file that every command takes, and the scene that it makes.

use std::path::PathBuf;

use ropey::Rope;

use super::{Failure, terminal, values};
use crate::contour::StructureKind;
use crate::contour::files::HeightChoice;
use crate::math::Unit;
use crate::scene::contours::StackOptions;
use crate::scene::export::{NodeDiagnostic, Policy};
use crate::scene::{
    Edit, Facets, Family, Format, Input, NodeId, Opened, Options, Scene, Solids, Source, UpAxis,
};
use crate::text::{Code, Diagnostic, Severity, codes};

// clap leaves the group of a struct that flattens another empty, and would then read `Option<InputArgs>` as `None`.
#[derive(clap::Args)]
#[group(args = ["file"])]
pub struct InputArgs {
    /// A deck, database, part program, tool path, contour stack, mesh or project
    pub file: PathBuf,
    /// The input's format, where it cannot be told from its content
    #[arg(long)]
    pub format: Option<Format>,
    /// In a project, use only this node and what is attached to it
    #[arg(long, value_name = "NAME")]
    pub node: Option<String>,
    /// In a BRL-CAD database, use this object and not the top one with the most regions; may be repeated
    #[arg(long, value_name = "NAME")]
    top: Vec<String>,
    /// The unit of an input that states none: mm, cm, m, in, ft and so on
    #[arg(long, value_name = "U", value_parser = values::unit)]
    unit: Option<Unit>,
    /// The axis of the input that points up; it is turned to Z
    #[arg(long, value_name = "AXIS", ignore_case = true)]
    up: Option<UpAxis>,
    /// Fail on a warning, as on an error
    #[arg(long)]
    strict: bool,
    /// Go on in spite of errors that have this code, with a warning; may be repeated
    #[arg(long, value_name = "CODE", value_parser = values::code, value_delimiter = ',')]
    allow: Vec<Code>,
    /// The attribute that holds a map's heights
    #[arg(long, value_name = "FIELD", help_heading = "Maps")]
    height: Option<String>,
    /// The factor from a map's heights to the unit of x and y; -1 for depths
    #[arg(long, value_name = "F", value_parser = values::not_zero, allow_hyphen_values = true, help_heading = "Maps")]
    height_scale: Option<f64>,
    #[command(flatten)]
    pictures: super::pictures::PictureArgs,
    #[command(flatten)]
    libraries: Libraries,
}

#[derive(clap::Args, Default)]
pub struct Libraries {
    /// A folder where LIBRY looks for APT macros, after maclib/ beside the program and before CARDLOFT_MACLIB
    #[arg(long, value_name = "FOLDER", help_heading = "Part programs")]
    pub maclib: Vec<PathBuf>,
}

/// A scene of one file.
pub struct Loaded {
    pub scene: Scene,
    pub policy: Policy,
    /// For the nodes that state none.
    unit: Option<Unit>,
    file: String,
    is_project: bool,
    /// Kept so that a diagnostic in a table or a mesh can show its line.
    read_text: Option<Rope>,
}

impl InputArgs {
    /// Another input of the same command.
    pub fn other(&self, file: PathBuf) -> Self {
        let (allow, libraries) = (self.allow.clone(), Libraries::default());
        Self {
            file,
            format: None,
            node: None,
            height: None,
            height_scale: None,
            top: Vec::new(),
            pictures: Default::default(),
            allow,
            libraries,
            ..*self
        }
    }

    /// Reads the file and derives nothing.
    pub fn open(&self) -> Result<Loaded, Failure> {
        self.open_with(StackOptions::default())
    }

    /// As [`InputArgs::open`], for a command that has more to say of how contours are read.
    pub fn open_with(&self, stack: StackOptions) -> Result<Loaded, Failure> {
        let heights = HeightChoice { field: self.height.clone(), scale: self.height_scale };
        let input = Input::read(&self.file)?.with_stack(StackOptions { heights, ..stack });
        let file = self.file.display().to_string();
        let text = || input.text().ok().map(Rope::from_str);
        let opened = input.open(self.format).map_err(|error| {
            let text = error.span.and_then(|_| text());
            Failure::InFile(error, file.clone(), text)
        })?;
        let is_map = matches!(&opened, Opened::Source(node) if matches!(&node.source, Source::Contours(source) if source.stack.structures.iter().any(|one| one.subject == StructureKind::Map)));
        if !is_map && input.stack.heights != HeightChoice::default() {
            return Err(Failure::Usage(
                "--height and --height-scale are for maps in GeoJSON or shapefiles".into(),
            ));
        }
        let has_lines = matches!(&opened, Opened::Source(node) if node.read_problems.iter().any(|one| one.span.is_some()));
        let is_project = matches!(opened, Opened::Project(..));
        let mut loaded = Loaded {
            scene: Scene::with_libraries(self.libraries.maclib.clone()),
            policy: Policy { strict: self.strict, allowed: self.allow.iter().copied().collect() },
            unit: self.unit,
            is_project,
            read_text: has_lines.then(text).flatten(),
            file,
        };
        let nodes = loaded.scene.insert(opened);
        if let Some(up) = self.up {
            loaded.stand_upright(&nodes, up)?;
        }
        if let Some(name) = &self.node {
            loaded.keep_only(name)?;
        }
        self.pictures.apply(&mut loaded)?;
        if !self.top.is_empty() {
            let id = loaded.only(Family::Database)?;
            loaded.scene.apply("choose the top", loaded.scene.choose_tops(id, self.top.clone()));
        }
        Ok(loaded)
    }

    /// [`InputArgs::open`] and then [`Loaded::derive`], for all parts.
    pub fn load(&self, facets: Facets) -> Result<Loaded, Failure> {
        let mut loaded = self.open()?;
        loaded.derive(&Options { facets, only: None })?;
        Ok(loaded)
    }

    /// The exact solids of all that the input holds, and whether it was wholly read.
    pub fn load_solids(&self) -> Result<(Loaded, Solids, bool), Failure> {
        let mut loaded = self.open()?;
        let nodes = loaded.scene.nodes_with_parts();
        if nodes.is_empty() {
            let error = codes::BAD_ARGUMENT
                .error(format!("{} holds no deck, mesh or contours", loaded.file));
            return Err(error.with_help("`cardloft info FILE` says what it holds").into());
        }
        loaded.derive(&Options { facets: Facets::Exact, only: None })?;
        let (solids, is_whole) =
            (loaded.scene.solids(&nodes), loaded.scene.gate(nodes)?.is_whole());
        loaded.report_all(&solids.doubts)?;
        if solids.len() == 0
            && [Family::Deck, Family::Database]
                .into_iter()
                .all(|family| loaded.nodes_of(family).is_empty())
        {
            return Err(codes::BAD_ARGUMENT
                .error(format!("{} holds no closed surface", loaded.file))
                .into());
        }
        Ok((loaded, solids, is_whole))
    }
}

impl Loaded {
    /// Derives the scene and prints its diagnostics. It fails if any is refused.
    pub fn derive(&mut self, options: &Options) -> Result<(), Failure> {
        let found = self.derive_quietly(options);
        self.report_all(&found)
    }

    /// Derives the scene, and returns all that was found in it.
    pub fn derive_quietly(&mut self, options: &Options) -> Vec<NodeDiagnostic> {
        terminal::with_progress(|progress| self.scene.derive_now(options, progress));
        let (mut found, graph) = (Vec::new(), self.scene.graph().clone());
        for (id, _) in graph.nodes().filter(|(_, node)| node.source.family().is_some()) {
            match self.scene.gate([id]) {
                Ok(gate) => found.extend(gate.problems),
                Err(failure) => found.extend(NodeDiagnostic::all(Some(id), [failure])),
            }
            let stale = self.is_project.then(|| self.scene.stale_link(id)).flatten();
            found.extend(NodeDiagnostic::all(
                Some(id),
                stale.into_iter().chain(self.supply_unit(id)),
            ));
        }
        found
    }

    /// Applies `--up`.
    fn stand_upright(&mut self, nodes: &[NodeId], up: UpAxis) -> Result<(), Failure> {
        let solid = nodes.first().filter(|&&id| !self.is_project && self.scene.gives_parts(id));
        let edit = solid.and_then(|&id| Some(Edit::Place(id, self.scene.node(id)?.upright(up))));
        let misuse =
            || Failure::Usage("--up turns a file of solids, not a tool path or a project".into());
        self.scene.apply("stand upright", [edit.ok_or_else(misuse)?]);
        Ok(())
    }

    /// Applies `--unit`, and says so if the source has another.
    fn supply_unit(&mut self, id: NodeId) -> Option<Diagnostic> {
        let Some(stated) = self.scene.node_unit(id) else {
            self.scene.apply("give a unit", [Edit::Unit(id, Some(self.unit?))]);
            return None;
        };
        let message =
            format!("the input is in {}, so --unit does not apply to it", stated.plural());
        (stated != self.unit?).then(|| codes::BAD_ARGUMENT.warning(message))
    }

    /// Prints diagnostics that concern a node's source. It fails if any is refused.
    pub fn report<'a>(
        &self,
        id: NodeId,
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
    ) -> Result<(), Failure> {
        self.report_all(
            &NodeDiagnostic::all(Some(id), diagnostics.into_iter().cloned()).collect::<Vec<_>>(),
        )
    }

    pub fn report_all(&self, found: &[NodeDiagnostic]) -> Result<(), Failure> {
        for same in found.chunk_by(|a, b| a.node == b.node) {
            let shown: Vec<_> =
                same.iter().map(|one| self.policy.applied_to(&one.diagnostic)).collect();
            let (file, text) = self.place(same[0].node);
            terminal::report(&shown, &file, text);
        }
        self.judge(found.iter().map(|one| &one.diagnostic))
    }

    /// Prints the diagnostics of a file that is not in the scene. It fails if any is refused.
    pub fn report_in(&self, file: &str, text: &Rope, found: &[Diagnostic]) -> Result<(), Failure> {
        let shown: Vec<_> = found.iter().map(|one| self.policy.applied_to(one)).collect();
        terminal::report(&shown, file, Some(text));
        self.judge(found.iter())
    }

    fn judge<'a>(&self, found: impl Iterator<Item = &'a Diagnostic>) -> Result<(), Failure> {
        let refused = found.filter(|one| self.policy.refuses(one));
        let (errors, warnings): (Vec<_>, Vec<_>) =
            refused.partition(|one| one.severity == Severity::Error);
        match (&errors[..], warnings.first()) {
            ([], None) => Ok(()),
            ([], Some(first)) => {
                Err(first.code.error("with --strict, a warning fails the command").into())
            }
            _ => Err(Failure::Refused(errors.iter().map(|error| error.code).collect())),
        }
    }

    /// The failure for an error that may have a place in a node's source.
    pub fn failure(&self, id: Option<NodeId>, error: Diagnostic) -> Failure {
        let (file, text) = self.place(id.filter(|_| error.span.is_some()));
        Failure::InFile(error, file, text.cloned())
    }

    /// What to call a node's source, and its text.
    fn place(&self, id: Option<NodeId>) -> (String, Option<&Rope>) {
        let Some(node) = id.and_then(|id| self.scene.node(id)) else {
            return (String::new(), None);
        };
        let file = if self.is_project {
            format!("{}[{}]", self.file, node.name)
        } else {
            self.file.clone()
        };
        (file, node.source.text().map(|source| &source.text).or(self.read_text.as_ref()))
    }

    pub fn nodes_of(&self, family: Family) -> Vec<NodeId> {
        self.scene
            .graph()
            .nodes()
            .filter(|(_, node)| node.source.family() == Some(family))
            .map(|(id, _)| id)
            .collect()
    }

    /// The one node of the kind that a command works on.
    pub fn only(&self, family: Family) -> Result<NodeId, Failure> {
        let (file, kind) = (&self.file, family.noun());
        match self.nodes_of(family)[..] {
            [id] => Ok(id),
            [] if family == Family::Contours && !self.nodes_of(Family::Images).is_empty() => {
                let help = "open the structure set or the mask, and give these with --images; if this is a mask after all, give --format mask";
                Err(crate::contour::codes::NO_CONTOURS
                    .error(format!("{file} holds pictures, and no contours"))
                    .with_help(help)
                    .into())
            }
            [] => Err(codes::BAD_ARGUMENT
                .error(format!("{file} holds no {kind}"))
                .with_help(format!("`cardloft info {file}` says what it holds"))
                .into()),
            ref several => Err(Failure::Usage(format!(
                "{file} holds more than one {kind}; choose with --node: {}",
                self.names(several)
            ))),
        }
    }

    pub fn is_project(&self) -> bool {
        self.is_project
    }

    /// Empties the other nodes but keeps them, since the chosen one may be placed by them.
    fn keep_only(&mut self, name: &str) -> Result<(), Failure> {
        let graph = self.scene.graph();
        let all: Vec<_> = graph.nodes().map(|(id, _)| id).collect();
        let unknown = || {
            Failure::Usage(format!(
                "there is no node \"{name}\"; the nodes are {}",
                self.names(&all)
            ))
        };
        let kept = graph.find(name).ok_or_else(unknown)?;
        let others = all
            .iter()
            .filter(|&&id| [id, graph.original(id)].iter().any(|&id| !graph.is_within(id, kept)));
        // An instance takes over the source of an original that is emptied.
        let source = |id| {
            Some(
                graph
                    .node(graph.original(id))
                    .filter(|_| graph.is_within(id, kept))?
                    .source
                    .clone(),
            )
        };
        let instances = others.clone().filter(|&&id| graph.is_within(id, kept));
        let adopted = instances.flat_map(|&id| {
            let original = graph.node(graph.original(id));
            let problems = original.map(|node| node.read_problems.to_vec()).unwrap_or_default();
            let densities = Edit::Densities(id, original.and_then(|node| node.densities.clone()));
            [Edit::Unit(id, self.scene.node_unit(id)), Edit::ReadProblems(id, problems), densities]
        });
        let edits: Vec<_> = others
            .map(|&id| Edit::Source(id, source(id).unwrap_or(Source::Group)))
            .chain(adopted)
            .chain([Edit::Show(kept, true)])
            .collect();
        self.scene.apply("choose a node", edits);
        Ok(())
    }

    fn names(&self, ids: &[NodeId]) -> String {
        ids.iter()
            .filter_map(|&id| self.scene.node(id))
            .map(|node| format!("\"{}\"", node.name))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
