//! Text that the parser cannot accept: how far it reaches, and how recovery gets past it.

use super::compete::Winner;
use super::scan::Scan;
use super::{Ending, LexError, Lexeme, Lexer, Place, Problem};
use crate::grammar::terminals::Terminal;
use crate::grammar::{Token, TokenId};
use crate::memo::{Full, Match, State, Tried};
use crate::support::span::Span;

/// What recovery has passed over.
#[derive(Clone, Copy)]
pub enum Discarded {
    Text(Span),
    LineBreak,
    Indentation,
    Dedent,
}

impl Lexer<'_> {
    /// The end of the token at `at`, whatever the parser wants; failing that, of the character.
    ///
    /// A token that stops inside a word is shown with the rest of that word.
    pub fn found(&mut self, at: usize) -> Result<usize, Full> {
        for tried in [Tried::Narrow, Tried::Wide] {
            let longest = self
                .scan_all(Scan::new(self.memo.start_with(tried)?, at))?
                .longest;
            if let Some(found) = longest.filter(|found| found.matched != Match::Skip) {
                let tokens = self.tokens_of(found.matched);
                let may_back_off =
                    |id: &TokenId| self.memo.grammar.tokens[id.index()].may_back_off();
                let is_cut_short = tokens.iter().all(may_back_off) && self.ends_in_word(found.end);
                return Ok(if is_cut_short {
                    self.word_end(found.end)
                } else {
                    found.end
                });
            }
        }
        Ok(self.after_char(at))
    }

    /// The end of the word that keeps an acceptable literal from matching at `place`, if one does.
    ///
    /// The error quotes the text up to `shown`.
    pub(crate) fn word_over_literal(&mut self, place: Place, shown: usize) -> Option<usize> {
        let grammar = &*self.memo.grammar;
        let text = &self.bytes[place.at..];
        let fits = |(id, token): &(TokenId, &Token)| {
            let start = text.get(..token.name.len());
            let is_spelled = start.is_some_and(|start| token.is_spelled(start));
            let is_acceptable = self.is_tried(*id, place.start);
            token.needs_boundary() && is_spelled && is_acceptable
        };
        let length = grammar
            .numbered_tokens()
            .filter(fits)
            .map(|(_, t)| t.name.len())
            .max()?;
        let literal_end = place.at + length;
        let word_start = self.word_start(Span::new(place.at, literal_end));
        let mut word_end = self.word_end(literal_end);
        // The grammar's names say what else a word may hold, such as `-` or `$`.
        for (name, _) in grammar.numbered_tokens().filter(|(_, t)| t.class.is_name()) {
            let end = self.end_unrestricted(name, word_start).unwrap_or_default();
            word_end = word_end.max(end.unwrap_or(0));
        }
        let is_shown_whole = !self.bytes[literal_end..shown.max(literal_end)]
            .iter()
            .any(u8::is_ascii_whitespace);
        if is_shown_whole {
            word_end = word_end.max(shown);
        }
        (word_start < literal_end && word_end > literal_end).then_some(word_end)
    }

    /// The end of the letters, digits and `_` from `at` on.
    pub(crate) fn word_end(&mut self, mut at: usize) -> usize {
        while let Some((_, len)) = self
            .peek(at)
            .filter(|&(c, _)| self.memo.grammar.unit.is_in_word(c))
        {
            at += len;
        }
        self.looked = self
            .looked
            .max(at + self.peek(at).map_or(1, |(_, len)| len));
        at
    }

    /// An acceptable pattern that starts at `place` and breaks off after `shown`, and where it does.
    pub fn broken(&mut self, place: Place, shown: usize) -> Result<Option<(TokenId, usize)>, Full> {
        let (state, at) = self.scan_all(Scan::new(place.start, place.at))?.stop;
        if at <= shown {
            return Ok(None);
        }
        let (tokens, candidates) = (&self.memo.grammar.tokens, self.memo.candidates(state)?);
        let pattern = candidates
            .iter()
            .find(|&token| !tokens[token].class.is_literal());
        Ok(pattern.map(|token| (TokenId(token as u32), at)))
    }

    /// The end of the one skip at `at`; failing that, of the character.
    pub fn skip_end(&mut self, at: usize) -> usize {
        let start = self.memo.start_with(Tried::Skips);
        match start.map(|start| self.compete(Place { at, start }, None)) {
            Ok(Ok(Winner::Skip(end))) => end,
            _ => self.after_char(at),
        }
    }

    /// A token that the text lacks.
    pub(crate) fn invent(&mut self, terminal: Terminal) -> Lexeme {
        if let Some(rules) = &self.memo.grammar.indentation {
            self.context
                .layout
                .count(rules.bracket(self.memo.bnf.terminals.token(terminal)));
        }
        self.readings.clear();
        self.readings.push(terminal);
        self.emit(Span::new(self.at, self.at))
    }

    /// A token without text, in all the roles that `start` accepts. `None` if it accepts none.
    pub(crate) fn invent_token(&mut self, token: TokenId, start: State) -> Option<Lexeme> {
        self.readings.clear();
        self.read_as(token, start)
            .then(|| self.emit(Span::new(self.at, self.at)))
    }

    /// Whether the lexer reads exactly `len` bytes at `place`, as this token among others.
    pub fn reads(&mut self, place: Place, token: TokenId, len: usize) -> bool {
        let is_whole =
            matches!(self.compete(place, None), Ok(Winner::Token(end)) if end == place.at + len);
        is_whole
            && self
                .readings
                .iter()
                .any(|&terminal| self.memo.bnf.terminals.token(terminal) == token)
    }

    /// Passes over the next token, acceptable or not. `None` at the end of the input.
    pub fn discard(&mut self, start: State) -> Result<Option<Discarded>, LexError> {
        let (brackets, len) = (self.context.layout.brackets, self.bytes.len());
        let span = match self.next(start) {
            Ok(Lexeme {
                terminal: Terminal::END,
                ..
            }) => return Ok(None),
            Ok(Lexeme { span, terminal }) if span.is_empty() && terminal != self.memo.several() => {
                return Ok(self.discard_empty(self.memo.bnf.terminals.token(terminal)));
            }
            Ok(Lexeme { span, .. }) => span,
            Err(LexError::Syntax {
                span,
                start,
                problem,
            }) => match problem {
                Problem::Layout(token, _) => return Ok(self.discard_empty(token)),
                Problem::Misaligned(_) => {
                    self.context.layout.tolerate(false);
                    (self.at, self.slow_until) = (span.start, span.start + 1);
                    return Ok(Some(Discarded::Indentation));
                }
                _ if span.start == len => return Ok(None),
                Problem::Token => span,
                Problem::NoMatch => Span::new(
                    span.start,
                    self.unrecognised_end(Place {
                        at: span.start,
                        start,
                    })?,
                ),
                // What is not closed takes the rest, and is not read again from each later opening.
                Problem::Refused(_, true) => Span::new(span.start, len),
                Problem::Refused(..) => {
                    Span::new(span.start, span.end.max(self.after_char(span.start)))
                }
            },
            Err(error) => return Err(error),
        };
        (self.at, self.context.layout.brackets) = (span.end, brackets);
        self.slow_until = self.slow_until.max(self.at + 1);
        Ok(Some(Discarded::Text(span)))
    }

    /// Passes over the character at `at`, if it stands inside the indentation of the next line. The blanks on
    /// both sides of it then count. Otherwise the lexer stays as it is.
    pub(crate) fn discard_in_indentation(&mut self, at: usize) -> Option<Span> {
        let stray = Span::new(at, self.after_char(at));
        let mut layout = self.context.layout.clone();
        let is_inside = self.memo.grammar.indentation.is_some()
            && layout.is_pending()
            && self.at <= at
            && matches!(self.bytes.get(stray.end), Some(b' ' | b'\t'))
            && layout.measure_on(&self.bytes[..at], self.at);
        is_inside.then(|| {
            self.context.layout = layout;
            self.discard_until(stray.end);
            stray
        })
    }

    /// Goes on from `end`, in the place of where [`discard`](Self::discard) has left it.
    pub(crate) fn discard_until(&mut self, end: usize) {
        debug_assert!(self.foreign.is_none());
        self.at = end;
        self.slow_until = self.slow_until.max(end + 1);
        self.looked = self.looked.max(end + 1);
    }

    /// Whether a name's pattern matches just the text at `span`, if keywords are set aside.
    pub(crate) fn could_be(&mut self, name: TokenId, span: Span) -> bool {
        self.foreign.is_none()
            && self.end_unrestricted(name, span.start).ok() == Some(Some(span.end))
    }

    /// Passes over all the rest.
    pub fn discard_rest(&mut self) {
        (self.at, self.context.foreign) = (self.bytes.len(), usize::MAX);
        self.slow_until = usize::MAX;
    }

    fn discard_empty(&mut self, token: TokenId) -> Option<Discarded> {
        self.slow_until = self.slow_until.max(self.at + 1);
        let layout = &mut self.context.layout;
        match &self.memo.grammar.indentation {
            _ if self.at == self.bytes.len() => None,
            Some(rules) if token == rules.newline => {
                layout.join();
                Some(Discarded::LineBreak)
            }
            Some(rules) if token == rules.indent => {
                layout.tolerate(true);
                Some(Discarded::Indentation)
            }
            Some(rules) if token == rules.dedent => Some(Discarded::Dedent),
            _ => Some(Discarded::Text(Span::new(self.at, self.at))),
        }
    }

    fn unrecognised_end(&mut self, place: Place) -> Result<usize, LexError> {
        let start = self.memo.start_with(Tried::NarrowOrScanned)?;
        let scanners = self.context.scanners.clone();
        let winner = self.compete(
            Place {
                at: place.at,
                start,
            },
            None,
        );
        self.context.scanners = scanners;
        let end = match winner {
            Ok(Winner::Unknown(_)) => return Err(LexError::Incomplete),
            Ok(Winner::Token(end)) if end > place.at => end,
            _ => self.found(place.at)?,
        };
        let Some((_, stop)) = self.broken(place, end)? else {
            return Ok(end);
        };
        if matches!(self.bytes.get(stop), None | Some(b'\n' | b'\r')) {
            return Ok(stop);
        }
        // After a bad escape, the rest of a string reads as it does after the opening quote.
        let first = self.peek(place.at).map(|(c, _)| self.memo.column(c));
        let opened = first
            .map(|column| self.memo.next(place.start, column))
            .transpose()?;
        let Some(state) = opened.and_then(|step| step.slow_path_state()) else {
            return Ok(stop);
        };
        let rest = self.scan_all(Scan::new(state, self.after_char(stop)))?;
        Ok(rest.longest.map_or(stop, |found| found.end))
    }

    /// Scans as if the text were whole. `looked` says whether that mattered.
    pub(super) fn scan_all(&mut self, scan: Scan) -> Result<Scan, Full> {
        let ending = std::mem::replace(&mut self.ending, Ending::Closed);
        let scan = self.scan_on(scan);
        self.ending = ending;
        scan
    }

    fn after_char(&self, at: usize) -> usize {
        at + self.peek(at).map_or(0, |(_, len)| len)
    }
}
