//! Hash-consed grammar expressions.
//!
//! A production is its symbols, then an output that names its reduction. Sequences nest to the
//! right, so that equal ones are one node. Only the rest of a derivative may be [nested](Exprs::nest)
//! otherwise, until it is compared or becomes a frame. Choices keep the grammar's order rather than that of their ids, so that the order of
//! readings never depends on what the process parsed before.

use super::bans::{Passage, Passages};
use super::outputs::{OutputSets, Outputs};
use crate::grammar::bnf::Bnf;
use crate::grammar::terminals::{Binding, Terminal};
use crate::grammar::{Op, RuleId};
use crate::support::intern::{Interner, id, map_bytes, map_for, vec_bytes};
use crate::support::set::Set;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

id! {
    /// A grammar expression.
    pub Expr
}
id! {
    /// A set of terminals.
    pub SetId
}
id! {
    /// How tightly an operator holds its left operand.
    pub(super) BindingId
}
id! {
    /// An index into [`Exprs::all_starts`].
    pub(super) StartsId
}
id! {
    /// The members of a choice.
    pub(super) Choices
}

impl Expr {
    /// Matches nothing at all.
    pub const EMPTY: Self = Self(0);
    /// Matches the empty input.
    pub(crate) const EPSILON: Self = Self(1);
}

impl StartsId {
    pub(super) const UNKNOWN: Self = Self(u32::MAX);
}

impl SetId {
    pub(crate) const NONE: Self = Self(0);
    pub const ALL: Self = Self(1);
}

#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub(super) enum ExprKind {
    Empty,
    Epsilon,
    Terminal(Terminal),
    /// Matches the empty input, if one of these terminals comes next.
    Before(SetId),
    /// Matches the empty input, and writes these ops.
    Output(Outputs),
    Rule(RuleId),
    /// What is left of the left-recursive rule `goal` once `corner`, a rule of the same cycle, has
    /// been read at its start. `first` holds the terminals that the corner may have started with,
    /// for lookaheads that stand in front of it.
    After {
        goal: RuleId,
        corner: RuleId,
        first: SetId,
    },
    /// The empty parses of a rule, and nothing else of it.
    Null(RuleId),
    /// The matches of the expression that consume a token.
    NonEmpty(Expr),
    /// The expression, with its first token in the role of an operator.
    Operator(BindingId, Expr),
    Seq(Expr, Expr),
    Alt(Choices),
}

/// The terminals that an expression can consume first, and those before which it can be empty.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Starts {
    pub(super) first: SetId,
    pub(super) null: SetId,
    /// Those of `first` that are sure to start a match which can be completed, if a terminal that is in no
    /// ban can follow. Nearly always they are all of them.
    pub(super) sure: SetId,
}

/// What is cached for one expression. `starts` is filled on first use.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// Roughly how many productions are open along its longest path: each `Output`, `Before`,
    /// `After`, `Null` and nested choice counts one. It limits merging and decides where frames are
    /// cut.
    pub(super) weight: u32,
    /// In a grammar with no `!X` it is the default, which knows of no match.
    pub(super) passage: Passage,
    pub(super) starts: StartsId,
}

/// One term of a derivative: what is written before the token, and what is left after it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Summand {
    pub(crate) outputs: Outputs,
    pub rest: Expr,
}

pub(super) type Parts = SmallVec<[Expr; 24]>;
pub(super) type Sum = SmallVec<[Summand; 2]>;

id! {
    /// A `Rule` or an `After`, with the terminals that may follow it: one unknown of the fixed
    /// point in `viable`.
    pub(super) Goal
}

/// What is known about a [`Goal`] so far.
pub(super) struct Answer {
    pub(super) first: SetId,
    /// The goals whose answers used this one.
    pub(super) users: Vec<Goal>,
    pub(super) is_stale: bool,
}

