//! The part-programming tool: what guides the cutter in the viewport, a program's names in the inspector, and
//! definitions taken from the faces of a deck.

mod guides;
mod inspector;
#[cfg(test)]
mod tests;

use self::guides::Guides;
use super::app::App;
use super::commands::{Command, Menu};
use super::documents::new_text;
use super::layout::Pane;
use super::tool::Tool;
use super::viewport::Overlay;
use super::workspace::Workspace;
use crate::scene::{Edit, Format, NodeId, program};
use crate::text::{Position, codes};

const STARTER: &str = "\
PARTNO NEW PART
UNITS/MM
OUTTOL/.01    $$ stock that a cut may leave
CUTTER/10, 0, 5, 0, 0, 0, 30  $$ 10 wide, 30 high

$$ The part: a quarter of a disc
BASE  = LINE/XAXIS
SIDE  = LINE/YAXIS
RIM   = CIRCLE/0, 0, 50
FLOOR = PLANE/0, 0, 1, -5

SPINDL/6000, CLW
FEDRAT/600, MMPM
FROM/-20, -20, 10
$$ Start up to a wall and a floor
GO/TO, SIDE, TO, FLOOR
$$ Turn, follow one surface, stop at another
TLLFT, GOLFT/SIDE, PAST, RIM
GORGT/RIM, PAST, BASE
GORGT/BASE, PAST, SIDE
RAPID, GOTO/-20, -20, 10
FINI
";

const COMMANDS: &[Command] = &[
    Command::new(Menu::New, "New part program", |app| {
        _ = new_text(app, "part.apt", Format::Apt, STARTER)
    }),
    Command::new(Menu::Machine, "Insert picked face as APT definition", insert_face)
        .when(|app| {
            let scene = &app.workspace.scene;
            scene.selection.pick().is_some_and(|pick| scene.deck(pick.item.node).is_some())
        })
        .grouped(),
    Command::new(Menu::Machine, "Show drive, part and check surfaces", |app| {
        app.tools.programming.hides_guides ^= true
    })
    .checked(|app| !app.tools.programming.hides_guides),
];

#[derive(Default)]
pub struct Programming {
    guides: Guides,
    hides_guides: bool,
}

impl Tool for Programming {
    fn commands(&self) -> &'static [Command] {
        COMMANDS
    }

    fn inspector(&mut self, ui: &mut egui::Ui, workspace: &mut Workspace) {
        inspector::show(ui, workspace);
    }

    fn viewport(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        self.guides.show_definition(overlay, workspace);
        if !self.hides_guides {
            self.guides.show_move(overlay, workspace);
        }
    }
}

fn latest_program(workspace: &Workspace) -> Option<NodeId> {
    workspace.latest(|node| node.source.text().is_some_and(|text| text.format == Format::Apt))
}

/// Into the program that was last worked on, or else into a new one. Either is one undo step.
fn insert_face(app: &mut App) {
    let (target, Some(pick)) =
        (latest_program(&app.workspace), app.workspace.scene.selection.pick())
    else {
        return;
    };
    let Some(face) = program::define_face(&app.workspace.scene, pick, target) else {
        let error = codes::BAD_ARGUMENT
            .error("this face is not a plane or a quadric, so APT has no definition for it");
        return app.workspace.report(
            error.with_help("pick a flat, cylindrical, conical, spherical or ellipsoidal face"),
        );
    };
    let start = face.edit.span.start;
    let id = match target {
        Some(id) => {
            app.workspace.apply("insert face", [Edit::Text(id, vec![face.edit])]);
            id
        }
        None => new_text(app, "part.apt", Format::Apt, &face.new_program()),
    };
    app.workspace.reveal(id, Position::new(start.line + 1, 0));
    app.workspace.show_pane(Pane::Editor);
    app.workspace.say(format!("Defined {}", face.name));
}
