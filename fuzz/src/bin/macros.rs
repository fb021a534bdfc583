//! The macros give code or errors, and never panic. The input is the body of `grammar!`, or an item.
#![no_main]

libfuzzer_sys::fuzz_target!(|source: &str| {
    let Ok(tokens) = source.parse::<proc_macro2::TokenStream>() else {
        return;
    };
    derivant_codegen::derive(tokens.clone());
    derivant_codegen::syntax(Default::default(), tokens.clone());
    derivant_codegen::grammar(tokens);
});
