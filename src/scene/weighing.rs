//! The mass of each part, summed up the tree.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::export::NodeDiagnostic;
use super::{Item, NodeId, Scene, Solids};
use crate::solid::{DensityTable, Mass, Measured, codes};
use crate::text::{Diagnostic, counted};

/// A density in g/cm³ times a volume in mm³ is this many times the mass in kilograms.
const MILLIGRAMS: f64 = 1_000_000.0;

/// The most regions that a message names.
const MOST_NAMED: usize = 3;

/// A node, a subassembly or a part, with all that it holds.
#[derive(Clone, Debug)]
pub struct Weighed {
    pub item: Item,
    pub name: String,
    /// An earlier entry.
    pub parent: Option<usize>,
    /// For a part, its place among the solids.
    pub part: Option<usize>,
    /// `None` if any part of it could not be weighed.
    pub mass: Option<Mass>,
}

/// The masses of some solids. Space that two share counts for both.
#[derive(Clone, Debug, Default)]
pub struct Weighing {
    pub entries: Vec<Weighed>,
    /// `None` if any part could not be weighed.
    pub total: Option<Mass>,
    /// For each material that needs a density, how many parts are of it, and their kilograms.
    pub materials: BTreeMap<i64, (usize, f64)>,
    pub problems: Vec<NodeDiagnostic>,
}

impl Scene {
    /// The text of a node's density table: the one that the user gave it, or else its source's own.
    pub fn densities(&self, id: NodeId) -> Option<Arc<str>> {
        let id = self.original(id);
        self.node(id)?.densities.clone().or_else(|| self.derived(id)?.densities.clone())
    }

    /// The tables of those of some nodes that have one, and what is wrong in them.
    pub fn density_tables(
        &self,
        nodes: impl IntoIterator<Item = NodeId>,
    ) -> (BTreeMap<NodeId, DensityTable>, Vec<NodeDiagnostic>) {
        let (mut tables, mut problems) = (BTreeMap::new(), Vec::new());
        for (id, text) in nodes.into_iter().filter_map(|id| Some((id, self.densities(id)?))) {
            let (table, found) = DensityTable::read(&text);
            // Their lines are not those of the node's source.
            let unplaced = |fault: Diagnostic| Diagnostic {
                message: format!("in the density table, {}", fault.message),
                span: None,
                ..fault
            };
            problems.extend(NodeDiagnostic::all(
                Some(self.original(id)),
                found.into_iter().map(unplaced),
            ));
            tables.insert(id, table);
        }
        problems.dedup();
        (tables, problems)
    }
}

fn add(sum: &mut Option<Mass>, more: Option<Mass>) {
    match sum.as_mut().zip(more) {
        Some((sum, more)) => *sum += more,
        None => *sum = None,
    }
}

impl Solids {
    /// Weighs some parts, given their measures: volume × density × LOS / 100. Air weighs nothing.
    pub fn weigh(
        &self,
        parts: &[usize],
        measured: &[Measured],
        tables: &BTreeMap<NodeId, DensityTable>,
    ) -> Weighing {
        let Some(unit) = self.unit else {
            let error =
                codes::NO_DENSITY.error("the model states no unit, so it cannot be weighed");
            let error = error.with_help("set its Unit in the Inspector, or give --unit");
            return Weighing {
                problems: NodeDiagnostic::all(None, [error]).collect(),
                ..Weighing::default()
            };
        };
        let mut weighing = Weighing { total: Some(Mass::default()), ..Weighing::default() };
        let (mut places, mut lacking) = (FxHashMap::default(), BTreeMap::<i64, Vec<usize>>::new());
        let (mut without_los, mut unbounded) = (Vec::new(), Vec::new());
        for (&index, outcome) in parts.iter().zip(measured) {
            let (part, nothing) = (self.part(index), Some(Mass::default()));
            let weightless = |list: &mut Vec<usize>| nothing.inspect(|_| list.push(index));
            let mass = match outcome {
                _ if part.is_air => nothing,
                Ok(Some(measures)) if measures.volume == 0.0 => nothing,
                Ok(None) => weightless(&mut unbounded),
                _ if part.los <= 0 => weightless(&mut without_los),
                Err(_) => None,
                Ok(Some(measures)) => {
                    let table = tables.get(&self.item(index).node);
                    let substance = table.and_then(|table| table.0.get(&part.material));
                    let scale = unit.millimetres().powi(3) / MILLIGRAMS * part.los as f64 / 100.0;
                    let mass =
                        substance.map(|substance| Mass::new(measures, substance.density * scale));
                    let (count, kilograms) = weighing.materials.entry(part.material).or_default();
                    (*count, *kilograms) =
                        (*count + 1, *kilograms + mass.unwrap_or_default().kilograms);
                    if mass.is_none() {
                        lacking.entry(part.material).or_default().push(index);
                    }
                    mass
                }
            };
            weighing.enter(self, index, mass, &mut places);
        }
        for (material, parts) in lacking {
            let error = codes::NO_DENSITY
                .error(format!("material {material} has no density ({})", self.naming(&parts)));
            let help = format!("give it one in the density table, as in `{material} 7.85 Steel`");
            weighing.problems.extend(NodeDiagnostic::all(None, [error.with_help(help)]));
        }
        let left_out = [(without_los, "a LOS of 0"), (unbounded, "no bounds")];
        for (parts, fault) in left_out.iter().filter(|(parts, _)| !parts.is_empty()) {
            let message =
                format!("what has {fault} adds nothing to the mass ({})", self.naming(parts));
            weighing
                .problems
                .extend(NodeDiagnostic::all(None, [codes::NOT_WEIGHED.warning(message)]));
        }
        weighing
    }

