//! Compaction: merges the terms of a derivative, and cuts a term into frames.
//!
//! Terms with equal outputs become one: `h a s | h b s` is `h (a | b) s`. That keeps `Name "=" …`
//! against `Name "(" …` on one stack. Merging recursive alternatives could go on for ever, so a
//! choice may hold only so many open productions. Past that the terms stay apart, and the parse
//! forks.

use super::expr::{Expr, ExprKind, Exprs, Parts, SetId, Sum, Summand};
use crate::grammar::terminals::Terminal;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::hash::Hash;

/// The greatest weight at which an expression stays one frame. Higher values make more rows, and
/// lower ones more pops. Of 2, 4, 6, 8 and 12, it is the fastest for Lua and Python.
const UNSPLIT: u32 = 4;

type Rests = SmallVec<[Expr; 8]>;

impl Exprs {
    /// Merges the terms that have equal outputs, then those that have equal rests.
    pub(super) fn compact(&mut self, sum: &[Summand]) -> Sum {
        let mut merged = Sum::new();
        for (outputs, rests) in grouped(sum.iter().map(|s| (s.outputs, s.rest))) {
            merged.extend(
                self.merge(&rests)
                    .into_iter()
                    .map(|rest| Summand { outputs, rest }),
            );
        }
        if merged.len() == 1 {
            return merged;
        }
        for term in &mut merged {
            term.rest = self.seq_of(&self.parts(term.rest));
        }
        // Terms that leave the same rest are ambiguous, and share it.
        let mut shared = Sum::new();
        for (rest, ways) in grouped(merged.iter().map(|s| (s.rest, s.outputs))) {
            let outputs = ways
                .into_iter()
                .reduce(|one, other| self.outputs.either(one, other));
            shared.extend(outputs.map(|outputs| Summand { outputs, rest }));
        }
        shared
    }

    /// The weight from which an expression is kept out of a choice.
    ///
    /// It grows with the longest chain of rules that start each other, since each of them can leave
    /// a production open. A higher limit slows highly ambiguous grammars.
    fn merge_limit(&self) -> u32 {
        4 + 2 * self.bnf.corner_depth as u32
    }

    /// Expressions that together match what `rests` do, as few as the limit allows.
    fn merge(&mut self, rests: &[Expr]) -> Rests {
        if let [only] = rests {
            return smallvec![*only];
        }
        let (front, rests) = self.without_common_front(rests);
        let mut members = SmallVec::<[Parts; 2]>::new();
        for rest in rests {
            match self.nodes[rest] {
                ExprKind::Alt(more) if front == Expr::EPSILON => {
                    members.extend(self.choices[more].iter().map(|&c| self.parts(c)))
                }
                _ => members.push(self.parts(rest)),
            }
        }
        let members: SmallVec<[&[Expr]; 8]> = members.iter().map(|parts| &parts[..]).collect();
        let factored = self.factor(&members).into_iter();
        factored.map(|rest| self.nest(front, rest)).collect()
    }

    /// Alternatives that start with the same rule have its rest [nested](Self::nest) at their front. That
    /// is taken out whole, however long it is.
    fn without_common_front(&self, rests: &[Expr]) -> (Expr, Rests) {
        let after = |front: Expr, rest: Expr| match self.nodes[rest] {
            _ if rest == front => Some(Expr::EPSILON),
            ExprKind::Seq(head, tail) if head == front => Some(tail),
            _ => None,
        };
        let head = match self.nodes[rests[0]] {
            ExprKind::Seq(head, _) => head,
            _ => rests[0],
        };
        let is_long = |&front: &Expr| matches!(self.nodes[front], ExprKind::Seq(..));
        let strip = |front| {
            let tails = rests.iter().map(|&rest| after(front, rest));
            Some((front, tails.collect::<Option<_>>()?))
        };
        let found = [rests[0], head].into_iter().filter(is_long).find_map(strip);
        found.unwrap_or_else(|| (Expr::EPSILON, rests.into()))
    }

