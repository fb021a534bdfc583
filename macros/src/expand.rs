//! The pipeline that all three macros share: read, check, lower, emit.

use crate::model::Model;
use crate::report::Report;
use crate::types::Types;
use crate::{check, emit, lower, read};
use proc_macro2::TokenStream;
use quote::ToTokens;

pub fn grammar(input: TokenStream) -> TokenStream {
    let mut report = Report::default();
    let model = read::grammar::read(input, &mut report);
    expand(model, report)
}

pub fn derive(input: TokenStream) -> syn::Result<TokenStream> {
    let mut report = Report::default();
    let model = read::derive::read(&mut syn::parse2(input)?, &mut report);
    Ok(expand(model, report))
}

pub fn syntax(arguments: TokenStream, input: TokenStream) -> syn::Result<TokenStream> {
    let syn::Item::Mod(mut module) = syn::parse2(input)? else {
        let message = "`#[syntax]` goes on a module; for one type, use `#[derive(Parse)]`";
        return Err(syn::Error::new(proc_macro2::Span::call_site(), message));
    };
    let mut report = Report::default();
    let model = read::syntax::read(arguments, &mut module, &mut report);
    let expansion = expand(model, report);
    let Some((_, items)) = &mut module.content else { return Ok(expansion) };
    items.push(syn::Item::Verbatim(expansion));
    Ok(module.into_token_stream())
}

fn expand(mut model: Model, mut report: Report) -> TokenStream {
    let scope = check::names::check(&mut model, &mut report);
    check::slips::check(&model, &mut report);
    check::parts::join(&mut model, &scope, &mut report);
    check::parameters::check(&mut model, &scope, &mut report);
    check::visitors::check(&mut model, &mut report);
    let types = Types::new(&model, &scope, &mut report);
    let lowered = lower::lower(&types, &mut report);
    check::rules::check(&model, &lowered, &mut report);
    check::tokens::check(&model, &lowered, &mut report);
    // A part that could not be read may hold the missing use, and the engine needs a sound grammar.
    if !report.has_errors() {
        check::usage::check(&model, &scope, &mut report);
        if !model.settings.ambiguous {
            check::ambiguity::check(&lowered, &mut report);
        }
    }
    let mut code = emit::emit(&types, Some(&lowered).filter(|_| !report.has_errors()));
    code.extend(report.into_tokens());
    code
}

#[cfg(test)]
mod tests {
    use quote::quote;

    /// A compiled program cannot see its own docs, so this reads the expansion.
    #[test]
    fn ebnf_is_in_the_docs_only_on_request() {
        let rule = quote!(pub struct List = "[" List* % "," "]";);
        let ebnf = r#"List ::= \"[\" (List (\",\" List)*)? \"]\""#;
        assert!(super::grammar(quote!(#![ebnf] #rule)).to_string().contains(ebnf));
        assert!(!super::grammar(rule).to_string().contains("::="));
    }
}
