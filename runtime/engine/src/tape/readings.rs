//! Finds where two parses of one text part ways, and spells out both.

use super::Tape;
use super::tree::Tree;
use crate::grammar::{Atom, Grammar, OpKind, ProductionId, RuleId, Symbol, TokenClass};
use crate::support::span::Span;
use crate::support::text::excerpt;
use std::fmt::Write;

/// How many levels of a reading are spelled out, and how many bytes at most.
const DEPTH: usize = 6;
const LENGTH: usize = 240;

/// The smallest node of the user's that two parses read differently.
#[derive(Clone, Debug)]
pub struct Divergence {
    /// The rule that both read.
    pub rule: RuleId,
    /// The text that they read.
    pub span: Span,
    /// The productions at the top of each reading, where they are not tokens.
    pub productions: [Option<ProductionId>; 2],
    /// Each reading, as `Sum[Sum[1 + 2] + 3]`.
    pub readings: [String; 2],
}

/// Compares two different finished tapes, which read `text` as `entry`.
pub(crate) fn diverge(
    grammar: &Grammar,
    entry: RuleId,
    tapes: [&Tape; 2],
    text: &[u8],
) -> Divergence {
    let trees = tapes.map(|tape| Tree::new(grammar, tape));
    let [a, b] = &trees;
    // Postfix order puts equal subtrees at equal places, up to the first difference.
    let same = (0..=a.root().min(b.root()))
        .take_while(|&node| a.op(node) == b.op(node))
        .count();

    let mut nodes = [a.root(), b.root()];
    let mut found = (entry, nodes);
    while a.op(nodes[0]) == b.op(nodes[1])
        && let OpKind::Reduce(production, mask) = a.op(nodes[0]).kind()
    {
        let pairs: Vec<_> = a
            .children(nodes[0])
            .into_iter()
            .zip(b.children(nodes[1]))
            .collect();
        let atoms = grammar.productions[production.index()].children(mask);
        let differs = pairs
            .iter()
            .zip(atoms)
            .find(|&(&(x, y), _)| x != y || x >= same);
        let aligned = pairs
            .iter()
            .all(|&(x, y)| a.span(x) == b.span(y) && a.has_tokens(x) == b.has_tokens(y));
        let Some((&(x, y), Atom::Rule(rule))) = differs.filter(|_| aligned) else {
            break;
        };
        nodes = [x, y];
        if !grammar.rules[rule.index()].helper {
            found = (rule, nodes);
        }
    }

    let (rule, nodes) = found;
    let speller = |side: usize| {
        let (tree, other) = (&trees[side], &trees[1 - side]);
        let mut speller = Speller {
            grammar,
            tree,
            other,
            text,
            out: String::new(),
        };
        speller.node(nodes[side], DEPTH);
        speller.out
    };
    let production = |side: usize| match trees[side].op(nodes[side]).kind() {
        OpKind::Reduce(production, _) => Some(production),
        _ => None,
    };
    let span = a.span(nodes[0]);
    Divergence {
        rule,
        span,
        productions: [0, 1].map(production),
        readings: [0, 1].map(speller),
    }
}

/// Writes the reading in `tree`. A subtree that `other` also has is shown as plain text.
struct Speller<'a> {
    grammar: &'a Grammar,
    tree: &'a Tree,
    other: &'a Tree,
    text: &'a [u8],
    out: String,
}

impl Speller<'_> {
    fn node(&mut self, node: usize, depth: usize) {
        let OpKind::Reduce(id, mask) = self.tree.op(node).kind() else {
            return self.token(node);
        };
        let production = &self.grammar.productions[id.index()];
        if depth == 0 || (depth < DEPTH && self.tree.has_tokens(node) && self.shared(node)) {
            return self.plain(node);
        }
        let helper = self.grammar.rules[production.rule.index()].helper;
        _ = write!(self.out, "{}[", if helper { "" } else { &production.name });
        let mut parts: Vec<Option<usize>> = Vec::new();
        if helper {
            parts.extend(self.items(node, production.rule).into_iter().map(Some));
        } else {
            let (mut children, mut mask) = (self.tree.children(node).into_iter(), mask);
            for symbol in production
                .symbols
                .iter()
                .filter(|symbol| symbol.atom().is_some())
            {
                let optional = matches!(symbol, Symbol::Optional(_));
                parts.push(if optional && mask & 1 == 0 {
                    None
                } else {
                    children.next()
                });
                mask >>= u32::from(optional);
            }
        }
        for (at, part) in parts.into_iter().enumerate() {
            self.out.push_str(if at == 0 { "" } else { " " });
            match part {
                _ if self.out.len() > LENGTH => {
                    self.out.push('…');
                    break;
                }
                Some(child) => self.node(child, depth - 1),
                None => self.out.push('_'),
            }
        }
        self.out.push(']');
    }

    /// The children of a helper, with a repetition's left-deep chain made flat.
    fn items(&self, mut node: usize, helper: RuleId) -> Vec<usize> {
        let mut items = Vec::new();
        loop {
            items.extend(self.tree.children(node).into_iter().rev());
            let repeats = matches!(self.tree.op(node).kind(), OpKind::Reduce(id, _)
                if self.grammar.productions[id.index()].symbols.first()
                    == Some(&Symbol::One(Atom::Rule(helper))));
            match items.pop_if(|_| repeats) {
                Some(earlier) => node = earlier,
                None => return items.into_iter().rev().collect(),
            }
        }
    }

    /// Whether the other parse has this very subtree.
    fn shared(&self, node: usize) -> bool {
        let ops = |tree: &'_ Tree, node| tree.subtree(node).map(|n| tree.op(n)).collect::<Vec<_>>();
        let (op, span) = (self.tree.op(node), self.tree.span(node));
        let twins = (0..=self.other.root())
            .filter(|&twin| self.other.op(twin) == op && self.other.span(twin) == span);
        twins
            .into_iter()
            .any(|twin| ops(self.other, twin) == ops(self.tree, node))
    }

    /// A token, with its kind where the other parse takes it for another.
    fn token(&mut self, node: usize) {
        match self.tree.op(node).kind() {
            OpKind::Shift(id) if !self.shared(node) => {
                let token = &self.grammar.tokens[id.index()];
                let name = match token.class {
                    TokenClass::Word => "keyword",
                    class if class.is_literal() => "literal",
                    _ => &token.name,
                };
                _ = write!(self.out, "{name}[");
                self.plain(node);
                self.out.push(']');
            }
            _ => self.plain(node),
        }
    }

    fn plain(&mut self, node: usize) {
        self.out
            .push_str(&excerpt(&self.text[self.tree.span(node)]));
    }
}
