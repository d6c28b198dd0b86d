//! Making picture nodes: of what the user names, and of what a contour file names.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::ImageSource;
use crate::contour::Stack;
use crate::contour::files::{dicom, jser, jser_images};
use crate::contour::plan::median;
use crate::files;
use crate::imaging::dicom::{SeriesWanted, series_near};
use crate::imaging::volume::VolumeReader;
use crate::imaging::{ImageFiles, ImageLink, Modality};
use crate::math::Unit;
use crate::scene::{Edit, Input, Node, NodeId, Scene, Source};
use crate::text::{Diagnostic, codes};

/// So many contours are enough to tell which slices a stack lies on.
const SAMPLED: usize = 200;

impl Scene {
    /// Opens pictures for a stack, in place of any that it had. If they are those moved, they keep their size and alignment.
    pub fn put_pictures_under(&mut self, stack: NodeId, path: &Path) -> Result<NodeId, Diagnostic> {
        let holder = self.node(stack).filter(|node| contours(node).is_some());
        let new = for_stack(
            path,
            holder.ok_or_else(|| codes::BAD_ARGUMENT.error("the node is no contour stack"))?,
        )?;
        let Some((id, old)) =
            self.pictures_of(stack).and_then(|id| Some((id, self.image_source(id)?)))
        else {
            let id = self.add(new);
            self.apply("choose pictures", [Edit::Pictures(stack, Some(id))]);
            return Ok(id);
        };
        let edits = match new.source {
            Source::Images(moved) if moved.link.files == old.link.files => {
                let source = ImageSource { link: moved.link.clone(), ..(**old).clone() };
                vec![Edit::Source(id, Source::Images(Arc::new(source)))]
            }
            other => vec![Edit::Source(id, other), Edit::Unit(id, new.unit)],
        };
        self.apply("choose pictures", edits);
        Ok(id)
    }

    /// Gives a pixel size or a spacing to pictures that state none.
    pub fn size_pictures(
        &mut self,
        id: NodeId,
        pixel_size: Option<f64>,
        spacing: Option<f64>,
    ) -> Result<(), Diagnostic> {
        let is_plain = |source: &&Arc<ImageSource>| {
            matches!(source.link.files, ImageFiles::Pictures(_)) && source.places.is_empty()
        };
        let source = self.image_source(id).filter(is_plain).ok_or_else(|| {
            codes::BAD_ARGUMENT
                .error("a pixel size is only for PNG, JPEG or TIFF pictures that state none")
        })?;
        if pixel_size.into_iter().chain(spacing).any(|length| !length.is_normal() || length < 0.0) {
            return Err(codes::BAD_ARGUMENT.error("a pixel size and a spacing must be above zero"));
        }
        self.apply(
            "size pictures",
            [Edit::Source(id, Source::Images(Arc::new(source.resized(pixel_size, spacing))))],
        );
        Ok(())
    }
}

/// The pictures of a file or a folder.
pub fn open(path: &Path) -> Result<Node, Diagnostic> {
    found(path, None).map(|(link, modality)| node(ImageSource::new(link), modality))
}

/// As [`open`], for pictures that are to lie under a stack. Its file chooses among several series, and places the images
/// of a PyReconstruct series; one numbered picture stands for them all.
fn for_stack(path: &Path, stack: &Node) -> Result<Node, Diagnostic> {
    let file = stack.path().and_then(|path| Input::read(path).ok());
    let folder = if path.is_dir() { Some(path) } else { path.parent() };
    if let Some(sections) =
        file.as_ref().zip(folder).and_then(|(file, folder)| sections(file, Some(folder)))
    {
        return Ok(sections);
    }
    let (link, modality) = found(path, file.and_then(|file| wanted(&file, stack)).as_ref())?;
    let stated =
        if let Source::Contours(source) = &stack.source { source.settings.spacing } else { None };
    let of_sections = |stack: &Stack| {
        median(stack.sections.windows(2).map(|pair| pair[0].distance(pair[1].origin).abs()))
    };
    let spacing = contours(stack)
        .and_then(|stack| stated.or(stack.spacing).or(of_sections(stack)))
        .filter(|_| modality == Modality::Plain);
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
