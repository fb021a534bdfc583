//! Proposes ambiguous sentences by following two readings at once, from each place where they can part.
//!
//! A *fork* is two edges of one state that one token could lead along. Each reading takes one of them.
//! From there on both must match the same text, until both end their rule together.
//! Three things keep this small:
//!
//! - Where both readings need the same rule, they pass it with its shortest sentence. Otherwise the one
//!   with the outer rule enters it. So the search does not look for a second fork inside a common part.
//! - What surrounds the fork is chosen only when one reading ends before the other. Both then move out
//!   to a place where the next token of the longer one can follow.
//! - The forks take turns, so one with endless ways to go on does not keep the others waiting.
//!
//! Nothing here knows the lexer or all that a lookahead forbids, so the engine has to judge each sentence.

use super::forks::{self, Fork};
use super::network::{Label, Network, StateId};
use super::paths::{Paths, shortest};
use super::rivals::Rivals;
use super::signature::{First, Signature};
use super::surroundings::{self, Surrounding};
use super::walk::{Ban, COMPARISONS, LONGEST, Move, Moves, Position, REENTRIES, Stack, Walker};
use crate::generate::Samples;
use crate::grammar::bnf::Bnf;
use crate::grammar::{Grammar, RuleId, TokenId};
use crate::support::intern::id;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::rc::Rc;

/// The sentences of one fork that the engine may refuse before the fork is given up.
const TRIES: usize = 3;

/// One fork may take the budget divided by this. Otherwise any endless fork would spend all of it.
const SHARES: usize = 25;

/// The steps that a pair costs to remember and to queue.
const PAIR_COST: usize = 10;

/// A sentence that seems to have two readings.
pub(super) struct Candidate<'r> {
    pub entry: RuleId,
    /// Each token, with its text if the token's sample will not do.
    pub words: Vec<(TokenId, Option<&'r str>)>,
}

/// What the engine made of a candidate.
pub(super) struct Judgement {
    pub is_ambiguous: bool,
    pub steps: usize,
}

/// Hands `judge` the candidates of every fork, until one of each is ambiguous or `budget` is spent.
pub(super) fn each(
    grammar: &Grammar,
    bnf: &Bnf,
    entries: &[RuleId],
    samples: &Samples,
    budget: usize,
    judge: &mut dyn FnMut(&Candidate<'_>) -> Judgement,
) {
    let rivals = Rivals::new(grammar);
    let mut network = Network::new(grammar, bnf, entries, samples, &rivals);
    let paths = Paths::new(&network, entries);
    let (forks, spent) = forks::find(&mut network, &paths, budget / 4);
    let mut search = Pairs {
        walker: Walker::new(&network, budget - spent),
        paths: &paths,
        rivals: &rivals,
        depths: &bnf.corners.component,
        visits: Vec::new(),
        seen: FxHashSet::default(),
        surroundings: FxHashMap::default(),
    };
    let mut trails: VecDeque<Trail> = forks.into_iter().map(|fork| search.start(fork)).collect();
    while let Some(mut trail) = trails.pop_front().filter(|_| search.walker.steps_left > 0) {
        let Some(Reverse((_, Reverse(visit)))) = trail.queue.pop() else {
            continue;
        };
        let steps_before = search.walker.steps_left;
        let ends_in_tie = search.go_on(visit, &mut trail);
        trail.steps += steps_before - search.walker.steps_left;
        if ends_in_tie && let Some(candidate) = search.candidate(visit) {
            let judgement = judge(&candidate);
            search.walker.spend(judgement.steps);
            trail.tries += 1;
            if judgement.is_ambiguous || trail.tries == TRIES {
                continue;
            }
        }
        if trail.steps < budget / SHARES {
            trails.push_back(trail);
        }
    }
}

/// Two readings of one text.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
struct Pair {
    positions: [Position; 2],
    /// The rule that a reading has matched once its stack is empty.
    rule: RuleId,
    /// By how much the score of the first is higher.
    lead: i32,
}

id! {
    /// An index into [`Pairs::visits`].
    VisitId
}

/// A pair, and how the search came to it.
#[derive(Clone, Copy)]
struct Visit {
    pair: Pair,
    /// The tokens of its text.
    length: u32,
    origin: Origin,
}

#[derive(Clone, Copy)]
enum Origin {
    Fork(StateId),
    /// The readings have matched one text, each with its label.
    Matched(VisitId, [Label; 2]),
    /// They have moved out to the surrounding with this index.
    MovedOut(VisitId, usize),
}

/// The search from one fork.
struct Trail {
    /// The visits to go on from: first that with the shortest whole text, and of those the latest.
    queue: BinaryHeap<Reverse<(u32, Reverse<VisitId>)>>,
    tries: usize,
    steps: usize,
}

struct Pairs<'a> {
    walker: Walker<'a>,
    paths: &'a Paths,
    rivals: &'a Rivals,
    /// For each rule, a number that is no lower than that of any rule which can start it.
    depths: &'a [usize],
    visits: Vec<Visit>,
    seen: FxHashSet<Pair>,
    surroundings: FxHashMap<RuleId, Rc<[Surrounding]>>,
}

