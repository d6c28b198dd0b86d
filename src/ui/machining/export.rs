//! Exporting a path or its stock, and choosing a post-processor.

use super::{Machining, edit_setup};
use crate::scene::export::{ExportFormat, ExportSubject};
use crate::scene::machining::PostChoice;
use crate::scene::{Input, NodeId, Same};
use crate::toolpath::post::Post;
use crate::ui::documents::PathRequest;
use crate::ui::workspace::Workspace;

impl Machining {
    pub(super) fn export_path(&self, workspace: &mut Workspace, format: ExportFormat) {
        let Some(node) = self.active else { return };
        let suffix = if format == ExportFormat::Gcode { "posted" } else { "locations" };
        let stem = format!("{}-{suffix}", workspace.scene.stem(node));
        let subject = ExportSubject::Path { node, post: None, expand: self.expand };
        workspace.export("Export the path", &stem, subject, format);
    }

    /// The stock as it is on screen.
    pub(super) fn export_stock(&self, workspace: &mut Workspace) {
        let (Some(node), Some(frame)) = (self.active, self.stock.frame()) else { return };
        let stem = format!("{}-stock", workspace.scene.stem(node));
        let subject = match &frame.turned {
            Some(turned) => ExportSubject::TurnedStock(node, Same(turned.clone())),
            None => ExportSubject::Stock(node, Same(frame.stock.clone())),
        };
        workspace.export("Export the stock", &stem, subject, ExportFormat::MESHES[0]);
    }
}

pub fn choose_post(workspace: &mut Workspace, id: NodeId) {
    workspace.ask_path(PathRequest::open("Choose a post-processor"), move |app, file| {
        let text = Input::read(&file).and_then(|input| input.text().map(String::from));
        match text.and_then(|text| Post::read(&text).map(|_| text)) {
            Ok(text) => edit_setup(&mut app.workspace, id, "choose the post-processor", |setup| {
                setup.post = PostChoice::Custom(text)
            }),
            Err(error) => app.workspace.report(error),
        }
    });
}
