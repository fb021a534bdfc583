//! Words the errors of the engine.

use super::drive::Stop;
use crate::error::{Error, ErrorKind, Expected, one_of};
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, TokenClass};
use crate::lexer::{Lexer, Place, Problem, Stuck};
use crate::memo::{Full, MEMO_LIMIT, Memo, State};
use crate::set::Set;
use crate::span::Span;
use crate::tape::readings::Divergence;
use crate::text::{Position, quote_start, visible};

/// `at` is the end of the last token that was read.
#[cold]
pub(super) fn stopped(stop: Stop, memo: &Memo, text: &[u8], at: usize, max_forest: usize) -> Error {
    match stop {
        Stop::Lexer(Stuck::Syntax { span, start, problem }) => {
            syntax(memo, text, span, start, problem)
        }
        Stop::Lexer(Stuck::Full) => {
            let message = format!(
                "this text needs more than {} MiB of the grammar's derivatives, the memo's limit",
                MEMO_LIMIT >> 20
            );
            Error::new(ErrorKind::MemoLimit, text, Span::new(at, at), message)
        }
        Stop::Forest => forest_limit(text, at, max_forest),
    }
}

pub(super) fn forest_limit(text: &[u8], at: usize, max_forest: usize) -> Error {
    let message = format!(
        "too ambiguous: the readings of this text take more than {max_forest} bytes, \
         the limit set by `Options::max_forest`"
    );
    Error::new(ErrorKind::ForestLimit, text, Span::new(at, at), message)
}

pub(super) fn ambiguous(grammar: &Grammar, text: &[u8], found: &Divergence) -> Error {
    let (rule, [one, other]) = (&grammar.rules[found.rule.index()].name, &found.readings);
    let message = format!("ambiguous {rule}: it reads as {one} and as {other}");
    Error::new(ErrorKind::Ambiguous, text, found.span, message)
}

/// The tokens that a start state tries.
pub(super) fn expected(memo: &Memo, start: State) -> Vec<Expected> {
    let terminals = &memo.bnf.terminals;
    let accepted = |&terminal: &usize| start.accepts(Terminal(terminal as u32), memo.cells());
    let tokens = terminals.tokens(&(0..terminals.len()).filter(accepted).collect());
    Expected::list(&memo.grammar, &tokens)
}

fn syntax(memo: &Memo, text: &[u8], mut span: Span, start: State, problem: Problem) -> Error {
    let (expected, mut note) = (expected(memo, start), None);
    if let Problem::NoMatch = problem {
        // With the memo full, the error is still right, and only says less.
        let (at, lexer) = (span.start, || Lexer::new(memo, text.into()));
        let token_end = found_token(&mut lexer(), at).unwrap_or(None);
        span.end = token_end.or(lexer().peek(at).map(|(_, len)| at + len)).unwrap_or(at);
        note = broken_token(&mut lexer(), Place { at, start }, span.end).unwrap_or(None);
    }
    let found = |found: &str| format!("expected {}, found {found}", one_of(&expected));
    let message = match problem {
        Problem::Refused(message) => visible(&message),
        Problem::Layout(what) => found(what),
        _ if span.start == text.len() => found("end of input"),
        _ => found(&quote_start(&text[span])),
    };
    note.into_iter()
        .fold(Error::new(ErrorKind::Syntax, text, span, message).expecting(expected), Error::note)
}

/// The end of the token at `at`, whatever the parser wants. Tokens that can hold white space come
/// second, since one such as "the rest of the line" matches anywhere.
fn found_token(lexer: &mut Lexer<'_>, at: usize) -> Result<Option<usize>, Full> {
    let tokens = &lexer.memo.grammar.tokens;
    let narrow = |class: TokenClass| class.is_literal() || class == TokenClass::Reserving;
    for wanted in [narrow, |class: TokenClass| class == TokenClass::Unreserved] {
        let tried: Set = (0..tokens.len()).filter(|&token| wanted(tokens[token].class)).collect();
        let start = lexer.memo.start_with(&tried)?;
        match lexer.scan(Place { at, start })?.longest {
            None | Some((crate::memo::Verdict::Skip, _)) => {}
            Some((_, end)) => return Ok(Some(end)),
        }
    }
    Ok(None)
}

/// Says where an acceptable token that starts at the error breaks off, such as a bad escape.
fn broken_token(lexer: &mut Lexer<'_>, place: Place, shown: usize) -> Result<Option<String>, Full> {
    let (state, at) = lexer.scan(place)?.stop;
    let tokens = &lexer.memo.grammar.tokens;
    let candidates = lexer.memo.candidates(state)?;
    let mut patterns = candidates.iter().filter(|&token| !tokens[token].class.is_literal());
    let Some(token) = patterns.next().filter(|_| at > shown) else { return Ok(None) };
    let name = &tokens[token].name;
    Ok(Some(match lexer.peek(at) {
        None => format!("this starts like {name}, but the input ends before that does"),
        Some((_, len)) => {
            let Position { line, column } = Position::of(lexer.bytes, at);
            let found = quote_start(&lexer.bytes[at..at + len]);
            format!(
                "this starts like {name}, which cannot go on with the {found} at {line}:{column}"
            )
        }
    }))
}
