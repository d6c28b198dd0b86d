//! The Trace menu.

use egui::{Key, Modifiers};

use super::mode::TraceMode;
use super::subject::SectionInView;
use crate::ui::app::App;
use crate::ui::commands::{Command, Menu};
use crate::ui::layout::Pane;

const fn in_pane(label: &'static str, run: fn(&mut App)) -> Command {
    Command::new(Menu::Trace, label, run).when(|app| shown(app).is_some())
}

macro_rules! mode {
    ($mode:ident) => {
        Command::new(Menu::Trace, TraceMode::$mode.offer().command, |app| {
            app.tools.tracing.pen.take_up(TraceMode::$mode);
            app.workspace.show_pane(Pane::Tracing);
        })
        .when(|app| {
            app.tools
                .tracing
                .focus
                .subject()
                .is_some_and(|subject| subject.offers(TraceMode::$mode))
        })
        .key(Modifiers::SHIFT, TraceMode::$mode.offer().key)
        .checked(|app| app.tools.tracing.pen.mode == TraceMode::$mode)
    };
}

pub const COMMANDS: &[Command] = &[
    Command::new(Menu::Trace, "New stack…", |app| {
        app.tools.tracing.new_stack = Some(Default::default())
    }),
    Command::new(Menu::Trace, "New structure", |app| {
        app.tools.tracing.add_structure(&mut app.workspace)
    })
    .when(|app| app.tools.tracing.focus.subject().is_some()),
    in_pane("Delete the structure", |app| {
        let Some(mut subject) = shown(app) else { return };
        subject.commit(
            &mut app.workspace,
            "delete structure",
            subject.source.without_structure(subject.structure),
            None,
        );
    })
    .when(|app| shown(app).is_some_and(|subject| !subject.is_blank)),
    mode!(Points).grouped(),
    mode!(Freehand),
    mode!(Wire),
    mode!(Threshold),
    mode!(Brush),
    mode!(Redraw),
    mode!(Split),
    mode!(Merge),
    mode!(Move),
    mode!(Delete),
    mode!(Align),
    in_pane("Go to the section after", |app| app.tools.tracing.step(&mut app.workspace, 1))
        .key(Modifiers::NONE, Key::ArrowUp)
        .grouped(),
    in_pane("Go to the section before", |app| app.tools.tracing.step(&mut app.workspace, -1))
        .key(Modifiers::NONE, Key::ArrowDown),
    in_pane("Copy loops to the section after", |app| app.tools.tracing.copy(&mut app.workspace, 1))
        .key(Modifiers::SHIFT, Key::ArrowUp),
    in_pane("Copy loops to the section before", |app| {
        app.tools.tracing.copy(&mut app.workspace, -1)
    })
    .key(Modifiers::SHIFT, Key::ArrowDown),
    in_pane("Accept the suggestion", |app| app.tools.tracing.accept(&mut app.workspace, false))
        .when(|app| has_suggestion(app, false))
        .key(Modifiers::SHIFT, Key::A),
    in_pane("Fill the skipped sections", |app| app.tools.tracing.accept(&mut app.workspace, true))
        .when(|app| has_suggestion(app, true)),
];

fn shown(app: &App) -> Option<SectionInView> {
    app.tools.tracing.focus.subject().filter(|_| app.workspace.is_shown(Pane::Tracing))
}

fn has_suggestion(app: &App, anywhere: bool) -> bool {
    let found = shown(app)
        .and_then(|subject| Some((subject.section, app.tools.tracing.suggestions(&subject)?)));
    found.is_some_and(
        |(section, all)| if anywhere { !all.is_empty() } else { all.contains_key(&section) },
    )
}
