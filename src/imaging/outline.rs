//! From pixels to loops and back. Filling the outlines of any pixels gives those pixels again.

use std::ops::Range;

use glam::{DVec2, IVec2, UVec2};

use crate::math::tolerance::PIXEL_CORNER;

/// The row and the columns of some pixels.
pub type PixelRun = (u32, Range<u32>);

/// The loops that run along the edges of some pixels, so that they enclose the pixels' own area. A hole has a loop of its
/// own, and no two loops touch.
pub fn outlines(size: UVec2, is_inside: impl Fn(u32, u32) -> bool) -> Vec<Vec<DVec2>> {
    let inside = |at: IVec2| {
        at.min_element() >= 0
            && at.as_uvec2().cmplt(size).all()
            && is_inside(at.x as u32, at.y as u32)
    };
    let index = |at: IVec2| at.y as usize * size.x as usize + at.x as usize;
    // Every loop runs along the top of some pixel.
    let mut is_top_traced = vec![false; size.x as usize * size.y as usize];
    let mut loops = Vec::new();
    for start in (0..size.y as i32).flat_map(|y| (0..size.x as i32).map(move |x| IVec2::new(x, y)))
    {
        if !inside(start) || is_top_traced[index(start)] || inside(start - IVec2::Y) {
            continue;
        }
        // It walks with `pixel` on its right, as the picture is seen.
        let (mut pixel, mut heading, mut nodes) = (start, IVec2::X, Vec::new());
        loop {
            is_top_traced[index(pixel)] |= heading == IVec2::X;
            let right = heading.perp();
            let corner = pixel.as_dvec2() + (heading - right).as_dvec2() / 2.0;
            match [pixel + heading, pixel + heading - right].map(inside) {
                [true, false] => pixel += heading,
                [true, true] => {
                    nodes.push(corner);
                    (pixel, heading) = (pixel + heading - right, -right);
                }
                [false, false] => {
                    nodes.push(corner);
                    heading = right;
                }
                [false, true] => {
                    nodes.extend(
                        [-heading, right].map(|back| corner + PIXEL_CORNER * back.as_dvec2()),
                    );
                    heading = right;
                }
            }
            if (pixel, heading) == (start, IVec2::X) {
                break;
            }
        }
        loops.push(nodes);
    }
    loops
}

/// As [`outlines`], with no work beyond the box round the runs.
pub fn outlines_of_runs(runs: &[PixelRun]) -> Vec<Vec<DVec2>> {
    let corners = |(row, columns): &PixelRun| {
        [UVec2::new(columns.start, *row), UVec2::new(columns.end, row + 1)]
    };
    let Some([first, end]) =
        runs.iter().map(corners).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    else {
        return Vec::new();
    };
    let size = end - first;
    let index = |column: u32, row: u32| row as usize * size.x as usize + column as usize;
    let mut is_inside = vec![false; index(0, size.y)];
    for (row, columns) in runs {
        is_inside[index(columns.start - first.x, row - first.y)..][..columns.len()].fill(true);
    }
    let mut loops = outlines(size, |column, row| is_inside[index(column, row)]);
    loops.iter_mut().flatten().for_each(|node| *node += first.as_dvec2());
    loops
}

/// Hands over, row by row, the runs of pixels whose centres are inside an odd number of loops. A centre on an edge that
/// two regions share belongs to just one of them.
pub fn fill(size: UVec2, loops: &[Vec<DVec2>], mut run: impl FnMut(u32, Range<u32>)) {
    let first_from = |place: f64, count: u32| (place.ceil() as u32).min(count);
    let mut crossings = Vec::new();
    for nodes in loops {
        for (&from, &to) in nodes.iter().zip(nodes.iter().cycle().skip(1)) {
            // Either way along an edge must give the same crossing, or the channel of a keyhole would show.
            let (top, bottom) = if from.y < to.y { (from, to) } else { (to, from) };
            for row in first_from(top.y, size.y)..first_from(bottom.y, size.y) {
                let x = top.x + (bottom.x - top.x) * (f64::from(row) - top.y) / (bottom.y - top.y);
                crossings.push((row, first_from(x, size.x)));
            }
        }
    }
    crossings.sort_unstable();
    for &[(row, start), (_, end)] in crossings.as_chunks().0 {
        if start < end {
            run(row, start..end);
        }
    }
}
