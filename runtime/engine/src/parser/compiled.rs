//! The plain loop for a small grammar whose steps the macro has [compiled](crate::compile::steps).
//!
//! It takes the same steps over the same frames as [`plain`](super::plain), but it knows them by
//! number, needs no memo, and runs all the reductions of a step in one call. At the first thing that its table
//! does not hold, such as a fork or an error, it hands the stack over, and the engine does the rest
//! of the text.

use super::plain::Machine;
use crate::grammar::TokenId;
use crate::grammar::compiled::{Found, Origin};
use crate::grammar::terminals::Terminal;
use crate::lexer::Lexeme;
use crate::memo::{Frame, Full, Memo};
use crate::support::span::Span;

/// The frames that its stack holds. Deeper nesting is handed over.
const HEIGHT: usize = 256;

/// The step of one frame by one terminal. From the lowest bit up, it holds what it does to the stack
/// in 2 bits, the number of its outputs in 8, and the lower and the upper new frame in 11 each.
#[derive(Clone, Copy)]
pub struct Cell(pub u32);

impl Cell {
    /// The frames, and the terminals, that a cell can name.
    pub(crate) const OPERANDS: usize = 1 << 11;

    const REPLACE: u32 = 0;
    const PUSH: u32 = 1;
    const POP: u32 = 2;
    /// One of the three below, which the upper frame's bits tell apart.
    const OTHER: u32 = 3;

    const HAND_OVER: u16 = 0;
    const ROLE: u16 = 1;
    const ACCEPT: u16 = 2;

    /// The engine must take this step.
    #[inline(always)]
    pub(crate) fn hand_over() -> Self {
        Self::new(Self::OTHER, 0, 0, Self::HAND_OVER)
    }

    /// The token is read as this terminal here.
    pub(crate) fn role(terminal: Terminal) -> Self {
        Self::new(Self::OTHER, 0, terminal.0 as u16, Self::ROLE)
    }

    pub(crate) fn accept(outputs: u8) -> Self {
        Self::new(Self::OTHER, outputs, 0, Self::ACCEPT)
    }

    pub(crate) fn pop(outputs: u8) -> Self {
        Self::new(Self::POP, outputs, 0, 0)
    }

    pub(crate) fn consume(outputs: u8, top: u16, under: Option<u16>) -> Self {
        match under {
            Some(under) => Self::new(Self::PUSH, outputs, under, top),
            None => Self::new(Self::REPLACE, outputs, 0, top),
        }
    }

    #[inline(always)]
    fn new(kind: u32, outputs: u8, under: u16, top: u16) -> Self {
        debug_assert!(usize::from(top.max(under)) < Self::OPERANDS);
        Self(kind | u32::from(outputs) << 2 | u32::from(under) << 10 | u32::from(top) << 21)
    }

    #[inline(always)]
    fn kind(self) -> u32 {
        self.0 & 3
    }

    #[inline(always)]
    fn outputs(self) -> u8 {
        (self.0 >> 2) as u8
    }

    #[inline(always)]
    fn under(self) -> u16 {
        (self.0 >> 10) as u16 % Self::OPERANDS as u16
    }

    #[inline(always)]
    fn top(self) -> u16 {
        (self.0 >> 21) as u16
    }
}

/// Takes the ops of compiled steps.
pub trait CompiledSink {
    type Error;

    /// Takes the outputs with this number, from 1. `next` is where the next token starts.
    fn output(&mut self, number: u8, next: usize) -> Result<(), Self::Error>;

    /// Takes a token, which is not empty.
    fn shift(&mut self, span: Span);
}

/// The steps of a grammar.
pub struct CompiledSteps {
    pub origins: &'static [Origin],
    /// A [`Cell`] for each frame, and within it for each of the `terminals`.
    pub cells: &'static [u32],
    pub terminals: usize,
    /// For each frame, the lexer that reads its next token. It is empty if all have lexer 0.
    pub lexers: &'static [u8],
    /// For each lexer, the one that goes on after skipped text.
    pub after_skip: &'static [u8],
}

/// How a run of compiled steps has ended.
pub enum Ending {
    /// With a sentence, whose last token ends here.
    Accepted(usize),
    Stopped(Handover),
}

