//! Says what a repair assumed.

use crate::error::{Error, ErrorKind, Expected};
use crate::grammar::{Grammar, TokenId};
use crate::lexer::Junk;
use crate::options::Options;
use crate::set::Set;
use crate::span::Span;
use crate::text::quote_start;

/// The most missing tokens that a message lists.
const LISTED: usize = 5;

/// `unexpected "end"`, `missing ")"`, or both.
pub(super) fn assumed(
    grammar: &Grammar,
    text: &[u8],
    junk: Option<Junk>,
    inserted: &[TokenId],
) -> String {
    let unexpected = junk.map(|junk| match junk {
        Junk::Text(span) => format!("unexpected {}", quote_start(&text[span])),
        Junk::LineBreak => "unexpected end of line".into(),
        Junk::Indentation | Junk::Dedent => "unexpected indentation".into(),
    });
    let names = inserted
        .iter()
        .take(LISTED)
        .flat_map(|own| Expected::list(grammar, &Set::from_iter([own.index()])));
    let names: Vec<String> = names.map(|name| name.to_string()).collect();
    let mut missing = format!("missing {}", names.join(" then "));
    if inserted.len() > LISTED {
        missing += &format!(" and {} more", inserted.len() - LISTED);
    }
    match unexpected {
        Some(unexpected) if inserted.is_empty() => unexpected,
        Some(unexpected) => format!("{unexpected}, {missing}"),
        None => missing,
    }
}

/// Names the token at an error whose repair lies elsewhere.
pub(super) fn noticed(found: &[u8]) -> String {
    if found.is_empty() {
        String::new()
    } else {
        format!(", noticed at {}", quote_start(found))
    }
}

/// Stands for the error at `span` and all later ones.
pub(crate) fn too_many(span: Span, options: &Options) -> Error {
    let message = format!(
        "this is error {}, the limit set by `Options::max_errors`; the rest is not checked",
        options.max_errors
    );
    Error::unplaced(ErrorKind::ErrorLimit, span, message)
}
