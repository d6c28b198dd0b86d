//! Where `LIBRY` finds stored macros.

use std::path::{Path, PathBuf};

use crate::{files, text};

/// The environment variable that lists further folders, as `PATH` does.
pub const SEARCH_PATH_VARIABLE: &str = "CARDLOFT_MACLIB";

/// A store of macro files.
pub trait Library {
    /// The name is letters and digits, in upper case.
    fn text(&self, name: &str) -> Option<String>;
}

impl<F: Fn(&str) -> Option<String>> Library for F {
    fn text(&self, name: &str) -> Option<String> {
        self(name)
    }
}

/// Folders that are searched in order.
pub struct Folders(Vec<PathBuf>);

impl Folders {
    /// `maclib/` in a program's folder.
    pub fn beside(folder: &Path) -> Self {
        Self(vec![folder.join("maclib")])
    }

    /// The folders that the user named, and then those of the environment.
    pub fn search_path(named: &[PathBuf]) -> Self {
        let listed = std::env::var_os(SEARCH_PATH_VARIABLE).unwrap_or_default();
        Self(named.iter().cloned().chain(std::env::split_paths(&listed)).collect())
    }

    /// The first file that has this name, in any case.
    pub fn file(&self, name: &str) -> Option<PathBuf> {
        let is_named = |path: &PathBuf| {
            path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case(name))
                && ["", "apt", "mac"].contains(&files::extension(path).as_str())
                && path.is_file()
        };
        self.0.iter().find_map(|folder| {
            std::fs::read_dir(folder)
                .ok()?
                .flatten()
                .map(|entry| entry.path())
                .filter(is_named)
                .min()
        })
    }
}

impl Library for Folders {
    fn text(&self, name: &str) -> Option<String> {
        Some(text::decode(&files::read(&self.file(name)?).ok()?).ok()?.text)
    }
}
