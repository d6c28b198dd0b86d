//! What a kind of work adds to the window.

use super::commands::Command;
use super::layout::Pane;
use super::viewport::Overlay;
use super::workspace::Workspace;

/// A tool keeps only the state of its controls and its caches. All that the user would want back is in the scene.
pub trait Tool {
    /// Its rows of the command table.
    fn commands(&self) -> &'static [Command] {
        &[]
    }

    /// Called once a frame before anything is drawn, whether or not the tool's panes are open: the place to take in
    /// finished jobs, to start new ones, and to show dialogs.
    fn update(&mut self, _workspace: &mut Workspace) {}

    /// The panes that it fills.
    fn panes(&self) -> &'static [Pane] {
        &[]
    }

    /// Fills one of them.
    fn pane(&mut self, _pane: Pane, _ui: &mut egui::Ui, _workspace: &mut Workspace) {}

    /// Adds sections to the inspector, if the selection is the tool's business.
    fn inspector(&mut self, _ui: &mut egui::Ui, _workspace: &mut Workspace) {}

    /// Adds to what the viewport shows, and may take its clicks.
    fn viewport(&mut self, _overlay: &mut Overlay, _workspace: &mut Workspace) {}
}

/// Makes `Tools`, which has a field for each `module: Type`.
macro_rules! register {
    ($($module:ident: $tool:ident,)+) => {
        /// One of each tool.
        #[derive(Default)]
        pub struct Tools {
            $(pub $module: $module::$tool,)+
        }

        impl Tools {
            pub fn all(&mut self) -> impl Iterator<Item = &mut dyn tool::Tool> {
                [$(&mut self.$module as &mut dyn tool::Tool),+].into_iter()
            }
        }
    };
}
pub(super) use register;
