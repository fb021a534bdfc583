//! The lossless tree as one of rowan's.
//!
//! It does without `GreenNodeBuilder`, whose cache of nodes hashes whole subtrees again, by
//! recursion, whenever it grows. That is quadratic on a deep tree. Equal tokens are still shared.

use super::node::{Node, NodeKind};
use crate::values::partial::Rules;
use derivant_engine::grammar::{Grammar, OpKind, RuleId};
use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind};
use rustc_hash::FxHashMap;

/// How deep rules nest below the root. rowan drops a tree by recursion, and this many levels take
/// about 1.2 MiB of stack in a debug build.
const MAX_DEPTH: usize = 4_000;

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
            return Some(Self {
                kind,
                name: Some(&token.name),
                alternative: None,
            });
        }
        // After the productions, each rule has a kind for its `#[error]` variant.
        let number = number - 2 * grammar.tokens.len();
        let (rule, alternative) = match grammar.productions.get(number) {
            Some(production) => (production.rule, &*production.name),
            None => {
                let rule = Some(number - grammar.productions.len());
                let rule = RuleId(rule.filter(|&rule| rule < grammar.rules.len())? as u32);
                (rule, Rules::new(grammar).error_variant_name(rule)?)
            }
        };
        Some(Self {
            kind: NodeKind::Rule,
            name: Some(&grammar.rules[rule.index()].name),
            alternative: Some(alternative),
        })
    }
}

/// What is left to do, as a stack.
enum Task<'d> {
    Visit(Node<'d>),
    /// Ends the innermost open node.
    Close,
}

/// A node whose children are being gathered.
struct Open {
    kind: SyntaxKind,
    /// Where its children start among those that wait.
    first_child: usize,
}

pub(super) fn empty_tree() -> GreenNode {
    GreenNode::new(SyntaxKind(0), [])
}

/// The tree under `root`. A rule below [`MAX_DEPTH`] gives way to its children.
pub(super) fn tree(root: Node<'_>, grammar: &Grammar) -> GreenNode {
    let mut tasks = Vec::from_iter(root.children().rev().map(Task::Visit));
    let mut open: Vec<Open> = Vec::new();
    let mut waiting = Vec::new();
    let mut tokens = FxHashMap::default();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Visit(node) if node.kind() == NodeKind::Rule => {
                if open.len() < MAX_DEPTH {
                    open.push(Open {
                        kind: kind_of(node, grammar),
                        first_child: waiting.len(),
                    });
                    tasks.push(Task::Close);
                }
                tasks.extend(node.children().rev().map(Task::Visit));
            }
            Task::Visit(leaf) => {
                let token = tokens
                    .entry((kind_of(leaf, grammar), leaf.text()))
                    .or_insert_with_key(|(kind, text)| GreenToken::new(*kind, text));
                waiting.push(NodeOrToken::Token(token.clone()));
            }
            Task::Close => {
                let Open { kind, first_child } = open.pop().expect("each open node is closed once");
                let node = GreenNode::new(kind, waiting.drain(first_child..));
                waiting.push(NodeOrToken::Node(node));
            }
        }
    }
    GreenNode::new(kind_of(root, grammar), waiting)
}

fn kind_of(node: Node<'_>, grammar: &Grammar) -> SyntaxKind {
    let kind = node.kind();
    let number = match node.op().map(|op| op.kind()) {
        Some(OpKind::Shift(token)) => {
            NAMELESS.len() + 2 * token.index() + usize::from(kind == NodeKind::Missing)
        }
        Some(OpKind::Reduce(id, _)) => {
            let production = &grammar.productions[id.index()];
            let number = match node.alternative() == Some(&production.name) {
                true => id.index(),
                false => grammar.productions.len() + production.rule.index(),
            };
            NAMELESS.len() + 2 * grammar.tokens.len() + number
        }
        _ => NAMELESS
            .iter()
            .position(|&nameless| nameless == kind)
            .unwrap_or_default(),
    };
    SyntaxKind(number.try_into().expect("rowan has only 65,536 kinds"))
}
