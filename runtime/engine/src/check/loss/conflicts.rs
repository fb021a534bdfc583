//! The pairs of tokens of which one could keep the lexer from reading the other.
//!
//! Sentences are taken to have a space between their tokens wherever one is skipped. One spelling
//! with no space counts too: literals that together spell a longer one, as `>` and `>` spell `>>`.
//!
//! Only the patterns and the follow sets are asked, so this errs towards too many.

use super::texts::avoiding_others;
use crate::generate::Samples;
use crate::grammar::analysis::Edge;
use crate::grammar::{Grammar, Relatives, RuleId, Token, TokenClass, TokenId};
use crate::pattern::TooComplex;
use crate::pattern::pool::Pool;
use crate::pattern::regexes::Re;
use crate::support::set::Set;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// How many ways to go on into the next tokens are listed for one text of one token.
const MAX_RUNS: usize = 6;

/// How many runs of tokens are followed for those.
const MAX_VISITED: usize = 200;

/// How many texts are listed for one tie.
const MAX_TIES: usize = 4;

/// Tokens in a row, of which the lexer may not read the first.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    pub tokens: Vec<TokenId>,
    /// A text for each that shows the conflict. There are none if the patterns are too complex.
    pub(super) texts: Vec<String>,
    /// Whether they have no gap between them, although they could.
    pub(super) is_tight: bool,
    /// The token or the skip that is read in its place. `None` for the boundary of a keyword.
    pub winner: Option<TokenId>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// The winner matches the same text.
    Tie,
    /// The winner, or the word of a keyword, goes on past the token's text.
    Overrun,
    /// Both are read, so nothing is lost, but the parser forks.
    Fork,
}

/// The conflicts in what these rules reach, and perhaps some beyond.
pub fn find(grammar: &Grammar, entries: &[RuleId], samples: &Samples) -> Vec<Conflict> {
    let each = samples.gaps().into_iter();
    each.flat_map(|gap| find_with_gap(grammar, entries, gap))
        .collect()
}

/// The same, with `gap` between all tokens.
fn find_with_gap(grammar: &Grammar, entries: &[RuleId], gap: &str) -> Vec<Conflict> {
    let followers = grammar.followers();
    let company = company(grammar, entries, &followers);
    let mut keywords = FxHashMap::<_, Vec<_>>::default();
    for (id, token) in grammar
        .numbered_tokens()
        .filter(|(_, token)| token.is_reserved())
    {
        keywords
            .entry(token.name.to_lowercase())
            .or_default()
            .push(id);
    }
    let mut finder = Finder {
        grammar,
        pool: grammar.pool(),
        relatives: Relatives::new(grammar),
        followers,
        immediate: tokens_where(grammar, |token| token.immediate),
        literals: tokens_where(grammar, |token| token.class.is_literal()),
        signs: tokens_where(grammar, |token| {
            token.class.is_literal() && !token.name.starts_with(|c| grammar.unit.is_in_word(c))
        }),
        keywords,
        gap,
        remainders: FxHashMap::default(),
        found: Vec::new(),
    };
    let mut literals: Vec<(String, TokenId)> = Vec::new();
    let mut others: Vec<TokenId> = Vec::new();
    for (id, token) in grammar.numbered_tokens().skip(1) {
        match token.class.is_literal() {
            true => literals.push((token.name.to_lowercase(), id)),
            false => others.push(id),
        }
    }
    literals.sort();

    for (id, token) in grammar
        .numbered_tokens()
        .filter(|(id, _)| !company[id.index()].is_empty())
    {
        // Of the literals, only those that start with a literal can be its rivals.
        let start = if token.class.is_literal() {
            token.name.to_lowercase()
        } else {
            String::new()
        };
        let longer = &literals[literals.partition_point(|(name, _)| *name < start)..];
        let longer = longer
            .iter()
            .take_while(|(name, _)| name.starts_with(&start));
        let blank = literals.iter().take_while(|(name, _)| name.as_str() < "!");
        let mut rivals: Vec<usize> = longer
            .chain(blank)
            .map(|entry| entry.1)
            .chain(others.iter().copied())
            .map(TokenId::index)
            .collect();
        rivals.sort_unstable();
        rivals.dedup();
        for rival in rivals.into_iter().filter(|&rival| rival != id.index()) {
            let is_skip = grammar.tokens[rival].class == TokenClass::Skip;
            if is_skip || company[id.index()].contains(rival) {
                finder.compare(id, TokenId(rival as u32));
            }
        }
        if token.class.is_word() {
            others
                .iter()
                .for_each(|&pattern| finder.boundary(id, pattern));
        }
    }
    finder.found
}

