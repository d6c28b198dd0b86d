//! The simulator's verdict as diagnostics.

use glam::DVec3;

use crate::text::{Code, Decimal, Diagnostic, Span};
use crate::toolpath::stock::{self, Collision, CollisionKind, Verdict};
use crate::toolpath::{Toolpath, codes};

/// A gouge, a rapid through the stock, or a collision.
pub struct Finding {
    /// Of the move.
    pub index: usize,
    /// From 0.
    pub line: usize,
    /// Where it is worst, if that is known.
    pub point: Option<DVec3>,
    pub diagnostic: Diagnostic,
}

/// In the order of the path.
pub fn findings(path: &Toolpath, verdict: &Verdict) -> Vec<Finding> {
    let unit = path.unit.map_or(String::new(), |unit| format!(" {}", unit.symbol()));
    let finding = |code: Code, index: usize, point, message: String, help: String| {
        let line = path.moves[index].line as usize;
        let diagnostic = code.warning(message).at(Span::line(line)).with_help(help);
        Finding { index, line, point, diagnostic }
    };
    let gouges = verdict.gouges.iter().map(|gouge| {
        let [x, y, z] = gouge.point.to_array().map(|value| Decimal(value, path.places()));
        let message = format!("gouge {}{unit} deep", Decimal(gouge.depth, path.places()));
        let help = format!("this move cuts deepest into the design part at {x}, {y}, {z}");
        finding(codes::GOUGE, gouge.index, Some(gouge.point), message, help)
    });
    let rapids = verdict.rapids_in_stock.iter().map(|&index| {
        let help = "retract first, or make this move at a feed";
        finding(codes::RAPID_IN_STOCK, index, None, "rapid through the stock".into(), help.into())
    });
    let collisions = verdict.collisions.iter().map(|&Collision { index, kind, depth, point }| {
        let [x, y, z] = point.to_array().map(|value| Decimal(value, path.places()));
        let depth = format!("{}{unit}", Decimal(depth, path.places()));
        let (code, message, remedy) = match kind {
            CollisionKind::Shank => (
                stock::codes::SHANK_IN_STOCK,
                format!("shank {depth} into the stock"),
                "use longer flutes, or cut in shallower steps",
            ),
            CollisionKind::Holder if path.turning.is_some() => (
                stock::codes::HOLDER_IN_STOCK,
                format!("holder {depth} into the stock"),
                "use a larger insert, or cut in shallower steps",
            ),
            CollisionKind::Holder => (
                stock::codes::HOLDER_IN_STOCK,
                format!("holder {depth} into the stock"),
                "let the tool stick out further by more than that",
            ),
            CollisionKind::Fixture => (
                stock::codes::FIXTURE_HIT,
                format!("tool or head {depth} into a fixture"),
                "move the fixture, or keep the tool and its holder clear of it",
            ),
            CollisionKind::Travel => (
                stock::codes::BEYOND_TRAVEL,
                match stock::overturn(path, index) {
                    Some((axis, by)) => {
                        format!("{axis:?} is {}° beyond its travel", Decimal(by, 3))
                    }
                    None => format!("{depth} beyond the machine's travel"),
                },
                "check the work offset and the machine's limits",
            ),
            CollisionKind::Machine => (
                stock::codes::MACHINE_HIT,
                format!("head or tool {depth} into the table"),
                "use a longer tool, tilt less, or raise the work",
            ),
            CollisionKind::Spindle => (
                codes::SPINDLE_STOPPED,
                format!("cut {depth} deep with the spindle stopped"),
                "start it first; the cuts that follow in this stop are not listed",
            ),
        };
        finding(code, index, Some(point), message, format!("this is at {x}, {y}, {z}: {remedy}"))
    });
    let mut all: Vec<_> = gouges.chain(rapids).chain(collisions).collect();
    all.sort_by_key(|finding| finding.index);
    all
}