    /// Takes the common prefix and suffix out of some sequences, and recurses on the middles that
    /// start alike. Middles below the limit become one choice; each other one stays a sequence of
    /// its own.
    fn factor(&mut self, members: &[&[Expr]]) -> Rests {
        let (one, others) = (members[0], &members[1..]);
        if others.is_empty() {
            return smallvec![self.seq_of(one)];
        }
        let shared = |other: &&[Expr]| one.iter().zip(*other).take_while(|(a, b)| a == b).count();
        let head = others.iter().map(shared).min().unwrap_or(0);
        let tail = others
            .iter()
            .map(|o| common_tail(&one[head..], &o[head..]))
            .min()
            .unwrap_or(0);

        let middles = members.iter().map(|parts| &parts[head..parts.len() - tail]);
        let mut choices = Rests::new();
        for (start, group) in grouped(middles.map(|parts| (parts.first().copied(), parts))) {
            match start {
                Some(_) => choices.extend(self.factor(&group)),
                None => choices.extend(group.iter().map(|_| Expr::EPSILON)),
            }
        }
        let (light, mut middles): (Rests, Rests) = choices
            .into_iter()
            .partition(|&choice| self.weight(choice) < self.merge_limit());
        if !light.is_empty() {
            middles.push(self.alt(&light));
        }
        let tail = self.seq_of(&one[one.len() - tail..]);
        let whole = |middle| {
            let rest = self.seq(middle, tail);
            one[..head]
                .iter()
                .rfold(rest, |rest, &part| self.seq(part, rest))
        };
        middles.into_iter().map(whole).collect()
    }

    /// Cuts `derived`, which is left of the frame `old` after a token, into a front and a tail for
    /// two frames. As a rule the tail is what it shares with `old`. If either is `EPSILON`,
    /// the other is the only frame.
    pub fn split(&mut self, old: Expr, derived: Expr) -> (Expr, Expr) {
        let parts = self.parts(derived);
        let mut cut = parts.len() - common_tail(&self.parts(old), &parts);
        // A loop is cut from the token that closes it. Its frames then do not depend on what
        // follows that token, so a list that an edit has moved into other brackets still fits.
        let is_closed_loop =
            |&at: &usize| match [parts[at - 1], parts[at]].map(|part| self.nodes[part]) {
                [ExprKind::After { .. }, ExprKind::Terminal(next)] => {
                    let first = self.starts(parts[at - 1]).first;
                    next != Terminal::END && !self.sets[first].contains(next.index())
                }
                _ => false,
            };
        // That cut can leave either side longer than `old`, so it stops before frames grow for
        // ever.
        if let Some(at) = (1..parts.len()).rev().find(is_closed_loop)
            && self.weight(derived) <= self.merge_limit()
        {
            return (self.seq_of(&parts[..at]), self.seq_of(&parts[at..]));
        }
        // A light expression stays one frame, and so does a front that only writes outputs. That
        // makes more distinct frames, but saves a pop soon after.
        let writes =
            |&part: &Expr| matches!(self.nodes[part], ExprKind::Output(_) | ExprKind::Before(_));
        if self.weight(derived) <= UNSPLIT || parts[..cut].iter().all(writes) {
            return (Expr::EPSILON, self.seq_of(&parts));
        }
        let mut tail = self.seq_of(&parts[cut..]);
        // A loop that may go on with the tail's first token stays with the tail, where the two
        // readings merge: `x ("," x)*` before a trailing `","`.
        while cut > 0 && tail != Expr::EPSILON && self.weight(tail) < self.merge_limit() {
            let (last, next) = (self.starts(parts[cut - 1]), self.starts(tail));
            if last.null == SetId::NONE || !self.sets[last.first].meets(&self.sets[next.first]) {
                break;
            }
            cut -= 1;
            tail = self.seq(parts[cut], tail);
        }
        (self.seq_of(&parts[..cut]), tail)
    }
}

fn common_tail(a: &[Expr], b: &[Expr]) -> usize {
    a.iter()
        .rev()
        .zip(b.iter().rev())
        .take_while(|(a, b)| a == b)
        .count()
}

type Groups<K, V> = SmallVec<[(K, SmallVec<[V; 2]>); 4]>;

/// The values under each key, in the order in which the keys first appear.
fn grouped<K: Copy + Eq + Hash, V>(pairs: impl Iterator<Item = (K, V)>) -> Groups<K, V> {
    /// Up to this many keys, a search is quicker than making a hash table.
    const FEW: usize = 8;
    let mut positions = FxHashMap::default();
    let mut groups = Groups::<K, V>::new();
    for (key, value) in pairs {
        let among_few = groups.iter().take(FEW).position(|group| group.0 == key);
        let position = match among_few {
            Some(position) => position,
            None if groups.len() < FEW => groups.len(),
            None => *positions.entry(key).or_insert(groups.len()),
        };
        match groups.get_mut(position) {
            Some(group) => group.1.push(value),
            None => groups.push((key, smallvec![value])),
        }
    }
    groups
}
