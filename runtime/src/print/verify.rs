//! Parses a text beside the walk that it came from, and finds where the two differ.
//!
//! As long as the lexer cuts the tokens that were meant, the derivation that was meant is one of
//! the parser's readings. If another beats it or ties with it, the two are in step again at a later
//! token. So the tapes are compared token by token, and one pass finds every conflict.

use super::recipe::is_extension;
use super::walk::{Event, Walk};
use derivant_engine::grammar::{Grammar, Op, OpKind, RuleId, TokenId};
use derivant_engine::lexer::Ending;
use derivant_engine::memo::{Memo, OpList};
use derivant_engine::parser::forest::{Best, Extent, ForestNode, PackedForest};
use derivant_engine::parser::{
    Collector, Driver, Exit, Goal, Machine, Paused, PlainSink, Stop, Target, Window,
};
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::span::Span;
use derivant_engine::tape::{Refused, Sink, Tape};
use std::ops::Range;

/// Where a text is not read as it was meant.
#[derive(Default)]
pub(super) struct Conflicts {
    /// Ranges of tokens, ascending and disjoint.
    pub(super) ranges: Vec<Range<u32>>,
    /// How many ops and ties they stand for.
    pub(super) weight: usize,
    /// The token at which the parser left the derivation for good. Nothing is known past it.
    pub(super) stopped_at: Option<u32>,
    /// Whether some fork had more ties than the one that `ranges` shows.
    pub(super) has_hidden_ties: bool,
}

impl Conflicts {
    pub(super) fn is_empty(&self) -> bool {
        self.weight == 0
    }

    /// Adds a range that ends no earlier than the others start.
    pub(super) fn add(&mut self, mut range: Range<u32>) {
        while let Some(last) = self.ranges.pop_if(|last| last.end > range.start) {
            range = last.start.min(range.start)..last.end.max(range.end);
        }
        self.ranges.push(range);
        self.weight += 1;
    }

    pub(super) fn stop_at(&mut self, token: u32) {
        if self.stopped_at.is_none() {
            self.stopped_at = Some(token);
            self.add(token..token + 1);
        }
    }
}

pub(super) fn verify(memo: &Memo, rule: RuleId, text: &str, walk: Walk<'_, '_>) -> Conflicts {
    let max_forest = Options::new().forest_limit();
    let comparison = Comparison {
        grammar: &memo.grammar,
        text,
        walk,
        conflicts: Conflicts::default(),
        tokens: 0,
        meant: Vec::new(),
        read: Vec::new(),
    };
    let whole = memo.bnf.hidden_recursion.then(Readings::default);
    let mut verifier = Verifier {
        memo,
        max_forest,
        comparison,
        whole,
    };
    let window = Window {
        memo,
        subject: text.into(),
        ending: Ending::Closed,
        max_forest,
    };
    let run = |driver: &mut Driver<'_>| driver.run(&mut verifier, Goal::END).is_ok();
    let is_accepted = Paused::new(memo, rule).is_ok_and(|parser| parser.try_out(window, run));

    let Verifier {
        mut comparison,
        whole,
        ..
    } = verifier;
    if let Some(mut whole) = whole {
        whole.catch_up();
        comparison.finish_and_compare(&whole.best.ops, &whole.rival, &whole.best.tokens);
    }
    if !is_accepted {
        comparison.conflicts.stop_at(comparison.tokens);
    }
    comparison.conflicts
}

/// A best reading, and one that differs from it wherever a fork ended in a tie.
#[derive(Default)]
struct Readings {
    best: Tape,
    rival: Vec<Op>,
    /// How many ops of the best reading the rival has kept up with.
    copied: usize,
}

impl Readings {
    fn catch_up(&mut self) {
        self.rival.extend_from_slice(&self.best.ops[self.copied..]);
        self.copied = self.best.ops.len();
    }
}

