//! APT part programs in the scene.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DAffine3;
use ropey::Rope;

use super::{
    Curves, Derived, Format, Input, Label, NodeId, Pick, Request, Rgb, Scene, TextSource, codes,
    machining,
};
use crate::apt::{self, FaceDefinition, Folders, Processed, Program};
use crate::progress::Cancelled;
use crate::text::{Diagnostic, TextEdit, apply_edits};

const FIGURE_COLOUR: Rgb = [118, 116, 112];

impl Scene {
    /// What a node's part program last defined.
    pub fn program(&self, id: NodeId) -> Option<&Arc<Program>> {
        self.path_model(id)?.program.as_ref()
    }
}

pub(super) fn derive(source: &TextSource, request: Request) -> Result<Derived, Cancelled> {
    let (includes, library_files) = (RefCell::new(BTreeMap::new()), RefCell::new(Vec::new()));
    let library = |name: &str| {
        let text = library_text(source, request.libraries, name)?;
        includes.borrow_mut().insert(name.to_owned(), text.clone());
        library_files.borrow_mut().extend(library_file(source, request.libraries, name));
        Some(text)
    };
    let Processed { mut reading, program, lexicon } =
        apt::process(&String::from(&source.text), &library, request.progress)?;
    reading
        .diagnostics
        .extend(includes.borrow().keys().filter_map(|name| stale_macros(source, name)));
    let (curves, labels) =
        if request.options.facets.are_wanted() { draw(&program) } else { Default::default() };
    Ok(Derived {
        curves,
        labels,
        syntax: Some(Arc::new(lexicon)),
        includes: includes.into_inner(),
        library_files: library_files.into_inner(),
        ..machining::derived(reading, Some(Arc::new(program)))
    })
}

/// Plain names come before the elements of arrays, which are mostly the points of some curve.
fn draw(program: &Program) -> (Vec<Curves>, Vec<Label>) {
    let figures = || program.figures.iter().filter(|figure| figure.is_geometry());
    let is_element = |figure: &&apt::Figure| figure.name.ends_with(')');
    let ordered =
        figures().filter(|figure| !is_element(figure)).chain(figures().filter(is_element));
    let mut sketches: Vec<_> = ordered
        .take(Program::FIGURES_DRAWN)
        .map(|figure| (figure, program.sketch(figure)))
        .collect();
    // The name of a point has one place, and the other names keep clear of it.
    sketches.sort_by_key(|(_, sketch)| !sketch.is_marks);
    let (mut lines, mut labels, mut taken) = (Vec::new(), Vec::new(), Vec::new());
    for (figure, sketch) in sketches {
        if let Some(position) = sketch.anchor(&taken) {
            taken.push(position);
            labels.push(Label { text: figure.name.clone(), position });
        }
        lines.extend(sketch.lines);
    }
    let curves = (!lines.is_empty()).then(|| Curves {
        colour: FIGURE_COLOUR,
        polylines: Arc::new(lines),
        part: None,
    });
    (curves.into_iter().collect(), labels)
}

/// What a project has kept comes before the disk, which differs from machine to machine.
fn library_text(source: &TextSource, named: &[PathBuf], name: &str) -> Option<String> {
    source.includes.get(name).cloned().or_else(|| read_library(&library_file(source, named, name)?))
}

fn library_file(source: &TextSource, named: &[PathBuf], name: &str) -> Option<PathBuf> {
    let beside = source.folder.as_deref().and_then(|folder| Folders::beside(folder).file(name));
    beside.or_else(|| Folders::search_path(named).file(name))
}

fn read_library(path: &Path) -> Option<String> {
    Input::read(path).ok()?.text().ok().map(String::from)
}

/// A warning if the library beside a program is no longer the one that its project has kept.
fn stale_macros(source: &TextSource, name: &str) -> Option<Diagnostic> {
    let (kept, path) =
        (source.includes.get(name)?, Folders::beside(source.folder.as_ref()?).file(name)?);
    let message = format!(
        "{} has changed since the project was saved, and the project's own copy is used",
        path.display()
    );
    let warning =
        codes::CHANGED_ON_DISK.warning(message).with_help("choose File > Reload from the file");
    (read_library(&path)? != *kept).then_some(warning)
}

/// The face of a deck body as a statement of a part program.
pub struct DefinedFace {
    pub name: String,
    pub edit: TextEdit,
}

const EMPTY_PROGRAM: &str = "PARTNO NEW PART\nFINI\n";

impl DefinedFace {
    /// The whole text, where the face was defined for no program.
    pub fn new_program(&self) -> String {
        let mut text = Rope::from_str(EMPTY_PROGRAM);
        apply_edits(&mut text, std::slice::from_ref(&self.edit));
        text.into()
    }
}

/// Defines a picked face in a program's own coordinates and unit, or with no program in the world's. `None` if the
/// face is not part of a plane or a quadric.
pub fn define_face(scene: &Scene, pick: &Pick, program: Option<NodeId>) -> Option<DefinedFace> {
    let (deck, part) = (pick.item.node, scene.part(&pick.item)?);
    let surface = super::deck::face_surface(scene.deck(deck)?, part, pick.face)?;
    let to_program = program.map_or(DAffine3::IDENTITY, |id| scene.to_world(id).inverse())
        * scene.to_world(deck);
    let written = FaceDefinition::of(
        surface.transformed(&to_program),
        to_program.transform_point3(pick.point),
    )?;
    let empty = TextSource::new(Format::Apt, EMPTY_PROGRAM);
    let source = program.and_then(|id| scene.node(id)?.source.text()).unwrap_or(&empty);
    let comment = format!("A face of region {} of {}", part.name, scene.node(deck)?.name);
    let (edit, name) = written.insertion(
        &String::from(&source.text),
        &|name: &str| library_text(source, &scene.libraries, name),
        &comment,
    );
    Some(DefinedFace { name, edit })
}
