//! Searches and rewrites streams of tokens.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Lifetime;

/// A variable of generated code. A unit struct of the same name would capture even a hygienic one.
pub fn local(name: &str) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site())
}

/// Rewrites tokens at any depth. `replace` is given a token with those before and after it.
pub fn rewrite(
    tokens: TokenStream,
    replace: &impl Fn(Option<&TokenTree>, &TokenTree, Option<&TokenTree>) -> Option<TokenStream>,
) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let one = |(at, token): (usize, &TokenTree)| match token {
        TokenTree::Group(group) => {
            let mut inner = Group::new(group.delimiter(), rewrite(group.stream(), replace));
            inner.set_span(group.span());
            inner.into_token_stream()
        }
        _ => replace(tokens[..at].last(), token, tokens.get(at + 1))
            .unwrap_or_else(|| token.to_token_stream()),
    };
    tokens.iter().enumerate().flat_map(one).collect()
}

pub fn is_punct(token: Option<&TokenTree>, c: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == c)
}

/// Whether the word occurs at any depth.
pub fn mentions(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), word),
        token => matches!(token, TokenTree::Ident(name) if name == word),
    })
}

/// Makes errors in generated code point at something that the user wrote.
pub fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    let located = |mut token: TokenTree| {
        token.set_span(token.span().located_at(span));
        token
    };
    tokens.into_iter().map(located).collect()
}

/// The named lifetimes in a type that no `for<…>` in it declares, each once. `'static` is none.
pub fn free_lifetimes(tokens: TokenStream) -> Vec<Lifetime> {
    let mut all = Vec::new();
    flatten(tokens, &mut all);
    let mut known = vec!["static".to_owned(), "_".to_owned()];
    let (mut found, mut is_declaring) = (Vec::new(), false);
    for (at, token) in all.iter().enumerate() {
        match token {
            TokenTree::Ident(name)
                if is_punct(all[..at].last(), '\'') && !known.contains(&name.to_string()) =>
            {
                known.push(name.to_string());
                let lifetime = Lifetime {
                    apostrophe: name.span(),
                    ident: name.clone(),
                };
                found.extend((!is_declaring).then_some(lifetime));
            }
            TokenTree::Ident(word) if word == "for" => is_declaring = true,
            _ => is_declaring &= !is_punct(Some(token), '>'),
        }
    }
    found
}

fn flatten(tokens: TokenStream, all: &mut Vec<TokenTree>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => flatten(group.stream(), all),
            _ => all.push(token),
        }
    }
}

/// Gives each of the lifetimes `old` the name `new`.
pub fn rename_lifetimes(tokens: TokenStream, old: &[Lifetime], new: &str) -> TokenStream {
    rewrite(tokens, &|before, token, _| match token {
        TokenTree::Ident(name)
            if is_punct(before, '\'') && old.iter().any(|own| own.ident == *name) =>
        {
            Some(Ident::new(new, Span::call_site()).into_token_stream())
        }
        _ => None,
    })
}

/// Replaces each name for which `replace` has tokens, where that starts a path.
pub fn replace_names(
    tokens: TokenStream,
    replace: impl Fn(&Ident) -> Option<TokenStream>,
) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let replace: &dyn Fn(&Ident) -> Option<TokenStream> = &replace;
    let one = |(at, token): (usize, &TokenTree)| {
        let is_after = |back: usize, c| is_punct(at.checked_sub(back).map(|at| &tokens[at]), c);
        match token {
            TokenTree::Group(group) => {
                let mut inner =
                    Group::new(group.delimiter(), replace_names(group.stream(), replace));
                inner.set_span(group.span());
                inner.into_token_stream()
            }
            TokenTree::Ident(name)
                if !(is_after(1, '\'') || (is_after(1, ':') && is_after(2, ':'))) =>
            {
                replace(name).unwrap_or_else(|| token.to_token_stream())
            }
            _ => token.to_token_stream(),
        }
    };
    tokens.iter().enumerate().flat_map(one).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use quote::quote;

    #[test]
    fn a_lifetime_that_the_type_declares_is_not_free() {
        let ty = quote!((
            &'a str,
            Box<dyn for<'b> Fn(&'b str, &'c u8)>,
            &'static T<'_, 'a>
        ));
        let names: Vec<String> = free_lifetimes(ty).iter().map(ToString::to_string).collect();
        assert_eq!(names, ["'a", "'c"]);
    }
}
