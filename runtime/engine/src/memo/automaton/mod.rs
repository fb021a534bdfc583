//! The lexer's lazy automaton: takes the derivatives of the token patterns, and writes transitions.
//!
//! A state is a vector, which holds what is left of every pattern, and the acceptable terminals
//! among those tokens. Vectors do not depend on the parser's context, so their derivatives are
//! shared by all contexts. While a word is in the running, the vector also keeps the tokens that are
//! not acceptable: they decide what is a keyword and what is reserved. It also keeps the lookalikes
//! of the acceptable ones.

mod runs;
mod start;
mod winner;
mod words;

use super::state::{Column, Match, State, Transition};
use crate::grammar::bnf::Bnf;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, TokenClass, TokenId};
use crate::memo::table::Writer;
use crate::pattern::Pattern;
use crate::pattern::alphabet::{Alphabet, Class};
use crate::pattern::pool::FirstClasses;
use crate::pattern::regexes::{Re, Regexes};
use crate::support::intern::{Interner, id, map_bytes};
use crate::support::set::Set;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use words::Words;

/// The derivatives to spend on proving a pattern with `&` or `!` dead. Past it, it counts as alive.
const EMPTINESS_BUDGET: usize = 20_000;

id!(Vector);

impl Vector {
    /// Every token, before any character.
    const WHOLE: Self = Self(0);
}

/// What a state stands for.
#[derive(Clone, Eq, Hash, PartialEq)]
struct Key {
    vector: Vector,
    /// The acceptable terminals and skips that are still in the running.
    wanted: Set,
    start: bool,
    /// Whether it only says where its one pattern matches, whatever comes next.
    unrestricted: bool,
}

#[derive(Default)]
struct Contents {
    terminals: Set,
    has_words: bool,
}

pub(super) struct Automaton {
    grammar: Arc<Grammar>,
    bnf: Arc<Bnf>,
    pub(super) alphabet: Arc<Alphabet>,
    regexes: Regexes,
    alive: FxHashMap<Re, bool>,
    vectors: Interner<Vector, Arc<[(TokenId, Re)]>>,
    derivatives: FxHashMap<(Vector, Class), Vector>,
    states: Vec<Key>,
    rows: FxHashMap<Key, State>,
    /// The entries of all vectors.
    entries: usize,
    /// For each vector of skips, its classes if it is the blank run.
    blanks: FxHashMap<Vector, Option<Vec<Class>>>,
    /// The run of each vector.
    loops: FxHashMap<Vector, Option<usize>>,
    /// What each vector holds.
    contents: Vec<Contents>,
    skips: Set,
    /// The terminals of the immediate tokens.
    immediate: Set,
    has_scanners: bool,
    not_before: FxHashMap<TokenId, Re>,
    first_classes: FirstClasses,
    words: Words,
}

impl Automaton {
    pub(super) fn new(grammar: Arc<Grammar>, bnf: Arc<Bnf>) -> Self {
        let mut regexes = Regexes::new();
        let patterns = grammar
            .tokens
            .iter()
            .map(|token| regexes.add(&token.pattern));
        let whole: Arc<[_]> = (0..).map(TokenId).zip(patterns).collect();
        let tokens = (0..).map(TokenId).zip(&grammar.tokens);
        let not_before = tokens
            .filter_map(|(id, token)| Some((id, regexes.add(token.not_before.as_ref()?))))
            .collect();
        // Keywords end differently before these characters, so no class may mix them with others.
        regexes.add(&Pattern::class("09AZ__az"));
        let alphabet = Arc::new(Alphabet::new(&regexes, grammar.unit.last()));
        let is_skip = |&token: &usize| grammar.tokens[token].class == TokenClass::Skip;
        let mut immediate = Set::default();
        for (id, _) in grammar
            .numbered_tokens()
            .filter(|(_, token)| token.immediate)
        {
            bnf.terminals.add_roles(id, &mut immediate);
        }
        let mut automaton = Self {
            immediate,
            skips: (0..grammar.tokens.len()).filter(is_skip).collect(),
            has_scanners: grammar.tokens.iter().any(|token| token.scanner.is_some()),
            entries: 0,
            first_classes: FirstClasses::default(),
            words: Words::default(),
            grammar,
            bnf,
            alphabet,
            regexes,
            not_before,
            alive: FxHashMap::default(),
            vectors: Interner::default(),
            derivatives: FxHashMap::default(),
            states: Vec::new(),
            rows: FxHashMap::default(),
            blanks: FxHashMap::default(),
            loops: FxHashMap::default(),
            contents: Vec::new(),
        };
        automaton.vector(whole);
        automaton
    }

    pub(super) fn row_len(&self) -> usize {
        Column::of(Class(self.alphabet.len() as u32)).index()
    }

    pub(super) fn bytes(&self) -> usize {
        let maps = map_bytes(&self.alive) + map_bytes(&self.derivatives) + map_bytes(&self.rows);
        let lists = size_of_val(&self.states[..]) + self.entries * size_of::<(TokenId, Re)>();
        self.regexes.bytes() + self.vectors.bytes() + maps + lists
    }

