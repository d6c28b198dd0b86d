//! The application: who owns what, and the order of one frame.

use std::path::PathBuf;

use super::commands::{self, Palette};
use super::documents::{self, Documents};
use super::editor::Editor;
use super::inspector::Inspector;
use super::layout::{self, DockLayout, Pane};
use super::problems::Problems;
use super::tree::SceneTree;
use super::viewport::Viewport;
use super::workspace::Workspace;
use super::{Tools, export, status, theme};
use crate::render::Renderer;
use crate::scene::{Format, Item, Scene};

const LAYOUT_KEY: &str = "layout";
const RECENT_KEY: &str = "recent";

/// How the window is to start.
#[derive(Default)]
pub struct Launch {
    /// With none, the demonstration scene opens.
    pub files: Vec<PathBuf>,
    pub format: Option<Format>,
    /// Where else part programs' macros are looked for.
    pub libraries: Vec<PathBuf>,
    /// Where unsaved work is kept against a crash. An empty path means that the system has no such place.
    pub recovery_folder: Option<PathBuf>,
    /// Without the system's file dialogs, paths are typed.
    pub system_dialogs: bool,
}

/// The whole window.
pub struct App {
    pub workspace: Workspace,
    pub tools: Tools,
    pub layout: DockLayout,
    pub documents: Documents,
    pub editor: Editor,
    pub viewport: Viewport,
    pub problems: Problems,
    pub palette: Palette,
    tree: SceneTree,
    inspector: Inspector,
    last_selected: Option<Item>,
}

impl App {
    pub fn new(creation: &eframe::CreationContext, launch: Launch) -> Self {
        let context = &creation.egui_ctx;
        theme::install(context);
        if let Some(state) = &creation.wgpu_render_state {
            Renderer::install(state);
        }
        let recent = creation
            .storage
            .and_then(|storage| eframe::get_value(storage, RECENT_KEY))
            .unwrap_or_default();
        let mut app = Self {
            workspace: Workspace::new(context, Scene::with_libraries(launch.libraries.clone())),
            tools: Tools::default(),
            layout: creation
                .storage
                .and_then(|storage| eframe::get_value(storage, LAYOUT_KEY))
                .unwrap_or_default(),
            documents: Documents::new(context, &launch, recent),
            editor: Editor::default(),
            viewport: Viewport::default(),
            problems: Problems::default(),
            palette: Palette::default(),
            tree: SceneTree::default(),
            inspector: Inspector::default(),
            last_selected: None,
        };
        if launch.files.is_empty() {
            documents::open_demonstration(&mut app);
        }
        documents::open(&mut app, launch.files, launch.format);
        app
    }

    /// Forgets all that the panes knew of a scene that has been replaced, since node ids start again.
    pub fn forget_scene(&mut self) {
        (self.tools, self.editor, self.tree, self.inspector) = Default::default();
        (self.viewport, self.problems, self.workspace.text, self.workspace.pictures) =
            Default::default();
        (self.workspace.view.section, self.workspace.view.measured) = (None, None);
        (self.workspace.message, self.workspace.export_wanted) = (None, None);
    }

    pub fn pane(&mut self, pane: Pane, ui: &mut egui::Ui) {
        let (workspace, tools) = (&mut self.workspace, &mut self.tools);
        match pane {
            Pane::Tree => self.tree.show(ui, workspace),
            Pane::Inspector => self.inspector.show(ui, workspace, tools),
            Pane::Editor => self.editor.show(ui, workspace),
            Pane::Viewport => self.viewport.show(ui, workspace, tools),
            Pane::Problems => self.problems.show(ui, workspace),
            _ => tools
                .all()
                .filter(|tool| tool.panes().contains(&pane))
                .for_each(|tool| tool.pane(pane, ui, workspace)),
        }
    }

    /// Whichever pane made the selection, its node becomes the one that commands act on.
    fn follow_selection(&mut self) {
        let primary = self.workspace.scene.selection.primary();
        if primary != self.last_selected.as_ref() {
            self.last_selected = primary.cloned();
            if let Some(item) = &self.last_selected {
                self.workspace.activate(item.node);
            }
            self.workspace.context.request_repaint();
        }
    }
}

impl eframe::App for App {
    // This runs for a hidden window too, so that work is saved and files are watched all the while.
    fn logic(&mut self, _: &egui::Context, _: &mut eframe::Frame) {
        documents::update(self);
        let jobs = self.workspace.jobs.clone();
        self.scene_mut().derive_in_background(&jobs);
        self.workspace.begin_frame();
        self.run_queue();
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let generation = self.workspace.scene.generation();
        commands::run_shortcuts(self);
        self.editor.update(&mut self.workspace);
        self.viewport.update(&mut self.workspace);
        self.problems.update(&self.workspace.scene);
        self.tools.all().for_each(|tool| tool.update(&mut self.workspace));

        let bar = egui::Frame::new()
            .fill(theme::Colours::of(ui.visuals()).chrome)
            .inner_margin(egui::Margin::symmetric(8, 3));
        egui::Panel::top("menus")
            .frame(bar)
            .show_separator_line(false)
            .show(ui, |ui| commands::menu_bar(self, ui));
        egui::Panel::bottom("status")
            .frame(bar)
            .show_separator_line(false)
            .show(ui, |ui| status::show(self, ui));
        egui::CentralPanel::default()
            .frame(bar.inner_margin(0))
            .show(ui, |ui| layout::show(self, ui));
        commands::dialogs(self);
        export::show(&mut self.workspace);
        documents::dialogs(self);
        status::show_failure(&mut self.workspace);

        self.run_queue();
        self.follow_selection();
        if self.workspace.scene.generation() != generation {
            ui.ctx().request_repaint();
        }
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, LAYOUT_KEY, &self.layout);
        eframe::set_value(storage, RECENT_KEY, &self.documents.recent);
    }
}
