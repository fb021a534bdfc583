//! A short text for each token.

use crate::grammar::{Grammar, Token, TokenClass, TokenId, Unit};
use crate::regex::{Pattern, shortest_match};

const BUDGET: usize = 50_000;

pub(crate) struct Samples {
    /// Each token's text, and whether it is immediate.
    texts: Vec<Option<(String, bool)>>,
    /// What goes between two tokens.
    gap: String,
    unit: Unit,
}

impl Samples {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let sample = |(at, token): (usize, &Token)| {
            let text = match (token.class, &token.pattern) {
                (TokenClass::End, _) => None,
                (_, Pattern::Text(text)) => Some(text.clone()),
                (class, _) if class.is_literal() => Some(token.name.to_string()),
                _ => own_match(grammar, at),
            };
            Some((text?, token.immediate))
        };
        let texts: Vec<_> = grammar.tokens.iter().enumerate().map(sample).collect();
        let skips =
            || grammar.tokens.iter().zip(&texts).filter(|(t, _)| t.class == TokenClass::Skip);
        let blank =
            [" ", "\t", "\n"].into_iter().find(|gap| skips().any(|(t, _)| t.pattern.matches(gap)));
        Self { gap: blank.unwrap_or_default().into(), texts, unit: grammar.unit }
    }

    pub(crate) fn has(&self, token: TokenId) -> bool {
        self.texts[token.index()].is_some()
    }

    /// A text for these tokens. Nothing promises that it lexes as them.
    pub(crate) fn spell(&self, tokens: &[TokenId]) -> Vec<u8> {
        let mut text = String::new();
        for (sample, immediate) in tokens.iter().filter_map(|t| self.texts[t.index()].as_ref()) {
            text += if text.is_empty() || *immediate { "" } else { &self.gap };
            text += sample;
        }
        self.unit.encode(&text)
    }
}

/// A shortest match of a pattern, if possible one that no token which beats it has too.
fn own_match(grammar: &Grammar, token: usize) -> Option<String> {
    let pattern = &grammar.tokens[token].pattern;
    let shortest = |pattern: &Pattern| shortest_match(pattern, grammar.unit.last(), BUDGET).ok()?;
    let mut text = shortest(pattern)?;
    let mut conditions = vec![pattern.clone()];
    let all = grammar.tokens.iter().enumerate();
    let rivals =
        all.filter(|&(at, t)| t.class.is_literal() || (at < token && t.class.is_pattern()));
    while let Some((_, rival)) = rivals.clone().find(|(_, rival)| rival.pattern.matches(&text)) {
        conditions.push(rival.pattern.clone().complement());
        match shortest(&Pattern::And(conditions.clone())) {
            Some(other) => text = other,
            None => break,
        }
    }
    Some(text)
}
