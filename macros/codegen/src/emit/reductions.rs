//! Writes the function that reduces one production.
//!
//! When it runs, the values of the production's children lie on top of the typed stacks. It opens a
//! node, takes the children's infos, closes the node, pops their values, and pushes the value that it
//! makes of them. Each child is taken exactly once, from the last to the first, since that is the order
//! in which they come off. Closing can fail, and comes before the pops so that it has nothing to drop.
//!
//! In the generated code `this` is the stacks, `children` has the child info of each child, and
//! `mask` has a bit for each optional child that is there.

use super::declare::is_named;
use super::{actions, arena};
use crate::lower::{Lowered, Make, Place, Reduction, Slot, Stack, Value};
use crate::model::valued;
use crate::rust::local;
use crate::types::{Ty, Types};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

pub fn stack_name(stack: Stack) -> Ident {
    format_ident!("stack{}", stack.0)
}

pub fn function_name(number: u32) -> Ident {
    format_ident!("__reduce{number}")
}

pub fn function(
    types: &Types<'_>,
    lowered: &Lowered,
    number: u32,
    reduction: &Reduction,
) -> TokenStream {
    let [this, children, mask, node] = ["this", "children", "mask", "node"].map(local);
    let name = function_name(number);
    let staying = child_that_stays(reduction);
    let slots = reduction.slots.iter().enumerate();
    let (takes, pops): (Vec<_>, Vec<_>) = slots
        .rev()
        .map(|(at, slot)| {
            (
                take(at, slot),
                pop(at, slot).filter(|_| staying != Some(at)),
            )
        })
        .unzip();
    let extend = reduction
        .extends
        .then(|| quote!(#children.extend(&mut #node);));
    let has_children = !reduction.slots.is_empty() || reduction.extends;
    let mutable = has_children.then(|| quote!(mut));
    let close = match reduction.result {
        Place::Text => quote!(close_text),
        Place::Stack(_) => quote!(close),
        Place::Items(_) => quote!(close_item),
    };
    let push = match reduction.result.stack() {
        Some(stack) if staying.is_none() => push(types, reduction, stack, &lowered.stacks[stack.0]),
        _ => TokenStream::new(),
    };
    let arena = arena::bind(types);
    // Compiled steps inline it. All others call it through a table.
    quote! {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn #name<'src>(
            #this: &mut __Stacks<'src, '_>,
            #children: &mut __p::Children,
            #mask: ::core::primitive::u32
        ) -> __p::Result<(), __p::Failure> {
            #arena
            let #mutable #node = #children.open();
            #(#takes)*
            #extend
            #children.#close(&#node)?;
            #(#pops)*
            #push
            __p::Ok(())
        }
    }
}

/// The child whose value would only be popped and pushed back, and so stays where it is.
fn child_that_stays(reduction: &Reduction) -> Option<usize> {
    let Make::Value(Value::Slot(at)) = reduction.make else {
        return None;
    };
    let target = reduction.result.stack()?;
    let slot = reduction.slots[at];
    let is_one_value_on_target = !slot.is_optional() && slot.place == Place::Stack(target);
    // It could lie on top of another child, which must come off.
    let on_target = reduction
        .slots
        .iter()
        .filter(|slot| slot.place.stack() == Some(target));
    (is_one_value_on_target && on_target.count() == 1).then_some(at)
}

/// Binds a child: its span if it is text, and otherwise its number of items.
fn take(at: usize, slot: &Slot) -> TokenStream {
    debug_assert!(
        slot.is_read || slot.place == Place::Text,
        "only text is passed over"
    );
    let [children, mask, node] = ["children", "mask", "node"].map(local);
    let levels = slot.levels;
    let taken = match slot.place {
        Place::Text if slot.is_read => quote!(#children.text(&mut #node)),
        Place::Text => quote!(#children.pass(&mut #node)),
        Place::Stack(_) | Place::Items(_) => quote!(#children.take(&mut #node, #levels)),
    };
    let child = child(at);
    match slot.bit.map(|bit| 1u32 << bit) {
        Some(bit) => {
            quote!(let #child = if #mask & #bit == 0 { __p::None } else { __p::Some(#taken) };)
        }
        None => quote!(let #child = #taken;),
    }
}

/// Binds a child again, to its value, if that is on a stack.
fn pop(at: usize, slot: &Slot) -> Option<TokenStream> {
    let (this, child) = (local("this"), child(at));
    let stack = stack_name(slot.place.stack()?);
    let popped = match (slot.place, slot.pool.map(arena::pool)) {
        (Place::Items(_), Some(pool)) => quote!(#pool.pop_items(&mut #this.#stack, #child)),
        (Place::Items(_), None) => quote!(__p::pop_items(&mut #this.#stack, #child)),
        _ => quote!(__p::pop(&mut #this.#stack)),
    };
    Some(match slot.is_optional() {
        true => quote! {
            let #child = if let __p::Some(#child) = #child { __p::Some(#popped) } else { __p::None };
        },
        false => quote!(let #child = #popped;),
    })
}

/// Makes the value, of the type `ty`, and pushes it on `stack`.
fn push(types: &Types<'_>, reduction: &Reduction, stack: Stack, ty: &Ty) -> TokenStream {
    let [this, result] = ["this", "value"].map(local);
    let slots = &reduction.slots;
    let moved = |(at, value)| arena::moved(&reduction.moves, at, expression(value, slots));
    // The fields of a node come first, since they may allocate. Nothing then stands between making
    // room and the push, so the node is written in place.
    let mut field_values = TokenStream::new();
    let made = match &reduction.make {
        Make::Value(value) => respan(moved((0, value)), reduction.span),
        Make::Construct {
            rule,
            alternative,
            fields,
        } => {
            let field_types = &types.fields[*rule][*alternative];
            debug_assert_eq!(fields.len(), field_types.len());
            for (at, (value, ty)) in fields.iter().zip(field_types).enumerate() {
                let (name, value) = (field(at), boxed(ty, moved((at, value))));
                field_values.extend(quote!(let #name = #value;));
            }
            construct(types, *rule, *alternative, fields.len())
        }
        Make::Action {
            action,
            labels,
            params,
            ..
        } => {
            let names = labels.iter().map(|(label, _)| label);
            let values = labels.iter().map(|(_, value)| value).enumerate().map(moved);
            let arena = arena::bind_for(types, action);
            let run = actions::run(types, action, params, ty);
            quote!({ #arena #(#[allow(unused_mut)] let mut #names = #values;)* #run })
        }
    };
    let stack = stack_name(stack);
    let ty = types.render(ty);
    quote! {
        #field_values
        __p::make_room(&mut #this.#stack);
        let #result: #ty = #made;
        #this.#stack.push(#result);
    }
}

/// The struct, or the variant, of an alternative, from so many bound fields.
fn construct(types: &Types<'_>, rule: usize, alternative: usize, fields: usize) -> TokenStream {
    let def = &types.infer.model.rules[rule];
    let written = &def.alternatives[alternative];
    let values = (0..fields).map(field);
    let body = if is_named(written) {
        let labels = valued(&written.items)
            .into_iter()
            .map(|at| &written.items[at].label);
        quote!({ #(#labels: #values),* })
    } else if fields == 0 {
        quote!()
    } else {
        quote!((#(#values),*))
    };
    let name = &def.name;
    let variant = written.name.iter();
    quote!(#name #(::#variant)* #body)
}

/// The code for a value, over the children that [`take`] has bound.
fn expression(value: &Value, slots: &[Slot]) -> TokenStream {
    let [this, children, node, span] = ["this", "children", "node", "span"].map(local);
    match *value {
        Value::Slot(at) => {
            let child = child(at);
            match slots[at].place {
                Place::Text if slots[at].is_optional() => {
                    quote!(#child.map(|#span| &#this.input[#span]))
                }
                Place::Text => quote!(&#this.input[#child]),
                Place::Stack(_) | Place::Items(_) => quote!(#child),
            }
        }
        Value::Present(at) => {
            let child = child(at);
            quote!(#child.is_some())
        }
        Value::OrEmpty(at) => {
            let child = child(at);
            quote!(#child.unwrap_or_default())
        }
        Value::Convert(at, token) => {
            let child = child(at);
            let convert = actions::converter_name(token);
            quote!(#convert(#this, #child)?)
        }
        Value::Span => quote!(#children.span(&#node)),
        Value::Text => quote!(&#this.input[#node.span()]),
        Value::Tuple(ref parts) => {
            let parts = parts.iter().map(|part| expression(part, slots));
            quote!((#(#parts,)*))
        }
    }
}

/// Adds the boxes that the field's type has and its value lacks.
fn boxed(ty: &Ty, value: TokenStream) -> TokenStream {
    let part = |at: usize| local(&format!("part{at}"));
    match ty {
        _ if !ty.any(&|ty| matches!(ty, Ty::Indirect(_))) => value,
        Ty::Option(inner) => {
            let name = part(0);
            let inner = boxed(inner, part(0).into_token_stream());
            quote!(#value.map(|#name| #inner))
        }
        Ty::Tuple(tys) => {
            let names = (0..tys.len()).map(part);
            let parts = tys
                .iter()
                .enumerate()
                .map(|(at, ty)| boxed(ty, part(at).into_token_stream()));
            quote!({ let (#(#names,)*) = #value; (#(#parts,)*) })
        }
        _ => quote!(__p::Box::new(#value)),
    }
}

fn field(at: usize) -> Ident {
    local(&format!("field{at}"))
}

fn child(at: usize) -> Ident {
    local(&format!("child{at}"))
}

/// Makes errors in generated code point at the user's alternative.
fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    let located = |mut token: proc_macro2::TokenTree| {
        token.set_span(token.span().located_at(span));
        token
    };
    tokens.into_iter().map(located).collect()
}
