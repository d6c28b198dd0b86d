//! Numbered balloons, each in clear paper near its item, with a leader that crosses as little as it can.

use std::f64::consts::TAU;

use glam::{DVec2, IVec2};

use crate::drawing::annotations::ListedItem;
use crate::drawing::page::pen::NotePen;
use crate::drawing::page::{Layer, Page};
use crate::drawing::{LineKind, Rect};

// All in millimetres.
const RADIUS: f64 = 3.1;
const NUMBER: f64 = 2.6;
/// From a balloon to anything else.
const CLEARANCE: f64 = 1.2;
/// The shortest leader, the longest, and the step between those that are tried.
const LEADER: [f64; 3] = [8.0, 110.0, 2.0];

/// A leader may start from this many of an item's lines, in this many directions.
const ANCHORS: usize = 24;
const DIRECTIONS: u32 = 24;
/// What a millimetre of leader costs over clear paper, over a part, over a line, and over a balloon or another leader.
const COSTS: [f64; 4] = [1.0, 2.0, 6.0, 40.0];

/// What is on a square millimetre of paper.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Ink {
    Clear,
    Enclosed,
    Line,
    Note,
}

struct InkMap {
    field: Rect,
    size: IVec2,
    cells: Vec<Ink>,
}

impl InkMap {
    fn new(field: Rect, lines: impl Iterator<Item = [DVec2; 2]>) -> Self {
        let size = field.size().as_ivec2();
        let mut map =
            Self { field, size, cells: vec![Ink::Enclosed; size.element_product() as usize] };
        lines.for_each(|ends| map.stroke(ends, Ink::Line));
        let mut waiting = vec![field.min + 0.5];
        while let Some(point) = waiting.pop() {
            if let Some(index) = map.index(point).filter(|&index| map.cells[index] == Ink::Enclosed)
            {
                map.cells[index] = Ink::Clear;
                waiting
                    .extend(DVec2::AXES.into_iter().flat_map(|step| [point + step, point - step]));
            }
        }
        map
    }

    fn index(&self, point: DVec2) -> Option<usize> {
        let cell = (point - self.field.min).floor().as_ivec2();
        (cell.cmpge(IVec2::ZERO) & cell.cmplt(self.size))
            .all()
            .then(|| (cell.y * self.size.x + cell.x) as usize)
    }

    fn at(&self, point: DVec2) -> Ink {
        self.index(point).map_or(Ink::Note, |index| self.cells[index])
    }

    fn stroke(&mut self, [from, to]: [DVec2; 2], ink: Ink) {
        let steps = (2.0 * from.distance(to)).ceil().max(1.0);
        for step in 0..=steps as u32 {
            if let Some(index) = self.index(from.lerp(to, f64::from(step) / steps)) {
                self.cells[index] = ink;
            }
        }
    }

    /// Points a millimetre apart over a balloon and the room round it.
    fn disc(centre: DVec2) -> impl Iterator<Item = DVec2> {
        let reach = (RADIUS + CLEARANCE).ceil() as i32;
        let square = (-reach..=reach)
            .flat_map(move |x| (-reach..=reach).map(move |y| IVec2::new(x, y).as_dvec2()));
        square
            .filter(|offset| offset.length() <= RADIUS + CLEARANCE)
            .map(move |offset| centre + offset)
    }

    /// The cost and the centre of the nearest balloon in one direction, if it costs less than `most`.
    fn nearest(&self, tip: DVec2, way: DVec2, most: f64) -> Option<(f64, DVec2)> {
        let ([shortest, longest, stride], mut cost) = (LEADER, 0.0);
        for length in (1..=longest as u32).map(f64::from) {
            let end = tip + length * way;
            cost += COSTS[self.at(end) as usize];
            let centre = end + RADIUS * way;
            if cost >= most {
                break;
            } else if length + RADIUS >= shortest
                && length % stride == 0.0
                && Self::disc(centre).all(|point| self.at(point) == Ink::Clear)
            {
                return Some((cost, centre));
            }
        }
        None
    }
}

/// Returns whether each item got one. An item that is wholly hidden does not.
pub fn draw(page: &Page, items: &[ListedItem], field: Rect, pen: &mut NotePen) -> Vec<bool> {
    let figure = &page.figures[0];
    let place = |point: DVec2| page.to_paper(point + figure.origin);
    let visible = || figure.lines.iter().filter(|line| !line.is_hidden);
    let mut map = InkMap::new(field, visible().map(|line| line.flat().map(place)));
    let mut item_of = vec![None; page.model.solids.len()];
    items.iter().enumerate().for_each(|(index, item)| {
        item.owners.iter().for_each(|&owner| item_of[owner] = Some(index))
    });
    let mut lines = vec![Vec::new(); items.len()];
    for line in visible().filter(|line| matches!(line.kind, LineKind::Edge | LineKind::Cut)) {
        item_of
            .get(line.owner as usize)
            .into_iter()
            .flatten()
            .for_each(|&item| lines[item].push(line));
    }

    // Items that show least have the fewest choices, and so choose first.
    let shown: Vec<f64> =
        lines.iter().map(|lines| lines.iter().map(|line| line.length()).sum()).collect();
    let mut order: Vec<_> = (0..items.len()).filter(|&item| !lines[item].is_empty()).collect();
    order.sort_by(|&a, &b| shown[a].total_cmp(&shown[b]));
    for item in order {
        let mut best = None::<(f64, DVec2, DVec2)>;
        let mut passed = 0.0;
        let anchors = lines[item].iter().flat_map(|line| {
            let (start, spacing) = (passed, shown[item] / ANCHORS as f64);
            passed += line.length();
            let stations =
                (start / spacing - 0.5).ceil() as u32..(passed / spacing - 0.5).ceil() as u32;
            stations.map(move |station| {
                place(
                    line.at(((f64::from(station) + 0.5) * spacing - start) / line.length())
                        .truncate(),
                )
            })
        });
        let anchors: Vec<_> = anchors.collect();
        for &tip in &anchors {
            // No leader is level or upright, where it would pass for an edge.
            for way in (0..DIRECTIONS).map(|step| {
                DVec2::from_angle(TAU * (f64::from(step) + 0.5) / f64::from(DIRECTIONS))
            }) {
                let found = map.nearest(tip, way, best.map_or(f64::INFINITY, |best| best.0));
                best = found.map(|(cost, centre)| (cost, tip, centre)).or(best);
            }
        }
        // On a full sheet a balloon has to stand over something.
        let crowded = anchors.first().map(|&tip| (0.0, tip, tip + LEADER[0]));
        let Some((_, tip, centre)) = best.or(crowded) else { continue };
        let way = (centre - tip).normalize();
        pen.rule(Layer::Notes, [tip, centre - RADIUS * way]);
        pen.arrowhead(tip, 0.7 * way);
        pen.circle(centre, RADIUS);
        let height = if item + 1 < 100 { NUMBER } else { 0.8 * NUMBER };
        pen.centred((item + 1).to_string(), centre - 0.5 * height * DVec2::Y, DVec2::X, height);
        map.stroke([tip, centre], Ink::Note);
        InkMap::disc(DVec2::ZERO)
            .for_each(|offset| map.stroke([centre + 0.8 * offset; 2], Ink::Note));
    }
    lines.iter().map(|lines| !lines.is_empty()).collect()
}
