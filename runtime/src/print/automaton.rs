//! The tree automaton: its states, its transitions, and the plans that a walk follows.
//! All are made on first use.
//!
//! Their number depends on the grammar and not on the value. Nodes and long lists hide their parts,
//! so outlines are no deeper than the types of fields. And their costs count from their cheapest
//! answer, up to [`MAX_COST`].

use super::plan::{Goal, Step, StepId};
use super::recipe::Recipe;
use super::shape::{Kind, Shape, ShapeId, StateId};
use super::solve::{Solution, solve};
use super::states::{State, States};
use derivant_engine::generate::Samples;
use derivant_engine::grammar::RuleId;
use derivant_engine::memo::Memo;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Answers that take more tokens than this over the cheapest all count as equally dear. Without a
/// limit, `X*` and `X* % ","` would drift apart, and each item of a list would have a new state.
const MAX_COST: u32 = 24;

pub(super) struct Automaton {
    transitions: Vec<(Arc<Shape>, StateId)>,
    shape_ids: FxHashMap<Arc<Shape>, ShapeId>,
    pub(super) states: States,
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
            transitions: Vec::new(),
            shape_ids: FxHashMap::default(),
            states: States::new(memo, recipes, samples),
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
        self.transitions.push((shape, self.states.intern(state)));
        id
    }

    fn new_state(&mut self, shape: &Shape) -> State {
        let mut answers = solve(&self.states, shape).into_answers();
        let (outline, can_nest) = match shape.kind {
            Kind::Many => (Shape::leaf(Kind::Many), true),
            Kind::Node(_) => (Shape::leaf(Kind::Opaque), true),
            Kind::Packed(production) => (
                Shape::leaf(Kind::Opaque),
                self.states.recipes[production.index()].variant().is_some(),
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

    pub(super) fn is_derivable(&self, shape: ShapeId) -> bool {
        !self.states.all_answers(self.state(shape)).is_empty()
    }

    /// The cheapest answer of `rule` that the end of the input may follow.
    pub(super) fn sentence(&self, shape: ShapeId, rule: RuleId) -> Option<Goal> {
        let answers = (0..).zip(self.states.answers(self.state(shape), rule));
        let complete = answers.filter(|(_, answer)| self.states.lookaheads.may_end(answer));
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
            _ => solve(&self.states, &shape),
        };
        let plans = solution.plans(&self.states, &shape, goal, limit);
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
