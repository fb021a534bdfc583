//! From a value to its text: the stages in order, and the errors.

use super::automaton::Automaton;
use super::data::{Cache, Data, Failures};
use super::lexicon::Lexicon;
use super::linked::{Printers, Recipes};
use super::places::Places;
use super::repair::{attempt, repair};
use super::segments::{self, Describe, Segments};
use super::terms::{Datum, Terms};
use super::walk::Labelled;
use derivant_engine::generate::Samples;
use derivant_engine::grammar::{Atom, GrammarId};
use derivant_engine::memo::{Language, Memo};
use derivant_engine::parser::Entry;
use derivant_engine::support::options::Options;
use derivant_engine::support::text::quote_start;
use std::fmt;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// No text parses back to the value. It displays as the reason.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct PrintError(String);

impl fmt::Display for PrintError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot print this value: {}", self.0)
    }
}

impl std::error::Error for PrintError {}

/// A cache that outgrows these is not kept for the next call.
const MAX_TRANSITIONS: usize = 1 << 14;
const MAX_PATTERN_BYTES: usize = 1 << 20;

/// What the printer has learned of a grammar. Generated code keeps one in a static.
pub struct Printer(Mutex<Vec<(usize, Arc<ForLanguage>)>>);

/// The same for one language. A generic type has several.
struct ForLanguage {
    recipes: Recipes,
    samples: OnceLock<Arc<Samples>>,
    /// A call takes one out while it runs, so threads never wait for each other.
    caches: Mutex<Vec<Cache>>,
}

impl Printer {
    /// One that knows nothing yet.
    #[expect(clippy::new_without_default, reason = "only statics hold one")]
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// A sentence of the entry rule that has this value.
    pub fn print<'v, T>(
        &self,
        entry: Entry<'v>,
        printers: Printers,
        value: &'v T,
        describe: fn(&mut Data<'v>, &'v T) -> Datum,
    ) -> Result<String, PrintError> {
        if let Some(fault) = entry.language.grammar().link_fault() {
            return Err(PrintError(fault.to_string()));
        }
        self.for_language(entry.language, printers).print_erased(
            entry,
            &(Rc::new(move |data: &mut _| describe(data, value)) as Rc<_>),
        )
    }

    fn for_language(&self, language: &Language, printers: Printers) -> Arc<ForLanguage> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = all.iter().find(|known| known.0 == language.identity()) {
            return Arc::clone(known);
        }
        let grammar = language.grammar();
        let new = Arc::new(ForLanguage {
            recipes: Recipes::new(printers, grammar.link.as_deref(), grammar.productions.len()),
            samples: OnceLock::new(),
            caches: Mutex::default(),
        });
        all.push((language.identity(), Arc::clone(&new)));
        new
    }
}

impl ForLanguage {
    fn print_erased<'v>(
        &self,
        entry: Entry<'v>,
        root: &Describe<'v, Data<'v>>,
    ) -> Result<String, PrintError> {
        let memo = entry.language.memo();
        let spare = self.caches().pop();
        let mut data = Data {
            entry,
            cache: spare.unwrap_or_else(|| self.new_cache(&memo)),
            terms: Terms::new(),
            segments: Segments::new(),
            failures: Failures::default(),
            wants_spare_spellings: false,
            grammar: GrammarId::ROOT,
        };
        let result = self.find_text(&memo, &mut data, root);
        let cache = data.cache;
        if cache.automaton.transitions() < MAX_TRANSITIONS
            && cache.lexicon.bytes() < MAX_PATTERN_BYTES
        {
            self.caches().push(cache);
        }
        result.map_err(PrintError)
    }

    fn find_text<'v>(
        &self,
        memo: &Memo,
        data: &mut Data<'v>,
        root: &Describe<'v, Data<'v>>,
    ) -> Result<String, String> {
        let reason = match label(data, root).map(|mut value| attempt(memo, &mut value, None)) {
            Some(first) => match first.text {
                Some(text) if first.conflicts.is_empty() => return Ok(text),
                Some(text) => why_misread(data.entry, &text),
                None => "its tokens are no sentence".into(),
            },
            None => self.why_underivable(data),
        };
        // Pool spellings are slow to find, and most values never need them.
        data.wants_spare_spellings = true;
        label(data, root)
            .and_then(|mut value| repair(memo, &mut value))
            .ok_or(reason)
    }

    fn why_underivable(&self, data: &Data<'_>) -> String {
        let grammar = data.entry.language.grammar();
        match &data.failures {
            _ if data.terms.is_full() => "it is too large".into(),
            Failures {
                text: Some((text, atom)),
                ..
            } => {
                let name = match atom {
                    Atom::Token(token) => &grammar.tokens[token.index()].name,
                    Atom::Rule(rule) => &grammar.rules[rule.index()].name,
                };
                format!("{} does not match {name}", quote_start(text.as_bytes()))
            }
            Failures {
                variant: Some(variant),
                ..
            } => {
                format!(
                    "the grammar has no text for this {}",
                    self.recipes.variants[*variant as usize]
                )
            }
            _ => "the grammar has no text for it".into(),
        }
    }

    fn caches(&self) -> MutexGuard<'_, Vec<Cache>> {
        self.caches.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn new_cache(&self, memo: &Memo) -> Cache {
        let samples = self
            .samples
            .get_or_init(|| Arc::new(Samples::new(&memo.grammar)));
        Cache {
            automaton: Automaton::new(memo, self.recipes.recipes, Arc::clone(samples)),
            lexicon: Lexicon::new(Arc::clone(&memo.grammar), Arc::clone(samples)),
            places: Places::new(Arc::clone(&memo.grammar), self.recipes.recipes),
            first_variants: self.recipes.first_variants.clone(),
        }
    }
}

/// Describes the value afresh. `None` if the entry rule does not derive it.
fn label<'d, 'v>(data: &'d mut Data<'v>, root: &Describe<'v, Data<'v>>) -> Option<Labelled<'d>> {
    data.terms = Terms::new();
    data.failures = Failures::default();
    let root = segments::describe(data, Rc::clone(root));
    if data.terms.is_full() {
        return None;
    }
    let goal = data
        .cache
        .automaton
        .sentence(data.terms.shape(root), data.entry.rule)?;
    Some(Labelled {
        entry: data.entry,
        cache: &mut data.cache,
        terms: &data.terms,
        root,
        goal,
    })
}

fn why_misread(entry: Entry<'_>, text: &str) -> String {
    let start = quote_start(text.as_bytes());
    match entry.parse(text.into(), &Options::new(), None) {
        Ok(()) => format!("its text {start} reads as another value"),
        Err(error) => format!("its text {start} has the error {error}"),
    }
}
