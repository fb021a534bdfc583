//! Writes the function that reduces one production.
//!
//! When it runs, the values of the production's children lie on top of the typed stacks. It replaces
//! the children's infos with that of a node, pops their values, and pushes the value that it makes of
//! them. Each value is popped exactly once, from the last to the first, since that is the order in
//! which they come off. Making the node can fail, and comes before the pops so that it has nothing to
//! drop.
//!
//! In the generated code `this` is the stacks, `children` has the child info of each child, and
//! `mask` has a bit for each optional child that is there.
//!
//! These functions are most of what rustc checks after an edit. So they make few calls, and have no
//! closure and no `?` where they can do without.

use super::declare::is_named;
use super::signature::Generics;
use super::{actions, arena, uses};
use crate::lower::{Lowered, Make, Place, Reduction, Slot, Stack, Value};
use crate::model::valued;
use crate::rust::{local, respan};
use crate::types::{Ty, Types};
use derivant_engine::grammar::Need;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use std::collections::HashMap;

pub fn stack_name(stack: Stack) -> Ident {
    format_ident!("stack{}", stack.0)
}

pub fn function_name(number: u32) -> Ident {
    format_ident!("__reduce{number}")
}

/// For each production and then each `#[error]` variant, the number of the function that reduces it,
/// if it has a reduction. Equal reductions share the function of the first.
pub fn function_numbers(lowered: &Lowered) -> Vec<Option<u32>> {
    let productions = &lowered.grammar.productions;
    let mut known = HashMap::new();
    let mut numbers = Vec::new();
    for (number, reduction) in (0..).zip(lowered.reductions.iter().chain(&lowered.invalid)) {
        if productions
            .get(number as usize)
            .is_some_and(|own| !own.reduces)
        {
            numbers.push(None);
            continue;
        }
        let (variant, values) = match &reduction.make {
            Make::Value(value) => (None, std::slice::from_ref(value)),
            Make::Construct {
                rule,
                alternative,
                fields,
            } => (Some((rule, alternative)), &fields[..]),
            Make::Action { .. } | Make::Rejected | Make::Used(_) => {
                numbers.push(Some(number));
                continue;
            }
        };
        let children = (&reduction.slots, reduction.extends);
        let result = (variant, values, &reduction.moves, reduction.result);
        numbers.push(Some(*known.entry((children, result)).or_insert(number)));
    }
    numbers
}

