//! What the tree-sitter peers share.

use std::collections::HashSet;
use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};
use tree_sitter::{InputEdit, Language, Node, Parser, Point, Tree};

use crate::{Contender, consume, contender};

/// A contender that reuses one parser and counts a tree with error nodes as a rejection.
pub(crate) fn contender_for(language: Language) -> Contender {
    let mut parser = Parser::new();
    parser
        .set_language(&language)
        .expect("the grammar's ABI version suits the runtime");
    contender("tree-sitter", move |text| {
        let tree = parser.parse(text, None);
        consume(tree.filter(|tree| !tree.root_node().has_error()))
    })
}

/// A text with its tree, for the jobs of an editor.
pub struct Sitter {
    parser: Parser,
    text: String,
    tree: Tree,
}

impl Sitter {
    /// `language` is `JSON`, `Lua`, `Java`, `C` or `Python`.
    pub fn new(language: &str, text: &str) -> Self {
        let language = match language {
            "JSON" => tree_sitter_json::LANGUAGE,
            "Lua" => tree_sitter_lua::LANGUAGE,
            "Java" => tree_sitter_java::LANGUAGE,
            "C" => tree_sitter_c::LANGUAGE,
            _ => tree_sitter_python::LANGUAGE,
        };
        let mut parser = Parser::new();
        parser
            .set_language(&language.into())
            .expect("the grammar's ABI version suits the runtime");
        Self {
            tree: parser.parse(text, None).expect("it has no time limit"),
            parser,
            text: text.into(),
        }
    }

    /// The time to parse some text from nothing.
    pub fn parse(&mut self, text: &str) -> Duration {
        let start = Instant::now();
        black_box(self.parser.parse(text, None));
        start.elapsed()
    }

    /// Edits, asks whether there are errors, and finds the node there. The time leaves out the change to
    /// the text and the counting of lines.
    pub fn edit(&mut self, range: Range<usize>, new: &str) -> Duration {
        let after = |from: Point, text: &str| match text.rfind('\n') {
            Some(at) => {
                let lines = memchr::memchr_iter(b'\n', text.as_bytes()).count();
                Point::new(from.row + lines, text.len() - at - 1)
            }
            None => Point::new(from.row, from.column + text.len()),
        };
        let start_position = after(Point::default(), &self.text[..range.start]);
        let edit = InputEdit {
            start_byte: range.start,
            old_end_byte: range.end,
            new_end_byte: range.start + new.len(),
            start_position,
            old_end_position: after(start_position, &self.text[range.clone()]),
            new_end_position: after(start_position, new),
        };
        self.text.replace_range(range.clone(), new);
        let start = Instant::now();
        self.tree.edit(&edit);
        self.tree = self
            .parser
            .parse(&self.text, Some(&self.tree))
            .expect("it has no time limit");
        let root = self.tree.root_node();
        black_box((
            root.has_error(),
            root.descendant_for_byte_range(range.start, range.start),
        ));
        start.elapsed()
    }

    /// The number of missing tokens and of outermost error nodes.
    pub fn errors(&self) -> usize {
        fn count(node: Node<'_>) -> usize {
            if node.is_error() || node.is_missing() {
                return 1;
            }
            node.children(&mut node.walk())
                .filter(Node::has_error)
                .map(count)
                .sum::<usize>()
                .max(node.has_error().into())
        }
        count(self.tree.root_node())
    }

    /// The kind and the bytes of each node, also of those inside an error node.
    pub fn nodes(&self) -> HashSet<(String, Range<usize>)> {
        self.nodes_where(|_, _| true)
    }

    /// The same for the statements and declarations, at any depth.
    pub fn statements(&self) -> HashSet<(String, Range<usize>)> {
        const BLOCKS: [&str; 9] = [
            "block",
            "chunk",
            "class_body",
            "compound_statement",
            "constructor_body",
            "interface_body",
            "module",
            "program",
            "translation_unit",
        ];
        self.nodes_where(|parent, node| BLOCKS.contains(&parent.kind()) && !node.is_extra())
    }

    fn nodes_where(
        &self,
        is_wanted: fn(Node<'_>, Node<'_>) -> bool,
    ) -> HashSet<(String, Range<usize>)> {
        let (mut found, mut pending) = (HashSet::new(), vec![self.tree.root_node()]);
        while let Some(parent) = pending.pop() {
            for node in parent.named_children(&mut parent.walk()) {
                pending.push(node);
                if is_wanted(parent, node) {
                    found.insert((node.kind().to_owned(), node.byte_range()));
                }
            }
        }
        found
    }
}
