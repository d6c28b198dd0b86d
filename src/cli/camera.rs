//! `cardloft camera`.

use std::path::PathBuf;

use glam::{DVec2, DVec3};
use serde_json::json;

use super::{Failure, terminal, values};
use crate::drawing::camera::{BaumgartCamera, Camera, Film, PointMatch};
use crate::imaging::ImageLink;
use crate::progress::Progress;
use crate::scene::Input;
use crate::text::{Diagnostic, Span, codes, parse_finite};

/// Find the camera that took a photograph, from six or more points of the model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cardloft camera points.csv --photograph truck.jpg --json")]
pub struct Args {
    /// Rows of x, y, z, column and row. The top left pixel's centre is at column 0, row 0.
    points: PathBuf,
    /// The photograph, whole and uncropped
    #[arg(long, value_name = "FILE")]
    photograph: PathBuf,
    /// The longer side of the film or sensor, in millimetres, for the focal length
    #[arg(long, value_name = "MM", default_value_t = Film::USUAL_WIDTH, value_parser = values::positive)]
    film: f64,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (input, file) = (Input::read(&args.points)?, args.points.display().to_string());
    let text = input.text()?;
    let matches =
        read(text).map_err(|error| Failure::InFile(error, file.clone(), Some(text.into())))?;
    let raster =
        ImageLink::find(&args.photograph, None)?.0.load(&Progress::default())?.0.grids[0].size;
    let (camera, doubt) = Camera::fitted(&matches, raster)?;
    terminal::report(doubt.as_slice(), &file, None);
    let BaumgartCamera { centre, angles, focal_length, film } =
        BaumgartCamera::of(&camera, Film::filled_by(raster, args.film));
    let (errors, rms) = camera.misses(&matches, raster);
    if args.json {
        return terminal::print_json(&json!({
            "centre": centre, "azimuth": angles.x, "elevation": angles.y, "roll": angles.z,
            "focal_length": focal_length, "film": film.size, "raster": raster, "errors": errors, "rms": rms,
        }));
    }
    let [[x, y, z], [azimuth, elevation, roll]] =
        [centre, angles].map(|three| three.as_vec3().to_array());
    let mut text = format!(
        "lens centre: {x}, {y}, {z}\nazimuth {azimuth}, elevation {elevation}, roll {roll}\n"
    );
    text += &format!("focal length: {} mm on {} mm film\n", focal_length as f32, args.film);
    text.extend(
        errors.iter().zip(1..).map(|(error, number)| format!("point {number}: {error:.3} px\n")),
    );
    terminal::print(&format!("{text}RMS error: {rms:.3} px\n"))
}

/// The first row may be a header.
fn read(text: &str) -> Result<Vec<PointMatch>, Diagnostic> {
    let rows = text
        .lines()
        .enumerate()
        .filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
    let mut matches = Vec::new();
    for (count, (index, line)) in rows.enumerate() {
        let words = line
            .split([',', ';', '\t', ' '])
            .map(|word| word.trim_matches('"'))
            .filter(|word| !word.is_empty());
        match words.map(parse_finite).collect::<Vec<_>>()[..] {
            [Some(x), Some(y), Some(z), Some(column), Some(row)] => matches
                .push(PointMatch { point: DVec3::new(x, y, z), pixel: DVec2::new(column, row) }),
            [None, None, None, None, None] if count == 0 => {}
            _ => {
                return Err(codes::SYNTAX
                    .error("a row must be five numbers: x, y, z, column and row")
                    .at(Span::line(index)));
            }
        }
    }
    Ok(matches)
}
