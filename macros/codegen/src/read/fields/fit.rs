//! Fits the options and repetitions around a field in a pattern to those of its type, and back.

use super::info::{Core, FieldInfo, Printing, Wrapper};
use crate::model::{describer, pool_code};
use crate::rust::{local, respan};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

/// Converts a value of `shape` to one with `wrappers`, if it has a natural way to.
///
/// A `flag` is a `bool` field, which is false where the pattern leaves it out.
pub fn fit(
    shape: &[Wrapper],
    wrappers: &[Wrapper],
    flag: bool,
    value: TokenStream,
) -> Option<TokenStream> {
    let x = local("inner");
    let inner = |shape, wrappers| fit(shape, wrappers, flag, x.to_token_stream());
    let each = quote!(::core::iter::IntoIterator::into_iter(#value));
    let collect = |items| quote!(::core::iter::Iterator::collect::<__p::Vec<_>>(#items));
    Some(match (shape, wrappers) {
        _ if shape == wrappers => value,
        (_, [Wrapper::Box, rest @ ..]) => {
            let value = fit(shape, rest, flag, value)?;
            quote!(__p::Box::new(#value))
        }
        (_, [Wrapper::Rc, rest @ ..]) => {
            let value = fit(shape, rest, flag, value)?;
            quote!(::std::rc::Rc::new(#value))
        }
        (_, [Wrapper::Arc, rest @ ..]) => {
            let value = fit(shape, rest, flag, value)?;
            quote!(::std::sync::Arc::new(#value))
        }
        (_, [Wrapper::OwnedSlice, rest @ ..]) => {
            let items = fit(shape, &[&[Wrapper::Vec], rest].concat(), flag, value)?;
            quote!(::core::convert::From::<__p::Vec<_>>::from(#items))
        }
        (_, [Wrapper::Ref(pool), rest @ ..]) => {
            let value = fit(shape, rest, flag, value)?;
            let pool = pool_code(*pool);
            quote!(#pool.alloc(#value))
        }
        (_, [Wrapper::Slice(pool), rest @ ..]) => {
            let items = fit(shape, &[&[Wrapper::Vec], rest].concat(), flag, value)?;
            let pool = pool_code(*pool);
            quote!(#pool.alloc_vec(#items))
        }
        ([Wrapper::Option, less @ ..], [Wrapper::Option, rest @ ..]) => match inner(less, rest) {
            Some(one) => quote!(#value.map(|#x| #one)),
            None => inner(less, wrappers).map(|some| quote!(#value.and_then(|#x| #some)))?,
        },
        ([_, less @ ..], [Wrapper::Vec, rest @ ..]) => match inner(less, rest) {
            Some(one) => collect(quote!(::core::iter::Iterator::map(#each, |#x| #one))),
            None => inner(less, wrappers)
                .map(|many| collect(quote!(::core::iter::Iterator::flat_map(#each, |#x| #many))))?,
        },
        ([Wrapper::Option, less @ ..], []) if flag => {
            inner(less, &[]).map(|on| quote!(#value.is_some_and(|#x| #on)))?
        }
        _ => return None,
    })
}

pub fn misfit(shape: &[Wrapper], wrappers: &[Wrapper], what: &str) -> String {
    let wrappers: Vec<Wrapper> = wrappers.iter().map(|wrapper| wrapper.owned()).collect();
    match (
        shape.contains(&Wrapper::Vec),
        wrappers.contains(&Wrapper::Vec),
        shape.contains(&Wrapper::Option),
    ) {
        (true, false, _) => format!("the pattern repeats {what}, so its type must be a `Vec`"),
        (false, true, _) => {
            format!("{what} is a `Vec`, so the pattern must repeat it, with `*` or `+`")
        }
        (_, _, true) if !wrappers.contains(&Wrapper::Option) => {
            format!("the pattern may leave out {what}, so its type must be an `Option`")
        }
        (_, _, false) if wrappers.contains(&Wrapper::Option) => {
            format!("{what} is an `Option`, so the pattern must mark it optional, with `?`")
        }
        _ => format!("the `?` and `*` around {what} do not nest as its `Option` and `Vec` do"),
    }
}

/// Describes to the printer a value of `shape` that [`fit`] turns into the field behind this
/// reference. The code expects the field's `FieldPath` in the local `path`.
pub fn unfit(
    shape: &[Wrapper],
    wrappers: &[Wrapper],
    field: &FieldInfo,
    value: &TokenStream,
) -> TokenStream {
    let data = local("data");
    let x = local("inner").into_token_stream();
    let flag = field.is("bool");
    let list = |items: TokenStream, less, rest| {
        let each = unfit(less, rest, field, &x);
        quote!(#data.list(#items, |#data, #x| #each))
    };
    let flat = |items, less| {
        let list = list(items, less, wrappers);
        quote!({ let #x = #list; #data.flattened(#x) })
    };
    let fits = |less, rest| fit(less, rest, flag, quote!()).is_some();
    let at_most_one = |is_there: TokenStream| quote!((#is_there).then_some(#value));
    match (shape, wrappers) {
        (
            _,
            [
                Wrapper::Box | Wrapper::Rc | Wrapper::Arc | Wrapper::Ref(_),
                rest @ ..,
            ],
        ) => unfit(shape, rest, field, &quote!((&**#value))),
        (_, [Wrapper::Slice(_) | Wrapper::OwnedSlice, rest @ ..]) => {
            let wrappers = [&[Wrapper::Vec], rest].concat();
            unfit(shape, &wrappers, field, &quote!((&**#value)))
        }
        ([_, less @ ..], [_, rest @ ..]) if fits(less, rest) => list(value.clone(), less, rest),
        ([_, less @ ..], [Wrapper::Option, ..]) => {
            flat(at_most_one(quote!(#value.is_some())), less)
        }
        ([Wrapper::Vec, less @ ..], [_, ..]) if less.first() == Some(&Wrapper::Option) => {
            flat(quote!(#value.chunks(1)), less)
        }
        ([_, less @ ..], [_, ..]) => flat(at_most_one(quote!(!#value.is_empty())), less),
        ([_, less @ ..], []) => flat(at_most_one(quote!(*#value)), less),
        ([], _) => match &field.core {
            Core::Rule(rule) => {
                let describe = describer(rule);
                quote!(#data.node(#value, #describe))
            }
            Core::Used(_, number) => {
                let describe = respan(quote!(__p::Print::__describe), field.ty.span());
                quote!(#data.used(#number, #value, #describe))
            }
            Core::Span => quote!({ let _ = #value; __p::Datum::ANY }),
            Core::Unknown if flag => quote!(#data.flag(*#value)),
            _ => text_datum(field, value),
        },
    }
}

/// Describes a field that is a slice of the input, or that `FromStr` filled.
fn text_datum(field: &FieldInfo, value: &TokenStream) -> TokenStream {
    let [data, path, inner, other] = ["data", "path", "inner", "other"].map(local);
    match &field.print {
        Some(Printing(Some(function))) => {
            return quote!(#data.parsed(#path, || __p::show(#value, #function)));
        }
        Some(Printing(None)) => return quote!(__p::Datum::ANY),
        None => {}
    }
    if matches!(field.ty, syn::Type::Reference(_)) {
        return quote!(#data.text(#path, #value));
    }
    let text = quote_spanned!(field.ty.span()=> ::std::string::ToString::to_string);
    let ty = &field.ty;
    quote!(#data.parsed(#path, || __p::show_parsed(
        #value,
        __p::Convert::<#ty>(__p::PhantomData).reader(),
        |#inner| __p::show(#inner, #text),
        |#inner, #other| __p::Compare(#inner, #other).equal(),
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOX: Wrapper = Wrapper::Box;
    const OPTION: Wrapper = Wrapper::Option;
    const VEC: Wrapper = Wrapper::Vec;

    fn fitted(shape: &[Wrapper], wrappers: &[Wrapper]) -> Option<String> {
        fit(shape, wrappers, false, quote!(x)).map(|code| code.to_string().replace(' ', ""))
    }

    #[test]
    fn boxes_are_added_where_the_type_has_them() {
        assert_eq!(fitted(&[VEC], &[VEC]).unwrap(), "x");
        assert_eq!(fitted(&[], &[BOX]).unwrap(), "__p::Box::new(x)");
        assert_eq!(
            fitted(&[OPTION], &[OPTION, BOX]).unwrap(),
            "x.map(|__inner|__p::Box::new(__inner))"
        );
    }

    #[test]
    fn nested_shapes_are_flattened() {
        assert!(
            fitted(&[OPTION, OPTION], &[OPTION])
                .unwrap()
                .contains("and_then")
        );
        assert!(fitted(&[OPTION, VEC], &[VEC]).unwrap().contains("flat_map"));
    }

    #[test]
    fn a_value_is_never_dropped_or_made_up() {
        assert_eq!(fitted(&[VEC], &[OPTION]), None);
        assert_eq!(fitted(&[OPTION], &[]), None);
        assert_eq!(fitted(&[], &[VEC]), None);
    }

    #[test]
    fn an_absent_flag_is_false() {
        assert!(fit(&[OPTION], &[], true, quote!(x)).is_some());
    }
}
