//! BRL-CAD's databases in a project. Rays, measures, overlaps and drawings take them as they do any solids.

use std::path::Path;

use super::project::{misuse, scope_of};
use super::{Error, ExportOptions, NodeHandle, Problem, Project};
use crate::scene::Format;
use crate::scene::export::{ExportFormat, ExportRequest, ExportSubject};

/// What a BRL-CAD database holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DatabaseInfo {
    /// Its title.
    pub title: String,
    /// The objects that no combination names, those with the most regions first.
    pub tops: Vec<String>,
    /// The name of each object and its type, such as `tgc` or `comb`.
    pub objects: Vec<(String, String)>,
}

impl Project {
    /// A node's database as it is now.
    pub fn database(&mut self, node: NodeHandle) -> Result<DatabaseInfo, Error> {
        self.derive()?;
        let model = self.scene.database(node.0).ok_or_else(|| misuse("the node is no database"))?;
        let database = model.database();
        Ok(DatabaseInfo {
            title: database.title().into(),
            tops: model
                .expanded
                .hierarchy
                .tops
                .iter()
                .map(|&id| database[id].name.clone())
                .collect(),
            objects: database
                .objects()
                .map(|(_, object)| (object.name.clone(), object.kind().into()))
                .collect(),
        })
    }

    /// Makes a database's node stand for these objects. With none, it is the top object with the most regions.
    pub fn choose_tops(&mut self, node: NodeHandle, tops: &[&str]) -> Result<(), Error> {
        let edit = self.scene.choose_tops(node.0, tops.iter().map(|&name| name.into()).collect());
        self.scene
            .apply("choose top objects", [edit.ok_or_else(|| misuse("the node is no database"))?]);
        Ok(())
    }

    /// As [`Project::export`], but the file is a version 5 `.g` database whatever the source and the name.
    pub fn export_database(
        &mut self,
        node: Option<NodeHandle>,
        path: impl AsRef<Path>,
        options: &ExportOptions,
    ) -> Result<Vec<Problem>, Error> {
        self.derive()?;

        let (subject, format) =
            (ExportSubject::Database(scope_of(node)), ExportFormat::Database(Format::Brlcad));
        let export = self
            .scene
            .export(&ExportRequest { subject, format, unit: options.unit }, &self.progress.0)?;
        options.write(&export, path.as_ref(), &self.progress.0)
    }
}
