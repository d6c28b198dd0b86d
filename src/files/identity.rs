//! Telling whether two paths lead to one file, and whether a file still holds what it did.

use std::path::Path;

use same_file::Handle;
use serde::{Deserialize, Serialize};

/// Tells one content of a file from another. Unlike a time of change, it outlasts copying and version control.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    bytes: u64,
    crc32: u32,
}

impl Fingerprint {
    pub fn of(bytes: &[u8]) -> Self {
        Self { bytes: bytes.len() as u64, crc32: crc32fast::hash(bytes) }
    }

    /// `None` if no regular file is there.
    pub fn of_file(path: &Path) -> Result<Option<Self>, super::FileError> {
        path.is_file().then(|| super::read(path).map(|bytes| Self::of(&bytes))).transpose()
    }
}

/// Whether writing to one path would change the regular file at the other, through any link or spelling.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let target = if is_standard_output(a) { Handle::stdout().ok() } else { handle(a) };
    target.is_some() && target == handle(b)
}

/// Whether a path is `-`, a name of standard output, or the file that standard output goes to.
pub fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
        || handle(path).is_some_and(|file| Handle::stdout().is_ok_and(|output| output == file))
}

/// Whether a path names a descriptor that is open already, whose file must be added to and not replaced.
pub(super) fn is_descriptor(path: &Path) -> bool {
    ["/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|name| path.starts_with(name))
}

/// Only a regular file is opened, since opening a pipe would wait for its other end.
fn handle(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}