/// The state of the fixed point that finds which matches can be completed.
#[derive(Default)]
pub(super) struct Completions {
    pub(super) goals: Interner<Goal, (Expr, SetId)>,
    pub(super) answers: Vec<Answer>,
    /// The goals whose answers must be computed, or computed again.
    pub(super) stale: Vec<Goal>,
    /// The final answer for each expression and follow set that has been asked about.
    pub(super) settled: FxHashMap<(Expr, SetId), SetId>,
}

/// An item that can start an alternative, and whose rule is in one cycle with the alternative's.
#[derive(Clone, Copy)]
pub(super) struct CornerUse {
    pub(super) rule: RuleId,
    /// The number of the alternative, and that of the item.
    pub(super) number: usize,
    pub(super) at: usize,
}

/// The fewest tokens that things match, as far as recovery has asked.
#[derive(Default)]
pub(super) struct Lengths {
    /// By rule. It is empty until the first length is asked for.
    pub(super) rules: Vec<u32>,
    /// The length of an `After`, by its goal and its corner.
    pub(super) after: FxHashMap<(RuleId, RuleId), u32>,
    pub(super) exprs: FxHashMap<Expr, u32>,
}

/// The positions of a choice's members, by what they start with.
#[derive(Default)]
pub(super) struct ChoiceIndex {
    /// Sorted.
    pub(super) by_terminal: Vec<(Terminal, u32)>,
    /// Those that start with too many terminals to be listed.
    pub(super) unlisted: Vec<u32>,
}

/// All the expressions of one grammar, and all that is known about them.
pub(crate) struct Exprs {
    pub(super) bnf: Arc<Bnf>,
    pub(super) nodes: Interner<Expr, ExprKind>,
    pub(super) facts: Vec<Facts>,
    /// A sequence mostly shares the entry of its head.
    pub(super) all_starts: Vec<Starts>,
    /// What a `Rule`, `After` or `Null` stands for.
    pub(super) bodies: FxHashMap<Expr, Expr>,
    pub(super) corner_uses: FxHashMap<RuleId, Vec<CornerUse>>,
    pub(super) choices: Interner<Choices, Arc<[Expr]>>,
    /// Those of the wide choices that have been derived.
    pub(super) indices: FxHashMap<Choices, ChoiceIndex>,
    pub(super) bindings: Interner<BindingId, Binding>,
    pub sets: Interner<SetId, Set>,
    pub(crate) outputs: OutputSets,
    /// Each is a range of `summands`.
    pub(super) derivatives: FxHashMap<(Expr, Terminal), Range<u32>>,
    pub(super) summands: Vec<Summand>,
    pub(super) empty_parses: FxHashMap<(Expr, Terminal), Outputs>,
    /// `None` if the grammar has no `!X`, so that first sets are exact.
    pub(super) passages: Option<Passages>,
    /// Made on first use.
    pub(super) completions: Option<Box<Completions>>,
    /// By terminal. It is empty until one is asked for.
    pub(super) representatives: Vec<Terminal>,
    pub(super) lengths: Lengths,
    /// An estimate of the heap bytes that `bytes` cannot get from the tables' own sizes.
    pub(super) spilled: usize,
    /// Set once a derivative had too many terms to take. Nothing may be derived after that.
    pub(crate) exhausted: bool,
}

