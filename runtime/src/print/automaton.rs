//! The tree automaton: its states, its transitions, and the plans that a walk follows.
//!
//! A *shape* is a kind of term with the states of its parts, so it is the left side of a transition.
//! A *state* is all that a parent can learn of a term: the answers of each rule for it, and as much
//! of its outline as a recipe can look into. Both are made on first use.
//!
//! Their number depends on the grammar and not on the value. Nodes and long lists hide their parts,
//! so outlines are no deeper than the types of fields. And their costs count from their cheapest
//! answer, up to [`MAX_COST`].

use super::places::Slot;
use super::recipe::{Recipe, Source};
use super::solve::{Answer, Lookaheads, Solution, solve};
use derivant_engine::generate::Samples;
use derivant_engine::grammar::bnf::Bnf;
use derivant_engine::grammar::{Grammar, Op, ProductionId, RuleId, TokenId};
use derivant_engine::memo::Memo;
use derivant_engine::support::intern::{Interner, id};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

/// Answers that take more tokens than this over the cheapest all count as equally dear. Without a
/// limit, `X*` and `X* % ","` would drift apart, and each item of a list would have a new state.
const MAX_COST: u32 = 24;

id! {
    /// A [`Shape`].
    pub(super) ShapeId
}
id! {
    /// A state.
    pub(super) StateId
}
id! {
    /// A step of a plan. A plan is known by its first step, and the others follow it.
    pub(super) StepId
}

impl ShapeId {
    pub(super) const ANY: Self = Self(0);
    pub(super) const UNIT: Self = Self(1);
}

impl StateId {
    pub(super) const ANY: Self = Self(0);
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) enum Kind {
    /// It stands for every value.
    Any,
    Text,
    /// A value that has texts from functions of the user's. Its one part is the value as it is.
    Shown,
    Tuple,
    /// A list without items.
    Empty,
    /// A list of one item.
    One,
    /// A longer list: its earlier items, and its last.
    Many,
    /// A list that is marked for [`pack`](super::pack), which alone looks at it.
    Flattened,
    /// A variant of a generated type.
    Node(u32),
    /// The values of the items of this production's pattern.
    Packed(ProductionId),
    /// Each part stands for the whole value.
    Either,
    /// A node, as a parent sees it.
    Opaque,
}

/// A slot that can hold a term's text.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Fit {
    pub(super) slot: Slot,
    /// The first token of the text, if it has any.
    pub(super) first: Option<TokenId>,
    /// The number of its tokens, or 255.
    pub(super) tokens: u8,
}

#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(super) struct Shape {
    pub(super) kind: Kind,
    pub(super) parts: SmallVec<[StateId; 4]>,
    pub(super) fits: Vec<Fit>,
}

impl Shape {
    fn leaf(kind: Kind) -> Self {
        Self {
            kind,
            parts: SmallVec::new(),
            fits: Vec::new(),
        }
    }
}

#[derive(Eq, Hash, PartialEq)]
struct State {
    outline: Shape,
    /// Sorted by rule.
    answers: Box<[Answer]>,
}

/// One of the answers of a rule for some term.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Goal {
    pub(super) rule: RuleId,
    /// Its position among them.
    pub(super) answer: u32,
}

/// What a derivation does next.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(super) enum Step {
    Token(TokenId, Source),
    Derive(Goal, Source),
    /// The tokens and reductions that the rule finds in a text.
    Verbatim(RuleId, Source),
    Reduce(Op),
    End,
}

pub(super) struct Automaton {
    pub(super) grammar: Arc<Grammar>,
    pub(super) bnf: Arc<Bnf>,
    pub(super) recipes: &'static [Recipe],
    pub(super) samples: Arc<Samples>,
    pub(super) lookaheads: Lookaheads,
    transitions: Vec<(Arc<Shape>, StateId)>,
    shape_ids: FxHashMap<Arc<Shape>, ShapeId>,
    states: Interner<StateId, Arc<State>>,
    /// The steps of all plans.
    steps: Vec<Step>,
    plan_ids: FxHashMap<Vec<Step>, StepId>,
    best_plans: FxHashMap<(ShapeId, Goal), StepId>,
    all_plans: FxHashMap<(ShapeId, Goal), Box<[StepId]>>,
    /// Solutions are large, so only the latest is kept. The goals of one term come together.
    solved: Option<(ShapeId, Solution)>,
}

impl Automaton {
    pub(super) fn new(memo: &Memo, recipes: &'static [Recipe], samples: Arc<Samples>) -> Self {
        let mut automaton = Self {
            grammar: Arc::clone(&memo.grammar),
            bnf: Arc::clone(&memo.bnf),
            recipes,
            samples,
            lookaheads: Lookaheads::new(&memo.bnf),
            transitions: Vec::new(),
            shape_ids: FxHashMap::default(),
            states: Interner::default(),
            steps: Vec::new(),
            plan_ids: FxHashMap::default(),
            best_plans: FxHashMap::default(),
            all_plans: FxHashMap::default(),
            solved: None,
        };
        let shared = [Kind::Any, Kind::Tuple].map(|kind| automaton.intern(Shape::leaf(kind)));
        debug_assert_eq!(shared, [ShapeId::ANY, ShapeId::UNIT]);
        automaton
    }

