//! Text to statements. Nothing here knows what a statement means.

mod cards;
mod expression;
mod later;
mod parser;
mod scopes;
mod slips;
mod source;
mod syntax;
mod tokens;
mod tree;
mod words;

pub use later::{later_statement, later_word};
pub use slips::{abbreviates, closest};
pub use source::{DefinitionSite, ParsedProgram};
pub use syntax::Lexicon;
pub use tree::{
    AptOperator, AptStatement, Expression, ExpressionKind, GeometricDefinition, MacroParameter,
    NameReference, StatementKind, StatementLabel,
};
pub use words::{Class, Names, Symbol, Word};
