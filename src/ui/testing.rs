//! Drives the real application in tests, by pointer and keyboard.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::DVec3;

use super::app::{App, Launch};
use crate::scene::{NodeId, Scene};

/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(300);

/// A window of 1280 by 800 points, with a folder of its own. Every action waits for the work that it starts.
pub struct Window {
    pub harness: Harness<'static, App>,
    folder: tempfile::TempDir,
}

impl Window {
    /// Writes files into the window's folder, and opens them. With none, the demonstration scene opens.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let write = |&(name, text): &(&str, &str)| {
            std::fs::write(folder.path().join(name), text).unwrap();
            folder.path().join(name)
        };
        Self::launch(
            Launch { files: files.iter().map(write).collect(), ..Launch::default() },
            folder,
            false,
        )
    }

    /// As [`Window::with`] for files that exist, but able to [`Window::render`], which needs a graphics driver.
    pub fn rendering(files: &[&Path]) -> Self {
        let launch =
            Launch { files: files.iter().map(|&path| path.into()).collect(), ..Launch::default() };
        Self::launch(launch, tempfile::tempdir().unwrap(), true)
    }

    pub fn launch(launch: Launch, folder: tempfile::TempDir, rendering: bool) -> Self {
        let builder = Harness::builder().with_size([1280.0, 800.0]).with_step_dt(0.05);
        let harness = if rendering { builder.wgpu() } else { builder }
            .build_eframe(|creation| App::new(creation, launch));
        let mut window = Self { harness, folder };
        window.settle();
        window
    }

    pub fn app(&mut self) -> &mut App {
        self.harness.state_mut()
    }

    pub fn scene(&self) -> &Scene {
        &self.harness.state().workspace.scene
    }

    pub fn node(&self, name: &str) -> NodeId {
        self.scene().graph().find(name).unwrap_or_else(|| panic!("no node is called {name}"))
    }

    pub fn text(&self, name: &str) -> String {
        self.scene().node(self.node(name)).unwrap().source.text().unwrap().text.to_string()
    }

    /// A file in the window's folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs frames until no job is running and the camera is still.
    pub fn settle(&mut self) {
        let mut quiet_frames = 0;
        self.wait_until(|app| {
            let busy = app.workspace.is_busy() || app.workspace.view.is_gliding();
            quiet_frames = if busy { 0 } else { quiet_frames + 1 };
            quiet_frames > 3
        });
    }

    pub fn wait_until(&mut self, mut done: impl FnMut(&mut App) -> bool) {
        let started = Instant::now();
        loop {
            self.harness.step();
            if done(self.app()) {
                return;
            }
            assert!(started.elapsed() < PATIENCE, "the window never came to rest");
            std::thread::sleep(Duration::from_millis(
                if self.app().workspace.jobs.running().is_empty() { 1 } else { 15 },
            ));
        }
    }

    /// Whether a control or a label holds this text.
    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Clicks the control with this accessible name. Of several, the last drawn is on top.
    pub fn click(&mut self, name: &str) {
        let centre = self
            .harness
            .query_all_by_label(name)
            .last()
            .unwrap_or_else(|| panic!("nothing is called {name}"))
            .rect()
            .center();
        self.click_at(centre);
    }

    /// Brings the control with this accessible name into sight.
    pub fn scroll_to(&mut self, name: &str) {
        self.harness.query_all_by_label(name).last().expect(name).scroll_to_me();
        self.harness.run_steps(30);
        self.settle();
    }

    pub fn click_at(&mut self, point: Pos2) {
        self.drag(point, point);
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        let moves = (1..=if from == to { 0 } else { 4u8 })
            .map(|step| Event::PointerMoved(from.lerp(to, f32::from(step) / 4.0)));
        for event in [Event::PointerMoved(from), button(from, true)]
            .into_iter()
            .chain(moves)
            .chain([button(to, false)])
        {
            self.harness.event(event);
            self.harness.step();
        }
        self.settle();
    }

    /// Where a world point shows in the viewport.
    pub fn on_screen(&self, world: DVec3) -> Pos2 {
        self.harness.state().viewport.screen.expect("the viewport is open").project(world).unwrap()
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    pub fn type_text(&mut self, text: &str) {
        text.chars().for_each(|character| self.harness.event(Event::Text(character.into())));
        self.settle();
    }

    /// Replaces the content of the field that has the keyboard, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.into()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Types a value into the named number or text field.
    pub fn fill(&mut self, name: &str, text: &str) {
        self.click(name);
        self.enter(text);
    }

    /// Runs a command through the palette.
    pub fn command(&mut self, label: &str) {
        let command =
            super::commands::all(self.app()).into_iter().find(|command| command.label == label);
        assert!(
            command.is_some_and(|command| (command.enabled)(self.app())),
            "the command {label} is missing or disabled"
        );
        self.press(Modifiers::COMMAND, Key::P);
        self.enter(label);
    }

    /// Answers the open question for a path with a file in the window's folder.
    pub fn choose_file(&mut self, name: &str) -> PathBuf {
        self.enter(&self.path(name).display().to_string());
        self.path(name)
    }

    /// Accepts the open export dialog, and returns what it writes under a name. If that name asks for another format, it
    /// accepts that too.
    pub fn export_as(&mut self, name: &str) -> String {
        self.click("Export…");
        let path = self.choose_file(name);
        if self.shows(&format!("Write {name}")) {
            self.click(&format!("Write {name}"));
        }
        std::fs::read_to_string(path).unwrap()
    }

    /// The window's pixels, row by row.
    pub fn render(&mut self) -> Vec<[u8; 4]> {
        self.harness.render().unwrap().pixels().map(|pixel| pixel.0).collect()
    }
}
