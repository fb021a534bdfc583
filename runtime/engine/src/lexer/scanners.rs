//! Calls the scanners whose opening has matched, and lets their matches compete with the patterns'.

use super::compete::Winner;
use super::{Ending, LexError, Lexer, Place, Problem};
use crate::grammar::scanner::{Scanned, State, View};
use crate::grammar::{TokenClass, TokenId};
use crate::support::span::Span;
use smallvec::SmallVec;
use std::sync::Arc;

/// The most empty tokens that scanners may make at one place, by changing their state each time.
const MAX_EMPTY_TOKENS: usize = 100_000;

impl Lexer<'_> {
    /// The winner among these scanners and the `winner` so far, and the state that it leaves.
    pub(super) fn run_scanners(
        &mut self,
        scanners: &[TokenId],
        place: Place,
        mut winner: Winner,
    ) -> Result<(Winner, Option<Arc<dyn State>>), LexError> {
        let mut found = SmallVec::<[_; 2]>::new();
        for &token in scanners {
            let Scanned {
                end,
                error,
                looked,
                state,
            } = self.call(token, place);
            let saw_end = looked > self.bytes.len();
            if saw_end && self.ending == Ending::Open {
                return Err(LexError::Incomplete);
            }
            if let Some(message) = error {
                let opening = Span::new(place.at, end.unwrap_or(place.at));
                return Err(LexError::at(
                    opening,
                    place.start,
                    Problem::Refused(message, saw_end),
                ));
            }
            if let Some(end) = end {
                let lookalikes = self.lookalikes(token, Span::new(place.at, end), place.start)?;
                found.push((token, end, lookalikes, state));
            }
        }

        let mut change = None;
        for (token, end, lookalikes, state) in found {
            let skips = self.memo.grammar.tokens[token.index()].class == TokenClass::Skip;
            let roles: SmallVec<[_; 2]> = self.roles(token, lookalikes, place.start).collect();
            if !skips && roles.is_empty() {
                continue;
            }
            if end == place.at && (skips || !self.may_be_empty(token, place, state.is_some())?) {
                continue;
            }
            if !skips && end > place.at && matches!(winner, Winner::Token(other) if other == end) {
                self.readings.extend_from_slice(&roles);
                self.memo
                    .bnf
                    .terminals
                    .keep_read(&mut self.readings, &self.memo.grammar);
                if self.readings.contains(&roles[0]) {
                    change = state;
                }
            } else if self.beats(token, end, &winner, place.at) {
                self.readings.clear();
                self.readings.extend(roles);
                winner = if skips {
                    Winner::Skip(end)
                } else {
                    Winner::Token(end)
                };
                change = state;
            }
        }
        Ok((winner, change))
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
    fn may_be_empty(
        &mut self,
        token: TokenId,
        place: Place,
        changes: bool,
    ) -> Result<bool, LexError> {
        let (at, made) = &mut self.context.empty_scans;
        if std::mem::replace(at, place.at) != place.at {
            made.clear();
        }
        if made.len() == MAX_EMPTY_TOKENS {
            let message = format!("scanners made {MAX_EMPTY_TOKENS} empty tokens here");
            return Err(LexError::at(
                Span::new(place.at, place.at),
                place.start,
                Problem::Refused(message, false),
            ));
        }
        let allowed = changes || !made.iter().rev().any(|&earlier| earlier == token);
        made.extend(allowed.then_some(token));
        Ok(allowed)
    }

    pub(super) fn call(&mut self, token: TokenId, Place { at, start }: Place) -> Scanned {
        let (memo, grammar) = (self.memo, &*self.memo.grammar);
        let accepts = |name: &str| {
            let named = (0..grammar.tokens.len() as u32)
                .map(TokenId)
                .filter(|t| grammar.tokens[t.index()].name == name);
            named.into_iter().any(|token| self.is_tried(token, start))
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
        let scanned = memo.grammar.tokens[token.index()]
            .scanner
            .map(|scan| scan(view))
            .unwrap_or_default();
        self.looked = self.looked.max(scanned.looked);
        self.scanned += scanned.looked.saturating_sub(at);
        scanned
    }
}
