//! Guards and effects, as they are written.

use crate::rust::is_punct;
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::fmt;
use syn::LitStr;
use syn::ext::IdentExt;

/// `if { … } else "…"` or `do { … }`
#[derive(Clone)]
pub struct HookDef {
    pub kind: HookKind,
    /// That of its keyword.
    pub span: Span,
    /// The block, with its braces.
    pub code: Group,
}

#[derive(Clone)]
pub enum HookKind {
    /// It may have a format string for the error.
    Guard(Option<LitStr>),
    Effect,
}

impl HookDef {
    pub fn is_guard(&self) -> bool {
        matches!(self.kind, HookKind::Guard(_))
    }

    pub fn message(&self) -> Option<&LitStr> {
        match &self.kind {
            HookKind::Guard(message) => message.as_ref(),
            HookKind::Effect => None,
        }
    }

    /// Whether its code or its message names the variable `text`.
    pub fn reads_text(&self) -> bool {
        let mut all = self.code.to_token_stream();
        self.message().to_tokens(&mut all);
        !uses(all, "text").is_empty()
    }
}

/// The places in `code` that name a variable, also in a format string. A field or a method does not count.
///
/// A variable that is declared with such a span is visible there, even if a `macro_rules!` has passed the code in.
pub fn uses(code: TokenStream, variable: &str) -> Vec<Span> {
    let tokens: Vec<TokenTree> = code.into_iter().collect();
    let is_dot = |back: usize, at: usize| is_punct(at.checked_sub(back).map(|at| &tokens[at]), '.');
    let is_formatted = |text: &str| {
        ['}', ':']
            .iter()
            .any(|end| text.contains(&format!("{{{variable}{end}")))
    };
    let mut found = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group) => found.extend(uses(group.stream(), variable)),
            TokenTree::Ident(name)
                if name.unraw() == variable && (!is_dot(1, at) || is_dot(2, at)) =>
            {
                found.push(name.span());
            }
            TokenTree::Literal(literal) if is_formatted(&literal.to_string()) => {
                found.push(literal.span())
            }
            _ => {}
        }
    }
    found
}

/// The alternate form is equal for hooks that do the same.
impl fmt::Display for HookDef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keyword = if self.is_guard() { "if" } else { "do" };
        match &self.kind {
            _ if !f.alternate() => write!(f, "{keyword} {{…}}"),
            HookKind::Guard(Some(message)) => {
                write!(f, "{keyword} {} else {:?}", self.code, message.value())
            }
            _ => write!(f, "{keyword} {}", self.code),
        }
    }
}
