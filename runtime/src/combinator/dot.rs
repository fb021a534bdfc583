//! Draws a parser for Graphviz.

use super::graph::{Kind, Ref};
use derivant_engine::support::text::visible;
use rustc_hash::FxHashMap;
use std::fmt::Write;
use std::ptr;

/// The inside of an empty parse is left out: it holds all that has been read.
pub(super) fn draw<T>(root: Ref<'_, T>) -> String {
    let mut out = String::from("digraph parser {\n  ordering=out;\n");
    let mut nodes = vec![root];
    let mut numbers = FxHashMap::from_iter([(ptr::from_ref(root), 0)]);
    let mut at = 0;
    while let Some(&node) = nodes.get(at) {
        let label = match node.kind.get() {
            _ if node.is_empty() => "∅".into(),
            _ if node.is_null() => "ε".into(),
            Kind::Token(test) => visible(&(test.label)()),
            Kind::Or(..) => "∪".into(),
            Kind::Then(..) => "∘".into(),
            Kind::Reduce { .. } => "↪".into(),
            Kind::NonEmpty(_) => "nonempty".into(),
            Kind::Bind { .. } => "bind".into(),
            _ => "undefined".into(),
        };
        let label = label
            .replace('\\', r"\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;");
        let rings = 1 + usize::from(node.nullable());
        _ = writeln!(out, "  n{at} [label=\"{label}\", peripheries={rings}];");
        let is_leaf = node.is_empty() || node.is_null();
        for child in node.kind.get().children().filter(|_| !is_leaf) {
            let number = *numbers.entry(child).or_insert_with(|| {
                nodes.push(child);
                nodes.len() - 1
            });
            _ = writeln!(out, "  n{at} -> n{number};");
        }
        at += 1;
    }
    out + "}\n"
}
