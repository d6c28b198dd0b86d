//! Sorts contours that lie in no parallel planes into an ordered series of sections, if they make one.
//!
//! Several ways of grouping and ordering them are tried. The first is taken in which each section is roughly flat, and lies
//! wholly on one side of the next.

use std::sync::Arc;

use glam::{DMat2, DVec2, DVec3};

use super::Bend;
use crate::contour::levels::{LevelFrame, LevelPlane, height_rounding};
use crate::contour::{Closure, Contour, LevelSurvey, Structure};
use crate::math::{Aabb, DisjointSets, tolerance};
use crate::text::limits;

/// A section gets a plane of its own only if that leaves it this many times flatter, or straying would pass for a tilt.
const OWN_PLANE_HANDICAP: f64 = 3.0;

/// Strings that stray make a section up to this many times thicker together than apart.
const STRAY_GROWTH: f64 = 1.6;

/// Contours that may be one section.
#[derive(Clone)]
struct SectionDraft<'a> {
    members: Vec<(u32, &'a Contour)>,
    /// The middle of its nodes, on its plane.
    centre: DVec3,
    normal: DVec3,
    /// The distance along the normal from its lowest node to its highest.
    thickness: f64,
    /// The diagonal of the box round it.
    size: f64,
}

impl<'a> SectionDraft<'a> {
    fn facing(members: Vec<(u32, &'a Contour)>, normal: DVec3) -> Self {
        let nodes = || members.iter().flat_map(|member| &member.1.nodes).copied();
        let bounds = Aabb::from_points(nodes());
        let heights = || nodes().map(|node| (node - bounds.centre()).dot(normal));
        let (low, high) = (heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN, f64::max));
        let centre = bounds.centre() + normal * low.midpoint(high);
        Self { centre, normal, thickness: high - low, size: bounds.diagonal(), members }
    }

    /// In the plane that its contours lie in, which a straight line does not have.
    fn fitted(members: Vec<(u32, &'a Contour)>) -> Option<Self> {
        let mut sum = DVec3::ZERO;
        for (_, contour) in &members {
            let area = contour.vector_area();
            sum += area * area.dot(sum).signum();
        }
        let draft = Self::facing(members, sum.try_normalize()?);
        if sum.length() <= tolerance::SECTION_BREADTH * draft.size.powi(2) {
            return None;
        }
        // Small loops that stray say little of the plane, so it is tilted to fit all the nodes by least squares.
        let frame = LevelFrame::facing(draft.normal);
        let offsets = || draft.nodes().map(|node| node - draft.centre);
        let mean = offsets().sum::<DVec3>() / offsets().count() as f64;
        let (mut spread, mut rise) = (DMat2::ZERO, DVec2::ZERO);
        for offset in offsets().map(|offset| offset - mean) {
            let plan = frame.plan(offset);
            spread += DMat2::from_cols(plan * plan.x, plan * plan.y);
            rise += plan * frame.height(offset);
        }
        let normal = frame.point(-(spread.inverse() * rise), 1.0).try_normalize()?;
        Some(Self::facing(draft.members, normal))
    }

    fn nodes(&self) -> impl Iterator<Item = DVec3> {
        self.members.iter().flat_map(|member| &member.1.nodes).copied()
    }

    fn distance(&self, point: DVec3) -> f64 {
        (point - self.centre).dot(self.normal)
    }

    fn face(&mut self, way: DVec3) {
        self.normal *= self.normal.dot(way).signum();
    }

    /// The two as one section, if that is hardly thicker than either.
    fn joined(&self, other: &Self) -> Option<Self> {
        let reach = self.centre.distance(other.centre).max(self.size.min(other.size));
        let thickness = self.thickness.max(other.thickness);
        let slack = tolerance::COPLANAR_SECTIONS * reach + STRAY_GROWTH * thickness;
        let is_near =
            |a: &Self, b: &Self| a.distance(b.centre).abs() <= slack + reach * slack / a.size;
        let is_likely = self.normal.dot(other.normal).abs() >= tolerance::ALONG_SECTION_COSINE
            && is_near(self, other)
            && is_near(other, self);
        let both = is_likely.then(|| Self::fitted([&self.members[..], &other.members].concat()))?;
        both.filter(|both| both.thickness <= slack)
    }
}

/// The survey of a structure whose sections are not parallel, or not flat. `frame` is that in which they are flattest.
pub fn bent_survey(structure: &Structure, frame: &LevelFrame) -> Option<LevelSurvey> {
    let numbered = (0..).zip(&structure.contours).filter(|member| !member.1.nodes.is_empty());
    let (markers, strings): (Vec<_>, Vec<_>) =
        numbered.partition(|member| member.1.closure == Closure::Points);
    let (lines, loops): (Vec<_>, Vec<_>) =
        strings.iter().copied().partition(|member| member.1.closure == Closure::Open);
    if strings.len() > limits::BENT_CONTOURS {
        return None;
    }
    let mut askew: Vec<_> = markers.iter().map(|member| member.0).collect();
    let sections = series(&strings, frame, structure.size()).or_else(|| {
        askew.extend(lines.iter().map(|member| member.0));
        let has_strays = (1..=loops.len() / 3).contains(&lines.len());
        has_strays.then(|| series(&loops, frame, structure.size()))?
    })?;
    let described = sections.iter().map(|section| {
        (section.centre, section.normal, section.members.iter().map(|member| member.1).collect())
    });
    let bend = Bend::new(described);
    let level = |(place, section): (usize, &SectionDraft)| {
        let mut contours: Vec<_> = section.members.iter().map(|member| member.0).collect();
        contours.sort_unstable();
        LevelPlane { height: bend.height(place), centre: section.centre, contours, rough: false }
    };
    Some(LevelSurvey {
        frame: LevelFrame::UPRIGHT,
        sections: sections.iter().enumerate().map(level).collect(),
        askew,
        markers: markers.len(),
        bend: Some(Arc::new(bend)),
    })
}

fn series<'a>(
    strings: &[(u32, &'a Contour)],
    frame: &LevelFrame,
    size: f64,
) -> Option<Vec<SectionDraft<'a>>> {
    let is_open =
        2 * strings.iter().filter(|one| one.1.closure == Closure::Open).count() > strings.len();
    let accept =
        |sections: Vec<SectionDraft<'a>>| is_series(&sections, is_open).then_some(sections);
    accept(along_one_normal(strings, frame.axes[2], size)).or_else(|| {
        let (mut flat, mut straight) = (Vec::new(), Vec::new());
        for &member in strings {
            match SectionDraft::fitted(vec![member]) {
                Some(draft) => flat.push(draft),
                None => straight.push(member),
            }
        }
        if flat.len() < (2 * straight.len()).max(1) {
            return None;
        }
        let ordered = |groups| {
            let groups = with_straight_lines(groups, &straight)?;
            by_nearness(groups.clone()).and_then(accept).or_else(|| accept(oriented(groups)))
        };
        ordered(in_file_order(&flat))
            .or_else(|| ordered(in_planes(&flat, true)?))
            .or_else(|| ordered(in_planes(&flat, false)?))
    })
}

/// Groups the contours of a file that lists them section by section.
fn in_file_order<'a>(flat: &[SectionDraft<'a>]) -> Vec<SectionDraft<'a>> {
    let mut sections: Vec<SectionDraft> = Vec::new();
    for draft in flat {
        let joined = sections.last().and_then(|last| last.joined(draft));
        sections.pop_if(|_| joined.is_some());
        sections.push(joined.unwrap_or_else(|| draft.clone()));
    }
    sections
}

