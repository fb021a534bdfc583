//! What can become of a parse's tapes.

use super::drive::{Collector, Stop};
use super::plain::{Exit, Machine, Target};
use crate::grammar::Op;
use crate::lexer::Lexeme;
use crate::memo::Memo;
use crate::parser::forest::{Best, Extent, ForestNode, PackedForest};
use crate::support::span::Span;
use crate::tape::{Discard, Tape};
use std::ops::Range;

/// Hands the best reading to a target, and notices if there are two.
///
/// When the target refuses or a tie shows, the rest is only recognised: a syntax error outranks both.
pub struct Single<'a> {
    memo: &'a Memo,
    target: Option<&'a mut dyn Target>,
    limit: usize,
    pub ambiguous: bool,
    ops: Vec<Op>,
}

impl<'a> Single<'a> {
    #[inline]
    pub fn new(memo: &'a Memo, target: Option<&'a mut dyn Target>, limit: usize) -> Self {
        Self {
            memo,
            target,
            limit,
            ambiguous: false,
            ops: Vec::new(),
        }
    }

    /// Takes ops that were recorded elsewhere.
    pub fn replay(&mut self, ops: &[Op], tokens: &[Span]) {
        self.target
            .take_if(|target| self.ambiguous || target.replay(ops, tokens).is_err());
    }
}

impl Collector for Single<'_> {
    fn run(&mut self, machine: &mut Machine<'_>, _: Option<&mut PackedForest>) -> Exit {
        let exit = self
            .target
            .as_deref_mut()
            .unwrap_or(&mut Discard)
            .run(machine);
        self.target.take_if(|_| matches!(exit, Exit::Refused));
        exit
    }

    fn settle(&mut self, forest: &mut PackedForest, tapes: ForestNode) -> Result<(), Stop> {
        let (cells, ops) = (self.memo.cells(), &mut self.ops);
        ops.clear();
        if !self.ambiguous && !forest.write_only(tapes, cells, self.limit, ops)? {
            ops.clear();
            let best = Best::new(forest, tapes, &self.memo.grammar, cells);
            self.ambiguous = best.write(cells, self.limit, ops)? > 0;
        }
        let divided = Tape::with_pieces_as_tokens(ops, &forest.tape.tokens);
        let (ops, tokens) = match &divided {
            Some(tape) => (&tape.ops, &tape.tokens),
            None => (&*ops, &forest.tape.tokens),
        };
        self.target
            .take_if(|target| self.ambiguous || target.replay(ops, tokens).is_err());
        forest.truncate(Extent::default());
        Ok(())
    }
}

/// Records a best reading, and how another differs from it at the first fork that ends in a tie.
pub(super) struct Rivals<'a> {
    pub(super) memo: &'a Memo,
    pub(super) limit: usize,
    pub(super) tape: Tape,
    /// A stretch of the tape, and what the rival has in its place.
    pub(super) rival: Option<(Range<usize>, Vec<Op>)>,
}

impl Collector for Rivals<'_> {
    fn run(&mut self, machine: &mut Machine<'_>, _: Option<&mut PackedForest>) -> Exit {
        Target::run(&mut self.tape, machine)
    }

    fn settle(&mut self, forest: &mut PackedForest, tapes: ForestNode) -> Result<(), Stop> {
        let (cells, from) = (self.memo.cells(), self.tape.ops.len());
        let best = Best::new(forest, tapes, &self.memo.grammar, cells);
        let ties = best.write(cells, self.limit, &mut self.tape.ops)?;
        if ties > 0 && self.rival.is_none() {
            // The last tie has none inside it, so it makes for a small example.
            let mut ops = Vec::new();
            best.write_rival(ties, cells, self.limit, &mut ops)?;
            self.rival = Some((from..self.tape.ops.len(), ops));
        }
        self.tape.tokens.extend_from_slice(&forest.tape.tokens);
        forest.truncate(Extent::default());
        Ok(())
    }
}

/// Keeps every reading. A fork that ends with one becomes plain tape, and leaves no forest nodes.
pub(super) struct Every<'a> {
    pub(super) memo: &'a Memo,
    pub(super) limit: usize,
    /// The readings of the text before `recorded`.
    pub(super) root: ForestNode,
    /// Where the ops start that are on the tape but not yet under `root`.
    pub(super) recorded: usize,
    pub(super) before_fork: Extent,
    /// Those ops, once a fork has begun.
    pub(super) run: ForestNode,
    pub(super) ops: Vec<Op>,
}

