//! Says what a repair assumed.

use derivant_engine::error::{Compose, Error, ErrorKind, describe_tokens};
use derivant_engine::grammar::{Grammar, TokenId};
use derivant_engine::lexer::Discarded;
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::set::Set;
use derivant_engine::support::span::Span;
use derivant_engine::support::text::quote_start;

/// The most missing tokens that a message lists.
const LISTED: usize = 5;

/// `unexpected "end"`, `missing ")"`, or both.
pub(crate) fn assumed(
    grammar: &Grammar,
    text: &[u8],
    discarded: Option<Discarded>,
    inserted: &[TokenId],
) -> String {
    let unexpected = discarded.map(|discarded| match discarded {
        Discarded::Text(span) => format!("unexpected {}", quote_start(&text[span])),
        Discarded::LineBreak => "unexpected end of line".into(),
        Discarded::Indentation | Discarded::Dedent => "unexpected indentation".into(),
    });
    let names = inserted
        .iter()
        .take(LISTED)
        .flat_map(|token| describe_tokens(grammar, &Set::from_iter([token.index()])));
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
pub(crate) fn noticed(found: &[u8]) -> String {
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
        options.error_limit()
    );
    Error::unplaced(ErrorKind::ErrorLimit, span, message)
}
