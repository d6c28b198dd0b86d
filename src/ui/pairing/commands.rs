//! The Stitch menu, and the exports of a stack.

use egui::{Key, Modifiers};

use super::mode::Mode;
use super::subject::PairInView;
use super::{map_heights, sections};
use crate::contour::LevelSide;
use crate::polyhedron::files::OutputFormat;
use crate::scene::export::{self, ExportFormat};
use crate::scene::{Family, Scope};
use crate::ui::app::App;
use crate::ui::commands::{Command, Menu};
use crate::ui::documents;
use crate::ui::layout::Pane;
use crate::ui::workspace::Workspace;

const fn in_dialogue(label: &'static str, run: fn(&mut App)) -> Command {
    Command::new(Menu::Stitch, label, run)
        .when(|app| has_pair(app) && app.workspace.is_shown(Pane::Pairing))
}

macro_rules! mode {
    ($mode:ident) => {
        in_dialogue(Mode::$mode.offer().command, |app| app.tools.pairing.hand.take_up(Mode::$mode))
            .key(Modifiers::NONE, Mode::$mode.offer().key)
            .checked(|app| app.tools.pairing.hand.mode == Mode::$mode)
    };
}

pub const COMMANDS: &[Command] = &[
    Command::new(Menu::Stitch, "Slice into contours…", |app| {
        app.tools.pairing.slicing.ask(&mut app.workspace)
    })
    .when(|app| app.workspace.scene.shown_parts().next().is_some()),
    Command::new(Menu::Stitch, "Open a folder as one stack…", documents::ask_to_open_stack),
    Command::new(Menu::Stitch, "Heights of the map…", |app| {
        if let Some(node) = app.workspace.active(Family::Contours) {
            app.tools.pairing.map_heights.ask(&app.workspace, node);
        }
    })
    .when(|app| {
        app.workspace
            .active(Family::Contours)
            .is_some_and(|node| map_heights::map_of(&app.workspace, node).is_some())
    }),
    Command::new(Menu::Stitch, "Measures of all structures…", |app| {
        app.tools.pairing.measured = app.workspace.active(Family::Contours)
    })
    .when(has_pair),
    Command::new(Menu::Stitch, "Limits of visibility", |app| {
        app.tools.pairing.marks.shows_limits ^= true
    })
    .when(|app| app.workspace.active(Family::Contours).is_some())
    .checked(|app| app.tools.pairing.marks.shows_limits),
    in_dialogue("Accept pair and go on", |app| app.tools.pairing.review(&mut app.workspace, true))
        .key(Modifiers::NONE, Key::A)
        .grouped(),
    in_dialogue("Next doubtful pair", |app| app.tools.pairing.review(&mut app.workspace, false))
        .key(Modifiers::NONE, Key::Q),
    in_dialogue("Go up a level", |app| app.tools.pairing.step(&app.workspace, 1))
        .key(Modifiers::NONE, Key::PageUp),
    in_dialogue("Go down a level", |app| app.tools.pairing.step(&app.workspace, -1))
        .key(Modifiers::NONE, Key::PageDown),
    in_dialogue("Pick from the other level first", |app| {
        let hand = &mut app.tools.pairing.hand;
        hand.front = hand.front.other();
    })
    .key(Modifiers::NONE, Key::T),
    in_dialogue("Close-up of what is in doubt", |app| app.tools.pairing.is_close_up ^= true)
        .key(Modifiers::NONE, Key::V)
        .checked(|app| app.tools.pairing.is_close_up),
    mode!(Link).grouped(),
    mode!(Branch),
    mode!(Cap),
    mode!(Pin),
    mode!(Start),
    mode!(Span),
    mode!(Flip),
    mode!(Panel),
    mode!(Erase),
    mode!(Nodes),
    mode!(Join),
    in_dialogue("Skip the bottom level", |app| {
        on_pair(app, |workspace, pair| pair.skip(workspace, LevelSide::Lower))
    })
    .grouped(),
    in_dialogue("Skip the top level", |app| {
        on_pair(app, |workspace, pair| pair.skip(workspace, LevelSide::Upper))
    }),
    in_dialogue("Erase the whole pair", |app| {
        on_pair(app, |workspace, pair| pair.erase_all(workspace))
    }),
    in_dialogue("Reset the pair", |app| on_pair(app, |workspace, pair| pair.reset(workspace))),
    Command::new(Menu::Export, "Stitched structure as a mesh…", |app| {
        on_pair(app, export_structure)
    })
    .when(has_pair)
    .grouped(),
    Command::new(Menu::Export, "MOVIE.BYU special-function file…", |app| {
        on_pair(app, |workspace, subject| export(workspace, subject, ExportFormat::Heights))
    })
    .when(has_pair),
    Command::new(Menu::Export, "Contours as a table, IMOD model or DXF…", |app| {
        on_pair(app, export_table)
    })
    .when(has_pair),
    Command::new(Menu::Export, "Measures as a table…", |app| {
        on_pair(app, |workspace, subject| sections::export_measures(workspace, subject.node))
    })
    .when(has_pair),
];

fn has_pair(app: &App) -> bool {
    app.tools.pairing.subject(&app.workspace).is_some()
}

fn on_pair(app: &mut App, work: fn(&mut Workspace, &PairInView)) {
    if let Some(subject) = app.tools.pairing.subject(&app.workspace) {
        work(&mut app.workspace, &subject);
    }
}

pub fn export_structure(workspace: &mut Workspace, subject: &PairInView) {
    export(workspace, subject, ExportFormat::Mesh(OutputFormat::Obj));
}

/// Exports the structure's parts, whether they show or not.
fn export(
    workspace: &mut Workspace,
    PairInView { node, shown, .. }: &PairInView,
    format: ExportFormat,
) {
    let parts = Scope::Items(
        shown.part_names().filter_map(|name| workspace.scene.item_named(*node, &name)).collect(),
    );
    let stem = shown.name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    workspace.export(
        &format!("Export {}", shown.name),
        &stem,
        export::ExportSubject::Parts(parts),
        format,
    );
}

fn export_table(workspace: &mut Workspace, &PairInView { node, .. }: &PairInView) {
    let stem = format!("{}-contours", workspace.scene.stem(node));
    workspace.export(
        "Export contours",
        &stem,
        export::ExportSubject::Contours(node),
        ExportFormat::Contours,
    );
}
