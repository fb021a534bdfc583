//! Finds a shortest text that an expression matches, by walking its derivatives breadth first.

use super::Pattern;
use super::alphabet::{Alphabet, obscurity};
use super::regexes::{Re, Regexes};
use rustc_hash::FxHashSet;

/// The work that a search may do for each derivative of its budget. Most take far less.
const WORK_PER_DERIVATIVE: u64 = 2_000;

/// The most work of any search. It takes about a second in a release build.
const MAX_WORK: u64 = 400_000_000;

/// A search needed more derivatives, or more work for them, than it was allowed.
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
        if let Self::Text(literal) = self {
            return literal == text;
        }
        if self.strip_fixed_start(text) == Err(Mismatch::Certain) {
            return false;
        }
        let mut regexes = Regexes::new();
        let whole = regexes.add(self);
        let rest = text.chars().fold(whole, |re, c| regexes.derive(re, c));
        regexes.nullable(rest)
    }

    /// What is left of `text` after it, if it has only characters and classes in turn. Most tokens
    /// start so, and most texts then fail without any derivative.
    fn strip_fixed_start<'t>(&self, text: &'t str) -> Result<&'t str, Mismatch> {
        match self {
            Self::Text(start) => text.strip_prefix(start).ok_or(Mismatch::Certain),
            Self::Class(_) => text
                .strip_prefix(|c| self.may_start_with(c))
                .ok_or(Mismatch::Certain),
            Self::Concat(parts) => parts
                .iter()
                .try_fold(text, |rest, part| part.strip_fixed_start(rest)),
            _ => Err(Mismatch::Unknown),
        }
    }
}

#[derive(PartialEq)]
enum Mismatch {
    Certain,
    /// Only derivatives can tell.
    Unknown,
}

impl Regexes {
    /// A shortest match of `re`, if one shows within `budget` derivatives, and within work in
    /// proportion to that.
    ///
    /// A lexer searches from each new state. So that a costly pattern does not cost the full amount at
    /// every character, each search that gives up leaves less work to the later ones.
    pub fn witness(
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
        let work_per_derivative = (WORK_PER_DERIVATIVE / (1 + self.exhausted_searches)).max(1);
        let allowance = work_per_derivative
            .saturating_mul(budget as u64)
            .min(MAX_WORK);
        let work_limit = self.work().saturating_add(allowance);
        while let Some(&(current, ..)) = queue.get(at) {
            if (at + 1) * samples.len() > budget {
                self.exhausted_searches += 1;
                return Err(TooComplex);
            }
            for &c in &samples {
                let Some(next) = self.derive_within(current, c, work_limit) else {
                    self.exhausted_searches += 1;
                    return Err(TooComplex);
                };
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

#[cfg(test)]
mod tests {
    use super::{Alphabet, Regexes, TooComplex, WORK_PER_DERIVATIVE};
    use crate::pattern::read;

    #[test]
    fn a_search_gives_up_inside_a_derivative_and_remembers_nothing_wrong() {
        // The second derivative alone takes work quadratic in the length.
        let pattern = read::whole_text(&format!("{}bbb", "a?".repeat(1_000))).unwrap();
        let mut regexes = Regexes::new();
        let re = regexes.add(&pattern);
        let alphabet = Alphabet::new(&regexes, char::MAX);
        let budget = 100;

        let before = regexes.work();
        assert_eq!(regexes.witness(re, &alphabet, budget), Err(TooComplex));
        let first = regexes.work() - before;
        assert!(first < 2 * WORK_PER_DERIVATIVE * budget as u64, "{first}");
        assert_eq!(regexes.witness(re, &alphabet, budget), Err(TooComplex));
        assert!(regexes.work() - before - first < first * 2 / 3);

        let rest = "aaabbb".chars().fold(re, |re, c| regexes.derive(re, c));
        assert!(regexes.nullable(rest));
    }

    #[test]
    fn nested_counts_match_what_the_regex_crate_does() {
        fn counted(rng: &mut fastrand::Rng, depth: usize) -> String {
            let inner = match rng.usize(..3) {
                _ if depth == 0 => ["a", "b", "[ab]"][rng.usize(..3)].into(),
                0 => format!("{}|{}", counted(rng, depth - 1), counted(rng, 0)),
                _ => counted(rng, depth - 1) + &counted(rng, 0),
            };
            let min = rng.usize(..3);
            let max = if rng.usize(..8) == 0 {
                String::new()
            } else {
                (min + rng.usize(..4)).to_string()
            };
            format!("({inner}){{{min},{max}}}")
        }
        let mut rng = fastrand::Rng::with_seed(29);
        for _ in 0..300 {
            let source = counted(&mut rng, 2);
            let oracle = regex::Regex::new(&format!("^{source}$")).unwrap();
            let mut regexes = Regexes::new();
            let whole = regexes.add(&read::whole_text(&source).unwrap());
            for _ in 0..10 {
                let mut text = String::new();
                let mut rest = whole;
                for _ in 0..30 {
                    let c = if rng.usize(..4) == 0 { 'b' } else { 'a' };
                    text.push(c);
                    rest = regexes.derive(rest, c);
                    assert_eq!(
                        regexes.nullable(rest),
                        oracle.is_match(&text),
                        "{source} {text}"
                    );
                }
            }
        }
    }
}
