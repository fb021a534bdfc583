//! The lexer's lazy automaton: takes the derivatives of the token patterns, and writes moves.
//!
//! A state is a vector, which holds what is left of every pattern, and the acceptable terminals
//! among those tokens. Vectors do not depend on the parser's context, so their derivatives are
//! shared by all contexts. While a word is in the running, the vector also keeps the tokens that are
//! not acceptable: they decide what is a keyword and what is reserved.

use super::state::{Column, Move, State, Verdict};
use crate::grammar::bnf::Bnf;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, TokenClass, TokenId};
use crate::intern::{Interner, id, map_bytes};
use crate::regex::Pattern;
use crate::regex::alphabet::{Alphabet, Class};
use crate::regex::derive::{Re, Regexes};
use crate::set::Set;
use crate::table::Writer;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The derivatives to spend on proving a pattern with `&` or `!` dead. Past it, it counts as alive.
const EMPTINESS_BUDGET: usize = 20_000;

id!(Vector);

#[derive(Clone, Eq, Hash, PartialEq)]
struct Key {
    vector: Vector,
    /// The acceptable terminals and skips that are still in the running.
    wanted: Set,
    start: bool,
}

/// Before a character of `classes`, which with `words` must be a letter, a digit or `_`, the `tokens`
/// do not match.
struct Guard {
    tokens: Set,
    classes: Set,
    words: bool,
}

impl Guard {
    /// Adds it to a list in which the first guard that holds must name all the tokens that are out.
    fn add_to(self, guards: &mut Vec<Self>) {
        let both = guards.iter().map(|other| Self {
            tokens: self.tokens.union(&other.tokens),
            classes: self.classes.intersection(&other.classes),
            words: self.words || other.words,
        });
        let both: Vec<Self> = both.collect();
        guards.splice(..0, both);
        guards.push(self);
        guards.retain(|guard| !guard.classes.is_empty());
    }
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
    has_scanners: bool,
    not_before: FxHashMap<TokenId, Re>,
}

impl Automaton {
    pub(super) fn new(grammar: Arc<Grammar>, bnf: Arc<Bnf>) -> Self {
        let mut regexes = Regexes::new();
        let patterns = grammar.tokens.iter().map(|token| regexes.add(&token.pattern));
        let whole: Arc<[_]> = (0..).map(TokenId).zip(patterns).collect();
        let tokens = (0..).map(TokenId).zip(&grammar.tokens);
        let not_before = tokens
            .filter_map(|(id, token)| Some((id, regexes.add(token.not_before.as_ref()?))))
            .collect();
        // Keywords end differently before these characters, so no class may mix them with others.
        regexes.add(&Pattern::class("09AZ__az"));
        let alphabet = Arc::new(Alphabet::new(&regexes, grammar.unit.last()));
        let (alive, mut vectors, derivatives, states, rows): (_, Interner<_, _>, _, _, _) =
            Default::default();
        vectors.intern(whole);
        Self {
            not_before,
            has_scanners: grammar.tokens.iter().any(|token| token.scanner.is_some()),
            grammar,
            bnf,
            alphabet,
            regexes,
            alive,
            vectors,
            derivatives,
            states,
            rows,
            entries: 0,
        }
    }

    pub(super) fn row_len(&self) -> usize {
        Column::of(Class(self.alphabet.len() as u32)).index()
    }

    pub(super) fn bytes(&self) -> usize {
        let maps = map_bytes(&self.alive) + map_bytes(&self.derivatives) + map_bytes(&self.rows);
        let lists = size_of_val(&self.states[..]) + self.entries * size_of::<(TokenId, Re)>();
        self.regexes.bytes() + self.vectors.bytes() + maps + lists
    }

    /// The state that tries the tokens of `acceptable`, and the skips.
    pub(super) fn start(&mut self, acceptable: &Set, table: &mut Writer<'_>) -> State {
        let may_wait = |&terminal: &usize| {
            !self.grammar.tokens[self.bnf.terminals.token(Terminal(terminal as u32)).index()]
                .immediate
        };
        let later: Set = acceptable.iter().filter(may_wait).collect();
        let mut wanted = acceptable.clone();
        if !later.is_empty() {
            wanted.add_all(&self.skips());
        }
        let key = Key { vector: Vector(0), wanted, start: true };
        if let Some(&known) = self.rows.get(&key) {
            return known;
        }
        let state = self.state(key, table);
        let bitmap: Vec<u32> = acceptable.cells(self.bnf.terminals.len()).collect();
        let bitmap = table.append(&bitmap);
        table.set(state.index() + Column::ACCEPTABLE.index(), bitmap);
        let after_skip = if later == *acceptable { state } else { self.start(&later, table) };
        table.set(state.index() + Column::AFTER_SKIP.index(), after_skip.0);
        state
    }

