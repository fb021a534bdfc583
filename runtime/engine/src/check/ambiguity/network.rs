//! The grammar as a recursive transition network: for each rule, an automaton over symbols.
//!
//! It is made from the plain rules, so precedence has become lookaheads. As in the engine, alternatives
//! that start alike share their start, and left recursion is a loop. So the states with several edges are
//! the places at which two readings can part, and different paths are different trees.

use super::rivals::Rivals;
use super::signature::{First, Signature};
use crate::generate::Samples;
use crate::grammar::bnf::{Alternative, Bnf, Item};
use crate::grammar::terminals::Binding;
use crate::grammar::{Grammar, RuleId, TokenId};
use crate::support::intern::id;
use crate::support::set::Set;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Once there are this many states, further rules get no automaton and count as matching nothing.
const MAX_STATES: usize = 30_000;

/// The length of what has no sentence.
pub(super) const NO_SENTENCE: u32 = u32::MAX;

id! {
    /// A state of a [`Network`].
    pub(super) StateId
}

impl StateId {
    /// Where the automata of all rules end.
    pub const END: Self = Self(0);
    /// The start of a rule that has no automaton.
    const DEAD: Self = Self(1);
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) enum Label {
    Token(TokenId),
    /// A token that is a part of a soft one. The first part names the whole.
    Piece(TokenId, Option<TokenId>),
    Rule(RuleId),
    /// These tokens and operators must not come next.
    Not(Signature),
    /// An operator starts here. Each binding has a bit after those of the tokens.
    Operator(Signature),
    /// An alternative with this score ends.
    Reduce(i8),
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub label: Label,
    pub to: StateId,
}

pub(super) struct State {
    /// The rule whose automaton has it.
    pub rule: RuleId,
    pub edges: Vec<Edge>,
    pub first: First,
    /// The fewest tokens from here to the end, and the edge that leads that way.
    pub length: u32,
    pub shortest: Option<Edge>,
}

pub(super) struct Network {
    pub states: Vec<State>,
    /// For each rule, its first state.
    pub starts: Vec<StateId>,
    /// For each rule, the edges that have it as their label, as their two ends.
    pub uses: Vec<Vec<[StateId; 2]>>,
    /// For each token, itself and its rivals.
    tokens: Vec<First>,
}

impl Network {
    /// The automata that `entries` reach, without the tokens that have no sample.
    pub fn new(
        grammar: &Grammar,
        bnf: &Bnf,
        entries: &[RuleId],
        samples: &Samples,
        rivals: &Rivals,
    ) -> Self {
        let mut builder = Builder {
            grammar,
            bnf,
            samples,
            rivals,
            network: Self {
                states: Vec::new(),
                starts: vec![StateId::DEAD; bnf.rules.len()],
                uses: vec![Vec::new(); bnf.rules.len()],
                tokens: first_of_tokens(grammar, rivals),
            },
            operators: FxHashMap::default(),
            bans: Vec::new(),
            successors: FxHashMap::default(),
            wanted: Vec::new(),
        };
        builder.add_state(RuleId(0));
        builder.add_state(RuleId(0));
        builder.number_operators();
        builder.add_rules(entries);
        let mut network = builder.network;
        network.states[StateId::END.index()].length = 0;
        network.bypass_plain_ends();
        network.analyse();
        network
    }

    pub fn state(&self, id: StateId) -> &State {
        &self.states[id.index()]
    }

    pub fn start(&self, rule: RuleId) -> &State {
        self.state(self.starts[rule.index()])
    }

    /// How a label starts, and its fewest tokens.
    pub fn measure(&self, label: Label) -> (First, u32) {
        match label {
            Label::Token(token) | Label::Piece(token, _) => (self.tokens[token.index()], 1),
            Label::Rule(rule) => {
                let start = self.start(rule);
                (start.first, start.length)
            }
            Label::Not(_) | Label::Operator(_) | Label::Reduce(_) => (First::default(), 0),
        }
    }

    /// The same for the paths from an edge to the end.
    pub fn measure_from(&self, edge: Edge) -> (First, u32) {
        let ((mut first, length), rest) = (self.measure(edge.label), self.state(edge.to));
        if length == 0 {
            first.add(&rest.first);
        }
        (first, length.saturating_add(rest.length))
    }

