//! The commands that belong to no one tool.

use egui::{Key, Modifiers, ThemePreference};

use super::Menu::{Direction, Edit, File, Help, New, View, Window};
use super::{Command, Menu, Palette};
use crate::drawing::camera::StandardView;
use crate::drawing::page::Style;
use crate::scene::{Graph, NodeId};
use crate::text::Position;
use crate::ui::app::App;
use crate::ui::editor::{self, SearchMode};
use crate::ui::layout::Preset;
use crate::ui::{documents, selecting};

const PLAIN: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(SHIFT);

/// A command that sets a value, and is ticked while it holds.
macro_rules! choice {
    ($menu:expr, $label:expr, $($field:ident).+ = $value:expr) => {
        Command::new($menu, $label, |app| app.$($field).+ = $value).checked(|app| app.$($field).+ == $value)
    };
}

/// A command that turns a setting of the view on and off.
macro_rules! switch {
    ($menu:expr, $label:expr, $field:ident) => {
        Command::new($menu, $label, |app| app.workspace.view.$field ^= true)
            .checked(|app| app.workspace.view.$field)
    };
}

macro_rules! look {
    ($label:expr, $direction:ident, $key:ident) => {
        Command::new(Direction, $label, |app| {
            app.workspace.view.look_from(StandardView::$direction)
        })
        .key(PLAIN, Key::$key)
    };
}

macro_rules! theme {
    ($label:expr, $theme:ident) => {
        Command::new(Window, $label, |app| app.workspace.context.set_theme(ThemePreference::$theme))
            .checked(|app| {
                app.workspace.context.options(|options| options.theme_preference)
                    == ThemePreference::$theme
            })
    };
}