impl<'a> Pairs<'a> {
    fn start(&mut self, Fork { at, branches }: Fork) -> Trail {
        let mut trail = Trail {
            queue: BinaryHeap::new(),
            tries: 0,
            steps: 0,
        };
        let positions = branches.map(|branch| Position {
            stack: self.walker.push(branch, Stack::EMPTY),
            ban: Ban::NONE,
        });
        let pair = Pair {
            positions,
            rule: self.walker.network.state(at).rule,
            lead: 0,
        };
        self.enqueue(pair, self.paths.length_to(at), Origin::Fork(at), &mut trail);
        trail
    }

    fn enqueue(&mut self, pair: Pair, length: u32, origin: Origin, trail: &mut Trail) {
        let [one, other] = pair.positions;
        let rest = self
            .walker
            .length(one.stack)
            .max(self.walker.length(other.stack));
        let whole = length.saturating_add(rest);
        if whole > LONGEST || self.walker.are_apart(one.stack, other.stack) {
            return;
        }
        self.walker.spend(PAIR_COST);
        if self.seen.insert(pair) {
            let visit = VisitId(self.visits.len() as u32);
            trail.queue.push(Reverse((whole, Reverse(visit))));
            self.visits.push(Visit {
                pair,
                length,
                origin,
            });
        }
    }

    /// Queues the pairs that come after a visit. It says whether both readings can end there, in a tie.
    fn go_on(&mut self, visit: VisitId, trail: &mut Trail) -> bool {
        let Pair {
            positions, lead, ..
        } = self.visits[visit.index()].pair;
        let (one, other) = (
            self.walker.moves(positions[0]),
            self.walker.moves(positions[1]),
        );
        self.match_moves(visit, &one, &other, trail);
        for (side, ending, longer) in [(0, &one, &other), (1, &other, &one)] {
            for &(ban, score) in &ending.endings {
                let next = longer.first.without(self.walker.banned(ban));
                self.move_out(visit, side, (ban, score), &next, trail);
            }
        }
        let ties = |&(_, score): &(Ban, i32)| other.endings.iter().any(|end| lead + score == end.1);
        one.endings.iter().any(ties)
    }

    /// Queues each way in which both readings can match the same token or rule next.
    fn match_moves(&mut self, visit: VisitId, one: &Moves, other: &Moves, trail: &mut Trail) {
        let mut pending = Vec::new();
        self.walker.spend(one.moves.len() / COMPARISONS);
        for mine in one
            .moves
            .iter()
            .filter(|mine| mine.first.meets(&other.first))
        {
            self.walker.spend(other.moves.len() / COMPARISONS);
            let fitting = other
                .moves
                .iter()
                .filter(|theirs| theirs.first.meets(&mine.first));
            pending.extend(fitting.map(|theirs| ([*mine, *theirs], 0)));
        }
        while let Some((moves, reentries)) = pending.pop().filter(|_| self.walker.spend(2)) {
            if let Some(length) = self.common_match(&moves) {
                self.take(visit, &moves, length, trail);
                continue;
            }
            let Some((side, rule)) = self.outer_rule(&moves) else {
                continue;
            };
            let (entering, waiting) = (moves[side], moves[1 - side].first);
            let after = self.walker.push(entering.to, entering.below);
            let inside = Position {
                stack: self
                    .walker
                    .push(self.walker.network.starts[rule.index()], after),
                ban: entering.ban,
            };
            let inner = self.walker.moves(inside);
            self.walker.spend(inner.moves.len() / COMPARISONS);
            for step in inner.moves.iter().filter(|step| step.first.meets(&waiting)) {
                let mut moves = moves;
                moves[side] = Move {
                    score: entering.score + step.score,
                    ..*step
                };
                let is_recursive = matches!(step.label, Label::Rule(inner) if self.depth(inner) == self.depth(rule));
                let reentries = reentries + usize::from(is_recursive);
                if reentries < REENTRIES {
                    pending.push((moves, reentries));
                }
            }
        }
    }

    /// The tokens in a short text that both moves match whole, if that needs no look into a rule.
    fn common_match(&self, [one, other]: &[Move; 2]) -> Option<u32> {
        let banned = self.walker.banned(one.ban) | self.walker.banned(other.ban);
        let is_allowed = |token: TokenId| !banned.meets(Signature::of(token.index()));
        match (one.label, other.label) {
            (Label::Rule(rule), _) if one.label == other.label => {
                let network = self.walker.network;
                let start = network.start(rule);
                let fits = !start.first.tokens.meets(banned)
                    || shortest(network, one.label, StateId::END)
                        .next()
                        .is_some_and(is_allowed);
                fits.then_some(start.length)
            }
            (Label::Token(mine), Label::Token(theirs) | Label::Piece(theirs, _))
            | (Label::Piece(mine, _), Label::Token(theirs))
                if mine == theirs =>
            {
                is_allowed(mine).then_some(1)
            }
            (Label::Token(mine), Label::Token(theirs)) => {
                let tie = self.rivals.tie(mine, theirs);
                (tie.is_some() && is_allowed(mine) && is_allowed(theirs)).then_some(1)
            }
            _ => None,
        }
    }

