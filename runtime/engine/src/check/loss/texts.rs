//! For each pattern, texts that tell it from the other tokens.
//!
//! A sentence may parse with the wrong first token, because its later tokens happen to be spelled
//! in a way that fits the wrong reading too. These texts leave fewer such chances.

use crate::grammar::{Grammar, Relatives, TokenClass, TokenId};
use crate::pattern::pool::Pool;
use crate::pattern::regexes::Re;

/// The most other tokens that the texts of one token avoid.
const MAX_AVOIDED: usize = 8;

/// For each pattern, a match that few other tokens have.
pub(super) fn distinctive(grammar: &Grammar) -> Vec<Option<String>> {
    let mut pool = grammar.pool();
    let relatives = Relatives::new(grammar);
    let each = grammar
        .numbered_tokens()
        .map(|(id, token)| match token.scanner {
            None if token.class.is_pattern() => {
                let whole = pool.expressions[id.index()];
                avoiding_others(grammar, &relatives, &mut pool, whole, &[id], MAX_AVOIDED)?.pop()
            }
            _ => None,
        });
    each.collect()
}

/// A shortest match of `re`, then one that avoids another token which matches that, and so on.
/// No text of a name is a reserved word. `None` if the patterns are too complex.
pub(super) fn avoiding_others(
    grammar: &Grammar,
    relatives: &Relatives,
    pool: &mut Pool,
    mut re: Re,
    ours: &[TokenId],
    most: usize,
) -> Option<Vec<String>> {
    let token = |id: &TokenId| &grammar.tokens[id.index()];
    let is_name = ours
        .iter()
        .any(|id| token(id).class == TokenClass::Reserving);
    let mut texts = Vec::new();
    let mut text = pool.shortest(re).ok()?;
    for _ in 0..most {
        let Some(found) = text.take() else { break };
        let mut matching = relatives.matching(&found);
        matching.retain(|id| pool.matches(pool.expressions[id.index()], &found));
        // A token that matches all the texts cannot be avoided, but the next one may be.
        for other in &matching {
            if text.is_none() && !ours.contains(other) && token(other).scanner.is_none() {
                let avoided = pool.regexes.not(pool.expressions[other.index()]);
                let narrower = pool.regexes.and(vec![re, avoided]);
                text = pool.shortest(narrower).unwrap_or_default();
                re = if text.is_some() { narrower } else { re };
            }
        }
        if !(is_name && matching.iter().any(|id| token(id).is_reserved())) {
            texts.push(found);
        }
    }
    Some(texts)
}
