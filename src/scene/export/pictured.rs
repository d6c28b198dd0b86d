//! The exports of a stack that need its pictures: structure sets and masks.

use std::sync::Arc;

use super::{Export, ExportFormat};
use crate::contour::Stack;
use crate::contour::files::mask::LabelMask;
use crate::contour::files::{StackOnPictures, dicom};
use crate::files;
use crate::imaging::volume::{self, VolumeReader};
use crate::imaging::{ImageLink, ImageSeries, codes};
use crate::math::Unit;
use crate::progress::Progress;
use crate::scene::{Node, NodeId, Scene, images, palette};
use crate::text::{self, Diagnostic, counted};

impl Scene {
    /// `stack` is the node's own, as it is in use.
    pub(super) fn export_on_pictures(
        &self,
        node: NodeId,
        stack: Stack,
        format: ExportFormat,
        progress: &Progress,
    ) -> Result<Export, Diagnostic> {
        let (pictures, path) = (self.pictures_of(node), self.node(node).and_then(Node::path));
        let gate = self.gate([node].into_iter().chain(pictures))?;
        let original = path.map(files::read).transpose();
        let bytes = original.as_ref().ok().and_then(Option::as_deref).unwrap_or_default();
        let mask = path
            .filter(|_| volume::recognise(bytes))
            .and_then(|path| Some((path, VolumeReader::new(bytes, path).ok()?.header)));
        let series = match (pictures, &mask) {
            (Some(pictures), _) => self.read_series(pictures)?,
            // A mask has a grid of its own.
            (None, Some((path, _))) if format != ExportFormat::StructureSet => {
                Arc::new(ImageLink::find(path, None)?.0.load(progress)?.0)
            }
            (None, _) => {
                return Err(codes::NO_PICTURES
                    .error(format!("a {} needs the pictures that the contours lie on", format.description()))
                    .with_help("give them with --images; in the window, open them, and choose them in the stack's Inspector"));
            }
        };
        let unit = pictures.and_then(|pictures| self.node_unit(pictures)).or(self.node_unit(node));
        let stack =
            images::stretched_stack(stack, glam::DVec3::splat(self.picture_scale(node).recip()));
        let input = StackOnPictures {
            stack: &stack,
            series: &series,
            mask: mask.as_ref().map(|mask| &mask.1),
        };
        let (summary, written) =
            (counted(stack.structures.len(), "structure"), Some(Unit::Millimetre));
        if stack.structures.is_empty() {
            return Err(crate::scene::codes::NOTHING_TO_WRITE.error("the stack has no structures"));
        }
        let unit_doubt = unit.is_none().then(|| {
            let error = text::codes::UNIT_ASSUMED.warning("neither the contours nor the pictures state a unit, so they are written as millimetres");
            error.with_help("set the pictures' Unit in the Inspector, or give --unit")
        });
        let damage = stack.structures.iter().filter_map(|structure| structure.damage());
        let doubts: Vec<_> = damage
            .filter(|error| gate.problems.iter().all(|known| known.diagnostic != *error))
            .chain(unit_doubt)
            .collect();
        let millimetres = unit.map_or(1.0, Unit::millimetres);
        let (export, losses) = if let ExportFormat::Mask(format) = format {
            let (mask, losses) = LabelMask::new(&input, format, millimetres)?;
            let fill = move |_, path: &std::path::Path, out: &mut dyn std::io::Write| {
                mask.write(out, files::extension(path) != "nii")
            };
            (gate.export(ExportFormat::Mask(format), written, summary, fill), losses)
        } else {
            let scale = glam::DVec3::splat(millimetres);
            let (stack, series) = (
                &images::stretched_stack(stack.clone(), scale),
                &series.transformed(&glam::DAffine3::from_scale(scale))?,
            );
            let (file, mut losses) =
                dicom::write(&StackOnPictures { stack, series, ..input }, bytes, palette)?;
            losses.extend((original.is_err() && path.is_some_and(|path| files::extension(path) == "dcm")).then(|| {
                let message = "the structure set that this was read from has gone, so its structures' numbers and types are lost";
                codes::NOT_WRITTEN.warning(message).with_help("put that file back")
            }));
            let whose =
                if series.dicom_frame(0).is_some() { ", with the patient's identity" } else { "" };
            (gate.bytes(format, written, summary + whose, file), losses)
        };
        Ok(export.losing(Some(node), doubts.into_iter().chain(losses)))
    }

    /// A picture node's slices, or the reason that there are none.
    fn read_series(&self, id: NodeId) -> Result<Arc<ImageSeries>, Diagnostic> {
        self.series(id).cloned().ok_or_else(|| {
            let reason = self
                .diagnostics(id)
                .next()
                .cloned()
                .unwrap_or(codes::NO_PICTURES.error("the pictures have not been read"));
            Diagnostic { severity: text::Severity::Error, ..reason }
        })
    }
}
