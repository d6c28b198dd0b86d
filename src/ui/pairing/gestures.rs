//! Turns clicks, drags and keys on a view of a pair into decisions.

use egui::{EventFilter, Key, Modifiers, PointerButton, Pos2, Response};

use super::canvas::{PairProjection, REACH};
use super::mode::Mode;
use super::subject::PairInView;
use crate::contour::{Cap, Closure, ContourNodeId, LevelGap, LevelSide};
use crate::ui::workspace::Workspace;

/// The tool in hand, and what has been picked with it so far.
pub struct GestureState {
    pub mode: Mode,
    pub cap: Cap,
    /// The level that is picked where the two coincide.
    pub front: LevelSide,
    pub picked: Vec<ContourNodeId>,
    /// The node that the arrow keys have reached.
    pub cursor: Option<ContourNodeId>,
    drag: Option<Drag>,
}

#[derive(Clone, Copy, PartialEq)]
enum Drag {
    /// From the first pick to the second.
    Between,
    /// One end of the pin with this place in the list.
    Pin(usize, LevelSide),
    Node(ContourNodeId),
}

/// What a click would take.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Node(u32),
    /// Of a contour, or for [`Mode::Flip`] of the band.
    Edge([u32; 2]),
    Triangle([u32; 3]),
}

impl Default for GestureState {
    fn default() -> Self {
        Self {
            mode: Mode::Link,
            cap: Cap::Rounded,
            front: LevelSide::Upper,
            picked: Vec::new(),
            cursor: None,
            drag: None,
        }
    }
}

/// Whether a node is at an end of a contour that the file did not close.
pub fn is_loose_end(subject: &PairInView, vertex: u32) -> bool {
    let ContourNodeId { contour, node } = subject.gap().node(vertex).id;
    let stored = &subject.stitched().task.structure.contours[contour as usize];
    let outline = subject.gap().outline(subject.gap().loop_of(vertex));
    let is_loose = matches!(stored.closure, Closure::Open | Closure::Segment) || !outline.closed;
    is_loose && (node == 0 || node as usize + 1 == stored.nodes.len())
}

impl GestureState {
    pub fn take_up(&mut self, mode: Mode) {
        self.mode = mode;
        self.picked.clear();
    }

