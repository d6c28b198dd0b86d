//! The scene that opens when no file is named: something real for every pane.

use std::sync::Arc;

use glam::DVec3;

use crate::imaging::ImageLink;
use crate::scene::images::ImageSource;
use crate::scene::machining::StockChoice;
use crate::scene::{Input, Node, Opened, Placement, Source};
use crate::ui::app::App;
use crate::ui::layout::{Pane, Preset};

/// The plate and the coral would be specks beside the lorry at their true sizes.
const ENLARGEMENT: f64 = 14.0;

/// Where the scan stands, in millimetres, and how much larger than life.
const SCAN_PLACE: DVec3 = DVec3::new(-4200.0, 3400.0, 700.0);
const SCAN_ENLARGEMENT: f64 = 8.0;

/// Each file's name and content, and where it stands, in its own unit, if it is enlarged.
const FILES: [(&str, &str, Option<DVec3>); 3] = [
    ("vehicle.britl", include_str!("../../../assets/vehicle.britl"), None),
    (
        "profile.apt",
        include_str!("../../../assets/profile.apt"),
        Some(DVec3::new(1200.0, 2300.0, 150.0)),
    ),
    (
        "stack.csv",
        include_str!("../../../assets/stack.csv"),
        Some(DVec3::new(-1900.0, 3600.0, 0.0)),
    ),
];

pub fn open_demonstration(app: &mut App) {
    super::clear(app);
    for (name, text, place) in FILES {
        add(app, name, text, |node| {
            if let Some(translation) = place {
                node.placement =
                    Placement { translation, scale: ENLARGEMENT, ..Placement::default() };
                node.unit = Some(crate::math::Unit::Millimetre);
            }
            if let Source::Machining(_, setup) = &mut node.source {
                setup.stock = Some(StockChoice::Box {
                    min: DVec3::new(-1.0, -1.0, -10.0),
                    max: DVec3::new(141.0, 81.0, 0.0),
                });
            }
        });
    }
    let scan = Source::Images(Arc::new(ImageSource::new(ImageLink::PHANTOM)));
    let placement =
        Placement { translation: SCAN_PLACE, scale: SCAN_ENLARGEMENT, ..Placement::default() };
    add_node(app, Node { placement, ..Node::new("phantom CT", scan) });
    app.layout.preset = Preset::Model;
    [Pane::Viewport, Pane::Editor, Pane::Animator]
        .into_iter()
        .for_each(|pane| app.workspace.show_pane(pane));
    app.workspace.say(
        "This is a demonstration. Ctrl+O opens a file of your own, and F1 lists the shortcuts",
    );
}

/// A scene of one file that comes with the program.
pub fn open_example(app: &mut App, name: &str, text: &str, set_up: impl FnOnce(&mut Node)) {
    super::clear(app);
    add(app, name, text, set_up);
}

fn add(app: &mut App, name: &str, text: &str, set_up: impl FnOnce(&mut Node)) {
    let Ok(Opened::Source(mut node)) = Input::new(name, text).open(None) else { return };
    // A file of the same name in the current folder is no business of the demonstration's.
    node.link = None;
    set_up(&mut node);
    add_node(app, *node);
}

fn add_node(app: &mut App, node: Node) {
    let id = app.scene_mut().add(node.clone());
    app.documents.as_opened.insert(id, node);
    app.scene_mut().forget_history();
    app.documents.demonstration = Some(app.workspace.scene.graph().revision());
}
