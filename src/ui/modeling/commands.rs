//! The modeling tool's rows of the command table.

use egui::{Key, Modifiers};

use super::analysis::AnalysisPage;
use super::focus::selected_region;
use super::handles::HandleMode;
use super::{adding, database};
use crate::deck::{BodyType, templates};
use crate::scene::export::{ExportFormat, ExportSubject};
use crate::scene::{Format, Scope};
use crate::ui::app::App;
use crate::ui::commands::Command;
use crate::ui::commands::Menu::{Body, Export, Model, New};
use crate::ui::documents;
use crate::ui::layout::Pane;
use crate::ui::workspace::Workspace;

const PLAIN: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;

const NEW_DATABASE: &str = "\
title {New model}
units mm
put {ball.s} ell V {0 0 0} A {100 0 0} B {0 100 0} C {0 0 100}
put {ball.r} comb region yes tree {l ball.s}
attr set {ball.r} {region} {R} {region_id} {1000} {material_id} {1} {los} {100}
put {all} comb region no tree {l ball.r}
";

macro_rules! template {
    ($label:expr, $kind:expr) => {
        Command::new(Body, $label, |app| adding::from_template(app, $kind))
    };
}

macro_rules! handles {
    ($label:expr, $mode:ident, $key:ident) => {
        Command::new(Model, $label, |app| app.tools.modeling.handles.mode = HandleMode::$mode)
            .checked(|app| app.tools.modeling.handles.mode == HandleMode::$mode)
            .key(PLAIN, Key::$key)
    };
}

pub const COMMANDS: &[Command] = &[
    Command::new(New, "New BRITL deck", |app| {
        _ = documents::new_text(app, "untitled.britl", Format::Britl, templates::NEW_DECK)
    }),
    Command::new(New, "New BRL-CAD database", |app| {
        _ = documents::new_text(app, "untitled.g", Format::Brlcad, NEW_DATABASE)
    }),
    Command::new(Export, "Export as BRL-CAD database…", export_database).when(has_solids),
    Command::new(Export, "Export deck as GIFT5…", |app| {
        export(&mut app.workspace, Format::Gift5)
    })
    .when(has_deck),
    Command::new(Export, "Export deck as GIFT v4…", |app| {
        export(&mut app.workspace, Format::Gift4)
    })
    .when(has_deck),
    template!("Add block (RPP)", BodyType::Rpp),
    template!("Add box (BOX)", BodyType::Box),
    template!("Add wedge (RAW)", BodyType::Raw),
    template!("Add tetrahedron (ARB4)", BodyType::Arb(4)),
    template!("Add pyramid (ARB5)", BodyType::Arb(5)),
    template!("Add six-sided body (ARB8)", BodyType::Arb(8)),
    template!("Add cylinder (RCC)", BodyType::Rcc).grouped(),
    template!("Add elliptic cylinder (REC)", BodyType::Rec),
    template!("Add cone (TRC)", BodyType::Trc),
    template!("Add elliptic cone (TEC)", BodyType::Tec),
    template!("Add sphere (SPH)", BodyType::Sph),
    template!("Add ellipsoid (ELLG)", BodyType::EllG),
    template!("Add torus (TOR)", BodyType::Tor),
    Command::new(Body, "Add ARS from stitched surface", adding::from_stitched)
        .when(|app| adding::stitched(&app.workspace).is_some())
        .grouped(),
    Command::new(Body, "Pick points for an AQS", |app| app.tools.modeling.fitting.toggle())
        .checked(|app| app.tools.modeling.fitting.is_on()),
    Command::new(Body, "Fit AQS to picked points", adding::from_points)
        .when(|app| app.tools.modeling.fitting.has_enough())
        .key(PLAIN, Key::Enter),
    Command::new(Model, "Duplicate region", |app| adding::copy(app, None))
        .when(has_region)
        .key(CTRL, Key::D),
    Command::new(Model, "Mirror region in x = 0", |app| adding::copy(app, Some(0)))
        .when(has_region),
    Command::new(Model, "Mirror region in y = 0", |app| adding::copy(app, Some(1)))
        .when(has_region),
    Command::new(Model, "Mirror region in z = 0", |app| adding::copy(app, Some(2)))
        .when(has_region),
    Command::new(Model, "Group instances", database::group).when(database::has_instances),
    Command::new(Model, "Remove instances", database::remove).when(database::has_instances),
    handles!("Move handles", Move, W).grouped(),
    handles!("Rotate handles", Rotate, X),
    handles!("Resize handles", Resize, Z),
    Command::new(Model, "Show ghosts", |app| app.tools.modeling.ghosts.are_hidden ^= true)
        .checked(|app| !app.tools.modeling.ghosts.are_hidden),
    Command::new(Model, "Find overlaps", find_overlaps)
        .when(has_solids)
        .key(CTRL, Key::L)
        .grouped(),
    Command::new(Model, "Find gaps and open air", |app| {
        let analysis = &mut app.tools.modeling.analysis;
        analysis.openings.is_wanted = true;
        analysis.open(&mut app.workspace, AnalysisPage::Gaps);
    })
    .when(has_solids),
    Command::new(Model, "Place a shotline", |app| {
        app.tools.modeling.analysis.shotline.is_placing ^= true
    })
    .checked(|app| app.tools.modeling.analysis.shotline.is_placing)
    .when(has_solids)
    .key(PLAIN, Key::Y),
    Command::new(Model, "Map thickness", |app| app.workspace.show_pane(Pane::Thickness))
        .when(has_solids),
    Command::new(Model, "Find the thinnest side", |app| {
        app.tools.modeling.analysis.thickness.compares_sides = true;
        app.workspace.show_pane(Pane::Thickness);
    })
    .when(has_solids),
    Command::new(Model, "Weigh: mass and centre of gravity", |app| {
        app.tools.modeling.analysis.open(&mut app.workspace, AnalysisPage::Mass)
    })
    .when(has_solids),
    Command::new(Model, "Measure regions", |app| {
        app.tools.modeling.analysis.open(&mut app.workspace, AnalysisPage::Measures)
    })
    .when(has_solids),
];

fn has_deck(app: &App) -> bool {
    adding::active_model(&app.workspace).is_some()
}

fn has_solids(app: &App) -> bool {
    !app.workspace.scene.nodes_with_parts().is_empty()
}

fn has_region(app: &App) -> bool {
    selected_region(&app.workspace.scene).is_some() || database::has_instances(app)
}

fn find_overlaps(app: &mut App) {
    let analysis = &mut app.tools.modeling.analysis;
    analysis.overlaps.is_wanted = true;
    analysis.open(&mut app.workspace, AnalysisPage::Overlaps);
}

fn export(workspace: &mut Workspace, version: Format) {
    let Some(node) = adding::active_model(workspace) else { return };
    let (stem, subject) = (
        format!("{}-gift", workspace.scene.stem(node)),
        ExportSubject::Deck { node, region: None },
    );
    workspace.export("Export the deck", &stem, subject, ExportFormat::Deck(version));
}

fn export_database(app: &mut App) {
    let workspace = &mut app.workspace;
    let Some(&first) = workspace.scene.nodes_with_parts().first() else { return };
    let (stem, format) =
        (workspace.scene.stem(first).to_owned(), ExportFormat::Database(Format::Brlcad));
    workspace.export("Export a database", &stem, ExportSubject::Database(Scope::Shown), format);
}
