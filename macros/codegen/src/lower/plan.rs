//! The result of lowering: the plain grammar, and what each reduction does, as data for the
//! emitter.
//!
//! While a value is built, each finished child leaves its value on a typed stack. It also leaves
//! its *child info*: its span, its depth and, for a repetition, its number of items.

use crate::model::{Action, HookDef};
use crate::report::Report;
use crate::types::{Ty, Types};
use derivant_engine::grammar::faults::{self, Fault};
use derivant_engine::grammar::{Grammar, RuleId, TokenId};
use proc_macro2::{Ident, Span};

pub struct Lowered {
    pub grammar: Grammar,
    /// For each production.
    pub reductions: Vec<Reduction>,
    pub origins: Vec<Origin>,
    /// The reductions that make `#[error]` variants. They are numbered after the productions.
    pub invalid: Vec<Reduction>,
    pub invalid_names: Vec<String>,
    /// For each rule.
    pub rules: Vec<RuleOrigin>,
    /// The type of the values on each stack.
    pub stacks: Vec<Ty>,
    /// The type of the values in each pool of the arena.
    pub pools: Vec<Ty>,
    pub entries: Vec<Entry>,
    /// The token of each declaration.
    pub tokens: Vec<TokenId>,
    /// By the numbers that the productions' hooks have for them.
    pub guards: Vec<HookDef>,
    pub effects: Vec<HookDef>,
    pub printing: Printing,
}

impl Lowered {
    pub fn entry_rules(&self) -> Vec<RuleId> {
        self.entries.iter().map(|entry| entry.rule).collect()
    }

    /// Reports faults of the grammar, each where it is written.
    pub fn report(&self, faults: Vec<Fault>, report: &mut Report) {
        for Fault { place, message } in faults {
            let span = match place {
                faults::Place::Rule(rule) => Some(self.rules[rule.index()].span),
                faults::Place::Symbol(id, at) => Some(self.origins[id.index()].symbols[at]),
                faults::Place::Precedence(id) => self.origins[id.index()].operator,
            };
            if let Some(span) = span {
                report.error(span, message);
            }
        }
    }

    pub fn pool_of(&self, types: &Types<'_>, ty: &Ty) -> Option<Pool> {
        let key = types.key(ty);
        let mut pools = self.pools.iter();
        pools.position(|known| types.key(known) == key).map(Pool)
    }
}

/// A rule that a parse can start from.
#[derive(Clone, Copy)]
pub struct Entry {
    /// The index of its declaration.
    pub def: usize,
    pub rule: RuleId,
    /// Where its value ends up.
    pub stack: Stack,
}

/// An index into the typed stacks.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub struct Stack(pub usize);

/// An index into the pools of the arena.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub struct Pool(pub usize);

/// How a value, or some of its parts, move into the arena.
#[derive(Eq, Hash, PartialEq)]
pub enum Move {
    /// It goes to this pool, after a move of its parts.
    Ref(Pool, Option<Box<Move>>),
    /// The items of a `Vec` go to this pool, after a move of each.
    Slice(Pool, Option<Box<Move>>),
    InVec(Box<Move>),
    InOption(Box<Move>),
    InBox(Box<Move>),
    InTuple(Vec<Option<Move>>),
}

/// Where a symbol's value waits for its parent.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub enum Place {
    /// It is the text that the symbol covers.
    Text,
    Stack(Stack),
    /// It is as many values on this stack as the child info says.
    Items(Stack),
}

impl Place {
    pub fn stack(self) -> Option<Stack> {
        match self {
            Self::Stack(stack) | Self::Items(stack) => Some(stack),
            Self::Text => None,
        }
    }
}

/// A child of a production.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub struct Slot {
    pub place: Place,
    /// Its bit in the mask, if it is optional.
    pub bit: Option<u32>,
    /// How much deeper than the node it lies.
    pub levels: u32,
    /// Whether the reduction needs its child info: for its text, its length, its depth or the
    /// node's start.
    pub is_read: bool,
    /// For a repetition: the pool that its items go to, in place of a `Vec`.
    pub pool: Option<Pool>,
}