/// A parse that the engine must go on with.
pub struct Handover {
    origins: &'static [Origin],
    /// From the lowest up.
    frames: Vec<u16>,
    /// The end of the last token that was read.
    at: usize,
    /// That token, if it has popped frames but has not been consumed.
    pending: Option<Lexeme>,
}

impl CompiledSteps {
    /// Parses `bytes` from the frame `entry` and the offset `at`. If the rule is `CLOSED`, it stops after one sentence.
    ///
    /// `next` calls the lexer with this number.
    #[inline(always)]
    pub fn run<const CLOSED: bool, S: CompiledSink>(
        &self,
        (entry, mut at): (u16, usize),
        bytes: &[u8],
        next: impl Fn(u8, &[u8], &mut usize) -> (Found, usize),
        sink: &mut S,
    ) -> Result<Ending, S::Error> {
        let mut below = [0; HEIGHT];
        let mut height = 0;
        let mut top = entry;
        let mut start = at;
        let lexer_of = |frame: u16| self.lexers.get(usize::from(frame)).copied().unwrap_or(0);
        let mut lexer = lexer_of(top);
        let pending = 'tokens: loop {
            let is_over =
                CLOSED && self.cells[usize::from(top) * self.terminals] != Cell::hand_over().0;
            let (found, end) = if is_over {
                (Found(TokenId::END.0), start)
            } else {
                next(lexer, bytes, &mut start)
            };
            if !found.is_token() {
                if found != Found::SKIP {
                    break None;
                }
                start = end;
                lexer = self
                    .after_skip
                    .get(usize::from(lexer))
                    .copied()
                    .unwrap_or(0);
                continue;
            }
            let span = Span::new(start, end);
            let mut terminal = Terminal::plain(found.token());
            let mut has_popped = false;
            loop {
                let cell = Cell(self.cells[usize::from(top) * self.terminals + terminal.index()]);
                if cell.outputs() != 0 {
                    sink.output(cell.outputs(), start)?;
                }
                if cell.kind() <= Cell::PUSH {
                    sink.shift(span);
                    (top, at, start) = (cell.top(), end, end);
                    lexer = lexer_of(top);
                    // The frame is written in any case, which spares a branch.
                    below[height % HEIGHT] = cell.under();
                    height += cell.kind() as usize;
                    if height == HEIGHT {
                        break 'tokens None;
                    }
                    break;
                }
                match (cell.kind(), cell.top()) {
                    (Cell::POP, _) => {
                        height -= 1;
                        top = below[height % HEIGHT];
                        has_popped = true;
                    }
                    (_, Cell::ROLE) => terminal = Terminal(cell.under().into()),
                    (_, Cell::ACCEPT) => return Ok(Ending::Accepted(at)),
                    _ => break 'tokens has_popped.then_some(Lexeme { terminal, span }),
                }
            }
        };
        Ok(Ending::Stopped(Handover {
            origins: self.origins,
            frames: [&below[..height], &[top]].concat(),
            at: pending.map_or(at, |lexeme| lexeme.span.end),
            pending,
        }))
    }
}

impl Handover {
    /// Puts a machine that has read nothing where the compiled steps stopped.
    pub(super) fn restore(&self, machine: &mut Machine<'_>) -> Result<(), Full> {
        let memo = machine.lexer.memo;
        let known = match memo.compiled_frames.get() {
            Some(known) => known,
            None => {
                let all = frames(self.origins, memo)?;
                memo.compiled_frames.get_or_init(|| all.into())
            }
        };
        let frames = self.frames.iter().map(|&number| known[usize::from(number)]);
        machine.stack.frames.extend(frames);
        machine.top = machine.stack.pop();
        machine.lexer.at = self.at;
        machine.pending = self.pending;
        Ok(())
    }
}

/// Takes the steps again by which the macro came to each frame.
fn frames(origins: &[Origin], memo: &Memo) -> Result<Vec<Frame>, Full> {
    let mut frames = Vec::with_capacity(origins.len());
    for &origin in origins {
        let successors = |from: u16, terminal| {
            let frame = frames[usize::from(from)];
            memo.successors(frame, memo.step(frame, terminal)?.read(memo.view()))
        };
        let frame = match origin {
            Origin::Entry(rule) => memo.entry(rule)?,
            Origin::Top(from, terminal) => successors(from, terminal)?[0],
            Origin::Under(from, terminal) => successors(from, terminal)?[1],
        };
        frames.push(frame);
    }
    Ok(frames)
}
