//! The flags that say where a drawing is seen from.

use glam::{DVec2, DVec3};

use crate::cli::{Failure, values};
use crate::drawing::View;
use crate::drawing::camera::{DesensCamera, DesensPose, StandardView};
use crate::drawing::page::{Layout, Scale};
use crate::scene::Scene;
use crate::text::limits;

#[derive(clap::Args)]
#[command(next_help_heading = "Camera")]
#[command(group = clap::ArgGroup::new("whence")
    .args(["observer", "view", "sheet", "frames"])
    .conflicts_with_all(["az", "el"]))]
pub struct CameraArgs {
    /// Degrees from +X towards +Y of the direction to the eye
    #[arg(long, value_name = "A", default_value_t = 35.0)]
    #[arg(allow_hyphen_values = true, value_parser = values::number)]
    az: f64,
    /// Degrees of the eye above the horizon
    #[arg(long, value_name = "E", default_value_t = 25.0)]
    #[arg(allow_hyphen_values = true, value_parser = values::number)]
    el: f64,
    /// Desens's perspective, from this position and attitude
    #[arg(long, value_name = "X,Y,Z,PSI,THETA,PHI", allow_hyphen_values = true, value_parser = pose)]
    observer: Option<DesensPose>,
    /// The position and attitude of the object
    #[arg(long, value_name = "X,Y,Z,ALPHA,BETA,GAMMA", requires = "observer")]
    #[arg(allow_hyphen_values = true, value_parser = pose)]
    object: Option<DesensPose>,
    /// From the focal plane to the eye
    #[arg(long, default_value_t = 1.5, requires = "observer")]
    #[arg(allow_hyphen_values = true, value_parser = values::positive)]
    focus: f64,
    /// Half the side of the picture, in the focal plane
    #[arg(long, default_value_t = 0.5, requires = "observer")]
    #[arg(allow_hyphen_values = true, value_parser = values::positive)]
    scale: f64,
    /// Move the image right and up, in the focal plane
    #[arg(long, value_name = "Y,Z", requires = "observer")]
    #[arg(allow_hyphen_values = true, value_parser = values::numbers::<2>)]
    offset: Option<[f64; 2]>,
    /// A view that the project keeps, or front, rear, left, right, top or bottom
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// Side, top, front and 35/25 on one sheet
    #[arg(long, conflicts_with = "stereo")]
    pub sheet: bool,

    /// One view on a sheet, with numbered balloons and a list of the parts
    #[arg(long, conflicts_with_all = ["stereo", "sheet", "observer", "frames"])]
    parts_list: bool,
    /// Fly through the project's views, and write this many numbered drawings
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u64).range(2..=limits::FLIGHT_FRAMES as u64))]
    frames: Option<u64>,
    /// The width of a project's view divided by its height
    #[arg(long, value_name = "W:H", default_value = "16:9", value_parser = aspect)]
    aspect: f64,
    /// Both eyes' views, for red-cyan glasses
    #[arg(long)]
    pub stereo: bool,
}

impl CameraArgs {
    /// One, or one for each frame.
    pub fn layouts(&self, scene: &Scene, is_exploded: bool) -> Result<Vec<Layout>, Failure> {
        let layout = if self.stereo { Layout::Stereo } else { Layout::Single };
        if self.sheet && !is_exploded {
            return Ok(vec![Layout::Sheet]);
        }
        if let Some(count) = self.frames {
            let cameras = scene.graph().views().frames(count as usize)?;
            return Ok(cameras
                .into_iter()
                .map(|camera| layout(View::framed(camera, self.aspect)))
                .collect());
        }
        let view = if let Some(observer) = self.observer {
            let (object, offset) =
                (self.object.unwrap_or_default(), DVec2::from(self.offset.unwrap_or_default()));
            let numbers =
                DesensCamera { object, observer, focus: self.focus, scale: self.scale, offset };
            let camera = numbers.camera(scene.bounds().centre());
            if !camera.is_valid() {
                return Err(Failure::Usage(
                    "the camera's numbers are too large or too small to draw with".into(),
                ));
            }
            View::framed(camera, 1.0)
        } else if let Some(name) = &self.view {
            self.named_view(scene, name)?
        } else {
            View::from_angles(self.az, self.el)
        };
        Ok(vec![if self.sheet || self.parts_list {
            Layout::Assembly(View::whole(&view.camera))
        } else {
            layout(view)
        }])
    }

    fn named_view(&self, scene: &Scene, name: &str) -> Result<View, Failure> {
        let views = scene.graph().views();
        if let Some(kept) = views.find(name) {
            return Ok(View::framed(kept.camera, self.aspect));
        }
        let standard =
            StandardView::ALL.into_iter().find(|view| view.name().eq_ignore_ascii_case(name));
        let (azimuth, elevation) = standard.map(StandardView::angles).ok_or_else(|| {
            let names = views
                .named
                .iter()
                .map(|view| view.name.as_str())
                .chain(StandardView::ALL.map(StandardView::name));
            Failure::Usage(format!(
                "there is no view \"{name}\"; the views are {}",
                names.collect::<Vec<_>>().join(", ")
            ))
        })?;
        Ok(View::from_angles(azimuth, elevation))
    }
}

fn pose(text: &str) -> Result<DesensPose, String> {
    let [x, y, z, a, b, c] = values::numbers(text)?;
    Ok(DesensPose { position: DVec3::new(x, y, z), angles: DVec3::new(a, b, c) })
}

fn aspect(text: &str) -> Result<f64, String> {
    let ratio =
        text.parse().ok().map(|Scale(ratio)| ratio).filter(|ratio| limits::ASPECT.contains(ratio));
    ratio.ok_or_else(|| "write it as width to height, from 1:10 to 10:1".into())
}
