//! Making picture nodes: of what the user names, and of what a contour file names.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::ImageSource;
use crate::contour::Stack;
use crate::contour::files::{dicom, jser, jser_images};
use crate::files;
use crate::imaging::dicom::{SeriesWanted, series_near};
use crate::imaging::volume::VolumeReader;
use crate::imaging::{ImageFiles, ImageLink, Modality};
use crate::math::Unit;
use crate::scene::{Input, Node, Source};
use crate::text::Diagnostic;

/// So many contours are enough to tell which slices a stack lies on.
const SAMPLED: usize = 200;

/// The pictures of a file or a folder.
pub fn open(path: &Path) -> Result<Node, Diagnostic> {
    found(path, None).map(|(link, modality)| node(ImageSource::new(link), modality))
}

/// As [`open`], for pictures that are to lie under a stack. Its file chooses among several series, and places the images
/// of a PyReconstruct series; one numbered picture stands for them all.
pub fn for_stack(path: &Path, stack: &Node) -> Result<Node, Diagnostic> {
    let file = stack.path().and_then(|path| Input::read(path).ok());
    let folder = if path.is_dir() { Some(path) } else { path.parent() };
    if let Some(sections) =
        file.as_ref().zip(folder).and_then(|(file, folder)| sections(file, Some(folder)))
    {
        return Ok(sections);
    }
    let (link, modality) = found(path, file.and_then(|file| wanted(&file, stack)).as_ref())?;
    let spacing =
        contours(stack).and_then(|stack| stack.spacing).filter(|_| modality == Modality::Plain);
    Ok(node(
        ImageSource { spacing, ..ImageSource::new(link.with_neighbours().unwrap_or(link)) },
        modality,
    ))
}

/// The pictures that the file of a stack names, if they are to be found near it.
pub fn accompanying(file: &Input, stack: &Node) -> Option<Node> {
    contours(stack)?;
    let series = wanted(file, stack).and_then(|wanted| series_near(&file.path, &wanted));
    series
        .map(|(link, modality)| node(ImageSource::new(link), modality))
        .or_else(|| sections(file, None))
}

fn found(path: &Path, wanted: Option<&SeriesWanted>) -> Result<(ImageLink, Modality), Diagnostic> {
    let found = ImageLink::find(path, wanted)?;
    if let ImageFiles::Volume(_) = found.0.files {
        VolumeReader::of_file(path)?;
    }
    Ok(found)
}

/// A DICOM series is named by its kind, since its folder and its description may name the patient.
fn node(source: ImageSource, modality: Modality) -> Node {
    let name = match &source.link.files {
        ImageFiles::Dicom(_) if modality == Modality::Scan => "DICOM series".into(),
        ImageFiles::Dicom(_) => format!("{} series", modality.name()),
        ImageFiles::Pictures(names) if names.len() > 1 => files::name(&source.link.folder),
        _ => source.link.subject().into(),
    };
    Node::new(name, Source::Images(Arc::new(source)))
}

fn contours(node: &Node) -> Option<&Stack> {
    if let Source::Contours(source) = &node.source { Some(&source.stack) } else { None }
}

/// The first node of each of some contours, from all through a stack.
pub(super) fn sample(stack: &Stack) -> Vec<DVec3> {
    let contours = stack.structures.iter().flat_map(|structure| &structure.contours);
    let firsts = contours.filter_map(|contour| contour.nodes.first().copied());
    firsts.clone().step_by(firsts.count() / SAMPLED + 1).collect()
}

fn wanted(file: &Input, stack: &Node) -> Option<SeriesWanted> {
    Some(SeriesWanted { points: sample(contours(stack)?), ..dicom::referenced(&file.bytes)? })
}

/// The images of a PyReconstruct series, in a given folder or else where they are likely to be.
fn sections(file: &Input, given: Option<&Path>) -> Option<Node> {
    let images = jser_images::read(file.text().ok().filter(|text| jser::recognise(text))?)?;
    let home = std::path::absolute(&file.path).ok()?.parent()?.to_owned();
    let link = ImageLink {
        folder: home.join(&images.folder),
        files: ImageFiles::Pictures(images.names.clone()),
    };
    let link = match given {
        None if link.is_there() => link,
        _ => link.moved_to(given.filter(|folder| folder.is_dir()).unwrap_or(&home)).ok()?,
    };
    let all = images.names.into_iter().zip(images.places);
    let (names, places) = all.filter(|(name, _)| link.folder.join(name).is_file()).unzip();
    let source = ImageSource {
        places,
        ..ImageSource::new(ImageLink { files: ImageFiles::Pictures(names), ..link })
    };
    Some(Node { unit: Some(Unit::Micrometre), ..node(source, Modality::Plain) })
}
