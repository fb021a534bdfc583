//! The exact set of terminals that can come next.
//!
//! First sets are exact unless a lookahead can strand a parse: in `"b" !"c" "c"`, `b` is first but
//! starts no sentence. For the grammars where that can happen, a least fixed point finds the first
//! terminals of the matches that can really be completed. Precedence alone never strands.

use super::expr::{Completions, Expr, ExprKind, Exprs, Goal, SetId};

impl Exprs {
    /// The terminals that can come first in a match of `expr` followed by a terminal of `follow`.
    pub fn acceptable(&mut self, expr: Expr, follow: SetId) -> SetId {
        let (first, null) = self.first_and_null(expr, follow);
        self.first_before(first, null, follow)
    }

    /// The same, from what [`first_and_null`](Self::first_and_null) gave.
    pub(crate) fn first_before(&mut self, first: SetId, null: SetId, follow: SetId) -> SetId {
        let through = self.intersection(null, follow);
        self.union(first, through)
    }

    /// The first terminals of the matches of `expr` that `follow` can come after, and the terminals
    /// before which `expr` can be empty.
    pub(crate) fn first_and_null(&mut self, expr: Expr, follow: SetId) -> (SetId, SetId) {
        let starts = self.starts(expr);
        let Some(mut completions) = self.completions.take() else {
            return (starts.first, starts.null);
        };
        let first = self.solve(&mut completions, expr, follow);
        self.completions = Some(completions);
        (first, starts.null)
    }

    /// What `completable` returns once no goal is stale.
    fn solve(&mut self, state: &mut Completions, expr: Expr, follow: SetId) -> SetId {
        let follow = self.canonical(follow);
        if let Some(&known) = state.settled.get(&(expr, follow)) {
            return known;
        }
        loop {
            let first = self.completable(state, expr, follow, None);
            if state.stale.is_empty() {
                state.settled.insert((expr, follow), first);
                self.spilled += 32;
                return first;
            }
            while let Some(goal) = state.stale.pop() {
                let (rule, follow) = state.goals[goal];
                let body = self.body(rule);
                let found = self.completable(state, body, follow, Some(goal));
                let (answer, users) = &mut state.answers[goal.index()];
                let grown = self.union(*answer, found);
                if std::mem::replace(answer, grown) != grown {
                    // The users register again when they are computed again.
                    users.retain(|user| !state.stale.contains(user));
                    state.stale.splice(..0, users.drain(..));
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
        expr: Expr,
        follow: SetId,
        asker: Option<Goal>,
    ) -> SetId {
        match self.nodes[expr] {
            _ if follow == SetId::NONE => SetId::NONE,
            ExprKind::Empty
            | ExprKind::Epsilon
            | ExprKind::Before(_)
            | ExprKind::Output(_)
            | ExprKind::Null(_) => SetId::NONE,
            ExprKind::Terminal(_) => self.starts(expr).first,
            ExprKind::NonEmpty(inner) => self.completable(state, inner, follow, asker),
            ExprKind::Operator(binding, inner) => {
                let plain = self.completable(state, inner, follow, asker);
                self.sets
                    .intern(self.bnf.terminals.bound(&self.sets[plain], binding))
            }
            ExprKind::Alt(choices) => {
                self.choices[choices]
                    .clone()
                    .iter()
                    .fold(SetId::NONE, |all, &c| {
                        let first = self.completable(state, c, follow, asker);
                        self.union(all, first)
                    })
            }
            ExprKind::Seq(..) => {
                // From the right: what the tail can consume first, and when it can be empty.
                let (mut first, mut null) = (SetId::NONE, follow);
                for &part in self.parts(expr).iter().rev() {
                    let next = self.union(first, null);
                    let direct = self.completable(state, part, next, asker);
                    let empty = self.starts(part).null;
                    let through = self.intersection(empty, first);
                    (first, null) = (self.union(direct, through), self.intersection(empty, null));
                }
                first
            }
            ExprKind::Rule(_) | ExprKind::After { .. } => {
                let goal = state.goals.intern((expr, self.canonical(follow)));
                if goal.index() == state.answers.len() {
                    state.answers.push((SetId::NONE, Vec::new()));
                    state.stale.push(goal);
                    self.spilled += 96;
                }
                let (answer, users) = &mut state.answers[goal.index()];
                users.extend(asker.filter(|asker| !users.contains(asker)));
                *answer
            }
        }
    }

    /// `ALL` if `follow` has a terminal that no lookahead forbids. That terminal can follow every
    /// match, so all such sets have the same answer and can share a goal.
    pub(crate) fn canonical(&self, follow: SetId) -> SetId {
        if self.sets[follow].meets(&self.bnf.never_banned) {
            SetId::ALL
        } else {
            follow
        }
    }
}
