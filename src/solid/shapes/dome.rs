//! A parabola or hyperbola on a flat base, turned into a dome or drawn out into a vault.

use glam::{DAffine3, DVec3};

use super::rings::{Ring, circle};
use super::{Curved, Faceting, Shape, boxed, exact_plane, first_order, local_ray, tangent_noise};
use crate::math::{Plane, Quadric, Ray, axis_scales, tolerance};
use crate::polyhedron::{FaceList, SurfaceId};
use crate::solid::intervals::{Intervals, inside_planes, inside_quadratic};

/// In its own frame the base is z = 0 and the crown z = 1. A dome's base is the unit circle, and a vault's is
/// -1 ≤ x ≤ 1, 0 ≤ y ≤ 1.
pub struct Dome {
    to_world: DAffine3,
    to_local: DAffine3,
    /// The half width `w` at depth `d` below the crown has w² = flare d² + (1 - flare) d. Zero gives a parabola.
    flare: f64,
    is_vault: bool,
    /// The base, a plane at the crown that shuts out a hyperbola's other branch, and a vault's two ends.
    planes: Vec<Plane>,
}

fn flare(crown: DVec3, asymptote: Option<f64>) -> f64 {
    asymptote.map_or(0.0, |beyond| crown.length() / (crown.length() + 2.0 * beyond))
}

impl Dome {
    /// A vault along `height`, whose crown is `breadth` from the middle of its base. Its section is a hyperbola if it has
    /// asymptotes, which cross that far beyond the crown.
    pub fn vault(
        base: DVec3,
        height: DVec3,
        breadth: DVec3,
        half_width: f64,
        asymptote: Option<f64>,
    ) -> Option<Self> {
        let across = half_width * height.cross(breadth).normalize_or_zero();
        Self::new(
            DAffine3::from_cols(across, height, breadth, base),
            flare(breadth, asymptote),
            true,
        )
    }

    /// A dome whose base has its first semi-axis along `axis`.
    pub fn on_ellipse(
        base: DVec3,
        height: DVec3,
        axis: DVec3,
        [major, minor]: [f64; 2],
        asymptote: Option<f64>,
    ) -> Option<Self> {
        let (major, minor) =
            (major * axis.normalize(), minor * height.cross(axis).normalize_or_zero());
        Self::new(DAffine3::from_cols(major, minor, height, base), flare(height, asymptote), false)
    }

    /// `None` if the frame, which must be right-handed, is flat.
    pub fn new(to_world: DAffine3, flare: f64, is_vault: bool) -> Option<Self> {
        let [x, y, z] = [0, 1, 2].map(|axis| to_world.matrix3.col(axis));
        if x.cross(y).dot(z) <= tolerance::PARALLEL_SINE * x.length() * y.length() * z.length() {
            return None;
        }
        let (base, up, along) = (to_world.translation, x.cross(y), z.cross(x));
        let faces = [(base, -up), (base + z, up), (base, -along), (base + y, along)];
        let planes = faces[..if is_vault { 4 } else { 2 }]
            .iter()
            .map(|&(point, normal)| exact_plane(point, normal));
        Some(Self {
            to_world,
            to_local: to_world.inverse(),
            flare,
            is_vault,
            planes: planes.collect::<Option<_>>()?,
        })
    }

    fn local_quadric(&self) -> Quadric {
        let across = if self.is_vault { 0.0 } else { 1.0 };
        let mut quadric = Quadric::diagonal(DVec3::new(1.0, across, -self.flare), -1.0);
        quadric.linear.z = 0.5 * (1.0 + self.flare);
        quadric
    }

    /// The height of the profile at a half width.
    fn rise(&self, width: f64) -> f64 {
        let (rest, square) = (1.0 - self.flare, width * width);
        1.0 - 2.0 * square / (rest + (rest * rest + 4.0 * self.flare * square).sqrt())
    }
}

