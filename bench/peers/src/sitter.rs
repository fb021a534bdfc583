//! What the tree-sitter peers share.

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
    /// `language` is `JSON`, `Lua` or `Python`.
    pub fn new(language: &str, text: &str) -> Self {
        let language = match language {
            "JSON" => tree_sitter_json::LANGUAGE,
            "Lua" => tree_sitter_lua::LANGUAGE,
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

    /// The time to parse its text from nothing.
    pub fn parse_again(&mut self) -> Duration {
        let start = Instant::now();
        black_box(self.parser.parse(&self.text, None));
        start.elapsed()
    }

    /// Edits within one line, asks whether there are errors, and finds the node there. The time
    /// leaves out the change to the text and the counting of lines.
    pub fn edit(&mut self, range: Range<usize>, new: &str) -> Duration {
        let before = &self.text.as_bytes()[..range.start];
        let row = memchr::memchr_iter(b'\n', before).count();
        let line = memchr::memrchr(b'\n', before).map_or(0, |at| at + 1);
        let (point, end) = (|at| Point::new(row, at - line), range.start + new.len());
        let edit = InputEdit {
            start_byte: range.start,
            old_end_byte: range.end,
            new_end_byte: end,
            start_position: point(range.start),
            old_end_position: point(range.end),
            new_end_position: point(end),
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

    /// The bytes of each top-level statement.
    pub fn statements(&self) -> Vec<Range<usize>> {
        let root = self.tree.root_node();
        let is_statement = |node: &Node<'_>| !node.is_error() && !node.is_extra();
        root.named_children(&mut root.walk())
            .filter(is_statement)
            .map(|node| node.byte_range())
            .collect()
    }
}
