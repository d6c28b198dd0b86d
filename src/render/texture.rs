//! A picture to lay on a mesh.

use glam::UVec2;

/// Its colours at full size, and then halved again and again, so that it does not sparkle from afar.
pub struct Texels {
    pub(super) size: UVec2,
    pub(super) levels: u32,
    pub(super) colours: Vec<[u8; 4]>,
}

impl Texels {
    /// The colours come row by row.
    pub fn new(size: UVec2, rgb: &[[u8; 3]]) -> Self {
        let mut colours: Vec<_> =
            rgb.iter().map(|&[red, green, blue]| [red, green, blue, u8::MAX]).collect();
        let (levels, mut larger) = (size.min_element().ilog2() + 1, size);
        for _ in 1..levels {
            let (width, half) = (larger.x as usize, larger / 2);
            let start = colours.len() - width * larger.y as usize;
            for (row, column) in (0..half.y as usize)
                .flat_map(|row| (0..half.x as usize).map(move |column| (row, column)))
            {
                let four = [0, 1, width, width + 1]
                    .map(|offset| colours[start + 2 * (row * width + column) + offset]);
                colours.push(std::array::from_fn(|channel| {
                    (four.iter().map(|one| u16::from(one[channel])).sum::<u16>() / 4) as u8
                }));
            }
            larger = half;
        }
        Self { size, levels, colours }
    }
}
