//! A project's links to the files of its sources. They are relative, so that a folder can be moved or shared whole.

use std::collections::BTreeMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::files::Fingerprint;
use crate::scene::{FileLink, Graph, Node, NodeId};

#[derive(Serialize, Deserialize)]
pub struct StoredLink {
    /// With `/` between its names on every system.
    path: String,
    fingerprint: Fingerprint,
    /// Whether the project's copy has changes that the file lacks.
    edited: bool,
}

/// A path that is not Unicode cannot be stored, and its source is then kept in the project alone.
pub fn stored(graph: &Graph, project: Option<&Path>) -> BTreeMap<NodeId, StoredLink> {
    let folder = project.and_then(folder_of);
    let store = |(id, node): (NodeId, &Node)| {
        let link = node.link.as_ref().filter(|_| node.source.family().is_some())?;
        // The folder is resolved so that `..` leads where it seems to. The name is kept, since it may be a link.
        let parent = link.path.parent()?;
        let whole = parent.canonicalize().unwrap_or(parent.into()).join(link.path.file_name()?);
        let relative = folder.as_ref().and_then(|folder| pathdiff::diff_paths(&whole, folder));
        let path = match relative.filter(|path| path.is_relative()) {
            Some(relative) => relative.to_str()?.replace(MAIN_SEPARATOR, "/"),
            None => link.path.to_str()?.to_owned(),
        };
        Some((
            id,
            StoredLink { path, fingerprint: link.fingerprint, edited: node.differs_from_file() },
        ))
    };
    graph.nodes().filter_map(store).collect()
}

pub fn restore(graph: &mut Graph, links: BTreeMap<NodeId, StoredLink>, project: &Path) {
    let Some(folder) = folder_of(project) else { return };
    for (id, StoredLink { path, fingerprint, edited }) in links {
        let Some(node) = graph.node_mut(id) else { continue };
        let path = Path::new(&path).components().fold(folder.clone(), |mut path, name| {
            match name {
                std::path::Component::ParentDir => _ = path.pop(),
                name => path.push(name),
            }
            path
        });
        node.set_link(FileLink { path, fingerprint, revision: (!edited).then_some(node.revision) });
    }
}

/// The folder that a project's file is really in, or will be in.
fn folder_of(project: &Path) -> Option<PathBuf> {
    let whole = project.canonicalize().ok().filter(|path| path.is_file());
    whole.or_else(|| std::path::absolute(project).ok())?.parent()?.canonicalize().ok()
}
