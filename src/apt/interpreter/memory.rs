//! What each name stands for.

use rustc_hash::FxHashMap;

use crate::apt::error::{AptError, AptResult};
use crate::apt::geometry::Value;
use crate::apt::language::{Names, StatementLabel, Symbol};
use crate::apt::order::Origin;
use crate::text::limits::APT_ARRAY_ELEMENTS;

/// How much of an array one error may mark as failed. More would make an error in a loop slow.
const FAILED_ELEMENTS: usize = 1_000;

/// A name with the value that it had when the program ended.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub value: Value,
    pub origin: Origin,
}

/// What a macro's parameter is replaced by.
#[derive(Clone)]
pub enum Binding {
    Value(Value),
    Name(Address),
}

/// A name, or one element of an array, counted from 0.
#[derive(Clone, Copy)]
pub struct Address {
    pub name: Symbol,
    pub element: Option<usize>,
}

#[derive(Clone, Default)]
pub enum MemorySlot {
    #[default]
    Empty,
    /// Its definition had an error.
    Failed,
    Full(Value, Origin),
}

enum MemoryEntry {
    Single(MemorySlot),
    Array(Vec<MemorySlot>),
    /// The index of its MACRO statement.
    Macro(usize),
}

#[derive(Default)]
pub struct Memory {
    entries: FxHashMap<Symbol, MemoryEntry>,
    elements: usize,
}

impl Binding {
    pub fn label(&self) -> Option<StatementLabel> {
        match self {
            Self::Value(value) => {
                value.number().map(|number| StatementLabel::Number(number as u32))
            }
            Self::Name(address) => Some(StatementLabel::Name(address.name)),
        }
    }
}

impl Address {
    pub fn spelling(self, names: &Names) -> String {
        let name = names.spelling(self.name);
        self.element.map_or_else(|| name.into(), |index| format!("{name}({})", index + 1))
    }
}

impl Memory {
    /// How many names and elements there are.
    pub fn size(&self) -> usize {
        self.entries.len() + self.elements
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.entries.keys().copied()
    }

    /// The length of an array.
    pub fn length(&self, name: Symbol) -> Option<usize> {
        if let Some(MemoryEntry::Array(slots)) = self.entries.get(&name) {
            Some(slots.len())
        } else {
            None
        }
    }

    /// An array without a subscript stands for its first element.
    pub fn slot(&self, address: Address) -> &MemorySlot {
        match self.entries.get(&address.name) {
            Some(MemoryEntry::Single(slot)) => slot,
            Some(MemoryEntry::Array(slots)) => {
                slots.get(address.element.unwrap_or(0)).unwrap_or(&MemorySlot::Empty)
            }
            Some(MemoryEntry::Macro(_)) | None => &MemorySlot::Empty,
        }
    }

    pub fn store(&mut self, address: Address, new: MemorySlot) {
        match self.entries.entry(address.name).or_insert(MemoryEntry::Single(MemorySlot::Empty)) {
            MemoryEntry::Array(slots) => slots
                .get_mut(address.element.unwrap_or(0))
                .into_iter()
                .for_each(|slot| *slot = new.clone()),
            other => *other = MemoryEntry::Single(new),
        }
    }

    /// Without an element, whatever of an array is still undefined is marked as failed.
    pub fn mark_failed(&mut self, name: Symbol, element: Option<usize>) {
        match (self.entries.get_mut(&name), element) {
            (Some(MemoryEntry::Array(slots)), None) => {
                slots
                    .iter_mut()
                    .take(FAILED_ELEMENTS)
                    .filter(|slot| matches!(slot, MemorySlot::Empty))
                    .for_each(|slot| *slot = MemorySlot::Failed);
            }
            _ => self.store(Address { name, element }, MemorySlot::Failed),
        }
    }

    pub fn reserve(&mut self, name: Symbol, length: usize) -> AptResult<()> {
        if self.length(name).is_some() {
            return Err(AptError::new("this array is reserved already"));
        }
        if length > APT_ARRAY_ELEMENTS - self.elements {
            return Err(AptError::limit(format!(
                "the arrays would pass the limit of {APT_ARRAY_ELEMENTS} elements"
            )));
        }
        self.elements += length;
        self.entries.insert(name, MemoryEntry::Array(vec![MemorySlot::Empty; length]));
        Ok(())
    }

    pub fn set_macro(&mut self, name: Symbol, start: usize) {
        self.entries.insert(name, MemoryEntry::Macro(start));
    }

    pub fn find_macro(&self, name: Symbol) -> Option<usize> {
        if let Some(MemoryEntry::Macro(start)) = self.entries.get(&name) {
            Some(*start)
        } else {
            None
        }
    }

    /// Whether the definition of a plain name failed.
    pub fn has_failed(&self, name: Symbol) -> bool {
        matches!(self.entries.get(&name), Some(MemoryEntry::Single(MemorySlot::Failed)))
    }

    /// In the order of the statements that made them.
    pub fn definitions(&self, names: &Names) -> Vec<Variable> {
        let mut found = Vec::new();
        for (&name, entry) in &self.entries {
            let (slots, is_array) = match entry {
                MemoryEntry::Single(slot) => (std::slice::from_ref(slot), false),
                MemoryEntry::Array(slots) => (slots.as_slice(), true),
                MemoryEntry::Macro(_) => continue,
            };
            for (index, slot) in slots.iter().enumerate() {
                if let MemorySlot::Full(value, origin) = slot {
                    found.push((
                        Address { name, element: is_array.then_some(index) },
                        value,
                        *origin,
                    ));
                }
            }
        }
        found.sort_by_key(|(address, _, origin)| (origin.statement, address.name, address.element));
        let named = |(address, value, origin): (Address, &Value, _)| Variable {
            name: address.spelling(names),
            value: value.clone(),
            origin,
        };
        found.into_iter().map(named).collect()
    }
}
