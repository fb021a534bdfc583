//! What the tree-sitter peers share.

use tree_sitter::{Language, Parser};

use crate::{Contender, consume, contender};

/// A contender that reuses one parser and counts a tree with error nodes as a rejection.
pub(crate) fn contender_for(language: Language) -> Contender {
    let mut parser = Parser::new();
    parser.set_language(&language).expect("the grammar's ABI version suits the runtime");
    contender("tree-sitter", move |text| {
        let tree = parser.parse(text, None);
        consume(tree.filter(|tree| !tree.root_node().has_error()))
    })
}