    /// Adds a state that has only this edge.
    pub fn branch(&mut self, rule: RuleId, edge: Edge) -> StateId {
        let (first, length) = self.measure_from(edge);
        self.states.push(State {
            rule,
            edges: vec![edge],
            first,
            length,
            shortest: Some(edge),
        });
        StateId(self.states.len() as u32 - 1)
    }

    /// Leads edges past the states that only end an alternative, so that a last symbol pushes nothing.
    fn bypass_plain_ends(&mut self) {
        let only_successor = |state: &State| match state.edges[..] {
            [
                Edge {
                    label: Label::Reduce(0),
                    to,
                },
            ] => Some(to),
            _ => None,
        };
        let successors: Vec<_> = self.states.iter().map(only_successor).collect();
        for edge in self.states.iter_mut().flat_map(|state| &mut state.edges) {
            // No rule derives only itself, so this ends.
            while let Some(next) = successors[edge.to.index()] {
                edge.to = next;
            }
        }
    }

    /// Finds each state's first tokens and shortest path, and the uses of each rule.
    fn analyse(&mut self) {
        let mut dependents = vec![Vec::new(); self.states.len()];
        for (number, state) in self.states.iter().enumerate() {
            for edge in &state.edges {
                dependents[edge.to.index()].push(number);
                if let Label::Rule(rule) = edge.label {
                    dependents[self.starts[rule.index()].index()].push(number);
                    self.uses[rule.index()].push([StateId(number as u32), edge.to]);
                }
            }
        }
        let mut pending: VecDeque<usize> = (0..self.states.len()).rev().collect();
        let mut is_pending = vec![true; self.states.len()];
        while let Some(number) = pending.pop_front() {
            is_pending[number] = false;
            if self.improve(number) {
                for &dependent in &dependents[number] {
                    if !std::mem::replace(&mut is_pending[dependent], true) {
                        pending.push_back(dependent);
                    }
                }
            }
        }
    }

    /// Measures a state again, and says whether that changed it.
    fn improve(&mut self, number: usize) -> bool {
        let state = &self.states[number];
        let (mut first, mut length, mut shortest) = (state.first, state.length, state.shortest);
        for &edge in &state.edges {
            let measured = self.measure_from(edge);
            first.add(&measured.0);
            if measured.1 < length {
                (length, shortest) = (measured.1, Some(edge));
            }
        }
        let state = &mut self.states[number];
        let has_changed = length != state.length || first != state.first;
        (state.first, state.length, state.shortest) = (first, length, shortest);
        has_changed
    }
}

fn first_of_tokens(grammar: &Grammar, rivals: &Rivals) -> Vec<First> {
    let alone = |token| First {
        tokens: Signature::of(token),
        with_rivals: Signature::of(token),
    };
    let mut firsts: Vec<First> = (0..grammar.tokens.len()).map(alone).collect();
    for [one, other] in rivals.tied() {
        for (token, rival) in [(one, other), (other, one)] {
            let first = &mut firsts[token.index()];
            first.with_rivals = first.with_rivals | Signature::of(rival.index());
        }
    }
    firsts
}

struct Builder<'a> {
    grammar: &'a Grammar,
    bnf: &'a Bnf,
    samples: &'a Samples,
    rivals: &'a Rivals,
    network: Network,
    operators: FxHashMap<Binding, Signature>,
    bans: Vec<Signature>,
    successors: FxHashMap<(StateId, Label), StateId>,
    /// The rules that are labels, and may have no automaton yet.
    wanted: Vec<RuleId>,
}