struct Verifier<'t, 'w, 'a> {
    memo: &'t Memo,
    max_forest: usize,
    comparison: Comparison<'t, 'w, 'a>,
    /// With hidden left recursion, the ops can be put in order only when all are known.
    whole: Option<Readings>,
}

impl Collector for Verifier<'_, '_, '_> {
    fn run(&mut self, machine: &mut Machine<'_>, _: Option<&mut PackedForest>) -> Exit {
        match &mut self.whole {
            Some(whole) => Target::run(&mut whole.best, machine),
            None => Target::run(&mut self.comparison, machine),
        }
    }

    fn settle(&mut self, forest: &mut PackedForest, tapes: ForestNode) -> Result<(), Stop> {
        let view = self.memo.view();
        let mut best = Vec::new();
        let mut rival = Vec::new();
        let mut ties = 0;
        if !forest.write_only(tapes, view, self.max_forest, &mut best)? {
            best.clear();
            let ranking = Best::new(forest, tapes, &self.memo.grammar, view);
            ties = ranking.write(view, self.max_forest, &mut best)?;
            if ties > 0 {
                ranking.write_rival(ties, view, self.max_forest, &mut rival)?;
            }
        }
        let conflicts = &mut self.comparison.conflicts;
        conflicts.weight += ties;
        conflicts.has_hidden_ties |= ties > 1;
        let rival = if ties > 0 { &rival } else { &best };
        match &mut self.whole {
            Some(whole) => {
                whole.catch_up();
                whole.best.ops.extend_from_slice(&best);
                whole.best.tokens.extend_from_slice(&forest.tape.tokens);
                whole.rival.extend_from_slice(rival);
                whole.copied = whole.best.ops.len();
            }
            None if self.memo.bnf.has_pieces => {
                self.comparison
                    .finish_and_compare(&best, rival, &forest.tape.tokens);
            }
            None => self.comparison.compare(&best, rival, &forest.tape.tokens),
        }
        forest.truncate(Extent::default());
        Ok(())
    }
}

/// An op that the walk yielded.
struct Meant {
    op: Op,
    first_token: u32,
}

struct Comparison<'t, 'w, 'a> {
    grammar: &'t Grammar,
    text: &'t str,
    walk: Walk<'w, 'a>,
    conflicts: Conflicts,
    /// How many tokens have been compared.
    tokens: u32,
    /// The ops of the walk and of the parser, from their first difference since the latest token.
    /// `meant` ends with a shift unless it is empty.
    meant: Vec<Meant>,
    read: Vec<Op>,
}

/// No walk yields this op, so it stands in for the ops on which two readings disagree.
const DISPUTED: Op = Op(u32::MAX);

fn is_shift(op: &Op) -> bool {
    matches!(op.kind(), OpKind::Shift(_))
}

