//! Tool paths in the scene: reading them, and what is said of them.

mod blank;
mod findings;
mod includes;
mod plan;
mod prepare;
mod reading;
mod setup;
mod simulation;
mod turning;

use std::sync::Arc;

use serde_json::json;

pub use self::findings::{Finding, findings};
pub(super) use self::includes::Includes;
pub use self::plan::{Material, Plan, Shapes};
pub use self::prepare::Prepared;
use self::reading::{PathsToPost, subprogram_file};
pub use self::setup::{PostChoice, Setup, StockChoice, Workpiece};
pub use self::simulation::{Checked, SimulationState};
use super::{
    Derived, Detail, Format, Info, Input, NodeId, Request, Scene, Source, TextSource, codes,
};
use crate::apt::Program;
use crate::math::{Aabb, Unit};
use crate::progress::Cancelled;
use crate::text::{self, Decimal, Syntax, has_errors};
use crate::toolpath::klartext::{self, KlartextSyntax};
use crate::toolpath::post::Post;
use crate::toolpath::setup::{StatedStock, WorkOffset};
use crate::toolpath::turning::Insert;
use crate::toolpath::{
    self, ClSyntax, GcodeSyntax, Language, Reading, Timeline, Toolpath, Totals, cl, clock,
};

/// A tool path and its clock.
pub struct PathModel {
    pub path: Arc<Toolpath>,
    pub timeline: Timeline,
    /// One for each tool, if the path is a lathe's.
    pub inserts: Vec<Insert>,
    /// What a part program defined, and what guided its moves.
    pub program: Option<Arc<Program>>,
    /// The stock that the program's comments describe.
    pub stated_stock: Option<StatedStock>,
    /// Those that it cuts in, in order of first use, each with whether the program sets it.
    pub work_offsets: Vec<(WorkOffset, bool)>,
    to_post: PathsToPost,
}

impl PathModel {
    /// The path without whatever of the set-up a control has in its own tables.
    pub fn path_to_post(&self, post: &Post) -> &Arc<Toolpath> {
        let PathsToPost { programmed, compensated } = &self.to_post;
        let path = if post.can_compensate() { programmed } else { compensated };
        path.as_ref().unwrap_or(&self.path)
    }

    /// What to cut when the user asks for stock and does not say which.
    pub fn default_stock(&self) -> StockChoice {
        let Some(StatedStock { bounds: Aabb { min, max }, is_round, .. }) = self.stated_stock
        else {
            return StockChoice::Fitted;
        };
        let [from, to] = [min.z, max.z].map(|z| min.midpoint(max).with_z(z));
        match is_round {
            true => StockChoice::Cylinder { from, to, diameter: max.x - min.x },
            false => StockChoice::Box { min, max },
        }
    }

    /// "T2 Ø6 flat", or "T1 80° insert R0.8".
    pub fn tool_label(&self, index: usize) -> String {
        let tool = &self.path.tools[index];
        match (self.inserts.get(index).filter(|insert| !insert.is_stand_in()), tool.number) {
            (Some(insert), Some(number)) => format!("T{number} {insert}"),
            (Some(insert), None) => insert.to_string(),
            (None, _) => tool.label(),
        }
    }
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
            Language::Klartext => Format::Klartext,
        }
    })
}

pub(super) fn derive(
    source: &TextSource,
    setup: &Setup,
    request: Request,
) -> Result<Derived, Cancelled> {
    let text = || String::from(&source.text);
    let beside = |label: &str| subprogram_file(source.folder.as_ref()?, label);
    let includes = Includes::new(source, &beside);
    let ((mut reading, to_post), syntax): (_, Arc<dyn Syntax>) = match source.format {
        Format::Apt => return super::program::derive(source, setup, request),
        Format::Gcode => {
            let read =
                setup.read_gcode(&text(), &|label| includes.text(label), request.progress)?;
            (read, Arc::new(GcodeSyntax))
        }
        Format::Klartext => {
            let reading = klartext::read(&text(), |unit| setup.radii(unit), request.progress)?;
            ((reading, PathsToPost::default()), Arc::new(KlartextSyntax))
        }
        _ => ((cl::read(&text(), request.progress)?, PathsToPost::default()), Arc::new(ClSyntax)),
    };
    if source.text.chars().all(char::is_whitespace) {
        reading.diagnostics.push(text::codes::EMPTY_FILE.error("the file is empty"));
    } else if reading.path.moves.is_empty() && !has_errors(&reading.diagnostics) {
        reading.diagnostics.push(codes::NO_MOVES.warning("nothing in this file moves the cutter"));
    }
    let derived = Derived { syntax: Some(syntax), ..derived(reading, setup, None, to_post) };
    Ok(includes.record(&beside, derived))
}

/// What every kind of tool path gives the scene.
pub(super) fn derived(
    Reading { mut path, mut diagnostics }: Reading,
    setup: &Setup,
    program: Option<Arc<Program>>,
    to_post: PathsToPost,
) -> Derived {
    diagnostics.extend(setup.fit_cutters(&mut path, program.is_some()));
    let (machine, found) = setup.checked_machine(&path);
    let to_machine = setup.to_machine(&path);
    diagnostics.extend(path.put_on(setup.machine.as_ref().map(|_| machine), to_machine));
    let work_offsets = path.work_offsets();
    diagnostics.extend(found.into_iter().chain(setup.unused_offsets(&work_offsets)));
    Derived {
        extra_bounds: path.bounds(),
        unit: path.unit,
        detail: Detail::Path(Arc::new(PathModel {
            timeline: Timeline::new(&path, machine),
            stated_stock: path.stated_stock(),
            inserts: setup.inserts(&path),
            work_offsets,
            path: Arc::new(path),
            program,
            to_post,
        })),
        ..Derived::from_diagnostics(diagnostics)
    }
}

pub fn info(model @ PathModel { path, timeline, .. }: &PathModel) -> Info {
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
    let (mut rotary, ranges) = (serde_json::Map::new(), path.rotary_ranges());
    lines.extend(path.mounting().map(|on| format!("machine: {}", on.machine.name)));
    for (letter, [least, most]) in ranges {
        lines.push(format!("{letter:?} axis: {}° to {}°", Decimal(least, 3), Decimal(most, 3)));
        rotary.insert(format!("{letter:?}").to_lowercase(), json!([least, most]));
    }
    if !bounds.is_empty() {
        let range =
            |axis| format!("{} to {}", Decimal(bounds.min[axis], 4), Decimal(bounds.max[axis], 4));
        lines.push(format!("extent: x {}, y {}, z {}", range(0), range(1), range(2)));
    }
    let tools = || path.tools.iter().zip(&timeline.by_tool);
    let by_tool = timeline.by_tool.iter().enumerate();
    lines.extend(
        by_tool.map(|(at, totals)| format!("{}: {}", model.tool_label(at), describe(*totals))),
    );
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
        ("turning", json!(path.turning.is_some())),
        ("moves", json!(path.moves.len())),
        ("arcs", json!(arcs)),
        ("seconds", json!(total.seconds)),
        ("cut_length", json!(total.cut_length)),
        ("rapid_length", json!(total.rapid_length)),
        ("tools", tools.collect()),
        ("operations", json!(operations)),
        ("rotary_axes", json!(rotary)),
    ];
    Info {
        text: lines.join("\n"),
        json: json.into_iter().map(|(key, value)| (key.into(), value)).collect(),
    }
}
