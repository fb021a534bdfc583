//! Finds the tokens that a literal can start, or be started by, without a look at all the others.

use super::{Grammar, Token, TokenId};

/// An index of a grammar's tokens by their text.
pub(crate) struct Relatives {
    /// The literals in ASCII, sorted by their text in lower case.
    sorted: Vec<(String, TokenId)>,
    /// The tokens whose name does not say what they match.
    others: Vec<TokenId>,
    count: usize,
}

impl Relatives {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let (mut sorted, mut others) = (Vec::new(), Vec::new());
        for (id, token) in grammar.numbered_tokens() {
            match key(token) {
                Some(key) => sorted.push((key, id)),
                None => others.push(id),
            }
        }
        sorted.sort_unstable();
        Self {
            sorted,
            others,
            count: grammar.tokens.len(),
        }
    }

    /// The tokens that are not [apart](Token::is_apart) from `token`, and perhaps more, in order.
    pub(crate) fn of(&self, token: &Token) -> Vec<TokenId> {
        let Some(key) = key(token) else {
            return (0..self.count as u32).map(TokenId).collect();
        };
        let mut found = self.starting(key.as_bytes());
        found.extend(self.from(&key, |text, start| text.starts_with(start)));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The tokens that may match all of `text`, in order.
    pub(crate) fn matching(&self, text: &str) -> Vec<TokenId> {
        let mut found = self.others.clone();
        found.extend(self.from(&text.to_ascii_lowercase(), |text, start| text == start));
        found.sort_unstable();
        found
    }

    /// The tokens that may match a start of `text`, in order.
    pub(crate) fn starting(&self, text: &[u8]) -> Vec<TokenId> {
        let mut found = self.others.clone();
        // Those that agree with the text so far. Any that end here come first.
        let mut agreeing = &self.sorted[..];
        for (at, byte) in text.iter().map(u8::to_ascii_lowercase).enumerate() {
            let next = |(text, _): &(String, TokenId)| text.as_bytes().get(at).copied();
            agreeing = &agreeing[agreeing.partition_point(|entry| next(entry) < Some(byte))..];
            agreeing = &agreeing[..agreeing.partition_point(|entry| next(entry) == Some(byte))];
            if agreeing.is_empty() {
                break;
            }
            let ended = agreeing.iter().take_while(|(text, _)| text.len() == at + 1);
            found.extend(ended.map(|&(_, id)| id));
        }
        found.sort_unstable();
        found
    }

    /// The literals from `start` on, for as long as they pass `test` with it.
    fn from(&self, start: &str, test: fn(&str, &str) -> bool) -> impl Iterator<Item = TokenId> {
        let first = self.sorted.partition_point(|(text, _)| **text < *start);
        let later = self.sorted[first..].iter();
        later
            .take_while(move |(text, _)| test(text, start))
            .map(|&(_, id)| id)
    }
}

fn key(token: &Token) -> Option<String> {
    (token.class.is_literal() && token.name.is_ascii()).then(|| token.name.to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::{TokenClass, Unit};
    use crate::pattern::Pattern;

    #[test]
    fn a_literal_is_related_to_its_starts_its_extensions_and_the_patterns() {
        let mut grammar = Grammar::new(Unit::Char, false);
        for name in ["i", "IN", "in", "inner", "if", "out", "ïn"] {
            grammar.token(name, TokenClass::Word, Pattern::text(name), false);
        }
        grammar.token("Name", TokenClass::Reserving, Pattern::class("az"), false);
        let relatives = Relatives::new(&grammar);
        assert_eq!(
            relatives.of(&grammar.tokens[3]),
            [0, 1, 2, 3, 4, 7, 8].map(TokenId)
        );
        assert_eq!(relatives.of(&grammar.tokens[8]).len(), grammar.tokens.len());
        assert_eq!(relatives.starting(b"Inn"), [0, 1, 2, 3, 7, 8].map(TokenId));
        assert_eq!(relatives.matching("In"), [0, 2, 3, 7, 8].map(TokenId));
    }
}