fn tokens_where(grammar: &Grammar, test: impl Fn(&Token) -> bool) -> Set {
    let passing = grammar.numbered_tokens().filter(|(_, token)| test(token));
    passing.map(|(id, _)| id.index()).collect()
}

/// For each token, those that may be acceptable at the same place. It is empty for an unused one.
fn company(grammar: &Grammar, entries: &[RuleId], followers: &[Set]) -> Vec<Set> {
    let first = grammar.edge_tokens(&grammar.nullable(), Edge::First);
    let mut together: FxHashSet<Set> = followers.iter().cloned().collect();
    together.extend(entries.iter().map(|rule| first[rule.index()].clone()));
    // After a text that is read as two tokens, what follows either is acceptable.
    if grammar.link.is_some()
        || grammar
            .tokens
            .iter()
            .any(|token| token.is_soft() || token.is_immediate_text())
    {
        let all = together
            .iter()
            .fold(Set::default(), |all, set| all.union(set));
        together = FxHashSet::from_iter([all]);
    }
    let mut company = vec![Set::default(); grammar.tokens.len()];
    for set in &together {
        set.iter().for_each(|token| _ = company[token].add_all(set));
    }
    company
}

/// Texts of a token, each with what is left of another pattern after it.
type Remainders = Result<Vec<(String, Re)>, TooComplex>;

struct Finder<'g> {
    grammar: &'g Grammar,
    pool: Pool,
    relatives: Relatives,
    followers: Vec<Set>,
    immediate: Set,
    literals: Set,
    /// The literals that do not start as a word does.
    signs: Set,
    /// The reserved words, by their text in lower case.
    keywords: FxHashMap<String, Vec<TokenId>>,
    /// What stands between two tokens.
    gap: &'g str,
    /// Runs of tokens ask for the same ones again and again.
    remainders: FxHashMap<(TokenId, Re), Remainders>,
    found: Vec<Conflict>,
}

