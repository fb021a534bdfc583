//! Writes the code around the user's own: actions, and the conversions of tokens.
//!
//! The user's code runs in a closure, so its `return` and `?` leave only that. All that is written
//! here expects the stacks in the local `this`, and a function that returns the runtime's
//! `Failure`.

use super::arena;
use super::signature::Generics;
use crate::model::{Action, Conversion, Matcher};
use crate::rust::{holds_bytes, local, mentions, read_text};
use crate::types::{Ty, Types};
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::Expr;

/// Statements that run an action and end in its value, of the type `ty`. Its labels must be bound,
/// and the local `node` open.
pub fn run(types: &Types<'_>, action: &Action, params: &[(Ident, Ty)], ty: &Ty) -> TokenStream {
    let node = local("node");
    let code = types.bind(action.code.to_token_stream(), params);
    let is_block = matches!(*action.code, Expr::Block(_) | Expr::Verbatim(_))
        && code.clone().into_iter().count() == 1;
    let body = if is_block { code } else { quote!({ #code }) };
    let result = result_type(types, action, ty);
    let call = quote!(__p::act(|| -> #result #body));
    let value = checked(action, call, &|cause| quote!(action(#node.span(), #cause)));
    let state = bind_state(types);
    quote!(#state #value)
}

/// The function that converts the token with this declaration.
pub fn converter_name(def: usize) -> Ident {
    format_ident!("__convert{def}")
}

/// That function. Its errors call the token `name`.
pub fn converter(
    types: &Types<'_>,
    generics: &Generics,
    def: usize,
    name: &str,
    conversion: &Conversion,
) -> TokenStream {
    let [this, span, text] = ["this", "span", "text"].map(local);
    let ty = types.infer.written(&conversion.ty, &[]);
    let failure = |cause| quote!(conversion(#name, #span, #cause));
    let converted = match &conversion.function {
        Some(action) => {
            let matcher = &types.infer.model.tokens[def].matcher;
            let result = result_type(types, action, &ty);
            checked(
                action,
                call_conversion(matcher, &action.code, &result),
                &failure,
            )
        }
        None if matches!(ty, Ty::Text) => quote!(#text),
        None if holds_bytes(&conversion.ty) => quote!(::core::convert::From::from(#text)),
        None => {
            let text = match types.infer.model.settings.unit {
                Unit::Char => quote!(#text),
                Unit::Byte => unwrapped(&quote!(::core::str::from_utf8(#text)), &failure),
            };
            unwrapped(
                &read_text(&conversion.ty, &types.render(&ty), &text),
                &failure,
            )
        }
    };
    let (function, stacks, bounds) = (
        generics.function(converter_name(def)),
        generics.stacks(),
        &generics.bounds,
    );
    let ty = types.render(&ty);
    let state = bind_state(types);
    let arena = (conversion.function.as_ref()).and_then(|action| arena::bind_for(types, action));
    quote! {
        #[inline]
        #[allow(dead_code)]
        #function(#this: &mut #stacks, #span: __p::Span) -> __p::Result<#ty, __p::Failure> where #bounds {
            let #text = &#this.input[#span];
            #state
            #arena
            __p::Ok(#converted)
        }
    }
}

/// For a token of another lexer, `code` is an expression over what its pattern binds. For any other
/// it is a function of the text.
fn call_conversion(matcher: &Matcher, code: &Expr, result: &TokenStream) -> TokenStream {
    let [this, span, text, token] = ["this", "span", "text", "token"].map(local);
    let Matcher::Foreign(pattern) = matcher else {
        return quote!(__p::convert::<_, #result>(#text, #code));
    };
    quote!(__p::act(|| -> #result {
        for #token in #this.input.__at(#span) {
            #[allow(unreachable_patterns, clippy::single_match)]
            match #token { #pattern => return #code, _ => {} }
        }
        ::core::unreachable!("the token matched when it was read")
    }))
}

/// What an action returns. One that says `Ok` and never `Err` may fail only through `?`, which
/// leaves rustc no way to infer the error's type.
fn result_type(types: &Types<'_>, action: &Action, ty: &Ty) -> TokenStream {
    let ty = types.render(ty);
    if !action.fallible {
        ty
    } else if ends_in_ok(&action.code) && !mentions(action.code.to_token_stream(), "Err") {
        quote!(__p::Result<#ty, __p::AnyError>)
    } else {
        quote!(__p::Result<#ty, _>)
    }
}

/// Lets the user's code see `state`, if the grammar has one.
fn bind_state(types: &Types<'_>) -> Option<TokenStream> {
    let (_, span) = types.infer.model.settings.state.as_ref()?;
    let this = local("this");
    let state = Ident::new("state", *span);
    let borrowed = local("borrowed");
    let place = if types.infer.has_arena() {
        quote!(#borrowed.state)
    } else {
        quote!(**#borrowed)
    };
    Some(quote! {
        let mut #borrowed = #this.state.borrow();
        #[allow(unused_variables)]
        let #state = &mut #place;
    })
}

fn checked(action: &Action, call: TokenStream, failure: Failure<'_>) -> TokenStream {
    if action.fallible {
        unwrapped(&call, failure)
    } else {
        call
    }
}

/// Calls a constructor of the runtime's `Failure` with a cause.
type Failure<'a> = &'a dyn Fn(TokenStream) -> TokenStream;

/// The value of a `Result`, or an early return.
fn unwrapped(result: &TokenStream, failure: Failure<'_>) -> TokenStream {
    let [value, error] = ["value", "error"].map(local);
    let failure = failure(quote!((&&&&__p::Probe::of(&#error)).cause(#error)));
    quote! {
        match #result {
            __p::Ok(#value) => #value,
            __p::Err(#error) => {
                #[allow(unused_imports)]
                use __p::{ViaBox as _, ViaDebug as _, ViaDisplay as _, ViaError as _};
                return __p::Err(__p::Failure::#failure);
            }
        }
    }
}

/// Whether every way through an action, or through a conversion's closure, ends in `Ok(…)`.
fn ends_in_ok(code: &Expr) -> bool {
    let block = |block: &syn::Block| match block.stmts.last() {
        Some(syn::Stmt::Expr(last, None)) => ends_in_ok(last),
        _ => false,
    };
    match code {
        Expr::Call(call) => matches!(&*call.func, Expr::Path(path) if path.path.is_ident("Ok")),
        Expr::Closure(closure) => {
            matches!(closure.output, syn::ReturnType::Default) && ends_in_ok(&closure.body)
        }
        Expr::Group(inner) => ends_in_ok(&inner.expr),
        Expr::Block(inner) => block(&inner.block),
        Expr::If(test) => {
            block(&test.then_branch)
                && test
                    .else_branch
                    .as_ref()
                    .is_some_and(|(_, other)| ends_in_ok(other))
        }
        Expr::Match(arms) => arms.arms.iter().all(|arm| ends_in_ok(&arm.body)),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::ends_in_ok;
    use syn::parse_quote;

    #[test]
    fn every_branch_must_end_in_ok() {
        assert!(ends_in_ok(&parse_quote!(|text| Ok(f(text)?))));
        assert!(ends_in_ok(&parse_quote!(if a { Ok(1) } else { Ok(2) })));
        assert!(!ends_in_ok(&parse_quote!(if a { Ok(1) } else { f() })));
    }

    #[test]
    fn a_closure_that_names_its_type_needs_no_help() {
        assert!(!ends_in_ok(&parse_quote!(|text| -> Mine { Ok(text) })));
    }
}
