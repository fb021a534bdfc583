//! The lexer's general case: patterns, scanners and indentation compete for the next token.

use super::indentation::Event;
use super::longest::Scan;
use super::{Ending, FastPath, LexError, Lexeme, Lexer, Place, Problem, Wait};
use crate::grammar::terminals::{Lookalikes, Terminal};
use crate::grammar::{TokenClass, TokenId};
use crate::memo::{Match, State, Transition};
use crate::support::span::Span;

/// The winner at one place. A token's terminals are in [`Lexer::readings`].
pub(super) enum Winner {
    Nobody,
    Skip(usize),
    Token(usize),
    /// That depends on text to come. The automaton has come this far, unless a scanner waits.
    Unknown(Option<Scan>),
}

impl<'a> Lexer<'a> {
    #[inline(never)]
    pub fn slow_path(&mut self, mut place: Place) -> Result<Lexeme, LexError> {
        if let Some(foreign) = self.foreign {
            return self.next_foreign(foreign, place.start);
        }
        let memo = self.memo;
        let (indentation, mut owed, mut so_far) = (memo.grammar.indentation.as_ref(), None, None);
        if let Some(wait) = self.wait.take() {
            (place, owed, so_far) = (wait.place, wait.owed, wait.scan);
        }
        loop {
            if indentation.is_some() {
                let is_whole = self.ending == Ending::Closed;
                place.at = self.context.layout.measure(self.bytes, place.at, is_whole);
            }
            let Place { at, start } = place;
            // A match that must wait for an indent or a dedent is made again after it.
            let before = self
                .context
                .layout
                .is_pending()
                .then(|| self.context.scanners.clone());
            let winner = self.compete(place, so_far.take().filter(|scan| scan.stop.1 > at))?;
            let event = match (&winner, indentation) {
                (&Winner::Skip(end), _) => Event::Skip(end),
                (Winner::Unknown(scan), _) if !self.opens_line(scan.as_ref(), at)? => Event::Pass,
                (_, Some(rules)) => {
                    let accepts = |token| start.accepts(Terminal::plain(token), memo.view());
                    let needs_newline = accepts(rules.newline) && !accepts(TokenId::END);
                    let matched = !matches!(winner, Winner::Nobody);
                    self.lay_out(rules, at, matched, needs_newline, &mut owed)
                }
                (_, None) => Event::Pass,
            };
            match (event, winner) {
                (Event::Pass, Winner::Unknown(scan)) => {
                    self.wait = Some(Wait { place, owed, scan });
                    self.slow_until = self.slow_until.max(self.at + 1);
                    return Err(LexError::Incomplete);
                }
                (Event::Skip(end), _) => {
                    place = Place {
                        at: end,
                        start: start.after_skip(memo.view()),
                    }
                }
                (Event::Misaligned(why), _) => {
                    return Err(LexError::at(
                        Span::new(at, at),
                        start,
                        Problem::Misaligned(why),
                    ));
                }
                (Event::Token(token, name, span, end), _) => {
                    before
                        .into_iter()
                        .for_each(|states| self.context.scanners = states);
                    self.readings.clear();
                    if !self.read_as(token, start) {
                        (self.context.empties, self.at) = (Some((end, self.last_end())), end);
                        return Err(LexError::at(span, start, Problem::Layout(token, name)));
                    }
                    return Ok(self.emit(Span::new(end, end)));
                }
                (Event::Pass, Winner::Token(end)) => {
                    if let Some(rules) = indentation {
                        self.context
                            .layout
                            .count(rules.bracket(memo.bnf.terminals.token(self.readings[0])));
                    }
                    let lexeme = self.emit(Span::new(at, end));
                    let is_divided = !self.pieces.is_empty();
                    let terminal = if is_divided {
                        memo.several()
                    } else {
                        lexeme.terminal
                    };
                    return Ok(Lexeme { terminal, ..lexeme });
                }
                (Event::Pass, _) => {
                    return Err(LexError::at(Span::new(at, at), start, Problem::NoMatch));
                }
            }
        }
    }

    /// Whether an unfinished match is sure to be a line's first token, and no skip. The line's
    /// indentation can then be judged at once.
    fn opens_line(&self, scan: Option<&Scan>, at: usize) -> Result<bool, LexError> {
        let grammar = &self.memo.grammar;
        let Some(scan) = scan.filter(|scan| {
            (grammar.indentation.is_some() && self.context.layout.is_pending())
                && (scan.stop.1 > at && !matches!(self.bytes[at], b'\r' | b'\n'))
                && (scan.scanners.is_empty()
                    && !matches!(scan.longest, Some(found) if found.matched == Match::Skip))
        }) else {
            return Ok(false);
        };
        let candidates = self.memo.candidates(scan.stop.0)?;
        Ok(candidates
            .iter()
            .all(|token| grammar.tokens[token].class != TokenClass::Skip))
    }

