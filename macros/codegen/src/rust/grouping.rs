//! Keeps the meaning of an expression that reaches a grammar through a `macro_rules!`.

use super::tokens::is_punct;
use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;

/// Puts parentheses around each `$expression` of a `macro_rules!` that an operator could tear
/// apart.
///
/// Such an expression comes in a group without delimiters. rustc ignores that group once it has
/// been through a procedural macro, so `$e * 2` would be `1 + 2 * 2`.
pub fn keep_expressions_whole(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut whole = TokenStream::new();
    for (at, token) in tokens.iter().enumerate() {
        let before = &tokens[..at];
        let after = tokens.get(at + 1);
        let TokenTree::Group(group) = token else {
            whole.extend([token.clone()]);
            continue;
        };
        let is_attribute = is_punct(before.last(), '#');
        let inner = if is_attribute {
            group.stream()
        } else {
            keep_expressions_whole(group.stream())
        };
        let needs_parentheses = group.delimiter() == Delimiter::None
            && (ends_in_operator(before) || after.is_some_and(continues_expression))
            && has_operator_at_top(inner.clone());
        let (delimiter, span) = if needs_parentheses {
            // Lints leave alone the parentheses that a macro has written.
            (
                Delimiter::Parenthesis,
                Span::mixed_site().located_at(group.span()),
            )
        } else {
            (group.delimiter(), group.span())
        };
        let mut kept = Group::new(delimiter, inner);
        kept.set_span(span);
        whole.extend([TokenTree::Group(kept)]);
    }
    whole
}

fn ends_in_operator(tokens: &[TokenTree]) -> bool {
    match tokens {
        [.., TokenTree::Punct(first), TokenTree::Punct(last)]
            if first.spacing() == Spacing::Joint =>
        {
            !matches!(
                [first.as_char(), last.as_char()],
                ['=', '>'] | ['-', '>'] | [':', ':']
            )
        }
        [.., TokenTree::Punct(last)] => !",;:=".contains(last.as_char()),
        [.., TokenTree::Ident(word)] => word == "mut",
        _ => false,
    }
}

fn continues_expression(token: &TokenTree) -> bool {
    match token {
        TokenTree::Punct(punct) => !",;:".contains(punct.as_char()),
        TokenTree::Group(group) => {
            matches!(
                group.delimiter(),
                Delimiter::Parenthesis | Delimiter::Bracket
            )
        }
        TokenTree::Ident(word) => word == "as",
        TokenTree::Literal(_) => false,
    }
}

fn has_operator_at_top(tokens: TokenStream) -> bool {
    use syn::Expr::*;
    match syn::parse2(tokens) {
        Ok(Assign(_) | Binary(_) | Break(_) | Cast(_) | Closure(_) | Range(_)) => true,
        Ok(RawAddr(_) | Reference(_) | Return(_) | Unary(_)) => true,
        Ok(Group(inner)) => has_operator_at_top(inner.expr.into_token_stream()),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use quote::quote;

    /// An expression as `macro_rules!` hands it on.
    fn fragment(tokens: TokenStream) -> Group {
        Group::new(Delimiter::None, tokens)
    }

    fn assert_becomes(tokens: TokenStream, expected: TokenStream) {
        assert_eq!(
            keep_expressions_whole(tokens).to_string(),
            expected.to_string()
        );
    }

    #[test]
    fn a_sum_beside_an_operator_gets_parentheses() {
        let sum = fragment(quote!(1 + 2));
        assert_becomes(quote!(#sum * 2), quote!((1 + 2) * 2));
        assert_becomes(quote!(f(-#sum)), quote!(f(-(1 + 2))));
        assert_becomes(quote!(#sum as u8), quote!((1 + 2) as u8));
    }

    #[test]
    fn what_cannot_be_torn_apart_gets_none() {
        let sum = fragment(quote!(1 + 2));
        let call = fragment(quote!(f(1)));
        assert_becomes(quote!(f(#sum, 3)), quote!(f(1 + 2, 3)));
        assert_becomes(quote!(x => #sum), quote!(x => 1 + 2));
        assert_becomes(quote!(#call * 2), quote!(f(1) * 2));
    }
}
