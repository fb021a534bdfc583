//! The derivative while it is one stack of frames. This loop is where nearly all the time goes.

use crate::grammar::Op;
use crate::grammar::terminals::Terminal;
use crate::lexer::{Lexeme, Lexer, Place, quick};
use crate::memo::{Frame, Kind, State};
use crate::span::Span;
use crate::tape::{Refused, Sink};

/// One stack of frames, and the input that it reads.
pub struct Machine<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) top: Frame,
    /// The frames under `top`. The lowest is [`Frame::FLOOR`].
    pub(super) stack: Vec<Frame>,
    /// A token that has been read but not consumed.
    pub(super) pending: Option<Lexeme>,
}

/// Why the loop stopped.
pub enum Exit {
    /// It consumed the end of the input.
    Accept,
    /// The next token needs the careful lexer, from this offset on and after skipped text if true.
    Lex(usize, bool),
    /// The top frame's step for the pending token is unknown, or a fork.
    Step,
    /// The sink refused an op of the top frame's step for the pending token.
    Refused,
}

impl Machine<'_> {
    /// Derives token after token, for as long as every step is known and has one branch.
    #[inline]
    pub(crate) fn run(&mut self, sink: &mut impl Sink) -> Exit {
        let (memo, bytes, careful_until) =
            (self.lexer.memo, self.lexer.bytes, self.lexer.careful_until);
        let cells = memo.cells();
        let (mut top, mut at, mut pending) = (self.top, self.lexer.at, self.pending.take());
        let exit = 'tokens: loop {
            let lexeme = match pending.take() {
                Some(lexeme) => lexeme,
                None if at < careful_until => break Exit::Lex(at, false),
                None => {
                    let mut place = Place { at, start: State::start(top, cells) };
                    match quick(bytes, &memo.columns, cells, &mut place) {
                        Some(lexeme) => {
                            at = lexeme.span.end;
                            lexeme
                        }
                        None => break Exit::Lex(place.at, place.at != at),
                    }
                }
            };
            loop {
                let step = top.step(lexeme.terminal, cells).read(cells);
                let mut ops = step.ops();
                let shift = if step.is(Kind::Consume) {
                    ops.next_back()
                } else if step.is(Kind::Pop) {
                    None
                } else {
                    self.pending = Some(lexeme);
                    break 'tokens Exit::Step;
                };
                for op in ops {
                    if sink.output(op, lexeme.span.start).is_err() {
                        self.pending = Some(lexeme);
                        break 'tokens Exit::Refused;
                    }
                }
                let Some(shift) = shift else {
                    top = self.stack.pop().unwrap_or(Frame::FLOOR);
                    continue;
                };
                sink.shift(shift, lexeme.span);
                if step.under != Frame::FLOOR {
                    self.stack.push(step.under);
                }
                top = step.top;
                break;
            }
            if lexeme.terminal == Terminal::END {
                break Exit::Accept;
            }
        };
        (self.top, self.lexer.at) = (top, at);
        exit
    }
}

/// A sink with the loop compiled for it. The rest of the engine is compiled once, and calls this.
pub trait Target {
    /// Runs the plain loop into this sink.
    fn run(&mut self, machine: &mut Machine<'_>) -> Exit;

    /// Hands it recorded ops.
    fn replay(&mut self, ops: &[Op], tokens: &[Span]) -> Result<(), Refused>;
}

impl<S: Sink> Target for S {
    fn run(&mut self, machine: &mut Machine<'_>) -> Exit {
        machine.run(self)
    }

    fn replay(&mut self, ops: &[Op], tokens: &[Span]) -> Result<(), Refused> {
        crate::tape::replay(ops, tokens, self)
    }
}
