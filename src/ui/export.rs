//! The dialog that every export passes through. It shows the format, the unit and all that would be lost, and then
//! asks where to write.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::documents::PathRequest;
use super::widgets::{self, capitalised};
use super::workspace::Workspace;
use crate::files;
use crate::math::Unit;
use crate::progress::Progress;
use crate::scene::export::{
    Export, ExportFormat, ExportRequest, ExportSubject, NodeDiagnostic, Policy,
};
use crate::scene::{Query, codes};
use crate::text::{Diagnostic, Severity};

/// A longer list would not be read. Problems has the rest.
const MOST_LISTED: usize = 100;
const LIST_HEIGHT: f32 = 190.0;

/// The dialog for an export that has no choices but its format and unit.
pub struct ExportDialog {
    title: String,
    request: ExportRequest,
    review: Review,
}

/// The lower part of an export's dialog: what would be written, what is wrong with it, and the buttons.
#[derive(Default)]
pub struct Review {
    /// The name to suggest for the file, without an extension.
    pub stem: String,
    /// The file, if the user has named it already.
    path: Option<PathBuf>,
    export: Query<(u64, ExportRequest), Result<Arc<Export>, Diagnostic>>,
    /// Whether the user has agreed to write in spite of the errors now listed.
    is_agreed: bool,
}

impl Workspace {
    /// Opens the export dialog.
    pub fn export(
        &mut self,
        title: &str,
        stem: &str,
        subject: ExportSubject,
        format: ExportFormat,
    ) {
        let (request, review) = (ExportRequest::new(subject, format), Review::new(stem));
        self.export_wanted = Some(ExportDialog { title: title.into(), request, review });
        self.context.request_repaint();
    }
}

/// Shows the dialog, if it is open.
pub fn show(workspace: &mut Workspace) {
    let Some(mut dialog) = workspace.export_wanted.take() else { return };
    let mut is_done = false;
    let escaped = widgets::dialog(&workspace.context.clone(), &dialog.title.clone(), |ui| {
        widgets::form(ui, "export", |ui| dialog.choices(ui));
        is_done = dialog.review.show(ui, workspace, Ok(dialog.request.clone()));
    });
    if !is_done && !escaped {
        workspace.export_wanted = Some(dialog);
    }
}

impl ExportDialog {
    fn choices(&mut self, ui: &mut Ui) {
        let ExportRequest { subject, format, unit } = &mut self.request;
        ui.spacing_mut().combo_width = 220.0;
        let formats =
            if subject.formats().contains(format) { subject.formats() } else { &[*format] };
        let label = |format: ExportFormat| capitalised(format.description());
        let formats = formats.to_vec();
        if widgets::row(ui, "Format", |ui| widgets::choice(ui, "Format", format, formats, label)) {
            self.review.path = None;
        }
        let written = self.review.export.last().and_then(|export| export.as_ref().ok()?.unit);
        let is_path = matches!(subject, ExportSubject::Path { .. });
        // A path that states no unit can be given one, but none is converted.
        if subject.is_convertible() || (is_path && (written.is_none() || unit.is_some())) {
            let units = if is_path { &[Unit::Millimetre, Unit::Inch][..] } else { &Unit::ALL };
            let mut chosen = unit.or(written);
            let label = |unit: Option<Unit>| unit.map_or("not stated", Unit::symbol);
            if widgets::row(ui, "Unit", |ui| {
                widgets::choice(ui, "Unit", &mut chosen, units.iter().copied().map(Some), label)
            }) {
                *unit = chosen;
            }
        }
    }
}

impl Review {
    pub fn new(stem: &str) -> Self {
        Self { stem: stem.into(), ..Self::default() }
    }

