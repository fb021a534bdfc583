//! The lossless tree as one of rowan's.

use super::node::{Node, NodeKind};
use crate::grammar::{Grammar, OpKind};
use rowan::{GreenNode, GreenNodeBuilder, SyntaxKind};

/// What a rowan `SyntaxKind` from [`Document::to_rowan`](crate::Document::to_rowan) stands for.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub struct RowanKind {
    /// As [`Node::kind`].
    pub kind: NodeKind,
    /// As [`Node::name`].
    pub name: Option<&'static str>,
    /// As [`Node::alternative`].
    pub alternative: Option<&'static str>,
}

/// The kinds without a name come first. Then come each token and its missing twin, then the productions.
const NAMELESS: [NodeKind; 3] = [NodeKind::Root, NodeKind::Skipped, NodeKind::Unexpected];

impl RowanKind {
    pub(crate) fn of(grammar: &'static Grammar, SyntaxKind(number): SyntaxKind) -> Option<Self> {
        let Some(number) = usize::from(number).checked_sub(NAMELESS.len()) else {
            return Some(Self {
                kind: NAMELESS[usize::from(number)],
                name: None,
                alternative: None,
            });
        };
        if let Some(token) = grammar.tokens.get(number / 2) {
            let kind = [NodeKind::Token, NodeKind::Missing][number % 2];
            return Some(Self { kind, name: Some(&token.name), alternative: None });
        }
        let production = grammar.productions.get(number - 2 * grammar.tokens.len())?;
        let name = Some(&*grammar.rules[production.rule.index()].name);
        Some(Self { kind: NodeKind::Rule, name, alternative: Some(&production.name) })
    }
}

impl Node<'_> {
    pub(crate) fn to_rowan(self, grammar: &Grammar) -> GreenNode {
        let (mut builder, mut todo) = (GreenNodeBuilder::new(), vec![Some(self)]);
        while let Some(next) = todo.pop() {
            let Some(node) = next else {
                builder.finish_node();
                continue;
            };
            let kind = node.kind();
            let number = match node.op().map(|op| op.kind()) {
                Some(OpKind::Shift(token)) => {
                    NAMELESS.len() + 2 * token.index() + usize::from(kind == NodeKind::Missing)
                }
                Some(OpKind::Reduce(id, _)) => {
                    NAMELESS.len() + 2 * grammar.tokens.len() + id.index()
                }
                _ => NAMELESS.iter().position(|&own| own == kind).unwrap_or_default(),
            };
            let number = SyntaxKind(number.try_into().expect("rowan has only 65,536 kinds"));
            if matches!(kind, NodeKind::Root | NodeKind::Rule) {
                builder.start_node(number);
                todo.extend([None].into_iter().chain(node.children().rev().map(Some)));
            } else {
                builder.token(number, &node.text());
            }
        }
        builder.finish()
    }
}
