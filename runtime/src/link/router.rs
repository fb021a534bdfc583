//! Finds the stacks that each reduction of a linked grammar runs on.
//!
//! Stacks hand their values only to those that opened them. So they form a tree, with one node for each path of
//! seams from the root, and a value must be built at the end of its own path.
//!
//! If the link is a tree too, a reduction's grammar says which node that is, and values are built as the parse
//! goes. Otherwise only the seams above a reduction tell, and those come later on the tape. The tape is then
//! recorded first, and read backwards for where each seam's subtree starts.
//!
//! Invariant: only the nodes on the current path hold values, unless the link is a tree.

use super::nested::{Inlet, Nested, Outlet};
use crate::values::{Children, Compile, Failure, Ops, Reduce, Reduced, Source};
use derivant_engine::error::Error;
use derivant_engine::grammar::link::{Link, Shortcut, UseId};
use derivant_engine::grammar::{Grammar, GrammarId, Op, OpKind, ProductionId};
use derivant_engine::memo::OpList;
use derivant_engine::parser::{Entry, Target};
use smallvec::{SmallVec, smallvec};

/// How many nodes off the current path are kept for when the same path comes again.
const MAX_IDLE: usize = 1024;

/// Builds the value of a rule of a linked grammar. `root` makes that rule's stacks.
pub fn build_linked<'s, T: 's>(
    source: Source<'_>,
    entry: Entry<'_>,
    root: impl FnOnce(Outlet<'s, T>) -> Nested<'s>,
) -> Result<T, Error> {
    let mut inlet = Inlet::UNUSED;
    build(source, entry.language.grammar(), root(inlet.outlet()))?;
    Ok(inlet.take())
}

fn build(source: Source<'_>, grammar: &Grammar, root: Nested<'_>) -> Result<(), Error> {
    let link = grammar.link.as_deref().expect("its grammar uses others");
    let mut router = Router {
        link,
        nodes: Vec::new(),
        route: Route::ByGrammar(Vec::new()),
    };
    router.add(root, GrammarId::ROOT);

    if link.is_tree() {
        router.open_all();
        source.build(&mut router)?;
    } else if let Ops::Repaired(repaired, _) = &source.ops {
        router.route = Route::ByPath(Path::new(&repaired.tape.ops, grammar, link));
        source.build(&mut router)?;
    } else {
        let Source {
            subject,
            options,
            origin,
            ..
        } = source;
        let tape = source.record()?;
        router.route = Route::ByPath(Path::new(&tape.ops, grammar, link));
        let mut replay = |target: &mut dyn Target| {
            _ = target.replay(&tape.ops, &tape.tokens);
            Ok(())
        };
        let ops = Ops::Replay(&mut replay);
        Source {
            subject,
            options,
            ops,
            origin,
        }
        .build(&mut router)?;
    }
    router.nodes[NodeId::ROOT.0].stacks.0.deliver();
    Ok(())
}

#[derive(Clone, Copy)]
struct NodeId(usize);

impl NodeId {
    const ROOT: Self = Self(0);
}

struct Node<'s> {
    stacks: Nested<'s>,
    grammar: GrammarId,
    /// By [`UseId`].
    children: SmallVec<[Option<NodeId>; 4]>,
}

enum Route {
    /// The node of each grammar.
    ByGrammar(Vec<NodeId>),
    ByPath(Path),
}

struct Path {
    /// What happens before which reduction, counted from the last. The next is at the end.
    turns: Vec<(usize, Turn)>,
    /// How many reductions are still to come.
    remaining: usize,
    /// The nodes from the root on.
    nodes: Vec<NodeId>,
    /// At a seam, the node of the used rule.
    left: Option<NodeId>,
}

#[derive(Clone, Copy)]
enum Turn {
    Enter(UseId),
    Leave,
}

impl Path {
    fn new(ops: &[Op], grammar: &Grammar, link: &Link) -> Self {
        let (mut turns, mut reductions) = (Vec::new(), 0);
        // The children that are yet to be met, and for each open seam, how many are when its subtree is over.
        let mut missing = 0_isize;
        let mut seams: Vec<(UseId, isize)> = Vec::new();
        for op in ops.iter().rev() {
            match op.kind() {
                OpKind::Shift(_) => missing -= 1,
                OpKind::Reduce(production, mask) => {
                    reductions += 1;
                    if let Some(used) = link.sources[production.index()].seam {
                        turns.push((reductions, Turn::Leave));
                        seams.push((used, missing - 1));
                    }
                    missing += grammar.productions[production.index()]
                        .children(mask)
                        .count() as isize
                        - 1;
                }
                OpKind::Lead | OpKind::Defer(_) | OpKind::Piece(_) => {}
            }
            while let Some((used, _)) = seams.pop_if(|seam| seam.1 == missing) {
                turns.push((reductions, Turn::Enter(used)));
            }
        }
        debug_assert!(seams.is_empty(), "the tape is a whole tree");
        Self {
            turns,
            remaining: reductions,
            nodes: vec![NodeId::ROOT],
            left: None,
        }
    }

    fn current(&self) -> NodeId {
        *self.nodes.last().expect("the root is never left")
    }
}

struct Router<'l, 's> {
    link: &'l Link,
    nodes: Vec<Node<'s>>,
    route: Route,
}

