//! A project's links to the files of its sources. They are relative, so that a folder can be moved or shared whole.

use std::collections::BTreeMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::files::{self, Fingerprint};
use crate::imaging::ImageFiles;
use crate::imaging::dicom::PatientWords;
use crate::scene::{FileLink, Graph, Node, NodeId, Source};

/// Starts the stand-in for a name.
const WITHHELD: &str = "*withheld-";

#[derive(Serialize, Deserialize)]
pub struct StoredLink {
    /// With `/` between its names on every system.
    path: String,
    fingerprint: Fingerprint,
    /// Whether the project's copy has changes that the file lacks.
    edited: bool,
}

/// Keeps the names of patients out of a project.
pub struct LinkWriter {
    /// The project's, unless its links are to be absolute.
    folder: Option<PathBuf>,
    patients: PatientWords,
}

impl LinkWriter {
    pub fn new(graph: &Graph, project: Option<&Path>) -> Self {
        let mut patients = PatientWords::default();
        for (_, node) in graph.nodes() {
            let path = match &node.source {
                Source::Images(source) if matches!(source.link.files, ImageFiles::Dicom(_)) => {
                    Some(&*source.link.folder)
                }
                Source::Contours(_) => node.path(),
                _ => None,
            };
            path.into_iter().for_each(|path| patients.extend(PatientWords::of(path)));
        }
        Self { folder: project.and_then(folder_of), patients }
    }

    /// A path that is not Unicode cannot be stored, and its source is then kept in the project alone.
    pub fn links(&self, graph: &Graph) -> BTreeMap<NodeId, StoredLink> {
        let store = |(id, node): (NodeId, &Node)| {
            let link = node.link.as_ref().filter(|_| node.source.family().is_some())?;
            // The name is kept as it is, since it may be a symbolic link.
            let (folder, name) = (link.path.parent()?, link.path.file_name()?);
            let path = self.spelt(&folder.canonicalize().unwrap_or(folder.into()).join(name))?;
            Some((
                id,
                StoredLink {
                    path,
                    fingerprint: link.fingerprint,
                    edited: node.differs_from_file(),
                },
            ))
        };
        graph.nodes().filter_map(store).collect()
    }

    /// The nodes, with the folders of their pictures as they are to be stored.
    pub fn nodes(&self, graph: &Graph) -> BTreeMap<NodeId, Arc<Node>> {
        let mut nodes = graph.nodes.clone();
        for (id, node) in &mut nodes {
            let is_of_file =
                node.path().is_some_and(|path| node.name.starts_with(&files::name(path)));
            if let Some(family) =
                node.source.family().filter(|_| is_of_file && self.patients.are_in(&node.name))
            {
                Arc::make_mut(node).name =
                    graph.unused_name(&format!("{} {}", family.noun(), id.0));
            }
            if let Some(folder) = picture_folder(node) {
                *folder = self
                    .spelt(&folder.canonicalize().unwrap_or(folder.clone()))
                    .unwrap_or_default()
                    .into();
            }
        }
        nodes
    }

    /// Its folders must have been resolved, so that `..` leads where it seems to.
    fn spelt(&self, whole: &Path) -> Option<String> {
        let relative = self.folder.as_ref().and_then(|folder| pathdiff::diff_paths(whole, folder));
        let path = relative.filter(|path| path.is_relative()).unwrap_or(whole.into());
        let names = path.to_str()?.split(MAIN_SEPARATOR);
        Some(
            names
                .map(|name| if self.patients.are_in(name) { stand_in(name) } else { name.into() })
                .collect::<Vec<_>>()
                .join("/"),
        )
    }
}

/// What is stored for a name that gives a patient away. It is enough to tell that name from the others in its folder.
fn stand_in(name: &str) -> String {
    format!("{WITHHELD}{:08x}", crc32fast::hash(name.as_bytes()))
}

fn picture_folder(node: &mut Arc<Node>) -> Option<&mut PathBuf> {
    if !matches!(&node.source, Source::Images(source) if source.link.files != ImageFiles::Phantom) {
        return None;
    }
    let Source::Images(source) = &mut Arc::make_mut(node).source else { return None };
    Some(&mut Arc::make_mut(source).link.folder)
}

pub fn restore(graph: &mut Graph, links: BTreeMap<NodeId, StoredLink>, project: &Path) {
    let Some(folder) = folder_of(project) else { return };
    for (id, StoredLink { path, fingerprint, edited }) in links {
        let Some(node) = graph.node_mut(id) else { continue };
        let path = followed(&folder, Path::new(&path));
        node.set_link(FileLink { path, fingerprint, revision: (!edited).then_some(node.revision) });
    }
    graph
        .nodes
        .values_mut()
        .filter_map(picture_folder)
        .for_each(|path| *path = followed(&folder, path));
}

fn followed(folder: &Path, stored: &Path) -> PathBuf {
    stored.components().fold(folder.to_owned(), |mut path, name| {
        match name.as_os_str().to_str() {
            Some("..") => _ = path.pop(),
            Some(withheld) if withheld.starts_with(WITHHELD) => {
                let names = path
                    .read_dir()
                    .into_iter()
                    .flatten()
                    .flatten()
                    .filter_map(|entry| entry.file_name().into_string().ok());
                let found = names.filter(|name| stand_in(name) == withheld).min();
                path.push(found.as_deref().unwrap_or(withheld));
            }
            _ => path.push(name),
        }
        path
    })
}

/// The folder that a project's file is really in, or will be in.
fn folder_of(project: &Path) -> Option<PathBuf> {
    let whole = project.canonicalize().ok().filter(|path| path.is_file());
    whole.or_else(|| std::path::absolute(project).ok())?.parent()?.canonicalize().ok()
}
