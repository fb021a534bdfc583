//! Python. tree-sitter builds a concrete syntax tree, and rustpython-parser a typed one.

use crate::{Contender, consume, contender, sitter};
use rustpython_parser::{Mode, parse};

pub fn contenders() -> Vec<Contender> {
    vec![
        sitter::contender_for(tree_sitter_python::LANGUAGE.into()),
        contender("rustpython", |text| {
            consume(parse(text, Mode::Module, "").ok())
        }),
    ]
}
