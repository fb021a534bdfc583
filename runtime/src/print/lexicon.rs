//! Which texts a token or a rule can have.

use super::respell::{Effort, Respeller};
use super::shape::{Fit, Slot};
use super::shown::Shown;
use derivant_engine::generate::{Samples, separators};
use derivant_engine::grammar::{Atom, Grammar, OpKind, RuleId, TokenId};
use derivant_engine::parser::Entry;
use derivant_engine::pattern::Pattern;
use derivant_engine::pattern::alphabet::Alphabet;
use derivant_engine::pattern::regexes::{Re, Regexes};
use derivant_engine::support::options::Options;
use derivant_engine::tape::Tape;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::sync::Arc;

/// The derivatives to spend on finding one match of a pattern.
const BUDGET: usize = 50_000;

/// The most texts to try for a token whose value is dropped.
const MAX_SAMPLES: usize = 12;

/// How many of a token's shortest matches are tried as the text of a value, if nothing else is.
const MAX_MATCHES: usize = 1024;

type Spellings<'t> = SmallVec<[Cow<'t, str>; 1]>;

pub(super) struct Lexicon {
    grammar: Arc<Grammar>,
    pub(super) samples: Arc<Samples>,
    pub(super) separators: Arc<[String]>,
    regexes: Regexes,
    /// That of each token. Scanners and indentation take any text here, and the parser judges it.
    patterns: Vec<Re>,
    other_samples: FxHashMap<TokenId, Box<[String]>>,
    short_texts: FxHashMap<Atom, Arc<[String]>>,
}

