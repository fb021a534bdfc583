//! The plain loop for a small grammar whose steps the macro has [compiled](crate::compile::steps).
//!
//! It takes the same steps over the same frames as [`plain`](super::plain), but it knows them by
//! number, needs no memo, and has each step's reductions inlined. At the first thing that its table
//! does not hold, such as a fork or an error, it hands the stack over, and the engine does the rest
//! of the text.

use super::plain::Machine;
use crate::grammar::compiled::{Found, Origin};
use crate::grammar::terminals::Terminal;
use crate::lexer::Lexeme;
use crate::memo::{Frame, Full, Memo};
use crate::support::span::Span;

/// The frames that its stack holds. Deeper nesting is handed over.
const HEIGHT: usize = 256;

/// The step of one frame by one terminal: an action in 8 bits, and two frames in 12 each.
#[derive(Clone, Copy)]
pub struct Cell(pub u32);

impl Cell {
    pub(crate) const HAND_OVER: Self = Self(0);
    const ROLE: u8 = 1;
    pub const FIRST_ACTION: u8 = 2;

    /// The token is read as this terminal here.
    pub(crate) fn role(terminal: Terminal) -> Self {
        Self(u32::from(Self::ROLE) | terminal.0 << 8)
    }

    pub(crate) fn step(action: u8, [top, under]: [u16; 2]) -> Self {
        debug_assert!(action >= Self::FIRST_ACTION && top.max(under) < 1 << 12);
        Self(u32::from(action) | u32::from(under) << 8 | u32::from(top) << 20)
    }
}

/// What an action has done with the token.
pub enum Flow {
    Pop,
    Replace,
    Push,
    Accept,
    /// The number is none of an action.
    Unknown,
}

/// The steps of a grammar.
pub struct CompiledSteps {
    pub origins: &'static [Origin],
    /// A [`Cell`] for each frame, and within it for each of the `terminals`.
    pub cells: &'static [u32],
    pub terminals: usize,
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
    /// Parses `bytes` from the frame `entry`. `None` if that has accepted all of them.
    ///
    /// `act` runs the action with this number before the token at this place, and shifts the token if
    /// it consumes it.
    #[inline(always)]
    pub fn run<E>(
        &self,
        entry: u16,
        bytes: &[u8],
        next: impl Fn(&[u8], &mut usize) -> (Found, usize),
        mut act: impl FnMut(u8, Span) -> Result<Flow, E>,
    ) -> Result<Option<Handover>, E> {
        let mut below = [0; HEIGHT];
        let mut height = 0;
        let mut top = entry;
        let mut at = 0;
        let mut start = 0;
        let pending = 'tokens: loop {
            let (found, end) = next(bytes, &mut start);
            if !found.is_token() {
                if found != Found::SKIP {
                    break None;
                }
                start = end;
                continue;
            }
            let span = Span::new(start, end);
            let mut terminal = Terminal::plain(found.token());
            let mut has_popped = false;
            loop {
                let cell = self.cells[usize::from(top) * self.terminals + terminal.index()];
                let action = cell as u8;
                match act(action, span)? {
                    Flow::Unknown if action == Cell::ROLE => terminal = Terminal(cell >> 8),
                    Flow::Unknown => break 'tokens has_popped.then_some(Lexeme { terminal, span }),
                    Flow::Pop => {
                        height -= 1;
                        top = below[height % HEIGHT];
                        has_popped = true;
                    }
                    Flow::Replace => {
                        (top, at, start) = ((cell >> 20) as u16, end, end);
                        break;
                    }
                    Flow::Push => {
                        below[height % HEIGHT] = (cell >> 8) as u16 % (1 << 12);
                        height += 1;
                        (top, at, start) = ((cell >> 20) as u16, end, end);
                        if height == HEIGHT {
                            break 'tokens None;
                        }
                        break;
                    }
                    Flow::Accept => return Ok(None),
                }
            }
        };
        Ok(Some(Handover {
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
