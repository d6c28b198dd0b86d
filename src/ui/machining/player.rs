//! Where the cutter is along one path, and the ways of moving it.

use std::sync::Arc;

use egui::Theme;

use super::trace::{PathLines, TraceStyle};
use crate::progress::Progress;
use crate::scene::machining::PathModel;
use crate::scene::{Jobs, Query, Same};
use crate::toolpath::kinematics::{AxisValues, MachineModel};
use crate::toolpath::{Moment, Move, Pose, Toolpath};

/// Multiples of the machine's own speed.
pub const SPEEDS: [f64; 12] =
    [0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 500.0, 2000.0];

/// A path starts at the slowest speed that plays it within this many seconds.
const WATCHABLE: f64 = 45.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Back,
    On,
}

/// The transport of a path that has at least one move.
pub struct Player {
    pub model: Arc<PathModel>,
    pub moment: Moment,
    pub playing: bool,
    pub speed: f64,
    /// The editor keeps the move's line in sight. It does not while the user is at work on another line.
    pub leads_text: bool,
    /// The first move of each tool after the first.
    pub changes: Vec<usize>,
    /// The move at or before each line with a warning or an error.
    pub faults: Vec<usize>,
    pub style: TraceStyle,
    tracing: Query<(Same<Toolpath>, TraceStyle, Theme), PathLines>,
    is_surveyed: bool,
}

impl Player {
    pub fn new(model: &Arc<PathModel>) -> Self {
        let seconds = model.timeline.total().seconds;
        Self {
            model: model.clone(),
            moment: Moment::default(),
            playing: false,
            speed: SPEEDS
                .into_iter()
                .find(|&speed| speed >= 1.0 && seconds <= speed * WATCHABLE)
                .unwrap_or(SPEEDS[SPEEDS.len() - 1]),
            leads_text: false,
            changes: Vec::new(),
            faults: Vec::new(),
            style: TraceStyle::default(),
            tracing: Query::default(),
            is_surveyed: false,
        }
    }

    /// Takes up a node's newest path, staying on the same line, or at the end.
    pub fn follow(&mut self, model: &Arc<PathModel>, faulty_lines: impl Iterator<Item = usize>) {
        if !Arc::ptr_eq(&self.model, model) {
            let (line, was_at_end) = (self.current().line, self.moment == self.end());
            (self.model, self.is_surveyed, self.leads_text) = (model.clone(), false, false);
            if was_at_end {
                self.moment = self.end();
            } else if model.path.moves.get(self.moment.index).is_none_or(|step| step.line != line) {
                self.moment.index = self.move_at(line as usize).unwrap_or(0);
            }
        }
        if !std::mem::replace(&mut self.is_surveyed, true) {
            let moves = &model.path.moves;
            self.changes = (1..moves.len())
                .filter(|&index| moves[index].tool != moves[index - 1].tool)
                .collect();
            let mut lines: Vec<_> = faulty_lines.collect();
            lines.sort_unstable();
            self.faults = moves_at(moves, &lines).map(Option::unwrap_or_default).collect();
        }
    }

    /// Has the lines made again if the path, the style or the theme has changed.
    pub fn keep_trace(&mut self, jobs: &Jobs, theme: Theme) {
        let question = (Same(self.model.path.clone()), self.style.clone(), theme);
        self.tracing.ask(jobs, "Drawing the path", &question, |_| {
            let (Same(path), style, _) = question.clone();
            move |progress: &Progress| PathLines::new(path, &style, theme, progress)
        });
    }

    /// The last lines made, which may be of an earlier path or style.
    pub fn trace(&self) -> Option<&PathLines> {
        self.tracing.last()
    }

    pub fn current(&self) -> &Move {
        &self.model.path.moves[self.moment.index]
    }

    pub fn pose(&self) -> Pose {
        self.model.path.pose_at(self.moment.index, self.moment.fraction)
    }

    pub fn axis_values(&self, machine: &MachineModel) -> AxisValues {
        machine.values(&self.model.path, self.moment.index, self.moment.fraction)
    }

    pub fn time(&self) -> f64 {
        self.model.timeline.time_at(self.moment)
    }

    pub fn end(&self) -> Moment {
        Moment::end_of(self.model.path.moves.len() - 1)
    }

    pub fn seek(&mut self, moment: Moment) {
        (self.moment, self.playing, self.leads_text) = (moment, false, true);
    }

    pub fn toggle(&mut self) {
        if !self.playing && self.moment == self.end() {
            self.moment = Moment::default();
        }
        (self.playing, self.leads_text) = (!self.playing, true);
    }

    pub fn play_on(&mut self, seconds: f64) {
        self.moment = self.model.timeline.moment_at(self.time() + self.speed * seconds);
        self.playing = self.moment != self.end();
    }

    /// To the end of the next move that goes anywhere, or of the one before.
    pub fn step(&mut self, way: Way) {
        let Moment { index, fraction } = self.moment;
        let path = &self.model.path;
        let is_done =
            fraction == 1.0 || (path.start(index) == self.current().pose() && !path.swings(index));
        self.seek(match way {
            Way::On => Moment::end_of((index + usize::from(is_done)).min(self.end().index)),
            Way::Back => index.checked_sub(1).map_or(Moment::default(), Moment::end_of),
        });
    }

    /// To the end of the nearest of some moves, which are in order. It goes round from the last to the first.
    pub fn jump(&mut self, moves: &[usize], way: Way) {
        let here = self.moment;
        let mut ends = moves.iter().map(|&index| Moment::end_of(index));
        let target = match way {
            Way::On => ends.clone().find(|&end| end > here).or(ends.next()),
            Way::Back => ends.clone().rfind(|&end| end < here).or(ends.next_back()),
        };
        if let Some(target) = target {
            self.seek(target);
        }
    }

    pub fn go_to_change(&mut self, way: Way) {
        self.jump(&self.changes.clone(), way);
    }

    /// Puts the cutter where a line leaves it.
    pub fn choose_line(&mut self, line: usize) {
        self.seek(self.move_at(line).map_or(Moment::default(), Moment::end_of));
        self.leads_text = self.current().line as usize == line;
    }

    fn move_at(&self, line: usize) -> Option<usize> {
        moves_at(&self.model.path.moves, &[line]).next()?
    }
}

/// For each of some lines, which are in order: the last move of its first run, or else that of the nearest line above
/// it that has one. Loops and subprograms make moves in any order of line.
fn moves_at(moves: &[Move], lines: &[usize]) -> impl Iterator<Item = Option<usize>> + use<> {
    let mut nearest = vec![None::<usize>; lines.len()];
    for (index, step) in moves.iter().enumerate() {
        let next = lines.partition_point(|&line| line < step.line as usize);
        let is_better = |old: usize| {
            moves[old].line < step.line || (moves[old].line == step.line && old + 1 == index)
        };
        if let Some(best) = nearest.get_mut(next).filter(|best| best.is_none_or(is_better)) {
            *best = Some(index);
        }
    }
    nearest.into_iter().scan(None, |above, own| {
        *above = own.or(*above);
        Some(*above)
    })
}
