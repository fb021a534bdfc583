//! Settles what one character of lookahead cannot: whether a match splits a word, and whether its
//! text can also be read as a token that some `!X` forbids.
//!
//! The automaton marks such matches as doubtful, and the fast path never takes them. Here more runs
//! of the automaton decide. A token that fails is left out, and the others compete again.

use super::compete::Winner;
use super::scan::Scan;
use super::{Ending, LexError, Lexeme, Lexer, Place};
use crate::grammar::TokenId;
use crate::grammar::terminals::Lookalikes;
use crate::memo::{Change, Match, Probe, State};
use crate::support::set::Set;
use crate::support::span::Span;

impl Lexer<'_> {
    /// The winner among the patterns and literals, given the automaton's first answer.
    pub(super) fn confirm(&mut self, place: Place, mut scan: Scan) -> Result<Winner, LexError> {
        let mut tried = place.start;
        loop {
            self.readings.clear();
            let Some(found) = scan.longest else {
                return Ok(Winner::Nobody);
            };
            if found.matched == Match::Skip {
                return Ok(Winner::Skip(found.end));
            }
            let Some(refused) = self.read_match(place, &scan)? else {
                return Ok(Winner::Token(found.end));
            };
            // The lexer may start again inside the refused match, and must not read it all each time.
            self.ask(tried, place.at)?;
            tried = self.memo.change(tried, Change::Without(refused))?;
            scan = self.ask(tried, place.at)?;
        }
    }

    /// Adds the readings of the scan's longest match. Returns a token that does not match after all.
    fn read_match(&mut self, place: Place, scan: &Scan) -> Result<Option<TokenId>, LexError> {
        let Some(found) = scan.longest else {
            return Ok(None);
        };
        let span = Span::new(place.at, found.end);
        for token in self.tokens_of(found.matched) {
            if self.splits_word(token, place.at, scan)? {
                return Ok(Some(token));
            }
            let lookalikes = match found.is_doubtful {
                true => self.lookalikes(token, span, place.start)?,
                false => Lookalikes::NONE,
            };
            let known = self.readings.len();
            self.readings
                .extend(self.roles(token, lookalikes, place.start));
            if self.readings.len() == known {
                return Ok(Some(token));
            }
        }
        Ok(None)
    }

    /// Moves past `span` as this token, whatever else matches. `None` if `start` does not accept it.
    pub(crate) fn impose(&mut self, token: TokenId, span: Span, start: State) -> Option<Lexeme> {
        let lookalikes = self.lookalikes(token, span, start).ok()?;
        self.readings.clear();
        self.readings.extend(self.roles(token, lookalikes, start));
        self.reading().map(|_| self.emit(span))
    }

    /// Where a token that starts at `at` ends, if it has no rival. It must have no scanner.
    pub(crate) fn end_alone(
        &mut self,
        token: TokenId,
        at: usize,
    ) -> Result<Option<usize>, LexError> {
        let scan = self.ask(self.memo.probe(Probe::Alone, token)?, at)?;
        let splits_word = self.splits_word(token, at, &scan)?;
        Ok(scan.longest.filter(|_| !splits_word).map(|found| found.end))
    }

    /// The forbidden tokens that the text can also be read as, where `token` covers `span`.
    pub(super) fn lookalikes(
        &mut self,
        token: TokenId,
        span: Span,
        start: State,
    ) -> Result<Lookalikes, LexError> {
        let grammar = &*self.memo.grammar;
        let sets = &grammar.tokens[token.index()].lookalikes;
        // Nothing but skipped text lies between the last token and this one.
        let follows_skip = span.start > self.at;
        let mut found = Set::default();
        // Each candidate has a set of its own, and those sets come first.
        for candidate in sets.iter().map_while(Set::only_member) {
            let (id, candidate) = (TokenId(candidate as u32), &grammar.tokens[candidate]);
            if span.is_empty() || (candidate.immediate && follows_skip) {
                continue;
            }
            let end = match candidate.scanner {
                Some(_) => self.end_by_scanner(
                    id,
                    Place {
                        at: span.start,
                        start,
                    },
                )?,
                None => self.end_alone(id, span.start)?,
            };
            let was_tried = self.is_tried(id, start);
            let ties = end == Some(span.end) && grammar.tie_counts(token, id, was_tried);
            if ties || end > Some(span.end) {
                found.insert(id.index());
            }
        }
        Ok(Lookalikes::within(&found, &grammar.tokens[token.index()]))
    }

    fn end_by_scanner(&mut self, token: TokenId, place: Place) -> Result<Option<usize>, LexError> {
        if self
            .ask(self.memo.probe(Probe::Alone, token)?, place.at)?
            .scanners
            .is_empty()
        {
            return Ok(None);
        }
        let scanned = self.call(token, place);
        if self.ending == Ending::Open && scanned.looked > self.bytes.len() {
            return Err(LexError::Incomplete);
        }
        Ok(scanned.end.filter(|_| scanned.error.is_none()))
    }

    /// Whether the longest match of a scan from `at`, read as `token`, ends inside a word.
    fn splits_word(&mut self, token: TokenId, at: usize, scan: &Scan) -> Result<bool, LexError> {
        let Some(found) = scan.longest else {
            return Ok(false);
        };
        let declared = &self.memo.grammar.tokens[token.index()];
        let span = Span::new(at, found.end);
        if found.is_doubtful && declared.needs_boundary() {
            self.is_start_of_name(token, span)
        } else if (found.is_doubtful || scan.stop.1 > found.end) && declared.may_back_off() {
            self.backs_off_into_word(token, span)
        } else {
            Ok(false)
        }
    }

    /// Whether one token matches both what follows a literal, and that with the literal's last word
    /// in front. `var$x` is then one name, and not `var $x`.
    fn is_start_of_name(&mut self, literal: TokenId, span: Span) -> Result<bool, LexError> {
        let grammar = &*self.memo.grammar;
        let word_start = self.word_start(span);
        if word_start == span.end {
            return Ok(false);
        }
        let followers = self.memo.probe(Probe::Followers, literal)?;
        let Some(rest) = self.ask(followers, span.end)?.longest else {
            return Ok(false);
        };
        for name in self.tokens_of(rest.matched) {
            if grammar.tokens[name.index()].class.is_name()
                && self.end_unrestricted(name, word_start)? >= Some(rest.end)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `& !…` or `#[not_before]` has cut a token short, and what it gave back is of a word.
    ///
    /// `12` is no match in `123px`, nor is `1` in `1.5px`. But `1` may give back the point of `1.max`.
    fn backs_off_into_word(&mut self, token: TokenId, span: Span) -> Result<bool, LexError> {
        let Some(full_end) = self
            .end_unrestricted(token, span.start)?
            .filter(|&end| end > span.end)
        else {
            return Ok(false);
        };
        let grammar = &*self.memo.grammar;
        let stops_in_word = self
            .peek(span.end)
            .is_some_and(|(c, _)| grammar.unit.is_in_word(c));
        let looks_ahead = grammar.tokens[token.index()].not_before.is_some();
        Ok(stops_in_word || (looks_ahead && self.ends_in_word(full_end)))
    }

    /// The start of the letters, digits and `_` with which `span` ends.
    pub(crate) fn word_start(&self, span: Span) -> usize {
        let unit = self.memo.grammar.unit;
        let mut start = span.end;
        while start > span.start
            && let Some((c, len)) = unit.decode_before(self.bytes, start)
            && unit.is_in_word(c)
        {
            start -= len;
        }
        start
    }

    pub(super) fn end_unrestricted(
        &mut self,
        token: TokenId,
        at: usize,
    ) -> Result<Option<usize>, LexError> {
        let scan = self.ask(self.memo.probe(Probe::Unrestricted, token)?, at)?;
        Ok(scan.longest.map(|found| found.end))
    }

    /// Whether the character before `end` is a letter, a digit or `_`.
    pub(super) fn ends_in_word(&self, end: usize) -> bool {
        let unit = self.memo.grammar.unit;
        unit.decode_before(self.bytes, end)
            .is_some_and(|(c, _)| unit.is_in_word(c))
    }
}
