//! Hands each kind of result to its writer, and asks the writer what would be lost.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Export, ExportFormat, Gate, NamedShape, NodeDiagnostic};
use crate::contour::{self, Stack, StructureMeasures};
use crate::drawing::DrawingModel;
use crate::drawing::page::{Layout, Look};
use crate::math::Unit;
use crate::polyhedron::files::write_special_function;
use crate::progress::Progress;
use crate::scene::{Graph, NodeId, project};
use crate::text::{Diagnostic, codes, counted};
use crate::toolpath::post::{self, Post};
use crate::toolpath::{Toolpath, cl, table};

type StackWriter = fn(&mut dyn Write, &Stack) -> io::Result<()>;

impl Gate {
    pub fn mesh(
        self,
        shapes: Vec<NamedShape>,
        format: ExportFormat,
        unit: Option<Unit>,
    ) -> Result<Export, Diagnostic> {
        let parts: Vec<_> = shapes.iter().map(NamedShape::part).collect();
        let (mesh, losses) = match format {
            ExportFormat::Mesh(mesh) => (Some(mesh), mesh.losses(&parts, unit)),
            ExportFormat::Heights => (None, Vec::new()),
            _ => return Err(unsuited("a surface", format)),
        };
        let export = self.export(format, unit, counted(shapes.len(), "part"), move |_, _, out| {
            let parts: Vec<_> = shapes.iter().map(NamedShape::part).collect();
            match mesh {
                Some(mesh) => mesh.write(out, &parts, unit),
                None => write_special_function(out, &parts),
            }
        });
        Ok(export.losing(None, losses))
    }

    pub fn contours(self, stack: Stack, format: ExportFormat) -> Result<Export, Diagnostic> {
        use contour::files::{dxf, imod, table};
        let (losses, write): (_, StackWriter) = match format {
            ExportFormat::Contours => (table::losses(&stack), table::write),
            ExportFormat::Imod => (imod::losses(&stack), imod::write),
            ExportFormat::ContourDxf => (dxf::losses(&stack), dxf::write),
            _ => return Err(unsuited("a contour stack", format)),
        };
        let (unit, summary) = (stack.unit, counted(stack.structures.len(), "structure"));
        Ok(self
            .export(format, unit, summary, move |_, _, out| write(out, &stack))
            .losing(None, losses))
    }

    pub fn measures(self, rows: Vec<StructureMeasures>, unit: Option<Unit>) -> Export {
        self.export(
            ExportFormat::Measures,
            unit,
            counted(rows.len(), "structure"),
            move |_, _, out| contour::write_measures(out, &rows, unit),
        )
    }

    /// With `expand`, cycles and retracts are written as the moves that they make.
    pub(super) fn path(
        self,
        (node, path): (NodeId, Arc<Toolpath>),
        format: ExportFormat,
        unit: Option<Unit>,
        post: &Post,
        expand: bool,
    ) -> Result<Export, Diagnostic> {
        let summary = counted(path.moves.len(), "move");
        let (losses, export) = match format {
            ExportFormat::Locations => (
                table::losses(&path, expand),
                self.export(format, unit, summary, move |_, _, out| {
                    table::write(out, &path, expand)
                }),
            ),
            ExportFormat::Cl => (
                cl::losses(&path, expand),
                self.export(format, unit, summary, move |_, _, out| cl::write(out, &path, expand)),
            ),
            ExportFormat::Gcode => {
                let posted = post::write(&path, unit, post)?;
                let summary = format!("{summary}, posted for {}", post.name);
                (posted.warnings, self.bytes(format, unit, summary, posted.text.into_bytes()))
            }
            _ => return Err(unsuited("a tool path", format)),
        };
        Ok(export.losing(Some(node), losses))
    }

    /// One file for each layout. The losses are those of the first.
    pub fn drawing(
        self,
        model: Arc<DrawingModel>,
        layouts: Vec<Layout>,
        look: Look,
        format: ExportFormat,
        progress: &Progress,
    ) -> Result<Export, Diagnostic> {
        let (ExportFormat::Drawing(writer), Some(&first)) = (format, layouts.first()) else {
            return Err(unsuited("a drawing", format));
        };
        let page = writer.page(&model, first, &look, progress)?;
        let losses = writer.losses(&page);
        let (unit, count) = (look.unit, layouts.len());
        let summary = counted(count, if count == 1 { "drawing" } else { "numbered frame" });
        let export = self.export(format, unit, summary, move |index, _, out| {
            if index == 0 {
                return writer.write(&page, out);
            }
            let page = writer.page(&model, layouts[index], &look, &Progress::default());
            writer.write(&page.map_err(|error| io::Error::other(error.message))?, out)
        });
        Ok(Export { count, ..export.losing(None, losses) })
    }

    pub(super) fn project(self, graph: Graph, unit: Option<Unit>) -> Export {
        let summary = counted(graph.nodes().count(), "node");
        self.export(ExportFormat::Project, unit, summary, move |_, path, out| {
            let text = project::write(&graph, Some(path));
            out.write_all(text.map_err(|error| io::Error::other(error.message))?.as_bytes())
        })
    }

    pub(super) fn bytes(
        self,
        format: ExportFormat,
        unit: Option<Unit>,
        summary: String,
        bytes: Vec<u8>,
    ) -> Export {
        self.export(format, unit, summary, move |_, _, out| out.write_all(&bytes))
    }

    pub(super) fn export(
        self,
        format: ExportFormat,
        unit: Option<Unit>,
        summary: String,
        fill: impl Fn(usize, &Path, &mut dyn Write) -> io::Result<()> + Send + Sync + 'static,
    ) -> Export {
        let (losses, fill) = (Vec::new(), Box::new(fill));
        Export { gate: self, format, unit, summary, losses, count: 1, fill }
    }
}

impl Export {
    pub fn losing(
        mut self,
        node: Option<NodeId>,
        losses: impl IntoIterator<Item = Diagnostic>,
    ) -> Self {
        self.losses.extend(NodeDiagnostic::all(node, losses));
        self
    }
}

pub(super) fn unsuited(what: &str, format: ExportFormat) -> Diagnostic {
    codes::BAD_ARGUMENT.error(format!("{what} cannot be written as a {}", format.description()))
}

/// The name of one of several files, numbered from 1.
pub fn frame_path(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number:04}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}
