//! What a project keeps for its drawings: named views, the fly-through between them, and dimensions.

use serde::{Deserialize, Serialize};

use super::KeptDimension;
use crate::drawing::camera::Camera;
use crate::text::{Diagnostic, codes, limits};

/// The views that a scene keeps, in the order that a fly-through visits them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Views {
    pub named: Vec<NamedView>,
    /// How long a fly-through takes from one view to the next.
    pub leg_seconds: f64,
    /// Those that go on its sheets.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dimensions: Vec<KeptDimension>,
}

/// A camera that the user has kept.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct NamedView {
    pub name: String,
    pub camera: Camera,
}

impl Default for Views {
    fn default() -> Self {
        Self { named: Vec::new(), leg_seconds: 2.0, dimensions: Vec::new() }
    }
}

impl Views {
    /// What is wrong with views that were read from a project, if anything.
    pub fn fault(&self) -> Option<String> {
        let damaged = self.named.iter().find(|view| !view.camera.is_valid());
        let timing = (!self.leg_seconds.is_normal() || self.leg_seconds < 0.0)
            .then(|| "a fly-through takes no time".into());
        damaged
            .map(|view| format!("view \"{}\" is not finite, or has no size", view.name))
            .or(timing)
            .or_else(|| {
                (!self.dimensions.iter().all(KeptDimension::is_valid))
                    .then(|| "a kept dimension is not finite, or has no such axis".into())
            })
    }

    pub fn find(&self, name: &str) -> Option<&NamedView> {
        let exact = self.named.iter().find(|view| view.name == name);
        exact.or_else(|| self.named.iter().find(|view| view.name.eq_ignore_ascii_case(name)))
    }

    /// The length of the fly-through.
    pub fn seconds(&self) -> f64 {
        self.named.len().saturating_sub(1) as f64 * self.leg_seconds
    }

    /// The camera a `fraction` of the way through the fly-through, which comes gently to rest at each view.
    pub fn flown(&self, fraction: f64) -> Option<Camera> {
        let last = self.named.len().checked_sub(1)?;
        let place = fraction.clamp(0.0, 1.0) * last as f64;
        let (leg, along) = (place as usize, place.fract());
        let [from, to] = [leg, last.min(leg + 1)].map(|view| self.named[view].camera);
        Some(from.towards(&to, along * along * (3.0 - 2.0 * along)))
    }

    /// Cameras at even times from the first view to the last.
    pub fn frames(&self, count: usize) -> Result<Vec<Camera>, Diagnostic> {
        if self.named.len() < 2 {
            let error = codes::BAD_ARGUMENT.error("a fly-through needs two or more named views");
            return Err(error.with_help("keep some in the Cameras pane, and save the project"));
        }
        if !(2..=limits::FLIGHT_FRAMES).contains(&count) {
            return Err(codes::BAD_ARGUMENT
                .error(format!("a fly-through has from 2 to {} frames", limits::FLIGHT_FRAMES)));
        }
        Ok((0..count).filter_map(|frame| self.flown(frame as f64 / (count - 1) as f64)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fly_through_visits_each_view_by_the_shorter_turn() {
        let view = |azimuth| NamedView {
            name: format!("{azimuth}"),
            camera: Camera::from_angles(azimuth, 10.0),
        };
        let views = Views { named: [350.0, 30.0, 90.0].map(view).into(), ..Views::default() };
        let azimuths: Vec<_> =
            views.frames(5).unwrap().iter().map(|camera| camera.azimuth % 360.0).collect();
        assert_eq!(azimuths, [350.0, 10.0, 30.0, 60.0, 90.0]);
        assert!(views.frames(1).is_err() && Views::default().frames(5).is_err());
    }
}
