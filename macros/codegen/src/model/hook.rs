//! Guards and effects, as they are written.

use crate::rust::is_punct;
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use std::fmt;
use syn::LitStr;

/// `if { … } else "…"` or `do { … }`
#[derive(Clone)]
pub struct HookDef {
    pub kind: HookKind,
    /// That of its keyword, which makes `context` and `text` visible to its code.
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

    /// Whether its code or its message names the variable `text`.
    pub fn reads_text(&self) -> bool {
        let message = match &self.kind {
            HookKind::Guard(message) => message.as_ref(),
            HookKind::Effect => None,
        };
        names_text(self.code.stream()) || message.is_some_and(|text| formats_text(&text.value()))
    }
}

/// A field or a method of that name does not count.
fn names_text(code: TokenStream) -> bool {
    let tokens: Vec<TokenTree> = code.into_iter().collect();
    let is_dot = |back: usize, at: usize| is_punct(at.checked_sub(back).map(|at| &tokens[at]), '.');
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Group(group) => names_text(group.stream()),
        TokenTree::Ident(name) => name == "text" && (!is_dot(1, at) || is_dot(2, at)),
        TokenTree::Literal(literal) => formats_text(&literal.to_string()),
        TokenTree::Punct(_) => false,
    })
}

fn formats_text(format: &str) -> bool {
    format.contains("{text}") || format.contains("{text:")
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
