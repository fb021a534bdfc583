//! Finds a shortest text that an expression matches, by walking its derivatives breadth first.

use super::Pattern;
use super::alphabet::{Alphabet, obscurity};
use super::derive::{Re, Regexes};
use rustc_hash::FxHashSet;

/// A search met more derivatives than it was allowed to.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct TooComplex;

/// A shortest text that `pattern` matches, among characters up to `last`; `None` if it has none.
pub fn shortest_match(
    pattern: &Pattern,
    last: char,
    budget: usize,
) -> Result<Option<String>, TooComplex> {
    let mut regexes = Regexes::new();
    let re = regexes.add(pattern);
    let alphabet = Alphabet::new(&regexes, last);
    regexes.witness(re, &alphabet, budget)
}

impl Pattern {
    /// Whether it matches all of `text`.
    pub fn matches(&self, text: &str) -> bool {
        if let Self::Text(own) = self {
            return own == text;
        }
        let mut regexes = Regexes::new();
        let whole = regexes.add(self);
        let rest = text.chars().fold(whole, |re, c| regexes.derive(re, c));
        regexes.nullable(rest)
    }
}

impl Regexes {
    /// A shortest match of `re`, if one shows within `budget` derivatives.
    pub(crate) fn witness(
        &mut self,
        re: Re,
        alphabet: &Alphabet,
        budget: usize,
    ) -> Result<Option<String>, TooComplex> {
        if self.nullable(re) {
            return Ok(Some(String::new()));
        }
        let mut samples = alphabet.samples().to_vec();
        samples.sort_by_key(|&c| obscurity(c));
        let mut seen = FxHashSet::from_iter([Re::EMPTY, re]);
        // Each expression, with the entry that it was derived from and the character.
        let mut queue = vec![(re, 0, '\0')];
        let mut at = 0;
        while let Some(&(current, ..)) = queue.get(at) {
            if (at + 1) * samples.len() > budget {
                return Err(TooComplex);
            }
            for &c in &samples {
                let next = self.derive(current, c);
                if self.nullable(next) {
                    let mut text = vec![c];
                    while at != 0 {
                        text.push(queue[at].2);
                        at = queue[at].1;
                    }
                    return Ok(Some(text.into_iter().rev().collect()));
                }
                if seen.insert(next) {
                    queue.push((next, at, c));
                }
            }
            at += 1;
        }
        Ok(None)
    }
}
