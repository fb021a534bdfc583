//! The macros of [derivant](https://docs.rs/derivant). Use that crate: it has their manual.

#![expect(
    missing_docs,
    reason = "derivant documents each macro where it exports it"
)]

use proc_macro::TokenStream;

#[proc_macro]
pub fn grammar(input: TokenStream) -> TokenStream {
    derivant_codegen::grammar(input.into()).into()
}

#[proc_macro_derive(
    Parse,
    attributes(
        above,
        ambiguous,
        arena,
        avoid,
        context,
        derivant,
        ebnf,
        error,
        expected,
        fallback,
        from_str,
        glued,
        immediate,
        indentation,
        input,
        left,
        nonassoc,
        not_before,
        parse,
        pattern,
        postfix,
        prefer,
        prefix,
        print,
        reject,
        reserved,
        right,
        skip,
        soft,
        state,
        token,
        unreserved,
        visit
    )
)]
pub fn derive_parse(input: TokenStream) -> TokenStream {
    derivant_codegen::derive(input.into()).into()
}

#[proc_macro_attribute]
pub fn syntax(arguments: TokenStream, input: TokenStream) -> TokenStream {
    derivant_codegen::syntax(arguments.into(), input.into()).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    derivant_codegen::compile(input.into()).into()
}