pub const COMMANDS: &[Command] = &[
    Command::new(New, "Empty scene", |app| documents::unless_unsaved(app, documents::clear))
        .key(CTRL, Key::N),
    Command::new(New, "Demonstration scene", |app| {
        documents::unless_unsaved(app, documents::open_demonstration)
    }),
    Command::new(File, "Open…", documents::ask_to_open).key(CTRL, Key::O),
    Command::new(File, "Open a folder of pictures…", documents::ask_to_open_folder),
    Command::new(File, "Save", documents::save).key(CTRL, Key::S),
    Command::new(File, "Save text as…", documents::save_text_as).when(has_text),
    Command::new(File, "Save project as…", documents::save_project_as).key(CTRL_SHIFT, Key::S),
    Command::new(File, "Reload from the file", documents::reload_selected)
        .when(documents::can_reload),
    Command::new(File, "Quit", documents::quit).key(CTRL, Key::Q).grouped(),
    Command::new(Edit, "Undo", |app| retrace(app, false))
        .key(CTRL, Key::Z)
        .acting_on(|app| app.workspace.scene.undo_label())
        .when(|app| app.workspace.scene.undo_label().is_some()),
    Command::new(Edit, "Redo", |app| retrace(app, true))
        .key(CTRL_SHIFT, Key::Z)
        .or_key(CTRL, Key::Y)
        .acting_on(|app| app.workspace.scene.redo_label())
        .when(|app| app.workspace.scene.redo_label().is_some()),
    Command::new(Edit, "Find…", |app| {
        app.editor.open_search(&mut app.workspace, SearchMode::Find)
    })
    .key(CTRL, Key::F)
    .when(has_text)
    .grouped(),
    Command::new(Edit, "Find next", |app| app.editor.find_next(&mut app.workspace, true))
        .key(PLAIN, Key::F3)
        .when(has_text),
    Command::new(Edit, "Find previous", |app| app.editor.find_next(&mut app.workspace, false))
        .key(SHIFT, Key::F3)
        .when(has_text),
    Command::new(Edit, "Replace…", |app| {
        app.editor.open_search(&mut app.workspace, SearchMode::Replace)
    })
    .key(CTRL, Key::H)
    .when(has_text),
    Command::new(Edit, "Go to line…", |app| {
        app.editor.open_search(&mut app.workspace, SearchMode::Line)
    })
    .key(CTRL, Key::G)
    .when(has_text),
    Command::new(Edit, "Go to definition", |app| app.editor.go_to_definition(&mut app.workspace))
        .key(PLAIN, Key::F12)
        .when(has_text),
    Command::new(Edit, "Group", |app| selecting::group(&mut app.workspace))
        .when(has_nodes)
        .grouped(),
    Command::new(Edit, "Duplicate", |app| selecting::duplicate(&mut app.workspace, false))
        .when(has_nodes),
    Command::new(Edit, "Duplicate as an instance", |app| {
        selecting::duplicate(&mut app.workspace, true)
    })
    .when(has_nodes),
    Command::new(Edit, "Remove from scene", |app| selecting::remove(&mut app.workspace))
        .when(has_nodes),
    Command::new(Edit, "Rebuild", rebuild).key(PLAIN, Key::F5),
    look!("Front", Front, Num1),
    look!("Rear", Rear, Num2),
    look!("Left side", Left, Num3),
    look!("Right side", Right, Num4),
    look!("Top", Top, Num5),
    look!("Bottom", Bottom, Num6),
    look!("Azimuth 35, elevation 25", Oblique, Num0),
    choice!(Menu::Style, "Wire-frame", workspace.view.style = Style::Wire).key(PLAIN, Key::F6),
    choice!(Menu::Style, "Hidden lines removed", workspace.view.style = Style::Hidden)
        .key(PLAIN, Key::F7),
    choice!(Menu::Style, "Hidden lines dashed", workspace.view.style = Style::Dashed)
        .key(PLAIN, Key::F8),
    choice!(Menu::Style, "Shaded with edges", workspace.view.style = Style::Shaded)
        .key(PLAIN, Key::F9),
    switch!(Menu::Style, "Flat shading", flat_shading).grouped(),
    switch!(Menu::Style, "Depth cue", depth_cue),
    switch!(Menu::Style, "Red-cyan stereo", stereo),
    switch!(Menu::Style, "Grid", grid),
    switch!(Menu::Style, "Names", labels),
    Command::new(View, "Fit all", |app| app.workspace.view.fit()).key(PLAIN, Key::F),
    Command::new(View, "Frame the selection", |app| selecting::frame(&mut app.workspace))
        .key(SHIFT, Key::F)
        .when(has_selection),
    Command::new(View, "Perspective view", |app| app.workspace.view.toggle_perspective())
        .key(PLAIN, Key::P)
        .checked(|app| app.workspace.view.camera.lens.is_some()),
    Command::new(View, "Section plane", |app| app.workspace.view.toggle_section())
        .checked(|app| app.workspace.view.section.is_some()),
    Command::new(View, "Measure a distance", |app| app.workspace.view.toggle_measuring())
        .key(PLAIN, Key::M)
        .checked(|app| app.workspace.view.measured.is_some()),
    Command::new(View, "Hide the selection", |app| selecting::hide(&mut app.workspace))
        .key(PLAIN, Key::H)
        .when(has_selection)
        .grouped(),
    Command::new(View, "Isolate the selection", |app| selecting::isolate(&mut app.workspace))
        .key(PLAIN, Key::I)
        .when(has_selection),
    Command::new(View, "Show all", |app| selecting::show_all(&mut app.workspace))
        .key(SHIFT, Key::H),
    choice!(Window, "Layout for modeling", layout.preset = Preset::Model).key(CTRL, Key::Num1),
    choice!(Window, "Layout for machining", layout.preset = Preset::Machine).key(CTRL, Key::Num2),
    choice!(Window, "Layout for stitching", layout.preset = Preset::Stitch).key(CTRL, Key::Num3),
    Command::new(Window, "Reset this layout", |app| app.layout.reset()),
    theme!("Dark theme", Dark).grouped(),
    theme!("Light theme", Light),
    theme!("The system's theme", System),
    Command::new(Window, "Larger controls", |app| egui::gui_zoom::zoom_in(&app.workspace.context))
        .key(CTRL, Key::Plus),
    Command::new(Window, "Smaller controls", |app| {
        egui::gui_zoom::zoom_out(&app.workspace.context)
    })
    .key(CTRL, Key::Minus),
    Command::new(Help, "Find a command…", |app| {
        app.palette = Palette::Commands { query: String::new(), chosen: 0 }
    })
    .key(CTRL, Key::P),
    Command::new(Help, "Shortcuts", |app| app.palette = Palette::Shortcuts).key(PLAIN, Key::F1),
    Command::new(Help, "About Cardloft", |app| app.palette = Palette::About),
];

fn has_text(app: &App) -> bool {
    editor::shown(&app.workspace).is_some()
}

fn has_selection(app: &App) -> bool {
    selecting::any(&app.workspace)
}

fn has_nodes(app: &App) -> bool {
    !selecting::nodes(&app.workspace).is_empty()
}

fn rebuild(app: &mut App) {
    let scene = app.scene_mut();
    scene.graph().clone().nodes().for_each(|(id, _)| scene.invalidate(id));
}

/// Undoes or redoes a step, and shows where in a text it made its change.
fn retrace(app: &mut App, forward: bool) {
    let scene = app.scene_mut();
    let before = scene.graph().clone();
    let step = if forward { scene.redo() } else { scene.undo() };
    let workspace = &mut app.workspace;
    workspace.say(format!(
        "{}: {}",
        if forward { "Redone" } else { "Undone" },
        step.unwrap_or_default()
    ));
    if let Some((id, position)) = first_change(&before, workspace.scene.graph()) {
        workspace.reveal(id, position);
    }
}

fn first_change(before: &Graph, after: &Graph) -> Option<(NodeId, Position)> {
    after.nodes().find_map(|(id, node)| {
        let (old, new) = (
            &before.node(id).filter(|old| old.revision != node.revision)?.source.text()?.text,
            &node.source.text()?.text,
        );
        let same = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
        Some((id, Position::of_char(new, new.byte_to_char(same))))
    })
}
