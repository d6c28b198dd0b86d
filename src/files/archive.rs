//! Zip archives, which some formats are packed in.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use crate::text::{Diagnostic, codes, limits, quoted};

/// An archive that is being read. All that is unpacked from it counts against the limit of one file.
pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    bytes_left: u64,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Diagnostic> {
        let zip =
            ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged("the archive", error))?;
        Ok(Self { zip, bytes_left: limits::FILE_BYTES })
    }

    pub fn names(&self) -> Vec<String> {
        self.zip.file_names().flatten().map(String::from).collect()
    }

    /// The entry of a name, in any case, if there is one.
    pub fn unpack(&mut self, name: &str) -> Result<Option<Vec<u8>>, Diagnostic> {
        let wanted = name.trim_start_matches('/');
        let is_wanted = |name: &String| name.trim_start_matches('/').eq_ignore_ascii_case(wanted);
        let Some(name) = self.names().into_iter().find(is_wanted) else { return Ok(None) };
        let entry = self.zip.by_name(&name).map_err(|error| damaged(&quoted(&name), error))?;
        let (stated, mut bytes) = (entry.size(), Vec::new());
        if stated <= self.bytes_left {
            let read = entry.take(self.bytes_left + 1).read_to_end(&mut bytes);
            read.map_err(|error| damaged(&quoted(&name), error))?;
        }
        self.bytes_left =
            self.bytes_left.checked_sub(stated.max(bytes.len() as u64)).ok_or_else(|| {
                let limit = limits::FILE_BYTES >> 20;
                codes::LIMIT.error(format!("unpacked, it is larger than the limit of {limit} MiB"))
            })?;
        Ok(Some(bytes))
    }
}

fn damaged(what: &str, error: impl std::fmt::Display) -> Diagnostic {
    let error = codes::DAMAGED.error(format!("{what} cannot be unpacked: {error}"));
    error.with_help("copy or export the file again")
}