/// Sections that are roughly parallel, told apart by their heights along a normal.
fn along_one_normal<'a>(
    strings: &[(u32, &'a Contour)],
    normal: DVec3,
    size: f64,
) -> Vec<SectionDraft<'a>> {
    let mut single: Vec<_> =
        strings.iter().map(|&one| SectionDraft::facing(vec![one], normal)).collect();
    let height = |draft: &SectionDraft| draft.centre.dot(normal);
    single.sort_by(|a, b| height(a).total_cmp(&height(b)));
    let roughness = single.iter().map(|draft| draft.thickness).fold(0.0, f64::max);
    let rounding = height_rounding(&single.iter().map(height).collect::<Vec<_>>(), size, roughness);
    let is_level = |a: &SectionDraft, b: &SectionDraft| {
        height(b) - height(a)
            <= rounding.min(a.thickness + b.thickness + tolerance::LEVEL_ROUNDING_OF_SIZE * size)
    };
    let section = |group: &[SectionDraft<'a>]| {
        let members: Vec<_> = group.iter().map(|draft| draft.members[0]).collect();
        let parallel = SectionDraft::facing(members.clone(), normal);
        let own = SectionDraft::fitted(members);
        let own = own.filter(|own| OWN_PLANE_HANDICAP * own.thickness < parallel.thickness);
        let mut section = own.unwrap_or(parallel);
        section.face(normal);
        section
    };
    single.chunk_by(is_level).map(section).collect()
}