    /// The start state for the tokens of two others.
    pub(super) fn union(&mut self, a: State, b: State, table: &mut Writer<'_>) -> State {
        let both = self.key(a, table).wanted.union(&self.key(b, table).wanted);
        let union = self.start(&both.difference(&self.skips()), table);
        let mut link = a.index() + Column::UNIONS.index();
        while let entry @ 1.. = table.cells().get(link) {
            link = entry as usize + 2;
        }
        let entry = table.append(&[b.0, union.0, 0]);
        table.set(link, entry);
        union
    }

    pub(super) fn learn(&mut self, state: State, column: Column, table: &mut Writer<'_>) -> Move {
        let key = self.key(state, table).clone();
        let found = match column.class() {
            Some(class) => self.step(state, &key, class, table),
            None if column == Column::WIDE => self.wide(&key, table),
            None if key.start => {
                let simple = self.grammar.indentation.is_none() && !self.opens_scanner(&key);
                let ends = simple && key.wanted.contains(Terminal::END.index());
                Move::finish(Verdict::One(Terminal::END), false).filter(|_| ends)
            }
            None => self.finish(state.verdict(None, table.cells()), false),
        };
        let found = found.unwrap_or(Move::STOP);
        table.set(state.index() + column.index(), found.0);
        found
    }

    /// The tokens that are in the running in `state`.
    pub(super) fn candidates(&self, state: State, table: &Writer<'_>) -> Set {
        self.bnf.terminals.tokens(&self.key(state, table).wanted)
    }

    fn step(
        &mut self,
        state: State,
        key: &Key,
        class: Class,
        table: &mut Writer<'_>,
    ) -> Option<Move> {
        let Some(next) = self.successor(key, class) else {
            let next = Some((self.alphabet.sample(class), class));
            return self.finish(state.verdict(next, table.cells()), false);
        };
        if self.opens_scanner(&next) || (key.start && self.opens_scanner(key)) {
            return Some(Move::carefully_to(self.state(next, table)));
        }
        // A token that cannot go on ends without a look at the next character.
        let goes_on = self.wanted(&next).any(|(_, re)| re != Re::EPSILON);
        if !goes_on
            && self.guards(&next).is_empty()
            && let Some(last) = self.finish(self.verdict(&next, &Set::default(), table), true)
        {
            return Some(last);
        }
        Some(Move::to(self.state(next, table)))
    }

    /// Inside a string or a comment all characters outside ASCII act alike, and need no decoding.
    fn wide(&mut self, key: &Key, table: &mut Writer<'_>) -> Option<Move> {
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
        simple.then(|| Move::to(self.state(next, table)))
    }

