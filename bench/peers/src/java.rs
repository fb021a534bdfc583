//! Java. tree-sitter builds a concrete syntax tree.

use crate::{Contender, sitter};

pub fn contenders() -> Vec<Contender> {
    vec![sitter::contender_for(tree_sitter_java::LANGUAGE.into())]
}
