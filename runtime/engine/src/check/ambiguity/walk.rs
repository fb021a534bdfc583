//! One reading's walk through the network: its stack, and the moves that it can make next.

use super::network::{Label, Network, StateId};
use super::signature::{First, Signature};
use crate::support::intern::id;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::rc::Rc;

/// The longest sentence that is tried, in tokens.
pub(super) const LONGEST: u32 = 48;

/// How often a rule is entered from one place between two tokens. Left recursion behind an empty match
/// has no end otherwise, and empty matches can be exponentially many.
pub(super) const REENTRIES: usize = 3;

/// A step of the search is about the work of following one edge, or of so many comparisons.
pub(super) const COMPARISONS: usize = 4;

id! {
    /// The states to go on from, innermost first. Equal stacks have one number.
    pub(super) Stack
}
id! {
    /// What must not come next. Equal bans have one number.
    pub(super) Ban
}

impl Stack {
    pub const EMPTY: Self = Self(0);
}

impl Ban {
    pub const NONE: Self = Self(0);
}

/// Where a reading stands between two tokens.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub(super) struct Position {
    pub stack: Stack,
    pub ban: Ban,
}

/// A way to go on that consumes a token at least.
#[derive(Clone, Copy)]
pub(super) struct Move {
    /// A token, a piece, or a rule that cannot be empty.
    pub label: Label,
    pub first: First,
    pub ban: Ban,
    /// The score of the alternatives that end on the way to the label.
    pub score: i32,
    /// The stack after the label is `to` on top of `below`. Few moves are taken, so it is not made yet.
    pub to: StateId,
    pub below: Stack,
}

/// All that can happen next at a position.
#[derive(Default)]
pub(super) struct Moves {
    pub moves: Vec<Move>,
    pub first: First,
    /// The ban and the score of each way to empty the stack without a token.
    pub endings: Vec<(Ban, i32)>,
}

struct Frame {
    state: StateId,
    below: Stack,
    /// The fewest tokens that empty the stack.
    length: u32,
    first: First,
}

pub(super) struct Walker<'n> {
    pub network: &'n Network,
    frames: Vec<Frame>,
    stacks: FxHashMap<(StateId, Stack), Stack>,
    bans: Vec<Signature>,
    ban_numbers: FxHashMap<Signature, Ban>,
    moves: FxHashMap<Position, Rc<Moves>>,
    pub steps_left: usize,
}

impl<'n> Walker<'n> {
    pub fn new(network: &'n Network, budget: usize) -> Self {
        let floor = Frame {
            state: StateId::END,
            below: Stack::EMPTY,
            length: 0,
            first: First::default(),
        };
        Self {
            network,
            frames: vec![floor],
            stacks: FxHashMap::default(),
            bans: vec![Signature::EMPTY],
            ban_numbers: FxHashMap::from_iter([(Signature::EMPTY, Ban::NONE)]),
            moves: FxHashMap::default(),
            steps_left: budget,
        }
    }

    /// Takes steps from the budget, and says whether any are left.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.steps_left > 0
    }

    pub fn length(&self, stack: Stack) -> u32 {
        self.frames[stack.index()].length
    }

    /// Whether both stacks need a token, and no token fits both.
    pub fn are_apart(&self, one: Stack, other: Stack) -> bool {
        let (one, other) = (&self.frames[one.index()], &self.frames[other.index()]);
        one.length > 0 && other.length > 0 && !one.first.meets(&other.first)
    }

    pub fn banned(&self, ban: Ban) -> Signature {
        self.bans[ban.index()]
    }

    pub fn push(&mut self, state: StateId, below: Stack) -> Stack {
        if state == StateId::END {
            return below;
        }
        self.spend(2);
        *self.stacks.entry((state, below)).or_insert_with(|| {
            let (top, rest) = (self.network.state(state), &self.frames[below.index()]);
            let (length, mut first) = (top.length.saturating_add(rest.length), top.first);
            if top.length == 0 {
                first.add(&rest.first);
            }
            self.frames.push(Frame {
                state,
                below,
                length,
                first,
            });
            Stack(self.frames.len() as u32 - 1)
        })
    }

    /// `stack` with one more state at its bottom.
    pub fn put_under(&mut self, mut stack: Stack, bottom: StateId) -> Stack {
        let mut states = Vec::new();
        while stack != Stack::EMPTY {
            let frame = &self.frames[stack.index()];
            states.push(frame.state);
            stack = frame.below;
        }
        states.push(bottom);
        let upwards = states.into_iter().rev();
        upwards.fold(Stack::EMPTY, |below, state| self.push(state, below))
    }

    pub fn moves(&mut self, position: Position) -> Rc<Moves> {
        self.spend(2);
        if let Some(known) = self.moves.get(&position) {
            return known.clone();
        }
        let found = Rc::new(self.find_moves(position));
        self.moves.insert(position, found.clone());
        found
    }

    /// Follows every edge that consumes nothing, and enters the rules that can be empty.
    fn find_moves(&mut self, position: Position) -> Moves {
        let (network, mut found) = (self.network, Moves::default());
        let mut pending = VecDeque::from([(StateId::END, position.stack, position.ban, 0)]);
        let mut entered = Vec::new();
        while let Some((state, below, ban, score)) = pending.pop_front() {
            let edges = &network.state(state).edges;
            if !self.spend(1 + edges.len()) {
                break;
            }
            if state == StateId::END && below != Stack::EMPTY {
                let frame = &self.frames[below.index()];
                pending.push_back((frame.state, frame.below, ban, score));
            } else if state == StateId::END && !found.endings.contains(&(ban, score)) {
                found.endings.push((ban, score));
            }
            for edge in edges {
                let (label, to) = (edge.label, edge.to);
                match label {
                    Label::Reduce(own) => {
                        pending.push_back((to, below, ban, score + i32::from(own)))
                    }
                    Label::Not(more) => {
                        pending.push_back((to, below, self.widen(ban, more), score))
                    }
                    Label::Operator(bit) if self.banned(ban).meets(bit) => {}
                    Label::Operator(_) => pending.push_back((to, below, ban, score)),
                    Label::Rule(rule) if network.start(rule).length == 0 => {
                        self.spend(entered.len() / COMPARISONS);
                        if entered
                            .iter()
                            .filter(|&&edge| edge == (state, rule))
                            .count()
                            < REENTRIES
                        {
                            entered.push((state, rule));
                            let after = self.push(to, below);
                            pending.push_back((network.starts[rule.index()], after, ban, score));
                        }
                    }
                    Label::Token(_) | Label::Piece(..) | Label::Rule(_) => {
                        let first = network.measure(label).0.without(self.banned(ban));
                        found.first.add(&first);
                        found.moves.push(Move {
                            label,
                            first,
                            ban,
                            score,
                            to,
                            below,
                        });
                    }
                }
            }
        }
        found
    }

    pub fn widen(&mut self, ban: Ban, more: Signature) -> Ban {
        self.spend(2);
        let both = self.banned(ban) | more;
        *self.ban_numbers.entry(both).or_insert_with(|| {
            self.bans.push(both);
            Ban(self.bans.len() as u32 - 1)
        })
    }
}
