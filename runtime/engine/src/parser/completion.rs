//! What is still open, and a short way to finish it, for messages and recovery.
//!
//! Each frame knows the fewest tokens that it matches. The search is greedy: it takes the terminal
//! after which the stack's total is least, and goes on from there. It works on a copy of the top of
//! the stack, so the parse itself does not move.
//!
//! Lengths ignore lookaheads, so the result may not be the shortest, and may stop early.

use super::drive::Driver;
use super::stack::Stack;
use crate::grammar::Atom;
use crate::grammar::terminals::Terminal;
use crate::memo::{Frame, Full, Kind, Memo};

/// The search stops at a top frame that takes more tokens than this to finish. A shortest sentence
/// can be exponentially long.
const LONGEST: u32 = 10_000;

/// The most frames that are asked what they start with. A right recursion may leave any number that can be empty.
const DEEPEST: usize = 64;

/// The most steps in a row that come no closer.
const MAX_STALLS: usize = 64;

/// The parse's stack, with other frames on top.
struct Trial<'s, 'a> {
    stack: &'s Stack<'a>,
    /// How many frames of `stack` have not been popped.
    below: usize,
    frames: Vec<Frame>,
}

/// One way for the stack to consume a terminal.
#[derive(Clone, Copy)]
struct Consumption {
    terminal: Terminal,
    popped: usize,
    /// The lower frame, then the top one. [`Frame::FLOOR`] stands for none.
    pushed: [Frame; 2],
    /// What it adds to the fewest tokens that finish the stack.
    growth: i64,
}

impl Driver<'_> {
    /// The stack that the fewest tokens would finish.
    fn shortest_stack(&self) -> Result<Trial<'_, '_>, Full> {
        let (below, frames) = match self.graph.as_ref().filter(|_| self.forked) {
            Some(graph) => graph.shortest_stack(self.memo())?,
            None => (self.machine.stack.len(), vec![self.machine.top]),
        };
        Ok(Trial {
            stack: &self.machine.stack,
            below,
            frames,
        })
    }

    /// The fewest tokens that finish the text, less those that did at the start of this run. It
    /// is a measure of nesting that needs no look at the frames which the run has left alone.
    pub fn shortfall(&self) -> Result<i64, Full> {
        let length = |sum: i64, &frame: &Frame| Ok(sum + i64::from(self.memo().length(frame)?));
        let Trial {
            stack,
            below,
            frames,
        } = self.shortest_stack()?;
        let (popped, pushed) = stack.changes(below);
        let popped = popped.iter().try_fold(0, length)?;
        pushed.iter().chain(&frames).try_fold(-popped, length)
    }

    /// The terminals after which fewer tokens finish the text.
    pub fn closing(&self) -> Result<Vec<Terminal>, Full> {
        let ways = self.shortest_stack()?.ways(self.memo())?.into_iter();
        let closing = ways.filter(|way| way.growth < 0);
        Ok(closing.map(|way| way.terminal).collect())
    }

    /// The tokens and the rules that the top frames ask for next. It may leave some out.
    pub fn corners(&self) -> Result<Vec<Atom>, Full> {
        let (memo, trial) = (self.memo(), self.shortest_stack()?);
        let frames = (0..DEEPEST).map(|depth| trial.frame(depth));
        let mut atoms = memo.corners(frames.take_while(|&frame| frame != Frame::FLOOR))?;
        if let Some(graph) = self.graph.as_ref().filter(|_| self.forked) {
            for head in graph.head_frames() {
                atoms.extend(memo.corners([head].into_iter())?);
            }
        }
        Ok(atoms)
    }

    /// Terminals after which the end of the input is acceptable, or a prefix of them if the search
    /// stops early or reaches `most`. Of equally good terminals it takes the likeliest, and a keyword last.
    pub fn completion(&self, most: usize) -> Result<Vec<Terminal>, Full> {
        let memo = self.memo();
        let rank = |terminal| {
            (
                memo.token(terminal).class.is_word(),
                memo.kinds().rank(terminal),
            )
        };
        let mut trial = self.shortest_stack()?;
        let mut terminals = Vec::new();
        // How the fewest tokens that finish the stack have changed since the start.
        let mut left = 0;
        let mut least_left = 0;
        let mut stalls = 0;
        while terminals.len() < most && stalls < MAX_STALLS {
            let start = memo.start(trial.frame(0))?;
            if start.accepts(Terminal::END, memo.view()) || memo.length(trial.frame(0))? > LONGEST {
                break;
            }
            let best =
                (trial.ways(memo)?.into_iter()).min_by_key(|way| (way.growth, rank(way.terminal)));
            let Some(best) = best else { break };
            trial.apply(best);
            terminals.push(best.terminal);
            left += best.growth;
            stalls = if left < least_left { 0 } else { stalls + 1 };
            least_left = least_left.min(left);
        }
        Ok(terminals)
    }
}

impl Trial<'_, '_> {
    /// The frame `depth` places below the top.
    fn frame(&self, depth: usize) -> Frame {
        match depth.checked_sub(self.frames.len()) {
            Some(deeper) => self.stack.get((self.below - 1).saturating_sub(deeper)),
            None => self.frames[self.frames.len() - 1 - depth],
        }
    }

    /// Every way to consume a terminal that a text can have.
    fn ways(&self, memo: &Memo) -> Result<Vec<Consumption>, Full> {
        let (start, mut ways) = (memo.start(self.frame(0))?, Vec::new());
        for terminal in start.acceptable(memo.bnf.terminals.len(), memo.view()) {
            if !memo.bnf.markers.contains(terminal.index()) {
                self.consumptions(terminal, memo, &mut ways)?;
            }
        }
        Ok(ways)
    }

    /// Adds each way to consume `terminal`: by the top frame, or by a lower one after some pops.
    fn consumptions(
        &self,
        terminal: Terminal,
        memo: &Memo,
        ways: &mut Vec<Consumption>,
    ) -> Result<(), Full> {
        let length = |frame| memo.length(frame).map(i64::from);
        let mut popped = 0;
        let mut popped_length = 0;
        let mut may_pop = true;
        while may_pop && self.frame(popped) != Frame::FLOOR {
            let frame = self.frame(popped);
            let id = memo.step(frame, terminal)?;
            popped_length += length(frame)?;
            popped += 1;
            may_pop = false;

            let view = memo.view();
            let step = id.read(view);
            let branches = step
                .is(Kind::Fork)
                .then(|| step.branches())
                .into_iter()
                .flatten();
            for branch in branches.chain([id]).map(|id| id.read(view)) {
                may_pop |= branch.is(Kind::Pop);
                if branch.is(Kind::Consume) {
                    let [top, under] = memo.successors(frame, branch)?;
                    let pushed = [under, top];
                    let growth = length(pushed[0])? + length(pushed[1])? - popped_length;
                    ways.push(Consumption {
                        terminal,
                        popped,
                        pushed,
                        growth,
                    });
                }
            }
        }
        Ok(())
    }

    fn apply(&mut self, Consumption { popped, pushed, .. }: Consumption) {
        self.below -= popped.saturating_sub(self.frames.len());
        self.frames
            .truncate(self.frames.len().saturating_sub(popped));
        self.frames
            .extend(pushed.into_iter().filter(|&frame| frame != Frame::FLOOR));
    }
}
