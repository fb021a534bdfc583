//! Finds the rules that are [closed](crate::grammar::compiled::Closed).

use crate::grammar::terminals::Terminal;
use crate::grammar::{RuleId, TokenId, last_word};
use crate::memo::{Frame, Full, Kind, Memo};
use rustc_hash::FxHashSet;

/// The openers of a rule with compiled steps. There are none unless it is closed.
pub fn openers(memo: &Memo, rule: RuleId) -> Result<Vec<TokenId>, Full> {
    let (grammar, terminals) = (&*memo.grammar, &memo.bnf.terminals);
    // These depend on more than the rule's own text.
    if !memo.bnf.forbidden.is_empty()
        || grammar
            .tokens
            .iter()
            .any(|token| token.is_soft() || token.scanner.is_some())
    {
        return Ok(Vec::new());
    }
    let entry = memo.entry(rule)?;
    let may_end = |frame: Frame| frame.accepts(Terminal::END, memo.view());
    let (mut openers, mut pending) = (Vec::new(), vec![entry]);
    let mut seen = FxHashSet::from_iter([Frame::FLOOR, entry]);
    while let Some(frame) = pending.pop() {
        let accepted: Vec<Terminal> = memo
            .start(frame)?
            .acceptable(terminals.len(), memo.view())
            .collect();
        let tokens: FxHashSet<TokenId> = accepted
            .iter()
            .map(|&terminal| terminals.token(terminal))
            .collect();
        if tokens.len() < accepted.len()
            || (may_end(frame) && (frame == entry || accepted.len() > 1))
        {
            return Ok(Vec::new());
        }
        for terminal in accepted {
            let step = memo.step(frame, terminal)?.read(memo.view());
            if !step.is_plain() {
                return Ok(Vec::new());
            }
            if !step.is(Kind::Consume) || terminal == Terminal::END {
                continue;
            }
            let successors = memo.successors(frame, step)?;
            pending.extend(successors.into_iter().filter(|&next| seen.insert(next)));
            let token = memo.token(terminal);
            match (frame == entry, may_end(successors[0])) {
                (true, false) => openers.push(terminals.token(terminal)),
                // Whether a last word ends there depends on the tokens of the other grammar.
                (false, true)
                    if token.class.is_literal()
                        && last_word(&token.name, grammar.unit).is_some() =>
                {
                    return Ok(Vec::new());
                }
                _ => {}
            }
        }
    }
    Ok(openers)
}
