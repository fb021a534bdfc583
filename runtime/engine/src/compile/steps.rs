//! Every step of a small grammar, as a table of [`Cell`]s and a list of their distinct outputs.

use crate::grammar::compiled::Origin;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, Op, OpKind, RuleId, Token};
use crate::memo::{Frame, Full, Kind, Memo, State, Tried};
use crate::parser::compiled::Cell;
use crate::pattern::{Pattern, shortest_match};
use crate::support::intern::{Interner, id};

/// The budget. A grammar that is over it has no compiled steps.
pub const MAX_PRODUCTIONS: usize = 100;
pub const MAX_FRAMES: usize = 2000;
/// The start states of the lexer, for frames that need context.
pub const MAX_LEXERS: usize = 64;

const _: () = assert!(MAX_FRAMES <= Cell::OPERANDS);

id!(FrameNumber);
id!(OutputsNumber);

#[derive(Default)]
pub struct Steps {
    /// For each frame.
    pub origins: Vec<Origin>,
    /// For each frame, and within it for each terminal.
    pub cells: Vec<Cell>,
    /// For each frame, the number of the start state that reads its next token. 0 is the one that
    /// knows no context.
    pub lexers: Vec<u8>,
    /// The start states from number 1 on.
    pub in_context: Vec<State>,
    /// For each start state, the number of the one that goes on after skipped text.
    pub after_skip: Vec<u8>,
    /// Lists of reductions and leads. A cell numbers them from 1.
    pub outputs: Vec<Vec<Op>>,
}

impl Steps {
    /// The steps of as many of the `entries` as fit the budget, from the first on.
    pub fn new(memo: &Memo, entries: &[RuleId]) -> Option<Self> {
        let grammar = &memo.grammar;
        // These would hand nearly every text to the engine at once.
        let needs_engine =
            grammar.indentation.is_some() || memo.bnf.hidden_recursion || grammar.has_hooks();
        let is_large = grammar.productions.len() > MAX_PRODUCTIONS
            || memo.bnf.terminals.len() > Cell::OPERANDS;
        if needs_engine || is_large {
            return None;
        }
        let mut search = Search {
            memo,
            has_ties: has_ties(grammar),
            frames: Interner::default(),
            outputs: Interner::default(),
            steps: Self {
                after_skip: vec![0],
                ..Self::default()
            },
        };
        for &rule in entries {
            let lengths = search.steps.lengths();
            if search.add(rule).is_err() {
                search.steps.truncate(lengths);
                break;
            }
        }
        Some(search.steps).filter(|steps| !steps.origins.is_empty())
    }

    /// How many frames, cells, start states and outputs it has.
    fn lengths(&self) -> [usize; 4] {
        let (frames, cells) = (self.origins.len(), self.cells.len());
        [frames, cells, self.in_context.len(), self.outputs.len()]
    }

    /// Goes back to earlier [`lengths`](Self::lengths). What it had then has not changed since.
    fn truncate(&mut self, [frames, cells, starts, outputs]: [usize; 4]) {
        self.origins.truncate(frames);
        self.lexers.truncate(frames);
        self.cells.truncate(cells);
        self.in_context.truncate(starts);
        self.after_skip.truncate(1 + starts);
        self.outputs.truncate(outputs);
    }
}

/// Whether two patterns match the same text, as a bare key and a number may.
fn has_ties(grammar: &Grammar) -> bool {
    const DERIVATIVES: usize = 2000;
    let is_tried = |token: &&Token| {
        token.class.is_pattern() && token.scanner.is_none() && !token.needs_context()
    };
    let patterns: Vec<&Pattern> = grammar
        .tokens
        .iter()
        .filter(is_tried)
        .map(|token| &token.pattern)
        .collect();
    let tie = |one: &Pattern, other: &Pattern| {
        let both = Pattern::and([one.clone(), other.clone()]);
        matches!(
            shortest_match(&both, grammar.unit.last(), DERIVATIVES),
            Ok(Some(_))
        )
    };
    (0..patterns.len()).any(|at| {
        patterns[..at]
            .iter()
            .any(|earlier| tie(earlier, patterns[at]))
    })
}

struct Search<'m> {
    memo: &'m Memo,
    /// If so, a lexer that knows no context would soon read the wrong token, and every frame gets its own.
    has_ties: bool,
    frames: Interner<FrameNumber, Frame>,
    outputs: Interner<OutputsNumber, Vec<Op>>,
    steps: Steps,
}

impl Search<'_> {
    /// Adds all the frames that `rule` can reach. It fails if they are over the budget.
    fn add(&mut self, rule: RuleId) -> Result<(), Full> {
        let mut next = self.frames.len();
        self.number(self.memo.entry(rule)?, Origin::Entry(rule))?;
        while next < self.frames.len() {
            let frame = self.frames[FrameNumber(next as u32)];
            let lexer = match self.has_ties || frame.needs_context(self.memo.view()) {
                true => self.lexer(self.memo.start(frame)?)?,
                false => 0,
            };
            self.steps.lexers.push(lexer);
            for terminal in 0..self.memo.bnf.terminals.len() as u32 {
                let cell = self.cell(FrameNumber(next as u32), Terminal(terminal))?;
                self.steps.cells.push(cell);
            }
            next += 1;
        }
        Ok(())
    }

    /// The number of a start state.
    fn lexer(&mut self, start: State) -> Result<u8, Full> {
        if start == self.memo.start_with(Tried::WithoutContext)? {
            return Ok(0);
        }
        let known = &mut self.steps.in_context;
        if let Some(index) = known.iter().position(|&state| state == start) {
            return Ok(index as u8 + 1);
        }
        known.push(start);
        let number = known.len();
        if number > MAX_LEXERS {
            return Err(Full);
        }
        self.steps.after_skip.push(0);
        self.steps.after_skip[number] = self.lexer(start.after_skip(self.memo.view()))?;
        Ok(number as u8)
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
            self.steps.outputs.push(ops);
        }
        u8::try_from(index + 1).map_err(|_| Full)
    }
}
