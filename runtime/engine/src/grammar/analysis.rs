//! Least fixed points over a grammar. The engine and the macros' checks share them.
//!
//! All of them read `!X` as matching nothing, always. So they may call a rule nullable or
//! productive that a lookahead rules out, and never the reverse.

use super::{Atom, Grammar, Production, Rule, Symbol, TokenId};
use crate::support::set::Set;
use smallvec::SmallVec;

impl Grammar {
    /// For each rule, the indices of its productions.
    pub fn productions_by_rule(&self) -> Vec<Vec<usize>> {
        let mut by_rule = vec![Vec::new(); self.rules.len()];
        for (at, production) in self.productions.iter().enumerate() {
            by_rule[production.rule.index()].push(at);
        }
        by_rule
    }

    /// For each rule, whether it can match nothing.
    pub fn nullable(&self) -> Vec<bool> {
        self.rules_deriving(false)
    }

    /// For each rule, whether it can match anything at all.
    pub fn productive(&self) -> Vec<bool> {
        self.rules_deriving(true)
    }

    /// Counts down each production's missing symbols, so the time is linear in the grammar.
    fn rules_deriving(&self, tokens_allowed: bool) -> Vec<bool> {
        let mut missing = vec![0; self.productions.len()];
        let mut users = vec![SmallVec::<[u32; 6]>::new(); self.rules.len()];
        for (number, production) in self.productions.iter().enumerate() {
            for symbol in &production.symbols {
                match symbol {
                    Symbol::One(Atom::Rule(rule)) => users[rule.index()].push(number as u32),
                    Symbol::One(Atom::Token(token))
                        if !tokens_allowed || self.tokens[token.index()].rejection.is_some() => {}
                    _ => continue,
                }
                missing[number] += 1;
            }
        }
        let mut derives = vec![false; self.rules.len()];
        let mut ready: Vec<usize> = (0..missing.len()).filter(|&p| missing[p] == 0).collect();
        while let Some(number) = ready.pop() {
            let rule = self.productions[number].rule.index();
            if !std::mem::replace(&mut derives[rule], true) {
                for user in users[rule].iter().map(|&user| user as usize) {
                    missing[user] -= 1;
                    ready.extend((missing[user] == 0).then_some(user));
                }
            }
        }
        derives
    }

    /// For each rule, the tokens that a match can have at one of its ends.
    pub fn edge_tokens(&self, nullable: &[bool], edge: Edge) -> Vec<Set> {
        let mut sets = vec![Set::default(); self.rules.len()];
        let mut inner = vec![Vec::new(); self.rules.len()];
        for production in &self.productions {
            for atom in edge.atoms(&production.symbols, nullable) {
                match atom {
                    Atom::Token(token) => sets[production.rule.index()].insert(token.index()),
                    Atom::Rule(rule) => inner[production.rule.index()].push(rule.index()),
                }
            }
        }
        gather(sets, &inner)
    }

    /// The tokens that start a production in which [raw text](super::Token::is_raw_text) can come next.
    pub(crate) fn raw_text_openers(&self) -> Set {
        let nullable = self.nullable();
        let first = self.edge_tokens(&nullable, Edge::First);
        let raw: Set = (0..self.tokens.len())
            .filter(|&at| self.tokens[at].is_raw_text())
            .collect();
        let opener = |production: &Production| match production.symbols[..] {
            [Symbol::One(Atom::Token(token)), ref rest @ ..] => {
                let next = Edge::First.tokens(rest, &nullable, &first);
                next.meets(&raw).then_some(token.index())
            }
            _ => None,
        };
        self.productions.iter().filter_map(opener).collect()
    }

    /// For each token, the tokens that can come right after it in a match of some rule.
    pub(crate) fn followers(&self) -> Vec<Set> {
        self.followers_in(|_| true)
    }

    /// The same, where the smallest production that holds both is of a rule that passes `test`.
    pub(crate) fn followers_in(&self, test: impl Fn(&Rule) -> bool) -> Vec<Set> {
        let mut follow = self.follow_sets(&test);
        follow.truncate(self.tokens.len());
        follow
    }

    /// The same for each rule.
    pub fn rule_followers(&self) -> Vec<Set> {
        self.follow_sets(&|_| true).split_off(self.tokens.len())
    }

    fn follow_sets(&self, counts: &dyn Fn(&Rule) -> bool) -> Vec<Set> {
        let nullable = self.nullable();
        let first = self.edge_tokens(&nullable, Edge::First);
        // Tokens and then rules are the vertices. Each has an edge to the rules that it can end.
        let vertex = |atom| match atom {
            Atom::Token(token) => token.index(),
            Atom::Rule(rule) => self.tokens.len() + rule.index(),
        };
        let mut follow = vec![Set::default(); self.tokens.len() + self.rules.len()];
        let mut ends = vec![Vec::new(); follow.len()];
        for production in &self.productions {
            // What the symbols after the current one start with, and whether they can be empty.
            let (mut next, mut is_last) = (Set::default(), true);
            for symbol in production.symbols.iter().rev() {
                let Some(atom) = symbol.atom() else { continue };
                if counts(&self.rules[production.rule.index()]) {
                    follow[vertex(atom)].add_all(&next);
                }
                if is_last {
                    ends[vertex(atom)].push(vertex(Atom::Rule(production.rule)));
                }
                if !symbol.nullable(&nullable) {
                    (next, is_last) = (Set::default(), false);
                }
                match atom {
                    Atom::Token(token) => next.insert(token.index()),
                    Atom::Rule(rule) => _ = next.add_all(&first[rule.index()]),
                }
            }
        }
        gather(follow, &ends)
    }
}

