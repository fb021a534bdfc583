//! Words the errors of the engine. Their lines and columns are left to the caller.
//!
//! A syntax error here says only what the lexer tried and found. The runtime looks at the tokens before
//! it for a better message, which the checks and the printer have no use for.

use super::drive::Stop;
use super::graph::MAX_ENVIRONMENTS;
use crate::error::{Compose, Error, ErrorKind, Expected, LISTED, one_of};
use crate::grammar::Grammar;
use crate::grammar::link::LinkFault;
use crate::guards::Failure;
use crate::lexer::{LexError, Lexer, Place, Problem};
use crate::memo::{MEMO_LIMIT, State};
use crate::support::span::Span;
use crate::support::text::{EXCERPT, quote_start, shorten, visible};
use crate::tape::readings::Divergence;

/// What stands between the two halves of a syntax error's message.
const FOUND: &str = ", found ";

/// How a syntax error's message words what was found.
pub fn found_wording(error: &Error) -> &str {
    let (listed, unlisted) = error
        .expected()
        .as_slice()
        .split_at(error.expected().len().min(LISTED));
    let front = format!("expected {}{FOUND}", one_of(listed, unlisted.len()));
    error.message().strip_prefix(&front).unwrap_or("this")
}

/// `expected` is what could stand in the place of a token that the lexer has refused.
#[cold]
pub(super) fn stopped(
    stop: Stop,
    expected: Vec<Expected>,
    lexer: &mut Lexer<'_>,
    max_forest: usize,
) -> Error {
    match stop {
        Stop::Lexer(LexError::Syntax {
            span,
            start,
            problem,
        }) => syntax(lexer, span, start, problem, expected),
        Stop::Lexer(LexError::Incomplete) => unreachable!("whoever opens a text waits for more"),
        Stop::Lexer(LexError::Full) => match lexer.memo.grammar.link_fault() {
            Some(fault) => faulty(fault),
            None => memo_limit(lexer.at),
        },
        Stop::Forest => forest_limit(lexer.at, max_forest),
        Stop::Guard(failure) => failed_guard(&failure, lexer),
        Stop::Contexts => too_many_contexts(lexer.at),
    }
}

fn faulty(fault: &LinkFault) -> Error {
    Error::unplaced(ErrorKind::Grammar, Span::default(), fault.to_string())
}

fn failed_guard(failure: &Failure, lexer: &Lexer<'_>) -> Error {
    let code = lexer.memo.grammar.hook_code.as_ref();
    let message = match code.and_then(|code| failure.message(code, lexer.bytes)) {
        Some(message) => visible(&message),
        None if failure.span.is_empty() => "a condition of the grammar does not hold here".into(),
        None => format!(
            "{} is not allowed here",
            quote_start(&lexer.bytes[failure.span])
        ),
    };
    let error = Error::unplaced(ErrorKind::Syntax, failure.span, message);
    refused(error.finding(found_text(lexer.bytes, failure.span)))
}

/// Makes an error's message the reason in its diagnosis.
fn refused(mut error: Error) -> Error {
    error.diagnosis_mut().problem = crate::error::Problem::Refused(error.message().into());
    error
}

/// What stands at `span`.
pub fn found_text(text: &[u8], span: Span) -> Expected {
    match span.start == text.len() {
        true => Expected::EndOfInput,
        false => Expected::Literal(shorten(&text[span], EXCERPT, String::push).into()),
    }
}

fn too_many_contexts(at: usize) -> Error {
    let message = format!(
        "too ambiguous: the readings of this text have more than {MAX_ENVIRONMENTS} different \
         contexts, the limit for guards"
    );
    Error::unplaced(ErrorKind::ForestLimit, Span::new(at, at), message)
}

pub fn memo_limit(at: usize) -> Error {
    let message = format!(
        "this text needs more than {} MiB of the grammar's derivatives, the memo's limit",
        MEMO_LIMIT >> 20
    );
    Error::unplaced(ErrorKind::MemoLimit, Span::new(at, at), message)
}

