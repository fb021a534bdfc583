//! Small questions about Rust syntax.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{GenericArgument, PathArguments, Type};

/// A variable of generated code. A unit struct of the same name would capture even a hygienic one.
pub fn local(name: &str) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site())
}

/// Looks through parentheses and the invisible groups of `macro_rules!`.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(inner) => bare(&inner.elem),
        Type::Paren(inner) => bare(&inner.elem),
        _ => ty,
    }
}

/// The last name in a type's path.
pub fn last_ident(ty: &Type) -> Option<&Ident> {
    if let Type::Path(ty) = bare(ty) {
        Some(&ty.path.segments.last()?.ident)
    } else {
        None
    }
}

pub fn arguments(ty: &Type) -> Vec<&GenericArgument> {
    let Type::Path(ty) = bare(ty) else {
        return Vec::new();
    };
    match ty.path.segments.last().map(|last| &last.arguments) {
        Some(PathArguments::AngleBracketed(list)) => list.args.iter().collect(),
        _ => Vec::new(),
    }
}

/// `Name` and `T`, for `Name<T>`.
pub fn sole_argument(ty: &Type) -> Option<(&Ident, &Type)> {
    let [GenericArgument::Type(inner)] = arguments(ty)[..] else {
        return None;
    };
    Some((last_ident(ty)?, inner))
}

/// Whether values of the type with this name have no parts that could nest.
pub fn is_scalar(name: &str) -> bool {
    const SCALARS: &str =
        "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize String";
    SCALARS.split(' ').any(|scalar| scalar == name)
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

pub fn is(token: Option<&TokenTree>, c: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == c)
}

/// Whether the word occurs at any depth.
pub fn mentions(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), word),
        token => matches!(token, TokenTree::Ident(name) if name == word),
    })
}

/// Calls the user's lifetime `'src`, and spells out `Self`.
pub fn rename(tokens: TokenStream, lifetime: Option<&Ident>, own: &Type) -> TokenStream {
    rewrite(tokens, &|before, token, _| match token {
        TokenTree::Ident(name) if is(before, '\'') && Some(name) == lifetime => Some(quote!(src)),
        TokenTree::Ident(name) if name == "Self" => Some(own.to_token_stream()),
        _ => None,
    })
}

/// The only thing that a value can borrow from is the input, so elided lifetimes are `'src`.
pub fn with_src(ty: &Type) -> TokenStream {
    let tokens = ty.to_token_stream();
    if ["fn", "Fn", "FnMut", "FnOnce"]
        .iter()
        .any(|word| mentions(tokens.clone(), word))
    {
        return tokens;
    }
    rewrite(tokens, &|before, token, after| match token {
        TokenTree::Ident(name) if is(before, '\'') && name == "_" => Some(quote!(src)),
        _ if is(Some(token), '&') && !is(after, '\'') => Some(quote!(#token 'src)),
        _ => None,
    })
}

/// Why the call of a macro cannot stand for a literal or a pattern.
pub fn unexpanded(name: &impl ToTokens) -> String {
    format!(
        "`{}!` is not expanded inside a grammar; write the string out, or pass it in through a \
         `macro_rules!` as `$text:literal`",
        name.to_token_stream().to_string().replace(' ', "")
    )
}

/// Puts parentheses around each `$expression` of a `macro_rules!` that an operator could tear apart.
///
/// Such an expression comes in a group without delimiters. rustc ignores that group once it has been
/// through a procedural macro, so `$e * 2` would be `1 + 2 * 2`.
pub fn keep_expressions_whole(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut whole = TokenStream::new();
    for (at, token) in tokens.iter().enumerate() {
        let (before, after) = (&tokens[..at], tokens.get(at + 1));
        let TokenTree::Group(group) = token else {
            whole.extend([token.clone()]);
            continue;
        };
        let is_attribute = is(before.last(), '#');
        let inner = if is_attribute {
            group.stream()
        } else {
            keep_expressions_whole(group.stream())
        };
        let needs_parentheses = group.delimiter() == Delimiter::None
            && (ends_in_operator(before) || after.is_some_and(continues_expression))
            && has_operator_at_top(inner.clone());
        let mut kept = match needs_parentheses {
            true => Group::new(Delimiter::Parenthesis, inner),
            false => Group::new(group.delimiter(), inner),
        };
        // Lints leave alone the parentheses that a macro has written.
        let added = Span::mixed_site().located_at(group.span());
        kept.set_span(if needs_parentheses {
            added
        } else {
            group.span()
        });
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
