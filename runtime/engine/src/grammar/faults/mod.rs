//! The mistakes with which the engine cannot run a grammar. The macros look for them in each grammar, and the
//! [linker](super::linker) in the whole.

mod hooks;
mod operators;
mod rules;

pub use hooks::of_hooks;
pub use operators::{hand_down_precedence, has_unknown_operand, of_operands, of_operators};
pub use rules::of_rules;

use super::{Grammar, ProductionId, RuleId};

pub struct Fault {
    pub place: Place,
    /// What is wrong, and how to mend it.
    pub message: String,
}

#[derive(Clone, Copy)]
pub enum Place {
    Rule(RuleId),
    /// The symbol with this index.
    Symbol(ProductionId, usize),
    Precedence(ProductionId),
}

impl Fault {
    /// The rule that it is in.
    pub(super) fn rule(&self, grammar: &Grammar) -> RuleId {
        match self.place {
            Place::Rule(rule) => rule,
            Place::Symbol(id, _) | Place::Precedence(id) => grammar.productions[id.index()].rule,
        }
    }
}
