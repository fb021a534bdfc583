//! Python. tree-sitter builds a concrete syntax tree, and the others a typed one.
//!
//! Ruff's parser is written by hand. It also keeps the tokens, and decodes strings and numbers.

use crate::{Contender, consume, contender, sitter};
use rustpython_parser::{Mode, parse};

pub fn contenders() -> Vec<Contender> {
    vec![
        contender("ruff", |text| {
            consume(ruff_python_parser::parse_module(text).ok())
        }),
        sitter::contender_for(tree_sitter_python::LANGUAGE.into()),
        contender("rustpython", |text| {
            consume(parse(text, Mode::Module, "").ok())
        }),
    ]
}
