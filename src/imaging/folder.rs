//! Looking through folders, in an order that does not depend on the file system.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::files::{self, FileError};
use crate::text::{Diagnostic, limits};

/// A disc from a scanner keeps its images this many folders down.
const DEPTH: usize = 4;

/// The regular files of a folder, but for the hidden ones.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let found = entries(folder, Path::is_file)?;
    super::check_slice_count(found.len() as u64).map(|()| found)
}

/// A folder and those within it, the nearest first.
pub fn tree(folder: &Path) -> Vec<PathBuf> {
    let (mut found, mut waiting) = (Vec::new(), VecDeque::from([(folder.to_owned(), 0)]));
    while let Some((next, depth)) =
        waiting.pop_front().filter(|_| found.len() < limits::IMAGE_FOLDERS)
    {
        if depth < DEPTH {
            waiting.extend(folders_in(&next).into_iter().map(|inner| (inner, depth + 1)));
        }
        found.push(next);
    }
    found
}

/// A folder that may not be read has none.
pub fn folders_in(folder: &Path) -> Vec<PathBuf> {
    entries(folder, Path::is_dir).unwrap_or_default()
}

/// The absolute path of the folder that a file is in.
pub fn holding(file: &Path) -> PathBuf {
    let whole = std::path::absolute(file).unwrap_or(file.into());
    whole.parent().unwrap_or(&whole).to_owned()
}

fn entries(folder: &Path, is_wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>, FileError> {
    let listed =
        std::fs::read_dir(folder).map_err(|error| FileError::Read(folder.into(), error))?;
    let paths = listed.filter_map(|entry| Some(entry.ok()?.path()));
    let mut found: Vec<_> =
        paths.filter(|path| !files::name(path).starts_with('.') && is_wanted(path)).collect();
    found.sort();
    Ok(found)
}
