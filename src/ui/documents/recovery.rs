//! Autosave. Unsaved work is kept as a project in a folder of the user's, beside a lock that its window holds.
//!
//! The system lets go of a lock however its process ends, so a copy whose lock is free was left by a crash.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::files::{self, Fingerprint};
use crate::scene::{FileLink, Input, Job, Opened, Revision, codes, locked, project};
use crate::text::Diagnostic;
use crate::ui::workspace::Workspace;

/// The most work that a crash can lose, unless the scene takes longer than this to write.
const INTERVAL: Duration = Duration::from_secs(2);

/// Saving takes at most one part in this many of the time.
const DUTY: u32 = 10;

/// Starts the comment that ends a copy with the file of its project. They are written in one step, so cannot disagree.
const PROJECT_MARK: &str = "// project: ";

/// This window's copy.
pub struct Recovery {
    path: PathBuf,
    _lock: File,
    /// Why the last copy could not be written.
    pub failure: Option<Diagnostic>,
    /// The graph that the copy holds or is being given.
    kept: Option<Revision>,
    due: Option<Instant>,
    pause: Duration,
    job: Option<Job<Result<Duration, Diagnostic>>>,
    /// Held while the copy is written or deleted, so that a late write cannot bring back a deleted copy.
    turn: Arc<Mutex<()>>,
}

/// A copy that no window owns.
pub struct Orphan {
    pub path: PathBuf,
    _lock: File,
}

fn lock(copy: &Path) -> Option<File> {
    let file = File::options().append(true).create(true).open(copy.with_extension("lock")).ok()?;
    file.try_lock().is_ok().then_some(file)
}

impl Recovery {
    pub fn start(folder: &Path) -> Result<Self, Diagnostic> {
        if folder.as_os_str().is_empty() {
            return Err(
                codes::NO_AUTOSAVE.warning("the system names no folder for a program's data")
            );
        }
        let unwritable =
            || codes::NO_AUTOSAVE.warning(format!("{} cannot be written to", folder.display()));
        fs::create_dir_all(folder).map_err(|_| unwritable())?;
        let mut unused = (1..1000).map(|number| folder.join(format!("unsaved-{number}.ron")));
        let free = unused.find_map(|path| Some((lock(&path).filter(|_| !path.exists())?, path)));
        let (lock, path) = free.ok_or_else(unwritable)?;
        Ok(Self {
            failure: None,
            path,
            _lock: lock,
            kept: None,
            due: None,
            pause: INTERVAL,
            job: None,
            turn: Arc::default(),
        })
    }

    /// The latest first.
    pub fn orphans(&self) -> Vec<Orphan> {
        let paths = self
            .path
            .parent()
            .into_iter()
            .flat_map(fs::read_dir)
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let copies = paths.filter(|path| files::extension(path) == "ron");
        let mut orphans: Vec<_> =
            copies.filter_map(|path| Some(Orphan { _lock: lock(&path)?, path })).collect();
        orphans.sort_by_key(Orphan::elapsed);
        orphans
    }

    pub fn update(&mut self, workspace: &mut Workspace, unsaved: bool) {
        let ended = Job::take_finished(&mut self.job);
        match ended.map(|outcome| outcome.unwrap_or_else(|unfinished| Err(unfinished.into()))) {
            Some(Ok(taken)) => (self.pause, self.failure) = (INTERVAL.max(taken * DUTY), None),
            Some(Err(error)) => {
                let failure =
                    codes::NO_AUTOSAVE.warning(format!("autosave failed: {}", error.message));
                workspace.report(self.failure.insert(failure).clone());
            }
            None => {}
        }
        let revision = workspace.scene.graph().revision();
        if !unsaved {
            self.due = None;
            return self.delete();
        }
        if self.kept == Some(revision) || self.job.is_some() {
            return;
        }
        let wait = self
            .due
            .get_or_insert(Instant::now() + self.pause)
            .saturating_duration_since(Instant::now());
        if !wait.is_zero() {
            return workspace.context.request_repaint_after(wait);
        }
        let (graph, path, turn) =
            (workspace.scene.stored_graph(), self.path.clone(), self.turn.clone());
        let project = workspace.scene.project_link().map(|link| (&link.path, link.fingerprint));
        // A path that is not Unicode cannot be written, and the work then comes back as a new project.
        let comment =
            PROJECT_MARK.to_owned() + &serde_json::to_string(&project).unwrap_or_default();
        (self.kept, self.due) = (Some(revision), None);
        self.job = Some(workspace.jobs.spawn("Autosave", move |progress| {
            let (_turn, started) = (locked(&turn), Instant::now());
            progress.check()?;
            Ok(project::write(&graph, None).and_then(|text| {
                files::save(&path, (text + &comment).as_bytes())?;
                Ok(started.elapsed())
            }))
        }));
    }

    /// Makes a recovered copy this window's own, so that at no moment is the work on no disk.
    pub fn adopt(&mut self, orphan: &Orphan) {
        self.delete();
        self.kept = fs::rename(&orphan.path, &self.path).is_ok().then(Revision::fresh);
    }

    /// The window is closing with the user's consent.
    pub fn finish(mut self) {
        self.delete();
    }

    fn delete(&mut self) {
        self.job = None;
        if self.kept.take().is_some() {
            let _turn = locked(&self.turn);
            // If it stays, the worst that follows is a needless offer to recover it.
            _ = fs::remove_file(&self.path);
        }
    }
}

impl Orphan {
    /// The work, linked to the project that it was a change to.
    pub fn read(&self) -> Result<Opened, Diagnostic> {
        let input = Input::read(&self.path)?;
        let comment =
            input.text()?.lines().next_back().and_then(|last| last.strip_prefix(PROJECT_MARK));
        let project =
            comment.and_then(|json| serde_json::from_str::<(PathBuf, Fingerprint)>(json).ok());
        let link =
            project.map(|(path, fingerprint)| FileLink { path, fingerprint, revision: None });
        Ok(match input.open(None)? {
            Opened::Project(graph, _) => Opened::Project(graph, link),
            other => other,
        })
    }

    /// As in "it stopped *3 hours ago*".
    pub fn age(&self) -> String {
        match self.elapsed().as_secs() / 60 {
            0..2 => "a moment ago".into(),
            minutes @ 2..120 => format!("{minutes} minutes ago"),
            minutes @ 120..2880 => format!("{} hours ago", minutes / 60),
            minutes => format!("{} days ago", minutes / 1440),
        }
    }

    pub fn discard(self) {
        _ = fs::remove_file(&self.path);
    }

    fn elapsed(&self) -> Duration {
        fs::metadata(&self.path)
            .and_then(|metadata| metadata.modified())
            .ok()
            .and_then(|time| time.elapsed().ok())
            .unwrap_or_default()
    }
}
