//! Finds the tokens that the lexer must look at twice: those whose text may also be read as a token
//! that some `!X` forbids, and soft ones that shorter tokens may spell.
//!
//! This compares patterns, which is slow, so the macros do it and emit the result. It errs towards
//! too many tokens. That costs time only, since the lexer decides on the real text.

use super::{Grammar, Relatives, Token, TokenClass, TokenId};
use crate::pattern::Pattern;
use crate::pattern::pool::Pool;
use crate::pattern::regexes::Re;
use crate::support::set::Set;

/// The most sets of several lookalikes that one token keeps apart. Each is a terminal of its own.
const MAX_COMBINATIONS: usize = 256;

impl Grammar {
    /// Sets [`Token::lookalikes`] and [`Token::divisible`], once all tokens and rules are there.
    pub fn find_overlaps(&mut self) {
        let forbidden = self
            .productions
            .iter()
            .flat_map(|production| production.forbidden());
        let forbidden: Set = forbidden.map(TokenId::index).collect();
        if forbidden.is_empty() && !self.tokens.iter().any(Token::is_soft) {
            return;
        }
        let mut overlaps = Overlaps {
            pool: self.pool(),
            relatives: Relatives::new(self),
            grammar: self,
        };
        let found: Vec<_> = self
            .numbered_tokens()
            .map(|(id, _)| {
                (
                    overlaps.lookalikes(id, &forbidden),
                    overlaps.is_divisible(id),
                )
            })
            .collect();
        for (token, (lookalikes, divisible)) in self.tokens.iter_mut().zip(found) {
            token.lookalikes = lookalikes;
            token.divisible = divisible;
        }
    }

    /// An expression for each token. That of a scanner is its opening, and then anything.
    pub fn pool(&self) -> Pool {
        let pattern = |token: &Token| match token.scanner {
            Some(_) => Pattern::concat([token.pattern.clone(), Pattern::anything()]),
            None => token.pattern.clone(),
        };
        Pool::new(self.tokens.iter().map(pattern), self.unit.last())
    }
}

struct Overlaps<'g> {
    grammar: &'g Grammar,
    pool: Pool,
    relatives: Relatives,
}

impl Overlaps<'_> {
    fn lookalikes(&mut self, id: TokenId, forbidden: &Set) -> Vec<Set> {
        let class = self.grammar.tokens[id.index()].class;
        if !class.is_literal() && !class.is_pattern() {
            return Vec::new();
        }
        let others = self.candidates(id.index()).into_iter();
        let others = others.filter(|&other| other != id.index() && forbidden.contains(other));
        let alike: Vec<usize> = others
            .filter(|&other| self.may_hide(id.index(), other))
            .collect();
        let mut sets: Vec<Set> = alike.iter().map(|&other| Set::from_iter([other])).collect();

        // Each set grows by later members only, so that none comes up twice.
        let mut grown = 0;
        while grown < sets.len() && sets.len() < alike.len() + MAX_COMBINATIONS {
            let set = sets[grown].clone();
            grown += 1;
            let last = set.iter().last().expect("no set is empty");
            for added in self.candidates(last) {
                if added <= last || alike.binary_search(&added).is_err() {
                    continue;
                }
                if set
                    .iter()
                    .all(|member| self.may_match_together(member, added))
                {
                    sets.push(set.union(&Set::from_iter([added])));
                }
            }
        }
        sets
    }

    /// The tokens that may match where `token` does, and perhaps more, in order.
    fn candidates(&self, token: usize) -> Vec<usize> {
        let relatives = self.relatives.of(&self.grammar.tokens[token]);
        relatives.into_iter().map(TokenId::index).collect()
    }

    /// Whether `forbidden` may match where `token` is read, with at least its length.
    fn may_hide(&mut self, token: usize, forbidden: usize) -> bool {
        let [read, hidden] = [token, forbidden].map(|at| &self.grammar.tokens[at]);
        let is_name_before_keyword = read.gives_way_to(hidden);
        if self.grammar.foreign {
            let may_tie =
                self.grammar
                    .tie_counts(TokenId(token as u32), TokenId(forbidden as u32), false);
            return may_tie && !is_name_before_keyword && self.may_match_together(token, forbidden);
        }
        if read.is_apart(hidden) {
            return false;
        }
        let [re, other] = [token, forbidden].map(|at| self.pool.expressions[at]);
        if is_name_before_keyword
            && let Pattern::Text(keyword) = &hidden.pattern
            && self.pool.matches(re, keyword)
        {
            // The name reaches a reserved word, and so has no match there.
            return false;
        }
        self.pool.may_start(re, other)
    }

    /// Whether both may match at one place.
    fn may_match_together(&mut self, one: usize, other: usize) -> bool {
        let is_literal = |at: usize| self.grammar.tokens[at].class.is_literal();
        if self.grammar.foreign && !(is_literal(one) && is_literal(other)) {
            // Nothing is known about a Rust pattern.
            return true;
        }
        let [one, other] = [one, other].map(|at| self.pool.expressions[at]);
        self.pool.may_start(one, other) || self.pool.may_start(other, one)
    }

    fn is_divisible(&mut self, id: TokenId) -> bool {
        let grammar = self.grammar;
        let token = &grammar.tokens[id.index()];
        if !token.is_soft() || grammar.foreign {
            return false;
        }
        if token.class.is_literal() && token.name.contains(char::is_whitespace) {
            return true;
        }
        let whole = self.pool.expressions[id.index()];
        self.relatives.of(token).into_iter().any(|piece_id| {
            let piece = &grammar.tokens[piece_id.index()];
            // The boundary of a keyword keeps it from being the start of a name.
            let is_cut_off = piece.class == TokenClass::Word && token.class.is_name();
            if piece_id == id || !piece.class.is_literal() || is_cut_off || piece.is_apart(token) {
                return false;
            }
            let remainders = self
                .pool
                .remainders(self.pool.expressions[piece_id.index()], whole);
            !remainders.is_ok_and(|all| all.iter().all(|&(_, rest)| rest == Re::EPSILON))
        })
    }
}
