//! The machining tool's rows of the command table.

use egui::{Key, Modifiers};

use super::machine_view::Vantage;
use super::player::{Player, Way};
use super::{edit_setup, machine, tools};
use crate::scene::export::ExportFormat;
use crate::scene::machining::StockChoice;
use crate::scene::{Item, NodeId};
use crate::toolpath::Moment;
use crate::ui::app::App;
use crate::ui::commands::{Command, Menu};
use crate::ui::documents;
use crate::ui::layout::Pane;
use crate::ui::workspace::Workspace;

const BACK: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

const fn transport(
    label: &'static str,
    modifiers: Modifiers,
    key: Key,
    run: fn(&mut App),
) -> Command {
    Command::new(Menu::Machine, label, run).key(modifiers, key).when(has_path)
}

const fn export(label: &'static str, run: fn(&mut App)) -> Command {
    Command::new(Menu::Export, label, run).when(has_path)
}

pub const COMMANDS: &[Command] = &[
    Command::new(Menu::New, "Five-axis example", |app| {
        documents::unless_unsaved(app, super::example::open)
    }),
    transport("Play or pause", Modifiers::NONE, Key::Space, |app| play(app, Player::toggle))
        .grouped(),
    transport("Step on one move", Modifiers::NONE, Key::Period, |app| {
        play(app, |player| player.step(Way::On))
    }),
    transport("Step back one move", Modifiers::NONE, Key::Comma, |app| {
        play(app, |player| player.step(Way::Back))
    }),
    transport("Go to the path's start", Modifiers::NONE, Key::OpenBracket, |app| {
        play(app, |player| player.seek(Moment::default()))
    }),
    transport("Go to the path's end", Modifiers::NONE, Key::CloseBracket, |app| {
        play(app, |player| player.seek(player.end()))
    }),
    transport("Go to the next tool change", Modifiers::COMMAND, Key::T, |app| {
        play(app, |player| player.go_to_change(Way::On))
    }),
    transport("Go to the previous tool change", BACK, Key::T, |app| {
        play(app, |player| player.go_to_change(Way::Back))
    }),
    transport("Go to the path's next problem", Modifiers::COMMAND, Key::J, |app| {
        app.tools.machining.go_to_problem(Way::On)
    }),
    transport("Go to the path's previous problem", BACK, Key::J, |app| {
        app.tools.machining.go_to_problem(Way::Back)
    }),
    Command::new(Menu::Machine, "Show the whole machine", |app| {
        let machine = &mut app.tools.machining.machine;
        machine.vantage = if machine.is_shown() { Vantage::Part } else { Vantage::Machine };
    })
    .when(|app| has_path(app) && app.tools.machining.machine.is_available())
    .checked(|app| app.tools.machining.machine.is_shown()),
    Command::new(Menu::Machine, "Cut the stock", |app| {
        set_stock(app, (!has_stock(app)).then(|| app.tools.machining.default_stock()))
    })
    .when(has_path)
    .checked(has_stock)
    .grouped(),
    Command::new(Menu::Machine, "Use the selection as stock", |app| {
        set_stock(app, selected(app).map(StockChoice::Solid))
    })
    .when(|app| selected(app).is_some()),
    Command::new(Menu::Machine, "Use the selection as design part", set_part)
        .when(|app| selected(app).is_some()),
    Command::new(Menu::Machine, "Add the selection to the fixtures", add_fixtures)
        .when(|app| selected(app).is_some()),
    Command::new(Menu::Machine, "Load a tool table…", |app| choose(app, tools::choose_table))
        .when(has_path)
        .grouped(),
    Command::new(Menu::Machine, "Load a machine…", |app| choose(app, machine::choose_machine))
        .when(has_path),
    export("G-code…", |app| {
        app.tools.machining.export_path(&mut app.workspace, ExportFormat::Gcode)
    })
    .grouped(),
    export("CL text…", |app| {
        app.tools.machining.export_path(&mut app.workspace, ExportFormat::Cl)
    }),
    export("Cutter locations as CSV…", |app| {
        app.tools.machining.export_path(&mut app.workspace, ExportFormat::Locations)
    }),
    export("Stock as a mesh…", |app| app.tools.machining.export_stock(&mut app.workspace))
        .when(|app| app.tools.machining.stock.frame().is_some()),
];

fn has_path(app: &App) -> bool {
    app.tools.machining.player().is_some()
}

fn has_stock(app: &App) -> bool {
    app.tools
        .machining
        .active
        .and_then(|id| app.workspace.scene.setup(id))
        .is_some_and(|setup| setup.stock.is_some())
}

fn play(app: &mut App, action: fn(&mut Player)) {
    app.tools.machining.player_mut().into_iter().for_each(action);
}

fn selected(app: &App) -> Option<Item> {
    let scene = &app.workspace.scene;
    scene
        .selection
        .primary()
        .filter(|item| has_path(app) && !scene.parts_of(item).is_empty())
        .cloned()
}

fn set_stock(app: &mut App, stock: Option<StockChoice>) {
    if let Some(id) = app.tools.machining.active {
        app.tools.machining.set_stock(&mut app.workspace, id, stock);
        app.workspace.show_pane(Pane::Simulation);
    }
}

fn set_part(app: &mut App) {
    let (Some(id), part) = (app.tools.machining.active, selected(app)) else { return };
    app.tools.machining.set_part(&mut app.workspace, id, part);
    app.workspace.show_pane(Pane::Simulation);
}

fn add_fixtures(app: &mut App) {
    let (Some(id), scene) = (app.tools.machining.active, &app.workspace.scene) else { return };
    let solids = scene.selection.items().filter(|item| !scene.parts_of(item).is_empty());
    let (mut solids, stock) =
        (solids.cloned().collect::<Vec<_>>(), app.tools.machining.default_stock());
    edit_setup(&mut app.workspace, id, "choose the fixtures", |setup| {
        solids.retain(|solid| !setup.fixtures.contains(solid));
        setup.fixtures.extend(solids);
        setup.stock.get_or_insert(stock);
    });
    app.workspace.show_pane(Pane::Simulation);
}

fn choose(app: &mut App, ask: fn(&mut Workspace, NodeId)) {
    if let Some(id) = app.tools.machining.active {
        ask(&mut app.workspace, id);
    }
}
