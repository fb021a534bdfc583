//! The symbols that an expression starts with, as the grammar wrote them. Messages name those.

use super::expr::{Expr, ExprKind, Exprs, SetId};
use crate::grammar::{Atom, Grammar};
use rustc_hash::FxHashSet;

impl Exprs {
    /// The tokens and the rules that can come first on a stack of expressions, given from the top down.
    /// It looks no further down than it must.
    pub fn corners(&mut self, grammar: &Grammar, stack: impl Iterator<Item = Expr>) -> Vec<Atom> {
        let (mut atoms, mut seen) = (Vec::new(), FxHashSet::default());
        for frame in stack {
            let mut pending = vec![frame];
            while let Some(expr) = pending.pop() {
                if seen.insert(expr) {
                    atoms.extend(self.corner(grammar, expr, &mut pending));
                }
            }
            if self.starts(frame).null == SetId::NONE {
                break;
            }
        }
        atoms
    }

    /// The symbol that `expr` is. Otherwise its parts that can come first go to `pending`.
    fn corner(&mut self, grammar: &Grammar, expr: Expr, pending: &mut Vec<Expr>) -> Option<Atom> {
        match self.nodes[expr] {
            ExprKind::Terminal(terminal) => {
                return Some(Atom::Token(self.bnf.terminals.token(terminal)));
            }
            // The rule may be a copy for some precedence, whose alternatives know the original.
            ExprKind::Rule(rule) => {
                let mut alternatives = self.bnf.rules[rule.index()].alternatives.iter();
                match alternatives.find_map(|alternative| alternative.production) {
                    _ if rule.index() < grammar.rules.len() => return Some(Atom::Rule(rule)),
                    Some(id) => return Some(Atom::Rule(grammar.productions[id.index()].rule)),
                    None => pending.push(self.body(expr)),
                }
            }
            ExprKind::After { .. } => pending.push(self.body(expr)),
            ExprKind::NonEmpty(inner) | ExprKind::Operator(_, inner) => pending.push(inner),
            ExprKind::Alt(choices) => pending.extend(self.choices[choices].iter()),
            ExprKind::Seq(head, tail) => {
                pending.push(head);
                pending.extend((self.starts(head).null != SetId::NONE).then_some(tail));
            }
            ExprKind::Empty
            | ExprKind::Epsilon
            | ExprKind::Before(_)
            | ExprKind::Output(_)
            | ExprKind::Null(_) => {}
        }
        None
    }
}
