//! A whole scene: building it, setting its options, and saving it.

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::{Cap, ContourStack, Error, ExportOptions, Problem, ProgressHandle, StitchMethod, Unit};
use crate::contour::{Closure, Contour};
use crate::files;
use crate::scene::export::{ExportFormat, ExportRequest, ExportSubject, Policy};
use crate::scene::machining::StockChoice;
use crate::scene::{
    self, Edit, Facets, Family, Input, Item, NodeId, Opened, Options, Placement, Scene, Scope,
    Solids, Source,
};
use crate::scene::{contours, project};
use crate::text::codes;
use crate::toolpath::Cutter;

/// A scene of decks, tool paths, contour stacks and meshes, as the window holds it.
///
/// Geometry is derived when it is first asked for, which is why questions take `&mut self`. Any question but
/// [`Project::problems`] fails if a source that it concerns has an error.
///
/// ```
/// let mut project = cardloft::Project::new();
/// let cards = "mm   cube\n    1    1\n    1rpp          0.        2.        0.        2.        0.        2.\n    1       1\n   -1";
/// let cube = project.add_text("cube.cg", cards)?;
/// let mirrored = project.add_instance(cube)?;
/// project.place(mirrored, [[-1.0, 0.0, 0.0, -3.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]])?;
/// let hits = project.shoot([-9.0, 1.0, 1.0], [1.0, 0.0, 0.0])?;
/// assert_eq!((hits[0].0.node, hits[0].1.enter, hits[1].1.enter), (mirrored, 4.0, 9.0));
/// # Ok::<(), cardloft::Error>(())
/// ```
#[derive(Default)]
pub struct Project {
    pub(super) scene: Scene,
    options: Options,
    /// The scene's solids, and its generation when they were gathered.
    pub(super) solids: Option<(u64, Arc<Solids>)>,
    pub(super) progress: ProgressHandle,
}

/// One source, instance or group of a [`Project`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeHandle(pub(super) NodeId);