impl Shape for Dome {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let Some(within) = inside_planes(&self.planes, ray) else { return Intervals::new() };
        let (local, near) = local_ray(ray, &self.to_local);
        let noise = tangent_noise(ray, &self.to_world, self.least_width());
        let surface = self.planes.len() as u32;
        inside_quadratic(within, near, self.local_quadric().along(&local), noise, surface)
    }

    fn support(&self, direction: DVec3) -> f64 {
        let local = self.to_world.matrix3.transpose() * direction;
        let across = if self.is_vault {
            local.x.abs() + local.y.max(0.0)
        } else {
            local.truncate().length()
        };
        self.to_world.translation.dot(direction) + across + local.z.max(0.0)
    }

    fn facets(&self, Faceting { segments, offsets, .. }: Faceting) -> FaceList {
        let (curved, rows) = (self.planes.len(), segments.div_ceil(4));
        let sizes =
            DVec3::from_array([0, 1, 2].map(|axis| self.to_world.matrix3.col(axis).length()));
        let (swell, sink) = (1.0 + offsets[curved] / sizes.min_element(), offsets[0] / sizes.z);
        let profile = |width: f64| (swell * width, (swell + sink) * self.rise(width) - sink);
        let mut list = FaceList::default();
        if self.is_vault {
            let widths = (0..=2 * rows).map(|step| step as f64 / rows as f64 - 1.0);
            let [near, far] = [-offsets[2] / sizes.y, 1.0 + offsets[3] / sizes.y].map(|y| {
                Ring::new(&mut list, widths.clone().map(profile).map(|(x, z)| DVec3::new(x, y, z)))
            });
            near.cap(&mut list, false, 2);
            far.cap(&mut list, true, 3);
            for step in 0..=2 * rows as u32 {
                let surface = SurfaceId(if step == 2 * rows as u32 { 0 } else { curved as u32 });
                list.push(
                    [
                        near.corner(step),
                        near.corner(step + 1),
                        far.corner(step + 1),
                        far.corner(step),
                    ],
                    surface,
                );
            }
        } else {
            let circle = circle(segments);
            let rings: Vec<Ring> = (0..=rows)
                .map(|row| profile(1.0 - row as f64 / rows as f64))
                .map(|(x, z)| {
                    Ring::ellipse(&mut list, &circle, z * DVec3::Z, [x * DVec3::X, x * DVec3::Y])
                })
                .collect();
            rings[0].cap(&mut list, false, 0);
            rings.windows(2).for_each(|pair| pair[0].join(&mut list, pair[1], curved, true));
        }
        list.points.iter_mut().for_each(|point| *point = self.to_world.transform_point3(*point));
        list
    }

    fn facet_count(&self, segments: usize) -> usize {
        if self.is_vault { segments } else { segments * segments / 4 }
    }

    fn is_convex(&self) -> bool {
        true
    }

    fn least_width(&self) -> f64 {
        axis_scales(&self.to_world.matrix3)[0]
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        let mut to_world = *map * self.to_world;
        // The shape is symmetric in x, so reversing that axis undoes a mirror.
        to_world.matrix3.x_axis *= map.matrix3.determinant().signum();
        Self::new(to_world, self.flare, self.is_vault).map(boxed)
    }

    fn planes(&self) -> &[Plane] {
        &self.planes
    }

    fn curved(&self) -> Option<&dyn Curved> {
        Some(self)
    }
}

impl Curved for Dome {
    fn height(&self, point: DVec3) -> (f64, DVec3) {
        let (quadric, local) = (self.local_quadric(), self.to_local.transform_point3(point));
        first_order(
            quadric.value(local),
            self.to_local.matrix3.transpose() * quadric.gradient(local),
        )
    }

    fn samples(&self) -> Vec<DVec3> {
        self.facets(Faceting { segments: 5, offsets: &[0.0; 5], window: Default::default() }).points
    }

    fn chord_radius(&self) -> f64 {
        let frame = self.to_world.matrix3;
        frame.x_axis.length().max(frame.y_axis.length()) + frame.z_axis.length()
    }

    fn is_ruled_along(&self, direction: DVec3) -> bool {
        let along = self.to_world.matrix3.y_axis;
        self.is_vault && direction.cross(along).length() < tolerance::RAY_PARALLEL * along.length()
    }

    fn quadric(&self) -> Option<Quadric> {
        Some(self.local_quadric().transformed(&self.to_world))
    }
}
