//! From a file to a node: telling what it is, and handing it to the right reader.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Family, FileLink, Format, Node, Opened, Source, TextSource};
use super::{contours, deck, machining, mesh, project};
use crate::files;
use crate::text::{self, Decoded, Diagnostic, limits};

/// A file's content, before it is known what it is.
pub struct Input {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    decoded: OnceCell<Result<Decoded, Diagnostic>>,
}

impl Input {
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), bytes: bytes.into(), decoded: OnceCell::new() }
    }

    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Ok(Self::new(path, files::read(path)?))
    }

    /// The content as text, decoded once.
    pub fn text(&self) -> Result<&str, Diagnostic> {
        self.decoded().map(|decoded| decoded.text.as_str())
    }

    /// The format that the extension suggests.
    pub fn hint(&self) -> Option<Format> {
        Format::from_extension(&files::extension(&self.path))
    }

    /// The file's name without its folder.
    pub fn name(&self) -> String {
        files::name(&self.path)
    }

    /// Tells the format by content. The extension decides only who looks first, and what to assume if nobody knows.
    pub fn recognise(&self) -> Option<Format> {
        let hint = self.hint();
        let order = [Family::Mesh, Family::Deck, Family::Machining, Family::Contours];
        let mut families =
            [Family::Project].into_iter().chain(hint.map(Format::family)).chain(order);
        let found = families.find_map(|family| match family {
            Family::Project => project::recognise(&self.bytes).then_some(Format::Project),
            Family::Mesh => mesh::recognise(self),
            Family::Contours => contours::recognise(self),
            Family::Deck => deck::recognise(self),
            Family::Machining => machining::recognise(self),
        });
        found.or(hint)
    }

    /// An error means that nothing could be read.
    pub fn open(&self, format: Option<Format>) -> Result<Opened, Diagnostic> {
        let format = format.or_else(|| self.recognise()).ok_or_else(|| self.unknown())?;
        let (source, diagnostics) = match format.family() {
            Family::Project => return project::read(self),
            Family::Deck | Family::Machining => {
                (Source::from_text(self.text_source(format)?), Vec::new())
            }
            Family::Contours => contours::open(self, format)
                .map(|(source, found)| (Source::Contours(Arc::new(source)), found))?,
            Family::Mesh => mesh::open(self, format)
                .map(|(source, found)| (Source::Mesh(Arc::new(source)), found))?,
        };
        let node = Node::new(self.name(), source);
        let link = FileLink::new(&self.path, &self.bytes, Some(node.revision));
        Ok(Opened::Source(Box::new(Node { link, read_problems: Arc::new(diagnostics), ..node })))
    }

    fn decoded(&self) -> Result<&Decoded, Diagnostic> {
        self.decoded.get_or_init(|| text::decode(&self.bytes)).as_ref().map_err(Clone::clone)
    }

    fn text_source(&self, format: Format) -> Result<TextSource, Diagnostic> {
        let Decoded { text, form } = self.decoded()?;
        if let Some(line) = text.lines().position(|line| line.len() > limits::LINE_BYTES) {
            let message = format!(
                "line {} is longer than the limit of {} bytes",
                line + 1,
                limits::LINE_BYTES
            );
            return Err(
                Diagnostic::error(message).with_help("check that the file has kept its line ends")
            );
        }
        let folder =
            std::path::absolute(&self.path).ok().and_then(|path| path.parent().map(Path::to_owned));
        Ok(TextSource { form: Arc::new(form.clone()), folder, ..TextSource::new(format, text) })
    }

    fn unknown(&self) -> Diagnostic {
        if self.text().is_ok_and(|text| text.trim().is_empty()) {
            return Diagnostic::error("the file is empty");
        }
        let message = "this is not a deck, part program, tool path, contour stack, mesh or project \
                       that can be told by its content";
        Diagnostic::error(message).with_help(
            "if it is one, name its format with --format, or give it the usual extension",
        )
    }
}