    /// True once the dialog is to close. The error says why the user's choices come to no request.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        request: Result<ExportRequest, Diagnostic>,
    ) -> bool {
        let export = request
            .as_ref()
            .map_err(Clone::clone)
            .and_then(|request| self.prepare(workspace, request));
        let mut is_ready = false;
        match &export {
            Ok(Some(export)) => is_ready = self.findings(ui, workspace, export),
            Ok(None) => _ = ui.weak("Checking…"),
            Err(refusal) => widgets::diagnostic(ui, "", refusal),
        }
        let verb = self
            .path
            .as_deref()
            .map_or("Export…".into(), |path| format!("Write {}", files::name(path)));
        match (
            widgets::choices(ui, &[("Cancel", false, true), (&verb, true, is_ready)]),
            export,
            request,
        ) {
            (Some(true), Ok(Some(export)), Ok(request)) => {
                self.accept(workspace, export, request);
                true
            }
            (pressed, ..) => pressed.is_some(),
        }
    }

    /// `None` while it is being made.
    fn prepare(
        &mut self,
        workspace: &Workspace,
        request: &ExportRequest,
    ) -> Result<Option<Arc<Export>>, Diagnostic> {
        let question = (workspace.scene.generation(), request.clone());
        let has_ended = self.export.ask(&workspace.jobs, "Checking the export", &question, |_| {
            let (scene, request) = (workspace.scene.snapshot(), request.clone());
            move |progress: &Progress| Ok(scene.export(&request, progress).map(Arc::new))
        });
        self.is_agreed &= !has_ended;
        match self.export.failure().filter(|_| !self.export.is_working()) {
            Some(failure) => Err(failure.clone().into()),
            None => self.export.answer_to(&question).cloned().transpose(),
        }
    }

    /// True if the export may be written.
    fn findings(&mut self, ui: &mut Ui, workspace: &Workspace, export: &Export) -> bool {
        let unit =
            export.unit.map_or("with no unit".into(), |unit| format!("in {}", unit.plural()));
        ui.label(format!(
            "{}: {}, {unit}.",
            capitalised(export.format.description()),
            export.summary
        ));
        // A source's notes tell of repairs, which the output has too.
        let problems =
            export.gate.problems.iter().filter(|one| one.diagnostic.severity > Severity::Note);
        let mut listed: Vec<_> = export.losses.iter().chain(problems).collect();
        // The sort is stable, so what the format loses stays ahead of the source's warnings, which may be many.
        listed.sort_by_key(|one| {
            (
                one.diagnostic.code != codes::REGIONS_MISSING,
                one.diagnostic.severity != Severity::Error,
            )
        });
        egui::ScrollArea::vertical().max_height(LIST_HEIGHT).auto_shrink([false, true]).show(
            ui,
            |ui| {
                ui.spacing_mut().item_spacing.y = 4.0;
                for NodeDiagnostic { node, diagnostic } in listed.iter().take(MOST_LISTED) {
                    let node = node.and_then(|id| workspace.scene.node(id));
                    widgets::diagnostic(ui, node.map_or("", |node| &node.name), diagnostic);
                }
                if listed.len() > MOST_LISTED {
                    ui.weak(format!("{} more are not listed.", listed.len() - MOST_LISTED));
                }
            },
        );
        let mut errors =
            listed.iter().map(|one| &one.diagnostic).filter(|one| Policy::default().refuses(one));
        if errors.clone().next().is_none() {
            return true;
        }
        ui.colored_label(
            ui.visuals().error_fg_color,
            "The file would not mean what its source means.",
        );
        if errors.all(|error| Policy::can_allow(error.code)) {
            ui.checkbox(&mut self.is_agreed, "Write it in spite of these errors");
        }
        self.is_agreed
    }

    fn accept(&mut self, workspace: &mut Workspace, export: Arc<Export>, request: ExportRequest) {
        let agreed = export.diagnostics().map(|one| one.diagnostic.code).filter(|_| self.is_agreed);
        let policy = Policy { strict: false, allowed: agreed.collect() };
        let (stem, path) = (self.stem.clone(), self.path.take());
        *self = Self::new(&stem);
        if let Some(path) = path {
            return write(workspace, export, policy, path);
        }
        let (extensions, revision) =
            (export.format.extensions(), workspace.scene.graph().revision());
        let name = format!("{stem}.{}", extensions[0]);
        workspace.ask_path(PathRequest::save("Export as", &name, extensions), move |app, path| {
            let workspace = &mut app.workspace;
            let named = ExportFormat::of_path(request.subject.formats(), &path).ok();
            let is_own = ExportFormat::of_path(&[export.format], &path).is_ok();
            let format = named.filter(|_| !is_own);
            // What was reviewed is not what would be written, if the name asks for another format or the scene changed.
            if format.is_none() && workspace.scene.graph().revision() == revision {
                return write(workspace, export, policy, path);
            }
            let request = ExportRequest { format: format.unwrap_or(request.format), ..request };
            let review = Review { path: Some(path), ..Review::new(&stem) };
            workspace.export_wanted =
                Some(ExportDialog { title: "Export".into(), request, review });
        });
    }
}

fn write(workspace: &mut Workspace, export: Arc<Export>, policy: Policy, path: PathBuf) {
    let work = move |progress: &Progress| {
        export.write(&path, &policy, progress)?;
        let unit = export.unit.map_or(String::new(), |unit| format!(", in {}", unit.plural()));
        let first = files::name(&export.paths(&path)[0]);
        Ok(format!("Wrote {first}: {}{unit}", export.summary))
    };
    workspace.run_task("Exporting", work, Workspace::say);
}
