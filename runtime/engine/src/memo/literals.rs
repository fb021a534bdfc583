//! Finds the literals that a token from another lexer stands for, by its text.

use crate::grammar::{Grammar, TokenId};
use crate::pattern::Pattern;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Default)]
pub struct Literals {
    exact: FxHashMap<SmallVec<[u8; 16]>, TokenId>,
    /// Those in any letter case, by their text in lower case.
    any_case: FxHashMap<String, SmallVec<[TokenId; 2]>>,
}

impl Literals {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let mut literals = Self::default();
        for (id, token) in grammar.numbered_tokens() {
            if !grammar.foreign || !token.class.is_literal() {
                continue;
            }
            if let Pattern::Text(_) = token.pattern {
                literals.exact.insert(token.name.as_bytes().into(), id);
            } else {
                let lower = token.name.to_lowercase();
                literals.any_case.entry(lower).or_default().push(id);
            }
        }
        literals
    }

    /// The literals with this text. An exact one comes first.
    pub(crate) fn with_text(&self, text: &[u8]) -> SmallVec<[TokenId; 4]> {
        let mut found = SmallVec::from_iter(self.exact.get(text).copied());
        if !self.any_case.is_empty() {
            let lower = String::from_utf8_lossy(text).to_lowercase();
            found.extend(self.any_case.get(&lower).into_iter().flatten().copied());
        }
        found
    }
}
