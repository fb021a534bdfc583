//! Constructors that compact as they build.
//!
//! The rules are those of Might, Darais and Spiewak (2011), with those for the empty-parse node
//! from Maarse, and applied at construction as by Adams, Hollenbeck and Might (2016). Each looks one
//! level down. A node that is not settled is taken to be neither ∅ nor ε, and waits for the next token.

use super::graph::{Continuation, Graph, Kind, Ref};

impl<'g, T> Graph<'g, T> {
    /// p ∪ q
    pub(super) fn or(&'g self, p: Ref<'g, T>, q: Ref<'g, T>) -> Ref<'g, T> {
        match (p.is_empty(), q.is_empty()) {
            // ∅ ∪ q ⇒ q
            (true, _) => q,
            // p ∪ ∅ ⇒ p
            (_, true) => p,
            // ε(s) ∪ ε(t) is ε(s ∪ t) as it stands.
            _ => self.node(Kind::Or(p, q)),
        }
    }

    /// p ∘ q
    pub(super) fn then(&'g self, p: Ref<'g, T>, q: Ref<'g, T>) -> Ref<'g, T> {
        let unit = self.unit();
        match p.kind.get() {
            // ∅ ∘ q ⇒ ∅ and p ∘ ∅ ⇒ ∅
            _ if p.is_empty() || q.is_empty() => self.empty(),
            // ε(s) ∘ q ⇒ q ↪ (s, _)
            _ if p.is_null() => self.reduce(p, q, unit),
            // p ∘ ε(s) ⇒ p ↪ (_, s)
            _ if q.is_null() => self.reduce(unit, p, q),
            // (p ↪ f) ∘ q ⇒ (p ∘ q) ↪ f
            Kind::Reduce {
                before,
                inner,
                after,
            } => {
                let rest = self.reduce(after, q, unit);
                self.reduce(before, self.node(Kind::Then(inner, rest)), unit)
            }
            _ => self.node(Kind::Then(p, q)),
        }
    }

    /// p ↪ f
    pub(super) fn reduce(
        &'g self,
        before: Ref<'g, T>,
        p: Ref<'g, T>,
        after: Ref<'g, T>,
    ) -> Ref<'g, T> {
        match p.kind.get() {
            // ∅ ↪ f ⇒ ∅
            _ if p.is_empty() || (before.is_unit() && after.is_unit()) => p,
            // ε(s) ↪ f ⇒ ε(f s)
            _ if p.is_null() => self.join(self.join(before, p), after),
            // (p ↪ f) ↪ g ⇒ p ↪ g ∘ f
            Kind::Reduce {
                before: first,
                inner,
                after: last,
            } => {
                let before = self.join(before, first);
                let after = self.join(last, after);
                self.node(Kind::Reduce {
                    before,
                    inner,
                    after,
                })
            }
            _ => self.node(Kind::Reduce {
                before,
                inner: p,
                after,
            }),
        }
    }

    /// δ(p), for a nullable `p`.
    pub(super) fn null(&'g self, p: Ref<'g, T>) -> Ref<'g, T> {
        if p.is_null() {
            p
        } else {
            self.node(Kind::Null(p))
        }
    }

    /// p >>= next
    pub(super) fn bind(&'g self, left: Ref<'g, T>, next: Continuation<'g, T>) -> Ref<'g, T> {
        if left.is_empty() {
            return left;
        }
        self.node(Kind::Bind {
            left,
            next,
            expanded: self.empty(),
        })
    }

    /// (p ∘ q) ∘ r ⇒ p ∘ (q ∘ r), so that the next token does not have to descend to `p`.
    ///
    /// This is only for the top of a settled derivative. The rule copies `p ∘ q`, and where that is
    /// shared, the copies make ambiguous grammars worse than cubic.
    pub(super) fn rotate(&'g self, root: Ref<'g, T>) -> Ref<'g, T> {
        let below = |node: Ref<'g, T>| match node.kind.get() {
            Kind::Then(p, _) | Kind::Reduce { inner: p, .. } if node.consumes() => Some(p),
            _ => None,
        };
        // A short descent is cheaper than the new nodes.
        if std::iter::successors(Some(root), |&node| below(node))
            .nth(4)
            .is_none()
        {
            return root;
        }
        let mut front = self.unit();
        let mut tail = self.unit();
        let mut head = root;
        while let Some(next) = below(head) {
            match head.kind.get() {
                Kind::Then(_, q) => tail = self.then(q, tail),
                Kind::Reduce { before, after, .. } => {
                    front = self.join(front, before);
                    tail = self.then(after, tail);
                }
                _ => {}
            }
            head = next;
        }
        self.then(front, self.then(head, tail))
    }

    /// ε(s) ∘ ε(t) ⇒ ε(s × t)
    fn join(&'g self, s: Ref<'g, T>, t: Ref<'g, T>) -> Ref<'g, T> {
        match (s.is_unit(), t.is_unit()) {
            (true, _) => t,
            (_, true) => s,
            _ => self.node(Kind::Then(s, t)),
        }
    }
}