    /// Works out a transition, and writes it into the table.
    pub(super) fn compute(
        &mut self,
        state: State,
        column: Column,
        table: &mut Writer<'_>,
    ) -> Transition {
        let key = self.key(state, table).clone();
        let found = match column.class() {
            Some(class) => self.step(state, &key, class, table),
            None if column == Column::WIDE && state.by_gap(table.view()).next().is_some() => None,
            None if column == Column::WIDE => self.wide(&key, table),
            None if key.start => {
                let simple = self.grammar.indentation.is_none() && !self.opens_scanner(&key);
                let ends = simple && key.wanted.contains(Terminal::END.index());
                Transition::finish(Match::One(Terminal::END), false).filter(|_| ends)
            }
            None if state.is_doubtful(None, table.view()) => None,
            None => self.finish(state.matched(None, table.view()), false),
        };
        let found = found.unwrap_or(Transition::STOP);
        table.set(state.index() + column.index(), found.0);
        found
    }

    /// The tokens that are in the running in `state`.
    pub(super) fn candidates(&self, state: State, table: &Writer<'_>) -> Set {
        self.bnf.terminals.tokens(&self.key(state, table).wanted)
    }

    /// The tokens that end in `state`, if no next character rules one out.
    pub(super) fn endings(&self, state: State, table: &Writer<'_>) -> Vec<TokenId> {
        self.tied(self.key(state, table), &Set::default())
            .0
            .into_vec()
    }

    /// The transition for a character of `class`. `None` leaves the decision to the slow path.
    fn step(
        &mut self,
        state: State,
        key: &Key,
        class: Class,
        table: &mut Writer<'_>,
    ) -> Option<Transition> {
        let Some(next) = self.successor(key, class) else {
            if state.is_doubtful(Some(class), table.view()) {
                return None;
            }
            let next = Some((self.alphabet.sample(class), class));
            return self.finish(state.matched(next, table.view()), false);
        };
        // Which terminals may follow a skip depends on whose it is.
        let has_gaps = state.by_gap(table.view()).next().is_some();
        if has_gaps && next.wanted.meets(&self.skips) {
            return Some(Transition::by_slow_path_to(self.state(next, table)));
        }
        if self.opens_scanner(&next) || (key.start && self.opens_scanner(key)) {
            return Some(Transition::by_slow_path_to(self.state(next, table)));
        }
        if key.start && self.is_blank(state, key, &next, table) {
            return Some(Transition::BLANK);
        }
        // A token that cannot go on ends without a look at the next character.
        let goes_on = self.wanted(&next).any(|(_, re)| re != Re::EPSILON);
        if !goes_on
            && self.guards(&next).is_empty()
            && self.doubts(&next).is_empty()
            && let Some(last) = self.finish(self.matched(&next, &Set::default(), table), true)
        {
            return Some(last);
        }
        Some(self.enter(next, table))
    }

    /// Inside a string or a comment all characters outside ASCII act alike, and need no decoding.
    fn wide(&mut self, key: &Key, table: &mut Writer<'_>) -> Option<Transition> {
        let alphabet = self.alphabet.clone();
        let classes = (0..alphabet.len() as u32).map(Class);
        let wide = classes.filter(|&class| !alphabet.sample(class).is_ascii());
        let next = self.successor(key, wide.clone().next()?)?;
        for class in wide {
            if self.successor(key, class)? != next || self.successor(&next, class)? != next {
                return None;
            }
        }
        let simple = !self.opens_scanner(key) && !self.opens_scanner(&next);
        simple.then(|| self.enter(next, table))
    }

    fn finish(&self, matched: Match, inclusive: bool) -> Option<Transition> {
        let (Match::One(terminal), Some(rules)) = (matched, &self.grammar.indentation) else {
            return Transition::finish(matched, inclusive);
        };
        let (opens, closes) = rules.bracket(self.bnf.terminals.token(terminal));
        Some(Transition::finish(matched, inclusive)?.bracket(opens, closes))
    }

    /// The scanners whose opening ends here.
    fn scanners(&self, key: &Key) -> impl Iterator<Item = u32> {
        let opens =
            |&(token, re): &(TokenId, Re)| self.is_scanned(token) && self.regexes.nullable(re);
        self.wanted(key).filter(opens).map(|(token, _)| token.0)
    }

    fn opens_scanner(&self, key: &Key) -> bool {
        self.has_scanners && self.scanners(key).next().is_some()
    }

    fn is_scanned(&self, token: TokenId) -> bool {
        self.grammar.tokens[token.index()].scanner.is_some()
    }

    /// Whether a token's own pattern ends here.
    fn ends(&self, &(token, re): &(TokenId, Re)) -> bool {
        self.regexes.nullable(re) && !self.is_scanned(token)
    }

