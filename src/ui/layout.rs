//! The panes, and how they are docked.

use egui_tiles::{Container, Linear, LinearDir, Tile, TileId, Tiles, Tree};
use serde::{Deserialize, Serialize};

use super::app::App;
use super::commands::{Command, Menu};

/// Makes [`Pane`] and the commands that open each, from rows of a variant, a title, the name of its command, and the
/// panes that it would best share tabs with, the best first.
macro_rules! panes {
    ($($pane:ident, $title:literal, $command:literal, [$($companion:ident),*];)+) => {
        /// A dockable pane. A stored layout knows it by its variant's name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Pane {
            $($pane,)+
        }

        impl Pane {
            pub const COMMANDS: &[Command] = &[$(Command {
                starts_group: Self::$pane as usize == 0,
                ..Command::new(Menu::Window, $command, |app| app.workspace.show_pane(Pane::$pane))
                    .checked(|app| app.workspace.is_shown(Pane::$pane))
            },)+];

            pub fn title(self) -> &'static str {
                match self {
                    $(Self::$pane => $title,)+
                }
            }

            fn companions(self) -> &'static [Self] {
                match self {
                    $(Self::$pane => &[$(Self::$companion),*],)+
                }
            }
        }
    };
}

panes! {
    Tree, "Scene", "Scene tree pane", [Inspector];
    Inspector, "Inspector", "Inspector pane", [Cameras, Simulation, Tree];
    Editor, "Editor", "Editor pane", [Pairing, Expansion];
    Viewport, "Viewport", "Viewport pane", [Expansion];
    Problems, "Problems", "Problems pane", [Analysis, Animator];
    Analysis, "Analysis", "Analysis pane", [Problems, Animator];
    Thickness, "Thickness", "Thickness pane", [Editor, Pairing];
    Expansion, "Expansion", "Expansion pane", [Problems, Analysis, Animator];
    Cameras, "Cameras", "Cameras pane", [Inspector, Tree];
    Animator, "Cutter path", "Cutter path pane", [Problems, Analysis];
    Simulation, "Simulation", "Simulation pane", [Inspector, Tree];
    Pairing, "Contour pairing", "Contour pairing pane", [Editor];
    Tracing, "Tracing", "Tracing pane", [Pairing, Editor];
    Pictures, "Pictures", "Pictures pane", [Pairing, Editor];
}

/// A layout for one kind of user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Preset {
    Model,
    Machine,
    Stitch,
}

/// The arrangement for each kind of work, as the user last left it.
#[derive(Serialize, Deserialize)]
pub struct DockLayout {
    pub preset: Preset,
    trees: [Tree<Pane>; 3],
}

impl Default for DockLayout {
    fn default() -> Self {
        Self { preset: Preset::Model, trees: Preset::ALL.map(Preset::tree) }
    }
}

impl Preset {
    pub const ALL: [Self; 3] = [Self::Model, Self::Machine, Self::Stitch];

    fn tree(self) -> Tree<Pane> {
        use LinearDir::{Horizontal, Vertical};
        use Pane::*;
        let mut tiles = Tiles::default();
        let mut tabs = |panes: &[Pane]| {
            let children = panes.iter().map(|&pane| tiles.insert_pane(pane)).collect();
            tiles.insert_tab_tile(children)
        };
        let [tree, view] = [tabs(&[Tree]), tabs(&[Viewport])];
        let [side, work, under] = match self {
            Self::Model => [
                tabs(&[Inspector, Cameras]),
                tabs(&[Editor, Pairing]),
                tabs(&[Problems, Analysis, Expansion, Animator]),
            ],
            Self::Machine => [tabs(&[Simulation, Inspector]), tabs(&[Editor]), tabs(&[Animator])],
            Self::Stitch => {
                [tabs(&[Inspector]), tabs(&[Pairing, Tracing, Editor]), tabs(&[Problems])]
            }
        };
        let problems = (self == Self::Machine).then(|| tabs(&[Problems]));
        let mut split = |direction, children, fraction| {
            tiles.insert_container(Linear::new_binary(direction, children, fraction))
        };
        let left = split(Vertical, [tree, side], if self == Self::Machine { 0.25 } else { 0.42 });
        let right = match (self, problems) {
            (Self::Stitch, _) => {
                let beside = split(Vertical, [view, under], 0.8);
                split(Horizontal, [work, beside], 0.55)
            }
            (_, Some(problems)) => {
                let columns =
                    [split(Vertical, [work, problems], 0.76), split(Vertical, [view, under], 0.76)];
                split(Horizontal, columns, 0.4)
            }
            (_, None) => {
                // At 1280 points the editor then shows a card's six values.
                let top = split(Horizontal, [work, view], 0.53);
                split(Vertical, [top, under], 0.76)
            }
        };
        let root = split(Horizontal, [left, right], 0.2);
        egui_tiles::Tree::new(egui::Id::unique(("layout", self as u8)), root, tiles)
    }
}

