//! What `info` says of pictures.

use serde_json::json;

use crate::imaging::ImageSeries;
use crate::math::Unit;
use crate::scene::Info;
use crate::text::{Decimal, counted};

pub fn info(series: &ImageSeries, unit: Option<Unit>) -> Info {
    let (grid, count, symbol) = (&series.grids[0], series.grids.len(), unit.map(Unit::symbol));
    let length = |value: f64| {
        format!(
            "{}{}",
            Decimal::significant(value, 6),
            symbol.map(|symbol| format!(" {symbol}")).unwrap_or_default()
        )
    };
    let [across, down] = grid.pixel_size().to_array().map(length);
    let (kind, slices) = (series.modality.name(), counted(count, "slice"));
    let mut text = format!(
        "  {kind}: {slices} of {} by {} pixels\n  pixel: {across} by {down}\n",
        grid.size.x, grid.size.y
    );
    text.extend(series.spacing().map(|spacing| format!("  spacing: {}\n", length(spacing))));
    let facts = json!({
        "modality": kind, "columns": grid.size.x, "rows": grid.size.y, "slices": count, "unit": symbol,
        "pixel_size": grid.pixel_size(), "spacing": series.spacing(), "origin": grid.origin, "normal": series.normal,
        "even": series.voxel_map(1.0).1.is_none(),
    });
    Info { text, json: [("images".to_owned(), json!([facts]))].into_iter().collect() }
}
