//! A grid of values as a picture in bands of colour, with a legend.

use glam::{DVec2, DVec3};
use tiny_skia::{Color, FillRule, Paint, Pixmap, Rect, Transform};

use crate::drawing::page::font;
use crate::math::{round_step, tolerance};
use crate::text::{Decimal, limits};

/// From yellow for the least, through green, to violet. Its lightness falls steadily, so it needs no colour vision.
const RAMP: [[f64; 3]; 5] = [
    [253.0, 231.0, 37.0],
    [94.0, 201.0, 98.0],
    [33.0, 145.0, 140.0],
    [59.0, 82.0, 139.0],
    [78.0, 20.0, 100.0],
];

const MOST_BANDS: usize = 12;

/// A map of few cells is enlarged to about this many pixels.
const LEAST_PIXELS: usize = 1000;

/// Bands between round numbers.
pub struct ColourScale {
    /// Where each band but the first begins.
    edges: Vec<f64>,
}

impl ColourScale {
    /// Equal steps for a narrow range, and 1, 2, 5, 10 and so on for a wide one.
    pub fn spanning(low: f64, high: f64) -> Self {
        let is_wide = high > 20.0 * low;
        let step = round_step((high - low).max(0.1 * high) / MOST_BANDS as f64);
        let after = |value: f64| match is_wide {
            true => round_step(1.01 * value),
            false => step * (value / step + 1.01).floor(),
        };
        let rising = std::iter::successors(Some(after(low)), |&edge| Some(after(edge)));
        let mut edges: Vec<f64> =
            rising.take_while(|&edge| low > 0.0 && reaches(high, edge)).collect();
        edges.drain(..edges.len().saturating_sub(MOST_BANDS));
        // One wall alone still needs a legend that says how thick it is.
        if edges.is_empty() && low > 0.0 {
            edges = vec![after(low) - step, after(low)];
        }
        Self { edges }
    }

    /// `None` for zero.
    pub fn colour(&self, value: f64) -> Option<[u8; 3]> {
        (value > 0.0)
            .then(|| self.of_band(self.edges.partition_point(|&edge| reaches(value, edge))))
    }

    fn of_band(&self, band: usize) -> [u8; 3] {
        let place = (RAMP.len() - 1) as f64 * band as f64 / self.edges.len().max(1) as f64;
        let below = (place as usize).min(RAMP.len() - 2);
        let colour = DVec3::from(RAMP[below]).lerp(RAMP[below + 1].into(), place - below as f64);
        colour.round().to_array().map(|channel| channel as u8)
    }

    /// Each band's colour and its range in words, the greatest first.
    pub fn legend(&self, unit: &str) -> Vec<([u8; 3], String)> {
        let edge = |at: Option<usize>| Some(Decimal::significant(*self.edges.get(at?)?, 4));
        let entry = |band: usize| {
            let range = match (edge(band.checked_sub(1)), edge(Some(band))) {
                (Some(low), Some(high)) => format!("{low} to {high}{unit}"),
                (Some(low), None) => format!("{low}{unit} or more"),
                (None, high) => format!("under {}{unit}", high?),
            };
            Some((self.of_band(band), range))
        };
        (0..=self.edges.len()).rev().filter_map(entry).collect()
    }
}

/// A wall of a round thickness must not flicker between two bands by its rounding.
fn reaches(value: f64, edge: f64) -> bool {
    value >= edge * (1.0 - tolerance::BAND_EDGE)
}

/// A map, ready to be shown.
pub struct ColourMap {
    /// Columns and rows.
    pub size: [usize; 2],
    /// Row by row, from the top. An empty cell has no colour.
    pub cells: Vec<Option<[u8; 3]>>,
    pub legend: Vec<([u8; 3], String)>,
    pub captions: Vec<String>,
}

impl ColourMap {
    /// The map on white, with the captions above it and the legend on its right. `None` if that is too large.
    pub fn png(&self) -> Option<Vec<u8>> {
        let longer = self.size[0].max(self.size[1]);
        let zoom = (LEAST_PIXELS / longer).max(1);
        let [width, height] = self.size.map(|cells| cells * zoom);
        // The pitch of the lines of text, and of the legend's bands.
        let line = (longer * zoom / 36).max(24);
        let room = |text: &String| text.chars().count() * line / 2;
        let top = (self.captions.len() + 2) * line;
        let legend_width =
            2 * line + self.legend.iter().map(|entry| room(&entry.1)).max().unwrap_or(0);
        let across =
            self.captions.iter().map(room).fold(width + line + legend_width, usize::max) + 2 * line;
        let down = top + height.max(self.legend.len() * line) + line;
        if across.max(down) > 2 * limits::PICTURE_PIXELS as usize {
            return None;
        }
        let mut canvas = Pixmap::new(across as u32, down as u32)?;
        canvas.fill(Color::WHITE);
        for (y, row) in canvas.data_mut().chunks_mut(4 * across).skip(top).take(height).enumerate()
        {
            for (x, pixel) in row.chunks_mut(4).skip(line).take(width).enumerate() {
                let colour = self.cells[y / zoom * self.size[0] + x / zoom];
                pixel[..3].copy_from_slice(&colour.unwrap_or([255; 3]));
            }
        }
        let (left, line) = ((width + 2 * line) as f64, line as f64);
        for (caption, row) in self.captions.iter().zip(1..) {
            letter(
                &mut canvas,
                caption,
                DVec2::new(line, (f64::from(row) + 0.5) * line),
                0.5 * line,
            );
        }
        for (([red, green, blue], range), row) in self.legend.iter().zip(0..) {
            let (y, mut paint) = (top as f64 + f64::from(row) * line, Paint::default());
            paint.set_color_rgba8(*red, *green, *blue, 255);
            let swatch = Rect::from_xywh(left as f32, y as f32, 1.5 * line as f32, line as f32)?;
            canvas.fill_rect(swatch, &paint, Transform::identity(), None);
            letter(&mut canvas, range, DVec2::new(left + 2.0 * line, y + 0.75 * line), 0.5 * line);
        }
        canvas.encode_png().ok()
    }
}

/// Writes from the start of a baseline, with capitals `height` pixels high.
fn letter(canvas: &mut Pixmap, words: &str, at: DVec2, height: f64) {
    let (scale, at) = ((height / font::CAPITAL) as f32, at.as_vec2());
    if let Some(path) = font::outline(words) {
        let map = Transform::from_row(scale, 0.0, 0.0, -scale, at.x, at.y);
        canvas.fill_path(&path, &Paint::default(), FillRule::Winding, map, None);
    }
}
