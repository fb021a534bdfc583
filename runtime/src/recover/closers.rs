//! A short way to finish a text: each step takes the terminal that leaves the fewest to come.

use super::kinds::Kinds;
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::memo::{Frame, Full, Kind};
use derivant_engine::parser::Driver;

/// The most tokens that are made up to finish one frame. A shortest sentence can be exponentially long.
const LONGEST: u32 = 10_000;

/// The most steps in a row that come no closer. Lengths ignore lookaheads, so they can mislead.
const STALLS: usize = 64;

/// At most `most` terminals, after which the end of the input is acceptable unless they ran out.
pub(crate) fn closers(
    driver: &Driver<'_>,
    kinds: &Kinds,
    most: usize,
) -> Result<Vec<Terminal>, Full> {
    let (memo, stack) = (driver.machine.lexer.memo, &driver.machine.stack);
    let (mut below, mut frames) = driver.shortest_stack()?;
    let length = |frame| memo.length(frame).map(i64::from);
    let (mut found, mut left, mut least, mut stalls) = (Vec::new(), 0, 0, 0);
    while found.len() < most && stalls < STALLS {
        let frame_at = |depth: usize| match depth.checked_sub(frames.len()) {
            Some(deeper) => stack.get((below - 1).saturating_sub(deeper)),
            None => frames[frames.len() - 1 - depth],
        };
        let (start, mut best) = (memo.start(frame_at(0))?, None);
        if start.accepts(Terminal::END, memo.cells()) || memo.length(frame_at(0))? > LONGEST {
            break;
        }
        for terminal in start.acceptable(memo.bnf.terminals.len(), memo.cells()) {
            let (mut depth, mut gain, mut pops) = (0, 0, true);
            while std::mem::take(&mut pops) && frame_at(depth) != Frame::FLOOR {
                let id = memo.step(frame_at(depth), terminal)?;
                (gain, depth) = (gain + length(frame_at(depth))?, depth + 1);
                let (cells, step) = (memo.cells(), id.read(memo.cells()));
                let branches = step
                    .is(Kind::Fork)
                    .then(|| step.branches())
                    .into_iter()
                    .flatten();
                for step in branches.chain([id]).map(|id| id.read(cells)) {
                    pops |= step.is(Kind::Pop);
                    if step.is(Kind::Consume) {
                        let key = (
                            length(step.top())? + length(step.under())? - gain,
                            kinds.rank(terminal),
                        );
                        if best.is_none_or(|(known, _)| key < known) {
                            best = Some((key, (terminal, depth, [step.under(), step.top()])));
                        }
                    }
                }
            }
        }
        let Some(((change, _), (terminal, popped, pushed))) = best else {
            break;
        };
        below -= popped.saturating_sub(frames.len());
        frames.truncate(frames.len().saturating_sub(popped));
        frames.extend(pushed.into_iter().filter(|&frame| frame != Frame::FLOOR));
        found.push(terminal);
        left += change;
        (least, stalls) = if left < least {
            (left, 0)
        } else {
            (least, stalls + 1)
        };
    }
    Ok(found)
}
