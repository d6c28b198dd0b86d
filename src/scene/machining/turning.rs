//! From a job that is laid out as for a mill to one for the lathe's simulator.

use std::sync::Arc;

use super::Plan;
use crate::math::Aabb;
use crate::scene::codes;
use crate::text::{Diagnostic, Span};
use crate::toolpath::codes::CUTTER_ASSUMED;
use crate::toolpath::setup::MachineSolid;
use crate::toolpath::stock::{Blank, SimulationJob, StockSolid};
use crate::toolpath::turning::TurningJob;

/// The round bar along Z that fills a box.
pub fn bar_in(Aabb { min, max }: Aabb) -> Blank {
    let [from, to] = [min.z, max.z].map(|z| min.midpoint(max).with_z(z));
    Blank::cylinder(from, to, max.x - min.x)
}

impl Plan {
    /// `None` for a mill's path.
    pub(super) fn turned(
        &self,
        job: &SimulationJob,
        warnings: &mut Vec<Diagnostic>,
    ) -> Option<Arc<TurningJob>> {
        self.path.turning.as_ref()?;
        let Aabb { min: from, max: to } = job.blank.bounds();
        let cuboid = MachineSolid::Box { on: None, from, to }.triangles();
        let blank = if let Blank::Solid(solid) = &job.blank { solid.triangles() } else { &cuboid };
        let [part, fixtures] = [&job.part, &job.fixtures]
            .map(|it| it.as_deref().map_or(&[][..], StockSolid::triangles));
        let turned = TurningJob::new(
            job.path.clone(),
            self.inserts.clone(),
            [blank, part, fixtures],
            job.tolerance,
        );
        if !turned.is_round() {
            let help = "for a round bar along Z, give --bar DIAMETER,Z0,Z1, or choose Cylinder in the Simulation pane";
            let message = "the stock is not round about Z, and is turned as it stands";
            let said = match job.blank {
                Blank::Box(_) => codes::STOCK_DOUBTFUL.warning(message),
                Blank::Solid(_) => codes::STOCK_DOUBTFUL.note(message),
            };
            warnings.push(said.with_help(help));
        }
        if let Some(index) = turned.first_thread().filter(|_| turned.has_part()) {
            let note = codes::NOT_SIMULATED.note(
                "threads are not checked for gouges, since parts are seldom modelled with them",
            );
            warnings.push(note.at(Span::line(job.path.moves[index].line as usize)));
        }
        Some(Arc::new(turned))
    }

    /// One for each of a lathe's tools that had to be judged by its cuts.
    pub(super) fn insert_warnings(&self) -> Vec<Diagnostic> {
        let guessed = self.first_cuts().filter(|&(tool, _)| self.inserts[tool].is_stand_in());
        let warning = |(tool, line): (usize, u32)| {
            let name = self.path.tools[tool]
                .number
                .map_or("the tool".into(), |number| format!("T{number}"));
            let message = format!(
                "nothing gives the shape of {name}, so by its cuts it is taken to be: {}",
                self.inserts[tool]
            );
            let help = "give it in the Simulation pane, or with --tools and a table of tool, insert, nose_radius, orientation, size";
            CUTTER_ASSUMED.warning(message).at(Span::line(line as usize)).with_help(help)
        };
        guessed.map(warning).collect()
    }
}