/// Groups contours that share a plane. Round a bend one plane cuts twice, so they must also lie on the same side of the
/// next contour's plane, or if not `is_wide`, beside each other.
fn in_planes<'a>(flat: &[SectionDraft<'a>], is_wide: bool) -> Option<Vec<SectionDraft<'a>>> {
    let mut sets = DisjointSets::new(flat.len());
    for (index, draft) in flat.iter().enumerate() {
        let (level, others): (Vec<_>, Vec<_>) =
            (0..flat.len()).partition(|&other| draft.joined(&flat[other]).is_some());
        let apart = |other: &usize| flat[*other].centre.distance(draft.centre);
        let next = &flat[others.into_iter().min_by(|a, b| apart(a).total_cmp(&apart(b)))?];
        let is_together = |other: &usize| match is_wide {
            true => next.distance(draft.centre) * next.distance(flat[*other].centre) > 0.0,
            false => apart(other) < draft.size.midpoint(flat[*other].size),
        };
        level.into_iter().filter(is_together).for_each(|other| sets.join(index, other));
    }
    let section = |group: Vec<usize>| {
        let members: Vec<_> = group.iter().map(|&index| flat[index].members[0]).collect();
        SectionDraft::fitted(members.clone())
            .unwrap_or_else(|| SectionDraft::facing(members, flat[group[0]].normal))
    };
    Some(sets.gather(0..flat.len()).into_iter().map(section).collect())
}

/// A straight line, such as a ship's stem, is on a section that it lies in. Failing that it is a section itself, as
/// nearly parallel to the nearest as it can be.
fn with_straight_lines<'a>(
    mut sections: Vec<SectionDraft<'a>>,
    straight: &[(u32, &'a Contour)],
) -> Option<Vec<SectionDraft<'a>>> {
    for &member @ (_, contour) in straight {
        let middle = contour.mean()?;
        let apart = |section: &SectionDraft| section.centre.distance(middle);
        let nearest = sections.iter_mut().min_by(|a, b| apart(a).total_cmp(&apart(b)))?;
        let slack = nearest.thickness + tolerance::COPLANAR_SECTIONS * nearest.size;
        if contour.nodes.iter().all(|&node| nearest.distance(node).abs() <= slack) {
            nearest.members.push(member);
        } else {
            let along = (contour.nodes[0] - middle).normalize_or_zero();
            let normal = (nearest.normal - along * along.dot(nearest.normal)).try_normalize()?;
            sections.push(SectionDraft::facing(vec![member], normal));
        }
    }
    Some(sections)
}

/// Grows a chain from the first section, each time by the nearest that lies beyond one of its ends.
fn by_nearness(mut left: Vec<SectionDraft>) -> Option<Vec<SectionDraft>> {
    let first = left.remove(0);
    let mut arms = [vec![SectionDraft { normal: -first.normal, ..first.clone() }], vec![first]];
    while !left.is_empty() {
        let ends = arms.iter().filter_map(|arm| arm.last()).enumerate();
        let offers = ends.flat_map(|(arm, end)| {
            let beyond =
                left.iter().enumerate().filter(|(_, next)| end.distance(next.centre) > 0.0);
            beyond.map(move |(place, next)| {
                (end.centre.distance(next.centre), arm, place, end.centre)
            })
        });
        let (_, arm, place, from) = offers.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut next = left.remove(place);
        next.face(next.centre - from);
        arms[arm].push(next);
    }
    let [back, on] = arms;
    let mut chain: Vec<_> = back.into_iter().skip(1).rev().chain(on).collect();
    if chain[0].members[0].0 > chain[chain.len() - 1].members[0].0 {
        chain.reverse();
    }
    Some(oriented(chain))
}

/// The sections in the order given, each facing the next.
fn oriented(mut sections: Vec<SectionDraft>) -> Vec<SectionDraft> {
    for place in 0..sections.len() {
        let next = (place + 1).min(sections.len() - 1);
        let way = sections[next].centre - sections[next.saturating_sub(1)].centre;
        sections[place].face(way);
    }
    sections
}

/// Filaments may pass for a series by chance, so more is asked of open lines than of loops.
fn is_series(sections: &[SectionDraft], is_open: bool) -> bool {
    let (fewest, stray, cosine) = match is_open {
        true => (3, tolerance::LINE_STRAY, tolerance::LINE_TURN_COSINE),
        false => (2, tolerance::LOOP_STRAY, tolerance::LOOP_TURN_COSINE),
    };
    let is_flat = |section: &SectionDraft| {
        let lies_along = |member: &(u32, &Contour)| {
            let alone = SectionDraft::facing(vec![*member], section.normal);
            alone.thickness <= stray * alone.size.max(section.size / 10.0)
        };
        section.members.iter().all(lies_along)
    };
    let follows = |pair: &[SectionDraft]| {
        let (lower, upper) = (&pair[0], &pair[1]);
        let way = (upper.centre - lower.centre).normalize_or_zero();
        lower.normal.dot(upper.normal) > cosine
            && (!is_open || way.dot(lower.normal) > cosine)
            && upper.nodes().all(|node| lower.distance(node) > lower.thickness / 4.0)
            && lower.nodes().all(|node| upper.distance(node) < -upper.thickness / 4.0)
    };
    sections.len() >= fewest && sections.iter().all(is_flat) && sections.windows(2).all(follows)
}
