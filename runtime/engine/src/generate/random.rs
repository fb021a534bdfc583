//! Seeded random sentences, as text.
//!
//! Tokens are drawn from the productions, which know neither lookaheads nor the lexer. So the engine
//! judges each text, and after a miss the next is shorter.

use super::samples::Samples;
use super::sentences::Sentences;
use super::spacing::{Word, join};
use crate::grammar::TokenId;
use crate::parser::Entry;
use crate::pattern::alphabet::Alphabet;
use crate::pattern::regexes::{Re, Regexes};
use crate::support::options::Options;
use fastrand::Rng;

/// The misses in a row after which a rule counts as having no sentence to give.
const TRIES: usize = 500;

/// The most characters that are drawn for one token.
const LONGEST: usize = 12;

/// The derivatives to spend on finishing a token.
const BUDGET: usize = 20_000;

/// A seeded source of sentences of one rule.
pub struct Generator<'l> {
    entry: Entry<'l>,
    samples: Samples,
    sentences: Sentences<'l>,
    regexes: Regexes,
    patterns: Vec<Re>,
    alphabet: Alphabet,
    /// Printable ASCII, then a member of each class.
    characters: Vec<char>,
    rng: Rng,
}

impl<'l> Generator<'l> {
    pub fn new(entry: Entry<'l>, seed: u64) -> Self {
        let (grammar, mut regexes) = (entry.language.grammar(), Regexes::new());
        let samples = Samples::new(grammar);
        let sentences = Sentences::new(grammar, |token| samples.has(token));
        let patterns = grammar
            .tokens
            .iter()
            .map(|token| regexes.add(&token.pattern))
            .collect();
        let alphabet = Alphabet::new(&regexes, char::MAX);
        let characters = (' '..='~')
            .chain(alphabet.samples().iter().copied())
            .collect();
        Self {
            entry,
            samples,
            sentences,
            regexes,
            patterns,
            alphabet,
            characters,
            rng: Rng::with_seed(seed),
        }
    }

    pub fn next(&mut self, max_tokens: usize) -> Option<String> {
        let (Entry { language, rule }, mut size) = (self.entry, 0);
        (0..TRIES).find_map(|_| {
            size = if size == 0 {
                self.rng.usize(..=max_tokens)
            } else {
                size - size.div_ceil(4)
            };
            let tokens = self
                .sentences
                .random(rule, size, &mut self.rng)
                .filter(|all| all.len() <= max_tokens)?;
            let words: Vec<_> = tokens
                .into_iter()
                .map(|token| Word {
                    token,
                    text: self.text(token).into(),
                    gap: None,
                })
                .collect();
            let text = join(&language.memo(), &self.samples, rule, &words)?;
            self.entry
                .parse_all((&text).into(), &Options::new())
                .is_ok()
                .then_some(text)
        })
    }

    /// A random walk over the token's derivatives.
    fn text(&mut self, token: TokenId) -> String {
        let (mut re, mut text) = (self.patterns[token.index()], String::new());
        let is_literal = self.sentences.grammar.tokens[token.index()]
            .class
            .is_literal();
        for _ in (0..LONGEST).filter(|_| !is_literal) {
            if self.regexes.nullable(re) && self.rng.bool() {
                break;
            }
            let live = self
                .characters
                .iter()
                .filter(|&&c| self.regexes.derive(re, c) != Re::EMPTY);
            let Some(&c) = self.rng.choice(live.collect::<Vec<_>>()) else {
                break;
            };
            re = self.regexes.derive(re, c);
            text.push(c);
        }
        let rest = (!text.is_empty()).then(|| self.regexes.witness(re, &self.alphabet, BUDGET));
        match rest {
            Some(Ok(Some(rest))) => text + &rest,
            _ => self.samples.text(token).unwrap_or_default().into(),
        }
    }
}
