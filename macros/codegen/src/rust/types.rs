//! Looks into the types that a user wrote.

use super::tokens::{is_punct, mentions, respan, rewrite};
use derivant_engine::grammar::Unit;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, Type};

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

/// Whether it is the type of a slice of the input.
pub fn is_text(ty: &Type, unit: Unit) -> bool {
    let text = match unit {
        Unit::Char => "&'srcstr",
        Unit::Byte => "&'src[u8]",
    };
    with_src(ty).to_string().replace(' ', "") == text
}

/// What a reference into an arena leads to.
pub enum Pointee<'t> {
    /// The `T` of `&'src T`.
    One(&'t Type),
    /// The `T` of `&'src [T]`.
    Many(&'t Type),
}

/// `None` unless an arena could give a reference of this type.
pub fn pointee(ty: &Type) -> Option<Pointee<'_>> {
    let Type::Reference(reference) = bare(ty) else {
        return None;
    };
    let is_static = (reference.lifetime.as_ref()).is_some_and(|name| name.ident == "static");
    match bare(&reference.elem) {
        _ if is_static || reference.mutability.is_some() => None,
        Type::Slice(slice) => Some(Pointee::Many(&slice.elem)),
        Type::TraitObject(_) => None,
        inner if last_ident(inner).is_some_and(|name| name == "str") => None,
        inner => Some(Pointee::One(inner)),
    }
}

/// Whether values of the type with this name have no parts that could nest.
pub fn is_scalar(name: &str) -> bool {
    const SCALARS: &str =
        "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize String";
    SCALARS.split(' ').any(|scalar| scalar == name)
}

/// Calls the user's lifetime `'src`, and spells out `Self`.
pub fn rename(tokens: TokenStream, lifetime: Option<&Ident>, self_type: &Type) -> TokenStream {
    rewrite(tokens, &|before, token, _| match token {
        TokenTree::Ident(name) if is_punct(before, '\'') && Some(name) == lifetime => {
            Some(quote!(src))
        }
        TokenTree::Ident(name) if name == "Self" => Some(self_type.to_token_stream()),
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
        TokenTree::Ident(name) if is_punct(before, '\'') && name == "_" => Some(quote!(src)),
        _ if is_punct(Some(token), '&') && !is_punct(after, '\'') => Some(quote!(#token 'src)),
        _ => None,
    })
}

/// Whether it is a `Cow`, a `Box`, an `Rc` or an `Arc` of `[u8]`.
pub fn holds_bytes(ty: &Type) -> bool {
    matches!(arguments(ty).last(), Some(GenericArgument::Type(inner)) if inner.to_token_stream().to_string() == "[u8]")
}

/// The same for `str`.
pub fn holds_str(ty: &Type) -> bool {
    matches!(arguments(ty).last(), Some(GenericArgument::Type(inner)) if last_ident(inner).is_some_and(|name| name == "str"))
}

/// Code for the `Result` of making a value of a text. `ty` is the code for the type that is `written`.
pub fn read_text(written: &Type, ty: &TokenStream, text: &TokenStream) -> TokenStream {
    let span = written.span();
    match last_ident(written).is_some_and(|name| is_scalar(&name.to_string())) {
        true => quote_spanned!(span=> <#ty as ::core::str::FromStr>::from_str(#text)),
        false => respan(
            quote!(__p::Convert::<#ty>(__p::PhantomData).read(#text)),
            span,
        ),
    }
}

/// Whether a type's path could lead to the module that it stands in.
pub fn may_be_local(ty: &Type) -> bool {
    let Type::Path(ty) = bare(ty) else {
        return false;
    };
    let first = &ty.path.segments[0].ident;
    let is_plain = ty.qself.is_none() && ty.path.leading_colon.is_none();
    is_plain && (ty.path.segments.len() == 1 || (first == "self" && ty.path.segments.len() == 2))
}
