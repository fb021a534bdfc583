//! The derivative of a parser by a token.
//!
//! ```text
//! D(∅) = D(ε) = D(δ(p)) = ∅       D(p ∪ q) = D(p) ∪ D(q)
//! D(t) = ε(t), or ∅               D(p ∘ q) = D(p) ∘ q  ∪  δ(p) ∘ D(q)
//! D(p ↪ f) = D(p) ↪ f             D(p >>= f) = D(p) >>= f  ∪  D(δ(p) >>= f)
//! ```
//!
//! Each node remembers only its latest derivative (Adams, Hollenbeck and Might 2016). A node that
//! meets itself gets a pending node, which is tied when its derivative is known.

use super::error::Error;
use super::graph::{Graph, Kind, Ref};

/// The recursion's stack, kept from token to token.
pub(super) type Path<'g, T> = Vec<(Ref<'g, T>, Visit)>;

#[derive(Clone, Copy)]
pub(super) enum Visit {
    Enter,
    Leave,
}

impl<'g, T> Graph<'g, T> {
    /// `root` must be settled, and the result is.
    pub(super) fn derive(
        &'g self,
        root: Ref<'g, T>,
        token: &T,
        path: &mut Path<'g, T>,
    ) -> Result<Ref<'g, T>, Error> {
        let now = self.tokens.get() + 1;
        self.tokens.set(now);
        path.clear();
        path.push((root, Visit::Enter));
        while let Some((node, visit)) = path.pop() {
            match visit {
                Visit::Enter if !node.consumes() || node.memo.get().0 == now => {}
                Visit::Enter => {
                    node.memo.set((now, None));
                    path.push((node, Visit::Leave));
                    let kind = node.kind.get();
                    let exposed = if matches!(kind, Kind::Then(p, _) if !p.nullable()) {
                        1
                    } else {
                        2
                    };
                    path.extend(
                        kind.children()
                            .take(exposed)
                            .map(|child| (child, Visit::Enter)),
                    );
                }
                Visit::Leave => {
                    let derivative = self.derive_node(node, token);
                    if let (_, Some(pending)) = node.memo.replace((now, Some(derivative))) {
                        self.tie(pending, derivative);
                    }
                    self.check_size()?;
                }
            }
        }
        let derivative = self.derived(root);
        self.settle(derivative)?;
        Ok(self.rotate(derivative))
    }

    fn derive_node(&'g self, node: Ref<'g, T>, token: &T) -> Ref<'g, T> {
        let d = |child| self.derived(child);
        match node.kind.get() {
            Kind::Empty | Kind::Epsilon(_) | Kind::Null(_) | Kind::Pending => self.empty(),
            Kind::Token(test) => (test.accept)(token).map_or(self.empty(), |v| self.epsilon(v)),
            Kind::Or(p, q) => self.or(d(p), d(q)),
            Kind::Then(p, q) if p.nullable() && !d(q).is_empty() => {
                self.or(self.then(d(p), q), self.then(self.null(p), d(q)))
            }
            Kind::Then(p, q) => self.then(d(p), q),
            Kind::Reduce {
                before,
                inner,
                after,
            } => self.reduce(before, d(inner), after),
            Kind::NonEmpty(p) => d(p),
            Kind::Bind {
                left,
                next,
                expanded,
            } => self.or(self.bind(d(left), next), d(expanded)),
        }
    }

    /// The derivative of a node that has been entered.
    fn derived(&'g self, node: Ref<'g, T>) -> Ref<'g, T> {
        match node.memo.get() {
            _ if !node.consumes() => self.empty(),
            (_, Some(known)) => known,
            (now, None) => {
                let pending = self.node(Kind::Pending);
                node.memo.set((now, Some(pending)));
                pending
            }
        }
    }
}
