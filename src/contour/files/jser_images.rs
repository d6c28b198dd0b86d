//! The pictures that a PyReconstruct series names, and where its alignment puts them.

use glam::{DAffine3, DVec3};

use super::jser::{layout, numbers};
use super::json;

/// The pictures of a series.
#[derive(Default)]
pub struct JserImages {
    /// Where they were on the machine that saved it.
    pub folder: String,
    pub names: Vec<String>,
    /// For each, the map from pixels right of and above its bottom left corner to micrometres.
    pub places: Vec<DAffine3>,
}

/// `None` if the text is no series, or names no pictures.
pub fn read(text: &str) -> Option<JserImages> {
    let root = json(text).ok()?;
    let (settings, sections) = layout(&root);
    let alignment = settings["alignment"].as_str().unwrap_or("default");
    let folder = settings["src_dir"].as_str().unwrap_or_default().replace('\\', "/");
    let (mut images, mut height) = (JserImages { folder, ..Default::default() }, 0.0);
    for (_, section) in sections {
        let name = section["src"].as_str().and_then(|path| path.rsplit(['/', '\\']).next());
        if let Some((name, pixel)) =
            name.filter(|name| !name.is_empty()).zip(section["mag"].as_f64())
        {
            let stated = numbers(&section["tforms"][alignment]).and_then(|six| six.try_into().ok());
            let [a, b, c, d, e, f] = stated.unwrap_or([1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
            let [right, up] =
                [DVec3::new(a, d, 0.0), DVec3::new(b, e, 0.0)].map(|axis| pixel * axis);
            images.places.push(DAffine3::from_cols(
                right,
                up,
                DVec3::ZERO,
                DVec3::new(c, f, height),
            ));
            images.names.push(name.into());
        }
        height += section["thickness"].as_f64()?;
    }
    Some(images).filter(|images| !images.names.is_empty())
}
