//! APT part programs in the scene.

use std::path::PathBuf;
use std::sync::Arc;

use glam::DAffine3;
use ropey::Rope;

use super::machining::{self, Includes, Setup};
use super::{Curves, Derived, Format, Label, NodeId, Pick, Request, Rgb, Scene, TextSource};
use crate::apt::{self, FaceDefinition, Folders, Processed, Program};
use crate::progress::Cancelled;
use crate::text::{TextEdit, apply_edits};

const FIGURE_COLOUR: Rgb = [118, 116, 112];

impl Scene {
    /// What a node's part program last defined.
    pub fn program(&self, id: NodeId) -> Option<&Arc<Program>> {
        self.path_model(id)?.program.as_ref()
    }
}

pub(super) fn derive(
    source: &TextSource,
    setup: &Setup,
    request: Request,
) -> Result<Derived, Cancelled> {
    let find = |name: &str| library_file(source, request.libraries, name);
    let includes = Includes::new(source, &find);
    let Processed { reading, program, lexicon } = apt::process(
        &String::from(&source.text),
        &|name: &str| includes.text(name),
        request.progress,
    )?;
    let (curves, labels) =
        if request.options.facets.are_wanted() { draw(&program) } else { Default::default() };
    let path = machining::derived(reading, setup, Some(Arc::new(program)), Default::default());
    let derived = Derived { curves, labels, syntax: Some(Arc::new(lexicon)), ..path };
    Ok(includes.record(&|name| library_beside(source, name), derived))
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

fn library_beside(source: &TextSource, name: &str) -> Option<PathBuf> {
    Folders::beside(source.folder.as_ref()?).file(name)
}

fn library_file(source: &TextSource, named: &[PathBuf], name: &str) -> Option<PathBuf> {
    library_beside(source, name).or_else(|| Folders::search_path(named).file(name))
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
    let find = |name: &str| library_file(source, &scene.libraries, name);
    let (edit, name) = written.insertion(
        &String::from(&source.text),
        &|name: &str| Includes::new(source, &find).text(name),
        &comment,
    );
    Some(DefinedFace { name, edit })
}
