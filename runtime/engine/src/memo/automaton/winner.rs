//! Which token wins in a state, and how the next character can change that.

use super::{Automaton, Key};
use crate::grammar::terminals::{Lookalikes, Terminal};
use crate::grammar::{GrammarId, TokenClass, TokenId, Unit};
use crate::memo::state::Match;
use crate::memo::table::Writer;
use crate::pattern::alphabet::Class;
use crate::pattern::regexes::Re;
use crate::support::set::Set;
use smallvec::SmallVec;

/// Before a character of `classes`, which with `words` must be a letter, a digit or `_`, the `tokens`
/// do not match.
pub(super) struct Guard {
    pub(super) tokens: Set,
    pub(super) classes: Set,
    pub(super) words: bool,
}

impl Guard {
    /// Adds it to a list in which the first guard that holds must name all the tokens that are out.
    fn add_to(self, guards: &mut Vec<Self>) {
        if self.classes.is_empty() {
            return;
        }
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

impl Automaton {
    /// The ways in which the next character can rule out tokens that end here. The first that holds counts.
    pub(super) fn guards(&mut self, key: &Key) -> Vec<Guard> {
        let mut guards: Vec<Guard> = Vec::new();
        let mut keywords = Set::default();
        for token in self.restricted_endings(key) {
            let tokens = Set::from_iter([token.index()]);
            if let Some(&re) = self.not_before.get(&token) {
                let classes = self.first_classes(re).clone();
                Guard {
                    tokens,
                    classes,
                    words: false,
                }
                .add_to(&mut guards);
            } else if self.grammar.tokens[token.index()].needs_boundary() {
                let boundary = self.ending(token).boundary.clone();
                Guard {
                    tokens,
                    classes: self.letters(boundary),
                    words: true,
                }
                .add_to(&mut guards);
            }
            if self.grammar.tokens[token.index()].class.is_word() {
                keywords.insert(token.index());
            }
        }
        while !keywords.is_empty() {
            let owner_of = |keyword: usize| self.grammar.tokens[keyword].owner;
            let owner = keywords.iter().map(owner_of).min().unwrap_or_default();
            let tokens: Set = keywords
                .iter()
                .filter(|&keyword| owner_of(keyword) == owner)
                .collect();
            keywords = keywords.difference(&tokens);
            let classes = self.past_keyword(key, owner);
            Guard {
                tokens,
                classes,
                words: true,
            }
            .add_to(&mut guards);
        }
        guards
    }

    /// Where the lexer must look at more text before it trusts the match, as for
    /// [`State::is_doubtful`](crate::memo::State::is_doubtful).
    pub(super) fn doubts(&mut self, key: &Key) -> Set {
        let grammar = self.grammar.clone();
        let everywhere = 0..=self.alphabet.len();
        let mut classes = Set::default();
        for id in self.restricted_endings(key) {
            let token = &grammar.tokens[id.index()];
            if token.divisible {
                return everywhere.collect();
            }
            for lookalike in token.lookalikes.iter().flat_map(Set::iter) {
                let entries = &self.vectors[key.vector];
                let rest = entries
                    .iter()
                    .find(|entry| entry.0.index() == lookalike)
                    .map(|e| e.1);
                let ends_here = rest.is_some_and(|rest| self.regexes.nullable(rest));
                if ends_here || grammar.tokens[lookalike].scanner.is_some() {
                    return everywhere.collect();
                }
                classes.add_all(self.first_classes(rest.unwrap_or(Re::EMPTY)));
            }
            if token.needs_boundary() {
                classes.add_all(&self.ending(id).doubtful);
            } else if token.class.is_name() && token.pattern.has_exclusions() {
                let samples = self.alphabet.samples().iter().enumerate();
                let in_word =
                    samples.filter(|&(_, &c)| !c.is_ascii() || grammar.unit.is_in_word(c));
                in_word.for_each(|(class, _)| classes.insert(class));
            }
        }
        classes.iter().map(|class| class + 1).collect()
    }

    /// The wanted tokens that end here, unless nothing is to restrict them.
    fn restricted_endings(&self, key: &Key) -> SmallVec<[TokenId; 4]> {
        let endings = self
            .wanted(key)
            .filter(|entry| !key.unrestricted && self.ends(entry));
        endings.map(|(token, _)| token).collect()
    }

    /// The classes with which a pattern of the grammar `owner` goes on past a keyword that ends here.
    fn past_keyword(&mut self, key: &Key, owner: GrammarId) -> Set {
        let mut classes = Set::default();
        for &(token, re) in &*self.vectors[key.vector].clone() {
            let declared = &self.grammar.tokens[token.index()];
            if !declared.class.is_pattern() || declared.owner != owner || !self.ends(&(token, re)) {
                continue;
            }
            let mut onward = self.first_classes(re).clone();
            if self.regexes.is_boolean(re) {
                let is_live = |&class: &usize| self.derive_live(re, Class(class as u32)).is_some();
                onward = onward.iter().filter(is_live).collect();
            }
            classes.add_all(&onward);
        }
        self.letters(classes)
    }

    /// Leaves out the bytes outside ASCII, since none of them is a letter.
    fn letters(&self, classes: Set) -> Set {
        match self.grammar.unit {
            Unit::Char => classes,
            Unit::Byte => classes
                .iter()
                .filter(|&c| self.alphabet.samples()[c].is_ascii())
                .collect(),
        }
    }

    /// The tokens that end here, but for those in `out`, and what the text is if there is none.
    pub(super) fn tied(&self, key: &Key, out: &Set) -> (SmallVec<[TokenId; 4]>, Match) {
        let token = |id: TokenId| &self.grammar.tokens[id.index()];
        let endings = self.vectors[key.vector]
            .iter()
            .filter(|entry| self.ends(entry));
        let is_reserved = |name: TokenId| {
            endings
                .clone()
                .any(|entry| token(name).gives_way_to(token(entry.0)))
        };

        let mut tied = SmallVec::<[TokenId; 4]>::new();
        let mut otherwise = Match::Nothing;
        for (id, _) in self.wanted(key).filter(|entry| self.ends(entry)) {
            match token(id).class {
                _ if out.contains(id.index()) => {}
                TokenClass::Skip => otherwise = Match::Skip,
                TokenClass::Reserving if is_reserved(id) => {
                    if otherwise == Match::Nothing {
                        otherwise = Match::Reserved;
                    }
                }
                _ => tied.push(id),
            }
        }
        (tied, otherwise)
    }

    /// Which of the tokens that end here are read. The tokens in `out` take no part.
    pub(super) fn matched(&self, key: &Key, out: &Set, table: &mut Writer<'_>) -> Match {
        let (tied, otherwise) = self.tied(key, out);
        let read = self.grammar.read_among(tied).into_iter();
        let roles = read.flat_map(|id| self.bnf.terminals.with_lookalikes(id, Lookalikes::NONE));
        let wanted = roles.filter(|role| key.wanted.contains(role.index()));
        let readings: SmallVec<[u32; 4]> = wanted.map(|role| role.0).collect();
        match readings[..] {
            [] => otherwise,
            [only] => Match::One(Terminal(only)),
            _ => Match::Several(table.append_list(&readings)),
        }
    }
}
