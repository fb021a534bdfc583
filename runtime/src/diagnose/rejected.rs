//! Whether a `#[reject]` alternative explains an error.
//!
//! It does if it gets the parse past the error, and the text has all its literals. A further mistake in one
//! of its operands, or right after it, does not hide it.

use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::grammar::{Op, OpKind};
use derivant_engine::memo::Memo;
use derivant_engine::parser::{Driver, Ignore, Record, Stop};
use derivant_engine::support::span::Span;

/// An alternative that goes on for so many tokens past the error counts as it stands.
const AHEAD: usize = 250;

/// The most tokens that are inserted to end it after a further mistake.
const CLOSERS: usize = 250;

pub(super) fn markers(memo: &Memo) -> impl Iterator<Item = Terminal> {
    memo.bnf
        .markers
        .iter()
        .map(|marker| Terminal(marker as u32))
        // That of a shortcut has no message.
        .filter(|&marker| memo.token(marker).rejection.as_deref() != Some(""))
}

/// Inserts a marker. If its alternative explains the token that was `refused`, this is where that token
/// then ends. The driver is left anywhere.
pub(super) fn matches(
    driver: &mut Driver<'_>,
    marker: Terminal,
    refused: Span,
) -> Result<Option<usize>, Stop> {
    // The record is only searched, so it may start in the middle of a fork.
    let mut record = Record::new(driver.memo(), usize::MAX);
    driver.insert(&mut record, marker)?;
    let mut result = Ok(());
    while result.is_ok()
        && driver.last_end() <= refused.start
        && driver.offset() < driver.text().len()
    {
        result = driver.advance(&mut record, 1).map(drop);
    }
    let end = driver.last_end().max(refused.end);
    let goal = driver.consumed() + AHEAD;
    let mut marked_at = refused.start;
    loop {
        let Err(stop) = result.and_then(|()| {
            driver
                .advance(&mut record, goal.saturating_sub(driver.consumed()))
                .map(drop)
        }) else {
            return Ok(Some(end));
        };
        match stop.syntax_error_at() {
            _ if stop.is_incomplete() => return Ok(Some(end)),
            Some(at) if at > marked_at => marked_at = at,
            Some(at) if at > refused.start => break,
            _ => return Ok(None),
        }
        let Some(further) = next_mistake(driver)? else {
            break;
        };
        driver.insert(&mut record, further)?;
        result = Ok(());
    }

    let mut closers = driver.completion(CLOSERS)?;
    closers.push(Terminal::END);
    let inserted = driver.insert_all(&mut record, &closers)?;
    let is_whole = has_its_literals(driver.memo(), marker, &record.tape.ops, inserted);
    Ok(is_whole.then_some(end))
}

/// The marker of another known mistake that starts right here.
fn next_mistake(driver: &mut Driver<'_>) -> Result<Option<Terminal>, Stop> {
    let checkpoint = driver.checkpoint();
    for marker in markers(driver.memo()) {
        if driver.accepts(marker)? {
            driver.insert(&mut Ignore, marker)?;
            let goes_on = driver.advance(&mut Ignore, 1).is_ok();
            driver.restore(&checkpoint);
            if goes_on {
                return Ok(Some(marker));
            }
        }
    }
    Ok(None)
}

/// Whether the first match of the marker's alternative has none of the last `inserted` tokens as a literal
/// of its own.
fn has_its_literals(memo: &Memo, marker: Terminal, ops: &[Op], inserted: usize) -> bool {
    let grammar = &*memo.grammar;
    let shifts = ops
        .iter()
        .filter(|op| matches!(op.kind(), OpKind::Shift(_)));
    let mut written = shifts.count().saturating_sub(inserted);
    // For each child that awaits its parent, whether it is an inserted literal.
    let mut children = Vec::new();
    for op in ops {
        match op.kind() {
            OpKind::Shift(token) => {
                children.push(written == 0 && grammar.tokens[token.index()].class.is_literal());
                written = written.saturating_sub(1);
            }
            OpKind::Reduce(id, mask) => {
                let own =
                    children.split_off(children.len().saturating_sub(memo.bnf.arity(id, mask)));
                if grammar.marker(&grammar.productions[id.index()])
                    == Some(memo.bnf.terminals.token(marker))
                {
                    return !own.contains(&true);
                }
                children.push(false);
            }
            OpKind::Lead | OpKind::Defer(_) | OpKind::Piece(_) => {}
        }
    }
    false
}
