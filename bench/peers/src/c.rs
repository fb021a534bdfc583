//! C after the preprocessor. lang-c keeps track of typedef names, and builds a tree of boxes with spans. tree-sitter
//! guesses which names are types, and builds a concrete syntax tree.

use crate::{Contender, consume, contender, sitter};
use lang_c::driver::{Config, parse_preprocessed};

pub fn contenders() -> Vec<Contender> {
    let config = Config::with_gcc();
    vec![
        contender("lang-c", move |text| {
            consume(parse_preprocessed(&config, text.into()).ok())
        }),
        sitter::contender_for(tree_sitter_c::LANGUAGE.into()),
    ]
}