impl Builder<'_> {
    /// Gives each binding its bit, and each ban its signature.
    fn number_operators(&mut self) {
        let tokens = self.grammar.tokens.len();
        // The plain role of a token has the token's number.
        let plain = |ban: &Set| {
            let banned = ban.iter().take_while(|&terminal| terminal < tokens);
            banned.fold(Signature::EMPTY, |all, token| all | Signature::of(token))
        };
        self.bans = self.bnf.bans.iter().map(plain).collect();
        for alternative in self.bnf.rules.iter().flat_map(|rule| &rule.alternatives) {
            for &item in &alternative.items {
                if let Item::Operator(binding) = item
                    && !self.operators.contains_key(&binding)
                {
                    let bit = Signature::of(tokens + self.operators.len());
                    self.operators.insert(binding, bit);
                    let signs = self.bnf.terminals.operators(|other| other == binding);
                    for (signature, ban) in self.bans.iter_mut().zip(&self.bnf.bans) {
                        if signs.difference(ban).is_empty() {
                            *signature = *signature | bit;
                        }
                    }
                }
            }
        }
    }

    fn add_rules(&mut self, entries: &[RuleId]) {
        let cycles = &self.bnf.corners.component;
        let mut has_automaton = vec![false; self.bnf.corners.members.len()];
        for &entry in entries {
            // The automaton of one rule has the alternatives of all that it is left recursive with.
            if !has_automaton[cycles[entry.index()]] {
                self.wanted.push(entry);
            }
            while let Some(rule) = self.wanted.pop() {
                let is_new = self.network.starts[rule.index()] == StateId::DEAD;
                if is_new && self.network.states.len() < MAX_STATES {
                    has_automaton[cycles[rule.index()]] = true;
                    self.add_rule(rule);
                }
            }
        }
    }

    fn add_rule(&mut self, rule: RuleId) {
        let (bnf, start) = (self.bnf, self.add_state(rule));
        self.network.starts[rule.index()] = start;
        self.successors.clear();
        // The state after a whole match of each rule of the cycle, from which its loop goes on.
        let mut after = FxHashMap::default();
        let mut state_after = |builder: &mut Self, member: RuleId| {
            *after
                .entry(member)
                .or_insert_with(|| builder.add_state(rule))
        };
        for (member, alternative) in bnf.cycle(rule) {
            let (from, items) = match &alternative.items[..] {
                [Item::Rule(corner), rest @ ..] if bnf.in_one_cycle(rule, *corner) => {
                    (state_after(self, *corner), rest)
                }
                all => (start, all),
            };
            if let Some(last) = self.add_path(from, items) {
                let to = state_after(self, member);
                self.add_edge(last, Label::Reduce(self.score(alternative)), to);
            }
        }
        let whole = state_after(self, rule);
        self.add_edge(whole, Label::Reduce(0), StateId::END);
    }

    fn score(&self, alternative: &Alternative) -> i8 {
        let production = alternative
            .production
            .filter(|_| alternative.output.is_some());
        production.map_or(0, |id| self.grammar.productions[id.index()].score)
    }

    /// The state that these items lead to, unless one of them cannot be spelled.
    fn add_path(&mut self, mut state: StateId, items: &[Item]) -> Option<StateId> {
        for &item in items {
            let label = match item {
                Item::Terminal(terminal) => {
                    let token = self.bnf.terminals.token(terminal);
                    self.samples.has(token).then_some(Label::Token(token))?
                }
                Item::Rule(rule) => Label::Rule(rule),
                Item::Not(ban) => Label::Not(self.bans[ban.index()]),
                Item::Operator(binding) => Label::Operator(self.operators[&binding]),
            };
            state = match self.successors.get(&(state, label)) {
                Some(&known) => known,
                None => self.add_successor(state, label),
            };
        }
        Some(state)
    }

    fn add_successor(&mut self, from: StateId, label: Label) -> StateId {
        let to = self.add_state(self.network.state(from).rule);
        self.add_edge(from, label, to);
        self.successors.insert((from, label), to);
        match label {
            Label::Rule(rule) => self.wanted.push(rule),
            Label::Token(whole) => self.add_pieces(from, whole, to),
            _ => {}
        }
        to
    }

    /// Beside the edge of a soft token, adds a path for each way to read it as shorter ones.
    fn add_pieces(&mut self, from: StateId, whole: TokenId, to: StateId) {
        for pieces in self.rivals.pieces.get(&whole).into_iter().flatten() {
            let mut next = to;
            for &piece in pieces[1..].iter().rev() {
                let state = self.add_state(self.network.state(from).rule);
                self.add_edge(state, Label::Piece(piece, None), next);
                next = state;
            }
            self.add_edge(from, Label::Piece(pieces[0], Some(whole)), next);
        }
    }

    fn add_state(&mut self, rule: RuleId) -> StateId {
        self.network.states.push(State {
            rule,
            edges: Vec::new(),
            first: First::default(),
            length: NO_SENTENCE,
            shortest: None,
        });
        StateId(self.network.states.len() as u32 - 1)
    }

    fn add_edge(&mut self, from: StateId, label: Label, to: StateId) {
        let edges = &mut self.network.states[from.index()].edges;
        edges.push(Edge { label, to });
    }
}
