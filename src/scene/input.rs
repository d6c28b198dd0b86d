//! From a file to a node: telling what it is, and handing it to the right reader.

use std::cell::OnceCell;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::format::{Reader, Recogniser, foreign};
use super::{Family, FileLink, Format, Node, Opened, Source, TextSource, contours, mesh, project};
use crate::files;
use crate::text::{self, Decoded, Diagnostic, Severity, codes, limits};

/// A file's content, before it is known what it is.
pub struct Input {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// How it is to be read if it holds contours.
    pub stack: contours::StackOptions,
    decoded: OnceCell<Result<Decoded, Diagnostic>>,
}

impl Input {
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            path: path.into(),
            bytes: bytes.into(),
            stack: Default::default(),
            decoded: OnceCell::new(),
        }
    }

    /// A folder has no content, and opens as the pictures or the contours in it.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Ok(Self::new(path, if path.is_dir() { Vec::new() } else { files::read(path)? }))
    }

    pub fn with_stack(self, stack: contours::StackOptions) -> Self {
        Self { stack, ..self }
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

    /// The file beside this one that has the same name and this extension, in either case.
    pub(super) fn companion(&self, extension: &str) -> Option<Vec<u8>> {
        let cases = [extension.to_owned(), extension.to_uppercase()];
        cases.iter().find_map(|spelling| files::read(&self.path.with_extension(spelling)).ok())
    }

    /// A file that this one names, in its own folder or below. A file from elsewhere must not reach further.
    pub(super) fn beside(&self, path: &str) -> Result<Vec<u8>, Diagnostic> {
        let is_inward = |step| matches!(step, Component::Normal(_) | Component::CurDir);
        if path.contains(':') || !Path::new(path).components().all(is_inward) {
            let error = codes::UNREADABLE
                .error(format!("{} is outside the file's folder", text::quoted(path)));
            return Err(error.with_help("export the model as one file"));
        }
        Ok(files::read(&self.path.with_file_name("").join(path))?)
    }

    /// As [`Input::identify`], for a caller that needs no reason.
    #[cfg(test)]
    pub fn recognise(&self) -> Option<Format> {
        self.identify().ok()
    }

    /// Tells the format by content, or says what the file is if it cannot be read.
    pub fn identify(&self) -> Result<Format, Diagnostic> {
        let is_signed = |format: &Format| {
            let mut all = format.recognisers().iter();
            all.any(
                |recogniser| matches!(recogniser, Recogniser::Signature(test) if test(&self.bytes)),
            )
        };
        if let Some(format) = Format::all().find(is_signed) {
            return Ok(format);
        }
        match foreign::refusal(&self.bytes, &files::extension(&self.path)) {
            Some(refusal) => Err(refusal),
            None => self.by_content().map_or_else(|| self.by_extension(), Ok),
        }
    }

    /// The extension decides only which family looks first.
    fn by_content(&self) -> Option<Format> {
        let family = self.hint().map(Format::family);
        let (first, rest): (Vec<_>, Vec<_>) =
            Format::all().partition(|format| Some(format.family()) == family);
        let mut last_asked = None;
        first.into_iter().chain(rest).find_map(|format| {
            format.recognisers().iter().find_map(|recogniser| match *recogniser {
                Recogniser::Signature(_) => None,
                Recogniser::Text(test) => self.text().is_ok_and(test).then_some(format),
                Recogniser::Content(test) => test(self).then_some(format),
                Recogniser::Dialects(tell) => {
                    let is_new = last_asked.replace(format.family()) != Some(format.family());
                    is_new.then(|| tell(self)).flatten()
                }
            })
        })
    }

    /// A text for the editor may be empty or half typed, so its extension is enough. Any other file must prove its
    /// extension by being read without an error.
    fn by_extension(&self) -> Result<Format, Diagnostic> {
        let is_for_editor =
            |format: &Format| [Family::Deck, Family::Machining].contains(&format.family());
        if let Some(format) = self.hint().filter(is_for_editor) {
            return self.text().map(|_| format);
        }
        if self.text().is_ok_and(|text| text.trim().is_empty()) {
            return Err(codes::EMPTY_FILE.error("the file is empty"));
        }
        let Some(format) = self.hint() else {
            let message = "this is not a deck, part program, tool path, contour stack, mesh or project \
                           that can be told by its content";
            return Err(super::codes::UNKNOWN_FORMAT.error(message).with_help(
                "if it is one, name its format with --format, or give it the usual extension",
            ));
        };
        let fault = match self.open(Some(format)) {
            Ok(Opened::Source(node)) => {
                node.read_problems.iter().find(|one| one.severity == Severity::Error).cloned()
            }
            Ok(Opened::Project(..)) => None,
            Err(error) => Some(error),
        };
        fault.map_or(Ok(format), |fault| {
            let (kind, reason) = (format.description(), &fault.message);
            let message = format!("this is not the {kind} that its name suggests: {reason}");
            Err(Diagnostic { code: super::codes::UNKNOWN_FORMAT, message, ..fault })
        })
    }

    /// An error means that nothing could be read.
    pub fn open(&self, format: Option<Format>) -> Result<Opened, Diagnostic> {
        if let Some(stack) = contours::open_several(self, format)? {
            return Ok(stack);
        }
        let of_folder =
            (self.bytes.is_empty() && self.path.is_dir()).then_some(Format::DicomImages);
        let format = of_folder.or(format).map_or_else(|| self.identify(), Ok)?;
        let (source, diagnostics) = match format.reader() {
            Reader::Scene => return project::read(self),
            Reader::Images => {
                return Ok(Opened::Source(Box::new(super::images::open(&self.path)?)));
            }
            Reader::Deck | Reader::Machining => {
                let source = Source::from_text(self.text_source(format)?);
                // These languages are written in ASCII, so the code page touches only titles and comments.
                (source, self.code_page_guess(false).into_iter().collect())
            }
            Reader::Database => super::database::open(self)
                .map(|(source, found)| (Source::Database(source), found))?,
            Reader::Contours(_) => contours::open(self, format)
                .map(|(source, found)| (Source::Contours(Arc::new(source)), found))?,
            Reader::Mesh(read) => mesh::open(self, read)
                .map(|(source, found)| (Source::Mesh(Arc::new(source)), found))?,
        };
        let node = Node::new(self.name(), source);
        let link = FileLink::new(&self.path, &self.bytes, Some(node.revision));
        Ok(Opened::Source(Box::new(Node { link, read_problems: Arc::new(diagnostics), ..node })))
    }

    /// What to say if the file was read as text in a guessed code page: a warning if a name rests on it, or else a note.
    pub(super) fn code_page_guess(&self, affects_names: bool) -> Option<Diagnostic> {
        let warning = self.decoded.get()?.as_ref().ok()?.code_page_warning()?;
        Some(if affects_names {
            warning
        } else {
            Diagnostic { severity: Severity::Note, ..warning }
        })
    }

    fn decoded(&self) -> Result<&Decoded, Diagnostic> {
        self.decoded.get_or_init(|| text::decode(&self.bytes)).as_ref().map_err(Clone::clone)
    }

    fn text_source(&self, format: Format) -> Result<TextSource, Diagnostic> {
        let Decoded { text, form, .. } = self.decoded()?;
        if let Some(line) = text.lines().position(|line| line.len() > limits::LINE_BYTES) {
            let message = format!(
                "line {} is longer than the limit of {} bytes",
                line + 1,
                limits::LINE_BYTES
            );
            return Err(codes::LIMIT
                .error(message)
                .with_help("check that the file has kept its line ends"));
        }
        let folder =
            std::path::absolute(&self.path).ok().and_then(|path| path.parent().map(Path::to_owned));
        Ok(TextSource { form: Arc::new(form.clone()), folder, ..TextSource::new(format, text) })
    }
}