    /// Some parts as a message lists them: "5 regions: 3, 4, 9, …".
    pub(super) fn naming(&self, parts: &[usize]) -> String {
        let mut names: Vec<_> =
            parts.iter().take(MOST_NAMED).map(|&index| self.part(index).name.as_str()).collect();
        names.extend((parts.len() > MOST_NAMED).then_some("…"));
        format!("{}: {}", counted(parts.len(), "region"), names.join(", "))
    }
}

impl Weighing {
    /// Adds a part, and its mass to all that hold it. `places` finds those among the entries.
    fn enter(
        &mut self,
        solids: &Solids,
        index: usize,
        mass: Option<Mass>,
        places: &mut FxHashMap<Item, usize>,
    ) {
        let (assembly, part, item) =
            (&solids.derived(index).assembly, solids.part(index), solids.item(index));
        let holders = assembly.ancestors(part.parent).map(|above| &assembly.subassemblies()[above]);
        let mut holders: Vec<_> = holders
            .map(|above| (Item::instance(item.node, &above.id), above.name.as_str()))
            .collect();
        holders.push((Item::node(item.node), solids.node_name(index)));
        let mut parent = None;
        for (item, name) in holders.into_iter().rev() {
            let place = *places.entry(item.clone()).or_insert_with(|| {
                self.entries.push(Weighed {
                    item,
                    name: name.into(),
                    parent,
                    part: None,
                    mass: Some(Mass::default()),
                });
                self.entries.len() - 1
            });
            add(&mut self.entries[place].mass, mass);
            parent = Some(place);
        }
        self.entries.push(Weighed {
            item,
            name: part.name.clone(),
            parent,
            part: Some(index),
            mass,
        });
        add(&mut self.total, mass);
    }

    /// An entry and those that hold it, from the inside out.
    pub fn lineage(&self, entry: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(entry), |&entry| self.entries[entry].parent)
    }

    /// A subassembly's names from its node down, such as `/all/wheels`.
    pub fn path(&self, entry: usize) -> String {
        let mut names: Vec<_> =
            self.lineage(entry).map(|above| self.entries[above].name.as_str()).collect();
        names.pop();
        names.iter().rev().flat_map(|name| ["/", name]).collect()
    }

    /// The entries with each followed by those that it holds, heaviest first, and how deep each is.
    pub fn outline(&self) -> Vec<(usize, usize)> {
        let kilograms = |entry: usize| self.entries[entry].mass.unwrap_or_default().kilograms;
        let mut order: Vec<usize> = (0..self.entries.len()).collect();
        order.sort_by(|&a, &b| kilograms(a).total_cmp(&kilograms(b)).then(b.cmp(&a)));
        let (mut held, mut waiting) = (vec![Vec::new(); order.len()], Vec::new());
        for entry in order {
            match self.entries[entry].parent {
                Some(parent) => held[parent].push(entry),
                None => waiting.push((entry, 0)),
            }
        }
        let mut outline = Vec::with_capacity(held.len());
        while let Some((entry, depth)) = waiting.pop() {
            outline.push((entry, depth));
            waiting.extend(held[entry].iter().map(|&inner| (inner, depth + 1)));
        }
        outline
    }
}
