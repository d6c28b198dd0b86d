//! The flags that put pictures under a stack.

use std::path::PathBuf;

use super::input::Loaded;
use super::{Failure, values};
use crate::imaging::codes;
use crate::scene::{Edit, Family, Input, NodeId, images};

#[derive(clap::Args, Default)]
pub struct PictureArgs {
    /// The pictures that the contours lie on: a DICOM series, a NIfTI or NRRD volume, or numbered PNG, JPEG or TIFF files
    #[arg(long, value_name = "FOLDER|FILE", help_heading = "Pictures")]
    images: Option<PathBuf>,
    /// The side of a pixel of PNG, JPEG or TIFF pictures, in the contours' unit [default: 1]
    #[arg(long, value_name = "SIZE", value_parser = values::positive, help_heading = "Pictures")]
    pixel_size: Option<f64>,
}

impl PictureArgs {
    pub fn apply(&self, loaded: &mut Loaded) -> Result<(), Failure> {
        if let Some(path) = &self.images {
            let stack = loaded.only(Family::Contours)?;
            loaded.scene.put_pictures_under(stack, path)?;
        }
        if let Some(size) = self.pixel_size {
            let pictures = loaded.only(Family::Images)?;
            loaded.scene.size_pictures(pictures, Some(size), None)?;
        }
        Ok(())
    }
}

impl Loaded {
    /// Gives a stack that has no pictures those that its file names, if they are near it.
    pub fn look_for_pictures(&mut self, stack: NodeId) -> Result<(), Failure> {
        let node = self.scene.node(stack).filter(|_| self.scene.pictures_of(stack).is_none());
        let found =
            node.and_then(|node| images::accompanying(&Input::read(node.path()?).ok()?, node));
        let Some(pictures) = found.map(|found| self.scene.add(found)) else { return Ok(()) };
        self.scene.apply("find pictures", [Edit::Pictures(stack, Some(pictures))]);
        let folder = self.scene.image_source(pictures).map(|source| source.link.folder.display());
        let note = folder.map(|folder| {
            codes::GRID_ASSUMED
                .note(format!("the pictures in {folder} are used"))
                .with_help("--images gives others")
        });
        self.report(stack, &note)
    }
}