    pub(super) fn transitions(&self) -> usize {
        self.transitions.len()
    }

    pub(super) fn intern(&mut self, shape: Shape) -> ShapeId {
        if let Some(&known) = self.shape_ids.get(&shape) {
            return known;
        }
        let state = self.new_state(&shape);
        let id = ShapeId(self.transitions.len() as u32);
        let shape = Arc::new(shape);
        self.shape_ids.insert(Arc::clone(&shape), id);
        self.transitions
            .push((shape, self.states.intern(Arc::new(state))));
        id
    }

    fn new_state(&mut self, shape: &Shape) -> State {
        let mut answers = solve(self, shape).into_answers();
        let (outline, can_nest) = match shape.kind {
            Kind::Many => (Shape::leaf(Kind::Many), true),
            Kind::Node(_) => (Shape::leaf(Kind::Opaque), true),
            Kind::Packed(production) => (
                Shape::leaf(Kind::Opaque),
                self.recipes[production.index()].variant().is_some(),
            ),
            Kind::Either => (Shape::leaf(Kind::Opaque), false),
            _ => (shape.clone(), false),
        };
        // Other terms keep their costs: a parent compares deriving them whole and by their parts.
        if can_nest {
            let least = answers.iter().map(|answer| answer.cost).min().unwrap_or(0);
            answers
                .iter_mut()
                .for_each(|answer| answer.cost = MAX_COST.min(answer.cost - least));
        }
        State { outline, answers }
    }

    pub(super) fn shape(&self, shape: ShapeId) -> &Shape {
        &self.transitions[shape.index()].0
    }

    pub(super) fn state(&self, shape: ShapeId) -> StateId {
        self.transitions[shape.index()].1
    }

    pub(super) fn outline(&self, state: StateId) -> &Shape {
        &self.states[state].outline
    }

    pub(super) fn all_answers(&self, state: StateId) -> &[Answer] {
        &self.states[state].answers
    }

    pub(super) fn answers(&self, state: StateId, rule: RuleId) -> &[Answer] {
        let all = self.all_answers(state);
        let from_rule = &all[all.partition_point(|answer| answer.rule < rule)..];
        &from_rule[..from_rule.partition_point(|answer| answer.rule == rule)]
    }

    pub(super) fn is_derivable(&self, shape: ShapeId) -> bool {
        !self.all_answers(self.state(shape)).is_empty()
    }

    /// The cheapest answer of `rule` that the end of the input may follow.
    pub(super) fn sentence(&self, shape: ShapeId, rule: RuleId) -> Option<Goal> {
        let answers = (0..).zip(self.answers(self.state(shape), rule));
        let complete = answers.filter(|(_, answer)| self.lookaheads.may_end(answer));
        complete
            .min_by_key(|(_, answer)| answer.cost)
            .map(|(answer, _)| Goal { rule, answer })
    }

    pub(super) fn step(&self, step: StepId) -> &Step {
        &self.steps[step.index()]
    }

    /// The plan that gives a goal's answer.
    pub(super) fn best_plan(&mut self, shape: ShapeId, goal: Goal) -> StepId {
        if let Some(&known) = self.best_plans.get(&(shape, goal)) {
            return known;
        }
        let plan = self.make_plans(shape, goal, 1)[0];
        self.best_plans.insert((shape, goal), plan);
        plan
    }

    /// The best plan, and then the other ways in which the goal's rule derives the shape.
    pub(super) fn plans(&mut self, shape: ShapeId, goal: Goal) -> &[StepId] {
        if !self.all_plans.contains_key(&(shape, goal)) {
            let plans = self.make_plans(shape, goal, usize::MAX);
            self.all_plans.insert((shape, goal), plans);
        }
        &self.all_plans[&(shape, goal)]
    }

    fn make_plans(&mut self, id: ShapeId, goal: Goal, limit: usize) -> Box<[StepId]> {
        let shape = Arc::clone(&self.transitions[id.index()].0);
        let solution = match self.solved.take() {
            Some((solved, solution)) if solved == id => solution,
            _ => solve(self, &shape),
        };
        let plans = solution.plans(self, &shape, goal, limit);
        self.solved = Some((id, solution));
        let intern = |plan| {
            *self.plan_ids.entry(plan).or_insert_with_key(|plan| {
                let first = StepId(self.steps.len() as u32);
                self.steps.extend_from_slice(plan);
                first
            })
        };
        plans.into_iter().map(intern).collect()
    }
}
