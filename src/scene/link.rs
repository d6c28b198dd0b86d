//! What ties a node to the file that its source came from.

use std::path::{Path, PathBuf};

use super::{Graph, NodeId, Revision, Scene, codes};
use crate::files::{self, Fingerprint};
use crate::text::Diagnostic;

/// A source's file, as it was when it was last read or saved.
#[derive(Clone, Debug, PartialEq)]
pub struct FileLink {
    /// Absolute.
    pub path: PathBuf,
    pub fingerprint: Fingerprint,
    /// The revision of the node that the file then held, if it held any.
    pub revision: Option<Revision>,
}

impl FileLink {
    /// `None` unless the path is that of a regular file.
    pub fn new(path: &Path, bytes: &[u8], revision: Option<Revision>) -> Option<Self> {
        let path = std::path::absolute(path).ok().filter(|path| path.is_file())?;
        Some(Self { path, fingerprint: Fingerprint::of(bytes), revision })
    }

    /// Whether something else has written to the file since. One that has gone has nothing to lose.
    pub fn has_changed(&self) -> bool {
        !Fingerprint::of_file(&self.path)
            .is_ok_and(|now| now.is_none_or(|now| now == self.fingerprint))
    }
}

impl Graph {
    /// The node whose source is kept in a file, however its path is spelt.
    pub fn linked_to(&self, path: &Path) -> Option<NodeId> {
        let leads_there = |link: &FileLink| link.path == path || files::is_same(path, &link.path);
        self.nodes().find(|(_, node)| node.link.as_ref().is_some_and(leads_there)).map(|(id, _)| id)
    }
}

impl Scene {
    /// The file of the project that the scene was opened from or last saved as. Its revision is the graph's.
    pub fn project_link(&self) -> Option<&FileLink> {
        self.project_link.as_ref()
    }

    pub fn set_project_link(&mut self, link: Option<FileLink>) {
        self.project_link = link;
    }

    /// Records which file holds a node's source. That is a fact about the disk, so undo does not take it back.
    pub fn set_link(&mut self, id: NodeId, link: FileLink) {
        let has_moved = self.node(id).and_then(|node| node.path()) != Some(&link.path);
        for graph in self.history.graphs_mut().chain([&mut self.graph]) {
            graph.node_mut(id).into_iter().for_each(|node| node.set_link(link.clone()));
        }
        // Its macros may be others in the new folder.
        if has_moved {
            self.invalidate(id);
        }
    }

    /// A warning if a project's copy of a source is no longer what its file holds. It reads the file.
    pub fn stale_link(&self, id: NodeId) -> Option<Diagnostic> {
        let node = self.node(id).filter(|node| node.source.family().is_some())?;
        let link = node.link.as_ref().filter(|link| link.has_changed())?;
        let message = format!(
            "{} has changed since the project was saved, and the project's own copy is used",
            link.path.display()
        );
        Some(codes::CHANGED_ON_DISK.warning(message).with_help(
            "to take up the change, open the project in the window, choose Reload, and save",
        ))
    }

    /// Fails if saving a node's text, or with `None` the project, would replace another part of the scene, or a project
    /// from a later release.
    pub fn protect_others(&self, saved: Option<NodeId>, path: &Path) -> Result<(), Diagnostic> {
        let is_project =
            self.project_link.as_ref().is_some_and(|link| files::is_same(path, &link.path));
        let holder = self.graph.linked_to(path).map(Some).or(is_project.then_some(None));
        let Some(other) = holder.filter(|&holder| holder != saved) else {
            return super::project::protect_newer(path);
        };
        let name = other.and_then(|id| self.node(id)).map_or("the project", |node| &node.name);
        let error =
            codes::OVERWRITES_INPUT.error(format!("{} is open here as {name}", files::name(path)));
        Err(error.with_help("choose another name, or remove that from the scene first"))
    }

    /// Every file that the scene was read from.
    pub fn input_files(&self) -> Vec<PathBuf> {
        let mut inputs: Vec<_> = self.project_link.iter().map(|link| link.path.clone()).collect();
        for (id, node) in self.graph.nodes() {
            inputs.extend(node.path().map(Path::to_owned));
            inputs.extend(node.path().into_iter().flat_map(sidecars));
            if let crate::scene::Source::Contours(source) = &node.source {
                inputs.extend_from_slice(&source.files);
            }
            inputs
                .extend(self.derived(id).iter().flat_map(|derived| derived.library_files.clone()));
        }
        inputs
    }
}

/// The files that go with a shapefile.
fn sidecars(path: &Path) -> impl Iterator<Item = PathBuf> {
    let extensions = ["dbf", "prj", "shx", "cpg", "DBF", "PRJ", "SHX", "CPG"].into_iter();
    extensions.filter(|_| files::extension(path) == "shp").map(|end| path.with_extension(end))
}
