//! The project file: the whole graph in RON, with every source embedded and a link to its file.
//!
//! Its first field is the format version. A change that old files would not survive raises [`VERSION`], adds a
//! migration here, and adds a fixture beside the old ones in `tests/fixtures/projects`.

mod links;
pub(super) mod problems;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::drawing::Views;
use super::{FileLink, Graph, Input, InstanceId, Node, NodeId, Opened, Scene, Source, codes};
use crate::files;
use crate::text::codes::{DAMAGED, INTERNAL, LIMIT};
use crate::text::{Diagnostic, Span, limits};
use links::StoredLink;

/// The version that is written, and the newest that is read. Version 1 lacks only fields that have defaults.
pub const VERSION: u32 = 2;

const TAG: &str = "CardloftProject(";

/// The tag and the version lie within this much of the start.
const HEAD_BYTES: usize = 200;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CardloftProject {
    version: u32,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    files: BTreeMap<NodeId, StoredLink>,
    nodes: BTreeMap<NodeId, Arc<Node>>,
    #[serde(default)]
    views: Arc<Views>,
}

pub(super) fn recognise(bytes: &[u8]) -> bool {
    after_tag(&head(bytes)).is_some()
}

/// The error to give if these bytes are a project that this release can neither read nor may overwrite.
fn refuse_newer(bytes: &[u8]) -> Result<(), Diagnostic> {
    // The version is found without parsing, since nothing else is known of a later format.
    let head = head(bytes);
    let version = after_tag(&head).and_then(|fields| {
        let digits = fields
            .trim_start()
            .strip_prefix("version")?
            .trim_start()
            .strip_prefix(':')?
            .trim_start();
        digits.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    });
    version.map_or(Ok(()), check_version)
}

pub(super) fn read(input: &Input) -> Result<Opened, Diagnostic> {
    let text = input.text()?;
    refuse_newer(text.as_bytes())?;
    let project: CardloftProject = ron::from_str(text).map_err(|error| {
        let start = error.span.start;
        DAMAGED
            .error(format!("this project is damaged: {}", error.code))
            .at(Span::columns(start.line.saturating_sub(1), start.col.saturating_sub(1)..start.col))
    })?;
    check_version(project.version.into())?;
    let mut graph = Graph { nodes: project.nodes, views: project.views, ..Graph::default() };
    check_tree(&graph)
        .map_err(|fault| DAMAGED.error(format!("this project is damaged: {fault}")))?;
    links::restore(&mut graph, project.files, &input.path);
    let link = FileLink::new(&input.path, &input.bytes, Some(graph.revision));
    Ok(Opened::Project(graph, link))
}

/// The text of a project that holds a [`Scene::stored_graph`]. Links are relative to the `path` that it is for, or
/// without one absolute.
pub fn write(graph: &Graph, path: Option<&Path>) -> Result<String, Diagnostic> {
    check_tree(graph)
        .map_err(|fault| LIMIT.error(format!("the project would not open again: {fault}")))?;
    let writer = links::LinkWriter::new(graph, path);
    let project = CardloftProject {
        version: VERSION,
        files: writer.links(graph),
        nodes: writer.nodes(graph),
        views: graph.views.clone(),
    };
    // Below this depth lie points and corners, which would take a line for each number.
    let style = ron::ser::PrettyConfig::new().depth_limit(6).indentor(" ").new_line("\n");
    let body = ron::ser::to_string_pretty(&project, style)
        .map_err(|error| INTERNAL.error(format!("the project cannot be written: {error}")))?;
    if body.len() as u64 > limits::FILE_BYTES {
        return Err(LIMIT
            .error("the project would be too large to open again")
            .with_help("remove a large mesh"));
    }
    Ok(format!("{}{body}\n", TAG.trim_end_matches('(')))
}

/// Fails if the file is a project from a later release, which nothing may overwrite.
pub fn protect_newer(path: &Path) -> Result<(), Diagnostic> {
    let old = path.is_file().then(|| files::read_start(path, HEAD_BYTES).ok()).flatten();
    old.map_or(Ok(()), |old| refuse_newer(&old))
}

/// Saves a scene, and links it to the file. The caller has asked the user first if that file has changed.
pub fn save(scene: &mut Scene, path: &Path) -> Result<(), Diagnostic> {
    scene.protect_others(None, path)?;
    let text = write(&scene.stored_graph(), Some(path))?;
    files::save(path, text.as_bytes())?;
    scene.project_link = FileLink::new(path, text.as_bytes(), Some(scene.graph.revision));
    Ok(())
}

impl Scene {
    /// The graph as it must be to stand alone: with the library files that its programs use embedded, and its
    /// instances known by their present names.
    pub fn stored_graph(&self) -> Graph {
        let mut graph = Graph { views: Arc::new(self.stored_views()), ..self.graph.clone() };
        let stored = |node, id: &InstanceId| {
            self.assembly(node).map_or(id.clone(), |assembly| assembly.stored(id))
        };
        for (id, old) in self.graph.nodes() {
            let Some(node) = graph.node_mut(id) else { continue };
            node.shown_parts = Arc::new(
                old.shown_parts.iter().map(|(part, &shown)| (stored(id, part), shown)).collect(),
            );
            node.part_colours = Arc::new(
                old.part_colours.iter().map(|(part, &rgb)| (stored(id, part), rgb)).collect(),
            );
            if let Source::Machining(text, setup) = &mut node.source {
                let includes =
                    self.derived(id).into_iter().flat_map(|derived| derived.includes.clone());
                Arc::make_mut(&mut text.includes).extend(includes);
                for item in setup.solids_mut() {
                    item.instance = item.instance.as_ref().map(|part| stored(item.node, part));
                }
            }
        }
        graph
    }
}

fn head(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]).into_owned()
}

fn after_tag(head: &str) -> Option<&str> {
    head.trim_start_matches('\u{feff}').trim_start().strip_prefix(TAG)
}

fn check_version(version: u64) -> Result<(), Diagnostic> {
    if version <= VERSION.into() {
        return Ok(());
    }
    let message = format!(
        "this project has format version {version}, and this Cardloft knows versions up to {VERSION}"
    );
    Err(codes::NEWER_PROJECT
        .error(message)
        .with_help("use the newer Cardloft that saved it; the file has not been changed"))
}

fn check_tree(graph: &Graph) -> Result<(), String> {
    if graph.nodes.len() > limits::PROJECT_NODES {
        return Err(format!("it has more than the limit of {} nodes", limits::PROJECT_NODES));
    }
    graph.views.fault().map_or(Ok(()), Err)?;
    let (mut names, orphan) = (BTreeSet::new(), graph.orphan());
    for (id, node) in graph.nodes() {
        let fault = if !names.insert(&node.name) || id.0 > NodeId::MOST {
            "shares its name with another, or has an impossible number"
        } else if orphan == Some(id) {
            "is attached to a node that is missing, or is an instance of one"
        } else if graph.lineage(id).nth(limits::TREE_DEPTH).is_some() {
            "is attached to itself, or nested too deeply"
        } else if !node.placement.is_valid() {
            "has a placement that is not finite, or no size"
        } else if node
            .source
            .text()
            .is_some_and(|text| Some(text.format.family()) != node.source.family())
        {
            "has text of the wrong format"
        } else {
            continue;
        };
        return Err(format!("node \"{}\" {fault}", node.name));
    }
    Ok(())
}
