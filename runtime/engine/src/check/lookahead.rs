//! Finds a `!X` that shuts out a soft literal which the grammar puts right after it.
//!
//! `!X` looks at the text, and that of a soft literal can be read as a name. So with `soft "end"`,
//! nothing matches `Name* !Name "end"`.

use crate::grammar::{Atom, Grammar, Symbol, TokenId};
use crate::support::set::Set;

/// A lookahead that always fails before a literal which can follow it.
pub struct ShutOut {
    /// The number of the production.
    pub production: usize,
    /// The position of the lookahead among its symbols.
    pub symbol: usize,
    /// The `X` of `!X`.
    pub forbidden: TokenId,
    /// The soft literal.
    pub literal: TokenId,
}

/// At most one for each lookahead. One in front of a rule is left out: it is there to exclude.
pub fn find_shut_out(grammar: &Grammar) -> Vec<ShutOut> {
    let token = |id: TokenId| &grammar.tokens[id.index()];
    let is_soft_literal = |id: &TokenId| token(*id).is_soft() && token(*id).class.is_literal();
    let has_lookahead = grammar
        .productions
        .iter()
        .any(|p| p.forbidden().next().is_some());
    if !has_lookahead
        || grammar.foreign
        || !grammar
            .numbered_tokens()
            .any(|(id, _)| is_soft_literal(&id))
    {
        return Vec::new();
    }
    let followers = grammar.rule_followers();
    let mut pool = grammar.pool();
    let mut found = Vec::new();
    for (number, production) in grammar.productions.iter().enumerate() {
        for (at, symbol) in production.symbols.iter().enumerate() {
            let Symbol::Not(forbidden) = *symbol else {
                continue;
            };
            if !token(forbidden).class.is_pattern() || token(forbidden).scanner.is_some() {
                continue;
            }
            let rest = &production.symbols[at + 1..];
            let next = match rest.iter().find_map(|symbol| symbol.atom()) {
                None => followers[production.rule.index()].clone(),
                Some(Atom::Token(next)) => Set::from_iter([next.index()]),
                Some(Atom::Rule(_)) => continue,
            };
            let pattern = pool.expressions[forbidden.index()];
            let mut literals = next
                .iter()
                .map(|id| TokenId(id as u32))
                .filter(is_soft_literal);
            let literal = literals.find(|&literal| pool.matches(pattern, &token(literal).name));
            found.extend(literal.map(|literal| ShutOut {
                production: number,
                symbol: at,
                forbidden,
                literal,
            }));
        }
    }
    found
}
