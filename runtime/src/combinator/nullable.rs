//! The least fixed point of `nullable`, and of whether a parser matches any tokens.
//!
//! A node outside a cycle is settled when it is made. The others start from "no", and each "yes"
//! is passed on to the nodes that depend on it (Adams, Hollenbeck and Might 2016). So a node is
//! looked at a fixed number of times, and never again once it is settled.
//!
//! A `bind` whose left side is nullable gains a parser for each of that side's empty parses
//! (Danielsson 2010). Those can bring new empty parses, so the two take turns until nothing grows.

use super::error::{Error, MAX_BIND_DEPTH};
use super::graph::{Census, Graph, Kind, ParserNode, Ref};
use super::parse_null::{build, count};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ptr;

/// The nodes that are being settled.
struct Open<'g, T> {
    nodes: Vec<Ref<'g, T>>,
    dependents: FxHashMap<*const ParserNode<'g, T>, SmallVec<[Ref<'g, T>; 2]>>,
    /// Each `bind`, and the number of empty parses that it was expanded for.
    binds: Vec<(Ref<'g, T>, u64)>,
    stale: Vec<Ref<'g, T>>,
}

impl<'g, T> Open<'g, T> {
    /// Adds the unsettled nodes under `node`, on which `parent` depends.
    fn add(&mut self, node: Ref<'g, T>, parent: Ref<'g, T>) -> Result<(), Error> {
        let mut edges = vec![(node, parent)];
        while let Some((node, parent)) = edges.pop() {
            if node.settled.get() {
                continue;
            }
            let dependents = self.dependents.entry(node).or_default();
            dependents.push(parent);
            if dependents.len() == 1 {
                match node.kind.get() {
                    Kind::Pending => return Err(Error::Undefined),
                    Kind::Bind { .. } => self.binds.push((node, 0)),
                    _ => {}
                }
                self.nodes.push(node);
                self.stale.push(node);
                edges.extend(node.kind.get().children().map(|child| (child, node)));
            }
        }
        Ok(())
    }

    fn propagate(&mut self) {
        while let Some(node) = self.stale.pop() {
            let facts = node.kind.get().facts();
            if node.facts.replace(facts) != facts {
                self.stale.extend(&self.dependents[&ptr::from_ref(node)]);
            }
        }
    }
}

impl<'g, T> Graph<'g, T> {
    pub(super) fn settle(&'g self, root: Ref<'g, T>) -> Result<(), Error> {
        if root.settled.get() {
            return Ok(());
        }
        let mut open = Open {
            nodes: Vec::new(),
            dependents: FxHashMap::default(),
            binds: Vec::new(),
            stale: Vec::new(),
        };
        open.add(root, root)?;
        for _ in 0..=MAX_BIND_DEPTH {
            open.propagate();
            let grew = self.expand(&mut open);
            // What was counted may have grown since.
            for node in &open.nodes {
                node.census.set(Census::Unknown);
            }
            if !grew? {
                for node in &open.nodes {
                    node.settled.set(true);
                }
                return Ok(());
            }
        }
        Err(Error::DepthLimit)
    }

    /// Expands each `bind` whose left side has gained empty parses, and says whether any had.
    fn expand(&'g self, open: &mut Open<'g, T>) -> Result<bool, Error> {
        let mut grown = Vec::new();
        for (node, known) in &mut open.binds {
            let Kind::Bind { left, next, .. } = node.kind.get() else {
                continue;
            };
            let parses = count(left, self.max_nodes)?;
            if std::mem::replace(known, parses) == parses {
                continue;
            }
            let mut expanded = self.empty();
            for parse in 0..parses {
                expanded = self.node(Kind::Or(expanded, next(&mut build(left, parse))));
                self.check_size()?;
            }
            grown.push((
                *node,
                Kind::Bind {
                    left,
                    next,
                    expanded,
                },
                expanded,
            ));
        }
        for &(node, kind, expanded) in &grown {
            node.kind.set(kind);
            open.stale.push(node);
            open.add(expanded, node)?;
        }
        Ok(!grown.is_empty())
    }
}
