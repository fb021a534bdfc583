//! Every step of a small grammar, as a table of [`Cell`]s and a list of their distinct outputs.

use crate::grammar::compiled::Origin;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Op, OpKind, RuleId, Token};
use crate::memo::{Frame, Full, Kind, Memo};
use crate::parser::compiled::Cell;
use crate::support::intern::{Interner, id};

/// The budget. A grammar that is over it has no compiled steps.
pub const MAX_PRODUCTIONS: usize = 100;
pub const MAX_FRAMES: usize = 2000;
/// The reductions in all the distinct outputs. Each is inlined.
pub const MAX_REDUCTIONS: usize = 300;

const _: () = assert!(MAX_FRAMES <= Cell::OPERANDS);

id!(FrameNumber);
id!(OutputsNumber);

#[derive(Clone, Default)]
pub struct Steps {
    /// For each frame.
    pub origins: Vec<Origin>,
    /// For each frame, and within it for each terminal.
    pub cells: Vec<Cell>,
    /// Lists of reductions and leads. A cell numbers them from 1.
    pub outputs: Vec<Vec<Op>>,
}

impl Steps {
    /// The steps of as many of the `entries` as fit the budget, from the first on.
    pub fn new(memo: &Memo, entries: &[RuleId]) -> Option<Self> {
        let grammar = &memo.grammar;
        // These would hand nearly every text to the engine at once.
        let needs_engine = grammar.indentation.is_some()
            || memo.bnf.hidden_recursion
            || grammar.tokens.iter().any(Token::needs_context);
        let is_large = grammar.productions.len() > MAX_PRODUCTIONS
            || memo.bnf.terminals.len() > Cell::OPERANDS;
        if needs_engine || is_large {
            return None;
        }
        let mut search = Search {
            memo,
            frames: Interner::default(),
            outputs: Interner::default(),
            reductions: 0,
            steps: Self::default(),
        };
        let mut within_budget = None;
        for &rule in entries {
            if search.add(rule).is_err() {
                break;
            }
            within_budget = Some(search.steps.clone());
        }
        within_budget
    }
}

struct Search<'m> {
    memo: &'m Memo,
    frames: Interner<FrameNumber, Frame>,
    outputs: Interner<OutputsNumber, Vec<Op>>,
    reductions: usize,
    steps: Steps,
}

impl Search<'_> {
    /// Adds all the frames that `rule` can reach. It fails if they are over the budget.
    fn add(&mut self, rule: RuleId) -> Result<(), Full> {
        let mut next = self.frames.len();
        self.number(self.memo.entry(rule)?, Origin::Entry(rule))?;
        while next < self.frames.len() {
            for terminal in 0..self.memo.bnf.terminals.len() as u32 {
                let cell = self.cell(FrameNumber(next as u32), Terminal(terminal))?;
                self.steps.cells.push(cell);
            }
            next += 1;
        }
        Ok(())
    }

    fn cell(&mut self, number: FrameNumber, terminal: Terminal) -> Result<Cell, Full> {
        let (memo, frame) = (self.memo, self.frames[number]);
        let accepts = |terminal: &Terminal| frame.accepts(*terminal, memo.view());
        // A compiled lexer gives the plain role of every token.
        let token = memo.bnf.terminals.token(terminal);
        if terminal == Terminal::plain(token) {
            let roles = memo.bnf.terminals.without_lookalikes(token).iter().copied();
            match roles.filter(accepts).collect::<Vec<_>>()[..] {
                [only] if only == terminal => {}
                [other] => return Ok(Cell::role(other)),
                _ => return Ok(Cell::hand_over()),
            }
        }
        if !accepts(&terminal) {
            return Ok(Cell::hand_over());
        }
        let step = memo.step(frame, terminal)?.read(memo.view());
        if !step.is_plain() {
            return Ok(Cell::hand_over());
        }

        let outputs = step
            .ops()
            .filter(|op| !matches!(op.kind(), OpKind::Shift(_)));
        let outputs = self.outputs(outputs.collect())?;
        if step.is(Kind::Pop) {
            return Ok(Cell::pop(outputs));
        }
        if terminal == Terminal::END {
            return Ok(Cell::accept(outputs));
        }
        let from = number.0 as u16;
        let [top, under] = memo.successors(frame, step)?;
        let top = self.number(top, Origin::Top(from, terminal))?;
        let under =
            (under != Frame::FLOOR).then(|| self.number(under, Origin::Under(from, terminal)));
        Ok(Cell::consume(outputs, top, under.transpose()?))
    }

    fn number(&mut self, frame: Frame, origin: Origin) -> Result<u16, Full> {
        let number = self.frames.intern(frame).index();
        if number == self.steps.origins.len() {
            self.steps.origins.push(origin);
        }
        (number < MAX_FRAMES).then_some(number as u16).ok_or(Full)
    }

    fn outputs(&mut self, ops: Vec<Op>) -> Result<u8, Full> {
        if ops.is_empty() {
            return Ok(0);
        }
        let index = self.outputs.intern(ops.clone()).index();
        if index == self.steps.outputs.len() {
            self.reductions += ops.len();
            self.steps.outputs.push(ops);
        }
        let number = u8::try_from(index + 1).ok();
        number
            .filter(|_| self.reductions <= MAX_REDUCTIONS)
            .ok_or(Full)
    }
}
