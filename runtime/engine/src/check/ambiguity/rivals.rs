//! The texts that the lexer reads in two ways, and between which nothing decides.
//!
//! A `fallback` token is never part of one, since its reading wins.

use crate::grammar::{Grammar, Rivalry, Token, TokenId};
use crate::pattern::Pattern;
use crate::pattern::pool::Pool;
use rustc_hash::FxHashMap;

/// The most spellings by shorter literals, whole or partial, that are looked at for one token.
const SPELLINGS: usize = 16;

#[derive(Default)]
pub(super) struct Rivals {
    /// A text for each two tokens that tie. The lower token comes first.
    ties: FxHashMap<[TokenId; 2], String>,
    /// The ways in which shorter literals add up to a soft one.
    pub pieces: FxHashMap<TokenId, Vec<Vec<TokenId>>>,
}

impl Rivals {
    pub fn new(grammar: &Grammar) -> Self {
        let mut rivals = Self::default();
        if grammar.link.is_none() && !grammar.tokens.iter().any(stands_aside) {
            return rivals;
        }
        let tokens = grammar
            .numbered_tokens()
            .filter(|(_, token)| token.rivalry != Rivalry::Fallback && token.scanner.is_none());
        let literals: Vec<_> = tokens.clone().filter(|t| t.1.class.is_literal()).collect();
        let patterns: Vec<_> = tokens.filter(|t| t.1.class.is_pattern()).collect();
        rivals.add_ties_of_literals(&literals);
        rivals.add_ties_of_patterns(&patterns, &literals, grammar.unit.last());
        for &(id, token) in &literals {
            if token.divisible && stands_aside(token) {
                rivals.pieces.insert(id, spellings(&token.name, &literals));
            }
        }
        rivals
    }

    /// A text that is read as both.
    pub fn tie(&self, one: TokenId, other: TokenId) -> Option<&str> {
        let pair = [one.min(other), one.max(other)];
        self.ties.get(&pair).map(String::as_str)
    }

    pub fn tied(&self) -> impl Iterator<Item = [TokenId; 2]> {
        self.ties.keys().copied()
    }

    fn add_tie(&mut self, one: TokenId, other: TokenId, text: &str) {
        let pair = [one.min(other), one.max(other)];
        self.ties.insert(pair, text.into());
    }

    /// Two literals of one grammar tie only where one is in any letter case.
    fn add_ties_of_literals(&mut self, literals: &[(TokenId, &Token)]) {
        let mut by_letters: FxHashMap<String, Vec<(TokenId, &Token)>> = FxHashMap::default();
        for &(id, token) in literals {
            let alike = by_letters.entry(token.name.to_lowercase()).or_default();
            for &(other_id, other) in alike.iter() {
                let text = match (&token.pattern, &other.pattern) {
                    (Pattern::Text(one), Pattern::Text(two)) if one != two => continue,
                    (Pattern::Text(_), _) => &token.name,
                    _ => &other.name,
                };
                if stands_aside(token) || stands_aside(other) || token.owner != other.owner {
                    self.add_tie(id, other_id, text);
                }
            }
            alike.push((id, token));
        }
    }

    fn add_ties_of_patterns(
        &mut self,
        patterns: &[(TokenId, &Token)],
        literals: &[(TokenId, &Token)],
        last: char,
    ) {
        let mut pool = Pool::new(patterns.iter().map(|t| t.1.pattern.clone()), last);
        for (at, &(id, token)) in patterns.iter().enumerate() {
            let re = pool.expressions[at];
            let both_are_read = |other: &Token| stands_aside(token) || stands_aside(other);
            for &(literal_id, literal) in literals {
                if both_are_read(literal)
                    && !token.gives_way_to(literal)
                    && pool.matches(re, &literal.name)
                {
                    self.add_tie(id, literal_id, &literal.name);
                }
            }
            for (earlier, &(other_id, other)) in patterns[..at].iter().enumerate() {
                if (both_are_read(other) || token.owner != other.owner)
                    && let Ok(starts) = pool.remainders(re, pool.expressions[earlier])
                    && let Some((text, _)) = starts.iter().find(|s| pool.regexes.nullable(s.1))
                {
                    self.add_tie(id, other_id, text);
                }
            }
        }
    }
}

/// Whether the tokens that tie with it are read too, as its equals.
fn stands_aside(token: &Token) -> bool {
    token.rivalry == Rivalry::Soft || token.is_immediate_text()
}

/// The sequences of several literals that make up `whole`.
fn spellings(whole: &str, literals: &[(TokenId, &Token)]) -> Vec<Vec<TokenId>> {
    let mut partial = vec![(Vec::new(), whole)];
    let mut next = 0;
    while next < partial.len().min(SPELLINGS) {
        let (pieces, rest) = partial[next].clone();
        next += 1;
        for (id, literal) in literals {
            if let Some(rest) = rest.strip_prefix(&*literal.name) {
                partial.push(([&pieces[..], &[*id]].concat(), rest.trim_start()));
            }
        }
    }
    partial.retain(|(pieces, rest)| rest.is_empty() && pieces.len() > 1);
    partial.into_iter().map(|(pieces, _)| pieces).collect()
}
