//! The value of `--dimension`.

use glam::DVec3;

use super::section::axis;
use crate::cli::values;
use crate::scene::drawing::Measurement;

pub fn parse(text: &str) -> Result<Measurement<DVec3>, String> {
    let point = values::point;
    Ok(match text.split(':').collect::<Vec<_>>()[..] {
        [circle] => Measurement::Diameter(point(circle)?),
        [from, to] => Measurement::Length([point(from)?, point(to)?], None),
        [from, to, name] if !name.contains(',') => {
            Measurement::Length([point(from)?, point(to)?], Some(axis(name)?))
        }
        [a, apex, b] => Measurement::Angle([point(a)?, point(apex)?, point(b)?]),
        _ => return Err("give one, two or three points, with colons between".into()),
    })
}
