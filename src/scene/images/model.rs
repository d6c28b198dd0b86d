//! Pictures read and placed, and how a stack finds those that lie under it.

use std::sync::Arc;

use super::ImageSource;
use crate::imaging::{ImageFiles, ImageLink, ImageSeries};
use crate::progress::Cancelled;
use crate::scene::{Derived, Detail, Graph, Node, NodeId, Request, Scene, Source, codes};
use crate::text::Diagnostic;

/// The pictures of a node.
pub struct ImageModel {
    link: ImageLink,
    /// As their files have them, and what was found in those. Changing a size or a camera does not read them again.
    read: (ImageSeries, Vec<Diagnostic>),
    pub series: Arc<ImageSeries>,
}

impl ImageModel {
    pub fn of(derived: &Derived) -> Option<&Arc<Self>> {
        if let Detail::Images(model) = &derived.detail { Some(model) } else { None }
    }
}

pub fn derive(source: &ImageSource, request: Request) -> Result<Derived, Cancelled> {
    let link = &source.link;
    let kept = request.previous.and_then(ImageModel::of).filter(|old| old.link == *link);
    if kept.is_none() && !link.is_there() {
        let message = format!("{} is not in {}", link.subject(), link.folder.display());
        let help = "if it has moved, choose Find pictures in the window, or give --images";
        return Ok(Derived::from_diagnostics(vec![
            codes::LINK_MISSING.warning(message).with_help(help),
        ]));
    }
    let read = kept.map_or_else(|| link.load(request.progress), |old| Ok(old.read.clone()));
    request.progress.check()?;
    Ok(match read.and_then(|read| Ok((Arc::new(source.place(&read.0)?), read))) {
        Ok((series, read)) => Derived {
            unit: series.unit,
            extra_bounds: series.bounds(),
            diagnostics: read.1.clone(),
            library_files: series.files.to_vec(),
            detail: Detail::Images(Arc::new(ImageModel { link: link.clone(), read, series })),
            ..Derived::default()
        },
        Err(error) => Derived::from_diagnostics(vec![error]),
    })
}

impl Graph {
    /// The node that shows the same scan or sections as a new one would. A lone picture may stand in several places.
    pub fn showing(&self, new: &Node) -> Option<NodeId> {
        let Source::Images(wanted) = &new.source else { return None };
        let is_lone = matches!(&wanted.link.files, ImageFiles::Pictures(names) if names.len() == 1);
        let is_same = |node: &Node| matches!(&node.source, Source::Images(old) if (&old.link, &old.places) == (&wanted.link, &wanted.places));
        self.nodes().find(|(_, node)| !is_lone && is_same(node)).map(|(id, _)| id)
    }
}

impl Scene {
    pub fn image_source(&self, id: NodeId) -> Option<&Arc<ImageSource>> {
        if let Source::Images(source) = &self.node(id)?.source { Some(source) } else { None }
    }

    /// A picture node's slices, in its own coordinates, unless they are still being read or cannot be.
    pub fn series(&self, id: NodeId) -> Option<&Arc<ImageSeries>> {
        ImageModel::of(self.derived(id)?).map(|model| &model.series)
    }

    /// The picture node that lies under a stack.
    pub fn pictures_of(&self, stack: NodeId) -> Option<NodeId> {
        self.node(stack)?.pictures.filter(|&id| self.image_source(id).is_some())
    }

    /// What turns the coordinates of a stack's pictures into its own.
    pub fn picture_scale(&self, stack: NodeId) -> f64 {
        self.pictures_of(stack).map_or(1.0, |pictures| self.scale_between(pictures, stack))
    }

    fn scale_between(&self, from: NodeId, to: NodeId) -> f64 {
        self.node_unit(from).zip(self.node_unit(to)).map_or(1.0, |(from, to)| from.factor_to(to))
    }

    /// Whether most of a stack's contours lie within a node's slices, and on them.
    pub fn lies_on(&self, stack: NodeId, pictures: NodeId) -> bool {
        let (Some(Source::Contours(source)), Some(series)) =
            (self.node(stack).map(|node| &node.source), self.series(pictures))
        else {
            return false;
        };
        let (scale, points) =
            (self.scale_between(stack, pictures), super::finding::sample(&source.stack));
        let is_on = |point: &&glam::DVec3| {
            let grid = series.slice_at(scale * **point).map(|index| &series.grids[index]);
            grid.is_some_and(|grid| {
                let pixel = grid.pixel(scale * **point) + 1.0;
                pixel.min_element() >= 0.0 && pixel.cmple(grid.size.as_dvec2() + 1.0).all()
            })
        };
        2 * points.iter().filter(is_on).count() > points.len()
    }

    /// Whether a picture node's files are not where it says.
    pub fn lacks_pictures(&self, id: NodeId) -> bool {
        let is_missing = |derived: &Arc<Derived>| {
            derived.diagnostics.iter().any(|found| found.code == codes::LINK_MISSING)
        };
        self.image_source(id).is_some() && self.current(id).is_some_and(is_missing)
    }
}
