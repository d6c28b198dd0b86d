//! Where each macro ends, and which label a jump means.

use rustc_hash::FxHashMap;

use super::{AptStatement, StatementKind, StatementLabel, Word};

/// Where labels are local. An index is that of the statement that opens it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum LabelScope {
    Program,
    Loop(usize),
    Macro(usize),
    /// All that is outside macros, where the first of equal labels counts.
    Anywhere,
}

#[derive(Default)]
pub struct Scopes {
    of_statement: Vec<LabelScope>,
    labels: FxHashMap<(LabelScope, StatementLabel), usize>,
    /// For each MACRO statement, its TERMAC.
    macro_ends: FxHashMap<usize, usize>,
}

impl Scopes {
    /// With the index of each statement that is out of place, and why.
    pub fn find(statements: &[AptStatement]) -> (Self, Vec<(usize, &'static str)>) {
        let (mut scopes, mut errors) = (Self::default(), Vec::new());
        let (mut outer, mut open_macro) = (LabelScope::Program, None);
        for (index, statement) in statements.iter().enumerate() {
            let word = statement.form.word();
            let mut error = None;
            match (&statement.form, word, open_macro) {
                (StatementKind::Macro(..), _, Some(_)) => {
                    error = Some("a macro cannot be defined inside another")
                }
                (StatementKind::Macro(..), _, None) => open_macro = Some(index),
                (_, Some(Word::Termac), None) => error = Some("this TERMAC has no MACRO before it"),
                (_, Some(Word::Loopst), None) if outer != LabelScope::Program => {
                    error = Some("the loop before this LOOPST has no LOOPND, and loops do not nest")
                }
                (_, Some(Word::Loopst), None) => outer = LabelScope::Loop(index),
                _ => {}
            }
            let scope = open_macro.map_or(outer, LabelScope::Macro);
            scopes.of_statement.push(scope);
            if let Some(label) = statement.label {
                if scopes.labels.insert((scope, label), index).is_some() {
                    error = error.or(Some("this label is used twice in one loop or macro"));
                }
                if open_macro.is_none() {
                    scopes.labels.entry((LabelScope::Anywhere, label)).or_insert(index);
                }
            }
            errors.extend(error.map(|message| (index, message)));
            match (word, open_macro) {
                (Some(Word::Termac), Some(start)) => {
                    scopes.macro_ends.insert(start, index);
                    open_macro = None;
                }
                (Some(Word::Loopnd), None) => outer = LabelScope::Program,
                _ => {}
            }
        }
        errors.extend(open_macro.map(|start| (start, "this macro has no TERMAC")));
        (scopes, errors)
    }

    pub fn macro_end(&self, start: usize) -> Option<usize> {
        self.macro_ends.get(&start).copied()
    }

    /// The statement that a jump from statement `from` reaches. As in APT IV, a loop may be left or entered.
    pub fn destination(&self, from: usize, label: StatementLabel) -> Option<usize> {
        let find = |scope| self.labels.get(&(scope, label)).copied();
        match self.of_statement[from] {
            scope @ LabelScope::Macro(_) => find(scope),
            scope => find(scope).or_else(|| find(LabelScope::Anywhere)),
        }
    }
}