impl<'s> Router<'_, 's> {
    fn add(&mut self, stacks: Nested<'s>, grammar: GrammarId) -> NodeId {
        let children = smallvec![None; self.link.members[grammar.index()].uses.len()];
        self.nodes.push(Node {
            stacks,
            grammar,
            children,
        });
        NodeId(self.nodes.len() - 1)
    }

    fn child(&mut self, parent: NodeId, used: UseId) -> NodeId {
        let node = &mut self.nodes[parent.0];
        if let Some(known) = node.children[used.index()] {
            return known;
        }
        let grammar = self.link.members[node.grammar.index()].uses[used.index()];
        let stacks = node.stacks.0.open(used);
        let child = self.add(stacks, grammar);
        self.nodes[parent.0].children[used.index()] = Some(child);
        child
    }

    /// Makes the one node of each grammar.
    fn open_all(&mut self) {
        let mut by_grammar = vec![NodeId::ROOT; self.link.members.len()];
        let mut next = 0;
        while let Some(node) = self.nodes.get(next) {
            by_grammar[node.grammar.index()] = NodeId(next);
            for used in 0..node.children.len() as u32 {
                self.child(NodeId(next), UseId(used));
            }
            next += 1;
        }
        self.route = Route::ByGrammar(by_grammar);
    }

    fn path(&mut self) -> Option<&mut Path> {
        match &mut self.route {
            Route::ByGrammar(_) => None,
            Route::ByPath(path) => Some(path),
        }
    }

    /// Goes on along the path, into a used rule.
    fn enter(&mut self, used: UseId) {
        self.prune();
        let Some(parent) = self.path().map(|path| path.current()) else {
            return;
        };
        let child = self.child(parent, used);
        if let Some(path) = self.path() {
            path.nodes.push(child);
        }
    }

    /// Drops the nodes off the current path, if there are many. A text can take as many paths as it has tokens.
    fn prune(&mut self) {
        let Route::ByPath(path) = &mut self.route else {
            return;
        };
        if self.nodes.len() <= MAX_IDLE + 2 * path.nodes.len() {
            return;
        }
        // A node comes after its parent, so those on the path keep their order.
        let (mut kept, mut at) = (path.nodes.iter().peekable(), 0);
        self.nodes.retain(|_| {
            at += 1;
            kept.next_if(|node| node.0 == at - 1).is_some()
        });
        for (at, node) in self.nodes.iter_mut().enumerate() {
            node.children.fill(None);
            path.nodes[at] = NodeId(at);
        }
    }
}

impl Compile for Router<'_, '_> {}

impl Reduce for Router<'_, '_> {
    #[inline]
    fn advance(&mut self) {
        while let Some(path) = self.path() {
            path.left = None;
            let remaining = path.remaining;
            match path.turns.pop_if(|turn| turn.0 == remaining) {
                Some((_, Turn::Enter(used))) => self.enter(used),
                last => {
                    path.left = last.and_then(|_| path.nodes.pop());
                    path.remaining -= 1;
                    return;
                }
            }
        }
    }

    #[inline]
    fn reduce(&mut self, children: &mut Children, mask: u32, production: ProductionId) -> Reduced {
        let source = self.link.sources[production.index()];
        let (node, used) = match &self.route {
            Route::ByGrammar(nodes) => {
                let node = nodes[source.owner.index()];
                (
                    node,
                    source
                        .seam
                        .and_then(|used| self.nodes[node.0].children[used.index()]),
                )
            }
            Route::ByPath(path) => (path.current(), source.seam.and(path.left)),
        };
        debug_assert_eq!(self.nodes[node.0].grammar, source.owner);
        if let Some(used) = used {
            self.nodes[used.0].stacks.0.deliver();
        }
        self.nodes[node.0]
            .stacks
            .0
            .reduce(children, mask, source.production)
    }

    fn output(&mut self, children: &mut Children, ops: OpList<'_>, next: usize) -> Reduced {
        for op in ops.iter() {
            match op.kind() {
                OpKind::Reduce(production, mask) => {
                    self.advance();
                    self.reduce(children, mask, production)?;
                }
                _ => children.lead(next),
            }
        }
        Ok(())
    }

    fn takes_shortcuts(&self) -> bool {
        !self.link.shortcuts.is_empty()
    }

    fn embed(
        &mut self,
        children: &mut Children,
        shortcut: &Shortcut,
        bytes: &[u8],
        start: usize,
    ) -> Result<usize, Failure> {
        let Route::ByGrammar(nodes) = &self.route else {
            unreachable!("only a tree has shortcuts")
        };
        let stacks = &mut self.nodes[nodes[shortcut.owner.index()].0].stacks;
        stacks.0.run_closed(children, shortcut.rule, bytes, start)
    }

    fn discard(&mut self, stack: u32, count: usize) {
        let members = &self.link.members;
        let owner = members.partition_point(|member| member.stacks.end <= stack);
        let node = match &self.route {
            Route::ByGrammar(nodes) => nodes[owner],
            Route::ByPath(path) => path.left.unwrap_or(path.current()),
        };
        self.nodes[node.0]
            .stacks
            .0
            .discard(stack - members[owner].stacks.start, count);
    }
}
