//! What may come next.

use crate::grammar::{Grammar, Token, TokenClass};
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
    /// A part of the grammar in words, such as `an expression`. Only a [`Diagnosis`](super::Diagnosis) has these.
    Part(Cow<'static, str>),
}

/// The most tokens that a message lists one by one.
pub const LISTED: usize = 8;

/// `None` for what no text has as a token: a skip, or a marker.
pub fn describe_token(token: &Token) -> Option<Expected> {
    match token.class {
        _ if token.rejection.is_some() => None,
        TokenClass::Skip => None,
        TokenClass::End => Some(Expected::EndOfInput),
        class if class.is_literal() => Some(Expected::Literal(token.name.clone())),
        _ => Some(Expected::Token(token.name.clone())),
    }
}

/// The tokens of a set, sorted: literals, names, then the end.
pub fn describe_tokens(grammar: &Grammar, tokens: &Set) -> Vec<Expected> {
    let describe = |token: usize| describe_token(&grammar.tokens[token]);
    let mut list: Vec<Expected> = tokens.iter().filter_map(describe).collect();
    list.sort();
    list.dedup();
    list
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(text) => f.pad(&quote(text)),
            Self::Token(name) | Self::Part(name) => f.pad(name),
            Self::EndOfInput => f.pad("end of input"),
        }
    }
}

/// `a`, `a or b`, `a, b or c`. If some tokens are `unlisted`, it ends with their number.
pub fn one_of(items: &[Expected], unlisted: usize) -> String {
    let mut names: Vec<String> = items.iter().map(Expected::to_string).collect();
    match unlisted {
        0 => {}
        1 => names.push("one other token".into()),
        _ => names.push(format!("one of {unlisted} other tokens")),
    }
    match &names[..] {
        [] => "nothing".into(),
        [only] => only.clone(),
        [front @ .., last] => format!("{} or {last}", front.join(", ")),
    }
}