impl Exprs {
    pub fn new(bnf: Arc<Bnf>) -> Self {
        // About what a short text needs. Growing to that would touch twice the memory.
        let rules = bnf.rules.len();
        let nodes = 12 * rules;
        let mut exprs = Self {
            nodes: Interner::with_capacity(nodes),
            facts: Vec::with_capacity(nodes),
            all_starts: Vec::with_capacity(nodes / 4),
            bodies: map_for(rules),
            corner_uses: FxHashMap::default(),
            choices: Interner::with_capacity(rules),
            indices: FxHashMap::default(),
            bindings: Interner::default(),
            sets: Interner::with_capacity(rules),
            outputs: OutputSets::with_capacity(2 * rules),
            derivatives: map_for(2 * rules),
            summands: Vec::with_capacity(4 * rules),
            empty_parses: FxHashMap::default(),
            passages: (!bnf.forbidden.is_empty()).then(|| Passages::new(&bnf)),
            completions: None,
            representatives: Vec::new(),
            lengths: Lengths::default(),
            spilled: 0,
            exhausted: false,
            bnf,
        };
        // This order gives `Expr::EMPTY`, `Expr::EPSILON`, `SetId::NONE` and `SetId::ALL` their
        // ids.
        exprs.intern(ExprKind::Empty);
        exprs.intern(ExprKind::Epsilon);
        exprs.sets.intern(Set::default());
        exprs.sets.intern((0..exprs.bnf.terminals.len()).collect());
        exprs
    }

    /// A sentence of `rule`, then the end of the input.
    pub fn sentence(&mut self, rule: RuleId) -> Expr {
        let parts = [
            self.intern(ExprKind::Rule(rule)),
            self.intern(ExprKind::Terminal(Terminal::END)),
        ];
        self.seq_of(&parts)
    }

    pub fn bytes(&self) -> usize {
        let lists = self.nodes.bytes() + self.choices.bytes() + self.sets.bytes();
        let maps =
            map_bytes(&self.bodies) + map_bytes(&self.derivatives) + map_bytes(&self.empty_parses);
        let vectors =
            vec_bytes(&self.facts) + vec_bytes(&self.all_starts) + vec_bytes(&self.summands);
        lists + maps + vectors + self.outputs.bytes() + self.spilled
    }

    pub(super) fn output(&mut self, op: Op) -> Expr {
        let outputs = self.outputs.flat(&[op]);
        self.intern(ExprKind::Output(outputs))
    }

    pub(super) fn seq(&mut self, left: Expr, right: Expr) -> Expr {
        match self.nodes[left] {
            ExprKind::Seq(..) => {
                let parts = self.parts(left);
                parts
                    .iter()
                    .rfold(right, |tail, &part| self.nest(part, tail))
            }
            _ => self.nest(left, right),
        }
    }

    /// A sequence that stays nested as it is given, so it takes one node however long `left` is. A
    /// derivative gains a tail from each rule that it is taken through.
    pub(super) fn nest(&mut self, left: Expr, right: Expr) -> Expr {
        match (left, right) {
            (Expr::EMPTY, _) | (_, Expr::EMPTY) => Expr::EMPTY,
            (Expr::EPSILON, only) | (only, Expr::EPSILON) => only,
            _ => self.intern(ExprKind::Seq(left, right)),
        }
    }

    pub(super) fn seq_of(&mut self, parts: &[Expr]) -> Expr {
        parts
            .iter()
            .rfold(Expr::EPSILON, |tail, &part| self.seq(part, tail))
    }

    /// The members of a sequence.
    pub(super) fn parts(&self, expr: Expr) -> Parts {
        let mut parts = Parts::new();
        self.add_parts(expr, &mut parts);
        parts
    }

    fn add_parts(&self, mut expr: Expr, parts: &mut Parts) {
        while let ExprKind::Seq(head, tail) = self.nodes[expr] {
            match self.nodes[head] {
                ExprKind::Seq(..) => self.add_parts(head, parts),
                _ => parts.push(head),
            }
            expr = tail;
        }
        if expr != Expr::EPSILON {
            parts.push(expr);
        }
    }

    /// A choice. Equal members are kept, since each is a reading of its own.
    pub(super) fn alt(&mut self, choices: &[Expr]) -> Expr {
        let possible = choices.iter().filter(|&&choice| choice != Expr::EMPTY);
        let choices: Parts = possible.copied().collect();
        match choices[..] {
            [] => Expr::EMPTY,
            [only] => only,
            _ => {
                // The 16 bytes are the counts of the `Arc`.
                let (known, size) = (self.choices.len(), size_of_val(&choices[..]) + 16);
                let choices = self.choices.intern_borrowed(&choices[..]);
                self.spilled += (self.choices.len() - known) * size;
                self.intern(ExprKind::Alt(choices))
            }
        }
    }