    pub fn let_go(&mut self) {
        (self.picked, self.cursor, self.drag) = Default::default();
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    pub fn picked_vertices(&self, gap: &LevelGap) -> Vec<u32> {
        self.picked.iter().filter_map(|&id| gap.find_node(id)).collect()
    }

    /// Whether a node may be the next pick. Ruling out the others is what makes coinciding levels easy to pick from.
    fn may_follow(&self, subject: &PairInView, picked: &[u32], vertex: u32) -> bool {
        let gap = subject.gap();
        let is_level = |other: u32| gap.node_side(other) == gap.node_side(vertex);
        match (self.mode, picked) {
            (Mode::Link | Mode::Pin | Mode::Span, [first] | [_, _, first]) => !is_level(*first),
            (Mode::Branch, [first]) => {
                is_level(*first) && gap.loop_of(*first) != gap.loop_of(vertex)
            }
            (Mode::Join, _) => {
                is_loose_end(subject, vertex)
                    && picked.iter().all(|&other| is_level(other) && other != vertex)
            }
            _ => !picked.contains(&vertex),
        }
    }

    pub fn target(
        &self,
        subject: &PairInView,
        sight: &PairProjection,
        place: Pos2,
    ) -> Option<Target> {
        let (gap, picked) = (subject.gap(), self.picked_vertices(subject.gap()));
        let is_open = |edge: &[u32; 2]| self.may_follow(subject, &picked, edge[0]);
        let node = |reach| {
            let nodes = (0..gap.node_count()).map(|vertex| [vertex; 2]).filter(is_open);
            sight
                .nearest(gap, nodes, place, self.front, reach)
                .map(|[vertex, _]| Target::Node(vertex))
        };
        let edges = || gap.loops().flat_map(|outline| gap.edges(outline)).filter(is_open);
        match self.mode {
            Mode::Link | Mode::Cap => {
                let names = sight.names.iter().filter(|name| name.rect.contains(place));
                let named = names.map(|name| [gap.vertices(name.outline).start; 2]).find(is_open);
                named
                    .or_else(|| sight.nearest(gap, edges(), place, self.front, 2.0 * REACH))
                    .map(|[a, _]| Target::Node(a))
            }
            Mode::Nodes => node(0.7 * REACH).or_else(|| {
                sight.nearest(gap, edges(), place, self.front, REACH).map(Target::Edge)
            }),
            Mode::Flip => {
                sight.nearest(gap, diagonals(subject), place, self.front, REACH).map(Target::Edge)
            }
            Mode::Erase => sight.triangle(subject.slab(), place).map(Target::Triangle),
            _ => node(1.5 * REACH),
        }
    }

    pub fn respond(
        &mut self,
        response: &Response,
        subject: &PairInView,
        sight: &PairProjection,
        workspace: &mut Workspace,
    ) {
        let (origin, shift) =
            response.ctx.input(|input| (input.pointer.press_origin(), input.modifiers.shift));
        if response.is_pointer_button_down_on() || response.clicked() {
            response.request_focus();
        }
        if let Some(origin) = origin.filter(|_| response.drag_started_by(PointerButton::Primary)) {
            self.drag = self.grasp(subject, sight, origin);
        }
        if let Some(place) = response.interact_pointer_pos() {
            let is_dropped = response.drag_stopped() && self.drag == Some(Drag::Between);
            if response.secondary_clicked() {
                self.remove(subject, sight, place, workspace);
            } else if response.clicked_by(PointerButton::Primary) || is_dropped {
                let fraction = |target| {
                    if let Target::Edge(edge) = target { sight.fraction(edge, place) } else { 0.0 }
                };
                match self.target(subject, sight, place) {
                    Some(target) => self.act(subject, target, fraction(target), shift, workspace),
                    None => self.picked.clear(),
                }
            } else if response.dragged() {
                self.pull(subject, sight, place, workspace);
            }
        }
        self.drag.take_if(|_| response.drag_stopped());
        if response.has_focus() {
            self.take_keys(response, subject, workspace);
        }
    }

    fn pin_at(&self, subject: &PairInView, sight: &PairProjection, place: Pos2) -> Option<Drag> {
        let (gap, pins) = (subject.gap(), subject.pins());
        let ends = pins.iter().flat_map(|pin| pin.1).map(|end| [end; 2]);
        let [end, _] = sight.nearest(gap, ends, place, self.front, REACH)?;
        Some(Drag::Pin(pins.iter().find(|pin| pin.1.contains(&end))?.0, gap.node_side(end)?))
    }

    /// What a drag from a place takes hold of. With nothing, it moves the camera.
    fn grasp(&mut self, subject: &PairInView, sight: &PairProjection, place: Pos2) -> Option<Drag> {
        if let Some(pin) = self.pin_at(subject, sight, place).filter(|_| self.mode == Mode::Pin) {
            return Some(pin);
        }
        let Target::Node(vertex) = self.target(subject, sight, place)? else { return None };
        let id = subject.gap().node(vertex).id;
        match self.mode {
            Mode::Nodes if !id.is_made_by_repair() => Some(Drag::Node(id)),
            // In 3D a loop is nearly everywhere, and a drag there is wanted for turning.
            Mode::Link | Mode::Pin | Mode::Branch | Mode::Join
                if sight.is_plan() && self.picked.is_empty() =>
            {
                self.picked.push(id);
                Some(Drag::Between)
            }
            _ => None,
        }
    }

    fn pull(
        &self,
        subject: &PairInView,
        sight: &PairProjection,
        place: Pos2,
        workspace: &mut Workspace,
    ) -> Option<()> {
        let gap = subject.gap();
        match self.drag? {
            Drag::Between => {}
            Drag::Node(id) => {
                let position = sight.on_level(gap, gap.find_node(id)?, place)?;
                let position = subject.stitched().survey.to_world(position);
                subject.decide(workspace, "move node", |decisions| {
                    _ = decisions.moved.insert(id, position)
                });
            }
            Drag::Pin(pin, side) => {
                let held = gap.find_node(subject.pair_decisions().pins.get(pin)?[side as usize])?;
                let nodes = gap.vertices(gap.loop_of(held)).map(|vertex| [vertex; 2]);
                let [vertex, _] = sight.nearest(gap, nodes, place, side, f64::INFINITY)?;
                subject.decide_pair(workspace, "move pin", |decisions| {
                    decisions.pins[pin][side as usize] = gap.node(vertex).id
                });
            }
        }
        Some(())
    }

    fn remove(
        &mut self,
        subject: &PairInView,
        sight: &PairProjection,
        place: Pos2,
        workspace: &mut Workspace,
    ) {
        self.picked.clear();
        match (self.mode, self.pin_at(subject, sight, place), self.target(subject, sight, place)) {
            (Mode::Nodes, _, Some(node @ Target::Node(_))) => {
                self.act(subject, node, 0.0, true, workspace)
            }
            (_, Some(Drag::Pin(pin, _)), _) => {
                subject.decide_pair(workspace, "remove pin", |decisions| {
                    _ = decisions.pins.remove(pin)
                })
            }
            _ => {}
        }
    }

    /// Left and right go along a level, up and down between the two, and Enter clicks.
    fn take_keys(&mut self, response: &Response, subject: &PairInView, workspace: &mut Workspace) {
        let filter = EventFilter {
            horizontal_arrows: true,
            vertical_arrows: true,
            escape: true,
            ..EventFilter::default()
        };
        response.ctx.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        let pressed = |key| response.ctx.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let (gap, shift) = (subject.gap(), response.ctx.input(|input| input.modifiers.shift));
        let (count, at) = (gap.node_count(), self.cursor.and_then(|id| gap.find_node(id)));
        let stride = if shift { 10 % count } else { 1 };
        let from = gap.node(at.unwrap_or(0)).plan;
        let nearest_on = |side| {
            let distance = |&other: &u32| gap.node(other).plan.distance_squared(from);
            (0..count)
                .filter(|&other| gap.node_side(other) == Some(side))
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        let next = if pressed(Key::ArrowRight) {
            Some(at.map_or(0, |at| (at + stride) % count))
        } else if pressed(Key::ArrowLeft) {
            Some(at.map_or(0, |at| (at + count - stride) % count))
        } else {
            [(Key::ArrowUp, LevelSide::Upper), (Key::ArrowDown, LevelSide::Lower)]
                .into_iter()
                .find(|entry| pressed(entry.0))
                .and_then(|entry| nearest_on(entry.1))
        };
        self.cursor = next.map(|vertex| gap.node(vertex).id).or(self.cursor);
        if pressed(Key::Escape) {
            self.let_go();
        }
        if let Some(target) = self.cursor_target(subject, shift).filter(|_| pressed(Key::Enter)) {
            self.act(subject, target, 0.5, shift, workspace);
        }
    }

    pub fn cursor_target(&self, subject: &PairInView, shift: bool) -> Option<Target> {
        let gap = subject.gap();
        let vertex = gap.find_node(self.cursor?)?;
        let edge = || gap.edges(gap.loop_of(vertex)).find(|edge| edge[0] == vertex);
        match self.mode {
            Mode::Flip => {
                let can_flip = |&edge: &[u32; 2]| {
                    crate::contour::flip(gap, &subject.slab().triangles, edge).is_some()
                };
                diagonals(subject)
                    .filter(|edge| edge.contains(&vertex))
                    .find(can_flip)
                    .map(Target::Edge)
            }
            Mode::Erase => {
                let base = edge()?;
                subject
                    .slab()
                    .triangles
                    .iter()
                    .find(|triangle| base.iter().all(|end| triangle.contains(end)))
                    .map(|&triangle| Target::Triangle(triangle))
            }
            Mode::Nodes if !shift => edge().map(Target::Edge),
            _ => self
                .may_follow(subject, &self.picked_vertices(gap), vertex)
                .then_some(Target::Node(vertex)),
        }
    }

    /// `fraction` is how far along an edge it was taken.
    fn act(
        &mut self,
        subject: &PairInView,
        target: Target,
        fraction: f64,
        shift: bool,
        workspace: &mut Workspace,
    ) {
        match target {
            Target::Triangle(corners) => subject.erase(workspace, corners),
            Target::Edge(ends) if self.mode == Mode::Flip => subject.flip(workspace, ends),
            Target::Edge(ends) => subject.add_node(workspace, ends, fraction),
            Target::Node(vertex) => {
                self.picked.push(subject.gap().node(vertex).id);
                match (self.mode, &self.picked_vertices(subject.gap())[..]) {
                    (Mode::Link, &[a, b]) => subject.toggle_link(workspace, [a, b]),
                    (Mode::Branch, &[a, b]) => subject.join_branches(workspace, [a, b]),
                    (Mode::Cap, _) => subject.toggle_cap(workspace, vertex, self.cap),
                    (Mode::Pin, &[a, b]) => subject.pin(workspace, [a, b]),
                    (Mode::Start, _) => subject.start_at(workspace, vertex),
                    (Mode::Span, &[a, b, c, d]) => subject.span(workspace, [[a, b], [c, d]]),
                    (Mode::Panel, all) if all.len() > 2 + usize::from(shift) => {
                        subject.add_panel(workspace, all)
                    }
                    (Mode::Nodes, _) if shift => subject.delete_node(workspace, vertex),
                    (Mode::Nodes, _) => {}
                    (Mode::Join, &[a, b]) => subject.join_ends(workspace, [a, b]),
                    _ => return,
                }
                self.picked.clear();
            }
        }
    }
}

/// The edges of the band that run from a lower node to an upper one.
fn diagonals(subject: &PairInView) -> impl Iterator<Item = [u32; 2]> {
    let sides = subject.slab().triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    sides.filter(|side| side.map(|end| subject.gap().node_side(end)) == LevelSide::BOTH.map(Some))
}
