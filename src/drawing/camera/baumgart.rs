//! The camera of Baumgart (1972): a lens centre, a frame of reference, and a physical and a logical raster.

use glam::{DVec2, DVec3, UVec2};

use super::{Camera, Lens};

/// The surface that the image falls on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Film {
    /// Width and height in millimetres.
    pub size: DVec2,
    /// Columns and rows.
    pub raster: UVec2,
}

impl Default for Film {
    /// The report's vidicon tube.
    fn default() -> Self {
        Self { size: DVec2::new(12.0, 9.0), raster: UVec2::new(1024, 768) }
    }
}

impl Film {
    /// Lenses are described by the focal length that they would have on film this many millimetres wide.
    pub const USUAL_WIDTH: f64 = 36.0;

    /// The film that a raster of square pixels fills, given its longer side.
    pub fn filled_by(raster: UVec2, width: f64) -> Self {
        Self { size: raster.as_dvec2() * width / f64::from(raster.max_element()), raster }
    }

    /// Width over height.
    pub fn aspect(&self) -> f64 {
        self.size.x / self.size.y
    }
}

/// A perspective in Baumgart's numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BaumgartCamera {
    /// The centre of the lens.
    pub centre: DVec3,
    /// The azimuth, elevation and roll, in degrees, that give his unit vectors i, j and k as [`Camera::axes`].
    pub angles: DVec3,
    /// In millimetres.
    pub focal_length: f64,
    pub film: Film,
}

impl BaumgartCamera {
    /// The numbers that give this view on `film`. His lens cannot be shifted, so any shift is lost.
    pub fn of(camera: &Camera, film: Film) -> Self {
        let (lens, centre) = camera.as_perspective();
        let angles = DVec3::new(camera.azimuth, camera.elevation, camera.roll);
        Self { centre, angles, focal_length: 0.5 * film.size.min_element() / lens.spread, film }
    }

    /// The same view, which will turn about a point as deep as `interest`.
    pub fn camera(&self, interest: DVec3) -> Camera {
        let [azimuth, elevation, roll] = self.angles.to_array();
        let axes = Camera { azimuth, elevation, roll, ..Camera::default() }.axes();
        let lens = Lens {
            spread: 0.5 * self.film.size.min_element() / self.focal_length,
            ..Lens::default()
        };
        Camera {
            azimuth,
            elevation,
            roll,
            ..Camera::from_eye(self.centre, axes, lens, None, interest)
        }
    }

    /// His SCALEX and SCALEY, which turn the slope of a ray into columns and rows from the middle of the raster.
    pub fn scales(&self) -> DVec2 {
        -self.focal_length * self.film.raster.as_dvec2() / self.film.size
    }
}
