//! Declares a grammar twice, and compares all that a caller can see of the two.

use derivant::{Document, Error, Parse};
use fastrand::Rng;
use std::fmt::Debug;

/// Derivant, but for the second macro, which compiles nothing here.
pub mod uncompiled {
    pub use derivant::*;

    pub mod __private {
        pub use derivant::__private::*;

        macro_rules! compile_nothing {
            ($($source:tt)*) => {
                const __LEXER: Option<__p::CompiledLexer> = None;
                impl __p::Compile for __Stacks<'_, '_> {}
            };
        }
        pub(crate) use compile_nothing as compile;
    }
}

/// A module with the grammar in `compiled` and in `plain`. It must have the rule `Text`.
macro_rules! twins {
    ($name:ident: $($grammar:tt)*) => {
        mod $name {
            pub mod compiled {
                derivant::grammar! { $($grammar)* }
            }
            pub mod plain {
                derivant::grammar! { #![crate = crate::twins::uncompiled] $($grammar)* }
            }
        }
    };
}

/// The [`Twins`] of such a module. Only one test may use it, since it looks at the memo.
macro_rules! pair {
    ($name:ident) => {
        crate::twins::Twins::of::<$name::compiled::Text, $name::plain::Text>()
    };
}

pub struct Twins {
    compiled: Side,
    plain: Side,
}

struct Side {
    language: &'static derivant::__private::Language,
    parse: fn(&str) -> Result<String, Error>,
    observe: fn(&str) -> Vec<String>,
    sentences: fn(u64, usize) -> derivant::Sentences,
}

impl Side {
    fn of<R: Parse>() -> Self
    where
        for<'src> R::Output<'src>: Debug,
        for<'src> R::State<'src>: Default,
    {
        Self {
            language: R::__entry().language,
            parse: |text| R::parse(text).map(|value| format!("{value:?}")),
            observe: observe::<R>,
            sentences: derivant::sentences::<R>,
        }
    }

    /// Whether it parses this sentence without a new derivative.
    fn needs_no_derivative(&self, text: &str) -> bool {
        let before = self.language.derivatives();
        (self.parse)(text).unwrap();
        self.language.derivatives() == before
    }
}

impl Twins {
    pub fn of<Compiled: Parse, Plain: Parse>() -> Self
    where
        for<'src> Compiled::Output<'src>: Debug,
        for<'src> Compiled::State<'src>: Default,
        for<'src> Plain::Output<'src>: Debug,
        for<'src> Plain::State<'src>: Default,
    {
        let (compiled, plain) = (Side::of::<Compiled>(), Side::of::<Plain>());
        assert!(compiled.language.grammar().lexer.is_some());
        assert!(plain.language.grammar().lexer.is_none());
        Self { compiled, plain }
    }

    /// Compiled steps parse all of this sentence. The memos must still be empty.
    #[track_caller]
    pub fn stepping(self, text: &str) -> Self {
        assert!(self.compiled.needs_no_derivative(text));
        assert!(!self.plain.needs_no_derivative(text));
        self
    }

    /// The engine parses some of this sentence. The compiled side's memo must still be empty.
    #[track_caller]
    pub fn deriving(self, text: &str) -> Self {
        assert!(!self.compiled.needs_no_derivative(text));
        self
    }

    /// Whether compiled steps parse all of this sentence. It holds only up to the first `false`.
    pub fn steps_suffice(&self, text: &str) -> bool {
        self.compiled.needs_no_derivative(text)
    }

    #[track_caller]
    pub fn agree_on(&self, text: &str) {
        let [compiled, plain] = [&self.compiled, &self.plain].map(|side| (side.observe)(text));
        for (compiled, plain) in compiled.iter().zip(&plain) {
            assert_eq!(compiled, plain, "on {text:?}");
        }
    }

    /// They agree on the samples, on random sentences, and on both with parts of others spliced in.
    #[track_caller]
    pub fn agree_around(&self, samples: &[&str]) {
        const NOISE: [&str; 8] = ["", " ", "\n", "\r\n", "\t", "\0", "é", "\u{FEFF}"];
        let mut texts: Vec<String> = (self.plain.sentences)(1, 20).take(20).collect();
        texts.extend(samples.iter().map(|&sample| sample.to_owned()));
        texts.iter().for_each(|text| self.agree_on(text));

        let rng = &mut Rng::with_seed(1);
        for _ in 0..150 {
            let mut text = rng.choice(&texts).unwrap().clone();
            let donor = *rng.choice(samples).unwrap();
            let insert = match rng.bool() {
                true => &donor[range(donor, 8, rng)],
                false => rng.choice(NOISE).unwrap(),
            };
            text.replace_range(range(&text, 2, rng), insert);
            self.agree_on(&text);
        }
    }
}

/// What each way to parse makes of the text.
fn observe<R: Parse>(text: &str) -> Vec<String>
where
    for<'src> R::Output<'src>: Debug,
    for<'src> R::State<'src>: Default,
{
    let rng = &mut Rng::with_seed(text.len() as u64);
    let (recovered, errors) = R::parse_recovering(text);
    let mut seen = vec![
        outcome(R::parse(text)),
        outcome(R::recognize(text)),
        format!(
            "{recovered:?} {:?}",
            Vec::from_iter(errors.iter().map(describe))
        ),
    ];

    let mut derivative = R::derivative();
    let mut rest = text;
    while !rest.is_empty() {
        let piece;
        (piece, rest) = rest.split_at(boundary(rest, rng.usize(1..8 + text.len() / 4)));
        seen.push(outcome(derivative.feed(piece)));
        seen.push(format!("{:?}", Vec::from_iter(derivative.expected())));
    }
    seen.push(outcome(derivative.parse()));

    let mut document = Document::<R>::new(text);
    let insert = &text[range(text, 4, rng)];
    document.edit(range(text, 2, rng), insert).unwrap();
    let nodes = document.root().descendants();
    let nodes = Vec::from_iter(nodes.map(|node| (node.name(), node.span())));
    let errors = Vec::from_iter(document.errors().iter().map(describe));
    seen.push(format!("{nodes:?} {errors:?}"));
    seen
}

fn outcome(result: Result<impl Debug, Error>) -> String {
    format!("{:?}", result.as_ref().map_err(describe))
}

fn describe(error: &Error) -> String {
    let expected = error.expected().as_slice();
    format!("{:?} {:?} {error} {expected:?}", error.kind(), error.span())
}

/// A random range of about `longest` bytes at most.
fn range(text: &str, longest: usize, rng: &mut Rng) -> std::ops::Range<usize> {
    let start = boundary(text, rng.usize(..=text.len()));
    start..boundary(text, start + rng.usize(..=longest))
}

/// The first boundary of a character from `at` on, or the end.
fn boundary(text: &str, at: usize) -> usize {
    (at..text.len())
        .find(|&at| text.is_char_boundary(at))
        .unwrap_or(text.len())
}
