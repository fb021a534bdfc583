//! Moves a parse between the plain stack and the graph, and fills the memo as it goes.

use super::graph::Graph;
use super::plain::{Exit, Machine, Target};
use crate::forest::{Label, Labels, TooLong};
use crate::grammar::RuleId;
use crate::grammar::terminals::Terminal;
use crate::lexer::{Lexeme, Lexer, Place, Stuck};
use crate::memo::{Frame, Full, Kind, Memo};

/// Why a parse ended early.
#[derive(Debug)]
pub(crate) enum Stop {
    Lexer(Stuck),
    /// The forest outgrew its limit.
    Forest,
}

impl<T: Into<Stuck>> From<T> for Stop {
    fn from(stuck: T) -> Self {
        Self::Lexer(stuck.into())
    }
}

impl From<TooLong> for Stop {
    fn from(_: TooLong) -> Self {
        Self::Forest
    }
}

/// Decides what becomes of the tapes of a parse.
pub(super) trait Collector {
    /// Runs the plain loop while nothing is undecided.
    fn run(&mut self, machine: &mut Machine<'_>, labels: Option<&mut Labels>) -> Exit;

    /// A fork begins at this token.
    fn fork(&mut self, _: &Machine<'_>, _: Lexeme, _: &mut Labels) {}

    /// A token is derived on the graph.
    fn turn(&mut self) {}

    /// A fork has ended, and `tapes` holds the readings of the text since it began.
    fn settle(&mut self, labels: &mut Labels, tapes: Label) -> Result<(), Stop>;
}

pub(super) struct Driver<'a> {
    pub(super) machine: Machine<'a>,
    /// Made at the first fork.
    pub(super) graph: Option<Box<Graph>>,
    max_forest: usize,
}

impl<'a> Driver<'a> {
    #[inline]
    pub(super) fn new(lexer: Lexer<'a>, rule: RuleId, max_forest: usize) -> Result<Self, Full> {
        let top = lexer.memo.entry(rule)?;
        let mut stack = Vec::with_capacity(32);
        stack.push(Frame::FLOOR);
        Ok(Self { machine: Machine { lexer, top, stack, pending: None }, graph: None, max_forest })
    }

    /// Derives by every token, and by the end of the input.
    pub(super) fn finish(&mut self, collector: &mut dyn Collector) -> Result<(), Stop> {
        loop {
            let labels = self.graph.as_mut().map(|graph| &mut graph.labels);
            let exit = collector.run(&mut self.machine, labels);
            if matches!(exit, Exit::Accept) {
                return Ok(());
            }
            if let Some(lexeme) = self.machine.resume(&exit)?
                && self.fork(lexeme, collector)?.terminal == Terminal::END
            {
                return Ok(());
            }
        }
    }

    /// Derives on the graph until one path is left, and returns the last token that it consumed.
    fn fork(&mut self, mut lexeme: Lexeme, collector: &mut dyn Collector) -> Result<Lexeme, Stop> {
        let (machine, graph) = (&mut self.machine, &mut **self.graph.get_or_insert_default());
        let memo = machine.lexer.memo;
        collector.fork(machine, lexeme, &mut graph.labels);
        machine.stack.push(machine.top);
        graph.open(&machine.stack);
        loop {
            let one = [lexeme.terminal];
            let several = lexeme.terminal == memo.several();
            graph.derive(
                if several { &machine.lexer.readings } else { &one },
                &machine.stack,
                memo,
            )?;
            graph.labels.tape.tokens.push(lexeme.span);
            collector.turn();
            if graph.bytes() > self.max_forest {
                return Err(Stop::Forest);
            }
            if let Some(tapes) = graph.settle(&mut machine.stack) {
                machine.top = machine.stack.pop().unwrap_or(Frame::FLOOR);
                collector.settle(&mut graph.labels, tapes)?;
                return Ok(lexeme);
            }
            lexeme = match machine.run_on_head(graph)? {
                Some(pending) => pending,
                None => machine.lexer.next(start_of_all(graph, memo)?)?,
            };
        }
    }
}

/// The lexer state that tries what any head accepts.
fn start_of_all(graph: &Graph, memo: &Memo) -> Result<crate::memo::State, Full> {
    let mut starts = graph.head_frames().map(|frame| memo.start(frame));
    let first = starts.next().expect("the lexer yields only tokens that some head consumes")?;
    starts.try_fold(first, |all, start| memo.union(all, start?))
}

impl Machine<'_> {
    /// Deals with what stopped the plain loop. Returns the pending token if only a graph can take it.
    fn resume(&mut self, exit: &Exit) -> Result<Option<Lexeme>, Stop> {
        let memo = self.lexer.memo;
        match (exit, self.pending) {
            (&Exit::Lex(at, skipped), _) => {
                let start = memo.start(self.top)?;
                let start = if skipped { start.after_skip(memo.cells()) } else { start };
                self.pending = Some(self.lexer.careful(Place { at, start })?);
                Ok(None)
            }
            (Exit::Step, Some(Lexeme { terminal, .. })) => {
                let forks = self.top == Frame::FLOOR
                    || terminal == memo.several()
                    || memo.step(self.top, terminal)?.read(memo.cells()).is(Kind::Fork);
                Ok(self.pending.take_if(|_| forks))
            }
            _ => Ok(None),
        }
    }

    /// If the graph has one head, runs a plain stack on top of it: a long body inside an undecided
    /// prefix goes at full speed. Returns the token at which that stack forks or runs out.
    fn run_on_head(&mut self, graph: &mut Graph) -> Result<Option<Lexeme>, Stop> {
        let Some((top, floor)) = graph.lift() else { return Ok(None) };
        let (height, from) = (self.stack.len(), graph.labels.tape.ops.len());
        self.stack.push(Frame::FLOOR);
        self.top = top;
        let pending = loop {
            let exit = Target::run(&mut graph.labels.tape, self);
            if let Some(lexeme) = self.resume(&exit)? {
                break lexeme;
            }
        };
        self.stack.push(self.top);
        let run = graph.labels.run(from);
        graph.land(floor, &self.stack[height + 1..], run);
        self.stack.truncate(height);
        Ok(Some(pending))
    }
}
