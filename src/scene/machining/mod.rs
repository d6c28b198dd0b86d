//! Tool paths in the scene: reading them, and what is said of them.

mod blank;
mod findings;
mod plan;
mod setup;
mod simulation;

use std::sync::Arc;

use serde_json::json;

pub use self::findings::{Finding, findings};
pub use self::plan::{Material, Plan, Shapes};
pub use self::setup::{PostChoice, Setup, StockChoice, Workpiece};
pub use self::simulation::{Checked, Prepared, SimulationState};
use super::{
    Derived, Detail, Format, Info, Input, NodeId, Request, Scene, Source, TextSource, codes,
};
use crate::apt::Program;
use crate::math::Unit;
use crate::progress::Cancelled;
use crate::text::{self, Decimal, Syntax, has_errors};
use crate::toolpath::{
    self, ClSyntax, GcodeSyntax, Language, Reading, Timeline, Toolpath, Totals, cl, clock, gcode,
};

/// A tool path and its clock.
pub struct PathModel {
    pub path: Arc<Toolpath>,
    pub timeline: Timeline,
    /// What a part program defined, and what guided its moves.
    pub program: Option<Arc<Program>>,
}

impl Scene {
    /// A node's last good path.
    pub fn path_model(&self, id: NodeId) -> Option<&Arc<PathModel>> {
        if let Detail::Path(model) = &self.derived(id)?.detail { Some(model) } else { None }
    }

    pub fn setup(&self, id: NodeId) -> Option<&Setup> {
        if let Source::Machining(_, setup) = &self.node(id)?.source { Some(setup) } else { None }
    }
}

pub(super) fn recognise(input: &Input) -> Option<Format> {
    toolpath::recognise(input.text().ok()?, input.hint() == Some(Format::Cl)).map(|language| {
        match language {
            Language::PartProgram => Format::Apt,
            Language::Cl => Format::Cl,
            Language::Gcode => Format::Gcode,
        }
    })
}

pub(super) fn derive(source: &TextSource, request: Request) -> Result<Derived, Cancelled> {
    let text = || String::from(&source.text);
    let (mut reading, syntax): (_, Arc<dyn Syntax>) = match source.format {
        Format::Apt => return super::program::derive(source, request),
        Format::Gcode => (gcode::read(&text(), request.progress)?, Arc::new(GcodeSyntax)),
        _ => (cl::read(&text(), request.progress)?, Arc::new(ClSyntax)),
    };
    if source.text.chars().all(char::is_whitespace) {
        reading.diagnostics.push(text::codes::EMPTY_FILE.error("the file is empty"));
    } else if reading.path.moves.is_empty() && !has_errors(&reading.diagnostics) {
        reading.diagnostics.push(codes::NO_MOVES.warning("nothing in this file moves the cutter"));
    }
    Ok(Derived { syntax: Some(syntax), ..derived(reading, None) })
}

/// What every kind of tool path gives the scene.
pub(super) fn derived(
    Reading { path, diagnostics }: Reading,
    program: Option<Arc<Program>>,
) -> Derived {
    Derived {
        extra_bounds: path.bounds(),
        unit: path.unit,
        detail: Detail::Path(Arc::new(PathModel {
            timeline: Timeline::new(&path),
            path: Arc::new(path),
            program,
        })),
        ..Derived::from_diagnostics(diagnostics)
    }
}

pub fn info(PathModel { path, timeline, .. }: &PathModel) -> Info {
    let unit = path.unit.map(Unit::symbol);
    let describe = |totals: Totals| {
        let [cut, rapid] =
            [totals.cut_length, totals.rapid_length].map(|length| Decimal(length, 2));
        let unit = unit.unwrap_or("units");
        format!("{}, {cut} {unit} cutting, {rapid} {unit} rapid", clock(totals.seconds))
    };
    let (total, bounds) = (timeline.total(), path.bounds());
    let arcs = (0..path.moves.len()).filter(|&index| path.turn(index).is_some()).count();
    let operations: Vec<_> = path.operations.iter().filter(|name| !name.is_empty()).collect();

    let mut lines: Vec<_> = path.title.iter().map(|title| format!("title: {title}")).collect();
    lines.push(format!("moves: {}, of which {arcs} are arcs", path.moves.len()));
    lines.push(format!("cycle time: {}", describe(total)));
    if !bounds.is_empty() {
        let range =
            |axis| format!("{} to {}", Decimal(bounds.min[axis], 4), Decimal(bounds.max[axis], 4));
        lines.push(format!("extent: x {}, y {}, z {}", range(0), range(1), range(2)));
    }
    let tools = || path.tools.iter().zip(&timeline.by_tool);
    lines.extend(tools().map(|(tool, totals)| format!("{}: {}", tool.label(), describe(*totals))));
    lines.extend(operations.iter().map(|name| format!("operation: {name}")));

    let tools = tools().map(|(tool, totals)| {
        json!({
            "number": tool.number,
            "cutter": tool.cutter.map(|cutter| cutter.values()),
            "seconds": totals.seconds,
            "cut_length": totals.cut_length,
            "rapid_length": totals.rapid_length,
        })
    });
    let json = [
        ("title", json!(path.title)),
        ("unit", json!(unit)),
        ("moves", json!(path.moves.len())),
        ("arcs", json!(arcs)),
        ("seconds", json!(total.seconds)),
        ("cut_length", json!(total.cut_length)),
        ("rapid_length", json!(total.rapid_length)),
        ("tools", tools.collect()),
        ("operations", json!(operations)),
    ];
    Info {
        text: lines.join("\n"),
        json: json.into_iter().map(|(key, value)| (key.into(), value)).collect(),
    }
}