impl Symbol {
    /// Whether it can match nothing, given that of each rule.
    pub fn nullable(self, rules: &[bool]) -> bool {
        match self {
            Self::One(Atom::Token(_)) => false,
            Self::One(Atom::Rule(rule)) => rules[rule.index()],
            Self::Optional(_) | Self::Not(_) => true,
        }
    }
}

impl Production {
    /// The tokens that it forbids with `!X`.
    pub fn forbidden(&self) -> impl Iterator<Item = TokenId> + '_ {
        self.symbols.iter().filter_map(|symbol| match symbol {
            Symbol::Not(token) => Some(*token),
            _ => None,
        })
    }
}

/// An end of a sequence.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Edge {
    /// Its start.
    First,
    /// Its end.
    Last,
}

impl Edge {
    /// The symbols at this end of `symbols`, up to and with the first that is not nullable.
    pub fn exposed<'a>(self, symbols: &'a [Symbol], nullable: &[bool]) -> &'a [Symbol] {
        let solid = |symbol: &Symbol| !symbol.nullable(nullable);
        match self {
            Self::First => symbols
                .iter()
                .position(solid)
                .map_or(symbols, |at| &symbols[..=at]),
            Self::Last => symbols
                .iter()
                .rposition(solid)
                .map_or(symbols, |at| &symbols[at..]),
        }
    }

    /// The atoms that can consume the token at this end of `symbols`.
    pub(crate) fn atoms<'a>(
        self,
        symbols: &'a [Symbol],
        nullable: &[bool],
    ) -> impl Iterator<Item = Atom> + use<'a> {
        let exposed = self.exposed(symbols, nullable);
        exposed.iter().filter_map(|symbol| symbol.atom())
    }

    /// The tokens at this end of `symbols`, given those of each rule.
    pub fn tokens(self, symbols: &[Symbol], nullable: &[bool], rules: &[Set]) -> Set {
        let mut tokens = Set::default();
        for atom in self.atoms(symbols, nullable) {
            match atom {
                Atom::Token(token) => tokens.insert(token.index()),
                Atom::Rule(rule) => _ = tokens.add_all(&rules[rule.index()]),
            }
        }
        tokens
    }
}

/// Adds to each vertex's set those of all the vertices that it reaches.
pub fn gather(mut sets: Vec<Set>, edges: &[Vec<usize>]) -> Vec<Set> {
    for component in &Components::of(edges).members {
        let mut all = Set::default();
        for &vertex in component {
            all.add_all(&sets[vertex]);
            edges[vertex]
                .iter()
                .for_each(|&next| _ = all.add_all(&sets[next]));
        }
        component
            .iter()
            .for_each(|&vertex| sets[vertex] = all.clone());
    }
    sets
}

/// The strongly connected components of a graph.
#[derive(Debug)]
pub struct Components {
    /// Each component's vertices, ascending. A component comes after all those that it reaches.
    pub members: Vec<Vec<usize>>,
    /// Each vertex's component.
    pub component: Vec<usize>,
    /// For each vertex, whether a path leads back to it.
    pub cyclic: Vec<bool>,
}

impl Components {
    /// Tarjan's algorithm, on a stack of its own.
    pub fn of(edges: &[Vec<usize>]) -> Self {
        const NONE: usize = usize::MAX;
        let count = edges.len();
        let mut found = Self {
            members: Vec::new(),
            component: vec![NONE; count],
            cyclic: vec![false; count],
        };
        // A vertex's position in `open` serves as its discovery number.
        let (mut position, mut low) = (vec![NONE; count], vec![NONE; count]);
        let (mut open, mut path) = (Vec::new(), Vec::new());
        for root in 0..count {
            path.extend((position[root] == NONE).then_some((root, 0)));
            while let Some((vertex, edge)) = path.pop() {
                if position[vertex] == NONE {
                    (position[vertex], low[vertex]) = (open.len(), open.len());
                    open.push(vertex);
                }
                match edges[vertex].get(edge) {
                    Some(&next) if position[next] == NONE => {
                        path.extend([(vertex, edge), (next, 0)]);
                    }
                    Some(&next) => {
                        if found.component[next] == NONE {
                            low[vertex] = low[vertex].min(low[next]);
                        }
                        path.push((vertex, edge + 1));
                    }
                    None if low[vertex] == position[vertex] => {
                        found.add(open.split_off(position[vertex]), edges);
                    }
                    None => {}
                }
            }
        }
        found
    }

    fn add(&mut self, mut members: Vec<usize>, edges: &[Vec<usize>]) {
        members.sort_unstable();
        for &member in &members {
            self.component[member] = self.members.len();
            self.cyclic[member] = members.len() > 1 || edges[member].contains(&member);
        }
        self.members.push(members);
    }
}
