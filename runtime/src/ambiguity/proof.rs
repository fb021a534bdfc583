//! Proves a rule unambiguous, by taking every derivative and finding that none forks.

use crate::grammar::RuleId;
use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenClass, TokenId};
use crate::memo::{Frame, Full, Kind, Memo};
use rustc_hash::FxHashSet;

/// Whether every frame that `rule` can reach has one step for each token, and each token one reading.
pub(crate) fn never_forks(memo: &Memo, rule: RuleId) -> Result<bool, Full> {
    let (terminals, tokens) = (&memo.bnf.terminals, &memo.grammar.tokens);
    let mut pending = vec![memo.entry(rule)?];
    let mut seen = FxHashSet::from_iter([Frame::FLOOR, pending[0]]);
    while let Some(frame) = pending.pop() {
        let start = memo.start(frame)?;
        let all = (0..terminals.len() as u32).map(Terminal);
        let mut accepted: Vec<TokenId> = Vec::new();
        for terminal in all.filter(|&terminal| start.accepts(terminal, memo.cells())) {
            let step = memo.step(frame, terminal)?.read(memo.cells());
            if step.is(Kind::Fork) || accepted.contains(&terminals.token(terminal)) {
                return Ok(false);
            }
            accepted.push(terminals.token(terminal));
            pending
                .extend([step.top(), step.under()].into_iter().filter(|&next| seen.insert(next)));
        }
        let accepted = || accepted.iter().map(|token| &tokens[token.index()]);
        for soft in accepted().filter(|token| token.class == TokenClass::SoftWord) {
            if accepted().any(|token| token.class.is_pattern() && token.pattern.matches(&soft.name))
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
