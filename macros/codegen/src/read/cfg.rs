//! Makes `#[cfg]` and `#[cfg_attr]` work inside a grammar.
//!
//! A macro cannot ask whether a condition holds. So it takes the first one, and expands to two
//! calls of itself: one under that condition and one under its negation, each with the answer
//! written in. rustc expands just one of them. When no condition is left, what is off has
//! `#[cfg(any())]`.

use crate::rust::is_punct;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Attribute;

/// The two calls for the first open condition in `tokens`, if there is one. `call` writes a call.
pub fn branch(
    tokens: &TokenStream,
    call: impl Fn(TokenStream) -> TokenStream,
) -> Option<TokenStream> {
    let condition = first_condition(tokens)?;
    let [on, off] = [true, false].map(|holds| call(decide(tokens, &condition.to_string(), holds)));
    Some(quote!(#[cfg(#condition)] #on #[cfg(not(#condition))] #off))
}

/// Whether these attributes turn off what they stand on.
pub fn is_off(attrs: &[Attribute]) -> bool {
    attrs
        .iter()
        .filter_map(|attr| Conditional::read(attr.meta.to_token_stream()))
        .any(|c| c.is_off())
}

/// `cfg(condition)`, or `cfg_attr(condition, attributes…)`.
struct Conditional {
    condition: TokenStream,
    /// `None` for `cfg`.
    attributes: Option<Vec<TokenStream>>,
}

impl Conditional {
    /// Reads what stands between the brackets of an attribute.
    fn read(meta: TokenStream) -> Option<Self> {
        let (name, arguments) = match &meta.into_iter().collect::<Vec<_>>()[..] {
            // `#[$meta]` in a `macro_rules!`
            [TokenTree::Group(inner)] => return Self::read(inner.stream()),
            [TokenTree::Ident(name), TokenTree::Group(arguments)] => {
                (name.to_string(), arguments.stream())
            }
            _ => return None,
        };
        let arguments: Vec<TokenTree> = arguments.into_iter().collect();
        let parts = arguments
            .split(|token| is_punct(Some(token), ','))
            .filter(|part| !part.is_empty());
        let mut parts = parts.map(|part| part.iter().cloned().collect::<TokenStream>());
        let condition = parts.next()?;
        match &*name {
            "cfg" => parts.next().is_none().then_some(Self {
                condition,
                attributes: None,
            }),
            "cfg_attr" => Some(Self {
                condition,
                attributes: Some(parts.collect()),
            }),
            _ => None,
        }
    }

    fn is_off(&self) -> bool {
        self.attributes.is_none() && self.condition.to_string().replace(' ', "") == "any()"
    }
}

/// The conditional attribute that `tokens` start with, and the number of its tokens.
fn conditional_at(tokens: &[TokenTree]) -> Option<(Conditional, usize)> {
    let len = if is_punct(tokens.get(1), '!') { 3 } else { 2 };
    match tokens.get(len - 1)? {
        TokenTree::Group(meta)
            if is_punct(tokens.first(), '#') && meta.delimiter() == Delimiter::Bracket =>
        {
            Some((Conditional::read(meta.stream())?, len))
        }
        _ => None,
    }
}

/// Whether a group after these tokens belongs to another macro, which may mean anything by it.
fn opens_macro_body(before: &[TokenTree]) -> bool {
    match before {
        [.., TokenTree::Ident(_), bang] if is_punct(Some(bang), '!') => true,
        [.., TokenTree::Ident(word), _, TokenTree::Ident(_)] => word == "macro_rules",
        _ => false,
    }
}

fn first_condition(tokens: &TokenStream) -> Option<TokenStream> {
    let tokens: Vec<TokenTree> = tokens.clone().into_iter().collect();
    (0..tokens.len()).find_map(|at| match (conditional_at(&tokens[at..]), &tokens[at]) {
        (Some((found, _)), _) if !found.is_off() => Some(found.condition),
        (_, TokenTree::Group(group)) if !opens_macro_body(&tokens[..at]) => {
            first_condition(&group.stream())
        }
        _ => None,
    })
}

/// The tokens, with the answer written in wherever they ask for `condition`.
fn decide(tokens: &TokenStream, condition: &str, holds: bool) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.clone().into_iter().collect();
    let mut decided = TokenStream::new();
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        let asking =
            conditional_at(&tokens[at..]).filter(|(c, _)| c.condition.to_string() == condition);
        if let Some((Conditional { attributes, .. }, len)) = asking {
            let attributes = match (attributes, holds) {
                (Some(attributes), true) => attributes,
                (None, false) => vec![quote!(cfg(any()))],
                _ => Vec::new(),
            };
            let opening = &tokens[at..at + len - 1];
            decided.extend(attributes.iter().map(|meta| quote!(#(#opening)* [#meta])));
            at += len;
            continue;
        }
        decided.extend([match token {
            TokenTree::Group(group) if !opens_macro_body(&tokens[..at]) => {
                let mut inner =
                    Group::new(group.delimiter(), decide(&group.stream(), condition, holds));
                inner.set_span(group.span());
                inner.into()
            }
            _ => token.clone(),
        }]);
        at += 1;
    }
    decided
}

#[cfg(test)]
mod tests {
    use super::*;
    use syn::parse_quote;

    fn assert_branches(tokens: TokenStream, expected: Option<TokenStream>) {
        let found = branch(&tokens, |decided| quote!({ #decided }));
        let text = |tokens: TokenStream| tokens.to_string().replace(' ', "");
        assert_eq!(found.map(text), expected.map(text));
    }

    #[test]
    fn only_the_first_condition_is_decided_and_everywhere() {
        let expected = quote! {
            #[cfg(a)] { x #[cfg(b)] y (z) }
            #[cfg(not(a))] { #[cfg(any())] x #[cfg(b)] y (#[cfg(any())] z) }
        };
        assert_branches(
            quote!(#[cfg(a)] x #[cfg(b)] y (#[cfg(a)] z)),
            Some(expected),
        );
    }

    #[test]
    fn cfg_attr_gives_each_of_its_attributes() {
        let expected = quote!(#[cfg(a)] { #![one] #![two] } #[cfg(not(a))] {});
        assert_branches(quote!(#![cfg_attr(a, one, two)]), Some(expected));
    }

    #[test]
    fn what_is_off_or_another_macros_is_no_open_condition() {
        assert_branches(
            quote!(
                #[cfg(any())]
                x
            ),
            None,
        );
        assert_branches(
            quote!(other!(
                #[cfg(a)]
                x
            )),
            None,
        );
    }

    #[test]
    fn only_the_written_answer_turns_something_off() {
        assert!(is_off(&[parse_quote!(#[cfg(any())])]));
        assert!(!is_off(&[parse_quote!(#[cfg(a)])]));
        assert!(!is_off(&[parse_quote!(#[cfg_attr(any(), one)])]));
    }
}
