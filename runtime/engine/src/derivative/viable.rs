//! The exact set of terminals that can come next.
//!
//! First sets are exact unless a lookahead can strand a parse: in `"b" !"c" "c"`, `b` is first but
//! starts no sentence. In a grammar with `!X`, a least fixed point finds the first
//! terminals of the matches that can really be completed. Precedence alone never strands.
//!
//! It is seldom run. First sets come with the part that is [sure](super::expr::Starts::sure) to be
//! completed, which is nearly always the whole. And further right in a sequence, a first set matters only as
//! the follow set of what stands before it, where one terminal that is in no ban is as good as all.

use super::bans::Next;
use super::expr::{Answer, Completions, Expr, ExprKind, Exprs, Goal, SetId};
use crate::grammar::terminals::Terminal;
use crate::support::set::Set;

/// What a first set is needed for.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// For its members.
    Members,
    /// Only as a follow set, together with the terminals before which the expression can be empty. Any
    /// set that gives the same [canonical](Exprs::canonical) one will do.
    Follow,
}

impl Exprs {
    /// The terminals that can come first in a match of `expr` followed by a terminal of `follow`.
    pub fn acceptable(&mut self, expr: Expr, follow: SetId) -> SetId {
        let (first, null) = self.first_and_null(expr, follow);
        self.first_before(first, null, follow)
    }

    /// Whether any terminal is [acceptable](Self::acceptable).
    pub(crate) fn can_complete(&mut self, expr: Expr, follow: SetId) -> bool {
        let is_known =
            self.bnf.bans.is_empty() || self.passage(expr).before(Next::Unbanned) != Next::Nothing;
        (is_known && self.has_unbanned(follow)) || self.acceptable(expr, follow) != SetId::NONE
    }

    /// The acceptable terminals, from what [`first_and_null`](Self::first_and_null) gave.
    pub(crate) fn first_before(&mut self, first: SetId, null: SetId, follow: SetId) -> SetId {
        let through = self.intersection(null, follow);
        self.union(first, through)
    }

    /// The first terminals of the matches of `expr` that `follow` can come after, and the terminals
    /// before which `expr` can be empty.
    pub(crate) fn first_and_null(&mut self, expr: Expr, follow: SetId) -> (SetId, SetId) {
        let starts = self.starts(expr);
        if self.passages.is_none() || self.is_plainly_completable(expr, follow) {
            return (starts.first, starts.null);
        }
        let mut completions = self.completions.take().unwrap_or_default();
        let first = self.solve(&mut completions, expr, follow);
        self.completions = Some(completions);
        (first, starts.null)
    }

    /// Whether every first terminal is known to start a match that `follow` can come after.
    fn is_plainly_completable(&mut self, expr: Expr, follow: SetId) -> bool {
        let is_harmless = match self.passage(expr).looks_ahead {
            true => self.has_unbanned(follow),
            false => follow != SetId::NONE,
        };
        is_harmless && self.starts(expr).is_sure()
    }

    /// What `completable` returns once no goal is stale.
    fn solve(&mut self, state: &mut Completions, expr: Expr, follow: SetId) -> SetId {
        let follow = self.canonical(follow);
        if let Some(&known) = state.settled.get(&(expr, follow)) {
            return known;
        }
        loop {
            let first = self.completable(state, (expr, follow), Need::Members, None);
            if state.stale.is_empty() {
                state.settled.insert((expr, follow), first);
                self.spilled += 32;
                return first;
            }
            while let Some(goal) = state.stale.pop() {
                if state.answers[goal.index()].is_stale {
                    self.update(state, goal);
                }
            }
        }
    }

    /// Computes a goal's answer from the present ones. If it grows, those that used it go stale.
    fn update(&mut self, state: &mut Completions, goal: Goal) {
        state.answers[goal.index()].is_stale = false;
        let (rule, follow) = state.goals[goal];
        let body = self.body(rule);
        let found = self.completable(state, (body, follow), Need::Members, Some(goal));
        let answer = &mut state.answers[goal.index()];
        let grown = self.union(answer.first, found);
        if std::mem::replace(&mut answer.first, grown) != grown {
            // The users register again when they are computed again.
            for user in std::mem::take(&mut answer.users) {
                if !std::mem::replace(&mut state.answers[user.index()].is_stale, true) {
                    state.stale.push(user);
                }
            }
        }
    }

