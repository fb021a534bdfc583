//! The lexer's general case: patterns, scanners and indentation compete for the next token.

use super::indentation::Event;
use super::longest::Scan;
use super::{Ending, Lexeme, Lexer, Place, Problem, Quick, Stuck, Wait};
use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenClass, TokenId};
use crate::memo::{Move, State, Verdict};
use crate::scanner::{Scanned, View};
use crate::span::Span;
use smallvec::SmallVec;

/// The most empty tokens that scanners may make at one place, by changing their state each time.
const MAX_EMPTY_TOKENS: usize = 100_000;

/// The winner at one place. A token's terminals are in [`Lexer::readings`].
pub(super) enum Winner {
    Nobody,
    Skip(usize),
    Token(usize),
    /// That depends on text to come. The automaton has come this far, unless a scanner waits.
    Unknown(Option<Scan>),
}

impl Lexer<'_> {
    #[inline(never)]
    pub(crate) fn careful(&mut self, mut place: Place) -> Result<Lexeme, Stuck> {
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
            let before = self.context.layout.is_pending().then(|| self.context.scanners.clone());
            let winner = self.compete(place, so_far.take().filter(|scan| scan.stop.1 > at))?;
            let event = match (&winner, indentation) {
                (&Winner::Skip(end), _) => Event::Skip(end),
                (Winner::Unknown(scan), _) if !self.opens_line(scan.as_ref(), at)? => Event::Pass,
                (_, Some(rules)) => {
                    let accepts = |token| start.accepts(Terminal::plain(token), memo.cells());
                    let needs_newline = accepts(rules.newline) && !accepts(TokenId::END);
                    let matched = !matches!(winner, Winner::Nobody);
                    self.lay_out(rules, at, matched, needs_newline, &mut owed)
                }
                (_, None) => Event::Pass,
            };
            match (event, winner) {
                (Event::Pass, Winner::Unknown(scan)) => {
                    self.wait = Some(Wait { place, owed, scan });
                    self.careful_until = self.careful_until.max(self.at + 1);
                    return Err(Stuck::Starved);
                }
                (Event::Skip(end), _) => {
                    place = Place { at: end, start: start.after_skip(memo.cells()) }
                }
                (Event::Misaligned(why), _) => {
                    return Err(Stuck::at(Span::new(at, at), start, Problem::Misaligned(why)));
                }
                (Event::Token(token, name, span, end), _) => {
                    before.into_iter().for_each(|states| self.context.scanners = states);
                    self.readings.clear();
                    if !self.read_as(token, start) {
                        (self.context.empties, self.at) = (Some((end, self.last_end())), end);
                        return Err(Stuck::at(span, start, Problem::Layout(token, name)));
                    }
                    return Ok(self.emit(Span::new(end, end)));
                }
                (Event::Pass, Winner::Token(end)) => {
                    if let Some(rules) = indentation {
                        self.context
                            .layout
                            .count(rules.bracket(memo.bnf.terminals.token(self.readings[0])));
                    }
                    return Ok(self.emit(Span::new(at, end)));
                }
                (Event::Pass, _) => {
                    return Err(Stuck::at(Span::new(at, at), start, Problem::NoMatch));
                }
            }
        }
    }

    /// Whether an unfinished match is sure to be a line's first token, and no skip. The line's
    /// indentation can then be judged at once.
    fn opens_line(&self, scan: Option<&Scan>, at: usize) -> Result<bool, Stuck> {
        let grammar = &self.memo.grammar;
        let Some(scan) = scan.filter(|scan| {
            (grammar.indentation.is_some() && self.context.layout.is_pending())
                && (scan.stop.1 > at && !matches!(self.bytes[at], b'\r' | b'\n'))
                && (scan.scanners.is_empty() && !matches!(scan.longest, Some((Verdict::Skip, _))))
        }) else {
            return Ok(false);
        };
        let candidates = self.memo.candidates(scan.stop.0)?;
        Ok(candidates.iter().all(|token| grammar.tokens[token].class != TokenClass::Skip))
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
        self.careful_until = self.careful_until.max(self.at + 1);
        Lexeme { terminal, span: Span::new(last_end, last_end) }
    }

    pub(super) fn compete(&mut self, place: Place, so_far: Option<Scan>) -> Result<Winner, Stuck> {
        let (memo, start, len) = (self.memo, place.start, self.bytes.len());
        let is_open = self.ending == Ending::Open;
        self.readings.clear();
        let half_break =
            is_open && memo.grammar.indentation.is_some() && self.bytes[place.at..] == *b"\r";
        if (place.at == len && self.ending != Ending::Closed) || half_break {
            return Ok(Winner::Unknown(Some(Scan::new(start, place.at))));
        }
        if place.at >= self.dead_ends.until && so_far.is_none() {
            let quick = Quick::new(self);
            let (last, stop) = quick.walk(quick.first(place), place.at);
            let end = stop + usize::from(last.is_inclusive());
            self.looked = self.looked.max(stop + 1);
            self.readings.extend(last.token());
            match last.token() {
                Some(_) => return Ok(Winner::Token(end)),
                None if last.is_skip() => return Ok(Winner::Skip(end)),
                // The usual way for a line to end.
                None if last == Move::STOP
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
        let mut winner = match scan.longest {
            None if place.at == self.bytes.len() && self.read_as(TokenId::END, start) => {
                Winner::Token(place.at)
            }
            None => Winner::Nobody,
            Some((Verdict::One(terminal), end)) => {
                self.readings.push(terminal);
                Winner::Token(end)
            }
            Some((Verdict::Several(list), end)) => {
                self.readings.extend(memo.cells().list(list).map(Terminal));
                Winner::Token(end)
            }
            Some((_, end)) => Winner::Skip(end),
        };
        let mut found = SmallVec::<[_; 2]>::new();
        for token in scan.scanners {
            let Scanned { end, error, looked, state } = self.call(token, place);
            if is_open && looked > len {
                return Ok(Winner::Unknown(None));
            }
            if let Some(message) = error {
                let opening = Span::new(place.at, end.unwrap_or(place.at));
                return Err(Stuck::at(opening, start, Problem::Refused(message, looked > len)));
            }
            found.extend(end.map(|end| (token, end, state)));
        }
        let mut change = None;
        for (token, end, state) in found {
            let skips = memo.grammar.tokens[token.index()].class == TokenClass::Skip;
            if end == place.at && (skips || !self.may_be_empty(token, place, state.is_some())?) {
                continue;
            }
            if self.beats(token, end, &winner, place.at) {
                self.readings.clear();
                self.read_as(token, start);
                (winner, change) =
                    (if skips { Winner::Skip(end) } else { Winner::Token(end) }, state);
            }
        }
        change.into_iter().for_each(|state| self.context.scanners.set(state));
        Ok(winner)
    }

    fn is_plain_line_break(&self, place: Place) -> bool {
        self.bytes.get(place.at) == Some(&b'\n')
            && place.start.scanners(self.memo.cells()).next().is_none()
    }

    /// Whether a scanner's match from `at` to `end` beats the winner so far.
    fn beats(&self, id: TokenId, end: usize, winner: &Winner, at: usize) -> bool {
        let tokens = &self.memo.grammar.tokens;
        let token = &tokens[id.index()];
        match *winner {
            Winner::Nobody | Winner::Unknown(_) => true,
            Winner::Skip(other) => {
                end == at
                    || token.immediate
                    || end > other
                    || (end == other && token.class != TokenClass::Skip)
            }
            Winner::Token(other) => {
                let rival = self.memo.bnf.terminals.token(self.readings[0]);
                let first = id < rival && !tokens[rival.index()].class.is_literal();
                match token.class {
                    TokenClass::Skip => {
                        other > at && end > other && !tokens[rival.index()].immediate
                    }
                    _ if rival == TokenId::END => true,
                    _ => (other > at && (end == at || end > other)) || (end == other && first),
                }
            }
        }
    }

    /// An empty token can come again at the same place only if it changes the state.
    fn may_be_empty(&mut self, token: TokenId, place: Place, changes: bool) -> Result<bool, Stuck> {
        let (at, made) = &mut self.context.empty_scans;
        if std::mem::replace(at, place.at) != place.at {
            made.clear();
        }
        if made.len() == MAX_EMPTY_TOKENS {
            let message = format!("scanners made {MAX_EMPTY_TOKENS} empty tokens here");
            return Err(Stuck::at(
                Span::new(place.at, place.at),
                place.start,
                Problem::Refused(message, false),
            ));
        }
        let allowed = changes || !made.iter().rev().any(|&earlier| earlier == token);
        made.extend(allowed.then_some(token));
        Ok(allowed)
    }

    fn call(&mut self, token: TokenId, Place { at, start }: Place) -> Scanned {
        let (memo, grammar) = (self.memo, &*self.memo.grammar);
        let accepts = |name: &str| {
            let named = (0..grammar.tokens.len() as u32)
                .map(TokenId)
                .filter(|t| grammar.tokens[t.index()].name == name);
            named.into_iter().any(|token| self.roles(token, start).next().is_some())
        };
        let view = View {
            bytes: self.bytes,
            unit: grammar.unit,
            start: at,
            at,
            opening: at,
            looked: at,
            is_first: at == self.first,
            accepts: &accepts,
            states: &self.context.scanners,
        };
        let scanned =
            memo.grammar.tokens[token.index()].scanner.map(|scan| scan(view)).unwrap_or_default();
        self.looked = self.looked.max(scanned.looked);
        self.scanned += scanned.looked.saturating_sub(at);
        scanned
    }

    /// The acceptable terminals of a token.
    fn roles(&self, token: TokenId, start: State) -> impl Iterator<Item = Terminal> {
        let all =
            self.memo.bnf.terminals.of(token).iter().map(|terminal| Terminal(terminal as u32));
        all.filter(move |&terminal| start.accepts(terminal, self.memo.cells()))
    }

    /// Adds the acceptable terminals of a token to the readings, and says whether it has any.
    pub(super) fn read_as(&mut self, token: TokenId, start: State) -> bool {
        let mut readings = std::mem::take(&mut self.readings);
        let known = readings.len();
        readings.extend(self.roles(token, start));
        self.readings = readings;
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
