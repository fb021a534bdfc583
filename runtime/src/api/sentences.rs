//! Random sentences, for property tests.

use super::Parse;
use derivant_engine::generate::Generator;
use std::fmt;

/// Seeded random sentences of the rule `R`, each of at most `max_tokens` tokens.
///
/// Each is free of syntax errors. It may be ambiguous if the grammar is, and an action may refuse
/// it. Scanners cannot be run backwards, so their tokens never occur. The iterator ends only if it
/// can find no sentence. A seed gives the same sentences for as long as the grammar and the version
/// of derivant are the same.
///
/// ```
/// # use derivant::{Parse, grammar};
/// grammar! {
///     token Name = "[a-z]+";
///     struct Call = Name "(" Call* % "," ")";
/// }
/// for text in derivant::sentences::<Call>(7, 30).take(100) {
///     assert!(Call::parse(&text).is_ok());
/// }
/// ```
pub fn sentences<R: Parse>(seed: u64, max_tokens: usize) -> Sentences {
    Sentences {
        generator: Generator::new(R::__entry(), seed),
        max_tokens,
    }
}

/// Random sentences of a rule. [`sentences`] makes it.
#[must_use = "iterators are lazy"]
pub struct Sentences {
    generator: Generator<'static>,
    max_tokens: usize,
}

impl Iterator for Sentences {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        self.generator.next(self.max_tokens)
    }
}

impl fmt::Debug for Sentences {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sentences")
            .field("max_tokens", &self.max_tokens)
            .finish_non_exhaustive()
    }
}
