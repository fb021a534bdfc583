//! The macros give code or errors, and never panic. The input is the body of `grammar!`, or an item.
#![no_main]

#[path = "../../../macros/src/check/mod.rs"]
mod check;
#[path = "../../../macros/src/emit/mod.rs"]
mod emit;
#[path = "../../../macros/src/expand.rs"]
mod expand;
#[path = "../../../macros/src/lower/mod.rs"]
mod lower;
#[path = "../../../macros/src/model/mod.rs"]
mod model;
#[path = "../../../macros/src/read/mod.rs"]
mod read;
#[path = "../../../macros/src/report.rs"]
mod report;
#[path = "../../../macros/src/scope.rs"]
mod scope;
#[path = "../../../macros/src/syntax_tree.rs"]
mod syntax_tree;
#[path = "../../../macros/src/types/mod.rs"]
mod types;

libfuzzer_sys::fuzz_target!(|source: &str| {
    let Ok(tokens) = source.parse::<proc_macro2::TokenStream>() else {
        return;
    };
    _ = expand::derive(tokens.clone());
    _ = expand::syntax(Default::default(), tokens.clone());
    expand::grammar(tokens);
});
