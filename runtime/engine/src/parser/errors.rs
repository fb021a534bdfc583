//! Words the errors of the engine. Their lines and columns are left to the caller.

use super::drive::Stop;
use crate::error::{Compose, Error, ErrorKind, Expected, describe_tokens, one_of};
use crate::grammar::Grammar;
use crate::lexer::{LexError, Lexer, Place, Problem};
use crate::memo::{MEMO_LIMIT, Memo, State};
use crate::support::span::Span;
use crate::support::text::{quote_start, visible};
use crate::tape::readings::Divergence;

#[cold]
pub(crate) fn stopped(stop: Stop, lexer: &mut Lexer<'_>, max_forest: usize) -> Error {
    match stop {
        Stop::Lexer(LexError::Syntax {
            span,
            start,
            problem,
        }) => syntax(lexer, span, start, problem),
        Stop::Lexer(LexError::Incomplete) => unreachable!("whoever opens a text waits for more"),
        Stop::Lexer(LexError::Full) => memo_limit(lexer.at),
        Stop::Forest => forest_limit(lexer.at, max_forest),
    }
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

/// The tokens that a start state tries.
pub fn expected(memo: &Memo, start: State) -> Vec<Expected> {
    let terminals = &memo.bnf.terminals;
    let acceptable = start.acceptable(terminals.len(), memo.view());
    describe_tokens(
        &memo.grammar,
        &acceptable
            .map(|terminal| terminals.token(terminal).index())
            .collect(),
    )
}

fn syntax(lexer: &mut Lexer<'_>, mut span: Span, start: State, problem: Problem) -> Error {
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
    let expected = expected(memo, start);
    let found = |found: &str| format!("expected {}, found {found}", one_of(&expected));
    let message = match problem {
        Problem::Refused(message, _) => visible(&message),
        Problem::Misaligned(why) => why.into(),
        Problem::Layout(_, what) => found(what),
        _ if span.start == text.len() => found("end of input"),
        _ if word_end.is_some() => found(&one_word(&text[span])),
        _ => found(&quote_start(&text[span])),
    };
    let error = Error::unplaced(ErrorKind::Syntax, span, message).expecting(expected);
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