    /// Moves past a token. An empty one sits at the end of the token before it.
    pub(super) fn emit(&mut self, span: Span) -> Lexeme {
        let terminal = self.reading().unwrap_or(Terminal::END);
        let last_end = self.last_end();
        self.at = span.end;
        if !span.is_empty() || terminal == Terminal::END {
            return Lexeme { terminal, span };
        }
        self.context.empties = Some((self.at, last_end));
        self.slow_until = self.slow_until.max(self.at + 1);
        Lexeme {
            terminal,
            span: Span::new(last_end, last_end),
        }
    }

    pub(super) fn compete(
        &mut self,
        place: Place,
        so_far: Option<Scan>,
    ) -> Result<Winner, LexError> {
        let (memo, start, len) = (self.memo, place.start, self.bytes.len());
        let is_open = self.ending == Ending::Open;
        self.readings.clear();
        self.pieces.clear();
        let half_break =
            is_open && memo.grammar.indentation.is_some() && self.bytes[place.at..] == *b"\r";
        if (place.at == len && self.ending != Ending::Closed) || half_break {
            return Ok(Winner::Unknown(Some(Scan::new(start, place.at))));
        }
        if place.at >= self.dead_ends.until && so_far.is_none() {
            let fast_path = FastPath::new(self);
            let (last, stop) = fast_path.walk(fast_path.first(place), place.at);
            let end = stop + usize::from(last.is_inclusive());
            self.looked = self.looked.max(stop + 1);
            self.readings.extend(last.token());
            match last.token() {
                Some(_) => return Ok(Winner::Token(end)),
                None if last.is_skip() => return Ok(Winner::Skip(end)),
                // The usual way for a line to end.
                None if last == Transition::STOP
                    && stop == place.at
                    && self.is_plain_line_break(place) =>
                {
                    return Ok(Winner::Nobody);
                }
                None => {}
            }
        }
        let scan = self.scan_on(so_far.unwrap_or_else(|| Scan::new(start, place.at)))?;
        if is_open && scan.stop.1 == len {
            return Ok(Winner::Unknown(Some(scan)));
        }
        match self.decide(place, scan) {
            Err(LexError::Incomplete) => Ok(Winner::Unknown(None)),
            result => result,
        }
    }

    /// The winner, once the automaton has stopped. It starves if that depends on text to come.
    fn decide(&mut self, place: Place, scan: Scan) -> Result<Winner, LexError> {
        let scanners = scan.scanners.clone();
        let mut winner = self.confirm(place, scan)?;
        if matches!(winner, Winner::Nobody)
            && place.at == self.bytes.len()
            && self.read_as(TokenId::END, place.start)
        {
            winner = Winner::Token(place.at);
        }
        let (winner, state) = self.run_scanners(&scanners, place, winner)?;
        if let Winner::Token(end) = winner {
            self.divide(Span::new(place.at, end), place.start)?;
        }
        // Nothing can starve any more, so the match has won for good.
        state
            .into_iter()
            .for_each(|state| self.context.scanners.set(state));
        Ok(winner)
    }

    fn is_plain_line_break(&self, place: Place) -> bool {
        self.bytes.get(place.at) == Some(&b'\n')
            && place.start.scanners(self.memo.view()).next().is_none()
    }

    /// The acceptable terminals of a token whose text has these lookalikes.
    pub(super) fn roles(
        &self,
        token: TokenId,
        lookalikes: Lookalikes,
        start: State,
    ) -> impl Iterator<Item = Terminal> + use<'a> {
        let memo = self.memo;
        let all = memo.bnf.terminals.with_lookalikes(token, lookalikes);
        all.filter(move |&terminal| start.accepts(terminal, memo.view()))
    }

    /// Adds the acceptable terminals of a token to the readings, and says whether it has any.
    pub(super) fn read_as(&mut self, token: TokenId, start: State) -> bool {
        let known = self.readings.len();
        self.readings
            .extend(self.roles(token, Lookalikes::NONE, start));
        self.readings.len() > known
    }

    /// The terminal that stands for the readings.
    pub(super) fn reading(&self) -> Option<Terminal> {
        match self.readings[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.memo.several()),
        }
    }
}