impl Slot {
    /// Later passes find its `levels` and its `pool`, and whether it `is_read`.
    pub fn new(place: Place, bit: Option<u32>) -> Self {
        Self {
            place,
            bit,
            levels: 0,
            is_read: true,
            pool: None,
        }
    }

    pub fn is_optional(&self) -> bool {
        self.bit.is_some()
    }
}

/// An expression over a production's children.
#[derive(Clone, Eq, Hash, PartialEq)]
pub enum Value {
    /// A child's value; an `Option` if the child is optional.
    Slot(usize),
    /// Whether an optional child is there.
    Present(usize),
    /// An optional repetition, empty if it is absent.
    OrEmpty(usize),
    /// A token, by the conversion of this declaration.
    Convert(usize, usize),
    Span,
    /// All the text of the production.
    Text,
    Tuple(Vec<Value>),
}

impl Value {
    pub const UNIT: Self = Self::Tuple(Vec::new());

    pub fn pack(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Self::Tuple(parts)
        }
    }

    fn add_leaves<'v>(&'v self, tuples: u32, leaves: &mut Vec<(&'v Self, u32)>) {
        match self {
            Self::Tuple(parts) => {
                for part in parts {
                    part.add_leaves(tuples + 1, leaves);
                }
            }
            _ => leaves.push((self, tuples)),
        }
    }
}

/// How a reduction makes its value.
pub enum Make {
    /// It never runs, since its production has a marker.
    Rejected,
    /// It takes what the used rule with this number has built.
    Used(usize),
    Value(Value),
    /// An alternative of a generated type, from its fields.
    Construct {
        rule: usize,
        alternative: usize,
        fields: Vec<Value>,
    },
    Action {
        rule: usize,
        alternative: usize,
        action: Action,
        labels: Vec<(Ident, Value)>,
        params: Vec<(Ident, Ty)>,
    },
}

impl Make {
    /// Each part of its values that is no tuple, and the number of tuples around that part.
    pub fn leaves(&self) -> Vec<(&Value, u32)> {
        let values = match self {
            Self::Rejected | Self::Used(_) => Vec::new(),
            Self::Value(value) => vec![value],
            Self::Construct { fields, .. } => fields.iter().collect(),
            Self::Action { labels, .. } => labels.iter().map(|(_, value)| value).collect(),
        };
        let mut leaves = Vec::new();
        for value in values {
            value.add_leaves(0, &mut leaves);
        }
        leaves
    }
}

pub struct Reduction {
    pub slots: Vec<Slot>,
    /// Whether a repetition stands in front of the slots, and gains the value as an item.
    pub extends: bool,
    pub make: Make,
    /// For each value, field or label of `make`. It is empty without an arena.
    pub moves: Vec<Option<Move>>,
    pub result: Place,
    /// Where type errors should point.
    pub span: Span,
}

/// Where a production and its symbols were written.
pub struct Origin {
    pub span: Span,
    pub symbols: Vec<Span>,
    /// Its precedence.
    pub operator: Option<Span>,
}

/// Where a rule was written, and what it is.
pub struct RuleOrigin {
    pub span: Span,
    pub kind: RuleRole,
}

#[derive(Clone, Copy, PartialEq)]
pub enum RuleRole {
    /// A use of the declared rule with this index.
    Declared(usize),
    Repetition,
    Group,
}

/// What the printer needs beside the reductions.
#[derive(Default)]
pub struct Printing {
    /// For each rule: whether a printed value can hold one of its values.
    pub reached: Vec<bool>,
    pub functions: Vec<Function>,
}

/// What prints the values of a token or a rule.
pub struct Function {
    pub source: Source,
    pub ty: Ty,
    /// `None` for `Display`.
    pub code: Option<syn::Expr>,
    pub span: Span,
}

/// A declaration of a token, or a rule.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Token(usize),
    Rule(RuleId),
}

impl Printing {
    pub fn number(&self, source: Source) -> Option<u32> {
        self.functions
            .iter()
            .position(|function| function.source == source)
            .map(|at| at as u32)
    }
}
