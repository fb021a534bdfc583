//! Which token wins in a state, and how the next character can change that.

use super::{Automaton, Key};
use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenClass, TokenId, Unit};
use crate::memo::state::Verdict;
use crate::regex::alphabet::Class;
use crate::regex::derive::Re;
use crate::set::Set;
use crate::table::Writer;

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
            let is_byte = self.grammar.unit == Unit::Byte;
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
    pub(super) fn verdict(&self, key: &Key, out: &Set, table: &mut Writer<'_>) -> Verdict {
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
        let ties = |&pattern: &TokenId| {
            literal.is_none_or(|word| class(word) == TokenClass::SoftWord)
                || self.grammar.tokens[pattern.index()].is_immediate_text()
        };
        let also = pattern.filter(ties);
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
}
