//! Every step of a small grammar, as a table of [`Cell`]s and a list of the distinct things that
//! they do.

use crate::grammar::compiled::Origin;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Op, OpKind, RuleId, Token};
use crate::memo::{Frame, Full, Kind, Memo};
use crate::parser::compiled::Cell;
use crate::support::intern::{Interner, id};

/// The budget. A grammar that is over it has no compiled steps.
pub const MAX_PRODUCTIONS: usize = 100;
pub const MAX_FRAMES: usize = 2000;
/// The reductions in all the distinct steps. Each is inlined.
pub const MAX_REDUCTIONS: usize = 300;

id!(FrameNumber);
id!(ActionNumber);

/// What a step does, apart from the frames that it leaves.
#[derive(Clone, Eq, Hash, PartialEq)]
pub struct Action {
    /// Reductions and leads.
    pub outputs: Vec<Op>,
    pub effect: Effect,
}

/// What a step does to the stack.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub enum Effect {
    Pop,
    /// It consumes the token, and replaces the top frame.
    Replace,
    /// It consumes the token, and replaces the top frame by two.
    Push,
    /// It consumes the end of the input.
    Accept,
}

#[derive(Clone, Default)]
pub struct Steps {
    /// For each frame.
    pub origins: Vec<Origin>,
    /// For each frame, and within it for each terminal.
    pub cells: Vec<Cell>,
    /// They are numbered from [`Cell::FIRST_ACTION`].
    pub actions: Vec<Action>,
}

impl Steps {
    /// The steps of as many of the `entries` as fit the budget, from the first on.
    pub fn new(memo: &Memo, entries: &[RuleId]) -> Option<Self> {
        let grammar = &memo.grammar;
        // These would hand nearly every text to the engine at once.
        let needs_engine = grammar.indentation.is_some()
            || memo.bnf.hidden_recursion
            || grammar.tokens.iter().any(Token::needs_context);
        if needs_engine || grammar.productions.len() > MAX_PRODUCTIONS {
            return None;
        }
        let mut search = Search {
            memo,
            frames: Interner::default(),
            actions: Interner::default(),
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
    actions: Interner<ActionNumber, Action>,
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
                _ => return Ok(Cell::HAND_OVER),
            }
        }
        if !accepts(&terminal) {
            return Ok(Cell::HAND_OVER);
        }
        let step = memo.step(frame, terminal)?.read(memo.view());
        if !step.is_plain() {
            return Ok(Cell::HAND_OVER);
        }

        let from = number.0 as u16;
        let mut pushed = [0; 2];
        let effect = if step.is(Kind::Pop) {
            Effect::Pop
        } else if terminal == Terminal::END {
            Effect::Accept
        } else {
            let [top, under] = memo.successors(frame, step)?;
            pushed[0] = self.number(top, Origin::Top(from, terminal))?;
            if under == Frame::FLOOR {
                Effect::Replace
            } else {
                pushed[1] = self.number(under, Origin::Under(from, terminal))?;
                Effect::Push
            }
        };
        let outputs = step
            .ops()
            .filter(|op| !matches!(op.kind(), OpKind::Shift(_)));
        let outputs = outputs.collect();
        Ok(Cell::step(self.action(Action { outputs, effect })?, pushed))
    }

    fn number(&mut self, frame: Frame, origin: Origin) -> Result<u16, Full> {
        let number = self.frames.intern(frame).index();
        if number == self.steps.origins.len() {
            self.steps.origins.push(origin);
        }
        (number < MAX_FRAMES).then_some(number as u16).ok_or(Full)
    }

    fn action(&mut self, action: Action) -> Result<u8, Full> {
        let number = self.actions.intern(action.clone()).index();
        if number == self.steps.actions.len() {
            self.reductions += action.outputs.len();
            self.steps.actions.push(action);
        }
        let number = u8::try_from(number + usize::from(Cell::FIRST_ACTION)).ok();
        number
            .filter(|_| self.reductions <= MAX_REDUCTIONS)
            .ok_or(Full)
    }
}
