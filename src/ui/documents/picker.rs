//! Asking for a path: by the system's dialog where there is one, and else by typing.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use super::typed_path::Typed;
use crate::scene::Format;
use crate::ui::app::App;
use crate::ui::workspace::PathAction;

/// A system without a file dialog answers as if the user had declined, but sooner than anyone could.
const TOO_QUICK: Duration = Duration::from_millis(400);

/// What path is wanted.
#[derive(Clone)]
pub struct PathRequest {
    pub(super) title: String,
    purpose: Purpose,
}

#[derive(Clone)]
enum Purpose {
    Open,
    Folder,
    Save { name: String, extensions: Vec<&'static str> },
}

impl PathRequest {
    pub fn open(title: &str) -> Self {
        Self { title: title.into(), purpose: Purpose::Open }
    }

    /// Where the path is typed, a file will do too.
    pub fn folder(title: &str) -> Self {
        Self { title: title.into(), purpose: Purpose::Folder }
    }

    /// A name that the user gives no extension gets the first of `extensions`.
    pub fn save(title: &str, name: &str, extensions: &[&'static str]) -> Self {
        Self {
            title: title.into(),
            purpose: Purpose::Save { name: name.into(), extensions: extensions.into() },
        }
    }

    pub(super) fn is_for_opening(&self) -> bool {
        matches!(self.purpose, Purpose::Open | Purpose::Folder)
    }

    pub(super) fn takes_folder(&self) -> bool {
        matches!(self.purpose, Purpose::Folder)
    }

    fn suggestion(&self, folder: &Path) -> PathBuf {
        folder.join(if let Purpose::Save { name, .. } = &self.purpose { name } else { "" })
    }

    /// The whole path, with an extension if one is wanted.
    pub(super) fn completed(&self, path: PathBuf) -> PathBuf {
        let path = std::path::absolute(&path).unwrap_or(path);
        match &self.purpose {
            Purpose::Save { extensions, .. } if path.extension().is_none() => {
                path.with_extension(extensions.first().unwrap_or(&""))
            }
            _ => path,
        }
    }

    /// The answer comes with the time that it took.
    fn ask_in_background(
        &self,
        folder: PathBuf,
        context: egui::Context,
    ) -> Receiver<(Option<PathBuf>, Duration)> {
        let ((sender, receiver), request) = (channel(), self.clone());
        std::thread::spawn(move || {
            let started = Instant::now();
            _ = sender.send((request.ask_system(&folder), started.elapsed()));
            context.request_repaint();
        });
        receiver
    }

    fn ask_system(&self, folder: &Path) -> Option<PathBuf> {
        let dialog = rfd::AsyncFileDialog::new().set_title(&self.title).set_directory(folder);
        let chosen = match &self.purpose {
            Purpose::Folder => pollster::block_on(dialog.pick_folder()),
            // macOS has no list of filters, and would offer only the files that match one.
            Purpose::Open if cfg!(target_os = "macos") => pollster::block_on(dialog.pick_file()),
            Purpose::Open => {
                // Formats are told by content, so the first choice hides nothing.
                let all = dialog.add_filter("All files", &["*"]);
                let filter = |dialog: rfd::AsyncFileDialog, format: Format| {
                    dialog.add_filter(format.description(), format.extensions())
                };
                pollster::block_on(Format::all().fold(all, filter).pick_file())
            }
            Purpose::Save { name, extensions } => pollster::block_on(
                dialog
                    .set_file_name(name)
                    .add_filter(extensions.join(", "), extensions)
                    .save_file(),
            ),
        };
        chosen.map(|file| file.path().to_owned())
    }
}

/// The question that is open, if any.
pub struct Picker {
    system_dialogs: bool,
    asking: Option<Asking>,
}

struct Asking {
    request: PathRequest,
    action: PathAction,
    means: Means,
    folder: PathBuf,
}

enum Means {
    System(Receiver<(Option<PathBuf>, Duration)>),
    Typed(Typed),
}

/// What has come of a question so far.
pub(super) enum PathAnswer {
    Awaited,
    Declined,
    Path(PathBuf),
}

impl Picker {
    pub fn new(system_dialogs: bool) -> Self {
        Self { system_dialogs, asking: None }
    }

    pub fn is_open(&self) -> bool {
        self.asking.is_some()
    }
}

pub fn show(app: &mut App) {
    let context = app.workspace.context.clone();
    let wanted = app.workspace.path_wanted.take();
    let mut asking = match (app.documents.picker.asking.take(), wanted) {
        (Some(asking), _) => asking,
        (None, Some((request, action))) => {
            let folder = starting_folder(&app.documents.recent);
            let means = if app.documents.picker.system_dialogs {
                Means::System(request.ask_in_background(folder.clone(), context.clone()))
            } else {
                Means::Typed(Typed::new(&request.suggestion(&folder)))
            };
            Asking { request, action, means, folder }
        }
        (None, None) => return,
    };
    match asking.answer(&context) {
        PathAnswer::Awaited => return app.documents.picker.asking = Some(asking),
        PathAnswer::Declined => {}
        PathAnswer::Path(path) => (asking.action)(app, path),
    }
    context.request_repaint();
}

fn starting_folder(recent: &[PathBuf]) -> PathBuf {
    let last = recent.first().and_then(|path| path.parent()).filter(|folder| folder.is_dir());
    last.map(Path::to_owned).or(std::env::current_dir().ok()).unwrap_or_default()
}

impl Asking {
    fn answer(&mut self, context: &egui::Context) -> PathAnswer {
        let to_type = match &mut self.means {
            Means::Typed(typed) => return typed.show(context, &self.request),
            Means::System(receiver) => match receiver.try_recv() {
                Err(TryRecvError::Empty) => return PathAnswer::Awaited,
                Ok((None, taken)) if taken >= TOO_QUICK => return PathAnswer::Declined,
                Ok((None, _)) | Err(TryRecvError::Disconnected) => {
                    self.request.suggestion(&self.folder)
                }
                Ok((Some(chosen), _)) => match self.request.completed(chosen.clone()) {
                    // The system could not warn of replacing a file whose extension is ours.
                    path if path != chosen && path.exists() => path,
                    path => return PathAnswer::Path(path),
                },
            },
        };
        self.means = Means::Typed(Typed::new(&to_type));
        context.request_repaint();
        PathAnswer::Awaited
    }
}
