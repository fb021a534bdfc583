//! The pipeline that all three macros share: read, check, lower, emit.

use crate::lower::Lowered;
use crate::lower::uses::with_uses_as_literals;
use crate::model::{Model, Scope};
use crate::read::derive::Module;
use crate::report::Report;
use crate::rust::keep_expressions_whole;
use crate::types::Types;
use crate::{check, emit, lower, read};
use derivant_engine::grammar::TokenId;
use derivant_engine::grammar::faults::has_unknown_operand;
use derivant_engine::memo::Language;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// The bytes of derivatives that the searches for ambiguity and for lost sentences may take.
const SEARCH_MEMO: usize = 64 << 20;

/// Expands `grammar!`. Mistakes come as `compile_error!`, here and below.
pub fn grammar(input: TokenStream) -> TokenStream {
    let mut report = Report::default();
    let model = read::grammar::read(input.clone(), &mut report);
    let krate = &model.settings.krate;
    let call = |decided| quote!(#krate::__private::grammar! { #decided });
    read::cfg::branch(&input, call)
        .unwrap_or_else(|| expand(model, report, &quote!(grammar {} { #input })))
}

/// Expands `#[derive(Parse)]`.
pub fn derive(input: TokenStream) -> TokenStream {
    try_derive(input).unwrap_or_else(syn::Error::into_compile_error)
}

/// Expands `#[syntax]`.
pub fn syntax(arguments: TokenStream, input: TokenStream) -> TokenStream {
    try_syntax(arguments, input).unwrap_or_else(syn::Error::into_compile_error)
}

/// Expands the second macro, which the other three call in a release build. It is given the name
/// of the first, its arguments and its input. All mistakes in those have been ruled out.
pub fn compile(source: TokenStream) -> TokenStream {
    try_compile(source).unwrap_or_else(syn::Error::into_compile_error)
}

fn try_compile(source: TokenStream) -> syn::Result<TokenStream> {
    let source: Vec<TokenTree> = source.into_iter().collect();
    let [
        TokenTree::Ident(name),
        TokenTree::Group(arguments),
        TokenTree::Group(input),
    ] = &source[..]
    else {
        let message = "only derivant's other macros call this one";
        return Err(syn::Error::new(proc_macro2::Span::call_site(), message));
    };
    let report = &mut Report::default();
    let mut model = match &*name.to_string() {
        "grammar" => read::grammar::read(input.stream(), report),
        "derive" => read::derive::read_type(&mut syn::parse2(input.stream())?, report),
        _ => {
            let module = &mut syn::parse2(keep_expressions_whole(input.stream()))?;
            read::derive::read_module(arguments.stream(), module, report).main
        }
    };
    let scope = resolve(&mut model, report);
    let types = Types::new(&model, &scope, report);
    Ok(emit::compiled::items(&types, &lower::lower(&types, report)))
}

fn try_derive(input: TokenStream) -> syn::Result<TokenStream> {
    let mut report = Report::default();
    let model = read::derive::read_type(&mut syn::parse2(input.clone())?, &mut report);
    Ok(expand(model, report, &quote!(derive {} { #input })))
}

fn try_syntax(arguments: TokenStream, input: TokenStream) -> syn::Result<TokenStream> {
    let syn::Item::Mod(mut module) = syn::parse2(keep_expressions_whole(input.clone()))? else {
        let message = "`#[syntax]` goes on a module; for one type, use `#[derive(Parse)]`";
        return Err(syn::Error::new(proc_macro2::Span::call_site(), message));
    };
    let mut report = Report::default();
    let Module { main, generic } =
        read::derive::read_module(arguments.clone(), &mut module, &mut report);
    let krate = &main.settings.krate;
    let call = |decided| quote!(#[#krate::__private::syntax(#arguments)] #decided);
    if let Some(calls) = read::cfg::branch(&input, call) {
        return Ok(calls);
    }
    let source = quote!(syntax { #arguments } { #input });
    let is_sound = !report.has_errors();
    let mut expansion = expand(main, report, &source);
    for model in generic {
        let report = if is_sound {
            Report::default()
        } else {
            Report::after_errors()
        };
        expansion.extend(expand(model, report, &source));
    }
    let Some((_, items)) = &mut module.content else {
        return Ok(expansion);
    };
    items.push(syn::Item::Verbatim(expansion));
    Ok(module.into_token_stream())
}

/// The checks that also complete the model.
fn resolve(model: &mut Model, report: &mut Report) -> Scope {
    let scope = check::names::check(model, report);
    check::lints::check(model, report);
    check::parts::join(model, &scope, report);
    check::parameters::check(model, &scope, report);
    check::visitors::check(model, report);
    scope
}

/// `source` is what [`compile`] needs to read the same model again.
fn expand(mut model: Model, mut report: Report, source: &TokenStream) -> TokenStream {
    let scope = resolve(&mut model, &mut report);
    let types = Types::new(&model, &scope, &mut report);
    let lowered = lower::lower(&types, &mut report);
    check::faults::check(&lowered, &mut report);
    check::uses::check(&types, &lowered, &mut report);
    check::rivals::check(&model, &scope, &mut report);
    let mut beaten = check::tokens::check(&model, &lowered, &mut report);
    // A part that could not be read may hold the missing use, and the engine needs a sound grammar.
    if !report.has_errors() {
        check::usage::check(&model, &scope, &mut report);
        let lost = search(&model, &lowered, &mut report);
        beaten.retain(|found| !lost.contains(&found.token));
    }
    for found in beaten {
        report.push(found.error);
    }
    let sound = (!report.has_errors()).then_some(&lowered);
    let mut code = emit::emit(&types, sound, source);
    code.extend(report.into_tokens());
    code
}

/// Runs the engine on the grammar, to find ambiguities and lost sentences. Returns the tokens that are cut off.
fn search(model: &Model, lowered: &Lowered, report: &mut Report) -> Vec<TokenId> {
    let grammar = &lowered.grammar;
    if has_unknown_operand(grammar) {
        return Vec::new();
    }
    // The two searches share the derivatives that they take, unless used rules need a spelling.
    let language = Language::with_limit(grammar.over_text(), SEARCH_MEMO);
    if !model.settings.ambiguous {
        let spelled = model
            .has_uses()
            .then(|| Language::with_limit(with_uses_as_literals(grammar), SEARCH_MEMO));
        check::ambiguity::check(
            model,
            lowered,
            spelled.as_ref().unwrap_or(&language),
            report,
        );
    }
    check::losses::check(model, lowered, &language, report)
}

#[cfg(test)]
mod tests {
    use quote::quote;

    /// A compiled program cannot see its own docs, so this reads the expansion.
    #[test]
    fn ebnf_is_in_the_docs_only_on_request() {
        let rule = quote!(pub struct List = "[" List* % "," "]";);
        let ebnf = r#"List ::= \"[\" (List (\",\" List)*)? \"]\""#;
        assert!(
            super::grammar(quote!(#![ebnf] #rule))
                .to_string()
                .contains(ebnf)
        );
        assert!(!super::grammar(rule).to_string().contains("::="));
    }
}