pub fn forest_limit(at: usize, max_forest: usize) -> Error {
    let message = format!(
        "too ambiguous: the readings of this text take more than {max_forest} bytes, \
         the limit set by `Options::max_forest`"
    );
    Error::unplaced(ErrorKind::ForestLimit, Span::new(at, at), message)
}

pub(super) fn ambiguous(grammar: &Grammar, found: &Divergence) -> Error {
    let (rule, [one, other]) = (&grammar.rules[found.rule.index()].name, &found.readings);
    let message = format!("ambiguous {rule}: it reads as {one} and as {other}");
    Error::unplaced(ErrorKind::Ambiguous, found.span, message)
}

fn syntax(
    lexer: &mut Lexer<'_>,
    mut span: Span,
    start: State,
    problem: Problem,
    expected: Vec<Expected>,
) -> Error {
    let memo = lexer.memo;
    let text = lexer.bytes;
    // A token that starts here and breaks off, and the end of a word that hides a literal.
    let mut broken = None;
    let mut word_end = None;
    if let Problem::NoMatch = problem {
        let place = Place {
            at: span.start,
            start,
        };
        // With the memo full, the error is still right, and only says less.
        span.end = lexer.found(span.start).unwrap_or(span.start);
        word_end = lexer.word_over_literal(place, span.end);
        span.end = word_end.unwrap_or(span.end);
        broken = lexer.broken(place, span.end).unwrap_or(None);
    }
    let (listed, unlisted) = expected.split_at(expected.len().min(LISTED));
    let list = one_of(listed, unlisted.len());
    let found = |found: &str| format!("expected {list}{FOUND}{found}");
    let has_reason = problem.has_reason();
    let finding = match problem {
        Problem::Layout(token, _) if span.start < text.len() => {
            Expected::Token(memo.grammar.tokens[token.index()].name.clone())
        }
        _ => found_text(text, span),
    };
    let message = match problem {
        Problem::Refused(message, _) => visible(&message),
        Problem::Misaligned(why) => why.into(),
        Problem::Layout(_, what) => found(what),
        _ if span.start == text.len() => found("end of input"),
        _ if word_end.is_some() => found(&one_word(&text[span])),
        _ => match word_across_seam(lexer, span) {
            Some(word) => found(&format!(
                "{} in the word {}",
                quote_start(&text[span]),
                quote_start(&text[word])
            )),
            None => found(&quote_start(&text[span])),
        },
    };
    let error = Error::unplaced(ErrorKind::Syntax, span, message);
    let error = error.expecting(expected).finding(finding);
    if has_reason {
        return refused(error);
    }
    let Some((token, at)) = broken else {
        return error;
    };
    let name = &memo.grammar.tokens[token.index()].name;
    match lexer.peek(at).map(|(_, len)| Span::new(at, at + len)) {
        None => error.note(format!(
            "this starts like {name}, but the input ends before that does"
        )),
        Some(bad) => {
            let found = quote_start(&text[bad]);
            error.note_at(
                format!("this starts like {name}, which cannot go on with the {found}"),
                bad,
            )
        }
    }
}

/// The word that an error starts inside. A used grammar that has no names reads its `true` out of `truee`.
fn word_across_seam(lexer: &mut Lexer<'_>, found: Span) -> Option<Span> {
    /// As much of a word as a message has room for.
    const SHOWN: usize = 40;
    lexer.memo.grammar.link.as_ref()?;
    let start = lexer.word_start(Span::new(found.start.saturating_sub(SHOWN), found.start));
    let end = lexer.word_end(found.start);
    (start < found.start && found.start < end).then(|| Span::new(start, end))
}

/// Quotes a text that starts like a literal, but whose last word goes on.
fn one_word(text: &[u8]) -> String {
    let quoted = quote_start(text);
    match text.iter().rposition(u8::is_ascii_whitespace) {
        Some(blank) => format!(
            "{quoted}, in which {} is one word",
            quote_start(&text[blank + 1..])
        ),
        None => format!("{quoted}, which is one word"),
    }
}