    /// The careful lexer counts the brackets that suspend indentation, so it must see them.
    fn finish(&self, verdict: Verdict, inclusive: bool) -> Option<Move> {
        if let (Verdict::One(terminal), Some(rules)) = (verdict, &self.grammar.indentation)
            && let token = self.bnf.terminals.token(terminal)
            && rules.brackets.iter().any(|&(open, close)| token == open || token == close)
        {
            return None;
        }
        Move::finish(verdict, inclusive)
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

    fn successor(&mut self, key: &Key, class: Class) -> Option<Key> {
        let mut vector = self.derive(key.vector, class);
        let token = |id: TokenId| &self.grammar.tokens[id.index()];
        let beats_skip =
            self.wanted(key).any(|(id, re)| token(id).immediate && self.ends(&(id, re)));
        let (mut running, mut words) = (Set::default(), false);
        for &(id, _) in &*self.vectors[vector] {
            words |= token(id).class.is_word();
            if !(beats_skip && token(id).class == TokenClass::Skip) {
                running.add_all(self.bnf.terminals.of(id));
            }
        }
        let next = Key { vector, wanted: key.wanted.intersection(&running), start: false };
        if next.wanted.is_empty() {
            return None;
        }
        if !words {
            vector = self.vector(self.wanted(&next).collect());
        }
        Some(Key { vector, ..next })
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

    /// The ways in which the next character can rule out tokens that end here. The first that holds counts.
    fn guards(&mut self, key: &Key) -> Vec<Guard> {
        let ending: Vec<TokenId> =
            self.wanted(key).filter(|entry| self.ends(entry)).map(|entry| entry.0).collect();
        let mut guards: Vec<Guard> = Vec::new();
        for token in &ending {
            let Some(&re) = self.not_before.get(token) else { continue };
            let samples = self.alphabet.samples().iter().enumerate();
            let classes = samples
                .filter(|&(_, &c)| self.regexes.derive(re, c) != Re::EMPTY)
                .map(|(class, _)| class);
            let guard = Guard {
                tokens: Set::from_iter([token.index()]),
                classes: classes.collect(),
                words: false,
            };
            guard.add_to(&mut guards);
        }
        let words =
            ending.iter().filter(|token| self.grammar.tokens[token.index()].class.is_word());
        let tokens = words.map(|token| token.index()).collect();
        Guard { tokens, classes: self.past_keyword(key), words: true }.add_to(&mut guards);
        guards
    }

    /// The classes with which a pattern goes on past a keyword that ends here.
    fn past_keyword(&mut self, key: &Key) -> Set {
        let class = |token: TokenId| self.grammar.tokens[token.index()].class;
        let mut guard = Set::default();
        if self.wanted(key).any(|(token, re)| class(token).is_word() && self.regexes.nullable(re)) {
            let patterns =
                self.vectors[key.vector].iter().filter(|entry| class(entry.0).is_pattern());
            let matching: Vec<Re> =
                patterns.filter(|entry| self.ends(entry)).map(|entry| entry.1).collect();
            // No byte outside ASCII is a letter.
            let is_byte = self.grammar.unit == crate::grammar::Unit::Byte;
            let alphabet = self.alphabet.clone();
            let letters =
                (0..alphabet.len()).filter(|&c| !is_byte || alphabet.samples()[c].is_ascii());
            for class in letters {
                if matching.iter().any(|&re| self.derive_live(re, Class(class as u32)).is_some()) {
                    guard.insert(class);
                }
            }
        }
        guard
    }

    /// Which of the tokens that end here wins. The tokens in `out` take no part.
    fn verdict(&self, key: &Key, out: &Set, table: &mut Writer<'_>) -> Verdict {
        let class = |token: TokenId| self.grammar.tokens[token.index()].class;
        let ends = |entry: &(TokenId, Re)| self.ends(entry);
        let reserved =
            self.vectors[key.vector].iter().any(|e| ends(e) && class(e.0) == TokenClass::Word);
        let first = |test: &dyn Fn(TokenClass) -> bool| {
            self.wanted(key)
                .filter(ends)
                .map(|entry| entry.0)
                .find(|&token| test(class(token)) && !out.contains(token.index()))
        };
        let literal = first(&TokenClass::is_literal);
        let pattern =
            first(&|class| class.is_pattern() && !(reserved && class == TokenClass::Reserving));
        let also =
            pattern.filter(|_| literal.is_none_or(|word| class(word) == TokenClass::SoftWord));
        let roles =
            literal.into_iter().chain(also).flat_map(|token| self.bnf.terminals.of(token).iter());
        let readings: Vec<u32> =
            roles.filter(|&t| key.wanted.contains(t)).map(|t| t as u32).collect();
        match readings[..] {
            [] if first(&|class| class == TokenClass::Skip).is_some() => Verdict::Skip,
            [] if first(&|class| class == TokenClass::Reserving).is_some() => Verdict::Reserved,
            [] => Verdict::Nothing,
            [only] => Verdict::One(Terminal(only)),
            _ => Verdict::Several(table.append_list(&readings)),
        }
    }

    fn state(&mut self, key: Key, table: &mut Writer<'_>) -> State {
        if let Some(&known) = self.rows.get(&key) {
            return known;
        }
        let state = State(table.reserve(self.row_len()));
        table.set(state.index() + Column::NUMBER.index(), self.states.len() as u32);
        if self.has_scanners {
            let scanners = table.append_list(&self.scanners(&key).collect::<Vec<_>>());
            table.set(state.index() + Column::SCANNERS.index(), scanners);
        }
        if !key.start {
            let verdict = self.verdict(&key, &Set::default(), table);
            table.set(state.index() + Column::VERDICT.index(), verdict.encode());
            let mut records = Vec::new();
            for guard in self.guards(&key) {
                let mut record =
                    vec![self.verdict(&key, &guard.tokens, table).encode(), guard.words.into()];
                record.extend(guard.classes.cells(self.alphabet.len()));
                records.push(table.append(&record));
            }
            let records = table.append_list(&records);
            table.set(state.index() + Column::GUARDS.index(), records);
        }
        self.states.push(key.clone());
        self.rows.insert(key, state);
        state
    }

    fn vector(&mut self, entries: Arc<[(TokenId, Re)]>) -> Vector {
        let (known, len) = (self.vectors.len(), entries.len() + 2);
        let vector = self.vectors.intern(entries);
        self.entries += (self.vectors.len() - known) * len;
        vector
    }

    /// The entries of a state's vector that are acceptable, or skips.
    fn wanted(&self, key: &Key) -> impl Iterator<Item = (TokenId, Re)> {
        let entries = self.vectors[key.vector].iter().copied();
        entries.filter(|&(token, _)| self.bnf.terminals.of(token).meets(&key.wanted))
    }

    fn key(&self, state: State, table: &Writer<'_>) -> &Key {
        &self.states[state.cell(Column::NUMBER, table.cells()) as usize]
    }

    fn skips(&self) -> Set {
        let tokens = &self.grammar.tokens;
        (0..tokens.len()).filter(|&token| tokens[token].class == TokenClass::Skip).collect()
    }
}
