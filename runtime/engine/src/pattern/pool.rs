//! Several expressions over one alphabet, and questions about how two of them overlap.

use super::alphabet::{Alphabet, Class, obscurity};
use super::regexes::{Re, Regexes};
use super::{Pattern, TooComplex};
use crate::support::set::Set;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most pairs of derivatives that one question may visit.
const MAX_PAIRS: usize = 2000;

/// The derivatives to spend on finding one match.
const BUDGET: usize = 20_000;

/// Remembers the classes with which each expression can start.
#[derive(Default)]
pub(crate) struct FirstClasses(FxHashMap<Re, Set>);

impl FirstClasses {
    /// The classes by which the derivative of `re` is not plainly empty. With `&` or `!` in `re`,
    /// that errs towards too many.
    pub fn of(&mut self, re: Re, regexes: &mut Regexes, alphabet: &Alphabet) -> &Set {
        // All the keywords that go on with one letter then share an entry.
        let re = regexes.leading_class(re).unwrap_or(re);
        self.0.entry(re).or_insert_with(|| {
            let samples = alphabet.samples().iter().enumerate();
            let live = samples.filter(|&(_, &c)| regexes.derive(re, c) != Re::EMPTY);
            live.map(|(class, _)| class).collect()
        })
    }
}

/// The expressions of some patterns, in their order.
pub struct Pool {
    pub regexes: Regexes,
    pub(crate) expressions: Vec<Re>,
    alphabet: Alphabet,
    first: FirstClasses,
}

impl Pool {
    /// `last` is the highest character.
    pub fn new(patterns: impl IntoIterator<Item = Pattern>, last: char) -> Self {
        let mut regexes = Regexes::new();
        let expressions = patterns
            .into_iter()
            .map(|pattern| regexes.add(&pattern))
            .collect();
        let alphabet = Alphabet::new(&regexes, last);
        Self {
            regexes,
            expressions,
            alphabet,
            first: FirstClasses::default(),
        }
    }

    /// The derivative of `re` by a text.
    pub fn derive(&mut self, re: Re, text: &str) -> Re {
        text.chars()
            .fold(re, |rest, c| self.regexes.derive(rest, c))
    }

    pub fn matches(&mut self, re: Re, text: &str) -> bool {
        let rest = self.derive(re, text);
        self.regexes.nullable(rest)
    }

    /// A shortest match, if there is one.
    pub(crate) fn shortest(&mut self, re: Re) -> Result<Option<String>, TooComplex> {
        self.regexes.witness(re, &self.alphabet, BUDGET)
    }

    /// What can be left of `other` after a non-empty match of `re`, each with a shortest such match.
    ///
    /// It is empty if no match of `re` is the start of a match of `other`.
    pub(crate) fn remainders(
        &mut self,
        re: Re,
        other: Re,
    ) -> Result<Vec<(String, Re)>, TooComplex> {
        let mut found: Vec<(String, Re)> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut queue = vec![(String::new(), re, other)];
        let mut visited = 0;
        while let Some((text, re, other)) = queue.get(visited).cloned() {
            visited += 1;
            if visited > MAX_PAIRS {
                return Err(TooComplex);
            }
            for c in self.common_starts(re, other) {
                let pair = (self.regexes.derive(re, c), self.regexes.derive(other, c));
                if !seen.insert(pair) {
                    continue;
                }
                let longer = format!("{text}{c}");
                if self.regexes.nullable(pair.0) && found.iter().all(|known| known.1 != pair.1) {
                    found.push((longer.clone(), pair.1));
                }
                queue.push((longer, pair.0, pair.1));
            }
        }
        Ok(found)
    }

    /// Whether some match of `re` may be the start of a match of `other`. It errs towards yes.
    pub(crate) fn may_start(&mut self, re: Re, other: Re) -> bool {
        !self
            .remainders(re, other)
            .is_ok_and(|found| found.is_empty())
    }

    /// One character of each class with which both can start, the easiest to read first.
    fn common_starts(&mut self, one: Re, other: Re) -> Vec<char> {
        let Self {
            regexes,
            alphabet,
            first,
            ..
        } = self;
        let classes = first.of(one, regexes, alphabet).clone();
        let common = classes.intersection(first.of(other, regexes, alphabet));
        let mut samples: Vec<char> = common
            .iter()
            .map(|class| alphabet.sample(Class(class as u32)))
            .collect();
        samples.sort_by_key(|&c| obscurity(c));
        samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::read;

    #[test]
    fn remainders_show_ties_and_longer_matches() {
        let patterns =
            ["[a-z]+", "is not|if", "[0-9]"].map(|text| read::pattern(text, false).unwrap());
        let mut pool = Pool::new(patterns, char::MAX);
        let [name, phrase, digit] = pool.expressions[..] else {
            unreachable!()
        };

        let found = pool.remainders(name, phrase).unwrap();
        let mut texts: Vec<_> = found
            .iter()
            .map(|(text, rest)| (&**text, pool.regexes.nullable(*rest)))
            .collect();
        texts.sort_unstable();
        assert_eq!(texts, [("i", false), ("if", true), ("is", false)]);
        assert!(!pool.may_start(digit, name));
    }
}
