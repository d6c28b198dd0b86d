//! Several files, or a folder of them, as one stack.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::ContourSource;
use super::files::read;
use crate::contour::codes;
use crate::contour::files::merging::{StackFile, merge, number_in};
use crate::contour::files::{HeightChoice, dicom};
use crate::files;
use crate::imaging::dicom::is_dicom;
use crate::scene::{Family, Format, Input, Node, Opened, Source};
use crate::text::{self, Diagnostic, quoted_list};

/// The files that go with a shapefile.
const COMPANIONS: [&str; 7] = ["shx", "dbf", "prj", "cpg", "sbn", "sbx", "qix"];

const PICTURES: [&str; 5] = ["png", "jpg", "jpeg", "tif", "tiff"];

/// A DICOM file says what it is within this many bytes.
const DICOM_OPENING: u64 = 1 << 16;

/// What the user says about how contour files are to be read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StackOptions {
    pub heights: HeightChoice,
    /// Further files or folders of the same stack.
    pub more: Vec<PathBuf>,
    /// How far apart to put files that are all drawn in one plane.
    pub spacing: Option<f64>,
    /// Whether a folder is opened for its contours even if it has pictures too.
    pub wants_contours: bool,
}

impl From<HeightChoice> for StackOptions {
    fn from(heights: HeightChoice) -> Self {
        Self { heights, ..Self::default() }
    }
}

/// The stack of an input that is a folder or has further files, unless it is a folder of pictures.
pub fn open_several(first: &Input, format: Option<Format>) -> Result<Option<Opened>, Diagnostic> {
    let options = &first.stack;
    if options.more.is_empty() && !(first.bytes.is_empty() && first.path.is_dir()) {
        return Ok(None);
    }
    let is_meant = options.wants_contours || !options.more.is_empty();
    let mut gathered = StackGatherer {
        options,
        format,
        files: Vec::new(),
        paths: Vec::new(),
        findings: Vec::new(),
    };
    for path in [&first.path].into_iter().chain(&options.more) {
        if !path.is_dir() {
            gathered.add(&gathered.input(path)?)?;
            continue;
        }
        let (pictures, others): (Vec<_>, Vec<_>) =
            listed(path)?.into_iter().partition(|file| is_picture(file));
        if !is_meant && !pictures.is_empty() {
            return Ok(None);
        }
        gathered.add_folder(&others)?;
    }
    let StackGatherer { mut files, paths, mut findings, .. } = gathered;
    let stack = match files.len() {
        0 if !is_meant => return Ok(None),
        0 => {
            return Err(codes::NO_CONTOURS
                .error("the folder holds no contour files")
                .with_help("folders within it are not searched"));
        }
        1 => files.remove(0).stack,
        _ => {
            merge(files, options.spacing).map(|(stack, found)| (findings.extend(found), stack).1)?
        }
    };
    let name = match options.more.len() {
        0 => files::name(&std::path::absolute(&first.path).unwrap_or_default()),
        more => format!("{} and {more} more", first.name()),
    };
    let source = Source::Contours(Arc::new(ContourSource {
        files: paths.into(),
        ..ContourSource::new(stack)
    }));
    Ok(Some(Opened::Source(Box::new(Node {
        read_problems: Arc::new(findings),
        ..Node::new(name, source)
    }))))
}

struct StackGatherer<'a> {
    options: &'a StackOptions,
    format: Option<Format>,
    files: Vec<StackFile>,
    paths: Vec<PathBuf>,
    findings: Vec<Diagnostic>,
}

impl StackGatherer<'_> {
    fn input(&self, path: &Path) -> Result<Input, Diagnostic> {
        Ok(Input::read(path)?.with_stack(self.options.heights.clone().into()))
    }

    fn add(&mut self, input: &Input) -> Result<(), Diagnostic> {
        if self.paths.iter().any(|path| files::is_same(path, &input.path)) {
            return Ok(());
        }
        // A line number would be shown against the text of another file, so it goes into the message.
        let named = |one: Diagnostic| {
            let line =
                one.span.map(|span| format!(", line {}", span.start.line + 1)).unwrap_or_default();
            Diagnostic {
                message: format!("{}{line}: {}", input.name(), one.message),
                span: None,
                ..one
            }
        };
        let format = self.format.map_or_else(|| input.identify(), Ok).map_err(named)?;
        let (stack, findings) = read(input, format).map_err(named)?;
        self.findings.extend(findings.into_iter().map(named));
        self.files.push(StackFile { stem: stem(&input.path), stack });
        self.paths.extend(std::path::absolute(&input.path));
        Ok(())
    }

    /// A file that is named as contours are must be read. Any other is left out unless it proves to hold some.
    fn add_folder(&mut self, paths: &[PathBuf]) -> Result<(), Diagnostic> {
        let mut left_out = Vec::new();
        for path in paths {
            let input = self.input(path)?;
            let is_of_contours =
                |format: Option<Format>| format.is_some_and(|one| one.family() == Family::Contours);
            match input.identify().ok().or(input.hint()) {
                format if is_of_contours(format) => self.add(&input)?,
                _ => left_out.push(input.name()),
            }
        }
        self.findings.extend((!left_out.is_empty()).then(|| {
            codes::NOT_READ
                .note(format!("left out files that hold no contours: {}", quoted_list(&left_out)))
        }));
        Ok(())
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The files of a folder, in the order of the numbers in their names.
fn listed(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let unreadable =
        |error| text::codes::UNREADABLE.error(format!("cannot read {}: {error}", folder.display()));
    let entries =
        std::fs::read_dir(folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(unreadable)?;
    paths.retain(|path| {
        path.is_file()
            && !files::name(path).starts_with('.')
            && !COMPANIONS.contains(&&*files::extension(path))
    });
    let number = |path: &Path| number_in(&stem(path)).unwrap_or(0.0);
    paths.sort_by(|a, b| number(a).total_cmp(&number(b)).then(a.cmp(b)));
    Ok(paths)
}

fn is_picture(path: &Path) -> bool {
    let mut opening = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(DICOM_OPENING).read_to_end(&mut opening));
    PICTURES.contains(&&*files::extension(path))
        || (read.is_ok() && is_dicom(&opening) && !dicom::recognise(&opening))
}