    pub(super) fn weight(&self, expr: Expr) -> u32 {
        self.facts[expr.index()].weight
    }

    pub(super) fn intern(&mut self, node: ExprKind) -> Expr {
        let expr = self.nodes.intern(node);
        if expr.index() == self.facts.len() {
            let weight = match node {
                ExprKind::Before(_)
                | ExprKind::Output(_)
                | ExprKind::After { .. }
                | ExprKind::Null(_) => 1,
                ExprKind::Operator(_, inner) => self.weight(inner),
                ExprKind::Seq(head, tail) => self.weight(head) + self.weight(tail),
                ExprKind::Alt(choices) => {
                    1 + self.choices[choices]
                        .iter()
                        .map(|&c| self.weight(c))
                        .max()
                        .unwrap_or(0)
                }
                _ => 0,
            };
            let passage = self.passage_of(node).unwrap_or_default();
            self.facts.push(Facts {
                weight,
                passage,
                starts: StartsId::UNKNOWN,
            });
        }
        expr
    }

    pub(super) fn passage(&self, expr: Expr) -> Passage {
        self.facts[expr.index()].passage
    }

    /// `None` if the grammar has no `!X`.
    fn passage_of(&mut self, node: ExprKind) -> Option<Passage> {
        let passages = self.passages.as_mut()?;
        let of = |expr: Expr| self.facts[expr.index()].passage;
        Some(match node {
            ExprKind::Empty => Passage::default(),
            ExprKind::Epsilon | ExprKind::Output(_) => Passage::EPSILON,
            ExprKind::Terminal(terminal) => Passage::terminal(terminal, &self.bnf),
            // One that is no ban stands at the start of a body, whose passage is never asked for.
            ExprKind::Before(_) => Passage::BAN,
            ExprKind::Rule(rule) => passages.of_rule(rule),
            ExprKind::After { goal, corner, .. } => passages.after(goal, corner, &self.bnf),
            ExprKind::Null(rule) => passages.of_rule(rule).empty_part(),
            ExprKind::NonEmpty(inner) => of(inner).part(),
            ExprKind::Operator(_, inner) => of(inner).as_operator(),
            ExprKind::Seq(head, tail) => of(head).then(of(tail)),
            ExprKind::Alt(choices) => {
                let each = self.choices[choices].iter().map(|&choice| of(choice));
                each.fold(Passage::default(), Passage::or)
            }
        })
    }

    /// The same tokens as `plain`, where they start an operator of `binding`.
    pub(super) fn bound(&mut self, plain: SetId, binding: BindingId) -> SetId {
        let terminals = &self.bnf.terminals;
        let bound = terminals.bound(&self.sets[plain], self.bindings[binding]);
        self.sets.intern(bound)
    }

    pub fn union(&mut self, a: SetId, b: SetId) -> SetId {
        match (a, b) {
            (SetId::NONE, other) | (other, SetId::NONE) => other,
            _ if a == b => a,
            _ if self.sets[b].is_subset(&self.sets[a]) => a,
            _ => self.sets.intern(self.sets[a].union(&self.sets[b])),
        }
    }

    pub(crate) fn intersection(&mut self, a: SetId, b: SetId) -> SetId {
        match (a, b) {
            (SetId::ALL, other) | (other, SetId::ALL) => other,
            (SetId::NONE, _) | (_, SetId::NONE) => SetId::NONE,
            _ => self.sets.intern(self.sets[a].intersection(&self.sets[b])),
        }
    }

    pub(super) fn complement(&mut self, set: &Set) -> SetId {
        self.sets.intern(self.sets[SetId::ALL].difference(set))
    }
}
