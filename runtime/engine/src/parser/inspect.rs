//! What a running parse can be asked. No caller outside the engine sees its parts.

use super::collect::Ignore;
use super::drive::{Driver, Stop};
use super::errors;
use crate::error::{Error, Expected, describe_tokens};
use crate::grammar::terminals::{Lookalikes, Terminal};
use crate::lexer::{Broken, LexError, Place};
use crate::memo::{Frame, Full, Memo, State};
use crate::support::set::Set;
use crate::support::span::Span;

/// A token that the text ends in the middle of.
pub struct Unfinished {
    /// Where it starts. Between two tokens, that is the end of the text.
    pub start: usize,
    /// The tokens that it can become.
    pub candidates: Vec<Expected>,
}

impl<'a> Driver<'a> {
    /// The memo that it reads and fills.
    pub fn memo(&self) -> &'a Memo {
        self.machine.lexer.memo
    }

    /// The text.
    pub fn text(&self) -> &'a [u8] {
        self.machine.lexer.bytes
    }

    /// How many tokens it has derived by. A run to [`Goal::END`](super::Goal::END) does not count
    /// them.
    pub fn consumed(&self) -> usize {
        self.machine.tokens
    }

    /// Where the lexer goes on.
    pub fn offset(&self) -> usize {
        self.machine.lexer.at
    }

    /// The end of the last token that had text.
    pub fn last_end(&self) -> usize {
        self.machine.lexer.last_end()
    }

    /// Whether the last token had no text.
    pub(super) fn is_after_empty(&self) -> bool {
        self.machine.lexer.is_after_empty()
    }

    /// Whether it stands at a *cut*: there is one stack, the last token had text, and no hook
    /// is yet to read any of the text so far.
    ///
    /// All that has been read is then that stack and the lexer's context, which hold no offset.
    pub fn is_at_cut(&self) -> bool {
        let environment = &self.machine.lexer.context.environment;
        let read_by_hooks = &self.memo().bnf.hooks.read;
        let is_read = environment.latest_mark().is_some()
            || read_by_hooks.contains(environment.latest.terminal.index());
        !self.forked && !self.is_after_empty() && !is_read
    }

    /// The end of the text that this run depends on. It is past the text if it saw the text's end.
    pub fn seen(&self) -> usize {
        self.machine.lexer.seen()
    }

    /// The top frames, from before this run, that it depends on.
    pub fn frames_seen(&self) -> &'a [Frame] {
        self.machine.stack.needs()
    }

    /// How many bytes scanners have looked at in this run.
    pub fn scanned(&self) -> usize {
        self.machine.lexer.scanned
    }

    /// Whether a terminal can come next.
    pub fn accepts(&self, terminal: Terminal) -> Result<bool, Full> {
        let start = self.start()?;
        Ok(start.accepts(terminal, self.memo().view()))
    }

    /// The terminals that can come next, of those whose text looks like no forbidden token.
    pub fn acceptable(&self) -> Result<impl Iterator<Item = Terminal> + use<'a>, Full> {
        let bnf = &self.memo().bnf;
        let all = self
            .start()?
            .acceptable(bnf.terminals.len(), self.memo().view());
        Ok(all.filter(|&terminal| {
            bnf.terminals.lookalikes(terminal) == Lookalikes::NONE
                && !bnf.markers.contains(terminal.index())
        }))
    }

    /// The tokens that can come next and start at `at`, and that the guards would let come.
    pub fn expected_tokens(&mut self, at: usize) -> Result<Set, Stop> {
        let start = self.start_at(at)?;
        self.next_tokens(start)
    }

    /// The lexer state for a next token that starts at `at`. After skipped text, it tries no immediate token.
    fn start_at(&self, at: usize) -> Result<State, Full> {
        let start = self.start()?;
        Ok(match at > self.offset() {
            true => start.after_skip(self.memo().view()),
            false => start,
        })
    }

    /// The end of the line that holds an offset, if that lies within `most` bytes. The run then depends
    /// on the text up to there.
    pub fn line_end(&mut self, at: usize, most: usize) -> Option<usize> {
        let lexer = &mut self.machine.lexer;
        let reach = lexer.bytes.len().min(at + most);
        let found = memchr::memchr2(b'\n', b'\r', &lexer.bytes[at..reach]).map(|len| at + len);
        lexer.looked = lexer.looked.max(found.unwrap_or(reach) + 1);
        found.or((reach == lexer.bytes.len()).then_some(reach))
    }

    /// Whether no token has been read yet.
    pub fn is_at_start(&self) -> bool {
        self.machine.lexer.is_at_start()
    }

    /// The string or the comment that starts where the next token does, at `span`, and breaks off
    /// after that. If the token is `refused`, it may be one that is not acceptable.
    pub fn broken_text(&mut self, span: Span, refused: bool) -> Result<Option<Broken>, Full> {
        let place = Place {
            at: span.start,
            start: self.start_at(span.start)?,
        };
        self.machine.lexer.broken_text(place, span.end, refused)
    }

    /// An acceptable name that the text at `span` would be, if no word were a keyword.
    pub fn name_for(&mut self, span: Span) -> Result<Option<Terminal>, Full> {
        let memo = self.memo();
        Ok(self.acceptable()?.find(|&terminal| {
            let token = memo.bnf.terminals.token(terminal);
            memo.token(terminal).class.is_name() && self.machine.lexer.could_be(token, span)
        }))
    }

    /// The error for a run that has just stopped. Its line and column are not set.
    pub fn explain(&mut self, stop: Stop) -> Error {
        let (stop, expected) = match stop {
            Stop::Lexer(LexError::Syntax { start, .. }) => match self.next_tokens(start) {
                Ok(tokens) => (stop, describe_tokens(&self.memo().grammar, &tokens)),
                Err(failure) if !stop.has_reason() => (failure, Vec::new()),
                Err(_) => (stop, Vec::new()),
            },
            _ => (stop, Vec::new()),
        };
        errors::stopped(stop, expected, &mut self.machine.lexer, self.max_forest)
    }

    fn expected(&mut self, start: State) -> Vec<Expected> {
        let tokens = self.next_tokens(start).unwrap_or_default();
        describe_tokens(&self.memo().grammar, &tokens)
    }

    /// The token that a run has just stopped in, for lack of text. `None` if the lexer is not
    /// waiting, or if it is a scanner that waits.
    pub fn unfinished(&mut self) -> Option<Unfinished> {
        let memo = self.memo();
        let mut all = Vec::new();
        for wait in self.machine.lexer.waits() {
            let Some(scan) = &wait.scan else { continue };
            let mut candidates = memo.candidates(scan.stop.0).unwrap_or_default();
            if memo.grammar.hook_code.is_some() {
                candidates = candidates
                    .intersection(&self.next_tokens(wait.place.start).unwrap_or_default());
            }
            all.push((wait.place.at, candidates));
        }
        // At a seam, one grammar may be in a token where the other is in a skip.
        let (start, mut candidates) = all
            .iter()
            .max_by_key(|(at, tokens)| (!tokens.is_empty(), *at))?
            .clone();
        for (_, more) in all.iter().filter(|(at, _)| *at == start) {
            candidates.add_all(more);
        }
        Some(Unfinished {
            start,
            candidates: describe_tokens(&memo.grammar, &candidates),
        })
    }

    /// What may follow the text, after a run that has just stopped at its end for lack of more.
    pub fn expected_next(&mut self) -> Option<Vec<Expected>> {
        let memo = self.memo();
        let wait = self.machine.lexer.wait.take()?;
        let mut expected = self.expected(wait.place.start);
        let (Some(layout), Some(_)) = (&memo.grammar.indentation, wait.owed) else {
            return Some(expected);
        };
        // A line break that has been read is a newline as soon as a token follows.
        let newline = Terminal::plain(layout.newline);
        expected.retain(|token| *token == Expected::EndOfInput);
        if wait.place.start.accepts(newline, memo.view()) {
            self.try_guards(newline).ok()?;
            self.insert(&mut Ignore, newline).ok()?;
            let start = self.start().ok()?;
            expected.extend(self.expected(start));
            expected.sort();
            expected.dedup();
        }
        Some(expected)
    }
}
