//! Reading and writing whole files, so that a failure loses nothing and says what happened.

mod archive;
pub mod binary;
mod identity;

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::text::{Diagnostic, codes, limits};
pub use archive::Archive;
pub use identity::{Fingerprint, is_same, is_standard_output};

/// A file could not be read or written.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("cannot read {}: {}", .0.display(), reason(.1))]
    Read(PathBuf, io::Error),
    #[error("cannot read {}: it is larger than the limit of {} MiB", .0.display(), limits::FILE_BYTES >> 20)]
    TooLarge(PathBuf),
    #[error("cannot write {}: {}; nothing was changed", .0.display(), reason(.1))]
    Write(PathBuf, io::Error),
}

impl From<FileError> for Diagnostic {
    fn from(error: FileError) -> Self {
        let code = match error {
            FileError::Read(..) => codes::UNREADABLE,
            FileError::TooLarge(_) => codes::LIMIT,
            FileError::Write(..) => codes::UNWRITABLE,
        };
        code.error(error.to_string())
    }
}

fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file or folder".into(),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "it is read-only, or not yours to use".into()
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full".into(),
        ErrorKind::IsADirectory => "it is a folder".into(),
        _ => error.to_string(),
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>, FileError> {
    let failed = |error| FileError::Read(path.into(), error);
    let file = File::open(path).map_err(failed)?;
    let stated = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    if stated <= limits::FILE_BYTES {
        bytes.reserve(stated as usize + 1);
        // A pipe or a device states no size, so the reading itself is bounded too.
        file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    if stated.max(bytes.len() as u64) > limits::FILE_BYTES {
        return Err(FileError::TooLarge(path.into()));
    }
    log::debug!("read {} bytes from {}", bytes.len(), path.display());
    Ok(bytes)
}

/// At most so many bytes from the start of a file.
pub fn read_start(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Writes the user's own work. It is on the disk when this returns, so any other copy may then be dropped.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, true, |out| out.write_all(bytes))
        .map_err(|error| FileError::Write(path.into(), error))
}

/// Replaces a file in one step: whatever fails, and whenever the process dies, it is wholly old or wholly new.
/// `-` is standard output.
pub fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FileError> {
    let outcome = if is_standard_output(path) {
        // A reader such as `head` may have had all that it wants.
        let is_closed = |error: &io::Error| error.kind() == ErrorKind::BrokenPipe;
        buffered(io::stdout().lock(), fill)
            .or_else(|error| if is_closed(&error) { Ok(()) } else { Err(error) })
    } else if identity::is_descriptor(path) {
        File::options().append(true).open(path).and_then(|file| buffered(file, fill))
    } else {
        replace(path, false, fill)
    };
    outcome.map_err(|error| FileError::Write(path.into(), error))
}

fn replace(
    path: &Path,
    is_only_copy: bool,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // Write through a symbolic link, not over it.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device must not be replaced by a file.
        return buffered(File::options().write(true).open(&target)?, fill);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(ErrorKind::PermissionDenied.into());
    }
    let folder =
        target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made with `File::create_new`, the file gets the user's usual permissions and not a temporary file's.
    let temporary = tempfile::Builder::new()
        .prefix(".cardloft-")
        .make_in(folder, |path| File::create_new(path))?;
    buffered(temporary.as_file(), fill)?;
    if let Some(old) = &old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    // If the rename reached the disk before the data did, an old file would be lost. A new export can be made again.
    if old.is_some() || is_only_copy {
        temporary.as_file().sync_data()?;
    }
    temporary.persist(&target)?;
    if is_only_copy {
        // Not every system can sync a folder, and the data is safe already.
        _ = File::open(folder).and_then(|folder| folder.sync_all());
    }
    log::info!("wrote {}", target.display());
    Ok(())
}

fn buffered(
    file: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    fill(&mut out)?;
    out.flush()
}

/// A file's name without its folder.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A path's extension in lower case, or "".
pub fn extension(path: &Path) -> String {
    path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("deck.cg");
        save(&path, b"old").unwrap();
        let error = write_with(&path, |out| {
            out.write_all(&[b'x'; 200_000])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert!(error.unwrap_err().to_string().contains("the disk is full"));
        assert_eq!(read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_read_only_file_is_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("deck.cg");
        save(&path, b"old").unwrap();
        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        assert!(save(&path, b"new").unwrap_err().to_string().contains("read-only"));
        assert_eq!(read(&path).unwrap(), b"old");
    }

    #[test]
    fn a_file_past_the_limit_is_refused_unread() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(limits::FILE_BYTES + 1).unwrap();
        assert!(matches!(read(file.path()), Err(FileError::TooLarge(_))));
    }
}
