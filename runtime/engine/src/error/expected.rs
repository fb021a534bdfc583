//! What may come next.

use crate::grammar::{Grammar, TokenClass};
use crate::support::set::Set;
use crate::support::text::quote;
use std::borrow::Cow;
use std::fmt;

/// A token that could have come next.
///
/// It displays as `"literal"` with its quotes, as the token's name, or as `end of input`.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Expected {
    /// A literal, without its quotes.
    Literal(Cow<'static, str>),
    /// The name of a token.
    Token(Cow<'static, str>),
    /// The end of the input.
    EndOfInput,
}

/// The tokens of a set, sorted: literals, names, then the end.
pub fn describe_tokens(grammar: &Grammar, tokens: &Set) -> Vec<Expected> {
    let describe = |token: usize| match &grammar.tokens[token] {
        token if token.class.is_literal() => Some(Expected::Literal(token.name.clone())),
        token if token.class == TokenClass::End => Some(Expected::EndOfInput),
        token if token.class == TokenClass::Skip => None,
        token => Some(Expected::Token(token.name.clone())),
    };
    let mut list: Vec<Expected> = tokens.iter().filter_map(describe).collect();
    list.sort();
    list.dedup();
    list
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(text) => f.pad(&quote(text)),
            Self::Token(name) => f.pad(name),
            Self::EndOfInput => f.pad("end of input"),
        }
    }
}

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn one_of(items: &[Expected]) -> String {
    let names: Vec<String> = items.iter().map(Expected::to_string).collect();
    match &names[..] {
        [] => "nothing".into(),
        [only] => only.clone(),
        [front @ .., last] => format!("{} or {last}", front.join(", ")),
    }
}