impl Project {
    /// An empty scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// Opens a project, or makes one of any other file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut project = Self::new();
        project.scene.insert(Input::read(path.as_ref())?.open(None)?);
        Ok(project)
    }

    /// Saves the scene as a project. It refuses to replace a source's file, or its own if that has changed on disk.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        // Deriving finds the library files that the project must embed.
        self.derive()?;
        if self
            .scene
            .project_link()
            .is_some_and(|link| files::is_same(path, &link.path) && link.has_changed())
        {
            let message = format!("{} has changed on disk since it was read", path.display());
            return Err(scene::codes::CHANGED_ON_DISK
                .error(message)
                .with_help("save under another name")
                .into());
        }
        Ok(project::save(&mut self.scene, path)?)
    }

    /// Adds a file, whose format is told by its content.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<NodeHandle, Error> {
        self.add_input(&Input::read(path.as_ref())?, true)
    }

    /// Adds a text as if it were a file of this name.
    pub fn add_text(&mut self, name: &str, text: &str) -> Result<NodeHandle, Error> {
        self.add_input(&Input::new(name, text), false)
    }

    /// Adds a mesh, with the checks and repairs that a file gets. Its triangles run counter-clockwise from outside.
    pub fn add_mesh(
        &mut self,
        name: &str,
        points: &[[f64; 3]],
        triangles: &[[u32; 3]],
    ) -> Result<NodeHandle, Error> {
        let points = points.iter().map(|[x, y, z]| format!("v {x:?} {y:?} {z:?}\n"));
        let faces = triangles.iter().map(|corners| corners.map(|corner| u64::from(corner) + 1));
        let text: String =
            points.chain(faces.map(|[a, b, c]| format!("f {a} {b} {c}\n"))).collect();
        self.add_opened(Input::new(name, text).open(Some(scene::Format::Obj))?, false)
    }

    /// Adds a stack, which is stitched as [`Project::set_stitching`] says.
    pub fn add_contours(&mut self, name: &str, stack: &ContourStack) -> NodeHandle {
        let node = scene::Node::new(name, Source::Contours(Arc::new(stack.source.clone())));
        NodeHandle(
            self.scene.add(scene::Node { read_problems: Arc::new(stack.findings.clone()), ..node }),
        )
    }

    /// Adds another showing of a deck, mesh or stack, which shares its geometry and follows its changes.
    pub fn add_instance(&mut self, original: NodeHandle) -> Result<NodeHandle, Error> {
        let (name, id) = (self.node(original)?.name.clone(), self.scene.original(original.0));
        if !self.scene.gives_parts(id) {
            return Err(misuse(format!("{name} is not a deck, a mesh or a contour stack")));
        }
        Ok(NodeHandle(self.scene.add(scene::Node::new(name, Source::Instance(id)))))
    }

    /// Adds a group, and attaches nodes to it where they stand. They then move and hide with it.
    pub fn add_group(&mut self, name: &str, members: &[NodeHandle]) -> NodeHandle {
        let id = self.scene.add(scene::Node::new(name, Source::Group));
        self.scene.apply("group", members.iter().map(|member| Edit::Attach(member.0, Some(id))));
        NodeHandle(id)
    }

    /// Cuts what shows in and under a node by level planes `step` apart, in the scene's unit, and adds the stack.
    pub fn slice(&mut self, node: NodeHandle, step: f64) -> Result<NodeHandle, Error> {
        let (scope, name) = (
            Scope::Items(vec![Item::node(node.0)]),
            format!("Slices of {}", self.node(node)?.name),
        );
        self.whole(self.scene.nodes_in(&scope))?;
        if !(step > 0.0 && step.is_finite()) {
            return Err(misuse("the step must be greater than zero"));
        }
        let source = contours::slice(
            &contours::solids(self.scene.parts_in(&scope)),
            step,
            self.scene.unit(),
        )?;
        Ok(NodeHandle(self.scene.add(scene::Node::new(name, Source::Contours(Arc::new(source))))))
    }

    /// Removes a node, with all that is attached to it and all instances of those.
    pub fn remove(&mut self, node: NodeHandle) -> Result<(), Error> {
        self.edit(node, Edit::Remove(node.0))
    }

    /// Every node with its name, which is unique, oldest first.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeHandle, &str)> {
        self.scene.graph().nodes().map(|(id, node)| (NodeHandle(id), node.name.as_str()))
    }

    /// The text of a deck, part program, CL file or G-code.
    pub fn text(&self, node: NodeHandle) -> Option<String> {
        self.scene.text(node.0).map(|source| source.text.to_string())
    }

    /// Replaces that text. Only what has changed is derived again.
    pub fn set_text(&mut self, node: NodeHandle, text: &str) -> Result<(), Error> {
        let old = self.scene.text(node.0).ok_or_else(|| misuse("the node has no text"))?;
        let whole = crate::text::Span::lines(0..old.text.len_lines());
        let edit = crate::text::TextEdit::new(whole, crate::text::decode(text.as_bytes())?.text);
        self.edit(node, Edit::Text(node.0, vec![edit]))
    }

    /// Places a node in its parent by the three rows of any affine map. The last column is in the node's own unit.
    pub fn place(&mut self, node: NodeHandle, rows: [[f64; 4]; 3]) -> Result<(), Error> {
        let [x, y, z, w] =
            [0, 1, 2, 3].map(|column| DVec3::from_array(rows.map(|row| row[column])));
        let placement = Some(Placement::from_map(DAffine3::from_cols(x, y, z, w), 1.0))
            .filter(Placement::is_valid);
        let placement = placement
            .ok_or_else(|| misuse("the map must be finite, and must not flatten the node"))?;
        self.edit(node, Edit::Place(node.0, placement))
    }

    /// Gives a node a unit, in place of any that its source states.
    pub fn set_unit(&mut self, node: NodeHandle, unit: Unit) -> Result<(), Error> {
        self.edit(node, Edit::Unit(node.0, Some(unit)))
    }

    /// Turns a node so that an axis of its file points up, in place of any rotation that it has.
    pub fn set_up_axis(&mut self, node: NodeHandle, up: super::UpAxis) -> Result<(), Error> {
        let placement = self.scene.node(node.0).map(|found| found.upright(up));
        self.edit(node, Edit::Place(node.0, placement.unwrap_or_default()))
    }

    /// What is hidden is left out of meshes and drawings, but still stops rays.
    pub fn set_visible(&mut self, node: NodeHandle, is_visible: bool) -> Result<(), Error> {
        self.edit(node, Edit::Show(node.0, is_visible))
    }

    /// The number of facets round a circle, from 3 to 4096. With `None` a chord tolerance decides.
    pub fn set_segments(&mut self, segments: Option<u32>) -> Result<(), Error> {
        if segments.is_some_and(|segments| !Facets::SEGMENTS.contains(&segments)) {
            return Err(misuse("a circle has from 3 to 4096 segments"));
        }
        self.options.facets = segments.map_or(Facets::Automatic, Facets::Segments);
        self.scene.nodes_with_parts().into_iter().for_each(|id| self.scene.invalidate(id));
        Ok(())
    }

    /// How a stack's levels are joined and its ends closed.
    pub fn set_stitching(
        &mut self,
        node: NodeHandle,
        method: StitchMethod,
        caps: Cap,
    ) -> Result<(), Error> {
        let mut source = self.contour_source(node)?.clone();
        (source.settings.method, source.settings.caps) = (method, caps);
        self.edit(node, Edit::Source(node.0, Source::Contours(Arc::new(source))))
    }

    /// As [`Project::set_stitching`], with the choice of a smooth or a thinned surface.
    pub fn set_stitch_options(
        &mut self,
        node: NodeHandle,
        options: &super::StitchOptions,
    ) -> Result<(), Error> {
        let mut source = self.contour_source(node)?.clone();
        source.settings = options.over(source.settings)?;
        self.edit(node, Edit::Source(node.0, Source::Contours(Arc::new(source))))
    }

    /// Puts loops in place of those that a structure has on the section where they lie. Only the sections near it are
    /// stitched again.
    pub fn redraw_section(
        &mut self,
        node: NodeHandle,
        structure: &str,
        loops: &[Vec<[f64; 3]>],
    ) -> Result<(), Error> {
        let old = self.contour_source(node)?;
        let structure = *old
            .stack
            .find(structure)
            .first()
            .ok_or_else(|| misuse("the stack has no such structure"))?;
        let contour = |nodes: &Vec<_>| {
            Contour::new(Closure::Closed, nodes.iter().copied().map(DVec3::from_array).collect())
        };
        let contours: Vec<_> = loops.iter().map(contour).collect();
        let section = contours.first().and_then(|first| old.stack.section_of(first));
        let section = section
            .filter(|_| contours.iter().all(|own| old.stack.section_of(own) == section))
            .ok_or_else(|| misuse("the loops must all lie on one of the stack's sections"))?;
        let flat = |own: &Contour| {
            own.nodes.iter().map(|&at| old.stack.sections[section].plan(at)).collect()
        };
        let source =
            old.with_loops(structure, section, &contours.iter().map(flat).collect::<Vec<_>>());
        self.edit(node, Edit::Source(node.0, Source::Contours(Arc::new(source))))
    }

    fn contour_source(&self, node: NodeHandle) -> Result<&contours::ContourSource, Error> {
        match &self.node(node)?.source {
            Source::Contours(source) => Ok(source),
            _ => Err(misuse("the node is no contour stack")),
        }
    }

    /// Gives a tool path a box of stock with two opposite corners, in the path's coordinates, and a design part.
    pub fn set_stock(
        &mut self,
        node: NodeHandle,
        corners: [[f64; 3]; 2],
        part: Option<NodeHandle>,
    ) -> Result<(), Error> {
        let [min, max] = corners.map(DVec3::from);
        let part = part.map(|part| Item::node(part.0));
        self.set_up(node, |setup| {
            (setup.stock, setup.part) = (Some(StockChoice::Box { min, max }), part)
        })
    }

    /// Gives a tool path's tool the values of an APT `CUTTER` statement. Tool 0 is the one that has no number.
    pub fn set_cutter(&mut self, node: NodeHandle, tool: u32, values: &[f64]) -> Result<(), Error> {
        Cutter::from_values(values).map_err(misuse)?;
        self.set_up(node, |setup| _ = setup.cutters.insert(tool, values.into()))
    }

    /// Has later work report to a handle, and stop when that is cancelled.
    pub fn set_progress(&mut self, progress: ProgressHandle) {
        self.progress = progress;
    }

    /// The errors, warnings and notes of every source.
    pub fn problems(&mut self) -> Result<Vec<(NodeHandle, Problem)>, Error> {
        self.derive()?;
        let of_node = |(node, _)| {
            let NodeHandle(id) = node;
            let found = self.scene.diagnostics(id).cloned().chain(self.scene.stale_link(id));
            found.map(move |found| (node, Problem(found)))
        };
        Ok(self.nodes().flat_map(of_node).collect())
    }

    /// Writes a node, or with `None` all that shows, in the format that the name ends in. Solids become a mesh; a deck
    /// also `.cg` or `.cg4`, a stack `.csv`, and a tool path `.nc`, `.cl` or `.csv`. A database may become a deck, and any solids a database: `.asc`, `.g.gz`, or
    /// `.g` if the node is one (see [`Project::export_database`]). It returns the sources' problems
    /// and what the format could not hold.
    pub fn export(
        &mut self,
        node: Option<NodeHandle>,
        path: impl AsRef<Path>,
        options: &ExportOptions,
    ) -> Result<Vec<Problem>, Error> {
        self.derive()?;
        let scope = scope_of(node);
        let (parts, database) =
            (ExportSubject::Parts(scope.clone()), ExportSubject::Database(scope));
        let family =
            node.map(|node| self.node(node)).transpose()?.and_then(|node| node.source.family());
        let mut subjects = match node.map(|node| node.0).zip(family) {
            Some((node, Family::Database)) => {
                vec![database.clone(), parts, ExportSubject::Deck { node, region: None }]
            }
            Some((node, Family::Deck)) => vec![parts, ExportSubject::Deck { node, region: None }],
            Some((node, Family::Contours)) => vec![parts, ExportSubject::Contours(node)],
            Some((node, Family::Machining)) => {
                vec![ExportSubject::Path { node, post: None, expand: false }]
            }
            Some((_, Family::Mesh | Family::Images | Family::Project)) | None => vec![parts],
        };
        // A `.g` file is MOVIE.BYU's unless it is of a database, so that comes last.
        subjects.push(database);
        let offered: Vec<_> = subjects.iter().flat_map(ExportSubject::formats).copied().collect();
        let format = ExportFormat::of_path(&offered, path.as_ref())?;
        let subject = subjects.into_iter().find(|subject| subject.formats().contains(&format));
        let request = ExportRequest {
            subject: subject.ok_or_else(|| misuse("nothing has that format"))?,
            format,
            unit: options.unit,
        };
        options.write(
            &self.scene.export(&request, &self.progress.0)?,
            path.as_ref(),
            &self.progress.0,
        )
    }

    /// Brings every result up to date.
    pub(super) fn derive(&mut self) -> Result<(), Error> {
        let ids: Vec<_> = self.scene.graph().nodes().map(|(id, _)| id).collect();
        // What was cancelled is tried again, perhaps under another handle.
        for &id in &ids {
            if self.scene.derive_failure(id).is_some() {
                self.scene.invalidate(id);
            }
        }
        self.scene.derive_now(&self.options, &self.progress.0);
        self.progress.0.check()?;
        ids.into_iter()
            .find_map(|id| self.scene.derive_failure(id))
            .map_or(Ok(()), |failure| Err(failure.into()))
    }

    /// Derives, and fails if any of these nodes has an error.
    pub(super) fn whole(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> Result<(), Error> {
        self.derive()?;
        Ok(self.scene.gate(nodes)?.check(&Policy::default())?)
    }

    pub(super) fn node(&self, node: NodeHandle) -> Result<&scene::Node, Error> {
        self.scene.node(node.0).ok_or_else(|| misuse("the node is not in this project"))
    }

    fn add_input(&mut self, input: &Input, is_linked: bool) -> Result<NodeHandle, Error> {
        self.add_opened(input.open(None)?, is_linked)
    }

    fn add_opened(&mut self, opened: Opened, is_linked: bool) -> Result<NodeHandle, Error> {
        let Opened::Source(mut node) = opened else {
            return Err(misuse("a project cannot be added to another"));
        };
        node.link.take_if(|_| !is_linked);
        Ok(NodeHandle(self.scene.add(*node)))
    }

    pub(super) fn set_up(
        &mut self,
        node: NodeHandle,
        change: impl FnOnce(&mut scene::machining::Setup),
    ) -> Result<(), Error> {
        let mut setup =
            self.scene.setup(node.0).cloned().ok_or_else(|| misuse("the node is no tool path"))?;
        change(&mut setup);
        self.edit(node, Edit::Setup(node.0, setup))
    }

    fn edit(&mut self, node: NodeHandle, edit: Edit) -> Result<(), Error> {
        self.node(node)?;
        self.scene.apply("edit", [edit]);
        // A script cannot undo, so old sources need not be kept.
        self.scene.forget_history();
        Ok(())
    }
}

pub(super) fn misuse(message: impl Into<String>) -> Error {
    codes::BAD_ARGUMENT.error(message).into()
}

/// A node, or with `None` all that shows.
pub(super) fn scope_of(node: Option<NodeHandle>) -> Scope {
    node.map_or(Scope::Shown, |node| Scope::Items(vec![Item::node(node.0)]))
}
