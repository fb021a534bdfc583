//! From a value to its text.

use super::data::{Data, Datum};
use super::recipe::Recipe;
use super::search::{Found, Search};
use crate::engine::Entry;
use crate::grammar::{Atom, Op};
use crate::options::Options;
use crate::regex::derive::{Re, Regexes};
use crate::spell::{Samples, Word, join};
use crate::tape::Tape;
use crate::text::quote_start;
use std::fmt;
use std::sync::{Mutex, OnceLock, PoisonError};

/// No text parses back to the value. It displays as the reason.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct PrintError(String);

impl fmt::Display for PrintError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot print this value: {}", self.0)
    }
}

impl std::error::Error for PrintError {}

/// A grammar's recipes. Generated code keeps one in a static.
pub struct Printer {
    recipes: &'static [Recipe],
    /// The name of each variant.
    variants: &'static [&'static str],
    samples: OnceLock<Samples>,
    /// The tokens' patterns, with the derivatives that earlier calls have taken.
    patterns: Mutex<Option<(Regexes, Vec<Re>)>>,
}

/// The bytes of those derivatives that are kept.
const KEPT: usize = 1 << 20;

impl Printer {
    /// There is a recipe for each production.
    pub const fn new(recipes: &'static [Recipe], variants: &'static [&'static str]) -> Self {
        Self { recipes, variants, samples: OnceLock::new(), patterns: Mutex::new(None) }
    }

    /// A sentence of the entry rule whose value is the one that `describe` gives.
    pub fn print<'v>(
        &self,
        entry: Entry<'_>,
        describe: impl FnOnce(&mut Data<'v>) -> Datum,
    ) -> Result<String, PrintError> {
        let mut data = Data::default();
        let root = describe(&mut data);
        self.print_data(entry, data, root)
    }

    fn print_data(
        &self,
        entry: Entry<'_>,
        mut data: Data<'_>,
        root: Datum,
    ) -> Result<String, PrintError> {
        data.finish();
        let (memo, grammar) = (&*entry.language.memo(), entry.language.grammar());
        let spare = || self.patterns.lock().unwrap_or_else(PoisonError::into_inner);
        let known = spare().take();
        let mut patterns = known.unwrap_or_else(|| {
            let mut regexes = Regexes::new();
            let all = grammar.tokens.iter().map(|token| regexes.add(&token.pattern)).collect();
            (regexes, all)
        });
        let (samples, recipes) = (self.samples.get_or_init(|| Samples::new(grammar)), self.recipes);
        let mut search = Search {
            entry,
            memo,
            recipes,
            samples,
            patterns: &mut patterns,
            data,
            found: Found::default(),
        };
        let result = match search.derive(root) {
            Some((words, ops)) => match join(memo, samples, entry.rule, &words) {
                Some(text) => verify(entry, &text, &words, &ops).map(|()| text),
                None => Err("its tokens are no sentence".into()),
            },
            None => Err(match (search.misfit(), search.unprintable()) {
                (Some((text, atom)), _) => {
                    let name = match atom {
                        Atom::Token(token) => &grammar.tokens[token.index()].name,
                        Atom::Rule(rule) => &grammar.rules[rule.index()].name,
                    };
                    format!("{} does not match {name}", quote_start(text.as_bytes()))
                }
                (_, Some(variant)) => {
                    format!("the grammar has no text for this {}", self.variants[variant as usize])
                }
                _ => "the grammar has no text for it".into(),
            }),
        };
        *spare() = Some(patterns).filter(|own| own.0.bytes() < KEPT);
        result.map_err(PrintError)
    }
}

/// Whether the text parses as just these tokens and ops.
fn verify(entry: Entry<'_>, text: &str, words: &[Word<'_>], ops: &[Op]) -> Result<(), String> {
    let (mut tape, start) = (Tape::default(), || quote_start(text.as_bytes()));
    let parsed = entry.parse(text.into(), &Options::new(), Some(&mut tape));
    parsed.map_err(|error| format!("its text {} has the error {error}", start()))?;
    let counts = |op: &&Op| **op != Op::LEAD;
    let is_same =
        tape.ops[..tape.ops.len() - 1].iter().filter(counts).eq(ops.iter().filter(counts))
            && tape.tokens.iter().zip(words).all(|(&span, word)| text[span] == *word.text);
    if is_same { Ok(()) } else { Err(format!("its text {} reads as another value", start())) }
}
