//! A guess at the blank that a path was meant for.

use glam::{DVec2, DVec3};

use crate::math::tolerance::UPRIGHT_AXIS;
use crate::math::{Aabb, decade};
use crate::toolpath::stock::Blank;
use crate::toolpath::{Cutter, Motion, Toolpath};

/// The outline of a blank that is turned to shape has at most so many stretches.
const STATIONS: usize = 24;

/// A box, unless the program's own angles take the cuts round the part. Then it is a bar, or for five axes the turned
/// shape that just holds the cuts.
pub fn fitted_blank(path: &Toolpath, cutters: &[Cutter], part: Option<Aabb>) -> Blank {
    let is_cut = |&index: &usize| path.moves[index].motion == Motion::Feed;
    let cuts = || (0..path.moves.len()).filter(is_cut);
    let is_tilted =
        || cuts().any(|index| path.moves[index].axis != DVec3::Z || path.swing(index) > 0.0);
    if path.mounting().is_none_or(|on| on.is_solved) || !is_tilted() {
        return Blank::Box(fitted_box(path, cutters, part));
    }
    let reach = cutters.iter().map(|cutter| cutter.profile().reach()).fold(0.0, f64::max);
    let Some((axis, origin)) = path.turning_axis() else {
        let cuts = path.bounds_of(|step| step.motion == Motion::Feed);
        return Blank::Box(part.unwrap_or(cuts.grown(0.5 * reach)));
    };
    let axis = if axis.z < 0.0 { -axis } else { axis };
    // The ways in and out are made with the axes still.
    let swings = cuts().any(|index| path.swings(index));
    let points =
        cuts().filter(|&index| path.swings(index) || !swings).map(|index| path.moves[index].end);
    let place = |point: DVec3| {
        DVec2::new(axis.dot(point - origin), (point - origin).reject_from_normalized(axis).length())
    };
    let points: Vec<_> = points.map(place).collect();
    let Aabb { min, max } = Aabb::from_points(points.iter().map(|point| point.extend(0.0)));
    let is_bar = cuts().all(|index| path.moves[index].axis.dot(axis).abs() <= UPRIGHT_AXIS);
    if is_bar || max.x - min.x <= reach {
        let lengths = cuts().map(|index| place(path.moves[index].end).extend(0.0));
        let lengths = Aabb::from_points(lengths).grown(2.0 * reach);
        let [from, to] = [lengths.min.x, lengths.max.x].map(|along| origin + along * axis);
        return Blank::cylinder(from, to, 2.0 * max.y.max(min.y + 0.5 * reach));
    }
    let (step, mut radii) = ((max.x - min.x) / STATIONS as f64, [0.0f64; STATIONS + 1]);
    for point in points {
        let station = ((point.x - min.x) / step).round() as usize;
        radii[station] = radii[station].max(point.y);
    }
    // A cutter comes to such a blank from above, so nothing of it overhangs.
    (0..STATIONS).rev().for_each(|station| radii[station] = radii[station].max(radii[station + 1]));
    let outline =
        radii.iter().zip(0..).map(|(&radius, at)| DVec2::new(min.x + step * f64::from(at), radius));
    let foot = DVec2::new(min.x - 2.0 * reach, radii[0]);
    Blank::revolved(origin, axis, &[foot].into_iter().chain(outline).collect::<Vec<_>>())
}

/// A box as wide as the design `part`, or else a cutter wider than the cuts all round. Its top is at zero if the cuts
/// go below that. The first cut is approached through the air, so the box keeps clear of where that starts.
fn fitted_box(path: &Toolpath, cutters: &[Cutter], part: Option<Aabb>) -> Aabb {
    let cuts = path.bounds_of(|step| step.motion == Motion::Feed);
    let reach = cutters.iter().map(|cutter| cutter.profile().reach()).fold(0.0, f64::max);
    let margin = (2.0 * reach).max(0.05 * cuts.diagonal());
    let mut top = if cuts.min.z < 0.0 && cuts.max.z > -4.0 * margin {
        0.0
    } else {
        cuts.max.z.max(cuts.min.z + 0.5 * margin)
    };
    let mut border = margin;
    if let Some(index) = path.moves.iter().position(|step| step.motion == Motion::Feed) {
        let (approach, first) = (path.start(index).point, &path.moves[index]);
        let beyond = (approach - cuts.max).max(cuts.min - approach).truncate().max_element();
        let clear = beyond - cutters[first.tool as usize].profile().reach();
        let comes_from_the_side = beyond >= 0.0 && first.end.z == approach.z && approach.z < top;
        if comes_from_the_side && cuts.size().truncate().min_element() > -4.0 * clear {
            border = border.min(clear);
        } else if beyond <= 0.0 && approach.z > cuts.min.z {
            top = top.min(approach.z);
        }
    }
    if let Some(part) = part {
        return part.including(part.max.with_z(top.max(part.max.z)));
    }
    let outwards = DVec3::new(border, border, 0.5 * margin);
    // Round numbers, inwards so as to stay clear of the approach. The cuts were measured along chords.
    let step = decade(0.1 * margin);
    let inwards = |corner: DVec3| ((corner + path.chord_tolerance()) / step).floor() * step;
    Aabb::new(-inwards(outwards - cuts.min), inwards(cuts.max + outwards).with_z(top))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::progress::Progress;
    use crate::toolpath::gcode;

    fn corners(moves: &str) -> [[f64; 3]; 2] {
        let path = gcode::read(&format!("G21 F100\n{moves}"), &Progress::default()).unwrap().path;
        let Aabb { min, max } = fitted_box(&path, &[Cutter::flat(10.0)], None);
        [min.into(), max.into()]
    }

    #[test]
    fn cuts_right_round_the_part_get_a_bar_or_a_turned_shape() {
        let blank = |moves: &str| {
            let path =
                gcode::read(&format!("G21 F100\n{moves}"), &Progress::default()).unwrap().path;
            let Blank::Solid(body) = fitted_blank(&path, &[Cutter::flat(4.0)], None) else {
                panic!()
            };
            move |point: [f64; 3]| body.signed_distance(point.into(), 100.0) < 0.0
        };
        let bar = blank("G0 X0 Y0 Z15 A0\nG1 A360\nX30 Z12 A720");
        assert!(bar([15.0, -14.9, 0.0]) && !bar([15.0, 11.0, 11.0]));
        let cone = blank("M428 G0 X30 Y0 Z0 A40 C0\nG1 C9\nX10 Z20 C400");
        assert!(cone([0.0, 29.0, -1.0]) && cone([0.0, 9.0, 19.0]) && !cone([0.0, 29.0, 19.0]));
    }

    #[test]
    fn the_box_surrounds_a_plunge_and_keeps_clear_of_a_way_in_from_the_side() {
        let square = "X40\nY40\nX0\nY0";
        assert_eq!(
            corners(&format!("G0 Z2\nG1 Z-3\n{square}")),
            [[-10.0, -10.0, -8.0], [50.0, 50.0, 0.0]]
        );
        assert_eq!(
            corners(&format!("G0 X-7 Z-3\nG1 X0\n{square}")),
            [[-2.0, -2.0, -8.0], [42.0, 42.0, 0.0]]
        );
    }
}
