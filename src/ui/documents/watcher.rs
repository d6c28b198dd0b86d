//! Notices when an open file changes on disk.
//!
//! It asks for each file's size and time twice a second. Unlike the system's notifications that works on network drives,
//! and survives the rename by which most editors save. The window is woken only when something has changed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use crate::scene::locked;

const PERIOD: Duration = Duration::from_millis(500);

/// Tells one state of a file from another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp(SystemTime, u64);

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = std::fs::metadata(path).ok().filter(|metadata| metadata.is_file())?;
        Some(Self(metadata.modified().ok()?, metadata.len()))
    }
}

/// The watching ends when this is dropped.
pub struct FileWatcher(Arc<Mutex<BTreeMap<PathBuf, Watched>>>);

struct Watched {
    /// The state that the window has dealt with.
    known: Option<Stamp>,
    suspect: bool,
}

impl FileWatcher {
    pub fn start(context: &egui::Context) -> Self {
        let watcher = Self(Arc::default());
        let (files, context) = (Arc::downgrade(&watcher.0), context.clone());
        std::thread::spawn(move || {
            while let Some(files) = files.upgrade() {
                // A slow drive must not hold the lock that each frame takes.
                let known: Vec<_> = locked(&files)
                    .iter()
                    .map(|(path, watched)| (path.clone(), watched.known))
                    .collect();
                for (path, _) in
                    known.into_iter().filter(|(path, known)| differs(path, *known).is_some())
                {
                    locked(&files).entry(path).and_modify(|watched| watched.suspect = true);
                    context.request_repaint();
                }
                drop(files);
                std::thread::sleep(PERIOD);
            }
        });
        watcher
    }

    pub fn watch(&self, path: PathBuf, known: Option<Stamp>) {
        locked(&self.0).insert(path, Watched { known, suspect: false });
    }

    pub fn clear(&self) {
        locked(&self.0).clear();
    }

    /// The files that have changed since the last call. Each is looked at again, since the change may be our own save.
    pub fn changed(&self) -> Vec<PathBuf> {
        let mut changed = Vec::new();
        for (path, watched) in locked(&self.0).iter_mut() {
            if std::mem::take(&mut watched.suspect)
                && let Some(stamp) = differs(path, watched.known)
            {
                watched.known = Some(stamp);
                changed.push(path.clone());
            }
        }
        changed
    }
}

/// A file that has gone is not a change: its text stays in the scene.
fn differs(path: &Path, known: Option<Stamp>) -> Option<Stamp> {
    Stamp::of(path).filter(|&stamp| Some(stamp) != known)
}