impl DockLayout {
    pub fn reset(&mut self) {
        *self.tree() = self.preset.tree();
    }

    /// Brings a pane to the front, docking it beside its like if it was closed.
    pub fn show(&mut self, pane: Pane) {
        let tree = self.tree();
        let tile = tree.tiles.find_pane(&pane).unwrap_or_else(|| {
            let tile = tree.tiles.insert_pane(pane);
            let beside = pane
                .companions()
                .iter()
                .find_map(|other| tree.tiles.parent_of(tree.tiles.find_pane(other)?));
            match (beside.and_then(|tabs| tree.tiles.get_mut(tabs)), tree.root) {
                (Some(Tile::Container(tabs)), _) => tabs.add_child(tile),
                (_, Some(root)) => {
                    let row = Linear::new_binary(LinearDir::Horizontal, [root, tile], 0.6);
                    tree.root = Some(tree.tiles.insert_container(Container::Linear(row)));
                }
                (_, None) => tree.root = Some(tile),
            }
            tile
        });
        tree.make_active(|id, _| id == tile);
        if let Some(tabs) = tree.tiles.parent_of(tile) {
            tree.set_visible(tabs, true);
        }
    }

    /// Gives the editor's room to its neighbours until it, or a pane that shares its tabs, is asked for.
    pub fn set_editor_aside(&mut self) {
        let tree = self.tree();
        let [editor, viewport] = [Pane::Editor, Pane::Viewport]
            .map(|pane| tree.tiles.parent_of(tree.tiles.find_pane(&pane)?));
        if let Some(tabs) = editor.filter(|_| editor != viewport) {
            tree.set_visible(tabs, false);
        }
    }

    fn tree(&mut self) -> &mut Tree<Pane> {
        &mut self.trees[self.preset as usize]
    }
}

/// Draws every open pane.
pub fn show(app: &mut App, ui: &mut egui::Ui) {
    for pane in std::mem::take(&mut app.workspace.panes_wanted) {
        app.layout.show(pane);
    }
    let mut tree = std::mem::replace(app.layout.tree(), Tree::empty(egui::Id::NULL));
    let (preset, mut docking) = (app.layout.preset, Docking { app, shown: Vec::new() });
    if tree.is_empty() {
        super::widgets::advice(ui, "Every pane is closed. The Window menu brings them back.");
    }
    tree.ui(&mut docking, ui);
    if docking.shown != docking.app.workspace.panes_shown {
        ui.ctx().request_repaint();
    }
    app.workspace.panes_shown = docking.shown;
    app.layout.trees[preset as usize] = tree;
}

struct Docking<'a> {
    app: &'a mut App,
    shown: Vec<Pane>,
}

impl egui_tiles::Behavior<Pane> for Docking<'_> {
    fn pane_ui(&mut self, ui: &mut egui::Ui, _: TileId, pane: &mut Pane) -> egui_tiles::UiResponse {
        self.shown.push(*pane);
        ui.painter().rect_filled(ui.max_rect(), 0.0, ui.visuals().panel_fill);
        let margin = if matches!(pane, Pane::Viewport | Pane::Editor) { 0 } else { 6 };
        egui::Frame::new().inner_margin(margin).show(ui, |ui| self.app.pane(*pane, ui));
        egui_tiles::UiResponse::None
    }

    fn tab_title_for_pane(&mut self, pane: &Pane) -> egui::WidgetText {
        match (pane, self.app.problems.count()) {
            (Pane::Problems, count @ 1..) => format!("{} ({count})", pane.title()).into(),
            _ => pane.title().into(),
        }
    }

    fn is_tab_closable(&self, _: &Tiles<Pane>, _: TileId) -> bool {
        true
    }

    fn simplification_options(&self) -> egui_tiles::SimplificationOptions {
        egui_tiles::SimplificationOptions { all_panes_must_have_tabs: true, ..Default::default() }
    }

    fn gap_width(&self, _: &egui::Style) -> f32 {
        2.0
    }

    fn min_size(&self) -> f32 {
        80.0
    }

    fn tab_bar_color(&self, visuals: &egui::Visuals) -> egui::Color32 {
        super::theme::Colours::of(visuals).chrome
    }

    fn resize_stroke(&self, style: &egui::Style, state: egui_tiles::ResizeState) -> egui::Stroke {
        let colours = super::theme::Colours::of(&style.visuals);
        egui::Stroke::new(
            2.0,
            if state == egui_tiles::ResizeState::Idle { colours.chrome } else { colours.accent },
        )
    }
}