    /// The state after a character of `class`, if a wanted token goes on with it.
    fn successor(&mut self, key: &Key, class: Class) -> Option<Key> {
        let vector = self.derive(key.vector, class);
        let Contents {
            terminals,
            has_words,
        } = &self.contents[vector.index()];
        let mut next = Key {
            vector,
            wanted: key.wanted.intersection(terminals),
            start: false,
            ..*key
        };
        let immediate = |entry: &(TokenId, Re)| self.grammar.tokens[entry.0.index()].immediate;
        if !key.start
            && next.wanted.meets(&self.skips)
            && self.wanted(key).any(|e| immediate(&e) && self.ends(&e))
        {
            next.wanted = next.wanted.difference(&self.skips);
        }
        if next.wanted.is_empty() {
            return None;
        }
        if !has_words && next.wanted != *terminals {
            next.vector = self.trimmed(&next);
        }
        Some(next)
    }

    /// The state's vector, with only the wanted tokens and their lookalikes.
    fn trimmed(&mut self, key: &Key) -> Vector {
        let mut kept = Set::default();
        for (token, _) in self.wanted(key) {
            kept.insert(token.index());
            for lookalikes in &self.grammar.tokens[token.index()].lookalikes {
                kept.add_all(lookalikes);
            }
        }
        let entries = self.vectors[key.vector]
            .iter()
            .filter(|entry| kept.contains(entry.0.index()));
        self.vector(entries.copied().collect())
    }

    /// The classes with which `re` may go on.
    fn first_classes(&mut self, re: Re) -> &Set {
        self.first_classes.of(re, &mut self.regexes, &self.alphabet)
    }

    fn derive(&mut self, vector: Vector, class: Class) -> Vector {
        if let Some(&known) = self.derivatives.get(&(vector, class)) {
            return known;
        }
        let entries = self.vectors[vector].clone();
        let derive = |&(token, re): &(TokenId, Re)| Some((token, self.derive_live(re, class)?));
        let derived = entries.iter().filter_map(derive).collect();
        let derived = self.vector(derived);
        self.derivatives.insert((vector, class), derived);
        derived
    }

    /// The derivative, unless it matches nothing.
    fn derive_live(&mut self, re: Re, class: Class) -> Option<Re> {
        let re = self.regexes.derive(re, self.alphabet.sample(class));
        let boolean = self.regexes.is_boolean(re);
        let search = || self.regexes.witness(re, &self.alphabet, EMPTINESS_BUDGET) != Ok(None);
        (re != Re::EMPTY && (!boolean || *self.alive.entry(re).or_insert_with(search)))
            .then_some(re)
    }

    fn state(&mut self, key: Key, table: &mut Writer<'_>) -> State {
        if let Some(&known) = self.rows.get(&key) {
            return known;
        }
        let state = State(table.reserve(self.row_len()));
        table.set(
            state.index() + Column::NUMBER.index(),
            self.states.len() as u32,
        );
        if self.has_scanners {
            let scanners = table.append_list(&self.scanners(&key).collect::<Vec<_>>());
            table.set(state.index() + Column::SCANNERS.index(), scanners);
        }
        if !key.start {
            let matched = self.matched(&key, &Set::default(), table);
            table.set(state.index() + Column::MATCH.index(), matched.encode());
            let mut records = Vec::new();
            for guard in self.guards(&key) {
                let mut record = vec![
                    self.matched(&key, &guard.tokens, table).encode(),
                    guard.words.into(),
                ];
                record.extend(guard.classes.cells(self.alphabet.len()));
                records.push(table.append(&record));
            }
            let records = table.append_list(&records);
            table.set(state.index() + Column::GUARDS.index(), records);
            let doubts = self.doubts(&key);
            if !doubts.is_empty() {
                let bitmap =
                    table.append(&doubts.cells(self.alphabet.len() + 1).collect::<Vec<_>>());
                table.set(state.index() + Column::DOUBTS.index(), bitmap);
            }
        }
        self.states.push(key.clone());
        self.rows.insert(key, state);
        state
    }

    fn vector(&mut self, entries: Arc<[(TokenId, Re)]>) -> Vector {
        let vector = self.vectors.intern(entries);
        if vector.index() == self.contents.len() {
            let mut contents = Contents::default();
            for &(token, _) in &*self.vectors[vector] {
                self.bnf.terminals.add_roles(token, &mut contents.terminals);
                contents.has_words |= self.grammar.tokens[token.index()].class.is_word();
            }
            self.contents.push(contents);
            self.entries += self.vectors[vector].len() + 8;
        }
        vector
    }

    /// A token's entry before any character.
    fn whole(&self, token: TokenId) -> (TokenId, Re) {
        self.vectors[Vector::WHOLE][token.index()]
    }

    /// The entries of a state's vector that are acceptable, or skips.
    fn wanted(&self, key: &Key) -> impl Iterator<Item = (TokenId, Re)> {
        let entries = self.vectors[key.vector].iter().copied();
        entries.filter(|&(token, _)| self.bnf.terminals.has_role_in(token, &key.wanted))
    }

    fn key(&self, state: State, table: &Writer<'_>) -> &Key {
        &self.states[state.cell(Column::NUMBER, table.view()) as usize]
    }
}
