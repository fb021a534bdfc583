//! Proves that a rule is unambiguous and loses no sentence, by taking every derivative and finding
//! that none forks, and that none accepts two tokens of which one cuts off the other.

use crate::check::loss::conflicts::{self, Conflict};
use crate::generate::Samples;
use crate::grammar::terminals::Terminal;
use crate::grammar::{RuleId, TokenClass, TokenId};
use crate::memo::{Frame, Full, Kind, Language, Memo};
use rustc_hash::FxHashSet;

/// The most frames that a proof visits. Lua has about 20,000.
const MAX_FRAMES: usize = 200_000;

/// Whether no text has two readings as `rule`, and no sentence of it is lost. It errs towards no.
pub fn is_proved(language: &Language, rule: RuleId) -> bool {
    is_deterministic(&language.memo(), rule).unwrap_or(false)
}

/// Whether every frame that `rule` can reach has one step for each token, and each text one token.
fn is_deterministic(memo: &Memo, rule: RuleId) -> Result<bool, Full> {
    let terminals = &memo.bnf.terminals;
    let conflicts = conflicts::find(&memo.grammar, &[rule], &Samples::new(&memo.grammar));
    let mut pending = vec![memo.entry(rule)?];
    let mut seen = FxHashSet::from_iter([Frame::FLOOR, pending[0]]);
    while let Some(frame) = pending.pop() {
        if seen.len() > MAX_FRAMES {
            return Ok(false);
        }
        let start = memo.start(frame)?;
        let accepted: Vec<Terminal> = start.acceptable(terminals.len(), memo.view()).collect();
        let mut readings = FxHashSet::default();
        for &terminal in &accepted {
            let step = memo.step(frame, terminal)?.read(memo.view());
            let is_new =
                readings.insert((terminals.token(terminal), terminals.lookalikes(terminal)));
            if !step.is_plain() || !is_new {
                return Ok(false);
            }
            if step.is(Kind::Consume) {
                let successors = memo.successors(frame, step)?;
                pending.extend(successors.into_iter().filter(|&next| seen.insert(next)));
            }
        }
        for conflict in &conflicts {
            if !is_harmless(memo, frame, &accepted, conflict)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Whether the two tokens of a conflict do not meet in this frame, or lead to the same sentences.
fn is_harmless(
    memo: &Memo,
    frame: Frame,
    accepted: &[Terminal],
    conflict: &Conflict,
) -> Result<bool, Full> {
    let roles = |token: TokenId| {
        accepted
            .iter()
            .copied()
            .filter(move |&role| memo.bnf.terminals.token(role) == token)
    };
    let is_token = |winner: &TokenId| memo.grammar.tokens[winner.index()].class != TokenClass::Skip;
    for loser in roles(conflict.tokens[0]) {
        let Some(winner) = conflict.winner.filter(is_token) else {
            return Ok(false);
        };
        for winner in roles(winner) {
            if conflict.kind != conflicts::Kind::Tie || !memo.go_on_alike(frame, [loser, winner])? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