pub fn function(
    types: &Types<'_>,
    generics: &Generics,
    lowered: &Lowered,
    number: u32,
    reduction: &Reduction,
) -> TokenStream {
    let [this, children, mask, node] = ["this", "children", "mask", "node"].map(local);
    let [parts, failure] = ["parts", "failure"].map(local);
    let (function, stacks, bounds) = (
        generics.function(function_name(number)),
        generics.stacks(),
        &generics.bounds,
    );
    let front = reduction.extends.then_some(Need::FRONT);
    let needs = front
        .into_iter()
        .chain(reduction.slots.iter().map(|slot| match reduction.make {
            // The linker puts a rule in the place of this token.
            Make::Used(_) => Need::value(slot.levels),
            _ => need(slot),
        }));
    let needs = Literal::byte_string(&needs.map(|need| need.0).collect::<Vec<u8>>());
    let optionals = reduction.slots.iter().filter(|slot| slot.is_optional());
    let optionals = optionals.count() as u32;
    let reduce = match reduction.result {
        Place::Text => quote!(reduce_text),
        Place::Stack(_) => quote!(reduce),
        Place::Items(_) => quote!(reduce_item),
    };
    let front = front.map(|_| quote!(_,));
    let taken = (0..reduction.slots.len()).map(child);
    let staying = child_that_stays(reduction);
    let pops = pops(reduction, staying);
    let push = match reduction.result.stack() {
        Some(stack) if staying.is_none() => push(types, reduction, stack, &lowered.stacks[stack.0]),
        _ => TokenStream::new(),
    };
    let arena = arena::bind(types);
    // Compiled steps inline it. All others call it through a table.
    quote! {
        #[inline(always)]
        #function(
            #this: &mut #stacks,
            #children: &mut __p::Children,
            #mask: ::core::primitive::u32
        ) -> __p::Reduced where #bounds {
            #arena
            let (#node, [#front #(#taken),*]) = match #children.#reduce(#needs, #optionals, #mask) {
                __p::Ok(#parts) => #parts,
                __p::Err(#failure) => return __p::Err(#failure),
            };
            #pops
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

fn need(slot: &Slot) -> Need {
    debug_assert!(
        slot.is_read || slot.place == Place::Text,
        "only text is passed over"
    );
    let need = match slot.place {
        Place::Text if slot.is_read => Need::TEXT,
        Place::Text => Need::NOTHING,
        Place::Stack(_) | Place::Items(_) => Need::value(slot.levels),
    };
    if slot.is_optional() {
        need.optional()
    } else {
        need
    }
}

/// Binds each child again, to its value, if that is on a stack and is not `staying` there.
fn pops(reduction: &Reduction, staying: Option<usize>) -> TokenStream {
    let mut is_option: Vec<bool> = reduction.slots.iter().map(Slot::is_optional).collect();
    for (leaf, _) in reduction.make.leaves() {
        if let Value::OrEmpty(at) = *leaf {
            is_option[at] = false;
        }
    }
    let slots = reduction.slots.iter().enumerate().rev();
    slots
        .filter(|&(at, _)| staying != Some(at))
        .filter_map(|(at, slot)| pop(at, slot, is_option[at]))
        .collect()
}

fn pop(at: usize, slot: &Slot, is_option: bool) -> Option<TokenStream> {
    let stack = stack_name(slot.place.stack()?);
    let (this, child) = (local("this"), child(at));
    let items = || match slot.pool.map(arena::pool) {
        Some(pool) => quote!(#pool.pop_items(&mut #this.#stack, #child.count)),
        None => quote!(#child.pop_items(&mut #this.#stack)),
    };
    let popped = match (slot.place, is_option) {
        (Place::Items(_), false) => items(),
        (Place::Items(_), true) => {
            let items = items();
            quote!(if #child.is_present { __p::Some(#items) } else { __p::None })
        }
        (_, false) if slot.is_optional() => {
            quote!(#child.pop_optional(&mut #this.#stack).unwrap_or_default())
        }
        (_, false) => quote!(__p::pop(&mut #this.#stack)),
        (_, true) => quote!(#child.pop_optional(&mut #this.#stack)),
    };
    Some(quote!(let #child = #popped;))
}

/// Makes the value, of the type `ty`, and pushes it on `stack`.
fn push(types: &Types<'_>, reduction: &Reduction, stack: Stack, ty: &Ty) -> TokenStream {
    let [this, result] = ["this", "value"].map(local);
    let slots = &reduction.slots;
    let moved = |(at, value)| arena::moved(&reduction.moves, at, expression(value, slots));
    let stack = stack_name(stack);
    let made = match &reduction.make {
        Make::Rejected => quote!(__p::rejected()),
        Make::Used(number) => {
            let inlet = uses::inlet_name(*number);
            quote!(#this.#inlet.take())
        }
        Make::Value(value) => respan(moved((0, value)), reduction.span),
        Make::Construct {
            rule,
            alternative,
            fields,
        } => {
            let field_types = &types.fields[*rule][*alternative];
            debug_assert_eq!(fields.len(), field_types.len());
            // The fields come first, since they may allocate. Nothing then stands between making
            // room and the push, so the node is written in place.
            let mut bindings = TokenStream::new();
            let mut names = Vec::new();
            for (at, (value, ty)) in fields.iter().zip(field_types).enumerate() {
                let is_moved = reduction.moves.get(at).is_some_and(Option::is_some);
                match popped_child(value, slots).filter(|_| !is_moved && !needs_box(ty)) {
                    Some(popped) => names.push(child(popped)),
                    None => {
                        let (name, value) = (field(at), boxed(ty, moved((at, value))));
                        bindings.extend(quote!(let #name = #value;));
                        names.push(name);
                    }
                }
            }
            let node = construct(types, *rule, *alternative, &names);
            return quote!(#bindings __p::make_room(&mut #this.#stack).push(#node););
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
    let ty = types.render(ty);
    quote! {
        __p::make_room(&mut #this.#stack);
        let #result: #ty = #made;
        #this.#stack.push(#result);
    }
}

/// The child whose popped value is all of `value`.
fn popped_child(value: &Value, slots: &[Slot]) -> Option<usize> {
    match *value {
        Value::Slot(at) | Value::OrEmpty(at) if slots[at].place != Place::Text => Some(at),
        _ => None,
    }
}

/// The struct, or the variant, of an alternative, from the variables that hold its fields.
fn construct(types: &Types<'_>, rule: usize, alternative: usize, values: &[Ident]) -> TokenStream {
    let def = &types.infer.model.rules[rule];
    let written = &def.alternatives[alternative];
    let body = if is_named(written) {
        let labels = valued(&written.items)
            .into_iter()
            .map(|at| &written.items[at].label);
        quote!({ #(#labels: #values),* })
    } else if values.is_empty() {
        quote!()
    } else {
        quote!((#(#values),*))
    };
    let name = &def.name;
    let variant = written.name.iter();
    quote!(#name #(::#variant)* #body)
}

/// The code for a value, over the children that are bound.
fn expression(value: &Value, slots: &[Slot]) -> TokenStream {
    let [this, children, node] = ["this", "children", "node"].map(local);
    match *value {
        Value::Slot(at) | Value::OrEmpty(at) => {
            let child = child(at);
            match slots[at].place {
                Place::Text if slots[at].is_optional() => quote!(#child.optional_text(#this.input)),
                Place::Text => quote!(#child.text(#this.input)),
                Place::Stack(_) | Place::Items(_) => quote!(#child),
            }
        }
        Value::Present(at) => {
            debug_assert!(slots[at].place == Place::Text, "only a literal is a flag");
            let child = child(at);
            quote!(#child.is_present)
        }
        Value::Convert(at, token) => {
            let child = child(at);
            let convert = actions::converter_name(token);
            quote!(#convert(#this, #child.span)?)
        }
        Value::Span => quote!(#children.span(&#node)),
        Value::Text => quote!(&#this.input[#node.span()]),
        Value::Tuple(ref parts) => {
            let parts = parts.iter().map(|part| expression(part, slots));
            quote!((#(#parts,)*))
        }
    }
}

fn needs_box(ty: &Ty) -> bool {
    ty.any(&|ty| matches!(ty, Ty::Indirect(_)))
}

/// Adds the boxes that the field's type has and its value lacks.
fn boxed(ty: &Ty, value: TokenStream) -> TokenStream {
    let part = |at: usize| local(&format!("part{at}"));
    match ty {
        _ if !needs_box(ty) => value,
        Ty::Option(inner) if matches!(**inner, Ty::Indirect(_)) => {
            quote!(#value.map(__p::Box::new))
        }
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
