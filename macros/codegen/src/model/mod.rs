//! A grammar as the user wrote it. All three front ends produce this.

mod action;
mod arena;
mod grammar;
mod hook;
mod name;
mod outline;
mod parameters;
mod rivals;
mod rule;
mod scope;
mod term;
mod token;
mod used;

pub use action::{Action, Inverse};
pub use arena::{ArenaDef, pool_code};
pub use grammar::{IndentationDef, Model, Settings};
pub use hook::{HookDef, HookKind, uses};
pub use name::{UNIQUE, describer, hook_name, shown};
pub use outline::Outline;
pub use parameters::Parameters;
pub use rivals::{Effect, LiteralEffects, RivalDef, Subject};
pub use rule::{Alternative, Build, Role, RuleDef, RuleKind};
pub use scope::{Scope, Target};
pub use term::{Item, Literal, Repeat, Term, TermKind, Yield, show_sequence, valued};
pub use token::{Conversion, Matcher, TokenDef};
pub use used::{UseDef, UsedValue};
