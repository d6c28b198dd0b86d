//! Grids of shotlines as exports.

use super::contents::unsuited;
use super::{Export, ExportFormat};
use crate::progress::Progress;
use crate::scene::{Scene, ShotRequest};
use crate::text::{Diagnostic, codes};

impl Scene {
    pub(super) fn shots(
        &self,
        ShotRequest { nodes, settings, reach }: &ShotRequest,
        format: ExportFormat,
        progress: &Progress,
    ) -> Result<Export, Diagnostic> {
        let (gate, solids) = (self.gate(nodes.iter().copied())?, self.solids(nodes));
        let parts = solids.filtered(self, &settings.filter)?;
        let grid = solids.grid(&parts, settings)?;
        let summary = format!("{} by {} shotlines", grid.columns, grid.rows);
        let (unit, doubts, unshot) = (solids.unit, solids.doubts.clone(), solids.unshot(&parts));
        let mut export = match format {
            ExportFormat::Shotlines => gate.export(format, unit, summary, move |_, _, out| {
                solids.write_hits(&grid, &parts, out)
            }),
            ExportFormat::ThicknessMap => {
                let map = solids.model.thickness_map(grid, &parts, progress)?;
                let bytes = solids.colour_map(&map, settings, *reach).png().ok_or_else(|| {
                    let error = codes::LIMIT.error(format!("{summary} make too large a picture"));
                    error.with_help("choose larger cells")
                })?;
                gate.bytes(format, unit, summary, bytes)
            }
            _ => return Err(unsuited("a grid of shotlines", format)),
        };
        export.losses.extend(doubts);
        Ok(export.losing(None, unshot))
    }
}