    fn depth(&self, rule: RuleId) -> usize {
        self.depths[rule.index()]
    }

    /// The side whose rule may start with the label of the other, and that rule.
    fn outer_rule(&self, [one, other]: &[Move; 2]) -> Option<(usize, RuleId)> {
        match (one.label, other.label) {
            (Label::Rule(mine), Label::Rule(theirs)) if self.depth(mine) < self.depth(theirs) => {
                Some((1, theirs))
            }
            (Label::Rule(mine), _) => Some((0, mine)),
            (_, Label::Rule(theirs)) => Some((1, theirs)),
            _ => None,
        }
    }

    fn take(&mut self, visit: VisitId, [one, other]: &[Move; 2], tokens: u32, trail: &mut Trail) {
        let Visit { pair, length, .. } = self.visits[visit.index()];
        let mut after = |taken: &Move| Position {
            stack: self.walker.push(taken.to, taken.below),
            ban: Ban::NONE,
        };
        let next = Pair {
            positions: [after(one), after(other)],
            rule: pair.rule,
            lead: pair.lead + one.score - other.score,
        };
        let origin = Origin::Matched(visit, [one.label, other.label]);
        self.enqueue(next, length.saturating_add(tokens), origin, trail);
    }

    /// The reading of `side` ends its rule. Queues the surroundings in which it can go on as the other does.
    fn move_out(
        &mut self,
        visit: VisitId,
        side: usize,
        ending: (Ban, i32),
        next: &First,
        trail: &mut Trail,
    ) {
        let Visit {
            pair,
            length,
            origin,
        } = self.visits[visit.index()];
        // The surroundings of the last move out have included all of these.
        if next.tokens == Signature::EMPTY || matches!(origin, Origin::MovedOut(..)) {
            return;
        }
        let surroundings = self.surroundings(pair.rule);
        self.walker.spend(surroundings.len() / COMPARISONS);
        for (index, around) in surroundings.iter().enumerate() {
            if !around.first.meets(next) {
                continue;
            }
            let ([from, to], mut positions) = (around.edge, pair.positions);
            positions[1 - side].stack = self.walker.put_under(positions[1 - side].stack, to);
            positions[side] = Position {
                stack: self.walker.push(to, Stack::EMPTY),
                ban: self.walker.widen(ending.0, self.walker.banned(around.ban)),
            };
            let moved = Pair {
                positions,
                rule: self.walker.network.state(from).rule,
                lead: pair.lead + if side == 0 { ending.1 } else { -ending.1 },
            };
            self.enqueue(
                moved,
                length + around.length,
                Origin::MovedOut(visit, index),
                trail,
            );
        }
    }

    fn surroundings(&mut self, rule: RuleId) -> Rc<[Surrounding]> {
        let find = || surroundings::of(rule, &mut self.walker, self.paths).into();
        self.surroundings.entry(rule).or_insert_with(find).clone()
    }

    /// The text of a visit, as a sentence of an entry.
    fn candidate(&self, last: VisitId) -> Option<Candidate<'a>> {
        let network = self.walker.network;
        let context = self
            .paths
            .context(self.visits[last.index()].pair.rule, network, LONGEST)?;
        let (mut before, mut matched, mut visit) = (context.before, Vec::new(), last);
        loop {
            match self.visits[visit.index()].origin {
                Origin::Fork(at) => break before.extend(self.paths.to(at, network)),
                Origin::Matched(earlier, labels) => {
                    matched.push(labels);
                    visit = earlier;
                }
                Origin::MovedOut(earlier, index) => {
                    let surroundings = &self.surroundings[&self.visits[earlier.index()].pair.rule];
                    let mut next = Some(index);
                    while let Some(around) = next.map(|index| &surroundings[index]) {
                        before.extend(self.paths.to(around.edge[0], network));
                        next = around.inner;
                    }
                    visit = earlier;
                }
            }
        }
        let sample = |token| (token, None);
        let mut words: Vec<_> = before.into_iter().map(sample).collect();
        for labels in matched.into_iter().rev() {
            match labels {
                [Label::Token(one), Label::Token(other)] => {
                    words.push((one, self.rivals.tie(one, other)))
                }
                [Label::Token(_), label] | [label, _] => {
                    words.extend(shortest(network, label, StateId::END).map(sample));
                }
            }
        }
        words.extend(context.after.into_iter().map(sample));
        Some(Candidate {
            entry: context.entry,
            words,
        })
    }
}
