//! The simulator's verdict as diagnostics.

use crate::text::{Code, Decimal, Diagnostic, Span};
use crate::toolpath::stock::Verdict;
use crate::toolpath::{Toolpath, codes};

/// A gouge, or a rapid through the stock.
pub struct Finding {
    /// Of the move.
    pub index: usize,
    /// From 0.
    pub line: usize,
    pub diagnostic: Diagnostic,
}

/// In the order of the path.
pub fn findings(path: &Toolpath, verdict: &Verdict) -> Vec<Finding> {
    let unit = path.unit.map_or(String::new(), |unit| format!(" {}", unit.symbol()));
    let finding = |code: Code, index: usize, message: String, help: String| {
        let line = path.moves[index].line as usize;
        let diagnostic = code.warning(message).at(Span::line(line)).with_help(help);
        Finding { index, line, diagnostic }
    };
    let gouges = verdict.gouges.iter().map(|gouge| {
        let [x, y, z] = gouge.point.to_array().map(|value| Decimal(value, path.places()));
        let message = format!("gouge {}{unit} deep", Decimal(gouge.depth, path.places()));
        let help = format!("this move cuts deepest into the design part at {x}, {y}, {z}");
        finding(codes::GOUGE, gouge.index, message, help)
    });
    let rapids = verdict.rapids_in_stock.iter().map(|&index| {
        let help = "retract first, or make this move at a feed";
        finding(codes::RAPID_IN_STOCK, index, "rapid through the stock".into(), help.into())
    });
    let mut all: Vec<_> = gouges.chain(rapids).collect();
    all.sort_by_key(|finding| finding.index);
    all
}
