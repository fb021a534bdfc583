//! Reads guards, effects, and the type of their context.

use crate::model::{HookDef, HookKind, Settings};
use crate::rust::keep_expressions_whole;
use proc_macro2::{Delimiter, Group, Span};
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{Error, LitStr, Result, Token, Type, token};

/// Without a block after them, `if` and `do` are names like any other.
pub fn is_next(input: ParseStream<'_>) -> bool {
    (input.peek(Token![if]) || input.peek(Token![do])) && input.peek2(token::Brace)
}

/// Says what is wrong with `if context.…`, which is no sequence of items.
pub fn refuse_unbraced(input: ParseStream<'_>) -> Result<()> {
    if (input.peek(Token![if]) || input.peek(Token![do])) && input.peek3(Token![.]) {
        return Err(input.error("the code of a guard or an effect stands in braces: `if { … }`"));
    }
    Ok(())
}

/// Reads `if { … }`, `if { … } else "…"` or `do { … }`, which must be [next](is_next).
pub fn hook(input: ParseStream<'_>) -> Result<HookDef> {
    let span = input.span();
    let is_guard = input.parse::<Option<Token![if]>>()?.is_some();
    if !is_guard {
        input.parse::<Token![do]>()?;
    }
    let statements;
    let braces = syn::braced!(statements in input);
    let mut code = Group::new(
        Delimiter::Brace,
        keep_expressions_whole(statements.parse()?),
    );
    code.set_span(braces.span.join());
    let kind = match input.parse::<Option<Token![else]>>()? {
        None if is_guard => HookKind::Guard(None),
        None => HookKind::Effect,
        Some(_) if is_guard && input.peek(LitStr) => HookKind::Guard(Some(input.parse()?)),
        Some(word) => {
            let usage = "`else` gives a guard its message: `if { … } else \"{text} is no type\"`";
            return Err(Error::new(word.span, usage));
        }
    };
    Ok(HookDef { kind, span, code })
}

/// Takes the type of `context Type;` or `#[context(Type)]`.
pub fn context(settings: &mut Settings, ty: Type, span: Span) -> Result<()> {
    if settings.context.is_some() {
        let message = "a grammar has one context; use a tuple or a struct";
        return Err(Error::new(span, message));
    }
    if ty.to_token_stream().to_string().contains("'src") {
        let message = "a context cannot borrow from the input, since streams and documents keep \
            it while the text moves; copy the names that it needs, as `SymbolTable` does";
        return Err(Error::new_spanned(ty, message));
    }
    settings.context = Some(ty);
    Ok(())
}
