//! The collectors: each decides what becomes of a parse's tapes, when a fork ends.

use super::drive::{Collector, Stop};
use super::plain::{Exit, Machine, Target};
use crate::grammar::Op;
use crate::lexer::Lexeme;
use crate::memo::Memo;
use crate::parser::forest::{Best, Extent, ForestNode, PackedForest, TooLong};
use crate::support::span::Span;
use crate::tape::{Discard, Tape};
use std::ops::Range;

/// Hands the best reading to a target, and notices if there are two.
///
/// When the target refuses or a tie shows, the rest is only recognised: a syntax error outranks both.
pub struct Single<'a> {
    memo: &'a Memo,
    /// `None` once nothing more is to be built.
    target: Option<&'a mut dyn Target>,
    /// With hidden left recursion, the ops wait here. They can be put in order only when all are known.
    held: Option<Tape>,
    limit: usize,
    is_ambiguous: bool,
    /// A buffer for the ops of one fork.
    ops: Vec<Op>,
}

impl<'a> Single<'a> {
    /// `limit` is the bytes that the ops of one fork may take.
    #[inline]
    pub fn new(memo: &'a Memo, target: Option<&'a mut dyn Target>, limit: usize) -> Self {
        let held = (memo.bnf.hidden_recursion && target.is_some()).then(Tape::default);
        Self {
            memo,
            target,
            held,
            limit,
            is_ambiguous: false,
            ops: Vec::new(),
        }
    }

    /// Takes the next ops, which were recorded elsewhere, and whether they were one of two best readings.
    pub fn append(&mut self, ops: &[Op], tokens: &[Span], is_ambiguous: bool) {
        self.is_ambiguous |= is_ambiguous;
        if self.is_ambiguous
            || self
                .sink()
                .is_some_and(|sink| sink.replay(ops, tokens).is_err())
        {
            self.target = None;
        }
    }

    /// Ends an accepted text. The target has its whole tape, unless the text has two best readings.
    #[inline]
    pub fn finish(self) -> Result<(), Ambiguous> {
        if self.is_ambiguous {
            return Err(Ambiguous);
        }
        if let (Some(tape), Some(target)) = (&self.held, self.target) {
            tape.replay(&self.memo.grammar, target);
        }
        Ok(())
    }

    #[inline]
    fn sink(&mut self) -> Option<&mut dyn Target> {
        let target = self.target.as_deref_mut()?;
        Some(match &mut self.held {
            Some(tape) => tape,
            None => target,
        })
    }
}

/// A text has two best readings.
pub struct Ambiguous;

impl Collector for Single<'_> {
    fn run(&mut self, machine: &mut Machine<'_>, _: Option<&mut PackedForest>) -> Exit {
        let exit = self.sink().unwrap_or(&mut Discard).run(machine);
        if matches!(exit, Exit::Refused) {
            self.target = None;
        }
        exit
    }

    fn settle(&mut self, forest: &mut PackedForest, tapes: ForestNode) -> Result<(), Stop> {
        if !self.is_ambiguous {
            let mut ops = std::mem::take(&mut self.ops);
            ops.clear();
            let is_tied = write_best(forest, tapes, self.memo, self.limit, &mut ops)?;
            match Tape::with_pieces_as_tokens(&ops, &forest.tape.tokens) {
                Some(tape) => self.append(&tape.ops, &tape.tokens, is_tied),
                None => self.append(&ops, &forest.tape.tokens, is_tied),
            }
            self.ops = ops;
        }
        forest.truncate(Extent::default());
        Ok(())
    }
}

/// Appends a best tape of `tapes`, and says whether another is as good. After an error it appends nothing.
fn write_best(
    forest: &PackedForest,
    tapes: ForestNode,
    memo: &Memo,
    limit: usize,
    ops: &mut Vec<Op>,
) -> Result<bool, TooLong> {
    let view = memo.view();
    let before = ops.len();
    // Most forks end with one tape, which needs no scores.
    let ties = forest
        .write_only(tapes, view, limit, ops)
        .and_then(|is_only| {
            if is_only {
                return Ok(0);
            }
            ops.truncate(before);
            Best::new(forest, tapes, &memo.grammar, view).write(view, limit, ops)
        });
    if ties.is_err() {
        ops.truncate(before);
    }
    Ok(ties? > 0)
}

/// Records a best reading, and how another differs from it at the first fork that ends in a tie.
pub(super) struct Rivals<'a> {
    pub(super) memo: &'a Memo,
    pub(super) limit: usize,
    pub(super) tape: Tape,
    /// A range of the tape, and what the rival has in its place.
    pub(super) rival: Option<(Range<usize>, Vec<Op>)>,
}

impl Collector for Rivals<'_> {
    /// It is asked about texts that tie, and by searches that see each fork once.
    fn predict(&mut self, _: &mut Machine<'_>, _: Lexeme) -> bool {
        false
    }

    fn run(&mut self, machine: &mut Machine<'_>, _: Option<&mut PackedForest>) -> Exit {
        Target::run(&mut self.tape, machine)
    }

    fn settle(&mut self, forest: &mut PackedForest, tapes: ForestNode) -> Result<(), Stop> {
        let (view, from) = (self.memo.view(), self.tape.ops.len());
        let best = Best::new(forest, tapes, &self.memo.grammar, view);
        let ties = best.write(view, self.limit, &mut self.tape.ops)?;
        if ties > 0 && self.rival.is_none() {
            // The last tie has none inside it, so it makes for a small example.
            let mut ops = Vec::new();
            best.write_rival(ties, view, self.limit, &mut ops)?;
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
    fn predict(&mut self, _: &mut Machine<'_>, _: Lexeme) -> bool {
        false
    }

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
        if let Ok(true) = forest.write_only(tapes, self.memo.view(), self.limit, &mut self.ops) {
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
    /// Where the tokens of the latest fork start, among those of the forest.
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
        self.ambiguous |= write_best(forest, tapes, self.memo, self.limit, &mut self.tape.ops)?;
        self.tape
            .tokens
            .extend_from_slice(&forest.tape.tokens[self.fork..]);
        Ok(())
    }
}