    /// The first terminals of the non-empty matches of `expr` that `follow` can come after.
    ///
    /// For a rule it takes the answer so far, and notes that `asker` goes stale if that grows.
    fn completable(
        &mut self,
        state: &mut Completions,
        (expr, follow): (Expr, SetId),
        need: Need,
        asker: Option<Goal>,
    ) -> SetId {
        if follow == SetId::NONE {
            return SetId::NONE;
        }
        let next = match self.has_unbanned(follow) {
            true => Next::Unbanned,
            false => Next::Any,
        };
        if need == Need::Follow && self.passage(expr).before(next) == Next::Unbanned {
            return SetId::ALL;
        }
        if self.is_plainly_completable(expr, follow) {
            return self.starts(expr).first;
        }
        match self.nodes[expr] {
            ExprKind::Empty
            | ExprKind::Epsilon
            | ExprKind::Before(_)
            | ExprKind::Output(_)
            | ExprKind::Null(_) => SetId::NONE,
            ExprKind::Terminal(_) => self.starts(expr).first,
            ExprKind::NonEmpty(inner) => {
                self.completable(state, (inner, follow), Need::Members, asker)
            }
            ExprKind::Operator(binding, inner) => {
                let plain = self.completable(state, (inner, follow), Need::Members, asker);
                self.bound(plain, binding)
            }
            ExprKind::Alt(choices) => {
                let mut all = Set::default();
                for &choice in &*self.choices[choices].clone() {
                    let first = self.completable(state, (choice, follow), need, asker);
                    if need == Need::Follow && self.has_unbanned(first) {
                        return SetId::ALL;
                    }
                    all.add_all(&self.sets[first]);
                }
                self.sets.intern(all)
            }
            ExprKind::Seq(..) => self.of_sequence(state, (expr, follow), need, asker),
            ExprKind::Rule(_) | ExprKind::After { .. } => {
                let follow = match self.passage(expr).looks_ahead {
                    true => self.canonical(follow),
                    false => SetId::ALL,
                };
                self.ask(state, (expr, follow), need, asker)
            }
        }
    }

    fn of_sequence(
        &mut self,
        state: &mut Completions,
        (expr, follow): (Expr, SetId),
        need: Need,
        asker: Option<Goal>,
    ) -> SetId {
        let parts = self.parts(expr);
        let mut is_solid = |&part: &Expr| self.starts(part).null == SetId::NONE;
        let exposed = parts.iter().position(&mut is_solid).unwrap_or(parts.len());
        // From the right: what the tail can consume first, and when it can be empty.
        let (mut first, mut null) = (SetId::NONE, follow);
        for (at, &part) in parts.iter().enumerate().rev() {
            let need = if at <= exposed { need } else { Need::Follow };
            let next = self.union(first, null);
            let direct = self.completable(state, (part, next), need, asker);
            if need == Need::Follow && self.has_unbanned(direct) {
                (first, null) = (SetId::ALL, SetId::NONE);
                continue;
            }
            let empty = self.starts(part).null;
            first = self.first_before(direct, empty, first);
            null = self.intersection(empty, null);
        }
        first
    }

    /// The answer so far for a `Rule` or an `After`.
    fn ask(
        &mut self,
        state: &mut Completions,
        question: (Expr, SetId),
        need: Need,
        asker: Option<Goal>,
    ) -> SetId {
        let goal = state.goals.intern(question);
        if goal.index() == state.answers.len() {
            state.answers.push(Answer {
                first: SetId::NONE,
                users: Vec::new(),
                is_stale: true,
            });
            self.spilled += 96;
            // Only the rules that start each other are followed by recursion.
            match need {
                Need::Members => self.update(state, goal),
                Need::Follow => state.stale.push(goal),
            }
        }
        let answer = &mut state.answers[goal.index()];
        answer.users.extend(asker);
        answer.first
    }

    fn has_unbanned(&self, set: SetId) -> bool {
        set == SetId::ALL || self.sets[set].meets(&self.bnf.never_banned)
    }

    /// One set for all those that can follow the same matches.
    ///
    /// It is `ALL` if `follow` has a terminal that no lookahead forbids, since that can follow every match.
    /// Otherwise it has one terminal for each class of those in `follow`.
    pub(crate) fn canonical(&mut self, follow: SetId) -> SetId {
        if self.has_unbanned(follow) {
            return SetId::ALL;
        }
        let members: Vec<usize> = self.sets[follow].iter().collect();
        let classes = members
            .into_iter()
            .map(|at| self.representative(at).index());
        let classes = classes.collect();
        self.sets.intern(classes)
    }

    /// The first terminal that is in the same bans as the one with this number.
    pub(super) fn representative(&mut self, terminal: usize) -> Terminal {
        if self.representatives.is_empty() {
            self.representatives = super::bans::representatives(&self.bnf);
        }
        self.representatives[terminal]
    }
}
