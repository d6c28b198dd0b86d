//! The one table of commands, which feeds the menus, the shortcuts, the palette and the shortcut help.

mod menus;
mod palette;
mod table;

use egui::{Key, KeyboardShortcut, Modifiers};

pub use menus::menu_bar;
pub use palette::{Palette, dialogs};

use super::app::App;
use super::layout::Pane;

/// Something that the user can ask for.
#[derive(Clone, Copy)]
pub struct Command {
    pub menu: Menu,
    /// Unique among all commands, since the palette shows it without its menu.
    pub label: &'static str,
    /// A shortcut without Ctrl or Alt works only while no text has the keyboard.
    pub shortcut: Option<KeyboardShortcut>,
    /// What other programs use for the same thing. Menus do not show it.
    pub second_shortcut: Option<KeyboardShortcut>,
    /// What it would act on just now, which follows its label: "Undo *typing*".
    pub object: fn(&App) -> Option<&str>,
    pub enabled: fn(&App) -> bool,
    /// For a command that turns something on and off, or chooses one of several.
    pub checked: Option<fn(&App) -> bool>,
    /// Whether a rule stands above it in its menu.
    pub starts_group: bool,
    pub run: fn(&mut App),
}

/// Where a command is listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    File,
    New,
    Export,
    Edit,
    View,
    Direction,
    Style,
    Model,
    Body,
    Machine,
    Trace,
    Stitch,
    Window,
    Help,
}

impl Menu {
    /// The menus of the bar. The others are within these.
    pub const BAR: [Self; 9] = [
        Self::File,
        Self::Edit,
        Self::View,
        Self::Model,
        Self::Machine,
        Self::Trace,
        Self::Stitch,
        Self::Window,
        Self::Help,
    ];
    pub const INNER: [Self; 5] =
        [Self::New, Self::Export, Self::Direction, Self::Style, Self::Body];

    pub fn title(self) -> &'static str {
        match self {
            Self::File => "File",
            Self::New => "New",
            Self::Export => "Export",
            Self::Edit => "Edit",
            Self::View => "View",
            Self::Direction => "Look from",
            Self::Style => "Style",
            Self::Model => "Model",
            Self::Body => "New body",
            Self::Machine => "Machine",
            Self::Trace => "Trace",
            Self::Stitch => "Stitch",
            Self::Window => "Window",
            Self::Help => "Help",
        }
    }

    /// The menu of the bar that is or holds this one.
    pub fn in_bar(self) -> Self {
        match self {
            Self::New | Self::Export => Self::File,
            Self::Direction | Self::Style => Self::View,
            Self::Body => Self::Model,
            _ => self,
        }
    }
}

impl Command {
    pub const fn new(menu: Menu, label: &'static str, run: fn(&mut App)) -> Self {
        Self {
            menu,
            label,
            shortcut: None,
            second_shortcut: None,
            object: |_| None,
            enabled: |_| true,
            checked: None,
            starts_group: false,
            run,
        }
    }

    pub const fn key(self, modifiers: Modifiers, key: Key) -> Self {
        Self { shortcut: Some(KeyboardShortcut::new(modifiers, key)), ..self }
    }

    pub const fn or_key(self, modifiers: Modifiers, key: Key) -> Self {
        Self { second_shortcut: Some(KeyboardShortcut::new(modifiers, key)), ..self }
    }

    pub const fn acting_on(self, object: fn(&App) -> Option<&str>) -> Self {
        Self { object, ..self }
    }

    pub const fn when(self, enabled: fn(&App) -> bool) -> Self {
        Self { enabled, ..self }
    }

    pub const fn checked(self, checked: fn(&App) -> bool) -> Self {
        Self { checked: Some(checked), ..self }
    }

    pub const fn grouped(self) -> Self {
        Self { starts_group: true, ..self }
    }

    pub fn shortcuts(&self) -> impl Iterator<Item = KeyboardShortcut> + use<> {
        self.shortcut.into_iter().chain(self.second_shortcut)
    }

    fn perform(&self, app: &mut App) {
        app.workspace.run(self.run);
    }
}

pub fn all(app: &mut App) -> Vec<Command> {
    table::COMMANDS
        .iter()
        .chain(Pane::COMMANDS)
        .chain(app.tools.all().flat_map(|tool| tool.commands()))
        .copied()
        .collect()
}

pub fn run_shortcuts(app: &mut App) {
    let context = app.workspace.context.clone();
    let is_key = |event: &egui::Event| matches!(event, egui::Event::Key { pressed: true, .. });
    if !context.input(|input| input.events.iter().any(is_key))
        || context.memory(|memory| memory.top_modal_layer().is_some())
    {
        return;
    }
    let in_field = context.text_edit_focused();
    let typing = in_field || app.editor.has_focus(&context) || context.any_popup_open();
    let with_keys = |command: Command| command.shortcuts().map(move |keys| (keys, command));
    let mut bindings: Vec<_> = all(app).into_iter().flat_map(with_keys).collect();
    // Ctrl+S also matches Ctrl+Shift+S, so the longer shortcuts get their turn first.
    bindings.sort_by_key(|(keys, _)| (!keys.modifiers.shift, !keys.modifiers.alt));
    for (shortcut, command) in bindings {
        let is_plain =
            !shortcut.modifiers.command && !shortcut.modifiers.ctrl && !shortcut.modifiers.alt;
        let is_for_text = is_plain && !(Key::F1..=Key::F12).contains(&shortcut.logical_key);
        // A text field has an undo of its own.
        let reserved = (typing && is_for_text)
            || (in_field && matches!(shortcut.logical_key, Key::Y | Key::Z));
        if !reserved && (command.enabled)(app) {
            // A key may be pressed several times within one slow frame.
            let count = |input: &mut egui::InputState| {
                input.count_and_consume_key(shortcut.modifiers, shortcut.logical_key)
            };
            (0..context.input_mut(count)).for_each(|_| command.perform(app));
        }
    }
}