impl Comparison<'_, '_, '_> {
    /// Compares the walk with two readings that may have pieces or deferrals.
    fn finish_and_compare(&mut self, best: &[Op], rival: &[Op], spans: &[Span]) {
        let [best, rival] = [best, rival].map(|ops| Tape::finished(self.grammar, ops, spans));
        if best.tokens == rival.tokens {
            return self.compare(&best.ops, &rival.ops, &best.tokens);
        }
        // They cut a token in different ways, so they are never in step again.
        let common = best
            .tokens
            .iter()
            .zip(&rival.tokens)
            .take_while(|(a, b)| a == b)
            .count();
        let agreed: usize = best
            .ops
            .split_inclusive(is_shift)
            .take(common)
            .map(<[Op]>::len)
            .sum();
        self.compare(&best.ops[..agreed], &rival.ops, &best.tokens);
        self.conflicts.stop_at(self.tokens);
    }

    /// Compares the walk with two readings of the same tokens. It must agree with both.
    fn compare(&mut self, best: &[Op], rival: &[Op], spans: &[Span]) {
        let mut spans = spans.iter();
        for (best, rival) in best
            .split_inclusive(is_shift)
            .zip(rival.split_inclusive(is_shift))
        {
            let Some((&shift, reductions)) = best.split_last().filter(|(op, _)| is_shift(op))
            else {
                return best.iter().for_each(|&op| self.reduce(op));
            };
            if best == rival {
                reductions.iter().for_each(|&op| self.reduce(op));
            } else {
                let rival = &rival[..rival.len() - 1];
                let before = common_len(reductions.iter(), rival.iter());
                let after = common_len(
                    reductions[before..].iter().rev(),
                    rival[before..].iter().rev(),
                );
                reductions[..before].iter().for_each(|&op| self.reduce(op));
                self.reduce(DISPUTED);
                reductions[reductions.len() - after..]
                    .iter()
                    .for_each(|&op| self.reduce(op));
            }
            self.shift(shift, *spans.next().expect("each shift has a token"));
        }
    }

    fn next_meant(&mut self) -> Meant {
        let first_token = self.tokens;
        match self.walk.next() {
            Some(Event::Reduce(op, first_token)) => Meant { op, first_token },
            Some(Event::Token) => Meant {
                op: Op::shift(self.walk.word.token),
                first_token,
            },
            None => {
                self.walk.word.text.to_mut().clear();
                Meant {
                    op: Op::shift(TokenId::END),
                    first_token,
                }
            }
        }
    }

    fn reduce(&mut self, op: Op) {
        if op != Op::LEAD && self.conflicts.stopped_at.is_none() {
            self.take(op);
        }
    }

    fn take(&mut self, op: Op) {
        if self.meant.is_empty() {
            let mut meant = self.next_meant();
            if meant.op == op {
                return;
            }
            while !is_shift(&meant.op) {
                let following = self.next_meant();
                self.meant.push(std::mem::replace(&mut meant, following));
            }
            self.meant.push(meant);
        }
        self.read.push(op);
    }

    /// Records the ops that were meant before this token, and not read.
    fn blame(&mut self) {
        let meant_ops = self.meant.iter().map(|meant| &meant.op);
        let agreed = common_len(meant_ops.rev(), self.read.iter().rev());
        let here = self.tokens;
        let last_token = here.saturating_sub(1)..here.max(1);
        if agreed == self.meant.len() {
            // The parser only made more of it. An enclosing node will differ too, or this is a tie.
            self.conflicts.add(last_token.clone());
        }
        for meant in &self.meant[..self.meant.len() - agreed] {
            self.conflicts.add(match meant.op.kind() {
                OpKind::Reduce(id, _) => {
                    // A repetition would take all its earlier items into the conflict.
                    let extends = is_extension(self.grammar, &self.grammar.productions[id.index()]);
                    let is_empty = meant.first_token == here;
                    if extends || is_empty {
                        last_token.clone()
                    } else {
                        meant.first_token..here
                    }
                }
                _ => here..here + 1,
            });
        }
        self.meant.clear();
        self.read.clear();
    }
}

impl PlainSink for Comparison<'_, '_, '_> {}

impl Sink for Comparison<'_, '_, '_> {
    fn output(&mut self, ops: OpList<'_>, _: usize) -> Result<(), Refused> {
        ops.iter().for_each(|op| self.reduce(op));
        Ok(())
    }

    fn shift(&mut self, op: Op, span: Span) {
        if self.conflicts.stopped_at.is_some() {
            return;
        }
        self.take(op);
        let end = Op::shift(TokenId::END);
        let ends_early = self
            .meant
            .last()
            .is_some_and(|meant| (meant.op == end) != (op == end));
        if ends_early || self.text[span] != *self.walk.word.text {
            return self.conflicts.stop_at(self.tokens);
        }
        if !self.meant.is_empty() {
            self.blame();
        }
        self.tokens += 1;
    }
}

fn common_len<'o>(a: impl Iterator<Item = &'o Op>, b: impl Iterator<Item = &'o Op>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}