impl Collector for Every<'_> {
    fn run(&mut self, machine: &mut Machine<'_>, forest: Option<&mut PackedForest>) -> Exit {
        Target::run(
            &mut forest.expect("the graph is made in advance").tape,
            machine,
        )
    }

    fn fork(&mut self, _: &Machine<'_>, _: Lexeme, forest: &mut PackedForest) {
        self.before_fork = forest.extent();
        self.run = forest.run(self.recorded);
    }

    fn settle(&mut self, forest: &mut PackedForest, tapes: ForestNode) -> Result<(), Stop> {
        self.ops.clear();
        if let Ok(true) = forest.write_only(tapes, self.memo.cells(), self.limit, &mut self.ops) {
            forest.truncate(Extent {
                tokens: forest.tape.tokens.len(),
                ..self.before_fork
            });
            forest.tape.ops.extend_from_slice(&self.ops);
        } else {
            let earlier = forest.then(self.root, self.run);
            (self.root, self.recorded) = (forest.then(earlier, tapes), forest.tape.ops.len());
        }
        Ok(())
    }
}

/// Keeps nothing, and leaves the graph as it is, for checkpoints.
pub struct Ignore;

impl Collector for Ignore {
    fn run(&mut self, machine: &mut Machine<'_>, _: Option<&mut PackedForest>) -> Exit {
        Target::run(&mut Discard, machine)
    }

    fn settle(&mut self, _: &mut PackedForest, _: ForestNode) -> Result<(), Stop> {
        Ok(())
    }
}

/// Records a best reading, and leaves the graph as it is, for checkpoints.
pub struct Record<'a> {
    memo: &'a Memo,
    limit: usize,
    pub tape: Tape,
    /// Whether a fork has ended in a tie.
    pub ambiguous: bool,
    /// Where the tokens of the latest fork start, among those of the forest nodes.
    fork: usize,
}

/// How much a [`Record`] held at some time.
#[derive(Clone, Copy)]
pub struct Recorded {
    ops: usize,
    tokens: usize,
    ambiguous: bool,
    fork: usize,
}

impl<'a> Record<'a> {
    pub fn new(memo: &'a Memo, limit: usize) -> Self {
        Self {
            memo,
            limit,
            tape: Tape::default(),
            ambiguous: false,
            fork: 0,
        }
    }

    pub fn checkpoint(&self) -> Recorded {
        let Self {
            ambiguous, fork, ..
        } = *self;
        Recorded {
            ops: self.tape.ops.len(),
            tokens: self.tape.tokens.len(),
            ambiguous,
            fork,
        }
    }

    /// Makes each piece since `checkpoint` a token of its own. No fork may be open.
    ///
    /// Returns the new number of each token that is no first piece, in ascending order.
    pub fn split_pieces(&mut self, checkpoint: Recorded) -> Vec<usize> {
        let Tape { ops, tokens } = &mut self.tape;
        let Some(split) =
            Tape::with_pieces_as_tokens(&ops[checkpoint.ops..], &tokens[checkpoint.tokens..])
        else {
            return Vec::new();
        };
        let mut wholes = tokens[checkpoint.tokens..].iter().peekable();
        let is_unfinished =
            |(_, piece): &(usize, &Span)| wholes.next_if(|whole| whole.end == piece.end).is_none();
        let unfinished = split.tokens.iter().enumerate().filter(is_unfinished);
        let added = unfinished
            .map(|(at, _)| checkpoint.tokens + at + 1)
            .collect();
        ops.splice(checkpoint.ops.., split.ops);
        tokens.splice(checkpoint.tokens.., split.tokens);
        added
    }

    pub fn restore(&mut self, checkpoint: Recorded) {
        self.tape.ops.truncate(checkpoint.ops);
        self.tape.tokens.truncate(checkpoint.tokens);
        (self.ambiguous, self.fork) = (checkpoint.ambiguous, checkpoint.fork);
    }
}

impl Collector for Record<'_> {
    fn run(&mut self, machine: &mut Machine<'_>, _: Option<&mut PackedForest>) -> Exit {
        Target::run(&mut self.tape, machine)
    }

    fn fork(&mut self, _: &Machine<'_>, _: Lexeme, forest: &mut PackedForest) {
        self.fork = forest.tape.tokens.len();
    }

    fn settle(&mut self, forest: &mut PackedForest, tapes: ForestNode) -> Result<(), Stop> {
        let (cells, before) = (self.memo.cells(), self.checkpoint());
        let ops = &mut self.tape.ops;
        let ties = forest
            .write_only(tapes, cells, self.limit, ops)
            .and_then(|is_whole| {
                if is_whole {
                    return Ok(0);
                }
                ops.truncate(before.ops);
                Best::new(forest, tapes, &self.memo.grammar, cells).write(cells, self.limit, ops)
            });
        self.ambiguous |= ties.inspect_err(|_| ops.truncate(before.ops))? > 0;
        self.tape
            .tokens
            .extend_from_slice(&forest.tape.tokens[self.fork..]);
        Ok(())
    }
}