impl Lexicon {
    pub(super) fn new(grammar: Arc<Grammar>, samples: Arc<Samples>) -> Self {
        let mut regexes = Regexes::new();
        let patterns = (0..).map(TokenId).zip(&grammar.tokens).map(|(id, token)| {
            let is_regular = samples.text(id).is_some_and(|sample| !sample.is_empty());
            if is_regular {
                regexes.add(&token.pattern)
            } else {
                Re::ANYTHING
            }
        });
        Self {
            patterns: patterns.collect(),
            regexes,
            separators: separators(&grammar, &samples).into(),
            grammar,
            samples,
            other_samples: FxHashMap::default(),
            short_texts: FxHashMap::default(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.regexes.bytes()
    }

    /// `None` unless the slot's token or rule matches all of `text`.
    pub(super) fn fit(&mut self, entry: Entry<'_>, slot: Slot, text: &str) -> Option<Fit> {
        match slot.atom {
            Atom::Token(token) => {
                let pattern = self.patterns[token.index()];
                let rest = text
                    .chars()
                    .fold(pattern, |re, c| self.regexes.derive(re, c));
                self.regexes.nullable(rest).then_some(Fit {
                    slot,
                    first: Some(token),
                    tokens: 1,
                })
            }
            Atom::Rule(rule) => {
                let tape = parse(entry, rule, text)?;
                let first = tape.ops.iter().find_map(|op| match op.kind() {
                    OpKind::Shift(token) if token != TokenId::END => Some(token),
                    _ => None,
                });
                let tokens = u8::try_from(tape.tokens.len() - 1).unwrap_or(u8::MAX);
                Some(Fit {
                    slot,
                    first,
                    tokens,
                })
            }
        }
    }

    /// Texts that fit the slot and convert to the value, the best first. `None` if it finds none.
    pub(super) fn spell<'t>(
        &mut self,
        entry: Entry<'_>,
        slot: Slot,
        shown: &'t Shown<'_>,
        effort: Effort,
    ) -> Option<(Fit, Spellings<'t>)> {
        let converts = |text: &str| shown.converts_back.as_ref().is_none_or(|check| check(text));
        let mut spellings = Spellings::new();
        let mut fit = self
            .fit(entry, slot, &shown.text)
            .filter(|_| converts(&shown.text));
        spellings.extend(fit.map(|_| Cow::Borrowed(&*shown.text)));
        // Without the conversion, there is no telling what another text would mean.
        if effort == Effort::AsShown || shown.converts_back.is_none() {
            return Some((fit?, spellings));
        }

        let pattern = match slot.atom {
            Atom::Token(token) => self.patterns[token.index()],
            Atom::Rule(_) => Re::ANYTHING,
        };
        let short_texts = (effort == Effort::Exhaustive).then(|| self.short_texts(slot.atom));
        let short_texts = short_texts.iter().flat_map(|texts| texts.iter());
        let mut short_texts = short_texts.filter(|text| converts(text)).cloned();
        let mut respeller = Respeller::new(&shown.text, pattern, effort);
        while spellings.len() < effort.spellings()
            && let Some(text) = respeller
                .next(&mut self.regexes)
                .or_else(|| short_texts.next())
        {
            if spellings.iter().any(|known| *known == text) || !converts(&text) {
                continue;
            }
            if let Some(found) = self.fit(entry, slot, &text)
                && *fit.get_or_insert(found) == found
            {
                spellings.push(text.into());
            }
        }
        Some((fit?, spellings))
    }

    /// The shortest matches of a token; for a rule, the literals that it may be made of.
    fn short_texts(&mut self, atom: Atom) -> Arc<[String]> {
        if let Some(known) = self.short_texts.get(&atom) {
            return Arc::clone(known);
        }
        let texts: Arc<[String]> = match atom {
            Atom::Token(token) => self.shortest_matches(self.patterns[token.index()]).into(),
            Atom::Rule(_) => {
                let tokens = (0..self.patterns.len() as u32).map(TokenId);
                tokens
                    .filter_map(|token| self.samples.text(token))
                    .map(String::from)
                    .collect()
            }
        };
        self.short_texts.insert(atom, Arc::clone(&texts));
        texts
    }

    fn shortest_matches(&mut self, pattern: Re) -> Vec<String> {
        let alphabet = Alphabet::new(&self.regexes, char::MAX);
        let others = alphabet
            .samples()
            .iter()
            .copied()
            .filter(|c| !c.is_ascii_graphic());
        let characters: Vec<char> = ('!'..='~').chain(others).collect();
        let mut matches = Vec::new();
        let mut prefixes = vec![(pattern, String::new())];
        for _ in 0..BUDGET / MAX_MATCHES {
            for (re, prefix) in std::mem::take(&mut prefixes) {
                for &c in &characters {
                    let rest = self.regexes.derive(re, c);
                    if rest != Re::EMPTY && prefixes.len() + matches.len() < MAX_MATCHES {
                        prefixes.push((rest, format!("{prefix}{c}")));
                    }
                }
            }
            let complete = prefixes
                .iter()
                .filter(|&&(re, _)| self.regexes.nullable(re));
            matches.extend(complete.map(|(_, text)| text.clone()));
        }
        matches
    }

    /// Texts for a dropped token whose sample is misread. They differ in what else matches them.
    pub(super) fn other_samples(&mut self, token: TokenId) -> &[String] {
        if !self.other_samples.contains_key(&token) {
            let texts = self.find_other_samples(token);
            self.other_samples.insert(token, texts.into());
        }
        &self.other_samples[&token]
    }

    fn find_other_samples(&mut self, token: TokenId) -> Vec<String> {
        let pattern = self.patterns[token.index()];
        let is_fixed = matches!(self.grammar.tokens[token.index()].pattern, Pattern::Text(_));
        if is_fixed || pattern == Re::ANYTHING {
            return Vec::new();
        }
        let regexes = &mut self.regexes;
        let alphabet = Alphabet::new(regexes, char::MAX);
        let is_rival = |&other: &Re| other != pattern && other != Re::ANYTHING;
        let rivals: Vec<Re> = self.patterns.iter().copied().filter(is_rival).collect();
        let any_rival = regexes.or(rivals.clone());
        // A text that starts with no other token is the hardest to misread.
        let starts_rival = regexes.concat(any_rival, Re::ANYTHING);
        let any_character = regexes.add(&Pattern::Class(vec![('\0', char::MAX)]));
        let shorter_than = [1, 2, 3].map(|len| regexes.repeat(any_character, 0, Some(len)));

        let mut texts = Vec::new();
        for avoided in [starts_rival, any_rival]
            .into_iter()
            .chain(shorter_than)
            .chain(rivals)
        {
            let allowed = regexes.not(avoided);
            let wanted = regexes.and(vec![pattern, allowed]);
            texts.extend(regexes.witness(wanted, &alphabet, BUDGET).ok().flatten());
        }
        // Another first character may keep the token before it from reading on.
        for &first in alphabet.samples() {
            let rest = regexes.derive(pattern, first);
            let rest = regexes.witness(rest, &alphabet, BUDGET).ok().flatten();
            texts.extend(rest.map(|rest| format!("{first}{rest}")));
        }
        let mut distinct = Vec::new();
        for text in texts {
            if self.samples.text(token) != Some(&text) && !distinct.contains(&text) {
                distinct.push(text);
            }
        }
        distinct.truncate(MAX_SAMPLES);
        distinct
    }
}

/// The tape of a text that is all of a rule.
pub(super) fn parse(entry: Entry<'_>, rule: RuleId, text: &str) -> Option<Tape> {
    let mut tape = Tape::default();
    Entry { rule, ..entry }
        .parse(text.into(), &Options::new(), Some(&mut tape))
        .ok()?;
    Some(tape)
}