impl<'g> Finder<'g> {
    fn token(&self, id: TokenId) -> &'g Token {
        &self.grammar.tokens[id.index()]
    }

    fn expression(&self, id: TokenId) -> Re {
        self.pool.expressions[id.index()]
    }

    /// As [`Pool::remainders`], with texts that are not reserved where the token has others.
    fn remainders(&mut self, token: TokenId, other: Re) -> Remainders {
        if let Some(known) = self.remainders.get(&(token, other)) {
            return known.clone();
        }
        let found = self.find_remainders(token, other);
        self.remainders.insert((token, other), found.clone());
        found
    }

    fn find_remainders(&mut self, token: TokenId, other: Re) -> Remainders {
        let mut re = self.expression(token);
        let mut found = self.pool.remainders(re, other)?;
        if self.token(token).class != TokenClass::Reserving {
            return Ok(found);
        }
        // Taking out all keywords at once would multiply the derivatives by their letters.
        for _ in 0..MAX_TIES {
            let keywords = found
                .iter()
                .filter_map(|(text, _)| self.keywords.get(&text.to_lowercase()));
            let keywords: Vec<Re> = keywords.flatten().map(|&id| self.expression(id)).collect();
            let reserved = self.pool.regexes.or(keywords);
            if !found
                .iter()
                .any(|(text, _)| self.pool.matches(reserved, text))
            {
                break;
            }
            let unreserved = self.pool.regexes.not(reserved);
            re = self.pool.regexes.and(vec![re, unreserved]);
            found = self.pool.remainders(re, other)?;
        }
        Ok(found)
    }

    /// Adds the ways in which `rival` can cut off `token`.
    fn compare(&mut self, token: TokenId, rival: TokenId) {
        let has_gap = !self.gap.is_empty() && !self.token(token).immediate;
        let is_skip = self.token(rival).class == TokenClass::Skip;
        if (has_gap && self.token(rival).immediate) || (is_skip && self.token(token).immediate) {
            return;
        }
        let alone = Conflict {
            tokens: vec![token],
            texts: Vec::new(),
            is_tight: false,
            winner: Some(rival),
            kind: Kind::Overrun,
        };
        let Ok(remainders) = self.remainders(token, self.expression(rival)) else {
            return self.found.push(alone);
        };
        if !is_skip
            && remainders
                .iter()
                .any(|&(_, rest)| self.pool.regexes.nullable(rest))
        {
            self.tie(&alone, rival);
        }
        for (text, rest) in remainders
            .into_iter()
            .filter(|&(_, rest)| rest != Re::EPSILON)
        {
            let start = Conflict {
                texts: vec![text],
                ..alone.clone()
            };
            if self.token(rival).divisible && self.token(token).class.is_literal() {
                self.add(Conflict {
                    kind: Kind::Fork,
                    ..alone.clone()
                });
            }
            if has_gap
                && self.token(token).class.is_literal()
                && self.token(rival).class.is_literal()
            {
                self.follow(
                    Conflict {
                        is_tight: true,
                        ..start.clone()
                    },
                    rest,
                );
            }
            let onward = self.more_of(rest);
            self.follow(start.clone(), onward);
            // Where the rival ends with a token, the text may parse. Where it ends inside one, it may not.
            let non_empty = self.pool.regexes.not(Re::EPSILON);
            let beyond = self.pool.regexes.concat(onward, non_empty);
            if !is_skip {
                self.follow(start, beyond);
            }
        }
        if has_gap {
            self.start_in_gap(alone, rival);
        }
    }

    fn tie(&mut self, alone: &Conflict, rival: TokenId) {
        let token = alone.tokens[0];
        let is_kept_apart = |name, word| self.token(name).gives_way_to(self.token(word));
        if is_kept_apart(token, rival) || is_kept_apart(rival, token) {
            return;
        }
        let read = self.grammar.read_among([token, rival]);
        let kind = match (read.contains(&token), read.contains(&rival)) {
            (true, true) => Kind::Fork,
            (true, false) => return,
            (false, _) => Kind::Tie,
        };
        // A third token may win the shortest text, or reserve it. So the next text avoids that token.
        let both = self
            .pool
            .regexes
            .and(vec![self.expression(token), self.expression(rival)]);
        let tie = Conflict {
            kind,
            ..alone.clone()
        };
        match avoiding_others(
            self.grammar,
            &self.relatives,
            &mut self.pool,
            both,
            &[token, rival],
            MAX_TIES,
        ) {
            Some(texts) if !texts.is_empty() => texts.into_iter().for_each(|text| {
                self.add(Conflict {
                    texts: vec![text],
                    ..tie.clone()
                })
            }),
            _ => self.add(tie),
        }
    }

    /// Adds the ways in which `rival` can start at the space in front of the token.
    fn start_in_gap(&mut self, alone: Conflict, rival: TokenId) {
        let rest = self.pool.derive(self.expression(rival), self.gap);
        let onward = match self.token(rival).class {
            TokenClass::Skip => self.more_of(rest),
            _ => self.pool.regexes.concat(rest, Re::ANYTHING),
        };
        match self.remainders(alone.tokens[0], onward) {
            Ok(remainders) => {
                for (text, rest) in remainders {
                    self.follow(
                        Conflict {
                            texts: vec![text],
                            ..alone.clone()
                        },
                        rest,
                    );
                }
            }
            Err(_) => self.add(alone),
        }
    }

    /// Adds the tokens that must follow a keyword with no space, and with which `pattern` goes on.
    fn boundary(&mut self, keyword: TokenId, pattern: TokenId) {
        let mut joined = self.followers[keyword.index()].clone();
        if !self.gap.is_empty() {
            joined = joined.intersection(&self.immediate);
        }
        if joined.is_empty() || !self.token(pattern).class.is_pattern() {
            return;
        }
        let remainders = self
            .pool
            .remainders(self.expression(keyword), self.expression(pattern));
        for (word, rest) in remainders.unwrap_or_default() {
            if !self.pool.regexes.nullable(rest) {
                continue;
            }
            let onward = self.more_of(rest);
            for next in joined.iter().map(|next| TokenId(next as u32)) {
                let texts = self.remainders(next, onward).unwrap_or_default();
                let in_word = |text: &String| text.starts_with(|c| self.grammar.unit.is_in_word(c));
                if let Some(text) = texts.into_iter().map(|(text, _)| text).find(in_word) {
                    self.add(Conflict {
                        tokens: vec![keyword, next],
                        texts: vec![word.clone(), text],
                        is_tight: false,
                        winner: None,
                        kind: Kind::Overrun,
                    });
                }
            }
        }
    }

    /// Adds the shortest runs of tokens after `start` whose text completes `rest`, the rival's match.
    fn follow(&mut self, start: Conflict, rest: Re) {
        let is_tight = start.is_tight;
        let mut seen = FxHashSet::default();
        let mut queue = VecDeque::from([(start.clone(), rest)]);
        let mut listed = 0;
        while let Some((run, rest)) = queue.pop_front().filter(|_| listed < MAX_RUNS) {
            if self.pool.regexes.nullable(rest) {
                listed += 1;
                self.add(run);
                continue;
            }
            let after_gap = self.pool.derive(rest, self.gap);
            let last = run.tokens[run.tokens.len() - 1];
            let followers = &self.followers[last.index()];
            let followers = if is_tight {
                followers.intersection(self.may_touch(last))
            } else if after_gap == Re::EMPTY {
                followers.intersection(&self.immediate)
            } else {
                followers.clone()
            };
            for next in followers.iter().map(|id| TokenId(id as u32)) {
                let rest = if is_tight || self.token(next).immediate {
                    rest
                } else {
                    after_gap
                };
                if rest == Re::EMPTY {
                    continue;
                }
                let remainders = self.remainders(next, rest);
                let Some(remainders) = remainders.ok().filter(|_| seen.len() < MAX_VISITED) else {
                    return self.add(start);
                };
                for (text, rest) in remainders
                    .into_iter()
                    .filter(|entry| seen.insert((next, entry.1)))
                {
                    let mut longer = run.clone();
                    longer.tokens.push(next);
                    longer.texts.push(text);
                    queue.push_back((longer, rest));
                }
            }
        }
    }

    /// The literals that people would write after `first` with no space, as they would not two words.
    fn may_touch(&self, first: TokenId) -> &Set {
        let in_word = |c| self.grammar.unit.is_in_word(c);
        if self.token(first).name.ends_with(in_word) {
            &self.signs
        } else {
            &self.literals
        }
    }

    /// The texts that start with a non-empty match of `re`.
    fn more_of(&mut self, re: Re) -> Re {
        let regexes = &mut self.pool.regexes;
        let non_empty = regexes.not(Re::EPSILON);
        let more = if regexes.nullable(re) {
            regexes.and(vec![re, non_empty])
        } else {
            re
        };
        regexes.concat(more, Re::ANYTHING)
    }

    fn add(&mut self, conflict: Conflict) {
        if self.found.last() != Some(&conflict) {
            self.found.push(conflict);
        }
    }
}
