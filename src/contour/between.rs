//! The loops that a structure would have on a section where it has none.

use glam::{DAffine3, DVec2};

use super::slice::level_cut;
use super::{Closure, Contour, LevelSurvey, SectionPlane, StitchSettings, Stitched, Task};
use crate::progress::Progress;

/// The shape between two levels depends on this many on each side.
const LEVELS_NEEDED: usize = 4;

impl Task {
    /// Where the smooth surface cuts a section, in that section's coordinates, if it is bridged across the empty ones.
    /// Only the levels near the section are stitched. There is nothing beyond the structure's first and last levels.
    pub fn suggested_loops(&self, section: &SectionPlane) -> Vec<Vec<DVec2>> {
        let survey = LevelSurvey::of(&self.structure);
        let distance = |level: usize| section.distance(survey.sections[level].centre);
        let off = |level: &usize| survey.sections[*level].centre.distance_squared(section.origin);
        // Round a bend a plane may cut the structure twice.
        let gaps =
            (1..survey.sections.len()).filter(|&upper| distance(upper - 1) * distance(upper) < 0.0);
        let Some(upper) = gaps.min_by(|a, b| off(a).total_cmp(&off(b))) else { return Vec::new() };
        let settings = StitchSettings {
            smooth: true,
            bridge: Some(true),
            range: Some(((upper + 1).saturating_sub(LEVELS_NEEDED).max(1), upper + LEVELS_NEEDED)),
            every: 1,
            max_gap: None,
            thin: None,
            inside_out: false,
            ..self.settings
        };
        let Ok(stitched) =
            Stitched::new(Task { settings, ..self.clone() }, None, &Progress::default())
        else {
            return Vec::new();
        };
        let [across, along] = section.axes;
        let to_section =
            DAffine3::from_cols(across, along, section.normal(), section.origin).inverse();
        let is_loop = |contour: &Contour| contour.closure == Closure::Closed;
        let loops = level_cut(&stitched.surface.whole, to_section).into_iter().filter(is_loop);
        loops.map(|contour| contour.nodes.iter().map(|node| node.truncate()).collect()).collect()
    }
}
